//! One published figure beside ours. The verdict always follows from the two and a stated test.

use std::fmt;

use serde::Serialize;

use crate::analysis::figures::figure;
use crate::words::number_text;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It agrees, and nothing was chosen to make it so.
    Reproduced,
    /// It agrees because a parameter or an assumption was chosen with this figure in view.
    Calibrated,
    #[serde(rename = "not reproduced")]
    NotReproduced,
}

impl Verdict {
    pub const ALL: [Self; 3] = [Self::Reproduced, Self::Calibrated, Self::NotReproduced];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Calibrated => "calibrated",
            Self::NotReproduced => "not reproduced",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Figure {
    Number(f64),
    Words(String),
}

impl From<f64> for Figure {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<&str> for Figure {
    fn from(words: &str) -> Self {
        Self::Words(words.to_owned())
    }
}

impl From<String> for Figure {
    fn from(words: String) -> Self {
        Self::Words(words)
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => out.pad(&figure(*value)),
            Self::Words(words) => out.pad(words),
        }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Finding {
    pub figure: String,
    pub unit: &'static str,
    pub paper: Figure,
    pub ours: Figure,
    /// What ours must be to count as agreeing.
    pub test: String,
    pub verdict: Verdict,
    /// Why it is a calibration, why it misses, or what to bear in mind.
    pub note: String,
}

impl Finding {
    /// For a claim that the paper makes in words; `test` says how it is read, and `agrees` is its outcome.
    pub fn claim(
        figure: impl Into<String>,
        unit: &'static str,
        paper: impl Into<Figure>,
        ours: impl Into<Figure>,
        test: impl Into<String>,
        agrees: bool,
    ) -> Self {
        Self {
            figure: figure.into(),
            unit,
            paper: paper.into(),
            ours: ours.into(),
            test: test.into(),
            verdict: if agrees {
                Verdict::Reproduced
            } else {
                Verdict::NotReproduced
            },
            note: String::new(),
        }
    }

    /// `tolerance` is in the figure's unit.
    pub fn near(
        figure: impl Into<String>,
        unit: &'static str,
        paper: f64,
        ours: f64,
        tolerance: f64,
    ) -> Self {
        let test = format!("±{}", number_text(tolerance));
        Self::claim(
            figure,
            unit,
            paper,
            ours,
            test,
            (ours - paper).abs() <= tolerance,
        )
    }

    pub fn near_percent(
        figure: impl Into<String>,
        unit: &'static str,
        paper: f64,
        ours: f64,
        percent: f64,
    ) -> Self {
        let test = format!("±{} %", number_text(percent));
        Self::claim(
            figure,
            unit,
            paper,
            ours,
            test,
            (ours - paper).abs() <= paper.abs() * percent / 100.0,
        )
    }

    pub fn at_most(
        figure: impl Into<String>,
        unit: &'static str,
        paper: impl Into<Figure>,
        ours: f64,
        limit: f64,
    ) -> Self {
        Self::claim(
            figure,
            unit,
            paper,
            ours,
            format!("≤ {}", number_text(limit)),
            ours <= limit,
        )
    }

    pub fn at_least(
        figure: impl Into<String>,
        unit: &'static str,
        paper: impl Into<Figure>,
        ours: f64,
        limit: f64,
    ) -> Self {
        Self::claim(
            figure,
            unit,
            paper,
            ours,
            format!("≥ {}", number_text(limit)),
            ours >= limit,
        )
    }

    /// Says what was chosen with this figure in view. A miss stays a miss.
    pub fn calibrated(mut self, how: &str) -> Self {
        if self.verdict == Verdict::Reproduced {
            self.verdict = Verdict::Calibrated;
            self = self.note(how);
        }
        self
    }

    /// A note that is shown only if the figure is missed.
    pub fn if_missed(self, why: &str) -> Self {
        if self.verdict == Verdict::NotReproduced {
            self.note(why)
        } else {
            self
        }
    }

    pub fn note(mut self, text: &str) -> Self {
        self.note = format!("{} {text}", self.note).trim().to_owned();
        self
    }
}

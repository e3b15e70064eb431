//! Scores the twin's forecasts against what the plant then does, and says how far to trust it.

use serde::{Deserialize, Serialize};

use super::filter::Belief;
use super::unknowns::span;
use crate::twin::{Signal, Twin};

pub const FORECAST_S: f64 = 60.0;
const RECENT_FORECASTS: f64 = 15.0;
const LEAST_FORECASTS: u32 = 5;
/// The twin is lost when its forecasts are this many times worse than "no change"...
const LOST_RATIO: f64 = 4.0;
/// ...and errors smaller than this never count against it...
const NEGLIGIBLE_SPANS: f64 = 0.01;
/// ...or when this much of a reading has no physical explanation.
const LOST_SPANS: f64 = 0.3;
/// A lost twin must get this far back before it is believed again.
const FOUND_PERCENT: f64 = 15.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Too few forecasts have been checked, or none can be now.
    #[default]
    Unproven,
    Good,
    Fair,
    Poor,
    Lost,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unproven => "unproven",
            Self::Good => "good",
            Self::Fair => "fair",
            Self::Poor => "poor",
            Self::Lost => "lost",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Trust {
    pub level: Level,
    pub percent: f64,
    /// What limits it.
    pub reason: String,
}

impl Trust {
    pub fn unproven(reason: &str) -> Self {
        Self {
            reason: reason.to_owned(),
            ..Self::default()
        }
    }

    pub fn lost(reason: String) -> Self {
        Self {
            level: Level::Lost,
            percent: 0.0,
            reason,
        }
    }
}

/// Errors of the twin's forecast and of "no change".
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Errors {
    pub count: u32,
    mean_squares: [f64; 2],
}

impl Errors {
    fn add(&mut self, errors: [f64; 2], memory: f64) {
        self.count = self.count.saturating_add(1);
        for (mean, error) in self.mean_squares.iter_mut().zip(errors) {
            *mean += (error * error - *mean) / f64::from(self.count).min(memory);
        }
    }

    pub fn twin_rms(&self) -> f64 {
        self.mean_squares[0].sqrt()
    }

    pub fn no_change_rms(&self) -> f64 {
        self.mean_squares[1].sqrt()
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Forecast {
    due_s: f64,
    twin: f64,
    no_change: f64,
}

/// The record of one loop.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Score {
    pending: Option<Forecast>,
    pub recent: Errors,
    pub whole_run: Errors,
}

impl Score {
    pub fn is_waiting(&self) -> bool {
        self.pending.is_some()
    }

    pub fn expect(&mut self, due_s: f64, twin: f64, no_change: f64) {
        self.pending = Some(Forecast {
            due_s,
            twin,
            no_change,
        });
    }

    /// Takes the plant's sample, if this scan has a new and good one.
    pub fn check(&mut self, plant: Option<f64>, time_s: f64) {
        let Some(Forecast {
            due_s,
            twin,
            no_change,
        }) = self
            .pending
            .filter(|forecast| time_s > forecast.due_s - 1e-6)
        else {
            return;
        };
        if time_s > due_s + FORECAST_S / 2.0 {
            self.pending = None;
        } else if let Some(plant) = plant {
            self.recent
                .add([twin - plant, no_change - plant], RECENT_FORECASTS);
            self.whole_run
                .add([twin - plant, no_change - plant], f64::INFINITY);
            self.pending = None;
        }
    }

    pub fn forget_recent(&mut self) {
        (self.pending, self.recent) = (None, Errors::default());
    }
}

/// Trust is set by the worst of the `judged` loops.
pub fn judge(
    twin: &Twin,
    belief: &Belief,
    scores: &[Score],
    judged: &[usize],
    before: Level,
) -> Trust {
    let (mut doubt, mut reason) = (0.0, String::new());
    for &index in judged {
        let (measurement, errors) = (twin.loops[index].measurement, scores[index].recent);
        let (label, span) = (
            twin.label(Signal::Measurement(measurement)),
            span(twin, measurement),
        );
        let unexplained = belief.unexplained(measurement);
        if unexplained.abs() / (LOST_SPANS * span) >= doubt {
            doubt = unexplained.abs() / (LOST_SPANS * span);
            let side = if unexplained > 0.0 { "above" } else { "below" };
            reason = format!(
                "{} reads {} {side} the model",
                label.name,
                label.text(unexplained.abs())
            );
        }
        let ratio = errors.twin_rms() / errors.no_change_rms().max(NEGLIGIBLE_SPANS * span);
        if errors.count >= LEAST_FORECASTS && (ratio - 1.0) / (LOST_RATIO - 1.0) > doubt {
            doubt = (ratio - 1.0) / (LOST_RATIO - 1.0);
            reason = format!(
                "forecasts of {} miss by {}",
                label.name,
                label.text(errors.twin_rms())
            );
        }
    }
    let percent = (100.0 * (1.0 - doubt)).max(0.0);
    let level = match percent {
        _ if percent == 0.0 || (before == Level::Lost && percent < FOUND_PERCENT) => Level::Lost,
        _ if judged
            .iter()
            .all(|&index| scores[index].recent.count < LEAST_FORECASTS) =>
        {
            reason = "its first forecasts are being checked".to_owned();
            Level::Unproven
        }
        70.0.. => Level::Good,
        35.0.. => Level::Fair,
        _ => Level::Poor,
    };
    Trust {
        level,
        percent,
        reason,
    }
}

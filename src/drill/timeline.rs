//! What happened in an attempt, line by line, for the debrief.

use serde::{Deserialize, Serialize};

const MOST_MOMENTS: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// Hidden from the trainee until the debrief.
    Fault,
    Alarm,
    Plant,
    Message,
    Action,
    Instructor,
}

impl Source {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fault => "fault",
            Self::Alarm => "alarm",
            Self::Plant => "plant",
            Self::Message => "message",
            Self::Action => "action",
            Self::Instructor => "instructor",
        }
    }
}

/// A line of the debrief's timeline.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    pub time_s: f64,
    pub source: Source,
    pub text: String,
}

#[derive(Clone, Default)]
pub struct Timeline {
    pub moments: Vec<Moment>,
    is_full: bool,
}

impl Timeline {
    /// A full timeline says so once, and then takes only faults.
    pub fn add(&mut self, time_s: f64, source: Source, text: String) {
        let (source, text) = if source == Source::Fault || self.moments.len() < MOST_MOMENTS {
            (source, text)
        } else if std::mem::replace(&mut self.is_full, true) {
            return;
        } else {
            let notice = "from here the timeline shows only faults; the journal has everything";
            (Source::Plant, notice.to_owned())
        };
        self.moments.push(Moment {
            time_s,
            source,
            text,
        });
    }
}

//! What the engine reports: the outcome of a command, and what happens by itself.

use serde::{Deserialize, Serialize};

/// What an accepted command did.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Change {
    /// The name of the signal, alarm or interlock; empty for the plant as a whole.
    pub subject: String,
    pub old: String,
    pub new: String,
    /// All of it in one line, such as `FIC-201 setpoint 45.6 t/h → 40.0 t/h`.
    pub text: String,
    /// Set by `back` and `restore`: the plant time that the run is at now.
    pub rewound_to_s: Option<f64>,
}

impl Change {
    pub fn new(subject: &str, what: &str, old: impl Into<String>, new: impl Into<String>) -> Self {
        let (old, new) = (old.into(), new.into());
        Self {
            subject: subject.to_owned(),
            text: format!("{what} {old} → {new}"),
            old,
            new,
            rewound_to_s: None,
        }
    }

    /// A change that has no old and new value.
    pub fn plain(subject: &str, text: impl Into<String>) -> Self {
        Self {
            subject: subject.to_owned(),
            text: text.into(),
            ..Self::default()
        }
    }
}

/// Why a command was not carried out. Nothing has changed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{reason}")]
pub struct Refusal {
    pub reason: String,
    /// True if the command is wrong for this twin at any time: an unknown name, a value out of
    /// range. False if the state of the plant stands in its way.
    pub invalid: bool,
}

impl Refusal {
    pub fn not_now(reason: impl Into<String>) -> Self {
        Self {
            reason: reason.into(),
            invalid: false,
        }
    }
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self {
            reason,
            invalid: true,
        }
    }
}

/// The model has left its valid range, and the run cannot go on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{0}")]
pub struct Stopped(pub String);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EventKind {
    Region,
    /// A scheme handed its loops to legacy by itself.
    Fallback,
    /// The fastest actuator move in the minute after a change of scheme.
    TransferReport,
    AlarmRaised,
    AlarmCleared,
    /// A shelf ran out.
    AlarmUnshelved,
    Trip,
    /// A delayed fault began, or a short one ended.
    Fault,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub time_s: f64,
    pub kind: EventKind,
    /// The name of the signal, alarm, interlock, region or scheme.
    pub subject: String,
    pub text: String,
    /// It would give a hidden fault away.
    pub hidden: bool,
}

/// Collects the events of one scan.
pub(super) struct Reporter<'a> {
    pub time_s: f64,
    pub events: &'a mut Vec<Event>,
}

impl Reporter<'_> {
    pub fn report(&mut self, kind: EventKind, subject: &str, text: String) -> &mut Event {
        self.events.push_mut(Event {
            time_s: self.time_s,
            kind,
            subject: subject.to_owned(),
            text,
            hidden: false,
        })
    }
}

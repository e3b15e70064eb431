//! One line of the journal, and the header that the first line carries.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::words::printable;

/// The version of `journal.jsonl` that this build writes. It reads this one and all before.
pub const JOURNAL_FORMAT: u32 = 1;

/// What kind of run it is. Consoles show it as the banner.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RunMode {
    Sim,
    Drill,
    Shadow,
    Replay,
}

impl RunMode {
    pub fn banner(self) -> &'static str {
        match self {
            Self::Sim => "SIM",
            Self::Drill => "DRILL",
            Self::Shadow => "SHADOW",
            Self::Replay => "REPLAY",
        }
    }
}

/// Each role may do all that the ones before it may.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Viewer,
    Operator,
    Instructor,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Operator => "operator",
            Self::Instructor => "instructor",
        }
    }
}

/// One recorded signal.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Column {
    /// As `simulate` heads it, such as `steam.pv`.
    pub name: String,
    pub unit: String,
}

/// All that is fixed when a run starts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Header {
    pub format: u32,
    /// The release of Stoker that started the run.
    pub version: String,
    pub name: String,
    /// At the start; commands change both.
    pub speed: f64,
    pub paused: bool,
    #[serde(flatten)]
    pub setup: Setup,
}

/// The part of the header that the kind of run supplies.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub mode: RunMode,
    pub twin_name: String,
    pub seed: u64,
    pub scan_s: f64,
    /// The run follows a live plant, so it cannot be sped up, paused or computed again.
    pub live: bool,
    pub columns: Vec<Column>,
    /// Whatever else fixes the run, such as scheme and scenario. It is never sent to a client.
    pub options: serde_json::Value,
    /// The whole twin, as YAML.
    pub twin: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// The first line, which carries the header.
    Start,
    /// A command from a person, accepted or refused.
    Command,
    /// Something that the plant, its controllers or its scenario did.
    Event,
    /// An alarm or interlock changed its state.
    Alarm,
    /// Somebody attached or left, control changed hands, or the host has something to report.
    Host,
    /// The disk took no lines for a while; the lines held back follow.
    Gap,
    /// The plant can go no further: a drill or file is over, or the model left its range.
    End,
    Resume,
    Stop,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Command => "command",
            Self::Event => "event",
            Self::Alarm => "alarm",
            Self::Host => "host",
            Self::Gap => "gap",
            Self::End => "end",
            Self::Resume => "resume",
            Self::Stop => "stop",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Accepted,
    Refused,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Refused => "refused",
        }
    }
}

/// What happened, without when or by whom.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Detail {
    /// The command as the language writes it, or the event in words.
    pub text: String,
    /// The loop, actuator, disturbance or alarm concerned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signal: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub old: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub new: Option<String>,
    /// Why a command was refused, or a remark on one that was accepted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Only instructors are told.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub hidden: bool,
}

impl Detail {
    pub fn text(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// From 1. Lines sent to anyone but an instructor are numbered without the hidden ones.
    pub seq: u64,
    pub wall: Timestamp,
    /// Plant time.
    pub time_s: f64,
    /// Scans done since the start. Unlike plant time, it never goes back.
    pub tick: u64,
    /// How often the run had gone back in time.
    pub take: u32,
    pub kind: Kind,
    /// A user's name, or the part of Stoker that acted, such as `plant`, `scenario` or `host`.
    pub who: String,
    /// The address that the user's SSH session came from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub role: Option<Role>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outcome: Option<Outcome>,
    #[serde(flatten)]
    pub detail: Detail,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub header: Option<Box<Header>>,
}

impl Entry {
    pub fn is_accepted_command(&self) -> bool {
        self.kind == Kind::Command && self.outcome == Some(Outcome::Accepted)
    }

    /// Worth a mark on a trend, and a stop when a replay jumps from event to event.
    pub fn is_landmark(&self) -> bool {
        self.is_accepted_command() || matches!(self.kind, Kind::Event | Kind::Alarm | Kind::End)
    }

    /// What happened, in one line that is safe to print.
    pub fn summary(&self) -> String {
        let Detail {
            text,
            old,
            new,
            reason,
            ..
        } = &self.detail;
        let change = match (old, new) {
            (Some(old), Some(new)) => format!(" ({old} → {new})"),
            _ => String::new(),
        };
        let remark = match (self.outcome, reason) {
            (Some(Outcome::Refused), Some(reason)) => format!(": REFUSED, {reason}"),
            (_, Some(reason)) => format!(": {reason}"),
            (_, None) => String::new(),
        };
        printable(&format!("{text}{change}{remark}"))
    }

    /// The user, with the SSH origin where it is known.
    pub fn author(&self) -> String {
        match &self.origin {
            Some(origin) => printable(&format!("{}@{origin}", self.who)),
            None => printable(&self.who),
        }
    }
}

//! What a client and a host say to each other. On the socket each message is one line of JSON.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::outlook::Outlook;
use crate::engine::{Frame, Truth};
pub use crate::record::Role;
use crate::record::{Column, Entry, RunMode, Timeline, Trend, TrendQuery};

pub const PROTOCOL_VERSION: u32 = 1;
pub const LARGEST_REQUEST_BYTES: usize = 16 << 10;
pub const LARGEST_MESSAGE_BYTES: usize = 32 << 20;
/// How many of the latest journal lines a client is given and keeps.
pub const JOURNAL_LINES_KEPT: usize = 2000;

/// Pairs a reply with its request.
pub type RequestId = u64;
/// Numbers the connections of a run; `give` takes it.
pub type ClientId = u32;

/// The first line that a client sends. It names no user: the kernel does that.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Hello {
    pub protocol: u32,
    /// The most that the client wants to be. It gets this or what its user is allowed, if less.
    pub role: Role,
    /// A console stays and is listed as attached; `send` and `status` do not.
    pub console: bool,
    /// The address that the client's SSH session came from.
    #[serde(default)]
    pub origin: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Envelope {
    pub id: RequestId,
    pub request: Request,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    /// A line of the command language, as typed. The host parses it, so that mistakes are journalled.
    Command(String),
    Trend(TrendQuery),
    Study(Study),
    /// Moves a replay.
    Seek(Seek),
    /// Shows that the client is still there.
    Ping,
}

/// Work on a copy of the twin, done beside the run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Study {
    /// The next `horizon_s` under each choice. A choice is a list of commands; none means "as now".
    LookAhead {
        choices: Vec<Vec<String>>,
        horizon_s: f64,
    },
    /// How each scheme would have done over the last `window_s`.
    Hindsight { window_s: f64 },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Seek {
    /// Seconds from the start of the recording.
    To(f64),
    By(f64),
    NextEvent,
    PreviousEvent,
    /// The journal line with this sequence number.
    Line(u64),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Message {
    Welcome(Box<Welcome>),
    /// The latest state. A slow client is sent only the newest.
    State(Arc<State>),
    /// New journal lines. With `replace`, they stand in for all that the client has.
    Journal {
        replace: bool,
        entries: Vec<Entry>,
    },
    Reply {
        id: RequestId,
        reply: Reply,
    },
    /// Never sent: a client's own note that the host has said nothing for too long. The
    /// connection stands, so replies may still come.
    #[serde(skip)]
    Silence,
    /// The last message. With `retry`, connecting again may work.
    Goodbye {
        reason: String,
        retry: bool,
    },
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    /// The command has acted, and is on disk unless `Status::held_lines` says otherwise.
    /// The text says what changed.
    Accepted(String),
    /// Why a request of any kind was not carried out.
    Refused(String),
    Trend(Trend),
    /// One for each choice of a look-ahead, or for each scheme in hindsight. That of a scheme
    /// that could not have taken over is empty, with the reason in `stopped`.
    Study(Vec<Outlook>),
}

/// What a client needs to know once.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Welcome {
    pub protocol: u32,
    pub name: String,
    pub mode: RunMode,
    pub folder: PathBuf,
    /// The twin as YAML.
    pub twin: String,
    /// What trends can be asked for.
    pub columns: Vec<Column>,
    pub you: Attendee,
    /// This console started the run, so that its `quit` ends it.
    pub owns_run: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Attendee {
    pub id: ClientId,
    pub user: String,
    pub origin: Option<String>,
    pub role: Role,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct State {
    pub frame: Frame,
    pub status: Status,
    /// What a drill or a shadow run adds, in that mode's own type.
    pub extra: Option<serde_json::Value>,
    /// True values and faults. Only instructors get it.
    pub truth: Option<Truth>,
}

/// How the host is doing, as opposed to the plant.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    pub speed: f64,
    pub paused: bool,
    /// The speed reached, while the machine cannot keep up with the one asked for.
    pub slowed_to: Option<f64>,
    /// Why nothing can be written to disk, while that is so.
    pub cannot_record: Option<String>,
    /// Journal lines that wait in memory for room on the disk.
    pub held_lines: usize,
    /// Why the plant no longer advances: the drill or the file is over, or the model left its range.
    pub ended: Option<String>,
    pub attached: Vec<Attendee>,
    /// Who holds control.
    pub control: Option<ClientId>,
    /// It changes when the run goes back in time; trends must then be asked for again.
    pub timeline: Timeline,
    pub replay: Option<ReplayPosition>,
}

/// Seconds of recording. They differ from plant time once a run has gone back.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ReplayPosition {
    pub first_s: f64,
    pub at_s: f64,
    pub last_s: f64,
}

impl Status {
    pub fn in_control(&self) -> Option<&Attendee> {
        self.attached
            .iter()
            .find(|attendee| Some(attendee.id) == self.control)
    }
}

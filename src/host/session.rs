//! What a host drives: a simulation, a drill or a shadow run.

use dyn_clone::DynClone;

use super::protocol::{Role, Study};
use crate::control::reading::Reading;
use crate::engine::outlook::Outlook;
use crate::engine::{Command, Frame, Truth};
use crate::record::{Detail, Kind, RunFolder, Setup};

/// The sender of a command, as far as a session may depend on it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Actor {
    pub role: Role,
    /// An instructor is staging this for somebody else, who must not be told.
    pub covert: bool,
}

/// Something to journal that no person asked for.
#[derive(Debug, Clone, PartialEq)]
pub struct Happening {
    /// `Kind::Event` or `Kind::Alarm`.
    pub kind: Kind,
    /// Such as `plant` or `scenario`.
    pub who: &'static str,
    pub detail: Detail,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Progress {
    Scanned,
    /// No scan was done, because its input has not arrived. The host asks again shortly.
    Waiting,
    /// No scan was done and none can be, for this reason, unless a command goes back in time.
    Ended(String),
}

/// A study, with the copy of the twin that it needs. It runs on a worker thread.
pub type StudyJob = Box<dyn FnOnce() -> Result<Vec<Outlook>, String> + Send>;

/// Unless its setup says `live`, a session must repeat to the last bit from `load` and the same
/// commands, since that is how a run is resumed.
pub trait Session: DynClone + Send {
    fn setup(&self) -> Setup;

    /// Told once, before the first line is journalled, for files of its own such as a debrief.
    fn housed_in(&mut self, _folder: &RunFolder) {}

    /// Plant time of the latest scan, which `frame` and `row` show.
    fn time_s(&self) -> f64;

    /// The least role that may give a command.
    fn needs(&self, command: &Command) -> Role {
        super::rules::usual_role(command)
    }

    /// Called on a clone, which replaces the session once the command is on disk.
    ///
    /// The host's own commands, such as `pause`, come here too, to be refused or noted.
    /// The host fills in `Detail::text`. It notices by itself when time has gone back.
    fn apply(&mut self, command: &Command, actor: Actor) -> Result<Detail, String>;

    /// The signal that a command names, so that its refusal can be found by signal too.
    fn subject_of(&self, _command: &Command) -> Option<String> {
        None
    }

    fn scan(&mut self) -> Progress;

    /// What has happened since the last call.
    fn take_happenings(&mut self) -> Vec<Happening>;

    /// Appends one reading for each of the setup's columns. Every client can see them.
    fn row(&self, row: &mut Vec<Reading>);

    fn frame(&self) -> Frame;

    /// What this mode adds to the frame, for a client with the given role.
    fn extra(&self, _role: Role) -> Option<serde_json::Value> {
        None
    }

    /// For instructors.
    fn truth(&self) -> Option<Truth>;

    /// Whether hidden journal lines may now be shown to everyone, as in a debrief.
    fn secrets_are_out(&self) -> bool {
        false
    }

    /// Must be quick: the work belongs in the job.
    fn study(&self, study: &Study) -> Result<StudyJob, String>;

    /// The whole state, for a checkpoint. Called on a clone, on another thread.
    fn save(&self) -> anyhow::Result<Vec<u8>>;

    /// Takes on a state that `save` gave.
    fn load(&mut self, saved: &[u8]) -> anyhow::Result<()>;

    /// A report for the journal's last line and for whoever started the run.
    fn closing_text(&self) -> Option<String> {
        None
    }
}

dyn_clone::clone_trait_object!(Session);

//! Runs a session against the clock, journals it, and serves it to consoles.

mod archive;
mod client;
pub mod clock;
mod course;
mod driver;
mod mailbox;
pub mod protocol;
pub mod replay;
mod resume;
mod room;
mod rules;
mod scribe;
mod session;
mod shadowing;
mod simulation;
pub mod socket;
mod studies;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use nix::sys::signal::{SigSet, Signal};

use archive::{Archive, Keeper, Moment};
use client::Uplink;
pub use client::{Client, Connection, TurnedAway};
use course::{Course, Harvest};
pub use driver::Closing;
use driver::{Driver, Input, Parts};
use mailbox::Mailbox;
pub use protocol::Role;
use protocol::{Attendee, ClientId, Envelope};
use room::{Backlog, Member, Room};
pub use rules::{Access, Grantee, Peer, is_the_hosts, usual_role};
use scribe::Scribe;
pub use session::{Actor, Happening, Progress, Session, StudyJob};
pub use shadowing::{Shadowing, Tap};
pub use simulation::{Simulation, columns_of, look_ahead, subject_of};
use socket::{Claim, Listener};
use studies::Studies;

use crate::record::checkpoint::Position;
use crate::record::history::Recorder;
use crate::record::journal::Journal;
use crate::record::{Detail, Header, JOURNAL_FORMAT, Kind, RunFolder, Setup, folder};

#[derive(Debug, Clone)]
pub struct Options {
    /// Without a name the run takes its twin's, numbered if need be, and can do without a socket.
    pub name: Option<String>,
    /// For a new run; a resumed one keeps its own, unless `resumed_speed` is given.
    pub speed: f64,
    pub resumed_speed: Option<f64>,
    pub paused: bool,
    pub access: Access,
    /// How much plant time the history keeps, if not as before or as usual.
    pub retention_s: Option<f64>,
    pub checkpoint_every: Duration,
    /// A client that does not speak, or does not read, for this long is taken for dead.
    pub longest_silence: Duration,
    /// In place of the usual directories for run folders and sockets.
    pub logs: Option<PathBuf>,
    pub runtime: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            name: None,
            speed: 1.0,
            resumed_speed: None,
            paused: false,
            access: Access::default(),
            retention_s: None,
            checkpoint_every: Duration::from_secs(30),
            longest_silence: Duration::from_secs(15),
            logs: None,
            runtime: None,
        }
    }
}

/// Dropping it stops the run.
pub struct Host {
    pub name: String,
    pub folder: RunFolder,
    pub socket: Option<PathBuf>,
    /// What whoever started the run should know, such as a torn line that was recovered.
    pub notes: Vec<String>,
    door: Door,
    thread: Option<JoinHandle<Closing>>,
}

/// A run that is on disk and ready for its first scan.
struct Prepared {
    header: Header,
    folder: RunFolder,
    course: Course,
    scribe: Scribe,
    keeper: Keeper,
    backlog: Backlog,
    notes: Vec<String>,
}

impl Host {
    pub fn start(mut session: Box<dyn Session>, options: Options) -> Result<Self> {
        survive_file_size_limit();
        let setup = session.setup();
        let mut notes = Vec::new();
        let (name, claim) = match &options.name {
            Some(name) => (name.clone(), Some(Claim::exactly(name, &options)?)),
            None => {
                let name = folder::name_from(&setup.twin_name);
                let claim = Claim::like(&name, &options);
                let claim = claim
                    .map_err(|error| notes.push(format!("nobody can attach: {error:#}")))
                    .ok();
                (
                    claim.as_ref().map_or(name, |claim| claim.name.clone()),
                    claim,
                )
            }
        };
        let root = options.logs.clone().map_or_else(folder::logs_root, Ok)?;
        let folder = RunFolder::create(&root, &name)?;
        session.housed_in(&folder);
        let version = env!("CARGO_PKG_VERSION").to_owned();
        let header = Header {
            format: JOURNAL_FORMAT,
            version,
            name,
            speed: if setup.live { 1.0 } else { options.speed },
            paused: options.paused && !setup.live,
            setup,
        };
        let prepared = prepare(session, header, &folder, &options).inspect_err(|_| {
            let _ = std::fs::remove_dir_all(&folder.path);
        })?;
        Self::launch(Prepared { notes, ..prepared }, claim, options)
    }

    /// Continues a run. `make` gives its session as it was at the start.
    pub fn resume(
        folder: &RunFolder,
        make: impl FnOnce(&Setup) -> Result<Box<dyn Session>>,
        options: Options,
    ) -> Result<Self> {
        survive_file_size_limit();
        let header = crate::record::journal::read_header(folder)?;
        let claim = Claim::exactly(&header.name, &options)?;
        let session = make(&header.setup)?;
        Self::launch(
            resume::recover(session, header, folder, &options)?,
            Some(claim),
            options,
        )
    }

    fn launch(prepared: Prepared, claim: Option<Claim>, options: Options) -> Result<Self> {
        let Prepared {
            header,
            folder,
            course,
            scribe,
            keeper,
            backlog,
            notes,
        } = prepared;
        let (door, inputs) = Door::new();
        let socket = claim.as_ref().map(|claim| claim.socket.clone());
        let listener = claim.map(|claim| Listener::start(claim, &options, door.clone()));
        let name = header.name.clone();
        let driver = Driver::new(Parts {
            header,
            folder: folder.clone(),
            course,
            scribe,
            archive: Archive::start(keeper)?,
            room: Room::new(backlog),
            studies: Studies::start()?,
            listener: listener.transpose()?,
            checkpoint_every: options.checkpoint_every,
        });
        let thread = Some(spawn("host", move || driver.drive(&inputs))?);
        Ok(Self {
            name,
            folder,
            socket,
            notes,
            door,
            thread,
        })
    }

    /// The console of whoever started the run.
    pub fn console(&self, role: Role) -> Result<Client> {
        let (user, origin) = (Peer::this_process().user_name(), socket::ssh_origin());
        let mailbox = Arc::new(Mailbox::default());
        let attendee = Attendee {
            id: self.door.next_id(),
            user,
            origin,
            role,
        };
        let member = Member {
            attendee,
            mailbox: mailbox.clone(),
            console: true,
            owns_run: true,
        };
        Client::greeted(mailbox, Box::new(self.door.enter(member)))
    }

    /// Stops the run from another thread, such as one that waits for signals.
    pub fn stopper(&self) -> impl Fn(&str) + Send + use<> {
        let inputs = self.door.inputs.clone();
        move |why| _ = inputs.send(Input::Stop(format!("stopped: {why}")))
    }

    pub fn stop(self, why: &str) -> Closing {
        self.stopper()(why);
        self.wait()
    }

    /// Blocks until somebody stops the run.
    pub fn wait(mut self) -> Closing {
        let closing = self.thread.take().and_then(|thread| thread.join().ok());
        closing.unwrap_or_else(|| Closing {
            folder: self.folder.clone(),
            reason: "cut short".to_owned(),
            text: None,
            journal: Default::default(),
            trouble: Some("the host has failed; the run can be resumed".to_owned()),
        })
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if let Some(thread) = self.thread.take() {
            self.stopper()("the program ended");
            let _ = thread.join();
        }
    }
}

fn prepare(
    session: Box<dyn Session>,
    header: Header,
    folder: &RunFolder,
    options: &Options,
) -> Result<Prepared> {
    let setup = &header.setup;
    let mut course = Course::new(session, Position::start(&header));
    let text = format!("started {} ({})", setup.twin_name, setup.mode.banner());
    let mut first = course.entry(
        Kind::Start,
        &Peer::this_process().user_name(),
        Detail::text(text),
    );
    first.origin = socket::ssh_origin();
    first.header = Some(Box::new(header.clone()));
    let journal = Journal::create(folder, &mut first);
    let journal =
        journal.with_context(|| format!("cannot write {}", folder.journal().display()))?;
    let mut keeper = Keeper::new(
        folder.clone(),
        Recorder::open(folder, setup, options.retention_s)?,
    );
    let mut scribe = Scribe::new(journal, folder, setup.mode)?;
    scribe.announce(&[first]);
    let mut harvest = Harvest::default();
    course.begin(&mut harvest);
    scribe.record(std::mem::take(&mut harvest.entries));
    keeper.store(harvest, Moment::of(&course, scribe.head()));
    let (folder, backlog, notes) = (folder.clone(), Backlog::default(), Vec::new());
    Ok(Prepared {
        header,
        folder,
        course,
        scribe,
        keeper,
        backlog,
        notes,
    })
}

/// The way in to the host's thread.
#[derive(Clone)]
struct Door {
    inputs: Sender<Input>,
    last_id: Arc<AtomicU32>,
}

impl Door {
    fn new() -> (Self, Receiver<Input>) {
        let (inputs, queue) = mpsc::channel();
        (
            Self {
                inputs,
                last_id: Arc::default(),
            },
            queue,
        )
    }

    fn next_id(&self) -> ClientId {
        self.last_id.fetch_add(1, Relaxed).wrapping_add(1)
    }

    fn enter(&self, member: Member) -> Seat {
        let (id, mailbox) = (member.attendee.id, member.mailbox.clone());
        if self.inputs.send(Input::Join(member)).is_err() {
            mailbox.dismiss("the run has been stopped", false);
        }
        Seat {
            id,
            inputs: self.inputs.clone(),
            farewell: "left",
        }
    }
}

/// One client's place in the room. Dropping it leaves, and releases control.
struct Seat {
    id: ClientId,
    inputs: Sender<Input>,
    farewell: &'static str,
}

impl Uplink for Seat {
    fn send(&self, envelope: Envelope) -> Result<(), String> {
        let sent = self.inputs.send(Input::Request(self.id, envelope));
        sent.map_err(|_| "the run has been stopped".to_owned())
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let _ = self.inputs.send(Input::Leave(self.id, self.farewell));
    }
}

fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<JoinHandle<T>> {
    let started = thread::Builder::new().name(name.to_owned()).spawn(work);
    started.map_err(|error| anyhow!("cannot start the {name} thread: {error}"))
}

/// A write past `ulimit -f` then fails like one to a full disk, instead of killing the process.
/// Threads started afterwards inherit this.
fn survive_file_size_limit() {
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
}

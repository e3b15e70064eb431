//! Brings a run back from its checkpoint and journal to the last moment that it recorded.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use rusqlite::ErrorCode;

use super::archive::{Keeper, Moment};
use super::course::{Course, Harvest};
use super::room::Backlog;
use super::scribe::Scribe;
use super::session::{Actor, Session};
use super::{Options, Peer, Prepared, Role, socket};
use crate::engine::Command;
use crate::record::checkpoint::{self, Position};
use crate::record::history::{Recorder, Stored};
use crate::record::journal::{Journal, Link};
use crate::record::{Detail, Entry, Header, Kind, Outcome, RunFolder};
use crate::words::clock;

const ROWS_STORED_TOGETHER: usize = 512;

/// What resuming needs from the journal.
#[derive(Default)]
struct Past {
    /// The accepted commands, and the scans that were tried and ended the run.
    steps: Vec<Entry>,
    backlog: Backlog,
    last_tick: u64,
    /// The numbers of the events at the last tick, where the crash may have cut the list short.
    last_events: Vec<u64>,
    stopped: bool,
    /// The checkpoints that belong to this journal.
    vouched: Vec<Link>,
}

impl Past {
    fn read(&mut self, mut entry: Entry) {
        if entry.tick != self.last_tick {
            self.last_events.clear();
        }
        if matches!(entry.kind, Kind::Event | Kind::Alarm | Kind::End) {
            self.last_events.push(entry.seq);
        }
        (self.last_tick, self.stopped) = (entry.tick, entry.kind == Kind::Stop);
        self.backlog.push(&mut entry);
        if entry.is_accepted_command() || entry.kind == Kind::End {
            self.steps.push(entry);
        }
    }
}

pub(super) fn recover(
    session: Box<dyn Session>,
    header: Header,
    folder: &RunFolder,
    options: &Options,
) -> Result<Prepared> {
    let setup = &header.setup;
    ensure!(
        session.setup().columns == setup.columns,
        "{} was recorded with other signals, so it cannot be resumed; `stoker log replay` still opens it",
        folder.path.display()
    );
    let mut notes = Vec::new();
    let (journal, past) = reopen(folder, &mut notes)?;
    if header.version != env!("CARGO_PKG_VERSION") {
        notes.push(format!(
            "the run was started by release {}, whose models may differ",
            header.version
        ));
    }
    let recorder = open_history(folder, &header, options, &mut notes)?;
    let last_tick = past.last_tick.max(recorder.last_stored_tick()?);
    let (course, from_seq) = restore(session, &header, folder, &past, &mut notes);
    let keeper = Keeper::new(folder.clone(), recorder);
    let mut rerun = Rerun::new(course, keeper, journal.head(), &past, from_seq, setup.live);
    for entry in past.steps.iter().filter(|entry| entry.seq > from_seq) {
        rerun.repeat(entry).with_context(|| {
            let path = folder.journal();
            format!("cannot repeat line {} of {}", entry.seq, path.display())
        })?;
    }
    rerun.finish(last_tick)?;
    let Rerun {
        mut course,
        keeper,
        mut unjournalled,
        ..
    } = rerun;
    let after = if past.stopped { "a stop" } else { "a crash" };
    let text = format!(
        "resumed at {} after {after}",
        clock(course.session.time_s())
    );
    let detail = Detail {
        reason: (!notes.is_empty()).then(|| notes.join("; ")),
        ..Detail::text(&text)
    };
    unjournalled.push(entry_by_owner(&course, Kind::Resume, detail));
    if !setup.live {
        unjournalled.extend(set_pace(&mut course, options));
    }
    notes.push(text);
    let mut scribe = Scribe::new(journal, folder, setup.mode)?;
    scribe.record(unjournalled);
    Ok(Prepared {
        header,
        folder: folder.clone(),
        course,
        scribe,
        keeper,
        backlog: past.backlog,
        notes,
    })
}

fn entry_by_owner(course: &Course, kind: Kind, detail: Detail) -> Entry {
    let entry = course.entry(kind, &Peer::this_process().user_name(), detail);
    Entry {
        origin: socket::ssh_origin(),
        role: Some(Role::Instructor),
        ..entry
    }
}

/// A pause or speed that was asked for with the resumption is a command like any other.
fn set_pace(course: &mut Course, options: &Options) -> Vec<Entry> {
    let pause = (options.paused && !course.position.paused).then_some(Command::Pause);
    let speed = options
        .resumed_speed
        .filter(|speed| *speed != course.position.speed);
    let commands = pause.into_iter().chain(speed.map(Command::Speed));
    let obey = |command| {
        let detail = course
            .apply(
                &command,
                Actor {
                    role: Role::Instructor,
                    covert: false,
                },
            )
            .ok()?;
        Some(Entry {
            outcome: Some(Outcome::Accepted),
            ..entry_by_owner(course, Kind::Command, detail)
        })
    };
    commands.filter_map(obey).collect()
}

fn reopen(folder: &RunFolder, notes: &mut Vec<String>) -> Result<(Journal, Past)> {
    let checkpoints = checkpoint::newest_first(folder)
        .into_iter()
        .filter_map(|path| checkpoint::read(&path).ok());
    let claimed: Vec<Link> = checkpoints
        .map(|(checkpoint, _)| checkpoint.journal)
        .collect();
    let mut past = Past::default();
    let (journal, torn) = Journal::reopen(folder, |entry, link| {
        past.vouched
            .extend(claimed.contains(link).then(|| link.clone()));
        past.read(entry);
    })?;
    if let Some(name) = torn.as_ref().and_then(|path| path.file_name()) {
        notes.push(format!(
            "the journal's last line was torn; it is kept in {}",
            name.display()
        ));
    }
    let witness = Stored::open(folder)
        .ok()
        .and_then(|history| history.journal_link());
    let seen = claimed
        .iter()
        .chain(&witness)
        .map(|link| link.seq)
        .max()
        .unwrap_or(0);
    if seen > journal.head().seq {
        notes.push(format!(
            "the journal once had {seen} lines, and only {} are left",
            journal.head().seq
        ));
    }
    Ok((journal, past))
}

/// The journal is the record of truth, so a damaged history must not keep a run from resuming.
fn open_history(
    folder: &RunFolder,
    header: &Header,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Recorder> {
    let open = || {
        let recorder = Recorder::open(folder, &header.setup, options.retention_s)?;
        recorder.last_stored_tick().map(|_| recorder)
    };
    open().or_else(|error: anyhow::Error| {
        let code = error
            .downcast_ref()
            .and_then(rusqlite::Error::sqlite_error_code);
        if !matches!(
            code,
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase)
        ) {
            return Err(error);
        }
        fs::rename(folder.history(), folder.path.join("history.damaged"))?;
        notes.push(
            "the history was damaged; it is kept as history.damaged, and a new one is begun"
                .to_owned(),
        );
        open()
    })
}

/// The newest checkpoint that loads, or else the start, with the last journal line that it holds.
fn restore(
    fresh: Box<dyn Session>,
    header: &Header,
    folder: &RunFolder,
    past: &Past,
    notes: &mut Vec<String>,
) -> (Course, u64) {
    let load = |path: &PathBuf| -> Result<(Course, u64)> {
        let (checkpoint, state) = checkpoint::read(path)?;
        ensure!(
            past.vouched.contains(&checkpoint.journal),
            "it does not belong to this journal"
        );
        let mut session = fresh.clone();
        session.load(&state)?;
        Ok((
            Course::new(session, checkpoint.position),
            checkpoint.journal.seq,
        ))
    };
    for path in checkpoint::newest_first(folder) {
        match load(&path) {
            Ok(restored) => return restored,
            Err(error) => {
                let name = path.file_name().unwrap_or_default().display();
                notes.push(format!("{name} was set aside: {error:#}"));
                let _ = fs::rename(&path, path.with_extension("rejected"));
            }
        }
    }
    (Course::new(fresh, Position::start(header)), 0)
}

/// Does again what the journal says was done, and fills in the history on the way.
struct Rerun {
    course: Course,
    keeper: Keeper,
    harvest: Harvest,
    head: Link,
    /// The journal has all events before this tick, and this many at it.
    journalled_tick: u64,
    journalled_there: usize,
    unjournalled: Vec<Entry>,
    live: bool,
}

impl Rerun {
    /// `course` holds the effect of the journal up to the line `from_seq`.
    fn new(
        mut course: Course,
        keeper: Keeper,
        head: &Link,
        past: &Past,
        from_seq: u64,
        live: bool,
    ) -> Self {
        let mut harvest = Harvest::default();
        if from_seq == 0 && !live {
            course.begin(&mut harvest);
        }
        let to_come_again = past.last_events.iter().filter(|seq| **seq > from_seq);
        Self {
            course,
            keeper,
            harvest,
            head: head.clone(),
            journalled_tick: past.last_tick,
            journalled_there: to_come_again.count(),
            unjournalled: Vec::new(),
            live,
        }
    }

    fn finish(&mut self, last_tick: u64) -> Result<()> {
        self.reach(last_tick)?;
        self.course.settle(&mut self.harvest);
        self.store();
        Ok(())
    }

    fn repeat(&mut self, entry: &Entry) -> Result<()> {
        self.reach(entry.tick)?;
        if entry.kind == Kind::End {
            ensure!(
                self.live || !self.course.scan(&mut self.harvest),
                "the run no longer ends there"
            );
            return Ok(());
        }
        let command = entry
            .detail
            .text
            .parse()
            .map_err(|reason: String| anyhow!(reason))?;
        let actor = Actor {
            role: entry.role.unwrap_or(Role::Instructor),
            covert: entry.detail.hidden,
        };
        let mut course = self.course.clone();
        match course.apply(&command, actor) {
            Ok(_) => self.course = course,
            // What it acted on, such as an alarm, came from scans of the plant that cannot be repeated.
            Err(_) if self.live => {}
            Err(reason) => return Err(anyhow!(reason)),
        }
        self.course.settle(&mut self.harvest);
        Ok(())
    }

    fn reach(&mut self, tick: u64) -> Result<()> {
        if self.live {
            self.course.position.tick = self.course.position.tick.max(tick);
        }
        while self.course.position.tick < tick {
            let scanned = self.course.scan(&mut self.harvest);
            ensure!(
                scanned,
                "the run ends sooner than it did: {}",
                self.course.position.ended.as_deref().unwrap_or("no input")
            );
            if self.harvest.rows.len() >= ROWS_STORED_TOGETHER {
                self.store();
            }
        }
        Ok(())
    }

    fn store(&mut self) {
        let mut harvest = std::mem::take(&mut self.harvest);
        for entry in harvest
            .entries
            .drain(..)
            .filter(|entry| entry.tick >= self.journalled_tick)
        {
            if entry.tick == self.journalled_tick && self.journalled_there > 0 {
                self.journalled_there -= 1;
            } else {
                self.unjournalled.push(entry);
            }
        }
        if self.live {
            harvest.pictures.clear();
        }
        self.keeper
            .store(harvest, Moment::of(&self.course, &self.head));
    }
}

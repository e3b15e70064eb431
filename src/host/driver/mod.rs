//! The host's one thread that owns the run: it scans on time, and takes inputs in between.

mod closing;
mod commands;

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

pub use closing::Closing;
use closing::Stopping;

use super::archive::{Archive, Moment};
use super::clock::Clock;
use super::course::{Course, Harvest};
use super::protocol::{
    ClientId, Envelope, Message, PROTOCOL_VERSION, Reply, Request, Role, State, Status, Welcome,
};
use super::room::{Member, Room};
use super::scribe::Scribe;
use super::socket::Listener;
use super::studies::Studies;
use crate::record::{Detail, Entry, Header, Kind, RunFolder};

/// Scans at a high speed are done in bursts this far apart, and inputs are seen between bursts.
const BURST: Duration = Duration::from_millis(20);
const MOST_SCANS_IN_A_BURST: u64 = 512;
pub const STATE_SPACING: Duration = Duration::from_millis(100);
/// Clients hear from a healthy host at least this often.
const HEARTBEAT: Duration = Duration::from_millis(1100);
const RETRY_WRITING_EVERY: Duration = Duration::from_secs(1);

pub enum Input {
    Join(Member),
    Request(ClientId, Envelope),
    /// With the reason, in words that follow the user's name.
    Leave(ClientId, &'static str),
    Stop(String),
}

/// What a host has got ready before its thread starts.
pub struct Parts {
    pub header: Header,
    pub folder: RunFolder,
    pub course: Course,
    pub scribe: Scribe,
    pub archive: Archive,
    pub room: Room,
    pub studies: Studies,
    pub listener: Option<Listener>,
    pub checkpoint_every: Duration,
}

pub struct Driver {
    run: Parts,
    clock: Clock,
    stopping: Option<Stopping>,
    /// Something has changed that clients have not been sent.
    unpublished: bool,
    published_at: Instant,
    /// When the last checkpoint was made, and of which tick and journal line.
    checkpointed: Option<(Instant, u64, u64)>,
    retried_at: Instant,
    archive_trouble: Option<String>,
}

impl Driver {
    pub fn new(run: Parts) -> Self {
        let (now, setup) = (Instant::now(), &run.header.setup);
        Self {
            clock: Clock::new(setup.scan_s, run.course.pace(), setup.live, now),
            run,
            stopping: None,
            unpublished: false,
            published_at: now,
            checkpointed: None,
            retried_at: now,
            archive_trouble: None,
        }
    }

    pub fn drive(mut self, inputs: &Receiver<Input>) -> Closing {
        let mut wait = Duration::ZERO;
        while !self.may_close() {
            self.take_inputs(inputs, wait);
            let until_scan = self.advance();
            self.keep_house();
            if self.until_publishing().is_zero() {
                self.publish();
            }
            wait = until_scan.min(self.until_publishing());
        }
        self.close()
    }

    /// Takes what waits, for one burst at most, so that neither scans nor clients starve.
    fn take_inputs(&mut self, inputs: &Receiver<Input>, wait: Duration) {
        match inputs.recv_timeout(wait) {
            Ok(input) => self.take(input),
            Err(RecvTimeoutError::Timeout) => return,
            Err(RecvTimeoutError::Disconnected) => {
                self.take(Input::Stop("stopped, as its owner is gone".to_owned()))
            }
        }
        let start = Instant::now();
        while start.elapsed() < BURST
            && let Ok(input) = inputs.try_recv()
        {
            self.take(input);
        }
    }

    fn until_publishing(&self) -> Duration {
        let spacing = if self.unpublished {
            STATE_SPACING
        } else {
            HEARTBEAT
        };
        spacing.saturating_sub(self.published_at.elapsed())
    }

    fn take(&mut self, input: Input) {
        match input {
            Input::Join(member) => self.join(member),
            Input::Leave(id, how) => self.leave(id, how),
            Input::Stop(reason) => self.begin_to_stop(reason, None),
            Input::Request(client, Envelope { id, request }) => {
                let Some(member) = self.run.room.member(client).cloned() else {
                    return;
                };
                let refuse = |reason| member.mailbox.reply(id, Reply::Refused(reason));
                match request {
                    Request::Command(line) => self.obey(&member, id, &line),
                    Request::Trend(query) => {
                        self.run.archive.trend(query, id, member.mailbox.clone())
                    }
                    Request::Study(study) => match self.run.course.session.study(&study) {
                        Ok(job) => self.run.studies.queue(job, id, &member.mailbox),
                        Err(reason) => refuse(reason),
                    },
                    Request::Seek(_) => refuse("only a replay can seek".to_owned()),
                    Request::Ping => member.mailbox.reply(id, Reply::Accepted(String::new())),
                }
            }
        }
    }

    /// Does the scans that are due, for one burst at most. Returns how long to wait for the next.
    fn advance(&mut self) -> Duration {
        let start = Instant::now();
        let pace = if self.stopping.is_some() {
            0.0
        } else {
            self.run.course.pace()
        };
        self.clock.set_speed(pace, start);
        let due = self.clock.due(start);
        let mut harvest = Harvest::default();
        let (mut done, mut held_up) = (0, self.run.archive.is_swamped());
        while !held_up
            && done < due.min(MOST_SCANS_IN_A_BURST)
            && (done == 0 || start.elapsed() < BURST)
        {
            held_up = !self.run.course.scan(&mut harvest);
            done += u64::from(!held_up);
        }
        if done > 0 || !harvest.entries.is_empty() {
            self.record(harvest);
        }
        let now = Instant::now();
        self.clock.count(done, now);
        if done < due && !held_up {
            return Duration::ZERO;
        }
        self.clock
            .until_next_scan(now)
            .map_or(Duration::MAX, |wait| wait.max(BURST))
    }

    fn record(&mut self, mut harvest: Harvest) {
        let run = &mut self.run;
        run.scribe.record(std::mem::take(&mut harvest.entries));
        run.archive
            .store(harvest, Moment::of(&run.course, run.scribe.head()));
        self.unpublished = true;
    }

    fn remark(&mut self, entry: Entry) {
        self.record(Harvest {
            entries: vec![entry],
            ..Harvest::default()
        });
    }

    fn entry_by(&self, member: &Member, kind: Kind, detail: Detail) -> Entry {
        let attendee = &member.attendee;
        let entry = self.run.course.entry(kind, &attendee.user, detail);
        Entry {
            origin: attendee.origin.clone(),
            role: Some(attendee.role),
            ..entry
        }
    }

    fn keep_house(&mut self) {
        if self.run.scribe.trouble().is_some() && self.retried_at.elapsed() >= RETRY_WRITING_EVERY {
            self.retried_at = Instant::now();
            self.run.scribe.catch_up();
            self.unpublished = true;
        }
        self.follow_the_archive();
        self.checkpoint_if_due();
    }

    /// Journals when the history stops being written, and when it starts again.
    fn follow_the_archive(&mut self) {
        let trouble = self.run.archive.trouble();
        if trouble.is_some() != self.archive_trouble.is_some() {
            let text = trouble.clone().unwrap_or_else(|| {
                let lost = self.run.archive.take_lost_rows();
                format!("history is being written again; {lost} scans are missing from it")
            });
            let course = &self.run.course;
            self.remark(course.entry(Kind::Host, "host", Detail::text(text)));
        }
        self.archive_trouble = trouble;
    }

    fn checkpoint_if_due(&mut self) {
        let run = &self.run;
        let (tick, seq) = (run.course.position.tick, run.scribe.head().seq);
        let due = match self.checkpointed {
            None => true,
            Some((at, ..)) if self.archive_trouble.is_some() => at.elapsed() >= RETRY_WRITING_EVERY,
            Some((at, old_tick, old_seq)) => {
                at.elapsed() >= run.checkpoint_every && (old_tick, old_seq) != (tick, seq)
            }
        };
        // A checkpoint must hold no action that the journal lacks.
        if due && run.scribe.trouble().is_none() && !run.archive.is_checkpointing() {
            run.archive.checkpoint(&run.course, run.scribe.head());
            self.checkpointed = Some((Instant::now(), tick, seq));
        }
    }

    fn join(&mut self, member: Member) {
        let (header, attendee) = (&self.run.header, &member.attendee);
        member.mailbox.post(Message::Welcome(Box::new(Welcome {
            protocol: PROTOCOL_VERSION,
            name: header.name.clone(),
            mode: header.setup.mode,
            folder: self.run.folder.path.clone(),
            twin: header.setup.twin.clone(),
            columns: header.setup.columns.clone(),
            you: attendee.clone(),
            owns_run: member.owns_run,
        })));
        if member.console && self.stopping.is_none() {
            let text = format!("attached as {} (#{})", attendee.role.name(), attendee.id);
            self.remark(self.entry_by(&member, Kind::Host, Detail::text(text)));
        }
        self.share_journal();
        self.run.room.admit(member);
        self.publish();
    }

    fn leave(&mut self, id: ClientId, how: &str) {
        let Some(member) = self.run.room.remove(id) else {
            return;
        };
        member.mailbox.dismiss(format!("this console {how}"), true);
        let released = self.run.room.control.take_if(|holder| *holder == id);
        if member.console && self.stopping.is_none() {
            let control = released.map_or("", |_| "; control is released");
            let text = format!("{how} (#{id}){control}");
            self.remark(self.entry_by(&member, Kind::Host, Detail::text(text)));
        }
    }

    fn share_journal(&mut self) {
        let run = &mut self.run;
        run.room.share(
            run.scribe.take_fresh(),
            run.course.session.secrets_are_out(),
        );
    }

    fn status(&self) -> Status {
        let Parts {
            course,
            scribe,
            room,
            ..
        } = &self.run;
        let stopped = self
            .stopping
            .as_ref()
            .map(|_| "stopped; waiting for room to record that".to_owned());
        Status {
            speed: course.position.speed,
            paused: course.position.paused,
            slowed_to: self.clock.slowed_to(),
            cannot_record: scribe.trouble().or(self.archive_trouble.as_ref()).cloned(),
            held_lines: scribe.held().len(),
            ended: stopped
                .filter(|_| scribe.trouble().is_some())
                .or(course.position.ended.clone()),
            attached: room.consoles().cloned().collect(),
            control: room.control,
            timeline: course.position.timeline.clone(),
            replay: None,
        }
    }

    fn publish(&mut self) {
        self.share_journal();
        (self.unpublished, self.published_at) = (false, Instant::now());
        for role in [Role::Viewer, Role::Operator, Role::Instructor] {
            let mut state = None;
            let members = self.run.room.members.iter();
            for member in members.filter(|member| member.attendee.role == role) {
                let state = state.get_or_insert_with(|| Arc::new(self.state_for(role)));
                member.mailbox.post(Message::State(state.clone()));
            }
        }
    }

    fn state_for(&self, role: Role) -> State {
        let session = &self.run.course.session;
        let sees_truth = role == Role::Instructor;
        State {
            frame: session.frame(),
            status: self.status(),
            extra: session.extra(role),
            truth: sees_truth.then(|| session.truth()).flatten(),
        }
    }
}

//! A session and where it stands. A live host and a resuming one move it by the same two steps.

use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::protocol::Role;
use super::session::{Actor, Progress, Session};
use crate::engine::{Command, Frame};
use crate::record::checkpoint::Position;
use crate::record::history::Row;
use crate::record::{Detail, Entry, Kind, Timeline};
use crate::words::number_text;

/// Between events, a picture is kept this often in plant time, if the wall clock allows.
const PICTURE_EVERY_S: f64 = 10.0;
const PICTURE_AT_LEAST_EVERY_S: f64 = 300.0;
const PICTURE_SPACING: Duration = Duration::from_millis(200);

/// What a console showed at one tick. A replay starts from these and lays later rows over them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Picture {
    pub frame: Frame,
    pub timeline: Timeline,
    pub extra: Option<serde_json::Value>,
}

/// What some steps gave to record. The entries go to disk first.
#[derive(Default)]
pub struct Harvest {
    pub entries: Vec<Entry>,
    pub rows: Vec<Row>,
    pub pictures: Vec<(u64, Picture)>,
}

#[derive(Clone)]
pub struct Course {
    pub session: Box<dyn Session>,
    pub position: Position,
    pictured: (f64, Instant),
}

impl Course {
    pub fn new(session: Box<dyn Session>, position: Position) -> Self {
        let pictured = (session.time_s(), Instant::now());
        Self {
            session,
            position,
            pictured,
        }
    }

    /// Zero while plant time stands still.
    pub fn pace(&self) -> f64 {
        if self.position.paused || self.position.ended.is_some() {
            0.0
        } else {
            self.position.speed
        }
    }

    /// A journal line stamped with the present, not yet numbered.
    pub fn entry(&self, kind: Kind, who: &str, detail: Detail) -> Entry {
        Entry {
            seq: 0,
            wall: Timestamp::now(),
            time_s: self.session.time_s(),
            tick: self.position.tick,
            take: self.position.timeline.take,
            kind,
            who: who.to_owned(),
            origin: None,
            role: None,
            outcome: None,
            detail,
            header: None,
        }
    }

    /// Records the scan that a new session starts with.
    pub fn begin(&mut self, harvest: &mut Harvest) {
        self.take_row(harvest);
        self.settle(harvest);
    }

    /// Returns whether a scan was done.
    pub fn scan(&mut self, harvest: &mut Harvest) -> bool {
        let before_s = self.session.time_s();
        match self.session.scan() {
            Progress::Scanned => {}
            Progress::Waiting => return false,
            Progress::Ended(reason) => {
                self.settle(harvest);
                harvest
                    .entries
                    .push(self.entry(Kind::End, "host", Detail::text(&reason)));
                self.position.ended = Some(reason);
                return false;
            }
        }
        let (position, now_s) = (&mut self.position, self.session.time_s());
        position.tick += 1;
        if now_s < before_s {
            // A line of the scenario went back in time.
            position.timeline = position
                .timeline
                .branch(now_s.next_down(), position.timeline.take + 1);
        }
        self.take_row(harvest);
        let eventful = self.take_happenings(harvest);
        let since_s = (now_s - self.pictured.0).abs();
        let routine = since_s >= PICTURE_EVERY_S && self.pictured.1.elapsed() >= PICTURE_SPACING;
        if eventful || routine || since_s >= PICTURE_AT_LEAST_EVERY_S {
            self.take_picture(harvest);
        }
        true
    }

    /// After an error the course may be half changed, so call this on a clone.
    pub fn apply(&mut self, command: &Command, actor: Actor) -> Result<Detail, String> {
        let (before_s, in_debrief) = (self.session.time_s(), self.session.secrets_are_out());
        let mut detail = self.session.apply(command, actor)?;
        let (position, now_s) = (&mut self.position, self.session.time_s());
        let mut change =
            |old: String, new: String| (detail.old, detail.new) = (Some(old), Some(new));
        let pause_word = |paused| if paused { "paused" } else { "running" }.to_owned();
        let speed_word = |speed| format!("×{}", number_text(speed));
        let mut trunk = (now_s < before_s).then(|| position.timeline.clone());
        match command {
            Command::Pause | Command::Resume => {
                let paused = *command == Command::Pause;
                change(pause_word(position.paused), pause_word(paused));
                position.paused = paused;
            }
            Command::Speed(speed) => {
                change(speed_word(position.speed), speed_word(*speed));
                position.speed = *speed;
            }
            // A drill begins again at its briefing.
            Command::Retry => position.paused = true,
            Command::Snapshot(name) => {
                position
                    .snapshots
                    .insert(name.to_lowercase(), position.timeline.clone());
            }
            Command::Restore(name) => {
                trunk = position
                    .snapshots
                    .get(&name.to_lowercase())
                    .cloned()
                    .or(trunk);
            }
            _ => {}
        }
        if let Some(trunk) = trunk {
            position.timeline = trunk.branch(now_s, position.timeline.take + 1);
            position.ended = None;
            // A class that goes back from its debrief needs a moment before the plant runs on.
            position.paused |= in_debrief;
        }
        detail.text = command.to_string();
        detail.hidden |= actor.covert;
        Ok(detail)
    }

    /// Records what a command has set off, and the state that it left.
    pub fn settle(&mut self, harvest: &mut Harvest) {
        self.take_happenings(harvest);
        self.take_picture(harvest);
    }

    fn take_row(&self, harvest: &mut Harvest) {
        let mut readings =
            Vec::with_capacity(harvest.rows.last().map_or(0, |row| row.values.len()));
        self.session.row(&mut readings);
        let Position { tick, timeline, .. } = &self.position;
        let wall_ms = Timestamp::now().as_millisecond();
        harvest.rows.push(Row::new(
            *tick,
            timeline.take,
            self.session.time_s(),
            wall_ms,
            &readings,
        ));
    }

    fn take_happenings(&mut self, harvest: &mut Harvest) -> bool {
        let happenings = self.session.take_happenings();
        let any = !happenings.is_empty();
        let entries = happenings
            .into_iter()
            .map(|item| self.entry(item.kind, item.who, item.detail));
        harvest.entries.extend(entries);
        any
    }

    fn take_picture(&mut self, harvest: &mut Harvest) {
        self.pictured = (self.session.time_s(), Instant::now());
        let (frame, extra) = (self.session.frame(), self.session.extra(Role::Viewer));
        let picture = Picture {
            frame,
            timeline: self.position.timeline.clone(),
            extra,
        };
        harvest.pictures.push((self.position.tick, picture));
    }
}

//! Plays a past run to a console from what was stored. No model runs, so any release can do it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::client::{Client, Uplink};
use super::clock::Clock;
use super::course::Picture;
use super::driver::STATE_SPACING;
use super::mailbox::Mailbox;
use super::protocol::{
    Attendee, Envelope, JOURNAL_LINES_KEPT, Message, PROTOCOL_VERSION, ReplayPosition, Reply,
    Request, Role, Seek, State, Status, Welcome,
};
use super::{Peer, spawn};
use crate::control::reading::Reading;
use crate::engine::frame::Saturation;
use crate::engine::{Command, Frame};
use crate::record::history::{Row, Stored};
use crate::record::{Entry, RunFolder, RunMode, Setup, journal};
use crate::twin::{self, Quantity, Twin};
use crate::words::clock;

/// Of a longer journal, a replay has the latest lines.
pub const MOST_LINES_REPLAYED: usize = 100_000;

/// A console on the start of the recording, playing at ×1. It takes `pause`, `resume`, `speed`,
/// `back` and `Request::Seek`.
pub fn open(folder: &RunFolder) -> Result<Client> {
    let header = journal::read_header(folder)?;
    let mailbox = Arc::new(Mailbox::default());
    let you = Attendee {
        id: 1,
        user: Peer::this_process().user_name(),
        origin: None,
        role: Role::Viewer,
    };
    let mut player = Player::new(folder, &header.setup, you.clone(), mailbox.clone())?;
    mailbox.post(Message::Welcome(Box::new(Welcome {
        protocol: PROTOCOL_VERSION,
        name: header.name,
        mode: RunMode::Replay,
        folder: folder.path.clone(),
        twin: header.setup.twin,
        columns: player.history.columns.clone(),
        you,
        owns_run: false,
    })));
    player.show()?;
    let (requests, queue) = mpsc::channel();
    spawn("replay", move || {
        if let Err(error) = player.play(&queue) {
            player
                .mailbox
                .dismiss(format!("the recording cannot be read: {error:#}"), false);
        }
    })?;
    Client::greeted(mailbox, Box::new(requests))
}

fn read_lines(folder: &RunFolder, mode: RunMode) -> Result<Vec<Entry>> {
    let secret = folder.keeps_secrets(mode);
    let mut lines = VecDeque::new();
    let warning = journal::read_entries(folder, |entry| {
        if lines.len() == MOST_LINES_REPLAYED {
            lines.pop_front();
        }
        if !(secret && entry.detail.hidden) {
            lines.push_back(Entry {
                header: None,
                ..entry
            });
        }
        Ok(())
    })?;
    if let (Some(warning), Some(first)) = (warning, lines.front_mut()) {
        first.detail.reason = Some(format!("WARNING, {warning}"));
    }
    Ok(lines.into())
}

impl Uplink for Sender<Envelope> {
    fn send(&self, envelope: Envelope) -> Result<(), String> {
        Sender::send(self, envelope).map_err(|_| "the replay has ended".to_owned())
    }
}

struct Player {
    twin: Twin,
    history: Stored,
    /// Which stored column holds which part of a frame.
    quantities: Vec<(usize, Quantity)>,
    lines: Vec<Entry>,
    lines_shown: Option<usize>,
    ticks: [u64; 2],
    tick: u64,
    time_s: f64,
    clock: Clock,
    status: Status,
    mailbox: Arc<Mailbox>,
}

impl Player {
    fn new(
        folder: &RunFolder,
        setup: &Setup,
        you: Attendee,
        mailbox: Arc<Mailbox>,
    ) -> Result<Self> {
        let twin = Twin::from_yaml("the journal's twin", &setup.twin)?;
        let history = Stored::open(folder)?;
        ensure!(
            history.columns == setup.columns,
            "{} belongs to another run than the journal beside it",
            folder.history().display()
        );
        let ticks = history.ticks()?;
        let (first, last) = ticks.context("the run has no history to replay")?;
        let recorded = |column: twin::Column| {
            let mut names = setup.columns.iter().map(|stored| &stored.name);
            Some((
                names.position(|name| *name == column.name)?,
                column.quantity,
            ))
        };
        Ok(Self {
            quantities: twin.columns().into_iter().filter_map(recorded).collect(),
            twin,
            lines: read_lines(folder, setup.mode)?,
            lines_shown: None,
            clock: Clock::new(history.scan_s, 1.0, false, Instant::now()),
            status: Status {
                speed: 1.0,
                attached: vec![you],
                ..Status::default()
            },
            history,
            ticks: [first, last],
            tick: first,
            time_s: 0.0,
            mailbox,
        })
    }

    fn play(&mut self, queue: &Receiver<Envelope>) -> Result<()> {
        loop {
            let (now, standing) = (
                Instant::now(),
                self.status.paused || self.tick == self.ticks[1],
            );
            self.clock
                .set_speed(if standing { 0.0 } else { self.status.speed }, now);
            let wait = self
                .clock
                .until_next_scan(now)
                .map_or(Duration::MAX, |wait| wait.max(STATE_SPACING));
            let deadline = now.checked_add(wait);
            match queue.recv_timeout(wait) {
                Ok(Envelope { id, request }) => {
                    let reply = self.answer(request);
                    self.mailbox.reply(
                        id,
                        reply.unwrap_or_else(|error| Reply::Refused(format!("{error:#}"))),
                    );
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            let now = Instant::now();
            let due = self.clock.due(now);
            // Requests that follow each other closely must not hold the picture still.
            let overdue =
                due as f64 * self.history.scan_s / self.status.speed >= STATE_SPACING.as_secs_f64();
            if due > 0
                && !self.status.paused
                && (overdue || deadline.is_some_and(|deadline| now >= deadline))
            {
                self.clock.count(due, now);
                self.go_to(self.tick.saturating_add(due))?;
            }
        }
    }

    fn answer(&mut self, request: Request) -> Result<Reply> {
        let command = match request {
            Request::Trend(query) => {
                return self
                    .history
                    .trend(query, &self.status.timeline, self.time_s)
                    .map(Reply::Trend);
            }
            Request::Seek(seek) => return self.seek(seek),
            Request::Study(_) => {
                bail!("a replay runs no model, so it cannot look ahead or compare")
            }
            Request::Ping => return Ok(Reply::Accepted(String::new())),
            Request::Command(line) => line.parse::<Command>().map_err(anyhow::Error::msg)?,
        };
        match command {
            Command::Pause => self.status.paused = true,
            Command::Resume => self.status.paused = false,
            Command::Speed(speed) => self.status.speed = speed,
            Command::Back(seconds) => return self.seek(Seek::By(-seconds)),
            _ => bail!("this is a replay: only pause, resume, speed and back act"),
        }
        self.show()?;
        Ok(Reply::Accepted(command.to_string()))
    }

    fn seek(&mut self, seek: Seek) -> Result<Reply> {
        let tick_at = |seconds: f64| (seconds / self.history.scan_s).round() as u64;
        let kept = |line: &&Entry| (self.ticks[0]..=self.ticks[1]).contains(&line.tick);
        let mut landmarks = self
            .lines
            .iter()
            .filter(kept)
            .filter(|line| line.is_landmark());
        let to_line = |line: &Entry| (line.tick, format!(" {}", line.summary()));
        let (tick, there) = match seek {
            Seek::To(seconds) => (tick_at(seconds), String::new()),
            Seek::By(seconds) => (tick_at(self.seconds(self.tick) + seconds), String::new()),
            Seek::NextEvent => to_line(
                landmarks
                    .find(|line| line.tick > self.tick)
                    .context("no event follows")?,
            ),
            Seek::PreviousEvent => to_line(
                landmarks
                    .rfind(|line| line.tick < self.tick)
                    .context("no event comes before")?,
            ),
            Seek::Line(seq) => {
                let line = self.lines.iter().filter(kept).find(|line| line.seq == seq);
                to_line(line.with_context(|| format!("line {seq} is not in the recording"))?)
            }
        };
        // At an event the picture stands still, or it would be gone before it was seen.
        self.status.paused |= !there.is_empty();
        self.go_to(tick)?;
        Ok(Reply::Accepted(format!("{}{there}", clock(self.time_s))))
    }

    fn seconds(&self, tick: u64) -> f64 {
        tick as f64 * self.history.scan_s
    }

    fn go_to(&mut self, tick: u64) -> Result<()> {
        self.tick = tick.clamp(self.ticks[0], self.ticks[1]);
        self.show()
    }

    fn show(&mut self) -> Result<()> {
        let (pictured, picture) = self.history.picture_at(self.tick)?;
        let Picture {
            mut frame,
            timeline,
            extra,
        } = picture;
        if let Some(row) = self
            .history
            .row_at(self.tick)?
            .filter(|row| row.tick > pictured)
        {
            self.overlay(&row, &mut frame);
        }
        let [first_s, last_s] = self.ticks.map(|tick| self.seconds(tick));
        self.status.replay = Some(ReplayPosition {
            first_s,
            at_s: self.seconds(self.tick),
            last_s,
        });
        self.status.ended = (self.tick == self.ticks[1]).then(|| "end of the recording".to_owned());
        (self.status.timeline, self.time_s) = (timeline, frame.time_s);
        self.show_journal();
        self.mailbox.post(Message::State(Arc::new(State {
            frame,
            status: self.status.clone(),
            extra,
            truth: None,
        })));
        Ok(())
    }

    fn show_journal(&mut self) {
        let reached = self.lines.partition_point(|line| line.tick <= self.tick);
        let continued = self
            .lines_shown
            .replace(reached)
            .filter(|shown| *shown <= reached);
        let first = continued
            .unwrap_or(0)
            .max(reached.saturating_sub(JOURNAL_LINES_KEPT));
        if continued != Some(reached) {
            let entries = self.lines[first..reached].to_vec();
            self.mailbox.post(Message::Journal {
                replace: continued.is_none(),
                entries,
            });
        }
    }

    /// Brings the values of an earlier picture up to a row. All else changes only with an event.
    fn overlay(&self, row: &Row, frame: &mut Frame) {
        frame.time_s = row.time_s;
        for &(column, quantity) in &self.quantities {
            let (value, quality) = (row.values[column], row.quality(column));
            let place = match quantity {
                Quantity::Pv(index) => frame.readings.get_mut(index).map(|reading| {
                    *reading = Reading {
                        quality,
                        ..*reading
                    };
                    &mut reading.value
                }),
                Quantity::Sp(index) => frame.loops.get_mut(index).map(|item| &mut item.setpoint),
                Quantity::Op(index) => frame.actuators.get_mut(index).map(|item| &mut item.command),
                Quantity::Position(index) => frame
                    .actuators
                    .get_mut(index)
                    .map(|item| &mut item.position),
                Quantity::Disturbance(index) => frame.disturbances.get_mut(index),
                _ => None,
            };
            if let Some(place) = place.filter(|_| value.is_finite()) {
                *place = value;
            }
        }
        for (item, actuator) in frame.actuators.iter_mut().zip(&self.twin.actuators) {
            item.saturation = Saturation::of(item.command, actuator);
        }
    }
}

//! A twin beside a linked plant, as a session.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::protocol::{Role, Study};
use super::rules::{is_the_hosts, usual_role};
use super::session::{Actor, Happening, Progress, Session, StudyJob};
use super::simulation::{columns_of, look_ahead_with, subject_of};
use crate::control::reading::{Quality, Reading};
use crate::engine::{Command, Frame, Truth};
use crate::link::Link;
use crate::link::feed::Feed;
use crate::link::live::LinkState;
use crate::link::recording::Position;
use crate::record::{Column, Detail, Kind, RunMode, Setup};
use crate::shadow::view::Origin;
use crate::shadow::{Advice, Saved, Shadow};
use crate::twin::Quantity;

/// Sees the session after every attempt to scan, with what happened in it.
pub type Tap = Arc<dyn Fn(&Shadowing, &Progress, &[Happening]) + Send + Sync>;

#[derive(Clone)]
pub struct Shadowing {
    pub shadow: Shadow,
    pub feed: Feed,
    link: Arc<Link>,
    quantities: Arc<[Quantity]>,
    until_s: Option<f64>,
    tap: Option<Tap>,
    link_state: LinkState,
    happenings: Vec<Happening>,
}

#[derive(Serialize, Deserialize)]
struct Checkpoint {
    shadow: Saved,
    place: Place,
}

#[derive(Serialize, Deserialize)]
enum Place {
    File(Position),
    Live(Timestamp),
}

impl Shadowing {
    /// Connects, and does the first scan.
    pub fn start(link: Link, scheme: Option<&str>, until_s: Option<f64>) -> Result<Self> {
        let shadow = link.shadow(scheme)?;
        let feed = Feed::open(&link)?;
        let quantities = shadow
            .twin()
            .columns()
            .iter()
            .map(|column| column.quantity)
            .collect();
        let mut session = Self {
            shadow,
            feed,
            link: Arc::new(link),
            quantities,
            until_s,
            tap: None,
            link_state: LinkState::Connecting,
            happenings: Vec::new(),
        };
        session.tell(format!("shadowing {}, read-only", session.link.title));
        session
            .link
            .wiring
            .gaps(&session.link.twin)
            .into_iter()
            .for_each(|gap| session.tell(gap));
        session.step();
        Ok(session)
    }

    /// `tap` is shown the first scan at once.
    pub fn tap(&mut self, tap: Tap) {
        tap(self, &Progress::Scanned, &self.happenings);
        self.tap = Some(tap);
    }

    /// Why the source has turned this client away for good.
    pub fn refusal(&self) -> Option<&str> {
        match &self.link_state {
            LinkState::Refused(reason) => Some(reason),
            _ => None,
        }
    }

    fn step(&mut self) -> Progress {
        let engine = self.shadow.engine();
        if self
            .until_s
            .is_some_and(|until_s| engine.time_s() > until_s + 1e-6)
        {
            return Progress::Ended("the time asked for is over".to_owned());
        }
        let (mut sample, mut events) = (Vec::new(), Vec::new());
        if !self.feed.next(&mut sample) {
            return Progress::Ended("the recording has ended".to_owned());
        }
        self.follow_link_state();
        let was_given = matches!(self.shadow.advice(), Advice::Given(_));
        let is_first = self.shadow.engine().scans_done() == 0;
        self.shadow.scan(&sample, &mut events);
        self.happenings
            .extend(events.into_iter().map(Happening::from));
        match self.shadow.advice() {
            Advice::Withheld(reason) if was_given || is_first => {
                self.tell(format!("advice withheld: {reason}"))
            }
            Advice::Given(_) if !was_given => {
                self.tell(format!("advice from {}", self.scheme_name()))
            }
            _ => {}
        }
        Progress::Scanned
    }

    fn follow_link_state(&mut self) {
        let state = self.feed.state();
        // Retries fail for alternating reasons, and one line an outage is enough.
        let is_news = std::mem::discriminant(&state) != std::mem::discriminant(&self.link_state);
        match &state {
            LinkState::Up if is_news && self.link.is_live() => self.tell("link up".to_owned()),
            LinkState::Down(reason) if is_news => {
                self.tell(format!("link down: {reason}; trying again"))
            }
            LinkState::Refused(reason) if is_news => self.tell(format!("link given up: {reason}")),
            _ => {}
        }
        self.link_state = state;
    }

    fn tell(&mut self, text: String) {
        self.happenings.push(Happening {
            kind: Kind::Event,
            who: "shadow",
            detail: Detail::text(text),
        });
    }

    fn scheme_name(&self) -> &str {
        &self.shadow.twin().schemes[self.shadow.scheme()].name
    }

    fn linked_measurements(&self) -> impl Iterator<Item = usize> {
        (0..self.link.twin.measurements.len())
            .filter(|&index| self.link.wiring.has(Quantity::Pv(index)))
    }
}

impl Session for Shadowing {
    fn setup(&self) -> Setup {
        let twin = self.shadow.twin();
        let column = |name: String, unit: &str| Column {
            name,
            unit: unit.to_owned(),
        };
        let mut columns = columns_of(twin);
        let measurements = self
            .linked_measurements()
            .map(|index| &twin.measurements[index]);
        columns.extend(measurements.map(|item| column(format!("{}.twin", item.name), &item.unit)));
        columns.extend(
            twin.actuators
                .iter()
                .map(|item| column(format!("{}.advice", item.name), &item.unit)),
        );
        columns.push(column("trust".to_owned(), "%"));
        Setup {
            mode: RunMode::Shadow,
            twin_name: twin.name.clone(),
            seed: 0,
            scan_s: twin.scan_s,
            live: self.link.is_live(),
            columns,
            options: serde_json::json!({"source": self.link.source.describe(), "scheme": self.scheme_name()}),
            twin: twin.to_yaml(),
        }
    }

    fn time_s(&self) -> f64 {
        self.shadow.engine().row_time_s()
    }

    fn needs(&self, command: &Command) -> Role {
        match command {
            // Here it accepts a suspect sensor, which is an operator's business.
            Command::Clear(_) => Role::Operator,
            _ => usual_role(command),
        }
    }

    fn apply(&mut self, command: &Command, _actor: Actor) -> Result<Detail, String> {
        if is_the_hosts(command) {
            return Ok(Detail::default());
        }
        self.shadow.apply(command).map(Detail::from)
    }

    fn subject_of(&self, command: &Command) -> Option<String> {
        subject_of(self.shadow.twin(), command)
    }

    fn scan(&mut self) -> Progress {
        let told = self.happenings.len();
        let progress = self.step();
        if let Some(tap) = &self.tap {
            tap(self, &progress, &self.happenings[told..]);
        }
        progress
    }

    fn take_happenings(&mut self) -> Vec<Happening> {
        std::mem::take(&mut self.happenings)
    }

    fn row(&self, row: &mut Vec<Reading>) {
        let shadow = &self.shadow;
        row.extend(self.quantities.iter().map(|&quantity| {
            let reading = shadow.engine().reading(quantity);
            let linked = shadow
                .wiring()
                .slot(quantity)
                .map(|slot| shadow.sample()[slot].quality);
            Reading {
                quality: linked
                    .filter(|quality| *quality != Quality::Good)
                    .unwrap_or(reading.quality),
                ..reading
            }
        }));
        let or_gap = |value: Option<f64>| {
            value.map_or(
                Reading {
                    value: 0.0,
                    quality: Quality::Bad,
                },
                Reading::good,
            )
        };
        row.extend(
            self.linked_measurements()
                .map(|index| or_gap(shadow.estimate(index))),
        );
        row.extend(
            (0..shadow.twin().actuators.len()).map(|index| or_gap(shadow.advice().of(index))),
        );
        row.push(Reading::good(shadow.trust().percent));
    }

    fn frame(&self) -> Frame {
        // No scheme is in charge here. The one that a console shows and tunes is the adviser.
        let mut frame = self.shadow.engine().frame();
        self.scheme_name().clone_into(&mut frame.scheme);
        frame
            .loops
            .iter_mut()
            .for_each(|item| item.scheme = self.shadow.scheme());
        frame
            .actuators
            .iter_mut()
            .for_each(|item| item.scheme = self.shadow.scheme());
        frame
    }

    fn extra(&self, _role: Role) -> Option<serde_json::Value> {
        let trouble = match self.feed.state() {
            LinkState::Up => None,
            LinkState::Connecting => Some("connecting".to_owned()),
            LinkState::Down(reason) | LinkState::Refused(reason) => Some(reason),
        };
        let origin = Origin {
            title: self.link.title.clone(),
            time: self.feed.date_text().unwrap_or_default(),
            trouble,
        };
        serde_json::to_value(self.shadow.view(origin)).ok()
    }

    fn truth(&self) -> Option<Truth> {
        None
    }

    fn study(&self, study: &Study) -> Result<StudyJob, String> {
        let Study::LookAhead { choices, horizon_s } = study else {
            return Err("a real plant's past cannot be run again under another scheme".to_owned());
        };
        let fork = self.shadow.fork()?;
        look_ahead_with(
            choices,
            *horizon_s,
            move |commands, horizon_s| match commands {
                [] => fork.as_now(horizon_s),
                _ => fork.after(commands, horizon_s),
            },
        )
    }

    fn save(&self) -> Result<Vec<u8>> {
        let place = match &self.feed {
            Feed::File(playback) => Place::File(playback.position),
            Feed::Live { heard_at, .. } => Place::Live(*heard_at),
        };
        let mut bytes = Vec::new();
        ciborium::into_writer(
            &Checkpoint {
                shadow: self.shadow.save(),
                place,
            },
            &mut bytes,
        )?;
        Ok(bytes)
    }

    fn load(&mut self, saved: &[u8]) -> Result<()> {
        let Checkpoint { shadow, place } = ciborium::from_reader(saved)?;
        self.shadow.load(shadow).map_err(|reason| anyhow!(reason))?;
        match (&mut self.feed, place) {
            (Feed::File(playback), Place::File(position)) => playback.position = position,
            (Feed::Live { .. }, Place::Live(then)) => self
                .shadow
                .skip(Timestamp::now().duration_since(then).as_secs_f64()),
            _ => {
                return Err(anyhow!(
                    "the link has another kind of source than this run began with"
                ));
            }
        }
        self.happenings.clear();
        Ok(())
    }

    fn closing_text(&self) -> Option<String> {
        Some(format!("{}\n{}", self.link.title, self.shadow.report()))
    }
}

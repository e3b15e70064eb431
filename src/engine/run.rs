//! An engine with a schedule of commands, named snapshots and a recent past to go back to.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::outlook::Hindsight;
use super::script::{self, Line};
use super::{Change, Command, Engine, Event, Refusal, State, Stopped, Visibility};
use crate::input::yaml::FileError;
use crate::twin::Twin;
use crate::words::{clock, unknown};

/// The past is kept as a state every five minutes, for two hours, and the commands between them.
const MARK_EVERY_S: f64 = 300.0;
const MOST_MARKS: usize = 25;
const MOST_REMEMBERED_COMMANDS: usize = 10_000;
const MOST_SNAPSHOTS: usize = 32;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Applied {
    pub before_scan: u64,
    pub command: Command,
    pub visibility: Visibility,
}

#[derive(Clone, Serialize, Deserialize)]
struct Snapshot {
    state: Arc<State>,
    /// False once the run has gone back past it, so that the remembered past no longer leads to it.
    is_ancestor: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct Timeline {
    schedule: Arc<Vec<Line>>,
    lines_fired: usize,
    marks: VecDeque<Arc<State>>,
    applied: Arc<VecDeque<Applied>>,
    snapshots: IndexMap<String, Snapshot>,
}

/// A clone is cheap enough to try a command on.
#[derive(Clone)]
pub struct Run {
    engine: Engine,
    timeline: Timeline,
}

/// A run without its twin, for a checkpoint. It needs a format that keeps every `f64`, such as CBOR.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedRun {
    state: State,
    timeline: Timeline,
}

impl Run {
    /// Refuses a schedule with a line that is wrong for the twin.
    pub fn new(engine: Engine, mut schedule: Vec<Line>) -> Result<Self, FileError> {
        schedule.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        script::check(&engine, &schedule)?;
        let timeline = Timeline {
            schedule: Arc::new(schedule),
            lines_fired: 0,
            marks: [Arc::new(engine.state.clone())].into(),
            applied: Arc::default(),
            snapshots: IndexMap::new(),
        };
        Ok(Self { engine, timeline })
    }

    pub fn save(&self) -> SavedRun {
        SavedRun {
            state: self.engine.state.clone(),
            timeline: self.timeline.clone(),
        }
    }

    pub fn revive(twin: Arc<Twin>, saved: SavedRun) -> Result<Self, String> {
        let SavedRun {
            state,
            mut timeline,
        } = saved;
        for stored in timeline.marks.iter_mut().chain(
            timeline
                .snapshots
                .values_mut()
                .map(|snapshot| &mut snapshot.state),
        ) {
            *stored = Arc::new(Engine::revive(twin.clone(), State::clone(stored))?.state);
        }
        Ok(Self {
            engine: Engine::revive(twin, state)?,
            timeline,
        })
    }

    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// Takes the next scheduled line whose time has come; the caller applies it. A line fires
    /// once, even after going back in time.
    pub fn due(&mut self) -> Option<Line> {
        let line = self.timeline.schedule.get(self.timeline.lines_fired)?;
        (self.engine.twin.scan_at(line.time_s) <= self.engine.scans_done()).then(|| {
            self.timeline.lines_fired += 1;
            line.clone()
        })
    }

    /// The scheduled lines that have not fired.
    pub fn waiting(&self) -> &[Line] {
        self.timeline
            .schedule
            .get(self.timeline.lines_fired..)
            .unwrap_or_default()
    }

    pub fn snapshot_names(&self) -> impl Iterator<Item = &String> {
        self.timeline.snapshots.keys()
    }

    /// Commands for the host, such as `pause`, are refused here.
    pub fn apply(&mut self, command: &Command, visibility: Visibility) -> Result<Change, Refusal> {
        match command {
            Command::Snapshot(name) => self.snapshot(name),
            Command::Restore(name) => self.restore(name),
            Command::Back(seconds) => self.back(*seconds),
            _ => {
                let change = self.engine.apply(command, visibility)?;
                let applied = Applied {
                    before_scan: self.engine.scans_done(),
                    command: command.clone(),
                    visibility,
                };
                Arc::make_mut(&mut self.timeline.applied).push_back(applied);
                if self.timeline.applied.len() > MOST_REMEMBERED_COMMANDS {
                    self.forget_the_past();
                }
                Ok(change)
            }
        }
    }

    pub fn scan(&mut self, events: &mut Vec<Event>) -> Result<(), Stopped> {
        self.engine.scan(events)?;
        let Timeline { marks, applied, .. } = &mut self.timeline;
        let since_mark = self.engine.scans_done() - marks.back().map_or(0, |mark| mark.scans_done);
        if since_mark as f64 * self.engine.twin.scan_s >= MARK_EVERY_S {
            marks.push_back(Arc::new(self.engine.state.clone()));
            if marks.len() > MOST_MARKS {
                marks.pop_front();
                Arc::make_mut(applied).retain(|applied| applied.before_scan >= marks[0].scans_done);
            }
        }
        Ok(())
    }

    /// Applies the lines that are due and scans, for studies that keep no journal and heed no refusal.
    pub fn step(&mut self, events: &mut Vec<Event>) -> Result<(), Stopped> {
        while let Some(line) = self.due() {
            let _ = self.apply(&line.command, line.visibility);
        }
        self.scan(events)
    }

    /// The last `window_s`, or as much as is remembered, to be run again under each scheme.
    pub fn hindsight(&self, window_s: f64) -> Hindsight {
        let end_scan = self.engine.scans_done();
        let start_scan = end_scan
            .saturating_sub(self.engine.twin.scan_at(window_s))
            .max(self.oldest_scan());
        Hindsight {
            engine: self.mark_before(start_scan),
            applied: self.timeline.applied.clone(),
            start_scan,
            end_scan,
        }
    }

    fn oldest_scan(&self) -> u64 {
        self.timeline
            .marks
            .front()
            .map_or(self.engine.scans_done(), |mark| mark.scans_done)
    }

    fn mark_before(&self, scan: u64) -> Engine {
        let mark = self
            .timeline
            .marks
            .iter()
            .rev()
            .find(|mark| mark.scans_done <= scan);
        Engine {
            twin: self.engine.twin.clone(),
            state: mark.map_or(&self.engine.state, |mark| mark).clone(),
        }
    }

    fn snapshot(&mut self, name: &str) -> Result<Change, Refusal> {
        let (name, snapshots) = (name.to_lowercase(), &mut self.timeline.snapshots);
        if snapshots.len() == MOST_SNAPSHOTS && !snapshots.contains_key(&name) {
            return Err(Refusal::not_now(format!(
                "a run keeps at most {MOST_SNAPSHOTS} snapshots; use a name again"
            )));
        }
        let text = format!("snapshot {name} at {}", clock(self.engine.time_s()));
        snapshots.insert(
            name.clone(),
            Snapshot {
                state: Arc::new(self.engine.state.clone()),
                is_ancestor: true,
            },
        );
        Ok(Change {
            new: name,
            ..Change::plain("", text)
        })
    }

    fn restore(&mut self, name: &str) -> Result<Change, Refusal> {
        let name = name.to_lowercase();
        let snapshot = self.timeline.snapshots.get(&name).cloned();
        let snapshot = snapshot
            .ok_or_else(|| Refusal::not_now(unknown("snapshot", &name, self.snapshot_names())))?;
        let change = self.go_to(State::clone(&snapshot.state), &format!("restored {name}:"));
        if !snapshot.is_ancestor {
            self.forget_the_past();
            self.timeline
                .snapshots
                .values_mut()
                .for_each(|other| other.is_ancestor = false);
        }
        Ok(change)
    }

    /// Going back past the start of the run goes to its start.
    fn back(&mut self, seconds: f64) -> Result<Change, Refusal> {
        let scan = self
            .engine
            .scans_done()
            .saturating_sub(self.engine.twin.scan_at(seconds));
        if scan < self.oldest_scan() {
            let oldest = clock(self.oldest_scan() as f64 * self.engine.twin.scan_s);
            return Err(Refusal::not_now(format!(
                "the run remembers back to {oldest}; further back needs a snapshot"
            )));
        }
        let mut engine = self.mark_before(scan);
        engine
            .replay(&self.timeline.applied, scan, |_| true, |_| ())
            .map_err(|stopped| Refusal::not_now(stopped.0))?;
        Ok(self.go_to(engine.state, "back:"))
    }

    fn go_to(&mut self, state: State, what: &str) -> Change {
        let (old, scan) = (clock(self.engine.time_s()), state.scans_done);
        self.engine.state = state;
        let timeline = &mut self.timeline;
        timeline.marks.retain(|mark| mark.scans_done < scan);
        timeline
            .marks
            .push_back(Arc::new(self.engine.state.clone()));
        if timeline.marks.len() > MOST_MARKS {
            timeline.marks.pop_front();
        }
        Arc::make_mut(&mut timeline.applied).retain(|applied| applied.before_scan < scan);
        timeline
            .snapshots
            .values_mut()
            .for_each(|snapshot| snapshot.is_ancestor &= snapshot.state.scans_done <= scan);
        let now_s = self.engine.time_s();
        Change {
            rewound_to_s: Some(now_s),
            ..Change::new("", what, old, clock(now_s))
        }
    }

    fn forget_the_past(&mut self) {
        self.timeline.marks = [Arc::new(self.engine.state.clone())].into();
        self.timeline.applied = Arc::default();
    }
}

impl Engine {
    /// Scans up to `end_scan`, applying again those remembered commands that `wanted` lets through.
    pub(super) fn replay(
        &mut self,
        applied: &VecDeque<Applied>,
        end_scan: u64,
        wanted: impl Fn(&Command) -> bool,
        mut each_scan: impl FnMut(&Engine),
    ) -> Result<(), Stopped> {
        let start_scan = self.scans_done();
        let mut applied = applied
            .iter()
            .filter(|item| item.before_scan >= start_scan && wanted(&item.command))
            .peekable();
        while self.scans_done() < end_scan {
            while let Some(item) = applied.next_if(|item| item.before_scan <= self.scans_done()) {
                // Under another scheme a command may no longer apply, and then it is left out.
                let _ = self.apply(&item.command, item.visibility);
            }
            self.scan(&mut Vec::new())?;
            each_scan(self);
        }
        Ok(())
    }
}

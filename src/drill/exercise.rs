//! A drill being played: the present attempt, and what going back does not undo.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::attempt::{Attempt, Deed, Hand};
use super::cue::{is_secret, is_the_plants};
use super::debrief::{Debrief, Score};
use super::load::{Drill, Plan};
use super::solution::Player;
use crate::engine::{Change, Command, Engine};
use crate::host::{Role, is_the_hosts, usual_role};
use crate::input::yaml::FileError;
use crate::words::{clock, number_text, unknown};

const MOST_SNAPSHOTS: usize = 32;

/// The help that a trainee had.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Conduct {
    pub hints: usize,
    pub pauses: usize,
    pub retries: usize,
    /// The trainee ran it slower than its own speed.
    pub slowed: bool,
    /// An instructor changed the plant or its faults, or went back in time.
    pub instructed: bool,
}

impl Conduct {
    /// Such as `1 hint, 2 pauses`; empty if there was no help.
    pub fn text(&self) -> String {
        let counts = [
            (self.hints, "hint", "hints"),
            (self.pauses, "pause", "pauses"),
            (self.retries, "retry", "retries"),
        ];
        let counts = counts.into_iter().filter(|(count, ..)| *count > 0);
        let mut parts: Vec<String> = counts
            .map(|(count, one, many)| format!("{count} {}", if count == 1 { one } else { many }))
            .collect();
        parts.extend(self.slowed.then(|| "slowed down".to_owned()));
        parts.extend(
            self.instructed
                .then(|| "changed by an instructor".to_owned()),
        );
        parts.join(", ")
    }
}

/// A point of an attempt, as the way to get there.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Bookmark {
    scans: u64,
    deeds: Vec<Deed>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Memory {
    conduct: Conduct,
    snapshots: IndexMap<String, Arc<Bookmark>>,
    running: bool,
}

/// An exercise without its drill and seed, for a checkpoint.
#[derive(Serialize, Deserialize)]
pub(super) struct Saved {
    present: Bookmark,
    memory: Memory,
}

#[derive(Clone)]
pub struct Exercise {
    pub(super) attempt: Attempt,
    memory: Memory,
}

impl Exercise {
    pub fn new(drill: Arc<Drill>, seed: u64) -> Result<Self, FileError> {
        Ok(Self {
            attempt: Attempt::new(Arc::new(Plan::draw(drill, seed)?)),
            memory: Memory::default(),
        })
    }

    pub fn drill(&self) -> &Arc<Drill> {
        &self.attempt.plan.drill
    }

    pub fn engine(&self) -> &Engine {
        &self.attempt.engine
    }

    pub fn conduct(&self) -> &Conduct {
        &self.memory.conduct
    }

    pub fn is_over(&self) -> bool {
        self.attempt.is_over()
    }

    /// Does nothing once the drill is over.
    pub fn scan(&mut self) {
        if !self.is_over() {
            self.memory.running = true;
            self.attempt.scan();
        }
    }

    /// Refuses what is wrong for this drill at any time, whatever the state of the plant.
    pub fn check(&self, command: &Command) -> Result<(), String> {
        match command {
            Command::Diagnose(cause) => {
                super::load::find_cause(&self.drill().file, cause).map(drop)
            }
            plant if is_the_plants(plant) => super::cue::check_against(self.engine(), plant),
            _ => Ok(()),
        }
    }

    pub fn apply(&mut self, command: &Command, hand: Hand) -> Result<Change, String> {
        if hand == Hand::Trainee
            && usual_role(command) == Role::Instructor
            && !is_the_hosts(command)
        {
            return Err("that is for an instructor, not a trainee".to_owned());
        }
        match command {
            Command::Snapshot(name) => self.snapshot(name),
            Command::Restore(name) => self.restore(name),
            Command::Back(seconds) => Ok(self.back(*seconds)),
            Command::Retry => self.retry(),
            _ if self.is_over() && is_the_hosts(command) => Ok(Change::default()),
            Command::Note(_) => self.attempt.apply(command, hand),
            Command::Acknowledge(_) if self.is_over() => self.attempt.apply(command, hand),
            _ if self.is_over() => Err("the drill is over; `retry` starts it again".to_owned()),
            Command::Hint => self.hint(hand),
            _ => {
                let change = self.attempt.apply(command, hand)?;
                self.note_help(command, hand);
                Ok(change)
            }
        }
    }

    fn note_help(&mut self, command: &Command, hand: Hand) {
        let own_speed = self.drill().file.speed;
        let Memory {
            conduct, running, ..
        } = &mut self.memory;
        match (command, hand) {
            (Command::Pause, _) => {
                conduct.pauses += usize::from(std::mem::take(running) && hand == Hand::Trainee)
            }
            (Command::Speed(speed), Hand::Trainee) => conduct.slowed |= *speed < own_speed,
            (_, Hand::Instructor) => conduct.instructed |= !is_the_hosts(command),
            (_, Hand::Trainee) => {}
        }
    }

    fn hint(&mut self, hand: Hand) -> Result<Change, String> {
        let plan = self.attempt.plan.clone();
        let hint = plan
            .hints()
            .nth(self.memory.conduct.hints)
            .ok_or("there is no hint left to give")?;
        self.attempt.apply(&Command::Hint, hand)?;
        self.memory.conduct.hints += 1;
        let cost = number_text(plan.drill.file.hint_cost);
        Ok(Change::plain("", format!("{} (costs {cost})", hint.trim())))
    }

    fn retry(&mut self) -> Result<Change, String> {
        if self.engine().scans_done() <= 1 {
            return Err("the drill has not begun".to_owned());
        }
        self.memory.conduct.retries += 1;
        self.memory.running = false;
        Ok(self.go_to(&Bookmark {
            scans: 1,
            deeds: Vec::new(),
        }))
    }

    fn bookmark(&self) -> Bookmark {
        Bookmark {
            scans: self.engine().scans_done(),
            deeds: self.attempt.deeds.clone(),
        }
    }

    fn snapshot(&mut self, name: &str) -> Result<Change, String> {
        let (name, bookmark) = (name.to_lowercase(), Arc::new(self.bookmark()));
        let snapshots = &mut self.memory.snapshots;
        if snapshots.len() == MOST_SNAPSHOTS && !snapshots.contains_key(&name) {
            return Err(format!(
                "a run keeps at most {MOST_SNAPSHOTS} snapshots; use a name again"
            ));
        }
        snapshots.insert(name.clone(), bookmark);
        Ok(Change {
            new: name.clone(),
            ..Change::plain("", format!("snapshot {name}"))
        })
    }

    /// Each snapshot's name and plant time.
    pub(super) fn snapshots(&self) -> impl Iterator<Item = (String, f64)> {
        let scan_s = self.drill().twin.scan_s;
        self.memory
            .snapshots
            .iter()
            .map(move |(name, bookmark)| (name.clone(), (bookmark.scans - 1) as f64 * scan_s))
    }

    fn restore(&mut self, name: &str) -> Result<Change, String> {
        let snapshots = &self.memory.snapshots;
        let bookmark = snapshots
            .get(&name.to_lowercase())
            .cloned()
            .ok_or_else(|| unknown("snapshot", name, snapshots.keys()))?;
        self.memory.conduct.instructed = true;
        Ok(self.go_to(&bookmark))
    }

    fn back(&mut self, seconds: f64) -> Change {
        let mut bookmark = self.bookmark();
        let scans = bookmark
            .scans
            .saturating_sub(self.drill().twin.scan_at(seconds))
            .max(1);
        if scans < bookmark.scans {
            bookmark.scans = scans;
            bookmark.deeds.retain(|deed| deed.before_scan < scans);
            self.memory.conduct.instructed = true;
        }
        self.go_to(&bookmark)
    }

    fn go_to(&mut self, bookmark: &Bookmark) -> Change {
        let old = clock(self.engine().row_time_s());
        self.attempt = Attempt::replay(
            self.attempt.plan.clone(),
            &bookmark.deeds,
            bookmark.scans,
            |_| None,
        );
        Change::new("", "back:", old, clock(self.engine().row_time_s()))
    }

    pub(super) fn save(&self) -> Saved {
        Saved {
            present: self.bookmark(),
            memory: self.memory.clone(),
        }
    }

    pub(super) fn load(&mut self, saved: Saved) {
        self.go_to(&saved.present);
        self.memory = saved.memory;
    }

    /// The same upset, with what an instructor added to it, met by the reference solution.
    pub fn solved(&self) -> Self {
        let drill = self.drill();
        let mut player = Player::new(&drill.solution, drill.file.speed);
        self.same_upset(|attempt| player.act(attempt))
    }

    /// The same upset, met by nobody.
    pub fn neglected(&self) -> Self {
        self.same_upset(|_| None)
    }

    fn same_upset(&self, operator: impl FnMut(&Attempt) -> Option<Command>) -> Self {
        let staged: Vec<Deed> = self
            .attempt
            .deeds
            .iter()
            .filter(|deed| is_secret(&deed.command))
            .cloned()
            .collect();
        Self {
            attempt: Attempt::replay(self.attempt.plan.clone(), &staged, u64::MAX, operator),
            memory: Memory::default(),
        }
    }

    /// What the plant refused of the drill's events and of its solution.
    pub fn refusals(&self) -> impl Iterator<Item = &String> {
        self.attempt.refusals.iter()
    }

    /// The score as it stands. Until the end, only an instructor may see it.
    pub fn score(&self) -> Score {
        Score::of(&self.attempt, self.memory.conduct.hints)
    }

    /// Runs the drill twice more, for the reference solution and for doing nothing.
    pub fn debrief(&self) -> Debrief {
        let (solved, neglected) = rayon::join(|| self.solved(), || self.neglected());
        Debrief::new(self, &solved, &neglected)
    }
}

//! One pass through a drill. The plan and the deeds fix it, so going back is playing it again.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cue::{Cue, explain, is_secret, is_the_plants};
use super::load::{Plan, find_cause};
use super::meter::{Answer, Facts, Meter};
use super::objective::Mark;
use super::timeline::{Source, Timeline};
use crate::engine::{Change, Command, Engine, Event, EventKind, Visibility};
use crate::host::Happening;
use crate::record::{Detail, Kind};
use crate::twin::Quantity;

const MOST_DEEDS: usize = 10_000;
const MOST_SAMPLES: u64 = 600;
/// A guided drill ends this long on the clock after its last step, so that the step's effect is seen.
const CURTAIN_S: f64 = 3.0;

/// Who gives a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Hand {
    Trainee,
    Instructor,
}

/// An accepted command.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Deed {
    pub before_scan: u64,
    pub command: Command,
    pub hand: Hand,
}

#[derive(Clone)]
pub struct Pending {
    pub cue: Cue,
    is_repair: bool,
}

#[derive(Clone)]
pub struct Attempt {
    pub plan: Arc<Plan>,
    pub engine: Engine,
    pub facts: Facts,
    pub deeds: Vec<Deed>,
    /// In order of time.
    pub pending: Vec<Pending>,
    pub timeline: Timeline,
    /// Notes from the drill and the instructor, with their times.
    pub messages: Vec<(f64, String)>,
    /// By plot, one value every [`Self::sample_s`].
    pub traces: Vec<Vec<Option<f32>>>,
    /// For the journal, until the host takes them.
    pub happenings: Vec<Happening>,
    /// Each event and each step of the solution that the plant refused, with the reason.
    pub refusals: BTreeSet<String>,
    /// Why the model could go no further.
    pub stopped: Option<String>,
    meters: Vec<Meter>,
    /// The objective that a guided drill is waiting for.
    step: Option<usize>,
    end_s: f64,
}

impl Attempt {
    /// It has done its first scan, so that there is something to show.
    pub fn new(plan: Arc<Plan>) -> Self {
        let drill = &plan.drill;
        let mut attempt = Self {
            engine: plan.engine.clone(),
            facts: Facts::default(),
            deeds: Vec::new(),
            pending: Vec::new(),
            timeline: Timeline::default(),
            messages: Vec::new(),
            traces: vec![Vec::new(); drill.plots.len()],
            happenings: Vec::new(),
            refusals: BTreeSet::new(),
            stopped: None,
            meters: vec![Meter::default(); drill.objectives.len()],
            step: None,
            end_s: drill.end_s,
            plan: plan.clone(),
        };
        attempt.schedule(&plan.events, false);
        attempt.advance_step();
        attempt.scan();
        attempt
    }

    /// Plays `deeds` again up to `scans`. `operator` may add a trainee's command after each scan.
    pub fn replay(
        plan: Arc<Plan>,
        deeds: &[Deed],
        scans: u64,
        mut operator: impl FnMut(&Self) -> Option<Command>,
    ) -> Self {
        let mut attempt = Self::new(plan);
        let mut deeds = deeds.iter().peekable();
        loop {
            // A command that the plant's state refuses is left out, as it would be for a person.
            while let Some(deed) =
                deeds.next_if(|deed| deed.before_scan <= attempt.engine.scans_done())
            {
                let _ = attempt.apply(&deed.command, deed.hand);
            }
            attempt.happenings.clear();
            if attempt.is_over() || attempt.engine.scans_done() >= scans {
                return attempt;
            }
            if let Some(command) = operator(&attempt)
                && let Err(reason) = attempt.apply(&command, Hand::Trainee)
            {
                attempt
                    .refusals
                    .insert(format!("the solution's `{command}` was refused: {reason}"));
            }
            attempt.scan();
        }
    }

    pub fn is_over(&self) -> bool {
        self.stopped.is_some() || self.engine.scans_done() > self.engine.twin().scan_at(self.end_s)
    }

    pub fn step(&self) -> Option<usize> {
        self.step
    }

    fn scans_a_sample(&self) -> u64 {
        self.engine
            .twin()
            .scan_at(self.plan.drill.end_s)
            .div_ceil(MOST_SAMPLES)
            .max(1)
    }

    pub fn sample_s(&self) -> f64 {
        self.scans_a_sample() as f64 * self.engine.twin().scan_s
    }

    pub fn marks(&self) -> Vec<Mark> {
        let objectives = self.plan.drill.objectives.iter().zip(&self.meters);
        objectives
            .map(|(objective, meter)| meter.mark(objective, &self.engine, &self.facts))
            .collect()
    }

    /// A refused command changes nothing.
    pub fn apply(&mut self, command: &Command, hand: Hand) -> Result<Change, String> {
        if self.deeds.len() >= MOST_DEEDS && is_the_plants(command) {
            return Err(format!("an attempt takes at most {MOST_DEEDS} commands"));
        }
        let change = match command {
            Command::Diagnose(cause) => self.diagnose(cause)?,
            Command::Hint => Change::plain("", "asked for a hint"),
            plant if is_the_plants(plant) => self.apply_to_plant(plant)?,
            _ => Change::default(),
        };
        if self.deeds.len() < MOST_DEEDS {
            self.deeds.push(Deed {
                before_scan: self.engine.scans_done(),
                command: command.clone(),
                hand,
            });
        }
        if matches!(command, Command::Acknowledge(_)) && change.new.is_empty() {
            return Ok(change);
        }
        match (hand, command) {
            (Hand::Trainee, _) => self.credit(command, &change.subject),
            (Hand::Instructor, Command::Note(text)) => self
                .messages
                .push((self.engine.row_time_s(), format!("Instructor: {text}"))),
            (Hand::Instructor, Command::Clear(signal)) if signal.eq_ignore_ascii_case("all") => {
                self.pending
                    .retain(|pending| !is_secret(&pending.cue.command));
            }
            (Hand::Instructor, _) => {}
        }
        match hand {
            _ if is_secret(command) => {
                let text = explain(self.engine.twin(), command, &change);
                self.remember(Source::Fault, format!("{text} (by the instructor)"))
            }
            _ if change.text.is_empty() => {}
            Hand::Trainee => self.remember(Source::Action, change.text.clone()),
            Hand::Instructor => self.remember(Source::Instructor, change.text.clone()),
        }
        Ok(change)
    }

    fn apply_to_plant(&mut self, command: &Command) -> Result<Change, String> {
        let change = self
            .engine
            .apply(command, Visibility::Hidden)
            .map_err(|refusal| refusal.reason)?;
        let upsets = match command {
            Command::Fault(order) => order.when.is_none() && order.after_s == 0.0,
            other => matches!(other, Command::Disturb { .. }),
        };
        if upsets {
            self.facts.upset_s.get_or_insert(self.engine.time_s());
        }
        self.facts.alarms.update(&self.engine);
        Ok(change)
    }

    /// The answer is the same whether the cause is right or wrong.
    fn diagnose(&mut self, given: &str) -> Result<Change, String> {
        let plan = self.plan.clone();
        let cause = find_cause(&plan.drill.file, given)?;
        let is_guess = self.facts.upset_s.is_none();
        let earlier = self.facts.answer.as_ref();
        let repeats = earlier.is_some_and(|earlier| earlier.cause == *cause);
        let old = earlier.map_or("none".to_owned(), |earlier| earlier.cause.clone());
        if !repeats || earlier.is_some_and(|earlier| earlier.is_guess) {
            let is_right = plan.case.cause.as_ref() == Some(cause);
            let is_first = earlier.is_none_or(|earlier| repeats && earlier.is_first);
            self.facts.answer = Some(Answer {
                cause: cause.clone(),
                is_right,
                is_guess,
                is_first,
            });
            // There is one crew, and it goes where it was last sent.
            self.pending.retain(|pending| !pending.is_repair);
            if is_right && !is_guess {
                self.schedule(&plan.repair, true);
            }
        }
        Ok(Change {
            text: format!("named the cause: {cause}"),
            ..Change::new("", "", old, cause)
        })
    }

    fn credit(&mut self, command: &Command, subject: &str) {
        let objectives = self
            .plan
            .drill
            .objectives
            .iter()
            .zip(&mut self.meters)
            .enumerate();
        for (index, (objective, meter)) in objectives {
            if objective.guide.is_none() || self.step == Some(index) {
                meter.hear(objective, command, subject, self.engine.row_time_s());
            }
        }
        self.advance_step();
    }

    pub fn scan(&mut self) {
        self.fire_due_events();
        let mut events = Vec::new();
        self.stopped = self.engine.scan(&mut events).err().map(|stopped| stopped.0);
        if !events.is_empty() {
            self.facts.alarms.update(&self.engine);
        }
        events.into_iter().for_each(|event| self.take_event(event));
        let objectives = self
            .plan
            .drill
            .objectives
            .iter()
            .zip(&mut self.meters)
            .enumerate();
        for (index, (objective, meter)) in objectives {
            if objective.guide.is_none() || self.step == Some(index) {
                meter.scan(objective, &self.engine, &self.facts);
            }
        }
        self.advance_step();
        if self
            .engine
            .scans_done()
            .saturating_sub(1)
            .is_multiple_of(self.scans_a_sample())
        {
            for (trace, &quantity) in self.traces.iter_mut().zip(&self.plan.drill.plots) {
                let value = match quantity {
                    Quantity::Disturbance(index) => Some(self.engine.truth().disturbances[index]),
                    other => self.engine.reading(other).usable(),
                };
                trace.push(value.map(|value| value as f32));
            }
        }
    }

    fn fire_due_events(&mut self) {
        let engine = &self.engine;
        let due = self.pending.partition_point(|pending| {
            engine.twin().scan_at(pending.cue.time_s) <= engine.scans_done()
        });
        for Pending { cue, .. } in self.pending.drain(..due).collect::<Vec<_>>() {
            let (time_s, hidden) = (self.engine.time_s(), is_secret(&cue.command));
            let (source, text) = match &cue.command {
                Command::Note(text) => {
                    self.messages.push((time_s, text.clone()));
                    (Source::Message, text.clone())
                }
                command if hidden => (Source::Fault, command.to_string()),
                command => (Source::Plant, command.to_string()),
            };
            let detail = match self.apply_to_plant(&cue.command) {
                Ok(change) => {
                    let told = if hidden {
                        explain(self.engine.twin(), &cue.command, &change)
                    } else {
                        text.clone()
                    };
                    self.timeline.add(time_s, source, told);
                    Detail::from(change)
                }
                Err(reason) => {
                    self.refusals
                        .insert(format!("the event `{text}` was refused: {reason}"));
                    Detail {
                        reason: Some(format!("refused, {reason}")),
                        ..Detail::default()
                    }
                }
            };
            self.happenings.push(Happening {
                kind: Kind::Event,
                who: "drill",
                detail: Detail {
                    text,
                    hidden,
                    ..detail
                },
            });
        }
    }

    fn take_event(&mut self, event: Event) {
        let source = match event.kind {
            EventKind::Fault => Some(Source::Fault),
            EventKind::AlarmRaised | EventKind::Trip => Some(Source::Alarm),
            EventKind::Region | EventKind::Fallback | EventKind::AlarmCleared => {
                Some(Source::Plant)
            }
            EventKind::TransferReport | EventKind::AlarmUnshelved => None,
        };
        if event.kind == EventKind::Fault {
            self.facts.upset_s.get_or_insert(event.time_s);
        }
        self.facts.trips += usize::from(event.kind == EventKind::Trip);
        if let Some(source) = source {
            self.remember(source, event.text.clone());
        }
        self.happenings.push(event.into());
    }

    fn advance_step(&mut self) {
        let plan = self.plan.clone();
        let mut objectives = plan.drill.objectives.iter().zip(&self.meters);
        let step = objectives
            .position(|(objective, meter)| objective.guide.is_some() && meter.done_s.is_none());
        match (std::mem::replace(&mut self.step, step), step) {
            (before, Some(step)) if before != Some(step) => {
                self.schedule(&plan.step_events[step], false)
            }
            (Some(_), None) => {
                self.end_s = self
                    .end_s
                    .min(self.engine.time_s() + CURTAIN_S * plan.drill.file.speed)
            }
            _ => {}
        }
    }

    /// The cues' times count from now.
    fn schedule(&mut self, cues: &[Cue], is_repair: bool) {
        let now_s = self.engine.time_s();
        let cues = cues.iter().map(|cue| Cue {
            time_s: now_s + cue.time_s,
            ..cue.clone()
        });
        self.pending
            .extend(cues.map(|cue| Pending { cue, is_repair }));
        self.pending
            .sort_by(|a, b| a.cue.time_s.total_cmp(&b.cue.time_s));
    }

    fn remember(&mut self, source: Source, text: String) {
        self.timeline.add(self.engine.row_time_s(), source, text);
    }
}

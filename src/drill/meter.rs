//! Measures the objectives as the plant runs.

use super::objective::{Mark, Measure, Objective};
use crate::engine::alarms::AlarmStatus;
use crate::engine::{Command, Engine};
use crate::words::clock;

/// A cause that is right only after a wrong one earns this share.
const SECOND_THOUGHT_SHARE: f64 = 0.5;

/// What is known of an attempt besides the state of the plant.
#[derive(Debug, Clone, Default)]
pub struct Facts {
    /// When the first hidden event began to act.
    pub upset_s: Option<f64>,
    pub trips: usize,
    pub alarms: AlarmWatch,
    pub answer: Option<Answer>,
}

/// The latest cause that the trainee named.
#[derive(Debug, Clone)]
pub struct Answer {
    pub cause: String,
    pub is_right: bool,
    /// It was given before there was anything to see.
    pub is_guess: bool,
    pub is_first: bool,
}

/// How long alarms wait to be acknowledged.
#[derive(Debug, Clone, Default)]
pub struct AlarmWatch {
    statuses: Vec<AlarmStatus>,
    waiting_since_s: Vec<Option<f64>>,
    waited_s: f64,
    raised: usize,
}

impl AlarmWatch {
    /// Call it after each event and command, since only they change a status.
    pub fn update(&mut self, engine: &Engine) {
        let now_s = engine.row_time_s();
        self.statuses = engine
            .frame()
            .alarms
            .iter()
            .map(|alarm| alarm.status)
            .collect();
        self.waiting_since_s.resize(self.statuses.len(), None);
        for (status, since_s) in self.statuses.iter().zip(&mut self.waiting_since_s) {
            let waits = matches!(status, AlarmStatus::Unacknowledged | AlarmStatus::Returned);
            if waits && since_s.is_none() {
                *since_s = Some(now_s);
                self.raised += 1;
            } else if let Some(since_s) = since_s.take_if(|_| !waits) {
                self.waited_s += now_s - since_s;
            }
        }
    }

    pub fn any_waits(&self) -> bool {
        self.waiting_since_s.iter().any(Option::is_some)
    }

    pub fn is_active(&self, alarm: usize) -> bool {
        matches!(
            self.statuses.get(alarm),
            Some(AlarmStatus::Unacknowledged | AlarmStatus::Acknowledged)
        )
    }

    /// An alarm that still waits counts until now.
    fn mean_wait_s(&self, now_s: f64) -> Option<f64> {
        let waiting_s: f64 = self
            .waiting_since_s
            .iter()
            .flatten()
            .map(|since_s| now_s - since_s)
            .sum();
        (self.raised > 0).then(|| (self.waited_s + waiting_s) / self.raised as f64)
    }
}

/// The running measurement of one objective.
#[derive(Debug, Clone, Default)]
pub struct Meter {
    /// Time outside, or the planned amount of a total.
    sum: f64,
    /// For how long the condition has held (`reach`) or been broken (`recover`) without a pause.
    streak_s: f64,
    starting_rate: Option<f64>,
    last_broken_s: Option<f64>,
    pub done_s: Option<f64>,
}

impl Meter {
    pub fn scan(&mut self, objective: &Objective, engine: &Engine, facts: &Facts) {
        let (twin, now_s) = (engine.twin(), engine.row_time_s());
        if now_s < objective.from_s || self.done_s.is_some() {
            return;
        }
        let holds = objective
            .condition()
            .is_some_and(|condition| engine.panel().holds(twin, condition));
        let mut lasted = |goes_on: bool| {
            self.streak_s = if goes_on {
                self.streak_s + twin.scan_s
            } else {
                0.0
            };
            self.streak_s > objective.lasting_s
        };
        match objective.measure {
            Measure::Keep(_) if !holds => self.sum += twin.scan_s,
            Measure::Reach(_) => self.done_s = lasted(holds).then_some(now_s),
            Measure::Recover(_) if facts.upset_s.is_some() => {
                self.last_broken_s = lasted(!holds).then_some(now_s).or(self.last_broken_s);
            }
            Measure::Lost(total) => {
                let total = &twin.totals[total];
                let rate = self
                    .starting_rate
                    .get_or_insert_with(|| engine.reading(total.rate).value);
                self.sum += *rate * total.per_hour * twin.scan_s / 3600.0;
            }
            _ => {}
        }
    }

    /// `subject` is the name of the signal that the command gave by name or by tag.
    pub fn hear(&mut self, objective: &Objective, command: &Command, subject: &str, now_s: f64) {
        let Measure::Command(pattern) = &objective.measure else {
            return;
        };
        let text = command.to_string().to_lowercase();
        let mut words = text.split_whitespace();
        let fits = |wanted: &String| {
            words
                .next()
                .is_some_and(|word| ["*", word, subject].contains(&wanted.as_str()))
        };
        if self.done_s.is_none() && pattern.iter().all(fits) {
            self.done_s = Some(now_s);
        }
    }

    pub fn mark(&self, objective: &Objective, engine: &Engine, facts: &Facts) -> Mark {
        let (twin, now_s) = (engine.twin(), engine.row_time_s());
        let measured = |value: f64| {
            (
                Some(value),
                objective.amount_text(twin, value),
                objective.share(value),
            )
        };
        let told = |outcome: &str, share: f64| (None, outcome.to_owned(), share);
        let (value, outcome, share) = match objective.measure {
            Measure::Keep(_) => measured(self.sum),
            Measure::Trips => measured(facts.trips as f64),
            Measure::Used(total) => measured(engine.totals()[total]),
            Measure::Lost(total) => measured((self.sum - engine.totals()[total]).max(0.0)),
            Measure::Acknowledge => facts
                .alarms
                .mean_wait_s(now_s)
                .map_or(told("no alarm", 1.0), measured),
            Measure::Recover(_) => match self.last_broken_s.zip(facts.upset_s) {
                None => told("never lost", 1.0),
                Some((broken_s, _)) if broken_s == now_s => told("not back", 0.0),
                Some((broken_s, upset_s)) => measured(broken_s - upset_s),
            },
            Measure::Reach(_) | Measure::Command(_) => match self.done_s {
                None => told("not done", 0.0),
                Some(done_s) if objective.scale.is_some() => measured(done_s),
                Some(done_s) => (Some(done_s), format!("at {}", clock(done_s)), 1.0),
            },
            Measure::Diagnose => match &facts.answer {
                None => told("not named", 0.0),
                Some(answer) if !answer.is_right => told("wrong", 0.0),
                Some(answer) if answer.is_guess => told("a guess", 0.0),
                Some(answer) if answer.is_first => told("right", 1.0),
                Some(_) => told("right later", SECOND_THOUGHT_SHARE),
            },
        };
        Mark {
            title: objective.title.clone(),
            target: objective.target_text(twin),
            outcome,
            value,
            earned: share * objective.points,
            points: objective.points,
            essential: objective.essential,
        }
    }
}

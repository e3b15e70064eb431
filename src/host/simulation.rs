//! A twin with its scenario, as a session. Drills and shadow runs build on its pieces.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};

use super::protocol::Study;
use super::rules::is_the_hosts;
use super::session::{Actor, Happening, Progress, Session, StudyJob};
use crate::control::reading::Reading;
use crate::engine::outlook::Outlook;
use crate::engine::{
    Change, Command, Engine, Event, EventKind, Frame, Run, Truth, Visibility, load,
};
use crate::record::{Column, Detail, Kind, RunMode, Setup};
use crate::twin::{Quantity, Twin};
use crate::words::duration_text;

pub const MOST_CHOICES: usize = 8;
pub const MOST_COMMANDS_IN_A_CHOICE: usize = 16;
pub const LONGEST_STUDY_S: f64 = 6.0 * 3600.0;

#[derive(Clone)]
pub struct Simulation {
    pub run: Run,
    start: load::Setup,
    quantities: Arc<[Quantity]>,
    happenings: Vec<Happening>,
}

impl Simulation {
    pub fn new(twin: Arc<Twin>, start: load::Setup) -> Result<Self> {
        Self::from_run(start.start(&twin, Vec::new())?, start)
    }

    /// Does the first scan, so that there is something to show at time 0.
    pub fn from_run(run: Run, start: load::Setup) -> Result<Self> {
        let quantities = run
            .engine()
            .twin()
            .columns()
            .iter()
            .map(|column| column.quantity)
            .collect();
        let mut simulation = Self {
            run,
            start,
            quantities,
            happenings: Vec::new(),
        };
        match simulation.scan() {
            Progress::Ended(reason) => Err(anyhow!(reason)),
            Progress::Scanned | Progress::Waiting => Ok(simulation),
        }
    }

    /// The simulation that a journal's header describes, as it was at the start.
    pub fn from_header(setup: &Setup) -> Result<Self> {
        let twin = load::twin_from_yaml("the journal's twin", &setup.twin)?;
        let start = serde_json::from_value(setup.options.clone());
        Self::new(
            twin,
            start.context("the journal's header does not describe a simulation")?,
        )
    }

    fn fire_due_lines(&mut self) {
        while let Some(line) = self.run.due() {
            let detail = match self.run.apply(&line.command, line.visibility) {
                Ok(change) => Detail::from(change),
                Err(refusal) => Detail {
                    reason: Some(format!("refused, {refusal}")),
                    ..Detail::default()
                },
            };
            let hidden = line.visibility == Visibility::Hidden;
            let detail = Detail {
                text: line.command.to_string(),
                hidden,
                ..detail
            };
            self.happenings.push(Happening {
                kind: Kind::Event,
                who: "scenario",
                detail,
            });
        }
    }
}

impl Session for Simulation {
    fn setup(&self) -> Setup {
        let twin = self.run.engine().twin();
        Setup {
            mode: RunMode::Sim,
            twin_name: twin.name.clone(),
            seed: self.start.seed,
            scan_s: twin.scan_s,
            live: false,
            columns: columns_of(twin),
            options: serde_json::json!(self.start),
            twin: twin.to_yaml(),
        }
    }

    fn time_s(&self) -> f64 {
        self.run.engine().row_time_s()
    }

    fn apply(&mut self, command: &Command, actor: Actor) -> Result<Detail, String> {
        if is_the_hosts(command) {
            return Ok(Detail::default());
        }
        let visibility = if actor.covert {
            Visibility::Hidden
        } else {
            Visibility::Open
        };
        self.run
            .apply(command, visibility)
            .map(Detail::from)
            .map_err(|refusal| refusal.reason)
    }

    fn subject_of(&self, command: &Command) -> Option<String> {
        subject_of(self.run.engine().twin(), command)
    }

    fn scan(&mut self) -> Progress {
        self.fire_due_lines();
        let mut events = Vec::new();
        let outcome = self.run.scan(&mut events);
        self.happenings
            .extend(events.into_iter().map(Happening::from));
        outcome.map_or_else(|stopped| Progress::Ended(stopped.0), |()| Progress::Scanned)
    }

    fn take_happenings(&mut self) -> Vec<Happening> {
        std::mem::take(&mut self.happenings)
    }

    fn row(&self, row: &mut Vec<Reading>) {
        row.extend(
            self.quantities
                .iter()
                .map(|quantity| self.run.engine().reading(*quantity)),
        );
    }

    fn frame(&self) -> Frame {
        self.run.engine().frame()
    }

    fn truth(&self) -> Option<Truth> {
        Some(self.run.engine().truth())
    }

    fn study(&self, study: &Study) -> Result<StudyJob, String> {
        match study {
            Study::LookAhead { choices, horizon_s } => {
                look_ahead(self.run.engine().clone(), choices, *horizon_s)
            }
            Study::Hindsight { window_s } => {
                let past = self.run.hindsight(checked_length_s(*window_s)?);
                let or_why_not = |outcome: Result<Outlook, crate::engine::Refusal>| {
                    outcome.unwrap_or_else(|refusal| Outlook {
                        stopped: Some(refusal.reason),
                        ..Outlook::default()
                    })
                };
                Ok(Box::new(move || {
                    Ok(past
                        .under_each_scheme()
                        .into_iter()
                        .map(or_why_not)
                        .collect())
                }))
            }
        }
    }

    fn save(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        ciborium::into_writer(&self.run.save(), &mut bytes)?;
        Ok(bytes)
    }

    fn load(&mut self, saved: &[u8]) -> Result<()> {
        let twin = self.run.engine().twin().clone();
        self.run =
            Run::revive(twin, ciborium::from_reader(saved)?).map_err(|reason| anyhow!(reason))?;
        self.happenings.clear();
        Ok(())
    }
}

/// The twin's own columns, in the order of `Twin::columns`.
pub fn columns_of(twin: &Twin) -> Vec<Column> {
    let unit = |quantity| match quantity {
        Quantity::Manual(_) => String::new(),
        _ => twin
            .quantity_label(quantity)
            .map(|label| label.unit.clone())
            .unwrap_or_default(),
    };
    twin.columns()
        .into_iter()
        .map(|column| Column {
            unit: unit(column.quantity),
            name: column.name,
        })
        .collect()
}

/// The name of the signal that a command is about, if the twin has it.
pub fn subject_of(twin: &Twin, command: &Command) -> Option<String> {
    use Command::*;
    let given = match command {
        Mode { target, .. }
        | Setpoint { target, .. }
        | Output { target, .. }
        | Tune { target, .. }
        | Disturb { target, .. }
        | Clear(target)
        | Scheme {
            only_loop: Some(target),
            ..
        } => target,
        Fault(order) => &order.signal,
        _ => return None,
    };
    twin.find_signal(given)
        .ok()
        .map(|signal| twin.label(signal).name.clone())
}

/// A job that looks ahead from `engine` under each choice.
pub fn look_ahead(
    engine: Engine,
    choices: &[Vec<String>],
    horizon_s: f64,
) -> Result<StudyJob, String> {
    look_ahead_with(choices, horizon_s, move |commands, horizon_s| {
        engine
            .look_ahead(commands, horizon_s)
            .map_err(|refusal| refusal.reason)
    })
}

/// The same, where `fork` gives the outlook after some commands.
pub fn look_ahead_with(
    choices: &[Vec<String>],
    horizon_s: f64,
    fork: impl Fn(&[Command], f64) -> Result<Outlook, String> + Send + 'static,
) -> Result<StudyJob, String> {
    if choices.len() > MOST_CHOICES
        || choices
            .iter()
            .any(|choice| choice.len() > MOST_COMMANDS_IN_A_CHOICE)
    {
        return Err(format!(
            "a look-ahead has at most {MOST_CHOICES} choices of {MOST_COMMANDS_IN_A_CHOICE} commands"
        ));
    }
    let horizon_s = checked_length_s(horizon_s)?;
    let parse = |choice: &Vec<String>| choice.iter().map(|line| line.parse()).collect();
    let choices: Vec<Vec<Command>> = choices.iter().map(parse).collect::<Result<_, String>>()?;
    Ok(Box::new(move || {
        choices
            .iter()
            .map(|commands| fork(commands, horizon_s))
            .collect()
    }))
}

fn checked_length_s(length_s: f64) -> Result<f64, String> {
    if length_s > 0.0 && length_s <= LONGEST_STUDY_S {
        return Ok(length_s);
    }
    Err(format!(
        "a study spans more than 0s and at most {}",
        duration_text(LONGEST_STUDY_S)
    ))
}

impl From<Change> for Detail {
    fn from(change: Change) -> Self {
        let given = |text: String| (!text.is_empty()).then_some(text);
        let (signal, old, new) = (given(change.subject), given(change.old), given(change.new));
        Self {
            signal,
            old,
            new,
            ..Self::text(change.text)
        }
    }
}

impl From<Event> for Happening {
    fn from(event: Event) -> Self {
        use EventKind::{AlarmCleared, AlarmRaised, AlarmUnshelved, Trip};
        let is_alarm = matches!(
            event.kind,
            AlarmRaised | AlarmCleared | AlarmUnshelved | Trip
        );
        let signal = (!event.subject.is_empty()).then_some(event.subject);
        let detail = Detail {
            signal,
            hidden: event.hidden,
            ..Detail::text(event.text)
        };
        Self {
            kind: if is_alarm { Kind::Alarm } else { Kind::Event },
            who: "plant",
            detail,
        }
    }
}

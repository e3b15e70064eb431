//! What would happen, and what would have happened: forks of the run, for a worker to compute.

use std::collections::VecDeque;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::run::Applied;
use super::{Command, Engine, Field, Mode, Refusal, Stopped, Visibility};
use crate::twin::{Quantity, Signal, Twin};
use crate::words::number_text;

const MOST_POINTS: u64 = 300;
pub const LONGEST_HORIZON_SCANS: u64 = 200_000;

/// The course of a fork. Series have one value for each of `times_s`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Outlook {
    pub times_s: Vec<f64>,
    pub loops: Vec<LoopOutlook>,
    /// By actuator.
    pub commands: Vec<Vec<f64>>,
    /// By actuator: the distance that its command moved, in spans.
    pub travel_spans: Vec<f64>,
    /// What each of the twin's totals gained.
    pub totals: Vec<f64>,
    /// In order of time, the first crossing of each limit.
    pub crossings: Vec<Crossing>,
    /// Why it ends early.
    pub stopped: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct LoopOutlook {
    /// `None` where the reading is not good.
    pub pv: Vec<Option<f64>>,
    pub sp: Vec<f64>,
    /// The largest PV less SP, with its sign, over every scan.
    pub peak_deviation: f64,
    pub rms_deviation: f64,
    pub outside_limits_s: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Crossing {
    pub time_s: f64,
    /// `None` for a trip or a fall-back.
    pub measurement: Option<usize>,
    /// Such as `TIC-101 above 127 °C`.
    pub text: String,
}

impl Engine {
    /// A fork that knows only what the operator knows: no future noise and no hidden fault.
    pub fn expected(&self) -> Engine {
        let mut fork = self.clone();
        fork.state
            .field
            .keep_only_what_is_known(&self.twin, &self.state.panel);
        fork
    }

    /// The next `horizon_s` if these commands were given now; with none, if nothing were done.
    pub fn look_ahead(&self, commands: &[Command], horizon_s: f64) -> Result<Outlook, Refusal> {
        let mut fork = self.expected();
        for command in commands {
            fork.apply(command, Visibility::Open)?;
        }
        let end_scan =
            fork.scans_done() + self.twin.scan_at(horizon_s).clamp(1, LONGEST_HORIZON_SCANS);
        Ok(record(fork, &VecDeque::new(), end_scan))
    }

    /// Runs this fork for `horizon_s`, with `steer` adjusting its field before each scan.
    pub fn steered_outlook(mut self, horizon_s: f64, mut steer: impl FnMut(&mut Field)) -> Outlook {
        let scans = self.twin.scan_at(horizon_s).clamp(1, LONGEST_HORIZON_SCANS);
        let mut recorder = Recorder::new(&self, self.scans_done() + scans);
        let outcome = (0..scans).try_for_each(|_| {
            steer(&mut self.state.field);
            self.scan(&mut Vec::new()).map(|()| recorder.take(&self))
        });
        recorder.finish(&self, outcome)
    }
}

/// The recent past of a run, cut loose from it.
#[derive(Clone)]
pub struct Hindsight {
    pub(super) engine: Engine,
    pub(super) applied: Arc<VecDeque<Applied>>,
    pub(super) start_scan: u64,
    pub(super) end_scan: u64,
}

impl Hindsight {
    /// By scheme: how it would have done had it taken over, in automatic, at the start of the
    /// window, with the same setpoints, disturbances, faults and noise.
    pub fn under_each_scheme(mut self) -> Vec<Result<Outlook, Refusal>> {
        let reached = self
            .engine
            .replay(&self.applied, self.start_scan, |_| true, |_| ());
        let under = |name: &String| {
            reached
                .clone()
                .map_err(|stopped| Refusal::not_now(stopped.0))?;
            let mut fork = self.engine.clone();
            fork.apply(
                &Command::Scheme {
                    name: name.clone(),
                    only_loop: None,
                },
                Visibility::Open,
            )?;
            for actuator in &self.engine.twin.actuators {
                fork.apply(
                    &Command::Mode {
                        target: actuator.name.clone(),
                        mode: Mode::Auto,
                    },
                    Visibility::Open,
                )?;
            }
            Ok(record(fork, &self.applied, self.end_scan))
        };
        self.engine
            .twin
            .schemes
            .iter()
            .map(|scheme| under(&scheme.name))
            .collect()
    }
}

fn record(mut fork: Engine, applied: &VecDeque<Applied>, end_scan: u64) -> Outlook {
    let mut recorder = Recorder::new(&fork, end_scan);
    let same_for_all = |command: &Command| {
        use Command::{Clear, Disturb, Fault, Reset, Setpoint};
        matches!(
            command,
            Setpoint { .. } | Disturb { .. } | Fault(_) | Clear(_) | Reset(_)
        )
    };
    let outcome = fork.replay(applied, end_scan, same_for_all, |engine| {
        recorder.take(engine)
    });
    recorder.finish(&fork, outcome)
}

/// One limit of one measurement.
struct Limit {
    measurement: usize,
    value: f64,
    is_high: bool,
    was_beyond: bool,
}

impl Limit {
    fn all(fork: &Engine) -> Vec<Self> {
        let mut limits: Vec<Self> = Vec::new();
        for measurement in 0..fork.twin.measurements.len() {
            let sides = fork.twin.limits(Signal::Measurement(measurement));
            for (values, is_high) in sides.into_iter().zip([false, true]) {
                limits.extend(values.into_iter().map(|value| Self {
                    measurement,
                    value,
                    is_high,
                    was_beyond: false,
                }));
            }
        }
        for limit in &mut limits {
            limit.was_beyond = limit.is_beyond(fork);
        }
        limits
    }

    fn is_beyond(&self, engine: &Engine) -> bool {
        let reading = engine.panel().readings[self.measurement].usable();
        reading.is_some_and(|value| value != self.value && (value > self.value) == self.is_high)
    }

    fn text(&self, twin: &Twin) -> String {
        let label = twin.label(Signal::Measurement(self.measurement));
        let side = if self.is_high { "above" } else { "below" };
        let text = format!(
            "{} {side} {} {}",
            label.tag,
            number_text(self.value),
            label.unit
        );
        text.trim_end_matches(" -").to_owned()
    }
}

struct Recorder {
    outlook: Outlook,
    scans: u64,
    stride: u64,
    end_scan: u64,
    last_commands: Vec<f64>,
    limits: Vec<Limit>,
    was_tripped: Vec<bool>,
    had_fallen_back: bool,
    totals_before: Vec<f64>,
}

impl Recorder {
    fn new(fork: &Engine, end_scan: u64) -> Self {
        let twin = &fork.twin;
        Self {
            outlook: Outlook {
                loops: vec![LoopOutlook::default(); twin.loops.len()],
                commands: vec![Vec::new(); twin.actuators.len()],
                travel_spans: vec![0.0; twin.actuators.len()],
                ..Outlook::default()
            },
            scans: 0,
            stride: (end_scan - fork.scans_done()).div_ceil(MOST_POINTS).max(1),
            end_scan,
            last_commands: fork.panel().commands.clone(),
            limits: Limit::all(fork),
            was_tripped: (0..twin.interlocks.len())
                .map(|index| fork.state.interlocks.is_tripped(index))
                .collect(),
            had_fallen_back: fork.state.control.has_fallen_back(),
            totals_before: fork.totals().to_vec(),
        }
    }

    fn finish(self, fork: &Engine, outcome: Result<(), Stopped>) -> Outlook {
        let mut outlook = self.outlook;
        for item in &mut outlook.loops {
            item.rms_deviation = (item.rms_deviation / self.scans.max(1) as f64).sqrt();
        }
        let totals = fork.totals().iter().zip(self.totals_before);
        outlook.totals = totals.map(|(after, before)| after - before).collect();
        outlook.stopped = outcome.err().map(|stopped| stopped.0);
        outlook
    }

    fn take(&mut self, engine: &Engine) {
        let (twin, panel) = (&engine.twin, engine.panel());
        let plotted =
            self.scans.is_multiple_of(self.stride) || engine.scans_done() == self.end_scan;
        self.scans += 1;
        if plotted {
            self.outlook.times_s.push(panel.time_s);
        }
        for (index, item) in self.outlook.loops.iter_mut().enumerate() {
            let measurement = twin.loops[index].measurement;
            let deviation = engine
                .reading(Quantity::Error(index))
                .usable()
                .unwrap_or_default();
            if deviation.abs() > item.peak_deviation.abs() {
                item.peak_deviation = deviation;
            }
            item.rms_deviation += deviation * deviation;
            let mut own = self
                .limits
                .iter()
                .filter(|limit| limit.measurement == measurement);
            if own.any(|limit| limit.is_beyond(engine)) {
                item.outside_limits_s += twin.scan_s;
            }
            if plotted {
                item.pv.push(panel.readings[measurement].usable());
                item.sp.push(panel.setpoints[index]);
            }
        }
        for (index, &command) in panel.commands.iter().enumerate() {
            let last = std::mem::replace(&mut self.last_commands[index], command);
            self.outlook.travel_spans[index] +=
                (command - last).abs() / twin.actuators[index].span();
            if plotted {
                self.outlook.commands[index].push(command);
            }
        }
        self.note_crossings(engine);
    }

    fn note_crossings(&mut self, engine: &Engine) {
        let (twin, crossings) = (&engine.twin, &mut self.outlook.crossings);
        let mut note = |measurement: Option<usize>, text: String| {
            if !crossings.iter().any(|crossing| crossing.text == text) {
                crossings.push(Crossing {
                    time_s: engine.row_time_s(),
                    measurement,
                    text,
                });
            }
        };
        for limit in &mut self.limits {
            let is_beyond = limit.is_beyond(engine);
            if is_beyond && !limit.was_beyond {
                note(Some(limit.measurement), limit.text(twin));
            }
            limit.was_beyond = is_beyond;
        }
        for (index, was) in self.was_tripped.iter_mut().enumerate() {
            let is = engine.state.interlocks.is_tripped(index);
            if is && !*was {
                note(
                    None,
                    format!(
                        "{} {} trips",
                        twin.interlocks[index].tag, twin.interlocks[index].title
                    ),
                );
            }
            *was = is;
        }
        if !self.had_fallen_back && engine.state.control.has_fallen_back() {
            self.had_fallen_back = true;
            note(None, "falls back to legacy".to_owned());
        }
    }
}

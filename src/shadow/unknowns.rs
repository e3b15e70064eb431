//! The inputs of a twin that the plant does not report, and how the twin answers to each.

use serde::{Deserialize, Serialize};

use super::filter::{Filter, InputPrior, Motion};
use super::response::LagFit;
use crate::engine::{Field, Panel};
use crate::math::ramp::Ramp;
use crate::twin::{Signal, Twin};

/// How far a disturbance or an actuator that nobody reports may be from nominal at first contact,
/// and how far it wanders in an hour, in spans.
const FIRST_SIGMA_SPANS: f64 = 0.15;
const HOURLY_SIGMA_SPANS: f64 = 0.1;
const STEP_SIGMAS: f64 = 0.1;
/// No random source is believed to be further from its mean than this.
const MOST_SIGMAS: f64 = 4.0;
const LONGEST_RESPONSE_S: f64 = 6000.0;
const SHORTEST_RESPONSE_S: f64 = 400.0;
const LONGEST_SETTLING_S: f64 = 12_000.0;
const SETTLING_WINDOW_S: f64 = 600.0;
/// How far any reading may move in the window: to be settled, and to be settling at all.
const SETTLED_SPANS: f64 = 3e-4;
const RAMPING_SPANS: f64 = 3e-3;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Input {
    Actuator(usize),
    Disturbance(usize),
    Random(usize),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Unknown {
    pub input: Input,
    /// The value at a level of zero.
    pub nominal: f64,
    pub range: [f64; 2],
    pub prior: InputPrior,
}

impl Unknown {
    /// `pace_range` bounds the factor by which the evidence may change how fast it wanders.
    pub fn new(twin: &Twin, input: Input, nominal_commands: &[f64], pace_range: [f64; 2]) -> Self {
        let (nominal, range) = match input {
            Input::Actuator(index) => (nominal_commands[index], twin.actuators[index].range),
            Input::Disturbance(index) => (
                twin.disturbances[index].value,
                twin.disturbances[index].range,
            ),
            Input::Random(index) => {
                let (sigma, correlation_s) =
                    (twin.random[index].sigma, twin.random[index].correlation_s);
                let prior = InputPrior {
                    sigma,
                    motion: Motion::Reverting { correlation_s },
                };
                return Self {
                    input,
                    nominal: 0.0,
                    range: [-MOST_SIGMAS * sigma, MOST_SIGMAS * sigma],
                    prior,
                };
            }
        };
        let span = range[1] - range[0];
        let variance_per_s = (HOURLY_SIGMA_SPANS * span).powi(2) / 3600.0;
        let motion = Motion::Walking {
            variance_per_s,
            bounds: pace_range.map(|factor| factor * variance_per_s),
        };
        Self {
            input,
            nominal,
            range,
            prior: InputPrior {
                sigma: FIRST_SIGMA_SPANS * span,
                motion,
            },
        }
    }

    /// The twin's signal, unless this is one of its random sources.
    pub fn signal(&self) -> Option<Signal> {
        match self.input {
            Input::Actuator(index) => Some(Signal::Actuator(index)),
            Input::Disturbance(index) => Some(Signal::Disturbance(index)),
            Input::Random(_) => None,
        }
    }

    /// The nearest level that keeps the value in range.
    pub fn confine(&self, level: f64) -> f64 {
        level.clamp(self.range[0] - self.nominal, self.range[1] - self.nominal)
    }

    pub fn impose(&self, level: f64, field: &mut Field, panel: &mut Panel) {
        let value = self.nominal + level;
        match self.input {
            Input::Actuator(index) => panel.commands[index] = value,
            Input::Disturbance(index) => field.ordered[index] = Ramp::steady(value),
            Input::Random(index) => field.random[index] = value,
        }
    }
}

/// A copy of the process to experiment on, with no controller and its commands held.
#[derive(Clone, Serialize, Deserialize)]
pub struct Bench {
    pub field: Field,
    pub panel: Panel,
}

impl Bench {
    /// Runs for some scans with the unknown inputs held at `levels`, and reads the instruments.
    fn run(
        &mut self,
        twin: &Twin,
        unknowns: &[Unknown],
        levels: &[f64],
        scans: u64,
    ) -> Result<Vec<f64>, String> {
        for _ in 0..scans {
            for (unknown, &level) in unknowns.iter().zip(levels) {
                unknown.impose(level, &mut self.field, &mut self.panel);
            }
            self.field.measure(twin, &mut self.panel)?;
            self.field
                .advance(twin, &self.panel.commands, self.panel.time_s)?;
        }
        Ok((0..twin.measurements.len())
            .map(|index| self.field.clean_reading(index))
            .collect())
    }

    /// Runs until nothing moves any more. A model that keeps moving, as one with an integrator
    /// does, has no steady state to find, and is left where it was. Says whether it has settled.
    pub fn settle(
        &mut self,
        twin: &Twin,
        unknowns: &[Unknown],
        levels: &[f64],
    ) -> Result<bool, String> {
        let mut before = self.run(twin, unknowns, levels, 1)?;
        let (unsettled, mut largest_move) = (self.clone(), f64::INFINITY);
        for _ in 0..(LONGEST_SETTLING_S / SETTLING_WINDOW_S) as usize {
            let now = self.run(twin, unknowns, levels, twin.scan_at(SETTLING_WINDOW_S))?;
            let moves =
                (0..now.len()).map(|index| (now[index] - before[index]).abs() / span(twin, index));
            largest_move = moves.fold(0.0, f64::max);
            if largest_move <= SETTLED_SPANS {
                break;
            }
            before = now;
        }
        if largest_move > RAMPING_SPANS {
            *self = unsettled;
        }
        Ok(largest_move <= RAMPING_SPANS)
    }

    /// Steps each unknown input from `levels` and gives the filter the responses.
    pub fn identify(
        &self,
        twin: &Twin,
        unknowns: &[Unknown],
        levels: &[f64],
        filter: &mut Filter,
    ) -> Result<(), String> {
        let scans = response_scans(twin);
        let fit = LagFit::new(
            &scans
                .iter()
                .map(|&scan| scan as f64 * twin.scan_s)
                .collect::<Vec<_>>(),
        );
        // The undisturbed run is shared, and goes only as far as the slowest response needs.
        let (mut undisturbed, mut baseline) = (self.clone(), Vec::new());
        for (input, unknown) in unknowns.iter().enumerate() {
            let towards_the_middle =
                unknown.range[0] + unknown.range[1] - 2.0 * (unknown.nominal + levels[input]);
            let step = (STEP_SIGMAS * unknown.prior.sigma).copysign(towards_the_middle);
            let (mut stepped, mut moved) = (self.clone(), levels.to_vec());
            moved[input] += step;
            let mut rows: Vec<Vec<f64>> = Vec::new();
            for (row, &scan) in scans.iter().enumerate() {
                // The first reading is taken before the step has had any time to act.
                let more = row
                    .checked_sub(1)
                    .map_or(scan + 1, |last| scan - scans[last]);
                if baseline.len() == row {
                    baseline.push(undisturbed.run(twin, unknowns, levels, more)?);
                }
                let readings = stepped.run(twin, unknowns, &moved, more)?;
                rows.push(
                    readings
                        .iter()
                        .zip(&baseline[row])
                        .map(|(after, before)| (after - before) / step)
                        .collect(),
                );
                if scan as f64 * twin.scan_s >= SHORTEST_RESPONSE_S && has_ended(&rows) {
                    break;
                }
            }
            for output in 0..twin.measurements.len() {
                // A response that has ended keeps its last value.
                let held = rows.iter().chain(rows.last().into_iter().cycle());
                let response = held.take(scans.len()).map(|row| row[output]);
                filter.set_response(output, input, &fit.fit(response.collect()));
            }
        }
        Ok(())
    }
}

pub fn span(twin: &Twin, measurement: usize) -> f64 {
    let [low, high] = twin.measurements[measurement].range;
    high - low
}

/// The scans at which a response is sampled, each about a fifth later than the last.
fn response_scans(twin: &Twin) -> Vec<u64> {
    let last = twin.scan_at(LONGEST_RESPONSE_S).max(20);
    std::iter::successors(Some(1), |&scan| {
        (scan < last).then(|| scan + (scan / 5).max(1))
    })
    .collect()
}

/// Whether every output has answered as far as it will.
fn has_ended(rows: &[Vec<f64>]) -> bool {
    const ROWS: usize = 3;
    const SHARE_OF_PEAK: f64 = 2e-3;
    let [.., last] = rows else { return false };
    let has_ended = |output: usize| {
        let peak = rows
            .iter()
            .map(|row| row[output].abs())
            .fold(1e-9, f64::max);
        rows.iter()
            .rev()
            .take(ROWS)
            .all(|row| (row[output] - last[output]).abs() <= SHARE_OF_PEAK * peak)
    };
    rows.len() >= ROWS && last.iter().any(|value| *value != 0.0) && (0..last.len()).all(has_ended)
}

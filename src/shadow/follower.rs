//! Keeps a twin's process in step with a plant.
//!
//! The model runs on the plant's actuator values. What the plant does not report is estimated and
//! fed to the model too, so its state is always one that its own physics has reached.

use serde::{Deserialize, Serialize};

use super::filter::{Belief, Filter, OutputPrior, Residual};
use super::unknowns::{Bench, Input, Unknown, span};
use super::wiring::{Datum, Wiring};
use crate::control::reading::Quality;
use crate::engine::{Field, Panel};
use crate::math::ramp::Ramp;
use crate::twin::{Quantity, Twin};

/// Residuals are averaged for this long between corrections.
const CORRECTION_PERIOD_S: f64 = 5.0;
const PACE_RANGE: [f64; 2] = [0.01, 10.0];
const MOST_STARTING_PASSES: usize = 4;
/// The responses are taken again when the operating point has moved this far, but not too often.
const NEW_POINT_SPANS: f64 = 0.25;
const POINT_MEMORY_S: f64 = 300.0;
const SHORTEST_POINT_S: f64 = 900.0;
const NEW_POINT_DOUBT_SIGMAS: f64 = 0.5;
const LEAST_KEPT_GAIN: f64 = 0.1;
/// Between samples further apart than this, the actuators make moves that the twin never sees.
const SPARSE_S: f64 = 1.5 * CORRECTION_PERIOD_S;
const SPARSE_MISFIT_SPANS: f64 = 1e-3;
const NOISE_MEMORY_SAMPLES: f64 = 200.0;
const LEAST_NOISE_SPANS: f64 = 2e-4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Purpose {
    /// Stay with the plant whatever is wrong with the twin.
    Shadow,
    /// Allow for unknown inputs but no offsets, so that wrong parameters show.
    Fit,
}

/// A linked instrument.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Channel {
    slot: usize,
    measurement: usize,
    noise_variance: f64,
    /// The last two samples, while they come fast enough to show the noise.
    recent: Option<([f64; 2], f64)>,
    residual_sum: f64,
    residual_count: f64,
}

impl Channel {
    /// The second difference of white noise has six times its variance, and that of a trend none.
    fn learn_noise(&mut self, value: f64, time_s: f64, least: f64) {
        let close = self
            .recent
            .filter(|(_, then_s)| time_s - then_s < CORRECTION_PERIOD_S / 2.0);
        let [older, old] = close.map_or([value; 2], |(values, _)| values);
        if close.is_some() {
            let variance =
                ((value - 2.0 * old + older).powi(2) / 6.0).min(10.0 * self.noise_variance);
            self.noise_variance = (self.noise_variance
                + (variance - self.noise_variance) / NOISE_MEMORY_SAMPLES)
                .max(least);
        }
        self.recent = Some(([old, value], time_s));
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Follower {
    purpose: Purpose,
    wiring: Wiring,
    unknowns: Vec<Unknown>,
    channels: Vec<Channel>,
    /// The twin at its own steady state, from which every start is made.
    nominal: Bench,
    filter: Filter,
    corrected_s: f64,
    /// Commands, then disturbances: smoothed, and as they were when the responses were taken.
    point: Vec<f64>,
    identified_point: Vec<f64>,
    identified_s: f64,
    /// What the last scan's correction found; empty if it made none.
    #[serde(skip)]
    innovations: Vec<Residual>,
}

impl Follower {
    /// `field` and `panel` are those of a new engine without noise.
    pub fn new(
        twin: &Twin,
        wiring: &Wiring,
        purpose: Purpose,
        field: &Field,
        panel: &Panel,
    ) -> Self {
        let actuators =
            (0..twin.actuators.len()).filter(|&index| wiring.actuator_slot(index).is_none());
        let disturbances = wiring.estimated.iter().copied();
        let random = (0..twin.random.len()).filter(|&index| twin.random[index].sigma > 0.0);
        let inputs = disturbances
            .map(Input::Disturbance)
            .chain(actuators.map(Input::Actuator))
            .chain(random.map(Input::Random));
        let pace_range = if purpose == Purpose::Shadow {
            PACE_RANGE
        } else {
            [1.0; 2]
        };
        let unknowns: Vec<_> = inputs
            .map(|input| Unknown::new(twin, input, &panel.commands, pace_range))
            .collect();
        let channel = |(slot, measurement): (usize, usize)| {
            let item = &twin.measurements[measurement];
            let noise = item.noise + item.noise_percent / 100.0 * panel.truth[measurement].abs();
            let noise_variance = noise
                .max(LEAST_NOISE_SPANS * span(twin, measurement))
                .powi(2);
            Channel {
                slot,
                measurement,
                noise_variance,
                recent: None,
                residual_sum: 0.0,
                residual_count: 0.0,
            }
        };
        Self {
            purpose,
            wiring: wiring.clone(),
            channels: wiring.sensors(twin).into_iter().map(channel).collect(),
            nominal: Bench {
                field: field.clone(),
                panel: panel.clone(),
            },
            filter: new_filter(twin, &unknowns, purpose),
            unknowns,
            corrected_s: 0.0,
            point: Vec::new(),
            identified_point: Vec::new(),
            identified_s: 0.0,
            innovations: Vec::new(),
        }
    }

    /// Rebuilds what was left out of a checkpoint.
    pub fn revive(&mut self, twin: &Twin) -> Result<(), String> {
        self.nominal.field.model.revive(twin)
    }

    pub fn belief(&self) -> &Belief {
        &self.filter.belief
    }

    pub fn unknowns(&self) -> &[Unknown] {
        &self.unknowns
    }

    /// An unknown signal's value and its standard deviation. A random source of the same name is
    /// that signal's own scatter, so it counts too, converted by its effect on the instruments.
    pub fn estimate(&self, twin: &Twin, input: usize) -> (f64, f64) {
        let (unknown, belief) = (&self.unknowns[input], self.belief());
        let name = unknown.signal().map(|signal| twin.label(signal).name);
        let is_namesake = |other: &Unknown| match other.input {
            Input::Random(index) => Some(&twin.random[index].name) == name,
            _ => false,
        };
        let likeness = |other: usize| {
            let product = |output: usize| {
                belief.gain(output, input) * belief.gain(output, other) / span(twin, output).powi(2)
            };
            (0..twin.measurements.len()).map(product).sum::<f64>()
        };
        let namesake = self
            .unknowns
            .iter()
            .position(is_namesake)
            .filter(|_| likeness(input) > 0.0);
        let (other, factor) = namesake.map_or((input, 0.0), |other| {
            (other, likeness(other) / likeness(input))
        });
        let covariance = |first, second| self.filter.level_covariance(first, second);
        let variance = covariance(input, input)
            + factor * (2.0 * covariance(input, other) + factor * covariance(other, other));
        (
            unknown.nominal + unknown.confine(belief.level(input) + factor * belief.level(other)),
            variance.max(0.0).sqrt(),
        )
    }

    pub fn innovations(&self) -> &[Residual] {
        &self.innovations
    }

    pub fn nominal_field(&self) -> &Field {
        &self.nominal.field
    }

    /// Lets a sensor's offset take what it reads from now on, so that it misleads less.
    pub fn distrust(&mut self, twin: &Twin, measurement: usize, elapsed_s: f64) {
        const SPANS_AN_HOUR: f64 = 0.3;
        self.filter.loosen_offset(
            measurement,
            (SPANS_AN_HOUR * span(twin, measurement)).powi(2) * elapsed_s / 3600.0,
        );
    }

    /// Gives the process the steady state that best explains one sample. A large first estimate is
    /// refined from where it led, as the responses hold only nearby.
    pub fn start(&mut self, twin: &Twin, sample: &[Datum], time_s: f64) -> Result<Field, String> {
        const SMALL_SIGMAS: f64 = 0.2;
        let mut bench = self.nominal.clone();
        bench.panel.time_s = time_s;
        let mut identified_at = bench.clone();
        self.drive(twin, &mut bench.field, &mut bench.panel, sample);
        let mut levels = vec![0.0; self.unknowns.len()];
        for _ in 0..MOST_STARTING_PASSES {
            self.filter = new_filter(twin, &self.unknowns, self.purpose);
            identified_at.identify(twin, &self.unknowns, &levels, &mut self.filter)?;
            self.identified_point = point_of(&identified_at.panel);
            bench.settle(twin, &self.unknowns, &levels)?;
            levels
                .iter()
                .enumerate()
                .for_each(|(input, &level)| self.filter.belief.set_level(input, level));
            self.channels
                .iter_mut()
                .for_each(|channel| (channel.residual_sum, channel.residual_count) = (0.0, 0.0));
            self.compare(twin, &bench.field, sample, time_s);
            self.correct();
            let found = self.lasting_levels();
            let is_far = |input: usize| {
                (found[input] - levels[input]).abs()
                    > SMALL_SIGMAS * self.unknowns[input].prior.sigma
            };
            if !(0..found.len()).any(is_far) {
                break;
            }
            (levels, identified_at) = (found, bench.clone());
        }
        (self.point, self.identified_s, self.corrected_s) =
            (point_of(&bench.panel), time_s, time_s);
        Ok(bench.field)
    }

    /// One scan, up to and including the measurement: the panel then holds the twin's estimates
    /// and the plant's commands. The caller advances the field.
    pub fn follow(
        &mut self,
        twin: &Twin,
        field: &mut Field,
        panel: &mut Panel,
        sample: &[Datum],
    ) -> Result<(), String> {
        self.filter.belief.advance();
        self.innovations.clear();
        for (input, unknown) in self.unknowns.iter().enumerate() {
            unknown.impose(self.filter.belief.level(input), field, panel);
        }
        self.drive(twin, field, panel, sample);
        correct_readings(&self.filter.belief, field);
        field.measure(twin, panel)?;
        self.compare(twin, field, sample, panel.time_s);
        let elapsed_s = panel.time_s - self.corrected_s;
        // A controller would answer to the first samples of an average, which misleads a fit.
        let is_due =
            self.purpose == Purpose::Fit || elapsed_s > CORRECTION_PERIOD_S - twin.scan_s / 2.0;
        if is_due
            && self
                .channels
                .iter()
                .any(|channel| channel.residual_count > 0.0)
        {
            self.corrected_s = panel.time_s;
            if self.purpose == Purpose::Shadow && elapsed_s > SPARSE_S {
                for &Channel { measurement, .. } in &self.channels {
                    let misfit = SPARSE_MISFIT_SPANS * span(twin, measurement);
                    self.filter.expect_misfit(measurement, misfit * misfit);
                }
            }
            self.filter.age(elapsed_s);
            self.correct();
            if self.purpose == Purpose::Shadow {
                self.follow_operating_point(twin, field, panel, elapsed_s);
            }
        }
        Ok(())
    }

    /// Gives the process what the plant reports of its inputs. One that is not good stays as it was.
    pub fn drive(&self, twin: &Twin, field: &mut Field, panel: &mut Panel, sample: &[Datum]) {
        let within = |value: f64, [low, high]: [f64; 2]| value.clamp(low, high);
        for (&quantity, datum) in self.wiring.signals.iter().zip(sample) {
            match (quantity, datum.usable()) {
                (Quantity::Op(index), Some(value)) => {
                    panel.commands[index] = within(value, twin.actuators[index].range)
                }
                (Quantity::Position(index), Some(value)) => {
                    let position = within(value, twin.actuators[index].range);
                    if datum.fresh {
                        field.place_actuator(twin, index, position);
                    }
                    if !self.wiring.has(Quantity::Op(index)) {
                        panel.commands[index] = position;
                    }
                }
                (Quantity::Disturbance(index), Some(value)) => {
                    field.ordered[index] =
                        Ramp::steady(within(value, twin.disturbances[index].range));
                }
                _ => {}
            }
        }
    }

    fn compare(&mut self, twin: &Twin, field: &Field, sample: &[Datum], time_s: f64) {
        for channel in &mut self.channels {
            if let Datum {
                value: Some(value),
                quality: Quality::Good,
                fresh: true,
            } = sample[channel.slot]
            {
                let index = channel.measurement;
                channel.residual_sum += value - field.clean_reading(index) - field.offsets[index];
                channel.residual_count += 1.0;
                channel.learn_noise(
                    value,
                    time_s,
                    (LEAST_NOISE_SPANS * span(twin, index)).powi(2),
                );
            }
        }
    }

    fn correct(&mut self) {
        self.innovations.clear();
        for channel in self
            .channels
            .iter_mut()
            .filter(|channel| channel.residual_count > 0.0)
        {
            let (sum, count) = (
                std::mem::take(&mut channel.residual_sum),
                std::mem::take(&mut channel.residual_count),
            );
            self.innovations.push(Residual {
                output: channel.measurement,
                value: sum / count,
                variance: channel.noise_variance / count,
            });
        }
        self.filter.correct(&mut self.innovations);
        for (input, unknown) in self.unknowns.iter().enumerate() {
            self.filter
                .confine_level(input, unknown.confine(self.filter.belief.level(input)));
        }
        // Confining one level may have pushed another a little way out again.
        for (input, unknown) in self.unknowns.iter().enumerate() {
            self.filter
                .belief
                .set_level(input, unknown.confine(self.filter.belief.level(input)));
        }
    }

    /// The levels that the process would settle with: random sources return to zero.
    fn lasting_levels(&self) -> Vec<f64> {
        let level = |(input, unknown): (usize, &Unknown)| {
            unknown
                .signal()
                .map_or(0.0, |_| self.filter.belief.level(input))
        };
        self.unknowns.iter().enumerate().map(level).collect()
    }

    fn follow_operating_point(
        &mut self,
        twin: &Twin,
        field: &Field,
        panel: &Panel,
        elapsed_s: f64,
    ) {
        let share = (elapsed_s / POINT_MEMORY_S).min(1.0);
        for (smoothed, now) in self.point.iter_mut().zip(point_of(panel)) {
            *smoothed += share * (now - *smoothed);
        }
        let ranges = twin
            .actuators
            .iter()
            .map(|item| item.range)
            .chain(twin.disturbances.iter().map(|item| item.range));
        let mut moves = ranges.zip(self.point.iter().zip(&self.identified_point));
        if panel.time_s - self.identified_s < SHORTEST_POINT_S
            || !moves.any(|([low, high], (now, then))| {
                (now - then).abs() > NEW_POINT_SPANS * (high - low)
            })
        {
            return;
        }
        if let Some(filter) = self.filter_at_point(twin, field, panel) {
            self.filter = filter;
        }
        (self.identified_point, self.identified_s) = (self.point.clone(), panel.time_s);
    }

    /// The filter with the responses of the steady state at the smoothed point. Those of the
    /// present state would be spoilt by its transient, and by the scatter of the estimates.
    /// None if held commands lead the model astray; the old responses then serve on.
    fn filter_at_point(&self, twin: &Twin, field: &Field, panel: &Panel) -> Option<Filter> {
        let (commands, disturbances) = self.point.split_at(twin.actuators.len());
        let level = |unknown: &Unknown| match unknown.input {
            Input::Actuator(index) => commands[index] - unknown.nominal,
            Input::Disturbance(index) => disturbances[index] - unknown.nominal,
            Input::Random(_) => 0.0,
        };
        let levels: Vec<f64> = self.unknowns.iter().map(level).collect();
        let mut bench = Bench {
            field: field.clone(),
            panel: panel.clone(),
        };
        bench.panel.commands.copy_from_slice(commands);
        if bench.settle(twin, &self.unknowns, &levels) != Ok(true) {
            return None;
        }
        let mut filter = self.filter.clone();
        filter.doubt_levels(NEW_POINT_DOUBT_SIGMAS);
        bench
            .identify(twin, &self.unknowns, &levels, &mut filter)
            .ok()?;
        // An input that has lost its effect, as in a saturated model, could never be corrected back.
        let reach = |belief: &Belief, input: usize| {
            let outputs = self.channels.iter().map(|channel| channel.measurement);
            outputs
                .map(|output| belief.gain(output, input).abs() / span(twin, output))
                .fold(0.0, f64::max)
        };
        let is_heard = |(input, unknown): (usize, &Unknown)| {
            unknown.signal().is_none()
                || reach(&filter.belief, input) >= LEAST_KEPT_GAIN * reach(self.belief(), input)
        };
        self.unknowns
            .iter()
            .enumerate()
            .all(is_heard)
            .then_some(filter)
    }
}

/// Makes the field's instruments read what the plant's are believed to.
pub fn correct_readings(belief: &Belief, field: &mut Field) {
    for (output, offset) in field.offsets.iter_mut().enumerate() {
        *offset = belief.correction(output);
    }
}

fn point_of(panel: &Panel) -> Vec<f64> {
    [&panel.commands[..], &panel.disturbances].concat()
}

fn new_filter(twin: &Twin, unknowns: &[Unknown], purpose: Purpose) -> Filter {
    let output = |index: usize| {
        let variance = |spans: f64| (spans * span(twin, index)).powi(2);
        let first_misfit = variance(0.01);
        match purpose {
            Purpose::Shadow => OutputPrior {
                // Parameters that are 10 % off shift a reading by about this much.
                first_offset: variance(0.04),
                offset_per_s: variance(5e-4) / 3600.0,
                first_misfit,
                misfit: [variance(5e-4), variance(0.1)],
            },
            Purpose::Fit => OutputPrior {
                first_offset: 0.0,
                offset_per_s: 0.0,
                first_misfit,
                misfit: [variance(1e-4); 2],
            },
        }
    };
    let inputs: Vec<_> = unknowns.iter().map(|unknown| unknown.prior).collect();
    Filter::new(
        &inputs,
        &(0..twin.measurements.len()).map(output).collect::<Vec<_>>(),
        twin.scan_s,
    )
}

//! A twin's linear model, and the controller's view of it through actuators and sensors.

use nalgebra::DMatrix;

use crate::control::model::{Input, Model, Output, Wander};
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::math::eigen::eigenvalues;
use crate::math::sampled::{Sampled, Tap};
use crate::math::state_space::StateSpace;
use crate::plants::Sensed;
use crate::twin::Twin;

/// The default limit on a command's speed, in spans a second. It keeps every transfer bumpless.
const FASTEST_SPANS_PER_S: f64 = 0.008;

/// An actuator holds a loop in the long run if it has this share of the strongest one's effect.
const LASTING_SHARE: f64 = 0.02;

/// A mode slower than this, per second, counts as an integrator.
const INTEGRATING_PER_S: f64 = 1e-9;

/// The physics about the twin's nominal point, in continuous time and in deviations.
#[derive(Debug, Clone)]
pub struct Linearisation {
    /// One input a tap, one output a measurement.
    pub system: StateSpace,
    /// Inputs are counted through the actuators, then the random sources.
    pub taps: Vec<Tap>,
    pub commands: Vec<f64>,
    pub outputs: Vec<f64>,
}

impl Linearisation {
    pub fn of(twin: &Twin) -> Result<Self, FileError> {
        let plant =
            crate::plants::find(&twin.model).map_err(|reason| twin.error(&["model"], reason))?;
        plant.linearise(twin)
    }

    /// For a system whose inputs are the actuators and then the random sources, with no dead time.
    pub fn undelayed(system: StateSpace, commands: Vec<f64>, outputs: Vec<f64>) -> Self {
        let taps = (0..system.inputs())
            .map(|input| Tap {
                input,
                delay_s: 0.0,
            })
            .collect();
        Self {
            system,
            taps,
            commands,
            outputs,
        }
    }

    /// The system from the actuators to the measurements, with its dead times left out.
    pub fn without_delays(&self) -> StateSpace {
        let merge = DMatrix::from_fn(self.taps.len(), self.commands.len(), |tap, input| {
            f64::from(self.taps[tap].input == input)
        });
        StateSpace {
            b: &self.system.b * &merge,
            d: &self.system.d * merge,
            ..self.system.clone()
        }
    }

    /// Which way and how strongly each actuator drives each measurement in the end.
    ///
    /// For a stable plant this is the static gain. Otherwise it is the transfer function just
    /// right of the fastest-growing pole, where it has the sign of the runaway.
    pub fn lasting_effect(&self) -> DMatrix<f64> {
        self.effect_within(1.0 / INTEGRATING_PER_S)
    }

    /// The same for a limited time. An integrator's effect is then its slope times `time_s`.
    pub fn effect_within(&self, time_s: f64) -> DMatrix<f64> {
        let mut system = self.without_delays();
        let growth = eigenvalues(&system.a)
            .and_then(|poles| Some(poles.last()?.re))
            .unwrap_or(0.0);
        system.a -= DMatrix::identity(system.states(), system.states())
            * (1.0 / time_s + 2.0 * growth.max(0.0));
        system.static_gain().unwrap_or(system.d)
    }

    /// Roughly how long the loops take to answer: the slowest time constant plus lags and delays.
    pub fn response_time_s(&self, twin: &Twin) -> f64 {
        let longest = |times: &mut dyn Iterator<Item = f64>| times.fold(0.0, f64::max);
        let poles = eigenvalues(&self.system.a).unwrap_or_default();
        let rates = poles
            .iter()
            .map(|pole| pole.re.abs())
            .filter(|&rate| rate > 100.0 * INTEGRATING_PER_S);
        let total = longest(&mut rates.map(f64::recip))
            + longest(&mut twin.actuators.iter().map(|actuator| actuator.lag_s))
            + longest(
                &mut twin
                    .measurements
                    .iter()
                    .map(|measurement| measurement.lag_s),
            )
            + self.dead_time_s(twin);
        total.max(20.0 * twin.scan_s)
    }

    /// The longest dead time from an actuator to a reading.
    pub fn dead_time_s(&self, twin: &Twin) -> f64 {
        let taps = self
            .taps
            .iter()
            .filter(|tap| tap.input < self.commands.len());
        let at_sensors = twin
            .measurements
            .iter()
            .map(|measurement| measurement.delay_s)
            .fold(0.0, f64::max);
        taps.map(|tap| tap.delay_s).fold(0.0, f64::max) + at_sensors
    }

    /// The model from commands to these measurements' readings, with default noise figures.
    pub fn model(&self, twin: &Twin, measurements: &[usize]) -> Result<Model, String> {
        let system = StateSpace {
            c: self.system.c.select_rows(measurements),
            d: self.system.d.select_rows(measurements),
            ..self.system.clone()
        };
        let mut plant = Sampled {
            system: system
                .discretise(twin.scan_s)
                .ok_or("the model overflows within one scan")?,
            step_s: twin.scan_s,
            inputs: self.commands.len() + twin.random.len(),
            taps: self.taps.clone(),
            output_delays_s: measurements
                .iter()
                .map(|&index| twin.measurements[index].delay_s)
                .collect(),
        };
        let sources = twin
            .random
            .iter()
            .enumerate()
            .filter(|(_, source)| source.sigma > 0.0);
        let wanders = sources.map(|(index, source)| Wander {
            source: index,
            state: plant.internalise(self.commands.len() + index, source.correlation_s),
            sigma: source.sigma,
            tau_s: source.correlation_s,
        });
        let wanders = wanders.collect();
        let mut plant = plant.with_first_inputs(self.commands.len());
        for (input, actuator) in twin.actuators.iter().enumerate() {
            plant.lag_input(input, actuator.lag_s);
        }
        for (output, &index) in measurements.iter().enumerate() {
            plant.lag_output(output, twin.measurements[index].lag_s);
        }
        let inputs = twin
            .actuators
            .iter()
            .zip(&self.commands)
            .map(|(actuator, &nominal)| Input {
                nominal,
                min: actuator.range[0],
                max: actuator.range[1],
                rate_per_s: actuator
                    .rate_per_s
                    .unwrap_or(f64::INFINITY)
                    .min(FASTEST_SPANS_PER_S * actuator.span()),
            });
        let outputs = measurements
            .iter()
            .map(|&index| self.output(twin, index))
            .collect();
        Ok(Model {
            plant,
            inputs: inputs.collect(),
            outputs,
            wanders,
        })
    }

    /// A measurement with its instrument's noise, and a drift of a tenth of its scale an hour.
    pub fn output(&self, twin: &Twin, index: usize) -> Output {
        let (measurement, nominal) = (&twin.measurements[index], self.outputs[index]);
        let span = measurement.range[1] - measurement.range[0];
        let noise = measurement
            .noise
            .hypot(measurement.noise_percent / 100.0 * nominal);
        Output {
            nominal,
            noise: noise.max(1e-3 * span),
            drift_per_hour: 0.1 * span,
        }
    }
}

/// The measurements that a multivariable scheme reads: each loop's first, then any others.
#[derive(Debug)]
pub(super) struct Wiring {
    pub measurements: Vec<usize>,
    /// For each loop, those of its actuators that can hold it at a setpoint.
    holders: Vec<Vec<usize>>,
}

/// One scan's readings and setpoints in the order of a [`Wiring`].
#[derive(Debug, Clone, Default)]
pub(super) struct Gathered {
    pub readings: Vec<Option<f64>>,
    pub setpoints: Vec<Option<f64>>,
}

impl Wiring {
    pub fn new(
        twin: &Twin,
        linear: &Linearisation,
        others: impl IntoIterator<Item = usize>,
    ) -> Self {
        let mut measurements: Vec<usize> = twin.loops.iter().map(|item| item.measurement).collect();
        for other in others {
            if !measurements.contains(&other) {
                measurements.push(other);
            }
        }
        let effects = linear.lasting_effect();
        let holders = twin.loops.iter().map(|item| {
            let effect = |&actuator: &usize| {
                effects[(item.measurement, actuator)].abs() * twin.actuators[actuator].span()
            };
            let strongest = item.actuators.iter().map(effect).fold(0.0, f64::max);
            item.actuators
                .iter()
                .copied()
                .filter(|actuator| effect(actuator) >= LASTING_SHARE * strongest)
                .collect()
        });
        Self {
            measurements,
            holders: holders.collect(),
        }
    }

    /// The place of a measurement that is wired.
    pub fn place(&self, measurement: usize) -> usize {
        self.measurements
            .iter()
            .position(|&wired| wired == measurement)
            .unwrap_or_default()
    }

    /// A loop whose own actuators are all taken gives up its setpoint. Chasing it through the
    /// side effects of the others would only drive those to their limits.
    pub fn gather(&self, sensed: &Sensed<'_>, ports: &[Port], into: &mut Gathered) {
        into.readings.clear();
        into.readings.extend(
            self.measurements
                .iter()
                .map(|&index| sensed.readings[index].usable()),
        );
        into.setpoints.clear();
        let loops = self.holders.iter().zip(sensed.setpoints);
        into.setpoints.extend(loops.map(|(holders, &setpoint)| {
            holders
                .iter()
                .any(|&actuator| ports[actuator].free)
                .then_some(setpoint)
        }));
        into.setpoints.resize(self.measurements.len(), None);
    }
}

//! Measurements, loops, actuators and disturbances.

use serde::{Deserialize, Serialize};

use super::{Quantity, Twin, find};
use crate::input::yaml::FileError;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Signal {
    Measurement(usize),
    Actuator(usize),
    Disturbance(usize),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// An instrument, with lag, delay, noise, faults and a bad-quality alarm.
    #[default]
    Sensor,
    /// Worked out by the plant's soft sensor from the instruments.
    Estimate,
    /// A figure of the model, shown as it is, such as heat lost to the air.
    Calculated,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measurement {
    #[serde(skip)]
    pub name: String,
    pub tag: String,
    pub title: String,
    pub unit: String,
    /// The scale of the instrument.
    pub range: [f64; 2],
    /// The band of normal operation.
    pub limits: Option<[f64; 2]>,
    #[serde(default = "one_decimal")]
    pub decimals: usize,
    #[serde(default)]
    pub source: Source,
    #[serde(default)]
    pub lag_s: f64,
    #[serde(default)]
    pub delay_s: f64,
    /// The standard deviation of each sample, in the signal's unit.
    #[serde(default)]
    pub noise: f64,
    /// The same as a percentage of the value.
    #[serde(default)]
    pub noise_percent: f64,
    pub frozen: Option<FrozenCheck>,
}

/// A reading is doubted when it has not changed in its last digit for `after_s` although it should
/// have: because it is noisy, or because a related measurement has moved.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FrozenCheck {
    pub after_s: f64,
    pub witness: Option<String>,
    /// How far the witness must move, in its own unit.
    #[serde(default)]
    pub witness_moves: f64,
    #[serde(skip)]
    pub witness_index: Option<usize>,
}

/// A loop has the name of the measurement that it controls.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Loop {
    #[serde(skip)]
    pub name: String,
    pub setpoint: f64,
    pub setpoint_range: [f64; 2],
    /// The fastest that the working setpoint follows a new one.
    pub ramp_per_s: Option<f64>,
    /// The actuators that go to manual with the loop, its usual output first.
    #[serde(rename = "actuators")]
    pub actuator_names: Vec<String>,
    pub cascade: Option<Cascade>,
    #[serde(skip)]
    pub measurement: usize,
    #[serde(skip)]
    pub actuators: Vec<usize>,
}

/// In CAS the setpoint is `bias + gain · source`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cascade {
    pub source: String,
    pub gain: f64,
    #[serde(default)]
    pub bias: f64,
    #[serde(skip)]
    pub quantity: Quantity,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Actuator {
    #[serde(skip)]
    pub name: String,
    pub tag: String,
    pub title: String,
    pub unit: String,
    pub range: [f64; 2],
    #[serde(default = "one_decimal")]
    pub decimals: usize,
    pub rate_per_s: Option<f64>,
    #[serde(default)]
    pub lag_s: f64,
    /// The loop that lists it. One that no loop lists goes with the first loop's scheme.
    #[serde(skip)]
    pub owner: Option<usize>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Disturbance {
    #[serde(skip)]
    pub name: String,
    pub tag: String,
    pub title: String,
    pub unit: String,
    pub range: [f64; 2],
    pub value: f64,
    #[serde(default = "one_decimal")]
    pub decimals: usize,
    /// Whether the plant has an instrument for it. If not, controllers are given `value` always.
    #[serde(default)]
    pub measured: bool,
    /// Whether shadow mode estimates it when the link does not read it. If not, `value` is assumed.
    #[serde(default)]
    pub estimated: bool,
}

/// A first-order Gauss–Markov process that the model uses as it sees fit.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RandomSource {
    #[serde(skip)]
    pub name: String,
    pub sigma: f64,
    pub correlation_s: f64,
    #[serde(default)]
    pub about: String,
}

/// What every kind of signal has.
#[derive(Debug, Clone, Copy)]
pub struct Label<'a> {
    pub name: &'a String,
    pub tag: &'a String,
    pub title: &'a String,
    pub unit: &'a String,
    pub range: [f64; 2],
    pub decimals: usize,
}

fn one_decimal() -> usize {
    1
}

macro_rules! label {
    ($item:expr) => {{
        let item = &$item;
        Label {
            name: &item.name,
            tag: &item.tag,
            title: &item.title,
            unit: &item.unit,
            range: item.range,
            decimals: item.decimals,
        }
    }};
}

impl Label<'_> {
    pub fn span(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    /// A value with its unit, as the screen shows it.
    pub fn text(&self, value: f64) -> String {
        let unit = if self.unit == "-" { "" } else { self.unit };
        format!("{value:.*} {unit}", self.decimals)
            .trim_end()
            .to_owned()
    }
}

impl Actuator {
    pub fn span(&self) -> f64 {
        self.range[1] - self.range[0]
    }
}

impl Twin {
    pub fn signals(&self) -> impl Iterator<Item = Signal> + Clone + use<> {
        (0..self.measurements.len())
            .map(Signal::Measurement)
            .chain((0..self.actuators.len()).map(Signal::Actuator))
            .chain((0..self.disturbances.len()).map(Signal::Disturbance))
    }

    pub fn label(&self, signal: Signal) -> Label<'_> {
        match signal {
            Signal::Measurement(index) => label!(self.measurements[index]),
            Signal::Actuator(index) => label!(self.actuators[index]),
            Signal::Disturbance(index) => label!(self.disturbances[index]),
        }
    }

    /// Finds a signal of any kind by name or tag, in any letter case.
    pub fn find_signal(&self, name: &str) -> Result<Signal, String> {
        let signals: Vec<Signal> = self.signals().collect();
        let labels = signals.iter().map(|&signal| self.label(signal));
        find("signal", name, labels.map(|label| (label.name, label.tag)))
            .map(|index| signals[index])
    }

    /// The loop that controls a measurement.
    pub fn loop_of(&self, measurement: usize) -> Option<usize> {
        self.loops
            .iter()
            .position(|item| item.measurement == measurement)
    }

    /// Turns the names that signals give of each other into indices.
    pub(super) fn link_signals(&mut self) -> Result<(), FileError> {
        for index in 0..self.loops.len() {
            self.link_loop(index)?;
        }
        for index in 0..self.loops.len() {
            let Some(mut cascade) = self.loops[index].cascade.take() else {
                continue;
            };
            let key = ["loops", &self.loops[index].name, "cascade", "source"];
            cascade.quantity = self
                .find_quantity(&cascade.source)
                .map_err(|reason| self.error(&key, reason))?;
            self.loops[index].cascade = Some(cascade);
        }
        for index in 0..self.measurements.len() {
            let Some(mut check) = self.measurements[index].frozen.take() else {
                continue;
            };
            let key = [
                "measurements",
                &self.measurements[index].name,
                "frozen",
                "witness",
            ];
            let witness = check
                .witness
                .as_deref()
                .map(|name| self.find_measurement(name));
            check.witness_index = witness
                .transpose()
                .map_err(|reason| self.error(&key, reason))?;
            self.measurements[index].frozen = Some(check);
        }
        for index in 0..self.totals.len() {
            let total = &self.totals[index];
            let found = self.find_signal(&total.of);
            self.totals[index].rate =
                match found.map_err(|reason| self.error(&["totals", &total.name, "of"], reason))? {
                    Signal::Measurement(measurement) => Quantity::True(measurement),
                    Signal::Actuator(actuator) => Quantity::Position(actuator),
                    Signal::Disturbance(disturbance) => Quantity::Disturbance(disturbance),
                };
        }
        Ok(())
    }

    fn link_loop(&mut self, index: usize) -> Result<(), FileError> {
        let name = self.loops[index].name.clone();
        self.loops[index].measurement = self.find_measurement(&name).map_err(|reason| {
            self.error(
                &["loops", &name],
                format!("a loop is named for its measurement: {reason}"),
            )
        })?;
        let key = ["loops", &name, "actuators"];
        for actuator_name in self.loops[index].actuator_names.clone() {
            let actuator = self
                .find_actuator(&actuator_name)
                .map_err(|reason| self.error(&key, reason))?;
            if let Some(other) = self.actuators[actuator].owner.replace(index) {
                let other = &self.loops[other].name;
                return Err(self.error(
                    &key,
                    format!("`{actuator_name}` already belongs to the loop `{other}`"),
                ));
            }
            self.loops[index].actuators.push(actuator);
        }
        if self.loops[index].actuators.is_empty() {
            return Err(self.error(&key, "a loop needs an actuator"));
        }
        Ok(())
    }
}

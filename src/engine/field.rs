//! Everything outside the control room: the process, its actuators and sensors, and what upsets them.

use serde::{Deserialize, Serialize};

use super::actuator::Drive;
use super::faults::Faults;
use super::panel::Panel;
use super::sensor::Sensor;
use super::supposed::Supposed;
use crate::control::reading::{Quality, Reading};
use crate::input::yaml::FileError;
use crate::math::noise::{GaussMarkov, WhiteNoise};
use crate::math::ramp::Ramp;
use crate::plants::{Inputs, Model, OperatingPoint, Settled};
use crate::twin::{Signal, Source, Twin};

/// It runs without any scheme: [`Self::measure`], then [`Self::advance`], once a scan.
#[derive(Clone, Serialize, Deserialize)]
pub struct Field {
    pub model: Box<dyn Model>,
    /// The disturbances as ordered, before faults.
    pub ordered: Vec<Ramp>,
    /// The present value of each random source.
    pub random: Vec<f64>,
    /// Added to each reading, so that a fork can go on from where the instruments stand.
    pub offsets: Vec<f64>,
    /// Without noise, sensors are exact and the random sources decay to their mean.
    pub noise: bool,
    pub(super) faults: Faults,
    pub(super) disturbances: Vec<f64>,
    pub(super) delivered: Vec<f64>,
    mean_delivered: Vec<f64>,
    drives: Vec<Drive>,
    sensors: Vec<Sensor>,
    sources: Vec<GaussMarkov>,
    /// From the first hidden upset of the process on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) supposed: Option<Box<Supposed>>,
}

impl Field {
    /// Fills `panel` with the steady readings.
    pub(super) fn new(
        twin: &Twin,
        Settled { model, commands }: Settled,
        point: &OperatingPoint,
        seed: u64,
        noise: bool,
        panel: &mut Panel,
    ) -> Result<Self, FileError> {
        let sources = twin.random.iter().map(|source| {
            let noise = WhiteNoise::new(seed, &format!("random {}", source.name));
            GaussMarkov::new(noise, source.sigma, source.correlation_s, twin.scan_s)
        });
        let drives = twin
            .actuators
            .iter()
            .zip(&commands)
            .map(|(item, &at)| Drive::new(item, at, twin.scan_s));
        let mut field = Self {
            model,
            ordered: point
                .disturbances
                .iter()
                .map(|&value| Ramp::steady(value))
                .collect(),
            random: vec![0.0; twin.random.len()],
            offsets: vec![0.0; twin.measurements.len()],
            noise,
            faults: Faults::default(),
            disturbances: point.disturbances.clone(),
            delivered: commands.clone(),
            mean_delivered: commands.clone(),
            drives: drives.collect(),
            sensors: Vec::new(),
            sources: sources.collect(),
            supposed: None,
        };
        field
            .read_truth(twin, panel)
            .map_err(|reason| twin.error(&["parameters"], format!("no steady start: {reason}")))?;
        for (index, item) in twin.measurements.iter().enumerate() {
            field
                .sensors
                .push(Sensor::new(item, panel.truth[index], twin.scan_s, seed));
            panel.readings[index] = Reading::good(panel.truth[index]);
        }
        Ok(field)
    }

    pub(super) fn revive(&mut self, twin: &Twin) -> Result<(), String> {
        self.faults.revive(twin)?;
        if let Some(supposed) = &mut self.supposed {
            supposed.model.revive(twin)?;
        }
        self.model.revive(twin)
    }

    /// What acts on the model at this moment.
    pub fn inputs(&self) -> Inputs<'_> {
        Inputs {
            actuators: &self.delivered,
            disturbances: &self.disturbances,
            random: &self.random,
        }
    }

    /// What an instrument read in the last scan, without noise, offset or fault.
    pub fn clean_reading(&self, measurement: usize) -> f64 {
        self.sensors[measurement].clean
    }

    /// Puts an actuator where a real plant's position feedback says that it is.
    pub fn place_actuator(&mut self, twin: &Twin, actuator: usize, position: f64) {
        self.drives[actuator] = Drive::new(&twin.actuators[actuator], position, twin.scan_s);
    }

    /// Reads the instruments at `panel.time_s`.
    pub fn measure(&mut self, twin: &Twin, panel: &mut Panel) -> Result<(), String> {
        if self.faults.hide_a_process_fault() {
            self.begin_to_suppose();
        }
        self.read_truth(twin, panel)?;
        for (index, (item, sensor)) in twin.measurements.iter().zip(&mut self.sensors).enumerate() {
            // An offset does not take a flow below nothing.
            let offset = |value: f64| (value + self.offsets[index]).max(item.range[0].min(value));
            if item.source != Source::Sensor {
                sensor.clean = panel.truth[index];
                if item.source == Source::Calculated {
                    panel.readings[index] = Reading::good(offset(sensor.clean));
                }
                continue;
            }
            let value = offset(sensor.sample(item, panel.truth[index], twin.scan_s, self.noise));
            let value = self
                .faults
                .distort_reading(index, item, value, sensor, panel.time_s);
            let witness = item
                .frozen
                .as_ref()
                .and_then(|check| check.witness_index)
                .map(|other| panel.readings[other].value);
            let quality = sensor.judge(item, value, witness, twin.scan_s, self.noise);
            let reading = &mut panel.readings[index];
            reading.quality = quality;
            if quality == Quality::Good {
                reading.value = sensor.last_raw;
            }
        }
        for (index, drive) in self.drives.iter().enumerate() {
            panel.positions[index] = drive.position();
            panel.discrepancies[index] = drive.discrepancy();
        }
        Ok(())
    }

    /// Lets the plant run from `time_s` for one scan.
    pub fn advance(&mut self, twin: &Twin, commands: &[f64], time_s: f64) -> Result<(), String> {
        for (index, (item, drive)) in twin.actuators.iter().zip(&mut self.drives).enumerate() {
            let mean = drive.advance(
                item,
                commands[index],
                self.faults.on_drive(index, item, time_s),
                twin.scan_s,
            );
            let signal = Signal::Actuator(index);
            self.mean_delivered[index] = self
                .faults
                .distort_process(signal, mean, item.range, time_s);
            self.delivered[index] =
                self.faults
                    .distort_process(signal, drive.position(), item.range, time_s);
            if let Some(supposed) = &mut self.supposed {
                [supposed.mean_delivered[index], supposed.delivered[index]] =
                    [mean, drive.position()]
                        .map(|at| self.faults.distort_openly(signal, at, item.range, time_s));
            }
        }
        let inputs = Inputs {
            actuators: &self.mean_delivered,
            disturbances: &self.disturbances,
            random: &self.random,
        };
        self.model.step(inputs, twin.scan_s)?;
        if let Some(supposed) = &mut self.supposed {
            supposed.step(&*self.model, &self.random, twin.scan_s);
        }
        for (value, source) in self.random.iter_mut().zip(&mut self.sources) {
            *value = if self.noise {
                source.draw_after(*value)
            } else {
                source.expected_after(*value)
            };
        }
        Ok(())
    }

    /// Makes this the field that the operator has reason to expect: no noise and no hidden fault,
    /// but with all that the instruments show now going on as it stands.
    pub(super) fn keep_only_what_is_known(&mut self, twin: &Twin, panel: &Panel) {
        self.noise = false;
        for signal in self.faults.forget_hidden(panel) {
            match signal {
                Signal::Measurement(index) => {
                    let told = self.faults.open_error(index, panel.time_s);
                    self.offsets[index] =
                        panel.readings[index].value - self.sensors[index].clean - told;
                }
                Signal::Disturbance(index) if twin.disturbances[index].measured => {
                    self.ordered[index] = Ramp::steady(self.disturbances[index]);
                }
                Signal::Actuator(index) => self.drives[index].assume_healthy(),
                Signal::Disturbance(_) => {}
            }
        }
        if let Some(supposed) = self.supposed.take() {
            self.adopt(twin, *supposed);
        }
    }

    /// Call it before anything hidden acts on the process.
    pub(super) fn begin_to_suppose(&mut self) {
        self.supposed.get_or_insert_with(|| {
            Box::new(Supposed {
                model: self.model.clone(),
                ordered: self.ordered.clone(),
                disturbances: self.disturbances.clone(),
                delivered: self.delivered.clone(),
                mean_delivered: self.mean_delivered.clone(),
            })
        });
    }

    /// Goes on with the supposed process. What it cannot explain of each reading stays as an offset.
    fn adopt(&mut self, twin: &Twin, supposed: Supposed) {
        let outputs = |field: &Self| {
            let mut outputs = vec![0.0; twin.measurements.len()];
            field.model.outputs(field.inputs(), &mut outputs);
            outputs
        };
        let real = outputs(self);
        (self.model, self.disturbances, self.delivered) =
            (supposed.model, supposed.disturbances, supposed.delivered);
        for (index, item) in twin.disturbances.iter().enumerate() {
            if !item.measured {
                self.ordered[index] = supposed.ordered[index];
            }
        }
        for (index, (real, supposed)) in real.into_iter().zip(outputs(self)).enumerate() {
            self.offsets[index] += real - supposed;
            self.sensors[index].shift(supposed - real);
        }
    }

    fn read_truth(&mut self, twin: &Twin, panel: &mut Panel) -> Result<(), String> {
        for (index, item) in twin.disturbances.iter().enumerate() {
            let ordered = self.ordered[index].at(panel.time_s);
            let value = self.faults.distort_process(
                Signal::Disturbance(index),
                ordered,
                item.range,
                panel.time_s,
            );
            self.disturbances[index] = value;
            panel.disturbances[index] = if item.measured { value } else { ordered };
            if item.measured {
                panel.measured_disturbances[index] = value;
            }
            if let Some(supposed) = &mut self.supposed {
                let (signal, told) = (
                    Signal::Disturbance(index),
                    supposed.ordered[index].at(panel.time_s),
                );
                supposed.disturbances[index] = if item.measured {
                    value
                } else {
                    self.faults
                        .distort_openly(signal, told, item.range, panel.time_s)
                };
            }
        }
        self.model.outputs(self.inputs(), &mut panel.truth);
        let Some(lost) = panel
            .truth
            .iter()
            .position(|value| !(-1e15..1e15).contains(value))
        else {
            return Ok(());
        };
        // The last frame is still shown and stored, so it must not hold these.
        for (truth, reading) in panel.truth.iter_mut().zip(&panel.readings) {
            *truth = reading.value;
        }
        Err(format!(
            "`{}` has no finite value",
            twin.measurements[lost].name
        ))
    }
}

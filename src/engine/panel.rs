//! The values of one scan, between the field and the controllers.

use serde::{Deserialize, Serialize};

use crate::control::reading::Reading;
use crate::input::yaml::FileError;
use crate::plants::OperatingPoint;
use crate::twin::{Condition, Quantity, Twin, within};

/// Lists are in the order of the twin's sections.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Panel {
    pub time_s: f64,
    pub readings: Vec<Reading>,
    /// What the instruments are measuring. No scheme is given this.
    pub truth: Vec<f64>,
    pub setpoints: Vec<f64>,
    pub loops_in_manual: Vec<bool>,
    pub commands: Vec<f64>,
    pub positions: Vec<f64>,
    /// Each position less where a healthy actuator would be.
    pub discrepancies: Vec<f64>,
    /// As the operator knows them: measured, or as last ordered.
    pub disturbances: Vec<f64>,
    /// As controllers know them: measured, or the twin's nominal value.
    pub measured_disturbances: Vec<f64>,
}

impl Panel {
    pub(super) fn new(
        twin: &Twin,
        point: &OperatingPoint,
        commands: &[f64],
    ) -> Result<Self, FileError> {
        for (actuator, &command) in twin.actuators.iter().zip(commands) {
            within(command, actuator.range).map_err(|reason| {
                twin.error(
                    &["actuators", &actuator.name, "range"],
                    format!("no steady start: the position needed, {reason}"),
                )
            })?;
        }
        Ok(Self {
            time_s: 0.0,
            readings: vec![Reading::good(0.0); twin.measurements.len()],
            truth: vec![0.0; twin.measurements.len()],
            setpoints: point.setpoints.clone(),
            loops_in_manual: vec![false; twin.loops.len()],
            commands: commands.to_vec(),
            positions: commands.to_vec(),
            discrepancies: vec![0.0; commands.len()],
            disturbances: point.disturbances.clone(),
            measured_disturbances: twin.disturbances.iter().map(|item| item.value).collect(),
        })
    }

    pub(super) fn fits(&self, twin: &Twin) -> bool {
        [
            self.readings.len(),
            self.setpoints.len(),
            self.commands.len(),
            self.disturbances.len(),
        ] == [
            twin.measurements.len(),
            twin.loops.len(),
            twin.actuators.len(),
            twin.disturbances.len(),
        ]
    }

    #[inline]
    pub fn reading(&self, twin: &Twin, quantity: Quantity) -> Reading {
        Reading::good(match quantity {
            Quantity::Pv(index) => return self.readings[index],
            Quantity::Error(index) => {
                let reading = self.readings[twin.loops[index].measurement];
                return Reading {
                    value: reading.value - self.setpoints[index],
                    ..reading
                };
            }
            Quantity::Time => self.time_s,
            Quantity::True(index) => self.truth[index],
            Quantity::Sp(index) => self.setpoints[index],
            Quantity::Manual(index) => f64::from(self.loops_in_manual[index]),
            Quantity::Op(index) => self.commands[index],
            Quantity::Position(index) => self.positions[index],
            Quantity::Disturbance(index) => self.disturbances[index],
        })
    }

    pub fn holds(&self, twin: &Twin, condition: &Condition) -> bool {
        condition.holds(|quantity| self.reading(twin, quantity).usable())
    }
}

//! The values of a run that can be named: in conditions, in CSV columns and in history.

use serde::{Deserialize, Serialize};

use super::{Label, Signal, Twin};
use crate::words::unknown;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Quantity {
    /// Plant time in seconds.
    #[default]
    Time,
    /// A measurement as its instrument gives it.
    Pv(usize),
    /// A measurement as it really is. For scoring and studies, never for an operator.
    True(usize),
    /// A loop's working setpoint.
    Sp(usize),
    /// A loop's measurement less its setpoint.
    Error(usize),
    /// 1 while a loop is in manual, else 0.
    Manual(usize),
    /// An actuator's command.
    Op(usize),
    /// An actuator's position feedback.
    Position(usize),
    /// A disturbance as far as the operator knows it.
    Disturbance(usize),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    pub quantity: Quantity,
}

impl Twin {
    /// What a run records each scan: `LOOP.pv`, `LOOP.sp`, `ACTUATOR.op`, then all the rest.
    pub fn columns(&self) -> Vec<Column> {
        let loops = self.loops.iter().enumerate();
        let actuators = 0..self.actuators.len();
        let others = (0..self.measurements.len()).filter(|&index| self.loop_of(index).is_none());
        loops
            .flat_map(|(index, item)| [Quantity::Pv(item.measurement), Quantity::Sp(index)])
            .chain(actuators.clone().map(Quantity::Op))
            .chain(others.map(Quantity::Pv))
            .chain((0..self.disturbances.len()).map(Quantity::Disturbance))
            .chain(actuators.map(Quantity::Position))
            .chain((0..self.loops.len()).map(Quantity::Manual))
            .map(|quantity| Column {
                name: self.quantity_name(quantity),
                quantity,
            })
            .collect()
    }

    /// The signal that gives a quantity its tag, unit and range.
    pub fn quantity_label(&self, quantity: Quantity) -> Option<Label<'_>> {
        self.split(quantity).map(|(signal, _)| self.label(signal))
    }

    pub fn quantity_name(&self, quantity: Quantity) -> String {
        match self.split(quantity) {
            Some((signal, suffix)) => format!("{}{suffix}", self.label(signal).name),
            None => "time".to_owned(),
        }
    }

    /// Reads `NAME` or `NAME.SUFFIX`. A bare name is a measurement's PV or an actuator's command.
    pub fn find_quantity(&self, text: &str) -> Result<Quantity, String> {
        const SUFFIXES: [&str; 7] = ["pv", "true", "sp", "error", "manual", "op", "position"];
        let lower = text.to_ascii_lowercase();
        let (signal, suffix) = match (self.find_signal(text), lower.rsplit_once('.')) {
            (Ok(signal), _) => (signal, ""),
            (Err(_), None) if lower == "time" => return Ok(Quantity::Time),
            (Err(_), Some((name, suffix))) if SUFFIXES.contains(&suffix) => {
                (self.find_signal(name)?, suffix)
            }
            (Err(_), Some((name, suffix))) if self.find_signal(name).is_ok() => {
                return Err(unknown("suffix", suffix, SUFFIXES));
            }
            (Err(reason), _) => return Err(reason),
        };
        let quantity = match (signal, suffix) {
            (Signal::Measurement(index), "" | "pv") => Some(Quantity::Pv(index)),
            (Signal::Measurement(index), "true") => Some(Quantity::True(index)),
            (Signal::Measurement(index), "sp") => self.loop_of(index).map(Quantity::Sp),
            (Signal::Measurement(index), "error") => self.loop_of(index).map(Quantity::Error),
            (Signal::Measurement(index), "manual") => self.loop_of(index).map(Quantity::Manual),
            (Signal::Actuator(index), "" | "op") => Some(Quantity::Op(index)),
            (Signal::Actuator(index), "position") => Some(Quantity::Position(index)),
            (Signal::Disturbance(index), "" | "pv") => Some(Quantity::Disturbance(index)),
            _ => None,
        };
        quantity.ok_or_else(|| format!("`{}` has no `.{suffix}`", self.label(signal).name))
    }

    fn split(&self, quantity: Quantity) -> Option<(Signal, &'static str)> {
        let controlled = |index: usize| Signal::Measurement(self.loops[index].measurement);
        Some(match quantity {
            Quantity::Time => return None,
            Quantity::Pv(index) => (Signal::Measurement(index), ".pv"),
            Quantity::True(index) => (Signal::Measurement(index), ".true"),
            Quantity::Sp(index) => (controlled(index), ".sp"),
            Quantity::Error(index) => (controlled(index), ".error"),
            Quantity::Manual(index) => (controlled(index), ".manual"),
            Quantity::Op(index) => (Signal::Actuator(index), ".op"),
            Quantity::Position(index) => (Signal::Actuator(index), ".position"),
            Quantity::Disturbance(index) => (Signal::Disturbance(index), ""),
        })
    }
}

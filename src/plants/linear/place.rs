//! A key under a linear twin's `settings:`. It reads numbers and names, and its errors point at it.

use serde_json::Value;

use crate::input::yaml::FileError;
use crate::twin::{Twin, within};
use crate::words::{parse_number, unknown};

const LONGEST_DELAY_SCANS: f64 = 10_000.0;
pub(super) const ANY: [f64; 2] = [-1e30, 1e30];

/// A number, or the name of a parameter.
pub(super) type Number = Value;

pub(super) struct Place<'a> {
    pub twin: &'a Twin,
    key: Vec<String>,
}

impl<'a> Place<'a> {
    pub fn settings(twin: &'a Twin) -> Self {
        Self {
            twin,
            key: vec!["settings".to_owned()],
        }
    }

    pub fn at(&self, step: impl ToString) -> Self {
        Self {
            twin: self.twin,
            key: [&self.key[..], &[step.to_string()]].concat(),
        }
    }

    pub fn refuse(&self, reason: impl Into<String>) -> FileError {
        self.twin.error(
            &self.key.iter().map(String::as_str).collect::<Vec<_>>(),
            reason,
        )
    }

    pub fn number(&self, number: &Number, range: [f64; 2]) -> Result<f64, FileError> {
        let parameters = &self.twin.parameters;
        let value = match number {
            Value::String(name) if name.starts_with(char::is_alphabetic) => parameters
                .get(name)
                .map(|parameter| parameter.value)
                .ok_or_else(|| unknown("parameter", name, parameters.keys())),
            Value::String(text) => parse_number(text),
            other => other
                .as_f64()
                .ok_or_else(|| "expected a number or the name of a parameter".to_owned()),
        };
        value
            .and_then(|value| within(value, range).map(|()| value))
            .map_err(|reason| self.refuse(reason))
    }

    pub fn numbers(&self, numbers: &[Number], range: [f64; 2]) -> Result<Vec<f64>, FileError> {
        numbers
            .iter()
            .enumerate()
            .map(|(index, number)| self.at(index).number(number, range))
            .collect()
    }

    pub fn delays(&self) -> [f64; 2] {
        [0.0, LONGEST_DELAY_SCANS * self.twin.scan_s]
    }

    pub fn input_names(&self) -> impl Iterator<Item = &String> + Clone {
        let twin = self.twin;
        let names = twin
            .actuators
            .iter()
            .map(|item| &item.name)
            .chain(twin.disturbances.iter().map(|item| &item.name));
        names.chain(twin.random.iter().map(|item| &item.name))
    }

    pub fn input(&self, name: &str) -> Result<usize, FileError> {
        let found = self
            .input_names()
            .position(|known| known.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            self.refuse(unknown(
                "actuator, disturbance or random source",
                name,
                self.input_names(),
            ))
        })
    }

    pub fn output(&self, name: &str) -> Result<usize, FileError> {
        self.twin
            .find_measurement(name)
            .map_err(|reason| self.refuse(reason))
    }
}

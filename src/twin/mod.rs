//! A twin file, read and cross-checked. It is plain data: no model is needed to hold or show one.

mod check;
mod columns;
mod condition;
mod file;
mod protection;
mod signals;

use indexmap::IndexMap;
use serde::de::DeserializeOwned;

pub use check::within;
pub use columns::{Column, Quantity};
pub use condition::Condition;
pub use file::{Better, FORMAT, Origin, Parameter, Region, Scenario, SchemeSpec, Start, Total};
pub use protection::{Alarm, AlarmKind, Cause, Effect, Interlock, PlantFault, Priority};
pub use signals::{
    Actuator, Cascade, Disturbance, FrozenCheck, Label, Loop, Measurement, RandomSource, Signal,
    Source,
};

use crate::input::yaml::{Document, FileError};
use crate::words::unknown;

/// Every twin lists `legacy` first.
pub const LEGACY: usize = 0;

#[derive(Debug, Clone)]
pub struct Twin {
    pub name: String,
    pub title: String,
    pub about: String,
    /// Authors and title.
    pub paper: String,
    /// The kind of model, a key of the registry in `plants`.
    pub model: String,
    pub scan_s: f64,
    pub look_ahead_s: f64,
    pub advice_horizon_s: f64,
    pub region_dwell_s: f64,
    pub parameters: IndexMap<String, Parameter>,
    pub measurements: Vec<Measurement>,
    pub loops: Vec<Loop>,
    pub actuators: Vec<Actuator>,
    pub disturbances: Vec<Disturbance>,
    pub random: Vec<RandomSource>,
    pub totals: Vec<Total>,
    pub schemes: Vec<SchemeSpec>,
    pub regions: Vec<Region>,
    /// Those in the file, then those that every twin gets.
    pub alarms: Vec<Alarm>,
    pub interlocks: Vec<Interlock>,
    pub faults: Vec<PlantFault>,
    pub scenarios: Vec<Scenario>,
    /// The whole file with `extends` written out, for plant settings and errors with a line.
    pub document: Document,
}

impl Twin {
    /// Reads what [`Self::to_yaml`] wrote. It does not check the twin against a model.
    pub fn from_yaml(file: &str, text: &str) -> Result<Self, FileError> {
        Self::from_document(Document::parse(file, text)?)
    }

    pub fn from_document(document: Document) -> Result<Self, FileError> {
        let mut twin = file::read(document)?;
        check::values(&twin)?;
        twin.link_signals()?;
        twin.link_protection()?;
        Ok(twin)
    }

    pub fn to_yaml(&self) -> String {
        self.document.to_yaml()
    }

    pub fn error(&self, key: &[&str], reason: impl Into<String>) -> FileError {
        self.document.error(key, reason)
    }

    /// The model's own `settings:` section.
    pub fn settings<T: DeserializeOwned>(&self) -> Result<T, FileError> {
        self.document.read_at(&["settings"])
    }

    /// A scheme's own `settings:` section.
    pub fn scheme_settings<T: DeserializeOwned>(&self, scheme: &str) -> Result<T, FileError> {
        self.document.read_at(&["schemes", scheme, "settings"])
    }

    pub fn parameter(&self, name: &str) -> Result<f64, FileError> {
        let missing = || self.error(&["parameters"], format!("missing key `{name}`"));
        self.parameters
            .get(name)
            .map(|parameter| parameter.value)
            .ok_or_else(missing)
    }

    /// The measurement that a loop controls, which also gives the loop its tag, title and unit.
    pub fn controlled(&self, loop_index: usize) -> &Measurement {
        &self.measurements[self.loops[loop_index].measurement]
    }

    /// The scan that a command stamped `time_s` comes before.
    pub fn scan_at(&self, time_s: f64) -> u64 {
        (time_s / self.scan_s - 1e-6).ceil().max(0.0) as u64
    }

    pub fn find_scheme(&self, name: &str) -> Result<usize, String> {
        find(
            "scheme",
            name,
            self.schemes
                .iter()
                .map(|scheme| (&scheme.name, &scheme.name)),
        )
    }

    pub fn find_scenario(&self, name: &str) -> Result<usize, String> {
        find(
            "scenario",
            name,
            self.scenarios.iter().map(|item| (&item.name, &item.name)),
        )
    }

    pub fn find_measurement(&self, name: &str) -> Result<usize, String> {
        find(
            "measurement",
            name,
            self.measurements.iter().map(|item| (&item.name, &item.tag)),
        )
    }

    pub fn find_loop(&self, name: &str) -> Result<usize, String> {
        let controlled = (0..self.loops.len()).map(|index| self.controlled(index));
        find("loop", name, controlled.map(|item| (&item.name, &item.tag)))
    }

    pub fn find_actuator(&self, name: &str) -> Result<usize, String> {
        find(
            "actuator",
            name,
            self.actuators.iter().map(|item| (&item.name, &item.tag)),
        )
    }

    pub fn find_disturbance(&self, name: &str) -> Result<usize, String> {
        find(
            "disturbance",
            name,
            self.disturbances.iter().map(|item| (&item.name, &item.tag)),
        )
    }

    pub fn find_alarm(&self, name: &str) -> Result<usize, String> {
        find(
            "alarm",
            name,
            self.alarms.iter().map(|item| (&item.name, &item.name)),
        )
    }

    pub fn find_interlock(&self, name: &str) -> Result<usize, String> {
        find(
            "interlock",
            name,
            self.interlocks.iter().map(|item| (&item.name, &item.tag)),
        )
    }
}

/// The position of the item with this name or tag, in any letter case.
fn find<'a>(
    what: &str,
    given: &str,
    items: impl Iterator<Item = (&'a String, &'a String)> + Clone,
) -> Result<usize, String> {
    let mut search = items.clone();
    search
        .position(|(name, tag)| name.eq_ignore_ascii_case(given) || tag.eq_ignore_ascii_case(given))
        .ok_or_else(|| {
            let looks_like_tag =
                given.contains('-') && given.ends_with(|last: char| last.is_ascii_digit());
            unknown(
                what,
                given,
                items.map(|(name, tag)| if looks_like_tag { tag } else { name }),
            )
        })
}

//! The top level of a twin file, and its sections that are not signals or protection.

use indexmap::IndexMap;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::{
    Actuator, Alarm, Condition, Disturbance, Interlock, Loop, Measurement, PlantFault, Quantity,
    RandomSource, Twin,
};
use crate::input::yaml::{Document, FileError};

/// The newest twin format that this release reads.
pub const FORMAT: u64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TwinFile {
    #[serde(default, rename = "format")]
    _format: u64,
    name: String,
    #[serde(default)]
    title: String,
    #[serde(default)]
    about: String,
    #[serde(default)]
    paper: String,
    model: String,
    scan_s: f64,
    look_ahead_s: Option<f64>,
    advice_horizon_s: Option<f64>,
    region_dwell_s: Option<f64>,
    #[serde(default)]
    parameters: IndexMap<String, Parameter>,
    #[serde(default, rename = "settings")]
    _settings: IgnoredAny,
    measurements: IndexMap<String, Measurement>,
    loops: IndexMap<String, Loop>,
    actuators: IndexMap<String, Actuator>,
    #[serde(default)]
    disturbances: IndexMap<String, Disturbance>,
    #[serde(default)]
    random: IndexMap<String, RandomSource>,
    #[serde(default)]
    totals: IndexMap<String, Total>,
    schemes: IndexMap<String, SchemeSpec>,
    #[serde(default)]
    regions: IndexMap<String, Region>,
    #[serde(default)]
    alarms: IndexMap<String, Alarm>,
    #[serde(default)]
    interlocks: IndexMap<String, Interlock>,
    #[serde(default)]
    faults: Vec<PlantFault>,
    #[serde(default)]
    scenarios: IndexMap<String, Scenario>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    Published,
    Derived,
    Assumed,
    Fitted,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub value: f64,
    pub unit: String,
    pub range: [f64; 2],
    pub origin: Origin,
    #[serde(default)]
    pub about: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Better {
    More,
    Less,
}

/// A quantity summed over the run, such as fuel burnt.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Total {
    #[serde(skip)]
    pub name: String,
    pub title: String,
    pub unit: String,
    /// A measurement, whose true value counts, or an actuator, whose position does.
    pub of: String,
    /// What one unit of the signal adds in an hour.
    pub per_hour: f64,
    /// For `compare` to name a winner.
    pub better: Option<Better>,
    #[serde(skip)]
    pub rate: Quantity,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SchemeSpec {
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub about: String,
    /// Values by loop and key; the loop `all` holds those of the whole scheme.
    #[serde(default)]
    pub tuning: IndexMap<String, IndexMap<String, f64>>,
    #[serde(default, rename = "settings")]
    _settings: IgnoredAny,
}

/// A state of the plant, named for what limits it. The last region whose `when` holds applies,
/// and the first if none does.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    #[serde(skip)]
    pub name: String,
    /// A short form for the screen, such as α; empty for the name.
    #[serde(default)]
    pub symbol: String,
    #[serde(default)]
    pub about: String,
    pub when: Option<Condition>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub about: String,
    pub duration_s: f64,
    #[serde(default)]
    pub start: Start,
    /// Lines of `TIME COMMAND`.
    #[serde(default)]
    pub script: Vec<String>,
}

/// Setpoints and disturbances, by name, that differ from the twin's own at the steady start.
pub type Start = IndexMap<String, f64>;

macro_rules! named {
    ($section:expr) => {
        $section
            .into_iter()
            .map(|(name, mut item)| {
                item.name = name;
                item
            })
            .collect::<Vec<_>>()
    };
}

pub(super) fn read(document: Document) -> Result<Twin, FileError> {
    if let Some(format) = document.get(&["format"]).and_then(|value| value.as_u64())
        && format > FORMAT
    {
        let reason = format!("format {format} needs a newer Stoker; this one reads up to {FORMAT}");
        return Err(document.error(&["format"], reason));
    }
    let file: TwinFile = document.read()?;
    let mut regions = named!(file.regions);
    if regions.is_empty() {
        regions.push(Region {
            name: "normal".to_owned(),
            ..Region::default()
        });
    }
    Ok(Twin {
        title: if file.title.is_empty() {
            file.name.clone()
        } else {
            file.title
        },
        name: file.name,
        about: file.about,
        paper: file.paper,
        model: file.model,
        scan_s: file.scan_s,
        look_ahead_s: file.look_ahead_s.unwrap_or(600.0),
        advice_horizon_s: file.advice_horizon_s.unwrap_or(60.0),
        region_dwell_s: file.region_dwell_s.unwrap_or(30.0),
        parameters: file.parameters,
        measurements: named!(file.measurements),
        loops: named!(file.loops),
        actuators: named!(file.actuators),
        disturbances: named!(file.disturbances),
        random: named!(file.random),
        totals: named!(file.totals),
        schemes: named!(file.schemes),
        regions,
        alarms: named!(file.alarms),
        interlocks: named!(file.interlocks),
        faults: file.faults,
        scenarios: named!(file.scenarios),
        document,
    })
}

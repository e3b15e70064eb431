//! From a twin file to a twin that is known to run, and from a twin to a run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::script::{self, Line};
use super::{Engine, Run};
use crate::input::yaml::{Document, FileError};
use crate::plants::{self, OperatingPoint, Ports};
use crate::twin::{LEGACY, Twin, within};
use crate::words::unknown;

/// Checks the file against its model, starts it under every scheme and checks every scenario.
/// `extends` must have been written out already, as `catalog` does.
pub fn twin(mut document: Document) -> Result<Arc<Twin>, FileError> {
    if let Some(kind) = document.get(&["model"]).and_then(Value::as_str)
        && let Some(ports) = plants::find(kind)
            .map_err(|reason| document.error(&["model"], reason))?
            .ports()
    {
        arrange(&mut document, ports)?;
    }
    let twin = Arc::new(Twin::from_document(document)?);
    let engine = Engine::new(
        twin.clone(),
        &OperatingPoint::nominal(&twin, LEGACY),
        0,
        false,
    )?;
    for scenario in &twin.scenarios {
        starting_point(&twin, LEGACY, &scenario.start).map_err(|(name, reason)| {
            twin.error(&["scenarios", &scenario.name, "start", &name], reason)
        })?;
        let mut lines = script::of_scenario(&twin, scenario)?;
        lines.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        script::check(&engine, &lines)?;
    }
    Ok(twin)
}

/// Loads what `Twin::to_yaml` wrote, ready to run.
pub fn twin_from_yaml(file: &str, text: &str) -> Result<Arc<Twin>, FileError> {
    twin(Document::parse(file, text)?)
}

/// Puts each section in the order that the model expects, and refuses missing and unknown names.
fn arrange(document: &mut Document, ports: Ports) -> Result<(), FileError> {
    let sections = [
        ("parameters", ports.parameters),
        ("measurements", ports.measurements),
        ("loops", ports.loops),
        ("actuators", ports.actuators),
        ("disturbances", ports.disturbances),
        ("random", ports.random),
    ];
    for (section, names) in sections {
        let given: indexmap::IndexMap<String, Value> = document.read_at(&[section])?;
        if let Some(stranger) = given.keys().find(|name| !names.contains(&name.as_str())) {
            return Err(document.error(&[section, stranger], unknown("name", stranger, names)));
        }
        if let Some(missing) = names.iter().find(|name| !given.contains_key(**name)) {
            return Err(document.error(
                &[section],
                format!("missing key `{missing}`, which this model needs"),
            ));
        }
        if section != "parameters" {
            document.value_mut()[section] = names
                .iter()
                .map(|&name| (name.to_owned(), given[name].clone()))
                .collect();
        }
    }
    Ok(())
}

/// The twin's nominal point with some setpoints and disturbances changed. The error names the entry.
pub fn starting_point(
    twin: &Twin,
    scheme: usize,
    start: &crate::twin::Start,
) -> Result<OperatingPoint, (String, String)> {
    let mut point = OperatingPoint::nominal(twin, scheme);
    for (name, &value) in start {
        let (slot, range) = match (twin.find_loop(name), twin.find_disturbance(name)) {
            (Ok(index), _) => (
                &mut point.setpoints[index],
                twin.loops[index].setpoint_range,
            ),
            (_, Ok(index)) => (
                &mut point.disturbances[index],
                twin.disturbances[index].range,
            ),
            _ => {
                let names = twin
                    .loops
                    .iter()
                    .map(|item| &item.name)
                    .chain(twin.disturbances.iter().map(|item| &item.name));
                return Err((name.clone(), unknown("loop or disturbance", name, names)));
            }
        };
        within(value, range).map_err(|reason| (name.clone(), reason))?;
        *slot = value;
    }
    Ok(point)
}

/// How a run begins. With the twin and the commands, it fixes the run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    /// `None` for legacy.
    pub scheme: Option<String>,
    pub scenario: Option<String>,
    pub seed: u64,
    pub noise: bool,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            scheme: None,
            scenario: None,
            seed: 1,
            noise: true,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    #[error("{0}")]
    Name(String),
    #[error(transparent)]
    File(#[from] FileError),
}

impl Setup {
    /// A run in steady state, with the scenario's lines and then `script` waiting for their times.
    pub fn start(&self, twin: &Arc<Twin>, script: Vec<Line>) -> Result<Run, SetupError> {
        let scheme = self
            .scheme
            .as_deref()
            .map_or(Ok(LEGACY), |name| twin.find_scheme(name))
            .map_err(SetupError::Name)?;
        let (point, mut lines) = match &self.scenario {
            None => (OperatingPoint::nominal(twin, scheme), Vec::new()),
            Some(name) => {
                let scenario =
                    &twin.scenarios[twin.find_scenario(name).map_err(SetupError::Name)?];
                let point = starting_point(twin, scheme, &scenario.start)
                    .map_err(|(_, reason)| SetupError::Name(reason))?;
                (point, script::of_scenario(twin, scenario)?)
            }
        };
        lines.extend(script);
        Ok(Run::new(
            Engine::new(twin.clone(), &point, self.seed, self.noise)?,
            lines,
        )?)
    }
}

//! The `settings:` of a linear twin, checked and joined into one state-space system.

use indexmap::IndexMap;
use nalgebra::DMatrix;
use serde::Deserialize;

use super::matrices::Matrices;
use super::path::Path;
use super::place::{Number, Place};
use crate::input::yaml::FileError;
use crate::math::sampled::Tap;
use crate::math::state_space::StateSpace;
use crate::twin::{Source, Twin};

pub(super) const MOST_STATES: usize = 100;
pub(super) const MOST_PATHS: usize = 200;
/// Inputs of all kinds together, and measurements.
const MOST_SIGNALS: usize = 40;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    #[serde(default)]
    nominal: IndexMap<String, Number>,
    #[serde(default)]
    paths: Vec<Path>,
    state_space: Option<Matrices>,
}

/// A linear twin's physics, in deviations from the nominal values.
#[derive(Debug)]
pub(super) struct Definition {
    /// One input a tap, one output a measurement.
    pub system: StateSpace,
    /// Inputs are counted through the actuators, the disturbances and the random sources.
    pub taps: Vec<Tap>,
    pub nominal_inputs: Vec<f64>,
    pub nominal_outputs: Vec<f64>,
}

/// A part of the model, and where its inputs and outputs connect.
pub(super) struct Block {
    pub system: StateSpace,
    pub taps: Vec<Tap>,
    pub outputs: Vec<usize>,
}

impl Definition {
    pub fn read(twin: &Twin) -> Result<Self, FileError> {
        let settings: Settings = twin.settings()?;
        let root = Place::settings(twin);
        check_size(twin, &settings, &root)?;
        let mut blocks = Vec::new();
        if let Some(matrices) = &settings.state_space {
            blocks.push(root.at("state_space").matrices(matrices)?);
        }
        // The integrating paths to a measurement share one state, or the sum alone would be observable.
        let mut ramps: IndexMap<usize, Vec<(Tap, f64)>> = IndexMap::new();
        for (index, path) in settings.paths.iter().enumerate() {
            let (block, slope) = root.at("paths").at(index).path(path)?;
            if slope != 0.0 {
                ramps
                    .entry(block.outputs[0])
                    .or_default()
                    .push((block.taps[0], slope));
            }
            blocks.push(block);
        }
        blocks.extend(ramps.into_iter().map(|(output, slopes)| {
            let mut system = StateSpace::zeros(1, slopes.len(), 1);
            system.b = DMatrix::from_fn(1, slopes.len(), |_, tap| slopes[tap].1);
            system.c[0] = 1.0;
            Block {
                system,
                taps: slopes.iter().map(|&(tap, _)| tap).collect(),
                outputs: vec![output],
            }
        }));
        let states: usize = blocks.iter().map(|block| block.system.states()).sum();
        if states > MOST_STATES {
            return Err(root.refuse(format!(
                "the model has {states} states, more than the limit of {MOST_STATES}"
            )));
        }
        let (system, taps) = join(&blocks, states, twin.measurements.len());
        let (nominal_inputs, nominal_outputs) = root.at("nominal").nominal(&settings.nominal)?;
        Ok(Self {
            system,
            taps,
            nominal_inputs,
            nominal_outputs,
        })
    }
}

fn check_size(twin: &Twin, settings: &Settings, root: &Place<'_>) -> Result<(), FileError> {
    if settings.paths.is_empty() && settings.state_space.is_none() {
        return Err(root.refuse("a linear model needs `paths` or `state_space` under `settings`"));
    }
    if settings.paths.len() > MOST_PATHS {
        return Err(root
            .at("paths")
            .refuse(format!("more than the limit of {MOST_PATHS} paths")));
    }
    if root.input_names().count().max(twin.measurements.len()) > MOST_SIGNALS {
        return Err(root.refuse(format!(
            "a linear model has at most {MOST_SIGNALS} inputs and {MOST_SIGNALS} measurements"
        )));
    }
    match twin
        .measurements
        .iter()
        .find(|item| item.source == Source::Estimate)
    {
        Some(item) => Err(twin.error(
            &["measurements", &item.name, "source"],
            "a linear model has no estimator; use `sensor` or `calculated`",
        )),
        None => Ok(()),
    }
}

/// Sets the blocks side by side and sums their outputs. Equal taps become one.
fn join(blocks: &[Block], states: usize, outputs: usize) -> (StateSpace, Vec<Tap>) {
    let mut taps: Vec<Tap> = Vec::new();
    for tap in blocks.iter().flat_map(|block| &block.taps) {
        if !taps.contains(tap) {
            taps.push(*tap);
        }
    }
    let mut whole = StateSpace::zeros(states, taps.len(), outputs);
    let mut first = 0;
    for Block {
        system,
        taps: own_taps,
        outputs: own_outputs,
    } in blocks
    {
        let feeds = DMatrix::from_fn(own_taps.len(), taps.len(), |own, tap| {
            f64::from(own_taps[own] == taps[tap])
        });
        let sums = DMatrix::from_fn(outputs, own_outputs.len(), |output, own| {
            f64::from(own_outputs[own] == output)
        });
        whole.d += &sums * &system.d * &feeds;
        let count = system.states();
        if count > 0 {
            whole
                .a
                .view_mut((first, first), (count, count))
                .copy_from(&system.a);
            whole
                .b
                .rows_mut(first, count)
                .copy_from(&(&system.b * feeds));
            whole
                .c
                .columns_mut(first, count)
                .copy_from(&(sums * &system.c));
        }
        first += count;
    }
    (whole, taps)
}

impl Place<'_> {
    /// The nominal inputs and outputs. A loop's defaults to its setpoint, a disturbance's to its value.
    fn nominal(&self, given: &IndexMap<String, Number>) -> Result<(Vec<f64>, Vec<f64>), FileError> {
        let twin = self.twin;
        let mut values = std::collections::HashMap::new();
        for (name, number) in given {
            let signal = twin
                .find_signal(name)
                .map_err(|reason| self.at(name).refuse(reason))?;
            let label = twin.label(signal);
            values.insert(label.name, self.at(name).number(number, label.range)?);
        }
        let value = |name: &String, default: Option<f64>| {
            let missing = || {
                self.refuse(format!(
                    "missing key `{name}`: its value at the point that the model was made for"
                ))
            };
            values.get(name).copied().or(default).ok_or_else(missing)
        };
        let actuators = twin.actuators.iter().map(|item| value(&item.name, None));
        let disturbances = twin
            .disturbances
            .iter()
            .map(|item| value(&item.name, Some(item.value)));
        let inputs = actuators
            .chain(disturbances)
            .chain(twin.random.iter().map(|_| Ok(0.0)));
        let setpoint = |index| twin.loop_of(index).map(|item| twin.loops[item].setpoint);
        let outputs = twin
            .measurements
            .iter()
            .enumerate()
            .map(|(index, item)| value(&item.name, setpoint(index)));
        Ok((
            inputs.collect::<Result<_, _>>()?,
            outputs.collect::<Result<_, _>>()?,
        ))
    }
}

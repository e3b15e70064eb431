//! The `linear` model: transfer functions and state space with dead times, wholly from the twin file.

mod definition;
mod matrices;
mod model;
mod path;
mod place;

use nalgebra::{DMatrix, DVector};

use super::general::{self, Linearisation};
use super::{OperatingPoint, Plant, Ports, Scheme, Settled};
use crate::input::yaml::FileError;
use crate::math::dense::{assemble, diagonal, product};
use crate::math::sampled::Tap;
use crate::math::state_space::StateSpace;
use crate::twin::{Twin, within};
use definition::Definition;
use model::LinearModel;

const SVD_ITERATIONS: usize = 100_000;

pub struct Linear;

impl Plant for Linear {
    fn ports(&self) -> Option<Ports> {
        None
    }

    fn settle(&self, twin: &Twin, point: &OperatingPoint) -> Result<Settled, FileError> {
        let definition = Definition::read(twin)?;
        let actuators = twin.actuators.len();
        let mut inputs = vec![0.0; definition.nominal_inputs.len()];
        for (index, value) in point.disturbances.iter().enumerate() {
            inputs[actuators + index] = value - definition.nominal_inputs[actuators + index];
        }
        let unreachable = || {
            twin.error(
                &["loops"],
                "the model has no steady state with every loop at its setpoint",
            )
        };
        let state = steady_state(twin, &definition, &point.setpoints, &mut inputs)
            .ok_or_else(unreachable)?;
        let commands = twin.actuators.iter().enumerate().map(|(index, actuator)| {
            let command = definition.nominal_inputs[index] + inputs[index];
            let reason = |reason| {
                format!("to hold the starting setpoints it would have to go too far: {reason}")
            };
            within(command, actuator.range).map_err(|text| {
                twin.error(&["actuators", &actuator.name, "range"], reason(text))
            })?;
            Ok(command)
        });
        let commands = commands.collect::<Result<_, FileError>>()?;
        Ok(Settled {
            model: Box::new(LinearModel::new(twin, definition, state, &inputs)?),
            commands,
        })
    }

    fn scheme(
        &self,
        twin: &Twin,
        index: usize,
        _point: &OperatingPoint,
    ) -> Result<Box<dyn Scheme>, FileError> {
        general::scheme(twin, index)
    }

    fn linearise(&self, twin: &Twin) -> Result<Linearisation, FileError> {
        let Definition {
            mut system,
            taps,
            mut nominal_inputs,
            nominal_outputs,
        } = Definition::read(twin)?;
        let disturbances = twin.actuators.len()..twin.actuators.len() + twin.disturbances.len();
        let kept: Vec<usize> = (0..taps.len())
            .filter(|&tap| !disturbances.contains(&taps[tap].input))
            .collect();
        (system.b, system.d) = (
            system.b.select_columns(&kept),
            system.d.select_columns(&kept),
        );
        let renumber = |input: usize| {
            if input < disturbances.start {
                input
            } else {
                input - disturbances.len()
            }
        };
        let taps: Vec<Tap> = kept
            .iter()
            .map(|&tap| Tap {
                input: renumber(taps[tap].input),
                ..taps[tap]
            })
            .collect();
        nominal_inputs.truncate(twin.actuators.len());
        Ok(Linearisation {
            system: system.without_idle_states(),
            taps,
            commands: nominal_inputs,
            outputs: nominal_outputs,
        })
    }
}

/// The state at rest, with the actuators in `inputs` moved as little as will hold the setpoints.
fn steady_state(
    twin: &Twin,
    definition: &Definition,
    setpoints: &[f64],
    inputs: &mut [f64],
) -> Option<Vec<f64>> {
    let StateSpace { a, b, c, d } = &definition.system;
    let (states, loops, actuators) = (a.nrows(), twin.loops.len(), twin.actuators.len());
    let controlled: Vec<usize> = twin.loops.iter().map(|item| item.measurement).collect();
    let merge = DMatrix::from_fn(b.ncols(), inputs.len(), |tap, input| {
        f64::from(definition.taps[tap].input == input)
    });
    let driven = assemble(
        states + loops,
        inputs.len(),
        &[
            ((0, 0), &(b * &merge)),
            ((states, 0), &(d.select_rows(&controlled) * merge)),
        ],
    );
    let mut wanted = -DVector::from(product(&driven, inputs));
    for (row, (&output, setpoint)) in controlled.iter().zip(setpoints).enumerate() {
        wanted[states + row] += setpoint - definition.nominal_outputs[output];
    }
    if wanted.amax() == 0.0 {
        return Some(vec![0.0; states]);
    }
    // The unknowns are the state, in units so large that it costs nothing, and the actuators in spans.
    let units = std::iter::repeat_n(
        1e3 * twin
            .measurements
            .iter()
            .map(|item| item.range[1] - item.range[0])
            .fold(0.0, f64::max),
        states,
    );
    let units = diagonal(units.chain(twin.actuators.iter().map(|actuator| actuator.span())));
    let blocks = [
        ((0, 0), a),
        ((states, 0), &c.select_rows(&controlled)),
        ((0, states), &driven.columns(0, actuators).into()),
    ];
    let equations = assemble(states + loops, states + actuators, &blocks) * &units;
    let balance = diagonal(
        equations
            .row_iter()
            .map(|row| 1.0 / row.amax().max(f64::MIN_POSITIVE)),
    );
    let (equations, wanted) = (&balance * equations, balance * wanted);
    if !equations
        .iter()
        .chain(&wanted)
        .all(|value| value.is_finite())
    {
        return None;
    }
    let solution = equations
        .clone()
        .try_svd(true, true, f64::EPSILON, SVD_ITERATIONS)?
        .solve(&wanted, 1e-12)
        .ok()?;
    let exact = (equations * &solution - &wanted).amax() <= 1e-6 * wanted.amax();
    let solution = units * solution;
    inputs[..actuators].copy_from_slice(&solution.as_slice()[states..]);
    exact.then(|| solution.as_slice()[..states].to_vec())
}

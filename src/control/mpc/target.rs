//! The steady state that the MPC heads for.
//!
//! In order of priority: actuators within their limits, outputs within theirs, outputs at their
//! setpoints, actuators near their rest positions.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::Tuning;
use crate::control::estimator::{Estimate, Estimator};
use crate::control::model::DesignError;
use crate::control::period::Situation;
use crate::math::dense::{add_product, assemble, diagonal, product};
use crate::math::eigen::decays;
use crate::math::qp::{Bounds, Qp, QpError};
use crate::math::riccati;

/// The weight of an error in tolerances, against an actuator's distance from rest in spans.
const SETPOINT_PRIORITY: f64 = 1e5;
const LIMIT_PRIORITY: f64 = 1e7;

/// Stands in for a hard actuator limit when the plant integrates: with its actuator held, such a
/// plant has no steady state at all, and the nearest one must do.
const ALMOST_HARD: f64 = 1e10;

/// Keeps the level of an integrating output near its present value if nothing else fixes it.
const LEVEL_WEIGHT: f64 = 1e-2;

/// This small problem has its own cap, so that a low `max_iterations` is about the plan.
const MAX_ITERATIONS: usize = 500;

/// A steady state, in deviations from the operating point.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Target {
    pub inputs: Vec<f64>,
    pub outputs: Vec<f64>,
}

/// The plant's steady states: `[u; y] = from_choice · θ + from_drifts · d`, with θ free.
#[derive(Debug, Clone)]
pub struct TargetSelector {
    from_choice: DMatrix<f64>,
    from_drifts: DMatrix<f64>,
    /// Turns the distance of `[u; y]` from what is preferred into the gradient in θ.
    gradient: DMatrix<f64>,
    /// The unit of each input and output in the rows of `qp`.
    units: Vec<f64>,
    qp: Qp,
}

impl TargetSelector {
    pub fn new(estimator: &Estimator, tuning: &Tuning) -> Result<Self, DesignError> {
        let (inputs, outputs) = (tuning.inputs.len(), tuning.outputs.len());
        let spans = estimator.model.inputs.iter().map(|input| input.span());
        let tolerances = tuning
            .outputs
            .iter()
            .map(|output| match output.tolerance.is_finite() {
                true => output.tolerance,
                false => output.limit_tolerance,
            });
        let units: Vec<f64> = spans.chain(tolerances).collect();
        let stable = decays(&estimator.plant.a);
        let (from_choice, from_drifts) = steady_states(estimator, &units, stable)?;

        let scaled = diagonal(units.iter().map(|unit| 1.0 / unit)) * &from_choice;
        let level_weight = if stable { 0.0 } else { LEVEL_WEIGHT };
        let weights = tuning
            .inputs
            .iter()
            .zip(&units)
            .map(|(input, span)| (span / input.tolerance).powi(2));
        let mut weights: Vec<f64> = weights.collect();
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        weights
            .iter_mut()
            .for_each(|weight| *weight = (*weight / heaviest).max(1e-3));
        weights.resize(inputs + outputs, level_weight);
        let weighted = scaled.transpose() * diagonal(weights);

        // One row an input, then two an output: its setpoint and its limits.
        let rows: Vec<usize> = (0..inputs + outputs)
            .chain(inputs..inputs + outputs)
            .collect();
        let mut penalties = vec![if stable { f64::INFINITY } else { ALMOST_HARD }; inputs];
        penalties.resize(inputs + outputs, SETPOINT_PRIORITY);
        penalties.resize(rows.len(), LIMIT_PRIORITY);
        let qp = Qp::new(
            &(&weighted * &scaled),
            scaled.select_rows(&rows),
            &penalties,
        )
        .map_err(|_| DesignError::IllConditioned)?;
        let gradient = weighted * diagonal(units.iter().map(|unit| 1.0 / unit));
        Ok(Self {
            from_choice,
            from_drifts,
            gradient,
            units,
            qp,
        })
    }

    pub fn select(
        &self,
        estimator: &Estimator,
        tuning: &Tuning,
        estimate: &Estimate,
        situation: &Situation,
    ) -> Result<Target, QpError> {
        let model = &estimator.model;
        let inputs = model.inputs.len();
        let mut steady = product(&self.from_drifts, &estimate.0[estimator.plant.a.nrows()..]);
        let mut bounds = vec![Bounds::NONE; inputs + 2 * model.outputs.len()];
        let mut distance = steady.clone();
        for (row, (input, port)) in model.inputs.iter().zip(situation.ports.iter()).enumerate() {
            let allowed = match port.free {
                true => Bounds::new(input.min, input.max),
                false => Bounds::new(port.previous, port.previous),
            };
            bounds[row] = allowed.relative(input.nominal + steady[row], self.units[row]);
            distance[row] -= tuning.inputs[row].rest - input.nominal;
        }
        for (index, output) in model.outputs.iter().enumerate() {
            let row = inputs + index;
            let origin = output.nominal + steady[row];
            let setpoint = situation.setpoints[index];
            if let Some(setpoint) = setpoint {
                bounds[row] = Bounds::new(setpoint, setpoint).relative(origin, self.units[row]);
            }
            bounds[row + model.outputs.len()] = tuning.outputs[index]
                .limits
                .relative(origin, self.units[row]);
            distance[row] = setpoint
                .or(situation.readings[index])
                .map_or(0.0, |level| origin - level);
        }
        let choice = self.qp.solve(
            &product(&self.gradient, &distance),
            &bounds,
            &[],
            MAX_ITERATIONS,
        )?;
        add_product(&mut steady, &self.from_choice, &choice.x);
        let outputs = steady.split_off(inputs);
        Ok(Target {
            inputs: steady,
            outputs,
        })
    }
}

/// `[u; y]` at rest as a function of a free vector θ and of the drifts.
///
/// For a stable plant θ is `u`. Otherwise it is the offset in a stabilising law `u = θ − Kx`.
fn steady_states(
    estimator: &Estimator,
    units: &[f64],
    stable: bool,
) -> Result<(DMatrix<f64>, DMatrix<f64>), DesignError> {
    let (plant, filter) = (&estimator.plant, &estimator.filter);
    let (states, inputs) = plant.b.shape();
    let (outputs, drifts) = (plant.c.nrows(), estimator.drifts.len());
    let mut feedback = DMatrix::zeros(inputs, states);
    if !stable {
        let weigh = |units: &[f64]| diagonal(units.iter().map(|unit| unit.powi(-2)));
        let q = plant.c.transpose() * weigh(&units[inputs..]) * &plant.c;
        let regulator = riccati::discrete(&plant.a, &plant.b, &q, &weigh(&units[..inputs]));
        feedback = regulator.map_err(|_| DesignError::Unreachable)?.gain;
    }
    let settle =
        (DMatrix::identity(states, states) - &plant.a + &plant.b * &feedback).try_inverse();
    let seen = assemble(
        inputs + outputs,
        states,
        &[((0, 0), &-feedback), ((inputs, 0), &plant.c)],
    );
    let lasting = seen * settle.ok_or(DesignError::Unreachable)?;
    let from_choice = &lasting * &plant.b + DMatrix::identity(inputs + outputs, inputs);
    let at_outputs = filter.c.columns(states, drifts).into();
    let from_drifts = lasting * filter.a.view((0, states), (states, drifts))
        + assemble(inputs + outputs, drifts, &[((inputs, 0), &at_outputs)]);
    Ok((from_choice, from_drifts))
}

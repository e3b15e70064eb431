//! The plan over the horizon, as a small dense quadratic programme.
//!
//! Each actuator's plan is a chain of ramps that grow geometrically in length, so a dozen cover
//! hours. The variables are the ramps' heights in spans. A chain of ramps obeys position and rate
//! limits everywhere if it does so at its corners, and holding still is always feasible.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::target::Target;
use super::{Tuning, Waypoint};
use crate::control::estimator::{Estimate, Estimator};
use crate::control::model::DesignError;
use crate::control::period::Situation;
use crate::math::dense::{add_product, assemble, column, diagonal, is_finite, product};
use crate::math::eigen::{decays, spectral_radius};
use crate::math::qp::{Active, Bounds, Qp, QpError, Side, Solution};

/// The longest horizon, in control periods.
pub const MAX_PERIODS: usize = 2000;

/// What a row of the programme restricts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Restricted {
    Speed(usize),
    Position(usize),
    Output(usize),
}

/// A limit that binds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limit {
    pub on: Restricted,
    pub side: Side,
    pub after_s: f64,
}

/// What changes from one solve to the next.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Problem {
    /// The estimate, the last commands, the target's outputs and its inputs, all as deviations.
    pub data: Vec<f64>,
    pub free: Vec<bool>,
}

#[derive(Debug, Clone)]
pub struct Horizon {
    /// When each ramp ends, in periods.
    ends: Vec<usize>,
    period_s: f64,
    spans: Vec<f64>,
    /// The outputs at each ramp's end, from [`Problem::data`] and from the variables.
    outputs_unforced: DMatrix<f64>,
    outputs_forced: DMatrix<f64>,
    /// The unconstrained optimum, from [`Problem::data`].
    optimum: DMatrix<f64>,
    /// What each row restricts, and at the end of which ramp.
    meanings: Vec<(Restricted, usize)>,
    qp: Qp,
    /// The programme in standard form, for comparison with other solvers.
    pub hessian: DMatrix<f64>,
    pub gradient: DMatrix<f64>,
    pub rows: DMatrix<f64>,
    pub penalties: Vec<f64>,
}

impl Horizon {
    pub fn new(estimator: &Estimator, tuning: &Tuning) -> Result<Self, DesignError> {
        let period_s = estimator.period_s();
        let periods = (tuning.horizon_s / period_s).round() as usize;
        if !(2..=MAX_PERIODS).contains(&periods) {
            return Err(DesignError::Horizon(MAX_PERIODS));
        }
        let ends = ramp_ends(periods, tuning.moves);
        let spans: Vec<f64> = estimator
            .model
            .inputs
            .iter()
            .map(|input| input.span())
            .collect();
        let prediction = Prediction::new(estimator, &ends, &spans);
        let (hessian, gradient) = prediction.cost(tuning, &ends, &spans, period_s);
        let (outputs_unforced, outputs_forced) = prediction.outputs_at(&ends);
        let (meanings, rows, penalties) = constraints(tuning, &ends, &outputs_forced);
        let qp =
            Qp::new(&hessian, rows.clone(), &penalties).map_err(|_| DesignError::IllConditioned)?;
        let optimum = qp.descent() * &gradient;
        if !is_finite(&optimum) {
            return Err(DesignError::IllConditioned);
        }
        let horizon = Self {
            ends,
            period_s,
            spans,
            outputs_unforced,
            outputs_forced,
            optimum,
            meanings,
            qp,
            hessian,
            gradient,
            rows,
            penalties,
        };
        horizon.check_stable(estimator)?;
        Ok(horizon)
    }

    pub fn pose(
        &self,
        estimator: &Estimator,
        estimate: &Estimate,
        target: &Target,
        situation: &Situation,
    ) -> Problem {
        let ports = situation.ports.iter().zip(&estimator.model.inputs);
        let commands: Vec<f64> = ports
            .map(|(port, input)| port.previous - input.nominal)
            .collect();
        let data = [&estimate.0[..], &commands, &target.outputs, &target.inputs].concat();
        Problem {
            data,
            free: situation.ports.iter().map(|port| port.free).collect(),
        }
    }

    pub fn solve(
        &self,
        estimator: &Estimator,
        tuning: &Tuning,
        problem: &Problem,
        warm: &[Active],
    ) -> Result<Solution, QpError> {
        let bounds = self.bounds(estimator, tuning, problem);
        // The rows that pin a held actuator are known to bind, so they cost no iterations.
        let pinned = (0..bounds.len()).filter(|&row| self.is_pinned(problem, row));
        let pinned = pinned.map(|row| Active {
            row,
            side: Side::Upper,
        });
        let others = warm
            .iter()
            .copied()
            .filter(|active| active.row < bounds.len() && !self.is_pinned(problem, active.row));
        let warm: Vec<Active> = pinned.chain(others).collect();
        self.qp.constrain(
            product(&self.optimum, &problem.data),
            &bounds,
            &warm,
            tuning.max_iterations,
        )
    }

    /// The bounds of each row.
    pub fn bounds(&self, estimator: &Estimator, tuning: &Tuning, problem: &Problem) -> Vec<Bounds> {
        let model = &estimator.model;
        let commands = &problem.data[estimator.filter.states()..];
        let unforced = product(&self.outputs_unforced, &problem.data);
        let bounds = self.meanings.iter().map(|&(on, ramp)| match on {
            Restricted::Speed(input) if !problem.free[input] => Bounds::new(0.0, 0.0),
            Restricted::Position(input) if !problem.free[input] => Bounds::NONE,
            Restricted::Speed(input) => {
                let reach =
                    model.inputs[input].rate_per_s * length(&self.ends, ramp) * self.period_s;
                Bounds::new(-reach, reach).relative(0.0, self.spans[input])
            }
            Restricted::Position(index) => {
                let input = &model.inputs[index];
                let now = input.nominal + commands[index];
                Bounds::new(input.min.min(now), input.max.max(now)).relative(now, self.spans[index])
            }
            Restricted::Output(index) => {
                let expected =
                    model.outputs[index].nominal + unforced[ramp * model.outputs.len() + index];
                tuning.outputs[index]
                    .limits
                    .relative(expected, tuning.outputs[index].limit_tolerance)
            }
        });
        bounds.collect()
    }

    /// How far each actuator moves in the coming period.
    pub fn first_moves<'a>(&'a self, moves: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        moves
            .iter()
            .zip(&self.spans)
            .map(|(height, span)| height * span)
    }

    pub fn waypoints(
        &self,
        estimator: &Estimator,
        problem: &Problem,
        moves: &[f64],
    ) -> Vec<Waypoint> {
        let model = &estimator.model;
        let mut outputs = product(&self.outputs_unforced, &problem.data);
        add_product(&mut outputs, &self.outputs_forced, moves);
        let last = problem.data[estimator.filter.states()..]
            .iter()
            .zip(&model.inputs);
        let mut commands: Vec<f64> = last
            .map(|(command, input)| command + input.nominal)
            .collect();
        let ramps = self
            .ends
            .iter()
            .zip(moves.chunks(self.spans.len()))
            .zip(outputs.chunks(model.outputs.len()));
        let waypoints = ramps.map(|((&end, heights), outputs)| {
            for (command, size) in commands.iter_mut().zip(self.first_moves(heights)) {
                *command += size;
            }
            let outputs = outputs
                .iter()
                .zip(&model.outputs)
                .map(|(value, output)| value + output.nominal);
            Waypoint {
                after_s: end as f64 * self.period_s,
                commands: commands.clone(),
                outputs: outputs.collect(),
            }
        });
        waypoints.collect()
    }

    pub fn limits(&self, problem: &Problem, active: &[Active]) -> Vec<Limit> {
        let mut rows: Vec<Active> = active
            .iter()
            .copied()
            .filter(|active| !self.is_pinned(problem, active.row))
            .collect();
        rows.sort_by_key(|active| active.row);
        let mut limits: Vec<Limit> = Vec::new();
        for Active { row, side } in rows {
            let (on, ramp) = self.meanings[row];
            if !limits
                .iter()
                .any(|limit| limit.on == on && limit.side == side)
            {
                limits.push(Limit {
                    on,
                    side,
                    after_s: self.ends[ramp] as f64 * self.period_s,
                });
            }
        }
        limits
    }

    fn is_pinned(&self, problem: &Problem, row: usize) -> bool {
        matches!(self.meanings[row].0, Restricted::Speed(input) if !problem.free[input])
    }

    /// A finite horizon does not guarantee stability, so check the loop with no limit binding.
    fn check_stable(&self, estimator: &Estimator) -> Result<(), DesignError> {
        let plant = &estimator.plant;
        let (states, inputs) = plant.b.shape();
        let first = diagonal(self.spans.iter().copied()) * self.optimum.rows(0, inputs);
        let on_commands =
            first.columns(estimator.filter.states(), inputs) + DMatrix::identity(inputs, inputs);
        let law = assemble(
            inputs,
            states + inputs,
            &[
                ((0, 0), &first.columns(0, states).into()),
                ((0, states), &on_commands),
            ],
        );
        let moved = assemble(states, states + inputs, &[((0, 0), &plant.a)]) + &plant.b * &law;
        let closed = assemble(
            states + inputs,
            states + inputs,
            &[((0, 0), &moved), ((states, 0), &law)],
        );
        match decays(&closed) {
            true => Ok(()),
            false => Err(DesignError::UnstablePlan(spectral_radius(&closed))),
        }
    }
}

/// The ends of at most `ramps` ramps. The first lasts one period, and the last ends the horizon.
fn ramp_ends(periods: usize, ramps: usize) -> Vec<usize> {
    let mut ends = vec![1];
    for left in (1..ramps.min(periods)).rev() {
        let last = ends[ends.len() - 1];
        let ratio = (periods as f64 / last as f64).powf(1.0 / left as f64);
        ends.push(((last as f64 * ratio).round() as usize).clamp(last + 1, periods + 1 - left));
    }
    ends
}

fn start(ends: &[usize], ramp: usize) -> usize {
    ramp.checked_sub(1).map_or(0, |before| ends[before])
}

fn length(ends: &[usize], ramp: usize) -> f64 {
    (ends[ramp] - start(ends, ramp)) as f64
}

/// The rows, ramp by ramp: each input's speed and position, then each output that has limits.
fn constraints(
    tuning: &Tuning,
    ends: &[usize],
    outputs_forced: &DMatrix<f64>,
) -> (Vec<(Restricted, usize)>, DMatrix<f64>, Vec<f64>) {
    let (inputs, outputs) = (tuning.inputs.len(), tuning.outputs.len());
    let limited = (0..outputs).filter(|&output| tuning.outputs[output].limits != Bounds::NONE);
    let each_ramp = (0..inputs)
        .flat_map(|input| [Restricted::Speed(input), Restricted::Position(input)])
        .chain(limited.map(Restricted::Output));
    let meanings: Vec<_> = (0..ends.len())
        .flat_map(|ramp| each_ramp.clone().map(move |on| (on, ramp)))
        .collect();
    let mut rows = DMatrix::zeros(meanings.len(), ends.len() * inputs);
    let mut penalties = vec![f64::INFINITY; meanings.len()];
    for (row, &(on, ramp)) in meanings.iter().enumerate() {
        match on {
            Restricted::Speed(input) => rows[(row, ramp * inputs + input)] = 1.0,
            Restricted::Position(input) => {
                (0..=ramp).for_each(|earlier| rows[(row, earlier * inputs + input)] = 1.0)
            }
            Restricted::Output(output) => {
                rows.set_row(
                    row,
                    &(outputs_forced.row(ramp * outputs + output)
                        / tuning.outputs[output].limit_tolerance),
                );
                // A corner stands for all the periods of its ramp.
                penalties[row] = length(ends, ramp);
            }
        }
    }
    (meanings, rows, penalties)
}

/// The outputs and then the commands after each period, as linear functions.
struct Prediction {
    outputs: usize,
    /// Outputs and commands together.
    signals: usize,
    /// From the estimate and the last commands, if the commands stay as they are.
    unforced: DMatrix<f64>,
    /// From the variables.
    forced: DMatrix<f64>,
}

impl Prediction {
    fn new(estimator: &Estimator, ends: &[usize], spans: &[f64]) -> Self {
        let filter = &estimator.filter;
        let (states, inputs) = filter.b.shape();
        let outputs = filter.c.nrows();
        let (signals, size, periods) = (outputs + inputs, states + inputs, ends[ends.len() - 1]);
        let held = DMatrix::identity(inputs, inputs);
        let advance = assemble(
            size,
            size,
            &[
                ((0, 0), &filter.a),
                ((0, states), &filter.b),
                ((states, states), &held),
            ],
        );
        let mut seen = assemble(
            signals,
            size,
            &[((0, 0), &filter.c), ((outputs, states), &held)],
        );
        let mut unforced = DMatrix::zeros(periods * signals, size);
        for period in 0..periods {
            seen *= &advance;
            unforced
                .rows_mut(period * signals, signals)
                .copy_from(&seen);
        }
        // The last columns are step responses. Their running sums answer an endless unit ramp,
        // and a ramp that ends is the difference of two of those.
        let rows = periods * signals;
        let mut forced = DMatrix::zeros(rows, ends.len() * inputs);
        for (input, span) in spans.iter().enumerate() {
            let mut endless = column(&unforced, states + input).to_vec();
            for row in signals..rows {
                endless[row] += endless[row - signals];
            }
            let since = |row: usize, period: usize| {
                row.checked_sub(period * signals)
                    .map_or(0.0, |row| endless[row])
            };
            for (ramp, &end) in ends.iter().enumerate() {
                let (begin, slope) = (start(ends, ramp), span / length(ends, ramp));
                let response = &mut forced.as_mut_slice()[(ramp * inputs + input) * rows..][..rows];
                for (row, value) in response.iter_mut().enumerate() {
                    *value = slope * (since(row, begin) - since(row, end));
                }
            }
        }
        Self {
            outputs,
            signals,
            unforced,
            forced,
        }
    }

    /// The Hessian, and the matrix that turns [`Problem::data`] into the gradient.
    fn cost(
        &self,
        tuning: &Tuning,
        ends: &[usize],
        spans: &[f64],
        period_s: f64,
    ) -> (DMatrix<f64>, DMatrix<f64>) {
        let tolerances = tuning
            .outputs
            .iter()
            .map(|output| output.tolerance)
            .chain(tuning.inputs.iter().map(|input| input.tolerance));
        let weights: Vec<f64> = tolerances.map(|tolerance| tolerance.powi(-2)).collect();
        let mut weighted = self.forced.transpose();
        let variables = weighted.nrows();
        let mut on_targets = DMatrix::zeros(variables, self.signals);
        for (row, slopes) in weighted
            .as_mut_slice()
            .chunks_exact_mut(variables)
            .enumerate()
        {
            let signal = row % self.signals;
            for (slope, total) in slopes
                .iter_mut()
                .zip(&mut on_targets.as_mut_slice()[signal * variables..])
            {
                *slope *= weights[signal];
                *total -= *slope;
            }
        }
        let mut hessian = &weighted * &self.forced;
        for variable in 0..variables {
            let (ramp, input) = (variable / spans.len(), variable % spans.len());
            let tolerated = tuning.inputs[input].speed_tolerance_per_s * period_s;
            hessian[(variable, variable)] +=
                (spans[input] / tolerated).powi(2) / length(ends, ramp);
        }
        let size = self.unforced.ncols();
        let gradient = assemble(
            variables,
            size + self.signals,
            &[
                ((0, 0), &(weighted * &self.unforced)),
                ((0, size), &on_targets),
            ],
        );
        (hessian, gradient)
    }

    /// The outputs at the end of each ramp, from [`Problem::data`] and from the variables.
    fn outputs_at(&self, ends: &[usize]) -> (DMatrix<f64>, DMatrix<f64>) {
        let rows: Vec<usize> = ends
            .iter()
            .flat_map(|end| (0..self.outputs).map(move |output| (end - 1) * self.signals + output))
            .collect();
        let unforced = self.unforced.select_rows(&rows);
        (
            assemble(
                rows.len(),
                unforced.ncols() + self.signals,
                &[((0, 0), &unforced)],
            ),
            self.forced.select_rows(&rows),
        )
    }
}

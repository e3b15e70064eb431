//! The state of a plant, estimated once a control period, with integrating disturbances that
//! absorb whatever the model lacks (Pannocchia and Rawlings' offset-free construction).

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::kalman::Kalman;
use super::model::{DesignError, Model};
use super::period::Situation;
use crate::math::dense::{assemble, diagonal};
use crate::math::eigen::decays;
use crate::math::sampled::Lifted;

const HOUR_S: f64 = 3600.0;

/// The share of its span by which an actuator is assumed to miss its command in each period.
const INPUT_NOISE: f64 = 0.001;

/// The share of its span that a disturbance at an actuator drifts in an hour.
const INPUT_DRIFT: f64 = 0.1;

/// Where an integrating disturbance enters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drift {
    Output(usize),
    /// Used for an integrating plant, where an offset at the output looks the same as the state.
    Input(usize),
}

/// The filter for a model. Its state is the lifted plant's, then one entry a drift.
#[derive(Debug, Clone)]
pub struct Estimator {
    pub model: Model,
    pub scans: usize,
    pub plant: Lifted,
    pub drifts: Vec<Drift>,
    pub filter: Kalman,
}

/// The estimate, in deviations from the operating point. Empty until every reading has been good.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Estimate(pub Vec<f64>);

impl Estimator {
    pub fn new(model: Model, period_s: f64) -> Result<Self, DesignError> {
        let scans = model.scans_in(period_s)?;
        let plant = model.plant.lift(scans);
        let (own, outputs) = (plant.a.nrows(), model.outputs.len());
        let mut process = &plant.b
            * diagonal(
                model
                    .inputs
                    .iter()
                    .map(|input| (INPUT_NOISE * input.span()).powi(2)),
            )
            * plant.b.transpose();
        for wander in &model.wanders {
            process[(wander.state, wander.state)] += wander.fresh_variance(period_s);
        }
        let measurement = diagonal(model.outputs.iter().map(|output| output.noise.powi(2)));
        let drifts = choose_drifts(&model, &plant, &process, &measurement)?;

        let states = own + drifts.len();
        let mut a = assemble(states, states, &[((0, 0), &plant.a)]);
        let mut c = assemble(outputs, states, &[((0, 0), &plant.c)]);
        let mut process = assemble(states, states, &[((0, 0), &process)]);
        for (state, &drift) in (own..).zip(&drifts) {
            a[(state, state)] = 1.0;
            let per_hour = match drift {
                Drift::Output(output) => {
                    c[(output, state)] = 1.0;
                    model.outputs[output].drift_per_hour
                }
                Drift::Input(input) => {
                    a.view_mut((0, state), (own, 1))
                        .copy_from(&plant.b.column(input));
                    INPUT_DRIFT * model.inputs[input].span()
                }
            };
            process[(state, state)] = per_hour.powi(2) * period_s / HOUR_S;
        }
        let b = assemble(states, model.inputs.len(), &[((0, 0), &plant.b)]);
        let filter =
            Kalman::new(a, b, c, &process, &measurement).map_err(|_| DesignError::Unobservable)?;
        Ok(Self {
            model,
            scans,
            plant,
            drifts,
            filter,
        })
    }

    pub fn period_s(&self) -> f64 {
        self.scans as f64 * self.model.plant.step_s
    }

    /// Brings the estimate to the end of a period. The first call takes the plant to be at rest.
    pub fn update(&self, Estimate(state): &mut Estimate, situation: &Situation) {
        let ports = situation.ports.iter().zip(&self.model.inputs);
        let commands: Vec<f64> = ports
            .map(|(port, input)| port.achieved - input.nominal)
            .collect();
        let pairs = situation.readings.iter().zip(&self.model.outputs);
        let readings = pairs.map(|(reading, output)| reading.map(|value| value - output.nominal));
        if state.len() == self.filter.states() {
            self.filter.predict(state, &commands);
            self.filter.correct(state, &readings.collect::<Vec<_>>());
        } else {
            let readings: Option<Vec<f64>> = readings.collect();
            *state = readings.map_or_else(Vec::new, |readings| {
                self.filter.settled(&commands, &readings)
            });
        }
        if !state.iter().all(|value| value.is_finite()) {
            state.clear();
        }
    }

    /// Each drift with its estimated size.
    pub fn drift_sizes<'a>(
        &'a self,
        estimate: &'a Estimate,
    ) -> impl Iterator<Item = (Drift, f64)> + 'a {
        let sizes = estimate.0.iter().skip(self.plant.a.nrows());
        self.drifts.iter().copied().zip(sizes.copied())
    }
}

/// One drift an output, such that the filter can tell them from each other and from the state.
fn choose_drifts(
    model: &Model,
    plant: &Lifted,
    process: &DMatrix<f64>,
    measurement: &DMatrix<f64>,
) -> Result<Vec<Drift>, DesignError> {
    let (states, outputs) = (plant.a.nrows(), model.outputs.len());
    let at_outputs = (0..outputs).map(Drift::Output);
    if decays(&plant.a) {
        return Ok(at_outputs.collect());
    }
    // A drift can be estimated if it leaves a lasting surprise in a filter that does not know of it.
    let unaware = Kalman::new(
        plant.a.clone(),
        plant.b.clone(),
        plant.c.clone(),
        process,
        measurement,
    )
    .map_err(|_| DesignError::Unobservable)?;
    let gain = &plant.a * unaware.gain();
    let settle = (DMatrix::identity(states, states) - &plant.a + &gain * &plant.c).try_inverse();
    let lasting = &plant.c * settle.ok_or(DesignError::Unobservable)?;
    let in_noises = diagonal(model.outputs.iter().map(|output| 1.0 / output.noise));
    let from_outputs = &in_noises * (DMatrix::identity(outputs, outputs) - &lasting * gain);
    let from_inputs = in_noises * lasting * &plant.b;

    let mut chosen: Vec<(Drift, DVector<f64>)> = Vec::new();
    for drift in at_outputs.chain((0..model.inputs.len()).map(Drift::Input)) {
        let mut surprise = match drift {
            Drift::Output(output) => from_outputs.column(output) * model.outputs[output].noise,
            Drift::Input(input) => from_inputs.column(input) * model.inputs[input].span(),
        };
        for (_, direction) in &chosen {
            surprise -= direction * direction.dot(&surprise);
        }
        if chosen.len() < outputs && surprise.norm() > 1e-6 {
            chosen.push((drift, surprise.normalize()));
        }
    }
    Ok(chosen.into_iter().map(|(drift, _)| drift).collect())
}

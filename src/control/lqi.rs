//! LQR with integral action and a speed parameter, after Falconi et al.
//!
//! The design minimises `∫ e^(2αt) (zᵀQz + u̇ᵀRu̇) dt` with `z = [ẋ; y − setpoint]`, which gives
//! `u = −Kp·x − Ki·∫(y − setpoint)`. The law runs in increments from the command last applied,
//! so it cannot wind up and needs no initialising when it takes over.

use nalgebra::{Complex, DMatrix};
use serde::{Deserialize, Serialize};

use super::estimator::{Estimate, Estimator};
use super::model::{DesignError, Model};
use super::period::{Period, Situation};
use crate::math::dense::{assemble, diagonal, product};
use crate::math::eigen::{decays, eigenvalues, spectral_radius};
use crate::math::riccati;
use crate::math::sampled::Lifted;
use crate::math::state_space::StateSpace;

/// The cost. All weights are on squares, in the signals' own units and seconds.
#[derive(Debug, Clone)]
pub struct Weights {
    /// The block of Q on `ẋ`.
    pub state_rates: DMatrix<f64>,
    /// The diagonal of Q on the errors.
    pub errors: Vec<f64>,
    /// The diagonal of R.
    pub input_rates: Vec<f64>,
    /// α: every closed-loop pole lies left of `−speed_per_s`.
    pub speed_per_s: f64,
}

/// The continuous-time design.
#[derive(Debug, Clone)]
pub struct Gains {
    pub proportional: DMatrix<f64>,
    pub integral: DMatrix<f64>,
    /// The closed loop's, fastest first.
    pub poles: Vec<Complex<f64>>,
}

impl Gains {
    /// Designs for a continuous system whose outputs are the controlled ones.
    pub fn new(system: &StateSpace, weights: &Weights) -> Result<Self, DesignError> {
        let (states, outputs) = (system.states(), system.outputs());
        let size = states + outputs;
        let a = assemble(size, size, &[((0, 0), &system.a), ((states, 0), &system.c)]);
        let b = assemble(
            size,
            system.inputs(),
            &[((0, 0), &system.b), ((states, 0), &system.d)],
        );
        let errors = diagonal(weights.errors.iter().copied());
        let q = assemble(
            size,
            size,
            &[((0, 0), &weights.state_rates), ((states, states), &errors)],
        );
        let r = diagonal(weights.input_rates.iter().copied());
        let shifted = &a + DMatrix::identity(size, size) * weights.speed_per_s;
        let gain = riccati::continuous(&shifted, &b, &q, &r)
            .map_err(|_| DesignError::NoRegulator)?
            .gain;
        Ok(Self {
            poles: eigenvalues(&(a - b * &gain)).unwrap_or_default(),
            proportional: gain.columns(0, states).into(),
            integral: gain.columns(states, outputs).into(),
        })
    }
}

/// Where the controller gets the design model's state.
#[derive(Debug, Clone)]
pub enum StateSource {
    /// This matrix times the readings.
    Measured(DMatrix<f64>),
    /// The first states of the model, from a Kalman filter.
    Estimated,
}

#[derive(Debug, Clone)]
enum Observer {
    Measured(DMatrix<f64>),
    Estimated(Box<Estimator>),
}

/// Everything that is fixed once the weights are.
#[derive(Debug, Clone)]
pub struct LqiDesign {
    pub model: Model,
    pub gains: Gains,
    /// The model's outputs that have an integrator, in the order of the design.
    pub controlled: Vec<usize>,
    scans: usize,
    observer: Observer,
}

impl LqiDesign {
    /// Fits `gains` to a plant, and refuses them if that sampled loop would be unstable.
    pub fn new(
        model: Model,
        gains: Gains,
        controlled: Vec<usize>,
        source: StateSource,
        period_s: f64,
    ) -> Result<Self, DesignError> {
        let scans = model.scans_in(period_s)?;
        let plant = model.plant.lift(scans);
        let (observer, state) = match source {
            StateSource::Measured(map) => (Observer::Measured(map.clone()), map * &plant.c),
            StateSource::Estimated => (
                Observer::Estimated(Box::new(Estimator::new(model.clone(), period_s)?)),
                DMatrix::identity(gains.proportional.ncols(), plant.a.nrows()),
            ),
        };
        let closed = closed_loop(
            &plant,
            &gains,
            &state,
            &(plant.c.select_rows(&controlled) * period_s),
        );
        if !decays(&closed) {
            let fastest_pole = gains.poles.first().map_or(f64::NAN, |pole| pole.re);
            return Err(DesignError::UnstableWeights {
                period_s,
                growth: spectral_radius(&closed),
                fastest_pole,
            });
        }
        Ok(Self {
            model,
            gains,
            controlled,
            scans,
            observer,
        })
    }

    pub fn period_s(&self) -> f64 {
        self.scans as f64 * self.model.plant.step_s
    }
}

/// The matrix that advances the lifted plant and the error integrals by one period.
///
/// `state` and `growth` give, from the lifted state, the design's state and what the integrals gain.
fn closed_loop(
    plant: &Lifted,
    gains: &Gains,
    state: &DMatrix<f64>,
    growth: &DMatrix<f64>,
) -> DMatrix<f64> {
    let (loops, states) = growth.shape();
    let feedback = &gains.proportional * state + &gains.integral * growth;
    assemble(
        states + loops,
        states + loops,
        &[
            ((0, 0), &(&plant.a - &plant.b * feedback)),
            ((0, states), &-(&plant.b * &gains.integral)),
            ((states, 0), growth),
            ((states, states), &DMatrix::identity(loops, loops)),
        ],
    )
}

/// The two parts of an actuator's last move.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Move {
    pub from_states: f64,
    pub from_errors: f64,
}

/// The running controller.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Lqi {
    period: Period,
    estimate: Estimate,
    /// The state a period ago; empty if it was not known.
    state: Vec<f64>,
    moves: Vec<Move>,
}

impl Lqi {
    /// Runs one scan and writes a command for each actuator. It holds while a reading is missing.
    pub fn step(&mut self, design: &LqiDesign, situation: &mut Situation) {
        if self.period.starts(design.scans) {
            self.decide(design, situation);
        }
        let Model { inputs, plant, .. } = &design.model;
        self.period.advance(inputs, plant.step_s, situation.ports);
    }

    /// The design model's state as last seen, in deviations from the operating point.
    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// The moves of this period; empty while the controller only tracks.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    fn decide(&mut self, design: &LqiDesign, situation: &Situation) {
        let now = self.observe(design, situation).unwrap_or_default();
        let before = std::mem::replace(&mut self.state, now);
        self.moves.clear();
        self.period.hold();
        if before.is_empty()
            || before.len() != self.state.len()
            || !situation.ports.iter().any(|port| port.free)
        {
            return;
        }
        let change: Vec<f64> = self
            .state
            .iter()
            .zip(before)
            .map(|(now, before)| before - now)
            .collect();
        let error =
            |&output: &usize| Some(situation.setpoints[output]? - situation.readings[output]?);
        let integrals: Vec<f64> = design
            .controlled
            .iter()
            .map(|output| error(output).unwrap_or(0.0) * design.period_s())
            .collect();
        let parts = product(&design.gains.proportional, &change)
            .into_iter()
            .zip(product(&design.gains.integral, &integrals));
        self.moves
            .extend(parts.map(|(from_states, from_errors)| Move {
                from_states,
                from_errors,
            }));
        self.period.set_moves(
            self.moves
                .iter()
                .map(|part| part.from_states + part.from_errors),
        );
    }

    fn observe(&mut self, design: &LqiDesign, situation: &Situation) -> Option<Vec<f64>> {
        if let Observer::Estimated(estimator) = &design.observer {
            estimator.update(&mut self.estimate, situation);
        }
        let pairs = situation.readings.iter().zip(&design.model.outputs);
        let readings: Vec<f64> = pairs
            .map(|(reading, output)| {
                Some(reading.filter(|value| value.is_finite())? - output.nominal)
            })
            .collect::<Option<_>>()?;
        match &design.observer {
            Observer::Measured(map) => Some(product(map, &readings)),
            Observer::Estimated(_) => Some(
                self.estimate
                    .0
                    .get(..design.gains.proportional.ncols())?
                    .to_vec(),
            ),
        }
    }
}

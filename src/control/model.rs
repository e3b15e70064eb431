//! What a model-based controller is told about its plant.

use nalgebra::DMatrix;

use crate::math::riccati::{self, RiccatiError};
use crate::math::sampled::Sampled;

/// The most states that a controller's model may have, those for lags and dead times included.
pub const MAX_STATES: usize = 160;

/// A linear plant from commands to readings, in deviations from its operating point.
#[derive(Debug, Clone)]
pub struct Model {
    /// Sampled at the scan, with actuator and sensor lags and delays.
    pub plant: Sampled,
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
    /// States of `plant` that stand for random disturbances.
    pub wanders: Vec<Wander>,
}

/// An actuator.
#[derive(Debug, Clone)]
pub struct Input {
    pub nominal: f64,
    pub min: f64,
    pub max: f64,
    /// The fastest that the controller may move it.
    pub rate_per_s: f64,
}

impl Input {
    pub fn span(&self) -> f64 {
        self.max - self.min
    }
}

/// A measurement.
#[derive(Debug, Clone)]
pub struct Output {
    pub nominal: f64,
    /// The standard deviation of one reading that the filter assumes.
    pub noise: f64,
    /// How far the output strays from the model in an hour, as the deviation of a random walk.
    pub drift_per_hour: f64,
}

/// A state that follows a first-order Gauss–Markov process.
#[derive(Debug, Clone)]
pub struct Wander {
    /// The caller's own number for it.
    pub source: usize,
    pub state: usize,
    pub sigma: f64,
    pub tau_s: f64,
}

impl Wander {
    /// The variance of what is new in it after `step_s`.
    pub fn fresh_variance(&self, step_s: f64) -> f64 {
        self.sigma.powi(2) * (1.0 - (-2.0 * step_s / self.tau_s).exp())
    }
}

/// Why a controller cannot be designed. Each message says what to change.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum DesignError {
    #[error("the period of {period_s} s is not a whole number of {scan_s} s scans")]
    Period { period_s: f64, scan_s: f64 },
    #[error(
        "with its dead times the model needs {0} states, above the limit of {MAX_STATES}: lengthen the period"
    )]
    TooLarge(usize),
    #[error("an unstable or integrating part of the model shows in no measurement")]
    Unobservable,
    #[error("an unstable or integrating part of the model is out of the actuators' reach")]
    Unreachable,
    #[error(
        "the actuators cannot hold every loop at its setpoint, or a mode slower than the speed parameter is out of their reach"
    )]
    NoRegulator,
    #[error(
        "these weights are unstable when run every {period_s} s with the plant's lags: an error grows {growth:.3}-fold each time, \
         and the design's fastest pole is {fastest_pole:.3} /s; raise the input weights or lower the speed parameter"
    )]
    UnstableWeights {
        period_s: f64,
        growth: f64,
        fastest_pole: f64,
    },
    #[error(
        "the plan is unstable: an error grows {0:.4}-fold each period; lengthen the horizon or add moves"
    )]
    UnstablePlan(f64),
    #[error("the horizon must be from 2 to {0} periods long")]
    Horizon(usize),
    #[error(
        "the cost overflows or has no single minimum: shorten the horizon, or bring the tolerances closer together"
    )]
    IllConditioned,
}

impl Model {
    /// By output, the stationary variance that the `chosen` random disturbances cause in open loop.
    pub fn open_loop_variances(
        &self,
        chosen: impl Fn(&Wander) -> bool,
    ) -> Result<Vec<f64>, RiccatiError> {
        let system = &self.plant.system;
        let states = system.states();
        let mut noise = DMatrix::zeros(states, states);
        for wander in self.wanders.iter().filter(|wander| chosen(wander)) {
            noise[(wander.state, wander.state)] = wander.fresh_variance(self.plant.step_s);
        }
        // With no input, the Riccati equation is the Lyapunov equation of the covariance.
        let (no_input, weight) = (DMatrix::zeros(states, 1), DMatrix::identity(1, 1));
        let covariance = riccati::discrete(&system.a.transpose(), &no_input, &noise, &weight)?.cost;
        let of_outputs = &system.c * covariance * system.c.transpose();
        Ok(of_outputs.diagonal().iter().copied().collect())
    }

    /// The number of scans in a control period, if the model at that period is small enough.
    pub fn scans_in(&self, period_s: f64) -> Result<usize, DesignError> {
        let scan_s = self.plant.step_s;
        let scans = (period_s / scan_s).round();
        if !(scans >= 1.0 && (scans * scan_s - period_s).abs() < 1e-6 * scan_s) {
            return Err(DesignError::Period { period_s, scan_s });
        }
        match self.plant.lifted_states(scans as usize) + self.outputs.len() {
            states if states > MAX_STATES => Err(DesignError::TooLarge(states)),
            _ => Ok(scans as usize),
        }
    }
}

//! Offset-free, constrained, linear model predictive control.
//!
//! Once a period a Kalman filter updates the state, [`target`] finds the steady state to head for,
//! and [`horizon`] plans the way there. The first move is ramped in over the period. While no
//! actuator is free only the filter runs.

pub mod horizon;
pub mod target;

use serde::{Deserialize, Serialize};

use super::estimator::{Estimate, Estimator};
use super::model::{DesignError, Model};
use super::period::{Period, Situation};
use crate::math::qp::{Active, Bounds, QpError};
use horizon::{Horizon, Limit, Problem};
use target::{Target, TargetSelector};

/// The cost and the limits. A deviation of one tolerance costs the same on every signal.
#[derive(Debug, Clone)]
pub struct Tuning {
    pub period_s: f64,
    pub horizon_s: f64,
    /// How many ramps, each longer than the last, make up an actuator's plan.
    pub moves: usize,
    pub max_iterations: usize,
    pub inputs: Vec<InputTuning>,
    pub outputs: Vec<OutputTuning>,
}

#[derive(Debug, Clone)]
pub struct InputTuning {
    /// On the distance from the target position.
    pub tolerance: f64,
    /// On the speed of the command.
    pub speed_tolerance_per_s: f64,
    /// The position preferred where the setpoints leave a choice.
    pub rest: f64,
}

#[derive(Debug, Clone)]
pub struct OutputTuning {
    /// On the distance from the setpoint; infinite for an output that is only kept within limits.
    pub tolerance: f64,
    /// Soft limits.
    pub limits: Bounds,
    /// On the distance beyond a limit.
    pub limit_tolerance: f64,
}

/// Everything that is fixed once the model and tuning are.
#[derive(Debug, Clone)]
pub struct MpcDesign {
    pub tuning: Tuning,
    pub estimator: Estimator,
    pub selector: TargetSelector,
    pub horizon: Horizon,
}

impl MpcDesign {
    pub fn new(model: Model, tuning: Tuning) -> Result<Self, DesignError> {
        let estimator = Estimator::new(model, tuning.period_s)?;
        let selector = TargetSelector::new(&estimator, &tuning)?;
        let horizon = Horizon::new(&estimator, &tuning)?;
        Ok(Self {
            tuning,
            estimator,
            selector,
            horizon,
        })
    }
}

/// Why the controller cannot stay in charge.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("a measurement is bad")]
    BadReading(usize),
    #[error("the filter has no estimate yet")]
    NoEstimate,
    #[error("no steady state was found: {0}")]
    Target(QpError),
    #[error("no plan was found: {0}")]
    Plan(QpError),
}

/// The outcome of the last solve.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Plan {
    pub target: Target,
    pub problem: Problem,
    /// The decision variables of [`Horizon`].
    pub moves: Vec<f64>,
    pub active: Vec<Active>,
    pub iterations: usize,
}

/// The plant as the plan expects it at the end of one ramp, in absolute values.
#[derive(Debug, Clone)]
pub struct Waypoint {
    pub after_s: f64,
    pub commands: Vec<f64>,
    pub outputs: Vec<f64>,
}

impl Plan {
    pub fn waypoints(&self, design: &MpcDesign) -> Vec<Waypoint> {
        design
            .horizon
            .waypoints(&design.estimator, &self.problem, &self.moves)
    }

    /// The limits that shape the plan, each at the first time that it binds, soonest first.
    pub fn limits(&self, design: &MpcDesign) -> Vec<Limit> {
        design.horizon.limits(&self.problem, &self.active)
    }
}

/// The running controller.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Mpc {
    period: Period,
    estimate: Estimate,
    plan: Option<Plan>,
}

impl Mpc {
    /// Runs one scan and writes a command for each actuator. On failure every command is held.
    pub fn step(&mut self, design: &MpcDesign, situation: &mut Situation) -> Result<(), Failure> {
        let starts = self.period.starts(design.estimator.scans);
        if starts {
            design.estimator.update(&mut self.estimate, situation);
        }
        let mut outcome = Ok(());
        if !situation.ports.iter().any(|port| port.free) {
            self.plan = None;
        } else if let Some(output) = situation
            .readings
            .iter()
            .position(|reading| !reading.is_some_and(f64::is_finite))
        {
            outcome = Err(Failure::BadReading(output));
        } else if starts {
            outcome = self.replan(design, situation);
        }
        if outcome.is_err() {
            self.forget_plan();
        }
        let Model { inputs, plant, .. } = &design.estimator.model;
        self.period.advance(inputs, plant.step_s, situation.ports);
        outcome
    }

    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// The plan in force; `None` while the controller only tracks.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// Drops the plan and holds until the next period. Call it when the design changes.
    pub fn forget_plan(&mut self) {
        self.plan = None;
        self.period.hold();
    }

    fn replan(&mut self, design: &MpcDesign, situation: &Situation) -> Result<(), Failure> {
        let MpcDesign {
            tuning,
            estimator,
            selector,
            horizon,
        } = design;
        if self.estimate.0.is_empty() {
            return Err(Failure::NoEstimate);
        }
        let target = selector
            .select(estimator, tuning, &self.estimate, situation)
            .map_err(Failure::Target)?;
        let problem = horizon.pose(estimator, &self.estimate, &target, situation);
        let warm = self.plan.as_ref().map_or(&[][..], |plan| &plan.active);
        let solution = horizon
            .solve(estimator, tuning, &problem, warm)
            .map_err(Failure::Plan)?;
        self.period.set_moves(horizon.first_moves(&solution.x));
        self.plan = Some(Plan {
            target,
            problem,
            moves: solution.x,
            active: solution.active,
            iterations: solution.iterations,
        });
        Ok(())
    }
}

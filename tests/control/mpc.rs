//! The MPC on small plants whose right answers are known.

use nalgebra::{DMatrix, dmatrix};
use stoker::control::model::{DesignError, Model};
use stoker::control::mpc::horizon::Restricted;
use stoker::control::mpc::{Failure, InputTuning, Mpc, MpcDesign, OutputTuning, Tuning};
use stoker::math::dense::product;
use stoker::math::qp::{Bounds, QpError, Side};
use stoker::math::state_space::StateSpace;

use crate::assert_close;
use crate::qp::Programme;
use crate::rig::{Rig, model};

fn tuning(model: &Model) -> Tuning {
    Tuning {
        period_s: 5.0,
        horizon_s: 600.0,
        moves: 8,
        max_iterations: 200,
        inputs: vec![
            InputTuning {
                tolerance: 2.0,
                speed_tolerance_per_s: 0.01,
                rest: 0.0
            };
            model.inputs.len()
        ],
        outputs: vec![
            OutputTuning {
                tolerance: 0.1,
                limits: Bounds::NONE,
                limit_tolerance: 0.002
            };
            model.outputs.len()
        ],
    }
}

/// Static gains [1 0.5; −0.4 1], with lags and dead times.
fn coupled(gain: f64) -> Model {
    let mut model = model(&StateSpace {
        a: dmatrix![-0.02, 0.0; 0.0, -0.01],
        b: dmatrix![0.02, 0.01; -0.004, 0.01] * gain,
        c: DMatrix::identity(2, 2),
        d: DMatrix::zeros(2, 2),
    });
    model.plant.taps[0].delay_s = 8.0;
    model.plant.output_delays_s[1] = 12.0;
    model.plant.lag_input(1, 6.0);
    model
}

struct Loop {
    design: MpcDesign,
    mpc: Mpc,
    rig: Rig,
}

impl Loop {
    fn new(model: Model, adjust: impl FnOnce(&mut Tuning)) -> Self {
        let mut tuning = tuning(&model);
        adjust(&mut tuning);
        let rig = Rig::new(&model.plant);
        let mut closed = Self {
            design: MpcDesign::new(model, tuning).unwrap(),
            mpc: Mpc::default(),
            rig,
        };
        closed.run(1);
        closed
    }

    fn run(&mut self, scans: usize) {
        self.rig
            .run(scans, |seen| self.mpc.step(&self.design, seen).unwrap());
    }

    fn failures(&mut self, scans: usize) -> Vec<Failure> {
        let mut failures = Vec::new();
        self.rig.run(scans, |seen| {
            failures.extend(self.mpc.step(&self.design, seen).err())
        });
        failures
    }
}

#[test]
fn no_offset_remains_under_disturbances_and_a_wrong_gain() {
    let mut closed = Loop::new(coupled(1.0), |_| ());
    closed.rig = Rig::new(&coupled(1.3).plant);
    closed.rig.setpoints = vec![Some(0.4), Some(-0.2)];
    (closed.rig.input_offsets[0], closed.rig.output_offsets[1]) = (0.1, 0.15);
    closed.run(2500);
    assert_close(closed.rig.reading(0), 0.4, 1e-5);
    assert_close(closed.rig.reading(1), -0.2, 1e-5);
}

#[test]
fn position_and_rate_limits_hold_and_are_named() {
    let mut closed = Loop::new(coupled(1.0), |_| ());
    closed.rig.setpoints = vec![Some(5.0), None];
    closed.run(10);
    let limits = closed.mpc.plan().unwrap().limits(&closed.design);
    assert!(
        limits
            .iter()
            .any(|limit| limit.on == Restricted::Position(0) && limit.side == Side::Upper),
        "{limits:?}"
    );
    assert!(
        limits.iter().any(|limit| limit.on == Restricted::Speed(0)),
        "{limits:?}"
    );
    closed.run(900);
    assert_close(closed.rig.reading(0), 1.5, 1e-4);
    assert_close(closed.rig.fastest_move(0), 0.02, 1e-9);
    assert!(
        closed
            .rig
            .commands
            .iter()
            .flatten()
            .all(|command| command.abs() <= 1.0)
    );
}

#[test]
fn a_soft_limit_outranks_a_setpoint() {
    let mut closed = Loop::new(coupled(1.0), |tuning| tuning.outputs[1].limits.lower = -0.1);
    (closed.rig.setpoints, closed.rig.free) = (vec![Some(0.8), None], vec![true, false]);
    for _ in 0..200 {
        closed.run(10);
        assert!(closed.rig.reading(1) > -0.11);
    }
    // Only a quarter of the first actuator's travel fits above the limit.
    assert_close(closed.rig.reading(1), -0.1, 1e-3);
    assert_close(closed.rig.reading(0), 0.25, 3e-3);
}

#[test]
fn an_actuator_in_manual_is_taken_as_given() {
    let mut closed = Loop::new(coupled(1.0), |_| ());
    (closed.rig.setpoints, closed.rig.free) = (vec![Some(0.2), None], vec![true, false]);
    closed.rig.commands.last_mut().unwrap()[1] = 0.6;
    closed.run(1500);
    assert_eq!(closed.rig.command(1), 0.6);
    assert_close(closed.rig.command(0), -0.1, 1e-4);
}

#[test]
fn spare_actuators_share_the_work_by_their_tolerances() {
    let mut closed = Loop::new(coupled(1.0), |_| ());
    closed.rig.setpoints = vec![Some(0.5), None];
    closed.run(3000);
    // The least-norm solution of u₀ + 0.5·u₁ = 0.5.
    assert_close(closed.rig.command(0), 0.4, 1e-3);
    assert_close(closed.rig.command(1), 0.2, 1e-3);
}

#[test]
fn integrating_and_unstable_plants_are_held_against_a_load() {
    for pole in [0.0, 0.004] {
        let system = StateSpace::from_transfer_function(&[0.01], &[1.0, -pole]);
        let mut closed = Loop::new(model(&system), |_| ());
        (closed.rig.setpoints[0], closed.rig.input_offsets[0]) = (Some(0.5), 0.3);
        closed.run(4000);
        assert_close(closed.rig.reading(0), 0.5, 1e-4);
        assert_close(closed.rig.command(0), -0.3 - 50.0 * pole, 1e-4);
    }
}

#[test]
fn it_only_filters_while_tracking_and_takes_over_from_the_last_command() {
    for tracked in 100..105 {
        let mut closed = Loop::new(coupled(1.0), |_| ());
        (closed.rig.setpoints[0], closed.rig.free) = (Some(1.0), vec![false; 2]);
        closed.rig.commands.last_mut().unwrap()[0] = -0.3;
        closed.run(tracked);
        assert!(closed.mpc.plan().is_none());
        closed.rig.free = vec![true; 2];
        closed.run(1);
        assert_eq!(closed.rig.command(0), -0.3);
        closed.run(20);
        assert!(closed.rig.command(0) > -0.2);
    }
}

#[test]
fn failures_are_reported_and_hold_every_command() {
    let mut closed = Loop::new(coupled(1.0), |tuning| tuning.max_iterations = 1);
    closed.rig.setpoints[0] = Some(5.0);
    assert_eq!(
        closed.failures(5),
        [Failure::Plan(QpError::IterationCap(1))]
    );
    closed.rig.output_offsets[1] = f64::NAN;
    assert_eq!(closed.failures(1), [Failure::BadReading(1)]);
    assert_eq!(closed.rig.fastest_move(0), 0.0);
}

#[test]
fn the_plan_foretells_the_plant_and_equals_clarabels() {
    let mut closed = Loop::new(coupled(1.0), |tuning| {
        tuning.outputs[1].limits.lower = -0.05
    });
    closed.rig.setpoints = vec![Some(1.2), Some(0.0)];
    closed.run(5);
    let (plan, design) = (closed.mpc.plan().unwrap().clone(), &closed.design);
    assert!(!plan.active.is_empty());
    let programme = Programme {
        hessian: design.horizon.hessian.clone(),
        gradient: product(&design.horizon.gradient, &plan.problem.data),
        rows: design.horizon.rows.clone(),
        penalties: design.horizon.penalties.clone(),
        bounds: design
            .horizon
            .bounds(&design.estimator, &design.tuning, &plan.problem),
    };
    for (ours, expected) in plan.moves.iter().zip(programme.clarabel().unwrap()) {
        assert_close(*ours, expected, 1e-4);
    }
    // Play the whole plan open loop on a plant that is still at rest.
    let (mut rig, mut elapsed) = (Rig::new(&design.estimator.model.plant), 0.0);
    for waypoint in plan.waypoints(design) {
        let scans = waypoint.after_s - elapsed;
        let slopes = [0, 1].map(|input| (waypoint.commands[input] - rig.command(input)) / scans);
        rig.run(scans as usize, |seen| {
            (0..2).for_each(|input| seen.ports[input].command += slopes[input])
        });
        (0..2).for_each(|output| assert_close(rig.reading(output), waypoint.outputs[output], 1e-8));
        elapsed = waypoint.after_s;
    }
}

#[test]
fn a_checkpoint_continues_to_the_last_bit() {
    let mut closed = Loop::new(coupled(1.0), |_| ());
    let mut restored = Loop::new(coupled(1.0), |_| ());
    for run in [&mut closed, &mut restored] {
        run.rig.setpoints[0] = Some(2.0);
        run.run(22);
    }
    let mut stored = Vec::new();
    ciborium::into_writer(&restored.mpc, &mut stored).unwrap();
    restored.mpc = ciborium::from_reader(&stored[..]).unwrap();
    closed.run(100);
    restored.run(100);
    assert_eq!(closed.rig.commands, restored.rig.commands);
}

#[test]
fn designs_that_cannot_work_are_refused() {
    let refusal = |model: Model, adjust: fn(&mut Tuning)| {
        let mut tuning = tuning(&model);
        adjust(&mut tuning);
        MpcDesign::new(model, tuning).unwrap_err()
    };
    assert!(matches!(
        refusal(coupled(1.0), |tuning| tuning.period_s = 2.5),
        DesignError::Period { .. }
    ));
    assert!(matches!(
        refusal(coupled(1.0), |tuning| tuning.horizon_s = 1e6),
        DesignError::Horizon(_)
    ));
    let mut slow = coupled(1.0);
    slow.plant.taps[0].delay_s = 5000.0;
    assert!(matches!(refusal(slow, |_| ()), DesignError::TooLarge(_)));
    // A horizon that ends inside an inverse response pushes the wrong way.
    let inverse = StateSpace::from_transfer_function(&[-200.0, 1.0], &[2000.0, 120.0, 1.0]);
    assert!(matches!(
        refusal(model(&inverse), |tuning| tuning.horizon_s = 30.0),
        DesignError::UnstablePlan(_)
    ));
}

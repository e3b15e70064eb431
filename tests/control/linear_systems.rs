//! Realisation, sampling, lifting and linearisation against analytic answers.

use nalgebra::{DMatrix, DVector, dmatrix};
use stoker::math::eigen::{decays, spectral_radius};
use stoker::math::sampled::Sampled;
use stoker::math::state_space::StateSpace;

use crate::assert_close;
use crate::rig::Rig;

#[test]
fn a_sampled_transfer_function_has_its_analytic_step_response() {
    // 2(1 − 30s) / ((100s + 1)(20s + 1)), an inverse response.
    let system = StateSpace::from_transfer_function(&[-60.0, 2.0], &[2000.0, 120.0, 1.0]);
    assert_close(system.static_gain().unwrap()[0], 2.0, 1e-12);
    let mut rig = Rig::new(&Sampled::new(system.discretise(1.0).unwrap(), 1.0));
    for time in 1..300 {
        rig.run(1, |seen| seen.ports[0].command = 1.0);
        let decay = |tau: f64| (-f64::from(time) / tau).exp();
        assert_close(
            rig.reading(0),
            2.0 * (1.0 - 130.0 / 80.0 * decay(100.0) + 50.0 / 80.0 * decay(20.0)),
            1e-10,
        );
    }
}

#[test]
fn the_lifted_model_matches_the_plant_under_ramps_lags_and_dead_times() {
    let system = StateSpace {
        a: dmatrix![-0.05, 0.02; 0.0, -0.1],
        b: dmatrix![0.05, 0.0; 0.03, 0.1],
        c: DMatrix::identity(2, 2),
        d: dmatrix![0.0, 0.0; 0.4, 0.0],
    };
    for steps in [1, 4, 10] {
        let mut plant = Sampled::new(system.discretise(1.0).unwrap(), 1.0);
        plant.taps[0].delay_s = 12.3;
        plant.output_delays_s = vec![7.0, 0.0];
        plant.lag_input(1, 5.0);
        plant.lag_output(0, 3.0);
        let lifted = plant.lift(steps);
        assert_eq!(lifted.a.nrows(), plant.lifted_states(steps));
        let (mut rig, mut state) = (Rig::new(&plant), DVector::zeros(lifted.a.nrows()));
        for period in 0..40 {
            let goal = [f64::from(period).sin(), f64::from(period * period).cos()];
            let slopes = [0, 1].map(|input| (goal[input] - rig.command(input)) / steps as f64);
            rig.run(steps, |seen| {
                (0..2).for_each(|input| seen.ports[input].command += slopes[input])
            });
            state = &lifted.a * state + &lifted.b * DVector::from(goal.to_vec());
            (0..2).for_each(|output| {
                assert_close((&lifted.c * &state)[output], rig.reading(output), 1e-10)
            });
        }
    }
}

#[test]
fn a_draining_tank_linearises_to_torricellis_slope() {
    let tank = StateSpace::linearise(
        &[4.0],
        &[1.0],
        |x, u| vec![u[0] - 0.5 * x[0].sqrt()],
        |x, _| vec![x[0] * x[0]],
    );
    assert_close(tank.a[0], -0.125, 1e-9);
    assert_close(tank.b[0], 1.0, 1e-9);
    assert_close(tank.c[0], 8.0, 1e-8);
}

#[test]
fn stability_is_decided_for_delay_chains_and_integrators() {
    let chain = DMatrix::from_fn(30, 30, |row, column| f64::from(row == column + 1));
    assert!(decays(&chain));
    assert!(!decays(&dmatrix![1.0, 1.0; 0.0, 0.5]));
    assert_close(spectral_radius(&dmatrix![0.0, -0.81; 1.0, 0.0]), 0.9, 1e-9);
}

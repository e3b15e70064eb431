//! The LQI design against SciPy, and the running controller on plants of other shapes.

use nalgebra::{DMatrix, dmatrix};
use stoker::control::lqi::{Gains, Lqi, LqiDesign, StateSource, Weights};
use stoker::control::model::DesignError;
use stoker::math::dense::diagonal;
use stoker::math::state_space::StateSpace;

use crate::assert_close;
use crate::rig::{Rig, model};

/// The matrices of Falconi et al., section 4.3.
fn published() -> StateSpace {
    StateSpace {
        a: diagonal([-8.3333e-4, -0.0042, -0.4179]),
        b: dmatrix![5.33e-5, 0.0, 0.0; 0.0, -4.7336e-6, 0.0; 0.0, 26.3468, -32.2946],
        c: diagonal([1.0, 1.0, 0.1136]),
        d: DMatrix::zeros(3, 3),
    }
}

fn weights(q: [f64; 6], r: f64, speed_per_s: f64) -> Weights {
    Weights {
        state_rates: diagonal(q[..3].to_vec()),
        errors: q[3..].to_vec(),
        input_rates: vec![r; 3],
        speed_per_s,
    }
}

/// `expected` is `[Kp Ki]` and `poles` the real parts, both from `scipy.linalg.solve_continuous_are`.
fn assert_design(weights: &Weights, expected: DMatrix<f64>, poles: [f64; 6]) {
    let gains = Gains::new(&published(), weights).unwrap();
    let columns = gains
        .proportional
        .column_iter()
        .chain(gains.integral.column_iter());
    for (ours, expected) in columns.zip(expected.column_iter()) {
        assert!(
            (ours - expected).amax() <= 1e-6 * expected.amax(),
            "{ours} against {expected}"
        );
    }
    assert_eq!(gains.poles.len(), 6);
    for (ours, expected) in gains.poles.iter().zip(poles) {
        assert_close(ours.re, expected, 1e-6 * expected.abs());
        assert!(ours.re < -weights.speed_per_s);
    }
}

#[test]
fn the_gentle_tuning_matches_scipy() {
    assert_design(
        &weights([1e4, 1e4, 0.1, 400.0, 1e4, 0.0625], 1e4, 0.0005),
        dmatrix![
            90.498306378, 0.0, 0.0, 0.24840114374, 0.0, 0.0;
            0.0, -320.41985184, 6.9121279816e-4, 0.0, -1.4342561206, 1.5279568794e-3;
            0.0, -257.11416053, -8.9344878398e-4, 0.0, -1.13611083, -2.0427543559e-3
        ],
        [
            -0.43737483892,
            -0.027598420204,
            -0.0040515050194,
            -0.002828444865,
            -0.002828444865,
            -0.0016567917145,
        ],
    );
}

#[test]
fn the_brisk_tuning_matches_scipy() {
    assert_design(
        &weights([1e4, 1e4, 1.0, 1600.0, 4e4, 0.25], 2500.0, 0.002),
        dmatrix![
            238.17229875, 0.0, 0.0, 1.2337739939, 0.0, 0.0;
            0.0, -1292.8992717, 8.5110758866e-3, 0.0, -6.8141963403, 6.2542618356e-3;
            0.0, -1038.3355004, -0.0106190071, 0.0, -5.3955763334, -8.3453596765e-3
        ],
        [
            -0.93217197507,
            -0.05294035265,
            -0.0067639567616,
            -0.0067639567616,
            -0.0051419705599,
            -0.0051419705599,
        ],
    );
}

#[test]
fn identity_weights_are_refused_at_a_one_second_scan() {
    let system = published();
    let gains = Gains::new(&system, &weights([1.0; 6], 1.0, 0.0)).unwrap();
    let source = StateSource::Measured(system.c.clone().try_inverse().unwrap());
    match LqiDesign::new(model(&system), gains, vec![0, 1, 2], source, 1.0) {
        Err(DesignError::UnstableWeights { fastest_pole, .. }) => {
            assert_close(fastest_pole, -41.7, 0.05)
        }
        other => panic!("{other:?}"),
    }
}

/// Three states, two inputs and one output, with a dead time that the design does not know of.
fn wide_plant() -> (LqiDesign, Rig) {
    let system = StateSpace {
        a: dmatrix![-0.02, 0.02, 0.01; 0.0, -0.05, 0.0; 0.0, 0.0, -0.1],
        b: dmatrix![0.0, 0.0; 0.05, 0.0; 0.0, 0.1],
        c: dmatrix![1.0, 0.0, 0.0],
        d: DMatrix::zeros(1, 2),
    };
    let weights = Weights {
        state_rates: DMatrix::zeros(3, 3),
        errors: vec![1e-4],
        input_rates: vec![1.0; 2],
        speed_per_s: 0.001,
    };
    let gains = Gains::new(&system, &weights).unwrap();
    assert_eq!(
        (gains.proportional.shape(), gains.integral.shape()),
        ((2, 3), (2, 1))
    );
    let mut model = model(&system);
    model.plant.output_delays_s[0] = 6.0;
    let rig = Rig::new(&model.plant);
    (
        LqiDesign::new(model, gains, vec![0], StateSource::Estimated, 2.0).unwrap(),
        rig,
    )
}

#[test]
fn a_non_square_plant_is_held_without_offset_even_with_an_actuator_in_manual() {
    for free in [[true, true], [true, false]] {
        let ((design, mut rig), mut lqi) = (wide_plant(), Lqi::default());
        rig.free = free.to_vec();
        (
            rig.setpoints[0],
            rig.input_offsets[0],
            rig.output_offsets[0],
        ) = (Some(0.5), 0.2, -0.1);
        rig.run(3000, |seen| lqi.step(&design, seen));
        assert_close(rig.reading(0), 0.5, 1e-6);
        assert_eq!(rig.command(1) != 0.0, free[1]);
    }
}

#[test]
fn it_leaves_a_limit_as_soon_as_the_error_reverses() {
    let ((design, mut rig), mut lqi) = (wide_plant(), Lqi::default());
    rig.setpoints[0] = Some(3.0);
    rig.run(1800, |seen| lqi.step(&design, seen));
    assert_eq!(rig.command(0), 1.0);
    rig.setpoints[0] = Some(1.4);
    rig.run(2, |seen| lqi.step(&design, seen));
    assert!(rig.command(0) < 1.0);
}

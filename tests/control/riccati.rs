//! Riccati solutions: closed forms, and residuals of random problems.

use nalgebra::{DMatrix, dmatrix};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stoker::math::eigen::{eigenvalues, spectral_radius};
use stoker::math::riccati::{RiccatiError, continuous, discrete};

use crate::assert_close;

#[test]
fn the_double_integrator_has_gains_one_and_root_three() {
    let (a, b) = (dmatrix![0.0, 1.0; 0.0, 0.0], dmatrix![0.0; 1.0]);
    let gain = continuous(&a, &b, &DMatrix::identity(2, 2), &dmatrix![1.0])
        .unwrap()
        .gain;
    assert_close(gain[0], 1.0, 1e-12);
    assert_close(gain[1], 3f64.sqrt(), 1e-12);
}

#[test]
fn the_summer_costs_the_golden_ratio() {
    let one = dmatrix![1.0];
    assert_close(
        discrete(&one, &one, &one, &one).unwrap().cost[0],
        (1.0 + 5f64.sqrt()) / 2.0,
        1e-12,
    );
}

#[test]
fn an_unstable_pole_that_costs_nothing_is_mirrored() {
    let one = dmatrix![1.0];
    assert_close(
        continuous(&dmatrix![2.0], &one, &dmatrix![0.0], &one)
            .unwrap()
            .gain[0],
        4.0,
        1e-9,
    );
}

#[test]
fn hopeless_problems_are_refused() {
    let (a, b, q) = (
        dmatrix![1.0, 0.0; 0.0, 0.5],
        dmatrix![0.0; 1.0],
        DMatrix::identity(2, 2),
    );
    assert_eq!(
        continuous(&a, &b, &q, &dmatrix![1.0]).unwrap_err(),
        RiccatiError::NotStabilisable
    );
    assert_eq!(
        discrete(&a, &b, &q, &dmatrix![1.0]).unwrap_err(),
        RiccatiError::NotStabilisable
    );
    assert_eq!(
        discrete(&a, &b, &q, &dmatrix![0.0]).unwrap_err(),
        RiccatiError::InputWeight
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn solutions_satisfy_the_equation_and_stabilise(
        a in prop::collection::vec(-1.0..1.0, 16),
        b in prop::collection::vec(-1.0..1.0, 8),
    ) {
        let (a, b) = (DMatrix::from_vec(4, 4, a), DMatrix::from_vec(4, 2, b));
        let (q, r) = (DMatrix::identity(4, 4), dmatrix![2.0, 0.5; 0.5, 1.0]);

        let found = continuous(&a, &b, &q, &r).unwrap();
        let (p, closed) = (&found.cost, &a - &b * &found.gain);
        prop_assert!((a.transpose() * p + p * &closed + &q).norm() < 1e-9 * p.norm());
        prop_assert!(eigenvalues(&closed).unwrap().iter().all(|pole| pole.re < 0.0));

        let found = discrete(&a, &b, &q, &r).unwrap();
        let (p, closed) = (&found.cost, &a - &b * &found.gain);
        prop_assert!((a.transpose() * p * &closed + &q - p).norm() < 1e-9 * p.norm());
        prop_assert!(spectral_radius(&closed) < 1.0);
    }
}

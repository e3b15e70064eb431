//! The Kalman filter against closed forms.

use nalgebra::{DMatrix, dmatrix};
use stoker::control::kalman::Kalman;

use crate::assert_close;

fn random_walk(sensors: usize) -> Kalman {
    let one = dmatrix![1.0];
    let reads = DMatrix::from_element(sensors, 1, 1.0);
    Kalman::new(
        one.clone(),
        one.clone(),
        reads,
        &one,
        &DMatrix::identity(sensors, sensors),
    )
    .unwrap()
}

#[test]
fn a_random_walk_with_equal_noises_has_the_golden_gain() {
    assert_close(random_walk(1).gain()[0], (5f64.sqrt() - 1.0) / 2.0, 1e-12);
}

#[test]
fn a_bad_reading_is_left_out_and_the_other_trusted_more() {
    // With two unit sensors P² = P + 1/2, and one of them alone earns the gain P / (P + 1).
    let variance = (1.0 + 3f64.sqrt()) / 2.0;
    for bad in [None, Some(f64::NAN)] {
        let mut state = [0.0];
        random_walk(2).correct(&mut state, &[bad, Some(1.0)]);
        assert_close(state[0], variance / (variance + 1.0), 1e-12);
    }
}

#[test]
fn the_settled_estimate_is_where_the_filter_ends_up() {
    let (a, b, c) = (
        dmatrix![0.9, 0.1; 0.0, 0.8],
        dmatrix![0.0; 1.0],
        dmatrix![1.0, 0.0],
    );
    let filter = Kalman::new(a, b, c, &DMatrix::identity(2, 2), &dmatrix![3.0]).unwrap();
    let mut state = vec![0.0; 2];
    for _ in 0..300 {
        filter.predict(&mut state, &[2.0]);
        filter.correct(&mut state, &[Some(7.0)]);
    }
    for (settled, reached) in filter.settled(&[2.0], &[7.0]).into_iter().zip(state) {
        assert_close(settled, reached, 1e-9);
    }
}

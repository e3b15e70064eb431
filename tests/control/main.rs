//! The numerical methods and the model-based controllers, on plants defined here.

mod kalman;
mod linear_systems;
mod lqi;
mod mpc;
mod qp;
mod riccati;
mod rig;

#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

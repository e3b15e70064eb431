//! Controllers and estimators that know no plant.

pub mod estimator;
pub mod fade;
pub mod filter;
pub mod kalman;
pub mod knob;
pub mod lqi;
pub mod model;
pub mod mpc;
pub mod period;
pub mod pid;
pub mod port;
pub mod reading;

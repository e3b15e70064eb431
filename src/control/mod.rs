//! Controllers and estimators that know no plant.

pub mod fade;
pub mod filter;
pub mod kalman;
pub mod knob;
pub mod pid;
pub mod port;
pub mod reading;

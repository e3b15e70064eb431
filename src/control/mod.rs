//! Controllers and estimators that know no plant.

pub mod kalman;

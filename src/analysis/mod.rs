//! Studies of twins and of recorded data.

pub mod calibrate;
pub mod chart;
pub mod compare;
pub mod diagnose;
pub mod figures;
pub mod identify;
pub mod least_squares;
pub mod series;
pub mod trial;
pub mod validate;

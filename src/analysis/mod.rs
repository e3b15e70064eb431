//! Studies of twins and of recorded data.

pub mod compare;
pub mod figures;
pub mod series;
pub mod trial;
pub mod validate;
pub mod chart;
pub mod diagnose;
pub mod identify;
pub mod least_squares;

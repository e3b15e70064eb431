//! Studies of twins and of recorded data.

pub mod compare;
pub mod figures;
pub mod series;
pub mod trial;
pub mod validate;

//! Numerical building blocks that know nothing of control or plants.

pub mod delay;
pub mod dense;
pub mod eigen;
pub mod integrate;
pub mod noise;
pub mod qp;
pub mod ramp;
pub mod riccati;
pub mod sampled;
pub mod solve;
pub mod state_space;

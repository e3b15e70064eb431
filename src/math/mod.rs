//! Numerical building blocks that know nothing of control or plants.

pub mod dense;
pub mod eigen;
pub mod qp;
pub mod riccati;
pub mod sampled;
pub mod state_space;
pub mod delay;
pub mod integrate;
pub mod noise;
pub mod ramp;
pub mod solve;

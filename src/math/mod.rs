//! Numerical building blocks that know nothing of control or plants.

//! The two grate plants and the `linear` model kind, through the engine.

mod bed;
mod bed_control;
mod linear;
mod steam;
mod steam_control;
#[path = "../support/mod.rs"]
mod support;
mod trial;

//! The two grate plants and the `linear` model kind, through the engine.

mod bed;
mod bed_control;
mod linear;
mod steam;
mod steam_control;
mod studies;
#[path = "../support/mod.rs"]
mod support;
mod trial;

//! The engine, on every built-in twin where the behaviour is general.

mod alarms;
mod bumpless;
mod command_line;
mod commands;
mod faults;
mod going_back;
mod hard_knocks;
mod look_ahead;
mod pid;
#[path = "../support/mod.rs"]
mod support;
mod twin_files;

//! Shadow mode, beside simulated plants that differ from their twins.

#[path = "../support/desk.rs"]
mod desk;
#[path = "../support/site.rs"]
mod site;
#[path = "../support/mod.rs"]
mod support;

mod advice;
mod console;
mod files;
mod following;
mod pair;
mod sensors;

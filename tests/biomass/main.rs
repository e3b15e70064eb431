//! The biomass boiler. Expected values are from its paper, from physics, or from a separate
//! prototype of the same equations.

mod control;
mod estimator;
mod model;
mod protection;
mod stabiliser;
#[path = "../support/mod.rs"]
mod support;

use std::sync::Arc;

use stoker::catalog;
use stoker::twin::Twin;
use support::Rig;

const SCHEMES: [&str; 3] = ["legacy", "linearizing", "linearizing-p"];

/// The paper's own model: no lag that the controller does not know of.
const PAPER_MODEL: &str = "
parameters: {heat_lag: 0, return_pipe_water: 0}
measurements: {o2: {lag_s: 0}}
actuators:
  fuel: &instant {lag_s: 0, rate_per_s: 1000}
  primary_air: *instant
  secondary_air: *instant
  recirculation: *instant
";

fn boiler(changes: &str) -> Arc<Twin> {
    catalog::twin_from_text("boiler.yaml", &format!("extends: biomass\n{changes}")).unwrap()
}

/// Without noise, in steady state at `start`, such as `moisture: 50`.
fn settled(changes: &str, scheme: &str, start: &str) -> Rig {
    let twin = boiler(&format!(
        "{changes}\nscenarios: {{test: {{duration_s: 1, start: {{{start}}}}}}}"
    ));
    let mut rig = Rig::with(&twin, scheme, None, Some("test"), "");
    rig.wait(2.0);
    rig
}

fn lowest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

//! Loop health and `stoker diagnose`.

#[path = "../support/desk.rs"]
mod desk;
#[path = "../support/mod.rs"]
mod support;

mod bench;
mod causes;
mod command;
mod live;
mod measures;
mod public;
mod twins;

use serde_json::Value;

/// What `stoker diagnose --json` prints, with `input` on standard input.
fn diagnose(args: &[&str], input: &str) -> Vec<Value> {
    let finished = support::stoker(&[&["diagnose", "--json"], args].concat(), input.as_bytes());
    assert_eq!(finished.status, 0, "{}", finished.err);
    serde_json::from_str(&finished.out).unwrap()
}

//! Loop health and `stoker diagnose`.

mod bench;
mod causes;
mod measures;
mod public;

use std::process::{Command, Output};

use serde_json::Value;

fn stoker(args: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_stoker"))
        .args(args)
        .output()
        .unwrap()
}

/// What `stoker diagnose --json` prints.
fn diagnose(args: &[&str]) -> Vec<Value> {
    let output = stoker(&[&["diagnose", "--json"], args].concat());
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

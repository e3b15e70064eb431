//! `stoker twin identify`.

#[path = "../support/mod.rs"]
mod support;

mod command;
mod known;
mod public;

use std::path::Path;

use serde_json::Value;

/// Identifies into the twin file `out`, and gives what `--json` prints.
fn identify(record: &str, inputs: &str, outputs: &str, out: &Path, input: &str) -> Value {
    let args = [
        "twin",
        "identify",
        record,
        "--inputs",
        inputs,
        "--outputs",
        outputs,
        "--json",
        "--out",
        out.to_str().unwrap(),
    ];
    let finished = support::stoker(&args, input.as_bytes());
    assert_eq!(finished.status, 0, "{}", finished.err);
    serde_json::from_str(&finished.out).unwrap()
}

/// Under each scheme, the twin's own scenario leaves every loop at its new setpoint.
fn assert_controls(out: &Path) {
    let twin = support::twin(out.to_str().unwrap());
    assert_eq!(twin.schemes.len(), 2);
    for scheme in &twin.schemes {
        let mut rig = support::Rig::with(&twin, &scheme.name, None, Some("setpoint-steps"), "");
        rig.wait(3.0 * twin.scenarios[0].duration_s);
        for item in &twin.loops {
            let step = rig.value(&format!("{}.sp", item.name)) - item.setpoint;
            let error = rig.value(&format!("{}.error", item.name));
            assert!(
                error.abs() < 0.1 * step.abs(),
                "{} under {}: {error} is left of {step}",
                item.name,
                scheme.name
            );
        }
    }
}

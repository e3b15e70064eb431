//! Faults injected into the twins are found, and healthy runs give no alarm.

use serde_json::Value;

use crate::diagnose;
use crate::support::stoker;

fn diagnosed_run(twin: &str, duration: &str, script: &str) -> Vec<Value> {
    let run = stoker(
        &["simulate", twin, "--duration", duration, "--script", "-"],
        script.as_bytes(),
    );
    assert_eq!(run.status, 0, "{}", run.err);
    diagnose(&["-"], &run.out)
}

#[test]
fn healthy_runs_give_no_finding() {
    for (twin, duration) in [
        ("district-heating", "30m"),
        ("fluidized-bed", "3h"),
        ("grate-steam", "4h"),
        ("grate-bed", "4h"),
        ("biomass", "2h"),
    ] {
        for health in diagnosed_run(twin, duration, "") {
            assert!(
                health["severity"] == 0 && health["stiction"] != "yes",
                "{twin}: {health}"
            );
        }
    }
}

#[test]
fn an_output_that_jitters_between_samples_is_no_stiction() {
    let line = "simulate district-heating --scheme self-optimizing --duration 1h --every 2s";
    let run = stoker(&Vec::from_iter(line.split(' ')), b"");
    let loops = diagnose(&["-"], &run.out);
    assert!(
        loops.iter().all(|health| health["severity"] == 0),
        "{loops:?}"
    );
}

#[test]
fn columns_may_have_the_tags_of_the_twin() {
    let run = stoker(&["simulate", "grate-steam", "--duration", "5m"], b"");
    let tagged = run
        .out
        .replace("steam.", "FIC-401.")
        .replace("ram.", "SC-411.")
        .replace("grate.op", "spare");
    let loops = diagnose(&["-", "--twin", "grate-steam"], &tagged);
    let is_paired = |health: &Value| health["loop"] == "FIC-401" && health["actuator"] == "SC-411";
    assert!(loops.iter().any(is_paired), "{loops:?}");
}

#[test]
fn each_fault_puts_its_loop_first() {
    for (twin, duration, fault, loop_name, kind) in [
        (
            "district-heating",
            "30m",
            "5m fault pump stiction 5",
            "primary_flow",
            "stiction",
        ),
        (
            "fluidized-bed",
            "2h",
            "1h fault secondary_air stiction 3",
            "o2",
            "stiction",
        ),
        (
            "fluidized-bed",
            "2h",
            "0 fault bed_recirculation stiction 5",
            "bed_temperature",
            "stiction",
        ),
        (
            "grate-steam",
            "4h",
            "0 fault secondary_air stiction 5",
            "o2",
            "stiction",
        ),
        (
            "grate-steam",
            "3h",
            "10m fault grate stiction 5",
            "steam",
            "stiction",
        ),
        (
            "grate-bed",
            "2h",
            "10m fault feed stiction 5",
            "inlet_height",
            "stiction",
        ),
        (
            "biomass",
            "2h",
            "10m fault recirculation stiction 5",
            "gas_temperature",
            "stiction",
        ),
        (
            "fluidized-bed",
            "3h",
            "30m fault steam noise",
            "steam",
            "noisy",
        ),
        ("fluidized-bed", "2h", "1h fault o2 freeze", "o2", "frozen"),
        (
            "fluidized-bed",
            "2h",
            "1h fault furnace_temperature noise 30",
            "furnace_temperature",
            "noisy",
        ),
        (
            "fluidized-bed",
            "2h",
            "1h fault upper_recirculation stuck",
            "furnace_temperature",
            "stuck",
        ),
        (
            "fluidized-bed",
            "2h",
            "1h fault secondary_air slow 60",
            "o2",
            "slow",
        ),
        ("fluidized-bed", "2h", "1h mode o2 man", "o2", "manual"),
    ] {
        let worst = diagnosed_run(twin, duration, fault).remove(0);
        assert!(
            worst["loop"] == loop_name && worst["findings"][0]["kind"] == kind,
            "{twin}, {fault}: {worst}"
        );
    }
}

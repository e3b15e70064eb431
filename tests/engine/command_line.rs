//! `simulate` and `twin`, through the real binary.

use std::io::Read;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{Finished, stoker};

fn simulate(options: &str, script: &str) -> Finished {
    let arguments: Vec<&str> = "simulate fluidized-bed --script -"
        .split(' ')
        .chain(options.split(' '))
        .collect();
    stoker(&arguments, script.as_bytes())
}

fn column<'a>(csv: &'a str, name: &str) -> Vec<&'a str> {
    let index = csv
        .lines()
        .next()
        .unwrap()
        .split(',')
        .position(|header| header == name)
        .unwrap();
    csv.lines()
        .skip(1)
        .map(|row| row.split(',').nth(index).unwrap())
        .collect()
}

#[test]
fn a_row_shows_the_scan_after_the_commands_stamped_with_its_time() {
    let script = "# a comment\n2 scheme decoupling o2\n\n1 sp steam 40  # another\n3s fault o2 fail\n3 note line #2";
    let done = simulate("--duration 3 --no-noise", script);
    assert_eq!(done.status, 0, "{}", done.err);
    assert!(
        done.out
            .starts_with("time_s,scheme,region,steam.pv,steam.sp,o2.pv,o2.sp,")
    );
    assert_eq!(column(&done.out, "time_s"), ["0", "1", "2", "3"]);
    assert_eq!(column(&done.out, "steam.sp"), ["45.6", "40", "40", "40"]);
    assert_eq!(
        column(&done.out, "scheme"),
        ["legacy", "legacy", "mixed", "legacy"]
    );
    assert_eq!(column(&done.out, "o2.pv")[3], "");
}

#[test]
fn a_seed_fixes_the_run_whatever_is_printed() {
    let [every_scan, sparse, other] = [
        "--duration 1m --seed 5",
        "--duration 1m --seed 5 --every 20s",
        "--duration 1m --seed 6",
    ]
    .map(|options| simulate(options, "").out);
    assert_eq!(
        sparse.lines().skip(1).collect::<Vec<_>>(),
        every_scan.lines().skip(1).step_by(20).collect::<Vec<_>>()
    );
    assert_ne!(every_scan, other);
}

#[test]
fn a_wrong_script_prints_nothing_and_a_refused_command_fails_the_run_at_its_end() {
    let wrong = simulate("--duration 1m", "10 note fine\n20 sp stem 40\n");
    assert_eq!((wrong.status, wrong.out.as_str()), (2, ""));
    assert!(
        wrong
            .err
            .contains("<stdin>:2: unknown loop `stem`; did you mean `steam`?"),
        "{}",
        wrong.err
    );
    let refused = simulate("--duration 1m", "20 op fuel 3\n");
    assert_eq!((refused.status, refused.out.lines().count()), (1, 62));
    assert!(
        refused
            .err
            .contains("<stdin>:1: `op fuel 3` refused at 00:00:20: fuel is not in manual"),
        "{}",
        refused.err
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stoker"));
    let mut child = command
        .args(["simulate", "fluidized-bed", "--duration", "30d"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn every_listed_twin_shows_its_signals_and_passes_its_check() {
    let names: Vec<String> =
        serde_json::from_str(&stoker(&["twin", "list", "--json"], b"").out).unwrap();
    assert!(names.contains(&"district-heating".to_owned()));
    for name in names {
        let shown: Value =
            serde_json::from_str(&stoker(&["twin", "show", &name, "--json"], b"").out).unwrap();
        assert!(shown["scan_s"].is_number() && shown["schemes"][0] == "legacy");
        for signal in ["loops", "actuators", "disturbances"]
            .iter()
            .flat_map(|list| shown[list].as_array().unwrap())
        {
            assert!(
                ["name", "tag", "unit"]
                    .iter()
                    .all(|key| signal[key].is_string())
            );
            assert!(signal["min"].as_f64().unwrap() < signal["max"].as_f64().unwrap());
        }
        assert!(stoker(&["twin", "show", &name], b"").out.contains("Faults"));
        let checked = stoker(&["twin", "check", &name], b"");
        assert_eq!(checked.status, 0, "{}", checked.err);
    }
}

#[test]
fn a_closed_pipe_hides_no_failure_and_costs_no_plot() {
    let folder = tempfile::tempdir().unwrap();
    let status = |line: &str| {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_stoker"));
        command
            .args(line.split(' '))
            .current_dir(&folder)
            .env("STOKER_LOGS", folder.path());
        command.stdout(closed).output().unwrap().status.code()
    };
    assert_eq!(status("drill tour --script /dev/null --json"), Some(1));
    assert_eq!(
        status("compare biomass --seeds 1 --duration 10m --json --plot new.svg"),
        Some(0)
    );
    assert!(folder.path().join("new.svg").exists());
}

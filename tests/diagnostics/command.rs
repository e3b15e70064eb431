//! `stoker diagnose` on files.

use crate::bench::{Bench, FLOW};
use crate::diagnose;
use crate::support::stoker;

/// A healthy loop and a sticking one, under the given six names.
fn export(header: &str) -> String {
    let (calm, sticking) = (
        FLOW.record(1),
        Bench {
            valve: (3.0, 1.5),
            ..FLOW
        }
        .record(1),
    );
    let row = |at: usize| {
        [&calm, &sticking]
            .map(|record| format!("{},{},{}", record.pv[at], record.sp[at], record.op[at]))
            .join(",")
    };
    format!(
        "{header}\n{}\n",
        (0..calm.pv.len()).map(row).collect::<Vec<_>>().join("\n")
    )
}

const TAGGED: &str = "FIC1.PV,FIC1.SP,FIC1.OP,FIC2_PV,FIC2_SV,FIC2_MV";

#[test]
fn loops_are_found_by_their_names_and_ranked() {
    let loops = diagnose(&["-", "--period", "10s"], &export(TAGGED));
    assert_eq!(
        [
            &loops[0]["loop"],
            &loops[0]["stiction"],
            &loops[1]["loop"],
            &loops[1]["stiction"]
        ],
        ["FIC2", "yes", "FIC1", "no"]
    );
    assert!(
        loops[0]["oscillating"] == true
            && loops[1]["oscillating"] == false
            && loops[1]["period_s"].is_null()
    );
    assert!(loops.iter().all(|health| health["harris"].is_number()));
    let at_one_second = diagnose(&["-"], &export(TAGGED))[0]["period_s"]
        .as_f64()
        .unwrap();
    assert!((loops[0]["period_s"].as_f64().unwrap() / at_one_second - 10.0).abs() < 1e-6);
}

#[test]
fn other_names_are_given_as_options() {
    let text = export("a,b,c,flow,wanted,valve");
    assert_eq!(
        diagnose(
            &["-", "--pv", "flow", "--op", "valve", "--sp", "wanted"],
            &text
        )[0]["stiction"],
        "yes"
    );
    for args in [
        &["diagnose", "-"][..],
        &["diagnose", "-", "--pv", "flw", "--op", "valve"],
    ] {
        let refused = stoker(args, text.as_bytes());
        assert!(
            refused.status == 2 && refused.err.contains("\"flow\", \"wanted\", \"valve\""),
            "{}",
            refused.err
        );
    }
}

#[test]
fn the_report_gives_evidence_a_next_step_and_plots() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("loops.svg");
    let report = stoker(
        &["diagnose", "-", "--plot", plot.to_str().unwrap()],
        export(TAGGED).as_bytes(),
    )
    .out;
    for wanted in [
        "FIC2: stiction",
        "Next: In manual",
        "PV against OP",
        "FIC1: healthy",
    ] {
        assert!(report.contains(wanted), "{report}");
    }
    assert!(
        report.lines().all(|line| line.chars().count() <= 80),
        "{report}"
    );
    assert!(
        std::fs::read_to_string(plot)
            .unwrap()
            .contains("FIC2: stiction")
    );
}

#[test]
fn a_short_part_of_the_record_cannot_tell() {
    let health = diagnose(&["-", "--from", "1m", "--to", "90s"], &export(TAGGED)).remove(0);
    assert!(
        health["stiction"] == "unsure"
            && health["cannot_tell"]
                .as_str()
                .unwrap()
                .contains("31 samples"),
        "{health}"
    );
}

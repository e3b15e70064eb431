//! The papers' experiments.

use serde_json::Value;
use stoker::analysis::validate::{Finding, Verdict};

use crate::support::assert_near;
use crate::{output, refusal, squeezed};

struct Report(Vec<Value>);

impl Report {
    fn of(twin: &str) -> Self {
        let rows: Vec<Value> =
            serde_json::from_str(&output(&format!("twin validate {twin} --json"), "")).unwrap();
        for row in &rows {
            assert!(!row["ours"].is_null() && row["test"] != "", "{row}");
            assert!(
                row["verdict"] != "calibrated" || row["note"] != "",
                "a calibration says what was chosen: {row}"
            );
        }
        Self(rows)
    }

    fn row(&self, figure: &str) -> &Value {
        self.0
            .iter()
            .find(|row| row["figure"] == figure)
            .unwrap_or_else(|| panic!("no figure `{figure}`"))
    }

    /// `expected` is from a separate prototype of the same plant.
    #[track_caller]
    fn check(&self, figure: &str, expected: f64, tolerance: f64, verdict: &str) {
        assert_near(
            self.row(figure)["ours"].as_f64().unwrap(),
            expected,
            tolerance,
        );
        assert_eq!(self.row(figure)["verdict"], verdict, "{figure}");
    }
}

#[test]
fn biomass() {
    let report = Report::of("biomass");
    report.check("Lead: kp", 0.004496, 0.00002, "calibrated");
    report.check("P at 0.9 kp,max", 0.80, 0.03, "reproduced");
    report.check("P at 1.1 kp,max", 1.22, 0.03, "reproduced");
    report.check("Lead at 0.9 kp,max", 0.73, 0.03, "reproduced");
    report.check("Lead at 1.1 kp,max", 1.30, 0.03, "reproduced");
    report.check("Overshoot", 0.70, 0.02, "calibrated");
    report.check("Overshoot, no lags", 0.0, 0.06, "not reproduced");
    assert_eq!(report.row("Settling, 30 %")["verdict"], "not reproduced");
    assert_eq!(report.row("Settling, 40 %")["verdict"], "reproduced");
}

#[test]
fn district_heating() {
    let report = Report::of("district-heating");
    assert_eq!(report.row("Regions")["ours"], "4");
    assert_eq!(report.row("Regions in turn")["ours"], "αβγδγβα");
    report.check(
        "Optima as in Table IV, of 55 points",
        100.0,
        2.5,
        "calibrated",
    );
    report.check("Largest shift of a boundary", 0.82, 0.03, "calibrated");
    report.check("α: primary bypass, uncapped", 100.0, 0.1, "not reproduced");
    report.check("δ: cooler outlet", 126.0, 0.01, "calibrated");
    assert_eq!(
        report.row("δ: cooler outlet, heat unpriced")["verdict"],
        "not reproduced"
    );
    assert_eq!(
        report.row("δ, 3 K step: inlet error")["verdict"],
        "not reproduced"
    );
}

#[test]
fn fluidized_bed() {
    let report = Report::of("fluidized-bed");
    report.check("Steam σ, legacy", 5.99, 0.4, "calibrated");
    report.check("O2 σ, legacy", 0.75, 0.1, "not reproduced");
    report.check("Steam", 31.0, 5.0, "not reproduced");
    report.check("Furnace, with weigher", 82.0, 5.0, "calibrated");
    // For a normal spread that grows with the load, the 99th percentile is the setpoint times 1 + 2.33 σ/45.6.
    let crest = |figure: &str| 1.0 + 2.33 * report.row(figure)["ours"].as_f64().unwrap() / 45.6;
    report.check(
        "Steam, decoupling",
        45.6 * crest("Steam σ, legacy") / crest("Steam σ, decoupling"),
        1.2,
        "calibrated",
    );
}

#[test]
fn figures_and_verdicts_follow_the_twin_that_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.yaml");
    std::fs::write(
        &path,
        "extends: biomass\nname: mine\nparameters: {drying_delay: 272.5}",
    )
    .unwrap();
    let text = squeezed(&output(&format!("twin validate {}", path.display()), ""));
    assert!(text.starts_with("mine Schörghuber"), "{text}");
    assert!(
        text.contains("Lead: kp (1/s) 0.0045 0.00899 ±0.00005 not reproduced"),
        "half the delay, twice the gain: {text}"
    );
}

#[test]
fn calibration_never_hides_a_miss() {
    let verdict = |ours: f64| {
        Finding::near("x", "", 1.0, ours, 0.1)
            .calibrated("fitted")
            .verdict
    };
    assert_eq!(
        [1.05, 1.2, f64::NAN].map(verdict),
        [
            Verdict::Calibrated,
            Verdict::NotReproduced,
            Verdict::NotReproduced
        ]
    );
}

#[test]
fn a_twin_without_a_paper_is_refused() {
    let line = "twin validate tests/grates/tank.yaml";
    assert!(refusal(line, "").contains("has no published experiments"));
}

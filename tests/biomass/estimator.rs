//! The extended Kalman filter.

use stoker::control::reading::Quality;

use crate::support::{Rig, assert_near, peak_from};
use crate::{boiler, settled};

#[test]
fn it_finds_a_change_of_moisture_under_any_scheme() {
    for scheme in ["legacy", "linearizing"] {
        let mut rig = settled("", scheme, "");
        rig.command("disturb moisture 45");
        let [estimate] = rig.record(3000.0, ["moisture_estimate"]);
        assert!(estimate[5] < 36.0, "it cannot know at once");
        // The prototype took 870 s to come within a point; this filter lets the screw's yield move
        // faster, which takes some of the blame at first.
        assert!(peak_from(&estimate[1100..], 45.0) < 1.0, "{scheme}");
    }
}

#[test]
fn it_follows_the_bed_through_noise() {
    let mut rig = Rig::with(&boiler(""), "linearizing", Some(1), Some("load-drop"), "");
    let names = [
        "bed_fuel",
        "bed_fuel.true",
        "bed_water",
        "bed_water.true",
        "air_ratio",
        "air_ratio.true",
    ];
    let series = rig.record(14_400.0, names);
    for (pair, limit) in series.chunks(2).zip([0.3, 0.05, 0.02]) {
        let squares: f64 = pair[0]
            .iter()
            .zip(&pair[1])
            .map(|(estimate, truth)| (estimate - truth).powi(2))
            .sum();
        let error = (squares / 14_400.0).sqrt();
        assert!(error > 0.0 && error < limit, "{error} against {limit}");
    }
}

#[test]
fn a_short_screw_is_made_up_for_only_by_the_scheme_that_estimates_it() {
    // Legacy must give the primary air that a ninth more fuel would need.
    for (scheme, air_ratio) in [("linearizing", 0.6), ("legacy", 0.6 / 0.9)] {
        let mut rig = settled("", scheme, "");
        rig.command("disturb screw_yield 90");
        rig.wait(12_000.0);
        assert_near(rig.value("screw_yield_estimate"), 90.0, 0.2);
        assert_near(rig.value("air_ratio.true"), air_ratio, 0.005);
    }
}

#[test]
fn an_analyser_that_reads_high_looks_like_drier_fuel() {
    let mut rig = settled("", "linearizing", "");
    rig.command("fault o2 bias 0.5");
    rig.wait(9000.0);
    // The prototype read 29 %.
    assert_near(rig.value("moisture_estimate"), 29.0, 1.0);
}

#[test]
fn estimates_are_doubted_while_both_gas_instruments_are_lost() {
    let mut rig = settled("", "linearizing", "");
    let quality = |rig: &Rig| {
        let engine = rig.run.engine();
        engine
            .reading(engine.twin().find_quantity("air_ratio").unwrap())
            .quality
    };
    rig.command("fault o2 fail");
    rig.wait(10.0);
    assert_eq!(
        (rig.run.engine().scheme_name(), quality(&rig)),
        ("legacy", Quality::Good)
    );
    rig.command("fault gas_temperature fail");
    rig.wait(10.0);
    assert_eq!(quality(&rig), Quality::Uncertain);
    rig.command("clear o2");
    rig.wait(10.0);
    assert_eq!(quality(&rig), Quality::Good);
    assert_near(rig.value("air_ratio"), 0.6, 0.001);
}

//! The schemes of `grate-bed` and `grate-bed-linear`, on the paper's test: a loss of 5 t/h of steam.

use stoker::catalog;
use stoker::engine::tune_from_file;
use stoker::plants::general::LqiScheme;

use crate::support::assert_near;
use crate::trial::{Trial, assert_within_percent, highest, lowest, variant};

const GENTLE: &str = "
schemes:
  lqi:
    tuning:
      inlet_height: {q: 400, r: 10000}
      outlet_height: {q: 10000, r: 10000}
      steam: {q: 0.0625, r: 10000}
      all: {alpha_c: 0.0005}
    settings: {states: {arch_temperature: 0.1}}";

const PUBLISHED_PI: &str = "schemes: {legacy: {tuning: {steam: {kp: 0.04, ti: 5}}}}";

/// The integral of absolute error, the time to within 0.25 t/h, the peak move of primary air and
/// the final move of high-pressure air.
fn steam_drop(name: &str, scheme: &str, overrides: &str) -> [f64; 4] {
    let mut trial = Trial::start(&variant(name, overrides).unwrap(), scheme, None);
    let start = [trial.value("primary_air"), trial.value("high_pressure_air")];
    let [error, primary] = trial
        .order("disturb steam_offset -5")
        .record("4h", ["steam.error", "primary_air"]);
    assert_near(trial.value("steam.error"), 0.0, 1e-3);
    [
        error.iter().map(|error| error.abs()).sum(),
        (error.iter().rposition(|error| error.abs() > 0.25).unwrap() + 1) as f64,
        highest(&primary) - start[0],
        trial.value("high_pressure_air") - start[1],
    ]
}

#[test]
fn the_published_twin_loads_with_scipys_gains() {
    let twin = catalog::twin("grate-bed-linear").unwrap();
    let mut scheme = LqiScheme::new(&twin).unwrap();
    tune_from_file(&twin, twin.find_scheme("lqi").unwrap(), &mut scheme).unwrap();
    let gains = scheme.gains().unwrap();
    for (index, proportional, integral) in [
        (0, 238.17229875, 1.2337739939),
        (1, -1292.8992717, -6.8141963403),
        (2, -0.0106190071, -8.3453596765e-3),
    ] {
        assert_within_percent(gains.proportional[(index, index)], proportional, 1e-4);
        assert_within_percent(gains.integral[(index, index)], integral, 1e-4);
    }
}

#[test]
fn the_responses_match_an_independent_prototype() {
    let cases = [
        (
            "grate-bed-linear",
            "lqi",
            GENTLE,
            [195.0, 99.0, 0.23, -0.5696],
        ),
        ("grate-bed-linear", "lqi", "", [100.0, 53.0, 0.20, -0.5696]),
        ("grate-bed-linear", "legacy", "", [71.0, 40.0, 0.0, -0.5696]),
        (
            "grate-bed",
            "legacy",
            PUBLISHED_PI,
            [448.0, 262.0, 0.0, -3.584],
        ),
        ("grate-bed", "legacy", "", [119.0, 71.0, 0.0, -3.584]),
    ];
    for (name, scheme, overrides, expected) in cases {
        for (ours, expected) in steam_drop(name, scheme, overrides)
            .into_iter()
            .zip(expected)
        {
            assert_near(ours, expected, (0.05 * expected.abs()).max(1e-3));
        }
    }
}

#[test]
fn on_the_nonlinear_twin_high_pressure_air_ends_up_carrying_the_whole_correction() {
    for (scheme, overrides) in [("lqi", ""), ("lqi", GENTLE), ("mpc", "")] {
        let [.., peak_primary, last] = steam_drop("grate-bed", scheme, overrides);
        assert!(peak_primary > 0.05, "{scheme} moves both airs");
        assert_within_percent(last, -3.584, 1.0);
    }
}

#[test]
fn no_scheme_winds_up_when_high_pressure_air_runs_out() {
    for scheme in ["legacy", "lqi", "mpc"] {
        let mut trial = Trial::calm("grate-bed", scheme);
        trial.order("disturb steam_offset -10").wait("2h");
        assert_near(trial.value("high_pressure_air"), 0.0, 0.01);
        assert_eq!(trial.run.engine().region_name(), "heat-limited");
        if scheme == "legacy" {
            assert_within_percent(trial.value("steam.error"), -1.36, 5.0);
        }
        trial.order("disturb steam_offset 0").wait("20s");
        assert!(trial.value("high_pressure_air") > 0.05, "{scheme}");
        assert_near(trial.wait("3h").value("steam.error"), 0.0, 0.02);
    }
}

#[test]
fn weights_that_are_unstable_at_the_scan_are_refused_with_the_reason() {
    let error = variant(
        "grate-bed-linear",
        "schemes: {lqi: {tuning: {steam: {r: 1}}}}",
    )
    .unwrap_err()
    .to_string();
    assert!(
        error.contains("variant.yaml") && error.contains("unstable when run every 1 s"),
        "{error}"
    );

    let mut trial = Trial::calm("grate-bed", "lqi");
    let refusal = trial.try_command("tune steam r=0.001").unwrap_err();
    assert!(
        refusal.reason.contains("raise the input weights"),
        "{refusal}"
    );
    trial
        .order("tune steam r=1000; disturb steam_offset -2")
        .wait("30m");
    assert_near(trial.value("steam.error"), 0.0, 0.01);
}

#[test]
fn the_mpc_keeps_the_arch_legal_where_the_others_follow_the_setpoint() {
    for name in ["grate-bed", "grate-bed-linear"] {
        let twin = catalog::twin(name).unwrap();
        for scheme in ["legacy", "mpc"] {
            let mut trial = Trial::start(&twin, scheme, None);
            let [arch] = trial
                .order("sp steam 78 over 10m; disturb calorific_value 8.3 over 10m")
                .record("2h", ["arch_temperature"]);
            assert_eq!(
                lowest(&arch) > 850.0,
                scheme == "mpc",
                "{name} under {scheme}: {}",
                lowest(&arch)
            );
        }
    }
}

#[test]
fn every_loop_reaches_a_new_setpoint_under_every_scheme() {
    for scheme in ["legacy", "lqi", "mpc"] {
        let mut trial = Trial::calm("grate-bed", scheme);
        trial
            .order("sp inlet_height 0.66; sp outlet_height 0.16; sp steam 98")
            .wait("5h");
        assert_near(trial.value("inlet_height.error"), 0.0, 2e-4);
        assert_near(trial.value("outlet_height.error"), 0.0, 2e-4);
        assert_near(trial.value("steam.error"), 0.0, 0.02);
    }
}

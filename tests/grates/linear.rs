//! Plants defined wholly in YAML.

use std::sync::Arc;

use stoker::catalog;
use stoker::twin::Twin;

use crate::support::assert_near;
use crate::trial::{Trial, lowest, variant};

const TANK: &str = include_str!("tank.yaml");

fn tank_with(edits: &[(&str, &str)]) -> anyhow::Result<Arc<Twin>> {
    let text = edits.iter().fold(TANK.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    });
    catalog::twin_from_text("tank.yaml", &text)
}

#[test]
fn the_manual_shows_the_file_that_is_tested() {
    let example = TANK.split_once('\n').unwrap().1;
    assert!(include_str!("../../docs/linear-twins.md").contains(example));
}

#[test]
fn paths_have_their_analytic_step_responses() {
    let twin = tank_with(&[("range: [0, 100], lag_s: 5", "range: [0, 100]")]).unwrap();
    let mut trial = Trial::start(&twin, "legacy", None);
    let [level, temperature] = trial
        .order("mode all man; op make_up 50")
        .record("10m", ["level.true", "temperature.true"]);
    for (second, (level, temperature)) in level.into_iter().zip(temperature).enumerate() {
        let time = second as f64;
        assert_near(
            level,
            60.0 + 0.02 * (time - 15.0 * (1.0 - (-time / 15.0).exp())),
            1e-9,
        );
        assert_near(
            temperature,
            105.0 - 2.0 * (1.0 - (-(time - 10.5).max(0.0) / 200.0).exp()),
            1e-4,
        );
    }
}

#[test]
fn all_three_schemes_remove_a_load_and_reach_a_setpoint_with_default_tuning() {
    let twin = tank_with(&[]).unwrap();
    for scheme in ["legacy", "lqi", "mpc"] {
        let mut trial = Trial::start(&twin, scheme, None);
        trial
            .order("disturb draw 50; sp temperature 110")
            .wait("5h");
        assert_eq!(trial.scheme(), scheme);
        assert_near(trial.value("level"), 60.0, 0.01);
        assert_near(trial.value("temperature"), 110.0, 0.01);
        assert_near(trial.value("heating_steam"), 50.0 + (5.0 + 2.0) / 0.6, 0.05);
    }
}

#[test]
fn with_default_tuning_no_scheme_lets_the_tank_drift_for_an_hour() {
    for scheme in ["legacy", "lqi", "mpc"] {
        let mut trial = Trial::start(&tank_with(&[]).unwrap(), scheme, None);
        // Left alone, this load would take 72 points of level in the hour.
        let [level] = trial.order("disturb draw 50").record("1h", ["level"]);
        assert!(lowest(&level) > 52.8, "{scheme}: {}", lowest(&level));
        assert_near(trial.value("level"), 60.0, 0.72);
    }
}

#[test]
fn the_mpc_keeps_the_other_loop_while_a_tank_in_manual_fills() {
    let mut trial = Trial::start(&tank_with(&[]).unwrap(), "mpc", None);
    trial.order("mode make_up man; op make_up 42").wait("2h");
    assert_eq!(trial.scheme(), "mpc");
    assert_near(trial.value("temperature"), 105.0, 0.02);
}

#[test]
fn a_run_starts_at_rest_away_from_the_nominal_point() {
    let nominal =
        "nominal: {make_up: 40, heating_steam: 50, temperature: 102, level: 50, draw: 30}";
    let twin = tank_with(&[("nominal: {make_up: 40, heating_steam: 50}", nominal)]).unwrap();
    for scheme in ["legacy", "lqi", "mpc"] {
        let mut trial = Trial::start(&twin, scheme, None);
        trial.wait("20m");
        assert_near(trial.value("make_up"), 50.0, 1e-3);
        assert_near(trial.value("heating_steam"), 50.0 + (3.0 + 2.0) / 0.6, 1e-3);
    }
}

#[test]
fn an_unstable_plant_left_alone_stops_with_a_message() {
    let twin = tank_with(&[
        (
            "gain: heater_gain, lags_s: [240, 30], delay_s: 25",
            "numerator: [1], denominator: [50, -1]",
        ),
        ("  lqi: {}\n  mpc: {}\n", ""),
    ])
    .unwrap();
    let mut trial = Trial::start(&twin, "legacy", None);
    assert_near(
        trial
            .order("sp temperature 106")
            .wait("1h")
            .value("temperature"),
        106.0,
        0.01,
    );
    trial.order("mode all man; op heating_steam 55");
    let stopped = (0..10_000)
        .find_map(|_| trial.run.step(&mut Vec::new()).err())
        .unwrap();
    assert!(stopped.0.contains("valid range"), "{stopped}");
}

#[test]
fn a_wrong_model_is_refused_with_its_line_and_what_is_allowed() {
    let cases = [
        ("from: draw", "from: drew", 12, "`draw`"),
        (
            "to: temperature, gain",
            "to: temprature, gain",
            13,
            "`temperature`",
        ),
        (
            "gain: heater_gain",
            "gain: heater_gian",
            13,
            "`heater_gain`",
        ),
        ("gain: heater_gain", "gain: '0,6'", 13, "comma"),
        ("gain: heater_gain, ", "", 13, "needs `gain` or `numerator`"),
        ("lags_s: [240, 30]", "lags_s: [240, -30]", 13, "negative"),
        (
            "lags_s: [240, 30]",
            "lags_s: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]",
            13,
            "limit of 10",
        ),
        ("delay_s: 25", "delay_s: 1e9", 13, "0 to 10000"),
        ("numerator: [-0.2]", "numerator: [1, 2, 3]", 14, "add a lag"),
        (
            "denominator: [200, 1]",
            "denominator: [0]",
            14,
            "other than zero",
        ),
        ("make_up: 40, ", "", 9, "missing key `make_up`"),
        ("gain: heater_gain", "gain: 0", 20, "no lasting effect"),
        (
            "mpc: {}",
            "mpc: {settings: {limits: {level: {low: 70, high: 60}}}}",
            32,
            "below the high",
        ),
        (
            "mpc: {}",
            "mpc: {settings: {actuators: {makeup: {}}}}",
            32,
            "`make_up`",
        ),
        ("level: {kp: 4, ", "level: {", 27, "`level` has no `kp`"),
        ("level: {kp: 4, ", "levle: {kp: 4, ", 29, "`level`"),
        ("mpc: {}", "mcp: {}", 32, "`mpc`"),
    ];
    for (old, new, line, hint) in cases {
        let error = tank_with(&[(old, new)]).unwrap_err().to_string();
        assert!(
            error.contains(&format!("tank.yaml:{line}")) && error.contains(hint),
            "{new}: {error}"
        );
    }
    let error = variant(
        "grate-bed-linear",
        "settings: {state_space: {a: [[1, 0, 0], [0, 1], [0, 0, 1]]}}",
    )
    .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("needs 3 numbers, one for each state"),
        "{error}"
    );
}

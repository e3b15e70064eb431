//! The `grate-steam` physics against an independent prototype of its equations, and its balances.

use stoker::catalog;
use stoker::plants::general::Linearisation;

use crate::support::assert_near;
use crate::trial::{Trial, assert_within_percent};

/// The change in true steam and O2 after an open-loop step, for ten hours.
fn step_response(command: &str) -> [Vec<f64>; 2] {
    let mut trial = Trial::calm("grate-steam", "four-part");
    let start = [trial.value("steam.true"), trial.value("o2.true")];
    let [steam, o2] = trial
        .order("mode all man")
        .order(command)
        .record("10h", ["steam.true", "o2.true"]);
    [(steam, start[0]), (o2, start[1])]
        .map(|(values, start)| values.iter().map(|value| value - start).collect())
}

#[track_caller]
fn assert_size(actual: f64, expected: f64) {
    assert_near(actual, expected, (0.02 * expected.abs()).max(0.005));
}

#[track_caller]
fn assert_extreme(response: &[f64], size: f64, minute: f64) {
    let (second, value) = response
        .iter()
        .enumerate()
        .max_by(|a, b| (a.1 * size).total_cmp(&(b.1 * size)))
        .unwrap();
    assert_size(*value, size);
    assert_near(second as f64 / 60.0, minute, 0.5);
}

#[track_caller]
fn assert_crossing(response: &[f64], minute: f64) {
    let second = response
        .iter()
        .rposition(|value| value * response[response.len() - 1] < 0.0)
        .unwrap();
    assert_near(second as f64 / 60.0, minute, 0.5);
}

#[track_caller]
fn assert_finals([steam, o2]: &[Vec<f64>; 2], expected: [f64; 2]) {
    assert_size(steam[steam.len() - 1], expected[0]);
    assert_size(o2[o2.len() - 1], expected[1]);
}

#[test]
fn every_scheme_starts_and_stays_at_the_nominal_point() {
    for scheme in ["legacy", "four-part", "mpc"] {
        let mut trial = Trial::calm("grate-steam", scheme);
        trial.wait("1h");
        for actuator in ["ram", "grate", "primary_air", "secondary_air"] {
            assert_near(trial.value(actuator), 100.0, 0.02);
        }
        assert_within_percent(trial.value("fuel_on_grate"), 2.0475 + 3.465, 0.02);
    }
}

#[test]
fn the_ram_first_acts_the_wrong_way() {
    let response @ [steam, o2] = &step_response("op ram 110");
    assert_extreme(steam, -0.233, 8.2);
    assert_crossing(steam, 13.4);
    assert_size(steam[6000], 5.220);
    assert_extreme(o2, 0.033, 3.9);
    assert_crossing(o2, 7.4);
    assert_finals(response, [5.414, -1.276]);
}

#[test]
fn the_grate_only_borrows_steam() {
    let response @ [steam, o2] = &step_response("op grate 110");
    assert_extreme(steam, 2.006, 8.9);
    assert_extreme(o2, -0.533, 3.6);
    assert_finals(response, [0.0, 0.0]);
}

#[test]
fn more_air_first_lowers_o2() {
    let response @ [steam, o2] = &step_response("op primary_air 110");
    assert_extreme(steam, 5.415, 7.6);
    assert_extreme(o2, -0.524, 1.5);
    assert_crossing(o2, 11.3);
    assert_finals(response, [0.389, 0.831]);

    let response @ [steam, o2] = &step_response("op secondary_air 110");
    assert_extreme(steam, 1.171, 7.5);
    assert_extreme(o2, -0.024, 1.0);
    assert_finals(response, [0.055, 0.290]);
}

#[test]
fn moisture_moves_steam_and_o2_in_mirror_image() {
    assert_finals(&step_response("disturb moisture 33"), [-2.849, 0.545]);
}

#[test]
fn the_fuel_on_the_grate_is_what_was_fed_less_what_the_oxygen_burnt() {
    let mut trial = Trial::calm("grate-steam", "four-part");
    let (before, air) = (trial.value("fuel_on_grate"), 21.5);
    let [ram, o2] = trial
        .order("mode all man; op ram 80; op grate 130")
        .record("4h", ["ram.position", "o2.true"]);
    let fed: f64 = ram.iter().map(|ram| 0.75 * 0.7 * 5.0 * ram / 100.0).sum();
    let burnt: f64 = o2
        .iter()
        .map(|o2| air * (21.0 - o2) / (21.0 * 4.95 - 0.1 * o2))
        .sum();
    assert_within_percent(
        1000.0 * (trial.value("fuel_on_grate") - before),
        fed - burnt,
        1.0,
    );
}

#[test]
fn the_linearised_spread_is_the_prototypes() {
    let twin = catalog::twin("grate-steam").unwrap();
    let model = Linearisation::of(&twin)
        .unwrap()
        .model(&twin, &[0, 1])
        .unwrap();
    let variances = model.open_loop_variances(|_| true).unwrap();
    assert_within_percent(variances[0].sqrt(), 2.875, 0.5);
    assert_within_percent(variances[1].sqrt(), 0.7075, 0.5);
}

#[test]
fn the_worst_faults_leave_the_model_in_range() {
    let mut trial = Trial::calm("grate-steam", "legacy");
    trial
        .order("fault ram bridged 100; fault moisture wet-waste 30")
        .wait("8h");
    assert!(trial.value("steam.true") < 5.0 && trial.value("o2.true") > 20.0);
    trial
        .order("clear ram; clear moisture; fault primary_air fan-trip 90")
        .wait("2h");
    let [o2] = trial.order("clear primary_air").record("1h", ["o2.true"]);
    assert!(o2.iter().all(|o2| (0.0..=21.0).contains(o2)));
}

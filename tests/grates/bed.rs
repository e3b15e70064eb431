//! The `grate-bed` physics against the paper's fuel data and an independent prototype.

use stoker::catalog;
use stoker::plants::general::Linearisation;
use stoker::plants::grate_bed::Parameters;
use stoker::plants::grate_bed::emissivity::Emissivity;

use crate::support::assert_near;
use crate::trial::{Trial, assert_within_percent, lowest};

#[test]
fn leckner_emissivities_match_the_prototype() {
    let cases = [
        (
            [1000.0, 0.10, 0.10, 1.0],
            [0.14980, 0.11457, 0.01688, 0.24750],
        ),
        (
            [1400.0, 0.18, 0.08, 5.0],
            [0.34389, 0.14187, 0.06625, 0.41951],
        ),
        (
            [1500.0, 0.20, 0.10, 3.0],
            [0.28607, 0.12937, 0.05346, 0.36199],
        ),
    ];
    for ([kelvin, water, dioxide, beam], expected) in cases {
        let gas = Emissivity::new(kelvin, water, dioxide, beam);
        for (ours, expected) in [gas.water, gas.carbon_dioxide, gas.overlap, gas.total()]
            .into_iter()
            .zip(expected)
        {
            assert_near(ours, expected, 1e-5);
        }
    }
}

#[test]
fn the_ultimate_analysis_gives_the_papers_air_and_gas_volumes() {
    let parameters = Parameters::read(&catalog::twin("grate-bed").unwrap()).unwrap();
    for (ours, published) in parameters.stoichiometry().into_iter().zip([3.9, 3.8, 4.4]) {
        assert_near(ours, published, 0.05);
    }
}

#[test]
fn the_nominal_point_matches_the_prototype() {
    let mut trial = Trial::calm("grate-bed", "legacy");
    trial
        .order("mode all man; op feed 9.5; op primary_air 27; op high_pressure_air 6")
        .wait("4h");
    let expected = [
        ("inlet_height", 0.6078),
        ("outlet_height", 0.15325),
        ("burn_rate", 5.719 / 0.633),
        ("flame_temperature", 1284.1),
        ("arch_temperature", 963.55),
        ("emissivity", 0.4098),
        ("radiation", 16.45),
        ("o2", 10.10),
        ("steam", 94.95),
        ("balance_steam", 99.75),
        ("calorific_estimate", 9.28),
    ];
    for (name, value) in expected {
        assert_within_percent(trial.value(name), value, 0.1);
    }
    assert_near(trial.value("excess_air"), 90.0, 1.0);
    for (calorific_value, arch) in [(8.352, 903.7), (10.208, 1019.2)] {
        trial
            .order(&format!("disturb calorific_value {calorific_value}"))
            .wait("15m");
        assert_within_percent(trial.value("arch_temperature"), arch, 0.1);
        assert_within_percent(trial.value("calorific_estimate"), calorific_value, 0.1);
    }
}

#[test]
fn the_estimate_sees_wet_waste_without_being_told() {
    let mut trial = Trial::calm("grate-bed", "legacy");
    trial.order("fault moisture wet-waste 8").wait("30m");
    // 16.12 MJ a dry kilogram, less 2.501 for each kilogram of water.
    assert_within_percent(
        trial.value("calorific_estimate.true"),
        16.12 * 0.553 - 2.501 * 0.447,
        0.2,
    );
    assert!(
        (7.5..8.9).contains(&trial.value("calorific_estimate")),
        "{}",
        trial.value("calorific_estimate")
    );
}

#[test]
fn the_linearisation_matches_the_prototype() {
    let linear = Linearisation::of(&catalog::twin("grate-bed").unwrap()).unwrap();
    let (a, b, gain) = (&linear.system.a, &linear.system.b, linear.lasting_effect());
    let pairs = [
        (a[(0, 0)], -8.3333e-4),
        (b[(0, 0)], 5.332e-5),
        (a[(10, 10)], -0.004167),
        (b[(10, 1)], -4.795e-6),
        (a[(11, 11)], -0.4018),
        (b[(11, 1)], 2.177),
        (b[(11, 2)], -4.752),
        (gain[(3, 1)], 5.419),
        (gain[(3, 2)], -11.83),
        (gain[(1, 0)], 0.05032),
        (gain[(1, 1)], -0.01151),
    ];
    for (ours, expected) in pairs {
        assert_within_percent(ours, expected, 0.1);
    }
}

#[test]
fn what_is_fed_is_burnt_or_leaves_with_the_ash() {
    let mut trial = Trial::calm("grate-bed", "legacy");
    trial.order("mode all man; op feed 11").wait("6h");
    let unburnt = (trial.value("outlet_height") - 0.1298) * 371.1 * 8.0 / 300.0;
    assert_within_percent(
        0.7864 * 0.633 * trial.value("burn_rate") + unburnt,
        0.7864 * 0.633 * 11.0,
        0.01,
    );
}

#[test]
fn a_starved_bed_burns_down_to_its_ash_and_raises_the_legal_alarm() {
    let mut trial = Trial::calm("grate-bed", "legacy");
    let [outlet] = trial
        .order("fault feed bridged 100")
        .record("4h", ["outlet_height.true"]);
    assert!(lowest(&outlet) >= 0.1298);
    assert!(trial.value("burn_rate") < 0.01 && trial.value("o2") > 20.9);
    assert!(
        trial
            .events
            .iter()
            .any(|event| event.text.contains("below 850")),
        "{:?}",
        trial.events
    );
}

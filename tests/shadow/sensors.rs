//! A failing sensor is named, and a healthy one is not.

use stoker::shadow::trust::Level;

use crate::pair::{Pair, loops_and_actuators};
use crate::support::{Rig, twin};

/// Lets a sensor of an unlike plant drift under its controller, until an alarm is raised.
fn drift(twin: &str, sensor: &str, size: f64) -> Pair {
    let mut pair = Pair::unlike(twin, 1);
    pair.wait(3600.0);
    pair.plant
        .command(&format!("fault {sensor} bias {size} over 2h"));
    let minutes = (1..=180).find(|_| {
        pair.wait(60.0);
        !pair.raised().is_empty()
    });
    println!(
        "{twin}: {sensor} drifting by {size} in 2 h raised {:?} after {minutes:?} min",
        pair.raised()
    );
    assert!(pair.is_active(&format!("{sensor}_drifting")));
    pair
}

#[test]
fn a_drifting_analyser_is_named_and_can_be_accepted() {
    let mut pair = drift("grate-steam", "o2", 4.0);
    assert_eq!(pair.raised(), ["o2_drifting"]);
    assert!(pair.withheld().ends_with("unless the fault is in steam"));
    assert_eq!(pair.shadow.trust().level, Level::Unproven);
    assert!(
        pair.withheld().starts_with("o2 has drifted up by about"),
        "{}",
        pair.withheld()
    );
    assert!(
        pair.events
            .iter()
            .any(|event| event.text == "AIC-402 Flue gas O2 drifting")
    );
    assert!(pair.shadow.apply(&"clear steam".parse().unwrap()).is_err());
    pair.shadow
        .apply(&"clear AIC-402".parse().unwrap())
        .unwrap();
    pair.wait(10.0);
    assert_eq!(
        (pair.withheld(), pair.is_active("o2_drifting")),
        ("", false)
    );
}

#[test]
#[ignore = "many hours of every plant"]
fn drift_is_found_in_every_plant() {
    let cases = [
        ("district-heating", "furnace_inlet", 4.0),
        ("district-heating", "line2.primary_flow", -25.0),
        ("fluidized-bed", "o2", 2.0),
        ("fluidized-bed", "furnace_temperature", -60.0),
        ("grate-bed", "o2", -2.0),
        ("grate-bed-linear", "inlet_height", 0.12),
        ("grate-steam", "steam", 20.0),
        ("biomass", "o2", -3.0),
        ("biomass", "feed_temperature", 4.0),
    ];
    for (twin, sensor, size) in cases {
        assert_eq!(drift(twin, sensor, size).raised().len(), 1);
    }
}

#[test]
fn of_two_sensors_that_only_check_each_other_both_are_named() {
    let pair = drift("grate-bed", "steam", 6.0);
    let reason = pair.withheld();
    assert!(
        reason.starts_with("steam has drifted up") && reason.contains("arch_temperature"),
        "{reason}"
    );
}

#[test]
fn a_noise_free_reading_that_comes_to_rest_is_not_frozen() {
    let mut pair = Pair::alike("grate-bed", None);
    pair.plant.command("sp steam 92");
    let six_decimals = |value: f64| (value * 1e6).round() / 1e6;
    pair.wait_with(7200.0, "", |datum| {
        datum.value = datum.value.map(six_decimals)
    });
    assert_eq!(pair.raised(), [""; 0]);
}

#[test]
fn wetter_fuel_is_no_drift_though_little_is_linked() {
    let twin = twin("biomass");
    for seed in 0..3 {
        let plant = Rig::with(&twin, "legacy", Some(seed), None, "20m disturb moisture 45");
        let mut pair = Pair::new(&twin, plant, loops_and_actuators(&twin));
        pair.wait(7200.0);
        assert_eq!(pair.raised(), [""; 0], "seed {seed}");
    }
}

#[test]
fn a_frozen_sensor_is_named_until_it_moves_again() {
    let mut pair = Pair::alike("fluidized-bed", Some(1));
    pair.wait(300.0);
    let last = pair.plant.value("bed_temperature");
    pair.wait_with(30.0, "bed_temperature", |datum| datum.value = Some(last));
    assert_eq!(
        (pair.raised(), pair.withheld()),
        (vec!["bed_temperature_frozen"], "bed_temperature is frozen")
    );
    pair.wait(10.0);
    assert_eq!(
        (pair.is_active("bed_temperature_frozen"), pair.withheld()),
        (false, "")
    );
}

#[test]
fn a_sensor_that_never_moved_is_found_when_it_should_have() {
    let mut pair = Pair::alike("grate-bed", None);
    let stuck = pair.plant.value("o2");
    pair.wait_with(2400.0, "o2", |datum| datum.value = Some(stuck));
    assert_eq!(pair.raised(), [""; 0]);
    pair.plant.command("sp steam 85");
    pair.wait_with(2400.0, "o2", |datum| datum.value = Some(stuck));
    assert_eq!(pair.raised(), ["o2_frozen"]);
}

#[test]
fn a_deadband_is_no_fault() {
    let mut pair = Pair::alike("grate-steam", Some(1));
    let mut sent = 0.0;
    pair.wait_with(3600.0, "steam", |datum| {
        sent = datum
            .value
            .filter(|value| (value - sent).abs() > 0.6)
            .unwrap_or(sent);
        datum.value = Some(sent);
    });
    assert_eq!(pair.raised(), [""; 0]);
}

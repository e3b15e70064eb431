//! A failing sensor is named, and a healthy one is not.

use crate::pair::Pair;

/// Lets a sensor of an unlike plant drift under its controller, until an alarm is raised.
fn drift(twin: &str, sensor: &str, size: f64) -> Pair {
    let mut pair = Pair::unlike(twin);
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
    assert_eq!(pair.raised(), [format!("{sensor}_drifting")]);
    pair
}

#[test]
fn a_drifting_analyser_is_named_and_can_be_accepted() {
    let mut pair = drift("grate-steam", "o2", 4.0);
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
    drift("district-heating", "furnace_inlet", 4.0);
    drift("district-heating", "line2.primary_flow", -25.0);
    drift("fluidized-bed", "o2", 2.0);
    drift("fluidized-bed", "furnace_temperature", -60.0);
    drift("grate-bed", "steam", 6.0);
    drift("grate-bed", "o2", -2.0);
    drift("grate-bed-linear", "inlet_height", 0.12);
    drift("grate-steam", "steam", 20.0);
    drift("biomass", "o2", 3.0);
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

//! The twin stays with a plant that differs from it.

use stoker::shadow::Datum;
use stoker::shadow::trust::Level;
use stoker::twin::Quantity;

use crate::pair::{Pair, everything, loops_and_actuators};
use crate::support::{Rig, assert_near, twin};

const HOUR_S: f64 = 3600.0;

/// Runs beside an unlike plant, with a step a third of the way in, and prints the closing report.
fn prove(name: &str, step: &str, hours: f64, seed: u64) {
    let mut pair = Pair::unlike(name, seed);
    let twin = pair.shadow.twin().clone();
    let checks = (hours * 30.0) as usize;
    let (mut gaps, mut withheld) = (vec![Vec::new(); twin.actuators.len()], 0);
    for check in 0..checks {
        if check == checks / 3 {
            pair.plant.command(step);
        }
        pair.wait(120.0);
        withheld += usize::from(!pair.withheld().is_empty());
        for (index, item) in twin.actuators.iter().enumerate() {
            let Some(advised) = pair.shadow.advice().of(index) else {
                continue;
            };
            assert!(
                (item.range[0]..=item.range[1]).contains(&advised),
                "{}: {advised}",
                item.name
            );
            gaps[index].push((advised - pair.plant.value(&item.name)).abs() / item.span());
        }
    }
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let thirds: Vec<Vec<f64>> = gaps
        .iter()
        .map(|gaps| {
            gaps.chunks(gaps.len().div_ceil(3).max(1))
                .map(mean)
                .collect()
        })
        .collect();
    println!(
        "{}\nadvice less plant by thirds, in spans: {thirds:.3?}\n{:?}\n",
        pair.shadow.report(),
        pair.raised()
    );
    for (index, score) in pair.shadow.scores().iter().enumerate() {
        let (errors, item) = (score.whole_run, twin.controlled(index));
        // A loop that stands still, without noise, leaves nothing to beat.
        if errors.no_change_rms() > 0.0 {
            assert!(
                errors.twin_rms() < errors.no_change_rms(),
                "{}: {errors:?}",
                item.name
            );
        }
    }
    for (item, thirds) in twin.actuators.iter().zip(&thirds) {
        assert!(
            thirds[2] <= 1.5 * thirds[1] + 0.01 && thirds[2] < 0.35,
            "advice for {} winds up: {thirds:?}",
            item.name
        );
    }
    assert!(
        withheld * 50 <= checks,
        "advice was withheld at {withheld} of {checks} checks"
    );
    assert_eq!(pair.raised(), [""; 0], "false alarms");
}

macro_rules! proofs {
    ($($module:ident: $twin:literal, $step:literal, $hours:literal;)*) => {$(
        mod $module {
            #[test]
            fn forecasts_beat_no_change() {
                super::prove($twin, $step, $hours, 1);
            }

            #[test]
            #[ignore = "three days of plant time"]
            fn forecasts_and_advice_hold_for_a_day() {
                (1..=3).for_each(|seed| super::prove($twin, $step, 24.0, seed));
            }
        }
    )*};
}

proofs! {
    district_heating: "district-heating", "disturb network_temperature 69", 1.0;
    fluidized_bed: "fluidized-bed", "sp steam 40", 2.0;
    grate_bed: "grate-bed", "disturb moisture 39", 2.0;
    grate_bed_linear: "grate-bed-linear", "sp steam 90", 2.0;
    grate_steam: "grate-steam", "disturb moisture 35", 3.0;
    biomass: "biomass", "disturb moisture 42", 2.0;
}

#[test]
fn a_step_of_moisture_is_found() {
    for (name, wetter, hours, tolerance) in
        [("grate-steam", 36.0, 3.0, 1.0), ("biomass", 45.0, 1.5, 1.5)]
    {
        let mut pair = Pair::alike(name, None);
        pair.wait(600.0);
        pair.plant.command(&format!("disturb moisture {wetter}"));
        pair.wait(hours * HOUR_S);
        assert_near(pair.estimate("moisture"), wetter, tolerance);
        assert_eq!(pair.raised(), [""; 0]);
    }
}

#[test]
fn it_starts_in_step_with_a_plant_far_from_nominal() {
    let twin = twin("grate-steam");
    let mut plant = Rig::new(&twin, "four-part", None);
    plant.command("sp steam 45");
    plant.command("disturb moisture 38");
    plant.wait(8.0 * HOUR_S);
    let mut pair = Pair::new(&twin, plant, everything(&twin));
    pair.wait(30.0);
    assert_near(pair.twin_value("steam"), pair.plant.value("steam"), 0.2);
    assert_near(pair.estimate("moisture"), 38.0, 1.5);
}

#[test]
fn an_actuator_and_a_sensor_that_are_not_linked_are_estimated() {
    let twin = twin("grate-bed");
    let left_out = ["feed", "arch_temperature"].map(|name| twin.find_quantity(name).unwrap());
    // Less feed and wetter waste look alike, so here the moisture is known.
    let signals = everything(&twin)
        .into_iter()
        .chain([twin.find_quantity("moisture").unwrap()])
        .filter(|quantity| !left_out.contains(quantity));
    let mut pair = Pair::new(&twin, Rig::new(&twin, "legacy", None), signals.collect());
    pair.plant.command("mode feed man");
    pair.plant.command("op feed 9");
    pair.wait(HOUR_S);
    assert_near(pair.estimate("feed"), 9.0, 0.05);
    assert_near(
        pair.twin_value("arch_temperature"),
        pair.plant.value("arch_temperature"),
        2.0,
    );
    let gaps = pair.shadow.wiring().gaps(&twin).join("\n");
    assert!(gaps.contains("estimated: arch_temperature, feed"), "{gaps}");
}

#[test]
fn a_wrongly_assumed_setpoint_is_pointed_out_and_not_blamed_on_the_twin() {
    let twin = twin("grate-bed-linear");
    let plant = Rig::with(&twin, "legacy", Some(1), None, "10m sp steam 90");
    let mut pair = Pair::new(&twin, plant, loops_and_actuators(&twin));
    pair.wait(1.5 * HOUR_S);
    assert_eq!(
        (pair.shadow.trust().level, pair.raised()),
        (Level::Good, vec![])
    );
    let report = pair.shadow.report();
    assert!(
        report.contains("Link steam.sp: advice steers to"),
        "{report}"
    );
}

#[test]
fn an_estimate_raises_no_alarm_in_place_of_an_instrument() {
    let twin = twin("district-heating");
    let has_alarm = |signals| {
        let pair = Pair::new(&twin, Rig::new(&twin, "legacy", None), signals);
        pair.shadow.twin().find_alarm("network_flow_rate").is_ok()
    };
    assert!(has_alarm(everything(&twin)));
    assert!(!has_alarm(loops_and_actuators(&twin)));
}

#[test]
fn position_feedback_drives_the_twin_without_a_second_lag() {
    let twin = twin("grate-steam");
    let signals = everything(&twin)
        .into_iter()
        .map(|quantity| match quantity {
            Quantity::Op(index) => Quantity::Position(index),
            other => other,
        });
    let mut pair = Pair::new(&twin, Rig::new(&twin, "legacy", None), signals.collect());
    pair.wait(10.0);
    pair.plant.command("mode all man");
    pair.plant.command("op grate 130");
    // With no readings to correct it, the twin has only the positions to go by.
    pair.wait_with(120.0, "o2", |datum| datum.fresh = false);
    assert!(pair.plant.value("o2") < 7.5);
    assert_near(pair.twin_value("o2"), pair.plant.value("o2"), 0.02);
}

#[test]
fn after_a_long_outage_it_finds_the_plant_where_it_has_gone() {
    let mut pair = Pair::alike("grate-steam", Some(1));
    pair.wait(600.0);
    pair.plant.command("sp steam 48");
    pair.wait_with(HOUR_S, "", |datum| *datum = Datum::STALE);
    assert_eq!(
        (pair.withheld(), pair.raised()),
        ("no data from the plant", vec!["link_down"])
    );
    pair.wait(600.0);
    assert_near(pair.twin_value("steam"), pair.plant.value("steam"), 0.8);
    assert_eq!(
        (pair.shadow.trust().level, pair.is_active("link_down")),
        (Level::Good, false)
    );
}

#[test]
fn a_checkpoint_goes_on_to_the_last_bit() {
    let mut pair = Pair::alike("biomass", Some(1));
    pair.wait(200.0);
    let mut bytes = Vec::new();
    ciborium::into_writer(&pair.shadow.save(), &mut bytes).unwrap();
    let mut resumed = Pair {
        plant: pair.plant.clone(),
        ..Pair::alike("biomass", None)
    };
    resumed
        .shadow
        .load(ciborium::from_reader(&bytes[..]).unwrap())
        .unwrap();
    pair.wait(200.0);
    resumed.wait(200.0);
    assert_eq!(
        pair.shadow.view(Default::default()),
        resumed.shadow.view(Default::default())
    );
    assert_eq!(pair.shadow.report(), resumed.shadow.report());
}

#[test]
fn a_twin_with_an_integrator_is_followed() {
    let text =
        include_str!("../grates/tank.yaml").replace("value: 40}", "value: 40, estimated: true}");
    let twin = stoker::catalog::twin_from_text("tank.yaml", &text).unwrap();
    let mut plant = Rig::new(&twin, "legacy", Some(1));
    plant.command("disturb draw 48");
    plant.wait(200.0);
    let mut pair = Pair::new(&twin, plant, everything(&twin));
    pair.wait(6.0 * HOUR_S);
    assert_near(pair.estimate("draw"), 48.0, 1.5);
    assert_eq!(
        (pair.shadow.trust().level, pair.raised()),
        (Level::Good, vec![])
    );
}

//! The over-temperature trip, the way back from it, and the plant's own faults.

use stoker::engine::EventKind;

use crate::support::{Rig, assert_near};
use crate::{SCHEMES, boiler, highest, settled};

fn texts(rig: &Rig, kind: EventKind) -> Vec<&str> {
    rig.events
        .iter()
        .filter(|event| event.kind == kind)
        .map(|event| event.text.as_str())
        .collect()
}

#[test]
fn an_operator_brings_the_boiler_back_from_a_pump_trip() {
    for scheme in SCHEMES {
        let mut rig = Rig::with(&boiler(""), scheme, Some(1), Some("pump-trip"), "");
        rig.wait(1190.0);
        assert!(
            texts(&rig, EventKind::Trip)[0].contains("feed water above 95"),
            "{scheme}"
        );
        assert_eq!((rig.value("fuel"), rig.value("primary_air")), (0.0, 5.0));
        assert!(
            rig.try_command("reset over_temperature")
                .unwrap_err()
                .reason
                .contains("waits for")
        );
        rig.wait(400.0);
        rig.command("reset over_temperature");
        rig.wait(5400.0);
        assert_eq!(
            (
                texts(&rig, EventKind::Trip).len(),
                rig.run.engine().scheme_name()
            ),
            (1, scheme)
        );
        assert_near(rig.value("feed_temperature.true"), 88.0, 0.5);
        assert_near(rig.value("air_ratio.true"), 0.6, 0.15);
    }
}

#[test]
fn the_safety_cooler_holds_a_boiler_with_no_flow_and_a_burnt_out_bed_relights() {
    for scheme in ["legacy", "linearizing"] {
        let mut rig = settled("", scheme, "");
        rig.command("fault water_flow pump-trip 100");
        let [feed] = rig.record(10_800.0, ["feed_temperature.true"]);
        assert!((102.0..106.0).contains(&highest(&feed)) && rig.value("bed_fuel.true") < 0.5);
        rig.command("clear water_flow");
        rig.wait(600.0);
        rig.command("reset over_temperature");
        rig.wait(10_800.0);
        assert_eq!(texts(&rig, EventKind::Trip).len(), 1, "{scheme}");
        assert_near(rig.value("feed_temperature.true"), 88.0, 0.05);
    }
}

#[test]
fn lost_recirculation_trips_unless_the_gas_is_cooled_with_air() {
    let mut left_alone = settled("", "legacy", "");
    left_alone.command("fault recirculation fan-trip");
    left_alone.wait(60.0);
    assert!(texts(&left_alone, EventKind::AlarmRaised)[0].contains("Gas temperature above"));
    let mut handled = left_alone.clone();
    handled.command("sp o2 10.5");
    left_alone.wait(600.0);
    handled.wait(1800.0);
    assert!(texts(&left_alone, EventKind::Trip)[0].contains("gas above 1200"));
    assert!(texts(&handled, EventKind::Trip).is_empty());
    assert_near(handled.value("feed_temperature.true"), 88.0, 0.1);
}

#[test]
fn a_failed_gas_flow_hands_the_boiler_to_legacy_in_time() {
    for (fault, meter) in [
        ("secondary_air fan-trip", "FI-523"),
        ("primary_air clinker", "FI-522"),
    ] {
        let mut rig = settled("", "linearizing", "");
        rig.command(&format!("fault {fault}"));
        rig.wait(30.0);
        assert!(texts(&rig, EventKind::Fallback)[0].contains(meter));
        rig.wait(1800.0);
        assert!(texts(&rig, EventKind::Trip).is_empty(), "{fault}");
    }
}

#[test]
fn hard_moves_by_hand_are_not_taken_for_a_failed_flow() {
    let mut rig = Rig::new(&boiler(""), "linearizing", Some(1));
    rig.command("mode recirculation man");
    for flow in [120, 0, 120] {
        rig.command(&format!("op recirculation {flow}"));
        rig.wait(90.0);
    }
    assert_eq!(rig.run.engine().scheme_name(), "linearizing");
}

#[test]
fn a_bridged_screw_is_announced_before_the_water_cools() {
    let mut rig = settled("", "linearizing", "");
    rig.command("fault screw_yield bridged");
    rig.wait(2400.0);
    assert!(texts(&rig, EventKind::AlarmRaised)[0].contains("Est. air ratio above"));
}

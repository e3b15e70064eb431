//! Alarm states, and the interlock.

use stoker::catalog;
use stoker::engine::EventKind;
use stoker::engine::alarms::AlarmStatus::{
    self, Acknowledged, Normal, Returned, Shelved, Suppressed, Unacknowledged,
};

use crate::support::{Rig, all_twins, assert_near, twin};

/// Alarms on a measured disturbance, which a test can put exactly where it likes.
fn rig() -> Rig {
    let text = "
extends: district-heating
alarms:
  warm: {signal: network_temperature, kind: high, limit: 68, deadband: 1, on_delay_s: 10, off_delay_s: 5,
         suppress_when: network_flow > 900, cause: c, action: a}
  quick: {signal: network_temperature, kind: rate, limit: 0.5, cause: c, action: a}
";
    Rig::new(
        &catalog::twin_from_text("test.yaml", text).unwrap(),
        "legacy",
        None,
    )
}

fn status(rig: &Rig, alarm: &str) -> AlarmStatus {
    let engine = rig.run.engine();
    engine.frame().alarms[engine.twin().find_alarm(alarm).unwrap()].status
}

#[track_caller]
fn walk(rig: &mut Rig, alarm: &str, steps: &[(&str, f64, AlarmStatus)]) {
    for &(line, wait_s, expected) in steps {
        rig.command(line);
        rig.wait(wait_s);
        assert_eq!(status(rig, alarm), expected, "after `{line}`");
    }
}

#[test]
fn delays_deadband_and_acknowledgement() {
    let steps = [
        ("disturb network_temperature 68.5", 9.0, Normal),
        ("note the on-delay runs out", 2.0, Unacknowledged),
        ("ack warm", 1.0, Acknowledged),
        ("disturb network_temperature 67.5", 60.0, Acknowledged),
        ("disturb network_temperature 66.9", 4.0, Acknowledged),
        ("note the off-delay runs out", 2.0, Normal),
        ("disturb network_temperature 68.5", 11.0, Unacknowledged),
        ("disturb network_temperature 66", 6.0, Returned),
        ("ack TI-301", 1.0, Normal),
    ];
    walk(&mut rig(), "warm", &steps);
}

#[test]
fn a_shelf_runs_out_and_suppression_lifts() {
    let steps = [
        ("shelve warm 2m transmitter being changed", 1.0, Shelved),
        ("disturb network_temperature 69", 118.0, Shelved),
        ("note the shelf runs out", 2.0, Unacknowledged),
        ("disturb network_flow 910", 1.0, Suppressed),
        ("disturb network_flow 890", 1.0, Unacknowledged),
    ];
    walk(&mut rig(), "warm", &steps);
}

#[test]
fn a_rate_alarm_is_in_units_a_minute() {
    let steps = [
        ("disturb network_temperature 68 over 5m", 300.0, Normal),
        (
            "disturb network_temperature 65 over 5m",
            200.0,
            Unacknowledged,
        ),
    ];
    walk(&mut rig(), "quick", &steps);
}

#[test]
fn more_than_ten_alarms_in_ten_minutes_are_a_flood() {
    let mut rig = rig();
    let twin = rig.run.engine().twin().clone();
    for (count, sensor) in twin.measurements.iter().take(11).enumerate() {
        assert!(!rig.run.engine().frame().alarm_flood, "after {count}");
        rig.command(&format!("fault {} fail", sensor.name));
        rig.wait(10.0);
    }
    assert!(rig.run.engine().frame().alarm_flood);
    rig.wait(600.0);
    assert!(!rig.run.engine().frame().alarm_flood);
}

#[test]
fn undisturbed_running_raises_fewer_than_one_alarm_in_ten_minutes() {
    for twin in all_twins() {
        for scheme in &twin.schemes {
            let mut rig = Rig::new(&twin, &scheme.name, Some(1));
            rig.wait(3.0 * 3600.0);
            let count = |kind| rig.events.iter().filter(|event| event.kind == kind).count();
            assert!(
                count(EventKind::AlarmRaised) < 18,
                "{} {}: {}",
                twin.name,
                scheme.name,
                count(EventKind::AlarmRaised)
            );
            assert_eq!(
                count(EventKind::Trip) + count(EventKind::Fallback),
                0,
                "{} {}",
                twin.name,
                scheme.name
            );
        }
    }
}

#[test]
fn waste_feed_stops_under_850_and_the_operator_brings_the_plant_back() {
    for scheme in ["legacy", "decoupling"] {
        for stopped_for_s in [300.0, 3600.0] {
            let mut rig = Rig::new(&twin("fluidized-bed"), scheme, None);
            rig.command("fault extra_fuel bridged -100");
            let mut under_s = 0.0;
            while rig.run.engine().frame().interlocks[0].first_out.is_none() {
                assert!(rig.run.engine().time_s() < 900.0);
                rig.scan();
                under_s = if rig.value("furnace_temperature") < 850.0 {
                    under_s + 1.0
                } else {
                    0.0
                };
            }
            assert_near(under_s, 120.0, 1.0);
            assert_eq!(
                [rig.value("fuel"), rig.value("support_burner")],
                [0.0, 22.0]
            );
            assert!(
                rig.try_command("reset waste_stop")
                    .unwrap_err()
                    .reason
                    .contains("furnace_temperature > 870")
            );
            rig.command("clear extra_fuel");
            rig.wait(stopped_for_s);
            assert_eq!(rig.value("fuel"), 0.0, "the trip is latched");

            rig.command("reset XS-250");
            rig.scan();
            assert_eq!(
                [rig.value("fuel"), rig.value("support_burner")],
                [0.0, 22.0]
            );
            rig.wait(7200.0);
            assert_eq!(
                rig.events
                    .iter()
                    .filter(|event| event.kind == EventKind::Trip)
                    .count(),
                1,
                "{scheme} {stopped_for_s}"
            );
            assert_near(rig.value("steam"), 45.6, 0.3);
            assert_eq!(rig.value("support_burner"), 0.0);
        }
    }
}

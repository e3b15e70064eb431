//! What each general fault does to a signal.

use stoker::control::reading::Quality;
use stoker::engine::Visibility;

use crate::support::{Rig, assert_near, sigma, twin};

/// The plant with every loop open, so that a fault shows by itself.
fn open_loop(fault: &str) -> Rig {
    let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
    rig.command("mode all man");
    rig.command(fault);
    rig
}

#[test]
fn bias_ramps_in_and_drift_is_by_the_minute() {
    let [biased] = open_loop("fault o2 bias 1 over 100s").record(200.0, ["o2"]);
    let [drifting] = open_loop("fault o2 drift -0.3").record(200.0, ["o2"]);
    for (actual, expected) in [(biased[50], 7.5), (biased[150], 8.0), (drifting[120], 6.4)] {
        assert_near(actual, expected, 1e-6);
    }
}

#[test]
fn noise_has_the_deviation_asked_for() {
    let [steam] = open_loop("fault steam noise 2").record(4000.0, ["steam"]);
    assert_near(sigma(&steam), 2.0, 0.1);
}

#[test]
fn a_failed_sensor_holds_its_loop_and_raises_an_alarm_until_it_is_cleared() {
    let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", Some(1));
    rig.wait(60.0);
    let before = rig.value("fuel");
    rig.command("fault steam fail");
    rig.watch(60.0, |rig| assert_eq!(rig.value("fuel"), before));
    assert_eq!(rig.run.engine().panel().readings[0].quality, Quality::Bad);
    assert!(rig.events.iter().any(|event| event.subject == "steam_bad"));
    rig.command("clear steam");
    rig.wait(1.0);
    assert_eq!(rig.value("fuel"), before);
    rig.wait(5.0);
    assert_ne!(rig.value("fuel"), before);
}

#[test]
fn actuator_faults_move_the_position_and_not_the_command() {
    for (kind, command, expected) in [
        ("stuck", 20.0, 14.2),
        ("fail-open", 20.0, 26.0),
        ("fail-shut", 20.0, 2.0),
        ("stiction 10", 16.0, 14.2),
        ("stiction 10", 17.0, 17.0),
        ("slow 116", 14.7, 14.7 - 0.5 / std::f64::consts::E),
    ] {
        let mut rig = open_loop(&format!("fault secondary_air {kind}"));
        rig.command(&format!("op secondary_air {command}"));
        rig.wait(121.0);
        assert_near(rig.value("secondary_air.position"), expected, 0.005);
        assert_eq!(rig.value("secondary_air.op"), command);
    }
}

#[test]
fn a_loop_does_not_wind_up_against_a_stuck_actuator() {
    let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
    rig.command("fault secondary_air stuck");
    rig.command("sp o2 8");
    rig.wait(1800.0);
    // The position, the 5 % of span that feedback is not trusted to, and the proportional term.
    assert_near(rig.value("secondary_air.op"), 14.2 + 1.2 + 0.8, 0.1);
    assert!(
        rig.events
            .iter()
            .any(|event| event.subject == "secondary_air_discrepancy")
    );
}

#[test]
fn a_fault_waits_for_its_time_and_its_condition() {
    let mut rig = open_loop("fault o2 bias 1 after 30s when fuel > 4.02");
    rig.wait(60.0);
    assert_near(rig.value("o2"), 7.0, 1e-6);
    rig.command("op fuel 4.021");
    rig.wait(2.0);
    assert_near(rig.value("o2"), 8.0, 0.01);
}

#[test]
fn a_hidden_fault_is_in_no_frame_and_its_events_are_marked() {
    let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
    rig.run
        .apply(
            &"fault calorific_value wet-waste after 5s".parse().unwrap(),
            Visibility::Hidden,
        )
        .unwrap();
    rig.wait(20.0);
    let frame = rig.run.engine().frame();
    assert!(frame.faults.is_empty());
    assert_eq!(
        (
            frame.disturbances[1],
            rig.run.engine().truth().disturbances[1]
        ),
        (9500.0, 7125.0)
    );
    assert!(!rig.events.is_empty() && rig.events.iter().all(|event| event.hidden));
}

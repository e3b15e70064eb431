//! What each command does, and how a wrong one is refused.

use stoker::engine::Mode;
use stoker::words::parse_duration_s;

use crate::support::{Rig, all_twins, assert_near, twin};

fn bed() -> Rig {
    Rig::new(&twin("fluidized-bed"), "legacy", None)
}

#[test]
fn times_take_every_documented_form() {
    for (text, seconds) in [
        ("90", 90.0),
        ("90s", 90.0),
        ("10m", 600.0),
        ("1h30m", 5400.0),
        ("0.5h", 1800.0),
        ("2d", 172_800.0),
    ] {
        assert_eq!(parse_duration_s(text), Ok(seconds));
    }
    for text in ["", "-5", "m", "30m1h", "1e9", "nan", "10 m", "99999d"] {
        assert!(parse_duration_s(text).is_err(), "{text}");
    }
}

#[test]
fn a_wrong_command_names_its_cause() {
    let cases = [
        ("sheme legacy", "did you mean `scheme`?"),
        ("scheme decupling", "did you mean `decoupling`?"),
        ("sp staem 40", "did you mean `steam`?"),
        ("sp FIC-210 40", "did you mean `FIC-201`?"),
        ("sp steam 400", "outside its range, 20 to 56 t/h"),
        ("sp steam 40,5", "decimal comma"),
        ("sp steam nan", "not a finite number"),
        ("sp steam", "sp LOOP VALUE [over TIME]"),
        ("op fuel 3", "not in manual"),
        ("op steam 3", "name its actuator: fuel"),
        ("mode steam cas", "no remote setpoint"),
        ("tune steam kq=1", "unknown tuning key"),
        ("tune steam kp=-1", "outside its range"),
        ("fault o2 stuck", "bias, drift, freeze"),
        ("fault o2 freeze 3", "takes no value"),
        ("reset waste_stop", "has not tripped"),
        ("speed 5000", "0.1 to 1000"),
    ];
    for (line, expected) in cases {
        let reason = bed().try_command(line).unwrap_err().reason;
        assert!(reason.contains(expected), "`{line}`: {reason}");
    }
}

#[test]
fn names_and_tags_work_in_any_letter_case_and_a_ramp_is_straight() {
    let mut rig = bed();
    let change = rig.command("SP fic-201 35.6 OVER 100s");
    assert_eq!(
        [change.subject, change.old, change.new],
        ["steam", "45.6", "35.6"]
    );
    let [setpoint] = rig.record(120.0, ["steam.sp"]);
    for (second, expected) in [(0, 45.6), (50, 40.6), (100, 35.6), (119, 35.6)] {
        assert_near(setpoint[second], expected, 1e-9);
    }
}

#[test]
fn one_wrong_key_refuses_the_whole_retuning() {
    let mut rig = bed();
    let before = rig.run.engine().tuning(0);
    assert!(rig.try_command("tune steam kp=0.1 ti=-5").is_err());
    assert_eq!(rig.run.engine().tuning(0), before);
    assert_eq!(
        rig.command("tune steam kp=0.1 decoupling.ti=99").old,
        "kp=0.04 decoupling.ti=150"
    );
}

#[test]
fn a_loop_in_cascade_follows_its_remote_setpoint_and_takes_no_local_one() {
    let mut rig = bed();
    rig.command("mode o2 cas");
    rig.command("sp steam 37.6 over 5m");
    assert!(
        rig.try_command("sp o2 6")
            .unwrap_err()
            .reason
            .contains("CAS")
    );
    rig.wait(3000.0);
    assert_near(rig.value("o2"), 7.5, 0.02);
    assert_eq!(rig.run.engine().frame().loops[1].mode, Mode::Cas);
}

#[test]
fn under_any_scheme_an_actuator_in_manual_stays_put_while_the_rest_keeps_controlling() {
    for twin in all_twins() {
        for scheme in &twin.schemes {
            let mut rig = Rig::new(&twin, &scheme.name, Some(1));
            let (manual, start) = (
                twin.loops[1].actuators[0],
                rig.run.engine().panel().commands.clone(),
            );
            rig.command(&format!("mode {} man", twin.actuators[manual].name));
            rig.wait(200.0);
            let now = &rig.run.engine().panel().commands;
            assert_eq!(now[manual], start[manual], "{} {}", twin.name, scheme.name);
            assert_ne!(*now, start, "{} {}", twin.name, scheme.name);
            assert_eq!(rig.run.engine().scheme_name(), scheme.name);
        }
    }
}

#[test]
fn an_actuator_obeys_its_rate_limit_and_then_its_lag() {
    let mut rig = bed();
    let start = rig.value("secondary_air");
    rig.command("mode secondary_air man");
    rig.command("op secondary_air 26");
    let [position] = rig.record(22.0, ["secondary_air.position"]);
    // A ramp of 0.5 a second through a lag of 4 s; a held sample leads the ramp by half a scan.
    assert_near(position[20] - start, 0.5 * (20.5 - 4.0), 0.05);
}

#[test]
fn every_scheme_meets_the_same_disturbances_and_another_seed_does_not() {
    let feeder_scatter = |scheme: &str, seed: u64| {
        let mut rig = Rig::new(&twin("fluidized-bed"), scheme, Some(seed));
        rig.wait(300.0);
        rig.run.engine().field().random.clone()
    };
    assert_eq!(feeder_scatter("legacy", 7), feeder_scatter("decoupling", 7));
    assert_ne!(feeder_scatter("legacy", 7), feeder_scatter("legacy", 8));
}

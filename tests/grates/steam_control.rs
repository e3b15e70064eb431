//! The three `grate-steam` schemes.

use stoker::catalog;
use stoker::engine::{EventKind, Run};

use crate::support::{Rig, assert_near};
use crate::trial::{Trial, highest, lowest, variant};

#[test]
fn only_legacy_keeps_an_offset_in_o2() {
    let cases = [
        ("grate-steam", "legacy", -0.882),
        ("grate-steam", "four-part", 0.0),
        ("grate-steam-paper", "four-part", 0.0),
        ("grate-steam", "mpc", 0.0),
    ];
    for (twin, scheme, offset) in cases {
        let mut trial = Trial::calm(twin, scheme);
        trial.order("sp steam 61.589 over 1h").wait("20h");
        assert_near(trial.value("steam.error"), 0.0, 0.01);
        assert_near(trial.value("o2.error"), offset, 0.005);
    }
}

#[test]
fn a_run_at_high_load_starts_where_its_pid_scheme_rests() {
    let twin = catalog::twin("grate-steam").unwrap();
    for scheme in ["legacy", "four-part"] {
        let mut trial = Trial(Rig::with(&twin, scheme, None, Some("high-load"), ""));
        for column in trial.record("1h", ["ram", "grate", "primary_air", "secondary_air"]) {
            assert!(highest(&column) - lowest(&column) < 0.01, "{scheme}");
        }
    }
}

#[test]
fn the_grate_setpoint_changes_the_fuel_on_the_grate_and_nothing_else() {
    let mut trial = Trial::calm("grate-steam", "four-part");
    trial.order("tune four-part grate_setpoint=144").wait("16h");
    assert_near(trial.value("grate"), 144.0, 0.2);
    assert_near(trial.value("fuel_on_grate"), 2.0475 + 3.465 / 1.2, 0.01);
    assert_near(trial.value("ram"), 100.0, 0.1);
}

#[test]
fn o2_is_still_held_with_one_air_in_manual() {
    for scheme in ["four-part", "mpc"] {
        let mut trial = Trial::calm("grate-steam", scheme);
        trial
            .order("mode secondary_air man; op secondary_air 80")
            .wait("16h");
        assert_eq!(trial.value("secondary_air"), 80.0);
        assert_near(trial.value("o2.error"), 0.0, 0.01);
        assert_near(trial.value("steam.error"), 0.0, 0.05);
    }
}

/// How far true steam and O2 still swing, hours after a slug of fuel.
fn late_swing(trial: &mut Trial) -> [f64; 2] {
    trial.order("fault burnability fuel-slug").wait("6h");
    let series = trial.record("2h", ["steam.true", "o2.true"]);
    series.map(|values| highest(&values) - lowest(&values))
}

#[test]
fn four_part_stays_stable_without_any_one_of_its_fast_actuators() {
    for twin in ["grate-steam", "grate-steam-paper"] {
        // A stuck actuator is noticed only once its command has strayed, so a small cycle remains.
        // It must stay under the 5 t/h that raises an alarm.
        for (loss, widest) in [
            ("mode grate man", 0.5),
            ("mode primary_air man", 0.5),
            ("mode secondary_air man", 0.5),
            ("fault grate stuck", 5.0),
            ("fault primary_air stuck", 5.0),
        ] {
            let [steam, _] = late_swing(Trial::calm(twin, "four-part").order(loss));
            assert!(steam < widest, "{twin}, {loss}: {steam}");
        }
    }
}

#[test]
fn four_part_says_that_it_is_reduced_until_the_grate_is_back() {
    let mut trial = Trial::calm("grate-steam", "four-part");
    trial.order("mode grate man").wait("3m");
    assert!(
        trial
            .insight()
            .contains("gains cut, for lack of Grate speed")
    );
    trial.order("mode grate auto").wait("30m");
    assert!(!trial.insight().contains("Reduced"));
}

#[test]
fn four_part_stays_stable_with_the_primary_air_at_either_limit() {
    for (steam, limit) in [(38, 70.0), (75, 130.0)] {
        let mut trial = Trial::calm("grate-steam", "four-part");
        trial.order(&format!("sp steam {steam} over 2h")).wait("6h");
        let [steam, o2] = late_swing(&mut trial);
        assert!(steam < 0.5 && o2 < 0.1, "at {limit} %: {steam}, {o2}");
        assert_near(trial.value("primary_air"), limit, 0.5);
    }
}

#[test]
fn with_the_ram_in_manual_the_mpc_does_not_chase_steam_with_the_airs() {
    let mut trial = Trial::calm("grate-steam", "mpc");
    trial.order("mode ram man; op ram 90").wait("10h");
    assert_near(trial.value("o2.error"), 0.0, 0.02);
    assert_near(trial.value("grate"), 100.0, 2.0);
    assert!((45.0..100.0).contains(&trial.value("secondary_air")));
    assert!(
        trial.insight().contains("Ram speed: not free"),
        "{}",
        trial.insight()
    );
}

#[test]
fn the_mpc_gives_up_steam_before_the_legal_o2() {
    let mut trial = Trial::calm("grate-steam", "mpc");
    let [o2] = trial
        .order("mode primary_air man; mode secondary_air man; sp steam 75")
        .record("8h", ["o2.true"]);
    assert!(lowest(&o2) > 6.0, "{}", lowest(&o2));
    assert!(
        (60.0..66.0).contains(&trial.value("steam")),
        "{}",
        trial.value("steam")
    );
    assert!(
        trial.insight().contains("Flue gas O2 at its low limit"),
        "{}",
        trial.insight()
    );
}

#[test]
fn the_mpc_hands_back_without_a_bump_and_says_why() {
    let capped = variant(
        "grate-steam",
        "schemes: {mpc: {tuning: {all: {iterations: 1}}}}",
    )
    .unwrap();
    for (command, reason) in [
        ("sp steam 80", "cap of 1 iterations"),
        ("fault o2 fail", "AIC-402"),
    ] {
        let mut trial = Trial::start(&capped, "mpc", None);
        let [grate] = trial.wait("1m").order(command).record("1m", ["grate"]);
        assert_eq!(trial.scheme(), "legacy");
        assert!(
            trial.fallback_reason().contains(reason),
            "{}",
            trial.fallback_reason()
        );
        assert!(
            grate
                .windows(2)
                .all(|pair| (pair[1] - pair[0]).abs() <= 1.7)
        );
    }
}

#[test]
fn the_mpc_is_retuned_on_the_run_or_refuses_with_the_reason() {
    let mut trial = Trial::start(&catalog::twin("grate-steam").unwrap(), "mpc", Some(1));
    let refusal = trial
        .wait("5m")
        .try_command("tune mpc period=2.5")
        .unwrap_err();
    assert!(refusal.reason.contains("whole number"), "{refusal}");
    trial.order("tune mpc period=20 moves=8; tune steam tolerance=1");
    assert!(trial.insight().contains("only tracks"));
    assert!(trial.wait("5m").insight().contains("at rest"));
    assert_eq!(trial.scheme(), "mpc");
}

#[test]
fn a_checkpoint_of_any_scheme_continues_to_the_last_bit() {
    for (name, actuator) in [
        ("grate-steam", "grate"),
        ("grate-bed", "primary_air"),
        ("grate-bed-linear", "feed"),
    ] {
        let twin = catalog::twin(name).unwrap();
        for scheme in &twin.schemes {
            let mut trial = Trial::start(&twin, &scheme.name, Some(3));
            let mut stored = Vec::new();
            ciborium::into_writer(&trial.wait("93s").run.save(), &mut stored).unwrap();
            let run =
                Run::revive(twin.clone(), ciborium::from_reader(&stored[..]).unwrap()).unwrap();
            assert_eq!(
                Trial(Rig {
                    run,
                    events: Vec::new()
                })
                .record("2m", [actuator]),
                trial.record("2m", [actuator])
            );
        }
    }
}

#[test]
fn undisturbed_running_raises_less_than_one_alarm_an_hour() {
    for name in ["grate-steam", "grate-bed", "grate-bed-linear"] {
        let twin = catalog::twin(name).unwrap();
        for scheme in &twin.schemes {
            let mut trial = Trial::start(&twin, &scheme.name, Some(1));
            let raised = trial
                .wait("6h")
                .events
                .iter()
                .filter(|event| event.kind == EventKind::AlarmRaised)
                .count();
            assert!(
                raised < 6,
                "{name} under {}: {:?}",
                scheme.name,
                trial.events
            );
            assert_eq!(trial.scheme(), scheme.name);
        }
    }
}

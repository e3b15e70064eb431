//! Advice is what a scheme would do, and is withheld when it could mislead.

use stoker::control::reading::Quality;
use stoker::shadow::Datum;
use stoker::shadow::trust::Level;

use crate::pair::{Pair, everything};
use crate::support::{Rig, assert_near, twin};

fn command(pair: &mut Pair, line: &str) -> Result<String, String> {
    pair.shadow
        .apply(&line.parse().unwrap())
        .map(|change| change.text)
}

/// A plant left in manual, below its steam setpoint.
fn neglected(is_moisture_linked: bool) -> Pair {
    let twin = twin("grate-steam");
    let mut signals = everything(&twin);
    signals.extend(is_moisture_linked.then(|| twin.find_quantity("moisture").unwrap()));
    let mut pair = Pair::new(&twin, Rig::new(&twin, "legacy", None), signals);
    pair.wait(10.0);
    pair.plant.command("mode all man");
    pair.plant.command("disturb moisture 34");
    pair.wait(3.0 * 3600.0 + 1.0);
    pair
}

#[test]
fn advice_is_what_the_scheme_then_does_in_the_plant() {
    // The moves are up to 11 points. An estimated moisture leaves the state a little uncertain.
    let cases = [
        ("legacy", true, 0.001),
        ("mpc", true, 0.001),
        ("legacy", false, 0.3),
    ];
    for (scheme, is_moisture_linked, tolerance) in cases {
        let mut pair = neglected(is_moisture_linked);
        command(&mut pair, &format!("scheme {scheme}")).unwrap();
        pair.wait(1.0);
        let (twin, before) = (pair.shadow.twin().clone(), pair.plant.value("ram"));
        pair.plant.command(&format!("scheme {scheme}"));
        pair.plant.command("mode all auto");
        pair.plant.wait(twin.advice_horizon_s);
        assert!(
            (pair.advice("ram") - before).abs() > 1.0,
            "{scheme} only echoes the plant"
        );
        for item in &twin.actuators {
            assert_near(
                pair.advice(&item.name),
                pair.plant.value(&item.name),
                tolerance,
            );
        }
    }
}

#[test]
fn advice_that_nobody_follows_does_not_wind_up() {
    let mut pair = neglected(false);
    let early = pair.advice("ram");
    pair.wait(5.0 * 3600.0);
    // Its integrator, left to run on the standing error, would have added over 60 points.
    assert_near(pair.advice("ram"), early, 0.5);
    let report = pair.shadow.report();
    let steam = report
        .lines()
        .rfind(|line| line.trim().starts_with("steam, t/h"))
        .unwrap();
    assert!(
        report.contains("twin error") && steam.ends_with("better"),
        "{report}"
    );
}

#[test]
fn no_benefit_is_claimed_before_a_whole_look_ahead_is_checked() {
    let mut pair = Pair::alike("grate-steam", Some(1));
    pair.wait(60.0);
    assert!(pair.shadow.report().contains("unchecked"));
    pair.wait(pair.shadow.twin().look_ahead_s);
    assert!(!pair.shadow.report().contains("unchecked"));
}

#[test]
fn bad_data_withholds_advice_and_names_the_signal() {
    let mut pair = Pair::alike("grate-steam", Some(1));
    let cases = [
        ("o2", Datum::BAD, "o2 is bad"),
        (
            "ram",
            Datum {
                value: Some(100.0),
                quality: Quality::Uncertain,
                fresh: true,
            },
            "ram is uncertain",
        ),
        ("steam.sp", Datum::STALE, "steam.sp is stale"),
        (
            "steam",
            Datum::good(56_000.0),
            "steam reads 56000, far outside its range",
        ),
    ];
    for (name, datum, reason) in cases {
        pair.wait(20.0);
        assert_eq!(pair.withheld(), "");
        pair.wait_with(1.0, name, |sent| *sent = datum);
        assert_eq!(pair.withheld(), reason);
        assert!(pair.shadow.fork().is_err());
    }
    pair.wait(10.0);
    assert_near(pair.twin_value("steam"), pair.plant.value("steam"), 0.8);
    assert_eq!(
        pair.raised(),
        ["o2_bad", "ram_bad", "steam_setpoint_bad", "steam_bad"]
    );
}

#[test]
fn a_twin_that_cannot_explain_the_plant_says_so() {
    let mut pair = Pair::alike("grate-bed", Some(1));
    pair.wait_with(900.0, "inlet_height", |datum| {
        datum.value = datum.value.map(|metres| metres + 0.6)
    });
    assert_eq!(pair.shadow.trust().level, Level::Lost);
    assert!(
        pair.withheld()
            .starts_with("the twin has lost the plant: inlet_height"),
        "{}",
        pair.withheld()
    );
    assert!(pair.is_active("twin_lost"));
}

#[test]
fn commands_that_would_move_the_plant_are_refused() {
    let mut pair = Pair::alike("grate-steam", None);
    pair.wait(5.0);
    let before = pair.shadow.engine().frame();
    for line in [
        "sp steam 50",
        "op ram 90",
        "mode all man",
        "disturb moisture 40",
        "fault o2 drift",
        "reset trip",
    ] {
        assert!(
            command(&mut pair, line).unwrap_err().contains("read-only"),
            "{line}"
        );
    }
    assert!(command(&mut pair, "back 2").is_err());
    assert_eq!(pair.shadow.engine().frame(), before);

    assert!(
        command(&mut pair, "tune steam kp=6")
            .unwrap()
            .contains("in the twin only")
    );
    let after = pair.shadow.engine().frame();
    assert_eq!(after.schemes[0].tuning, before.schemes[0].tuning);
    assert_ne!(after.schemes[1].tuning, before.schemes[1].tuning);
}

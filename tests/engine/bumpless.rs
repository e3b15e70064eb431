//! The rules of a bumpless transfer, over twins, schemes, modes and moments.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use stoker::engine::EventKind;
use stoker::twin::Twin;

use crate::support::{Rig, all_twins, twin};

fn commands(rig: &Rig) -> Vec<f64> {
    rig.run.engine().panel().commands.clone()
}

fn held(rig: &Rig) -> Vec<bool> {
    rig.run
        .engine()
        .frame()
        .actuators
        .iter()
        .map(|actuator| actuator.held_by.is_some())
        .collect()
}

/// Gives the command, and checks the scan of the transfer and the minute after it.
fn assert_bumpless(rig: &mut Rig, line: &str) {
    let twin = rig.run.engine().twin().clone();
    let mut before = commands(rig);
    match rig.try_command(line) {
        Ok(change) if change.old != change.new => {}
        _ => return,
    }
    for scan in 0..=twin.scan_at(60.0) {
        rig.scan();
        let now = commands(rig);
        for (index, actuator) in twin.actuators.iter().enumerate() {
            let allowed = if scan == 0 {
                0.0
            } else {
                0.01 * actuator.span() * twin.scan_s
            };
            let moved = (now[index] - before[index]).abs();
            assert!(
                moved <= allowed || held(rig)[index],
                "{}: `{line}` moved {} by {moved} on scan {scan}",
                twin.name,
                actuator.name
            );
        }
        before = now;
    }
}

/// An upset: a setpoint or a disturbance sent a share of the way to one end of its range.
fn upset(twin: &Twin, which: Index, share: f64) -> String {
    let toward = |from: f64, [min, max]: [f64; 2]| {
        from + share.abs() * (if share < 0.0 { min } else { max } - from)
    };
    match which.index(twin.loops.len() + twin.disturbances.len()) {
        index if index < twin.loops.len() => {
            let item = &twin.loops[index];
            format!(
                "sp {} {}",
                item.name,
                toward(item.setpoint, item.setpoint_range)
            )
        }
        index => {
            let item = &twin.disturbances[index - twin.loops.len()];
            format!("disturb {} {}", item.name, toward(item.value, item.range))
        }
    }
}

fn transfer(rig: &Rig, kind: u8, first: Index, second: Index) -> String {
    let engine = rig.run.engine();
    let twin = engine.twin();
    let (scheme, control_loop) = (
        &first.get(&twin.schemes).name,
        &second.get(&twin.loops).name,
    );
    let mode = first.get(&["man", "auto", "cas"]);
    match kind {
        0..3 => format!("scheme {scheme}"),
        3 => format!("scheme {scheme} {control_loop}"),
        4 => format!("mode {control_loop} {mode}"),
        5 => format!("mode {} {mode}", second.get(&twin.actuators).name),
        6 => format!("mode all {mode}"),
        _ => {
            let scheme = engine.frame().loops[0].scheme;
            let settings = engine.tuning(scheme);
            if settings.is_empty() {
                return "mode all man".to_owned();
            }
            let setting = first.get(&settings);
            let target = setting
                .loop_index
                .map_or("all", |index| &twin.loops[index].name);
            format!(
                "tune {target} {}.{}={}",
                twin.schemes[scheme].name,
                setting.key,
                (2.0 * setting.value).min(setting.range[1])
            )
        }
    }
}

#[test]
fn no_transfer_bumps_at_any_moment() {
    let step = (
        any::<Index>(),
        -0.6..0.6,
        1.0..150.0,
        0..8u8,
        any::<Index>(),
        any::<Index>(),
    );
    let case = (
        any::<Index>(),
        any::<Option<u64>>(),
        prop::collection::vec(step, 4),
    );
    for twin in all_twins() {
        let config = Config {
            cases: 12,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            max_shrink_iters: 20,
            ..Config::default()
        };
        let outcome = TestRunner::new(config).run(&case, |(scheme, seed, steps)| {
            let mut rig = Rig::new(&twin, &scheme.get(&twin.schemes).name, seed);
            for (which, share, wait_s, kind, first, second) in steps {
                let _ = rig.try_command(&upset(&twin, which, share));
                rig.wait(wait_s);
                let line = transfer(&rig, kind, first, second);
                assert_bumpless(&mut rig, &line);
            }
            Ok(())
        });
        outcome.unwrap();
    }
}

fn scheme_pairs(twin: &Arc<Twin>) -> Vec<(String, String)> {
    let names = || twin.schemes.iter().map(|scheme| scheme.name.clone());
    names()
        .flat_map(|from| names().map(move |to| (from.clone(), to)))
        .collect()
}

#[test]
fn from_a_steady_state_that_both_schemes_share_no_command_drifts() {
    for twin in all_twins() {
        for (from, to) in scheme_pairs(&twin) {
            let mut rig = Rig::new(&twin, &from, None);
            let start = commands(&rig);
            let differs = |(index, other): (usize, f64)| {
                (start[index] - other).abs() > 1e-3 * twin.actuators[index].span()
            };
            if commands(&Rig::new(&twin, &to, None))
                .into_iter()
                .enumerate()
                .any(differs)
            {
                assert_eq!(
                    twin.model, "district-heating",
                    "only its schemes settle at different positions"
                );
                continue;
            }
            rig.wait(60.0);
            rig.command(&format!("scheme {to}"));
            rig.watch(900.0, |rig| {
                for ((now, start), actuator) in
                    commands(rig).iter().zip(&start).zip(&twin.actuators)
                {
                    assert!(
                        (now - start).abs() < 1e-3 * actuator.span(),
                        "{} {from} to {to}: {} drifted",
                        twin.name,
                        actuator.name
                    );
                }
            });
            assert_eq!(rig.run.engine().scheme_name(), to);
        }
    }
}

#[test]
fn it_holds_with_an_actuator_at_its_limit_and_an_error_standing() {
    for twin in all_twins() {
        for (from, to) in scheme_pairs(&twin) {
            let mut rig = Rig::new(&twin, &from, Some(1));
            let actuator = &twin.actuators[*twin.loops[1].actuators.first().unwrap()];
            rig.command(&format!("mode {} man", actuator.name));
            rig.command(&format!("op {} {}", actuator.name, actuator.range[1]));
            rig.wait(100.0);
            assert_bumpless(&mut rig, &format!("scheme {to}"));
            assert_bumpless(&mut rig, "mode all auto");
        }
    }
}

/// The engine's rate limit alone would let a controller that had wound up run away slowly.
#[test]
fn a_scheme_that_watched_an_hour_of_manual_takes_over_near_where_the_plant_is() {
    for scheme in ["legacy", "decoupling"] {
        let mut rig = Rig::new(&twin("fluidized-bed"), scheme, None);
        rig.command("mode all man");
        rig.command("op fuel 3.9");
        rig.wait(3600.0);
        rig.command("mode all auto");
        let [fuel] = rig.record(20.0, ["fuel.op"]);
        assert!(
            fuel.iter().all(|fuel| (3.88..3.95).contains(fuel)),
            "{scheme}: {fuel:?}"
        );
    }
}

#[test]
fn a_change_of_scheme_reports_the_fastest_move_of_its_minute() {
    let twin = twin("fluidized-bed");
    let mut rig = Rig::new(&twin, "legacy", None);
    rig.command("disturb calorific_value 9700");
    rig.wait(100.0);
    rig.command("scheme decoupling");
    let (mut before, mut fastest) = (commands(&rig), 0.0_f64);
    rig.watch(61.0, |rig| {
        let now = commands(rig);
        for (index, actuator) in twin.actuators.iter().enumerate() {
            fastest = fastest.max(100.0 * (now[index] - before[index]).abs() / actuator.span());
        }
        before = now;
    });
    let report = rig
        .events
        .iter()
        .find(|event| event.kind == EventKind::TransferReport)
        .unwrap();
    assert!(
        fastest > 0.005
            && report
                .text
                .contains(&format!("fastest move {fastest:.2} %/s")),
        "{}",
        report.text
    );
}

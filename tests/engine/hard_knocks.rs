//! Long random sequences of commands and faults, thrown at every twin.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use stoker::engine::faults::offers;
use stoker::engine::{Command, Frame, Run, Visibility};
use stoker::twin::Signal;

use crate::support::{Rig, all_twins, twin};

type Knock = (u8, Index, Index, f64, u64);

fn line(run: &Run, &(kind, first, second, share, _): &Knock) -> String {
    let (engine, twin) = (run.engine(), run.engine().twin());
    // Shares run past 0 and 1, so the very ends of a range come up often.
    let inside = |[min, max]: [f64; 2]| (min + share * (max - min)).clamp(min, max);
    let (control_loop, actuator) = (first.get(&twin.loops), first.get(&twin.actuators));
    let signals: Vec<Signal> = twin.signals().collect();
    let signal = *first.get(&signals);
    match kind {
        0 => format!("scheme {}", first.get(&twin.schemes).name),
        1 => format!(
            "scheme {} {}",
            second.get(&twin.schemes).name,
            control_loop.name
        ),
        2 => format!(
            "mode {} {}",
            control_loop.name,
            second.get(&["man", "auto", "cas"])
        ),
        3 => format!("mode all {}", second.get(&["man", "auto", "auto"])),
        4 => format!(
            "sp {} {} over {}",
            control_loop.name,
            inside(control_loop.setpoint_range),
            second.index(3) * 60
        ),
        5 | 6 => format!("op {} {}", actuator.name, inside(actuator.range)),
        7 if !twin.disturbances.is_empty() => {
            let item = first.get(&twin.disturbances);
            format!("disturb {} {}", item.name, inside(item.range))
        }
        8 | 9 if !offers(twin, signal).is_empty() => {
            let offer = second.get(&offers(twin, signal)).clone();
            let value = offer
                .size
                .map(|(_, range)| inside(range).to_string())
                .unwrap_or_default();
            format!(
                "fault {} {} {value} over {}",
                twin.label(signal).name,
                offer.kind,
                first.index(2) * 90
            )
        }
        10 if !engine.tuning(first.index(twin.schemes.len())).is_empty() => {
            let scheme = first.index(twin.schemes.len());
            let setting = second.get(&engine.tuning(scheme)).clone();
            let target = setting
                .loop_index
                .map_or("all", |index| &twin.loops[index].name);
            format!(
                "tune {target} {}.{}={}",
                twin.schemes[scheme].name,
                setting.key,
                inside(setting.range)
            )
        }
        11 if !twin.interlocks.is_empty() => format!("reset {}", first.get(&twin.interlocks).name),
        12 => format!("shelve {} 2m testing", first.get(&twin.alarms).name),
        13 => (*second.get(&["snapshot a", "restore a", "back 45s"])).to_owned(),
        _ => (*second.get(&["clear all", "ack all"])).to_owned(),
    }
}

fn bytes(run: &Run) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(&run.save(), &mut bytes).unwrap();
    bytes
}

/// False once the model has stopped.
fn knock(run: &mut Run, knock: &Knock) -> bool {
    let twin = run.engine().twin().clone();
    let line = line(run, knock);
    let visibility = if knock.4.is_multiple_of(2) {
        Visibility::Open
    } else {
        Visibility::Hidden
    };
    let before = bytes(run);
    if run.apply(&line.parse().unwrap(), visibility).is_err() {
        assert!(
            bytes(run) == before,
            "`{line}` was refused but changed the run"
        );
    }
    for _ in 0..knock.4 {
        if let Err(stopped) = run.step(&mut Vec::new()) {
            assert!(stopped.0.contains("left its valid range"), "{stopped}");
            return false;
        }
        for (command, actuator) in run.engine().panel().commands.iter().zip(&twin.actuators) {
            assert!(
                (actuator.range[0]..=actuator.range[1]).contains(command),
                "{} at {command} after `{line}`",
                actuator.name
            );
        }
    }
    // JSON writes NaN and infinity as null, which does not read back as a number.
    let frame = serde_json::to_string(&run.engine().frame()).unwrap();
    assert!(
        serde_json::from_str::<Frame>(&frame).is_ok() && !frame.contains("NaN"),
        "after `{line}`: {frame}"
    );
    true
}

#[test]
fn no_sequence_breaks_a_twin_and_a_checkpoint_goes_on_to_the_same_state() {
    let knocks = prop::collection::vec(
        (0..15u8, any::<Index>(), any::<Index>(), -0.2..1.2, 0..90u64),
        50,
    );
    let cases = std::env::var("STOKER_KNOCK_CASES").map_or(3, |cases| cases.parse().unwrap());
    for twin in all_twins() {
        let config = Config {
            cases,
            rng_seed: RngSeed::Fixed(2),
            failure_persistence: None,
            max_shrink_iters: 0,
            ..Config::default()
        };
        let outcome = TestRunner::new(config).run(
            &(any::<u64>(), any::<Index>(), &knocks),
            |(seed, scheme, knocks)| {
                let mut run = Rig::new(&twin, &scheme.get(&twin.schemes).name, Some(seed)).run;
                let (early, late) = knocks.split_at(35);
                early.iter().all(|each| knock(&mut run, each));
                let mut resumed = Run::revive(
                    twin.clone(),
                    ciborium::from_reader(&bytes(&run)[..]).unwrap(),
                )
                .unwrap();
                for run in [&mut run, &mut resumed] {
                    late.iter().all(|each| knock(run, each));
                }
                assert!(
                    bytes(&run) == bytes(&resumed),
                    "{} went another way after its checkpoint",
                    twin.name
                );
                Ok(())
            },
        );
        if let Err(failure) = outcome {
            panic!("{}: {:.600}", twin.name, failure.to_string());
        }
    }
}

#[test]
fn a_model_pushed_out_of_its_range_stops_and_says_why() {
    let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
    for line in [
        "mode all man",
        "op fuel 6.5",
        "op upper_recirculation 0",
        "op bed_recirculation 0",
        "op support_burner 22",
        "disturb calorific_value 15000",
    ] {
        rig.command(line);
    }
    rig.command("op secondary_air 22");
    let stopped = (0..20_000)
        .find_map(|_| rig.run.step(&mut Vec::new()).err())
        .unwrap();
    assert!(
        stopped.0.contains("temperature is outside 0 to 1800 °C"),
        "{stopped}"
    );
    assert_eq!(rig.run.step(&mut Vec::new()), Err(stopped));
    rig.command("back 5m");
    rig.scan();
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_line_is_refused_or_reads_back_from_its_own_text(
        line in "(sp|op|tune|fault|shelve|back|speed|note|mode|disturb|\\PC{0,3})( (over|after|when|o2|kp=|man|<|[-+]?[0-9]{0,4}[.,e]?[0-9]{0,3}[smhd]?|.{1,4})){0,7}"
    ) {
        if let Ok(command) = line.parse::<Command>() {
            prop_assert_eq!(command.to_string().parse::<Command>(), Ok(command));
        }
    }
}

//! Stiction, tight tuning and outside disturbances, told apart.

use stoker::analysis::diagnose::{Cause, Record, Stiction, diagnose};

use crate::bench::{Bench, FLOW, TEMPERATURE, health};

const STICKING: Bench = Bench {
    valve: (3.0, 1.5),
    ..FLOW
};

#[test]
fn healthy_loops_give_no_finding_even_through_a_load_step() {
    for bench in [
        FLOW,
        TEMPERATURE,
        Bench {
            load_step: 4.0,
            ..FLOW
        },
        Bench {
            load_step: 4.0,
            ..TEMPERATURE
        },
    ] {
        for health in bench.healths() {
            assert_eq!(
                (health.stiction, health.oscillating),
                (Stiction::No, Some(false)),
                "{health:?}"
            );
            assert_eq!(health.headline(), "healthy", "{health:?}");
        }
    }
}

#[test]
fn a_sticking_valve_is_found_and_sized() {
    for bench in [
        STICKING,
        Bench {
            valve: STICKING.valve,
            ..TEMPERATURE
        },
    ] {
        for health in bench.healths() {
            assert_eq!(health.headline(), "stiction", "{health:?}");
            assert!(
                (2.0..4.0).contains(&health.valve.unwrap().band),
                "{health:?}"
            );
        }
    }
}

#[test]
fn a_gain_near_the_stability_limit_is_blamed_on_tuning() {
    // The loop 1/(30 s + 1) with 6.5 s of delay and this integral time has an ultimate gain of 6.9
    // and an ultimate period of 26.5 s.
    for kp in [6.5, 8.0] {
        for health in (Bench { kp, ..TEMPERATURE }).healths() {
            assert_eq!(
                (health.stiction, health.cause),
                (Stiction::No, Some(Cause::Tuning)),
                "{health:?}"
            );
            assert!(
                (health.period_s.unwrap() / 26.5 - 1.0).abs() < 0.15,
                "{health:?}"
            );
        }
    }
}

#[test]
fn a_sine_from_outside_is_called_a_disturbance() {
    for bench in [FLOW, TEMPERATURE] {
        for health in (Bench {
            sine: (2.0, 70.0),
            ..bench
        })
        .healths()
        {
            assert_eq!(
                (health.stiction, health.cause),
                (Stiction::No, Some(Cause::Disturbance)),
                "{health:?}"
            );
            assert!(
                (health.period_s.unwrap() - 70.0).abs() < 2.0 && health.regularity.unwrap() > 1.0,
                "{health:?}"
            );
        }
    }
}

#[test]
fn a_shared_cycle_is_laid_on_the_loop_that_sticks() {
    let period_s = health(STICKING.record(1)).period_s.unwrap();
    let named = |name: &str, bench: Bench| Record {
        name: name.to_owned(),
        ..bench.record(1)
    };
    let loops = diagnose(&[
        named("calm", FLOW),
        named(
            "victim",
            Bench {
                sine: (2.0, period_s),
                ..TEMPERATURE
            },
        ),
        named("culprit", STICKING),
    ]);
    assert_eq!(
        loops
            .iter()
            .map(|health| health.name.as_str())
            .collect::<Vec<_>>(),
        ["culprit", "victim", "calm"]
    );
    assert_eq!(
        (loops[1].cause, &loops[1].shared_with[..]),
        (Some(Cause::OtherLoop), &["culprit".to_owned()][..])
    );
}

//! Outcomes and points, on drills whose results can be worked out by hand.

use stoker::drill::{Exercise, Hand, Mark};

use super::{example, exercise, give, play, run_to};

/// Ten noise-free minutes of the wood-chip boiler, which gives 181 kW.
fn drill(events: &str, objectives: &str, more: &str) -> Exercise {
    let head = "format: 1\ntitle: T\ntwin: biomass\ndifficulty: easy\nlength: 10m\nnoise: false\npass_mark: 50\nbriefing: B\nsolution: []";
    exercise(
        &format!("{head}\nevents: [{events}]\nobjectives: [{objectives}]\n{more}"),
        1,
    )
}

fn mark(events: &str, objective: &str, commands: &[(f64, &str)]) -> Mark {
    play(
        drill(events, &format!("{{title: O, points: 1, {objective}}}"), ""),
        commands,
    )
    .score()
    .marks
    .remove(0)
}

/// The measured return temperature is at 75 °C from 1 min to 4 min.
const WARM_SPELL: &str = "1m disturb return_temperature 75, +3m disturb return_temperature 70";

#[test]
fn time_outside_earns_points_in_a_straight_line() {
    let keep = |limits: &str| {
        let mark = mark(
            WARM_SPELL,
            &format!("kind: keep, that: return_temperature < 72, {limits}"),
            &[],
        );
        (mark.value.unwrap(), mark.earned)
    };
    assert_eq!(keep("full: 3m, zero: 4m"), (180.0, 100.0));
    assert_eq!(keep("full: 2m, zero: 6m"), (180.0, 75.0));
    assert_eq!(keep("full: 0, zero: 2m"), (180.0, 0.0));
    assert_eq!(keep("from: 3m, full: 0, zero: 2m"), (60.0, 50.0));
}

#[test]
fn recovery_counts_from_the_upset_to_the_last_long_break() {
    let recover = |events: &str| {
        mark(
            events,
            "kind: recover, that: return_temperature < 72, for: 30s, full: 5m, zero: 9m",
            &[],
        )
    };
    assert_eq!(recover(WARM_SPELL).value, Some(179.0));
    let blip = format!(
        "{WARM_SPELL}, 7m disturb return_temperature 75, +20s disturb return_temperature 70"
    );
    assert_eq!(recover(&blip).value, Some(179.0));
    assert_eq!(recover(&blip.replace("+20s", "+1m")).value, Some(419.0));
    let never = recover("1m disturb return_temperature 75");
    assert_eq!((never.outcome.as_str(), never.earned), ("not back", 0.0));
}

#[test]
fn a_state_is_reached_only_when_it_lasts() {
    let reach = |lasting: &str| {
        mark(
            WARM_SPELL,
            &format!("kind: reach, that: return_temperature > 72, for: {lasting}"),
            &[],
        )
    };
    assert_eq!(
        (reach("1m").value, reach("1m").earned),
        (Some(120.0), 100.0)
    );
    assert_eq!(reach("4m").earned, 0.0);
}

#[test]
fn a_lying_instrument_does_not_excuse() {
    let keep = |value: &str| {
        mark(
            "0 fault o2 bias 2 over 1m",
            &format!("kind: keep, that: {value} > 6, from: 5m, full: 0, zero: 1m"),
            &[],
        )
        .earned
    };
    assert_eq!((keep("o2"), keep("o2.true")), (100.0, 0.0));
}

#[test]
fn alarms_wait_until_acknowledged_or_the_end() {
    let wait = |commands: &[(f64, &str)]| {
        mark(
            "100 fault primary_air_flow fail",
            "kind: acknowledge, full: 10, zero: 50",
            commands,
        )
    };
    assert_eq!(
        (
            wait(&[(130.0, "ack all")]).value,
            wait(&[(130.0, "ack all")]).earned
        ),
        (Some(30.0), 50.0)
    );
    assert_eq!(wait(&[(50.0, "ack all")]).value, Some(500.0));
}

#[test]
fn totals_and_trips() {
    let used = mark(
        "",
        "kind: used, total: heat_delivered, full: 40, zero: 50",
        &[],
    )
    .value
    .unwrap();
    assert!((used - 181.0 / 6.0).abs() < 0.2, "{used}");
    let lost = |events| {
        mark(
            events,
            "kind: lost, total: heat_delivered, full: 0, zero: 50",
            &[],
        )
        .value
        .unwrap()
    };
    let trip = "0 fault recirculation fan-trip";
    let delivered = mark(
        trip,
        "kind: used, total: heat_delivered, full: 40, zero: 50",
        &[],
    )
    .value
    .unwrap();
    assert!(lost("") < 1e-3 && lost(trip) > 1.0 && (lost(trip) + delivered - used).abs() < 1e-3);
    assert_eq!(
        (
            mark(trip, "kind: trips", &[]).value,
            mark("", "kind: trips", &[]).earned
        ),
        (Some(1.0), 100.0)
    );
}

#[test]
fn the_last_cause_counts_and_guesses_do_not() {
    let earned =
        |commands: &[(f64, &str)]| play(exercise(example(), 1), commands).score().marks[1].earned;
    assert_eq!(earned(&[(150.0, "diagnose FAN")]), 30.0);
    assert_eq!(
        earned(&[(150.0, "diagnose thermocouple"), (160.0, "diagnose fan")]),
        15.0
    );
    assert_eq!(
        earned(&[(150.0, "diagnose fan"), (160.0, "diagnose thermocouple")]),
        0.0
    );
    assert_eq!(earned(&[(10.0, "diagnose fan")]), 0.0);
    assert_eq!(
        earned(&[(10.0, "diagnose fan"), (150.0, "diagnose fan")]),
        30.0
    );
}

#[test]
fn the_right_cause_brings_the_repair_unless_the_crew_is_sent_elsewhere() {
    let is_mended = |commands: &[(f64, &str)]| {
        play(exercise(example(), 1), commands)
            .engine()
            .truth()
            .faults
            .is_empty()
    };
    assert!(is_mended(&[(150.0, "diagnose fan")]));
    assert!(!is_mended(&[(150.0, "diagnose thermocouple")]));
    assert!(!is_mended(&[
        (150.0, "diagnose fan"),
        (160.0, "diagnose thermocouple")
    ]));
}

#[test]
fn a_missed_essential_fails_whatever_the_score() {
    let objectives = "{title: A, points: 9, kind: trips}, {title: B, points: 1, essential: true, kind: command, like: sp o2}";
    let missed = play(
        drill("", objectives, ""),
        &[(5.0, "sp feed_temperature 87")],
    )
    .score();
    assert_eq!((missed.score, missed.passed), (90, false));
    assert!(
        play(drill("", objectives, ""), &[(5.0, "sp AIC-503 8")])
            .score()
            .passed
    );
}

#[test]
fn hints_cost_points_even_after_a_retry_and_run_out() {
    let mut exercise = drill(
        "",
        "{title: A, points: 1, kind: trips}",
        "hints: [one, two]\nhint_cost: 7",
    );
    assert!(give(&mut exercise, Hand::Trainee, "hint").contains("one"));
    run_to(&mut exercise, 30.0);
    for line in ["pause", "pause", "speed 0.5", "retry", "hint"] {
        give(&mut exercise, Hand::Trainee, line);
    }
    assert!(
        exercise
            .apply(&"hint".parse().unwrap(), Hand::Trainee)
            .is_err()
    );
    let exercise = play(exercise, &[]);
    assert_eq!(exercise.score().score, 86);
    assert_eq!(
        exercise.conduct().text(),
        "2 hints, 1 pause, 1 retry, slowed down"
    );
}

#[test]
fn steps_count_only_in_order_and_the_last_ends_the_drill() {
    let steps = "{title: A, points: 1, kind: command, like: sp, guide: First}, \
                 {title: B, points: 1, kind: command, like: ack, guide: Second, events: [10 fault o2 fail]}";
    let mut exercise = drill("", steps, "guided: true");
    give(&mut exercise, Hand::Trainee, "ack all");
    run_to(&mut exercise, 700.0);
    give(&mut exercise, Hand::Trainee, "sp o2 8");
    give(&mut exercise, Hand::Trainee, "ack all");
    assert_eq!(
        exercise.board().step.unwrap().guide,
        "Second",
        "there was no alarm to acknowledge"
    );
    let exercise = play(exercise, &[(720.0, "ack all")]);
    assert_eq!(exercise.score().score, 100);
    assert!(exercise.engine().row_time_s() < 730.0);
}

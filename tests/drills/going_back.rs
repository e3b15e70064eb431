//! Retries, snapshots, going back and checkpoints.

use stoker::drill::{DrillSession, Exercise, Hand, Source};
use stoker::host::{Actor, Role, Session};

use super::{example, exercise, give, play, run_to};

const RESPONSE: [(f64, &str); 3] = [
    (170.0, "sp o2 10.5"),
    (180.0, "diagnose fan"),
    (190.0, "ack all"),
];

fn responded_until(time_s: f64) -> Exercise {
    let mut exercise = exercise(example(), 1);
    for (at_s, line) in RESPONSE.into_iter().filter(|(at_s, _)| *at_s < time_s) {
        run_to(&mut exercise, at_s);
        give(&mut exercise, Hand::Trainee, line);
    }
    run_to(&mut exercise, time_s);
    exercise
}

#[track_caller]
fn assert_same(one: &Exercise, other: &Exercise) {
    assert_eq!(one.engine().frame(), other.engine().frame());
    assert_eq!(one.engine().truth(), other.engine().truth());
    assert_eq!(one.score(), other.score());
    assert_eq!(one.backstage().coming, other.backstage().coming);
}

#[test]
fn going_back_restores_plant_score_and_the_events_to_come() {
    for (line, time_s) in [("back 215", 185.0), ("back 6m", 40.0), ("back 1h", 0.0)] {
        let mut exercise = responded_until(400.0);
        give(&mut exercise, Hand::Instructor, line);
        assert_same(&exercise, &responded_until(time_s));
        assert!(exercise.conduct().instructed);
    }
}

#[test]
fn a_snapshot_can_be_restored_from_another_branch() {
    let mut exercise = responded_until(300.0);
    for line in ["snapshot Good", "back 4m", "fault o2 fail"] {
        give(&mut exercise, Hand::Instructor, line);
    }
    run_to(&mut exercise, 100.0);
    give(&mut exercise, Hand::Instructor, "restore good");
    assert_same(&exercise, &responded_until(300.0));
}

#[test]
fn a_retry_meets_the_same_upset_and_is_recorded() {
    let mut exercise = play(exercise(example(), 1), &[]);
    assert!(
        exercise
            .apply(&"sp o2 8".parse().unwrap(), Hand::Trainee)
            .unwrap_err()
            .contains("over")
    );
    give(&mut exercise, Hand::Trainee, "retry");
    let exercise = play(exercise, &RESPONSE);
    assert_same(&exercise, &responded_until(f64::MAX));
    assert!(exercise.debrief().headline().contains("1 retry"));
}

#[test]
fn a_trainee_cannot_use_an_instructors_commands() {
    let mut exercise = responded_until(200.0);
    for line in [
        "clear all",
        "fault o2 fail",
        "disturb moisture 30",
        "back 1m",
        "snapshot a",
        "restore a",
    ] {
        assert!(
            exercise
                .apply(&line.parse().unwrap(), Hand::Trainee)
                .unwrap_err()
                .contains("instructor"),
            "{line}"
        );
    }
    assert_same(&exercise, &responded_until(200.0));
}

#[test]
fn the_other_two_runs_meet_the_instructors_faults_too() {
    let mut exercise = exercise(example(), 1);
    give(&mut exercise, Hand::Instructor, "clear all");
    run_to(&mut exercise, 300.0);
    give(&mut exercise, Hand::Instructor, "fault o2 bias 2");
    let debrief = play(exercise, &[]).debrief();
    let faults: Vec<&str> = debrief
        .timeline
        .iter()
        .filter(|moment| moment.source == Source::Fault)
        .map(|moment| moment.text.as_str())
        .collect();
    assert_eq!(
        faults,
        [
            "all faults cleared (by the instructor)",
            "o2 bias: adds 2 to the reading (by the instructor)"
        ]
    );
    assert!(
        debrief
            .plots
            .iter()
            .all(|plot| plot.traces[0] == plot.traces[2]),
        "this trainee did nothing either"
    );
}

#[test]
fn a_checkpoint_goes_on_to_the_last_bit() {
    let mut session = DrillSession::new(responded_until(300.0));
    session
        .apply(
            &"hint".parse().unwrap(),
            Actor {
                role: Role::Operator,
                covert: false,
            },
        )
        .unwrap();
    let mut revived = DrillSession::new(exercise(example(), 1));
    revived.load(&session.save().unwrap()).unwrap();
    for _ in 0..500 {
        assert_eq!(session.scan(), revived.scan());
    }
    assert_eq!(
        (session.frame(), session.extra(Role::Instructor)),
        (revived.frame(), revived.extra(Role::Instructor))
    );
}

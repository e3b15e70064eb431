//! Until the debrief, a trainee is sent only symptoms.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use serde_json::{Value, json};
use stoker::drill::{DrillSession, Exercise, library};
use stoker::host::protocol::{PROTOCOL_VERSION, Reply, Request, Study};
use stoker::host::{Actor, Client, Role, Session};

use super::desk::Desk;
use super::{example, example_with, exercise};

fn look_ahead() -> Study {
    Study::LookAhead {
        choices: vec![vec![], vec!["clear all".to_owned()]],
        horizon_s: 400.0,
    }
}

/// All that a session gives a host for a trainee, over some scans.
fn seen(mut session: DrillSession, scans: usize) -> Value {
    let mut journal = Vec::new();
    for _ in 0..scans {
        session.scan();
        journal.extend(
            session
                .take_happenings()
                .into_iter()
                .filter(|item| !item.detail.hidden)
                .map(|item| item.detail),
        );
    }
    let mut row = Vec::new();
    session.row(&mut row);
    let outlooks = session.study(&look_ahead()).unwrap()().unwrap();
    json!([
        session.frame(),
        session.extra(Role::Operator),
        session.extra(Role::Viewer),
        row,
        journal,
        outlooks
    ])
}

fn with_event(event: &str) -> DrillSession {
    DrillSession::new(exercise(
        &example_with("1m..2m fault recirculation fan-trip 90..100", event),
        1,
    ))
}

#[test]
fn before_its_symptoms_no_upset_can_be_told_from_another() {
    let quiet = seen(with_event("11m fault o2 freeze"), 20);
    // The first two act from the next scan on, and the last two wait.
    for event in [
        "20 disturb moisture 55 over 5m",
        "20 disturb return_temperature 80 over 5m",
        "5 fault o2 fail after 1m",
        "5 fault o2 fail when o2 < 1",
    ] {
        assert!(seen(with_event(event), 20) == quiet, "{event}");
    }
    assert!(
        seen(with_event("5 fault o2 bias 2"), 20) != quiet,
        "a symptom does show"
    );
}

#[test]
fn an_unmeasured_disturbance_stays_at_its_starting_value() {
    let mut session = with_event("5 disturb moisture 55");
    (0..60).for_each(|_| drop(session.scan()));
    let mut row = Vec::new();
    session.row(&mut row);
    let column = session
        .setup()
        .columns
        .iter()
        .position(|column| column.name == "moisture")
        .unwrap();
    let index = stoker::catalog::twin("biomass")
        .unwrap()
        .find_disturbance("moisture")
        .unwrap();
    assert_eq!(
        (row[column].value, session.frame().disturbances[index]),
        (35.0, 35.0)
    );
    assert_eq!(session.truth().unwrap().disturbances[index], 55.0);
    assert!(session.study(&Study::Hindsight { window_s: 60.0 }).is_err());
}

#[test]
fn the_board_is_the_same_for_every_seed_and_case() {
    for (name, _) in library::built_in().unwrap() {
        let drill = library::open(name).unwrap();
        let board = |seed| Exercise::new(drill.clone(), seed).unwrap().board();
        assert!((2..=4).all(|seed| board(seed) == board(1)), "{name}");
    }
}

#[test]
fn a_right_and_a_wrong_cause_get_the_same_answer() {
    let after = |cause: &str| {
        let mut session = DrillSession::new(exercise(example(), 1));
        (0..150).for_each(|_| drop(session.scan()));
        let detail = session.apply(
            &format!("diagnose {cause}").parse().unwrap(),
            Actor {
                role: Role::Operator,
                covert: false,
            },
        );
        json!([detail, seen(session, 20)])
            .to_string()
            .replace("thermocouple", "fan")
    };
    assert!(after("fan") == after("thermocouple"));
}

/// Every line that a trainee's console is sent up to its first state, but the twin's own file.
fn overheard(desk: &Desk) -> String {
    let mut socket =
        UnixStream::connect(desk.host.as_ref().unwrap().socket.as_ref().unwrap()).unwrap();
    socket
        .set_read_timeout(Some(Duration::from_secs(120)))
        .unwrap();
    writeln!(
        socket,
        "{}",
        json!({ "protocol": PROTOCOL_VERSION, "role": "operator", "console": true })
    )
    .unwrap();
    let mut heard = String::new();
    for line in BufReader::new(socket).lines() {
        let mut message: Value = serde_json::from_str(&line.unwrap()).unwrap();
        if let Some(welcome) = message.get_mut("welcome") {
            welcome["twin"].take();
        }
        heard += &message.to_string();
        if message.get("state").is_some() {
            break;
        }
    }
    heard
}

#[test]
fn no_screen_or_socket_message_tells_until_the_debrief() {
    const SECRETS: [&str; 5] = [
        "fan-trip",
        "o2 drift",
        "fan tripped",
        "only coolant",
        "987654",
    ];
    let mut desk = Desk::new(
        Box::new(DrillSession::new(exercise(example(), 987_654))),
        Role::Operator,
    );
    let mut instructor = Client::connect(
        desk.host.as_ref().unwrap().socket.as_ref().unwrap(),
        Role::Instructor,
        true,
    )
    .unwrap();
    assert!(matches!(
        instructor.ask(Request::Command("fault o2 drift 0.01".to_owned())),
        Reply::Accepted(_)
    ));
    desk.run_for(200.0);

    assert!(json!(instructor.state).to_string().contains("o2 drift"));

    let mut told = overheard(&desk);
    assert!(told.contains("Gas temperature above"), "the alarm is heard");
    desk.glance();
    for screen in desk.console.screens() {
        desk.show(&screen);
        told += &desk.screen();
    }
    for secret in SECRETS.into_iter().chain(["backstage", "Faults"]) {
        assert!(!told.contains(secret), "{secret}");
    }

    desk.run_for(1000.0);
    let told = overheard(&desk);
    assert!(SECRETS.iter().all(|secret| told.contains(secret)));
    desk.command("retry");
    let told = overheard(&desk);
    assert!(
        SECRETS.iter().all(|secret| !told.contains(secret)),
        "a retry hides them again"
    );
}

//! Who may do what, who holds control, and what is kept from whom.

use nix::unistd::{Gid, Uid};
use serde_json::json;
use stoker::host::protocol::PROTOCOL_VERSION;
use stoker::host::{Access, Connection, Grantee, Peer, Role};
use stoker::record::Outcome;

use crate::sandbox::{Console, Raw, Sandbox};

#[test]
fn a_role_comes_from_the_user_or_a_group_and_the_highest_counts() {
    let grant = |text, role| (Grantee::parse(text).unwrap(), role);
    let access = Access {
        grants: vec![
            grant("60001", Role::Viewer),
            grant("@60010", Role::Operator),
        ],
    };
    let role = |uid, gid| {
        access.role_of(&Peer {
            uid: Uid::from_raw(uid),
            gid: Gid::from_raw(gid),
        })
    };
    assert_eq!(role(60001, 60001), Some(Role::Viewer));
    assert_eq!(role(60001, 60010), Some(Role::Operator));
    assert_eq!(role(60002, 60010), Some(Role::Operator));
    assert_eq!(role(60002, 60002), None);
    assert_eq!(
        Access::default().role_of(&Peer::this_process()),
        Some(Role::Instructor)
    );
}

#[test]
fn the_host_refuses_and_journals_what_a_role_may_not_do() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host();
    let (mut viewer, mut operator) = (sandbox.attach(Role::Viewer), sandbox.attach(Role::Operator));
    for line in ["mode fuel man", "note hello", "resume", "ack all", "take"] {
        assert!(viewer.refused(line).contains("operator role"), "{line}");
    }
    for line in [
        "fault o2 bias 1",
        "clear o2",
        "disturb extra_fuel 5",
        "snapshot a",
        "back 1m",
        "stop",
    ] {
        assert!(operator.refused(line).contains("instructor role"), "{line}");
    }
    let refused = sandbox
        .entries()
        .into_iter()
        .filter(|entry| entry.outcome == Some(Outcome::Refused));
    assert_eq!(refused.count(), 11);
    assert!(operator.state.status.control.is_none() && operator.state.truth.is_none());
}

#[test]
fn a_client_cannot_name_its_own_user() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host();
    for origin in ["192.0.2.7", "the control room"] {
        let mut raw = Raw::connect(&sandbox);
        raw.say(&json!({"protocol": PROTOCOL_VERSION, "role": "operator", "console": false, "user": "chief", "origin": origin}));
        raw.say(&json!({"id": 1, "request": {"command": "note hello"}}));
        raw.hear("{\"reply\"");
        let line = sandbox.entries().pop().unwrap();
        assert_eq!(line.who, Peer::this_process().user_name());
        assert_eq!(
            line.origin.as_deref(),
            Some(origin).filter(|origin| !origin.contains(' '))
        );
    }
}

#[test]
fn one_operator_holds_control_until_it_is_handed_over_or_the_connection_dies() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host();
    let [mut first, mut second, mut viewer] =
        [Role::Operator, Role::Operator, Role::Viewer].map(|role| sandbox.attach(role));
    let (first_id, second_id) = (first.welcome.you.id, second.welcome.you.id);
    first.accepted("mode fuel man");
    for line in ["mode fuel auto", "take", "release", "resume"] {
        assert!(second.refused(line).contains("holds control"), "{line}");
    }
    sandbox
        .stoker("send line1 mode fuel auto")
        .fails(1, "holds control");
    second.accepted("note anyone may write a note");
    viewer.until("all are seen", |it| {
        it.state.status.attached.len() == 3 && it.state.status.control == Some(first_id)
    });

    assert!(
        first
            .refused(&format!("give {}", viewer.welcome.you.id))
            .contains("viewer")
    );
    first.accepted(&format!("give {second_id}"));
    let handover = sandbox.entries().pop().unwrap().detail;
    assert!(
        handover.old.unwrap().contains(&format!("#{first_id}"))
            && handover.new.unwrap().contains(&format!("#{second_id}"))
    );
    first.refused("mode fuel auto");
    second.accepted("mode fuel auto");

    drop(second);
    first.until("control is free", |it| {
        it.state.status.control.is_none() && it.state.status.attached.len() == 2
    });
    assert!(sandbox.journal_text().contains("control is released"));
    first.accepted("take");

    let mut instructor = sandbox.attach(Role::Instructor);
    instructor.accepted("speed 10");
    instructor.refused("mode fuel man");
    instructor.accepted("take");
    first.refused("mode fuel man");
}

#[test]
fn quit_ends_the_run_only_for_the_console_that_started_it() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut guest = sandbox.attach(Role::Instructor);
    guest.refused("quit");
    host.console(Role::Operator).unwrap().accepted("quit");
    guest.until(
        "it is told",
        |it| matches!(&it.connection, Connection::Closed { reason } if reason.contains("stopped")),
    );
    assert!(host.wait().trouble.is_none());
}

#[test]
fn no_message_to_a_trainee_betrays_a_hidden_fault() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host();
    let mut early = Raw::greet(&sandbox, "operator");
    let mut instructor = sandbox.attach(Role::Instructor);
    instructor.accepted("fault o2 bias 0.0137 after 20");
    instructor.accepted("fault steam drift 0.0137");
    instructor.refused("fault o2 bais 0.0137");
    instructor.refused("fualt o2 bias 0.0137");
    instructor.run_for(60.0);
    instructor.accepted("clear steam");
    instructor.accepted("note the end");
    assert_eq!(instructor.state.truth.as_ref().unwrap().faults.len(), 1);
    assert!(
        instructor
            .journal
            .iter()
            .any(|entry| entry.detail.text.contains("bias 0.0137"))
    );

    let mut late = Raw::greet(&sandbox, "viewer");
    for raw in [&mut early, &mut late] {
        raw.say(&json!({"id": 1, "request": {"study": {"look_ahead": {"choices": [[]], "horizon_s": 60}}}}));
        raw.say(&json!({"id": 2, "request": {"study": {"hindsight": {"window_s": 60}}}}));
        // The twin's own text lists the faults that it can have.
        let heard = &raw.hear("{\"reply\":{\"id\":2")[1..];
        let all = heard.concat();
        assert!(all.contains("note the end") && all.matches("{\"study\":[").count() == 2);
        for secret in [
            "o2 bias",
            "steam drift",
            " 0.0137",
            "bais",
            "clear steam",
            "hidden",
            "\"truth\":{",
        ] {
            assert!(!all.contains(secret), "{secret}");
        }
        let numbers = all
            .split("\"seq\":")
            .skip(1)
            .map(|rest| rest.split(',').next().unwrap().parse::<u64>().unwrap());
        assert!(
            numbers.zip(1..).all(|(seq, expected)| seq == expected),
            "a missing number shows a hidden line"
        );
    }
}

#[test]
fn a_fault_from_whoever_operates_is_no_secret() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut console = host.console(Role::Instructor).unwrap();
    console.accepted("fault o2 bias 0.5");
    assert_eq!(sandbox.attach(Role::Viewer).state.frame.faults.len(), 1);
}

//! Many clients, stalled clients, faulty clients and lost hosts.

use std::fs;
use std::io;
use std::time::Duration;

use nix::sys::signal::Signal;
use serde_json::json;
use stoker::engine::load::Setup;
use stoker::host::protocol::{JOURNAL_LINES_KEPT, LARGEST_REQUEST_BYTES, Reply, Request, Study};
use stoker::host::socket::MOST_CLIENTS;
use stoker::host::{Client, Connection, Host, Options, Role, Simulation};

use crate::sandbox::{Console, Raw, Sandbox, eventually};

#[test]
fn twenty_consoles_follow_a_run_that_a_stalled_one_cannot_hold_up() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host();
    let mut stalled = Raw::greet(&sandbox, "viewer");
    for id in 0..40 {
        let query =
            json!({"columns": vec!["steam.pv"; 32], "from_s": 0, "bucket_s": 1, "buckets": 2000});
        stalled.say(&json!({"id": id, "request": {"trend": query}}));
    }
    let mut viewers: Vec<Client> = (0..20).map(|_| sandbox.attach(Role::Viewer)).collect();
    let mut operator = sandbox.attach(Role::Operator);
    operator.run_for(600.0);
    operator.accepted("scheme decoupling");
    let frame = operator.state.frame.clone();
    for viewer in &mut viewers {
        viewer.until("it shows the same", |it| it.state.frame == frame);
        assert!(viewer.state.status.attached.len() >= 21);
        assert!(
            viewer
                .journal
                .iter()
                .any(|entry| entry.detail.text == "scheme decoupling")
        );
    }
}

#[test]
fn a_console_that_does_not_read_is_kept_only_the_latest() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let (mut idle, mut busy) = (
        host.console(Role::Viewer).unwrap(),
        host.console(Role::Operator).unwrap(),
    );
    for hundred in 0..=JOURNAL_LINES_KEPT / 100 {
        for number in 0..99 {
            busy.command(&format!("nonsense {hundred} {number}"));
        }
        busy.refused("nonsense");
    }
    idle.until("it has caught up", |it| {
        it.journal.back() == busy.journal.back()
    });
    assert_eq!(
        (idle.journal.len(), &idle.journal),
        (JOURNAL_LINES_KEPT, &busy.journal)
    );
}

#[test]
fn faulty_messages_get_a_clear_refusal_and_harm_nobody_else() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host();
    let mut bystander = sandbox.attach(Role::Operator);
    let nested = format!("{}\n", "[".repeat(10_000));
    let cases: [(&[u8], &str); 5] = [
        (b"hello\n", "malformed"),
        (b"\xff\xfe\x00\n", "malformed"),
        (b"{\"id\":1,\"request\":\"shutdown\"}\n", "malformed"),
        (nested.as_bytes(), "malformed"),
        (&[b'x'; 1 << 20], "larger than the limit"),
    ];
    for (bytes, words) in cases {
        for mut raw in [Raw::connect(&sandbox), Raw::greet(&sandbox, "viewer")] {
            raw.send(bytes);
            assert!(raw.goodbye().contains(words), "{words}");
        }
    }
    let mut newer = Raw::connect(&sandbox);
    newer.say(&json!({"protocol": 99, "something": "else"}));
    assert!(
        newer
            .goodbye()
            .contains("protocol version 99 and the host version 1")
    );
    assert!(
        bystander
            .refused(&"x".repeat(LARGEST_REQUEST_BYTES))
            .contains("limit")
    );
    bystander.accepted("note still served");
}

#[test]
fn a_client_that_falls_silent_is_dropped_and_loses_control() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host_with(Options {
        longest_silence: Duration::from_millis(300),
        ..sandbox.options()
    });
    // On a loaded machine it may be dropped before it has taken control, and then tries again.
    eventually("the journal says so", || {
        let mut raw = Raw::greet(&sandbox, "operator");
        raw.say(&json!({"id": 1, "request": {"command": "take"}}));
        let _ = io::copy(&mut raw.0, &mut io::sink());
        sandbox.entries().iter().any(|entry| {
            let text = &entry.detail.text;
            text.starts_with("fell silent") && text.ends_with("control is released")
        })
    });
}

#[test]
fn a_host_whose_socket_is_deleted_makes_a_new_one() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host();
    let deletions: [&dyn Fn() -> io::Result<()>; 2] =
        [&|| fs::remove_file(sandbox.socket()), &|| {
            fs::rename(sandbox.path("run"), sandbox.path("gone"))
        }];
    for delete in deletions {
        delete().unwrap();
        eventually("it is back", || {
            sandbox.stoker("send line1 note back").code == 0
        });
    }
    sandbox
        .stoker("serve grate-bed --name line1")
        .fails(2, "already going");
}

#[test]
fn one_client_too_many_is_told_the_limit() {
    let sandbox = Sandbox::new();
    let _host = sandbox.host();
    let _crowd: Vec<Raw> = (0..MOST_CLIENTS).map(|_| Raw::connect(&sandbox)).collect();
    assert!(
        Raw::connect(&sandbox)
            .goodbye()
            .contains("limit of 64 clients")
    );
}

#[test]
fn a_console_says_that_its_host_is_lost_and_comes_back_by_itself() {
    let sandbox = Sandbox::new();
    let served = sandbox.serve("--paused");
    let mut console = sandbox.attach(Role::Operator);
    console.accepted("mode fuel man");
    let is_lost = |it: &Client| matches!(it.connection, Connection::Lost { .. });

    console.until("it is live", Client::is_live);
    served.signal(Signal::SIGSTOP);
    let sent = console.command("note sent to a frozen host");
    console.until("a frozen host is noticed", is_lost);
    served.signal(Signal::SIGCONT);
    eventually(
        "the late answer comes",
        || matches!(console.poll()[..], [(id, Reply::Accepted(_))] if id == sent),
    );
    console.until("it is live again", Client::is_live);

    drop(served);
    console.until("a dead host is noticed", is_lost);
    let reply = console.ask(Request::Command("mode fuel auto".to_owned()));
    assert!(matches!(reply, Reply::Refused(reason) if reason.contains("not sent")));
    sandbox.stoker("status line1").fails(2, "--resume");
    let resumed = sandbox.serve("--resume");
    console.until("it has reconnected", Client::is_live);
    assert!(
        console
            .journal
            .iter()
            .any(|entry| entry.detail.text.contains("after a crash"))
    );
    assert!(console.accepted("mode fuel auto").contains("MAN → AUTO"));

    drop(resumed);
    let _another = sandbox.serve("");
    console.until("it leaves another run alone", |it| {
        matches!(it.connection, Connection::Closed { .. })
    });
}

#[test]
fn every_twin_crosses_the_socket_under_every_scheme() {
    for name in stoker::catalog::names() {
        let sandbox = Sandbox::new();
        let twin = stoker::catalog::twin(name).unwrap();
        let simulation = Simulation::new(twin.clone(), Setup::default()).unwrap();
        let host = Host::start(Box::new(simulation), sandbox.options()).unwrap();
        let (mut near, mut far) = (
            host.console(Role::Instructor).unwrap(),
            sandbox.attach(Role::Instructor),
        );
        for scheme in &twin.schemes {
            far.accepted(&format!("scheme {}", scheme.name));
            far.run_for(twin.scan_s);
            near.until("both show the same", |it| {
                it.state.frame == far.state.frame && it.state.truth == far.state.truth
            });
        }
        let study = Study::LookAhead {
            choices: vec![vec![], vec!["scheme legacy".to_owned()]],
            horizon_s: 30.0,
        };
        let reply = far.answer(Request::Study(study));
        assert!(
            matches!(&reply, Reply::Study(outlooks) if outlooks.len() == 2),
            "{name}: {reply:?}"
        );
    }
}

//! A past run, played from what was stored.

use stoker::host::protocol::{Reply, Request, Seek};
use stoker::host::{Client, Role, replay};
use stoker::record::RunMode;

use crate::pty::Pty;
use crate::sandbox::{Console, Sandbox};

#[track_caller]
pub fn seek(player: &mut Client, seek: Seek) -> String {
    match player.ask(Request::Seek(seek)) {
        Reply::Accepted(place) => place,
        other => panic!("{seek:?}: {other:?}"),
    }
}

#[test]
fn a_replay_shows_what_the_console_showed() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut console = host.console(Role::Instructor).unwrap();
    console.run_for(50.0);
    console.accepted("scheme decoupling");
    let switched = console.state.frame.clone();
    console.accepted("resume");
    console.until("time has passed", |it| {
        it.state.frame.time_s > switched.time_s + 20.0
    });
    let between = console.state.frame.clone();
    console.run_for(50.0);
    let trend = console.trend("steam.pv", 0.0, 2.0, 1000);
    host.stop("the test is over");

    let mut player = replay::open(&sandbox.folder()).unwrap();
    assert_eq!(
        (player.welcome.mode, player.state.frame.scheme.as_str()),
        (RunMode::Replay, "legacy")
    );
    player.accepted("pause");
    assert!(player.refused("scheme legacy").contains("replay"));

    seek(&mut player, Seek::To(between.time_s));
    let shown = &player.state.frame;
    assert_eq!(
        (shown.time_s, &shown.readings, &shown.actuators),
        (between.time_s, &between.readings, &between.actuators)
    );

    seek(&mut player, Seek::To(-5.0));
    assert!(
        !player
            .journal
            .iter()
            .any(|entry| entry.detail.text == "scheme decoupling")
    );
    while player.state.frame.scheme == "legacy" {
        seek(&mut player, Seek::NextEvent);
    }
    assert_eq!(player.state.frame, switched);
    assert!(
        player
            .journal
            .iter()
            .any(|entry| entry.detail.text == "scheme decoupling")
    );
    seek(&mut player, Seek::PreviousEvent);
    assert!(player.state.frame.time_s < switched.time_s);

    player.accepted("speed 1000");
    player.accepted("resume");
    player.until("it has played to the end", |it| {
        it.state.status.ended.is_some()
    });
    assert_eq!(player.state.frame, console.state.frame);
    assert_eq!(player.trend("steam.pv", 0.0, 2.0, 1000), trend);
}

#[test]
fn a_replay_includes_what_was_undone() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut console = host.console(Role::Instructor).unwrap();
    console.accepted("snapshot start");
    console.accepted("mode fuel man");
    console.run_for(30.0);
    let undone_s = console.state.frame.time_s;
    console.accepted("restore start");
    console.run_for(30.0);
    host.stop("the test is over");

    let mut player = replay::open(&sandbox.folder()).unwrap();
    player.accepted("pause");
    for (at_s, manual) in [(20.0, true), (undone_s + 20.0, false)] {
        seek(&mut player, Seek::To(at_s));
        assert_eq!(
            (
                player.state.frame.time_s,
                player.state.frame.actuators[0].manual
            ),
            (20.0, manual)
        );
    }
}

#[test]
fn log_replay_opens_the_console_and_jumps_to_an_event() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut console = host.console(Role::Operator).unwrap();
    console.run_for(50.0);
    console.accepted("scheme decoupling");
    host.stop("the test is over");

    sandbox.stoker("log replay line1").fails(2, "log show");
    let arguments = ["log", "replay", "line1", "--speed", "0.1"];
    let mut terminal = Pty::start(sandbox.directory.path(), &arguments, &[]);
    terminal.expect("REPLAY");
    // On a loaded machine the run may have gone on long enough for events of its own.
    terminal.send(&">".repeat(sandbox.entries().len()));
    terminal.expect("decoupling");
    terminal.send(":seek 00:00:20\r");
    terminal.wait_until("the time before", |screen| !screen.contains("decoupling"));
    terminal.send(":quit\r");
    assert_eq!(terminal.finish(), 0);
}

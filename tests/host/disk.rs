//! A disk that takes no more. A limit on file size stands in for it, since that needs no privilege.

use std::process::Command;

use nix::sys::signal::Signal;
use stoker::host::Role;
use stoker::host::protocol::{Reply, Request};
use stoker::record::{Kind, history::Stored};

use crate::sandbox::{BINARY, Console, Outcome, Sandbox, Served, eventually};

fn limit_files(served: &Served, bytes: &str) {
    Outcome::of(
        Command::new("prlimit")
            .arg(format!("--pid={}", served.0.id()))
            .arg(format!("--fsize={bytes}:")),
    )
    .ok();
}

#[test]
fn with_no_room_the_plant_runs_on_and_only_safe_actions_act() {
    let sandbox = Sandbox::new();
    let mut limited = sandbox.program("sh");
    limited.args(["-c", "ulimit -f 400 && exec \"$0\" \"$@\"", BINARY]);
    let mut served = sandbox.launch_by(limited, "--speed 100").ready();
    let mut console = sandbox.attach(Role::Instructor);
    for length in [1900, 1] {
        let note = Request::Command(format!("note {}", "x".repeat(length)));
        eventually("the journal is full", || {
            matches!(console.answer(note.clone()), Reply::Refused(_))
        });
    }
    assert!(console.state.status.cannot_record.is_some());
    let (setpoint, time_s) = (
        console.state.frame.loops[1].target,
        console.state.frame.time_s,
    );
    assert!(console.refused("sp o2 5.5").contains("cannot be recorded"));
    console.until("the plant has run on", |it| {
        it.state.frame.time_s > time_s + 10.0
    });
    assert_eq!(console.state.frame.loops[1].target, setpoint);
    assert!(
        console.trend("o2.pv", time_s, 5.0, 2).pens[0]
            .iter()
            .all(Option::is_some)
    );

    assert!(
        console
            .accepted("mode fuel man")
            .contains("not yet recorded")
    );
    sandbox
        .stoker("send line1 pause")
        .fails(1, "has acted but is not on disk");
    assert!(
        sandbox
            .stoker("status line1")
            .ok()
            .contains("CANNOT RECORD")
    );
    console.until("both have acted", |it| {
        it.state.status.paused && it.state.frame.actuators[0].manual
    });

    served.signal(Signal::SIGTERM);
    let (code, errors) = served.finish();
    assert!(
        code == Some(1) && errors.contains("the journal lacks") && errors.contains("mode fuel man"),
        "{errors}"
    );
    sandbox.stoker("log verify line1").ok();
}

#[test]
#[ignore = "needs prlimit, from util-linux"]
fn what_was_held_back_is_written_with_the_gap_once_there_is_room() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("--speed 100");
    let mut console = sandbox.attach(Role::Instructor);
    limit_files(&served, "1");
    console.until("it says so unasked", |it| {
        it.state.status.cannot_record.is_some()
    });
    console.refused("scheme decoupling");
    console.accepted("mode fuel man");
    limit_files(&served, "unlimited");
    console.until("it records again", |it| {
        it.state.status.cannot_record.is_none()
    });
    console.accepted("scheme decoupling");

    limit_files(&served, "1");
    assert!(console.accepted("stop").contains("until the disk has room"));
    limit_files(&served, "unlimited");
    assert_eq!(served.finish().0, Some(0));

    let entries = sandbox.entries();
    let telling = entries
        .iter()
        .filter(|entry| matches!(entry.kind, Kind::Gap | Kind::Command | Kind::Stop));
    let story: Vec<_> = telling
        .map(|entry| {
            entry
                .outcome
                .map_or(entry.kind.name(), |outcome| outcome.name())
        })
        .collect();
    assert_eq!(
        story,
        [
            "gap", "refused", "accepted", "gap", "accepted", "gap", "accepted", "stop"
        ]
    );
    sandbox.stoker("log verify line1").ok();
    let mut next_tick = 0..;
    let history = Stored::open(&sandbox.folder()).unwrap();
    history
        .for_each_row(|row| {
            assert_eq!(Some(row.tick), next_tick.next());
            Ok(())
        })
        .unwrap();
    assert_eq!(next_tick.next(), Some(entries.last().unwrap().tick + 1));
}

//! The real binary on a pseudo-terminal.

use std::path::Path;

use nix::sys::signal::Signal;
use tempfile::{TempDir, tempdir};

use crate::pty::{Pty, ends_when_its_terminal_dies};
use crate::support::stoker;
use crate::{assert_lacks, assert_shows};

fn open(arguments: &[&str], variables: &[(&str, &str)]) -> (TempDir, Pty) {
    let folder = tempdir().unwrap();
    let mut pty = Pty::start(folder.path(), arguments, variables);
    pty.expect("q quit");
    (folder, pty)
}

fn journal(folder: &Path) -> String {
    let run = folder
        .join("logs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .find(|path| path.is_dir());
    std::fs::read_to_string(run.unwrap().join("journal.jsonl")).unwrap()
}

fn assert_complete(folder: &Path) {
    assert_shows(journal(folder).lines().last().unwrap(), r#""kind":"stop""#);
}

#[test]
fn a_new_user_picks_a_plant_switches_scheme_and_finds_it_on_record() {
    let (folder, mut pty) = open(&[], &[]);
    pty.expect("stoker run ");
    for name in stoker::catalog::names()
        .into_iter()
        .skip(1)
        .take_while(|name| *name <= "fluidized-bed")
    {
        pty.send("\x1b[B");
        pty.expect(&format!("stoker run {name}"));
    }
    pty.send("\r");
    pty.expect("FIC-201");
    pty.send("c");
    pty.expect("Switch to decoupling?");
    pty.send("y");
    pty.expect("legacy → decoupling");
    pty.send(":speed 100\r6");
    pty.expect("fastest");
    pty.send("q");
    pty.expect("end this run?");
    pty.send("y");
    assert_eq!(pty.finish(), 0);
    assert!(pty.is_restored());
    assert_shows(&pty.screen(), "The run is recorded in");
    assert_shows(&journal(folder.path()), "scheme decoupling");
    assert_complete(folder.path());
}

#[test]
fn commands_typed_just_before_quit_are_carried_out() {
    let (folder, mut pty) = open(&["run", "fluidized-bed"], &[]);
    pty.send(":sp steam 40\r:note last words\r:quit\r");
    assert_eq!(pty.finish(), 0);
    assert_shows(&journal(folder.path()), "sp steam 40");
    assert_shows(&journal(folder.path()), "note last words");
}

#[test]
fn signals_restore_the_terminal_and_close_the_journal() {
    for signal in [Signal::SIGTERM, Signal::SIGHUP, Signal::SIGINT] {
        let (folder, mut pty) = open(&["run", "fluidized-bed"], &[]);
        assert!(!pty.is_restored());
        pty.signal(signal);
        assert_eq!(pty.finish(), 0, "{signal}");
        assert!(pty.is_restored(), "{signal}");
        assert_complete(folder.path());
    }
}

/// The test runs itself on a pty, where a second thread panics while the picker is open.
#[test]
fn a_panic_on_any_thread_restores_the_terminal_before_its_message() {
    const CUE: &str = "STOKER_TEST_PANIC_CUE";
    if let Some(cue) = std::env::var_os(CUE) {
        std::thread::spawn(move || {
            while !Path::new(&cue).exists() {
                std::thread::sleep(std::time::Duration::from_millis(10));
            }
            panic!("on purpose");
        });
        let _ = stoker::cli::pick::choose();
        return;
    }
    let (folder, program) = (tempdir().unwrap(), std::env::current_exe().unwrap());
    let arguments = ["a_panic_on_any_thread", "--nocapture"];
    let mut pty = Pty::start_program(&program, folder.path(), &arguments, &[(CUE, "cue")]);
    pty.expect("q quit");
    std::fs::write(folder.path().join("cue"), "").unwrap();
    pty.expect("on purpose");
    assert!(pty.is_restored());
}

#[test]
fn a_dead_terminal_ends_the_console_even_without_a_signal() {
    let folder = tempdir().unwrap();
    assert!(ends_when_its_terminal_dies(
        folder.path(),
        &["run", "fluidized-bed"]
    ));
    assert_complete(folder.path());
}

#[test]
fn shrinking_to_one_cell_and_growing_again_brings_the_screen_back() {
    let (_folder, mut pty) = open(&["run", "district-heating"], &[]);
    pty.resize(30, 5);
    pty.expect("Too small");
    pty.resize(1, 1);
    pty.wait_until("one cell", |screen| !screen.contains("To"));
    pty.resize(160, 48);
    pty.expect("Exchanger");
    pty.resize(80, 24);
    pty.wait_until("the standard screen", |screen| {
        screen
            .lines()
            .nth(23)
            .is_some_and(|line| line.contains("q quit"))
    });
    assert_shows(&pty.screen(), "TIC-101");
}

#[test]
fn a_paste_takes_no_action_whether_or_not_the_terminal_marks_it() {
    for paste in [
        "\x1b[200~:scheme decoupling\r:quit\r\x1b[201~",
        "check the pump\rmm and say\rcy then quit\r",
        "pause\rquit\r",
    ] {
        let (folder, mut pty) = open(&["run", "fluidized-bed"], &[]);
        pty.send(paste);
        pty.expect("Paste ignored");
        pty.send("\x03");
        assert_eq!(pty.finish(), 0);
        assert_lacks(&journal(folder.path()), r#""kind":"command""#);
    }
}

#[test]
fn outside_utf8_and_with_no_color_only_plain_ascii_is_sent() {
    let (_folder, mut pty) = open(
        &["run", "district-heating"],
        &[("LANG", "C"), ("NO_COLOR", "1")],
    );
    pty.send(":fault furnace_inlet fail\r");
    pty.expect("unacked");
    for (key, sign) in [
        ("2", "Exchanger"),
        ("4", "limits"),
        ("5", "Cause"),
        ("8", "gamma"),
        ("?", "Keys"),
    ] {
        pty.send(key);
        pty.expect(sign);
    }
    assert!(pty.bytes.is_ascii());
    let sent = String::from_utf8_lossy(&pty.bytes);
    assert!(!sent.contains("38;5") && !sent.contains("48;5"));
}

#[test]
fn a_second_console_attaches_views_and_leaves_without_ending_the_run() {
    let (folder, mut owner) = open(&["run", "fluidized-bed"], &[]);
    let mut viewer = Pty::start(folder.path(), &["attach", "--view"], &[]);
    viewer.expect("view only");
    viewer.send(":sp steam 40\r");
    viewer.expect("REFUSED");
    owner.send(":note seen by both\r");
    viewer.send("6");
    viewer.expect("seen by both");
    viewer.expect("Attached: 2");
    viewer.send("q");
    assert_eq!(viewer.finish(), 0);
    owner.send(":speed 2\r");
    owner.expect("×2");
}

#[test]
fn a_console_that_loses_its_host_says_so_and_shows_nothing_as_live() {
    let (folder, owner) = open(&["run", "fluidized-bed"], &[]);
    let mut viewer = Pty::start(folder.path(), &["attach"], &[]);
    viewer.expect("FIC-201");
    owner.signal(Signal::SIGKILL);
    viewer.expect("NO HOST");
    viewer.expect("STALE");
}

#[test]
fn without_a_terminal_it_points_to_simulate() {
    for arguments in [&["run", "fluidized-bed"][..], &[]] {
        let finished = stoker(arguments, b"");
        assert_eq!((finished.status, finished.out.as_str()), (2, ""));
        assert_shows(&finished.err, "stoker simulate");
    }
}

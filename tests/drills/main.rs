//! Drills: the built-in ones, their files, scoring, secrecy, going back, the debrief and the console.

#[path = "../support/desk.rs"]
mod desk;
#[path = "../support/pty.rs"]
mod pty;

mod built_in;
mod command_line;
mod console;
mod debrief;
mod faulty_files;
mod going_back;
mod scoring;
mod secrecy;

use std::path::Path;
use std::sync::Arc;

use stoker::drill::{Drill, Exercise, Hand};
use stoker::input::yaml::{Document, FileError};

/// The example in the manual.
fn example() -> &'static str {
    let page = include_str!("../../docs/drill-files.md");
    page.split("```yaml\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap()
}

/// The example with one piece of its text changed.
#[track_caller]
fn example_with(old: &str, new: &str) -> String {
    assert!(example().contains(old), "the example has no `{old}`");
    example().replacen(old, new, 1)
}

fn read(text: &str) -> Result<Arc<Drill>, FileError> {
    Drill::read(
        "mine",
        "mine",
        &Document::parse("mine.yaml", text)?,
        Path::new(""),
    )
    .map(Arc::new)
}

fn exercise(text: &str, seed: u64) -> Exercise {
    Exercise::new(read(text).unwrap(), seed).unwrap()
}

/// Scans until the console shows `time_s`, or the drill is over.
fn run_to(exercise: &mut Exercise, time_s: f64) {
    while exercise.engine().row_time_s() < time_s && !exercise.is_over() {
        exercise.scan();
    }
}

#[track_caller]
fn give(exercise: &mut Exercise, hand: Hand, line: &str) -> String {
    exercise
        .apply(&line.parse().unwrap(), hand)
        .unwrap_or_else(|reason| panic!("`{line}`: {reason}"))
        .text
}

/// Gives the trainee's commands at their times, and runs to the end.
fn play(mut exercise: Exercise, commands: &[(f64, &str)]) -> Exercise {
    for (time_s, line) in commands {
        run_to(&mut exercise, *time_s);
        give(&mut exercise, Hand::Trainee, line);
    }
    run_to(&mut exercise, f64::MAX);
    exercise
}

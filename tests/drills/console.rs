//! Drills as a trainee and an instructor meet them, at 80x24.

use stoker::drill::{DrillSession, Exercise, library};
use stoker::host::Role;
use stoker::ui::paint::wrap;
use stoker::ui::theme::PLAIN;

use super::desk::{Desk, THEME};
use super::pty::Pty;
use super::{example, exercise};

fn desk(exercise: Exercise) -> Desk {
    Desk::new(Box::new(DrillSession::new(exercise)), Role::Operator)
}

#[track_caller]
fn assert_shows(desk: &mut Desk, texts: &[&str]) {
    let screen = desk.screen();
    for text in texts {
        assert!(screen.contains(text), "no `{text}` in\n{screen}");
    }
}

#[test]
fn the_tour_is_passed_by_pressing_the_keys_that_it_names() {
    let mut desk = desk(Exercise::new(library::open("tour").unwrap(), 1).unwrap());
    let steps = [
        "1→s255\n\n",
        "mm",
        "o7\n",
        "ma",
        "241 ",
        " ",
        "c\n",
        "5a",
        "wth\t\n",
        ":note TI-107 repaired\n",
    ];
    for (number, keys) in (1..).zip(steps) {
        if !desk.console.client.state.status.paused {
            desk.run_for(45.0);
        }
        assert_shows(&mut desk, &[&format!(" {number}/10 ")]);
        for key in keys.chars() {
            desk.keys(&key.to_string());
            desk.screen();
        }
    }
    desk.run_for(60.0);
    assert_shows(&mut desk, &["score 100 of 100, passed"]);
}

#[test]
fn every_step_of_the_tour_fits_its_strip() {
    let (_, tour) = library::built_in().unwrap().remove(0);
    for guide in tour
        .objectives
        .iter()
        .filter_map(|objective| objective.guide.as_ref())
    {
        assert!(wrap(guide, 71, PLAIN).len() <= 3, "{guide}");
    }
}

#[test]
fn a_trainee_takes_a_hint_names_the_cause_and_reads_the_debrief() {
    let mut desk = desk(exercise(example(), 1));
    assert_shows(
        &mut desk,
        &[
            "DRILL",
            "Keep the gas below",
            "70 of 100",
            "thermocouple",
            "6 min at ×2",
        ],
    );
    desk.run_for(150.0);
    desk.keys("1d");
    assert_shows(&mut desk, &["only an instructor"]);
    desk.keys("h");
    assert_shows(&mut desk, &["costs 5 points"]);
    desk.keys("y");
    assert_shows(&mut desk, &["Hint 1", "Raise the O2 setpoint."]);
    desk.keys("wf\t\nA:sp o2 10.5\n");
    assert_shows(&mut desk, &["you named fan"]);
    desk.run_for(310.0);
    assert_shows(&mut desk, &["Caretaker: the fan runs again."]);
    desk.run_for(1000.0);
    assert_shows(
        &mut desk,
        &[
            "1 hint",
            "Reference",
            "No action",
            "The cause was fan, as you said.",
        ],
    );
    desk.keys("→");
    assert_shows(&mut desk, &["Gas temperature, true value", "1100"]);
    desk.keys("→→");
    assert_shows(
        &mut desk,
        &[
            "Timeline",
            "recirculation fan-trip: the recirculation fan loses",
        ],
    );
    desk.keys("Ry");
    assert_shows(&mut desk, &["Objectives", "PAUSED", "begins the drill"]);
    desk.keys("\n");
    assert_eq!(
        desk.commands()[desk.commands().len() - 2..],
        ["speed 2", "resume"]
    );
}

#[test]
fn an_instructor_injects_a_fault_and_goes_back() {
    let mut desk = desk(exercise(example(), 1));
    desk.run_for(30.0);
    desk.reseat(Role::Instructor, None, THEME);
    desk.show("Faults");
    assert_shows(
        &mut desk,
        &["shown    true", "To come", "fan-trip", "cause fan"],
    );
    desk.keys("Scalm\n↓↓↓↓↓fbias -3\n");
    desk.run_for(10.0);
    assert_shows(&mut desk, &["feed_temperature bias -3", "calm"]);
    desk.keys("gc\t\n");
    assert_shows(&mut desk, &["No fault is acting.", "00:00:30"]);
    assert!(
        desk.commands()
            .contains(&"fault feed_temperature bias -3".to_owned()),
        "the journal keeps it"
    );
    desk.run_for(1000.0);
    assert_shows(&mut desk, &["ENDED", "b back"]);
    desk.keys("b5m\n");
    assert_shows(&mut desk, &["PAUSED", "00:07:00"]);
}

#[test]
fn the_drill_screens_survive_any_size() {
    let mut desk = desk(exercise(example(), 1));
    desk.reseat(Role::Instructor, None, THEME);
    for (screen, pages) in [("Faults", 1), ("Drill", 1), ("Drill", 5)] {
        desk.run_for(if pages > 1 { 1000.0 } else { 100.0 });
        desk.show(screen);
        for _ in 0..pages {
            for size in [(60, 16), (61, 50), (250, 16), (200, 60), (80, 24)] {
                desk.size = size;
                assert_shows(&mut desk, &["DRILL"]);
            }
            desk.keys("→");
        }
    }
}

#[test]
fn the_real_program_waits_for_enter_and_files_the_result() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("mine.yaml"),
        example().replace("speed: 2", "speed: 1000"),
    )
    .unwrap();
    let mut terminal = Pty::start(folder.path(), &["drill", "mine.yaml"], &[]);
    terminal.expect("begins the drill");
    terminal.send("\r");
    terminal.expect("No action");
    terminal.send("\x03");
    assert_eq!(terminal.finish(), 0);
    let logs = folder.path().join("logs");
    let run = stoker::record::RunFolder::list(&logs).remove(0);
    assert!(
        std::fs::read_to_string(run.path.join("debrief.html"))
            .unwrap()
            .contains("not passed")
    );
    assert!(
        std::fs::read_to_string(logs.join("drill-results.jsonl"))
            .unwrap()
            .contains("mine.yaml")
    );
}

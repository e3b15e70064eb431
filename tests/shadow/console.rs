//! The shadow screen at 80x24, live and in a replay.

use stoker::host::{Role, Shadowing, replay};
use stoker::link::Link;

use crate::desk::{Desk, THEME};

fn desk() -> Desk {
    Desk::new(
        Box::new(Shadowing::start(Link::open("demo").unwrap(), None, None).unwrap()),
        Role::Instructor,
    )
}

#[track_caller]
fn assert_shows(desk: &mut Desk, wanted: &[&str]) {
    let screen = desk.screen();
    for words in wanted {
        assert!(screen.contains(words), "no `{words}` in\n{screen}");
    }
}

#[test]
fn it_opens_on_plant_twin_estimates_trust_and_advice() {
    let mut desk = desk();
    desk.run_for(900.0);
    let wanted = [
        "SHADOW",
        "SIMULATED",
        "trust good",
        "FIC-401",
        "residual",
        "Waste moisture",
        "Advice mpc",
        "Ram speed",
        "advised",
        "not linked",
    ];
    assert_shows(&mut desk, &wanted);
    desk.command("sp steam 50");
    assert_shows(&mut desk, &["read-only"]);
    desk.command("scheme four-part");
    desk.run_for(2.0);
    assert_shows(&mut desk, &["Advice four-part"]);
    for name in ["standard", "control-room", "diagnostics"] {
        desk.reseat(Role::Viewer, Some(name), THEME);
        for size in [(200, 60), (61, 17), (80, 24)] {
            desk.size = size;
            desk.screen();
        }
    }
}

#[test]
fn a_replay_shows_the_shadow_as_it_was() {
    let mut desk = desk();
    desk.run_for(400.0);
    let folder = desk.host.take().unwrap().stop("the test is over").folder;
    desk.seat(replay::open(&folder).unwrap(), None, THEME);
    desk.show("Shadow");
    assert_shows(
        &mut desk,
        &["REPLAY", "SIMULATED", "Advice mpc", "residual"],
    );
}

//! The Health screen, and the same run diagnosed from its history.

use std::time::{Duration, Instant};

use crate::desk::Desk;
use crate::diagnose;

#[test]
fn a_sticking_damper_shows_live_and_in_the_stored_run() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.command("fault secondary_air stiction 5");
    desk.run_for(1800.0);
    desk.show("Health");
    let deadline = Instant::now() + Duration::from_secs(120);
    while !desk.screen().contains("worst first") {
        assert!(Instant::now() < deadline, "{}", desk.screen());
        std::thread::sleep(Duration::from_millis(20));
    }
    let screen = desk.screen();
    println!("{screen}");
    let first = screen.lines().find(|line| line.contains("▸o2"));
    assert!(
        first.is_some_and(|line| line.contains("stiction")),
        "{screen}"
    );
    assert!(
        screen.contains("PV against OP") && screen.contains("Next:"),
        "{screen}"
    );
    for size in [(40, 12), (60, 16), (200, 60)] {
        desk.size = size;
        desk.screen();
    }

    let closing = desk.host.take().unwrap().stop("the test is over");
    let worst = diagnose(&[closing.folder.path.to_str().unwrap()], "").remove(0);
    assert!(
        worst["loop"] == "o2" && worst["stiction"] == "yes",
        "{worst}"
    );
}

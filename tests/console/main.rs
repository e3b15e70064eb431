//! The console: its screens, keys, layouts, and the real binary on a terminal.

#[path = "../support/desk.rs"]
mod desk;
#[path = "../support/pty.rs"]
mod pty;
#[path = "../support/mod.rs"]
mod support;

mod charts;
mod layouts;
mod operating;
mod screens;
mod terminal;
mod trips;
mod typing;

#[track_caller]
fn assert_shows(screen: &str, wanted: &str) {
    assert!(
        screen.contains(wanted),
        "`{wanted}` is not on the screen:\n{screen}"
    );
}

#[track_caller]
fn assert_lacks(screen: &str, unwanted: &str) {
    assert!(
        !screen.contains(unwanted),
        "`{unwanted}` is on the screen:\n{screen}"
    );
}

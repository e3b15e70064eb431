//! The `:` line, and input that must do nothing.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use stoker::ui::Flow;
use stoker::ui::theme::{Colours, Theme};

use crate::assert_shows;
use crate::desk::Desk;

fn line(desk: &mut Desk) -> String {
    desk.screen()
        .lines()
        .last()
        .unwrap()
        .split("   ")
        .next()
        .unwrap()
        .to_owned()
}

fn control(desk: &mut Desk, letter: char) {
    desk.event(Event::Key(KeyEvent::new(
        KeyCode::Char(letter),
        KeyModifiers::CONTROL,
    )));
}

#[test]
fn tab_completes_verbs_names_tags_and_keys() {
    let mut desk = Desk::twin("fluidized-bed");
    for (typed, completed) in [
        ("sch\td\t", ":scheme decoupling"),
        ("mode be\t", ":mode bed_"),
        ("mode bed_\t\t", ":mode bed_recirculation"),
        ("sp aic\t", ":sp AIC-202"),
        ("tune steam k\t", ":tune steam kp="),
        ("fault o2 dr\t", ":fault o2 drift"),
        ("try sp fu\t", ":try sp furnace_temperature"),
    ] {
        desk.keys(&format!(":{typed}"));
        assert_eq!(line(&mut desk), completed);
        desk.keys("\x1b");
    }
    desk.keys(":sp steam ");
    assert_shows(&desk.screen(), "now 45.6, range 20 to 56 t/h");
    assert!(desk.commands().is_empty());
}

#[test]
fn earlier_lines_come_back_by_their_beginning_and_can_be_edited() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.command("sp steam 40");
    desk.command("note ünïcödé");
    desk.keys(":↑");
    assert_eq!(line(&mut desk), ":note ünïcödé");
    desk.keys("↓sp↑←←");
    control(&mut desk, 'k');
    desk.keys("42\n");
    assert_eq!(desk.commands().last().unwrap(), "sp steam 42");
    desk.keys(&format!(":note {} end", "long ".repeat(30)));
    assert!(line(&mut desk).ends_with("long  end"));
    control(&mut desk, 'c');
    assert_eq!(desk.flow, Flow::Stay);
    control(&mut desk, 'c');
    assert_eq!(desk.flow, Flow::Leave(None));
}

#[test]
fn a_wrong_command_is_refused_with_the_nearest_name() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.command("sp staem 40");
    assert_shows(
        &desk.screen(),
        "REFUSED  unknown loop `staem`; did you mean `steam`?",
    );
}

#[test]
fn pastes_and_key_releases_take_no_action() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.event(Event::Paste(":pause\n".to_owned()));
    desk.event(Event::Key(KeyEvent::new_with_kind(
        KeyCode::Char('p'),
        KeyModifiers::NONE,
        KeyEventKind::Release,
    )));
    desk.keys("c");
    desk.event(Event::Paste("y\n".to_owned()));
    desk.keys("\x1b:");
    desk.event(Event::Paste("pause\nscheme decoupling\n".to_owned()));
    assert_eq!(line(&mut desk), ":");
    desk.event(Event::Paste("sp steam 40\n".to_owned()));
    assert_eq!(line(&mut desk), ":sp steam 40");
    assert!(desk.commands().is_empty());
}

#[test]
fn no_text_can_carry_an_escape_sequence_to_the_screen() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.keys(":note ");
    desk.event(Event::Paste("\x1b]0;title\x07\u{9b}2J\u{202e}x".to_owned()));
    desk.keys("\n6");
    // Past the engine's own cleaning, as from a host of another release.
    std::sync::Arc::make_mut(&mut desk.console.client.state)
        .status
        .cannot_record = Some("\x1b[2J\u{202e}".to_owned());
    let screen = desk.screen();
    assert_shows(&screen, "]0;title");
    assert_shows(&screen, "CANNOT RECORD");
    assert!(!screen.chars().any(|character| character.is_control() && character != '\n' || character == '\u{202e}'));
}

#[test]
fn the_environment_decides_glyphs_and_colours() {
    for (variables, ascii, colours) in [
        ("LANG=en_GB.UTF-8 TERM=xterm-256color", false, Colours::Many),
        ("LANG=de_DE.utf8 TERM=xterm", false, Colours::Dark),
        (
            "LANG=C.UTF-8 LC_ALL=C TERM=xterm COLORFGBG=0;15",
            true,
            Colours::Light,
        ),
        ("LANG=C.UTF-8 TERM=linux", true, Colours::Dark),
        (
            "LANG=C.UTF-8 TERM=xterm-256color NO_COLOR=1",
            false,
            Colours::None,
        ),
        ("TERM=xterm-256color NO_COLOR=", true, Colours::Many),
    ] {
        let find = |name: &str| {
            variables
                .split(' ')
                .find_map(|pair| pair.strip_prefix(&format!("{name}=")))
                .map(str::to_owned)
        };
        assert_eq!(
            Theme::detect(false, find),
            Theme { ascii, colours },
            "{variables}"
        );
    }
}

//! Every screen, as a snapshot and at awkward sizes.
//!
//! After a change to a twin or a screen: `INSTA_UPDATE=always cargo test --test console`, then
//! read the difference.

use crossterm::event::{Event, KeyCode};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;
use stoker::catalog;
use stoker::host::Role;
use stoker::ui::theme::{Colours, Theme};

use crate::desk::{Desk, THEME, text};
use crate::{assert_lacks, assert_shows};

const SCREENS: [&str; 8] = [
    "Overview", "Plant", "Loop", "Trends", "Alarms", "Journal", "Compare", "Map",
];

/// Five minutes under legacy, and five under the twin's last scheme.
fn switched(name: &str) -> Desk {
    let mut desk = Desk::twin(name);
    desk.run_for(300.0);
    let scheme = desk
        .console
        .client
        .twin
        .schemes
        .last()
        .unwrap()
        .name
        .clone();
    desk.command(&format!("scheme {scheme}"));
    desk.run_for(300.0);
    desk
}

fn album(desk: &mut Desk) -> String {
    desk.glance();
    let mut names = desk.console.screens();
    names.retain(|name| SCREENS.contains(&name.as_str()));
    let mut pages = Vec::new();
    for name in names {
        desk.show(&name);
        pages.push(desk.screen());
    }
    desk.keys("1c");
    pages.push(desk.screen());
    desk.keys("n");
    pages.join("\n")
}

fn check(name: &str) {
    let mut desk = switched(name);
    insta::assert_snapshot!(format!("{name}-80x24"), album(&mut desk));
    desk.size = (160, 48);
    desk.keys("1");
    insta::assert_snapshot!(format!("{name}-160x48"), desk.screen());
}

#[test]
fn district_heating() {
    check("district-heating");
}

#[test]
fn fluidized_bed() {
    check("fluidized-bed");
}

#[test]
fn biomass() {
    check("biomass");
}

#[test]
fn grate_bed() {
    check("grate-bed");
}

#[test]
fn grate_steam() {
    check("grate-steam");
}

#[test]
fn a_twin_without_a_drawing_gets_a_generic_one() {
    let mut desk = Desk::twin(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/grates/tank.yaml"
    ));
    desk.keys("2");
    insta::assert_snapshot!("generic-diagram", desk.screen());
}

#[test]
fn the_wide_screens() {
    let mut desk = switched("fluidized-bed");
    desk.size = (160, 48);
    insta::assert_snapshot!("control-room", album(&mut desk));
}

#[test]
fn help_menus_and_the_diagnostics_layout() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.run_for(60.0);
    desk.reseat(Role::Instructor, Some("diagnostics"), THEME);
    let pages = ["1", "m", "\x1bs", "\x1b:", "\x1b?", " ", " "].map(|keys| {
        desk.keys(keys);
        desk.screen()
    });
    insta::assert_snapshot!("dialogs", pages.join("\n"));
}

#[test]
fn the_picker_offers_twins_with_their_scenarios_and_drills() {
    let mut picker = stoker::cli::pick::picker().unwrap();
    let mut press = |keys: &[KeyCode]| {
        keys.iter()
            .find_map(|key| picker.handle(&Event::Key((*key).into())).break_value())
            .unwrap()
    };
    let chosen = press(&[KeyCode::Down, KeyCode::Right, KeyCode::Enter]);
    assert_eq!(
        chosen.unwrap()[..3],
        ["run", catalog::names()[1], "--scenario"]
    );
    assert_eq!(
        press(&[KeyCode::Tab, KeyCode::Enter]).unwrap(),
        ["drill", "tour"]
    );
    assert_eq!(press(&[KeyCode::Esc]), None);
    for size in 0..30 {
        let mut buffer = Buffer::empty(Rect::new(0, 0, size * 3, size));
        picker.draw(&mut buffer, THEME);
        assert!(size < 16 || text(&buffer).contains("stoker drill tour"));
    }
}

#[test]
fn ascii_without_colour() {
    let mut desk = switched("district-heating");
    desk.reseat(
        Role::Instructor,
        None,
        Theme {
            ascii: true,
            colours: Colours::None,
        },
    );
    let pages = album(&mut desk);
    assert!(pages.is_ascii());
    assert_lacks(
        &pages
            .replace("? help", "")
            .replace("? Help", "")
            .replace("legacy?", ""),
        "?",
    );
    insta::assert_snapshot!("ascii", pages);
    assert!(
        desk.buffer()
            .content
            .iter()
            .all(|cell| cell.fg == Color::Reset && cell.bg == Color::Reset)
    );
}

#[test]
fn every_twin_has_a_diagram_and_no_alarm_colour_while_all_is_well() {
    for name in catalog::names() {
        let mut desk = Desk::twin(name);
        desk.keys("2");
        let plant = desk.buffer();
        assert_shows(&text(&plant), "v table");
        assert!(
            plant.content.iter().all(|cell| cell.bg == Color::Reset),
            "{name}"
        );
    }
}

#[test]
fn any_keys_at_any_size_leave_the_mode_in_view() {
    let keys: Vec<char> = "1234567890\t\t\n\n\x1b\x1b\x1b←→↑↓←→↑↓smotcldaArnyvx[]:?5."
        .chars()
        .collect();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let mut desk = Desk::twin("fluidized-bed");
    desk.command("fault o2 fail");
    desk.run_for(30.0);
    for _ in 0..400 {
        desk.size = [
            (1 + below(70) as u16, 1 + below(20) as u16),
            (60 + below(110) as u16, 16 + below(35) as u16),
        ][below(3).min(1)];
        desk.keys(&keys[below(keys.len())].to_string());
        let screen = text(&desk.glance());
        if desk.size.0 >= 30 && desk.size.1 >= 3 {
            assert_shows(&screen, " SIM ".trim());
        }
    }
}

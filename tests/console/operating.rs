//! Running a plant by key and by mouse.

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use stoker::engine::Mode;
use stoker::host::{Role, replay};
use stoker::ui::Flow;

use crate::desk::{Desk, THEME};
use crate::{assert_lacks, assert_shows};

fn click_on(desk: &mut Desk, text: &str) {
    let screen = desk.screen();
    let found = screen
        .lines()
        .zip(0..)
        .find_map(|(line, row)| Some((line[..line.find(text)?].chars().count() as u16, row)));
    let (column, row) = found.unwrap_or_else(|| panic!("no `{text}` on\n{screen}"));
    let kind = MouseEventKind::Down(MouseButton::Left);
    desk.event(Event::Mouse(MouseEvent {
        kind,
        column,
        row,
        modifiers: KeyModifiers::NONE,
    }));
}

#[test]
fn a_scheme_changes_only_after_its_look_ahead_is_confirmed() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.run_for(60.0);
    desk.keys("c");
    let screen = desk.screen();
    for wanted in ["Look-ahead", "as now", "peak dev.", "Switch to decoupling?"] {
        assert_shows(&screen, wanted);
    }
    desk.keys("nc↑y");
    assert!(desk.commands().is_empty());
    desk.keys("cy");
    assert_eq!(desk.frame().scheme, "decoupling");
    desk.run_for(70.0);
    assert_shows(&desk.screen(), "◆decoupling");
    desk.keys("→coy");
    assert_eq!(desk.commands().last().unwrap(), "scheme legacy o2");
    assert_eq!(desk.frame().scheme, "mixed");
}

#[test]
fn a_setpoint_beyond_a_limit_is_foreseen_and_one_out_of_range_is_not_sent() {
    let mut desk = Desk::twin("district-heating");
    desk.keys("s200\n");
    assert_shows(&desk.screen(), "115 to 135");
    desk.keys("\x1bs129\n");
    let screen = desk.screen();
    assert_shows(&screen, "TIC-101 above 127 °C in");
    assert_shows(&screen, "TIC-101 setpoint 126.00 → 129.00 °C?");
    assert!(desk.commands().is_empty());
    desk.keys("\n");
    assert_eq!(desk.frame().loops[0].target, 129.0);
}

#[test]
fn a_loop_that_is_outside_its_limits_already_is_not_reported_as_safe() {
    let mut desk = Desk::twin("district-heating");
    desk.command("sp furnace_inlet 129");
    desk.run_for(300.0);
    desk.keys("l");
    assert_shows(&desk.screen(), "TIC-101 stays outside for 10 min");
}

#[test]
fn an_output_can_be_set_only_in_manual() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.keys("o");
    assert_shows(&desk.screen(), "choose MAN first");
    desk.keys("mmo3↑\n");
    assert_eq!(
        (
            desk.frame().loops[0].mode,
            desk.frame().actuators[0].command
        ),
        (Mode::Man, 3.1)
    );
    let screen = desk.screen();
    assert_shows(&screen, " MAN ");
    assert_shows(&screen, "operator");
    desk.keys("ma→mc");
    assert_eq!(
        [0, 1].map(|index| desk.frame().loops[index].mode),
        [Mode::Auto, Mode::Cas]
    );
}

#[test]
fn tuning_disturbances_speed_and_pause_have_keys() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.keys("3↓t200\n1d15 over 1m\n-pp");
    assert_eq!(
        desk.commands(),
        [
            "tune steam ti=200",
            "disturb extra_fuel 5 over 1m",
            "speed 500",
            "pause",
            "resume"
        ]
    );
}

#[test]
fn an_alarm_is_shown_explained_acknowledged_and_shelved() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.command("fault recirculation_temperature fail");
    desk.run_for(5.0);
    assert_shows(&desk.screen(), "▲ 1 unacked");
    desk.keys("5");
    assert_shows(&desk.screen(), "Cause   The instrument has failed");
    desk.keys("a");
    assert_shows(&desk.screen(), "△ 1 active");
    desk.keys("xbeing replaced\n");
    let screen = desk.screen();
    assert_shows(&screen, "until 00:30:06: being replaced");
    assert_lacks(&screen, "1 active");
    assert_shows(&screen, "no alarms, 1 shelved");
    desk.keys("x");
    assert_eq!(
        desk.commands().last().unwrap(),
        "unshelve recirculation_temperature_bad"
    );
}

#[test]
fn the_pending_region_and_its_timer_show_under_legacy() {
    let mut desk = Desk::scenario("district-heating", Some("warm-step"));
    while desk.frame().region.pending.is_none() {
        assert!(desk.frame().time_s < 3000.0, "no switch became pending");
        desk.run_for(60.0);
    }
    let screen = desk.screen();
    assert_shows(&screen, "[γ]");
    assert_shows(&screen, "→ δ ");
    assert_shows(&screen, "/150 s");
}

#[test]
fn the_mouse_selects_screens_loops_and_signals() {
    let mut desk = Desk::twin("fluidized-bed");
    click_on(&mut desk, "TIC-203");
    assert_shows(&desk.screen(), "┌TIC-203 Bed temperature");
    click_on(&mut desk, "Plant");
    click_on(&mut desk, "Burner");
    desk.keys("mm");
    assert_eq!(desk.commands(), ["mode support_burner man"]);
}

#[test]
fn every_value_on_a_diagram_can_be_reached_by_arrow_keys() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.keys("2");
    let mut seen = std::collections::BTreeSet::new();
    let mut waiting = vec![String::new()];
    while let Some(way) = waiting.pop() {
        desk.keys("1");
        click_on(&mut desk, "FIC-201");
        desk.keys("2");
        desk.glance();
        desk.keys(&way);
        if seen.insert(desk.screen().lines().nth(20).unwrap().to_owned()) {
            waiting.splice(0..0, "←→↑↓".chars().map(|arrow| format!("{way}{arrow}")));
        }
    }
    assert_eq!(
        seen.len(),
        include_str!("../../layouts/flowsheets/fluidized-bed.yaml")
            .matches("signal:")
            .count()
    );
}

#[test]
fn trends_pan_hold_and_take_other_pens() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.run_for(400.0);
    desk.keys("4[[");
    desk.glance();
    desk.key(KeyCode::Home);
    let screen = desk.screen();
    assert_shows(&screen, "HELD");
    assert_shows(&screen, "00:00:30");
    desk.key(KeyCode::End);
    assert_lacks(&desk.screen(), "HELD");
    desk.keys("\nx↓↓↓↓↓ \n");
    let screen = desk.screen();
    assert_shows(&screen, "TI-206");
    assert_lacks(&screen, "FIC-201");
}

#[test]
fn each_pane_in_turn_can_have_the_whole_screen_and_its_keys() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.keys("3");
    let whole = desk.screen();
    desk.keys("z");
    let screen = desk.screen();
    assert_shows(&screen, "integral time");
    assert_lacks(&screen, "Under legacy");
    desk.keys("↓t200\nzz");
    assert_eq!(desk.commands(), ["tune steam ti=200"]);
    let screen = desk.screen();
    assert_shows(&screen, "Under legacy");
    assert_lacks(&screen, "Tuning");
    for way_back in ["z", "z\x1b"] {
        desk.keys(way_back);
        assert_eq!(desk.screen().lines().nth(2), whole.lines().nth(2));
    }
}

#[test]
fn a_viewer_can_look_ahead_but_is_offered_no_action() {
    let mut desk = Desk::twin("fluidized-bed");
    let _owner = desk.host.as_ref().unwrap().console(Role::Operator).unwrap();
    desk.reseat(Role::Viewer, None, THEME);
    assert_lacks(&desk.screen(), "m mode");
    desk.keys("m");
    assert_shows(&desk.screen(), "may only view");
    desk.keys("l");
    assert_shows(&desk.screen(), "── decoupling");
}

#[test]
fn stopping_and_quitting_ask_first() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.command("stop");
    assert_shows(&desk.screen(), "Stop the run for everyone?");
    desk.keys("nqn");
    assert!(desk.commands().is_empty() && desk.flow == Flow::Stay);
    desk.keys("qq");
    assert_eq!(desk.flow, Flow::Leave(None));
}

#[test]
fn a_replay_seeks_by_event_and_by_time() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.run_for(120.0);
    desk.command("sp steam 40");
    desk.run_for(180.0);
    let closing = desk.host.take().unwrap().stop("done");
    desk.seat(replay::open(&closing.folder).unwrap(), None, THEME);
    desk.command("pause");
    desk.key(KeyCode::Home);
    desk.keys(">");
    desk.wait_until(|desk| desk.frame().time_s > 100.0);
    assert!((120.0..=121.0).contains(&desk.frame().time_s));
    desk.keys("g4m\n");
    desk.wait_until(|desk| desk.frame().time_s > 200.0);
    let screen = desk.screen();
    for wanted in ["REPLAY", "00:04:00", "SP 40.0", "< > event"] {
        assert_shows(&screen, wanted);
    }
    desk.keys("s");
    assert_shows(&desk.screen(), "cannot be changed");
}

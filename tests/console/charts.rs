//! The chart and its scales.

use proptest::prelude::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use stoker::ui::chart::{Chart, GUTTER, Lane, Pen, Point, Scale};

use crate::assert_shows;
use crate::desk::{Desk, THEME, text};

fn is_ink(character: char) -> bool {
    ('\u{2801}'..='\u{28ff}').contains(&character)
}

fn drawn(points: Vec<Point>, width: u16, height: u16) -> String {
    let lane = Lane {
        pens: vec![Pen {
            points,
            label: "pen".to_owned(),
            ..Pen::default()
        }],
        least_span: 1.0,
        ..Lane::default()
    };
    let chart = Chart {
        from_s: 0.0,
        to_s: 100.0,
        lanes: vec![lane],
        cursor_s: Some(200.0),
        ..Chart::default()
    };
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    chart.draw(&mut buffer, Rect::new(0, 0, width, height), THEME);
    text(&buffer)
}

fn inked_columns(screen: &str) -> Vec<usize> {
    let mut columns: Vec<usize> = screen
        .lines()
        .flat_map(|line| line.chars().enumerate())
        .filter(|(_, c)| is_ink(*c))
        .map(|(x, _)| x)
        .collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

#[test]
fn missing_values_leave_a_gap_and_sparse_ones_are_joined() {
    let value = |second: u32| {
        if (40..60).contains(&second) {
            f64::NAN
        } else {
            5.0
        }
    };
    let broken = drawn(
        (0..100)
            .map(|second| Point::at(second.into(), value(second)))
            .collect(),
        50 + GUTTER,
        8,
    );
    let expected: Vec<usize> = (0..20)
        .chain(30..50)
        .map(|column| column + usize::from(GUTTER))
        .collect();
    assert_eq!(inked_columns(&broken), expected);
    assert_eq!(
        inked_columns(&drawn(
            vec![Point::at(0.0, 1.0), Point::at(100.0, 9.0)],
            50 + GUTTER,
            8
        ))
        .len(),
        50
    );
}

#[test]
fn a_spike_of_one_scan_is_still_there_when_zoomed_out_to_a_day() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.run_for(100.0);
    desk.command("mode all man");
    desk.command("op secondary_air 26");
    desk.run_for(1.0);
    desk.command("op secondary_air 12");
    desk.run_for(100.0);
    desk.keys("→]]]]]]]]]");
    let screen = desk.screen();
    assert_shows(&screen, "24 h");
    let top_of_output = screen
        .lines()
        .find_map(|line| line.split_once("26┤"))
        .unwrap_or_else(|| panic!("{screen}"))
        .1;
    // The limit's dashes are one dot high; the spike is a stroke that comes up to them.
    let is_stroke = |character| is_ink(character) && !"⠉⠒⠤⣀".contains(character);
    assert!(top_of_output.chars().any(is_stroke), "{screen}");
}

/// One lane from 0 to 10, with a level pen at each of `levels`.
fn level_lines(levels: &[f64], limits: &[f64]) -> String {
    let pen = |level: &f64| Pen {
        points: vec![Point::at(0.0, *level), Point::at(50.0, *level)],
        ..Pen::default()
    };
    let lane = Lane {
        pens: levels.iter().map(pen).collect(),
        limits: limits.to_vec(),
        holds: vec![0.0, 10.0],
        ..Lane::default()
    };
    let chart = Chart {
        to_s: 100.0,
        lanes: vec![lane],
        ..Chart::default()
    };
    let mut buffer = Buffer::empty(Rect::new(0, 0, 40, 8));
    chart.draw(&mut buffer, Rect::new(0, 0, 40, 8), THEME);
    text(&buffer)
}

#[test]
fn a_pen_just_under_a_limit_is_drawn_under_it() {
    let screen = level_lines(&[7.2], &[8.8]);
    let row = screen.lines().find(|line| line.contains("8.8┤")).unwrap();
    assert_shows(row, "⣀⣀⣀⣀");
    assert_shows(row, "⠉⠉ ⠉⠉");
}

#[test]
fn two_pens_in_one_row_are_both_drawn() {
    assert_shows(&level_lines(&[7.2, 8.8], &[]), "⣉⣉⣉⣉");
}

#[test]
fn a_failed_sensor_is_a_gap_and_its_value_is_not_shown() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.run_for(200.0);
    desk.command("fault steam fail");
    desk.run_for(200.0);
    let screen = desk.screen();
    assert_shows(&screen, "BAD");
    assert_shows(&screen, "Steam -- t/h");
    desk.command("clear steam");
    desk.run_for(100.0);
    desk.keys("4←");
    crate::assert_lacks(&desk.screen(), "Steam -- t/h");
    desk.keys(&"←".repeat(20));
    assert_shows(&desk.screen(), "Steam -- t/h");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_scale_holds_its_values(low in -1e4..1e4f64, digits in -3.0..4.0f64, rows in 2u16..50) {
        let high = low + 10f64.powf(digits);
        let scale = Scale::holding(low, high, rows);
        prop_assert!(scale.row(low).is_some() && scale.row(high).is_some());
        prop_assert!(rows < 8 || scale.step * f64::from(rows) < 2.2 * (high - low));
    }

    #[test]
    fn any_values_fit_any_area(values in prop::collection::vec(any::<(f64, f64)>(), 0..20), width in 1u16..90, height in 1u16..20) {
        let points = values.iter().zip(0..).map(|((low, high), index)| Point { time_s: f64::from(index * 7 - 10), low: *low, high: *high });
        let screen = drawn(points.chain([Point::at(50.0, f64::INFINITY)]).collect(), width, height);
        prop_assert!(inked_columns(&screen).iter().all(|column| *column >= usize::from(GUTTER)));
    }
}

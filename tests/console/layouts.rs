//! Layout files, good and bad.

use stoker::host::Role;
use stoker::ui::layout::{self, Layout};
use tempfile::tempdir;

use crate::desk::{Desk, THEME};
use crate::support::{all_twins, stoker, twin};
use crate::{assert_lacks, assert_shows};

const SAMPLE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/console/files/format-1.yaml"
);

fn complaint(text: &str) -> String {
    let folder = tempdir().unwrap();
    let path = folder.path().join("mine.yaml");
    std::fs::write(&path, text).unwrap();
    let outcome =
        Layout::load(path.to_str()).and_then(|layout| Ok(layout.check(&twin("fluidized-bed"))?));
    format!("{:#}", outcome.expect_err(text))
}

#[test]
fn every_built_in_layout_suits_every_twin() {
    assert_eq!(layout::names(), ["control-room", "diagnostics", "standard"]);
    let twins = all_twins();
    for name in layout::names() {
        let layout = Layout::load(Some(name)).unwrap();
        twins.iter().for_each(|twin| layout.check(twin).unwrap());
    }
}

#[test]
fn a_stored_layout_of_format_1_opens_with_its_own_screen_and_drawing() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.reseat(Role::Instructor, Some(SAMPLE), THEME);
    let screen = desk.screen();
    for wanted in [
        "1 Firing",
        "TIC-204",
        "My furnace",
        "(M) Waste",
        "Flue gas O2",
    ] {
        assert_shows(&screen, wanted);
    }
    assert_lacks(&screen, "Overview");
}

#[test]
fn a_layout_without_a_screen_for_this_run_keeps_the_standard_ones_and_its_strips() {
    let mut desk = Desk::twin("fluidized-bed");
    let path = desk.folder.path().join("mine.yaml");
    let text = "format: 1
screens: [{name: Mine, modes: [drill], rows: [{widget: trend}]}]
strips: [{widget: interlocks}]";
    std::fs::write(&path, text).unwrap();
    desk.reseat(Role::Instructor, path.to_str(), THEME);
    let screen = desk.screen();
    assert_shows(&screen, "1 Overview");
    assert_shows(&screen, "XS-250 Waste feed stop  armed");
    assert_lacks(&screen, "Mine");
}

#[test]
fn the_examples_in_the_manual_load() {
    let page = include_str!("../../docs/layouts.md");
    let examples: Vec<&str> = page
        .split("```yaml\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect();
    assert!(examples.len() >= 2);
    for example in examples {
        let folder = tempdir().unwrap();
        let path = folder.path().join("example.yaml");
        std::fs::write(&path, example).unwrap();
        Layout::load(path.to_str())
            .unwrap()
            .check(&twin("fluidized-bed"))
            .unwrap();
    }
}

#[test]
fn a_wide_layout_gives_way_on_a_small_terminal() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.reseat(Role::Instructor, Some("control-room"), THEME);
    assert_lacks(&desk.screen(), "Boiler");
    desk.size = (160, 48);
    assert_shows(&desk.screen(), "Boiler");
}

#[test]
fn each_fault_is_named_with_its_line_and_key() {
    let pane =
        |pane: &str| format!("format: 1\nscreens:\n  - name: One\n    rows:\n      - {pane}\n");
    let sheet = |part: &str| format!("format: 1\nflowsheet:\n  size: [20, 10]\n  {part}\n");
    let deep = format!(
        "{}{{widget: trend}}{}",
        "{rows: [".repeat(7),
        "]}".repeat(7)
    );
    for (text, wanted) in [
        (
            pane("widget: trned"),
            "mine.yaml:5: screens.0.rows.0.widget: unknown widget `trned`; did you mean `trend`?",
        ),
        (
            pane("{widget: trend, szie: 3}"),
            "mine.yaml:5: screens.0.rows.0.szie",
        ),
        (
            pane("{widget: trend, size: 0}"),
            "size: 0 is outside its range, 1 to 1000",
        ),
        (pane("{widget: trend, size: 3, share: 1}"), "not both"),
        (
            pane("{size: 3}"),
            "give one of `widget`, `rows` and `columns`",
        ),
        (
            pane("{widget: trend, signals: [staem]}"),
            "mine.yaml:5: screens.0.rows.0.signals: unknown signal `staem`; did you mean `steam`?",
        ),
        (pane("{widget: trend, modes: [shadwo]}"), "`shadow`"),
        (
            pane("{widget: journal, signals: [o2]}"),
            "mine.yaml:5: screens.0.rows.0.signals: `journal` takes no signals",
        ),
        (
            pane("{widget: faceplates, signals: [sludge]}"),
            "`sludge` belongs to no loop",
        ),
        (
            pane("{widget: faceplate, signals: [steam, o2]}"),
            "shows one loop",
        ),
        (
            sheet("models: [fluidised-bed]"),
            "mine.yaml:4: flowsheet.models: unknown model",
        ),
        (pane(&deep), "deeper than the limit of 6"),
        (
            pane("widget: trend") + "  - {name: One, rows: [{widget: trend}]}",
            "mine.yaml:6: screens.1.name: there is already a screen `One`",
        ),
        (
            pane("{widget: trend, modes: [drill]}")
                .replace("    rows:", "    colour: red\n    rows:"),
            "mine.yaml:4: screens.0.colour",
        ),
        (
            "format: 2\nnovelty: 1\n".to_owned(),
            "mine.yaml:1: format: this release reads layouts of format 1",
        ),
        ("format: 1\n".to_owned(), "needs screens or a flowsheet"),
        (
            sheet("labels: [{at: [20, 3], text: x}]"),
            "mine.yaml:4: flowsheet.labels.0: [20, 3] is outside the drawing",
        ),
        (
            sheet("pipes: [{path: [[0, 0], [3, 3]]}]"),
            "flowsheet.pipes.0.path: needs two corners",
        ),
        (
            sheet("vessels: [{from: [5, 5], to: [2, 7]}]"),
            "must be right of and below",
        ),
        (
            sheet("values: [{at: [1, 1], signal: o3}]"),
            "flowsheet.values.0.signal: unknown signal `o3`",
        ),
    ] {
        assert_shows(&complaint(&text), wanted);
    }
}

#[test]
fn the_command_line_refuses_a_wrong_layout_before_anything_starts() {
    for (layout, wanted) in [
        ("diagnostic", "did you mean `diagnostics`?"),
        ("no/such.yaml", "cannot read no/such.yaml"),
    ] {
        let finished = stoker(&["run", "fluidized-bed", "--layout", layout], b"");
        assert_eq!(finished.status, 2);
        assert_shows(&finished.err, wanted);
    }
}

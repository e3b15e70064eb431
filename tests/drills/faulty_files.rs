//! A faulty drill file is refused before it starts, with its line and the reason.

use super::{example, example_with, read};

/// The error names the line on which the change begins.
#[track_caller]
fn assert_refused(old: &str, new: &str, reason: &str) {
    let error = read(&example_with(old, new))
        .err()
        .unwrap_or_else(|| panic!("`{new}` was accepted"));
    let line = example()[..example().find(old).unwrap()]
        .matches('\n')
        .count()
        + 1;
    assert!(
        error.reason.contains(reason) && error.line == line,
        "`{new}` on line {line}: {error}"
    );
}

#[test]
fn settings() {
    assert_refused("format: 1", "format: 2", "format 1, not 2");
    assert_refused("twin: biomass", "twin: biomas", "did you mean `biomass`");
    assert_refused(
        "difficulty: easy",
        "difficulty: brutal",
        "easy, medium, hard",
    );
    assert_refused("length: 12m", "length: soon", "is not a time");
    assert_refused("length: 12m", "length: 0", "a drill lasts 1s to");
    assert_refused("length: 12m", "length: 30d", "a drill lasts 1s to");
    assert_refused("length: 12m", "length: -5", "below 0");
    assert_refused("speed: 2", "speed: 0", "0.1");
    assert_refused("speed: 2", "sped: 2", "did you mean `speed`");
    assert_refused("speed: 2", "scheme: mpc", "unknown scheme");
    assert_refused("speed: 2", "start: {o2: 40}", "12");
    assert_refused(
        "speed: 2",
        "guided: true",
        "needs an objective with a `guide`",
    );
    assert_refused("pass_mark: 70", "pass_mark: 170", "100");
    assert_refused(
        "title: The gas runs hot",
        &format!("title: {}", "x".repeat(81)),
        "80 characters",
    );
    assert_refused(
        "lesson: Without",
        &format!("lesson: {}", "x".repeat(4001)),
        "4000 characters",
    );
    assert_refused(
        "plots: [gas_temperature.true, o2]",
        &format!("plots: [{}]", "o2, ".repeat(65)),
        "64 items",
    );
    assert_refused(
        "plots: [gas_temperature.true",
        "plots: [gas.true",
        "did you mean `gas_temperature`",
    );
    assert_refused("  thermocouple:", "  bad thermocouple:", "one word");
}

#[test]
fn events() {
    assert_refused("fan-trip 90..100", "fan-tirp", "did you mean `fan-trip`");
    assert_refused("90..100", "90..120", "120");
    assert_refused("90..100", "100..90", "lower end must come first");
    assert_refused("90..100", "90..lots", "is not a range");
    assert_refused("1m..2m fault", "1m..20m fault", "after the drill's end");
    assert_refused("90..100", "90 after 11m", "after the drill's end");
    assert_refused("1m..2m fault", "1..2m fault", "both ends a unit");
    assert_refused("fan-trip 90..100", "stuck over 1m", "cannot ramp in");
    assert_refused("1m..2m fault", "fault", "TIME COMMAND");
    assert_refused("5m clear recirculation", "5m back 1m", "cannot be an event");
    assert_refused("cause: fan", "cause: pump", "unknown cause");
}

#[test]
fn objectives() {
    assert_refused("kind: keep", "kind: hold", "unknown choice");
    assert_refused("true < 1100", "true = 1100", "not a comparison");
    assert_refused(
        "full: 2m, zero: 5m",
        "full: 5m, zero: 2m",
        "must be more than `full`",
    );
    assert_refused(", full: 2m, zero: 5m", "", "missing key `full`");
    assert_refused("full: 2m,", "from: 1h, full: 2m,", "before the drill's end");
    assert_refused(
        "kind: diagnose",
        "kind: diagnose, that: o2 > 1",
        "no use for it",
    );
    assert_refused(
        "kind: diagnose",
        "kind: command, like: akc",
        "did you mean `ack`",
    );
    assert_refused(
        "kind: diagnose",
        "kind: command, like: ack, guide: Press a.",
        "guided: true",
    );
    assert_refused(
        "kind: acknowledge",
        "kind: lost, total: heat",
        "did you mean `heat_",
    );
    assert_refused("points: 60", "points: 0", "0.1");
}

#[test]
fn a_solution_has_only_a_trainees_eyes_and_hands() {
    assert_refused(
        "told: runs again",
        "told: is mended",
        "no note of this drill",
    );
    assert_refused(
        "alarm: gas_high",
        "when: gas_temperature.true > 1100",
        "a trainee cannot see",
    );
    assert_refused(
        "alarm: gas_high",
        "when: moisture > 40",
        "a trainee cannot see",
    );
    assert_refused(
        "alarm: gas_high",
        "alarm: gas_hihg",
        "did you mean `gas_high`",
    );
    for cheat in [
        "clear all",
        "disturb moisture 30",
        "back 1m",
        "retry",
        "hint",
    ] {
        assert_refused("sp o2 10.5", cheat, "only a trainee's means");
    }
    assert_refused("diagnose fan]", "diagnose fun]", "did you mean `fan`");
    assert_refused("sp o2 10.5", "op o2 by 1", "unknown actuator");
}

#[test]
fn the_manual_shows_a_real_refusal() {
    let error = read(&example_with("fan-trip", "fan-tirp")).err().unwrap();
    assert!(
        include_str!("../../docs/drill-files.md").contains(&format!("stoker: {error}")),
        "{error}"
    );
}

#[test]
fn no_file_cut_short_panics() {
    let ends = example().match_indices('\n').map(|(end, _)| end);
    let accepted = ends.filter(|end| read(&example()[..*end]).is_ok()).count();
    // Only cuts inside the solution, the last key, can leave a whole drill.
    assert!((1..=4).contains(&accepted), "{accepted}");
}

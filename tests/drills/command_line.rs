//! `stoker drill` without a screen.

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use super::{example, example_with};

struct Place(TempDir);

impl Place {
    fn new() -> Self {
        let place = Self(tempfile::tempdir().unwrap());
        place.write("mine.yaml", example());
        place
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// The exit status, standard output and standard error.
    fn drill(&self, arguments: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stoker"));
        command
            .arg("drill")
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        let output = command
            .env("STOKER_LOGS", self.0.path().join("logs"))
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (
            output.status.code().unwrap(),
            text(output.stdout),
            text(output.stderr),
        )
    }

    fn script(&self, script: &str) -> (i32, Value, String) {
        self.write("script", script);
        let (status, out, err) = self.drill("mine.yaml --script script --json");
        (status, serde_json::from_str(&out).unwrap_or_default(), err)
    }
}

#[test]
fn the_list_shows_difficulty_length_and_the_best_result() {
    let place = Place::new();
    let names: Vec<String> = serde_json::from_str(&place.drill("--json").1).unwrap();
    assert!(names.len() >= 15 && names[0] == "tour");
    let row = || {
        place
            .drill("")
            .1
            .lines()
            .find(|line| line.starts_with("feed-stop"))
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(place.drill("feed-stop --solution").0, 0);
    assert_eq!(
        row(),
        "feed-stop fluidized-bed easy 7 min -",
        "the solution's score is nobody's"
    );
    place.write("script", "6m reset waste_stop\n");
    let result: Value =
        serde_json::from_str(&place.drill("feed-stop --script script --json").1).unwrap();
    assert!(
        row().ends_with(&format!("{} passed, script", result["score"])),
        "{}",
        row()
    );
}

#[test]
fn the_solution_passes_repeats_and_saves_its_debrief() {
    let place = Place::new();
    let (status, out, _) = place.drill("mine.yaml --solution --json --seed 3");
    let result: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(
        (status, &result["passed"], &result["seed"]),
        (0, &true.into(), &3.into())
    );
    assert!(
        fs::read_to_string(result["debrief"].as_str().unwrap())
            .unwrap()
            .contains("<svg")
    );
    assert_eq!(place.drill("mine.yaml --solution --json --seed 3").1, out);
    assert!(
        place
            .drill("mine.yaml --solution --debrief page.html")
            .1
            .contains("passed")
    );
    assert!(place.0.path().join("page.html").exists());
    assert_eq!(
        place
            .drill("mine.yaml --solution --debrief no/such/page.html")
            .0,
        2
    );
}

#[test]
fn a_script_is_a_trainee() {
    let place = Place::new();
    let (status, idle, _) = place.script("");
    assert_eq!(
        (status, &idle["passed"], &idle["score"]),
        (1, &false.into(), &idle["no_action_score"])
    );
    let (status, good, _) = place.script("3m ack all\n2m30s sp o2 10.5\n2m40s diagnose fan\n");
    assert_eq!((status, &good["passed"]), (0, &true.into()));
    let named = good["timeline"]
        .as_array()
        .unwrap()
        .iter()
        .find(|moment| moment["text"] == "named the cause: fan");
    assert_eq!(named.unwrap()["time_s"], 160.0);
    let (status, cheat, err) = place.script("2m clear all\n");
    assert!(
        status == 1
            && cheat["score"] == idle["score"]
            && err.contains("script:1: `clear all` refused"),
        "{err}"
    );
    assert_eq!(
        place.script("30s quit\n").1["score"],
        idle["score"],
        "leaving early does not dodge the upset"
    );
    assert_eq!(place.script("5m retry\n6m pause\n").1["help"]["retries"], 1);
}

#[test]
fn bad_input_exits_with_2_and_says_where() {
    let place = Place::new();
    let (status, result, err) = place.script("1m ack all\n2m diagnose fna\n");
    assert!(
        status == 2 && result.is_null() && err.contains("script:2: unknown cause"),
        "{err}"
    );
    place.write("bad.yaml", &example_with("speed: 2", "sped: 2"));
    for (arguments, words) in [
        ("bad.yaml --solution", "bad.yaml:6: "),
        ("tuor --solution", "did you mean `tour`"),
        ("--solution", "<NAME>"),
        ("tour --solution --script x", "cannot be used with"),
        ("tour", "--script FILE"),
    ] {
        let (status, out, err) = place.drill(arguments);
        assert!(
            status == 2 && out.is_empty() && err.contains(words),
            "{arguments}: {err}"
        );
    }
    assert!(!place.0.path().join("logs").exists());
}

#[test]
fn an_author_copies_a_drill_and_checks_it() {
    let place = Place::new();
    place.write("copy.yaml", &place.drill("lost-fan --yaml").1);
    assert_eq!(place.drill("copy.yaml --check 2").0, 0);
    place.write("lax.yaml", &example_with("fan-trip 90..100", "fan-trip 1"));
    let (status, out, _) = place.drill("lax.yaml --check 2");
    assert!(status == 1 && out.contains("WRONG"));
    place.write("auto.yaml", &example_with("sp o2 10.5", "op fuel 10"));
    let (_, _, err) = place.drill("auto.yaml --check 2");
    assert!(
        err.contains("`op fuel 10` was refused: fuel is not in manual"),
        "{err}"
    );
    let briefing = place.drill("mine.yaml --json").1;
    assert!(briefing.contains("Keep the gas") && !briefing.contains("fan-trip"));
}

#[test]
fn a_twins_path_is_taken_from_the_drills_folder() {
    let place = Place::new();
    fs::create_dir(place.0.path().join("class")).unwrap();
    place.write("class/ours.yaml", "extends: biomass\nname: ours\n");
    place.write(
        "class/hot.yaml",
        &example_with("twin: biomass", "twin: ours.yaml"),
    );
    assert_eq!(place.drill("class/hot.yaml --solution").0, 0);
}

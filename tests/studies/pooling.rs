//! Records from several machines, joined.

use crate::{output, refusal, squeezed};

const STUDY: &str = "compare fluidized-bed --duration 10m";
const STORED: &str = include_str!("format-1.jsonl");

fn part(seeds: &str) -> String {
    output(&format!("{STUDY} --seeds {seeds} --json"), "")
}

#[test]
fn ranges_run_apart_join_to_the_same_records_and_table() {
    let (first, second) = (part("1..2"), part("3..5"));
    assert_eq!(format!("{first}{second}"), part("1..5"));
    let overlapping = format!(
        "{second}\n\u{feff}{}{}",
        first.replace('\n', "\r\n"),
        part("2..3")
    );
    assert_eq!(
        output("compare --read -", &overlapping),
        output(&format!("{STUDY} --seeds 1..5"), "")
    );
}

#[test]
fn records_of_another_study_are_not_pooled() {
    let other = output("compare fluidized-bed --duration 11m --seeds 2 --json", "");
    assert!(
        refusal("compare --read -", &(part("1") + &other))
            .contains("<stdin>:3: this run had another")
    );
}

#[test]
fn a_stored_file_of_format_1_opens() {
    let table = squeezed(&output("compare --read -", STORED));
    assert!(
        table.starts_with("tank, scenario fill, 1h, seeds 1..3"),
        "{table}"
    );
    assert!(table.contains("σ 2.00 ±0.10 1.00 ±0.10 *"), "{table}");
    assert!(
        table.contains("legacy beats mpc on travel (valve)."),
        "{table}"
    );
}

#[test]
fn a_seed_that_lacks_a_scheme_is_left_out_and_named() {
    let cut: Vec<&str> = STORED.lines().take(5).collect();
    let table = squeezed(&output("compare --read -", &cut.join("\n")));
    assert!(
        table.contains("seeds 1..2") && table.contains("missing or ended early: seed 3."),
        "{table}"
    );
}

#[test]
fn damaged_records_are_refused_with_their_line() {
    let cases = [
        (
            STORED[..STORED.len() - 20].to_owned(),
            "<stdin>:6: not a record",
        ),
        (
            STORED.replace("\"format\":1", "\"format\":2"),
            "needs a newer Stoker",
        ),
        (
            STORED.replace("\"sigma\":2.0", "\"sigma\":\"2\""),
            "<stdin>:3",
        ),
        ("time_s,scheme\n".to_owned(), "<stdin>:1: not a record"),
        (
            STORED.replace("\"peak\":3.0", "\"peak\":1e308"),
            "`level` is beyond the limit",
        ),
        (String::new(), "no runs"),
    ];
    for (text, says) in cases {
        let message = refusal("compare --read -", &text);
        assert!(message.contains(says), "{message}");
    }
}

#[test]
fn text_from_a_record_stays_text_and_any_number_plots() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plot.svg");
    let odd = STORED
        .replace("tank", "<b>\\u001b[2J")
        .replace("\"sigma\":2.0", "\"sigma\":1e29")
        .replace("\"peak\":3.0", "\"peak\":-1e29");
    let table = output(&format!("compare --read - --plot {}", path.display()), &odd);
    let picture = std::fs::read_to_string(path).unwrap();
    assert!(
        !table.contains('\u{1b}') && !picture.contains('\u{1b}') && picture.contains("&lt;b&gt;")
    );
}

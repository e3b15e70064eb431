//! The debrief, its HTML page and the file of results.

use std::process::Command;

use stoker::drill::debrief::Debrief;
use stoker::drill::{Source, html, results};

use super::{example, exercise, play};

const HOSTILE: &str =
    "<img src=x onerror=document.title=1></svg></title><script>document.title=1</script>&amp;";

/// Users' text in every place that it can reach.
fn hostile_debrief() -> Debrief {
    let mut text = example().to_owned();
    for plain in [
        "The recirculation fan tripped.",
        "Without recirculation, excess air is the only coolant left.",
    ] {
        text = text.replace(plain, &format!("'{HOSTILE}'"));
    }
    let text = text
        .replace(
            "The gas runs hot",
            "'</title><script>document.title=1</script>'",
        )
        .replace("Name the cause,", "'<img src=x>',");
    play(exercise(&text, 1), &[(150.0, &format!("note \"{HOSTILE}"))]).debrief()
}

#[test]
fn three_runs_share_the_upset_and_part_when_someone_acts() {
    let debrief = play(exercise(example(), 5), &[(300.0, "sp o2 10")]).debrief();
    let [own, reference, no_action] = &debrief.plots[0].traces;
    let sample = |time_s: f64| (time_s / debrief.sample_s) as usize;
    let first_action = sample(debrief.reference_actions[0].time_s);
    assert!(own[..sample(300.0)] == no_action[..sample(300.0)] && own != no_action);
    assert!(reference[..first_action] == no_action[..first_action] && reference != no_action);
    assert_eq!(debrief.plots[0].limits, [1100.0]);
    let first = |source| {
        debrief
            .timeline
            .iter()
            .position(|moment| moment.source == source)
            .unwrap()
    };
    assert!(
        first(Source::Fault) < first(Source::Alarm) && first(Source::Alarm) < first(Source::Action)
    );
    assert!(debrief.timeline.is_sorted_by(|a, b| a.time_s <= b.time_s));
}

#[test]
fn the_page_is_self_contained_and_users_text_stays_text() {
    let page = html::page(&hostile_debrief());
    for outside in [
        "<script", "<img", "<link", "href", "http:", "https:", "url(", "@import", "NaN",
    ] {
        assert!(!page.contains(outside), "{outside}");
    }
    assert!(page.contains("&lt;script&gt;document.title=1&lt;/script&gt;&amp;amp;"));
    assert_eq!(page.matches("<figure>").count(), 2);
    assert_eq!(page.matches("<svg").count(), page.matches("</svg>").count());
}

#[test]
fn a_failed_sensor_leaves_a_gap_in_its_plot() {
    let text = example().replace(
        "1m..2m fault recirculation fan-trip 90..100",
        "2m fault o2 fail\n      - 4m clear o2",
    );
    let page = html::page(&play(exercise(&text, 1), &[]).debrief());
    let o2 = page
        .split("<figure>")
        .nth(2)
        .unwrap()
        .lines()
        .find(|line| line.contains("run0"))
        .unwrap();
    assert_eq!(o2.matches('M').count(), 2);
}

#[test]
#[ignore = "needs chromium on the PATH"]
fn a_real_browser_makes_no_element_of_users_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("debrief.html");
    html::save(&hostile_debrief(), &path).unwrap();
    let mut browser = Command::new("chromium");
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--dump-dom",
    ]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.arg(format!(
        "--user-data-dir={}",
        folder.path().join("profile").display()
    ));
    if nix::unistd::Uid::effective().is_root() {
        browser.arg("--no-sandbox");
    }
    let dom = String::from_utf8(
        browser
            .arg(format!("file://{}", path.display()))
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap();
    assert!(
        dom.contains("<title>Debrief: &lt;/title&gt;&lt;script&gt;")
            && dom.matches("<figure>").count() == 2,
        "{dom}"
    );
    assert!(!dom.contains("<script") && !dom.contains("<img"));
}

#[test]
fn stored_results_give_each_users_best() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(results::FILE);
    std::fs::write(
        &path,
        include_str!("files/results-1.jsonl").to_owned() + "{\"format\":1,\"wall\":\"20",
    )
    .unwrap();
    let best = |user| {
        results::best(folder.path(), user)
            .remove("feed-stop")
            .unwrap()
    };
    assert_eq!(
        (best("op1").text().as_str(), best("op2").text().as_str()),
        ("82 passed, retried", "97 passed")
    );
    results::record(
        folder.path(),
        &results::Entry {
            score: 99,
            ..best("op2")
        },
    )
    .unwrap();
    assert_eq!(
        best("op2").score,
        99,
        "the torn line did not swallow the new one"
    );
}

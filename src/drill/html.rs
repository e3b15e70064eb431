//! The debrief as one HTML file that needs no script, font or other file.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::debrief::{Debrief, RUNS};
use super::{Moment, svg};
use crate::words::{clock, printable};

const STYLE: &str = include_str!("debrief.css");

/// Makes any text safe between tags and in a quoted attribute.
pub(super) fn escape(text: &str) -> String {
    let entities = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
        ('\'', "&#39;"),
    ];
    entities
        .iter()
        .fold(printable(text), |text, (character, entity)| {
            text.replace(*character, entity)
        })
}

pub fn save(debrief: &Debrief, path: &Path) -> Result<()> {
    fs::write(path, page(debrief))
        .with_context(|| format!("cannot save the debrief as {}", path.display()))
}

pub fn page(debrief: &Debrief) -> String {
    let (title, score) = (escape(&debrief.title), debrief.score());
    let help = debrief.conduct.text();
    let facts = format!(
        "{} · drill {} · seed {} · {}",
        debrief.plant,
        debrief.drill,
        debrief.seed,
        if help.is_empty() {
            "no hint, pause or retry"
        } else {
            &help
        }
    );
    let reason = score
        .failed_by
        .as_deref()
        .map(|reason| format!("<p class=\"short\">Not passed, as {}.</p>", escape(reason)));
    let plots: String = debrief
        .plots
        .iter()
        .map(|plot| svg::figure(debrief, plot))
        .collect();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Debrief: {title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header>
<div><h1>{title}</h1><p class="muted">{facts}</p></div>
<p class="verdict {class}"><b>{points}</b> of 100<br>{verdict}</p>
</header>
{reason}{story}{lesson}
<h2>Score</h2>
{table}
<h2>The same upset, three ways</h2>
{legend}
<div class="plots">
{plots}</div>
<div class="timelines">
<section><h2>Timeline</h2>{timeline}</section>
<section><h2>What the reference did</h2>{reference}</section>
</div>
</body>
</html>
"#,
        facts = escape(&facts),
        class = if score.passed { "passed" } else { "failed" },
        points = score.score,
        verdict = score.verdict(),
        reason = reason.unwrap_or_default(),
        story = section("What happened", &debrief.story),
        lesson = section("What to take away", &debrief.lesson),
        table = score_table(debrief),
        legend = svg::legend(),
        timeline = timeline(&debrief.timeline),
        reference = timeline(&debrief.reference_actions),
    )
}

fn section(head: &str, text: &str) -> String {
    let paragraphs = text.lines().filter(|line| !line.trim().is_empty());
    let body: String = paragraphs
        .map(|line| format!("<p>{}</p>\n", escape(line)))
        .collect();
    if body.is_empty() {
        body
    } else {
        format!("<h2>{head}</h2>\n{body}")
    }
}

fn score_table(debrief: &Debrief) -> String {
    let heads: String = RUNS.iter().map(|run| format!("<th>{run}</th>")).collect();
    let rows = debrief.rows().into_iter().map(|row| {
        let cells = row
            .cells
            .iter()
            .enumerate()
            .map(|(run, (points, outcome))| {
                let class = if run == 0 && row.is_short {
                    " class=\"short\""
                } else {
                    ""
                };
                format!(
                    "<td{class}><b>{}</b> {}</td>",
                    escape(points),
                    escape(outcome)
                )
            });
        format!(
            "<tr><td>{}</td><td class=\"muted\">{}</td>{}</tr>\n",
            escape(&row.title),
            escape(&row.target),
            cells.collect::<String>()
        )
    });
    format!(
        "<table class=\"score\">\n<tr><th>Objective</th><th>For all points</th>{heads}</tr>\n{}</table>\n<p class=\"muted\">{}</p>",
        rows.collect::<String>(),
        debrief.footnote().unwrap_or_default()
    )
}

fn timeline(moments: &[Moment]) -> String {
    if moments.is_empty() {
        return "<p class=\"muted\">Nothing.</p>".to_owned();
    }
    let rows = moments.iter().map(|moment| {
        let (time, source) = (clock(moment.time_s), moment.source.name());
        format!(
            "<tr class=\"{source}\"><td>{time}</td><td>{source}</td><td>{}</td></tr>\n",
            escape(&moment.text)
        )
    });
    format!(
        "<table class=\"timeline\">\n{}</table>",
        rows.collect::<String>()
    )
}

//! The result of a drill, beside those of the reference solution and of doing nothing.

use serde::{Deserialize, Serialize};

use super::attempt::Attempt;
use super::exercise::{Conduct, Exercise};
use super::objective::Mark;
use super::timeline::{Moment, Source};
use crate::twin::{Quantity, Twin};
use crate::words::number_text;

/// The heads of the three runs, in the order that a debrief holds them.
pub const RUNS: [&str; 3] = ["You", "Reference", "No action"];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// From 0 to 100.
    pub score: u32,
    pub passed: bool,
    /// Why it failed, whatever the score.
    pub failed_by: Option<String>,
    pub hint_penalty: f64,
    pub marks: Vec<Mark>,
}

impl Score {
    pub(super) fn of(attempt: &Attempt, hints: usize) -> Self {
        let (file, marks) = (&attempt.plan.drill.file, attempt.marks());
        let hint_penalty = hints as f64 * file.hint_cost;
        let score = (marks.iter().map(|mark| mark.earned).sum::<f64>() - hint_penalty)
            .clamp(0.0, 100.0)
            .round();
        let missed = marks
            .iter()
            .find(|mark| mark.essential && mark.earned == 0.0);
        let failed_by = attempt
            .stopped
            .clone()
            .or(missed.map(|mark| format!("an essential objective was missed: {}", mark.title)));
        Self {
            score: score as u32,
            passed: score >= file.pass_mark && failed_by.is_none(),
            failed_by,
            hint_penalty,
            marks,
        }
    }

    pub fn verdict(&self) -> &'static str {
        if self.passed { "passed" } else { "not passed" }
    }
}

/// One signal in the three runs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plot {
    pub title: String,
    pub unit: String,
    /// Those that the objectives set for this signal.
    pub limits: Vec<f64>,
    /// In the order of [`RUNS`], one value every `Debrief::sample_s`; `None` is a bad reading.
    pub traces: [Vec<Option<f32>>; 3],
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Debrief {
    pub drill: String,
    pub title: String,
    pub plant: String,
    pub seed: u64,
    pub pass_mark: f64,
    /// In the order of [`RUNS`].
    pub scores: [Score; 3],
    pub conduct: Conduct,
    pub cause: Option<String>,
    pub diagnosis: Option<String>,
    /// The cause, the trainee's answer and what happened, as one paragraph.
    pub story: String,
    pub lesson: String,
    pub timeline: Vec<Moment>,
    pub reference_actions: Vec<Moment>,
    /// The plant time that the plots span.
    pub length_s: f64,
    pub sample_s: f64,
    pub plots: Vec<Plot>,
}

impl Debrief {
    pub(super) fn new(played: &Exercise, solved: &Exercise, neglected: &Exercise) -> Self {
        let (attempt, drill, runs) = (&played.attempt, played.drill(), [played, solved, neglected]);
        let length_s = attempt
            .engine
            .row_time_s()
            .max(solved.engine().row_time_s())
            .max(drill.twin.scan_s);
        let samples = (length_s / attempt.sample_s()) as usize + 1;
        let plot = |(index, &quantity): (usize, &Quantity)| {
            let conditions = drill
                .objectives
                .iter()
                .filter_map(|objective| objective.condition());
            let mut limits: Vec<f64> = conditions
                .flat_map(|condition| condition.limits_on(quantity))
                .collect();
            limits.sort_by(f64::total_cmp);
            limits.dedup();
            let (title, unit) = title_and_unit(&drill.twin, quantity);
            Plot {
                title,
                unit,
                limits,
                traces: runs.map(|run| {
                    run.attempt.traces[index]
                        .iter()
                        .take(samples)
                        .copied()
                        .collect()
                }),
            }
        };
        Self {
            drill: drill.name.clone(),
            title: drill.file.title.clone(),
            plant: drill.twin.title.clone(),
            seed: attempt.plan.seed,
            pass_mark: drill.file.pass_mark,
            scores: runs.map(Exercise::score),
            conduct: played.conduct().clone(),
            cause: attempt.plan.case.cause.clone(),
            diagnosis: attempt
                .facts
                .answer
                .as_ref()
                .map(|answer| answer.cause.clone()),
            story: story(attempt),
            lesson: drill.file.lesson.trim().to_owned(),
            timeline: attempt.timeline.moments.clone(),
            reference_actions: solved
                .attempt
                .timeline
                .moments
                .iter()
                .filter(|moment| moment.source == Source::Action)
                .cloned()
                .collect(),
            length_s,
            sample_s: attempt.sample_s(),
            plots: drill.plots.iter().enumerate().map(plot).collect(),
        }
    }

    /// Explains the mark in [`Self::rows`], if any row has it.
    pub fn footnote(&self) -> Option<&'static str> {
        let has_essential = self.score().marks.iter().any(|mark| mark.essential);
        has_essential.then_some("* Essential: it must earn something.")
    }

    /// The trainee's.
    pub fn score(&self) -> &Score {
        &self.scores[0]
    }

    /// Such as `score 82 of 100, passed (pass mark 70; 1 hint)`.
    pub fn headline(&self) -> String {
        let help = self.conduct.text();
        let help = if help.is_empty() {
            help
        } else {
            format!("; {help}")
        };
        format!(
            "score {} of 100, {} (pass mark {}{help})",
            self.score().score,
            self.score().verdict(),
            number_text(self.pass_mark)
        )
    }

    /// The score item by item: each row's title and target, then `EARNED/POINTS` and the outcome of each run.
    pub fn rows(&self) -> Vec<Row> {
        let item = |(index, mark): (usize, &Mark)| Row {
            title: mark.title.clone() + if mark.essential { "*" } else { "" },
            target: mark.target.clone(),
            is_short: mark.earned.round() < mark.points.round(),
            cells: self.scores.each_ref().map(|score| {
                let mark = score.marks.get(index).unwrap_or(mark);
                (
                    format!("{:.0}/{:.0}", mark.earned, mark.points),
                    mark.outcome.clone(),
                )
            }),
        };
        let mut rows: Vec<Row> = self.score().marks.iter().enumerate().map(item).collect();
        if self.score().hint_penalty > 0.0 {
            let cells = self
                .scores
                .each_ref()
                .map(|score| (number_text(-score.hint_penalty), String::new()));
            rows.push(Row {
                title: "Hints".to_owned(),
                target: String::new(),
                is_short: true,
                cells,
            });
        }
        let cells = self
            .scores
            .each_ref()
            .map(|score| (score.score.to_string(), score.verdict().to_owned()));
        let target = format!("pass mark {}", number_text(self.pass_mark));
        rows.push(Row {
            title: "Score".to_owned(),
            target,
            is_short: !self.score().passed,
            cells,
        });
        rows
    }
}

/// A line of the score table.
pub struct Row {
    pub title: String,
    pub target: String,
    /// The trainee lost points here.
    pub is_short: bool,
    /// For each of [`RUNS`], the points and the outcome.
    pub cells: [(String, String); 3],
}

fn story(attempt: &Attempt) -> String {
    let case = &attempt.plan.case;
    let remark = match &attempt.facts.answer {
        None => "; you named none".to_owned(),
        Some(answer) if !answer.is_right => format!("; you named {}", answer.cause),
        Some(answer) if answer.is_guess => {
            ", but you named it before the upset began, so that was a guess".to_owned()
        }
        Some(answer) if answer.is_first => ", as you said".to_owned(),
        Some(_) => ", as you said after naming another".to_owned(),
    };
    let cause = case
        .cause
        .as_ref()
        .map(|cause| format!("The cause was {cause}{remark}."));
    format!("{} {}", cause.unwrap_or_default(), case.story.trim())
        .trim()
        .to_owned()
}

fn title_and_unit(twin: &Twin, quantity: Quantity) -> (String, String) {
    let Some(label) = twin.quantity_label(quantity) else {
        return Default::default();
    };
    let aspect = match quantity {
        Quantity::True(_) | Quantity::Disturbance(_) => "true value",
        Quantity::Sp(_) => "setpoint",
        Quantity::Error(_) => "off setpoint",
        Quantity::Manual(_) => "1 in manual",
        Quantity::Op(_) => "command",
        Quantity::Position(_) => "position",
        Quantity::Pv(_) | Quantity::Time => "as shown",
    };
    let has_unit = label.unit != "-" && !matches!(quantity, Quantity::Manual(_));
    (
        format!("{} {}, {aspect}", label.tag, label.title),
        if has_unit {
            label.unit.clone()
        } else {
            String::new()
        },
    )
}

//! Loop health in words, figures and plots, for the command line and the console alike.

use super::{Health, Record};
use crate::analysis::chart::{Chart, Line};
use crate::analysis::figures::{figure, lasting, percent, quantity};
use crate::analysis::series::block_means;

/// The headings of [`Health::row`].
pub const HEADINGS: [&str; 7] = [
    "Loop", "Finding", "Stiction", "Cycle", "Harris", "Manual", "At limit",
];

/// What a paragraph of a loop's report gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Evidence,
    NextStep,
    Figures,
}

impl Health {
    /// The loop's line in the ranking.
    pub fn row(&self) -> [String; 7] {
        let known = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
        [
            self.name.clone(),
            self.headline().to_owned(),
            self.stiction.name().to_owned(),
            known(
                self.period_s
                    .map(lasting)
                    .or(self.oscillating.map(|_| "none".to_owned())),
            ),
            known(self.harris.map(|index| format!("{index:.2}"))),
            percent(self.activity.manual_share),
            known(self.activity.saturated_share.map(percent)),
        ]
    }

    /// All that is said of the loop, the most important first.
    pub fn paragraphs(&self, record: &Record) -> Vec<(Topic, String)> {
        let findings = self.findings.iter().flat_map(|finding| {
            [
                (Topic::Evidence, finding.evidence.clone()),
                (Topic::NextStep, format!("Next: {}", finding.next_step)),
            ]
        });
        let doubt = self.cannot_tell.iter();
        findings
            .chain(doubt.map(|reason| (Topic::Evidence, format!("Cannot tell: {reason}."))))
            .chain([(Topic::Figures, self.figures(record))])
            .collect()
    }

    /// The figures that the ranking has no room for, as sentences.
    fn figures(&self, record: &Record) -> String {
        let activity = &self.activity;
        let offset = activity
            .offset
            .map(|offset| format!("Offset {}, spread", quantity(offset, &record.pv_unit)));
        let mut text = format!(
            "{} {}. The output travels {} and reverses {} times an hour.",
            offset.as_deref().unwrap_or("Spread"),
            quantity(activity.spread, &record.pv_unit),
            quantity(activity.travel_per_hour, &record.op_unit),
            figure(activity.reversals_per_hour)
        );
        if let Some((index, dead_time)) = self.harris.zip(self.dead_time) {
            let (delay, rest) = (lasting(dead_time.seconds), percent((1.0 - index).min(0.99)));
            let premise = match dead_time.estimated {
                true if dead_time.seconds == 0.0 => "No dead time shows; without any".to_owned(),
                true => format!("With an estimated dead time of {delay}"),
                false => format!("With a dead time of {delay}"),
            };
            text += &format!(" {premise}, feedback could remove up to {rest} of the variance.");
        }
        text
    }

    /// The measurement against the output over the last few cycles, smoothed enough to show their
    /// shape: a sticking valve draws a loop with level stretches.
    pub fn phase_points(&self, record: &Record) -> Vec<(f64, f64)> {
        const CYCLES: f64 = 4.0;
        const POINTS: usize = 160;
        let most = self.period_s.map_or(usize::MAX, |period_s| {
            (CYCLES * period_s / record.period_s) as usize
        });
        let shown = self
            .stretch
            .start
            .max(self.stretch.end.saturating_sub(most))..self.stretch.end;
        let block = (shown.len() / POINTS).max(1);
        let [op, pv] = [&record.op, &record.pv]
            .map(|series| block_means(series.get(shown.clone()).unwrap_or_default(), block));
        op.into_iter().zip(pv).collect()
    }

    pub fn phase_chart(&self, record: &Record) -> Chart {
        Chart {
            title: format!("{} against OP", with_unit("PV", &record.pv_unit)),
            x_label: with_unit("OP", &record.op_unit),
            lines: vec![Line {
                label: self.name.clone(),
                points: self.phase_points(record),
            }],
        }
    }

    /// The measurement and the output against time, and against each other.
    pub fn charts(&self, record: &Record) -> [Chart; 3] {
        let line = |label, values| Line::sampled(label, 0.0, record.period_s / 60.0, values);
        let trend = |title, lines| Chart {
            title,
            x_label: "minutes".to_owned(),
            lines,
        };
        let measured = [line("PV", &record.pv), line("SP", &record.sp)]
            .into_iter()
            .filter(|line| !line.points.is_empty());
        [
            trend(
                format!(
                    "{}: {}",
                    with_unit(&self.name, &record.pv_unit),
                    self.headline()
                ),
                measured.collect(),
            ),
            trend(
                with_unit(self.actuator.as_deref().unwrap_or("OP"), &record.op_unit),
                vec![line("OP", &record.op)],
            ),
            self.phase_chart(record),
        ]
    }
}

fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() {
        name.to_owned()
    } else {
        format!("{name} ({unit})")
    }
}

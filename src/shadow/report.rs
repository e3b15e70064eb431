//! The closing report: the predicted benefit, with the twin's error beside it.

use super::Shadow;
use super::benefit::Benefit;
use crate::twin::{Quantity, Signal, Twin};
use crate::words::{duration_text, number_text};

impl Shadow {
    pub fn report(&self) -> String {
        let (twin, adviser, trust) = (self.twin(), &self.state.adviser, self.trust());
        let advised_percent =
            100.0 * adviser.scans_advised as f64 / self.engine.scans_done().max(1) as f64;
        let mut lines = vec![
            format!(
                "Shadowed {} for {}, with advice {advised_percent:.0} % of the time.",
                twin.name,
                duration_text(self.engine.row_time_s().round())
            ),
            format!(
                "Trust at the end: {}; {}.",
                trust.level.name(),
                trust.reason
            ),
        ];
        lines.extend(self.estimates().iter().map(|estimate| {
            let label = twin.label(estimate.signal);
            format!(
                "Estimated {}: {} ± {}.",
                label.name,
                label.text(estimate.value),
                label.text(2.0 * estimate.sigma)
            )
        }));
        for (slot, &quantity) in self
            .wiring()
            .signals
            .iter()
            .enumerate()
            .filter(|_| !self.state.sensing.is_silent())
        {
            let fault = self.state.sensing.fault(twin, slot, quantity);
            lines.extend(fault.map(|fault| {
                format!("Check {}: it {fault}.", super::wiring::name(twin, quantity))
            }));
        }
        for (index, level) in adviser.departed_loops() {
            let label = twin.label(Signal::Measurement(twin.loops[index].measurement));
            if self.engine.uses_loop(index) {
                lines.push(format!(
                    "Link {}.sp: advice steers to {}, but the plant is at {}.",
                    label.name,
                    label.text(self.engine.reading(Quantity::Sp(index)).value),
                    label.text(level)
                ));
            }
        }
        lines.extend(self.forecast_table());
        let studied: Vec<_> = adviser
            .benefits
            .iter()
            .enumerate()
            .filter(|(_, benefit)| benefit.look_aheads > 0)
            .collect();
        if studied.is_empty() {
            lines.push("No benefit can be predicted, as no advice was given.".to_owned());
        }
        for (scheme, benefit) in studied {
            lines.extend(benefit_table(twin, &twin.schemes[scheme].name, benefit));
        }
        lines.join("\n")
    }

    fn forecast_table(&self) -> Vec<String> {
        let scored = self
            .scores()
            .iter()
            .enumerate()
            .filter(|(_, score)| score.whole_run.count > 0);
        let rows: Vec<String> = scored
            .map(|(index, score)| {
                let errors = score.whole_run;
                row(
                    &title(self.twin(), index),
                    &[
                        figure(errors.twin_rms()),
                        figure(errors.no_change_rms()),
                        errors.count.to_string(),
                    ],
                    "",
                )
            })
            .collect();
        if rows.is_empty() {
            return rows;
        }
        let heading = row("RMS", &["twin", "no change", "forecasts"], "");
        [
            vec![
                String::new(),
                "Error of the one-minute forecast".to_owned(),
                heading,
            ],
            rows,
        ]
        .concat()
    }
}

fn benefit_table(twin: &Twin, scheme: &str, benefit: &Benefit) -> Vec<String> {
    let (count, horizon) = (benefit.look_aheads, duration_text(twin.look_ahead_s));
    let mut lines = vec![
        String::new(),
        format!(
            "Predicted benefit of {scheme}, from {count} look-ahead{} of {horizon}",
            if count == 1 { "" } else { "s" }
        ),
        row(
            "RMS deviation from setpoint",
            &["as now", "advised", "twin error"],
            "",
        ),
    ];
    for (index, sums) in benefit.loops.iter().enumerate() {
        let twin_error = sums.twin_error.value().filter(|_| benefit.is_checked);
        let Some((as_now, advised)) = sums.as_now.value().zip(sums.advised.value()) else {
            continue;
        };
        let verdict = match twin_error {
            None => "unchecked",
            Some(error) if (as_now - advised).abs() <= error => "unclear",
            Some(_) if advised < as_now => "better",
            Some(_) => "worse",
        };
        let cells = [
            figure(as_now),
            figure(advised),
            twin_error.map_or("-".to_owned(), figure),
        ];
        lines.push(row(&title(twin, index), &cells, verdict));
    }
    let hours = f64::from(count) * twin.look_ahead_s / 3600.0;
    for (total, sums) in twin.totals.iter().zip(&benefit.totals) {
        lines.push(row(
            &format!("{}, {}/h", total.title, total.unit),
            &sums.map(|sum| figure(sum / hours)),
            "",
        ));
    }
    lines.push("Unclear: the difference is within the twin's error.".to_owned());
    lines.push(
        "A look-ahead has no new disturbances: it shows recovery from those that stand.".to_owned(),
    );
    lines
}

fn title(twin: &Twin, loop_index: usize) -> String {
    let item = twin.controlled(loop_index);
    format!("{}, {}", item.name, item.unit)
        .trim_end_matches(", -")
        .to_owned()
}

fn row(title: &str, cells: &[impl AsRef<str>], remark: &str) -> String {
    let cells: String = cells
        .iter()
        .map(|cell| format!("{:>11}", cell.as_ref()))
        .collect();
    format!("  {title:<29}{cells}  {remark}")
        .trim_end()
        .to_owned()
}

/// Three significant digits, and no more than five decimals.
fn figure(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 5.0) as usize;
    if value != 0.0 && value.abs() < 1e9 {
        format!("{value:.decimals$}")
    } else {
        number_text(value)
    }
}

//! What the controller did: time in manual and at a limit, offset, travel and reversals.

use serde::Serialize;

use super::{MIN_SAMPLES, Record};
use crate::analysis::series::{
    deviation, differences, finite, mean, moves, plateaus, quantile, range, reversals,
};

#[derive(Clone, Debug, Default, Serialize)]
pub struct Activity {
    pub manual_share: f64,
    /// Whether the record has no mode, so that manual means an output standing still.
    pub manual_inferred: bool,
    /// The share of the time in automatic with the output at a limit; `None` if they are unknown.
    pub saturated_share: Option<f64>,
    /// The mean of measurement less setpoint, in automatic.
    pub offset: Option<f64>,
    /// The same over the last quarter of that time, if it is large and never changes sign.
    pub standing_offset: Option<f64>,
    /// The standard deviation of the error in automatic.
    pub spread: f64,
    /// In the unit of the output.
    pub travel_per_hour: f64,
    pub reversals_per_hour: f64,
}

impl Activity {
    pub(super) fn measure(record: &Record, manual: &[bool]) -> Self {
        /// Smaller turns of the output, as a share of its span, do not move a real actuator.
        const REVERSAL_BAND: f64 = 0.001;
        let automatic = |series: &[f64]| -> Vec<f64> {
            let kept = series
                .iter()
                .zip(manual)
                .filter(|(value, manual)| value.is_finite() && !**manual);
            kept.map(|(value, _)| *value).collect()
        };
        let (error, op, limits) = (
            automatic(&record.error()),
            automatic(&record.op),
            record.limits(),
        );
        let share = |count: usize, of: usize| count as f64 / of.max(1) as f64;
        let moved = finite(&differences(&record.op));
        let hours = moved.len().max(1) as f64 * record.period_s / 3600.0;

        let has_setpoint = !record.sp.is_empty() && !error.is_empty();
        Self {
            manual_share: share(
                manual.iter().filter(|manual| **manual).count(),
                manual.len(),
            ),
            manual_inferred: record.manual.is_empty(),
            saturated_share: limits.map(|limits| {
                share(
                    op.iter().filter(|op| at_limit(**op, limits)).count(),
                    op.len(),
                )
            }),
            offset: has_setpoint.then(|| -mean(&error)),
            standing_offset: standing_offset(record, &error).filter(|_| has_setpoint),
            spread: deviation(&error),
            travel_per_hour: moved.iter().map(|step| step.abs()).sum::<f64>() / hours,
            reversals_per_hour: reversals(&record.op, REVERSAL_BAND * record.op_span()) as f64
                / hours,
        }
    }
}

pub(super) fn at_limit(op: f64, (low, high): (f64, f64)) -> bool {
    let margin = 0.001 * (high - low);
    op <= low + margin || op >= high - margin
}

fn standing_offset(record: &Record, error: &[f64]) -> Option<f64> {
    const LEAST_OF_SPAN: f64 = 0.01;
    let last = &error[error.len() - error.len() / 4..];
    let span = record
        .pv_span
        .unwrap_or_else(|| quantile(&record.sp, 0.5).abs());
    let one_sided = quantile(last, 0.02) * quantile(last, 0.98) > 0.0;
    let size = mean(last).abs();
    let stands = one_sided && size > 2.0 * deviation(last) && size > LEAST_OF_SPAN * span;
    (error.len() >= MIN_SAMPLES && stands).then(|| -mean(last))
}

/// The recorded mode, or else the long stretches in which the output ignores a moving error.
pub(super) fn manual(record: &Record) -> Vec<bool> {
    if !record.manual.is_empty() {
        return record.manual.clone();
    }
    let (mut manual, error, limits) = (
        vec![false; record.pv.len()],
        record.error(),
        record.limits(),
    );
    // Error gaps and coarse recording hold an output too, but not for this long.
    let shortest = MIN_SAMPLES.max(manual.len() / 10);
    let error_range = range(&error);
    for still in plateaus(&record.op)
        .into_iter()
        .filter(|still| still.len() >= shortest)
    {
        let saturated = limits.is_some_and(|limits| at_limit(record.op[still.start], limits));
        let early = still.start..still.start + still.len() * 3 / 4;
        if !saturated
            && moves(&record.pv[early.clone()])
            && range(&error[early]) > 0.02 * error_range
        {
            manual[still].fill(true);
        }
    }
    manual
}

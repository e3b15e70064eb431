//! From a table's own times to evenly spaced ones.

use anyhow::{Context, Result, ensure};

use super::{Column, MAX_ROWS, Table};

/// Samples further apart than this many usual steps have an outage between them.
const OUTAGE_STEPS: f64 = 10.0;

/// Evenly spaced times, in the table's seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub start_s: f64,
    pub period_s: f64,
    pub len: usize,
}

impl Grid {
    pub fn time_s(&self, index: usize) -> f64 {
        self.start_s + index as f64 * self.period_s
    }
}

/// What a signal does between its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    /// It keeps its value: setpoints, commands, modes and text.
    Hold,
    /// It moves in a straight line, except across an outage: measurements.
    Linear,
}

impl Table {
    /// The median time between rows; none if all rows have one time.
    pub fn usual_period_s(&self) -> Option<f64> {
        usual_step(&self.times)
    }

    /// The median time between the samples of one column, which in long form skips rows.
    pub fn usual_period_of(&self, column: &Column) -> Option<f64> {
        usual_step(&self.samples(column).0)
    }

    /// A grid over the whole table, at the given period or else at the usual one.
    pub fn grid(&self, period_s: Option<f64>) -> Result<Grid> {
        let period_s = period_s.or_else(|| self.usual_period_s());
        let period_s = period_s.context("the table needs rows at two different times at least")?;
        ensure!(period_s > 0.0, "the period must be above zero");
        let (start_s, end_s) = self
            .times
            .first()
            .zip(self.times.last())
            .context("the table has no rows")?;
        let steps = ((end_s - start_s) / period_s + 1e-3).floor();
        ensure!(
            steps < MAX_ROWS as f64,
            "a sample every {period_s} s makes more than {MAX_ROWS} samples; give a longer --period"
        );
        Ok(Grid {
            start_s: *start_s,
            period_s,
            len: steps as usize + 1,
        })
    }

    /// A column's values on a grid: NaN beside a bad sample and before the first one. Of samples
    /// with the same time, the last counts.
    pub fn resample(&self, column: &Column, grid: &Grid, fill: Fill) -> Vec<f64> {
        let (times, values) = self.samples(column);
        let step = usual_step(&times).unwrap_or(grid.period_s);
        // A sample stamped a little late still belongs to its tick.
        let slack = step.min(grid.period_s) * if fill == Fill::Hold { 0.25 } else { 1e-3 };
        let mut next = 0;
        let at = |index| {
            let time = grid.time_s(index);
            next += times[next..]
                .iter()
                .take_while(|sampled| **sampled <= time + slack)
                .count();
            let Some(last) = next.checked_sub(1) else {
                return f64::NAN;
            };
            if fill == Fill::Hold || column.is_text() || time - times[last] <= slack {
                return values[last];
            }
            match times.get(next).map(|until| until - times[last]) {
                Some(gap) if gap <= OUTAGE_STEPS * step => {
                    values[last] + (values[next] - values[last]) * (time - times[last]) / gap
                }
                _ => f64::NAN,
            }
        };
        (0..grid.len).map(at).collect()
    }

    fn samples(&self, column: &Column) -> (Vec<f64>, Vec<f64>) {
        let rows = self.times.iter().zip(&column.values).enumerate();
        rows.filter(|(row, _)| column.is_sampled(*row))
            .map(|(_, (time, value))| (*time, *value))
            .unzip()
    }
}

/// The median step, rounded to three figures when jitter has blurred it.
pub fn usual_step(times: &[f64]) -> Option<f64> {
    let mut steps: Vec<_> = times
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|step| *step > 0.0)
        .collect();
    steps.sort_unstable_by(f64::total_cmp);
    let median = *steps.get(steps.len().checked_sub(1)? / 2)?;
    if median >= 100.0 {
        return Some(median.round());
    }
    format!("{median:.2e}").parse().ok()
}

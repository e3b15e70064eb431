//! The minimum-variance index of Harris (1989), and the dead time that it needs.

use serde::Serialize;

use super::regression::Arx;
use super::{Closed, Record};
use crate::analysis::series::{block_means, burg, centred, dot, moves, variance};

const MAX_ORDER: usize = 30;
const MAX_DELAY_SAMPLES: usize = 60;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct DeadTime {
    pub seconds: f64,
    pub estimated: bool,
}

impl DeadTime {
    pub(super) fn given_or_estimated(record: &Record, closed: &Closed) -> Self {
        let estimate_s =
            || (estimate_samples(closed) as f64 * closed.period_s).max(record.sensor_delay_s);
        Self {
            seconds: record.dead_time_s.unwrap_or_else(estimate_s),
            estimated: record.dead_time_s.is_none(),
        }
    }
}

/// The delay at which the output best predicts the measurement; none if no delay stands out.
fn estimate_samples(closed: &Closed) -> usize {
    const MOST_SAMPLES: usize = 20_000;
    /// Twice the log likelihood ratio that the best of some dozens of delays reaches by chance.
    const CHANCE: f64 = 15.0;
    let block = closed.pv.len().div_ceil(MOST_SAMPLES);
    let (pv, op) = (block_means(closed.pv, block), block_means(closed.op, block));
    let model = Arx::new(&pv, MAX_DELAY_SAMPLES.min(pv.len() / 20));
    let errors = model.errors(&op);
    let least = errors.iter().copied().fold(model.error_alone(), f64::min);
    let as_good = |error: &f64| model.rows() as f64 * (error / least).ln() < CHANCE;
    errors.iter().position(as_good).unwrap_or(0) * block
}

/// The share of the error's variance that arises within the dead time, where no feedback reaches.
pub fn index(error: &[f64], dead_samples: f64) -> Option<f64> {
    let horizon = dead_samples.round() as usize + 1;
    if !moves(error) || horizon > error.len() / 4 {
        return None;
    }
    let (coefficients, innovation) = burg(&centred(error), MAX_ORDER.min(error.len() / 20));
    let mut impulse = vec![1.0];
    while impulse.len() < horizon {
        impulse.push(
            coefficients
                .iter()
                .zip(impulse.iter().rev())
                .map(|(a, past)| -a * past)
                .sum(),
        );
    }
    Some((innovation * dot(&impulse, &impulse) / variance(error)).min(1.0))
        .filter(|index| index.is_finite())
}

//! What an actuator's position feedback shows directly: that it sticks, is stuck, or is slow.

use serde::Serialize;

use super::Record;
use crate::analysis::series::{extremes, finite, noise, quantile, range};

/// Samples over which the position must stand still.
const STILL_SAMPLES: usize = 6;
/// Shares of the span: play that any actuator may have, and more than friction explains.
const TOLERATED_PLAY: f64 = 0.005;
const BEYOND_FRICTION: f64 = 0.15;

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Feedback {
    /// How far the output moves while the position stands still, if more than is tolerated.
    pub play: Option<f64>,
    /// The widest gap to the output in the last standstill, if more than friction explains.
    pub stuck_by: Option<f64>,
    /// The actuator's lag late in the record, if it is far above the expected one.
    pub slow_lag_s: Option<f64>,
}

impl Feedback {
    pub(super) fn measure(record: &Record) -> Option<Self> {
        let (position, span) = (&record.position, record.op_span());
        if finite(position).len() < super::MIN_SAMPLES {
            return None;
        }
        let gap: Vec<_> = record
            .op
            .iter()
            .zip(position)
            .map(|(op, position)| op - position)
            .collect();
        let last = position.iter().rev().find(|value| value.is_finite())?;
        let resting = position
            .iter()
            .rev()
            .take_while(|value| (*value - last).abs() <= 0.002 * span)
            .count();
        let rest = &gap[gap.len() - resting..gap.len() - resting.min(2)];
        let widest = rest
            .iter()
            .fold(0.0, |widest: f64, gap| widest.max(gap.abs()));
        Some(Self {
            play: play_despite_lag(record),
            stuck_by: (widest > BEYOND_FRICTION * span && resting > 5 * STILL_SAMPLES)
                .then_some(widest),
            slow_lag_s: slow_lag_s(record, &gap),
        })
    }
}

/// A sound actuator's lag must not be taken for play, nor hide the standstills of a sticking one.
fn play_despite_lag(record: &Record) -> Option<f64> {
    let kept = (-record.period_s / record.actuator_lag_s.unwrap_or(0.0)).exp();
    let expected = record.op.iter().scan(f64::NAN, |position, op| {
        let now = if position.is_nan() { *op } else { *position };
        *position = kept * now + (1.0 - kept) * op;
        Some(now)
    });
    let aimed_at = record.position.windows(2);
    let aimed_at = aimed_at.map(|pair| (pair[1] - kept * pair[0]) / (1.0 - kept));
    let span = record.op_span();
    play(&record.op, &Vec::from_iter(aimed_at), span)
        .or_else(|| play(&Vec::from_iter(expected), &record.position, span))
}

/// How far apart the gaps to the output lie that last through a standstill. Jitter does not last.
fn play(op: &[f64], position: &[f64], span: f64) -> Option<f64> {
    let still = (4.0 * noise(position)).clamp(1e-5 * span, 0.002 * span);
    let gap: Vec<_> = op.iter().zip(position).map(|(op, at)| op - at).collect();
    // The last gap of a window may be a new command that the actuator has yet to follow.
    let (least, most): (Vec<_>, Vec<_>) = position
        .windows(STILL_SAMPLES)
        .zip(gap.windows(STILL_SAMPLES))
        .filter(|(position, gap)| range(position) <= still && gap.iter().all(|gap| gap.is_finite()))
        .map(|(_, gap)| extremes(&gap[..STILL_SAMPLES - 1]))
        .unzip();
    let play = quantile(&least, 0.98) - quantile(&most, 0.02);
    (play > TOLERATED_PLAY * span && least.len() > gap.len() / 20).then_some(play)
}

/// A lag closes a steady share of the gap in each sample.
fn slow_lag_s(record: &Record, gap: &[f64]) -> Option<f64> {
    const TIMES_EXPECTED: f64 = 4.0;
    let late = 3 * gap.len() / 4..gap.len() - 1;
    let open = late
        .clone()
        .filter(|at| gap[*at].abs() > 0.001 * record.op_span());
    let closed: Vec<_> = open
        .map(|at| (record.position[at + 1] - record.position[at]) / gap[at])
        .collect();
    let (least, most) = (quantile(&closed, 0.25), quantile(&closed, 0.75));
    let lag_s = record.period_s / quantile(&closed, 0.5);
    let is_lag = closed.len() > late.len() / 4 && least > 0.0 && most < 2.0 * least;
    (is_lag && lag_s > TIMES_EXPECTED * record.actuator_lag_s?.max(record.period_s))
        .then_some(lag_s)
}

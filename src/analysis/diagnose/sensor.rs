//! Faults of the measurement and its recording: frozen, noisy, compressed, quantised or missing.

use std::ops::Range;

use serde::Serialize;

use super::{MIN_SAMPLES, Record};
use crate::analysis::series::{
    deviation, differences, extremes, finite, moves, noise, plateaus, quantile, range, reversals,
};

/// Beyond this compression factor, statistics are unsafe (Thornhill, Choudhury and Shah 2004).
const MOST_COMPRESSION: f64 = 3.0;
/// The same for the smallest step over the standard deviation (Choudhury, Shah and Thornhill 2008).
const MOST_QUANTISATION: f64 = 0.4;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Sensor {
    pub missing_share: f64,
    pub frozen: bool,
    pub frozen_s: f64,
    /// The standard deviation from sample to sample, in the noisiest part of the record.
    pub noise: f64,
    /// The same in the quietest part.
    pub quiet_noise: f64,
    pub noisy: bool,
    /// Samples for each one that the historian stored.
    pub compression: f64,
    pub compressed: bool,
    /// The smallest step between two values.
    pub resolution: f64,
    pub quantised: bool,
}

impl Sensor {
    pub(super) fn measure(record: &Record, frozen: &[Range<usize>]) -> Self {
        let mut live = record.pv.clone();
        frozen
            .iter()
            .for_each(|stretch| live[stretch.clone()].fill(f64::NAN));
        let live = finite(&live);
        let steps: Vec<_> = differences(&live)
            .iter()
            .map(|step| step.abs())
            .filter(|step| *step > 0.0)
            .collect();
        let resolution = extremes(&steps).0;
        // A smooth simulated curve has straight and level pieces too, but few turns.
        let lively = live.len() >= MIN_SAMPLES
            && moves(&live)
            && reversals(&live, 0.02 * range(&live)) >= 10;
        let compression = if lively {
            compression(&live, &steps)
        } else {
            1.0
        };
        // Two levels alone show no grid of steps.
        let quantised = lively
            && resolution > MOST_QUANTISATION * deviation(&live)
            && range(&live) > 1.5 * resolution;
        let parts: Vec<_> = live
            .chunks_exact((live.len() / 8).max(MIN_SAMPLES / 2))
            .map(noise)
            .collect();
        let (quiet_noise, noise) = extremes(&parts);
        let bad = record.pv.iter().filter(|value| value.is_nan()).count();
        Self {
            missing_share: bad as f64 / record.pv.len().max(1) as f64,
            frozen: !frozen.is_empty(),
            frozen_s: frozen.iter().map(Range::len).sum::<usize>() as f64 * record.period_s,
            noise,
            quiet_noise,
            noisy: lively && !quantised && is_noisy(&live, record.pv_span, noise, quiet_noise),
            compression,
            compressed: compression > MOST_COMPRESSION && !quantised,
            resolution,
            quantised,
        }
    }
}

/// Noise is a fault when it is large for the instrument, or when it has grown.
fn is_noisy(values: &[f64], span: Option<f64>, noise: f64, quiet_noise: f64) -> bool {
    const MOST_OF_SPAN: f64 = 0.02;
    const MOST_OF_READING: f64 = 0.05;
    const MOST_GROWTH: f64 = 4.0;
    /// Noise of a known share of the span is no mere turbulence, so less growth convinces.
    const MOST_GROWTH_IF_NOTABLE: f64 = 2.5;
    const NOTABLE_OF_SPAN: f64 = 0.005;
    let large = match span {
        Some(span) => noise > MOST_OF_SPAN * span,
        // A reading near zero says nothing of the instrument's range.
        None => quantile(values, 0.01) > 0.0 && noise > MOST_OF_READING * quantile(values, 0.5),
    };
    let has_grown = |factor: f64| quiet_noise > 0.0 && noise > factor * quiet_noise;
    let is_notable = span.is_some_and(|span| noise > NOTABLE_OF_SPAN * span);
    ((large || has_grown(MOST_GROWTH)) && noise > 0.3 * deviation(values))
        || (is_notable && has_grown(MOST_GROWTH_IF_NOTABLE))
}

/// A historian joins its stored points by straight or level lines, so only they are bends.
fn compression(values: &[f64], steps: &[f64]) -> f64 {
    let is_whole = |value: f64| (value - value.round()).abs() < 1e-4;
    let decimals = (0..8).find(|decimals| {
        values
            .iter()
            .all(|value| is_whole(value * 10f64.powi(*decimals)))
    });
    let rounding = decimals.map_or(0.0, |decimals| 1.5 / 10f64.powi(decimals));
    let usual_step = quantile(steps, 0.5);
    let tolerance = rounding.clamp(1e-4 * usual_step, 0.1 * usual_step);
    let straight = |w: &&[f64]| (w[0] - 2.0 * w[1] + w[2]).abs() <= tolerance;
    let bends = values.windows(3).filter(|w| !straight(w)).count();
    // On a smooth curve the slope creeps; at a stored point it breaks.
    let breaks = values
        .windows(3)
        .filter(|w| (w[0] - 2.0 * w[1] + w[2]).abs() > 5.0 * tolerance)
        .count();
    if 2 * breaks < bends || bends == 0 {
        1.0
    } else {
        values.len() as f64 / bends as f64
    }
}

/// The stretches in which the measurement stands still for far longer than is its habit, though
/// it was noisy before or the output goes on moving.
pub(super) fn frozen_stretches(record: &Record) -> Vec<Range<usize>> {
    const SHORTEST: usize = 30;
    const TIMES_USUAL: f64 = 20.0;
    const LEAD_IN: usize = 20;
    let (pv, op) = (&record.pv, &record.op);
    let changes = pv.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let op_range = range(op);
    let is_frozen = |still: &Range<usize>| {
        let usual = (pv.len() - still.len()) as f64 / changes.max(1) as f64;
        let is_long = still.len() >= SHORTEST
            && (changes <= 1 || still.len() as f64 >= TIMES_USUAL * usual * usual);
        // A control system that notices a frozen value marks it bad from then on.
        let is_flagged = still.len() >= SHORTEST / 6
            && usual < 1.1
            && pv.get(still.end).is_some_and(|next| next.is_nan());
        if !is_long && !is_flagged {
            return false;
        }
        let before = &pv[still.start.saturating_sub(LEAD_IN)..still.start];
        let early_op = &op[still.start..still.start + still.len() / 2];
        let driven = moves(early_op) && range(early_op) > 0.05 * op_range;
        let to_the_end = still.end == pv.len() && still.len() > pv.len() / 4;
        reversals(before, 0.0) >= LEAD_IN / 5 || (driven && to_the_end)
    };
    let with_bad_tail = |still: Range<usize>| {
        still.start
            ..still.end
                + pv[still.end..]
                    .iter()
                    .take_while(|value| value.is_nan())
                    .count()
    };
    plateaus(pv)
        .into_iter()
        .filter(is_frozen)
        .map(with_bad_tail)
        .collect()
}

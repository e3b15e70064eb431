//! Where an oscillation most likely comes from.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex;
use serde::Serialize;

use super::oscillation::{self, Cycle, power_spectrum};
use super::{Closed, Health, Record, Stiction};
use crate::analysis::series::{centred, extremes, mean, quantile};

/// Periods that differ by less than this share are one oscillation.
const SAME_PERIOD: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    Stiction,
    /// The loop resonates by itself.
    Tuning,
    /// Something outside the recorded loops drives it.
    Disturbance,
    Setpoint,
    /// The first loop in `shared_with` drives it.
    OtherLoop,
    /// The loop hunts between the steps of a coarse measurement.
    Quantisation,
}

pub fn within_loop(health: &Health, closed: &Closed, cycle: &Cycle) -> Cause {
    let in_setpoint =
        oscillation::find(closed.sp).is_some_and(|other| same(other.period, cycle.period));
    if health.stiction == Stiction::Yes {
        Cause::Stiction
    } else if in_setpoint {
        Cause::Setpoint
    } else if health.sensor.quantised {
        Cause::Quantisation
    } else if clips(closed.op, cycle) || resonates(closed.error, cycle) {
        Cause::Tuning
    } else {
        Cause::Disturbance
    }
}

fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME_PERIOD * a.max(b)
}

/// An unstable loop swings ever wider until its output meets a limit in every cycle.
fn clips(op: &[f64], cycle: &Cycle) -> bool {
    let (low, high) = extremes(op);
    let visits = |limit: f64| {
        op.windows(3)
            .filter(|w| w[0] != limit && w[1] == limit && w[2] == limit)
            .count()
    };
    visits(low).max(visits(high)) as f64 > 0.5 * op.len() as f64 / cycle.period
}

/// A loop near instability amplifies all noise around its period, so its cycle wanders in size and
/// phase and its spectral peak has shoulders. A forced cycle is a bare line on the usual noise.
fn resonates(error: &[f64], cycle: &Cycle) -> bool {
    const SHOULDER_OVER_FLOOR: f64 = 10.0;
    const SHOULDER_OVER_LINE: f64 = 1e-3;
    const LEAST_LINE: f64 = 0.7;
    const PADDING: usize = 8;
    const MOST_CYCLES: f64 = 64.0;
    let error = centred(
        &error[error
            .len()
            .saturating_sub((MOST_CYCLES * cycle.period) as usize)..],
    );
    let len = error.len();
    let size = (PADDING * len).next_power_of_two();
    let window: Vec<_> = (0..len)
        .map(|at| 1.0 - (TAU * at as f64 / len as f64).cos())
        .collect();
    let spectrum = |series: &[f64]| {
        power_spectrum(
            &series
                .iter()
                .zip(&window)
                .map(|(x, w)| x * w)
                .collect::<Vec<_>>(),
            size,
        )
    };
    let bin = |ratio: f64| ((ratio * size as f64 / cycle.period) as usize).min(size / 2);
    let power = spectrum(&error);
    let Some(peak) = (bin(0.85)..=bin(1.15)).max_by(|a, b| power[*a].total_cmp(&power[*b])) else {
        return false;
    };
    let turn = |at: usize| Complex::cis(TAU * (peak * at) as f64 / size as f64);
    let line = (0..len)
        .map(|at| turn(at).conj() * error[at] * window[at])
        .sum::<Complex<f64>>()
        * 2.0
        / len as f64;
    let rest = spectrum(
        &(0..len)
            .map(|at| error[at] - (line * turn(at)).re)
            .collect::<Vec<_>>(),
    );
    let reach = 4 * size / len;
    let shoulder = mean(&rest[peak.saturating_sub(reach)..=(peak + reach).min(size / 2)]);
    let floor = quantile(&rest[bin(0.5)..=bin(1.5)], 0.3);
    let wanders = line.norm() < LEAST_LINE * cycle.amplitude;
    wanders
        || (shoulder > SHOULDER_OVER_FLOOR * floor && shoulder > SHOULDER_OVER_LINE * power[peak])
}

/// Finds the loops that share a period, and lays the blame on one of them: a sticking valve before
/// a resonating loop, and of two alike the one whose output swings more.
pub fn relate(loops: &mut [Health], records: &[Record]) {
    let swing = |health: &Health| {
        let record = &records[health.index];
        (quantile(&record.op, 0.9) - quantile(&record.op, 0.1)) / record.op_span()
    };
    let suspicion: Vec<_> = loops
        .iter()
        .map(|health| match health.cause {
            Some(Cause::Stiction) => 2.0 + swing(health).min(0.9),
            Some(Cause::Tuning | Cause::Quantisation) => 1.0 + swing(health).min(0.9),
            _ => 0.0,
        })
        .collect();
    for at in 0..loops.len() {
        let Some(period_s) = loops[at].period_s else {
            continue;
        };
        let shares = |other: &usize| {
            *other != at
                && loops[*other]
                    .period_s
                    .is_some_and(|other| same(other, period_s))
        };
        let mut others: Vec<_> = (0..loops.len()).filter(shares).collect();
        others.sort_by(|a, b| suspicion[*b].total_cmp(&suspicion[*a]));
        let outdone = others
            .first()
            .is_some_and(|other| suspicion[*other] > suspicion[at]);
        if outdone && loops[at].cause != Some(Cause::Stiction) {
            loops[at].cause = Some(Cause::OtherLoop);
        }
        loops[at].shared_with = others
            .iter()
            .map(|other| loops[*other].name.clone())
            .collect();
    }
}

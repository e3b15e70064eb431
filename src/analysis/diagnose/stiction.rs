//! Valve stiction, by Hammerstein identification (Srinivasan et al. 2005; Jelali 2008).
//!
//! The controller output passes through a two-parameter model of a sticking valve and then a linear
//! process. If some valve predicts the measurement clearly better than a perfect one does, the
//! valve sticks. Tight tuning and outside disturbances leave the path from output to measurement
//! linear, so they gain nothing from it; and no regular cycle is needed.

use std::ops::Range;

use serde::Serialize;

use super::activity::at_limit;
use super::regression::Arx;
use super::{Closed, Health, MIN_SAMPLES, Record};
use crate::analysis::series::{
    block_means, bridged, correlation, mean, moves, quantile, range, reversals, stretches, variance,
};

/// Candidate bands, as shares of the output's range, and slips, as shares of the band.
const BANDS: [f64; 14] = [
    0.03, 0.05, 0.08, 0.12, 0.17, 0.23, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.94,
];
const SLIPS: [f64; 5] = [0.0, 0.15, 0.4, 0.7, 1.0];
/// Where in its band the valve may be when the record starts.
const STARTS: [f64; 3] = [0.0, 0.5, -0.5];
/// This many of the best candidates are tried with slightly different bands.
const REFINED: usize = 5;
const LONGEST_DELAY: usize = 6;
/// The record is fitted at time scales that give it from this many samples down to that many.
const MOST_SAMPLES: usize = 2048;
const FEWEST_SAMPLES: usize = 90;
/// A fault may have begun late, so ever shorter ends of a record are tried, down to this length.
const SHORTEST_END: usize = 1500;
/// The best of all candidates gives a linear loop evidence of up to about 1 by chance.
const CONVINCING: f64 = 1.2;
/// A valve can also mimic the answer to a load step, if its band is a small part of the output's
/// range or if it hardly ever turns round. Such a valve must improve the fit by this much.
const NARROW_BAND: f64 = 0.2;
const LEAST_IF_NARROW: f64 = 0.15;
const LEAST_FROM_ONE_EVENT: f64 = 0.07;
/// A wider band, as a share of the actuator's span, is a curved characteristic instead.
const WIDEST_BAND: f64 = 0.25;
/// The least correlation of the error from one sample to the next.
const LEAST_MEMORY: f64 = 0.3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Stiction {
    Yes,
    No,
    #[default]
    Unsure,
}

impl Stiction {
    pub fn name(self) -> &'static str {
        match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Unsure => "unsure",
        }
    }
}

/// A sticking valve, in the unit of the output.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Valve {
    /// How far the output must travel after a reversal before the valve moves.
    pub band: f64,
    /// `None` where position feedback shows the band directly.
    #[serde(flatten)]
    pub fit: Option<Fit>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Fit {
    /// How far the valve jumps when it breaks free.
    pub slip: f64,
    /// The share of a perfect valve's squared prediction error that this valve removes.
    pub improvement: f64,
    /// The log ratio of the two errors times the root of the sample count, as a mean over time
    /// scales, in multiples of what is needed to convince.
    pub evidence: f64,
}

/// The sticking valve if there is one, or why the record cannot tell.
pub fn judge(
    closed: &Closed,
    health: &Health,
    record: &Record,
) -> Result<Option<Valve>, &'static str> {
    if !moves(closed.op) {
        return Err("the output never moves, so the valve is not tested");
    }
    if let Some(feedback) = health.feedback {
        return match (feedback.stuck_by, feedback.slow_lag_s) {
            (None, None) => Ok(from_position(record, health, feedback.play)),
            (None, Some(_)) => Ok(None),
            (Some(_), _) => Err("the actuator has stopped altogether"),
        };
    }
    if !moves(closed.pv) {
        return Err("the measurement never moves");
    }
    // Steps of a coarse sensor look like slips, and a real slip would span several of them. And a
    // valve that sticks leaves an error that lasts, not white noise.
    if health.sensor.quantised
        || correlation(&closed.error[1..], &closed.error[..closed.error.len() - 1]) < LEAST_MEMORY
    {
        return Ok(None);
    }
    let free = free_stretch(closed.op, record)
        .ok_or("the output is at a limit for too much of the time")?;
    // Between a historian's stored points there is nothing to fit.
    let finest = if health.sensor.compressed {
        health.sensor.compression as usize
    } else {
        1
    };
    let plausible =
        |valve: &Valve| record.op_limits.is_none() || valve.band < WIDEST_BAND * record.op_span();
    Ok(best_of_ends(&closed.op[free.clone()], &closed.pv[free], finest).filter(plausible))
}

/// With position feedback, the process and its disturbances play no part.
fn from_position(record: &Record, health: &Health, play: Option<f64>) -> Option<Valve> {
    /// A quick cycle leaves no time to stand still, and a rate limit is no stiction.
    const DECISIVE: f64 = 0.5;
    if let Some(band) = play {
        return Some(Valve { band, fit: None });
    }
    let late = health
        .stretch
        .start
        .max(health.stretch.end.saturating_sub(MOST_SAMPLES))..health.stretch.end;
    let [op, position] =
        [&record.op, &record.position].map(|series| bridged(&series[late.clone()], usize::MAX));
    let is_whole = position.iter().chain(&op).all(|value| value.is_finite());
    let (band, fit) = is_whole.then(|| best_valve(&op, &position, 1, 1))??;
    (fit.improvement > DECISIVE && band > 0.005 * record.op_span()).then_some(Valve {
        band,
        fit: Some(fit),
    })
}

/// The longest stretch without a long stay at a limit, where the loop is as good as open.
fn free_stretch(op: &[f64], record: &Record) -> Option<Range<usize>> {
    let mut stays = stretches(op.len(), |at| {
        record
            .limits()
            .is_some_and(|limits| at_limit(op[at], limits))
    });
    stays.retain(|stay| stay.len() > op.len() / 10);
    let free = stretches(op.len(), |at| !stays.iter().any(|stay| stay.contains(&at)));
    free.into_iter()
        .max_by_key(Range::len)
        .filter(|free| free.len() >= MIN_SAMPLES)
}

fn best_of_ends(op: &[f64], pv: &[f64], finest: usize) -> Option<Valve> {
    let len = pv.len();
    let ends = std::iter::successors(Some(len), |len| {
        Some(len / 2).filter(|len| *len >= SHORTEST_END)
    });
    let valves =
        ends.filter_map(|end| best_valve(&op[len - end..], &pv[len - end..], finest, usize::MAX));
    let (band, fit) = valves.max_by(|a, b| a.1.evidence.total_cmp(&b.1.evidence))?;
    Some(Valve {
        band,
        fit: Some(fit),
    })
}

/// The record at one time scale.
struct Scale {
    model: Arx,
    /// Without noise any model is nearly perfect, and ratios of what is left mean nothing.
    error_floor: f64,
}

impl Scale {
    fn error(&self, valve: &[f64]) -> f64 {
        self.model
            .errors(valve)
            .into_iter()
            .fold(f64::INFINITY, f64::min)
            + self.error_floor
    }
}

/// A series at its finest scale and at each doubling of it.
fn pyramid(series: &[f64], finest: usize) -> impl Iterator<Item = Vec<f64>> {
    let halved =
        |finer: &Vec<f64>| (finer.len() >= 2 * FEWEST_SAMPLES).then(|| block_means(finer, 2));
    std::iter::successors(Some(block_means(series, finest)), halved)
}

/// The band that fits best, if any convinces.
fn best_valve(op: &[f64], pv: &[f64], finest: usize, most_scales: usize) -> Option<(f64, Fit)> {
    let finest = finest
        .min(op.len() / FEWEST_SAMPLES)
        .max(op.len().div_ceil(MOST_SAMPLES));
    // The valve feels every wiggle of the output, so it runs finer than the model that follows it.
    let thinning = finest.div_ceil(8);
    let (op, pv, finest) = (
        block_means(op, thinning),
        block_means(pv, thinning),
        finest / thinning,
    );
    let range = quantile(&op, 0.99) - quantile(&op, 0.01);
    let error_floor = 1e-4 * variance(&pv);
    if range <= 0.0 || !moves(&pv) {
        return None;
    }
    let scales: Vec<_> = pyramid(&pv, finest)
        .take(most_scales)
        .map(|pv| Scale {
            model: Arx::new(&pv, LONGEST_DELAY),
            error_floor,
        })
        .collect();
    let errors = |valve: &[f64]| -> Vec<f64> {
        scales
            .iter()
            .zip(pyramid(valve, finest))
            .map(|(scale, valve)| scale.error(&valve))
            .collect()
    };
    let linear = errors(&op);
    let fit = |shape: Shape| {
        let positions = shape.positions(&op, range);
        let gains: Vec<_> = linear
            .iter()
            .zip(errors(&positions))
            .map(|(linear, sticking)| (linear / sticking).ln())
            .collect();
        let weighted: Vec<_> = gains
            .iter()
            .zip(&scales)
            .map(|(gain, scale)| gain * (scale.model.rows() as f64).sqrt())
            .collect();
        let improvement = 1.0 - (-mean(&gains)).exp();
        let is_fluke = (shape.band < NARROW_BAND && improvement < LEAST_IF_NARROW)
            || (improvement < LEAST_FROM_ONE_EVENT && reversals(&positions, 0.0) < 4);
        (
            shape,
            Fit {
                slip: shape.slip * shape.band * range,
                improvement,
                evidence: if is_fluke {
                    0.0
                } else {
                    mean(&weighted) / CONVINCING
                },
            },
        )
    };
    let mut fits: Vec<_> = Shape::grid().map(fit).collect();
    // A large slip is predicted only with the band nearly right, so the best few are refined.
    fits.sort_by(|a, b| b.1.improvement.total_cmp(&a.1.improvement));
    let nearby = |(shape, _): &(Shape, Fit)| shape.nearby().map(fit).collect::<Vec<_>>();
    let refined: Vec<_> = fits[..REFINED].iter().flat_map(nearby).collect();
    let convincing = fits
        .into_iter()
        .chain(refined)
        .filter(|(_, fit)| fit.evidence >= 1.0);
    let (shape, fit) = convincing.max_by(|a, b| a.1.improvement.total_cmp(&b.1.improvement))?;
    let rival = improvement_by_load_step(&op, &pv, finest, &linear, error_floor);
    (fit.improvement > rival).then_some((shape.band * range, fit))
}

/// After a load step the output moves and the measurement ends where it was, as if the valve had
/// stuck. This is the share of the `linear` errors that the best single step removes.
fn improvement_by_load_step(
    op: &[f64],
    pv: &[f64],
    finest: usize,
    linear: &[f64],
    error_floor: f64,
) -> f64 {
    const FIRST_TRIES: usize = 32;
    const QUIET_SHARE: f64 = 1.0 / 3.0;
    let improvement = |at: usize| {
        let step: Vec<_> = (0..op.len())
            .map(|sample| f64::from(sample >= at))
            .collect();
        let series = pyramid(op, finest)
            .zip(pyramid(pv, finest))
            .zip(pyramid(&step, finest));
        let gains = series.zip(linear).map(|(((op, pv), step), linear)| {
            let model = Arx::with_load(&pv, LONGEST_DELAY, Some(&step));
            (linear / Scale { model, error_floor }.error(&op)).ln()
        });
        (at, 1.0 - (-mean(&Vec::from_iter(gains))).exp())
    };
    let better = |a: (usize, f64), b: (usize, f64)| if b.1 > a.1 { b } else { a };
    let mut stride = op.len().div_ceil(FIRST_TRIES).next_power_of_two();
    let mut best = (0..op.len())
        .step_by(stride)
        .map(improvement)
        .fold((0, 0.0), better);
    while stride > 1 {
        stride /= 2;
        let nearby = [best.0.saturating_sub(stride), best.0 + stride];
        best = nearby.into_iter().map(improvement).fold(best, better);
    }
    // A slip looks like a step too, but comes after the output has travelled, not before.
    let is_unprovoked = range(&op[..best.0.min(op.len())]) < QUIET_SHARE * range(op);
    if is_unprovoked { best.1 } else { 0.0 }
}

/// A candidate valve.
#[derive(Clone, Copy)]
struct Shape {
    /// As a share of the output's range.
    band: f64,
    /// As a share of the band.
    slip: f64,
    start: f64,
    /// Whether it slides on after a slip until the output turns (Kano et al. 2004), or sticks again
    /// at once (He et al. 2007).
    slides: bool,
}

impl Shape {
    fn grid() -> impl Iterator<Item = Self> {
        let sizes = BANDS
            .iter()
            .flat_map(|band| SLIPS.map(|slip| (*band, slip)));
        let shapes = sizes.flat_map(|(band, slip)| {
            STARTS.into_iter().flat_map(move |start| {
                [false, true].map(|slides| Self {
                    band,
                    slip,
                    start,
                    slides,
                })
            })
        });
        // Without a slip the two models are one, and with a whole one the start is fixed.
        shapes.filter(|shape| {
            (shape.slip > 0.0 || !shape.slides) && (shape.slip < 1.0 || shape.start == 0.0)
        })
    }

    fn nearby(self) -> impl Iterator<Item = Self> {
        (-6..=6).filter(|step| *step != 0).map(move |step| Self {
            band: self.band * (1.0 + 0.02 * f64::from(step)),
            ..self
        })
    }

    /// The valve stays until the output pulls harder than static friction, then moves until the
    /// pull equals sliding friction.
    fn positions(self, op: &[f64], range: f64) -> Vec<f64> {
        let (band, slip) = (self.band * range, self.slip * self.band * range);
        let friction = (band - slip) / 2.0;
        let (mut position, mut heading) = (op[0] + self.start * (band - slip), 0.0);
        let follow = |&op: &f64| {
            let pull = op - position;
            let moves = pull.abs() > friction + slip || pull * heading > friction;
            if moves {
                position = op - friction.copysign(pull);
            }
            heading = if moves && self.slides {
                pull.signum()
            } else {
                0.0
            };
            position
        };
        op.iter().map(follow).collect()
    }
}

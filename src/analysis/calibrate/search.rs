//! The search for the parameters with the smallest prediction errors, and how sure its result is.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::passage::{Manner, Miss, Record, rms};
use super::whitening::whiten;
use crate::analysis::least_squares::{Trial, minimise};
use crate::analysis::series::dot;
use crate::twin::Parameter;

/// Each round weighs the signals by their errors in the round before.
const MOST_ROUNDS: usize = 5;
const STEPS_A_ROUND: usize = 4;
/// In variances of one miss; a parameter that moves by its standard deviation gains 1.
const LEAST_GAIN: f64 = 0.5;
/// These two are in scales.
const SLOPE_STEP: f64 = 0.02;
const SETTLED: f64 = 0.004;
/// Beyond this many standard deviations a miss counts linearly, after Huber.
const OUTLIER_SIGMAS: f64 = 3.0;
/// No signal is trusted more finely than this.
const RESOLUTION_SPANS: f64 = 5e-5;
const MISFIT_OVER_NOISE: f64 = 2.0;
/// Errors are taken to be independent between this many parts of the record.
const BLOCKS: u64 = 16;

pub struct Search<'a> {
    pub record: &'a Record,
    pub parameters: &'a [&'a Parameter],
    /// By parameter: whether it stays where it starts.
    pub held: Vec<bool>,
    pub scans: u64,
    pub progress: &'a (dyn Fn(&[f64]) + Sync),
}

pub struct Solution {
    pub values: Vec<f64>,
    pub sigmas: Vec<f64>,
    /// How much each variance grows because other parameters have the same effect, and with which most.
    pub inflation: Vec<(f64, Option<usize>)>,
    /// Whether the errors would still fall clearly if it moved on.
    pub unsettled: Vec<bool>,
    /// The measurements whose errors are mostly no noise.
    pub misfits: Vec<usize>,
}

struct Point<'a> {
    search: &'a Search<'a>,
    whitens: bool,
    /// By measurement.
    weights: Vec<f64>,
    values: Vec<f64>,
    misses: Vec<Miss>,
    residuals: Vec<f64>,
}

/// A large change of a parameter.
pub fn scale(parameter: &Parameter) -> f64 {
    let span = parameter.range[1] - parameter.range[0];
    (parameter.value.abs() / 2.0).clamp(span / 200.0, span / 2.0)
}

impl Search<'_> {
    /// `misses` are those of the values at the `start`.
    pub fn solve(&self, start: Vec<f64>, misses: Vec<Miss>) -> Solution {
        // Whitening would hide a large standing error, so the first round goes without it.
        let mut point = Point::weighed(self, start, misses, false);
        for _ in 0..MOST_ROUNDS {
            let (before, whitened) = (point.values.clone(), point.whitens);
            let tolerance = LEAST_GAIN / point.cost();
            let Point { values, misses, .. } = minimise(point, STEPS_A_ROUND, tolerance);
            point = Point::weighed(self, values, misses, true);
            let has_settled = |at: usize| {
                (point.values[at] - before[at]).abs() <= SETTLED * scale(self.parameters[at])
            };
            if whitened && (0..before.len()).all(has_settled) {
                break;
            }
        }
        point.into_solution()
    }

    /// The misses in multiples of each signal's resolution, and whitened if wanted.
    fn news(&self, misses: &[Miss], whitens: bool) -> Vec<Miss> {
        let (twin, mut news) = (self.record.twin(), misses.to_vec());
        for miss in &mut news {
            let [low, high] = twin.measurements[miss.measurement].range;
            miss.value /= RESOLUTION_SPANS * (high - low);
        }
        if whitens {
            whiten(&mut news, twin.measurements.len());
        }
        news
    }
}

fn residuals(news: &[Miss], weights: &[f64]) -> Vec<f64> {
    let softened = |sigmas: f64| match sigmas.abs() {
        ..=OUTLIER_SIGMAS => sigmas,
        size => (OUTLIER_SIGMAS * (2.0 * size - OUTLIER_SIGMAS))
            .sqrt()
            .copysign(sigmas),
    };
    news.iter()
        .map(|miss| softened(miss.value * weights[miss.measurement]))
        .collect()
}

impl<'a> Point<'a> {
    fn weighed(search: &'a Search<'a>, values: Vec<f64>, misses: Vec<Miss>, whitens: bool) -> Self {
        let news = search.news(&misses, whitens);
        let weights: Vec<_> = (0..search.record.twin().measurements.len())
            .map(|index| 1.0 / rms(&news, index).unwrap_or_default().max(1.0))
            .collect();
        Self {
            search,
            whitens,
            residuals: residuals(&news, &weights),
            weights,
            values,
            misses,
        }
    }

    fn at(&self, values: Vec<f64>) -> Option<Self> {
        let misses = self
            .search
            .record
            .misses(&values, self.search.scans, Manner::Predicting)
            .ok()?;
        let is_sound =
            misses.len() == self.misses.len() && misses.iter().all(|miss| miss.value.is_finite());
        is_sound.then(|| {
            let news = self.search.news(&misses, self.whitens);
            Self {
                residuals: residuals(&news, &self.weights),
                weights: self.weights.clone(),
                values,
                misses,
                ..*self
            }
        })
    }

    fn slope(&self, at: usize) -> Vec<f64> {
        let parameter = self.search.parameters[at];
        let slope = [SLOPE_STEP, -SLOPE_STEP].into_iter().find_map(|step| {
            let mut values = self.values.clone();
            values[at] += step * scale(parameter);
            let is_in_range = (parameter.range[0]..=parameter.range[1]).contains(&values[at]);
            let moved = (is_in_range && !self.search.held[at]).then(|| self.at(values))??;
            Some(
                moved
                    .residuals
                    .iter()
                    .zip(&self.residuals)
                    .map(|(after, before)| (after - before) / step)
                    .collect(),
            )
        });
        slope.unwrap_or_else(|| vec![0.0; self.residuals.len()])
    }

    fn all_slopes(&self) -> Vec<Vec<f64>> {
        (self.search.progress)(&self.values);
        (0..self.values.len())
            .into_par_iter()
            .map(|at| self.slope(at))
            .collect()
    }

    fn misfits(&self) -> Vec<usize> {
        let raw = self.search.news(&self.misses, false);
        let is_misfit = |index: &usize| {
            rms(&raw, *index).is_some_and(|raw| raw * self.weights[*index] > MISFIT_OVER_NOISE)
        };
        (0..self.weights.len()).filter(is_misfit).collect()
    }

    /// The larger of the textbook variance and one that allows errors to be correlated in time.
    fn into_solution(self) -> Solution {
        // Without any evidence a parameter could be anywhere, which this much ridge expresses.
        const RIDGE: f64 = 1e-6;
        let (slopes, count) = (self.all_slopes(), self.values.len());
        let normal = DMatrix::from_fn(count, count, |row, column| {
            dot(&slopes[row], &slopes[column])
        });
        let ridge = DMatrix::from_diagonal(&normal.diagonal().map(|size| RIDGE + 1e-10 * size));
        let inverse = (&normal + ridge)
            .try_inverse()
            .unwrap_or_else(|| DMatrix::identity(count, count) / RIDGE);
        let mut pulls = vec![DVector::zeros(count); BLOCKS as usize];
        for (row, (miss, residual)) in self.misses.iter().zip(&self.residuals).enumerate() {
            let pull = &mut pulls[(miss.scan * BLOCKS / self.search.scans) as usize];
            slopes
                .iter()
                .enumerate()
                .for_each(|(at, slope)| pull[at] += slope[row] * residual);
        }
        let shifts: Vec<DVector<f64>> = pulls.iter().map(|pull| &inverse * pull).collect();
        let sigma = |at: usize| {
            let robust = shifts.iter().map(|shift| shift[at].powi(2)).sum::<f64>() * BLOCKS as f64
                / (BLOCKS - 1) as f64;
            robust.max(inverse[(at, at)]).sqrt() * scale(self.search.parameters[at])
        };
        let inflation = |at: usize| {
            let likeness =
                |other: &usize| inverse[(at, *other)].powi(2) / inverse[(*other, *other)];
            let others = (0..count).filter(|other| *other != at);
            (
                normal[(at, at)] * inverse[(at, at)],
                others.max_by(|a, b| likeness(a).total_cmp(&likeness(b))),
            )
        };
        let unsettled = |at: usize| {
            let pull = dot(&slopes[at], &self.residuals).abs();
            pull > (OUTLIER_SIGMAS * normal[(at, at)].sqrt()).max(SLOPE_STEP * normal[(at, at)])
        };
        Solution {
            misfits: self.misfits(),
            unsettled: (0..count).map(unsettled).collect(),
            sigmas: (0..count).map(sigma).collect(),
            inflation: (0..count).map(inflation).collect(),
            values: self.values,
        }
    }
}

impl Trial for Point<'_> {
    fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    fn slopes(&self) -> Vec<Vec<f64>> {
        let mut slopes = self.all_slopes();
        for ((slope, parameter), &value) in slopes
            .iter_mut()
            .zip(self.search.parameters)
            .zip(&self.values)
        {
            let wants_more = dot(slope, &self.residuals) < 0.0;
            if value == parameter.range[usize::from(wants_more)] {
                slope.fill(0.0);
            }
        }
        slopes
    }

    fn moved(&self, step: &[f64]) -> Option<Self> {
        let moves = self.values.iter().zip(step).zip(self.search.parameters);
        let moved = moves.map(|((value, step), parameter)| {
            (value + step * scale(parameter)).clamp(parameter.range[0], parameter.range[1])
        });
        self.at(moved.collect())
    }
}

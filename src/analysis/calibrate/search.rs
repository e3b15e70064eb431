//! The search for the parameters with the smallest prediction errors, and how sure its result is.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::passage::{Manner, Miss, Record, rms};
use crate::analysis::least_squares::{Trial, minimise};
use crate::analysis::series::dot;
use crate::twin::Parameter;

/// Each round weighs the signals by their errors in the round before.
const MOST_ROUNDS: usize = 5;
const STEPS_A_ROUND: usize = 4;
const LEAST_GAIN: f64 = 2e-4;
/// These two are in scales.
const SLOPE_STEP: f64 = 0.02;
const SETTLED: f64 = 0.004;
/// Beyond this many standard deviations a miss counts linearly, after Huber.
const OUTLIER_SIGMAS: f64 = 3.0;
const LEAST_ERROR_SPANS: f64 = 5e-5;
/// Errors are taken to be independent between this many parts of the record.
const BLOCKS: u64 = 16;

pub struct Search<'a> {
    pub record: &'a Record,
    pub parameters: &'a [&'a Parameter],
    pub scans: u64,
    pub progress: &'a (dyn Fn(&[f64]) + Sync),
}

pub struct Solution {
    pub values: Vec<f64>,
    pub sigmas: Vec<f64>,
    /// How much each variance grows because other parameters have the same effect, and with which most.
    pub inflation: Vec<(f64, Option<usize>)>,
}

struct Point<'a> {
    search: &'a Search<'a>,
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
    /// `misses` are those of the parameters' present values.
    pub fn solve(&self, misses: Vec<Miss>) -> Solution {
        let mut point = Point::weighed(
            self,
            self.parameters
                .iter()
                .map(|parameter| parameter.value)
                .collect(),
            misses,
        );
        for _ in 0..MOST_ROUNDS {
            let before = point.values.clone();
            let Point { values, misses, .. } = minimise(point, STEPS_A_ROUND, LEAST_GAIN);
            point = Point::weighed(self, values, misses);
            if (0..before.len()).all(|at| {
                (point.values[at] - before[at]).abs() <= SETTLED * scale(self.parameters[at])
            }) {
                break;
            }
        }
        point.into_solution()
    }
}

impl<'a> Point<'a> {
    fn weighed(search: &'a Search<'a>, values: Vec<f64>, misses: Vec<Miss>) -> Self {
        let measurements = search.record.twin().measurements.iter().enumerate();
        let weights = measurements.map(|(index, item)| {
            1.0 / rms(&misses, index)
                .unwrap_or_default()
                .max(LEAST_ERROR_SPANS * (item.range[1] - item.range[0]))
        });
        Self::new(search, weights.collect(), values, misses)
    }

    fn new(search: &'a Search<'a>, weights: Vec<f64>, values: Vec<f64>, misses: Vec<Miss>) -> Self {
        let softened = |sigmas: f64| match sigmas.abs() {
            ..=OUTLIER_SIGMAS => sigmas,
            size => (OUTLIER_SIGMAS * (2.0 * size - OUTLIER_SIGMAS))
                .sqrt()
                .copysign(sigmas),
        };
        let residuals = misses
            .iter()
            .map(|miss| softened(miss.value * weights[miss.measurement]))
            .collect();
        Self {
            search,
            weights,
            values,
            misses,
            residuals,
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
        is_sound.then(|| Self::new(self.search, self.weights.clone(), values, misses))
    }

    fn slope(&self, at: usize) -> Vec<f64> {
        let parameter = self.search.parameters[at];
        let slope = [SLOPE_STEP, -SLOPE_STEP].into_iter().find_map(|step| {
            let mut values = self.values.clone();
            values[at] += step * scale(parameter);
            let moved = (parameter.range[0]..=parameter.range[1])
                .contains(&values[at])
                .then(|| self.at(values))??;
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
        Solution {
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

//! Takes out of each miss what earlier misses foretell.
//!
//! The estimator only approximates the plant's disturbances, so its misses are not quite news.
//! Controllers answer to the part that is not, and a fit would take their answers for the plant's
//! own. A vector autoregression on the misses completes the noise model from the record itself.

use nalgebra::{DMatrix, DVector};

use super::passage::Miss;
use crate::analysis::series::dot;

/// A signal's past is summed up by running means, which keep these shares from sample to sample.
const RETENTIONS: [f64; 7] = [0.0, 0.3, 0.6, 0.85, 0.95, 0.985, 0.996];
/// The rest is left in, so that a slow error, which is easy to foretell, still has a price.
const REMOVED_SHARE: f64 = 0.85;
const LEAST_SAMPLES_A_TERM: usize = 20;
/// As a variance in resolutions: it keeps the regression from feeding on mere rounding.
const RIDGE: f64 = 0.01;

/// The running means of every signal.
struct Past(Vec<f64>);

impl Past {
    fn take_in(&mut self, miss: &Miss) {
        let means = &mut self.0[miss.measurement * RETENTIONS.len()..];
        for (mean, kept) in means.iter_mut().zip(RETENTIONS) {
            *mean = kept * *mean + (1.0 - kept) * miss.value;
        }
    }
}

/// One signal's misses against the past.
struct Regression {
    /// Places in [`Past`].
    terms: Vec<usize>,
    /// Its upper triangle.
    normal: DMatrix<f64>,
    pull: DVector<f64>,
}

impl Regression {
    /// All of the signal's own means, then every second one of each other signal.
    fn new(measurement: usize, counts: &[usize]) -> Self {
        let means = |signal: usize| signal * RETENTIONS.len()..(signal + 1) * RETENTIONS.len();
        let others = (0..counts.len()).filter(|other| *other != measurement && counts[*other] > 0);
        let terms: Vec<_> = means(measurement)
            .chain(others.flat_map(|other| means(other).step_by(2)))
            .take(counts[measurement] / LEAST_SAMPLES_A_TERM)
            .collect();
        Self {
            normal: DMatrix::zeros(terms.len(), terms.len()),
            pull: DVector::zeros(terms.len()),
            terms,
        }
    }

    fn add(&mut self, row: &[f64], value: f64) {
        let columns = self.normal.as_mut_slice().chunks_mut(row.len().max(1));
        for (at, (column, factor)) in columns.zip(row).enumerate() {
            for (sum, term) in column.iter_mut().zip(&row[..=at]) {
                *sum += factor * term;
            }
            self.pull[at] += factor * value;
        }
    }

    fn weights(&self, ridge: f64) -> DVector<f64> {
        let size = self.terms.len();
        (self.normal.transpose() + DMatrix::identity(size, size) * ridge)
            .cholesky()
            .map_or_else(|| DVector::zeros(size), |factor| factor.solve(&self.pull))
    }
}

/// `misses` are in multiples of each signal's resolution.
pub fn whiten(misses: &mut [Miss], measurements: usize) {
    let mut counts = vec![0; measurements];
    misses.iter().for_each(|miss| counts[miss.measurement] += 1);
    let mut regressions: Vec<_> = (0..measurements)
        .map(|measurement| Regression::new(measurement, &counts))
        .collect();
    let terms: Vec<_> = regressions.iter().map(|one| one.terms.clone()).collect();
    let mut pass = |visit: &mut dyn FnMut(&mut Miss, &[f64])| {
        let (mut past, mut row) = (Past(vec![0.0; measurements * RETENTIONS.len()]), Vec::new());
        for miss in misses.iter_mut() {
            row.clear();
            row.extend(terms[miss.measurement].iter().map(|term| past.0[*term]));
            past.take_in(miss);
            visit(miss, &row);
        }
    };
    pass(&mut |miss, row| regressions[miss.measurement].add(row, miss.value));
    let weights: Vec<_> = (regressions.iter().zip(counts))
        .map(|(regression, count)| regression.weights(RIDGE * count as f64))
        .collect();
    pass(&mut |miss, row| {
        miss.value -= REMOVED_SHARE * dot(weights[miss.measurement].as_slice(), row)
    });
}

//! Step responses as sums of first-order lags with fixed time constants.
//!
//! With the time constants fixed, a fit is linear, and a new fit at another operating point
//! changes the weights but not the meaning of the filter's states.

use nalgebra::{DMatrix, DVector};

/// Time constants in seconds. The first is instant.
pub const LAGS_S: [f64; 9] = [0.0, 4.0, 11.0, 30.0, 80.0, 220.0, 600.0, 1600.0, 4400.0];
pub const LAGS: usize = LAGS_S.len();

/// Keeps neighbouring lags from cancelling each other with huge weights to mimic a delay.
const RIDGE: f64 = 2e-4;

/// The share of a first-order lag's state that is left after `elapsed_s`.
pub fn retention(lag_s: f64, elapsed_s: f64) -> f64 {
    if lag_s > 0.0 {
        (-elapsed_s / lag_s).exp()
    } else {
        0.0
    }
}

/// Fits any number of responses that were sampled at the same times.
pub struct LagFit {
    basis: DMatrix<f64>,
    pseudo_inverse: DMatrix<f64>,
}

impl LagFit {
    /// `times_s` rise and are above zero.
    pub fn new(times_s: &[f64]) -> Self {
        let horizon_s = times_s.last().copied().unwrap_or(0.0);
        let used = LAGS_S.iter().filter(|&&lag| lag <= horizon_s).count();
        let basis = DMatrix::from_fn(times_s.len(), used, |row, lag| {
            1.0 - retention(LAGS_S[lag], times_s[row])
        });
        let normal = basis.tr_mul(&basis) + DMatrix::identity(used, used) * RIDGE;
        let pseudo_inverse = normal.cholesky().map_or_else(
            || DMatrix::zeros(used, times_s.len()),
            |factor| factor.solve(&basis.transpose()),
        );
        Self {
            basis,
            pseudo_inverse,
        }
    }

    pub fn fit(&self, samples: Vec<f64>) -> Response {
        let samples = DVector::from_vec(samples);
        let fitted = &self.pseudo_inverse * &samples;
        let mut response = Response::default();
        if fitted.iter().all(|weight| weight.is_finite()) {
            response.weights[..fitted.len()].copy_from_slice(fitted.as_slice());
            response.error = (&self.basis * fitted - samples).amax();
        }
        response
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Response {
    /// The weight of each lag. Their sum is the steady-state gain.
    pub weights: [f64; LAGS],
    /// The most by which the lags miss the response, as they do around a dead time.
    pub error: f64,
}

//! Nonlinear least squares by Levenberg and Marquardt, for fits that keep their own bounds.

use nalgebra::{DMatrix, DVector};

use super::series::dot;

/// A model at one value of its parameters, which should be scaled so that 1 is a large step.
pub trait Trial: Sized {
    fn residuals(&self) -> &[f64];

    /// For each parameter, how the residuals change with it. Zeros hold it where it is.
    fn slopes(&self) -> Vec<Vec<f64>>;

    /// The model with `step` added to its parameters; `None` if it cannot be evaluated there.
    fn moved(&self, step: &[f64]) -> Option<Self>;

    fn cost(&self) -> f64 {
        dot(self.residuals(), self.residuals())
    }
}

/// Improves a trial until a step gains less than the share `tolerance` of its cost.
pub fn minimise<T: Trial>(mut best: T, most_steps: usize, tolerance: f64) -> T {
    const LONGEST_STEP: f64 = 2.0;
    const RETRIES: usize = 6;
    let mut damping = 1e-3;
    for _ in 0..most_steps {
        let (slopes, cost) = (best.slopes(), best.cost());
        let count = slopes.len();
        // Cholesky reads the lower triangle only.
        let normal = DMatrix::from_fn(count, count, |row, column| {
            if column <= row {
                dot(&slopes[row], &slopes[column])
            } else {
                0.0
            }
        });
        let downhill = DVector::from_fn(count, |row, _| -dot(&slopes[row], best.residuals()));
        let attempt = |damping: f64| {
            let mut damped = normal.clone();
            damped.set_diagonal(
                &normal
                    .diagonal()
                    .map(|size| size + damping * (size + 1e-3 * cost) + f64::MIN_POSITIVE),
            );
            let step = damped.cholesky()?.solve(&downhill);
            let shortening = (LONGEST_STEP / step.amax()).min(1.0);
            best.moved((step * shortening).as_slice())
                .filter(|trial| trial.cost() < cost)
        };
        let mut dampings = std::iter::successors(Some(damping), |damping| Some(damping * 10.0))
            .take(if count > 0 { RETRIES } else { 0 });
        let Some((better, used)) = dampings.find_map(|damping| Some((attempt(damping)?, damping)))
        else {
            break;
        };
        (best, damping) = (better, used / 10.0);
        damping = damping.max(1e-6);
        if best.cost() > (1.0 - tolerance) * cost {
            break;
        }
    }
    best
}

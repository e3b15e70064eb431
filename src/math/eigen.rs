//! Eigenvalues and stability, with a bound on the work.

use nalgebra::{Complex, DMatrix, Schur};

use super::dense::is_finite;

/// QR sweeps allowed for each row. The iteration can cycle for ever on a pure delay.
const SWEEPS_PER_ROW: usize = 100;

/// After this many squarings a transient factor of 1e15 biases the radius by under 1e-10.
const SQUARINGS: i32 = 40;

/// A discrete mode this close to the unit circle counts as on it.
const MARGIN: f64 = 1e-9;

/// The eigenvalues in ascending order of real part, or `None` if the iteration does not settle.
pub fn eigenvalues(matrix: &DMatrix<f64>) -> Option<Vec<Complex<f64>>> {
    if matrix.is_empty() || !is_finite(matrix) {
        return matrix.is_empty().then(Vec::new);
    }
    let mut balanced = matrix.clone();
    nalgebra::linalg::balancing::balance_parlett_reinsch(&mut balanced);
    let schur = Schur::try_new(balanced, f64::EPSILON, SWEEPS_PER_ROW * matrix.nrows())?;
    let mut values: Vec<_> = schur.complex_eigenvalues().iter().copied().collect();
    values.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    Some(values)
}

/// The largest magnitude among the eigenvalues; infinite if an entry is not finite.
///
/// It uses Gelfand's formula, the k-th root of the norm of the k-th power, which has no
/// trouble with the long delay chains that defeat the QR iteration.
pub fn spectral_radius(matrix: &DMatrix<f64>) -> f64 {
    log_radius_bounds(matrix).last().map_or(0.0, f64::exp)
}

/// Whether `x ← matrix · x` dies away from every start.
pub fn decays(matrix: &DMatrix<f64>) -> bool {
    log_radius_bounds(matrix).any(|bound| bound < -MARGIN)
}

/// Ever tighter upper bounds on the logarithm of the spectral radius.
fn log_radius_bounds(matrix: &DMatrix<f64>) -> impl Iterator<Item = f64> {
    let mut power = matrix.clone();
    let mut bound: f64 = if is_finite(matrix) {
        0.0
    } else {
        f64::INFINITY
    };
    (0..=SQUARINGS).map(move |squarings| {
        if bound.is_finite() {
            if squarings > 0 {
                power = &power * &power;
            }
            let norm = power.norm();
            bound += norm.ln() / 2f64.powi(squarings);
            // Subnormal entries would slow the next product a hundredfold.
            power.apply(|entry| {
                *entry = if entry.abs() < 1e-140 * norm {
                    0.0
                } else {
                    *entry / norm
                }
            });
        }
        bound
    })
}

//! Algebraic Riccati equations, by the structure-preserving doubling algorithm of Chu, Fan and Lin.
//!
//! Each solution is refined by solving the same kind of equation for its own defect, which
//! recovers the digits that badly scaled plants (metres beside kelvins) lose in the first pass.

use nalgebra::DMatrix;

use super::dense::is_finite;
use super::eigen::{decays, spectral_radius};

type Matrix = DMatrix<f64>;

/// Each doubling squares the horizon, so this is far beyond any plant's slowest mode.
const MAX_DOUBLINGS: usize = 64;
const PASSES: usize = 3;

/// Why a Riccati equation has no usable solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum RiccatiError {
    #[error("every input needs a weight above zero")]
    InputWeight,
    #[error("no feedback can stabilise the model: an unstable or integrating mode is out of reach")]
    NotStabilisable,
}

/// The stabilising solution and its feedback, `u = −gain · x`.
#[derive(Debug, Clone)]
pub struct Regulator {
    pub cost: Matrix,
    pub gain: Matrix,
}

/// Solves `AᵀP + PA − PBR⁻¹BᵀP + Q = 0`.
pub fn continuous(
    a: &Matrix,
    b: &Matrix,
    q: &Matrix,
    r: &Matrix,
) -> Result<Regulator, RiccatiError> {
    let weighted = weigh_inputs(b, r)?;
    let g = b * &weighted;
    let defect = |p: &Matrix| {
        let closed = a - &g * p;
        let residual = a.transpose() * p + p * &closed + q;
        cayley(&closed, &g, &symmetric(residual))
    };
    let cost = stabilising(q, defect)?;
    Ok(Regulator {
        gain: weighted * &cost,
        cost,
    })
}

/// Solves `P = AᵀPA − AᵀPB(R + BᵀPB)⁻¹BᵀPA + Q`.
pub fn discrete(a: &Matrix, b: &Matrix, q: &Matrix, r: &Matrix) -> Result<Regulator, RiccatiError> {
    weigh_inputs(b, r)?;
    let feedback = |p: &Matrix| {
        let weighted = (r + b.transpose() * p * b).lu().solve(&b.transpose())?;
        Some((&weighted * p * a, weighted))
    };
    let defect = |p: &Matrix| {
        let (gain, weighted) = feedback(p)?;
        let closed = a - b * gain;
        let h = symmetric(a.transpose() * p * &closed + q - p);
        Some(Equation {
            a: closed,
            g: symmetric(b * weighted),
            h,
        })
    };
    let cost = stabilising(q, defect)?;
    let (gain, _) = feedback(&cost).ok_or(RiccatiError::NotStabilisable)?;
    Ok(Regulator { cost, gain })
}

/// `R⁻¹Bᵀ`.
fn weigh_inputs(b: &Matrix, r: &Matrix) -> Result<Matrix, RiccatiError> {
    let factor = r.clone().cholesky().ok_or(RiccatiError::InputWeight)?;
    Ok(factor.solve(&b.transpose()))
}

/// `X = AᵀX(I + GX)⁻¹A + H`.
struct Equation {
    a: Matrix,
    g: Matrix,
    h: Matrix,
}

/// Finds the solution that leaves a stable loop. `defect` gives the equation for what a guess lacks.
fn stabilising(
    q: &Matrix,
    defect: impl Fn(&Matrix) -> Option<Equation>,
) -> Result<Matrix, RiccatiError> {
    let size = q.nrows();
    let from = |mut p: Matrix| {
        for _ in 0..PASSES {
            let correction = double(defect(&p)?, p.norm())?;
            p += &correction;
            if correction.norm() <= 1e-13 * p.norm() {
                break;
            }
        }
        decays(&defect(&p)?.a).then_some(p)
    };
    // From zero the iteration never notices an unstable mode that Q does not weigh.
    from(Matrix::zeros(size, size))
        .or_else(|| from(Matrix::identity(size, size) * (1e-6 * q.norm()).max(1e-9)))
        .ok_or(RiccatiError::NotStabilisable)
}

/// Doubles the horizon until the solution stops changing, relative to itself plus `scale`.
fn double(
    Equation {
        mut a,
        mut g,
        mut h,
    }: Equation,
    scale: f64,
) -> Option<Matrix> {
    let identity = Matrix::identity(a.nrows(), a.nrows());
    for _ in 0..MAX_DOUBLINGS {
        let inverse = (&identity + &g * &h).try_inverse()?;
        let closed = &inverse * &a;
        let growth = a.transpose() * &h * &closed;
        g = symmetric(&a * inverse * &g * a.transpose() + g);
        h = symmetric(h + &growth);
        a *= closed;
        if !is_finite(&h) {
            return None;
        }
        // A slow mode with a small weight adds little at first, so wait for `a` to vanish too.
        let settled = growth.norm() <= f64::EPSILON * (h.norm() + scale);
        if growth.norm() == 0.0 || (settled && a.norm() < 1e-4) {
            return Some(h);
        }
    }
    None
}

/// The discrete equation that shares its solution with `AᵀX + XA − XGX + H = 0`.
fn cayley(a: &Matrix, g: &Matrix, h: &Matrix) -> Option<Equation> {
    let identity = Matrix::identity(a.nrows(), a.nrows());
    let shift = (2.0 * spectral_radius(a)).max(1e-3);
    let shifted = a - &identity * shift;
    let inverse = shifted.clone().try_inverse()?;
    let coupled = (shifted.transpose() + h * &inverse * g).try_inverse()? * (2.0 * shift);
    Some(Equation {
        a: identity + coupled.transpose(),
        g: symmetric(&inverse * g * &coupled),
        h: symmetric(coupled * h * inverse),
    })
}

fn symmetric(matrix: Matrix) -> Matrix {
    (matrix.transpose() + matrix) * 0.5
}

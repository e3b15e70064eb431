//! A dense quadratic programme that is solved again and again with new gradients and bounds:
//!
//! minimise `½xᵀHx + fᵀx + ½Σ penalty·violation²` subject to `lower ≤ Ax ≤ upper`.
//!
//! The method is the dual active-set one of Arnström, Bemporad and Axehill. All that depends on
//! `H` and `A` alone is computed once, soft rows need no slack variables, and a solve that starts
//! from the last active set usually takes one or two iterations.

mod factor;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::dense::{add_scaled, column, dot, is_finite, product};
use factor::Factor;

/// A row may pass its bound by this much, in the row's own unit.
const FEASIBLE: f64 = 1e-8;

/// A pivot below this may be rounding alone, and is checked against the bound on its error.
const SMALL_PIVOT: f64 = 1e-6;
const PIVOT_ROUNDING: f64 = 1e-14;

/// Why there is no solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum QpError {
    #[error("the cost has no single minimum")]
    NotConvex,
    #[error("the hard limits contradict each other")]
    Infeasible,
    #[error("the solver reached its cap of {0} iterations")]
    IterationCap(usize),
    #[error("the problem holds a value that is not finite")]
    NotFinite,
}

/// Which of its two bounds a row rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    /// The sign of a multiplier that pushes the row back inside.
    fn sign(self) -> f64 {
        match self {
            Self::Lower => -1.0,
            Self::Upper => 1.0,
        }
    }
}

/// A row that holds the solution back.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Active {
    pub row: usize,
    pub side: Side,
}

/// The bounds of one row. Either may be infinite; equal bounds make an equality.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    pub const NONE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    /// The same bounds on `(value − origin) / unit`.
    pub fn relative(self, origin: f64, unit: f64) -> Self {
        Self::new((self.lower - origin) / unit, (self.upper - origin) / unit)
    }

    fn on(self, side: Side) -> f64 {
        match side {
            Side::Lower => self.lower,
            Side::Upper => self.upper,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Solution {
    pub x: Vec<f64>,
    /// Pass this to the next solve as its warm start.
    pub active: Vec<Active>,
    /// Zero when the unconstrained optimum was feasible.
    pub iterations: usize,
}

/// The fixed part of the problem.
#[derive(Debug, Clone)]
pub struct Qp {
    /// `−H⁻¹`.
    descent: DMatrix<f64>,
    rows: DMatrix<f64>,
    /// What each row is multiplied by to give `gram` a unit diagonal.
    scales: Vec<f64>,
    /// `1/penalty` for the scaled rows, below which no pivot can truly fall.
    softness: Vec<f64>,
    /// `AH⁻¹Aᵀ + 1/penalty`, for the scaled rows.
    gram: DMatrix<f64>,
    /// `H⁻¹Aᵀ`, for the scaled rows.
    influence: DMatrix<f64>,
}

impl Qp {
    /// `penalties` has one entry a row of `rows`: infinite for a hard row, positive for a soft one.
    pub fn new(
        hessian: &DMatrix<f64>,
        rows: DMatrix<f64>,
        penalties: &[f64],
    ) -> Result<Self, QpError> {
        if !is_finite(hessian) || !is_finite(&rows) {
            return Err(QpError::NotFinite);
        }
        let factor = hessian.clone().cholesky().ok_or(QpError::NotConvex)?;
        let whitened = factor
            .l()
            .solve_lower_triangular(&rows.transpose())
            .ok_or(QpError::NotConvex)?;
        let mut gram = whitened.transpose() * &whitened;
        let mut influence = factor.solve(&rows.transpose());
        let mut scales = Vec::with_capacity(penalties.len());
        for (row, penalty) in penalties.iter().enumerate() {
            gram[(row, row)] += 1.0 / penalty;
            let length = gram[(row, row)].sqrt();
            let scale = if length > 0.0 { 1.0 / length } else { 1.0 };
            gram.row_mut(row).scale_mut(scale);
            gram.column_mut(row).scale_mut(scale);
            influence.column_mut(row).scale_mut(scale);
            scales.push(scale);
        }
        let softness = scales
            .iter()
            .zip(penalties)
            .map(|(scale, penalty)| scale * scale / penalty)
            .collect();
        Ok(Self {
            softness,
            descent: -factor.inverse(),
            rows,
            scales,
            gram,
            influence,
        })
    }

    /// `−H⁻¹`, which turns a gradient into the unconstrained optimum.
    pub fn descent(&self) -> &DMatrix<f64> {
        &self.descent
    }

    /// Solves for the gradient `f`.
    pub fn solve(
        &self,
        gradient: &[f64],
        bounds: &[Bounds],
        warm: &[Active],
        max_iterations: usize,
    ) -> Result<Solution, QpError> {
        self.constrain(
            product(&self.descent, gradient),
            bounds,
            warm,
            max_iterations,
        )
    }

    /// Solves the problem whose unconstrained optimum is `x`.
    pub fn constrain(
        &self,
        mut x: Vec<f64>,
        bounds: &[Bounds],
        warm: &[Active],
        max_iterations: usize,
    ) -> Result<Solution, QpError> {
        let unconstrained = product(&self.rows, &x);
        let finite = x
            .iter()
            .chain(&unconstrained)
            .all(|value| value.is_finite());
        if !finite
            || bounds
                .iter()
                .any(|row| row.lower.is_nan() || row.upper.is_nan())
        {
            return Err(QpError::NotFinite);
        }
        if bounds.iter().any(|row| row.lower > row.upper) {
            return Err(QpError::Infeasible);
        }
        let mut search = Search {
            qp: self,
            bounds,
            unconstrained,
            active: Vec::new(),
            multipliers: Vec::new(),
            factor: Factor::default(),
        };
        if search.most_violated().is_none() {
            return Ok(Solution {
                x,
                active: Vec::new(),
                iterations: 0,
            });
        }
        search.start_from(warm);
        let iterations = search.run(max_iterations)?;
        for (active, multiplier) in search.active.iter().zip(&search.multipliers) {
            add_scaled(&mut x, -multiplier, column(&self.influence, active.row));
        }
        Ok(Solution {
            x,
            active: search.active,
            iterations,
        })
    }
}

/// One solve: the working set, its multipliers, and the factor of its part of the Gram matrix.
struct Search<'a> {
    qp: &'a Qp,
    bounds: &'a [Bounds],
    /// Each row's value at the unconstrained optimum.
    unconstrained: Vec<f64>,
    active: Vec<Active>,
    multipliers: Vec<f64>,
    factor: Factor,
}

impl Search<'_> {
    fn start_from(&mut self, warm: &[Active]) {
        for &guess in warm {
            let bounded = self
                .bounds
                .get(guess.row)
                .is_some_and(|row| row.on(guess.side).is_finite());
            if bounded && self.active.iter().all(|active| active.row != guess.row) {
                // A guess that repeats the others is simply left out.
                let _ = self.try_add(guess, 0.0);
            }
        }
    }

    fn run(&mut self, max_iterations: usize) -> Result<usize, QpError> {
        for iteration in 1..=max_iterations {
            let mut direction: Vec<f64> = self
                .active
                .iter()
                .map(|&active| self.excess(active))
                .collect();
            self.factor.forward(&mut direction);
            self.factor.backward(&mut direction);
            add_scaled(&mut direction, -1.0, &self.multipliers);
            if let Some((index, length)) = self
                .first_to_vanish(&direction)
                .filter(|&(_, length)| length < 1.0)
            {
                add_scaled(&mut self.multipliers, length, &direction);
                self.release(index);
                continue;
            }
            add_scaled(&mut self.multipliers, 1.0, &direction);
            match self.most_violated() {
                Some(violated) => self.add(violated)?,
                None => return Ok(iteration),
            }
        }
        Err(QpError::IterationCap(max_iterations))
    }

    /// How far the unconstrained optimum lies above the bound, in the scaled row's unit.
    fn excess(&self, Active { row, side }: Active) -> f64 {
        (self.unconstrained[row] - self.bounds[row].on(side)) * self.qp.scales[row]
    }

    fn most_violated(&self) -> Option<Active> {
        let mut pull = vec![0.0; self.bounds.len()];
        for (active, &multiplier) in self.active.iter().zip(&self.multipliers) {
            add_scaled(&mut pull, multiplier, column(&self.qp.gram, active.row));
        }
        let mut worst = (0.0, None);
        for (row, (bounds, scale)) in self.bounds.iter().zip(&self.qp.scales).enumerate() {
            let value = self.unconstrained[row] - pull[row] / scale;
            let (violation, side) = match value > bounds.upper {
                true => (value - bounds.upper, Side::Upper),
                false => (bounds.lower - value, Side::Lower),
            };
            let tolerance = FEASIBLE * (1.0 + self.unconstrained[row].abs());
            if violation > tolerance
                && violation * scale > worst.0
                && self.active.iter().all(|active| active.row != row)
            {
                worst = (violation * scale, Some(Active { row, side }));
            }
        }
        worst.1
    }

    /// The active row whose multiplier first reaches zero along `direction`, and the step to it.
    fn first_to_vanish(&self, direction: &[f64]) -> Option<(usize, f64)> {
        let shrinking = self.active.iter().enumerate().filter(|&(index, active)| {
            let bounds = self.bounds[active.row];
            bounds.lower < bounds.upper && direction[index] * active.side.sign() < 0.0
        });
        shrinking
            .map(|(index, _)| {
                (
                    index,
                    (-self.multipliers[index] / direction[index]).max(0.0),
                )
            })
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Adds a violated row, first releasing rows that it depends on and must take over from.
    fn add(&mut self, violated: Active) -> Result<(), QpError> {
        let sign = violated.side.sign();
        let mut multiplier = 0.0;
        while let Err(mut direction) = self.try_add(violated, multiplier) {
            for share in &mut direction {
                // Rounding leaves specks on rows that the new one does not involve.
                *share = if share.abs() < 1e-9 {
                    0.0
                } else {
                    -sign * *share
                };
            }
            let (index, length) = self
                .first_to_vanish(&direction)
                .ok_or(QpError::Infeasible)?;
            add_scaled(&mut self.multipliers, length, &direction);
            multiplier += sign * length;
            self.release(index);
        }
        Ok(())
    }

    /// Adds a row, or, if the active rows already span it, returns the share of each in it.
    fn try_add(&mut self, new: Active, multiplier: f64) -> Result<(), Vec<f64>> {
        let gram = column(&self.qp.gram, new.row);
        let mut row: Vec<f64> = self.active.iter().map(|active| gram[active.row]).collect();
        self.factor.forward(&mut row);
        let softness = self.qp.softness[new.row];
        let pivot = (gram[new.row] - dot(&row, &row)).max(softness);
        if softness == 0.0 && pivot < SMALL_PIVOT {
            let mut shares = row.clone();
            self.factor.backward(&mut shares);
            let size = 1.0 + shares.iter().map(|share| share.abs()).sum::<f64>();
            if pivot <= PIVOT_ROUNDING * size * size {
                return Err(shares);
            }
        }
        self.factor.push(row, pivot);
        self.active.push(new);
        self.multipliers.push(multiplier);
        Ok(())
    }

    fn release(&mut self, index: usize) {
        self.active.remove(index);
        self.multipliers.remove(index);
        self.factor.remove(index);
    }
}

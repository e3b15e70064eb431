//! Linear systems in state-space form: from equations, from transfer functions, and sampled.

use nalgebra::DMatrix;

use super::dense::{assemble, is_finite};

/// `ẋ = Ax + Bu` (or `x⁺ = Ax + Bu` once sampled) and `y = Cx + Du`.
#[derive(Debug, Clone, PartialEq)]
pub struct StateSpace {
    pub a: DMatrix<f64>,
    pub b: DMatrix<f64>,
    pub c: DMatrix<f64>,
    pub d: DMatrix<f64>,
}

impl StateSpace {
    /// A system of the given size in which everything is zero.
    pub fn zeros(states: usize, inputs: usize, outputs: usize) -> Self {
        Self {
            a: DMatrix::zeros(states, states),
            b: DMatrix::zeros(states, inputs),
            c: DMatrix::zeros(outputs, states),
            d: DMatrix::zeros(outputs, inputs),
        }
    }

    pub fn states(&self) -> usize {
        self.a.nrows()
    }

    pub fn inputs(&self) -> usize {
        self.d.ncols()
    }

    pub fn outputs(&self) -> usize {
        self.d.nrows()
    }

    /// Linearises `rates(x, u)` and `outputs(x, u)` about a point, by central differences.
    pub fn linearise(
        state: &[f64],
        input: &[f64],
        rates: impl Fn(&[f64], &[f64]) -> Vec<f64>,
        outputs: impl Fn(&[f64], &[f64]) -> Vec<f64>,
    ) -> Self {
        Self {
            a: jacobian(state, |x| rates(x, input)),
            b: jacobian(input, |u| rates(state, u)),
            c: jacobian(state, |x| outputs(x, input)),
            d: jacobian(input, |u| outputs(state, u)),
        }
    }

    /// Realises `numerator / denominator`, with coefficients from the highest power of `s` down.
    ///
    /// The denominator must lead with a number other than zero and be no shorter than the numerator.
    pub fn from_transfer_function(numerator: &[f64], denominator: &[f64]) -> Self {
        let order = denominator.len() - 1;
        let lead = denominator[0];
        let mut system = Self::zeros(order, 1, 1);
        // The observable canonical form, with state k multiplied by time_scale^k so that a slow
        // plant's states are of one size instead of spanning a power of ten for each order.
        let time_scale = time_scale(denominator);
        let weight = |k: usize| time_scale.powi(k as i32);
        for k in 0..order {
            system.a[(k, 0)] = -denominator[k + 1] / lead * weight(k);
            if k + 1 < order {
                system.a[(k, k + 1)] = 1.0 / time_scale;
            }
        }
        let missing = denominator.len() - numerator.len();
        let padded = |k: usize| k.checked_sub(missing).map_or(0.0, |k| numerator[k] / lead);
        system.d[0] = padded(0);
        for k in 0..order {
            system.b[k] = (padded(k + 1) - padded(0) * denominator[k + 1] / lead) * weight(k);
        }
        if order > 0 {
            system.c[(0, 0)] = 1.0;
        }
        system
    }

    /// The exact sampled form of a continuous system whose inputs are held for `step_s`, or
    /// `None` if it overflows.
    pub fn discretise(&self, step_s: f64) -> Option<Self> {
        let (states, inputs) = (self.states(), self.inputs());
        if states == 0 {
            return Some(self.clone());
        }
        let size = states + inputs;
        let joint = assemble(size, size, &[((0, 0), &self.a), ((0, states), &self.b)]) * step_s;
        // The exponential takes powers of its argument before scaling it down.
        if !is_finite(&joint) || joint.amax() > 1e15 {
            return None;
        }
        let advanced = joint.exp();
        is_finite(&advanced).then(|| Self {
            a: advanced.view((0, 0), (states, states)).into(),
            b: advanced.view((0, states), (states, inputs)).into(),
            ..self.clone()
        })
    }

    /// The steady change of each output for a unit change of each input of a continuous system,
    /// or `None` if it integrates.
    pub fn static_gain(&self) -> Option<DMatrix<f64>> {
        if self.states() == 0 {
            return Some(self.d.clone());
        }
        Some(&self.d - &self.c * self.a.clone().lu().solve(&self.b)?)
    }

    /// The same system without the states that no input leads to.
    pub fn without_idle_states(&self) -> Self {
        let mut kept: Vec<usize> = (0..self.states())
            .filter(|&state| self.b.row(state).iter().any(|&gain| gain != 0.0))
            .collect();
        let mut visited = 0;
        while let Some(&from) = kept.get(visited) {
            let reached: Vec<usize> = (0..self.states())
                .filter(|state| self.a[(*state, from)] != 0.0 && !kept.contains(state))
                .collect();
            kept.extend(reached);
            visited += 1;
        }
        kept.sort_unstable();
        Self {
            a: self.a.select_rows(&kept).select_columns(&kept),
            b: self.b.select_rows(&kept),
            c: self.c.select_columns(&kept),
            d: self.d.clone(),
        }
    }

    /// The same system with `extra` further states that do nothing yet.
    pub fn with_more_states(&self, extra: usize) -> Self {
        let states = self.states() + extra;
        Self {
            a: assemble(states, states, &[((0, 0), &self.a)]),
            b: assemble(states, self.inputs(), &[((0, 0), &self.b)]),
            c: assemble(self.outputs(), states, &[((0, 0), &self.c)]),
            d: self.d.clone(),
        }
    }
}

/// The reciprocal of a bound on the size of the polynomial's roots.
fn time_scale(denominator: &[f64]) -> f64 {
    let terms = denominator.iter().enumerate().skip(1);
    let bound = terms
        .map(|(k, term)| (term / denominator[0]).abs().powf(1.0 / k as f64) / k as f64)
        .fold(0.0, f64::max);
    if bound > 0.0 {
        (1.0 / bound).max(1.0)
    } else {
        1.0
    }
}

/// The matrix of partial derivatives of `function` at `point`, by central differences.
pub fn jacobian(point: &[f64], function: impl Fn(&[f64]) -> Vec<f64>) -> DMatrix<f64> {
    let mut slopes = DMatrix::zeros(function(point).len(), point.len());
    let mut moved = point.to_vec();
    for (index, &value) in point.iter().enumerate() {
        let step = 1e-5 * value.abs().max(0.1);
        moved[index] = value + step;
        let above = function(&moved);
        moved[index] = value - step;
        let below = function(&moved);
        moved[index] = value;
        for (row, (high, low)) in above.iter().zip(&below).enumerate() {
            slopes[(row, index)] = (high - low) / (2.0 * step);
        }
    }
    slopes
}

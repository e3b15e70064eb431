//! A low-order ARX model of one output, refitted quickly for many candidate inputs.

use crate::analysis::series::{Basis, centred, dot};

/// Past outputs in the model. Two adjacent past inputs join them.
const OUTPUT_LAGS: usize = 4;

/// The part of the regression that all candidates share, solved once (Frisch-Waugh-Lovell).
pub struct Arx {
    /// The first sample that is predicted.
    start: usize,
    /// A constant and the past outputs.
    basis: Basis,
    /// What they leave unexplained.
    residual: Vec<f64>,
}

/// One delayed copy of an input.
struct Lagged<'a> {
    values: &'a [f64],
    in_basis: Vec<f64>,
}

impl Lagged<'_> {
    /// The product of the parts of two inputs that lie outside the basis.
    fn product(&self, other: &Self) -> f64 {
        dot(self.values, other.values) - dot(&self.in_basis, &other.in_basis)
    }
}

impl Arx {
    /// The output must be longer than `longest_delay` by more than the model's order.
    pub fn new(output: &[f64], longest_delay: usize) -> Self {
        Self::with_load(output, longest_delay, None)
    }

    /// With a known load, as long as the output, that acts beside the input.
    pub fn with_load(output: &[f64], longest_delay: usize, load: Option<&[f64]>) -> Self {
        let output = centred(output);
        let (start, end) = (OUTPUT_LAGS.max(longest_delay + 1), output.len());
        let past = |lag: usize| output[start - lag..end - lag].to_vec();
        let loads = load
            .into_iter()
            .flat_map(|load| [0, 1].map(|lag| load[start - lag..end - lag].to_vec()));
        let basis: Basis = [vec![1.0; end - start]]
            .into_iter()
            .chain((1..=OUTPUT_LAGS).map(past))
            .chain(loads)
            .collect();
        Self {
            start,
            residual: basis.outside(past(0)),
            basis,
        }
    }

    /// How many samples are predicted.
    pub fn rows(&self) -> usize {
        self.residual.len()
    }

    /// The mean squared prediction error without any input.
    pub fn error_alone(&self) -> f64 {
        dot(&self.residual, &self.residual) / self.rows() as f64
    }

    /// The mean squared prediction error with the input at each delay from one sample up.
    pub fn errors(&self, input: &[f64]) -> Vec<f64> {
        let input = centred(input);
        let ridge = 1e-9 * dot(&input, &input) + f64::MIN_POSITIVE;
        let lagged = |lag: usize| {
            let values = &input[self.start - lag..input.len() - lag];
            let lagged = Lagged {
                values,
                in_basis: self
                    .basis
                    .units
                    .iter()
                    .map(|unit| dot(unit, values))
                    .collect(),
            };
            (
                lagged.product(&lagged) + ridge,
                dot(values, &self.residual),
                lagged,
            )
        };
        let lags: Vec<_> = (1..=self.start).map(lagged).collect();
        let alone = self.error_alone();
        let error = |pair: &[(f64, f64, Lagged)]| {
            let ((first_size, first_gain, first), (second_size, second_gain, second)) =
                (&pair[0], &pair[1]);
            let overlap = first.product(second) / first_size;
            let second_rest = (second_size - overlap * overlap * first_size).max(ridge);
            let explained = first_gain.powi(2) / first_size
                + (second_gain - overlap * first_gain).powi(2) / second_rest;
            (alone - explained / self.rows() as f64).max(0.0)
        };
        lags.windows(2).map(error).collect()
    }
}

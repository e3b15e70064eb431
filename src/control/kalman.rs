//! The steady-state Kalman filter of `x ← Ax + Bu + w`, `y = Cx + v`.

use nalgebra::{DMatrix, DVector};

use crate::math::dense::{add_product, column, dot, product};
use crate::math::riccati::{self, RiccatiError};

/// The fixed part of a filter. The estimate is a plain vector that its owner keeps.
#[derive(Debug, Clone)]
pub struct Kalman {
    pub a: DMatrix<f64>,
    pub b: DMatrix<f64>,
    pub c: DMatrix<f64>,
    /// `Cᵀ`, whose columns are contiguous.
    reads: DMatrix<f64>,
    /// `PCᵀ`, with `P` the covariance before a correction.
    cross: DMatrix<f64>,
    /// `CPCᵀ + V`.
    innovation_covariance: DMatrix<f64>,
    gain: DMatrix<f64>,
}

impl Kalman {
    /// `process` and `measurement` are the covariances of `w` and `v` over one step.
    pub fn new(
        a: DMatrix<f64>,
        b: DMatrix<f64>,
        c: DMatrix<f64>,
        process: &DMatrix<f64>,
        measurement: &DMatrix<f64>,
    ) -> Result<Self, RiccatiError> {
        let reads = c.transpose();
        let cross = riccati::discrete(&a.transpose(), &reads, process, measurement)?.cost * &reads;
        let innovation_covariance = &c * &cross + measurement;
        let inverse = innovation_covariance.clone().try_inverse();
        let gain = &cross * inverse.ok_or(RiccatiError::InputWeight)?;
        Ok(Self {
            a,
            b,
            c,
            reads,
            cross,
            innovation_covariance,
            gain,
        })
    }

    pub fn states(&self) -> usize {
        self.a.nrows()
    }

    /// How far each state moves for a unit surprise in each reading.
    pub fn gain(&self) -> &DMatrix<f64> {
        &self.gain
    }

    /// The covariance of a reading less its prediction, when the model is right.
    pub fn innovation_covariance(&self) -> &DMatrix<f64> {
        &self.innovation_covariance
    }

    /// The reading that the estimate expects of one output.
    pub fn expected(&self, state: &[f64], output: usize) -> f64 {
        dot(column(&self.reads, output), state)
    }

    /// Advances the estimate by one step.
    pub fn predict(&self, state: &mut Vec<f64>, input: &[f64]) {
        let mut next = product(&self.a, state);
        add_product(&mut next, &self.b, input);
        *state = next;
    }

    /// Corrects the estimate with the readings that are present and finite.
    pub fn correct(&self, state: &mut [f64], readings: &[Option<f64>]) {
        let usable = |output: &usize| readings[*output].is_some_and(f64::is_finite);
        let surprises: Vec<f64> = (0..readings.len())
            .filter(usable)
            .filter_map(|output| Some(readings[output]? - self.expected(state, output)))
            .collect();
        if surprises.len() == readings.len() {
            return add_product(state, &self.gain, &surprises);
        }
        let present: Vec<usize> = (0..readings.len()).filter(usable).collect();
        if present.is_empty() {
            return;
        }
        let covariance = self
            .innovation_covariance
            .select_rows(&present)
            .select_columns(&present);
        if let Some(weighted) = covariance.lu().solve(&DVector::from(surprises)) {
            add_product(
                state,
                &self.cross.select_columns(&present),
                weighted.as_slice(),
            );
        }
    }

    /// The estimate that the filter settles on while inputs and readings stay as given.
    pub fn settled(&self, input: &[f64], readings: &[f64]) -> Vec<f64> {
        let identity = DMatrix::identity(self.states(), self.states());
        let kept = &identity - &self.gain * &self.c;
        let mut drive = product(&kept, &product(&self.b, input));
        add_product(&mut drive, &self.gain, readings);
        let settled = (identity - kept * &self.a)
            .lu()
            .solve(&DVector::from(drive));
        settled.map_or_else(
            || vec![0.0; self.states()],
            |state| state.as_slice().to_vec(),
        )
    }
}

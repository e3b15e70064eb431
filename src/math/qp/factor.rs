//! A Cholesky factor that gains and loses one row at a time.

use crate::math::dense::{add_scaled, dot};

/// The lower triangle `L` of `G = LLᵀ`, row by row.
#[derive(Default)]
pub(super) struct Factor {
    rows: Vec<Vec<f64>>,
}

impl Factor {
    /// Solves `Lx = vector` in place.
    pub fn forward(&self, vector: &mut [f64]) {
        for (index, row) in self.rows.iter().enumerate() {
            vector[index] = (vector[index] - dot(&row[..index], vector)) / row[index];
        }
    }

    /// Solves `Lᵀx = vector` in place.
    pub fn backward(&self, vector: &mut [f64]) {
        for (index, row) in self.rows.iter().enumerate().rev() {
            let solved = vector[index] / row[index];
            vector[index] = solved;
            add_scaled(&mut vector[..index], -solved, row);
        }
    }

    /// Appends a row, given its part left of the diagonal and the square of its diagonal.
    pub fn push(&mut self, mut row: Vec<f64>, pivot: f64) {
        row.push(pivot.sqrt());
        self.rows.push(row);
    }

    /// Deletes a row and column of `G`, restoring the triangle by plane rotations.
    pub fn remove(&mut self, index: usize) {
        self.rows.remove(index);
        for column in index..self.rows.len() {
            let (kept, spare) = (self.rows[column][column], self.rows[column][column + 1]);
            let length = (kept * kept + spare * spare).sqrt();
            let (cosine, sine) = (kept / length, spare / length);
            for row in &mut self.rows[column..] {
                let (left, right) = (row[column], row[column + 1]);
                row[column] = cosine * left + sine * right;
                row[column + 1] = cosine * right - sine * left;
            }
            self.rows[column].pop();
        }
    }
}

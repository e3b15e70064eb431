//! Matrix and vector products on plain slices, for code that runs every scan and must not allocate.

use nalgebra::DMatrix;

/// The inner product of two vectors.
#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// `sum += factor * vector`.
#[inline]
pub fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (total, value) in sum.iter_mut().zip(vector) {
        *total += factor * value;
    }
}

/// One column of a matrix.
#[inline]
pub fn column(matrix: &DMatrix<f64>, index: usize) -> &[f64] {
    let rows = matrix.nrows();
    &matrix.as_slice()[index * rows..(index + 1) * rows]
}

/// `sum += matrix * vector`.
#[inline]
pub fn add_product(sum: &mut [f64], matrix: &DMatrix<f64>, vector: &[f64]) {
    debug_assert_eq!(matrix.shape(), (sum.len(), vector.len()));
    let columns = matrix.as_slice().chunks_exact(sum.len().max(1));
    for (column, &factor) in columns.zip(vector) {
        if factor != 0.0 {
            add_scaled(sum, factor, column);
        }
    }
}

/// `matrix * vector`, as a new vector.
pub fn product(matrix: &DMatrix<f64>, vector: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; matrix.nrows()];
    add_product(&mut result, matrix, vector);
    result
}

/// A square matrix with the given diagonal.
pub fn diagonal(values: impl IntoIterator<Item = f64>) -> DMatrix<f64> {
    DMatrix::from_diagonal(&values.into_iter().collect::<Vec<_>>().into())
}

/// A matrix of zeros with each block copied in at its `(row, column)`.
pub fn assemble(
    rows: usize,
    columns: usize,
    blocks: &[((usize, usize), &DMatrix<f64>)],
) -> DMatrix<f64> {
    let mut whole = DMatrix::zeros(rows, columns);
    for &(corner, block) in blocks {
        if !block.is_empty() {
            whole.view_mut(corner, block.shape()).copy_from(block);
        }
    }
    whole
}

/// Whether no entry is infinite or NaN.
pub fn is_finite(matrix: &DMatrix<f64>) -> bool {
    matrix.iter().all(|value| value.is_finite())
}

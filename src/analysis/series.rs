//! Small statistics of evenly sampled series.

use std::ops::Range;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four running sums do not wait for each other, and the fits spend most of their time here.
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<4>(), b[..len].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = [
            sums[0] + a[0] * b[0],
            sums[1] + a[1] * b[1],
            sums[2] + a[2] * b[2],
            sums[3] + a[3] * b[3],
        ];
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Zero for an empty series.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

pub fn centred(values: &[f64]) -> Vec<f64> {
    let mean = mean(values);
    values.iter().map(|value| value - mean).collect()
}

pub fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / values.len().max(1) as f64
}

pub fn deviation(values: &[f64]) -> f64 {
    variance(values).sqrt()
}

/// Zero if either series is constant.
pub fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (centred(a), centred(b));
    let scale = (dot(&a, &a) * dot(&b, &b)).sqrt();
    if scale > 0.0 {
        dot(&a, &b) / scale
    } else {
        0.0
    }
}

pub fn finite(values: &[f64]) -> Vec<f64> {
    values
        .iter()
        .copied()
        .filter(|value| value.is_finite())
        .collect()
}

/// The least and greatest finite value; zeros if there is none.
pub fn extremes(values: &[f64]) -> (f64, f64) {
    let pairs = values
        .iter()
        .filter(|value| value.is_finite())
        .map(|&value| (value, value));
    pairs
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or_default()
}

pub fn range(values: &[f64]) -> f64 {
    let (low, high) = extremes(values);
    high - low
}

/// Whether a series moves by more than the rounding of its last printed digits.
pub fn moves(values: &[f64]) -> bool {
    let (low, high) = extremes(values);
    high - low > 1e-5 * low.abs().max(high.abs()).max(1e-4)
}

/// The finite value below which `share` of them lie; zero if there is none.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut values = finite(values);
    let Some(last) = values.len().checked_sub(1) else {
        return 0.0;
    };
    *values
        .select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp)
        .1
}

pub fn differences(values: &[f64]) -> Vec<f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The standard deviation of white noise on a series, from the median of its second differences.
pub fn noise(values: &[f64]) -> f64 {
    const MEDIAN_OF_UNIT_NOISE: f64 = 0.6745 * 2.449_489_7;
    let bends: Vec<_> = values
        .windows(3)
        .map(|w| (w[0] - 2.0 * w[1] + w[2]).abs())
        .collect();
    quantile(&bends, 0.5) / MEDIAN_OF_UNIT_NOISE
}

/// The mean of each whole block of `size` samples.
pub fn block_means(values: &[f64], size: usize) -> Vec<f64> {
    values.chunks_exact(size).map(mean).collect()
}

/// The stretches of `0..len` throughout which `holds` is true.
pub fn stretches(len: usize, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    for at in (0..len).filter(|at| holds(*at)) {
        match found.last_mut() {
            Some(last) if last.end == at => last.end += 1,
            _ => found.push(at..at + 1),
        }
    }
    found
}

/// The stretches of two or more equal values.
pub fn plateaus(values: &[f64]) -> Vec<Range<usize>> {
    let mut end = 0;
    let runs = values.chunk_by(|a, b| a == b).map(|run| {
        end += run.len();
        end - run.len()..end
    });
    runs.filter(|run| run.len() > 1).collect()
}

/// The series with a straight line across each gap of up to `longest` missing samples.
pub fn bridged(values: &[f64], longest: usize) -> Vec<f64> {
    let mut filled = values.to_vec();
    for gap in stretches(values.len(), |at| !values[at].is_finite()) {
        if gap.len() <= longest && gap.start > 0 && gap.end < values.len() {
            let (from, to) = (values[gap.start - 1], values[gap.end]);
            for (step, at) in gap.clone().enumerate() {
                filled[at] = from + (to - from) * (step + 1) as f64 / (gap.len() + 1) as f64;
            }
        }
    }
    filled
}

/// Where a series turns round by more than `band`.
pub fn turning_points(values: &[f64], band: f64) -> Vec<usize> {
    let mut places = (0..values.len()).filter(|at| values[*at].is_finite());
    let (mut turns, mut direction) = (Vec::new(), 0.0);
    let Some(mut extreme) = places.next() else {
        return turns;
    };
    for at in places {
        let step = values[at] - values[extreme];
        if step * direction > 0.0 {
            extreme = at;
        } else if step.abs() > band {
            turns.extend((direction != 0.0).then_some(extreme));
            (direction, extreme) = (step.signum(), at);
        }
    }
    turns
}

pub fn reversals(values: &[f64], band: f64) -> usize {
    turning_points(values, band).len()
}

/// An autoregressive model by Burg's method: `a1, a2, ...` of `1 + a1/z + ...`, and the variance of
/// its innovations.
pub fn burg(series: &[f64], order: usize) -> (Vec<f64>, f64) {
    let (mut forward, mut backward) = (series.to_vec(), series.to_vec());
    let (mut coefficients, mut innovation) = (Vec::new(), variance(series));
    for _ in 0..order {
        forward.remove(0);
        backward.pop();
        let reflection =
            -2.0 * dot(&forward, &backward) / (dot(&forward, &forward) + dot(&backward, &backward));
        if !reflection.is_finite() {
            break;
        }
        for (ahead, behind) in forward.iter_mut().zip(&mut backward) {
            (*ahead, *behind) = (*ahead + reflection * *behind, *behind + reflection * *ahead);
        }
        let updated = coefficients
            .iter()
            .zip(coefficients.iter().rev())
            .map(|(a, mirror)| a + reflection * mirror);
        coefficients = updated.chain([reflection]).collect();
        innovation *= (1.0 - reflection * reflection).max(0.0);
    }
    (coefficients, innovation)
}

/// An orthonormal basis that grows a column at a time, for least squares by projection.
#[derive(Clone, Default)]
pub struct Basis {
    pub units: Vec<Vec<f64>>,
}

impl Basis {
    /// Adds what is new in a column, unless that is lost in rounding.
    pub fn push(&mut self, column: Vec<f64>) {
        let whole = dot(&column, &column);
        let mut rest = self.outside(column);
        let size = dot(&rest, &rest);
        if size > 1e-14 * whole {
            let scale = size.sqrt().recip();
            rest.iter_mut().for_each(|value| *value *= scale);
            self.units.push(rest);
        }
    }

    /// The residual of a column's least-squares fit by the basis.
    pub fn outside(&self, mut column: Vec<f64>) -> Vec<f64> {
        for unit in &self.units {
            let along = dot(unit, &column);
            column
                .iter_mut()
                .zip(unit)
                .for_each(|(value, unit)| *value -= along * unit);
        }
        column
    }
}

impl FromIterator<Vec<f64>> for Basis {
    fn from_iter<T: IntoIterator<Item = Vec<f64>>>(columns: T) -> Self {
        let mut basis = Self::default();
        columns.into_iter().for_each(|column| basis.push(column));
        basis
    }
}

//! Least squares for a given set of paths, by variable projection (Golub and Pereyra 1973) with
//! Kaufman's Jacobian: the optimiser moves delays and lags, and the weights follow.

use super::path::{Bounds, Path};
use crate::analysis::least_squares::{Trial, minimise};
use crate::analysis::series::{Basis, dot};

/// An input as the fit sees it.
pub struct Drive {
    /// Less its value before the record.
    pub values: Vec<f64>,
    pub bounds: Bounds,
}

/// One output to be explained, over the part of the record that is used for fitting.
pub struct Target<'a> {
    pub drives: &'a [Drive],
    /// `a1, a2, ...` of the filter `1 + a1/z + ...` that errors pass through; empty for plain
    /// output error.
    whitener: Vec<f64>,
    /// The rows that a missing output spoils.
    gaps: Vec<usize>,
    output: Vec<f64>,
}

impl<'a> Target<'a> {
    pub fn new(output: &[f64], drives: &'a [Drive], whitener: Vec<f64>) -> Self {
        let mut target = Self {
            drives,
            whitener,
            gaps: Vec::new(),
            output: Vec::new(),
        };
        let filtered = target.seen(output.to_vec());
        target.gaps = (0..output.len())
            .filter(|at| filtered[*at].is_nan() || *at < target.whitener.len())
            .collect();
        target.output = target.seen(output.to_vec());
        target
    }

    /// How many errors count.
    pub fn rows(&self) -> usize {
        self.output.len() - self.gaps.len()
    }

    /// A column as the cost sees it: whitened, and zero in the gaps.
    pub fn seen(&self, column: Vec<f64>) -> Vec<f64> {
        let mut seen = self.whitened(column);
        self.gaps.iter().for_each(|at| seen[*at] = 0.0);
        seen
    }

    pub fn whitened(&self, column: Vec<f64>) -> Vec<f64> {
        if self.whitener.is_empty() {
            return column;
        }
        let mut filtered = column.clone();
        for (lag, factor) in self.whitener.iter().enumerate() {
            filtered
                .iter_mut()
                .skip(lag + 1)
                .zip(&column)
                .for_each(|(sum, past)| *sum += factor * past);
        }
        filtered
    }

    fn columns(&self, paths: &[Path]) -> Vec<Vec<f64>> {
        let columns = paths
            .iter()
            .flat_map(|path| path.shape.columns(&self.drives[path.input].values));
        columns.map(|column| self.seen(column)).collect()
    }

    /// The span of a constant and of these paths.
    pub fn basis(&self, paths: &[Path]) -> Basis {
        [self.seen(vec![1.0; self.output.len()])]
            .into_iter()
            .chain(self.columns(paths))
            .collect()
    }

    pub fn residual(&self, basis: &Basis) -> Vec<f64> {
        basis.outside(self.output.clone())
    }

    /// The best paths near `free`, beside what `fixed` spans, and their sum of squared errors.
    pub fn optimise(&self, fixed: &Basis, free: Vec<Path>) -> (Vec<Path>, f64) {
        const MOST_STEPS: usize = 40;
        const TOLERANCE: f64 = 2e-4;
        let wanted = self.residual(fixed);
        let best = minimise(
            Candidate::new(self, fixed, &wanted, free, &[]),
            MOST_STEPS,
            TOLERANCE,
        );
        let cost = best.cost();
        (best.paths, cost)
    }
}

struct Candidate<'a> {
    target: &'a Target<'a>,
    fixed: &'a Basis,
    /// The output, less what the fixed paths explain.
    wanted: &'a [f64],
    paths: Vec<Path>,
    /// What the free paths add to the fixed ones.
    basis: Basis,
    residual: Vec<f64>,
}

impl<'a> Candidate<'a> {
    /// The paths with `step` added to their parameters, and with their best weights.
    fn new(
        target: &'a Target,
        fixed: &'a Basis,
        wanted: &'a [f64],
        mut paths: Vec<Path>,
        step: &[f64],
    ) -> Self {
        let mut step = step.iter();
        for path in &mut paths {
            let moved: Vec<_> = path
                .shape
                .parameters()
                .iter()
                .map(|value| value + step.next().unwrap_or(&0.0))
                .collect();
            path.shape = path
                .shape
                .with_parameters(&moved, target.drives[path.input].bounds);
            path.weights = vec![0.0; path.shape.column_count()];
        }
        let (mut basis, mut columns) = (Basis::default(), Vec::new());
        for column in target.columns(&paths) {
            let unit = basis.units.len();
            let rest = basis.outside(fixed.outside(column.clone()));
            // A column that adds next to nothing would get a huge weight, cancelled by another's.
            let is_new = dot(&rest, &rest) > 1e-7 * dot(&column, &column);
            if is_new {
                basis.push(rest);
            }
            columns.push((column, (basis.units.len() > unit).then_some(unit)));
        }
        let mut left = wanted.to_vec();
        let weights: Vec<_> = paths
            .iter_mut()
            .flat_map(|path| &mut path.weights)
            .collect();
        for (weight, (column, unit)) in weights.into_iter().zip(columns).rev() {
            let Some(unit) = unit.map(|unit| &basis.units[unit]) else {
                continue;
            };
            *weight = dot(unit, &left) / dot(unit, &column);
            left.iter_mut()
                .zip(column)
                .for_each(|(left, value)| *left -= *weight * value);
        }
        Self {
            target,
            fixed,
            wanted,
            paths,
            residual: basis.outside(wanted.to_vec()),
            basis,
        }
    }

    fn slope(&self, path: &Path, response: &[f64], parameter: usize) -> Vec<f64> {
        const STEP: f64 = 1e-5;
        let (drive, own) = (&self.target.drives[path.input], path.shape.parameters());
        let nudged = |step: f64| {
            let mut moved = own.clone();
            moved[parameter] += step;
            let shape = path.shape.with_parameters(&moved, drive.bounds);
            ((shape.parameters()[parameter] - own[parameter]).abs() > STEP / 2.0)
                .then_some((shape, step))
        };
        let held = || vec![0.0; response.len()];
        let Some((shape, step)) = nudged(STEP).or_else(|| nudged(-STEP)) else {
            return held();
        };
        let moved = Path {
            shape,
            ..path.clone()
        }
        .response(&drive.values);
        let slope = moved
            .iter()
            .zip(response)
            .map(|(moved, here)| (here - moved) / step)
            .collect();
        let slope = self
            .basis
            .outside(self.fixed.outside(self.target.seen(slope)));
        // A parameter at a bound stays there while the error pushes it outward.
        nudged(STEP.copysign(-dot(&slope, &self.residual))).map_or_else(held, |_| slope)
    }
}

impl Trial for Candidate<'_> {
    fn residuals(&self) -> &[f64] {
        &self.residual
    }

    fn slopes(&self) -> Vec<Vec<f64>> {
        let of_path = |path: &Path| -> Vec<_> {
            let response = path.response(&self.target.drives[path.input].values);
            (0..path.shape.parameters().len())
                .map(|parameter| self.slope(path, &response, parameter))
                .collect()
        };
        self.paths.iter().flat_map(of_path).collect()
    }

    fn moved(&self, step: &[f64]) -> Option<Self> {
        Some(Self::new(
            self.target,
            self.fixed,
            self.wanted,
            self.paths.clone(),
            step,
        ))
    }
}

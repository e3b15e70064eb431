//! Our active-set solver against Clarabel, an interior-point one.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettingsBuilder, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stoker::math::qp::{Active, Bounds, Qp, QpError, Side};

#[derive(Debug, Clone)]
pub struct Programme {
    pub hessian: DMatrix<f64>,
    pub gradient: Vec<f64>,
    pub rows: DMatrix<f64>,
    pub penalties: Vec<f64>,
    pub bounds: Vec<Bounds>,
}

impl Programme {
    fn ours(&self, warm: &[Active]) -> Result<stoker::math::qp::Solution, QpError> {
        Qp::new(&self.hessian, self.rows.clone(), &self.penalties)?.solve(
            &self.gradient,
            &self.bounds,
            warm,
            500,
        )
    }

    /// Clarabel's solution, with a slack variable for each soft row; `None` if infeasible.
    pub fn clarabel(&self) -> Option<Vec<f64>> {
        let size = self.gradient.len();
        let soft: Vec<usize> = (0..self.bounds.len())
            .filter(|&row| self.penalties[row].is_finite())
            .collect();
        let width = size + soft.len();
        let mut cost = vec![vec![0.0; width]; width];
        for (row, line) in cost.iter_mut().enumerate() {
            match row.checked_sub(size) {
                Some(slack) => line[row] = self.penalties[soft[slack]],
                None => (row..size).for_each(|column| line[column] = self.hessian[(row, column)]),
            }
        }
        let (mut equalities, mut inequalities) = (Vec::new(), Vec::new());
        for (row, bounds) in self.bounds.iter().enumerate() {
            let mut line: Vec<f64> = self.rows.row(row).iter().copied().collect();
            line.extend(soft.iter().map(|&other| f64::from(other == row)));
            if bounds.lower == bounds.upper {
                equalities.push((line, bounds.upper));
                continue;
            }
            inequalities.push((line.iter().map(|value| -value).collect(), -bounds.lower));
            inequalities.push((line, bounds.upper));
        }
        inequalities.retain(|(_, bound)| bound.is_finite());
        inequalities.push((vec![0.0; width], 1.0));
        let cones = [
            SupportedConeT::ZeroConeT(equalities.len()),
            SupportedConeT::NonnegativeConeT(inequalities.len()),
        ];
        let (lines, limits): (Vec<Vec<f64>>, Vec<f64>) =
            equalities.into_iter().chain(inequalities).unzip();
        let mut gradient = self.gradient.clone();
        gradient.resize(width, 0.0);
        let settings = DefaultSettingsBuilder::default()
            .verbose(false)
            .tol_gap_abs(1e-11)
            .tol_gap_rel(1e-11)
            .build()
            .unwrap();
        let mut solver = DefaultSolver::new(
            &CscMatrix::from(&cost),
            &gradient,
            &CscMatrix::from(&lines),
            &limits,
            &cones,
            settings,
        )
        .unwrap();
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => {
                Some(solver.solution.x[..size].to_vec())
            }
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => None,
            other => panic!("Clarabel ended with {other:?}"),
        }
    }
}

/// Problems with one-sided, two-sided, equality, soft and repeated rows; some are infeasible.
fn programmes() -> impl Strategy<Value = Programme> {
    (1usize..9, 1usize..16).prop_flat_map(|(size, count)| {
        let numbers = |count| prop::collection::vec(-1.0..1.0, count);
        let row = (
            numbers(size),
            -1.0..0.3,
            0.01..1.5,
            0u8..12,
            prop::option::weighted(0.3, 0.1..1e3),
        );
        (
            numbers(size * size),
            numbers(size),
            prop::collection::vec(row, count),
        )
            .prop_map(move |(root, gradient, drawn)| {
                let root = DMatrix::from_vec(size, size, root);
                let source = |row: usize| if drawn[row].3 == 3 { 0 } else { row };
                let bounds = drawn.iter().map(|&(_, lower, width, kind, _)| match kind {
                    0 => Bounds::new(lower, lower),
                    1 => Bounds::new(lower, f64::INFINITY),
                    2 => Bounds::new(f64::NEG_INFINITY, lower + width),
                    _ => Bounds::new(lower, lower + width),
                });
                Programme {
                    hessian: &root * root.transpose() + DMatrix::identity(size, size) * 0.05,
                    gradient: gradient.iter().map(|value| 4.0 * value).collect(),
                    rows: DMatrix::from_fn(count, size, |row, column| drawn[source(row)].0[column]),
                    penalties: drawn
                        .iter()
                        .map(|row| row.4.unwrap_or(f64::INFINITY))
                        .collect(),
                    bounds: bounds.collect(),
                }
            })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn agrees_with_clarabel_from_any_warm_start(
        programme in programmes(),
        guesses in prop::collection::vec((0usize..18, any::<bool>()), 0..8),
    ) {
        let warm: Vec<Active> = guesses.iter().map(|&(row, upper)| Active { row, side: if upper { Side::Upper } else { Side::Lower } }).collect();
        let expected = programme.clarabel();
        for start in [&[][..], &warm] {
            match (programme.ours(start), &expected) {
                (Ok(ours), Some(expected)) => {
                    let (ours, expected) = (DVector::from(ours.x), DVector::from(expected.clone()));
                    prop_assert!((&ours - &expected).amax() < 1e-4 * (1.0 + expected.amax()), "{ours} against {expected}");
                }
                (Err(QpError::Infeasible), None) => {}
                (ours, expected) => prop_assert!(false, "{ours:?} against {expected:?}"),
            }
        }
    }

    #[test]
    fn a_solve_from_its_own_answer_takes_one_iteration(programme in programmes()) {
        if let Ok(first) = programme.ours(&[]) {
            prop_assert!(programme.ours(&first.active).unwrap().iterations <= 1);
        }
    }
}

#[test]
fn says_why_there_is_no_solution() {
    let unit = DMatrix::identity(3, 3);
    let qp = Qp::new(&unit, unit.clone(), &[f64::INFINITY; 3]).unwrap();
    let bounds = [Bounds::new(-1.0, 1.0); 3];
    assert_eq!(qp.solve(&[5.0; 3], &bounds, &[], 10).unwrap().x, [-1.0; 3]);
    assert_eq!(
        qp.solve(&[5.0; 3], &bounds, &[], 2).unwrap_err(),
        QpError::IterationCap(2)
    );
    assert_eq!(
        qp.solve(&[f64::NAN; 3], &bounds, &[], 10).unwrap_err(),
        QpError::NotFinite
    );
    assert_eq!(
        Qp::new(&-&unit, unit, &[1.0; 3]).unwrap_err(),
        QpError::NotConvex
    );
}

//! Chooses which inputs act on an output, and each one's order and delay.
//!
//! One path at a time is refitted in every form beside the others, and the Bayesian information
//! criterion (Schwarz 1978) picks among the forms and no path at all.

use super::fit::{Drive, Target};
use super::path::{Order, Path, Shape};
use crate::analysis::series::{Basis, burg, centred, dot, finite, mean, variance};

const ROUNDS: usize = 3;
const NOISE_ORDER: usize = 8;
/// Errors below this share of the output's variance are rounding, and earn no further lags.
const ERROR_FLOOR: f64 = 1e-6;

/// The model of one output.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub paths: Vec<Path>,
    /// The output in steady state, with the inputs as they were before the record.
    pub offset: f64,
}

impl Fitted {
    fn new(paths: Vec<Path>, output: &[f64], drives: &[Drive]) -> Self {
        let mut fitted = Self { paths, offset: 0.0 };
        fitted.offset = mean(&finite(&fitted.errors(output, drives)));
        fitted
    }

    /// The output from the inputs alone.
    pub fn free_run(&self, drives: &[Drive]) -> Vec<f64> {
        let mut sum = vec![self.offset; drives[0].values.len()];
        for path in &self.paths {
            sum.iter_mut()
                .zip(path.response(&drives[path.input].values))
                .for_each(|(sum, value)| *sum += value);
        }
        sum
    }

    pub fn errors(&self, output: &[f64], drives: &[Drive]) -> Vec<f64> {
        output
            .iter()
            .zip(self.free_run(drives))
            .map(|(measured, modelled)| measured - modelled)
            .collect()
    }
}

/// Fits one output. The first `real` drives are inputs; one more stands for an unsettled start.
///
/// Plain output error gives the best free run when the model is too simple for the plant. Whitened
/// errors, as in a Box-Jenkins model, give better estimates under drifting disturbances, and the
/// only unbiased ones under feedback.
pub fn fit(
    output: &[f64],
    drives: &[Drive],
    real: usize,
    closed_loop: bool,
    advance: &(dyn Fn() + Sync),
) -> Fitted {
    let floor = ERROR_FLOOR * variance(&finite(output));
    let search = |whitener: Vec<f64>| {
        let floor = floor * (1.0 + whitener.iter().sum::<f64>()).abs().min(1.0);
        let search = Search {
            target: Target::new(output, drives, whitener),
            real,
            closed_loop,
            floor,
        };
        let fitted = Fitted::new(search.run(), output, drives);
        advance();
        let errors = finite(&fitted.errors(output, drives));
        (fitted, errors)
    };
    let whitener = |noise: &[f64]| burg(&centred(noise), NOISE_ORDER.min(noise.len() / 30)).0;
    let (first, first_errors) = search(if closed_loop {
        whitener(&finite(output))
    } else {
        Vec::new()
    });
    let noise_model = whitener(&first_errors);
    let is_white = independent_samples(&first_errors) > first_errors.len() as f64 / 3.0;
    let too_gappy =
        Target::new(output, drives, noise_model.clone()).rows() < first_errors.len() / 2;
    if too_gappy || (!closed_loop && (is_white || variance(&first_errors) < floor)) {
        advance();
        return first;
    }
    let (second, second_errors) = search(noise_model);
    // Output error fits drift by chance. It wins only by more than its parameters can gain so.
    let by_chance = 2.0 * size(&first.paths) as f64 / independent_samples(&first_errors);
    let agrees = (variance(&second_errors) / variance(&first_errors)).ln() < by_chance;
    if closed_loop || agrees { second } else { first }
}

/// How many independent samples a correlated series is worth.
pub fn independent_samples(errors: &[f64]) -> f64 {
    const FEWEST: f64 = 20.0;
    let errors = centred(errors);
    let whole = dot(&errors, &errors).max(f64::MIN_POSITIVE);
    let correlations = (1..errors.len() / 4).map(|lag| dot(&errors, &errors[lag..]) / whole);
    let memory = 1.0
        + 2.0
            * correlations
                .take_while(|correlation| *correlation > 0.05)
                .sum::<f64>();
    (errors.len() as f64 / memory).max(FEWEST)
}

fn size(paths: &[Path]) -> usize {
    paths.iter().map(|path| path.shape.size()).sum()
}

/// Schwarz's penalty, with McQuarrie's correction for samples that are few against the parameters.
fn penalty(parameters: usize, samples: f64) -> f64 {
    let parameters = parameters as f64;
    parameters * samples.ln() * samples / (samples - parameters - 2.0).max(samples / 4.0)
}

struct Search<'a> {
    target: Target<'a>,
    real: usize,
    closed_loop: bool,
    floor: f64,
}

impl Search<'_> {
    fn run(&self) -> Vec<Path> {
        let constant = self.target.basis(&[]);
        // Every input starts with a path, so that none is judged while another's effect is noise.
        let mut paths = Vec::new();
        for input in 0..self.real {
            let fixed = self.target.basis(&paths);
            paths.extend(
                self.target
                    .optimise(&fixed, vec![self.scan(&fixed, input)])
                    .0,
            );
        }
        let mut error;
        (paths, error) = self.target.optimise(&constant, paths);
        for _ in 0..ROUNDS {
            let before = (size(&paths), error);
            for input in 0..self.target.drives.len() {
                paths = self.choose(paths, input);
            }
            (paths, error) = self.target.optimise(&constant, paths);
            if size(&paths) == before.0 && error > 0.99 * before.1 {
                break;
            }
        }
        paths.retain(|path| path.weights.iter().any(|weight| *weight != 0.0));
        paths.sort_by_key(|path| path.input);
        paths
    }

    /// The paths, with this input's replaced by its best form.
    fn choose(&self, paths: Vec<Path>, input: usize) -> Vec<Path> {
        let (own, mut others): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| path.input == input);
        let fixed = self.target.basis(&others);
        let mut forms = self.forms(&fixed, input);
        forms.push(self.target.optimise(&fixed, own));
        // The last real path stays, however weak: the report then says that the fit is poor.
        if input >= self.real || others.iter().any(|path| path.input < self.real) {
            forms.push(self.target.optimise(&fixed, Vec::new()));
        } else {
            forms.retain(|(paths, _)| !paths.is_empty());
        }
        let Some((fullest, _)) = forms.iter().min_by(|a, b| a.1.total_cmp(&b.1)) else {
            return others;
        };
        let samples = independent_samples(
            &self
                .target
                .residual(&self.target.basis(&[&others[..], fullest].concat())),
        );
        let floor = self.floor * self.target.rows() as f64;
        let criterion = |(paths, error): &(Vec<Path>, f64)| {
            samples * (error + floor).ln() + penalty(size(&others) + size(paths), samples)
        };
        let best = forms
            .into_iter()
            .min_by(|a, b| criterion(a).total_cmp(&criterion(b)));
        others.extend(best.into_iter().flat_map(|form| form.0));
        others
    }

    /// The best fit in each form, each started from a simpler one.
    fn forms(&self, fixed: &Basis, input: usize) -> Vec<(Vec<Path>, f64)> {
        let mut forms = Vec::new();
        let mut best_of = |starts: &[Shape]| {
            let fits = starts.iter().map(|&shape| {
                self.target.optimise(
                    fixed,
                    vec![Path {
                        input,
                        shape,
                        weights: Vec::new(),
                    }],
                )
            });
            let best = fits.min_by(|a, b| a.1.total_cmp(&b.1));
            let shape = best.as_ref().map_or(starts[0], |(paths, _)| paths[0].shape);
            forms.extend(best);
            shape
        };
        let first = best_of(&[self.scan(fixed, input).shape]);
        if input >= self.real {
            return forms;
        }
        let two_lags = |other: f64, delay: f64, order| {
            let time = (first.lag * other).sqrt();
            Shape {
                order,
                delay,
                time,
                damping: (first.lag + other) / (2.0 * time),
                ..first
            }
        };
        let borrowed = (first.delay / 2.0).min(first.lag).max(0.3);
        let shorter = (first.delay - borrowed).max(0.0);
        let second = best_of(&[two_lags(borrowed, shorter, Order::Second)]);
        let order = Order::SecondWithZero;
        let with_zero = best_of(&[
            Shape { order, ..second },
            two_lags(8.0 * first.lag, first.delay, order),
            two_lags(first.lag / 3.0 + 0.3, first.delay / 3.0, order),
        ]);
        let slowest = with_zero.time * (2.0 * with_zero.damping).max(1.0);
        let third = best_of(&[8.0 * slowest, with_zero.time / 4.0].map(|lag| Shape {
            order: Order::Third,
            lag,
            ..with_zero
        }));
        // Under feedback, what moves within one sample is the controller.
        if !self.closed_loop && first.delay.min(with_zero.delay) < 1.0 {
            for shape in [first, with_zero, third] {
                best_of(&[Shape {
                    direct: true,
                    ..shape
                }]);
            }
        }
        forms
    }

    /// The best first-order path on a grid of lags and whole delays, as a place to start from.
    fn scan(&self, fixed: &Basis, input: usize) -> Path {
        let drive = &self.target.drives[input];
        let wanted = self.target.residual(fixed);
        let len = wanted.len();
        let lags = std::iter::successors(Some(0.5), |lag| {
            Some(lag * 2.5).filter(|lag| *lag < drive.bounds.lag / 4.0)
        });
        let mut best = (0.0, Shape::first_order(1.0, 0.0));
        for lag in lags {
            let response = self.target.whitened(
                Shape::first_order(lag, 0.0)
                    .columns(&drive.values)
                    .remove(0),
            );
            let (mut sum, mut squares) = (response.iter().sum::<f64>(), dot(&response, &response));
            let stride = (lag / 8.0).ceil() as usize;
            for delay in 0..=drive.bounds.delay as usize {
                let spread = squares - sum * sum / len as f64;
                if delay % stride == 0 && spread > 1e-9 * squares {
                    let explained = dot(&wanted[delay..], &response).powi(2) / spread;
                    if explained > best.0 {
                        best = (explained, Shape::first_order(lag, delay as f64));
                    }
                }
                let lost = response[len - 1 - delay];
                (sum, squares) = (sum - lost, squares - lost * lost);
            }
        }
        Path {
            input,
            shape: best.1,
            weights: Vec::new(),
        }
    }
}

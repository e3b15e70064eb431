//! PI loops for a fitted model: paired by relative gain (Bristol 1966), tuned by SIMC (Skogestad
//! 2003), and slowed until they are robust together.

use nalgebra::{Complex, DMatrix};
use serde::Serialize;

use super::{Model, Signal, Transfer};

/// The highest peak of any loop's sensitivity that is accepted, with the other loops closed.
const MOST_SENSITIVITY: f64 = 2.0;
const MOST_SLOWINGS: i32 = 16;

#[derive(Clone, Debug, Serialize)]
pub struct PairedLoop {
    #[serde(skip)]
    pub output: usize,
    #[serde(skip)]
    pub input: usize,
    pub relative_gain: f64,
    /// In units of the input for one of the output, with the sign of the process gain.
    pub gain: f64,
    pub integral_s: f64,
    /// The time constant that the closed loop is tuned for.
    pub closed_loop_s: f64,
}

/// One loop for as many outputs as can have one. There is none only if no input has any effect.
pub fn design_loops(model: &Model, warnings: &mut Vec<String>) -> Vec<PairedLoop> {
    let (outputs, inputs) = (model.outputs.len(), model.record.actuators);
    let gain = |output, input| {
        model
            .paths(output)
            .find(|path| path.0 == input)
            .map_or(0.0, |path| path.1.gain)
    };
    let spread = |signal: &Signal| signal.extremes().1 - signal.extremes().0;
    // The relative gains of a plant that is not square depend on its scaling.
    let scaled = |output: usize, input: usize| {
        gain(output, input) * spread(&model.record.inputs[input])
            / spread(&model.record.outputs[output])
    };
    let gains = DMatrix::from_fn(outputs, inputs, scaled);
    let pairs = pairing(&gains);
    let square = submatrix(&gains, &pairs);
    let relative = relative_gains(&square);
    let tuned = |slowing: f64| -> Vec<PairedLoop> {
        let tune = |(at, &(output, input)): (usize, &(usize, usize))| {
            let (lag_s, delay_s) = first_order(model, output, input);
            let delay_s = delay_s + model.record.period_s / 2.0;
            // With little delay the usual choice would amplify noise and lean on unseen dynamics.
            let closed_loop_s = slowing
                * delay_s
                    .max(lag_s / 5.0)
                    .max(2.0 * model.record.period_s)
                    .min(20.0 * delay_s);
            PairedLoop {
                output,
                input,
                relative_gain: relative[(at, at)],
                gain: lag_s / (gain(output, input) * (closed_loop_s + delay_s)),
                integral_s: lag_s.min(4.0 * (closed_loop_s + delay_s)),
                closed_loop_s,
            }
        };
        pairs.iter().enumerate().map(tune).collect()
    };
    let mut tunings = (0..=MOST_SLOWINGS).map(|count| tuned(1.5f64.powi(count)));
    let loops = tunings
        .find(|loops| is_robust(model, loops))
        .unwrap_or_else(|| {
            warnings.push(
                "no robust tuning was found for the loops together; tune them by hand".to_owned(),
            );
            tuned(1.5f64.powi(MOST_SLOWINGS))
        });
    let name = |output: usize| &model.record.outputs[output].asked;
    for item in loops
        .iter()
        .filter(|item| !(0.5..5.0).contains(&item.relative_gain))
    {
        warnings.push(format!(
            "the loop of {} interacts strongly with the others (relative gain {:.2})",
            name(item.output),
            item.relative_gain
        ));
    }
    for output in (0..outputs).filter(|output| loops.iter().all(|item| item.output != *output)) {
        warnings.push(format!(
            "{} has no input left that controls it, so it is a measurement without a loop",
            name(output)
        ));
    }
    loops
}

fn submatrix(gains: &DMatrix<f64>, pairs: &[(usize, usize)]) -> DMatrix<f64> {
    DMatrix::from_fn(pairs.len(), pairs.len(), |row, column| {
        gains[(pairs[row].0, pairs[column].1)]
    })
}

/// Zeros for a singular matrix.
fn relative_gains(square: &DMatrix<f64>) -> DMatrix<f64> {
    square
        .clone()
        .try_inverse()
        .map_or(square * 0.0, |inverse| {
            square.component_mul(&inverse.transpose())
        })
}

/// The most (output, input) pairs with positive relative gains and a positive Niederlinski index.
/// Of those, the ones with relative gains nearest 1 and the strongest effects.
fn pairing(gains: &DMatrix<f64>) -> Vec<(usize, usize)> {
    /// Loops that fight each other harder than this cannot be run together.
    const MOST_RELATIVE_GAIN: f64 = 50.0;
    let cost = |pairs: &[(usize, usize)]| {
        let square = submatrix(gains, pairs);
        let relative = relative_gains(&square).diagonal();
        let workable = relative
            .iter()
            .all(|gain| *gain > 0.0 && *gain < MOST_RELATIVE_GAIN);
        let niederlinski = square.determinant() / square.diagonal().product();
        let weakness = -square.diagonal().map(|gain| gain.abs().min(1.0).ln()).sum();
        (workable && niederlinski > 0.0)
            .then(|| relative.map(|gain| gain.ln().abs()).sum() + 0.3 * weakness)
    };
    for count in (1..=gains.nrows().min(gains.ncols())).rev() {
        let mut best: Option<(f64, Vec<_>)> = None;
        each_pairing(gains, count, 0, &mut Vec::new(), &mut |pairs| {
            if let Some(cost) =
                cost(pairs).filter(|cost| best.as_ref().is_none_or(|best| *cost < best.0))
            {
                best = Some((cost, pairs.to_vec()));
            }
        });
        if let Some((_, pairs)) = best {
            return pairs;
        }
    }
    Vec::new()
}

fn each_pairing(
    gains: &DMatrix<f64>,
    count: usize,
    from_output: usize,
    pairs: &mut Vec<(usize, usize)>,
    visit: &mut impl FnMut(&[(usize, usize)]),
) {
    if pairs.len() == count {
        return visit(pairs);
    }
    for output in from_output..=gains.nrows() - (count - pairs.len()) {
        for input in (0..gains.ncols()).filter(|input| gains[(output, *input)] != 0.0) {
            if pairs.iter().all(|pair| pair.1 != input) {
                pairs.push((output, input));
                each_pairing(gains, count, output + 1, pairs, visit);
                pairs.pop();
            }
        }
    }
}

/// A path as one lag and a delay, in seconds: by the half rule where it has only lags, and else
/// from two points of its step response (Sundaresan and Krishnaswamy 1978).
fn first_order(model: &Model, output: usize, input: usize) -> (f64, f64) {
    const MOST_STEPS: f64 = 1e6;
    let period_s = model.record.period_s;
    let Some(path) = model.outputs[output]
        .paths
        .iter()
        .find(|path| path.input == input)
    else {
        return (period_s, 0.0);
    };
    let transfer = path.transfer(period_s);
    let (lag_s, delay_s) = if transfer.is_plain() {
        let half = transfer.lags_s.get(1).map_or(0.0, |second| second / 2.0);
        (transfer.lags_s[0] + half, transfer.delay_s + half)
    } else {
        let steps = ((transfer.delay_s + 6.0 * transfer.lags_s.iter().sum::<f64>()) / period_s)
            .clamp(10.0, MOST_STEPS);
        let response = path.response(&vec![1.0; steps as usize]);
        let reaches = |share: f64| {
            response
                .iter()
                .take_while(|value| **value / transfer.gain < share)
                .count() as f64
                * period_s
        };
        let (early_s, late_s) = (reaches(0.353), reaches(0.853));
        (
            0.67 * (late_s - early_s),
            (1.3 * early_s - 0.29 * late_s).max(transfer.delay_s),
        )
    };
    (lag_s.max(period_s), delay_s)
}

fn response_at(transfer: &Transfer, s: Complex<f64>) -> Complex<f64> {
    let value = |powers: &[f64]| {
        powers
            .iter()
            .fold(Complex::from(0.0), |sum, factor| sum * s + factor)
    };
    value(&transfer.numerator) / value(&transfer.denominator) * (-s * transfer.delay_s).exp()
}

/// Whether the loops together are stable, by the Nyquist criterion, and none is too sensitive.
fn is_robust(model: &Model, loops: &[PairedLoop]) -> bool {
    const STEP: f64 = 1.01;
    let (period_s, count) = (model.record.period_s, loops.len());
    let paths: Vec<Vec<_>> = loops
        .iter()
        .map(|item| model.paths(item.output).collect())
        .collect();
    let lags_s = paths
        .iter()
        .flatten()
        .map(|(_, transfer)| transfer.lags_s[0] + transfer.delay_s);
    let slowest_s = lags_s
        .chain(loops.iter().map(|item| item.closed_loop_s))
        .fold(period_s, f64::max);
    let frequencies = std::iter::successors(Some(1e-4 / slowest_s), |at| {
        Some(at * STEP).filter(|at| *at < std::f64::consts::PI / period_s)
    });
    // Each integrator starts the determinant a quarter turn behind; a stable set ends at no turn.
    let mut phase = -(count as f64) * std::f64::consts::FRAC_PI_2;
    for s in frequencies.map(|frequency| Complex::new(0.0, frequency)) {
        let open = DMatrix::from_fn(count, count, |row, column| {
            let item = &loops[column];
            let controller =
                (1.0 + (s * item.integral_s).inv()) * item.gain * (-s * period_s / 2.0).exp();
            let path = paths[row].iter().find(|path| path.0 == item.input);
            path.map_or(Complex::from(0.0), |path| {
                response_at(&path.1, s) * controller
            })
        });
        let difference = (DMatrix::identity(count, count) + &open).lu();
        phase += (difference.determinant() * Complex::cis(-phase)).arg();
        let is_calm = |sensitivity: DMatrix<Complex<f64>>| {
            sensitivity
                .diagonal()
                .iter()
                .all(|peak| peak.norm() <= MOST_SENSITIVITY)
        };
        // A loop gain that does not roll off would be unstable with one more scan of delay.
        let rolls_off =
            s.im * period_s < 2.0 || open.diagonal().iter().all(|gain| gain.norm() < 0.5);
        if !rolls_off || !difference.try_inverse().is_some_and(is_calm) {
            return false;
        }
    }
    phase.abs() < std::f64::consts::PI
}

//! Fits a multivariable linear model with delays to a record, and turns it into a twin.

mod checks;
mod fit;
mod loops;
mod path;
mod record;
mod search;
mod twin_file;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::chart::{Chart, Line};
use super::figures::lasting;
use super::series::{deviation, differences, dot, finite, mean, moves, variance};
use fit::Drive;
pub use loops::{PairedLoop, design_loops};
pub use path::Transfer;
use path::{Bounds, Path};
pub use record::{Record, Request, Signal};
pub use twin_file::TwinFile;

/// Most inputs, and most outputs.
pub const MAX_SIGNALS: usize = 8;
pub const MIN_SAMPLES: usize = 30;
/// A longer record is thinned.
pub const MAX_SAMPLES: usize = 20_000;
const MAX_DELAY_SAMPLES: f64 = 600.0;

pub struct Model {
    pub record: Record,
    /// One for each of the record's.
    pub outputs: Vec<OutputModel>,
    pub closed_loop: bool,
    pub warnings: Vec<String>,
}

pub struct OutputModel {
    paths: Vec<Path>,
    offset: f64,
    /// The output from the inputs alone, over the whole record, by the model of its first two thirds.
    pub free_run: Vec<f64>,
    /// In %, on the last third of the record; `None` if the output does not move there.
    pub fit: Option<f64>,
    /// The same on the first two thirds.
    pub fit_on_fitted: Option<f64>,
    /// On the last third.
    pub rms_error: f64,
    /// The standard deviation of the error from sample to sample.
    pub noise: f64,
    /// The standard deviation of the rest of the error, and its correlation time in seconds.
    pub drift: Option<(f64, f64)>,
}

/// 100 × (1 − ‖y − ŷ‖ / ‖y − ȳ‖), and the root mean square error, over the samples that exist.
fn score(measured: &[f64], modelled: &[f64]) -> (Option<f64>, f64) {
    let errors = finite(
        &measured
            .iter()
            .zip(modelled)
            .map(|(a, b)| a - b)
            .collect::<Vec<_>>(),
    );
    let rms = (dot(&errors, &errors) / errors.len().max(1) as f64).sqrt();
    (
        moves(measured).then(|| 100.0 * (1.0 - rms / deviation(&finite(measured)))),
        rms,
    )
}

/// From the variance of second differences. Their median is zero for a coarse sensor.
fn noise(errors: &[f64]) -> f64 {
    (variance(&differences(&differences(errors))) / 6.0).sqrt()
}

fn drift(errors: &[f64], period_s: f64) -> Option<(f64, f64)> {
    let (whole, slow) = (variance(errors), variance(errors) - noise(errors).powi(2));
    let memory_s = period_s * errors.len() as f64 / search::independent_samples(errors);
    (slow > 0.2 * whole).then(|| (slow.sqrt(), memory_s / 2.0 * whole / slow))
}

/// Fits the first two thirds of the record, and tests on the rest.
pub fn identify(record: Record, advance: &(dyn Fn() + Sync)) -> Result<Model> {
    let excited: Vec<_> = (0..record.inputs.len())
        .filter(|at| checks::is_excited(&record, &record.inputs[*at]))
        .collect();
    ensure!(
        excited
            .first()
            .is_some_and(|first| *first < record.actuators),
        "too little excitation: no input moves in the first two thirds of the record, \
         which are fitted; record a step test"
    );
    let mut warnings = [
        record.warnings.clone(),
        checks::excitation_warnings(&record),
    ]
    .concat();
    let fed_back = checks::under_feedback(&record);
    let closed_loop = !fed_back.is_empty();
    if closed_loop {
        warnings.push(format!(
            "closed-loop data: the outputs steer {}, so the fit may mistake the controller \
             for the plant; step the setpoints, or better, step the inputs in manual",
            fed_back.join(", ")
        ));
    }
    let (split, len) = (record.fitted_len(), record.outputs[0].values.len());
    let (fitted_drives, whole_drives) = (
        drives(&record, &excited, split),
        drives(&record, &excited, len),
    );
    let model_of = |output: &Signal| {
        let fit_to = |values: &[f64], drives: &[Drive]| {
            search::fit(values, drives, excited.len(), closed_loop, advance)
        };
        let mut fitted = fit_to(&output.values[..split], &fitted_drives);
        let free_run = fitted.free_run(&whole_drives);
        let (fit, rms_error) = score(&output.values[split..], &free_run[split..]);
        if record.refit {
            fitted = fit_to(&output.values, &whole_drives);
        }
        // The settling of the start has died away in steady state, where it is part of the offset.
        let (paths, start): (Vec<_>, Vec<_>) = fitted
            .paths
            .iter()
            .cloned()
            .partition(|path| path.input < excited.len());
        let errors = finite(&fitted.errors(&output.values, &whole_drives));
        OutputModel {
            paths: paths
                .into_iter()
                .map(|path| Path {
                    input: excited[path.input],
                    ..path
                })
                .collect(),
            offset: fitted.offset
                + start
                    .iter()
                    .map(|path| path.transfer(1.0).gain)
                    .sum::<f64>(),
            fit,
            fit_on_fitted: score(&output.values[..split], &free_run[..split]).0,
            rms_error,
            noise: noise(&errors),
            drift: drift(&errors, record.period_s),
            free_run,
        }
    };
    let outputs = record.outputs.par_iter().map(model_of).collect();
    let mut model = Model {
        record,
        outputs,
        closed_loop,
        warnings,
    };
    model.warn_of_weak_fits();
    Ok(model)
}

/// The first `len` samples of the inputs that move. A step at the very start joins them, to stand
/// for a plant that had not settled, unless it could be taken for the only step of an input.
fn drives(record: &Record, excited: &[usize], len: usize) -> Vec<Drive> {
    let fitted = record.fitted_len() as f64;
    let bounds = Bounds {
        delay: (fitted / 4.0).min(MAX_DELAY_SAMPLES),
        lag: 5.0 * fitted,
        ringing: fitted / std::f64::consts::PI,
    };
    let inputs = || excited.iter().map(|at| &record.inputs[*at]);
    let drive = |input: &Signal| Drive {
        values: input.values[..len]
            .iter()
            .map(|value| value - input.before)
            .collect(),
        bounds,
    };
    let start = Drive {
        values: vec![1.0; len],
        bounds: Bounds {
            delay: 0.0,
            lag: fitted / 8.0,
            ..bounds
        },
    };
    let is_rich = inputs().all(|input| checks::move_count(record, input) >= 4);
    inputs()
        .map(drive)
        .chain(is_rich.then_some(start))
        .collect()
}

impl Model {
    /// Each path into an output, with the index of its input.
    pub fn paths(&self, output: usize) -> impl Iterator<Item = (usize, Transfer)> {
        self.outputs[output]
            .paths
            .iter()
            .map(|path| (path.input, path.transfer(self.record.period_s)))
    }

    /// The operating point of an input: its mean over the record.
    pub fn nominal_input(&self, input: usize) -> f64 {
        mean(&self.record.inputs[input].values)
    }

    /// An output in steady state, with these values of the inputs.
    pub fn steady_output(&self, output: usize, inputs: &[f64]) -> f64 {
        let effect = |(input, transfer): (usize, Transfer)| {
            transfer.gain * (inputs[input] - self.record.inputs[input].before)
        };
        self.outputs[output].offset + self.paths(output).map(effect).sum::<f64>()
    }

    fn warn_of_weak_fits(&mut self) {
        const POOR_FIT: f64 = 50.0;
        let (fitted, remedy) = if self.record.refit {
            (self.record.outputs[0].values.len(), "")
        } else {
            (
                self.record.fitted_len(),
                "; if the last third has moves that the rest lacks, --refit uses them too",
            )
        };
        let fitted_s = fitted as f64 * self.record.period_s;
        let mut warnings = Vec::new();
        for (at, (output, signal)) in self.outputs.iter().zip(&self.record.outputs).enumerate() {
            let name = &signal.asked;
            let whole_spread = deviation(&finite(&signal.values));
            let is_quiet =
                deviation(&finite(&signal.values[self.record.fitted_len()..])) < 0.2 * whole_spread;
            if output.fit.is_none_or(|fit| fit < POOR_FIT) {
                warnings.push(if is_quiet && output.rms_error < 0.2 * whole_spread {
                    format!(
                        "{name} hardly moves in the last third of the record, so \
                         its fit in % says little; judge by the RMS error"
                    )
                } else {
                    format!(
                        "poor fit for {name}: too little excitation against the \
                         disturbances, a missing input, or a plant far from linear{remedy}"
                    )
                });
            }
            for (input, transfer) in self
                .paths(at)
                .filter(|(_, transfer)| transfer.lags_s[0] > fitted_s / 2.0)
            {
                warnings.push(format!(
                    "{} to {name} does not settle within the record (lag {}), so its gain \
                     is a guess",
                    self.record.inputs[input].asked,
                    lasting(transfer.lags_s[0])
                ));
            }
        }
        self.warnings.extend(warnings);
    }

    /// An output and its free run against time, from the sample `from`.
    pub fn chart(&self, output: usize, from: usize, title: String) -> Chart {
        let step = self.record.period_s / 60.0;
        let line =
            |label, values: &[f64]| Line::sampled(label, from as f64 * step, step, &values[from..]);
        let lines = vec![
            line("measured", &self.record.outputs[output].values),
            line("model", &self.outputs[output].free_run),
        ];
        Chart {
            title,
            x_label: "minutes".to_owned(),
            lines,
        }
    }
}

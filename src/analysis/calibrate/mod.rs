//! Fits physical parameters of a twin to a record, by the prediction-error method.
//!
//! A record from a running plant holds its controllers' answers to disturbances that nobody
//! measured, which would mislead a plain fit of the simulated response. So the twin follows the
//! record as in shadow mode, and the errors of its one-step predictions are made least.

mod passage;
mod search;
mod whitening;

use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use indexmap::IndexMap;
use serde::Serialize;

use crate::link::recording::Recording;
use crate::shadow::Wiring;
use crate::twin::{Parameter, Twin};
use crate::words::{duration_text, number_text, unknown};
use passage::{Manner, Miss, Record, rms};
use search::{Search, Solution};

pub const MOST_PARAMETERS: usize = 12;
const LEAST_SAMPLES_A_PARAMETER: usize = 15;
/// Student's t for 95 %, at the number of blocks that the variance rests on.
const SIGMAS_95: f64 = 2.13;
/// A parameter is undetermined if its interval reaches this far, in its scales: 30 % of most values.
const VAGUE_SCALES: f64 = 0.6;
/// Above the first, other parameters are to blame for that; above the second, no interval holds.
const SHARED_INFLATION: f64 = 20.0;
const HOPELESS_INFLATION: f64 = 20_000.0;

#[derive(Debug, Clone, Serialize)]
pub struct Calibration {
    pub twin: String,
    pub fitted_on_s: f64,
    pub checked_on_s: f64,
    pub parameters: IndexMap<String, Fitted>,
    /// The parameters that the record cannot determine. They keep their values.
    pub undetermined: Vec<String>,
    /// On the unused part: the geometric mean of the signals' prediction errors, in % of their spans.
    pub error: BeforeAndAfter,
    pub signals: IndexMap<String, SignalErrors>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Fitted {
    pub unit: String,
    pub before: f64,
    pub value: f64,
    /// The 95 % confidence interval; none if the parameter is undetermined.
    pub interval: Option<[f64; 2]>,
    pub remark: Option<String>,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub struct BeforeAndAfter {
    pub before: f64,
    pub after: f64,
}

/// RMS errors on the unused part.
#[derive(Debug, Clone, Serialize)]
pub struct SignalErrors {
    pub unit: String,
    pub prediction: BeforeAndAfter,
    /// None if the model leaves its range without the readings to hold it.
    pub free_run: Option<BeforeAndAfter>,
}

/// The places of the named parameters among the twin's.
pub fn choose(twin: &Twin, names: &[String]) -> Result<Vec<usize>> {
    ensure!(
        !twin.parameters.is_empty(),
        "{} has no physical parameters; `stoker twin identify` fits a linear twin",
        twin.name
    );
    ensure!(
        (1..=MOST_PARAMETERS).contains(&names.len()),
        "fit from 1 to {MOST_PARAMETERS} parameters at a time"
    );
    let mut places = Vec::new();
    for name in names {
        let place = twin
            .parameters
            .keys()
            .position(|known| known.eq_ignore_ascii_case(name.trim()));
        let place =
            place.ok_or_else(|| anyhow!(unknown("parameter", name, twin.parameters.keys())))?;
        ensure!(
            !places.contains(&place),
            "the parameter `{name}` is named twice"
        );
        places.push(place);
    }
    Ok(places)
}

/// Fits on the first two thirds and checks on the last. `progress` is told the values at each step.
pub fn calibrate(
    twin: &Twin,
    wiring: &Wiring,
    recording: Arc<Recording>,
    places: &[usize],
    progress: &(dyn Fn(&[f64]) + Sync),
) -> Result<Calibration> {
    ensure!(
        !wiring.sensors(twin).is_empty(),
        "the link reads no instrument, so there is nothing to fit to"
    );
    let record = Record::new(twin, wiring, recording, places.to_vec());
    let (names, parameters): (Vec<&String>, Vec<&Parameter>) = places
        .iter()
        .filter_map(|&place| twin.parameters.get_index(place))
        .unzip();
    let start: Vec<f64> = parameters.iter().map(|parameter| parameter.value).collect();
    let split = record.scans * 2 / 3;
    let follow = |values: &[f64], manner| parted_misses(&record, values, manner, split);
    let (used, unused_before) = follow(&start, Manner::Predicting)?;
    let needed = LEAST_SAMPLES_A_PARAMETER * (places.len() + 1);
    ensure!(
        used.len() >= needed && !unused_before.is_empty(),
        "the record gives {} usable readings to fit to, where {needed} are needed, and {} to check \
         on; it must be longer, with good values of every linked actuator \
         (see `stoker twin check`)",
        used.len(),
        unused_before.len()
    );
    let solve = |held: Vec<bool>, start: Vec<f64>, misses| {
        let search = Search {
            record: &record,
            parameters: &parameters,
            held,
            scans: split,
            progress,
        };
        search.solve(start, misses)
    };
    let mut solution = solve(vec![false; places.len()], start.clone(), used.clone());
    let vague: Vec<bool> = (0..places.len())
        .map(|at| !is_determined(at, parameters[at], &solution))
        .collect();
    // The others must suit the values that these keep. Their intervals still allow for the doubt.
    if vague.contains(&true) && vague.contains(&false) {
        let again = solve(vague.clone(), start.clone(), used);
        (solution.values, solution.unsettled) = (again.values, again.unsettled);
    }
    let judged = |at: usize| match vague[at] {
        true => undetermined(parameters[at], solution.inflation[at], &names),
        false => determined(at, parameters[at], &solution),
    };
    let fitted: IndexMap<String, Fitted> = (0..names.len())
        .map(|at| (names[at].clone(), judged(at)))
        .collect();
    let kept: Vec<f64> = fitted.values().map(|parameter| parameter.value).collect();
    let free_run = |values: &[f64]| follow(values, Manner::FreeRunning).unwrap_or_default().1;
    let (free_before, free_after) = rayon::join(|| free_run(&start), || free_run(&kept));
    let (signals, error) = compare(
        twin,
        [&unused_before, &follow(&kept, Manner::Predicting)?.1],
        [&free_before, &free_after],
    );
    let mut calibration = Calibration {
        twin: twin.name.clone(),
        fitted_on_s: split as f64 * twin.scan_s,
        checked_on_s: (record.scans - 1 - split) as f64 * twin.scan_s,
        undetermined: fitted
            .iter()
            .filter(|(_, item)| item.interval.is_none())
            .map(|(name, _)| name.clone())
            .collect(),
        parameters: fitted,
        error,
        signals,
        warnings: Vec::new(),
    };
    calibration.warnings = warnings(twin, wiring, &calibration, &solution.misfits);
    Ok(calibration)
}

/// The misses before the scan `split`, and those from it on.
fn parted_misses(
    record: &Record,
    values: &[f64],
    manner: Manner,
    split: u64,
) -> Result<(Vec<Miss>, Vec<Miss>)> {
    let misses = record
        .misses(values, record.scans, manner)
        .map_err(|reason| {
            anyhow!(
                "the twin cannot follow this record: {reason}; `stoker twin check` tests the link"
            )
        })?;
    Ok(misses.into_iter().partition(|miss| miss.scan < split))
}

fn is_determined(at: usize, parameter: &Parameter, solution: &Solution) -> bool {
    let span = parameter.range[1] - parameter.range[0];
    let scale = search::scale(parameter).max(solution.values[at].abs().min(span) / 2.0);
    SIGMAS_95 * solution.sigmas[at] < VAGUE_SCALES * scale
        && solution.inflation[at].0 < HOPELESS_INFLATION
}

fn determined(at: usize, parameter: &Parameter, solution: &Solution) -> Fitted {
    let (value, reach) = (solution.values[at], SIGMAS_95 * solution.sigmas[at]);
    let [low, high] = parameter.range;
    let remark = if value == low || value == high {
        Some("at the end of its range, so something else is probably wrong")
    } else {
        solution.unsettled[at].then_some(
            "the search stopped short; the twin may not hold its own setpoints beyond this value",
        )
    };
    let shown = |value: f64| number_text(value).parse().unwrap_or(value).clamp(low, high);
    Fitted {
        unit: parameter.unit.clone(),
        before: parameter.value,
        value: shown(value),
        interval: Some([shown(value - reach), shown(value + reach)]),
        remark: remark.map(str::to_owned),
    }
}

fn undetermined(
    parameter: &Parameter,
    (inflation, likest): (f64, Option<usize>),
    names: &[&String],
) -> Fitted {
    let remark = match likest.filter(|_| inflation > SHARED_INFLATION) {
        Some(other) => format!(
            "the record cannot tell it from {}; fit only one of them",
            names[other]
        ),
        None => "it has too little effect on this record".to_owned(),
    };
    Fitted {
        unit: parameter.unit.clone(),
        before: parameter.value,
        value: parameter.value,
        interval: None,
        remark: Some(remark),
    }
}

/// Each pair is before and after.
fn compare(
    twin: &Twin,
    predicting: [&[Miss]; 2],
    free: [&[Miss]; 2],
) -> (IndexMap<String, SignalErrors>, BeforeAndAfter) {
    let (mut signals, mut logarithms) = (IndexMap::new(), [0.0; 2]);
    for (index, item) in twin.measurements.iter().enumerate() {
        let pair = |[before, after]: [&[Miss]; 2]| {
            Some(BeforeAndAfter {
                before: rms(before, index)?,
                after: rms(after, index)?,
            })
        };
        let Some(prediction) = pair(predicting) else {
            continue;
        };
        for (sum, error) in logarithms
            .iter_mut()
            .zip([prediction.before, prediction.after])
        {
            *sum += (100.0 * error / (item.range[1] - item.range[0]))
                .max(1e-3)
                .ln();
        }
        signals.insert(
            item.name.clone(),
            SignalErrors {
                unit: item.unit.clone(),
                prediction,
                free_run: pair(free),
            },
        );
    }
    let [before, after] = logarithms.map(|sum| (sum / signals.len() as f64).exp());
    (signals, BeforeAndAfter { before, after })
}

fn warnings(
    twin: &Twin,
    wiring: &Wiring,
    calibration: &Calibration,
    misfits: &[usize],
) -> Vec<String> {
    let mut warnings = Vec::new();
    let unread = twin
        .actuators
        .iter()
        .enumerate()
        .filter(|(index, _)| wiring.actuator_slot(*index).is_none());
    let unread: Vec<&str> = unread.map(|(_, item)| item.name.as_str()).collect();
    if !unread.is_empty() {
        warnings.push(format!(
            "not linked, so estimated, which can hide a wrong parameter: {}",
            unread.join(", ")
        ));
    }
    let assumed = wiring.assumed_disturbances(twin);
    if !assumed.is_empty() {
        warnings.push(format!(
            "not linked, so the fit holds only if on average {}",
            assumed.join(", ")
        ));
    }
    if !misfits.is_empty() {
        let names = misfits
            .iter()
            .map(|at| twin.measurements[*at].name.as_str());
        warnings.push(format!(
            "the errors of {} are more than noise, so the intervals are too narrow; fit other \
             parameters too, or start from other values",
            names.collect::<Vec<_>>().join(", ")
        ));
    }
    if calibration.undetermined.len() == calibration.parameters.len() {
        warnings
            .push("no parameter could be determined, so the new twin equals the old".to_owned());
    } else if calibration.error.after > 1.01 * calibration.error.before {
        let checked = duration_text(calibration.checked_on_s.round());
        warnings.push(format!(
            "the fitted twin does worse on the last {checked} than the old one; do not use it"
        ));
    }
    warnings
}

//! What the record can and cannot support: excitation, and feedback from outputs to inputs.

use super::record::{Record, Signal};
use crate::analysis::series::{
    Basis, bridged, centred, correlation, deviation, dot, moves, noise, range,
};

/// An input over the fitted part, from its value before the record.
fn fitted_part(record: &Record, input: &Signal) -> Vec<f64> {
    [&[input.before], &input.values[..record.fitted_len()]].concat()
}

pub fn is_excited(record: &Record, input: &Signal) -> bool {
    moves(&fitted_part(record, input))
}

/// How many times an input goes somewhere else, by a tenth of its range or more.
pub fn move_count(record: &Record, input: &Signal) -> usize {
    let values = fitted_part(record, input);
    let (band, mut level) = (0.1 * range(&values), input.before);
    values
        .iter()
        .filter(|value| {
            (**value - level).abs() > band && {
                level = **value;
                true
            }
        })
        .count()
}

pub fn excitation_warnings(record: &Record) -> Vec<String> {
    const ALIKE: f64 = 0.95;
    let mut warnings = Vec::new();
    for (at, input) in record.inputs.iter().enumerate() {
        let (name, values) = (&input.asked, fitted_part(record, input));
        let lack = lack_of_moves(record, input, &values);
        warnings.extend(lack.map(|lack| format!("too little excitation: {name} {lack}")));
        for other in &record.inputs[..at] {
            if correlation(&values, &fitted_part(record, other)).abs() > ALIKE {
                warnings.push(format!(
                    "too little excitation: {} and {name} move together, so their effects \
                     cannot be told apart; move them one at a time",
                    other.asked
                ));
            }
        }
    }
    warnings
}

fn lack_of_moves(record: &Record, input: &Signal, values: &[f64]) -> Option<&'static str> {
    let spread = deviation(values);
    if !moves(values) {
        Some("never moves in the first two thirds of the record, so its effect is unknown")
    } else if move_count(record, input) == 1 {
        Some("makes a single step, so drift cannot be told from its effect; step it both ways")
    } else if values.is_sorted() || values.iter().rev().is_sorted() {
        Some("moves one way only in the first two thirds of the record; step it both ways")
    } else if spread < 1e-3 * input.before.abs() && spread < 2.0 * noise(values) {
        Some("only jitters about one value")
    } else {
        None
    }
}

/// The inputs that answer to the outputs, by Granger's test: whether the outputs help to predict
/// an input beyond what the past of all inputs does.
pub fn under_feedback(record: &Record) -> Vec<&str> {
    /// The share of an input's unpredictable variance that the outputs must explain, beyond chance.
    const TELLING: f64 = 0.1;
    let len = record.outputs[0].values.len();
    let lags = (len / (10 * (record.inputs.len() + record.outputs.len()))).clamp(1, 6);
    let level = |signal: &Signal| {
        let values = bridged(&signal.values, len);
        centred(
            &values
                .iter()
                .map(|value| {
                    if value.is_nan() {
                        signal.before
                    } else {
                        *value
                    }
                })
                .collect::<Vec<_>>(),
        )
    };
    let [inputs, outputs] = [&record.inputs, &record.outputs]
        .map(|signals| signals.iter().map(level).collect::<Vec<_>>());
    let past = |series: &[f64], lag: usize| series[lags - lag..len - lag].to_vec();
    let extend = |mut basis: Basis, all: &[Vec<f64>], lags: std::ops::RangeInclusive<usize>| {
        lags.for_each(|lag| all.iter().for_each(|series| basis.push(past(series, lag))));
        basis
    };
    let own = extend(
        [vec![1.0; len - lags]].into_iter().collect(),
        &inputs,
        1..=lags,
    );
    let with_past = extend(own.clone(), &outputs, 1..=lags);
    let with_present = extend(with_past.clone(), &outputs, 0..=0);
    let chance = 3.0 * (with_present.units.len() - own.units.len()) as f64 / len as f64;
    let answers = |input: &[f64]| {
        // A schedule of steps is predictable from anything that tells the time since the last one.
        let is_stepped = 4 * input.windows(2).filter(|pair| pair[0] != pair[1]).count() < len;
        // A fast process also ties an input to the present output, but a test signal is jagged.
        let is_smooth = correlation(&input[1..], &input[..len - 1]) > 0.8;
        let left = |basis: &Basis| {
            let rest = basis.outside(past(input, 0));
            dot(&rest, &rest) + 1e-9 * dot(input, input)
        };
        !is_stepped
            && left(if is_smooth { &with_present } else { &with_past })
                < (1.0 - TELLING - chance) * left(&own)
    };
    let actuators = record.inputs.iter().zip(&inputs).take(record.actuators);
    actuators
        .filter(|(_, values)| answers(values))
        .map(|(signal, _)| signal.asked.as_str())
        .collect()
}

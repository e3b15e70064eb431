//! From a table to evenly sampled inputs and outputs.

use anyhow::{Context, Result, ensure};

use super::{MAX_SAMPLES, MAX_SIGNALS, MIN_SAMPLES};
use crate::analysis::figures::{lasting, percent};
use crate::analysis::series::{block_means, extremes, finite, moves, quantile};
use crate::input::table::{Column, Fill, Grid, Table};

/// The columns to fit, by name.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub inputs: Vec<String>,
    /// Inputs that no controller can move.
    pub disturbances: Vec<String>,
    pub outputs: Vec<String>,
    pub period_s: Option<f64>,
    /// Whether the model, once tested, is fitted again to the whole record.
    pub refit: bool,
}

#[derive(Clone, Debug)]
pub struct Signal {
    /// As the user wrote it.
    pub asked: String,
    pub column: String,
    pub unit: Option<String>,
    /// An output has NaN where it is missing; an input keeps its last value.
    pub values: Vec<f64>,
    /// The value just before the first sample.
    pub before: f64,
}

impl Signal {
    pub fn extremes(&self) -> (f64, f64) {
        let (low, high) = extremes(&self.values);
        (low.min(self.before), high.max(self.before))
    }
}

#[derive(Clone, Debug)]
pub struct Record {
    pub period_s: f64,
    /// Those that a controller can move, then the disturbances.
    pub inputs: Vec<Signal>,
    pub actuators: usize,
    pub outputs: Vec<Signal>,
    pub refit: bool,
    pub warnings: Vec<String>,
}

impl Record {
    pub fn from_table(table: &Table, request: &Request) -> Result<Self> {
        let input_names = [&request.inputs[..], &request.disturbances].concat();
        let counts = [input_names.len(), request.outputs.len()];
        ensure!(
            counts.iter().all(|count| (1..=MAX_SIGNALS).contains(count)),
            "give 1 to {MAX_SIGNALS} inputs and 1 to {MAX_SIGNALS} outputs"
        );
        let mut columns: Vec<&Column> = Vec::new();
        for name in input_names.iter().chain(&request.outputs) {
            let column = table.numbers(name)?;
            ensure!(
                columns.iter().all(|other| other.name != column.name),
                "column \"{}\" is named twice",
                column.name
            );
            let (low, high) = extremes(&column.values);
            ensure!(
                low.abs().max(high) < 1e15,
                "column \"{}\" reaches {:e}; if that marks a bad value, say so with --missing",
                column.name,
                if high > -low { high } else { low }
            );
            columns.push(column);
        }
        let (input_columns, output_columns) = columns.split_at(input_names.len());
        let mut warnings = Vec::new();
        let (fine, block) = sampling(table, output_columns, request.period_s, &mut warnings)?;
        let len = fine.len / block;
        let period_s = fine.period_s * block as f64;
        ensure!(
            len >= MIN_SAMPLES,
            "too little data: {len} samples {} apart, and {MIN_SAMPLES} are needed",
            lasting(period_s)
        );
        let mut signal = |asked: &String, column: &Column, is_input: bool| {
            let mut values = table.resample(
                column,
                &fine,
                if is_input { Fill::Hold } else { Fill::Linear },
            );
            let missing = 1.0 - finite(&values).len() as f64 / values.len() as f64;
            if missing > 0.05 {
                let fate = if is_input {
                    "its last good value stands in"
                } else {
                    "those samples are left out"
                };
                warnings.push(format!(
                    "{asked} is bad or missing for {} of the record; {fate}",
                    percent(missing)
                ));
            }
            let before = *column
                .values
                .iter()
                .find(|value| value.is_finite())
                .with_context(|| format!("column \"{}\" has no good value", column.name))?;
            if is_input {
                hold_through_gaps(&mut values, before);
                values = block_means(&values, block);
            } else {
                values = values.into_iter().step_by(block).take(len).collect();
                let used = finite(&values[..2 * len / 3]);
                ensure!(
                    used.len() >= MIN_SAMPLES / 2,
                    "too little data: {asked} has {} good values in the first two thirds \
                     of the record",
                    used.len()
                );
                ensure!(
                    moves(&used),
                    "too little excitation: {asked} never moves in the first two thirds \
                     of the record, which are fitted"
                );
            }
            Ok(Signal {
                asked: asked.clone(),
                column: column.name.clone(),
                unit: column.unit.clone(),
                values,
                before,
            })
        };
        let inputs = input_names
            .iter()
            .zip(input_columns)
            .map(|(name, column)| signal(name, column, true))
            .collect::<Result<_>>()?;
        let outputs = request
            .outputs
            .iter()
            .zip(output_columns)
            .map(|(name, column)| signal(name, column, false))
            .collect::<Result<_>>()?;
        Ok(Self {
            period_s,
            inputs,
            actuators: request.inputs.len(),
            outputs,
            refit: request.refit,
            warnings,
        })
    }

    /// How many times [`super::identify`] reports progress.
    pub fn steps(&self) -> usize {
        2 * self.outputs.len() * (1 + usize::from(self.refit))
    }

    /// How many samples are fitted. The rest, a third, test the model.
    pub fn fitted_len(&self) -> usize {
        2 * self.outputs[0].values.len() / 3
    }
}

/// A grid about as fine as the data, and how many of its steps make one sample of the model.
fn sampling(
    table: &Table,
    outputs: &[&Column],
    asked_s: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<(Grid, usize)> {
    let periods: Vec<_> = outputs
        .iter()
        .filter_map(|column| table.usual_period_of(column))
        .collect();
    let own_s = if periods.is_empty() {
        1.0
    } else {
        quantile(&periods, 0.0)
    };
    let period_s = asked_s.unwrap_or(own_s);
    let block = (period_s / own_s).round().max(1.0);
    let fine = table.grid(Some(period_s / block))?;
    let further = (fine.len / block as usize).div_ceil(MAX_SAMPLES).max(1);
    if further > 1 {
        warnings.push(format!(
            "the record is thinned to a sample every {}, to stay within {MAX_SAMPLES} samples",
            lasting(period_s * further as f64)
        ));
    }
    Ok((fine, block as usize * further))
}

fn hold_through_gaps(values: &mut [f64], mut last: f64) {
    for value in values {
        if value.is_nan() {
            *value = last;
        }
        last = *value;
    }
}

//! The state space of a linear twin.

use nalgebra::DMatrix;
use serde::Deserialize;

use super::definition::{Block, MOST_PATHS, MOST_STATES};
use super::place::{ANY, Number, Place};
use crate::input::yaml::FileError;
use crate::math::sampled::Tap;
use crate::math::state_space::StateSpace;

type Rows = Vec<Vec<Number>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Matrices {
    inputs: Vec<String>,
    outputs: Vec<String>,
    a: Rows,
    b: Rows,
    c: Rows,
    d: Option<Rows>,
    input_delays_s: Option<Vec<Number>>,
}

impl Place<'_> {
    pub fn matrices(&self, given: &Matrices) -> Result<Block, FileError> {
        let (states, inputs, outputs) = (
            (given.a.len(), "state"),
            (given.inputs.len(), "input"),
            (given.outputs.len(), "output"),
        );
        if !(1..=MOST_STATES).contains(&states.0) {
            return Err(self
                .at("a")
                .refuse(format!("it must have 1 to {MOST_STATES} rows")));
        }
        if inputs.0.max(outputs.0) > MOST_PATHS {
            return Err(self.refuse(format!(
                "more than the limit of {MOST_PATHS} inputs or outputs"
            )));
        }
        let system = StateSpace {
            a: self.at("a").matrix(&given.a, states, states)?,
            b: self.at("b").matrix(&given.b, states, inputs)?,
            c: self.at("c").matrix(&given.c, outputs, states)?,
            d: given
                .d
                .as_ref()
                .map_or(Ok(DMatrix::zeros(outputs.0, inputs.0)), |d| {
                    self.at("d").matrix(d, outputs, inputs)
                })?,
        };
        let place = self.at("input_delays_s");
        let delays = given
            .input_delays_s
            .as_ref()
            .map_or(Ok(vec![0.0; inputs.0]), |delays| {
                place.numbers(delays, self.delays())
            })?;
        if delays.len() != inputs.0 {
            return Err(place.refuse(format!(
                "it needs {} numbers, one for each input, and has {}",
                inputs.0,
                delays.len()
            )));
        }
        let taps = given.inputs.iter().zip(delays).map(|(name, delay_s)| {
            Ok(Tap {
                input: self.at("inputs").input(name)?,
                delay_s,
            })
        });
        Ok(Block {
            system,
            taps: taps.collect::<Result<_, FileError>>()?,
            outputs: given
                .outputs
                .iter()
                .map(|name| self.at("outputs").output(name))
                .collect::<Result<_, _>>()?,
        })
    }

    fn matrix(
        &self,
        given: &Rows,
        (rows, row_is): (usize, &str),
        (columns, column_is): (usize, &str),
    ) -> Result<DMatrix<f64>, FileError> {
        if given.len() != rows {
            return Err(self.refuse(format!(
                "it needs {rows} rows, one for each {row_is}, and has {}",
                given.len()
            )));
        }
        let mut entries = Vec::new();
        for (index, row) in given.iter().enumerate() {
            if row.len() != columns {
                return Err(self.at(index).refuse(format!(
                    "this row needs {columns} numbers, one for each {column_is}, and has {}",
                    row.len()
                )));
            }
            entries.extend(self.at(index).numbers(row, ANY)?);
        }
        Ok(DMatrix::from_row_slice(rows, columns, &entries))
    }
}

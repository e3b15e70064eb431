//! A linear plant, stepped exactly from scan to scan.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::definition::Definition;
use crate::input::yaml::FileError;
use crate::math::delay::Delay;
use crate::math::dense::{add_product, add_scaled, column};
use crate::plants::{Inputs, Model};
use crate::twin::Twin;

/// A state beyond this has run away, whatever its unit.
const RUNAWAY: f64 = 1e30;

/// A state below this is set to zero, since subnormal numbers are very slow.
const NEGLIGIBLE: f64 = 1e-200;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LinearModel {
    state: Vec<f64>,
    /// Each tap's line, and what last came out of it.
    lines: Vec<Delay>,
    delayed: Vec<f64>,
    /// The definition, with its system sampled at the scan.
    #[serde(skip)]
    sampled: Option<Arc<Definition>>,
    #[serde(skip)]
    next: Vec<f64>,
}

impl LinearModel {
    /// A model at rest. `state` and `inputs` are deviations.
    pub(super) fn new(
        twin: &Twin,
        definition: Definition,
        state: Vec<f64>,
        inputs: &[f64],
    ) -> Result<Self, FileError> {
        Ok(Self {
            state,
            lines: definition
                .taps
                .iter()
                .map(|tap| Delay::new(tap.delay_s, twin.scan_s, inputs[tap.input]))
                .collect(),
            delayed: definition
                .taps
                .iter()
                .map(|tap| inputs[tap.input])
                .collect(),
            sampled: Some(sample(twin, definition)?),
            next: Vec::new(),
        })
    }
}

fn sample(twin: &Twin, definition: Definition) -> Result<Arc<Definition>, FileError> {
    let overflow = || {
        twin.error(
            &["settings"],
            "the model overflows within one scan; check its coefficients and units",
        )
    };
    let system = definition
        .system
        .discretise(twin.scan_s)
        .ok_or_else(overflow)?;
    Ok(Arc::new(Definition {
        system,
        ..definition
    }))
}

fn deviation(definition: &Definition, inputs: Inputs<'_>, input: usize) -> f64 {
    let mut values = inputs
        .actuators
        .iter()
        .chain(inputs.disturbances)
        .chain(inputs.random);
    values
        .nth(input)
        .map_or(0.0, |value| value - definition.nominal_inputs[input])
}

#[typetag::serde(name = "linear")]
impl Model for LinearModel {
    fn step(&mut self, inputs: Inputs<'_>, _step_s: f64) -> Result<(), String> {
        let sampled = self
            .sampled
            .as_deref()
            .ok_or("the model has not been rebuilt from its twin")?;
        for ((tap, line), delayed) in sampled
            .taps
            .iter()
            .zip(&mut self.lines)
            .zip(&mut self.delayed)
        {
            *delayed = line.step(deviation(sampled, inputs, tap.input), tap.delay_s);
        }
        self.next.clear();
        self.next.resize(self.state.len(), 0.0);
        add_product(&mut self.next, &sampled.system.a, &self.state);
        add_product(&mut self.next, &sampled.system.b, &self.delayed);
        if !self.next.iter().all(|value| value.abs() < RUNAWAY) {
            return Err(
                "the linear model has run away: it is unstable, and no loop is holding it"
                    .to_owned(),
            );
        }
        for (state, &next) in self.state.iter_mut().zip(&self.next) {
            *state = if next.abs() < NEGLIGIBLE { 0.0 } else { next };
        }
        Ok(())
    }

    fn outputs(&self, inputs: Inputs<'_>, outputs: &mut [f64]) {
        let Some(sampled) = self.sampled.as_deref() else {
            return;
        };
        outputs.copy_from_slice(&sampled.nominal_outputs);
        add_product(outputs, &sampled.system.c, &self.state);
        for (index, (tap, &delayed)) in sampled.taps.iter().zip(&self.delayed).enumerate() {
            let value = if tap.delay_s > 0.0 {
                delayed
            } else {
                deviation(sampled, inputs, tap.input)
            };
            add_scaled(outputs, value, column(&sampled.system.d, index));
        }
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }

    fn revive(&mut self, twin: &Twin) -> Result<(), String> {
        let sampled = Definition::read(twin).and_then(|definition| sample(twin, definition));
        self.sampled = Some(sampled.map_err(|error| error.reason)?);
        Ok(())
    }
}

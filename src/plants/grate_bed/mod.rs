//! A grate incinerator's waste bed, flame and arch, after Falconi et al.

pub mod emissivity;
mod furnace;
mod physics;
mod soft_sensor;

pub use physics::{GrateBedModel, Parameters};

use super::general::{self, Linearisation};
use super::{Inputs, OperatingPoint, Plant, Ports, Scheme, Settled, SoftSensor};
use crate::input::yaml::FileError;
use crate::math::solve::bisect;
use crate::math::state_space::StateSpace;
use crate::twin::{LEGACY, Twin};
use physics::{Drive, State};

// Measurements. The first three are the loops.
const INLET_HEIGHT: usize = 0;
const OUTLET_HEIGHT: usize = 1;
const STEAM: usize = 2;
const ARCH_TEMPERATURE: usize = 3;
const O2: usize = 4;
const EXCESS_AIR: usize = 5;
const CALORIFIC_ESTIMATE: usize = 6;

// Actuators.
const FEED: usize = 0;
const PRIMARY_AIR: usize = 1;
const HIGH_PRESSURE_AIR: usize = 2;

pub struct GrateBed;

impl Plant for GrateBed {
    fn ports(&self) -> Option<Ports> {
        Some(Ports {
            parameters: Parameters::NAMES,
            measurements: &[
                "inlet_height",
                "outlet_height",
                "steam",
                "arch_temperature",
                "o2",
                "excess_air",
                "calorific_estimate",
                "flame_temperature",
                "emissivity",
                "radiation",
                "balance_steam",
                "burn_rate",
            ],
            loops: &["inlet_height", "outlet_height", "steam"],
            actuators: &["feed", "primary_air", "high_pressure_air"],
            disturbances: &[
                "steam_offset",
                "calorific_value",
                "moisture",
                "secondary_air",
                "wall_absorption",
            ],
            random: &["calorific_value", "feed"],
        })
    }

    fn settle(&self, twin: &Twin, point: &OperatingPoint) -> Result<Settled, FileError> {
        let (model, commands) = settle(twin, point)?;
        Ok(Settled {
            model: Box::new(model),
            commands: commands.to_vec(),
        })
    }

    fn scheme(
        &self,
        twin: &Twin,
        index: usize,
        _point: &OperatingPoint,
    ) -> Result<Box<dyn Scheme>, FileError> {
        general::scheme(twin, index)
    }

    fn soft_sensor(
        &self,
        twin: &Twin,
        _point: &OperatingPoint,
    ) -> Result<Option<Box<dyn SoftSensor>>, FileError> {
        Ok(Some(Box::new(soft_sensor::CalorificSensor::new(
            Parameters::read(twin)?,
        ))))
    }

    fn linearise(&self, twin: &Twin) -> Result<Linearisation, FileError> {
        let point = OperatingPoint::nominal(twin, LEGACY);
        let (GrateBedModel { parameters, state }, commands) = settle(twin, &point)?;
        let input = [&commands[..], &vec![0.0; twin.random.len()]].concat();
        let fixed = |state: &[f64]| -> State { std::array::from_fn(|index| state[index]) };
        let drive = |input: &[f64]| {
            let (actuators, random) = input.split_at(commands.len());
            Drive::new(
                &parameters,
                Inputs {
                    actuators,
                    disturbances: &point.disturbances,
                    random,
                },
            )
        };
        let outputs = |state: &[f64], input: &[f64]| {
            drive(input)
                .measurements(&parameters, &fixed(state))
                .to_vec()
        };
        let rates =
            |state: &[f64], input: &[f64]| drive(input).rates(&parameters, &fixed(state)).to_vec();
        let system = StateSpace::linearise(&state, &input, rates, outputs);
        Ok(Linearisation::undelayed(
            system,
            commands.to_vec(),
            outputs(&state, &input),
        ))
    }
}

/// The plant is triangular: feed sets the inlet height, then primary air the outlet height, and
/// then high-pressure air the steam.
fn settle(twin: &Twin, point: &OperatingPoint) -> Result<(GrateBedModel, [f64; 3]), FileError> {
    let parameters = Parameters::read(twin)?;
    let calm = vec![0.0; twin.random.len()];
    let drive = |commands: &[f64; 3]| {
        Drive::new(
            &parameters,
            Inputs {
                actuators: commands,
                disturbances: &point.disturbances,
                random: &calm,
            },
        )
    };
    let mut commands =
        [FEED, PRIMARY_AIR, HIGH_PRESSURE_AIR].map(|index| twin.actuators[index].range[0]);
    for index in [INLET_HEIGHT, OUTLET_HEIGHT, STEAM] {
        let (actuator, name) = (&twin.actuators[index], &twin.loops[index].name);
        let error = |command: f64| {
            let mut trial = commands;
            trial[index] = command;
            let drive = drive(&trial);
            let state = if index == STEAM {
                drive.at_rest(&parameters)
            } else {
                drive.bed_at_rest(&parameters)
            };
            drive.controlled(&parameters, &state)[index] - point.setpoints[index]
        };
        let found = bisect(actuator.range[0], actuator.range[1], error);
        let reason = format!(
            "no `{}` within its range holds this setpoint with this waste",
            actuator.name
        );
        commands[index] = found.ok_or_else(|| twin.error(&["loops", name, "setpoint"], reason))?;
    }
    Ok((
        GrateBedModel {
            parameters,
            state: drive(&commands).at_rest(&parameters),
        },
        commands,
    ))
}

//! A grate furnace from ram, grate and airs to steam and O2, after Leskens et al.

mod four_part;
mod legacy;
mod physics;
mod side_loop;
mod steady;

pub use physics::{Drive, GrateSteamModel, Parameters};

use super::general::{Linearisation, MpcScheme};
use super::{Inputs, OperatingPoint, Plant, Ports, Scheme, Settled};
use crate::input::yaml::FileError;
use crate::math::state_space::StateSpace;
use crate::twin::{LEGACY, Twin};
use crate::words::unknown;

// Loops, which are also the first measurements.
const STEAM: usize = 0;
const O2: usize = 1;

// Actuators, each in percent of its nominal value.
const RAM: usize = 0;
const GRATE: usize = 1;
const PRIMARY_AIR: usize = 2;
const SECONDARY_AIR: usize = 3;
const NOMINAL: f64 = 100.0;

pub struct GrateSteam;

impl Plant for GrateSteam {
    fn ports(&self) -> Option<Ports> {
        Some(Ports {
            parameters: Parameters::NAMES,
            measurements: &["steam", "o2", "fuel_on_grate"],
            loops: &["steam", "o2"],
            actuators: &["ram", "grate", "primary_air", "secondary_air"],
            disturbances: &[
                "moisture",
                "calorific_value",
                "burnability",
                "leak_air",
                "boiler_efficiency",
            ],
            random: &[
                "fast_burnability",
                "slow_burnability",
                "moisture",
                "calorific_value",
                "leak_air",
            ],
        })
    }

    fn settle(&self, twin: &Twin, point: &OperatingPoint) -> Result<Settled, FileError> {
        let (model, commands) = steady::settle(twin, point, point.scheme == LEGACY)?;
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
        Ok(match twin.schemes[index].name.as_str() {
            "legacy" => Box::new(legacy::Legacy::new()),
            "four-part" => Box::new(four_part::FourPart::new(twin)?),
            "mpc" => Box::new(MpcScheme::new(twin)?),
            other => {
                return Err(twin.error(
                    &["schemes", other],
                    unknown("scheme", other, ["legacy", "four-part", "mpc"]),
                ));
            }
        })
    }

    fn linearise(&self, twin: &Twin) -> Result<Linearisation, FileError> {
        let point = OperatingPoint::nominal(twin, LEGACY);
        let (GrateSteamModel { parameters, state }, commands) =
            steady::settle(twin, &point, false)?;
        let input = [&commands[..], &vec![0.0; twin.random.len()]].concat();
        let fixed = |state: &[f64]| std::array::from_fn(|index| state[index]);
        let rates = |state: &[f64], input: &[f64]| {
            let (actuators, random) = input.split_at(commands.len());
            let drive = Drive::new(
                &parameters,
                Inputs {
                    actuators,
                    disturbances: &point.disturbances,
                    random,
                },
                &fixed(state),
            );
            drive.rates(&parameters, &fixed(state)).to_vec()
        };
        let system = StateSpace::linearise(&state, &input, rates, |state, _| {
            physics::measurements(&fixed(state)).to_vec()
        });
        Ok(Linearisation::undelayed(
            system,
            commands.to_vec(),
            physics::measurements(&state).to_vec(),
        ))
    }
}

//! The wood-chip boiler of Schörghuber et al. Equations are in `docs/plants/biomass.md`.

mod delivery;
mod estimator;
pub mod furnace;
mod inversion;
mod legacy;
mod linearizing;
mod model;
pub mod stabiliser;

use super::{OperatingPoint, Plant, Ports, Scheme, Settled, SoftSensor, parameters};
use crate::input::yaml::FileError;
use crate::twin::Twin;
use crate::words::unknown;
use linearizing::Linearizer;
use stabiliser::Law;

parameters! {
    pub struct Parameters {
        evaporation_rate, drying_holdup, drying_delay, decomposition_rate, leakage_air, dry_heating_value,
        evaporation_heat, gas_heat_capacity, water_heat_capacity, ambient_temperature, recirculation_temperature,
        mean_water_temperature, heat_transfer, oxygen_demand, gas_gain, boiler_water, thermocouple_lag,
        return_pipe_water, heat_lag, relief_temperature, relief_conductance,
    }
}

// Loops, and the first four measurements.
const FEED_TEMPERATURE: usize = 0;
const GAS_TEMPERATURE: usize = 1;
const O2: usize = 2;
const AIR_RATIO: usize = 3;
// The other measurements.
const BED_FUEL: usize = 4;
const BED_WATER: usize = 5;
const BURN_RATE: usize = 6;
const MOISTURE_ESTIMATE: usize = 7;
const YIELD_ESTIMATE: usize = 8;
const INLET_TEMPERATURE: usize = 9;
const REACTIVITY: usize = 10;
/// The three gas flows, in the order of their actuators.
const GAS_FLOWS: usize = 11;
const HEAT_OUTPUT: usize = 14;
const HEAT_LOSS: usize = 15;
// Actuators.
const FUEL: usize = 0;
const PRIMARY_AIR: usize = 1;
const SECONDARY_AIR: usize = 2;
const RECIRCULATION: usize = 3;
// Disturbances.
const RETURN_TEMPERATURE: usize = 0;
const WATER_FLOW: usize = 1;
const MOISTURE: usize = 2;
const SCREW_YIELD: usize = 3;
const FOULING: usize = 4;

/// Signals are in g/s and the equations in kg/s.
const GRAMS: f64 = 1000.0;
/// Of explicit Euler, in the model and in the estimator.
const LONGEST_STEP_S: f64 = 1.0;

pub struct Biomass;

impl Plant for Biomass {
    fn ports(&self) -> Option<Ports> {
        Some(Ports {
            parameters: Parameters::NAMES,
            measurements: &[
                "feed_temperature",
                "gas_temperature",
                "o2",
                "air_ratio",
                "bed_fuel",
                "bed_water",
                "burn_rate",
                "moisture_estimate",
                "screw_yield_estimate",
                "inlet_temperature",
                "reactivity",
                "primary_air_flow",
                "secondary_air_flow",
                "recirculation_flow",
                "heat_output",
                "heat_loss",
            ],
            loops: &["feed_temperature", "gas_temperature", "o2", "air_ratio"],
            actuators: &["fuel", "primary_air", "secondary_air", "recirculation"],
            disturbances: &[
                "return_temperature",
                "water_flow",
                "moisture",
                "screw_yield",
                "fouling",
            ],
            random: &["decomposition"],
        })
    }

    fn settle(&self, twin: &Twin, point: &OperatingPoint) -> Result<Settled, FileError> {
        let start = model::Start::solve(twin, point)?;
        Ok(Settled {
            commands: start.commands().to_vec(),
            model: Box::new(model::Boiler::new(&start, twin.scan_s)),
        })
    }

    fn scheme(
        &self,
        twin: &Twin,
        index: usize,
        _point: &OperatingPoint,
    ) -> Result<Box<dyn Scheme>, FileError> {
        match twin.schemes[index].name.as_str() {
            "legacy" => Ok(Box::new(legacy::RatioLoops::new(twin)?)),
            "linearizing" => Ok(Box::new(Linearizer::new(twin, Law::Lead)?)),
            "linearizing-p" => Ok(Box::new(Linearizer::new(twin, Law::Proportional)?)),
            other => Err(twin.error(
                &["schemes", other],
                unknown("scheme", other, ["legacy", "linearizing", "linearizing-p"]),
            )),
        }
    }

    fn soft_sensor(
        &self,
        twin: &Twin,
        point: &OperatingPoint,
    ) -> Result<Option<Box<dyn SoftSensor>>, FileError> {
        let start = model::Start::solve(twin, point)?;
        Ok(Some(Box::new(estimator::BedEstimator::new(twin, &start))))
    }
}

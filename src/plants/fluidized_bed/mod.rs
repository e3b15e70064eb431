//! The fluidized-bed incinerator of Kozek and Voigt. Equations are in `docs/plants/fluidized-bed.md`.

mod decoupling;
mod furnace;
mod legacy;
pub mod model;
mod steady;

use super::{OperatingPoint, Plant, Ports, Scheme, Settled, parameters};
use crate::input::yaml::FileError;
use crate::twin::Twin;
use crate::words::unknown;

parameters! {
    pub struct Parameters {
        rated_steam, oxygen_demand, feed_delay, fast_share, fast_burn_time, char_burn_time, burn_temperature_scale,
        char_reference_oxygen, fuel_moisture, dry_heating_value, evaporation_heat, sludge_dry_share,
        sludge_dry_heating_value, fluidizing_flow, bed_oxygen_use, air_heat_capacity, recirculation_heat_capacity,
        product_heat_capacity, product_gas, primary_air_temperature, secondary_air_temperature, bed_heat_capacity,
        bed_loss, gas_volume, freeboard_heat_capacity, freeboard_loss, wall_conductance, wall_heat_capacity,
        boiler_delay, boiler_lag, steam_enthalpy, recirculation_delay, recirculation_lag, feedwater_temperature,
        boiler_outlet_rise, boiler_outlet_lag, quality_correlation, burner_heating_value,
    }
}

// Loops, and the first four measurements.
const STEAM: usize = 0;
const O2: usize = 1;
const BED: usize = 2;
const FURNACE: usize = 3;
// The other measurements.
const RECIRCULATION_O2: usize = 4;
const RECIRCULATION_TEMPERATURE: usize = 5;
/// The four gas flows, in the order of their actuators.
const GAS_FLOWS: usize = 6;
const FEEDER_SPEED: usize = 10;
const WEIGHED_FEED: usize = 11;
// Actuators.
const FUEL: usize = 0;
const PRIMARY_AIR: usize = 1;
const SECONDARY_AIR: usize = 2;
const BED_RECIRCULATION: usize = 3;
const UPPER_RECIRCULATION: usize = 4;
const BURNER: usize = 5;
// Disturbances.
const EXTRA_FUEL: usize = 0;
const CALORIFIC_VALUE: usize = 1;
const SLUDGE: usize = 2;

const AIR_O2: f64 = 0.21;
const AMBIENT_C: f64 = 20.0;

pub struct FluidizedBed;

impl Plant for FluidizedBed {
    fn ports(&self) -> Option<Ports> {
        Some(Ports {
            parameters: Parameters::NAMES,
            measurements: &[
                "steam",
                "o2",
                "bed_temperature",
                "furnace_temperature",
                "recirculation_o2",
                "recirculation_temperature",
                "primary_air_flow",
                "secondary_air_flow",
                "bed_recirculation_flow",
                "upper_recirculation_flow",
                "feeder_speed",
                "weighed_feed",
                "thermal_power",
            ],
            loops: &["steam", "o2", "bed_temperature", "furnace_temperature"],
            actuators: &[
                "fuel",
                "primary_air",
                "secondary_air",
                "bed_recirculation",
                "upper_recirculation",
                "support_burner",
            ],
            disturbances: &["extra_fuel", "calorific_value", "sludge"],
            random: &["calorific_value", "oxygen_demand", "feeder"],
        })
    }

    fn settle(&self, twin: &Twin, point: &OperatingPoint) -> Result<Settled, FileError> {
        let steady = steady::solve(twin, &point.setpoints, &point.disturbances)?;
        Ok(Settled {
            commands: steady.commands.to_vec(),
            model: Box::new(model::Incinerator::new(twin, &steady)?),
        })
    }

    fn scheme(
        &self,
        twin: &Twin,
        index: usize,
        _point: &OperatingPoint,
    ) -> Result<Box<dyn Scheme>, FileError> {
        match twin.schemes[index].name.as_str() {
            "legacy" => Ok(Box::new(legacy::FourLoops::new(twin)?)),
            "decoupling" => Ok(Box::new(decoupling::Decoupler::new(twin)?)),
            other => Err(twin.error(
                &["schemes", other],
                unknown("scheme", other, ["legacy", "decoupling"]),
            )),
        }
    }
}

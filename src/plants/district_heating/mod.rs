//! The two-line district heating plant of Jäschke, Smedsrud, Skogestad and Manum. Equations are in
//! `docs/plants/district-heating.md`.

pub mod exchanger;
mod hydraulics;
mod legacy;
mod model;
mod self_optimizing;
pub mod steady;
mod switching;

use super::{OperatingPoint, Plant, Ports, RegionMap, Scheme, Settled, parameters};
use crate::input::yaml::FileError;
use crate::twin::Twin;
use crate::words::unknown;

pub use hydraulics::Valves;

parameters! {
    pub struct Parameters {
        duty, water_heat_capacity, water_density, furnace_volume, runback_temperature, exchanger_area, film_coefficient,
        exchanger_volume, exchanger_wall, primary_bypass_kv, cooler_kv, exchanger_kv, network_kv, network_bypass_kv,
        pump_efficiency, pump_rating, cooler_water_conductance, cooler_air_conductance, cooler_volume, cooler_wall,
        air_temperature, air_heat_capacity, fan_flow, fan_rating,
    }
}

const LINES: usize = 2;

// A line's loops, and its first four measurements. The second line's follow the first's.
const FURNACE_INLET: usize = 0;
const PRIMARY_FLOW: usize = 1;
const COOLER_OUTLET: usize = 2;
const BYPASS_POSITION: usize = 3;
const LOOPS_A_LINE: usize = 4;
// A line's other measurements are the exchanger's two outlets and the furnace outlet.
const MEASUREMENTS_A_LINE: usize = 7;

// A line's actuators. The second line's follow the first's, and then the one that they share.
const PRIMARY_BYPASS: usize = 0;
const COOLER_VALVE: usize = 1;
const EXCHANGER_VALVE: usize = 2;
const NETWORK_VALVE: usize = 3;
const PUMP: usize = 4;
const FAN: usize = 5;
const ACTUATORS_A_LINE: usize = 6;
const NETWORK_BYPASS: usize = LINES * ACTUATORS_A_LINE;

// Disturbances: these two, then each line's fouling, then each line's firing.
const NETWORK_TEMPERATURE: usize = 0;
const NETWORK_FLOW: usize = 1;
const FOULING: usize = 2;
const FIRING: usize = 4;

const REGIONS: [&str; 4] = ["alpha", "beta", "gamma", "delta"];

pub struct DistrictHeating;

impl Plant for DistrictHeating {
    fn ports(&self) -> Option<Ports> {
        Some(Ports {
            parameters: Parameters::NAMES,
            measurements: &[
                "furnace_inlet",
                "primary_flow",
                "cooler_outlet",
                "bypass_position",
                "exchanger_outlet",
                "secondary_outlet",
                "furnace_outlet",
                "line2.furnace_inlet",
                "line2.primary_flow",
                "line2.cooler_outlet",
                "line2.bypass_position",
                "line2.exchanger_outlet",
                "line2.secondary_outlet",
                "line2.furnace_outlet",
                "supply_temperature",
                "delivered_power",
                "electric_power",
                "lost_power",
            ],
            loops: &[
                "furnace_inlet",
                "primary_flow",
                "cooler_outlet",
                "bypass_position",
                "line2.furnace_inlet",
                "line2.primary_flow",
                "line2.cooler_outlet",
                "line2.bypass_position",
            ],
            actuators: &[
                "primary_bypass",
                "cooler_valve",
                "exchanger_valve",
                "network_valve",
                "pump",
                "fan",
                "line2.primary_bypass",
                "line2.cooler_valve",
                "line2.exchanger_valve",
                "line2.network_valve",
                "line2.pump",
                "line2.fan",
                "network_bypass",
            ],
            disturbances: &[
                "network_temperature",
                "network_flow",
                "fouling",
                "line2.fouling",
                "firing",
                "line2.firing",
            ],
            random: &[
                "network_temperature",
                "network_flow",
                "firing",
                "line2.firing",
            ],
        })
    }

    fn settle(&self, twin: &Twin, point: &OperatingPoint) -> Result<Settled, FileError> {
        let plant = Parameters::read(twin)?;
        if !twin
            .regions
            .iter()
            .map(|region| region.name.as_str())
            .eq(REGIONS)
        {
            return Err(twin.error(
                &["regions"],
                "this model's regions are alpha, beta, gamma and delta, in that order",
            ));
        }
        let case = steady::Case::new(&plant, &point.setpoints, &point.disturbances);
        let valves = match twin.schemes[point.scheme].name.as_str() {
            "legacy" => case.split_range(legacy::cooler_position(twin)),
            _ => case.self_optimizing().map(|(_, valves)| valves),
        };
        let valves = valves.ok_or_else(|| {
            twin.error(&["disturbances"], "no steady start: no valve positions hold the furnace inlet at this operating point")
        })?;
        let mut commands = valves.line_commands().repeat(LINES);
        commands.push(100.0 * valves.network_bypass);
        Ok(Settled {
            model: Box::new(model::TwoLines::new(&case, &valves)),
            commands,
        })
    }

    fn scheme(
        &self,
        twin: &Twin,
        index: usize,
        point: &OperatingPoint,
    ) -> Result<Box<dyn Scheme>, FileError> {
        match twin.schemes[index].name.as_str() {
            "legacy" => Ok(Box::new(legacy::SplitRange::new())),
            "self-optimizing" => Ok(Box::new(self_optimizing::SelfOptimizing::new(
                Parameters::read(twin)?,
                point,
            ))),
            other => Err(twin.error(
                &["schemes", other],
                unknown("scheme", other, ["legacy", "self-optimizing"]),
            )),
        }
    }

    fn region_map(&self, twin: &Twin, columns: usize, rows: usize) -> Option<RegionMap> {
        // The disturbances that the paper designs for.
        const AXES: [(usize, [f64; 2]); 2] = [
            (NETWORK_TEMPERATURE, [65.0, 90.0]),
            (NETWORK_FLOW, [500.0, 900.0]),
        ];
        let (plant, point) = (
            Parameters::read(twin).ok()?,
            OperatingPoint::nominal(twin, 0),
        );
        let middle = |[low, high]: [f64; 2], cell: usize, cells: usize| {
            low + (high - low) * (cell as f64 + 0.5) / cells as f64
        };
        let region = |column: usize, row: usize| {
            let mut case = steady::Case::new(&plant, &point.setpoints, &point.disturbances);
            (case.network_c, case.network_t_per_h) = (
                middle(AXES[0].1, column, columns),
                middle(AXES[1].1, row, rows),
            );
            case.region() as usize
        };
        let cells = (0..rows)
            .map(|row| (0..columns).map(|column| region(column, row)).collect())
            .collect();
        Some(RegionMap { axes: AXES, cells })
    }
}

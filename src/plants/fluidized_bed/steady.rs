//! The commands that hold the four loops at their setpoints.

use super::furnace::{Fuel, Gas};
use super::{BED, CALORIFIC_VALUE, EXTRA_FUEL, FURNACE, O2, Parameters, SLUDGE, STEAM};
use crate::input::yaml::FileError;
use crate::math::solve::bisect;
use crate::twin::Twin;

pub struct Steady {
    pub commands: [f64; 6],
    pub feed: Fuel,
    pub sludge_kg: f64,
    pub gas: Gas,
    /// Steam, O2 in per cent, bed and furnace temperature.
    pub values: [f64; 4],
}

pub fn solve(twin: &Twin, setpoints: &[f64], disturbances: &[f64]) -> Result<Steady, FileError> {
    balance(&Parameters::read(twin)?, setpoints, disturbances).ok_or_else(|| {
        twin.error(
            &["loops"],
            "no steady start: no flows of fuel and gas meet these setpoints with these parameters",
        )
    })
}

/// The flows may be outside the actuators' ranges.
pub fn balance(plant: &Parameters, setpoints: &[f64], disturbances: &[f64]) -> Option<Steady> {
    let (steam, o2, bed_c, furnace_c) = (
        setpoints[STEAM],
        setpoints[O2] / 100.0,
        setpoints[BED],
        setpoints[FURNACE],
    );
    let (kj_per_kg, sludge_kg) = (disturbances[CALORIFIC_VALUE], disturbances[SLUDGE] / 3.6);
    let at_feed = |waste_kg: f64| {
        let feed = plant.feed(
            waste_kg,
            kj_per_kg,
            plant.demand_factor(kj_per_kg),
            sludge_kg,
        );
        let with_primary = |primary: f64| Gas {
            primary,
            bed_recirculation: plant.fluidizing_flow - primary,
            recirculation_o2: o2,
            recirculation_c: plant.boiler_outlet_c(steam),
            ..Gas::default()
        };
        // Where the bed cannot reach its setpoint, the nearer end keeps the search for the feed going.
        let bed_surplus = |primary: f64| plant.bed_surplus_kw(&feed, &with_primary(primary), bed_c);
        let primary = bisect(0.0, plant.fluidizing_flow, bed_surplus);
        let mut gas = with_primary(primary.unwrap_or(if bed_surplus(0.0) > 0.0 {
            0.0
        } else {
            plant.fluidizing_flow
        }));
        gas.secondary = linear_root(|secondary| {
            plant.oxygen_surplus(feed.mass_kg, &Gas { secondary, ..gas }, o2)
                - feed.oxygen_demand_nm3
        });
        gas.upper_recirculation = linear_root(|upper_recirculation| {
            plant.freeboard_surplus_kw(
                &feed,
                &Gas {
                    upper_recirculation,
                    ..gas
                },
                feed.energy_kj,
                bed_c,
                furnace_c,
            )
        });
        (feed, gas, primary.is_some())
    };
    let waste_kg = bisect(0.0, 50.0, |waste_kg| {
        let (feed, gas, _) = at_feed(waste_kg);
        plant.steam_t_per_h(&feed, &gas, furnace_c) - steam
    })?;
    let (feed, gas, bed_holds) = at_feed(waste_kg);
    let feeder = waste_kg / (1.0 + disturbances[EXTRA_FUEL] / 100.0);
    let commands = [
        feeder,
        gas.primary,
        gas.secondary,
        gas.bed_recirculation,
        gas.upper_recirculation,
        0.0,
    ];
    let values = [steam, setpoints[O2], bed_c, furnace_c];
    (bed_holds && commands.iter().all(|command| command.is_finite())).then_some(Steady {
        commands,
        feed,
        sludge_kg,
        gas,
        values,
    })
}

fn linear_root(residual: impl Fn(f64) -> f64) -> f64 {
    residual(0.0) / (residual(0.0) - residual(1.0))
}

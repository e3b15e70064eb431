//! The waste bed, as an inlet zone and ten burning cells, under the furnace's arch.
//!
//! The equations are in `docs/plants/grate-bed.md`.

use serde::{Deserialize, Serialize};

use super::furnace::Fire;
use super::{FEED, HIGH_PRESSURE_AIR, PRIMARY_AIR};
use crate::math::integrate::{runge_kutta, substeps};
use crate::math::solve::bisect;
use crate::plants::{Inputs, Model, parameters};

parameters! {
    pub struct Parameters {
        carbon, hydrogen, oxygen, sulphur, nitrogen, analysed_moisture, air_demand,
        inlet_length, burning_length, grate_width, bed_speed, bed_density, ash_height, burnout_height,
        drying_air_share, bed_excess_air, air_humidity, preheated_air_temperature, cold_air_temperature,
        wall_temperature, wall_area, beam_length, arch_heat_capacity, ash_heat_capacity,
        steam_slope, steam_intercept, boiler_efficiency, stack_temperature, steam_enthalpy,
    }
}

const CELLS: usize = 10;

/// The inlet height, each cell's combustible height, and the arch temperature.
pub type State = [f64; CELLS + 2];
const ARCH: usize = CELLS + 1;

const EVAPORATION_KJ_PER_KG: f64 = 2501.0;
const WETTEST: f64 = 0.9;
/// Leaks supply this much air, in Nm³/s, with every fan stopped.
const LEAST_AIR: f64 = 0.5;
const LEAST_HEIGHT_M: f64 = 1e-12;
const ARCH_RANGE_C: [f64; 2] = [-50.0, 3000.0];
const LONGEST_STEP_S: f64 = 1.0;

/// What stays constant over a step.
#[derive(Debug, Clone, Copy)]
pub struct Drive {
    dry_feed: f64,
    /// The fire that the air would sustain if every cell had fuel.
    full_fire: Fire,
    steam_offset: f64,
}

impl Drive {
    pub fn new(p: &Parameters, inputs: Inputs<'_>) -> Self {
        let [feed, primary, high_pressure] =
            [FEED, PRIMARY_AIR, HIGH_PRESSURE_AIR].map(|index| inputs.actuators[index].max(0.0));
        let [
            steam_offset,
            calorific_value,
            moisture,
            secondary,
            absorption,
        ] = std::array::from_fn(|index| inputs.disturbances[index]);
        let [richer, denser] = std::array::from_fn(|index| inputs.random[index]);
        let (moisture, analysed) = (
            (moisture / 100.0).clamp(0.0, WETTEST),
            p.analysed_moisture / 100.0,
        );
        let dry_value = (1000.0 * (calorific_value + richer) + EVAPORATION_KJ_PER_KG * analysed)
            / (1.0 - analysed);
        let secondary = secondary.max(LEAST_AIR);
        let burning_air = (1.0 - p.drying_air_share) * primary + secondary;
        Self {
            dry_feed: (1.0 - moisture) * feed * (1.0 + denser).max(0.0),
            full_fire: Fire {
                burnt: burning_air
                    / ((1.0 + p.air_humidity) * (1.0 + p.bed_excess_air) * p.air_demand),
                moisture,
                heating_value: (dry_value * (1.0 - moisture) - EVAPORATION_KJ_PER_KG * moisture)
                    .max(0.0),
                preheated_air: primary + secondary,
                cold_air: high_pressure,
                wall_absorption: (absorption / 100.0).max(0.0),
            },
            steam_offset,
        }
    }

    /// How fast a cell with fuel burns down, in m/s, and how often its content is renewed.
    fn cell_rates(&self, p: &Parameters) -> (f64, f64) {
        let burning = p.combustible_share() * self.full_fire.burnt
            / (p.bed_density * p.grate_width * p.burning_length);
        (burning, CELLS as f64 * p.bed_speed / p.burning_length)
    }

    fn fire(&self, p: &Parameters, state: &State) -> Fire {
        let alight: f64 = state[1..=CELLS]
            .iter()
            .map(|&height| alight(p, height))
            .sum();
        Fire {
            burnt: self.full_fire.burnt * alight / CELLS as f64,
            ..self.full_fire
        }
    }

    pub fn rates(&self, p: &Parameters, state: &State) -> State {
        let (burning, renewal) = self.cell_rates(p);
        let mut rates = [0.0; CELLS + 2];
        rates[0] = (self.dry_feed / (p.bed_density * p.grate_width) - state[0] * p.bed_speed)
            / p.inlet_length;
        let mut upstream = p.combustible_share() * state[0];
        for cell in 1..=CELLS {
            rates[cell] = renewal * (upstream - state[cell]) - burning * alight(p, state[cell]);
            upstream = state[cell];
        }
        rates[ARCH] = self.fire(p, state).furnace(p, state[ARCH]).surplus / p.arch_heat_capacity;
        rates
    }

    /// The steady heights, with the arch left at zero.
    pub fn bed_at_rest(&self, p: &Parameters) -> State {
        let (burning, renewal) = self.cell_rates(p);
        let drop = burning / renewal;
        let mut state = [0.0; CELLS + 2];
        state[0] = self.dry_feed / (p.bed_density * p.grate_width * p.bed_speed);
        let mut height = p.combustible_share() * state[0];
        for cell in &mut state[1..=CELLS] {
            height = (height - drop).max(height / (1.0 + drop / p.burnout_height));
            *cell = height;
        }
        state
    }

    pub fn at_rest(&self, p: &Parameters) -> State {
        let mut state = self.bed_at_rest(p);
        let fire = self.fire(p, &state);
        state[ARCH] = bisect(ARCH_RANGE_C[0], ARCH_RANGE_C[1], |arch_c| {
            fire.furnace(p, arch_c).surplus
        })
        .unwrap_or(f64::NAN);
        state
    }

    /// The two heights and the steam.
    pub fn controlled(&self, p: &Parameters, state: &State) -> [f64; 3] {
        let steam = p.steam_intercept + p.steam_slope * state[ARCH] + self.steam_offset;
        [state[0], state[CELLS] + p.ash_height, steam.max(0.0)]
    }

    pub fn measurements(&self, p: &Parameters, state: &State) -> [f64; 12] {
        let fire = self.fire(p, state);
        let furnace = fire.furnace(p, state[ARCH]);
        let [inlet_height, outlet_height, steam] = self.controlled(p, state);
        [
            inlet_height,
            outlet_height,
            steam,
            state[ARCH],
            furnace.o2_percent,
            p.excess_air(furnace.o2_percent),
            fire.heating_value / 1000.0,
            furnace.flame_c,
            furnace.emissivity,
            furnace.radiation / 1000.0,
            furnace.balance_steam,
            fire.wet_burnt(),
        ]
    }
}

/// The share of a cell that burns. It falls to nothing as the fuel runs out.
fn alight(p: &Parameters, height: f64) -> f64 {
    (height / p.burnout_height).clamp(0.0, 1.0)
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct GrateBedModel {
    pub parameters: Parameters,
    pub state: State,
}

#[typetag::serde(name = "grate-bed")]
impl Model for GrateBedModel {
    fn step(&mut self, inputs: Inputs<'_>, step_s: f64) -> Result<(), String> {
        let drive = Drive::new(&self.parameters, inputs);
        let (count, substep_s) = substeps(step_s, LONGEST_STEP_S);
        for _ in 0..count {
            runge_kutta(&mut self.state, substep_s, |state| {
                drive.rates(&self.parameters, state)
            });
        }
        self.state[..ARCH]
            .iter_mut()
            .for_each(|height| *height = height.max(LEAST_HEIGHT_M));
        match (ARCH_RANGE_C[0]..ARCH_RANGE_C[1]).contains(&self.state[ARCH]) {
            true => Ok(()),
            false => Err(format!(
                "the arch temperature has left the model's range, {} to {} °C",
                ARCH_RANGE_C[0], ARCH_RANGE_C[1]
            )),
        }
    }

    fn outputs(&self, inputs: Inputs<'_>, outputs: &mut [f64]) {
        outputs.copy_from_slice(
            &Drive::new(&self.parameters, inputs).measurements(&self.parameters, &self.state),
        );
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }
}

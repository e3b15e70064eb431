//! The incinerator in motion: fuel inventories, bed, freeboard, boiler and recirculation.

use serde::{Deserialize, Serialize};

use super::furnace::{Fuel, Gas};
use super::steady::Steady;
use super::{
    BED, BED_RECIRCULATION, BURNER, CALORIFIC_VALUE, EXTRA_FUEL, FEEDER_SPEED, FUEL, FURNACE,
    GAS_FLOWS, O2, PRIMARY_AIR, Parameters, RECIRCULATION_O2, RECIRCULATION_TEMPERATURE,
    SECONDARY_AIR, SLUDGE, STEAM, UPPER_RECIRCULATION, WEIGHED_FEED,
};
use crate::input::yaml::FileError;
use crate::math::delay::Delay;
use crate::math::integrate::substeps;
use crate::plants::{Inputs, Model};
use crate::twin::Twin;

/// Explicit Euler; the fastest mode, the oxygen in the furnace, takes about 3 s.
const LONGEST_STEP_S: f64 = 0.5;
const HOTTEST_C: f64 = 1800.0;
const THERMAL_POWER: usize = 12;

// The state: steam, O2 as a fraction, bed and furnace temperature, recirculation O2 and
// temperature, as their measurements; then these.
const WALL: usize = 6;
/// The fast inventory and then the char, each as [`Fuel::to_array`].
const INVENTORIES: usize = 7;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Incinerator {
    plant: Parameters,
    /// The standard deviations of the calorific value and of the relative oxygen demand.
    scatter: [f64; 2],
    state: [f64; 15],
    feed_delay: Delay,
    boiler_delay: Delay,
    recirculation_delay: Delay,
}

impl Incinerator {
    pub(super) fn new(twin: &Twin, steady: &Steady) -> Result<Self, FileError> {
        let plant = Parameters::read(twin)?;
        let [steam, o2_percent, bed_c, furnace_c] = steady.values;
        let o2 = o2_percent / 100.0;
        let mut state = [0.0; 15];
        state[..INVENTORIES].copy_from_slice(&[
            steam,
            o2,
            bed_c,
            furnace_c,
            o2,
            steady.gas.recirculation_c,
            furnace_c,
        ]);
        let stores = [plant.fast_share, 1.0 - plant.fast_share]
            .into_iter()
            .zip(plant.release_rates(bed_c, &steady.gas));
        for (inventory, (share, rate)) in state[INVENTORIES..].chunks_mut(4).zip(stores) {
            inventory.copy_from_slice(&steady.feed.to_array().map(|flow| share * flow / rate));
        }
        let (_, step_s) = substeps(twin.scan_s, LONGEST_STEP_S);
        let waste_kg = steady.feed.mass_kg - steady.sludge_kg;
        Ok(Self {
            plant,
            scatter: [twin.random[0].sigma, twin.random[1].sigma],
            state,
            feed_delay: Delay::new(plant.feed_delay, step_s, waste_kg),
            boiler_delay: Delay::new(plant.boiler_delay, step_s, steam),
            recirculation_delay: Delay::new(plant.recirculation_delay, step_s, o2),
        })
    }

    fn gas(&self, actuators: &[f64]) -> Gas {
        Gas {
            primary: actuators[PRIMARY_AIR],
            secondary: actuators[SECONDARY_AIR],
            bed_recirculation: actuators[BED_RECIRCULATION],
            upper_recirculation: actuators[UPPER_RECIRCULATION],
            recirculation_o2: self.state[RECIRCULATION_O2],
            recirculation_c: self.state[RECIRCULATION_TEMPERATURE],
            burner_kw: 1000.0 * actuators[BURNER],
        }
    }

    /// What each inventory state loses a second, and the two inventories' sum.
    fn release(&self, gas: &Gas) -> ([f64; 8], Fuel) {
        let rates = self.plant.release_rates(self.state[BED], gas);
        let each: [f64; 8] = std::array::from_fn(|i| {
            (rates[i / 4].min(1.0 / LONGEST_STEP_S)) * self.state[INVENTORIES + i]
        });
        (
            each,
            Fuel::from_array(std::array::from_fn(|i| each[i] + each[i + 4])),
        )
    }

    /// The oxygen burnt, and its balance before that. Fuel that finds no oxygen is lost unburnt.
    fn burn(&self, released: &Fuel, gas: &Gas) -> (f64, f64) {
        let surplus = self
            .plant
            .oxygen_surplus(released.mass_kg, gas, self.state[O2]);
        let available = surplus + self.plant.gas_volume * self.state[O2] / LONGEST_STEP_S;
        (released.oxygen_demand_nm3.min(available).max(0.0), surplus)
    }

    fn feed(&self, waste_kg: f64, inputs: Inputs<'_>) -> Fuel {
        let [heat_scatter, own_scatter] = [inputs.random[0], inputs.random[1]];
        let (kj_per_kg, correlation) = (
            inputs.disturbances[CALORIFIC_VALUE],
            self.plant.quality_correlation,
        );
        let shared = if self.scatter[0] > 0.0 {
            heat_scatter / self.scatter[0] * self.scatter[1]
        } else {
            0.0
        };
        let demand_scatter =
            correlation * shared + (1.0 - correlation * correlation).sqrt() * own_scatter;
        let demand_factor = (self.plant.demand_factor(kj_per_kg) + demand_scatter).max(0.05);
        self.plant.feed(
            waste_kg,
            kj_per_kg + heat_scatter,
            demand_factor,
            inputs.disturbances[SLUDGE] / 3.6,
        )
    }

    fn euler_step(&mut self, inputs: Inputs<'_>, step_s: f64) {
        let waste_kg = self
            .feed_delay
            .step(waste_kg(inputs), self.plant.feed_delay);
        let feed = self.feed(waste_kg, inputs).to_array();
        let (plant, state) = (&self.plant, &self.state);
        let gas = self.gas(inputs.actuators);
        let (leaving, released) = self.release(&gas);
        let (burnt, oxygen_surplus) = self.burn(&released, &gas);
        let (bed_c, furnace_c) = (state[BED], state[FURNACE]);
        let to_wall_kw = plant.wall_conductance * (furnace_c - state[WALL]);
        let freeboard_kw = plant.freeboard_surplus_kw(
            &released,
            &gas,
            plant.heat_kw(&released, burnt),
            bed_c,
            furnace_c,
        );
        let raised = self.boiler_delay.step(
            plant.steam_t_per_h(&released, &gas, furnace_c),
            plant.boiler_delay,
        );
        let returning_o2 = self
            .recirculation_delay
            .step(state[O2], plant.recirculation_delay);

        let mut rates = [0.0; 15];
        rates[STEAM] = (raised - state[STEAM]) / plant.boiler_lag;
        rates[O2] = (oxygen_surplus - burnt) / plant.gas_volume;
        rates[BED] = plant.bed_surplus_kw(&released, &gas, bed_c) / plant.bed_heat_capacity;
        rates[FURNACE] = (freeboard_kw - to_wall_kw) / plant.freeboard_heat_capacity;
        rates[RECIRCULATION_O2] =
            (returning_o2 - state[RECIRCULATION_O2]) / plant.recirculation_lag;
        rates[RECIRCULATION_TEMPERATURE] =
            (plant.boiler_outlet_c(state[STEAM]) - gas.recirculation_c) / plant.boiler_outlet_lag;
        rates[WALL] = to_wall_kw / plant.wall_heat_capacity;
        for (i, rate) in rates[INVENTORIES..].iter_mut().enumerate() {
            *rate = [plant.fast_share, 1.0 - plant.fast_share][i / 4] * feed[i % 4] - leaving[i];
        }
        for (value, rate) in self.state.iter_mut().zip(rates) {
            *value += step_s * rate;
        }
        self.state[O2] = self.state[O2].max(0.0);
    }
}

/// What leaves the feeder: its speed, its irregularity and any slug.
fn waste_kg(inputs: Inputs<'_>) -> f64 {
    (inputs.actuators[FUEL]
        * (1.0 + inputs.random[2])
        * (1.0 + inputs.disturbances[EXTRA_FUEL] / 100.0))
        .max(0.0)
}

#[typetag::serde(name = "fluidized-bed")]
impl Model for Incinerator {
    fn step(&mut self, inputs: Inputs<'_>, step_s: f64) -> Result<(), String> {
        let (count, step_s) = substeps(step_s, LONGEST_STEP_S);
        (0..count).for_each(|_| self.euler_step(inputs, step_s));
        match [(BED, "bed"), (FURNACE, "furnace")]
            .into_iter()
            .find(|(index, _)| !(0.0..HOTTEST_C).contains(&self.state[*index]))
        {
            Some((_, name)) => Err(format!(
                "the {name} temperature is outside 0 to {HOTTEST_C} °C"
            )),
            None => Ok(()),
        }
    }

    fn outputs(&self, inputs: Inputs<'_>, outputs: &mut [f64]) {
        outputs[..GAS_FLOWS].copy_from_slice(&self.state[..GAS_FLOWS]);
        outputs[O2] *= 100.0;
        outputs[RECIRCULATION_O2] *= 100.0;
        outputs[GAS_FLOWS..FEEDER_SPEED].copy_from_slice(&inputs.actuators[PRIMARY_AIR..BURNER]);
        outputs[FEEDER_SPEED] = inputs.actuators[FUEL];
        outputs[WEIGHED_FEED] = waste_kg(inputs);
        let gas = self.gas(inputs.actuators);
        let (_, released) = self.release(&gas);
        outputs[THERMAL_POWER] =
            (self.plant.heat_kw(&released, self.burn(&released, &gas).0) + gas.burner_kw) / 1000.0;
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }
}

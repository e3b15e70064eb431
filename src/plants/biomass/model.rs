//! The boiler in motion: the paper's four states and two delays, and a lag on the heat transferred.

use serde::{Deserialize, Serialize};

use super::furnace::{Equilibrium, Fire, Gas, LONGEST_RETURN_DELAY_S, WETTEST, water_ratio};
use super::{
    AIR_RATIO, BED_FUEL, BED_WATER, BURN_RATE, FEED_TEMPERATURE, FOULING, FUEL, GAS_FLOWS,
    GAS_TEMPERATURE, GRAMS, HEAT_LOSS, HEAT_OUTPUT, INLET_TEMPERATURE, LONGEST_STEP_S, MOISTURE,
    MOISTURE_ESTIMATE, O2, PRIMARY_AIR, Parameters, REACTIVITY, RECIRCULATION, RETURN_TEMPERATURE,
    SCREW_YIELD, SECONDARY_AIR, WATER_FLOW, YIELD_ESTIMATE,
};
use crate::input::yaml::FileError;
use crate::math::delay::Delay;
use crate::math::integrate::substeps;
use crate::plants::{Inputs, Model, OperatingPoint};
use crate::twin::Twin;

// The state: feed and gas temperature, as their measurements; then these.
const WATER: usize = 2;
const DRY_FUEL: usize = 3;
const HEAT: usize = 4;

const HOTTEST_WATER_C: f64 = 200.0;

/// The steady state in which both the model and its estimator begin.
pub struct Start {
    pub plant: Parameters,
    pub steady: Equilibrium,
    pub feed_c: f64,
    pub inlet_c: f64,
    pub water_flow: f64,
    pub water_ratio: f64,
    pub screw_yield: f64,
}

impl Start {
    pub fn solve(twin: &Twin, point: &OperatingPoint) -> Result<Self, FileError> {
        let (plant, given) = (Parameters::read(twin)?, &point.disturbances);
        let (feed_c, inlet_c) = (point.setpoints[FEED_TEMPERATURE], given[RETURN_TEMPERATURE]);
        let (water_flow, water_ratio) = (given[WATER_FLOW], water_ratio(given[MOISTURE]));
        let load_kw = plant.load_kw(feed_c, inlet_c, water_flow);
        if load_kw <= 0.0 || given[SCREW_YIELD] <= 0.0 {
            let reason = "no steady start: it needs water flowing, a return below the feed temperature, and a screw that delivers";
            return Err(twin.error(&["disturbances"], reason));
        }
        let heat_kw = (load_kw + plant.relief_kw(feed_c)) / clean_share(given);
        let burn = heat_kw / plant.useful_kj_per_kg(water_ratio, &point.setpoints);
        Ok(Self {
            plant,
            steady: plant.equilibrium(burn, water_ratio, &point.setpoints),
            feed_c,
            inlet_c,
            water_flow,
            water_ratio,
            screw_yield: given[SCREW_YIELD] / 100.0,
        })
    }

    pub fn commands(&self) -> [f64; 4] {
        let [primary, secondary, recirculation] = self.steady.gas.to_grams();
        [
            GRAMS * self.steady.fire.burn / self.screw_yield,
            primary,
            secondary,
            recirculation,
        ]
    }

    pub fn feed_line(&self, step_s: f64, feed: f64) -> Delay {
        Delay::new(self.plant.feed_delay_s(WETTEST), step_s, feed)
    }

    pub fn return_line(&self, step_s: f64) -> Delay {
        Delay::new(LONGEST_RETURN_DELAY_S, step_s, self.inlet_c)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Boiler {
    plant: Parameters,
    state: [f64; 5],
    feed_line: Delay,
    return_line: Delay,
    /// The return water as it reaches the boiler.
    inlet_c: f64,
}

impl Boiler {
    pub fn new(start: &Start, scan_s: f64) -> Self {
        let (_, step_s) = substeps(scan_s, LONGEST_STEP_S);
        let Start {
            plant,
            steady,
            feed_c,
            inlet_c,
            ..
        } = *start;
        let gas_c = plant.flue(steady.fire, steady.gas).temperature_c;
        let heat_kw = plant.load_kw(feed_c, inlet_c, start.water_flow) + plant.relief_kw(feed_c);
        Self {
            plant,
            state: [feed_c, gas_c, steady.bed_water, steady.bed_fuel, heat_kw],
            feed_line: start.feed_line(step_s, steady.fire.burn),
            return_line: start.return_line(step_s),
            inlet_c,
        }
    }

    fn fire(&self, inputs: Inputs<'_>) -> (Fire, Gas) {
        let gas = Gas::from_grams(
            [PRIMARY_AIR, SECONDARY_AIR, RECIRCULATION].map(|index| inputs.actuators[index]),
        );
        let active_fuel = reactivity(inputs) * self.state[DRY_FUEL];
        (
            self.plant.fire(self.state[WATER], active_fuel, gas.primary),
            gas,
        )
    }

    fn euler_step(&mut self, inputs: Inputs<'_>, step_s: f64) {
        let (fire, gas) = self.fire(inputs);
        let (plant, state, given) = (&self.plant, &mut self.state, inputs.disturbances);
        let flue = plant.flue(fire, gas);
        let water_ratio = water_ratio(given[MOISTURE]);
        let fed = (inputs.actuators[FUEL] / GRAMS * given[SCREW_YIELD] / 100.0).max(0.0);
        let arriving = self.feed_line.step(fed, plant.feed_delay_s(water_ratio));
        self.inlet_c = self.return_line.step(
            given[RETURN_TEMPERATURE],
            plant.return_delay_s(given[WATER_FLOW]),
        );

        let [wetting, filling] = plant.bed_rates(fire, arriving, water_ratio);
        state[WATER] = flushed(state[WATER] + step_s * wetting);
        state[DRY_FUEL] = flushed(state[DRY_FUEL] + step_s * filling);
        state[GAS_TEMPERATURE] +=
            step_s / plant.thermocouple_lag * (flue.temperature_c - state[GAS_TEMPERATURE]);
        let gap_kw = clean_share(given) * flue.heat_kw - state[HEAT];
        state[HEAT] = flushed(state[HEAT] + step_s / plant.heat_lag.max(step_s) * gap_kw);
        let feed_c = state[FEED_TEMPERATURE];
        let taken_kw =
            plant.load_kw(feed_c, self.inlet_c, given[WATER_FLOW]) + plant.relief_kw(feed_c);
        state[FEED_TEMPERATURE] += step_s * (state[HEAT] - taken_kw) / plant.boiler_kj_per_k();
    }
}

/// Ends a decay at zero, before it reaches subnormal numbers, which are very slow.
fn flushed(amount: f64) -> f64 {
    if amount < 1e-100 { 0.0 } else { amount }
}

/// The decomposition factor, the paper's d2.
fn reactivity(inputs: Inputs<'_>) -> f64 {
    (1.0 + inputs.random[0]).max(0.1)
}

fn clean_share(disturbances: &[f64]) -> f64 {
    (1.0 - disturbances[FOULING] / 100.0).max(0.01)
}

#[typetag::serde(name = "biomass")]
impl Model for Boiler {
    fn step(&mut self, inputs: Inputs<'_>, step_s: f64) -> Result<(), String> {
        let (count, step_s) = substeps(step_s, LONGEST_STEP_S);
        (0..count).for_each(|_| self.euler_step(inputs, step_s));
        if !(0.0..HOTTEST_WATER_C).contains(&self.state[FEED_TEMPERATURE]) {
            return Err(format!(
                "the boiler water is outside 0 to {HOTTEST_WATER_C} °C"
            ));
        }
        Ok(())
    }

    fn outputs(&self, inputs: Inputs<'_>, outputs: &mut [f64]) {
        let (plant, given, feed_c) = (
            &self.plant,
            inputs.disturbances,
            self.state[FEED_TEMPERATURE],
        );
        let (fire, gas) = self.fire(inputs);
        let flue = plant.flue(fire, gas);
        outputs[FEED_TEMPERATURE] = feed_c;
        outputs[GAS_TEMPERATURE] = self.state[GAS_TEMPERATURE];
        outputs[O2] = flue.o2_percent;
        outputs[AIR_RATIO] = plant.air_ratio(fire, gas.primary);
        outputs[BED_FUEL] = self.state[DRY_FUEL];
        outputs[BED_WATER] = self.state[WATER];
        outputs[BURN_RATE] = GRAMS * fire.burn;
        outputs[MOISTURE_ESTIMATE] = given[MOISTURE];
        outputs[YIELD_ESTIMATE] = given[SCREW_YIELD];
        outputs[INLET_TEMPERATURE] = self.inlet_c;
        outputs[REACTIVITY] = reactivity(inputs);
        outputs[GAS_FLOWS..HEAT_OUTPUT].copy_from_slice(&gas.to_grams());
        outputs[HEAT_OUTPUT] = plant.load_kw(feed_c, self.inlet_c, given[WATER_FLOW]);
        let fired_kw =
            plant.dry_heating_value * fire.burn - plant.evaporation_heat * fire.evaporation;
        outputs[HEAT_LOSS] =
            (fired_kw - clean_share(given) * flue.heat_kw).max(0.0) + plant.relief_kw(feed_c);
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }
}

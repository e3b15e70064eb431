//! Six balances: unlit fuel, water and burning fuel on the grate, gas temperature, steam and O2.
//!
//! Units are s, kg, Nm³, kW and °C. The equations are in `docs/plants/grate-steam.md`.

use serde::{Deserialize, Serialize};

use super::{GRATE, PRIMARY_AIR, RAM, SECONDARY_AIR};
use crate::math::integrate::{runge_kutta, substeps};
use crate::plants::{Inputs, Model, parameters};

parameters! {
    pub struct Parameters {
        feed, primary_air_flow, secondary_air_flow, combustible_share,
        ignition_time, drying_time, burning_time, nominal_water,
        grate_exponent, primary_exponent, secondary_exponent, water_exponent,
        air_demand, evaporation_heat, gas_heat_capacity, air_heat_capacity, air_preheat,
        wall_loss, furnace_heat_capacity, steam_enthalpy, boiler_time, o2_time,
    }
}

pub type State = [f64; 6];
const WATER: usize = 1;

const AMBIENT_C: f64 = 20.0;
const AIR_O2_PERCENT: f64 = 21.0;
/// Nm³ that a kilogram adds to the wet gas as it burns or evaporates, and takes from the dry gas.
const GAS_PER_BURNT: f64 = 0.7;
const GAS_PER_EVAPORATED: f64 = 1.244;
const DRY_SHRINK_PER_BURNT: f64 = 0.1;
const T_PER_H_IN_KG_PER_S: f64 = 3.6;

/// Below this share of the nominal water, a drier bed burns no faster.
const DRIEST: f64 = 0.01;
/// A mass or flow is kept above this, since its logarithm is taken.
const TRACE: f64 = 1e-9;
const LONGEST_STEP_S: f64 = 2.0;

/// What stays constant over a step.
#[derive(Debug, Clone, Copy)]
pub struct Drive {
    combustible_feed: f64,
    water_feed: f64,
    air: f64,
    preheat: f64,
    /// The share of the burning fuel that burns in a second.
    burn_rate: f64,
    heating_value: f64,
    steam_per_kw: f64,
}

impl Drive {
    pub fn new(parameters: &Parameters, inputs: Inputs<'_>, state: &State) -> Self {
        let p = parameters;
        let [ram, grate, primary, secondary] = [RAM, GRATE, PRIMARY_AIR, SECONDARY_AIR]
            .map(|index| (inputs.actuators[index] / 100.0).max(TRACE));
        let [moisture, calorific_value, burnability, leak_air, efficiency] =
            std::array::from_fn(|index| inputs.disturbances[index]);
        let [fast, slow, wetter, richer, leakier] =
            std::array::from_fn(|index| inputs.random[index]);
        let moisture = ((moisture + wetter) / 100.0).clamp(0.0, 1.0);
        let log_rate = p.grate_exponent * grate.ln()
            + p.primary_exponent * primary.ln()
            + p.secondary_exponent * secondary.ln()
            - p.water_exponent * (state[WATER] / p.nominal_water).max(DRIEST).ln();
        Self {
            combustible_feed: p.combustible_share * (1.0 - moisture) * p.feed * ram,
            water_feed: moisture * p.feed * ram,
            air: p.primary_air_flow * primary
                + p.secondary_air_flow * secondary
                + (leak_air + leakier).max(0.0),
            preheat: p.air_heat_capacity * p.air_preheat * p.primary_air_flow * primary,
            burn_rate: (burnability / 100.0).max(TRACE) * (log_rate + fast + slow).exp()
                / p.burning_time,
            heating_value: (1000.0 * calorific_value * (1.0 + richer)).max(0.0),
            steam_per_kw: (efficiency / 100.0).max(0.0) * T_PER_H_IN_KG_PER_S / p.steam_enthalpy,
        }
    }

    #[inline]
    pub fn rates(&self, p: &Parameters, state: &State) -> State {
        let [unlit, water, burning, gas_c, steam, o2] = *state;
        let (lit, evaporated) = (unlit / p.ignition_time, water / p.drying_time);
        let burnt = (self.burn_rate * burning).min(self.air / p.air_demand);
        let rise = gas_c - AMBIENT_C;
        let to_boiler = self.gas_per_kelvin(p, burnt, evaporated) * rise;
        [
            self.combustible_feed - lit,
            self.water_feed - evaporated,
            lit - burnt,
            (self.heat(p, burnt, evaporated) - to_boiler - p.wall_loss * rise)
                / p.furnace_heat_capacity,
            (self.steam_per_kw * to_boiler - steam) / p.boiler_time,
            (self.o2(p, burnt) - o2) / p.o2_time,
        ]
    }

    fn heat(&self, p: &Parameters, burnt: f64, evaporated: f64) -> f64 {
        (self.heating_value * burnt - p.evaporation_heat * evaporated + self.preheat).max(0.0)
    }

    fn gas_per_kelvin(&self, p: &Parameters, burnt: f64, evaporated: f64) -> f64 {
        p.gas_heat_capacity * (self.air + GAS_PER_BURNT * burnt + GAS_PER_EVAPORATED * evaporated)
    }

    fn o2(&self, p: &Parameters, burnt: f64) -> f64 {
        AIR_O2_PERCENT * (self.air - p.air_demand * burnt)
            / (self.air - DRY_SHRINK_PER_BURNT * burnt)
    }
}

/// The state in which all that is fed burns. Its O2 is negative if the air does not suffice.
pub fn at_rest(p: &Parameters, inputs: Inputs<'_>) -> State {
    let mut state = [0.0; 6];
    state[WATER] = Drive::new(p, inputs, &state).water_feed * p.drying_time;
    let drive = Drive::new(p, inputs, &state);
    let (burnt, evaporated) = (drive.combustible_feed, drive.water_feed);
    let per_kelvin = drive.gas_per_kelvin(p, burnt, evaporated);
    let rise = drive.heat(p, burnt, evaporated) / (per_kelvin + p.wall_loss);
    [
        burnt * p.ignition_time,
        state[WATER],
        burnt / drive.burn_rate,
        AMBIENT_C + rise,
        drive.steam_per_kw * per_kelvin * rise,
        drive.o2(p, burnt),
    ]
}

/// Steam in t/h, dry O2 in vol-%, and the combustible matter on the grate in t.
pub fn measurements(state: &State) -> [f64; 3] {
    let [unlit, _, burning, _, steam, o2] = *state;
    [steam, o2, (unlit + burning) / 1000.0]
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct GrateSteamModel {
    pub parameters: Parameters,
    pub state: State,
}

#[typetag::serde(name = "grate-steam")]
impl Model for GrateSteamModel {
    fn step(&mut self, inputs: Inputs<'_>, step_s: f64) -> Result<(), String> {
        let (count, substep_s) = substeps(step_s, LONGEST_STEP_S);
        for _ in 0..count {
            let drive = Drive::new(&self.parameters, inputs, &self.state);
            runge_kutta(&mut self.state, substep_s, |state| {
                drive.rates(&self.parameters, state)
            });
        }
        if !self.state.iter().sum::<f64>().is_finite() {
            return Err("the furnace's balances have overflowed; check the parameters and the random sources".to_owned());
        }
        self.state = self.state.map(|value| value.max(TRACE));
        Ok(())
    }

    fn outputs(&self, _inputs: Inputs<'_>, outputs: &mut [f64]) {
        outputs.copy_from_slice(&measurements(&self.state));
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }
}

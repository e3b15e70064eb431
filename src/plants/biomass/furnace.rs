//! The balances of bed, gas and boiler, which the model, the estimator and the control law share.
//!
//! Flows are in kg/s, masses in kg and heat in kW; O2 is in per cent of the wet gas.

use serde::{Deserialize, Serialize};

use super::{AIR_RATIO, GAS_TEMPERATURE, GRAMS, O2, Parameters};

const AIR_O2: f64 = 0.21;
const AIR_KG_PER_KMOL: f64 = 28.96;
const WATER_KG_PER_KMOL: f64 = 18.02;
/// The air ratio of a bed that has burnt out is shown as this.
const LEANEST_BED: f64 = 3.0;
/// Keeps the balances finite with every fan stopped and the fire out.
const LEAST_GAS: f64 = 1e-6;
/// The water-to-fuel ratio at 60 % moisture; the feed delay grows no further.
pub const WETTEST: f64 = 1.5;
/// The return delay when the water has almost stopped.
pub const LONGEST_RETURN_DELAY_S: f64 = 300.0;

/// Water for each kg of dry fuel, the paper's d1.
pub fn water_ratio(moisture_percent: f64) -> f64 {
    moisture_percent / (100.0 - moisture_percent).max(1.0)
}

/// What leaves the bed.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Fire {
    pub burn: f64,
    pub evaporation: f64,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Gas {
    pub primary: f64,
    pub secondary: f64,
    pub recirculation: f64,
}

impl Gas {
    pub fn from_grams(flows: [f64; 3]) -> Self {
        let [primary, secondary, recirculation] = flows.map(|flow| flow.max(0.0) / GRAMS);
        Self {
            primary,
            secondary,
            recirculation,
        }
    }

    pub fn to_grams(self) -> [f64; 3] {
        [self.primary, self.secondary, self.recirculation].map(|flow| flow * GRAMS)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Flue {
    pub temperature_c: f64,
    pub o2_percent: f64,
    /// What a clean boiler takes from it.
    pub heat_kw: f64,
}

/// A steady state.
#[derive(Debug, Clone, Copy)]
pub struct Equilibrium {
    pub fire: Fire,
    pub gas: Gas,
    pub bed_water: f64,
    pub bed_fuel: f64,
}

impl Parameters {
    /// The air that burns one kg of dry fuel completely.
    pub fn stoichiometric_air(&self) -> f64 {
        self.oxygen_demand * AIR_KG_PER_KMOL / AIR_O2
    }

    /// `active_fuel` is the dry fuel on the grate times the decomposition factor.
    pub fn fire(&self, bed_water: f64, active_fuel: f64, primary: f64) -> Fire {
        Fire {
            burn: self.decomposition_rate * (primary + self.leakage_air) * active_fuel,
            evaporation: self.evaporation_rate * bed_water,
        }
    }

    pub fn air_ratio(&self, fire: Fire, primary: f64) -> f64 {
        (primary / (self.stoichiometric_air() * fire.burn.max(1e-9))).min(LEANEST_BED)
    }

    /// How fast the water and the dry fuel in the bed grow, when `feed` of dry fuel arrives.
    pub fn bed_rates(&self, fire: Fire, feed: f64, water_ratio: f64) -> [f64; 2] {
        let water =
            (water_ratio * feed - fire.evaporation) / (1.0 + self.drying_holdup * water_ratio);
        [water, feed - self.drying_holdup * water - fire.burn]
    }

    pub fn feed_delay_s(&self, water_ratio: f64) -> f64 {
        self.drying_delay * water_ratio
    }

    pub fn return_delay_s(&self, water_flow: f64) -> f64 {
        (self.return_pipe_water / water_flow.max(1e-6)).min(LONGEST_RETURN_DELAY_S)
    }

    /// Fuel that finds no oxygen leaves unburnt.
    pub fn flue(&self, fire: Fire, gas: Gas) -> Flue {
        let air = gas.primary + gas.secondary;
        let burnt = fire.burn.min(air / self.stoichiometric_air());
        let mass = (fire.evaporation + fire.burn + air + gas.recirculation).max(LEAST_GAS);
        let sensible_kw = self.dry_heating_value * burnt - self.evaporation_heat * fire.evaporation
            + self.gas_enthalpy(self.recirculation_temperature) * gas.recirculation;
        let temperature_c =
            self.ambient_temperature + sensible_kw.max(0.0) / (mass * self.gas_heat_capacity);
        let air_kmol = air / AIR_KG_PER_KMOL;
        let kmol = fire.evaporation / WATER_KG_PER_KMOL + self.gas_gain * fire.burn + air_kmol;
        Flue {
            temperature_c,
            o2_percent: 100.0 * (AIR_O2 * air_kmol - self.oxygen_demand * burnt).max(0.0)
                / kmol.max(LEAST_GAS),
            heat_kw: self.heat_transfer
                * mass
                * (temperature_c - self.mean_water_temperature).max(0.0),
        }
    }

    /// The primary and secondary air together that leave this much O2.
    pub fn air_for(&self, fire: Fire, o2_percent: f64) -> f64 {
        let o2 = (o2_percent / 100.0).min(AIR_O2 - 1e-4);
        let product_kmol = fire.evaporation / WATER_KG_PER_KMOL + self.gas_gain * fire.burn;
        AIR_KG_PER_KMOL * (self.oxygen_demand * fire.burn + o2 * product_kmol) / (AIR_O2 - o2)
    }

    /// The recirculation that cools the gas to this temperature; negative if it is cooler already.
    pub fn recirculation_for(&self, fire: Fire, air: f64, temperature_c: f64) -> f64 {
        let burnt = fire.burn.min(air / self.stoichiometric_air());
        let spare_kw = self.dry_heating_value * burnt
            - self.evaporation_heat * fire.evaporation
            - (fire.evaporation + fire.burn + air) * self.gas_enthalpy(temperature_c);
        spare_kw
            / (self.gas_heat_capacity * (temperature_c - self.recirculation_temperature).max(1.0))
    }

    /// The heat that the water circuit takes away.
    pub fn load_kw(&self, feed_c: f64, inlet_c: f64, water_flow: f64) -> f64 {
        water_flow * self.water_heat_capacity * (feed_c - inlet_c)
    }

    /// The heat that the self-acting safety cooler dumps.
    pub fn relief_kw(&self, feed_c: f64) -> f64 {
        self.relief_conductance * (feed_c - self.relief_temperature).max(0.0)
    }

    pub fn boiler_kj_per_k(&self) -> f64 {
        self.boiler_water * self.water_heat_capacity
    }

    /// The steady state that burns `burn` at these setpoints. Where the fuel is too wet for the
    /// gas temperature, recirculation is shut and the gas runs cooler.
    pub fn equilibrium(&self, burn: f64, water_ratio: f64, setpoints: &[f64]) -> Equilibrium {
        let fire = Fire {
            burn,
            evaporation: water_ratio * burn,
        };
        let air = self.air_for(fire, setpoints[O2]);
        let primary = setpoints[AIR_RATIO] * self.stoichiometric_air() * burn;
        let recirculation = self
            .recirculation_for(fire, air, setpoints[GAS_TEMPERATURE])
            .max(0.0);
        Equilibrium {
            fire,
            gas: Gas {
                primary,
                secondary: air - primary,
                recirculation,
            },
            bed_water: fire.evaporation / self.evaporation_rate,
            bed_fuel: burn / (self.decomposition_rate * (primary + self.leakage_air)),
        }
    }

    /// The heat to the water for each kg of dry fuel, which in steady state is the same at any load.
    pub fn useful_kj_per_kg(&self, water_ratio: f64, setpoints: &[f64]) -> f64 {
        let Equilibrium { fire, gas, .. } = self.equilibrium(1.0, water_ratio, setpoints);
        self.flue(fire, gas).heat_kw.max(1.0)
    }

    fn gas_enthalpy(&self, temperature_c: f64) -> f64 {
        self.gas_heat_capacity * (temperature_c - self.ambient_temperature)
    }
}

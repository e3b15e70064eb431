//! The gas side: fuel analysis, flue gas, flame temperature, radiation and the arch's heat balance.
//!
//! Units are s, kg, Nm³, kW and °C. Burn rates are of dry waste, ash included.

use super::emissivity::Emissivity;
use super::physics::Parameters;

const KELVIN: f64 = 273.15;
const STEFAN_BOLTZMANN_KW: f64 = 5.670_374e-11;
const MOLAR_VOLUME: f64 = 22.414;
const VAPOUR_PER_KG: f64 = 1.244;
const AIR_O2: f64 = 0.21;
const T_PER_H_IN_KG_PER_S: f64 = 3.6;

/// A Nm³ of N2, O2, CO2 or H2O holds `a·θ + b·θ²` kJ above 0 °C.
const ENTHALPY_A: [f64; 4] = [1.285, 1.37, 1.93, 1.46];
const ENTHALPY_B: [f64; 4] = [1.07e-4, 1.06e-4, 2.70e-4, 2.62e-4];
const AIR_HEAT_CAPACITY: f64 = 1.3;

impl Parameters {
    /// The share of dry waste that burns.
    pub fn combustible_share(&self) -> f64 {
        (self.carbon + self.hydrogen + self.oxygen + self.sulphur + self.nitrogen) / 100.0
    }

    /// Nm³ of CO2 from a kilogram of dry waste.
    fn carbon_dioxide_yield(&self) -> f64 {
        self.carbon / 100.0 / 12.011 * MOLAR_VOLUME
    }

    /// Nm³ of vapour from the hydrogen in a kilogram of dry waste.
    fn vapour_yield(&self) -> f64 {
        self.hydrogen / 100.0 / 2.016 * MOLAR_VOLUME
    }

    /// The air demand and the dry and wet flue gas, in Nm³ a dry kilogram, by the ultimate analysis.
    pub fn stoichiometry(&self) -> [f64; 3] {
        let volume = |percent: f64, molar_mass: f64| percent / 100.0 / molar_mass * MOLAR_VOLUME;
        let oxides = self.carbon_dioxide_yield() + volume(self.sulphur, 32.06);
        let air = (oxides + self.vapour_yield() / 2.0 - volume(self.oxygen, 31.998)) / AIR_O2;
        let dry = (1.0 - AIR_O2) * air + oxides + volume(self.nitrogen, 28.014);
        [air, dry, dry + self.vapour_yield()]
    }

    /// The paper's eq. 5, in percent, from dry O2 in vol-%.
    pub fn excess_air(&self, o2_percent: f64) -> f64 {
        let [air, dry, _] = self.stoichiometry();
        100.0 * dry / air * o2_percent / (100.0 * AIR_O2 - o2_percent).max(0.1)
    }

    /// The burn rate that leaves this much dry O2 in this much air.
    pub fn burnt_from_o2(&self, o2_percent: f64, air: f64) -> f64 {
        let (o2, used) = (o2_percent / 100.0, AIR_O2 * self.air_demand);
        air / (1.0 + self.air_humidity) * (AIR_O2 - o2)
            / (used + o2 * (self.carbon_dioxide_yield() - used))
    }
}

/// What goes into the furnace.
#[derive(Debug, Clone, Copy)]
pub struct Fire {
    pub burnt: f64,
    pub moisture: f64,
    /// In kJ a wet kilogram. It already pays for evaporating the moisture.
    pub heating_value: f64,
    /// Primary and secondary air.
    pub preheated_air: f64,
    pub cold_air: f64,
    /// The share of their clean uptake that the walls absorb.
    pub wall_absorption: f64,
}

/// The flows of N2, O2, CO2 and H2O.
struct Gas([f64; 4]);

impl Gas {
    fn weighted(&self, weights: [f64; 4]) -> f64 {
        self.0
            .iter()
            .zip(weights)
            .map(|(flow, weight)| flow * weight)
            .sum()
    }

    fn enthalpy(&self, celsius: f64) -> f64 {
        (self.weighted(ENTHALPY_A) + self.weighted(ENTHALPY_B) * celsius) * celsius
    }
}

/// The furnace at one arch temperature.
#[derive(Debug, Clone, Copy)]
pub struct Furnace {
    pub flame_c: f64,
    pub emissivity: f64,
    pub radiation: f64,
    /// The heat that is left to warm the arch.
    pub surplus: f64,
    pub o2_percent: f64,
    /// The steam, in t/h, that the heat would raise if the gas left at the stack temperature.
    pub balance_steam: f64,
}

impl Fire {
    fn gas(&self, p: &Parameters, air: f64) -> Gas {
        let dry = air / (1.0 + p.air_humidity);
        let from_waste = p.vapour_yield() + VAPOUR_PER_KG * self.moisture / (1.0 - self.moisture);
        Gas([
            (1.0 - AIR_O2) * dry,
            AIR_O2 * (dry - p.air_demand * self.burnt).max(0.0),
            p.carbon_dioxide_yield() * self.burnt,
            from_waste * self.burnt + p.air_humidity * dry,
        ])
    }

    pub fn wet_burnt(&self) -> f64 {
        self.burnt / (1.0 - self.moisture)
    }

    pub fn furnace(&self, p: &Parameters, arch_c: f64) -> Furnace {
        let heat = self.heating_value * self.wet_burnt()
            + AIR_HEAT_CAPACITY * p.preheated_air_temperature * self.preheated_air;
        let ash_per_kelvin = p.ash_heat_capacity * (1.0 - p.combustible_share()) * self.burnt;
        let in_flame = self.gas(p, self.preheated_air);
        let (linear, square) = (
            in_flame.weighted(ENTHALPY_A) + ash_per_kelvin,
            in_flame.weighted(ENTHALPY_B),
        );
        let flame_c = 2.0 * heat / (linear + (linear * linear + 4.0 * square * heat).sqrt());

        let gas = self.gas(p, self.preheated_air + self.cold_air);
        let [nitrogen, oxygen, dioxide, vapour] = gas.0;
        let (dry, mean_k) = (
            nitrogen + oxygen + dioxide,
            KELVIN + (flame_c + arch_c) / 2.0,
        );
        let emissivity = Emissivity::new(
            mean_k,
            vapour / (dry + vapour),
            dioxide / (dry + vapour),
            p.beam_length,
        )
        .total();
        let exchange = mean_k.powi(4) - (KELVIN + p.wall_temperature).powi(4);
        let radiation =
            self.wall_absorption * emissivity * p.wall_area * STEFAN_BOLTZMANN_KW * exchange;
        let in_gas = heat + AIR_HEAT_CAPACITY * p.cold_air_temperature * self.cold_air
            - ash_per_kelvin * flame_c;
        let to_water = p.boiler_efficiency * (in_gas - gas.enthalpy(p.stack_temperature));
        Furnace {
            flame_c,
            emissivity,
            radiation,
            surplus: in_gas - gas.enthalpy(arch_c) - radiation,
            o2_percent: 100.0 * oxygen / dry,
            balance_steam: (T_PER_H_IN_KG_PER_S * to_water / p.steam_enthalpy).max(0.0),
        }
    }
}

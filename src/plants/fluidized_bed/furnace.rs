//! The heat and oxygen balances of bed and freeboard, shared by the dynamic model and its steady state.
//!
//! Gas flows are in Nm³/s, fuel in kg/s, heat in kW, oxygen as a wet volume fraction.

use super::{AIR_O2, AMBIENT_C, Parameters};

/// Fuel as it is fed, stored or released: by the second for a flow.
#[derive(Debug, Clone, Copy, Default)]
pub struct Fuel {
    pub mass_kg: f64,
    /// Its lower heating value as fired, so net of drying.
    pub energy_kj: f64,
    pub oxygen_demand_nm3: f64,
    pub water_kg: f64,
}

impl Fuel {
    pub fn to_array(self) -> [f64; 4] {
        [
            self.mass_kg,
            self.energy_kj,
            self.oxygen_demand_nm3,
            self.water_kg,
        ]
    }

    pub fn from_array([mass_kg, energy_kj, oxygen_demand_nm3, water_kg]: [f64; 4]) -> Self {
        Self {
            mass_kg,
            energy_kj,
            oxygen_demand_nm3,
            water_kg,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Gas {
    pub primary: f64,
    pub secondary: f64,
    pub bed_recirculation: f64,
    pub upper_recirculation: f64,
    pub recirculation_o2: f64,
    pub recirculation_c: f64,
    /// The support burner brings just the air that it needs.
    pub burner_kw: f64,
}

/// The calorific value, in kJ/kg, at which `fuel_moisture` and `oxygen_demand` are stated.
pub const REFERENCE_KJ_PER_KG: f64 = 9500.0;
const REFERENCE_BED_C: f64 = 700.0;

impl Parameters {
    /// Waste whose calorific value differs from the reference is wetter or drier.
    pub(super) fn feed(
        &self,
        waste_kg: f64,
        kj_per_kg: f64,
        demand_factor: f64,
        sludge_kg: f64,
    ) -> Fuel {
        let moisture = (self.fuel_moisture
            - (kj_per_kg - REFERENCE_KJ_PER_KG) / self.dry_heating_value)
            .max(0.0);
        let (sludge_dry_kg, sludge_water_kg) = (
            sludge_kg * self.sludge_dry_share,
            sludge_kg * (1.0 - self.sludge_dry_share),
        );
        let sludge_gross_kj = sludge_dry_kg * self.sludge_dry_heating_value;
        let oxygen_per_gross_kj =
            self.oxygen_demand / (REFERENCE_KJ_PER_KG + self.evaporation_heat * self.fuel_moisture);
        Fuel {
            mass_kg: waste_kg + sludge_kg,
            energy_kj: waste_kg * kj_per_kg + sludge_gross_kj
                - self.evaporation_heat * sludge_water_kg,
            oxygen_demand_nm3: waste_kg * self.oxygen_demand * demand_factor
                + sludge_gross_kj * oxygen_per_gross_kj,
            water_kg: waste_kg * moisture + sludge_water_kg,
        }
    }

    /// How much the oxygen demand of a kilogram changes with a lasting change of calorific value.
    pub(super) fn demand_factor(&self, kj_per_kg: f64) -> f64 {
        let drier = (kj_per_kg - REFERENCE_KJ_PER_KG) / self.dry_heating_value;
        1.0 + drier / (1.0 - self.fuel_moisture)
    }

    /// The share of the fast and of the char inventory that is released each second.
    pub(super) fn release_rates(&self, bed_c: f64, gas: &Gas) -> [f64; 2] {
        let heat = ((bed_c - REFERENCE_BED_C) / self.burn_temperature_scale).exp();
        let oxygen = (bed_oxygen(gas) / self.char_reference_oxygen)
            .max(0.0)
            .sqrt();
        [
            heat / self.fast_burn_time,
            heat * oxygen / self.char_burn_time,
        ]
    }

    /// The heat from burning with `oxygen_nm3`, after drying all the fuel released.
    pub(super) fn heat_kw(&self, released: &Fuel, oxygen_nm3: f64) -> f64 {
        let drying_kw = self.evaporation_heat * released.water_kg;
        let burnt_share = if released.oxygen_demand_nm3 > 0.0 {
            oxygen_nm3 / released.oxygen_demand_nm3
        } else {
            0.0
        };
        burnt_share * (released.energy_kj + drying_kw) - drying_kw
    }

    /// The bed is short of air, so what burns there is set mostly by the oxygen supplied.
    pub(super) fn bed_heat_kw(&self, released: &Fuel, gas: &Gas) -> f64 {
        let (supply, demand) = (bed_oxygen(gas), released.oxygen_demand_nm3);
        let smooth_minimum =
            supply * demand / (supply.powi(4) + demand.powi(4)).sqrt().sqrt().max(1e-12);
        self.heat_kw(released, self.bed_oxygen_use * smooth_minimum)
    }

    /// What it takes to bring all that passes through the bed to `temperature_c`.
    pub(super) fn bed_stream_kw(&self, released: &Fuel, gas: &Gas, temperature_c: f64) -> f64 {
        self.air_heat_capacity * gas.primary * (temperature_c - self.primary_air_temperature)
            + self.recirculation_heat_capacity
                * gas.bed_recirculation
                * (temperature_c - gas.recirculation_c)
            + self.product_heat_capacity * released.mass_kg * (temperature_c - AMBIENT_C)
    }

    /// The same for all the flue gas.
    pub(super) fn flue_stream_kw(&self, released: &Fuel, gas: &Gas, temperature_c: f64) -> f64 {
        self.bed_stream_kw(released, gas, temperature_c)
            + self.air_heat_capacity
                * gas.secondary
                * (temperature_c - self.secondary_air_temperature)
            + self.recirculation_heat_capacity
                * gas.upper_recirculation
                * (temperature_c - gas.recirculation_c)
            + self.recirculation_heat_capacity * self.burner_gas(gas) * (temperature_c - AMBIENT_C)
    }

    pub(super) fn bed_surplus_kw(&self, released: &Fuel, gas: &Gas, bed_c: f64) -> f64 {
        self.bed_heat_kw(released, gas)
            - self.bed_stream_kw(released, gas, bed_c)
            - self.bed_loss * (bed_c - AMBIENT_C)
    }

    /// Before what the wall takes.
    pub(super) fn freeboard_surplus_kw(
        &self,
        released: &Fuel,
        gas: &Gas,
        power_kw: f64,
        bed_c: f64,
        furnace_c: f64,
    ) -> f64 {
        let heating_kw = self.flue_stream_kw(released, gas, furnace_c)
            - self.bed_stream_kw(released, gas, bed_c);
        power_kw + gas.burner_kw
            - self.bed_heat_kw(released, gas)
            - heating_kw
            - self.freeboard_loss * (furnace_c - AMBIENT_C)
    }

    /// Oxygen coming in less oxygen going out, before any is burnt.
    pub(super) fn oxygen_surplus(&self, released_kg: f64, gas: &Gas, o2: f64) -> f64 {
        let (air, recirculated) = (
            gas.primary + gas.secondary,
            gas.bed_recirculation + gas.upper_recirculation,
        );
        let flue_gas = air + recirculated + self.product_gas * released_kg + self.burner_gas(gas);
        AIR_O2 * air + gas.recirculation_o2 * recirculated - flue_gas * o2
    }

    /// The boiler cools the flue gas to the temperature at which it is recirculated.
    pub(super) fn steam_t_per_h(&self, released: &Fuel, gas: &Gas, furnace_c: f64) -> f64 {
        let duty_kw = self.flue_stream_kw(released, gas, furnace_c)
            - self.flue_stream_kw(released, gas, gas.recirculation_c);
        3.6 * duty_kw.max(0.0) / self.steam_enthalpy
    }

    pub(super) fn boiler_outlet_c(&self, steam_t_per_h: f64) -> f64 {
        self.feedwater_temperature + self.boiler_outlet_rise * steam_t_per_h / self.rated_steam
    }

    fn burner_gas(&self, gas: &Gas) -> f64 {
        gas.burner_kw / self.burner_heating_value
    }
}

fn bed_oxygen(gas: &Gas) -> f64 {
    AIR_O2 * gas.primary + gas.recirculation_o2 * gas.bed_recirculation
}

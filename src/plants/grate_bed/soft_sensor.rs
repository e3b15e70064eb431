//! Excess air from O2, and the paper's quick estimate of the calorific value.
//!
//! O2 and the air flows give the burn rate. The calorific value is the one at which that much
//! waste covers the heat that goes to the walls, the ash and the gas at the arch's temperature.

use serde::{Deserialize, Serialize};

use super::furnace::Fire;
use super::physics::Parameters;
use super::{ARCH_TEMPERATURE, CALORIFIC_ESTIMATE, EXCESS_AIR, HIGH_PRESSURE_AIR, O2, PRIMARY_AIR};
use crate::control::reading::{Quality, Reading};
use crate::math::solve::bisect;
use crate::plants::SoftSensor;

const SECONDARY_AIR: usize = 3;
const SMOOTHING_S: f64 = 45.0;
/// With less burning than this, in wet kg/s, the balance says nothing about the waste.
const LEAST_BURNT: f64 = 1.0;
const PLAUSIBLE_KJ_PER_KG: [f64; 2] = [0.0, 30_000.0];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CalorificSensor {
    parameters: Parameters,
    /// In kJ a wet kilogram; empty until the instruments have first been good.
    heating_value: Option<f64>,
}

impl CalorificSensor {
    pub fn new(parameters: Parameters) -> Self {
        Self {
            parameters,
            heating_value: None,
        }
    }

    fn estimate(
        &mut self,
        readings: &[Reading],
        commands: &[f64],
        secondary_air: f64,
        step_s: f64,
    ) -> Option<f64> {
        let p = &self.parameters;
        let (o2, arch_c) = (readings[O2].usable()?, readings[ARCH_TEMPERATURE].usable()?);
        let (preheated_air, cold_air) = (
            commands[PRIMARY_AIR] + secondary_air,
            commands[HIGH_PRESSURE_AIR],
        );
        let fire = Fire {
            burnt: p.burnt_from_o2(o2, preheated_air + cold_air),
            moisture: p.analysed_moisture / 100.0,
            heating_value: 0.0,
            preheated_air,
            cold_air,
            wall_absorption: 1.0,
        };
        if fire.wet_burnt() < LEAST_BURNT {
            return None;
        }
        let surplus = |heating_value: f64| {
            Fire {
                heating_value,
                ..fire
            }
            .furnace(p, arch_c)
            .surplus
        };
        let [least, most] = PLAUSIBLE_KJ_PER_KG;
        // Working off a share of the imbalance each scan both solves the balance and smooths it.
        let estimate = match self.heating_value {
            Some(last) => (last
                - surplus(last) / fire.wet_burnt() * (step_s / SMOOTHING_S).min(1.0))
            .clamp(least, most),
            None => bisect(least, most, surplus)?,
        };
        self.heating_value = Some(estimate).filter(|value| value.is_finite());
        self.heating_value
    }
}

#[typetag::serde(name = "grate-bed calorific-sensor")]
impl SoftSensor for CalorificSensor {
    fn update(
        &mut self,
        readings: &mut [Reading],
        commands: &[f64],
        disturbances: &[f64],
        step_s: f64,
    ) {
        let excess_air = readings[O2]
            .usable()
            .map(|o2| self.parameters.excess_air(o2));
        let calorific_value = self
            .estimate(readings, commands, disturbances[SECONDARY_AIR], step_s)
            .map(|value| value / 1000.0);
        for (index, value) in [
            (EXCESS_AIR, excess_air),
            (CALORIFIC_ESTIMATE, calorific_value),
        ] {
            readings[index] = value.map_or(
                Reading {
                    quality: Quality::Bad,
                    ..readings[index]
                },
                Reading::good,
            );
        }
    }
}

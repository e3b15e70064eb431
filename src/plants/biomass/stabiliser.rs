//! The stabiliser of the internal dynamics: fuel feed that keeps the bed at its equilibrium mass.

use std::f64::consts::{FRAC_PI_2, PI};

use serde::{Deserialize, Serialize};

use super::furnace::{Fire, Gas, water_ratio};
use super::{AIR_RATIO, GAS_TEMPERATURE, O2, Parameters};
use crate::control::filter::Lag;
use crate::control::knob::Knob;
use crate::math::solve::bisect;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Law {
    Proportional,
    Lead,
}

/// The paper's design for one moisture. From feed to bed fuel, the linearised plant is
/// `b2 · (s + pole) / (s · (s + zero)) · exp(−s · delay)`; the lead cancels both corners.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Design {
    /// The lead's ωn and ωd, in rad/s.
    pub zero: f64,
    pub pole: f64,
    /// kp,max of each law, in 1/s.
    pub proportional_limit: f64,
    pub lead_limit: f64,
}

impl Design {
    pub fn new(
        plant: &Parameters,
        moisture_percent: f64,
        setpoints: &[f64],
    ) -> Result<Self, String> {
        let water_ratio = water_ratio(moisture_percent);
        let b2 = 1.0 / (1.0 + plant.drying_holdup * water_ratio);
        let a1 = plant.evaporation_rate * b2;
        let a2 = plant.drying_holdup * a1
            - plant.evaporation_rate * burn_per_evaporation(plant, setpoints);
        let (zero, pole) = (a1, a1 + a2 * water_ratio);
        let delay_s = plant.feed_delay_s(water_ratio);
        let phase_margin = |omega: f64| {
            FRAC_PI_2 + (omega / pole).atan() - (omega / zero).atan() - omega * delay_s
        };
        let crossover = bisect(0.0, PI / delay_s, phase_margin)
            .filter(|_| pole > 0.0)
            .ok_or(
                "no stabiliser exists for these parameters: more fuel would not build up the bed",
            )?;
        Ok(Self {
            zero,
            pole,
            proportional_limit: crossover * crossover.hypot(zero) / (b2 * crossover.hypot(pole)),
            lead_limit: PI / (2.0 * b2 * delay_s),
        })
    }

    pub fn limit(&self, law: Law) -> f64 {
        match law {
            Law::Proportional => self.proportional_limit,
            Law::Lead => self.lead_limit,
        }
    }
}

/// How much more must burn for each kg more that evaporates, with heat, O2 and gas temperature held.
fn burn_per_evaporation(plant: &Parameters, setpoints: &[f64]) -> f64 {
    let heat_kw = |evaporation: f64| {
        let fire = Fire {
            burn: 1.0,
            evaporation,
        };
        let primary = plant.air_for(fire, setpoints[O2]);
        let recirculation = plant.recirculation_for(fire, primary, setpoints[GAS_TEMPERATURE]);
        plant
            .flue(
                fire,
                Gas {
                    primary,
                    secondary: 0.0,
                    recirculation,
                },
            )
            .heat_kw
    };
    // Heat is linear in both, so a finite difference is exact.
    1.0 - heat_kw(1.0) / heat_kw(0.0)
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Stabiliser {
    law: Law,
    design: Design,
    design_moisture: f64,
    /// `kp` and `share` are two views of one gain: setting either sets the other.
    kp: f64,
    share: f64,
    kp_at_design: f64,
    lagged_shortfall: Lag,
}

impl Stabiliser {
    pub fn new(law: Law) -> Self {
        Self {
            law,
            design: Design::default(),
            design_moisture: 50.0,
            kp: 0.0,
            share: 0.5,
            kp_at_design: 0.0,
            lagged_shortfall: Lag::at(0.0),
        }
    }

    pub fn redesign(&mut self, plant: &Parameters, setpoints: &[f64]) -> Result<(), String> {
        self.design = Design::new(plant, self.design_moisture, setpoints)?;
        let limit = self.design.limit(self.law);
        if self.kp == self.kp_at_design {
            self.kp = self.share * limit;
        } else {
            self.share = self.kp / limit;
        }
        self.kp_at_design = self.kp;
        Ok(())
    }

    /// The extra feed in kg/s, for a bed that is `shortfall` kg below its equilibrium.
    pub fn step(&mut self, shortfall: f64, step_s: f64) -> f64 {
        let Design { zero, pole, .. } = self.design;
        match self.law {
            Law::Proportional => self.kp * shortfall,
            Law::Lead => {
                let lagged = self.lagged_shortfall.step(shortfall, 1.0 / pole, step_s);
                self.kp * (shortfall - (1.0 - zero / pole) * lagged)
            }
        }
    }

    pub fn knobs(&mut self) -> [Knob<'_>; 3] {
        [
            (
                "kp",
                "1/s",
                [0.0, 1.0],
                "feed for each kg that the bed lacks; follows share",
                &mut self.kp,
            ),
            (
                "share",
                "-",
                [0.0, 5.0],
                "kp over kp,max; above 1 is unstable at the design moisture",
                &mut self.share,
            ),
            (
                "design_moisture",
                "%",
                [10.0, 60.0],
                "the wettest fuel that the design allows for",
                &mut self.design_moisture,
            ),
        ]
        .map(|(key, unit, range, about, value)| Knob {
            loop_index: Some(AIR_RATIO),
            key,
            unit,
            range,
            about,
            value,
        })
    }

    pub fn describe(&self) -> String {
        let law = match self.law {
            Law::Proportional => "P",
            Law::Lead => "lead",
        };
        format!(
            "{law}, kp {:.4} /s, {:.0} % of its limit at {:.0} % moisture",
            self.kp,
            100.0 * self.share,
            self.design_moisture
        )
    }
}

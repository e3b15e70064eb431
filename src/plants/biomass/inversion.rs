//! Input-output linearisation: the gas flows that make the plant answer to three auxiliary inputs as
//! `dTf/dt = β1 (v1 − Tf)`, `dTsz/dt = β2 (v2 − Tsz)` and `O2 = v3`.

use serde::{Deserialize, Serialize};

use super::furnace::{Fire, Gas};
use super::{GRAMS, Parameters};
use crate::control::port::Port;

/// Heat is piecewise linear in the primary air, so Newton's method ends in a step or two.
const MOST_NEWTON_STEPS: usize = 8;
const PROBE_KG_PER_S: f64 = 1e-6;
const HEAT_TOLERANCE_KW: f64 = 1e-9;

/// The plant as the controller believes it to be in one scan.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Belief {
    pub feed_c: f64,
    pub gas_c: f64,
    pub bed_water: f64,
    /// The dry fuel in the bed times the decomposition factor.
    pub active_fuel: f64,
    pub load_kw: f64,
}

pub struct Inversion<'a> {
    pub plant: &'a Parameters,
    /// β1 and β2, in 1/s.
    pub speeds: [f64; 2],
    pub belief: Belief,
}

impl Inversion<'_> {
    /// The auxiliary inputs that these flows amount to: the inverse of [`Self::flows`].
    pub fn auxiliaries(&self, gas: Gas) -> [f64; 3] {
        let (plant, belief) = (self.plant, &self.belief);
        let flue = plant.flue(self.fire(gas.primary), gas);
        [
            belief.feed_c
                + (flue.heat_kw - belief.load_kw) / (plant.boiler_kj_per_k() * self.speeds[0]),
            belief.gas_c
                + (flue.temperature_c - belief.gas_c) / (plant.thermocouple_lag * self.speeds[1]),
            flue.o2_percent,
        ]
    }

    pub fn heat_wanted_kw(&self, feed_auxiliary: f64) -> f64 {
        self.belief.load_kw
            + self.plant.boiler_kj_per_k() * self.speeds[0] * (feed_auxiliary - self.belief.feed_c)
    }

    /// The ports are primary air, secondary air and recirculation. One that is at a limit or not
    /// free gives up its own target (heat, O2, gas temperature); the others still meet theirs.
    pub fn flows(&self, [feed, gas, o2_percent]: [f64; 3], ports: &[Port; 3]) -> Gas {
        let (plant, belief) = (self.plant, &self.belief);
        let heat_kw = self.heat_wanted_kw(feed);
        let gas_c = belief.gas_c + plant.thermocouple_lag * self.speeds[1] * (gas - belief.gas_c);
        let with_primary = |primary: f64| {
            let fire = self.fire(primary);
            let secondary = allowed(&ports[1], plant.air_for(fire, o2_percent) - primary);
            let recirculation = allowed(
                &ports[2],
                plant.recirculation_for(fire, primary + secondary, gas_c),
            );
            let flows = Gas {
                primary,
                secondary,
                recirculation,
            };
            (flows, plant.flue(fire, flows).heat_kw - heat_kw)
        };
        let (mut flows, mut surplus_kw) = with_primary(ports[0].previous / GRAMS);
        for _ in 0..MOST_NEWTON_STEPS {
            if !ports[0].free || surplus_kw.abs() < HEAT_TOLERANCE_KW {
                break;
            }
            let slope =
                (with_primary(flows.primary + PROBE_KG_PER_S).1 - surplus_kw) / PROBE_KG_PER_S;
            (flows, surplus_kw) = with_primary(allowed(
                &ports[0],
                flows.primary - surplus_kw / slope.max(1.0),
            ));
        }
        flows
    }

    fn fire(&self, primary: f64) -> Fire {
        self.plant
            .fire(self.belief.bed_water, self.belief.active_fuel, primary)
    }
}

/// The nearest flow to `wanted` that the port permits, in kg/s.
fn allowed(port: &Port, wanted: f64) -> f64 {
    if port.free {
        wanted.clamp(port.min / GRAMS, port.max / GRAMS)
    } else {
        port.previous / GRAMS
    }
}

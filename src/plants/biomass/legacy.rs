//! Conventional boiler control: a load master on the primary air, with fuel in ratio to it, and
//! PI trims on recirculation and secondary air.

use serde::{Deserialize, Serialize};

use super::furnace::water_ratio;
use super::model::Start;
use super::{
    AIR_RATIO, FEED_TEMPERATURE, FUEL, GAS_TEMPERATURE, GRAMS, MOISTURE, O2, PRIMARY_AIR,
    Parameters, RECIRCULATION, RETURN_TEMPERATURE, SECONDARY_AIR, WATER_FLOW,
};
use crate::control::fade::Fade;
use crate::control::knob::Knob;
use crate::control::pid::{Action, Demand, Pid, Terms};
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::plants::{Insight, OperatingPoint, Scheme, Sensed};
use crate::twin::{LEGACY, Twin};

/// A small fire answers more strongly to each g/s, so the trims' gains fall below this load.
const FULL_GAIN_LOAD: f64 = 0.65;
const LEAST_GAIN_FACTOR: f64 = 0.3;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RatioLoops {
    plant: Parameters,
    pids: [Pid; 3],
    /// By loop: the share of the heat demand fed forward, then g/s for each g/s of primary air.
    feedforwards: [f64; 3],
    fuel: Fade,
    nominal_primary: f64,
    primary_per_kw: f64,
    /// The primary air as a share of its nominal flow.
    load: f64,
}

impl RatioLoops {
    pub fn new(twin: &Twin) -> Result<Self, FileError> {
        let point = OperatingPoint::nominal(twin, LEGACY);
        let Start { plant, steady, .. } = Start::solve(twin, &point)?;
        let useful =
            plant.useful_kj_per_kg(water_ratio(point.disturbances[MOISTURE]), &point.setpoints);
        let nominal_primary = GRAMS * steady.gas.primary;
        Ok(Self {
            plant,
            pids: [Action::Reverse, Action::Direct, Action::Reverse].map(Pid::new),
            feedforwards: [0.0; 3],
            fuel: Fade::default(),
            nominal_primary,
            primary_per_kw: nominal_primary / (useful * steady.fire.burn),
            load: 1.0,
        })
    }
}

#[typetag::serde(name = "biomass legacy")]
impl Scheme for RatioLoops {
    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        let (given, step_s) = (sensed.disturbances, sensed.step_s);
        let demand_kw = self.plant.load_kw(
            sensed.setpoints[FEED_TEMPERATURE],
            given[RETURN_TEMPERATURE],
            given[WATER_FLOW],
        );
        let master = Demand {
            feedforward: self.feedforwards[FEED_TEMPERATURE] * self.primary_per_kw * demand_kw,
            ..sensed.demand(FEED_TEMPERATURE)
        };
        self.pids[FEED_TEMPERATURE].control(master, step_s, &mut ports[PRIMARY_AIR]);

        // The others follow the primary air that went out, whoever set it.
        let primary = ports[PRIMARY_AIR].previous;
        self.load = primary / self.nominal_primary;
        for (index, actuator) in [(GAS_TEMPERATURE, RECIRCULATION), (O2, SECONDARY_AIR)] {
            let trim = Demand {
                feedforward: self.feedforwards[index] * primary,
                gain_factor: (self.load / FULL_GAIN_LOAD).clamp(LEAST_GAIN_FACTOR, 1.0),
                ..sensed.demand(index)
            };
            self.pids[index].control(trim, step_s, &mut ports[actuator]);
        }
        let fuel = primary / (sensed.setpoints[AIR_RATIO] * self.plant.stoichiometric_air());
        self.fuel
            .follow(fuel.min(ports[FUEL].max), step_s, &mut ports[FUEL]);
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let mut knobs = Vec::new();
        for (index, (pid, value)) in self.pids.iter_mut().zip(&mut self.feedforwards).enumerate() {
            let about = match index {
                FEED_TEMPERATURE => {
                    "share of the measured heat demand passed straight to the primary air"
                }
                _ => "g/s added for each g/s of primary air",
            };
            knobs.extend(pid.knobs(index));
            knobs.push(Knob {
                loop_index: Some(index),
                key: "feedforward",
                unit: "-",
                range: [0.0, 4.0],
                about,
                value,
            });
        }
        knobs
    }

    fn terms(&self, loop_index: usize) -> Option<Terms> {
        self.pids.get(loop_index).map(|pid| pid.terms)
    }

    fn insight(&self, _twin: &Twin) -> Vec<Insight> {
        vec![
            Insight::new(
                "Load",
                format!(
                    "primary air is at {:.0} % of nominal; the other flows follow it",
                    100.0 * self.load
                ),
            ),
            Insight::new(
                "Air ratio",
                "held by the ratio of fuel to primary air; the estimate is not used",
            ),
        ]
    }
}

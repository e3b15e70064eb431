//! The paper's scheme: outer PI loops around the linearising law, and fuel feed from the
//! equilibrium plus the stabiliser. The bed's state comes from the plant's estimator.

use serde::{Deserialize, Serialize};

use super::delivery::DeliveryCheck;
use super::furnace::{Gas, water_ratio};
use super::inversion::{Belief, Inversion};
use super::stabiliser::{Law, Stabiliser};
use super::{
    AIR_RATIO, BED_FUEL, BED_WATER, FEED_TEMPERATURE, FUEL, GAS_TEMPERATURE, GRAMS,
    INLET_TEMPERATURE, MOISTURE_ESTIMATE, O2, PRIMARY_AIR, Parameters, REACTIVITY, RECIRCULATION,
    SECONDARY_AIR, WATER_FLOW, YIELD_ESTIMATE,
};
use crate::control::fade::Fade;
use crate::control::filter::Lag;
use crate::control::knob::Knob;
use crate::control::pid::{Action, Demand, Pid, Terms};
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::plants::{Insight, OperatingPoint, Readiness, Scheme, Sensed};
use crate::twin::{LEGACY, Twin};

const GAS_ACTUATORS: [usize; 3] = [PRIMARY_AIR, SECONDARY_AIR, RECIRCULATION];
/// By loop: the actuator that has to be free, and within its range, for the loop to be served.
const OUTPUTS: [usize; 4] = [PRIMARY_AIR, RECIRCULATION, SECONDARY_AIR, FUEL];
/// By loop: the range of its auxiliary input. The law is singular at 21 % O2.
const AUXILIARY_RANGES: [[f64; 2]; 3] = [[0.0, 200.0], [200.0, 1800.0], [3.0, 14.0]];

/// What the last scan decided, for the loop detail screen.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Decision {
    heat_wanted_kw: f64,
    moisture_percent: f64,
    screw_yield: f64,
    bed_fuel: f64,
    bed_fuel_wanted: f64,
    fuel: Terms,
    /// By loop: its actuator is at a limit, or is someone else's.
    given_up: [bool; 4],
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Linearizer {
    plant: Parameters,
    /// Each sets an auxiliary input, in the unit of its own measurement.
    pids: [Pid; 3],
    speeds: [f64; 2],
    /// The two temperatures, filtered as in their PI blocks.
    temperatures: Option<[Lag; 2]>,
    belief: Belief,
    stabiliser: Stabiliser,
    fuel: Fade,
    delivery: DeliveryCheck,
    /// Whether the operator or an interlock has the primary air, and with it the load.
    load_is_given: bool,
    decision: Decision,
}

impl Linearizer {
    pub fn new(twin: &Twin, law: Law) -> Result<Self, FileError> {
        Ok(Self {
            plant: Parameters::read(twin)?,
            pids: [Action::Reverse; 3].map(Pid::new),
            speeds: [0.0083; 2],
            temperatures: None,
            belief: Belief::default(),
            stabiliser: Stabiliser::new(law),
            fuel: Fade::default(),
            delivery: DeliveryCheck::default(),
            load_is_given: false,
            decision: Decision::default(),
        })
    }

    fn believe(&mut self, sensed: &Sensed<'_>) -> Belief {
        let value = |index: usize| sensed.readings[index].value;
        let loops = [FEED_TEMPERATURE, GAS_TEMPERATURE];
        let filters = self
            .temperatures
            .get_or_insert(loops.map(|index| Lag::at(value(index))));
        let [feed_c, gas_c] = loops.map(|index| {
            filters[index].step(
                value(index),
                self.pids[index].tuning.filter_s,
                sensed.step_s,
            )
        });
        Belief {
            feed_c,
            gas_c,
            bed_water: value(BED_WATER),
            active_fuel: value(REACTIVITY) * value(BED_FUEL),
            load_kw: self.plant.load_kw(
                feed_c,
                value(INLET_TEMPERATURE),
                sensed.disturbances[WATER_FLOW],
            ),
        }
    }

    /// The PI blocks see the real ports through the inverse law, which gives them tracking and
    /// anti-windup in terms of the auxiliary inputs.
    fn set_gas_flows(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) {
        let belief = self.believe(sensed);
        let law = Inversion {
            plant: &self.plant,
            speeds: self.speeds,
            belief,
        };
        let last_law = Inversion {
            belief: std::mem::replace(&mut self.belief, belief),
            ..law
        };
        let gas_ports = GAS_ACTUATORS.map(|index| ports[index]);
        let previous = law.auxiliaries(Gas::from_grams(gas_ports.map(|port| port.previous)));
        let achieved = last_law.auxiliaries(Gas::from_grams(gas_ports.map(|port| port.achieved)));
        let auxiliaries: [f64; 3] = std::array::from_fn(|index| {
            let ([min, max], previous) = (AUXILIARY_RANGES[index], previous[index]);
            let mut port = Port {
                achieved: achieved[index],
                free: ports[OUTPUTS[index]].free,
                ..Port::at(previous, min.min(previous), max.max(previous))
            };
            let demand = Demand {
                feedforward: sensed.setpoints[index],
                ..sensed.demand(index)
            };
            self.pids[index].control(demand, sensed.step_s, &mut port);
            port.command
        });
        self.decision.heat_wanted_kw = law.heat_wanted_kw(auxiliaries[FEED_TEMPERATURE]);
        for (index, flow) in GAS_ACTUATORS
            .into_iter()
            .zip(law.flows(auxiliaries, &gas_ports).to_grams())
        {
            ports[index].command = flow;
        }
    }

    fn set_fuel(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) {
        let (plant, setpoints) = (&self.plant, sensed.setpoints);
        let value = |index: usize| sensed.readings[index].value;
        let water_ratio = water_ratio(value(MOISTURE_ESTIMATE));
        let burn_on =
            |primary: f64| primary / GRAMS / (setpoints[AIR_RATIO] * plant.stoichiometric_air());
        let air = &ports[PRIMARY_AIR];
        let burn = if self.load_is_given {
            burn_on(air.previous)
        } else {
            let demand_kw = plant.load_kw(
                setpoints[FEED_TEMPERATURE],
                value(INLET_TEMPERATURE),
                sensed.disturbances[WATER_FLOW],
            );
            (demand_kw / plant.useful_kj_per_kg(water_ratio, setpoints))
                .max(burn_on(air.min))
                .min(burn_on(air.max))
        };
        let (bed_fuel, bed_fuel_wanted) = (
            value(BED_FUEL),
            plant.equilibrium(burn, water_ratio, setpoints).bed_fuel,
        );
        let screw_yield = value(YIELD_ESTIMATE) / 100.0;
        let fuel = Terms {
            feedforward: GRAMS * burn / screw_yield,
            proportional: GRAMS
                * self
                    .stabiliser
                    .step(bed_fuel_wanted - bed_fuel, sensed.step_s)
                / screw_yield,
            ..Terms::default()
        };
        let screw = &mut ports[FUEL];
        self.fuel
            .follow(fuel.sum().clamp(screw.min, screw.max), sensed.step_s, screw);
        let moisture_percent = value(MOISTURE_ESTIMATE);
        self.decision = Decision {
            moisture_percent,
            screw_yield,
            bed_fuel,
            bed_fuel_wanted,
            fuel,
            ..self.decision
        };
    }
}

#[typetag::serde(name = "biomass linearizing")]
impl Scheme for Linearizer {
    fn prepare(&mut self, sensed: &Sensed<'_>, ports: &[Port]) -> Readiness {
        self.load_is_given = sensed.in_charge && !ports[PRIMARY_AIR].free;
        self.decision.given_up = OUTPUTS.map(|index| {
            let port = &ports[index];
            let room = (port.previous - port.min).min(port.max - port.previous);
            sensed.in_charge && (!port.free || room < 1e-6 * port.span())
        });
        match self.delivery.failure(sensed, ports) {
            Some(reason) => Readiness::Unfit(reason),
            None => sensed.needs([FEED_TEMPERATURE, GAS_TEMPERATURE, O2, BED_FUEL]),
        }
    }

    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        self.set_gas_flows(sensed, ports);
        self.set_fuel(sensed, ports);
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let mut knobs: Vec<Knob<'_>> = self
            .pids
            .iter_mut()
            .enumerate()
            .flat_map(|(index, pid)| pid.knobs(index))
            .collect();
        for gain in knobs.iter_mut().filter(|knob| knob.key == "kp") {
            (gain.unit, gain.about) = ("-", "how far the target moves for each unit of error");
        }
        knobs.extend(
            self.speeds
                .iter_mut()
                .enumerate()
                .map(|(index, value)| Knob {
                    loop_index: Some(index),
                    key: "beta",
                    unit: "1/s",
                    range: [1e-4, 0.1],
                    about: "how fast the linearised plant approaches its target",
                    value,
                }),
        );
        knobs.extend(self.stabiliser.knobs());
        knobs
    }

    fn retuned(&mut self, twin: &Twin) -> Result<(), String> {
        self.stabiliser.redesign(
            &self.plant,
            &OperatingPoint::nominal(twin, LEGACY).setpoints,
        )
    }

    /// The outer PI loops do not work in an actuator's unit, so they are told of in the insight.
    fn terms(&self, loop_index: usize) -> Option<Terms> {
        (loop_index == AIR_RATIO).then_some(self.decision.fuel)
    }

    fn insight(&self, twin: &Twin) -> Vec<Insight> {
        let Decision {
            heat_wanted_kw,
            moisture_percent,
            screw_yield,
            bed_fuel,
            bed_fuel_wanted,
            fuel,
            given_up,
        } = self.decision;
        let [feed, gas, o2] = self.pids.each_ref().map(|pid| pid.terms.sum());
        let lost = (0..given_up.len()).filter(|&index| given_up[index]);
        let lost: Vec<&str> = lost
            .map(|index| twin.controlled(index).title.as_str())
            .collect();
        let limits = if lost.is_empty() {
            "none: every target can be met".to_owned()
        } else {
            format!("{}: its actuator is held or at a limit", lost.join(", "))
        };
        let delay_s = self.plant.feed_delay_s(water_ratio(moisture_percent));
        vec![
            Insight::new(
                "Heat",
                format!(
                    "{heat_wanted_kw:.0} kW wanted for a load of {:.0} kW",
                    self.belief.load_kw
                ),
            ),
            Insight::new(
                "Targets",
                format!("{feed:.1} °C, {gas:.0} °C and {o2:.2} vol-% after the PI trims"),
            ),
            Insight::new("Given up", limits),
            Insight::new(
                "Bed",
                format!("{bed_fuel:.2} kg of dry fuel; {bed_fuel_wanted:.2} kg wanted"),
            ),
            Insight::new(
                "Feed",
                format!(
                    "{:.1} g/s for the load, {:+.1} g/s for the bed",
                    fuel.feedforward, fuel.proportional
                ),
            ),
            Insight::new(
                "Fuel",
                format!(
                    "{moisture_percent:.0} % moisture, {delay_s:.0} s to dry; screw yields {:.0} %",
                    100.0 * screw_yield
                ),
            ),
            Insight::new("Stabiliser", self.stabiliser.describe()),
        ]
    }
}

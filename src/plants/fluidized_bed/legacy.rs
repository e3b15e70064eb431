//! The four single loops, and the wiring that both schemes share.

use serde::{Deserialize, Serialize};

use super::{
    BED_RECIRCULATION, BURNER, FUEL, FURNACE, PRIMARY_AIR, Parameters, SECONDARY_AIR, STEAM,
    UPPER_RECIRCULATION, steady,
};
use crate::control::fade::Fade;
use crate::control::filter::Lag;
use crate::control::knob::Knob;
use crate::control::pid::{Action, Demand, Pid, Terms};
use crate::control::port::{GLIDE_SPANS_PER_S, Port};
use crate::input::yaml::FileError;
use crate::math::ramp::approach;
use crate::plants::{OperatingPoint, Scheme, Sensed};
use crate::twin::{LEGACY, Twin};

/// The actuator of each loop.
const OUTPUTS: [usize; 4] = [FUEL, SECONDARY_AIR, PRIMARY_AIR, UPPER_RECIRCULATION];

const BURNER_OFF_ABOVE_C: f64 = 905.0;
/// While another scheme is in charge, an output's usual level is its mean over about this long.
const USUAL_LEVEL_S: f64 = 600.0;

/// Each loop is the operating-point value for the steam setpoint, plus PI.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FourLoops {
    pids: [Pid; 4],
    bed_recirculation: Fade,
    fluidizing_flow: f64,
    nominal_steam: f64,
    /// By loop: the output at the nominal steam flow, and its change for each t/h more.
    operating_line: [(f64, f64); 4],
    /// By loop: the output's usual level above the operating line, and how far it was from that when
    /// legacy took over. The decoupler swings its outputs widely; left in the slow integrators, the
    /// swing of the moment would upset the plant for many minutes, so it is ramped away instead.
    usual: [Option<Lag>; 4],
    swing: [f64; 4],
}

impl FourLoops {
    pub fn new(twin: &Twin) -> Result<Self, FileError> {
        const LOWER_LOAD: f64 = 0.7;
        let plant = Parameters::read(twin)?;
        let mut point = OperatingPoint::nominal(twin, LEGACY);
        let (nominal_steam, nominal) = (
            point.setpoints[STEAM],
            steady::solve(twin, &point.setpoints, &point.disturbances)?,
        );
        point.setpoints[STEAM] *= LOWER_LOAD;
        let lower = steady::balance(&plant, &point.setpoints, &point.disturbances);
        let line = |actuator: usize| {
            let at_nominal = nominal.commands[actuator];
            let at_lower = lower
                .as_ref()
                .map_or(LOWER_LOAD * at_nominal, |lower| lower.commands[actuator]);
            (
                at_nominal,
                (at_nominal - at_lower) / (nominal_steam * (1.0 - LOWER_LOAD)),
            )
        };
        Ok(Self {
            pids: [
                Action::Reverse,
                Action::Reverse,
                Action::Reverse,
                Action::Direct,
            ]
            .map(Pid::new),
            bed_recirculation: Fade::default(),
            fluidizing_flow: plant.fluidizing_flow,
            nominal_steam,
            operating_line: OUTPUTS.map(line),
            usual: [None; 4],
            swing: [0.0; 4],
        })
    }

    pub fn operating_value(&self, loop_index: usize, sensed: &Sensed<'_>) -> f64 {
        let (at_nominal, slope) = self.operating_line[loop_index];
        at_nominal + slope * (sensed.setpoints[STEAM] - self.nominal_steam)
    }

    /// Runs the loops, each with its own feedforward and gain factor.
    pub fn run(&mut self, laws: [(f64, f64); 4], sensed: &Sensed<'_>, ports: &mut [Port]) {
        for (index, (feedforward, gain_factor)) in laws.into_iter().enumerate() {
            let demand = Demand {
                feedforward,
                gain_factor,
                ..sensed.demand(index)
            };
            self.pids[index].control(demand, sensed.step_s, &mut ports[OUTPUTS[index]]);
        }
        // Recirculation makes up the flow that keeps the bed fluid, whoever sets the primary air.
        let make_up = self.fluidizing_flow - ports[PRIMARY_AIR].previous;
        self.bed_recirculation
            .follow(make_up, sensed.step_s, &mut ports[BED_RECIRCULATION]);
        // Only the interlock and the operator light the burner; it is turned down as the furnace allows.
        if sensed
            .reading(FURNACE)
            .usable()
            .is_some_and(|furnace_c| furnace_c > sensed.setpoints[FURNACE].min(BURNER_OFF_ABOVE_C))
        {
            ports[BURNER].glide_to(0.0, sensed.step_s);
        }
    }
}

#[typetag::serde(name = "fluidized-bed legacy")]
impl Scheme for FourLoops {
    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        let laws = std::array::from_fn(|index| {
            let (port, operating) = (&ports[OUTPUTS[index]], self.operating_value(index, sensed));
            let above = port.previous - operating;
            let usual = self.usual[index].get_or_insert(Lag::at(above)).step(
                above,
                USUAL_LEVEL_S,
                sensed.step_s,
            );
            let faded = approach(
                self.swing[index],
                0.0,
                GLIDE_SPANS_PER_S * port.span() * sensed.step_s,
            );
            self.swing[index] = if sensed.in_charge {
                faded
            } else {
                above - usual
            };
            (operating + self.swing[index], 1.0)
        });
        self.run(laws, sensed, ports);
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        self.pids
            .iter_mut()
            .enumerate()
            .flat_map(|(index, pid)| pid.knobs(index))
            .collect()
    }

    fn works_per_loop(&self) -> bool {
        true
    }

    fn terms(&self, loop_index: usize) -> Option<Terms> {
        Some(self.pids[loop_index].terms)
    }
}

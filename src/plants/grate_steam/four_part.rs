//! The four-part PID scheme of Leskens et al.
//!
//! 1. PI from steam to the ram and from O2 to both airs removes both offsets.
//! 2. PD to the grate rejects disturbances that move steam and O2 in mirror image.
//! 3. So does PD to the airs, through prefilters that make them act like a second grate.
//! 4. The grate's setpoint is left to the operator, since the grate has no lasting effect.

use serde::{Deserialize, Serialize};

use super::physics::Parameters;
use super::side_loop::{AIR_KEYS, GRATE_KEYS, SideLoop};
use super::{GRATE, NOMINAL, O2, PRIMARY_AIR, RAM, SECONDARY_AIR, STEAM};
use crate::control::fade::Fade;
use crate::control::filter::Lag;
use crate::control::knob::Knob;
use crate::control::pid::{Action, Pid, Terms};
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::plants::{Insight, Readiness, Scheme, Sensed};
use crate::twin::Twin;

const AIRS: [usize; 2] = [PRIMARY_AIR, SECONDARY_AIR];

/// Which error drives the grate; the other drives the fast air signal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Pairing {
    /// O2 to the grate.
    Paper,
    /// Steam to the grate.
    #[default]
    Swapped,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    #[serde(default)]
    pairing: Pairing,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FourPart {
    /// The loops whose errors drive the grate and the fast air signal.
    grate_loop: usize,
    air_loop: usize,
    /// Steam to the ram, and O2 to the air trim.
    main: [Pid; 2],
    to_grate: SideLoop,
    to_air: SideLoop,
    grate_setpoint: f64,
    washout_s: f64,
    secondary_ratio: f64,
    /// The part of the fast air signal that the high-pass prefilter removes.
    washed_out: Lag,
    /// What is added to both airs, and the prefiltered signal for the primary air, in percent.
    trim: f64,
    fast: f64,
    /// The nominal flow of each air.
    flows: [f64; 2],
    fades: [Fade; 2],
}

impl FourPart {
    pub fn new(twin: &Twin) -> Result<Self, FileError> {
        let settings: Settings = twin.scheme_settings("four-part")?;
        let parameters = Parameters::read(twin)?;
        let (grate_loop, air_loop) = if settings.pairing == Pairing::Paper {
            (O2, STEAM)
        } else {
            (STEAM, O2)
        };
        // Low steam and high O2 both call for more burning.
        let action = |index| {
            if index == STEAM {
                Action::Reverse
            } else {
                Action::Direct
            }
        };
        Ok(Self {
            grate_loop,
            air_loop,
            main: [Pid::new(Action::Reverse), Pid::new(Action::Reverse)],
            to_grate: SideLoop::new(action(grate_loop)),
            to_air: SideLoop::new(action(air_loop)),
            grate_setpoint: NOMINAL,
            washout_s: 4800.0,
            secondary_ratio: -parameters.primary_air_flow / parameters.secondary_air_flow,
            washed_out: Lag::at(0.0),
            trim: 0.0,
            fast: 0.0,
            flows: [parameters.primary_air_flow, parameters.secondary_air_flow],
            fades: Default::default(),
        })
    }

    /// The two airs as one actuator, for the O2 block. While tracking it follows their total flow.
    fn trim_port(&self, ports: &[Port], fast: [f64; 2]) -> Port {
        let mean = |value: &dyn Fn(usize) -> f64| {
            (0..2).map(|air| self.flows[air] * value(air)).sum::<f64>()
                / self.flows.iter().sum::<f64>()
        };
        let free = AIRS.iter().map(|&air| &ports[air]).filter(|port| port.free);
        let Some((min, max)) = free
            .map(|port| (port.min, port.max))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        else {
            let trim = mean(&|air| ports[AIRS[air]].previous - NOMINAL - fast[air]);
            return Port {
                free: false,
                ..Port::at(trim, trim, trim)
            };
        };
        let shortfall = mean(&|air| ports[AIRS[air]].achieved - ports[AIRS[air]].previous);
        // Limits that have just narrowed must not cut the trim in one step.
        let (min, max) = (
            (min - NOMINAL).min(self.trim),
            (max - NOMINAL).max(self.trim),
        );
        Port {
            achieved: self.trim + shortfall,
            ..Port::at(self.trim, min, max)
        }
    }
}

#[typetag::serde(name = "grate-steam four-part")]
impl Scheme for FourPart {
    fn prepare(&mut self, sensed: &Sensed<'_>, _ports: &[Port]) -> Readiness {
        sensed.needs([STEAM, O2])
    }

    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        let step_s = sensed.step_s;
        self.main[STEAM].control(sensed.demand(STEAM), step_s, &mut ports[RAM]);
        let grate_demand = sensed.demand(self.grate_loop);
        self.to_grate.drive(
            grate_demand,
            &self.main[self.grate_loop],
            self.grate_setpoint,
            step_s,
            &mut ports[GRATE],
        );

        let signal = self.to_air.signal(
            sensed.demand(self.air_loop),
            &self.main[self.air_loop],
            step_s,
        );
        self.fast = signal - self.washed_out.step(signal, self.washout_s, step_s);
        let fast = [self.fast, self.secondary_ratio * self.fast];
        let mut trim = self.trim_port(ports, fast);
        self.main[O2].control(sensed.demand(O2), step_s, &mut trim);
        self.trim = trim.command;
        for ((air, fade), fast) in AIRS.into_iter().zip(&mut self.fades).zip(fast) {
            let port = &mut ports[air];
            fade.follow(NOMINAL + self.trim + fast, step_s, port);
            port.command = port.command.clamp(port.min, port.max);
        }
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let mut knobs: Vec<Knob<'_>> = self
            .main
            .iter_mut()
            .enumerate()
            .flat_map(|(index, block)| block.knobs(index))
            .collect();
        knobs.extend(self.to_grate.knobs(self.grate_loop, GRATE_KEYS));
        knobs.extend(self.to_air.knobs(self.air_loop, AIR_KEYS));
        let whole = [
            (
                "grate_setpoint",
                "%",
                [30.0, 200.0],
                "grate speed at rest; it sets how much fuel lies on the grate",
                &mut self.grate_setpoint,
            ),
            (
                "washout",
                "s",
                [1.0, 1e6],
                "time constant of the high-pass prefilter on the fast air signal",
                &mut self.washout_s,
            ),
            (
                "secondary_ratio",
                "-",
                [-10.0, 10.0],
                "secondary air's move for each percent of the primary's",
                &mut self.secondary_ratio,
            ),
        ];
        knobs.extend(whole.map(|(key, unit, range, about, value)| Knob {
            loop_index: None,
            key,
            unit,
            range,
            about,
            value,
        }));
        knobs
    }

    fn terms(&self, loop_index: usize) -> Option<Terms> {
        let feedforward = if loop_index == O2 {
            NOMINAL + self.secondary_ratio * self.fast
        } else {
            0.0
        };
        Some(Terms {
            feedforward,
            ..self.main[loop_index].terms
        })
    }

    fn insight(&self, twin: &Twin) -> Vec<Insight> {
        let title = |index: usize| &twin.controlled(index).title;
        let secondary = self.secondary_ratio * self.fast;
        vec![
            Insight::new(
                "Air trim",
                format!("{:+.1} % on both airs, holding O2", self.trim),
            ),
            Insight::new(
                "Fast air",
                format!(
                    "primary {:+.1} %, secondary {secondary:+.1} %, from {}",
                    self.fast,
                    title(self.air_loop)
                ),
            ),
            Insight::new(
                "Grate",
                format!(
                    "about {:.0} %, from {}",
                    self.grate_setpoint,
                    title(self.grate_loop)
                ),
            ),
        ]
    }
}

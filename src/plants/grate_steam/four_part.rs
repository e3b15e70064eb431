//! The four-part PID scheme of Leskens et al.
//!
//! 1. PI from steam to the ram and from O2 to both airs removes both offsets.
//! 2. PD to the grate rejects disturbances that move steam and O2 in mirror image.
//! 3. So does PD to the airs, through prefilters that make them act like a second grate.
//! 4. The grate's setpoint is left to the operator, since the grate has no lasting effect.
//!
//! The parts lean on each other, which the paper does not discuss. Secondary air alone is no mirror,
//! and the ram's gain is stable only beside the fast loop from steam. So a part fades out when the
//! one that it needs is taken away.

use serde::{Deserialize, Serialize};

use super::physics::Parameters;
use super::side_loop::{AIR_KEYS, GRATE_KEYS, SideLoop};
use super::{GRATE, NOMINAL, O2, PRIMARY_AIR, RAM, SECONDARY_AIR, STEAM};
use crate::control::fade::Fade;
use crate::control::filter::Lag;
use crate::control::knob::Knob;
use crate::control::pid::{Action, Demand, Pid, Terms};
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::math::ramp::approach;
use crate::plants::{Insight, Readiness, Scheme, Sensed};
use crate::twin::Twin;

const AIRS: [usize; 2] = [PRIMARY_AIR, SECONDARY_AIR];

/// The share of its gain that a PI loop gives up while no fast actuator answers to steam.
const GAIN_CUT: f64 = 0.65;
/// A part comes back more slowly than it goes, since a stuck actuator seems to follow now and then.
const FADE_OUT_S: f64 = 120.0;
const FADE_IN_S: f64 = 900.0;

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
    /// From 0 to 1, how far the ram's gain is cut and the fast air signal is faded out.
    #[serde(default)]
    ram_cut: f64,
    #[serde(default)]
    air_cut: f64,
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
            ram_cut: 0.0,
            air_cut: 0.0,
        })
    }

    /// The fast actuator that answers to steam.
    fn ram_partner(&self) -> usize {
        if self.grate_loop == STEAM {
            GRATE
        } else {
            PRIMARY_AIR
        }
    }

    fn fade_unsupported_parts(&mut self, ports: &[Port], step_s: f64) {
        let in_charge = ports.iter().any(|port| port.free);
        let lost = |actuator: usize| {
            let port = &ports[actuator];
            in_charge && (!port.free || port.achieved != port.previous)
        };
        let ram_alone = lost(self.ram_partner());
        let no_mirror = ram_alone || lost(PRIMARY_AIR);
        for (cut, wanted) in [
            (&mut self.ram_cut, ram_alone),
            (&mut self.air_cut, no_mirror),
        ] {
            let fade_s = if wanted { FADE_OUT_S } else { FADE_IN_S };
            *cut = approach(*cut, f64::from(wanted), step_s / fade_s);
        }
    }

    /// An air's command without the fast signal. It stops at the limit, so that the fast signal
    /// can always leave it.
    fn trimmed(&self, port: &Port) -> f64 {
        (NOMINAL + self.trim).clamp(port.min, port.max)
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
        self.fade_unsupported_parts(ports, step_s);
        // Without the grate's help, the primary air's inverse response upsets the O2 loop as well.
        let o2_cut = self.ram_cut * f64::from(self.ram_partner() == GRATE);
        let [steam, o2] = [(STEAM, self.ram_cut), (O2, o2_cut)].map(|(index, cut)| Demand {
            gain_factor: 1.0 - GAIN_CUT * cut,
            ..sensed.demand(index)
        });
        self.main[STEAM].control(steam, step_s, &mut ports[RAM]);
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
        let wanted = signal - self.washed_out.step(signal, self.washout_s, step_s);
        // The secondary air mirrors only what the primary has room to do.
        let primary = &ports[PRIMARY_AIR];
        let base = self.trimmed(primary);
        self.fast = ((1.0 - self.air_cut) * wanted).clamp(primary.min - base, primary.max - base);
        let fast = [self.fast, self.secondary_ratio * self.fast];
        let mut trim = self.trim_port(ports, fast);
        self.main[O2].control(o2, step_s, &mut trim);
        self.trim = trim.command;
        for (index, air) in AIRS.into_iter().enumerate() {
            let port = &mut ports[air];
            let law = self.trimmed(port) + fast[index];
            self.fades[index].follow(law, step_s, port);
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
        let mut lines = vec![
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
        ];
        let (missing, loss) = match self.ram_cut > 0.5 {
            true => (self.ram_partner(), "fast air off and gains cut"),
            false => (PRIMARY_AIR, "fast air off"),
        };
        if self.air_cut > 0.5 {
            let text = format!("{loss}, for lack of {}", twin.actuators[missing].title);
            lines.insert(0, Insight::new("Reduced", text));
        }
        lines
    }
}

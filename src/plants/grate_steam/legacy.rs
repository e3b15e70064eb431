//! A conventional combustion controller: offset-free in steam, proportional only in O2.

use serde::{Deserialize, Serialize};

use super::side_loop::{AIR_KEYS, GRATE_KEYS, SideLoop, recentre};
use super::{GRATE, NOMINAL, O2, PRIMARY_AIR, RAM, SECONDARY_AIR, STEAM};
use crate::control::knob::Knob;
use crate::control::pid::{Action, Demand, Pid, Terms};
use crate::control::port::Port;
use crate::plants::{Insight, Scheme, Sensed};
use crate::twin::Twin;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Legacy {
    steam_to_ram: Pid,
    o2_to_secondary_air: Pid,
    steam_to_primary_air: SideLoop,
    steam_to_grate: SideLoop,
    o2_to_grate: SideLoop,
    /// The grate's distance from nominal, and the part of it that is for steam.
    grate: [f64; 2],
}

impl Legacy {
    pub fn new() -> Self {
        Self {
            steam_to_ram: Pid::new(Action::Reverse),
            o2_to_secondary_air: Pid::new(Action::Reverse),
            steam_to_primary_air: SideLoop::new(Action::Reverse),
            steam_to_grate: SideLoop::new(Action::Reverse),
            o2_to_grate: SideLoop::new(Action::Direct),
            grate: [0.0; 2],
        }
    }
}

#[typetag::serde(name = "grate-steam legacy")]
impl Scheme for Legacy {
    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        let (steam, o2, step_s) = (sensed.demand(STEAM), sensed.demand(O2), sensed.step_s);
        self.steam_to_ram.control(steam, step_s, &mut ports[RAM]);
        recentre(&mut self.o2_to_secondary_air, step_s, &ports[SECONDARY_AIR]);
        self.o2_to_secondary_air.control(
            Demand {
                feedforward: NOMINAL,
                ..o2
            },
            step_s,
            &mut ports[SECONDARY_AIR],
        );
        self.steam_to_primary_air.drive(
            steam,
            &self.steam_to_ram,
            NOMINAL,
            step_s,
            &mut ports[PRIMARY_AIR],
        );
        let for_steam = self
            .steam_to_grate
            .signal(steam, &self.steam_to_ram, step_s);
        self.o2_to_grate.drive(
            o2,
            &self.o2_to_secondary_air,
            NOMINAL + for_steam,
            step_s,
            &mut ports[GRATE],
        );
        self.grate = [ports[GRATE].command - NOMINAL, for_steam];
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let mut knobs = Vec::from(self.steam_to_ram.knobs(STEAM));
        knobs.extend(self.steam_to_grate.knobs(STEAM, GRATE_KEYS));
        knobs.extend(self.steam_to_primary_air.knobs(STEAM, AIR_KEYS));
        knobs.extend(self.o2_to_secondary_air.knobs(O2));
        knobs.extend(self.o2_to_grate.knobs(O2, GRATE_KEYS));
        knobs
    }

    fn terms(&self, loop_index: usize) -> Option<Terms> {
        Some(if loop_index == STEAM {
            self.steam_to_ram.terms
        } else {
            self.o2_to_secondary_air.terms
        })
    }

    fn insight(&self, _twin: &Twin) -> Vec<Insight> {
        let [total, for_steam] = self.grate;
        let mut lines = vec![Insight::new(
            "Grate",
            format!(
                "{for_steam:+.1} % for steam, {:+.1} % for O2",
                total - for_steam
            ),
        )];
        if self.o2_to_secondary_air.tuning.ti_s == 0.0 {
            lines.push(Insight::new(
                "O2",
                "proportional only: it keeps an offset off nominal load",
            ));
        }
        lines
    }
}

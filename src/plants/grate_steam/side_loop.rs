//! The proportional-derivative blocks that both PID schemes add beside their main loops.

use serde::{Deserialize, Serialize};

use crate::control::knob::Knob;
use crate::control::pid::{Action, Demand, Pid, Tuning};
use crate::control::port::{GLIDE_SPANS_PER_S, Port};
use crate::math::ramp::approach;

/// The range of a signal that is added to a command, in percent.
const WIDEST_SIGNAL: f64 = 100.0;

/// A PID block with no integral action. A setpoint step reaches it by a ramp, never as a kick.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SideLoop {
    block: Pid,
    signal: f64,
}

impl SideLoop {
    pub fn new(action: Action) -> Self {
        Self {
            block: Pid::tuned(
                action,
                Tuning {
                    setpoint_weight: 0.0,
                    ..Tuning::pi(0.0, 0.0)
                },
            ),
            signal: 0.0,
        }
    }

    /// Moves an actuator about `bias`. The measurement is filtered as in the `main` loop.
    pub fn drive(&mut self, demand: Demand, main: &Pid, bias: f64, step_s: f64, port: &mut Port) {
        self.block.tuning.filter_s = main.tuning.filter_s;
        recentre(&mut self.block, step_s, port);
        self.block.control(
            Demand {
                feedforward: bias,
                ..demand
            },
            step_s,
            port,
        );
    }

    /// Gives a signal to add to other commands. It stands still while its measurement is bad.
    pub fn signal(&mut self, demand: Demand, main: &Pid, step_s: f64) -> f64 {
        let mut port = Port::at(self.signal, -WIDEST_SIGNAL, WIDEST_SIGNAL);
        self.drive(demand, main, 0.0, step_s, &mut port);
        self.signal = port.command;
        self.signal
    }

    /// The gain and the derivative time, under these keys and descriptions.
    pub fn knobs(
        &mut self,
        loop_index: usize,
        [gain, derivative]: [(&'static str, &'static str); 2],
    ) -> [Knob<'_>; 2] {
        let (loop_index, tuning) = (Some(loop_index), &mut self.block.tuning);
        [
            Knob {
                loop_index,
                key: gain.0,
                unit: "%/PV",
                range: [0.0, 1e3],
                about: gain.1,
                value: &mut tuning.kp,
            },
            Knob {
                loop_index,
                key: derivative.0,
                unit: "s",
                range: [0.0, 1e4],
                about: derivative.1,
                value: &mut tuning.td_s,
            },
        ]
    }
}

/// Ramps away the bias that a block with no integral action took on in a transfer or a setpoint
/// change, so that its actuator returns to nominal when the error is zero.
pub fn recentre(block: &mut Pid, step_s: f64, port: &Port) {
    if block.tuning.ti_s == 0.0 {
        block.terms.integral = approach(
            block.terms.integral,
            0.0,
            GLIDE_SPANS_PER_S * port.span() * step_s,
        );
    }
}

pub const GRATE_KEYS: [(&str, &str); 2] = [
    ("grate_kp", "gain from this error to the grate"),
    ("grate_td", "derivative time to the grate"),
];
pub const AIR_KEYS: [(&str, &str); 2] = [
    ("air_kp", "gain from this error to the primary air"),
    ("air_td", "derivative time to the primary air"),
];

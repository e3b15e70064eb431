//! What the LQI and the MPC share: they decide once a period and ramp each move in over its scans.

use serde::{Deserialize, Serialize};

use super::model::Input;
use super::port::Port;

/// What a multivariable controller sees on one scan, in the order of its model.
#[derive(Debug)]
pub struct Situation<'a> {
    /// `None` where the quality is not good.
    pub readings: &'a [Option<f64>],
    /// `None` for an output that has no setpoint, or whose setpoint is given up for now.
    pub setpoints: &'a [Option<f64>],
    /// An actuator that is not free is taken as given. None is free while another scheme is in charge.
    pub ports: &'a mut [Port],
}

/// The place in the period, and the ramps under way.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Period {
    /// Scans left in this period, the present one included.
    left: usize,
    /// What each command has still to move; `None` while the actuator is not free.
    remaining: Vec<Option<f64>>,
}

impl Period {
    /// Counts a scan, and says whether a new period starts with it.
    pub fn starts(&mut self, scans: usize) -> bool {
        self.left = self.left.saturating_sub(1);
        let starts = self.left == 0;
        if starts {
            self.left = scans;
        }
        starts
    }

    /// Sets the moves of the period that starts. An actuator that has only now come free waits.
    pub fn set_moves(&mut self, moves: impl IntoIterator<Item = f64>) {
        for (remaining, size) in self.remaining.iter_mut().zip(moves) {
            *remaining = remaining.map(|_| size);
        }
    }

    /// Abandons the ramps.
    pub fn hold(&mut self) {
        self.set_moves(std::iter::repeat(0.0));
    }

    /// Writes this scan's commands. Each starts from the one last applied, so none can jump.
    pub fn advance(&mut self, inputs: &[Input], scan_s: f64, ports: &mut [Port]) {
        self.remaining.resize(ports.len(), None);
        for (index, port) in ports.iter_mut().enumerate() {
            port.command = port.previous;
            if !port.free {
                self.remaining[index] = None;
                continue;
            }
            let Input {
                min,
                max,
                rate_per_s,
                ..
            } = inputs[index];
            let remaining = self.remaining[index].get_or_insert(0.0);
            let share = *remaining / self.left as f64;
            *remaining -= share;
            // Anti-windup: push no further an actuator that is not following.
            if share * (port.previous - port.achieved) > 0.0 {
                continue;
            }
            let step = share.clamp(-rate_per_s * scan_s, rate_per_s * scan_s);
            port.command =
                (port.previous + step).clamp(min.min(port.previous), max.max(port.previous));
        }
    }
}

//! An actuator as a controller sees it during one scan.

use serde::{Deserialize, Serialize};

use crate::math::ramp::approach;

/// How fast a command goes to a position that another arrangement left different, in spans a second.
pub const GLIDE_SPANS_PER_S: f64 = 0.0025;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Port {
    /// The command that went out last scan, whoever made it.
    pub previous: f64,
    /// `previous`, less what the actuator has clearly failed to do. Anti-windup works against this.
    pub achieved: f64,
    /// Whether this controller's command will be used. If not, it must track `previous`.
    pub free: bool,
    pub min: f64,
    pub max: f64,
    /// The controller's answer. It starts each scan equal to `previous`.
    pub command: f64,
}

impl Port {
    /// A free port whose actuator has done as it was told.
    pub fn at(position: f64, min: f64, max: f64) -> Self {
        Self {
            previous: position,
            achieved: position,
            free: true,
            min,
            max,
            command: position,
        }
    }

    pub fn span(&self) -> f64 {
        self.max - self.min
    }

    /// Ramps to a fixed position.
    pub fn glide_to(&mut self, position: f64, step_s: f64) {
        self.command = approach(
            self.previous,
            position,
            GLIDE_SPANS_PER_S * self.span() * step_s,
        );
    }
}

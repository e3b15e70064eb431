//! Bumpless take-over for a control law that has no integrator to preload.

use serde::{Deserialize, Serialize};

use super::port::{GLIDE_SPANS_PER_S, Port};
use crate::math::ramp::approach;

/// Remembers how far the actuator stood from the law while tracking, then ramps that gap away.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Fade {
    gap: f64,
}

impl Fade {
    pub fn follow(&mut self, law: f64, step_s: f64, port: &mut Port) {
        if port.free {
            self.gap = approach(self.gap, 0.0, GLIDE_SPANS_PER_S * port.span() * step_s);
            port.command = law + self.gap;
        } else {
            self.gap = port.previous - law;
        }
    }
}

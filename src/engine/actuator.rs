//! An actuator: a rate limit, then a lag.

use serde::{Deserialize, Serialize};

use crate::math::ramp::approach;
use crate::twin::Actuator;

/// What the faults on an actuator do to it in one scan.
#[derive(Debug, Clone, Copy, Default)]
pub struct Hindrance {
    pub stuck: bool,
    /// The gap between command and stem that makes the stem slip, in the actuator's unit.
    pub stiction: f64,
    pub extra_lag_s: f64,
    /// The position that it fails to, and how far along that failure is, from 0 to 1.
    pub failing_to: Option<(f64, f64)>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Motion {
    rate_limited: f64,
    position: f64,
}

/// The share of a gap that a lag leaves at the end of a scan, and on average over it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Decay {
    at_end: f64,
    mean: f64,
}

impl Decay {
    fn new(lag_s: f64, step_s: f64) -> Self {
        let at_end = (-step_s / lag_s).exp();
        Self {
            at_end,
            mean: lag_s / step_s * (1.0 - at_end),
        }
    }
}

impl Motion {
    /// Gives the mean position over the scan.
    fn advance(&mut self, target: f64, largest_step: f64, decay: Decay) -> f64 {
        self.rate_limited = approach(self.rate_limited, target, largest_step);
        let gap = self.position - self.rate_limited;
        // Ends the decay before it reaches subnormal numbers, which are very slow.
        let gap = if gap.abs() < 1e-100 { 0.0 } else { gap };
        self.position = self.rate_limited + gap * decay.at_end;
        self.rate_limited + gap * decay.mean
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Drive {
    real: Motion,
    /// Where it would be with no fault. The control system can work that out from its commands.
    healthy: Motion,
    /// The command as it gets past stiction.
    slipped_to: f64,
    decay: Decay,
}

impl Drive {
    pub fn new(item: &Actuator, position: f64, step_s: f64) -> Self {
        let motion = Motion {
            rate_limited: position,
            position,
        };
        Self {
            real: motion,
            healthy: motion,
            slipped_to: position,
            decay: Decay::new(item.lag_s, step_s),
        }
    }

    pub fn position(&self) -> f64 {
        self.real.position
    }

    pub fn discrepancy(&self) -> f64 {
        self.real.position - self.healthy.position
    }

    pub fn assume_healthy(&mut self) {
        self.healthy = self.real;
    }

    /// Gives the mean position over the scan.
    pub fn advance(
        &mut self,
        item: &Actuator,
        command: f64,
        hindrance: Hindrance,
        step_s: f64,
    ) -> f64 {
        let largest_step = item.rate_per_s.map_or(f64::INFINITY, |rate| rate * step_s);
        self.healthy.advance(command, largest_step, self.decay);
        if hindrance.stuck {
            self.real.rate_limited = self.real.position;
            return self.real.position;
        }
        if (command - self.slipped_to).abs() >= hindrance.stiction {
            self.slipped_to = command;
        }
        let target = hindrance
            .failing_to
            .map_or(self.slipped_to, |(end, share)| {
                self.slipped_to + share * (end - self.slipped_to)
            });
        let slowed = hindrance.extra_lag_s > 0.0;
        let decay = if slowed {
            Decay::new(item.lag_s + hindrance.extra_lag_s, step_s)
        } else {
            self.decay
        };
        self.real.advance(target, largest_step, decay)
    }
}

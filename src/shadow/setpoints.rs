//! Notices that the plant holds a loop somewhere else than at the setpoint that was assumed for it.

use serde::{Deserialize, Serialize};

/// A loop this far from an assumed setpoint probably has another.
pub const OFF_SETPOINT_SPANS: f64 = 0.03;
const MEMORY_S: f64 = 90.0;
/// An upset has usually turned back by then.
const PATIENCE_S: f64 = 180.0;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Departure {
    /// The smoothed reading.
    mean: f64,
    /// When it left the setpoint, while it is away.
    since_s: Option<f64>,
    sampled_s: f64,
}

impl Departure {
    pub fn observe(&mut self, value: f64, assumed: f64, span: f64, time_s: f64) {
        let elapsed_s = time_s - std::mem::replace(&mut self.sampled_s, time_s);
        if (value - assumed).abs() <= OFF_SETPOINT_SPANS * span {
            self.since_s = None;
        } else if self.since_s.is_none() {
            (self.mean, self.since_s) = (value, Some(time_s));
        } else {
            self.mean += (elapsed_s / MEMORY_S).min(1.0) * (value - self.mean);
        }
    }

    /// Where the loop stays instead, once it has been away for long enough.
    pub fn level(&self) -> Option<f64> {
        (self.sampled_s - self.since_s? >= PATIENCE_S).then_some(self.mean)
    }
}

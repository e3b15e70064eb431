//! Straight-line moves from one value to another.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Ramp {
    from: f64,
    pub to: f64,
    start_s: f64,
    duration_s: f64,
}

impl Ramp {
    pub fn steady(value: f64) -> Self {
        Self {
            from: value,
            to: value,
            start_s: 0.0,
            duration_s: 0.0,
        }
    }

    /// Heads for `to` from wherever it is at `now_s`.
    pub fn redirect(&mut self, to: f64, now_s: f64, duration_s: f64) {
        *self = Self {
            from: self.at(now_s),
            to,
            start_s: now_s,
            duration_s,
        };
    }

    pub fn at(&self, time_s: f64) -> f64 {
        let elapsed_s = (time_s - self.start_s).max(0.0);
        if elapsed_s >= self.duration_s {
            self.to
        } else {
            self.from + (self.to - self.from) * elapsed_s / self.duration_s
        }
    }
}

/// `from` moved toward `to` by no more than `largest_step`.
pub fn approach(from: f64, to: f64, largest_step: f64) -> f64 {
    to.max(from - largest_step).min(from + largest_step)
}

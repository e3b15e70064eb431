//! A first-order lag.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Lag {
    pub value: f64,
    /// The share of the gap closed in a step, and the ratio of lag to step that it was worked out for.
    share: f64,
    ratio: f64,
}

impl Lag {
    pub fn at(value: f64) -> Self {
        Self {
            value,
            share: 1.0,
            ratio: 0.0,
        }
    }

    /// Exact for an input held over the step. A lag of zero passes the input through.
    pub fn step(&mut self, input: f64, lag_s: f64, step_s: f64) -> f64 {
        let ratio = lag_s / step_s;
        if ratio != self.ratio {
            self.ratio = ratio;
            self.share = -(-1.0 / ratio).exp_m1();
        }
        self.value += self.share * (input - self.value);
        // A decay to zero would end in subnormal numbers, which are very slow.
        if self.value.abs() < 1e-200 {
            self.value = 0.0;
        }
        self.value
    }
}

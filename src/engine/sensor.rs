//! An instrument: lag, delay, noise, and the control system's judgement of its quality.

use serde::{Deserialize, Serialize};

use crate::control::filter::Lag;
use crate::control::reading::Quality;
use crate::math::delay::Delay;
use crate::math::noise::WhiteNoise;
use crate::twin::Measurement;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Sensor {
    /// After lag and delay, before noise.
    pub clean: f64,
    /// The last value that reached the control system.
    pub last_raw: f64,
    pub noise: WhiteNoise,
    last_truth: f64,
    lag: Lag,
    delay: Delay,
    unchanged_s: f64,
    /// The witness when the value last changed.
    witness_then: Option<f64>,
    frozen: bool,
}

impl Sensor {
    pub fn new(item: &Measurement, value: f64, step_s: f64, seed: u64) -> Self {
        Self {
            clean: value,
            last_raw: value,
            noise: WhiteNoise::new(seed, &format!("sensor {}", item.name)),
            last_truth: value,
            lag: Lag::at(value),
            delay: Delay::new(item.delay_s, step_s, value),
            unchanged_s: 0.0,
            witness_then: None,
            frozen: false,
        }
    }

    pub fn sample(&mut self, item: &Measurement, truth: f64, step_s: f64, noise: bool) -> f64 {
        let mean_over_scan = (truth + self.last_truth) / 2.0;
        self.last_truth = truth;
        let lagged = if item.lag_s > 0.0 {
            self.lag.step(mean_over_scan, item.lag_s, step_s)
        } else {
            truth
        };
        self.clean = if item.delay_s > 0.0 {
            self.delay.step(lagged, item.delay_s)
        } else {
            lagged
        };
        if !(noise && is_noisy(item)) {
            return self.clean;
        }
        let noisy = self.clean
            + (item.noise + item.noise_percent / 100.0 * self.clean.abs()) * self.noise.draw();
        if item.range[0] == 0.0 && self.clean >= 0.0 {
            noisy.max(0.0)
        } else {
            noisy
        }
    }

    /// Takes what arrives from the instrument, `None` if nothing does, and says how good it is.
    pub fn judge(
        &mut self,
        item: &Measurement,
        value: Option<f64>,
        witness: Option<f64>,
        step_s: f64,
        noise: bool,
    ) -> Quality {
        let Some(value) = value else {
            return Quality::Bad;
        };
        // A reading rests at the bottom of its scale for good reasons.
        if value != self.last_raw || value == item.range[0] {
            (
                self.last_raw,
                self.unchanged_s,
                self.witness_then,
                self.frozen,
            ) = (value, 0.0, witness, false);
        } else if let Some(check) = &item.frozen {
            self.unchanged_s += step_s;
            let witness_moved = witness.is_some_and(|now| {
                (now - *self.witness_then.get_or_insert(now)).abs() > check.witness_moves
            });
            self.frozen |=
                self.unchanged_s >= check.after_s && (witness_moved || noise && is_noisy(item));
        }
        if self.frozen {
            Quality::Uncertain
        } else {
            Quality::Good
        }
    }

    pub fn shift(&mut self, change: f64) {
        self.clean += change;
        self.last_truth += change;
        self.lag.value += change;
        self.delay.shift(change);
    }
}

fn is_noisy(item: &Measurement) -> bool {
    item.noise > 0.0 || item.noise_percent > 0.0
}

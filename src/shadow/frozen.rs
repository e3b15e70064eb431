//! Notices a reading that has stopped moving.

use serde::{Deserialize, Serialize};

use super::wiring::Datum;
use crate::twin::Measurement;

const USUAL_WAIT_S: f64 = 60.0;
/// A signal must have been seen to change this often before its stillness means anything.
const LEAST_CHANGES: u32 = 20;
/// How many times longer than its longest recent pause a signal must stand.
const TIMES_THE_USUAL: f64 = 10.0;
const PAUSE_MEMORY: f64 = 0.99;
/// A signal whose last steps were this small has come to rest, as a filtered or computed one does.
const RESTING_STEP_SPANS: f64 = 1e-5;
const STEP_MEMORY: f64 = 0.7;

/// Judges a signal by its own habits, so a deadband or coarse steps raise no alarm.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Stillness {
    value: Option<f64>,
    since_s: f64,
    repeats: f64,
    longest_pause: f64,
    /// The largest of the last few changes.
    recent_step: f64,
    changes: u32,
    frozen: bool,
}

impl Stillness {
    pub fn observe(&mut self, item: &Measurement, datum: Datum, time_s: f64) {
        let Some(value) = datum.usable().filter(|_| datum.fresh) else {
            return;
        };
        // A reading rests at an end of its scale for good reasons.
        if self.value != Some(value) || value <= item.range[0] || value >= item.range[1] {
            if !self.frozen {
                self.longest_pause = (self.longest_pause * PAUSE_MEMORY).max(self.repeats + 1.0);
            }
            let step = self.value.map_or(0.0, |last| (value - last).abs());
            self.recent_step = (self.recent_step * STEP_MEMORY).max(step);
            self.changes = self.changes.saturating_add(1);
            (self.value, self.since_s, self.repeats, self.frozen) =
                (Some(value), time_s, 0.0, false);
            return;
        }
        self.repeats += 1.0;
        let wait_s = item
            .frozen
            .as_ref()
            .map_or(USUAL_WAIT_S, |check| check.after_s);
        self.frozen = self.changes >= LEAST_CHANGES
            && self.recent_step > RESTING_STEP_SPANS * (item.range[1] - item.range[0])
            && self.repeats >= TIMES_THE_USUAL * self.longest_pause
            && self.still_s(time_s) >= wait_s;
    }

    pub fn is_frozen(&self) -> bool {
        self.frozen
    }

    pub fn still_s(&self, time_s: f64) -> f64 {
        time_s - self.since_s
    }

    /// Takes the present stillness for normal.
    pub fn accept(&mut self) {
        (self.frozen, self.changes) = (false, 0);
    }
}

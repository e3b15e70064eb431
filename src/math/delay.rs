//! A transport delay.

use serde::{Deserialize, Serialize};

/// Remembers a sampled signal, for a delay that may vary and need not be a whole number of steps.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Delay {
    samples: Vec<f64>,
    newest: usize,
    step_s: f64,
}

impl Delay {
    /// A line that has held `value` for ever.
    pub fn new(longest_s: f64, step_s: f64, value: f64) -> Self {
        let length = (longest_s / step_s).ceil() as usize + 2;
        Self {
            samples: vec![value; length],
            newest: 0,
            step_s,
        }
    }

    /// Takes this step's sample and gives the signal as it was `delay_s` before it.
    pub fn step(&mut self, value: f64, delay_s: f64) -> f64 {
        self.newest = if self.newest == 0 {
            self.samples.len()
        } else {
            self.newest
        } - 1;
        self.samples[self.newest] = value;
        self.read(delay_s)
    }

    /// The signal `delay_s` before the newest sample, interpolated; the oldest one past the end.
    pub fn read(&self, delay_s: f64) -> f64 {
        let steps = (delay_s / self.step_s).clamp(0.0, (self.samples.len() - 2) as f64);
        let whole = steps as usize;
        let (newer, older) = (self.sample(whole), self.sample(whole + 1));
        newer + (steps - whole as f64) * (older - newer)
    }

    /// Moves all that is in the line, as when an estimator corrects the signal.
    pub fn shift(&mut self, change: f64) {
        self.samples.iter_mut().for_each(|sample| *sample += change);
    }

    fn sample(&self, age: usize) -> f64 {
        let index = self.newest + age;
        self.samples[index.checked_sub(self.samples.len()).unwrap_or(index)]
    }
}

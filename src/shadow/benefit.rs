//! Adds up, over a run, what a scheme is predicted to gain and how wrong such predictions are.

use serde::{Deserialize, Serialize};

use crate::engine::outlook::Outlook;
use crate::twin::Twin;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Rms {
    count: f64,
    sum_of_squares: f64,
}

impl Rms {
    pub fn add(&mut self, value: f64) {
        self.count += 1.0;
        self.sum_of_squares += value * value;
    }

    pub fn value(&self) -> Option<f64> {
        (self.count > 0.0).then(|| (self.sum_of_squares / self.count).sqrt())
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct LoopBenefit {
    /// Predicted deviation from setpoint.
    pub as_now: Rms,
    pub advised: Rms,
    /// The prediction "as now" less what the plant then did.
    pub twin_error: Rms,
}

/// All look-aheads of one scheme.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Benefit {
    pub look_aheads: u32,
    pub loops: Vec<LoopBenefit>,
    /// The sums of each of the twin's totals, as now and as advised.
    pub totals: Vec<[f64; 2]>,
    /// Whether the plant has lived through a whole look-ahead. Its first minutes are too easy.
    pub is_checked: bool,
    /// The last look-ahead "as now", which the plant is checked against.
    open: Outlook,
}

impl Benefit {
    pub fn new(twin: &Twin) -> Self {
        Self {
            look_aheads: 0,
            loops: vec![LoopBenefit::default(); twin.loops.len()],
            totals: vec![[0.0; 2]; twin.totals.len()],
            is_checked: false,
            open: Outlook::default(),
        }
    }

    /// A loop that the plant does not control has no setpoint to be judged by.
    pub fn add(
        &mut self,
        as_now: Outlook,
        advised: &Outlook,
        is_controlled: impl Fn(usize) -> bool,
    ) {
        self.look_aheads += 1;
        for (index, sums) in self
            .loops
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| is_controlled(*index))
        {
            sums.as_now.add(as_now.loops[index].rms_deviation);
            sums.advised.add(advised.loops[index].rms_deviation);
        }
        for (index, sums) in self.totals.iter_mut().enumerate() {
            *sums = [
                sums[0] + as_now.totals[index],
                sums[1] + advised.totals[index],
            ];
        }
        self.open = as_now;
    }

    /// `plant` gives a loop's reading, if it is new and good.
    pub fn check(&mut self, time_s: f64, plant: impl Fn(usize) -> Option<f64>) {
        let point = self.open.times_s.partition_point(|&due_s| due_s < time_s);
        self.is_checked |= self
            .open
            .times_s
            .last()
            .is_some_and(|&end_s| time_s >= end_s);
        if point == self.open.times_s.len() {
            return;
        }
        for (index, (sums, predicted)) in self.loops.iter_mut().zip(&self.open.loops).enumerate() {
            if let Some((predicted, plant)) = predicted.pv[point].zip(plant(index)) {
                sums.twin_error.add(predicted - plant);
            }
        }
    }
}

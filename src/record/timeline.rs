//! Which recorded scans lead to the present, in a run that has gone back in time.
//!
//! Going back erases nothing. It starts a new *take*, and the timeline says up to which plant
//! time each earlier take still counts.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Timeline {
    /// Earlier takes, each with the last plant time for which it counts.
    pub earlier: Vec<(u32, f64)>,
    pub take: u32,
}

/// The scans of one take with plant times in `after_s < time <= until_s`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    pub take: u32,
    pub after_s: f64,
    pub until_s: f64,
}

impl Stretch {
    pub fn holds(&self, take: u32, time_s: f64) -> bool {
        take == self.take && self.after_s < time_s && time_s <= self.until_s
    }
}

impl Timeline {
    /// This timeline up to `time_s`, continued by a new take.
    pub fn branch(&self, time_s: f64, take: u32) -> Self {
        let earlier = self
            .stretches(time_s)
            .map(|stretch| (stretch.take, stretch.until_s));
        Self {
            earlier: earlier.collect(),
            take,
        }
    }

    /// Oldest first, ending at `now_s`.
    pub fn stretches(&self, now_s: f64) -> impl Iterator<Item = Stretch> {
        let mut reached_s = f64::MIN;
        let takes = self.earlier.iter().copied().chain([(self.take, now_s)]);
        takes.filter_map(move |(take, until_s)| {
            let (after_s, until_s) = (reached_s, until_s.min(now_s));
            reached_s = reached_s.max(until_s);
            (until_s > after_s).then_some(Stretch {
                take,
                after_s,
                until_s,
            })
        })
    }

    /// Whether something that happened in `take` at `time_s` still stands.
    pub fn holds(&self, take: u32, time_s: f64) -> bool {
        let counts = |(earlier, until_s): &(u32, f64)| *earlier == take && time_s <= *until_s;
        take == self.take || self.earlier.iter().any(counts)
    }
}

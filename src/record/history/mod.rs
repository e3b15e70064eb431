//! `history.sqlite`: every signal at every scan, and pictures of the console for replay.

mod chart;
mod recorder;
mod stored;

pub use recorder::Recorder;
pub use stored::Stored;

use crate::control::reading::{Quality, Reading};

/// Kept in SQLite's `user_version`.
pub const HISTORY_FORMAT: u32 = 1;
/// Trends over long windows read one envelope for each slot of this much plant time.
const SLOT_S: f64 = 10.0;

/// All signals at one scan.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub tick: u64,
    pub take: u32,
    pub time_s: f64,
    /// Milliseconds since 1970, UTC.
    pub wall_ms: i64,
    /// One for each column; NaN unless the quality is good.
    pub values: Box<[f64]>,
    /// One letter for each column, or nothing if all are good.
    qualities: Option<Box<str>>,
}

impl Row {
    pub fn new(tick: u64, take: u32, time_s: f64, wall_ms: i64, readings: &[Reading]) -> Self {
        let values: Box<[f64]> = readings
            .iter()
            .map(|reading| reading.usable().unwrap_or(f64::NAN))
            .collect();
        let letter = |reading: &Reading| match reading.quality {
            Quality::Good if reading.value.is_finite() => 'g',
            Quality::Uncertain => 'u',
            Quality::Good | Quality::Bad => 'b',
            Quality::Stale => 's',
        };
        let all_good = !values.iter().any(|value| value.is_nan());
        let qualities = (!all_good).then(|| readings.iter().map(letter).collect());
        Self {
            tick,
            take,
            time_s,
            wall_ms,
            values,
            qualities,
        }
    }

    pub fn quality(&self, column: usize) -> Quality {
        match self
            .qualities
            .as_ref()
            .map(|letters| letters.as_bytes().get(column))
        {
            None | Some(Some(b'g')) => Quality::Good,
            Some(Some(b'u')) => Quality::Uncertain,
            Some(Some(b's')) => Quality::Stale,
            Some(_) => Quality::Bad,
        }
    }
}

/// The lowest and highest good value of each column over consecutive scans within one slot.
#[derive(Debug, Clone)]
struct Envelope {
    first_tick: u64,
    take: u32,
    last_s: f64,
    /// NaN where there was no good value.
    ranges: Box<[[f32; 2]]>,
}

impl Envelope {
    fn of(row: &Row) -> Self {
        let ranges = row.values.iter().map(|value| [*value as f32; 2]).collect();
        Self {
            first_tick: row.tick,
            take: row.take,
            last_s: row.time_s,
            ranges,
        }
    }

    fn fits(&self, row: &Row) -> bool {
        row.take == self.take && slot_start_s(row.time_s) == slot_start_s(self.last_s)
    }

    fn widen(&mut self, row: &Row) {
        self.last_s = row.time_s;
        for ([low, high], value) in self.ranges.iter_mut().zip(&row.values) {
            (*low, *high) = (low.min(*value as f32), high.max(*value as f32));
        }
    }
}

fn slot_start_s(time_s: f64) -> f64 {
    (time_s / SLOT_S).floor() * SLOT_S
}

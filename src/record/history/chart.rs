//! Sorts rows and envelopes into the buckets of a trend.

use anyhow::{Result, bail, ensure};

use super::{Envelope, Row, SLOT_S, slot_start_s};
use crate::record::{
    Bucket, Column, MOST_BUCKETS, MOST_PENS, Stretch, Timeline, Trend, TrendQuery,
};
use crate::words::unknown;

/// Keeps a time that is a whole number of buckets from rounding into the bucket before.
const ROUNDING: f64 = 1e-6;

/// Anything that can pour its part of a stretch into a chart. Pouring twice does no harm.
pub(super) trait Source {
    fn pour_rows(&self, stretch: Stretch, chart: &mut Chart) -> Result<()>;
    fn pour_envelopes(&self, stretch: Stretch, chart: &mut Chart) -> Result<()>;
}

pub(super) struct Chart {
    /// The column that each pen draws.
    pub columns: Vec<usize>,
    scan_s: f64,
    trend: Trend,
}

impl Chart {
    pub fn new(query: TrendQuery, known: &[Column], scan_s: f64) -> Result<Self> {
        ensure!(
            query.buckets <= MOST_BUCKETS,
            "a trend has at most {MOST_BUCKETS} buckets"
        );
        ensure!(
            query.columns.len() <= MOST_PENS,
            "a trend has at most {MOST_PENS} pens"
        );
        ensure!(
            query.from_s.abs() < 1e12 && (1e-3..1e9).contains(&query.bucket_s),
            "a trend's buckets are 0.001 s to 1e9 s wide, and start within 1e12 s of zero"
        );
        let mut columns = Vec::new();
        for name in &query.columns {
            match known
                .iter()
                .position(|column| column.name.eq_ignore_ascii_case(name))
            {
                Some(place) => columns.push(place),
                None => bail!(unknown(
                    "column",
                    name,
                    known.iter().map(|column| &column.name)
                )),
            }
        }
        let pens = vec![vec![None; query.buckets]; columns.len()];
        Ok(Self {
            columns,
            scan_s,
            trend: Trend { query, pens },
        })
    }

    pub fn draw(mut self, source: &impl Source, timeline: &Timeline, now_s: f64) -> Result<Trend> {
        let TrendQuery {
            from_s,
            bucket_s,
            buckets,
            ..
        } = self.trend.query;
        let to_s = from_s + bucket_s * buckets as f64;
        let zoomed_out = bucket_s >= SLOT_S && self.scan_s < SLOT_S;
        for whole in timeline.stretches(now_s) {
            let mut stretch = Stretch {
                after_s: whole.after_s.max(from_s - self.scan_s),
                until_s: whole.until_s.min(to_s),
                ..whole
            };
            if stretch.until_s <= stretch.after_s {
                continue;
            }
            if zoomed_out {
                source.pour_envelopes(stretch, &mut self)?;
                // The last envelope may be unfinished, or reach into a future that was undone.
                stretch.after_s = stretch.after_s.max(stretch.until_s - SLOT_S);
            }
            source.pour_rows(stretch, &mut self)?;
        }
        Ok(self.trend)
    }

    pub fn add_row(&mut self, row: &Row) {
        for pen in 0..self.columns.len() {
            let value = row
                .values
                .get(self.columns[pen])
                .copied()
                .unwrap_or(f64::NAN);
            self.add_value(pen, row.time_s, value);
        }
    }

    pub fn add_value(&mut self, pen: usize, time_s: f64, value: f64) {
        let first = self.bucket_at(time_s);
        let held_until = self
            .bucket_at(time_s + self.scan_s)
            .max(first.saturating_add(1));
        for bucket in first.max(0)..held_until.min(self.trend.query.buckets as i64) {
            self.widen(pen, bucket, [value as f32; 2]);
        }
    }

    pub fn add_envelope(&mut self, envelope: &Envelope) {
        let bucket = self.bucket_at(slot_start_s(envelope.last_s));
        for pen in 0..self.columns.len() {
            if let Some(range) = envelope.ranges.get(self.columns[pen]) {
                self.widen(pen, bucket, *range);
            }
        }
    }

    fn bucket_at(&self, time_s: f64) -> i64 {
        let query = &self.trend.query;
        ((time_s - query.from_s) / query.bucket_s + ROUNDING).floor() as i64
    }

    fn widen(&mut self, pen: usize, bucket: i64, [min, max]: [f32; 2]) {
        let place = usize::try_from(bucket)
            .ok()
            .and_then(|at| self.trend.pens[pen].get_mut(at));
        if let Some(place) = place.filter(|_| min.is_finite() && max.is_finite()) {
            let held = place.get_or_insert(Bucket { min, max });
            *held = Bucket {
                min: held.min.min(min),
                max: held.max.max(max),
            };
        }
    }
}

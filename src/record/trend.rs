//! History as a trend draws it: the lowest and highest value in each slice of a window.

use serde::{Deserialize, Serialize};

pub const MOST_BUCKETS: usize = 2000;
pub const MOST_PENS: usize = 32;

/// Slices of `bucket_s` seconds of plant time, the first of which starts at `from_s`.
///
/// Keep `from_s` a multiple of `bucket_s`, so that the picture does not shimmer as it scrolls.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TrendQuery {
    /// Column names, such as `steam.pv`.
    pub columns: Vec<String>,
    pub from_s: f64,
    pub bucket_s: f64,
    pub buckets: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Bucket {
    pub min: f32,
    pub max: f32,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trend {
    pub query: TrendQuery,
    /// For each column asked for, one item a slice: `None` where no good value was recorded.
    /// A slice shorter than a scan repeats that scan's value, so `None` is always a true gap.
    pub pens: Vec<Vec<Option<Bucket>>>,
}

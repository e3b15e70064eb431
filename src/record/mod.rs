//! What a run leaves on disk: its journal, history, checkpoints and readable log.

pub mod checkpoint;
mod entry;
pub mod folder;
pub mod history;
pub mod journal;
mod readable;
mod timeline;
mod trend;
pub mod verify;

pub use entry::{
    Column, Detail, Entry, Header, JOURNAL_FORMAT, Kind, Outcome, Role, RunMode, Setup,
};
pub use folder::RunFolder;
pub use readable::ReadableLog;
pub use timeline::{Stretch, Timeline};
pub use trend::{Bucket, MOST_BUCKETS, MOST_PENS, Trend, TrendQuery};

use std::fmt::Write;

use sha2::{Digest, Sha256};

/// SHA-256, in lower-case hexadecimal.
fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .fold(String::with_capacity(64), |mut text, byte| {
            let _ = write!(text, "{byte:02x}");
            text
        })
}

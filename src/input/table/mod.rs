//! The one table reader: historian exports and spreadsheets, as people really have them.
//!
//! [`read`] gives a [`Table`] in memory. [`open`] gives the same rows one at a time, for files of
//! any length. Both say how the file was read; commands print those notes to standard error.

mod columns;
mod conventions;
mod layout;
mod load;
mod number;
mod options;
mod order;
mod resample;
mod roles;
mod rows;
mod source;
mod spool;
mod stamp;
mod tally;
mod time_columns;
mod values;
mod vocabulary;
mod workbook;

use std::path::Path;

use anyhow::{Context, Result};

pub use columns::{Column, Table, split_unit};
pub use options::{DateOrder, Decimal, Options, Separator, TimeUnit};
pub use resample::{Fill, Grid, usual_step};
pub use rows::{Heading, Rows};
pub use spool::Cell;

/// Most rows in a file.
pub const MAX_ROWS: usize = 50_000_000;
/// Most columns in a file, and most tags in a long-form file.
pub const MAX_COLUMNS: usize = 20_000;
/// Longest row of a text file.
pub const MAX_ROW_BYTES: usize = 1 << 20;
/// Largest workbook, which is compressed and so holds far more than its size suggests.
pub const MAX_WORKBOOK_BYTES: u64 = 256 << 20;
/// Most values that a [`Table`] holds in memory.
pub const MAX_TABLE_CELLS: usize = 200_000_000;

const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// What a table's times mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// Seconds since 1970 in UTC.
    Dated,
    /// Seconds from an origin that the file does not give.
    Elapsed,
    /// The file has no times: the row's index times [`Options::period_s`], or times 1 s.
    Counted,
}

impl Clock {
    /// A time as `stoker import` prints it: RFC 3339 in UTC, or plain seconds.
    pub fn format(self, time_s: f64) -> String {
        // A double holds a present-day Unix time to a quarter of a microsecond.
        self.format_nanos(((time_s * 1e6).round() as i64).saturating_mul(1000))
    }

    /// As [`Clock::format`], from nanoseconds.
    pub fn format_nanos(self, nanos: i64) -> String {
        match (self, jiff::Timestamp::from_nanosecond(nanos.into())) {
            (Self::Dated, Ok(timestamp)) => timestamp.to_string(),
            _ => seconds(nanos).to_string(),
        }
    }
}

/// Reads a whole file into memory. The path `-` means standard input.
pub fn read(path: &Path, options: &Options) -> Result<Table> {
    Table::collect(open(path, options)?).with_context(|| path.display().to_string())
}

/// Reads and checks a whole file, keeping only an index of its rows in memory.
pub fn open(path: &Path, options: &Options) -> Result<Rows> {
    let attempt = || {
        let mut notes = Vec::new();
        let source = source::Source::open(path, options, &mut notes)?;
        let layout = layout::Layout::find(&source, options, &mut notes)?;
        let roles = roles::Roles::assign(&layout, options, &mut notes)?;
        let conventions = conventions::settle(&source, &layout, &roles, options, &mut notes)?;
        load::load(&source, &layout, &roles, conventions, options, notes)
    };
    attempt().with_context(|| path.display().to_string())
}

/// A time of [`Rows`] as a time of a [`Table`].
pub fn seconds(nanos: i64) -> f64 {
    if nanos.unsigned_abs() < 1 << 53 {
        nanos as f64 / 1e9
    } else {
        (nanos / NANOS_PER_SECOND) as f64 + (nanos % NANOS_PER_SECOND) as f64 / 1e9
    }
}

/// `1 row`, `2 rows`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Text from a file, made safe and short for a message.
fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    let shown: String = text.chars().take(MAX_CHARS).collect();
    let more = if shown.len() < text.len() { "…" } else { "" };
    format!("\"{}{more}\"", shown.replace(char::is_control, " "))
}

/// Names for a message, cut short when there are very many.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MAX_NAMES: usize = 100;
    let names: Vec<_> = names.into_iter().collect();
    let shown: Vec<_> = names.iter().take(MAX_NAMES).map(|n| quoted(n)).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

//! The options shared by every subcommand that reads a table.

use std::io::{self, Write};
use std::path::Path;

use clap::Args;

use crate::input::table::{self, DateOrder, Decimal, Options, Separator, Table, TimeUnit};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Reading the file (detected unless given)")]
pub struct TableArgs {
    /// Zone of times that carry no offset, such as Europe/Berlin or +01:00 [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    timezone: Option<String>,
    /// Order of day, month and year in dates such as 01/02/2024
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// What stands between the columns
    #[arg(long)]
    separator: Option<Separator>,
    /// Text encoding, such as windows-1250 or gbk
    #[arg(long)]
    encoding: Option<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The line that names the columns, from 1; 0 for none
    #[arg(long, value_name = "LINE")]
    header_line: Option<u64>,
    /// The column that holds the time; `none` counts the rows
    #[arg(long, value_name = "COL")]
    time_column: Option<String>,
    /// What the numbers in the time column count
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// Long form: the column that names the tag; `none` reads the file as wide
    #[arg(long, value_name = "COL")]
    tag_column: Option<String>,
    /// Long form: the column that holds the value
    #[arg(long, value_name = "COL")]
    value_column: Option<String>,
    /// A further cell content that means "no value", such as -9999; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Keep values that a validity column marks as bad
    #[arg(long)]
    keep_invalid: bool,
}

impl TableArgs {
    /// `period_s` is the time between the rows of a file that has no times.
    pub fn options(self, period_s: Option<f64>) -> Options {
        Options {
            timezone: self.timezone,
            date_order: self.date_order,
            decimal: self.decimal,
            separator: self.separator,
            encoding: self.encoding,
            sheet: self.sheet,
            header_line: self.header_line,
            time_column: self.time_column,
            time_unit: self.time_unit,
            period_s,
            tag_column: self.tag_column,
            value_column: self.value_column,
            missing: self.missing,
            keep_invalid: self.keep_invalid,
        }
    }

    /// Reads a table and tells the user how it was read.
    pub fn read(self, path: &Path, period_s: Option<f64>) -> anyhow::Result<Table> {
        let table = table::read(path, &self.options(period_s))?;
        tell(path, &table.notes);
        Ok(table)
    }
}

/// Prints the reader's notes on standard error.
pub fn tell(path: &Path, notes: &[String]) {
    // The result is still worth printing when nobody listens to the messages.
    let _ = writeln!(
        io::stderr(),
        "read {}:\n  {}",
        path.display(),
        notes.join("\n  ")
    );
}

/// Parses `--period`: `10`, `0.5s`, `200ms`, `5m` or `1h30m`, in seconds.
pub fn period(text: &str) -> Result<f64, String> {
    const RANGE_S: std::ops::RangeInclusive<f64> = 1e-6..=366.0 * 86_400.0;
    let spelled = || {
        text.parse::<jiff::SignedDuration>()
            .ok()
            .map(|span| span.as_secs_f64())
    };
    let seconds = text.parse().ok().or_else(spelled);
    seconds
        .filter(|seconds| RANGE_S.contains(seconds))
        .ok_or_else(|| {
            "give a time above zero and up to a year, such as 10s, 0.5s or 5m".to_owned()
        })
}

//! `stoker import`: any historian export, as plain CSV.

use std::fmt::Write as _;
use std::io;
use std::path::PathBuf;

use anyhow::Result;

use super::table_args::{self, TableArgs};
use crate::input::table::{self, Cell};

const EXAMPLES: &str = "\
Examples:
  stoker import export.csv > clean.csv
  stoker import trend.xlsx --timezone Europe/Berlin
  stoker import archive.txt --date-order dmy --missing -9999

Prints UTF-8 CSV, oldest row first: the time, then one column a tag, with bad values left empty.
How the file was read goes to standard error.";

/// Read a historian export or spreadsheet and print it as plain CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A text table or .xlsx workbook; - reads standard input
    file: PathBuf,
    /// Time between the rows of a file that has no times [default: 1s]
    #[arg(long, value_name = "TIME", value_parser = table_args::period)]
    period: Option<f64>,
    #[command(flatten)]
    table: TableArgs,
}

pub fn run(args: Args) -> Result<()> {
    let mut rows = table::open(&args.file, &args.table.options(args.period))?;
    table_args::tell(&args.file, &rows.notes);
    let mut out = csv::WriterBuilder::new()
        .buffer_capacity(64 << 10)
        .from_writer(io::stdout().lock());
    out.write_field("time")?;
    out.write_record(rows.headings.iter().map(|heading| &heading.name))?;
    let (clock, mut text) = (rows.clock, String::new());
    rows.for_each(|nanos, cells| {
        out.write_field(clock.format_nanos(nanos))?;
        for cell in cells {
            text.clear();
            match cell {
                Cell::Number(value) if *value == 0.0 || (1e-7..1e16).contains(&value.abs()) => {
                    write!(text, "{value}")?;
                }
                Cell::Number(value) => write!(text, "{value:e}")?,
                // A file must not be able to send escape sequences to the terminal.
                Cell::Text(word) => text.push_str(&word.replace(char::is_control, " ")),
                Cell::Bad | Cell::Absent => {}
            }
            out.write_field(&text)?;
        }
        Ok(out.write_record(None::<&[u8]>)?)
    })?;
    Ok(out.flush()?)
}

//! `stoker log export`: the journal or the history, as CSV that is safe to open in a spreadsheet.

use std::io::Write;

use anyhow::{Result, ensure};
use jiff::Timestamp;

use super::filter::Filter;
use crate::record::history::Stored;
use crate::words::printable;

const EXAMPLES: &str = "\
Examples:
  stoker log export line1 > actions.csv
  stoker log export line1 --user shift1 --since 2h > shift1.csv
  stoker log export line1 --history --signal TIC-101 > inlet.csv

Text that a spreadsheet would take for a formula gets a ' in front.";

const HEADINGS: [&str; 14] = [
    "seq", "wall", "time_s", "take", "kind", "who", "origin", "outcome", "text", "signal", "old",
    "new", "reason", "hidden",
];

/// Print the journal, or the recorded signals, as CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    /// Print the signals at every scan instead; a value that was not good is left empty
    #[arg(long, conflicts_with = "user")]
    history: bool,
}

pub fn run(args: &Args, out: impl Write) -> Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    if args.history {
        history(&args.filter, &mut csv)?
    } else {
        journal(&args.filter, &mut csv)?
    }
    Ok(csv.flush()?)
}

fn journal(filter: &Filter, csv: &mut csv::Writer<impl Write>) -> Result<()> {
    filter.subjects()?;
    csv.write_record(HEADINGS)?;
    filter.for_each(|entry| {
        let (detail, optional) = (&entry.detail, |text: &Option<String>| {
            inert(text.as_deref().unwrap_or_default())
        });
        Ok(csv.write_record([
            entry.seq.to_string(),
            format!("{:.3}", entry.wall),
            entry.time_s.to_string(),
            entry.take.to_string(),
            entry.kind.name().to_owned(),
            inert(&entry.who),
            optional(&entry.origin),
            entry
                .outcome
                .map_or("", |outcome| outcome.name())
                .to_owned(),
            inert(&detail.text),
            optional(&detail.signal),
            optional(&detail.old),
            optional(&detail.new),
            optional(&detail.reason),
            detail.hidden.to_string(),
        ])?)
    })
}

fn history(filter: &Filter, csv: &mut csv::Writer<impl Write>) -> Result<()> {
    let history = Stored::open(&filter.run)?;
    let subject = filter
        .subjects()?
        .and_then(|names| names.into_iter().next());
    let is_wanted = |column: &usize| {
        let name = history.columns[*column].name.as_str();
        let signal = name.rsplit_once('.').map_or(name, |(signal, _)| signal);
        subject
            .as_ref()
            .is_none_or(|subject| subject == name || subject == signal)
    };
    let columns: Vec<usize> = (0..history.columns.len()).filter(is_wanted).collect();
    ensure!(
        !columns.is_empty(),
        "only measurements, actuators and disturbances have a history"
    );
    let names = columns
        .iter()
        .map(|column| inert(&history.columns[*column].name));
    csv.write_record(
        ["time_s".to_owned(), "wall".to_owned()]
            .into_iter()
            .chain(names),
    )?;
    history.for_each_row(|row| {
        if filter.covers(row.time_s, row.wall_ms) {
            let stamps = [
                row.time_s.to_string(),
                format!("{:.3}", Timestamp::from_millisecond(row.wall_ms)?),
            ];
            let values = columns.iter().map(|column| row.values[*column]);
            let cells = values.map(|value| {
                if value.is_nan() {
                    String::new()
                } else {
                    value.to_string()
                }
            });
            csv.write_record(stamps.into_iter().chain(cells))?;
        }
        Ok(())
    })
}

/// Keeps a spreadsheet from computing text. Some locales split a line at `;`, so a cell may start there too.
fn inert(text: &str) -> String {
    let guarded = |part: &str| {
        let formula = part
            .trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@']);
        let number = part.parse::<f64>().is_ok_and(f64::is_finite);
        format!("{}{part}", if formula && !number { "'" } else { "" })
    };
    printable(text)
        .split(';')
        .map(guarded)
        .collect::<Vec<_>>()
        .join(";")
}

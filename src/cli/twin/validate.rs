//! `stoker twin validate`.

use std::io::{self, Write};

use rayon::prelude::*;

use crate::analysis::figures::wrapped;
use crate::analysis::validate::{self, Figure, Row, Verdict};
use crate::catalog;
use crate::cli::listing::write_listing;
use crate::cli::progress;
use crate::twin::Twin;
use crate::words::{number_text, printable};

const TEXT_WIDTH: usize = 74;

/// Rerun each paper's experiments, and print the paper's figures beside ours
#[derive(clap::Args)]
#[command(after_help = "A figure is marked
  reproduced      it agrees, and nothing was chosen to make it so
  calibrated      it agrees because something was chosen with it in view
  not reproduced  it fails the test beside it

This is a report: the exit status is 0 even where figures are not reproduced.

Examples:
  stoker twin validate
  stoker twin validate biomass --json
  stoker twin validate my-boiler.yaml")]
pub struct Args {
    /// A built-in twin, or a file that extends one [default: every published plant]
    twin: Option<String>,
    /// Print a JSON list, one entry a figure
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let names = match &args.twin {
        Some(name) => vec![name.as_str()],
        None => validate::twins(),
    };
    let twins = names
        .into_iter()
        .map(catalog::twin)
        .collect::<Result<Vec<_>, _>>()?;
    let mut jobs = Vec::new();
    for twin in &twins {
        jobs.extend(
            validate::experiments(twin)?
                .iter()
                .map(|experiment| (twin, experiment)),
        );
    }
    let bar = progress::bar(jobs.len() as u64, "experiments");
    let outcomes = jobs
        .par_iter()
        .map(|(twin, experiment)| experiment.rows(twin))
        .inspect(|_| bar.inc(1));
    let outcomes: anyhow::Result<Vec<Vec<Row>>> = outcomes.collect();
    bar.finish_and_clear();
    let rows = outcomes?.concat();

    let mut out = io::stdout().lock();
    if args.json {
        serde_json::to_writer_pretty(&mut out, &rows)?;
        return Ok(writeln!(out)?);
    }
    for (twin, rows) in twins.iter().zip(rows.chunk_by(|a, b| a.twin == b.twin)) {
        write_twin(&mut out, twin, rows)?;
    }
    Ok(())
}

fn write_twin(out: &mut impl Write, twin: &Twin, rows: &[Row]) -> io::Result<()> {
    writeln!(out, "{}", twin.name)?;
    for line in wrapped(&twin.paper, TEXT_WIDTH) {
        writeln!(out, "{}", printable(&line))?;
    }
    for experiment in rows.chunk_by(|a, b| a.experiment == b.experiment) {
        write_experiment(out, experiment)?;
    }
    let count = |verdict: Verdict| {
        format!(
            "{} {}",
            rows.iter()
                .filter(|row| row.finding.verdict == verdict)
                .count(),
            verdict.name()
        )
    };
    writeln!(
        out,
        "\n{}: {}\n",
        twin.name,
        Verdict::ALL.map(count).join(", ")
    )
}

fn write_experiment(out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
    let mut notes: Vec<&str> = Vec::new();
    let mut table = vec![["", "paper", "ours", "test", ""].map(str::to_owned)];
    for Row { finding, .. } in rows {
        let mut verdict = finding.verdict.name().to_owned();
        if !finding.note.is_empty() {
            let known = notes.iter().position(|note| *note == finding.note);
            verdict += &format!(" [{}]", known.unwrap_or(notes.len()) + 1);
            notes.extend(known.is_none().then_some(finding.note.as_str()));
        }
        let what = match finding.unit {
            "" => finding.figure.clone(),
            unit => format!("{} ({unit})", finding.figure),
        };
        // A published number is shown with the digits that it was published with.
        let paper = match &finding.paper {
            Figure::Number(value)
                if number_text(*value).len() < finding.paper.to_string().len() =>
            {
                number_text(*value)
            }
            other => other.to_string(),
        };
        table.push([
            what,
            paper,
            finding.ours.to_string(),
            finding.test.clone(),
            verdict,
        ]);
    }
    writeln!(out, "\n{}", rows[0].experiment)?;
    write_listing(out, "  ", &table)?;
    for (index, note) in notes.iter().enumerate() {
        for (line, text) in wrapped(note, TEXT_WIDTH).iter().enumerate() {
            let mark = if line == 0 {
                format!("[{}]", index + 1)
            } else {
                String::new()
            };
            writeln!(out, "  {mark:3} {text}")?;
        }
    }
    Ok(())
}

//! `stoker diagnose`: ranks the control loops of a file or a past run, worst first.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::listing::write_listing;
use super::results;
use super::table_args::{self, TableArgs};
use crate::analysis::chart;
use crate::analysis::diagnose::{self, HEADINGS, Health, Kind, Named, Record};
use crate::analysis::figures::wrapped;
use crate::catalog;
use crate::input::table::Table;
use crate::record::RunFolder;
use crate::twin::Twin;
use crate::words::parse_duration_s;

const EXAMPLES: &str = "\
Examples:
  stoker diagnose export.csv
  stoker diagnose export.csv --pv FT-201 --op FV-201 --plot loop.svg
  stoker diagnose op-pv.csv --period 10s --json
  stoker simulate grate-steam --duration 4h | stoker diagnose -

Loops are found from column names such as FIC101.PV, FIC101.SP and FIC101.OP, and in the output of
`stoker simulate` and in past runs from the twin.";

/// Find the bad control loop in a data file or a past run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A table that `stoker import` reads, or a run as `stoker log` names it
    #[arg(value_name = "FILE|RUN")]
    source: PathBuf,
    /// The column of the measurement
    #[arg(long, value_name = "COL")]
    pv: Option<String>,
    /// The column of the controller output
    #[arg(long, value_name = "COL")]
    op: Option<String>,
    /// The column of the setpoint
    #[arg(long, value_name = "COL")]
    sp: Option<String>,
    /// The column of the mode, in words such as AUTO and MAN
    #[arg(long, value_name = "COL")]
    mode: Option<String>,
    /// The twin that pairs loops with actuators and gives their ranges
    #[arg(long)]
    twin: Option<String>,
    /// Time between samples: of the rows if the file has no times, else to resample to
    #[arg(long, value_name = "TIME", value_parser = table_args::period)]
    period: Option<f64>,
    /// Dead time for the Harris index [default: estimated]
    #[arg(long, value_name = "TIME", value_parser = parse_duration_s)]
    dead_time: Option<f64>,
    /// Leave out this much of the start of the record
    #[arg(long, value_name = "TIME", value_parser = parse_duration_s)]
    from: Option<f64>,
    /// Stop this long after the start of the record
    #[arg(long, value_name = "TIME", value_parser = parse_duration_s)]
    to: Option<f64>,
    /// Draw each loop's trends and its PV against OP
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print a list with one entry a loop
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    table: TableArgs,
}

pub fn run(args: &Args) -> Result<()> {
    results::check(
        &Vec::from_iter(&args.plot),
        std::slice::from_ref(&args.source),
    )?;
    let records = load(args)?;
    let loops = diagnose::diagnose(&records);
    let ranked: Vec<_> = loops
        .iter()
        .map(|health| (health, &records[health.index]))
        .collect();
    if let Some(path) = &args.plot {
        let charts: Vec<_> = ranked
            .iter()
            .flat_map(|(health, record)| health.charts(record))
            .collect();
        results::write(path, &chart::svg(&charts, 3)?)?;
    }
    let mut out = io::stdout().lock();
    if args.json {
        serde_json::to_writer_pretty(&mut out, &loops)?;
        return Ok(writeln!(out)?);
    }
    let rows = [HEADINGS.map(str::to_owned)]
        .into_iter()
        .chain(loops.iter().map(Health::row));
    write_listing(&mut out, "", &rows.collect::<Vec<_>>())?;
    for (health, record) in ranked {
        write_details(&mut out, health, record)?;
    }
    Ok(())
}

/// The data, and the twin that describes its signals if there is one.
fn open(args: &Args) -> Result<(Option<Twin>, Table)> {
    let given = args.twin.as_deref().map(described_twin).transpose()?;
    let source = &args.source;
    let is_table = source == Path::new("-")
        || (source.exists() && !source.is_dir())
        || (!source.exists() && source.extension().is_some());
    if is_table && !source.ends_with("journal.jsonl") {
        let table = args.table.clone().read(source, args.period)?;
        let built_in = catalog::names()
            .into_iter()
            .filter_map(|name| described_twin(name).ok());
        return Ok((
            given.or_else(|| diagnose::likeliest_twin(&table, built_in)),
            table,
        ));
    }
    let folder = RunFolder::find(&source.to_string_lossy())
        .with_context(|| format!("{} is neither a file nor a run", source.display()))?;
    let (twin, table) = diagnose::stored_run(&folder)?;
    table_args::tell(
        &folder.path,
        &[format!("{} scans of history", table.times.len())],
    );
    Ok((given.or(Some(twin)), table))
}

fn load(args: &Args) -> Result<Vec<Record>> {
    let (twin, table) = open(args)?;
    let named = Named {
        pv: args.pv.clone(),
        op: args.op.clone(),
        sp: args.sp.clone(),
        mode: args.mode.clone(),
    };
    let mut notes: Vec<_> = twin
        .iter()
        .map(|twin| format!("loops, units and ranges from the twin {}", twin.name))
        .collect();
    let found = diagnose::records(&table, twin.as_ref(), &named, args.period, &mut notes);
    let mut records = found.with_context(|| args.source.display().to_string())?;
    let _ = writeln!(io::stderr(), "  {}", notes.join("\n  "));
    let (from_s, to_s) = (args.from.unwrap_or(0.0), args.to.unwrap_or(f64::INFINITY));
    ensure!(from_s < to_s, "--from must come before --to");
    for record in &mut records {
        record.dead_time_s = args.dead_time;
        record.keep(from_s, to_s);
    }
    Ok(records)
}

/// A twin's signals, without the cost of starting its model.
fn described_twin(name_or_path: &str) -> Result<Twin> {
    Ok(Twin::from_document(catalog::document(
        name_or_path,
        Path::new(""),
    )?)?)
}

fn write_details(out: &mut impl Write, health: &Health, record: &Record) -> io::Result<()> {
    let actuator = health
        .actuator
        .as_ref()
        .map_or(String::new(), |name| format!(" (output {name})"));
    writeln!(out, "\n{}{actuator}: {}", health.name, health.headline())?;
    for (_, paragraph) in health.paragraphs(record) {
        writeln!(out, "  {}", wrapped(&paragraph, 74).join("\n    "))?;
    }
    if health.findings.iter().any(|finding| {
        matches!(finding.kind, Kind::Stiction | Kind::Oscillation) && finding.severity >= 50
    }) {
        writeln!(
            out,
            "\n  {}",
            health.phase_chart(record).text(56, 14).join("\n  ")
        )?;
    }
    Ok(())
}

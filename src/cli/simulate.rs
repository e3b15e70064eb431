//! `stoker simulate`: a run with no screen and no clock, printed as CSV.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::Failed;
use super::run_args::RunArgs;
use crate::engine::script::{self, Line};
use crate::engine::{Command, Engine, Event, EventKind, Run};
use crate::input::text;
use crate::twin::Column;
use crate::words::{clock, parse_duration_s};

const DEFAULT_DURATION_S: f64 = 3600.0;

/// Run a twin as fast as it goes and print CSV
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stoker simulate fluidized-bed --scheme decoupling --duration 2h --every 10s
  stoker simulate district-heating --scheme self-optimizing --scenario sweep --no-noise
  echo '10m scheme decoupling' | stoker simulate fluidized-bed --script -")]
pub struct Args {
    #[command(flatten)]
    run: RunArgs,
    /// A file of TIME COMMAND lines, or - for standard input
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Plant time to run [default: the scenario's length, or 1h]
    #[arg(long, value_name = "TIME", value_parser = parse_duration_s)]
    duration: Option<f64>,
    /// Print a row this often [default: every scan]
    #[arg(long, value_name = "TIME", value_parser = parse_interval_s)]
    every: Option<f64>,
    /// Turn off sensor noise and random disturbances
    #[arg(long)]
    no_noise: bool,
    /// Also tell of every command, alarm and change of region, on standard error
    #[arg(long)]
    events: bool,
}

fn parse_interval_s(text: &str) -> Result<f64, String> {
    parse_duration_s(text).and_then(|seconds| {
        if seconds > 0.0 {
            Ok(seconds)
        } else {
            Err("give a time above zero".to_owned())
        }
    })
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (twin, mut setup) = args.run.load()?;
    setup.noise = !args.no_noise;
    let lines = args
        .script
        .as_deref()
        .map(read_script)
        .transpose()?
        .unwrap_or_default();
    if args.script.is_some() && lines.is_empty() {
        note(format_args!("the script holds no command"));
    }
    let mut run = setup.start(&twin, lines)?;
    let scenario = setup
        .scenario
        .as_deref()
        .and_then(|name| twin.find_scenario(name).ok());
    let duration_s = args
        .duration
        .or(scenario.map(|index| twin.scenarios[index].duration_s))
        .unwrap_or(DEFAULT_DURATION_S);
    let last_scan = (duration_s / twin.scan_s + 1e-6) as u64;
    let every_s = args.every.unwrap_or(twin.scan_s);

    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let columns = twin.columns();
    let names: Vec<&str> = columns.iter().map(|column| column.name.as_str()).collect();
    writeln!(out, "time_s,scheme,region,{}", names.join(","))?;
    let (mut events, mut refused) = (Vec::new(), 0);
    loop {
        let goes_on = apply_due(&mut run, args.events, &mut refused);
        let outcome = run.scan(&mut events);
        events.drain(..).for_each(|event| tell(&event, args.events));
        let scan = run.engine().scans_done().saturating_sub(1);
        // The first scan at or after each multiple of the interval.
        let intervals = |scan: u64| (scan as f64 * twin.scan_s / every_s + 1e-6).floor();
        if outcome.is_ok() && (scan == 0 || intervals(scan) > intervals(scan - 1)) {
            write_row(&mut out, run.engine(), &columns)?;
        }
        if let Err(stopped) = outcome {
            out.flush()?;
            return Err(Failed(stopped.0).into());
        }
        if !goes_on || scan >= last_scan {
            break;
        }
    }
    out.flush()?;
    if let Some(line) = run.waiting().first().filter(|_| args.script.is_some()) {
        note(format_args!(
            "{}",
            line.error("the run ended before this line's time; see --duration")
        ));
    }
    match refused {
        0 => Ok(()),
        1 => Err(Failed("a command was refused".to_owned()).into()),
        _ => Err(Failed(format!("{refused} commands were refused")).into()),
    }
}

pub(super) fn read_script(path: &Path) -> anyhow::Result<Vec<Line>> {
    Ok(if path == Path::new("-") {
        script::parse(
            "<stdin>",
            &text::read(io::stdin().lock())
                .context("cannot read the script from standard input")?,
        )?
    } else {
        script::parse(&path.display().to_string(), &text::read_file(path)?)?
    })
}

/// False once the script has ended the run.
fn apply_due(run: &mut Run, tell_all: bool, refused: &mut usize) -> bool {
    while let Some(line) = run.due() {
        let now = clock(run.engine().time_s());
        match &line.command {
            Command::Quit | Command::Stop => return false,
            // There is no clock here for these to act on.
            Command::Pause | Command::Resume | Command::Speed(_) => {}
            command => match run.apply(command, line.visibility) {
                Ok(change) if tell_all => note(format_args!("{now} {}", change.text)),
                Ok(_) => {}
                Err(refusal) => {
                    *refused += 1;
                    note(format_args!(
                        "{}",
                        line.error(format!("`{command}` refused at {now}: {refusal}"))
                    ));
                }
            },
        }
    }
    true
}

fn tell(event: &Event, tell_all: bool) {
    if tell_all
        || matches!(
            event.kind,
            EventKind::Fallback | EventKind::Trip | EventKind::TransferReport
        )
    {
        note(format_args!("{} {}", clock(event.time_s), event.text));
    }
}

fn note(message: std::fmt::Arguments<'_>) {
    // The rows matter more than a message that cannot be delivered.
    let _ = writeln!(io::stderr(), "{message}");
}

/// Values are rounded to six decimals; one whose quality is not good is an empty cell.
fn write_row(out: &mut impl Write, engine: &Engine, columns: &[Column]) -> io::Result<()> {
    let rounded = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
    write!(
        out,
        "{},{},{}",
        rounded(engine.row_time_s()),
        engine.scheme_name(),
        engine.region_name()
    )?;
    for column in columns {
        match engine.reading(column.quantity).usable() {
            Some(value) => write!(out, ",{}", rounded(value))?,
            None => out.write_all(b",")?,
        }
    }
    out.write_all(b"\n")
}

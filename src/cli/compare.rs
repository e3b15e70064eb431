//! `stoker compare`: every scheme on the same disturbances, over many seeds.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use rayon::prelude::*;

use super::listing::write_listing;
use super::output::Steadfast;
use super::simulate::read_script;
use super::{Failed, progress, results};
use crate::analysis::compare::plot::{self, Courses};
use crate::analysis::compare::record::Pool;
use crate::analysis::compare::summary::Summary;
use crate::analysis::compare::{OPEN_LOOP, Record, Seeds, Study, Trace, table};
use crate::analysis::figures::wrapped;
use crate::catalog;
use crate::input::text;
use crate::twin::Twin;
use crate::words::{duration_text, parse_duration_s};

const DEFAULT_DURATION_S: f64 = 3600.0;
/// Records are printed in order after each batch, so a job that is cut short keeps what it has.
const SEEDS_A_BATCH_A_CORE: usize = 4;
const LARGEST_RECORDS_BYTES: u64 = 256 << 20;
const TEXT_WIDTH: usize = 76;

/// Run every scheme on the same disturbances over many seeds, and say which does better
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stoker compare fluidized-bed
  stoker compare biomass --scenario load-drop --seeds 1..10 --plot drop.svg
  stoker compare grate-steam --schemes legacy,mpc --open-loop --warm-up 2h
  stoker compare grate-bed --seeds 101..200 --json > part2.jsonl
  stoker compare --read part1.jsonl part2.jsonl")]
pub struct Args {
    /// A built-in twin (see `stoker twin list`) or the path of a twin file
    #[arg(required_unless_present = "read")]
    twin: Option<String>,
    /// One of the twin's scenarios [default: its first, unless --script is given]
    #[arg(long)]
    scenario: Option<String>,
    /// A seed, a range with both ends, or a list such as 1..5,11
    #[arg(long, default_value = "1..20")]
    seeds: Seeds,
    /// Only these schemes [default: all]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    schemes: Vec<String>,
    /// Also run with every actuator left in manual
    #[arg(long)]
    open_loop: bool,
    /// A file of TIME COMMAND lines for every run, or - for standard input
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Plant time of each run [default: the scenario's length, or 1h]
    #[arg(long, value_name = "TIME", value_parser = parse_duration_s)]
    duration: Option<f64>,
    /// Leave the first part of each run out of the figures
    #[arg(long, value_name = "TIME", value_parser = parse_duration_s)]
    warm_up: Option<f64>,
    /// One run of each scheme, without sensor noise or random disturbances
    #[arg(long, conflicts_with = "seeds")]
    no_noise: bool,
    /// Print JSON Lines, one record a scheme and seed
    #[arg(long)]
    json: bool,
    /// Also draw the comparison
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Run nothing: pool the records that --json printed, from files or - for standard input
    #[arg(long, value_name = "FILE", num_args = 1..,
        conflicts_with_all = ["twin", "scenario", "seeds", "schemes", "open_loop", "script", "duration", "warm_up", "no_noise", "json"])]
    read: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    args.plot.as_deref().map_or(Ok(()), check_plot_path)?;
    let Some(name) = &args.twin else {
        return report(args, &Summary::new(&read_records(&args.read)?)?, None);
    };
    let study = study(args, name)?;
    let seeds = if args.no_noise {
        &args.seeds.0[..1]
    } else {
        &args.seeds.0
    };
    let schemes = schemes(args, &study.twin)?;
    let (records, traces) = run_all(&study, &schemes, seeds, args)?;
    if args.json && args.plot.is_none() {
        return Ok(());
    }
    let summary = Summary::new(&records).map_err(|error| Failed(error.to_string()))?;
    report(
        args,
        &summary,
        Some(&Courses {
            twin: &study.twin,
            seed: study.noise.then_some(seeds[0]),
            traces,
        }),
    )
}

/// Finds the usual mistakes before the runs and not after them.
fn check_plot_path(path: &Path) -> Result<()> {
    if !path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("svg"))
    {
        bail!(
            "the plot is SVG, so its name must end in .svg: {}",
            path.display()
        );
    }
    match path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
    {
        Some(folder) => bail!(
            "cannot write {}: there is no folder {}",
            path.display(),
            folder.display()
        ),
        None => Ok(()),
    }
}

fn read_records(paths: &[PathBuf]) -> Result<Vec<Record>> {
    let mut pool = Pool::default();
    for path in paths {
        let (name, source): (String, io::Result<Box<dyn Read>>) = if path == Path::new("-") {
            ("<stdin>".to_owned(), Ok(Box::new(io::stdin())))
        } else {
            (
                path.display().to_string(),
                File::open(path).map(|file| Box::new(file) as _),
            )
        };
        let text = source
            .map_err(Into::into)
            .and_then(|source| text::read_up_to(source, LARGEST_RECORDS_BYTES));
        pool.read(&name, &text.with_context(|| format!("cannot read {name}"))?)?;
    }
    Ok(pool.into_records())
}

fn study(args: &Args, name: &str) -> Result<Study> {
    let twin = catalog::twin(name)?;
    let scenario = match &args.scenario {
        Some(name) => {
            Some(&twin.scenarios[twin.find_scenario(name).map_err(|reason| anyhow!(reason))?])
        }
        None => twin.scenarios.first().filter(|_| args.script.is_none()),
    };
    let duration_s = args
        .duration
        .or(scenario.map(|scenario| scenario.duration_s))
        .unwrap_or(DEFAULT_DURATION_S);
    let warm_up_s = args.warm_up.unwrap_or(0.0);
    if twin.scan_at(warm_up_s) >= twin.scan_at(duration_s) {
        let (duration, warm_up) = (duration_text(duration_s), duration_text(warm_up_s));
        bail!("nothing would be measured: a run lasts {duration}, and its warm-up {warm_up}");
    }
    let script = args
        .script
        .as_deref()
        .map(read_script)
        .transpose()?
        .unwrap_or_default();
    if let Some(late) = script
        .iter()
        .find(|line| twin.scan_at(line.time_s) >= twin.scan_at(duration_s))
    {
        return Err(late
            .error(format!(
                "the runs end at {}, before this line's time; see --duration",
                duration_text(duration_s)
            ))
            .into());
    }
    let scenario = scenario.map(|scenario| scenario.name.clone());
    Ok(Study {
        twin,
        scenario,
        script,
        duration_s,
        warm_up_s,
        noise: !args.no_noise,
    })
}

/// In the twin's order, each once.
fn schemes<'a>(args: &Args, twin: &'a Twin) -> Result<Vec<&'a str>> {
    let chosen: Result<Vec<usize>, String> = args
        .schemes
        .iter()
        .map(|name| twin.find_scheme(name.trim()))
        .collect();
    let chosen = chosen.map_err(|reason| anyhow!(reason))?;
    let wanted = twin
        .schemes
        .iter()
        .enumerate()
        .filter(|(index, _)| chosen.is_empty() || chosen.contains(index));
    Ok(wanted
        .map(|(_, scheme)| scheme.name.as_str())
        .chain(args.open_loop.then_some(OPEN_LOOP))
        .collect())
}

/// Gives every record, and by scheme the traces of the first seed.
fn run_all(
    study: &Study,
    schemes: &[&str],
    seeds: &[u64],
    args: &Args,
) -> Result<(Vec<Record>, Vec<Vec<Trace>>)> {
    let bar = progress::bar((seeds.len() * schemes.len()) as u64, "runs");
    let (mut records, mut first_traces) = (Vec::new(), Vec::new());
    for batch in seeds.chunks(SEEDS_A_BATCH_A_CORE * rayon::current_num_threads()) {
        let jobs: Vec<(&str, u64)> = batch
            .iter()
            .flat_map(|&seed| schemes.iter().map(move |&scheme| (scheme, seed)))
            .collect();
        let runs = jobs
            .par_iter()
            .with_max_len(1)
            .map(|&(scheme, seed)| study.run(scheme, seed))
            .inspect(|_| bar.inc(1));
        for (record, traces) in runs.collect::<Result<Vec<_>>>()? {
            if args.json {
                let line = serde_json::to_string(&record)?;
                bar.suspend(|| match args.plot {
                    Some(_) => writeln!(Steadfast, "{line}"),
                    None => writeln!(io::stdout(), "{line}"),
                })?;
            }
            first_traces.extend((record.seed == seeds[0]).then_some(traces));
            records.push(record);
        }
    }
    Ok((records, first_traces))
}

fn report(args: &Args, summary: &Summary, courses: Option<&Courses<'_>>) -> Result<()> {
    // The plot goes first, as a reader that closes the pipe ends the program; but the table is
    // printed even if the plot fails.
    let plotted = args.plot.as_ref().map_or(Ok(()), |path| {
        results::write(path, &plot::svg(summary, courses)?)
    });
    if !args.json {
        write_table(&mut io::stdout().lock(), summary)?;
    }
    plotted
}

fn write_table(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let key = match summary.seeds.0.len() {
        1 => "True values against setpoint, from one run; * is best in that run.",
        _ => "True values against setpoint: mean ± spread over seeds; * is clearly best.",
    };
    writeln!(out, "{}\n{key}\n", summary.heading)?;
    write_listing(out, "", &table::rows(summary))?;
    for paragraph in table::verdicts(summary)
        .iter()
        .chain(&table::cuts_against_open_loop(summary))
        .chain(&summary.notes)
    {
        writeln!(out, "\n{}", wrapped(paragraph, TEXT_WIDTH).join("\n  "))?;
    }
    Ok(())
}

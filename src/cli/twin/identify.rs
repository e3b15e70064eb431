//! `stoker twin identify`: fits a linear twin to a record.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};

use crate::analysis::chart;
use crate::analysis::figures::{figure, lasting, quantity, wrapped};
use crate::analysis::identify::{self, Model, PairedLoop, Record, Request, Transfer, TwinFile};
use crate::cli::table_args::{self, TableArgs};
use crate::cli::{progress, results};
use crate::engine::load;
use crate::input::table::Options;
use crate::input::yaml;

const EXAMPLES: &str = "\
Examples:
  stoker twin identify steps.csv --inputs fuel,air --outputs steam,o2 --out line1.yaml
  stoker twin identify export.xlsx --inputs FV-201 --outputs FT-201 --period 10s \\
      --out flow.yaml --link flow-link.yaml --plot fit.svg
  stoker run line1.yaml

The first two thirds of the record are fitted, and the last third tests the model.";

/// Fit a linear twin, with its loops and their tuning, to a record
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A table that `stoker import` reads
    file: PathBuf,
    /// The columns that a controller can move
    #[arg(long, required = true, value_name = "A,B", value_delimiter = ',')]
    inputs: Vec<String>,
    /// The columns that answer to them
    #[arg(long, required = true, value_name = "C,D", value_delimiter = ',')]
    outputs: Vec<String>,
    /// Measured columns that act on the outputs, but that no controller can move
    #[arg(long, value_name = "E,F", value_delimiter = ',')]
    disturbances: Vec<String>,
    /// Time between samples: of the rows if the file has no times, else to resample to
    #[arg(long, value_name = "TIME", value_parser = table_args::period)]
    period: Option<f64>,
    /// After the test on the last third, fit the twin again to the whole record
    #[arg(long)]
    refit: bool,
    /// The twin file to write
    #[arg(long, value_name = "FILE.yaml")]
    out: PathBuf,
    /// Also write a link file that plays the record beside the new twin in shadow mode
    #[arg(long, value_name = "FILE.yaml")]
    link: Option<PathBuf>,
    /// Draw each output against the model's free run
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    table: TableArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let written = [&args.out].into_iter().chain(&args.link).chain(&args.plot);
    results::check(&Vec::from_iter(written), std::slice::from_ref(&args.file))?;
    ensure!(
        args.link.is_none() || args.file.is_file(),
        "--link needs the record in a file"
    );
    let mut model = fit(args)?;
    let mut warnings = std::mem::take(&mut model.warnings);
    let loops = identify::design_loops(&model, &mut warnings);
    ensure!(
        !loops.is_empty(),
        "no input has a lasting effect on any output, so there is no loop to build; \
         record a step test"
    );
    let file = TwinFile::new(&model, &loops);
    let (text, with_mpc) = runnable_twin(&file, args, &mut warnings)?;
    results::write(&args.out, &text)?;
    if let Some(path) = &args.link {
        results::write(path, &link(&file, path, args)?)?;
    }
    if let Some(path) = &args.plot {
        results::write(path, &plot(&model)?)?;
    }
    for warning in &warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    let mut out = io::stdout().lock();
    if args.json {
        serde_json::to_writer_pretty(
            &mut out,
            &summary(&model, &loops, &file, with_mpc, &warnings),
        )?;
        return Ok(writeln!(out)?);
    }
    write_report(&mut out, &model, &loops)?;
    let schemes = if with_mpc {
        "the schemes legacy (these loops) and mpc"
    } else {
        "these loops as the scheme legacy"
    };
    writeln!(
        out,
        "\nWrote {0}, with {schemes}. Try:\n  stoker run {0}",
        args.out.display()
    )?;
    Ok(args
        .link
        .iter()
        .try_for_each(|link| writeln!(out, "  stoker shadow {}", link.display()))?)
}

fn plot(model: &Model) -> Result<String> {
    let tested_from = lasting(model.record.fitted_len() as f64 * model.record.period_s);
    let title = |at| format!("{} after {tested_from}", fit_text(model, at));
    let charts = (0..model.outputs.len()).map(|at| model.chart(at, 0, title(at)));
    chart::svg(&Vec::from_iter(charts), 1)
}

fn fit(args: &Args) -> Result<Model> {
    let table = args.table.clone().read(&args.file, args.period)?;
    let trimmed = |names: &[String]| names.iter().map(|name| name.trim().to_owned()).collect();
    let request = Request {
        inputs: trimmed(&args.inputs),
        disturbances: trimmed(&args.disturbances),
        outputs: trimmed(&args.outputs),
        period_s: args.period,
        refit: args.refit,
    };
    let file = || args.file.display().to_string();
    let record = Record::from_table(&table, &request).with_context(file)?;
    let progress = progress::bar(record.steps() as u64, "fits");
    let model = identify::identify(record, &|| progress.inc(1));
    progress.finish_and_clear();
    model.with_context(file)
}

/// The twin file, loaded once to be sure of it, and whether it could keep its MPC.
fn runnable_twin(
    file: &TwinFile,
    args: &Args,
    warnings: &mut Vec<String>,
) -> Result<(String, bool)> {
    let (stem, source) = (
        args.out.file_stem().unwrap_or_default(),
        args.file.file_name().unwrap_or_default(),
    );
    let attempt = |with_mpc| {
        let text = file.twin(&stem.to_string_lossy(), &source.to_string_lossy(), with_mpc);
        load::twin_from_yaml(&args.out.to_string_lossy(), &text).map(|_| (text, with_mpc))
    };
    attempt(true).or_else(|refusal| {
        warnings.push(format!("the model allows no MPC: {}", refusal.reason));
        attempt(false).context("the fitted model makes no twin that runs, so nothing is written")
    })
}

/// A link file, whose paths count from its own folder.
fn link(file: &TwinFile, path: &Path, args: &Args) -> Result<String> {
    let reach = |target: &Path| results::reference(path, target);
    let mut source = Map::from_iter([("path".to_owned(), reach(&args.file)?.into())]);
    let (given, defaults) = (
        serde_json::to_value(args.table.clone().options(args.period))?,
        serde_json::to_value(Options::default())?,
    );
    let changed = given
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(key, value)| defaults[key] != **value);
    source.extend(changed.map(|(key, value)| (key.clone(), value.clone())));
    let signals: Map<_, _> = file
        .columns()
        .map(|(name, column)| (name.clone(), json!({"column": column})))
        .collect();
    Ok(yaml::to_yaml(&json!({
        "format": crate::link::spec::FORMAT,
        "twin": reach(&args.out)?,
        "source": {"file": source},
        "signals": signals,
    })))
}

fn summary(
    model: &Model,
    loops: &[PairedLoop],
    file: &TwinFile,
    with_mpc: bool,
    warnings: &[String],
) -> Value {
    let (inputs, outputs) = (&model.record.inputs, &model.record.outputs);
    let by_output = |value: &dyn Fn(usize) -> Value| -> Map<_, _> {
        (0..outputs.len())
            .map(|at| (outputs[at].asked.clone(), value(at)))
            .collect()
    };
    let between = |input: usize, output: usize, mut entry: Value| {
        (entry["input"], entry["output"]) =
            (json!(inputs[input].asked), json!(outputs[output].asked));
        entry
    };
    let paths = (0..outputs.len()).flat_map(|output| {
        model
            .paths(output)
            .map(move |(input, transfer)| between(input, output, json!(transfer)))
    });
    let loops = loops
        .iter()
        .map(|item| between(item.input, item.output, json!(item)));
    let signals = file
        .columns()
        .map(|(name, column)| (column.clone(), json!(name)));
    json!({
        "fit": by_output(&|at| json!(model.outputs[at].fit)),
        "fit_on_fitted": by_output(&|at| json!(model.outputs[at].fit_on_fitted)),
        "rms_error": by_output(&|at| json!(model.outputs[at].rms_error)),
        "period_s": model.record.period_s,
        "paths": paths.collect::<Vec<_>>(),
        "loops": loops.collect::<Vec<_>>(),
        "signals": signals.collect::<Map<_, _>>(),
        "mpc": with_mpc,
        "refitted": model.record.refit,
        "closed_loop": model.closed_loop,
        "warnings": warnings,
    })
}

fn fit_text(model: &Model, at: usize) -> String {
    let (output, signal) = (&model.outputs[at], &model.record.outputs[at]);
    let fit = output
        .fit
        .map_or("no fit in %".to_owned(), |fit| format!("fit {fit:.1} %"));
    format!(
        "{}: {fit}, RMS error {}",
        signal.asked,
        quantity(output.rms_error, signal.unit.as_deref().unwrap_or(""))
    )
}

fn path_text(transfer: &Transfer) -> String {
    let lags: Vec<_> = transfer
        .lags_s
        .iter()
        .map(|lag_s| lasting(*lag_s))
        .collect();
    let mut text = format!("gain {}, lag {}", figure(transfer.gain), lags.join(" and "));
    if transfer.delay_s > 0.0 {
        text += &format!(", delay {}", lasting(transfer.delay_s));
    }
    if let Some(damping) = transfer.damping {
        text += &format!(", damping {damping:.2}");
    }
    match transfer.numerator.len() - 1 {
        0 => text,
        1 => text + ", 1 zero",
        zeros => text + &format!(", {zeros} zeros"),
    }
}

fn write_report(out: &mut impl Write, model: &Model, loops: &[PairedLoop]) -> io::Result<()> {
    let record = &model.record;
    let (fitted, all) = (record.fitted_len(), record.outputs[0].values.len());
    let mut lead = format!(
        "Fitted to the first {fitted} of {all} samples, {} apart. Fits and plots are of \
         the free run on the last third, which was not used.",
        lasting(record.period_s)
    );
    if record.refit {
        lead += " The paths and loops below were then fitted again to all samples, so \
         they are untested.";
    }
    writeln!(out, "{}", wrapped(&lead, 78).join("\n"))?;
    for at in 0..model.outputs.len() {
        writeln!(out, "\n{}", fit_text(model, at))?;
        for (input, transfer) in model.paths(at) {
            writeln!(
                out,
                "  from {}: {}",
                record.inputs[input].asked,
                path_text(&transfer)
            )?;
        }
        writeln!(
            out,
            "{}",
            model
                .chart(at, fitted, " ".repeat(8))
                .text(66, 10)
                .join("\n")
        )?;
    }
    writeln!(out, "\nLoops, paired by relative gain and tuned by SIMC:")?;
    loops.iter().try_for_each(|item| {
        let (output, input) = (
            &record.outputs[item.output].asked,
            &record.inputs[item.input].asked,
        );
        let (kp, ti) = (figure(item.gain.abs()), lasting(item.integral_s));
        writeln!(
            out,
            "  {output} by {input}: relative gain {:.2}, kp {kp}, ti {ti}",
            item.relative_gain
        )
    })
}

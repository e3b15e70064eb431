//! `stoker twin calibrate`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result};

use crate::analysis::calibrate::{self, BeforeAndAfter, Calibration};
use crate::analysis::figures::{figure, wrapped};
use crate::catalog;
use crate::cli::listing::write_listing;
use crate::cli::results;
use crate::cli::shadow::tell_notes;
use crate::link::Link;
use crate::link::recording::Recording;
use crate::link::spec::Source;
use crate::words::{duration_text, number_text};

/// Fit physical parameters of a twin to a record of your plant
#[derive(clap::Args)]
#[command(after_help = "Example:
  stoker twin calibrate line1.yaml --fit boiler_time,primary_air_flow --out my-plant.yaml

The link's source must be a file. `stoker twin show TWIN` lists the parameters.")]
pub struct Args {
    /// A link file that names the twin, the record and its columns
    link: String,
    /// The parameters to fit
    #[arg(long, value_name = "P,Q", value_delimiter = ',', required = true)]
    fit: Vec<String>,
    /// The twin file to write; it extends the link's twin
    #[arg(long, value_name = "FILE.yaml")]
    out: PathBuf,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let link = Link::open(&args.link)?;
    let places = calibrate::choose(&link.twin, &args.fit)?;
    let base = base_from_out(args, &link)?;
    let recording = Recording::read(&link)?;
    tell_notes(&link.source.describe(), &recording.notes);
    let steps = AtomicUsize::new(0);
    let progress = |values: &[f64]| {
        let values: Vec<String> = args
            .fit
            .iter()
            .zip(values)
            .map(|(name, value)| format!("{name} {}", number_text(*value)))
            .collect();
        let _ = writeln!(
            io::stderr(),
            "step {}: {}",
            steps.fetch_add(1, Ordering::Relaxed),
            values.join(", ")
        );
    };
    let calibration = calibrate::calibrate(
        &link.twin,
        &link.wiring_for_fit(),
        Arc::new(recording),
        &places,
        &progress,
    )?;
    let text = twin_file(&base, &link, &calibration);
    let shown = args.out.display().to_string();
    catalog::twin_from_text(&shown, &text)
        .context("the twin does not run with the fitted values, so nothing was written")?;
    results::write(&args.out, &text)?;
    let mut out = io::stdout().lock();
    if args.json {
        serde_json::to_writer_pretty(&mut out, &calibration)?;
        return Ok(writeln!(out)?);
    }
    write_report(&mut out, &calibration)?;
    Ok(writeln!(
        out,
        "\nWrote {shown}. Name it as `twin:` in a link file to shadow with it."
    )?)
}

/// How the new file names the twin that it extends. It refuses to replace any input.
fn base_from_out(args: &Args, link: &Link) -> Result<String> {
    let folder = Path::new(&args.link).parent().unwrap_or(Path::new(""));
    let twin_files = catalog::files(&link.twin_reference, folder);
    let mut inputs = [&twin_files[..], &[PathBuf::from(&args.link)]].concat();
    if let Source::File(source) = &link.source {
        inputs.push(source.path.clone());
    }
    results::check(&[&args.out], &inputs)?;
    match twin_files.first() {
        Some(base) => results::reference(&args.out, base),
        None => Ok(link.twin_reference.clone()),
    }
}

fn twin_file(base: &str, link: &Link, calibration: &Calibration) -> String {
    let is_plain = base
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c));
    let base = if is_plain {
        base.to_owned()
    } else {
        serde_json::Value::from(base).to_string()
    };
    let source = link.source.describe().replace(char::is_control, " ");
    let mut text = format!("# Calibrated on {source}.\nformat: 1\nextends: {base}\n");
    if calibration.undetermined.len() < calibration.parameters.len() {
        text += "parameters:\n";
    }
    for (name, parameter) in &calibration.parameters {
        text += &match parameter.interval {
            Some([low, high]) => format!(
                "  {name}: {{value: {}, origin: fitted}}  # 95 %: {low} to {high}\n",
                parameter.value
            ),
            None => format!(
                "  # {name} is undetermined: {}\n",
                parameter.remark.as_deref().unwrap_or_default()
            ),
        };
    }
    text
}

fn write_report(out: &mut impl Write, calibration: &Calibration) -> io::Result<()> {
    let [fitted_on, checked_on] = [calibration.fitted_on_s, calibration.checked_on_s]
        .map(|time_s| duration_text(time_s.round()));
    writeln!(out, "{}, fitted to the first {fitted_on}", calibration.twin)?;
    let mut rows =
        vec![["parameter", "unit", "before", "fitted", "95 % interval"].map(str::to_owned)];
    for (name, parameter) in &calibration.parameters {
        let (value, interval) = match parameter.interval {
            Some([low, high]) => (
                number_text(parameter.value),
                format!("{} to {}", number_text(low), number_text(high)),
            ),
            None => ("-".to_owned(), "undetermined".to_owned()),
        };
        let remark = parameter
            .remark
            .as_ref()
            .map_or_else(String::new, |remark| format!(": {remark}"));
        rows.push([
            name.clone(),
            parameter.unit.clone(),
            number_text(parameter.before),
            value,
            interval + &remark,
        ]);
    }
    write_listing(out, "  ", &rows)?;
    writeln!(
        out,
        "\nRMS error on the last {checked_on}, which the fit did not use"
    )?;
    let cells = |pair: Option<BeforeAndAfter>| {
        pair.map_or(["-"; 2].map(str::to_owned), |pair| {
            [pair.before, pair.after].map(figure)
        })
    };
    let mut rows = vec![
        [
            "signal",
            "unit",
            "prediction before",
            "after",
            "free run before",
            "after",
        ]
        .map(str::to_owned)
        .to_vec(),
    ];
    for (name, errors) in &calibration.signals {
        rows.push(
            [
                [name.clone(), errors.unit.clone()],
                cells(Some(errors.prediction)),
                cells(errors.free_run),
            ]
            .concat(),
        );
    }
    rows.push(
        [
            ["all", "% of span"].map(str::to_owned),
            cells(Some(calibration.error)),
        ]
        .concat(),
    );
    write_listing(out, "  ", &rows)?;
    calibration.warnings.iter().try_for_each(|warning| {
        let lines = wrapped(&format!("Note: {warning}."), 78);
        writeln!(out, "{}", lines.join("\n  "))
    })
}

//! `stoker twin show`: all that a twin's commands accept.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::catalog;
use crate::cli::listing::write_listing;
use crate::engine::Engine;
use crate::engine::faults::offers;
use crate::engine::frame::Setting;
use crate::engine::load::Setup;
use crate::twin::{Signal, Twin};
use crate::words::{duration_text, number_text};

/// Show a twin's signals, schemes, tuning keys, faults, alarms, scenarios and parameters
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stoker twin show fluidized-bed\n  stoker twin show fluidized-bed --yaml > my-plant.yaml"
)]
pub struct Args {
    /// A built-in twin or the path of a twin file
    twin: String,
    /// Print it as JSON
    #[arg(long, conflicts_with = "yaml")]
    json: bool,
    /// Print the whole twin file, with `extends` written out
    #[arg(long)]
    yaml: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let twin = catalog::twin(&args.twin)?;
    let run = Setup::default().start(&twin, Vec::new())?;
    let mut out = io::stdout().lock();
    if args.yaml {
        write!(out, "{}", twin.to_yaml())?;
    } else if args.json {
        writeln!(out, "{:#}", as_json(&twin, run.engine()))?;
    } else {
        writeln!(out, "{}: {}", twin.name, twin.title)?;
        for line in [&twin.about, &twin.paper]
            .into_iter()
            .filter(|line| !line.is_empty())
        {
            writeln!(out, "{}", line.trim_end())?;
        }
        writeln!(out, "Scan {}", duration_text(twin.scan_s))?;
        for (heading, rows) in signal_sections(&twin, run.engine())
            .into_iter()
            .chain(other_sections(&twin, run.engine()))
        {
            if !rows.is_empty() {
                writeln!(out, "\n{heading}")?;
                write_listing(&mut out, "  ", &rows)?;
            }
        }
    }
    Ok(())
}

type Section = (&'static str, Vec<Vec<String>>);

fn range_text([min, max]: [f64; 2]) -> String {
    format!("{} to {}", number_text(min), number_text(max))
}

fn signal_sections(twin: &Twin, engine: &Engine) -> [Section; 4] {
    let row = |signal: Signal, value: f64, range: Option<[f64; 2]>| {
        let label = twin.label(signal);
        vec![
            label.name.clone(),
            label.tag.clone(),
            label.text(value),
            range_text(range.unwrap_or(label.range)),
            label.title.clone(),
        ]
    };
    let panel = engine.panel();
    let loops = twin.loops.iter().map(|item| {
        row(
            Signal::Measurement(item.measurement),
            item.setpoint,
            Some(item.setpoint_range),
        )
    });
    let others = (0..twin.measurements.len()).filter(|&index| twin.loop_of(index).is_none());
    [
        ("Loops (sp, mode, tune)", loops.collect()),
        (
            "Actuators (mode, op)",
            panel
                .commands
                .iter()
                .enumerate()
                .map(|(index, &at)| row(Signal::Actuator(index), at, None))
                .collect(),
        ),
        (
            "Disturbances (disturb)",
            panel
                .disturbances
                .iter()
                .enumerate()
                .map(|(index, &at)| row(Signal::Disturbance(index), at, None))
                .collect(),
        ),
        (
            "Other measurements",
            others
                .map(|index| {
                    row(
                        Signal::Measurement(index),
                        panel.readings[index].value,
                        None,
                    )
                })
                .collect(),
        ),
    ]
}

fn other_sections(twin: &Twin, engine: &Engine) -> [Section; 8] {
    let parameters = twin.parameters.iter().map(|(name, item)| {
        let origin = format!("{:?}", item.origin).to_lowercase();
        vec![
            name.clone(),
            format!("{} {}", number_text(item.value), item.unit),
            range_text(item.range),
            origin,
            item.about.clone(),
        ]
    });
    [
        (
            "Schemes (scheme)",
            twin.schemes
                .iter()
                .map(|item| vec![item.name.clone(), item.about.clone()])
                .collect(),
        ),
        ("Tuning (tune)", tuning_rows(twin, engine)),
        (
            "Regions",
            twin.regions
                .iter()
                .map(|item| vec![item.name.clone(), item.about.clone()])
                .collect(),
        ),
        ("Faults (fault, clear)", fault_rows(twin)),
        (
            "Alarms (ack, shelve)",
            twin.alarms
                .iter()
                .map(|item| vec![item.name.clone(), item.message.clone()])
                .collect(),
        ),
        (
            "Interlocks (reset)",
            twin.interlocks
                .iter()
                .map(|item| vec![item.name.clone(), item.tag.clone(), item.title.clone()])
                .collect(),
        ),
        (
            "Scenarios",
            twin.scenarios
                .iter()
                .map(|item| {
                    vec![
                        item.name.clone(),
                        duration_text(item.duration_s),
                        item.about.clone(),
                    ]
                })
                .collect(),
        ),
        ("Parameters", parameters.collect()),
    ]
}

fn loop_name<'a>(twin: &'a Twin, setting: &Setting) -> &'a str {
    setting
        .loop_index
        .map_or("all", |index| &twin.loops[index].name)
}

fn tuning_rows(twin: &Twin, engine: &Engine) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for (index, scheme) in twin.schemes.iter().enumerate() {
        let mut settings = engine.tuning(index);
        settings.sort_by_key(|setting| setting.loop_index.unwrap_or(usize::MAX));
        for group in settings.chunk_by(|a, b| a.loop_index == b.loop_index) {
            let pairs: Vec<String> = group
                .iter()
                .map(|setting| format!("{}={}", setting.key, number_text(setting.value)))
                .collect();
            rows.push(vec![
                scheme.name.clone(),
                loop_name(twin, &group[0]).to_owned(),
                pairs.join(" "),
            ]);
        }
    }
    rows
}

fn fault_rows(twin: &Twin) -> Vec<Vec<String>> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for signal in twin.signals() {
        for offer in offers(twin, signal) {
            let (name, about) = match (offer.plants_own, signal, offer.size) {
                (true, _, Some((value, _))) => (
                    twin.label(signal).name.as_str(),
                    format!("{} [{}]", offer.about, number_text(value)),
                ),
                (_, Signal::Actuator(_), _) => ("any actuator", offer.about),
                _ => ("any sensor", offer.about),
            };
            let row = vec![name.to_owned(), offer.kind, about];
            if !rows.contains(&row) {
                rows.push(row);
            }
        }
    }
    rows
}

fn as_json(twin: &Twin, engine: &Engine) -> Value {
    let entry = |signal: Signal, range: Option<[f64; 2]>, value: f64| {
        let label = twin.label(signal);
        let [min, max] = range.unwrap_or(label.range);
        let faults: Vec<String> = offers(twin, signal)
            .into_iter()
            .map(|offer| offer.kind)
            .collect();
        json!({"name": label.name, "tag": label.tag, "title": label.title, "unit": label.unit, "min": min, "max": max, "value": value, "faults": faults})
    };
    let each = |signal: fn(usize) -> Signal, values: &[f64]| -> Vec<Value> {
        values
            .iter()
            .enumerate()
            .map(|(index, &value)| entry(signal(index), None, value))
            .collect()
    };
    let loops = twin.loops.iter().map(|item| {
        let mut entry = entry(
            Signal::Measurement(item.measurement),
            Some(item.setpoint_range),
            item.setpoint,
        );
        entry["actuators"] = json!(item.actuator_names);
        entry
    });
    let tuning = twin.schemes.iter().enumerate().flat_map(|(index, scheme)| {
        engine.tuning(index).into_iter().map(|item| {
            json!({
                "scheme": scheme.name, "loop": loop_name(twin, &item), "key": item.key, "value": item.value,
                "unit": item.unit, "min": item.range[0], "max": item.range[1], "about": item.about,
            })
        })
    });
    let panel = engine.panel();
    json!({
        "name": twin.name,
        "title": twin.title,
        "about": twin.about,
        "paper": twin.paper,
        "scan_s": twin.scan_s,
        "schemes": twin.schemes.iter().map(|item| &item.name).collect::<Vec<_>>(),
        "loops": loops.collect::<Vec<_>>(),
        "actuators": each(Signal::Actuator, &panel.commands),
        "disturbances": each(Signal::Disturbance, &panel.disturbances),
        "measurements": each(Signal::Measurement, &panel.truth),
        "tuning": tuning.collect::<Vec<_>>(),
        "regions": twin.regions.iter().map(|item| &item.name).collect::<Vec<_>>(),
        "alarms": twin.alarms.iter().map(|item| &item.name).collect::<Vec<_>>(),
        "interlocks": twin.interlocks.iter().map(|item| &item.name).collect::<Vec<_>>(),
        "scenarios": twin.scenarios.iter().map(|item| &item.name).collect::<Vec<_>>(),
        "parameters": twin.parameters,
    })
}

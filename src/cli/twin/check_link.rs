//! `stoker twin check LINK`: reads every signal once, for commissioning.

use std::io::Write;
use std::time::Duration;

use anyhow::Result;

use crate::analysis::series::{extremes, finite, quantile};
use crate::cli::Failed;
use crate::cli::listing::write_listing;
use crate::cli::output::Steadfast;
use crate::cli::shadow::tell_notes;
use crate::control::reading::Quality;
use crate::link::Link;
use crate::link::live::{LinkState, Live};
use crate::link::recording::Recording;
use crate::link::spec::Source;
use crate::shadow::setpoints::OFF_SETPOINT_SPANS;
use crate::shadow::wiring::{is_plausible, name};
use crate::twin::Quantity;
use crate::words::{number_text, printable};

const PATIENCE: Duration = Duration::from_secs(30);

/// A signal's value and what else is known of it, or why it has none.
type Finding = Result<(f64, Vec<String>), String>;

pub fn run(file: &str) -> Result<()> {
    let link = Link::open(file)?;
    link.shadow(None)?;
    let findings = match &link.source {
        Source::OpcUa(source) => read_live(&link, &Live::opcua(source, &link.points)?)?,
        Source::Modbus(source) => read_live(&link, &Live::modbus(source, &link.points)?)?,
        Source::File(_) => read_file(&link)?,
    };
    let value_heading = if link.is_live() { "value" } else { "median" };
    let mut rows = vec![["signal", "from", value_heading, "unit", "verdict"].map(str::to_owned)];
    let mut faults = 0;
    for ((&quantity, point), finding) in link.wiring.signals.iter().zip(&link.points).zip(findings)
    {
        let value = finding
            .as_ref()
            .map_or("-".to_owned(), |(value, _)| number_text(*value));
        let unit = link
            .twin
            .quantity_label(quantity)
            .map(|label| label.unit.clone())
            .unwrap_or_default();
        let verdict = finding.and_then(|(value, remarks)| judge(&link, quantity, value, remarks));
        faults += usize::from(verdict.is_err());
        let verdict = verdict.unwrap_or_else(|fault| format!("FAULT: {fault}"));
        rows.push(
            [
                name(&link.twin, quantity),
                point.address.to_string(),
                value,
                unit,
                verdict,
            ]
            .map(|cell| printable(&cell)),
        );
    }
    let mut out = Steadfast;
    writeln!(
        out,
        "{file}: {} with {}",
        link.twin.name,
        link.source.describe()
    )?;
    write_listing(&mut out, "  ", &rows)?;
    link.wiring
        .gaps(&link.twin)
        .iter()
        .try_for_each(|gap| writeln!(out, "{gap}"))?;
    match faults {
        0 => Ok(writeln!(out, "{file}: ok")?),
        _ => Err(Failed(format!(
            "{faults} of {} signals cannot be used",
            link.points.len()
        ))
        .into()),
    }
}

fn read_live(link: &Link, live: &Live) -> Result<Vec<Finding>> {
    let snapshot = live.first_contact(PATIENCE);
    let trouble = match snapshot.state {
        LinkState::Up => None,
        LinkState::Connecting => Some("no answer".to_owned()),
        LinkState::Down(reason) | LinkState::Refused(reason) => Some(reason),
    };
    if let Some(reason) = trouble {
        return Err(Failed(printable(&format!("{}: {reason}", link.source.describe()))).into());
    }
    let findings = snapshot
        .signals
        .into_iter()
        .map(|heard| match (heard.value, heard.quality) {
            (Some(value), Quality::Good) => Ok((value, Vec::new())),
            (_, quality) => Err(format!(
                "{}, {}",
                quality.name(),
                heard.cause.as_deref().unwrap_or("no value has come")
            )),
        });
    Ok(findings.collect())
}

fn read_file(link: &Link) -> Result<Vec<Finding>> {
    let recording = Recording::read(link)?;
    tell_notes(&link.source.describe(), &recording.notes);
    let finding = |(slot, &quantity): (usize, &Quantity)| {
        let (all, unit) = recording.column(slot);
        let values = finite(all);
        if values.is_empty() {
            return Err("the column has no good value".to_owned());
        }
        let (low, high) = extremes(&values);
        let mut remarks = vec![if low == high {
            "constant".to_owned()
        } else {
            format!("{} to {}", number_text(low), number_text(high))
        }];
        let unusable = all
            .iter()
            .filter(|value| !is_plausible(&link.twin, quantity, **value))
            .count();
        remarks.extend((unusable > 0).then(|| format!("{unusable} of {} unusable", all.len())));
        let is_converted = link.points[slot].convert(1.0) != 1.0;
        let own_unit = link
            .twin
            .quantity_label(quantity)
            .map(|label| label.unit.as_str());
        remarks.extend(
            unit.filter(|unit| !is_converted && Some(*unit) != own_unit)
                .map(|unit| format!("the file says {unit}")),
        );
        Ok((quantile(&values, 0.5), remarks))
    };
    Ok(link
        .wiring
        .signals
        .iter()
        .enumerate()
        .map(finding)
        .collect())
}

fn judge(
    link: &Link,
    quantity: Quantity,
    value: f64,
    mut remarks: Vec<String>,
) -> Result<String, String> {
    let twin = &link.twin;
    let [low, high] = twin
        .quantity_label(quantity)
        .map(|label| label.range)
        .unwrap_or_default();
    let range = format!("{} to {}", number_text(low), number_text(high));
    if !is_plausible(twin, quantity, value) {
        let keys = if matches!(link.source, Source::Modbus(_)) {
            "type, order and scale"
        } else {
            "unit and scale"
        };
        return Err(format!("not plausible, the range is {range}; check {keys}"));
    }
    // What a float with swapped words usually looks like.
    if value != 0.0
        && value.abs() < 1e-12 * (high - low)
        && matches!(link.source, Source::Modbus(_))
    {
        return Err("not plausible, almost zero; check type and order".to_owned());
    }
    remarks.extend((value < low || value > high).then(|| format!("outside the range {range}")));
    if let Quantity::Pv(index) = quantity {
        let limits = twin.measurements[index]
            .limits
            .filter(|limits| value < limits[0] || value > limits[1]);
        remarks.extend(limits.map(|[low, high]| {
            format!(
                "outside normal operation, {} to {}",
                number_text(low),
                number_text(high)
            )
        }));
        let assumed = twin
            .loop_of(index)
            .filter(|&at| !link.wiring.has(Quantity::Sp(at)))
            .map(|at| &twin.loops[at]);
        let far = assumed
            .filter(|item| (value - item.setpoint).abs() > OFF_SETPOINT_SPANS * (high - low));
        remarks.extend(
            far.map(|item| format!("far from the assumed setpoint; link {}.sp", item.name)),
        );
    }
    Ok(["plausible".to_owned()]
        .into_iter()
        .chain(remarks)
        .collect::<Vec<_>>()
        .join("; "))
}

//! `stoker status`: one run on one screen, or a list of the runs that are going.

use std::cmp::Reverse;
use std::io::{self, Write};

use anyhow::Result;
use serde_json::{Value, json};

use super::listing::write_listing;
use super::send::call;
use crate::engine::alarms::AlarmStatus;
use crate::host::protocol::Status;
use crate::host::{Client, Role, socket};
use crate::twin::Priority;
use crate::words::{clock, number_text, printable};

const EXAMPLES: &str = "\
Examples:
  stoker status
  stoker status line1
  stoker status line1 --json | jq .loops";

const MOST_ALARMS_SHOWN: usize = 4;
const JOURNAL_LINES_SHOWN: usize = 3;
const SCREEN_COLUMNS: usize = 80;

/// Summarise a run, or list the runs that are going
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The run's name; without it, all are listed
    name: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let out = &mut io::stdout().lock();
    match args.name {
        Some(name) if args.json => Ok(writeln!(out, "{:#}", report(&call(&name, Role::Viewer)?))?),
        Some(name) => summarise(&call(&name, Role::Viewer)?, out),
        None => list(args.json, out),
    }
}

fn list(as_json: bool, out: &mut impl Write) -> Result<()> {
    let directory = socket::runtime_directory()?;
    let mut runs = Vec::new();
    for name in socket::names(&directory) {
        match Client::call(&name, Role::Viewer) {
            Ok(client) => runs.push(client),
            Err(error) => writeln!(io::stderr(), "stoker: {}", printable(&format!("{error:#}")))?,
        }
    }
    if as_json {
        return Ok(writeln!(
            out,
            "{:#}",
            runs.iter().map(report).collect::<Value>()
        )?);
    }
    if runs.is_empty() {
        return Ok(writeln!(
            io::stderr(),
            "no run is going in {}",
            directory.display()
        )?);
    }
    let mut rows = vec![
        [
            "NAME", "MODE", "TWIN", "SCHEME", "TIME", "STATE", "CONSOLES",
        ]
        .map(str::to_owned),
    ];
    rows.extend(runs.iter().map(
        |Client {
             welcome,
             twin,
             state,
             ..
         }| {
            let (frame, status) = (&state.frame, &state.status);
            let recording = if status.cannot_record.is_some() {
                " NOT RECORDING"
            } else {
                ""
            };
            [
                welcome.name.clone(),
                welcome.mode.banner().to_owned(),
                twin.name.clone(),
                frame.scheme.clone(),
                clock(frame.time_s),
                format!("{}{recording}", pace(status)),
                status.attached.len().to_string(),
            ]
        },
    ));
    table(&rows, out)
}

fn pace(status: &Status) -> String {
    let speed = number_text(status.speed);
    match status.slowed_to {
        _ if status.ended.is_some() => "ended".to_owned(),
        _ if status.paused => "paused".to_owned(),
        Some(reached) => format!("x{speed} (reaching x{reached:.1})"),
        None => format!("x{speed}"),
    }
}

fn table<const COLUMNS: usize>(rows: &[[String; COLUMNS]], out: &mut impl Write) -> Result<()> {
    let safe: Vec<_> = rows
        .iter()
        .map(|row| row.each_ref().map(|cell| printable(cell)))
        .collect();
    Ok(write_listing(out, "", &safe)?)
}

fn summarise(client: &Client, out: &mut impl Write) -> Result<()> {
    let Client {
        welcome,
        twin,
        state,
        journal,
        ..
    } = client;
    let (frame, status) = (&state.frame, &state.status);
    let (mode, time) = (welcome.mode.banner(), clock(frame.time_s));
    let mut head = vec![format!(
        "{}  {}  {mode} {}  {time}  {}",
        welcome.name,
        twin.name,
        pace(status),
        frame.scheme
    )];
    head.extend(
        status
            .cannot_record
            .iter()
            .map(|why| format!("CANNOT RECORD: {why}")),
    );
    head.extend(status.ended.iter().map(|why| format!("ENDED: {why}")));
    for line in head {
        writeln!(out, "{}", printable(&line))?;
    }
    table(&loop_rows(client), out)?;
    let mut lines = vec![("region", region(client).unwrap_or("none").to_owned())];
    lines.extend(tripped(client).into_iter().map(|name| ("TRIPPED", name)));
    let alarms = alarms(client);
    let shown = alarms.iter().take(MOST_ALARMS_SHOWN);
    lines.extend(shown.map(|alarm| {
        (
            "alarm",
            format!("{:?}, {}: {}", alarm.priority, alarm.state, alarm.text),
        )
    }));
    match alarms.len() {
        0 => lines.push(("alarms", "none".to_owned())),
        count if count > MOST_ALARMS_SHOWN => lines.push(("alarms", format!("{count} in all"))),
        _ => {}
    }
    let attached: Vec<_> = status
        .attached
        .iter()
        .map(|one| format!("{} {}", one.label(), one.role.name()))
        .collect();
    lines.push((
        "attached",
        if attached.is_empty() {
            "nobody".to_owned()
        } else {
            attached.join(", ")
        },
    ));
    lines.push((
        "control",
        status
            .in_control()
            .map_or("free".to_owned(), |holder| holder.label()),
    ));
    let latest = journal.range(journal.len().saturating_sub(JOURNAL_LINES_SHOWN)..);
    lines.extend(latest.map(|entry| {
        (
            "journal",
            format!("{} {}: {}", clock(entry.time_s), entry.who, entry.summary()),
        )
    }));
    for (what, text) in lines {
        let line: String = printable(&format!("{what:9} {text}"))
            .chars()
            .take(SCREEN_COLUMNS)
            .collect();
        writeln!(out, "{line}")?;
    }
    Ok(writeln!(
        out,
        "{:9} {}",
        "folder",
        printable(&welcome.folder.display().to_string())
    )?)
}

fn loop_rows(client: &Client) -> Vec<[String; 6]> {
    let (twin, frame) = (&client.twin, &client.state.frame);
    let mut rows = vec![["TAG", "LOOP", "PV", "SP", "OP", "MODE"].map(str::to_owned)];
    for (index, item) in frame.loops.iter().enumerate() {
        let (label, output) = (twin.controlled(index), &twin.actuators[item.output]);
        let reading = frame.readings[twin.loops[index].measurement];
        let shown = |value: f64| format!("{value:.*} {}", label.decimals, label.unit);
        rows.push([
            label.tag.clone(),
            label.name.clone(),
            reading
                .usable()
                .map_or_else(|| reading.quality.name().to_uppercase(), shown),
            shown(item.setpoint),
            format!(
                "{:.*} {}",
                output.decimals, frame.actuators[item.output].command, output.unit
            ),
            if item.in_use {
                item.mode.name()
            } else {
                "idle"
            }
            .to_owned(),
        ]);
    }
    rows
}

fn region(client: &Client) -> Option<&str> {
    client
        .twin
        .regions
        .get(client.state.frame.region.current)
        .map(|region| region.name.as_str())
}

fn tripped(client: &Client) -> Vec<String> {
    let interlocks = client
        .twin
        .interlocks
        .iter()
        .zip(&client.state.frame.interlocks);
    interlocks
        .filter(|(_, state)| state.first_out.is_some())
        .map(|(interlock, _)| interlock.name.clone())
        .collect()
}

#[derive(serde::Serialize)]
struct Alarm<'a> {
    name: &'a str,
    priority: Priority,
    state: &'static str,
    text: &'a str,
}

/// Those that need attention, most urgent first.
fn alarms(client: &Client) -> Vec<Alarm<'_>> {
    let states = client.twin.alarms.iter().zip(&client.state.frame.alarms);
    let standing = states.filter_map(|(alarm, state)| {
        let state = match state.status {
            AlarmStatus::Unacknowledged => "unacknowledged",
            AlarmStatus::Acknowledged => "acknowledged",
            AlarmStatus::Returned => "returned",
            AlarmStatus::Normal | AlarmStatus::Shelved | AlarmStatus::Suppressed => return None,
        };
        Some(Alarm {
            name: &alarm.name,
            priority: alarm.priority,
            state,
            text: &alarm.message,
        })
    });
    let mut alarms: Vec<_> = standing.collect();
    alarms.sort_by_key(|alarm| Reverse(alarm.priority));
    alarms
}

fn report(client: &Client) -> Value {
    let Client {
        welcome,
        twin,
        state,
        ..
    } = client;
    let (frame, status) = (&state.frame, &state.status);
    let loops = frame.loops.iter().enumerate().map(|(index, item)| {
        let (label, reading) = (twin.controlled(index), frame.readings[twin.loops[index].measurement]);
        json!({
            "name": label.name, "tag": label.tag, "unit": label.unit,
            "pv": reading.usable(), "quality": reading.quality, "sp": item.setpoint, "mode": item.mode,
            "output": twin.actuators[item.output].name, "op": frame.actuators[item.output].command,
        })
    });
    let actuators = twin.actuators.iter().zip(&frame.actuators).map(|(label, item)| {
        json!({"name": label.name, "tag": label.tag, "unit": label.unit, "op": item.command, "manual": item.manual})
    });
    json!({
        "name": welcome.name, "mode": welcome.mode, "twin": twin.name, "folder": welcome.folder,
        "time_s": frame.time_s, "scheme": frame.scheme, "region": region(client),
        "speed": status.speed, "paused": status.paused, "slowed_to": status.slowed_to, "ended": status.ended,
        "cannot_record": status.cannot_record, "attached": status.attached, "control": status.in_control(),
        "loops": loops.collect::<Value>(), "actuators": actuators.collect::<Value>(),
        "alarms": alarms(client), "tripped": tripped(client), "extra": state.extra,
    })
}

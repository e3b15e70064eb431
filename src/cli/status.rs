//! `stoker status`: one run on one screen, or a list of the runs that are going.

use std::cmp::Reverse;
use std::io::{self, Write};

use anyhow::Result;
use serde_json::{Value, json};

use super::listing::write_listing;
use super::send::call;
use crate::engine::alarms::AlarmStatus;
use crate::host::protocol::{Attendee, Status};
use crate::host::socket::place;
use crate::host::{Client, Role};
use crate::twin::Priority;
use crate::words::{clock, number_text, printable};

const EXAMPLES: &str = "\
Examples:
  stoker status
  stoker status line1
  stoker status line1 --json | jq .loops";

const RUN_HEADINGS: [&str; 7] = [
    "NAME", "MODE", "TWIN", "SCHEME", "TIME", "STATE", "CONSOLES",
];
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
    let mut runs = Vec::new();
    for socket in place::all().into_values() {
        match Client::connect(&socket, Role::Viewer, false) {
            Ok(client) => runs.push(client),
            Err(error) => writeln!(io::stderr(), "stoker: {}", printable(&error.to_string()))?,
        }
    }
    if as_json {
        writeln!(out, "{:#}", runs.iter().map(report).collect::<Value>())?;
    } else if runs.is_empty() {
        writeln!(io::stderr(), "no run is going {}", place::where_searched())?;
    } else {
        let mut rows = vec![RUN_HEADINGS.map(str::to_owned)];
        rows.extend(runs.iter().map(run_row));
        table(&rows, out)?;
    }
    Ok(())
}

fn run_row(client: &Client) -> [String; 7] {
    let (frame, status) = (&client.state.frame, &client.state.status);
    let recording = status
        .cannot_record
        .as_ref()
        .map_or("", |_| " NOT RECORDING");
    [
        client.welcome.name.clone(),
        client.welcome.mode.banner().to_owned(),
        client.twin.name.clone(),
        frame.scheme.clone(),
        clock(frame.time_s),
        format!("{}{recording}", pace(status)),
        status.attached.len().to_string(),
    ]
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
    let (welcome, frame, status) = (&client.welcome, &client.state.frame, &client.state.status);
    let (mode, pace, time) = (welcome.mode.banner(), pace(status), clock(frame.time_s));
    let (name, twin, scheme) = (&welcome.name, &client.twin.name, &frame.scheme);
    let title = format!("{name}  {twin}  {mode} {pace}  {time}  {scheme}");
    let cannot_record = status
        .cannot_record
        .as_ref()
        .map(|why| format!("CANNOT RECORD: {why}"));
    let ended = status.ended.as_ref().map(|why| format!("ENDED: {why}"));
    for line in [title].into_iter().chain(cannot_record).chain(ended) {
        writeln!(out, "{}", printable(&line))?;
    }
    table(&loop_rows(client), out)?;
    for (what, text) in plant_lines(client).into_iter().chain(people_lines(client)) {
        writeln!(out, "{}", shortened(&format!("{what:9} {text}")))?;
    }
    let folder = printable(&welcome.folder.to_string_lossy());
    Ok(writeln!(out, "{:9} {folder}", "folder")?)
}

fn shortened(line: &str) -> String {
    let line = printable(line);
    if line.chars().count() <= SCREEN_COLUMNS {
        return line;
    }
    line.chars().take(SCREEN_COLUMNS - 1).chain(['…']).collect()
}

fn plant_lines(client: &Client) -> Vec<(&'static str, String)> {
    let mut lines = vec![("region", region(client).unwrap_or("none").to_owned())];
    lines.extend(tripped(client).into_iter().map(|name| ("TRIPPED", name)));
    let alarms = alarms(client);
    for alarm in alarms.iter().take(MOST_ALARMS_SHOWN) {
        let text = format!("{:?}, {}: {}", alarm.priority, alarm.state, alarm.text);
        lines.push(("alarm", text));
    }
    match alarms.len() {
        0 => lines.push(("alarms", "none".to_owned())),
        count if count > MOST_ALARMS_SHOWN => lines.push(("alarms", format!("{count} in all"))),
        _ => {}
    }
    lines
}

/// Who is there, and what was last done.
fn people_lines(client: &Client) -> Vec<(&'static str, String)> {
    let (status, journal) = (&client.state.status, &client.journal);
    let with_role = |one: &Attendee| format!("{} {}", one.label(), one.role.name());
    let consoles: Vec<_> = status.attached.iter().map(with_role).collect();
    let attached = match consoles.as_slice() {
        [] => "nobody".to_owned(),
        [only] => only.clone(),
        several => format!("{}: {}", several.len(), several.join(", ")),
    };
    let control = status
        .in_control()
        .map_or("free".to_owned(), Attendee::label);
    let mut lines = vec![("attached", attached), ("control", control)];
    for entry in journal.range(journal.len().saturating_sub(JOURNAL_LINES_SHOWN)..) {
        let text = format!("{} {}: {}", clock(entry.time_s), entry.who, entry.summary());
        lines.push(("journal", text));
    }
    lines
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

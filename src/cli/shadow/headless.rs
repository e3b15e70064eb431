//! `stoker shadow --headless`: a hosted run like any other, which prints CSV as it goes.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};

use anyhow::Result;
use nix::sys::signal::Signal;

use crate::cli::Failed;
use crate::control::reading::Quality;
use crate::host::{self, Happening, Host, Progress, Shadowing};
use crate::link::feed::Feed;
use crate::shadow::Shadow;
use crate::shadow::wiring::name;
use crate::twin::{Quantity, Signal as TwinSignal};
use crate::words::printable;

/// A speed that no machine reaches.
const FLAT_OUT: f64 = 1e7;
/// A reader that falls this far behind holds up the run.
const QUEUED_LINES: usize = 4096;

enum Output {
    Row(String),
    Message(String),
    End(Result<String, String>),
}

pub fn run(
    start: impl FnOnce() -> Result<Shadowing>,
    mut options: host::Options,
    flat_out: bool,
) -> Result<()> {
    // Blocked before any thread starts, these reach only the thread that waits for them.
    let signals = Signal::SIGTERM | Signal::SIGINT | Signal::SIGHUP;
    signals.thread_block()?;
    let mut session = start()?;
    let header = header(&session.shadow);
    let (sender, outputs) = mpsc::sync_channel(QUEUED_LINES);
    session.tap(Arc::new(move |session, progress, happenings| {
        report(&sender, session, progress, happenings)
    }));
    if flat_out {
        options.speed = FLAT_OUT;
    }
    let host = Host::start(Box::new(session), options)?;
    let stop = host.stopper();
    std::thread::spawn(move || {
        while let Ok(signal) = signals.wait() {
            stop(signal.as_str());
        }
    });
    let ending = print(&header, outputs);
    let closing = host.stop(match &ending {
        Ok(Some(Ok(reason) | Err(reason))) => reason,
        _ => "its output was closed",
    });
    let ending = ending?;
    let report = closing
        .text
        .iter()
        .flat_map(|text| text.lines())
        .map(printable)
        .collect::<Vec<_>>()
        .join("\n");
    let _ = writeln!(
        io::stderr(),
        "\n{report}\nThe run is recorded in {}",
        closing.folder.path.display()
    );
    match closing.trouble.or(ending.and_then(Result::err)) {
        Some(reason) => Err(Failed(printable(&reason)).into()),
        None => Ok(()),
    }
}

/// Prints until the run ends by itself, and says how, or until it is stopped.
fn print(header: &str, outputs: Receiver<Output>) -> io::Result<Option<Result<String, String>>> {
    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(out, "{header}")?;
    let mut ending = None;
    while ending.is_none() {
        let output = match outputs.try_recv() {
            Ok(output) => output,
            Err(_) => {
                out.flush()?;
                let Ok(output) = outputs.recv() else { break };
                output
            }
        };
        match output {
            Output::Row(row) => writeln!(out, "{row}")?,
            Output::Message(text) => _ = writeln!(io::stderr(), "{}", printable(&text)),
            Output::End(outcome) => ending = Some(outcome),
        }
    }
    out.flush()?;
    Ok(ending)
}

fn report(
    sender: &SyncSender<Output>,
    session: &Shadowing,
    progress: &Progress,
    happenings: &[Happening],
) {
    // If nobody listens any more, the run is being stopped.
    let send = |output| _ = sender.send(output);
    for happening in happenings {
        let mark = if happening.kind == crate::record::Kind::Alarm {
            "alarm: "
        } else {
            ""
        };
        send(Output::Message(format!(
            "{} {mark}{}",
            session.feed.time_text(),
            happening.detail.text
        )));
    }
    match (progress, session.refusal()) {
        (_, Some(reason)) => send(Output::End(Err(reason.to_owned()))),
        (Progress::Ended(reason), _) => send(Output::End(Ok(reason.clone()))),
        _ if matches!(&session.feed, Feed::File(playback) if !playback.is_worth_a_row()) => {}
        _ => send(Output::Row(row(session))),
    }
}

/// The disturbances and actuators that the plant does not report.
fn estimated(shadow: &Shadow) -> impl Iterator<Item = TwinSignal> {
    shadow.twin().signals().filter(|signal| match *signal {
        TwinSignal::Measurement(_) => false,
        TwinSignal::Actuator(index) => shadow.wiring().actuator_slot(index).is_none(),
        TwinSignal::Disturbance(index) => shadow.wiring().estimated.contains(&index),
    })
}

fn header(shadow: &Shadow) -> String {
    let (twin, mut names) = (shadow.twin(), vec!["time".to_owned()]);
    for &quantity in &shadow.wiring().signals {
        let name = name(twin, quantity);
        names.extend([format!("{name}.pv"), format!("{name}.quality")]);
        names.extend(matches!(quantity, Quantity::Pv(_)).then(|| format!("{name}.twin")));
    }
    names.extend(
        twin.actuators
            .iter()
            .map(|item| format!("{}.advice", item.name)),
    );
    names.extend(estimated(shadow).map(|signal| format!("{}.estimate", twin.label(signal).name)));
    names.push("trust".to_owned());
    names.join(",")
}

fn row(session: &Shadowing) -> String {
    let number =
        |value: Option<f64>| value.map_or_else(String::new, |value| rounded(value).to_string());
    let (shadow, mut cells) = (&session.shadow, vec![session.feed.time_text()]);
    for (&quantity, datum) in shadow.wiring().signals.iter().zip(shadow.sample()) {
        cells.extend([
            number(datum.usable()),
            Quality::name(datum.quality).to_owned(),
        ]);
        if let Quantity::Pv(index) = quantity {
            cells.push(number(shadow.estimate(index)));
        }
    }
    cells.extend((0..shadow.twin().actuators.len()).map(|index| number(shadow.advice().of(index))));
    let estimates = shadow.estimates();
    let estimate = |signal| {
        estimates
            .iter()
            .find(|estimate| estimate.signal == signal)
            .map(|estimate| estimate.value)
    };
    cells.extend(estimated(shadow).map(|signal| number(estimate(signal))));
    cells.push(shadow.trust().level.name().to_owned());
    cells.join(",")
}

/// To six decimals.
fn rounded(value: f64) -> f64 {
    if value.abs() < 1e15 {
        (value * 1e6).round() / 1e6 + 0.0
    } else {
        value
    }
}

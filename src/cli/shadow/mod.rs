//! `stoker shadow`: a twin beside a plant that it can only read.

mod headless;

use std::io::{self, Write};

use anyhow::{Result, ensure};

use super::Failed;
use super::console_args::ConsoleArgs;
use super::run::host_and_open;
use super::serve::Sharing;
use crate::engine::command::parse_speed;
use crate::host::{self, Role, Shadowing};
use crate::link::Link;
use crate::link::spec::Source;
use crate::ui;
use crate::words::{parse_duration_s, printable};

/// Watch a plant beside its twin, and see what an advanced controller would do; never writes to it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stoker shadow demo                     a simulated recording; needs no plant
  stoker shadow line1.yaml --scheme mpc
  stoker shadow line1.yaml --headless --duration 8h > line1.csv

`stoker twin check line1.yaml` tests a link, and `stoker serve line1.yaml` keeps one running.")]
pub struct Args {
    /// A link file, or `demo`
    link: String,
    /// The scheme that gives advice [default: the link's, or the twin's first advanced one]
    #[arg(long)]
    scheme: Option<String>,
    /// Play a file at 0.1 to 1000 times real time [default: the link's, or 1; with --headless, flat out]
    #[arg(long, value_name = "X", value_parser = parse_speed, allow_negative_numbers = true)]
    speed: Option<f64>,
    /// Print CSV instead of opening the console
    #[arg(long, conflicts_with_all = ["layout", "ascii"])]
    headless: bool,
    /// End after this much plant time [default: at the end of a file, or never]
    #[arg(long, value_name = "TIME", value_parser = parse_duration_s)]
    duration: Option<f64>,
    #[command(flatten)]
    console: ConsoleArgs,
    #[command(flatten)]
    sharing: Sharing,
}

pub fn run(args: Args) -> Result<()> {
    let link = Link::open(&args.link)?;
    let speed = speed(&link, args.speed)?;
    let options = host::Options {
        speed,
        access: args.sharing.access(),
        ..host::Options::default()
    };
    if args.headless {
        let flat_out = args.speed.is_none() && !link.is_live();
        return headless::run(
            || start(link, args.scheme.as_deref(), args.duration),
            options,
            flat_out,
        );
    }
    ui::require_terminal("--headless runs without one")?;
    let session = start(link, args.scheme.as_deref(), args.duration)?;
    host_and_open(Box::new(session), options, Role::Instructor, &args.console)
}

/// The speed to start at, given what the command line asks for.
pub fn speed(link: &Link, asked: Option<f64>) -> Result<f64> {
    let Source::File(source) = &link.source else {
        ensure!(
            asked.is_none_or(|speed| speed == 1.0),
            "a live plant runs in real time; --speed is for a file"
        );
        return Ok(1.0);
    };
    Ok(asked.or(source.speed).unwrap_or(1.0))
}

/// Connects, and tells how a file was read. A source that refuses this client fails the command.
pub fn start(link: Link, scheme: Option<&str>, until_s: Option<f64>) -> Result<Shadowing> {
    let source = link.source.describe();
    let session = Shadowing::start(link, scheme, until_s)?;
    tell_notes(&source, session.feed.notes());
    match session.refusal() {
        Some(reason) => Err(Failed(printable(&format!("{source}: {reason}"))).into()),
        None => Ok(session),
    }
}

pub fn tell_notes(source: &str, notes: &[String]) {
    if !notes.is_empty() {
        let _ = writeln!(io::stderr(), "read {source}:\n  {}", notes.join("\n  "));
    }
}

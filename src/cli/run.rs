//! `stoker run`: a twin and its console in one process.

use std::io::{self, Write};

use anyhow::{Result, bail};

use super::console_args::ConsoleArgs;
use super::run_args::RunArgs;
use crate::engine::command::parse_speed;
use crate::host::{self, Host, Role, Session, Simulation};
use crate::twin::Twin;
use crate::ui;
use crate::ui::layout::Layout;
use crate::words::printable;

/// Run a twin in the console
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stoker run district-heating --scenario sweep --speed 20
  stoker run fluidized-bed --scheme decoupling --layout diagnostics
  stoker run my-plant.yaml --ascii

Press ? in the console for its keys.")]
pub struct Args {
    #[command(flatten)]
    start: RunArgs,
    /// Plant time for each second on the clock, from 0.1 to 1000
    #[arg(long, value_name = "X", default_value = "1", value_parser = parse_speed, allow_negative_numbers = true)]
    speed: f64,
    #[command(flatten)]
    console: ConsoleArgs,
}

pub fn run(args: Args) -> Result<()> {
    let (twin, start) = args.start.load()?;
    if args.console.layout.is_some() {
        Layout::load(args.console.layout.as_deref())?.check(&twin)?;
    }
    let simulation = Simulation::new(twin, start)?;
    let options = host::Options {
        speed: args.speed,
        ..host::Options::default()
    };
    let instead = format!(
        "`stoker simulate {}` runs without one",
        printable(&args.start.twin)
    );
    ui::require_terminal(&instead)?;
    host_and_open(
        Box::new(simulation),
        options,
        Role::Instructor,
        &args.console,
    )
}

/// Hosts a session for as long as its console is open. Call `ui::require_terminal` first.
pub fn host_and_open(
    session: Box<dyn Session>,
    options: host::Options,
    role: Role,
    console: &ConsoleArgs,
) -> Result<()> {
    // A wrong layout must not leave a run folder behind.
    if console.layout.is_some() {
        Layout::load(console.layout.as_deref())?
            .check(&Twin::from_yaml("the twin", &session.setup().twin)?)?;
    }
    let host = Host::start(session, options)?;
    let notes = host.notes.clone();
    let outcome = host
        .console(role)
        .and_then(|client| ui::open(client, console.options()));
    let closing = host.stop(if outcome.is_ok() {
        "its console was closed"
    } else {
        "its console failed"
    });
    // After a hang-up there is no terminal to write to, and that is no failure.
    let mut messages = io::stderr();
    for note in notes {
        let _ = writeln!(messages, "stoker: {}", printable(&note));
    }
    if let Some(report) = &closing.text {
        let _ = report
            .lines()
            .try_for_each(|line| writeln!(io::stdout(), "{}", printable(line)));
    }
    let _ = writeln!(
        messages,
        "The run is recorded in {}",
        printable(&closing.folder.path.display().to_string())
    );
    match closing.trouble {
        Some(trouble) => bail!(trouble),
        None => outcome,
    }
}

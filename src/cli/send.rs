//! `stoker send`: one command to a run.

use std::io::{self, Write};

use anyhow::{Result, anyhow, bail};

use super::Failed;
use crate::engine::Command;
use crate::host::protocol::{Reply, Request};
use crate::host::{Client, Role, TurnedAway};
use crate::words::printable;

const EXAMPLES: &str = "\
Examples:
  stoker send line1 sp furnace_inlet 125 over 10m
  stoker send line1 note bypass valve inspected
  stoker send line1 stop

Exits 0 only when the command is accepted and on disk, 1 if it is refused, and 2 if it is no
command at all or the run cannot be reached.";

/// Give one command to a run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The run's name
    name: String,
    /// As on the console's `:` line
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
    command: Vec<String>,
}

pub fn run(args: Args) -> Result<()> {
    let line = args.command.join(" ");
    let mut client = call(&args.name, Role::Instructor)?;
    // Even a line that is no command goes to the host, which journals every attempt.
    match client.ask(Request::Command(line.clone())) {
        Reply::Accepted(_) if client.state.status.held_lines > 0 => {
            let why = client
                .state
                .status
                .cannot_record
                .as_deref()
                .unwrap_or_default();
            bail!(Failed(format!(
                "the command has acted but is not on disk, as {why}; it is written once there is room"
            )))
        }
        Reply::Accepted(answer) => Ok(writeln!(io::stdout(), "{}", printable(&answer))?),
        Reply::Refused(reason) if line.parse::<Command>().is_err() => bail!(printable(&reason)),
        Reply::Refused(doubt) if !client.is_live() => bail!(Failed(printable(&doubt))),
        Reply::Refused(reason) => bail!(Failed(format!("refused: {}", printable(&reason)))),
        Reply::Trend(_) | Reply::Study(_) => bail!("the host answered something else"),
    }
}

/// To be turned away by a host is a refusal, not bad usage.
pub(super) fn call(name: &str, role: Role) -> Result<Client> {
    Client::call(name, role).map_err(|error| match error.downcast::<TurnedAway>() {
        Ok(TurnedAway(reason)) => anyhow!(Failed(printable(&reason))),
        Err(other) => other,
    })
}

//! `stoker attach`: a console on a run that is already going.

use anyhow::Result;

use super::console_args::ConsoleArgs;
use crate::host::{Client, Role};
use crate::ui;

/// Open a console on a run that is already going; leaving it does not stop the run
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stoker attach                      the only run there is
  stoker attach line1 --view
  ssh -t plant stoker attach line1")]
pub struct Args {
    /// The run's name (see `stoker status`)
    name: Option<String>,
    /// Only watch: give no commands
    #[arg(long)]
    view: bool,
    #[command(flatten)]
    console: ConsoleArgs,
}

pub fn run(args: Args) -> Result<()> {
    ui::require_terminal("use `ssh -t` for one, or `stoker status` and `stoker send` without")?;
    let role = if args.view {
        Role::Viewer
    } else {
        Role::Instructor
    };
    ui::open(
        Client::attach(args.name.as_deref(), role)?,
        args.console.options(),
    )
}

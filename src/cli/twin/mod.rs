//! `stoker twin`: look at, check and make twins.

mod calibrate;
mod check;
mod check_link;
mod identify;
mod list;
mod show;
mod validate;

use clap::Subcommand;

/// List, show, check, validate and fit twins
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stoker twin list
  stoker twin show biomass
  stoker twin check line2.yaml")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    List(list::Args),
    Show(show::Args),
    Check(check::Args),
    Validate(validate::Args),
    Identify(Box<identify::Args>),
    Calibrate(calibrate::Args),
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    match &args.command {
        Command::List(args) => list::run(args),
        Command::Show(args) => show::run(args),
        Command::Calibrate(args) => calibrate::run(args),
        Command::Check(args) => check::run(args),
        Command::Validate(args) => validate::run(args),
        Command::Identify(args) => identify::run(args),
    }
}

//! The command line: one file a subcommand.

mod attach;
mod compare;
pub mod console_args;
mod diagnose;
mod drill;
mod import;
pub mod listing;
mod log;
mod manual;
mod output;
pub mod pick;
mod progress;
mod results;
pub mod run;
pub mod run_args;
mod send;
pub mod serve;
mod shadow;
mod simulate;
mod status;
pub mod table_args;
mod twin;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A terminal operator console with digital twins of waste and biomass combustion plants.
#[derive(Parser)]
#[command(
    name = "stoker",
    version,
    after_help = "With no command, choose a twin and open the console.

Examples:
  stoker run fluidized-bed --speed 10
  stoker drill
  stoker compare grate-steam --seeds 1..10
  stoker diagnose export.csv

Exit status: 0 done, 1 a check failed or a command was refused, 2 bad usage or input."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Simulate(simulate::Args),
    Drill(drill::Args),
    Compare(compare::Args),
    Shadow(shadow::Args),
    Serve(serve::Args),
    Status(status::Args),
    Send(send::Args),
    Log(log::Args),
    Attach(attach::Args),
    Import(import::Args),
    Diagnose(diagnose::Args),
    Twin(twin::Args),
    Completions(manual::CompletionArgs),
    Man(manual::ManArgs),
}

/// A check that failed or a command that was refused: exit status 1. Any other error gives 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failed(pub String);

fn dispatch(command: Option<Command>) -> anyhow::Result<()> {
    match command {
        None => match pick::choose()? {
            Some(chosen) => dispatch(
                Cli::try_parse_from(["stoker".to_owned()].into_iter().chain(chosen))?.command,
            ),
            None => Ok(()),
        },
        Some(Command::Run(args)) => run::run(args),
        Some(Command::Attach(args)) => attach::run(args),
        Some(Command::Simulate(args)) => simulate::run(&args),
        Some(Command::Compare(args)) => compare::run(&args),
        Some(Command::Twin(args)) => twin::run(&args),
        Some(Command::Drill(args)) => drill::run(args),
        Some(Command::Shadow(args)) => shadow::run(args),
        Some(Command::Serve(args)) => serve::run(args),
        Some(Command::Status(args)) => status::run(args),
        Some(Command::Send(args)) => send::run(args),
        Some(Command::Log(args)) => log::run(args),
        Some(Command::Completions(args)) => manual::completions(&args),
        Some(Command::Man(args)) => manual::man(&args),
        Some(Command::Import(args)) => import::run(args),
        Some(Command::Diagnose(args)) => diagnose::run(&args),
    }
}

pub fn main() -> ExitCode {
    let Err(error) = dispatch(Cli::parse().command) else {
        return ExitCode::SUCCESS;
    };
    if error.chain().any(is_closed_pipe) {
        return ExitCode::SUCCESS;
    }
    // Standard error may be gone too, and then there is nobody left to tell.
    let _ = writeln!(io::stderr(), "stoker: {error:#}");
    ExitCode::from(if error.is::<Failed>() { 1 } else { 2 })
}

fn is_closed_pipe(cause: &(dyn std::error::Error + 'static)) -> bool {
    let kind = if let Some(error) = cause.downcast_ref::<serde_json::Error>() {
        error.io_error_kind()
    } else if let Some(csv::ErrorKind::Io(error)) = cause.downcast_ref().map(csv::Error::kind) {
        Some(error.kind())
    } else {
        cause.downcast_ref::<io::Error>().map(io::Error::kind)
    };
    kind == Some(io::ErrorKind::BrokenPipe)
}

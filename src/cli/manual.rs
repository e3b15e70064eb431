//! `stoker completions` and `stoker man`, both made from the definitions of the commands.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  stoker completions bash > ~/.local/share/bash-completion/completions/stoker"
)]
pub struct CompletionArgs {
    shell: Shell,
}

/// Print the man page, or write one for every command
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stoker man | man -l -\n  stoker man --out ~/.local/share/man/man1"
)]
pub struct ManArgs {
    /// Write all the pages into this folder
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

pub fn completions(args: &CompletionArgs) -> anyhow::Result<()> {
    // The generator panics if a write fails, as it does on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "stoker", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub fn man(args: &ManArgs) -> anyhow::Result<()> {
    match &args.out {
        None => Ok(clap_mangen::Man::new(Cli::command()).render(&mut io::stdout())?),
        Some(folder) => fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
            .with_context(|| format!("cannot write man pages in {}", folder.display())),
    }
}

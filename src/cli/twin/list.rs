//! `stoker twin list`.

use std::io::{self, Write};

use crate::catalog;
use crate::cli::listing::write_listing;

/// List the built-in twins
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stoker twin list --json")]
pub struct Args {
    /// Print a JSON list of names
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    if args.json {
        return Ok(writeln!(
            out,
            "{}",
            serde_json::to_string(&catalog::names())?
        )?);
    }
    let mut rows = vec![["TWIN", "PLANT", "SCHEMES"].map(str::to_owned)];
    for name in catalog::names() {
        let twin = catalog::twin(name)?;
        let schemes: Vec<&str> = twin
            .schemes
            .iter()
            .map(|scheme| scheme.name.as_str())
            .collect();
        rows.push([name.to_owned(), twin.title.clone(), schemes.join(", ")]);
    }
    Ok(write_listing(&mut out, "", &rows)?)
}

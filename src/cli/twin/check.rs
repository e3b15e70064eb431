//! `stoker twin check`.

use std::io::{self, Write};

use crate::catalog;
use crate::engine::load::Setup;

/// Check a twin file: every key, and a steady start under each scheme and scenario
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stoker twin check my-plant.yaml")]
pub struct Args {
    /// A twin file, or the name of a built-in twin
    file: String,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let twin = catalog::twin(&args.file)?;
    for scheme in &twin.schemes {
        for scenario in twin
            .scenarios
            .iter()
            .map(|scenario| Some(scenario.name.clone()))
            .chain([None])
        {
            Setup {
                scheme: Some(scheme.name.clone()),
                scenario,
                ..Setup::default()
            }
            .start(&twin, Vec::new())?;
        }
    }
    let counts = format!(
        "loops {}, schemes {}, scenarios {}",
        twin.loops.len(),
        twin.schemes.len(),
        twin.scenarios.len()
    );
    Ok(writeln!(io::stdout(), "{}: ok ({counts})", args.file)?)
}

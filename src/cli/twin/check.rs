//! `stoker twin check`.

use std::io::{self, Write};

use crate::catalog;
use crate::engine::load::Setup;

/// Check a twin file and its steady starts, or read every signal of a link file once
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stoker twin check my-plant.yaml\n  stoker twin check line1-link.yaml"
)]
pub struct Args {
    /// A twin file, a link file, or the name of a built-in twin
    file: String,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    if crate::link::is_link(&args.file) {
        return super::check_link::run(&args.file);
    }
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

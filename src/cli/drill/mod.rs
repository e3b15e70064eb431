//! `stoker drill`: list the drills, play one in the console, or run one without a screen.

mod check;
mod headless;

use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use serde_json::json;

use super::console_args::ConsoleArgs;
use super::listing::write_listing;
use super::run::host_and_open;
use super::serve::Sharing;
use crate::drill::{Drill, DrillSession, Exercise, library, results};
use crate::host::{self, Role};
use crate::ui;
use crate::words::{printable, unknown};

/// A seed that Stoker chooses is short enough to type again.
const CHOSEN_SEEDS: u64 = 1_000_000;

/// List the training drills, or play one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stoker drill                          list the drills, with your best results
  stoker drill tour                     a five-minute tour of the console
  stoker drill second-opinion --seed 7  the same upset as everyone else in the class
  stoker drill feed-stop --solution --debrief feed-stop.html
  stoker drill feed-stop --yaml > mine.yaml; stoker drill mine.yaml --check

An instructor joins a running drill with `stoker attach`.
Without a screen, the exit status is 1 if the drill is not passed.")]
#[command(group(clap::ArgGroup::new("player").args(["script", "solution"]).requires("name")))]
pub struct Args {
    /// A built-in drill, or the path of a drill file
    name: Option<String>,
    /// Fixes the upset and the noise [default: a new one each time; 1 without a screen]
    #[arg(long, value_name = "N", requires = "name")]
    seed: Option<u64>,
    /// Play these TIME COMMAND lines with no screen; - reads standard input
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Play the reference solution with no screen
    #[arg(long)]
    solution: bool,
    /// Print JSON: the names, a drill's briefing, or the result of --script or --solution
    #[arg(long)]
    json: bool,
    /// Where --script or --solution saves the debrief [default: in debriefs/ beside the runs]
    #[arg(long, value_name = "FILE.html", requires = "player")]
    debrief: Option<PathBuf>,
    /// Check over this many seeds in a row that the solution passes and doing nothing fails
    #[arg(long, value_name = "SEEDS", num_args = 0..=1, default_missing_value = "12", requires = "name",
          conflicts_with = "player", value_parser = clap::value_parser!(u64).range(1..=1000))]
    check: Option<u64>,
    /// Print a built-in drill's file, to start your own from; it gives the upset away
    #[arg(long, requires = "name", conflicts_with_all = ["player", "check", "json", "seed"])]
    yaml: bool,
    #[command(flatten)]
    console: ConsoleArgs,
    #[command(flatten)]
    sharing: Sharing,
}

pub fn run(args: Args) -> Result<()> {
    let Some(name) = &args.name else {
        return list(args.json);
    };
    if args.yaml {
        let names = library::built_in()?.into_iter().map(|(name, _)| name);
        let text =
            library::built_in_text(name).with_context(|| unknown("built-in drill", name, names))?;
        return Ok(io::stdout().write_all(text.as_bytes())?);
    }
    let drill = library::open(name)?;
    if let Some(seeds) = args.check {
        check::run(&drill, args.seed.unwrap_or(1), seeds, args.json)
    } else if args.solution || args.script.is_some() {
        headless::play(Exercise::new(drill, args.seed.unwrap_or(1))?, &args)
    } else if args.json {
        describe(&drill)
    } else {
        ui::require_terminal(&format!(
            "`stoker drill {} --script FILE` and `--solution` run without one",
            printable(name)
        ))?;
        open(drill, &args)
    }
}

fn list(as_json: bool) -> Result<()> {
    let (drills, mut out) = (library::built_in()?, io::stdout().lock());
    if as_json {
        return Ok(writeln!(
            out,
            "{}",
            json!(drills.iter().map(|(name, _)| name).collect::<Vec<_>>())
        )?);
    }
    let best = results::own_best();
    let mut rows = vec![["DRILL", "PLANT", "DIFFICULTY", "LENGTH", "YOUR BEST"].map(str::to_owned)];
    rows.extend(drills.into_iter().map(|(name, file)| {
        let (length, best) = (
            format!("{:.0} min", file.minutes()),
            best.get(name).map_or("-".to_owned(), results::Entry::text),
        );
        [
            name.to_owned(),
            file.twin,
            file.difficulty.name().to_owned(),
            length,
            best,
        ]
    }));
    write_listing(&mut out, "", &rows)?;
    tell("");
    tell("Play one with `stoker drill NAME`. New here? Start with `stoker drill tour`.");
    Ok(())
}

fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(message));
}

/// Only what the briefing would tell.
fn describe(drill: &Drill) -> Result<()> {
    let file = &drill.file;
    let objectives: Vec<_> = drill
        .aims()
        .map(
            |(title, target, points)| json!({ "title": title, "target": target, "points": points }),
        )
        .collect();
    let description = json!({
        "drill": drill.name,
        "title": file.title,
        "twin": drill.twin.name,
        "difficulty": file.difficulty,
        "length_s": file.length.0,
        "speed": file.speed,
        "pass_mark": file.pass_mark,
        "briefing": file.briefing.trim(),
        "objectives": objectives,
        "causes": file.causes,
        "best": results::own_best().get(&drill.key),
    });
    Ok(writeln!(io::stdout(), "{description}")?)
}

fn open(drill: Arc<Drill>, args: &Args) -> Result<()> {
    let chosen = || RandomState::new().hash_one(std::process::id()) % CHOSEN_SEEDS;
    let options = host::Options {
        speed: drill.file.speed,
        paused: true,
        access: args.sharing.access(),
        ..host::Options::default()
    };
    let session = DrillSession::new(Exercise::new(drill, args.seed.unwrap_or_else(chosen))?);
    host_and_open(Box::new(session), options, Role::Operator, &args.console)
}

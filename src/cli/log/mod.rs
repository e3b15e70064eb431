//! `stoker log`: what a run has recorded.

mod export;
mod filter;

use std::io::{self, BufWriter, Write};

use anyhow::{Result, bail};
use clap::Subcommand;

use super::Failed;
use super::console_args::ConsoleArgs;
use crate::cli::output::Steadfast;
use crate::engine::command::parse_speed;
use crate::host::protocol::Request;
use crate::host::replay;
use crate::record::folder::logs_root;
use crate::record::{RunFolder, journal, verify};
use crate::ui;
use crate::words::{clock, printable};
use filter::Filter;

const EXAMPLES: &str = "\
Examples:
  stoker log list
  stoker log show line1 --since 1h --signal TIC-101
  stoker log verify last
  stoker log export line1 > actions.csv
  stoker log replay line1

RUN is a run's name (the latest of that name), `last`, or the path of its folder or journal.";

const SHOW_EXAMPLES: &str = "\
Examples:
  stoker log show last
  stoker log show line1 --since 1h30m --until 2h --user shift1
  stoker log show line1 --since 2026-03-01T06:00Z --signal TIC-101 --json";

const VERIFY_EXAMPLES: &str = "\
Examples:
  stoker log verify line1
  stoker log verify line1 --expect \"$(cat hash-from-last-week.txt)\"

Exits 1 if a line was edited, removed or reordered.";

const REPLAY_EXAMPLES: &str = "\
Examples:
  stoker log replay last
  stoker log replay line1 --speed 60

In the console, `,` and `.` step back and on, `<` and `>` jump between events, and Space pauses.";

const LIMITS_OF_A_CHAIN: &str = "\
A hash chain cannot prove who wrote a line, or that it is true. Whoever can write to the run's
folder can rewrite the whole chain, or cut lines off its end. To rule that out, keep the last hash
where they cannot reach it, and give it to --expect.";

/// Show, verify, export or replay what a run recorded
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// List the recorded runs, oldest first
    #[command(
        after_help = "Examples:\n  stoker log list\n  STOKER_LOGS=/var/lib/stoker stoker log list"
    )]
    List,
    /// Print the journal
    #[command(after_help = SHOW_EXAMPLES)]
    Show {
        #[command(flatten)]
        filter: Filter,
        /// Print JSON Lines
        #[arg(long)]
        json: bool,
    },
    /// Check the journal's hash chain
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify {
        /// A run's name, `last`, or the path of its folder or journal
        #[arg(value_parser = RunFolder::find)]
        run: RunFolder,
        /// A hash that an earlier check printed; the journal must still contain it
        #[arg(long, value_name = "HASH")]
        expect: Option<String>,
    },
    Export(export::Args),
    /// Open a past run in the console, with seek, speed and jump to event
    #[command(after_help = REPLAY_EXAMPLES)]
    Replay {
        /// A run's name, `last`, or the path of its folder
        #[arg(value_parser = RunFolder::find)]
        run: RunFolder,
        /// 0.1 to 1000 times real time
        #[arg(long, value_name = "X", default_value = "1", value_parser = parse_speed)]
        speed: f64,
        #[command(flatten)]
        console: ConsoleArgs,
    },
}

pub fn run(args: Args) -> Result<()> {
    let mut out = BufWriter::new(io::stdout());
    match args.action {
        Action::List => list(&mut out)?,
        Action::Show { filter, json } => show(&filter, json, &mut out)?,
        Action::Verify { run, expect } => check(&run, expect.as_deref(), &mut Steadfast)?,
        Action::Export(args) => export::run(&args, &mut out)?,
        Action::Replay {
            run,
            speed,
            console,
        } => {
            ui::require_terminal("`stoker log show` and `stoker log export` need none")?;
            let mut player = replay::open(&run)?;
            player.ask(Request::Command(format!("speed {speed}")));
            ui::open(player, console.options())?;
        }
    }
    Ok(out.flush()?)
}

fn list(out: &mut impl Write) -> Result<()> {
    let root = logs_root()?;
    let folders = RunFolder::list(&root);
    let width = folders
        .iter()
        .map(|folder| folder.file_name().len())
        .max()
        .unwrap_or(0);
    for folder in &folders {
        let about = match journal::read_header(folder) {
            Ok(header) => format!(
                "{:6}  {}",
                header.setup.mode.banner(),
                header.setup.twin_name
            ),
            Err(_) => "(its journal cannot be read)".to_owned(),
        };
        let going = if folder.is_hosted() { "  running" } else { "" };
        writeln!(
            out,
            "{}",
            printable(&format!("{:width$}  {about}{going}", folder.file_name()))
        )?;
    }
    out.flush()?;
    Ok(writeln!(
        io::stderr(),
        "{} in {}",
        count(folders.len() as u64, "run"),
        root.display()
    )?)
}

fn count(number: u64, what: &str) -> String {
    format!("{number} {what}{}", if number == 1 { "" } else { "s" })
}

fn show(filter: &Filter, json: bool, out: &mut impl Write) -> Result<()> {
    filter.for_each(|entry| {
        if json {
            serde_json::to_writer(&mut *out, &entry)?;
            return Ok(writeln!(out)?);
        }
        let (wall, plant) = (
            entry.wall.strftime("%Y-%m-%dT%H:%M:%SZ"),
            clock(entry.time_s),
        );
        let hidden = if entry.detail.hidden { " [hidden]" } else { "" };
        Ok(writeln!(
            out,
            "{:>5} {wall} {plant} {:8} {}{hidden}",
            entry.seq,
            entry.author(),
            entry.summary()
        )?)
    })
}

fn check(folder: &RunFolder, expected: Option<&str>, out: &mut impl Write) -> Result<()> {
    let verdict = verify::verify(folder, expected.map(str::trim))?;
    for problem in &verdict.problems {
        writeln!(out, "{problem}")?;
    }
    if let Some(line) = verdict.torn_line {
        writeln!(
            out,
            "line {line} is torn: a crash cut it short before it took effect, and --resume sets it aside"
        )?;
    }
    if verdict.problems.is_empty() {
        writeln!(
            out,
            "intact: {}, each chained to the one before",
            count(verdict.lines, "line")
        )?;
        writeln!(out, "last hash: {}", verdict.head.hash)?;
        match (verdict.ends_with_stop, folder.is_hosted()) {
            (true, _) => {}
            (false, true) => writeln!(out, "the run is still going")?,
            (false, false) => writeln!(
                out,
                "it does not end with a stop: the host died, or the last lines are missing"
            )?,
        }
    }
    writeln!(out, "\n{LIMITS_OF_A_CHAIN}")?;
    out.flush()?;
    if verdict.problem_count > 0 {
        let problems = count(verdict.problem_count as u64, "problem");
        bail!(Failed(format!(
            "{} is not intact: {problems}",
            folder.journal().display()
        )));
    }
    Ok(())
}

//! `stoker serve`: a run with no screen, for consoles to attach to.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::{self, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use nix::sys::signal::Signal;
use nix::unistd;

use super::{Failed, shadow};
use crate::catalog;
use crate::engine::command::parse_speed;
use crate::engine::load;

use crate::host::{self, Access, Grantee, Host, Role, Session, Simulation};
use crate::link::{self, Link};
use crate::record::folder::{logs_root, parse_name};
use crate::record::{RunFolder, RunMode, Setup};
use crate::words::parse_duration_s;

const EXAMPLES: &str = "\
Examples:
  stoker serve district-heating --name line1 --detach
  stoker serve district-heating --name line1 --resume
  stoker serve fluidized-bed --name class --operator @trainees --viewer oncall

`stoker attach line1` opens a console on the run, and `stoker send line1 stop` ends it.
The run is private to you unless you name users, or groups as @GROUP.";

/// Run a twin with no screen, for consoles to attach to
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A built-in twin, a twin file or a link file
    #[arg(value_name = "TWIN|LINK")]
    source: String,
    /// The name to attach by
    #[arg(long, value_parser = parse_name)]
    name: String,
    /// Go into the background once the run is ready
    #[arg(long)]
    detach: bool,
    /// Continue the latest run of this name, after a stop or a crash
    #[arg(long)]
    resume: bool,
    /// With --resume: start a new run if there is none to continue
    #[arg(long, requires = "resume")]
    or_start: bool,
    /// The scheme in charge at the start [default: legacy]
    #[arg(long)]
    scheme: Option<String>,
    /// One of the twin's scenarios
    #[arg(long, value_name = "NAME")]
    scenario: Option<String>,
    /// Fixes noise and random disturbances [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// 0.1 to 1000 times real time [default: 1]
    #[arg(long, value_name = "X", value_parser = parse_speed)]
    speed: Option<f64>,
    /// Start with plant time standing still
    #[arg(long)]
    paused: bool,
    /// How much plant time the history keeps [default: 7d; 30d for a link]
    #[arg(long, value_name = "TIME", value_parser = positive_s)]
    retain: Option<f64>,
    /// Wall time between checkpoints
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = positive_s)]
    checkpoint_every: f64,
    #[command(flatten)]
    sharing: Sharing,
    /// Marks the process that --detach started
    #[arg(long, hide = true)]
    detached: bool,
}

/// Who else may attach to a run.
#[derive(clap::Args)]
pub struct Sharing {
    /// May watch
    #[arg(long, value_name = "USER|@GROUP", value_delimiter = ',', value_parser = Grantee::parse)]
    viewer: Vec<Grantee>,
    /// May also operate the plant
    #[arg(long, value_name = "USER|@GROUP", value_delimiter = ',', value_parser = Grantee::parse)]
    operator: Vec<Grantee>,
    /// May also inject faults, see true values, go back in time and stop the run
    #[arg(long, value_name = "USER|@GROUP", value_delimiter = ',', value_parser = Grantee::parse)]
    instructor: Vec<Grantee>,
}

impl Sharing {
    pub fn access(&self) -> Access {
        let lists = [
            (&self.viewer, Role::Viewer),
            (&self.operator, Role::Operator),
            (&self.instructor, Role::Instructor),
        ];
        let grants = lists
            .into_iter()
            .flat_map(|(list, role)| list.iter().map(move |grantee| (grantee.clone(), role)));
        Access {
            grants: grants.collect(),
        }
    }
}

fn positive_s(text: &str) -> Result<f64, String> {
    let seconds = parse_duration_s(text)?;
    if seconds > 0.0 {
        Ok(seconds)
    } else {
        Err("it must be longer than 0s".to_owned())
    }
}

pub fn run(args: Args) -> Result<()> {
    if args.detach && !args.detached {
        return detach();
    }
    if args.detached {
        unistd::setsid().context("cannot leave the terminal's session")?;
    }
    // Blocked before any thread starts, these reach only the thread that waits for them.
    let signals = Signal::SIGTERM | Signal::SIGINT | Signal::SIGHUP;
    signals.thread_block()?;
    let host = open(&args)?;
    let stop = host.stopper();
    std::thread::spawn(move || {
        while let Ok(signal) = signals.wait() {
            // A run outlives its terminal.
            if signal != Signal::SIGHUP {
                stop(signal.as_str());
            }
        }
    });
    announce(&host, &args);
    if args.detached {
        unistd::dup2_stderr(
            File::options()
                .create(true)
                .append(true)
                .open(host.folder.path.join("stderr.txt"))?,
        )?;
        unistd::dup2_stdout(File::options().write(true).open("/dev/null")?)?;
    }
    let closing = host.wait();
    let _ = writeln!(
        io::stderr(),
        "{} was {}; it is recorded in {}",
        args.name,
        closing.reason,
        closing.folder.path.display()
    );
    if let Some(text) = &closing.text {
        writeln!(io::stdout(), "{text}")?;
    }
    closing
        .trouble
        .map_or(Ok(()), |trouble| Err(Failed(trouble).into()))
}

/// Starts this command again in the background, and returns when the run is ready or has failed.
fn detach() -> Result<()> {
    let mut arguments: Vec<_> = std::env::args_os().skip(1).collect();
    arguments.insert(1, "--detached".into());
    let mut command = process::Command::new(std::env::current_exe()?);
    let mut child = command
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut ready = Vec::new();
    child
        .stdout
        .take()
        .context("the host has no output")?
        .read_to_end(&mut ready)?;
    if ready.is_empty() {
        // It has said why on standard error.
        process::exit(child.wait()?.code().unwrap_or(2));
    }
    Ok(io::stdout().write_all(&ready)?)
}

fn open(args: &Args) -> Result<Host> {
    let speed = match link::is_link(&args.source) {
        true => shadow::speed(&Link::open(&args.source)?, args.speed)?,
        false => args.speed.unwrap_or(1.0),
    };
    let options = host::Options {
        name: Some(args.name.clone()),
        speed,
        resumed_speed: args.speed,
        paused: args.paused,
        access: args.sharing.access(),
        retention_s: args.retain,
        checkpoint_every: Duration::from_secs_f64(args.checkpoint_every),
        ..host::Options::default()
    };
    let root = logs_root()?;
    match RunFolder::latest_named(&root, &args.name).filter(|_| args.resume) {
        Some(folder) => resume(&folder, args, options),
        None if args.resume && !args.or_start => {
            bail!(
                "there is no run called {} in {} to resume; --or-start starts one",
                args.name,
                root.display()
            )
        }
        None => Host::start(new_session(args)?, options),
    }
}

fn new_session(args: &Args) -> Result<Box<dyn Session>> {
    if link::is_link(&args.source) {
        ensure!(
            args.scenario.is_none() && args.seed.is_none(),
            "a link brings its own plant; --scenario and --seed are for a twin"
        );
        return Ok(Box::new(shadow::start(
            Link::open(&args.source)?,
            args.scheme.as_deref(),
            None,
        )?));
    }
    let (scheme, scenario) = (args.scheme.clone(), args.scenario.clone());
    let usual = load::Setup::default();
    let start = load::Setup {
        scheme,
        scenario,
        seed: args.seed.unwrap_or(usual.seed),
        ..usual
    };
    Ok(Box::new(Simulation::new(
        catalog::twin(&args.source)?,
        start,
    )?))
}

fn resume(folder: &RunFolder, args: &Args, options: host::Options) -> Result<Host> {
    let mut differs = false;
    let make = |recorded: &Setup| -> Result<Box<dyn Session>> {
        let named = new_session(args)?;
        let setup = named.setup();
        ensure!(
            (setup.mode, &setup.twin_name) == (recorded.mode, &recorded.twin_name),
            "{} is a {} run of {}, not a {} run of {}",
            args.name,
            recorded.mode.banner(),
            recorded.twin_name,
            setup.mode.banner(),
            setup.twin_name
        );
        if recorded.mode != RunMode::Sim {
            return Ok(named);
        }
        let start_given = args.seed.is_some() || args.scheme.is_some() || args.scenario.is_some();
        differs = setup.twin != recorded.twin || (start_given && setup.options != recorded.options);
        Ok(Box::new(Simulation::from_header(recorded)?))
    };
    let mut host = Host::resume(folder, make, options)?;
    if differs {
        host.notes.push(
            "the run keeps the twin, seed, scheme and scenario that it was started with".to_owned(),
        );
    }
    Ok(host)
}

/// Nobody may be listening, and that is no reason to end the run.
fn announce(host: &Host, args: &Args) {
    let mut notes = host.notes.clone();
    let closed = host
        .socket
        .iter()
        .flat_map(|socket| socket.ancestors().skip(1))
        .find(|directory| {
            fs::metadata(directory).is_ok_and(|about| about.permissions().mode() & 0o011 == 0)
        });
    if let Some(directory) = closed.filter(|_| args.sharing.access().is_shared()) {
        notes.push(format!(
            "other users cannot enter {}, so they cannot attach; set STOKER_RUNTIME to a directory that they can",
            directory.display()
        ));
    }
    for note in notes {
        let _ = writeln!(io::stderr(), "stoker: {note}");
    }
    let (name, folder) = (&host.name, host.folder.path.display());
    let _ = writeln!(
        io::stdout(),
        "{name} is running as process {}, recorded in {folder}",
        process::id()
    );
}

//! Chooses journal lines by time, user and signal.

use std::io::{self, Write};

use anyhow::{Result, anyhow};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::record::{Entry, RunFolder, journal};
use crate::twin::{Alarm, Twin};
use crate::words::{parse_plant_time_s, printable};

#[derive(Debug, Clone, Copy)]
enum Moment {
    Plant(f64),
    Wall(Timestamp),
}

impl Moment {
    fn parse(text: &str) -> Result<Self, String> {
        let in_utc = || TimeZone::UTC.to_timestamp(text.parse::<DateTime>()?);
        let wall = || text.parse().or_else(|_| in_utc()).map(Self::Wall);
        parse_plant_time_s(text).map(Self::Plant).or_else(|_| wall()).map_err(|_| {
            "write plant time like 90, 1h30m or 01:30:00, or wall time like 2026-03-01T06:00+01:00".to_owned()
        })
    }

    /// Negative for a line or row from before this moment.
    fn seconds_to(self, time_s: f64, wall_ms: i64) -> f64 {
        match self {
            Self::Plant(seconds) => time_s - seconds,
            Self::Wall(wall) => wall_ms.saturating_sub(wall.as_millisecond()) as f64 / 1000.0,
        }
    }
}

#[derive(clap::Args)]
pub struct Filter {
    /// A run's name, `last`, or the path of its folder or journal
    #[arg(value_parser = RunFolder::find)]
    pub run: RunFolder,
    /// From this plant time (1h30m, 01:30:00) or wall time (2026-03-01T06:00; UTC unless it says)
    #[arg(long, visible_alias = "from", value_name = "TIME", value_parser = Moment::parse)]
    since: Option<Moment>,
    /// Up to and including this plant time or wall time
    #[arg(long, visible_alias = "to", value_name = "TIME", value_parser = Moment::parse)]
    until: Option<Moment>,
    /// Only what this user did; also plant, scenario or host
    #[arg(long)]
    pub user: Option<String>,
    /// Only what concerns this signal, alarm or interlock, by name or tag
    #[arg(long, value_name = "NAME")]
    signal: Option<String>,
    /// Include the hidden faults of a drill that is still going
    #[arg(long)]
    hidden: bool,
}

impl Filter {
    pub fn covers(&self, time_s: f64, wall_ms: i64) -> bool {
        self.since
            .is_none_or(|since| since.seconds_to(time_s, wall_ms) >= 0.0)
            && self
                .until
                .is_none_or(|until| until.seconds_to(time_s, wall_ms) <= 0.0)
    }

    /// The names under which the chosen signal is journalled: its own, then its alarms'.
    pub fn subjects(&self) -> Result<Option<Vec<String>>> {
        let Some(given) = &self.signal else {
            return Ok(None);
        };
        let twin = Twin::from_yaml(
            "the journal's twin",
            &journal::read_header(&self.run)?.setup.twin,
        )?;
        let other = || {
            let alarm = twin.find_alarm(given).map(|index| &twin.alarms[index].name);
            alarm.or_else(|_| {
                twin.find_interlock(given)
                    .map(|index| &twin.interlocks[index].name)
            })
        };
        Ok(Some(match twin.find_signal(given) {
            Ok(signal) => {
                let name = twin.label(signal).name;
                let watches = |alarm: &&Alarm| alarm.signal == Some(signal);
                [name]
                    .into_iter()
                    .chain(twin.alarms.iter().filter(watches).map(|alarm| &alarm.name))
                    .cloned()
                    .collect()
            }
            Err(reason) => vec![other().map_err(|_| anyhow!(reason))?.clone()],
        }))
    }

    /// A flaw in the journal does not stop the reading, and is reported on standard error.
    pub fn for_each(&self, mut visit: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let subjects = self.subjects()?;
        let drill_is_going = journal::read_header(&self.run)
            .is_ok_and(|header| self.run.keeps_secrets(header.setup.mode));
        let (secret, mut shown_count) = (drill_is_going && !self.hidden, 0);
        let mut any_wanted = false;
        let warning = journal::read_entries(&self.run, |mut entry| {
            if secret {
                if entry.detail.hidden {
                    return Ok(());
                }
                shown_count += 1;
                (entry.seq, entry.header) = (shown_count, None);
            }
            let about = |names: &Vec<String>| {
                entry
                    .detail
                    .signal
                    .as_ref()
                    .is_some_and(|signal| names.contains(signal))
            };
            let wanted = self.covers(entry.time_s, entry.wall.as_millisecond())
                && self.user.as_ref().is_none_or(|user| *user == entry.who)
                && subjects.as_ref().is_none_or(about);
            any_wanted |= wanted;
            if wanted { visit(entry) } else { Ok(()) }
        })?;
        if !any_wanted {
            writeln!(io::stderr(), "stoker: no line of the journal matches")?;
        }
        if let Some(warning) = warning {
            writeln!(
                io::stderr(),
                "stoker: {}; see `stoker log verify`",
                printable(&warning)
            )?;
        }
        Ok(())
    }
}

//! Puts records in time order: newest-first files, midnight, time zones and daylight saving.

use anyhow::{Context, Result, bail};
use jiff::Timestamp;
use jiff::civil::{DateTime, Weekday};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::spool::Place;
use super::stamp::{self, NANOS_PER_DAY, NANOS_PER_HOUR};
use super::{NANOS_PER_SECOND, counted, quoted};

/// The index entry of one record: adjacent columns of one row of the file.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub nanos: i64,
    pub place: Place,
    pub line: u32,
    /// The record's first column in the result. Records with the same one form a series.
    pub first_column: u16,
    /// Whether the time still lacks its zone.
    pub local: bool,
}

pub fn time_zone(name: &str) -> Result<TimeZone> {
    if let Ok(zone) = TimeZone::get(name) {
        return Ok(zone);
    }
    let fixed = stamp::offset(name).and_then(|seconds| Offset::from_seconds(seconds).ok());
    fixed.map(TimeZone::fixed).with_context(|| {
        format!(
            "unknown time zone {}; give a name such as Europe/Berlin, or an offset such as +01:00",
            quoted(name)
        )
    })
}

/// Sorts entries oldest first. Entries with the same time keep their order in time.
pub fn sort(
    entries: &mut [Entry],
    zone: Option<&TimeZone>,
    wraps_at_midnight: bool,
    notes: &mut Vec<String>,
) -> Result<()> {
    entries.sort_unstable_by_key(|entry| (entry.first_column, entry.line));
    let same_series = |a: &Entry, b: &Entry| a.first_column == b.first_column;
    let (mut forward, mut backward) = (0, 0);
    for pair in entries
        .windows(2)
        .filter(|pair| same_series(&pair[0], &pair[1]))
    {
        let step = pair[1].nanos.saturating_sub(pair[0].nanos);
        let passes_midnight = wraps_at_midnight && step.abs() > NANOS_PER_DAY / 2;
        let step = if passes_midnight { -step } else { step };
        forward += usize::from(step > 0);
        backward += usize::from(step < 0);
    }
    let newest_first = backward > forward;
    if newest_first {
        notes.push("newest row first; turned round".to_owned());
    }
    let has_local = entries.iter().any(|entry| entry.local);
    let (mut folds, mut misplaced) = (Folds::default(), Vec::new());
    for series in entries.chunk_by_mut(same_series) {
        if newest_first {
            series.reverse();
        }
        match zone {
            _ if wraps_at_midnight => unwrap_days(series, notes),
            Some(zone) => apply_zone(series, zone, &mut folds)?,
            None => refuse_repeated_hour(series)?,
        }
        misplaced.extend(
            series
                .windows(2)
                .filter(|pair| pair[1].nanos < pair[0].nanos)
                .map(|pair| pair[1].line),
        );
    }
    match zone {
        Some(zone) if has_local => notes.push(folds.describe(zone)),
        Some(_) => {
            notes.push("the time zone is not used, as the file has no local times".to_owned())
        }
        None if has_local => notes
            .push("times without an offset are taken as UTC (--timezone changes this)".to_owned()),
        None => {}
    }
    if let Some(line) = misplaced.iter().min() {
        let times = counted(misplaced.len(), "time");
        notes.push(format!(
            "the time steps back {times}, first on line {line}; rows are sorted by time"
        ));
    }
    let direction = if newest_first { -1 } else { 1 };
    entries.sort_unstable_by_key(|entry| (entry.nanos, direction * i64::from(entry.line)));
    Ok(())
}

fn unwrap_days(series: &mut [Entry], notes: &mut Vec<String>) {
    const NOTE: &str = "the time of day passes midnight, and the seconds count on";
    let (mut days, mut previous) = (0i64, 0);
    for entry in series {
        days += i64::from(previous - entry.nanos > NANOS_PER_DAY / 2);
        previous = entry.nanos;
        entry.nanos = entry
            .nanos
            .saturating_add(days.saturating_mul(NANOS_PER_DAY));
    }
    if days > 0 && !notes.iter().any(|note| note == NOTE) {
        notes.push(NOTE.to_owned());
    }
}

fn civil(entry: &Entry) -> DateTime {
    let timestamp = Timestamp::from_nanosecond(entry.nanos.into()).unwrap_or_default();
    Offset::UTC.to_datetime(timestamp)
}

/// Taken as UTC, the hour that repeats when summer time ends would be shuffled into itself.
fn refuse_repeated_hour(series: &[Entry]) -> Result<()> {
    let steps_back = series
        .windows(2)
        .filter(|pair| pair[1].nanos < pair[0].nanos);
    // A file in no order at all steps back everywhere.
    if steps_back.clone().count() > 1 + series.len() / 100 {
        return Ok(());
    }
    for pair in steps_back.filter(|pair| pair[1].local) {
        let time = civil(&pair[1]);
        let clocks_change = matches!(time.month(), 3 | 4 | 9..=11)
            && time.weekday() == Weekday::Sunday
            && time.hour() <= 3;
        let back = pair[0].nanos - pair[1].nanos;
        if clocks_change && (NANOS_PER_HOUR / 2..=NANOS_PER_HOUR).contains(&back) {
            bail!(
                "line {}: the clock goes back to {time}, as it does when summer time ends; name the \
                 plant's zone, such as --timezone Europe/Berlin, or give --timezone UTC \
                 to sort the rows as they are",
                pair[1].line
            );
        }
    }
    Ok(())
}

/// What became of the times that occur twice when the clocks go back.
#[derive(Default)]
struct Folds {
    resolved: bool,
    unresolved_line: Option<u32>,
}

impl Folds {
    fn describe(&self, zone: &TimeZone) -> String {
        let name = zone.iana_name().map_or_else(
            || zone.to_offset(Timestamp::UNIX_EPOCH).to_string(),
            str::to_owned,
        );
        let mut note = format!("local times in zone {name} are converted to UTC");
        if self.resolved {
            note += "; the hour that repeats when summer time ends is told apart by row order";
        }
        if let Some(line) = self.unresolved_line {
            note += &format!(
                "; the time on line {line} occurs twice that night and row order does not show \
                 which is meant, so the nearer to its neighbours is taken"
            );
        }
        note
    }
}

fn apply_zone(series: &mut [Entry], zone: &TimeZone, folds: &mut Folds) -> Result<()> {
    let offsets = |entry: &Entry| match entry.local {
        true => zone.to_ambiguous_timestamp(civil(entry)).offset(),
        false => AmbiguousOffset::Unambiguous {
            offset: Offset::UTC,
        },
    };
    let shift = |entry: &mut Entry, offset: Offset| {
        entry.nanos -= i64::from(offset.seconds()) * NANOS_PER_SECOND
    };
    let mut at = 0;
    while let Some(entry) = series.get(at).copied() {
        match offsets(&entry) {
            AmbiguousOffset::Unambiguous { offset } => {
                shift(&mut series[at], offset);
                at += 1;
            }
            AmbiguousOffset::Gap { .. } => bail!(
                "line {}: {} does not exist in this time zone, as the clocks went forward then; if \
                 the file ignores summer time, give a fixed offset such as --timezone +01:00",
                entry.line,
                civil(&entry)
            ),
            fold @ AmbiguousOffset::Fold { before, after } => {
                let same_night = |next: &&Entry| {
                    offsets(next) == fold && next.nanos.abs_diff(entry.nanos) < NANOS_PER_DAY as u64
                };
                let length = series[at..].iter().take_while(same_night).count();
                let starts_series = at == 0 && length < series.len();
                let run = &mut series[at..at + length];
                let turn = |test: fn(i64, i64) -> bool| {
                    run.windows(2)
                        .position(|pair| test(pair[0].nanos, pair[1].nanos))
                };
                let turn = turn(|a, b| b < a).or(turn(|a, b| b == a));
                match turn {
                    Some(_) => folds.resolved = true,
                    None => folds.unresolved_line = folds.unresolved_line.or(Some(entry.line)),
                }
                let first_pass =
                    turn.map_or(if starts_series { 0 } else { length }, |last| last + 1);
                for (index, entry) in run.iter_mut().enumerate() {
                    shift(entry, if index < first_pass { before } else { after });
                }
                at += length;
            }
        }
    }
    Ok(())
}

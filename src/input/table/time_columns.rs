//! Which columns hold the time, and what their numbers count.

use anyhow::{Result, bail};
use csv::StringRecord;

use super::layout::{Kind, Layout};
use super::source::cell;
use super::stamp::{self, Stamp};
use super::{Clock, Options, TimeUnit, number, vocabulary};

/// Day numbers from 1990 to 2064.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 32_874.0..60_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeColumns {
    /// The file has no times.
    Counted,
    Numeric(usize, TimeUnit),
    /// A time of day or a duration, without a date.
    ClockOnly(usize),
    Stamped(usize),
    /// `half` is a column of AM and PM.
    Apart {
        date: usize,
        clock: usize,
        half: Option<usize>,
    },
}

impl TimeColumns {
    pub fn find(layout: &Layout, options: &Options) -> Result<Self> {
        let first = |kind| layout.kinds.iter().position(|found| *found == kind);
        let column = match options.time_column.as_deref() {
            Some("none") => None,
            Some(name) => Some(layout.column(name)?),
            None => (first(Kind::DateTime).or(first(Kind::Date)))
                .or_else(|| named_numbers(layout))
                .or(first(Kind::Clock))
                .or_else(|| unnamed_numbers(layout, options)),
        };
        let Some(column) = column else {
            let unreadable = |&at: &usize| {
                layout.kinds[at] == Kind::Word && vocabulary::names_time(&layout.names[at])
            };
            if let (None, Some(at)) = (&options.time_column, (0..layout.width()).find(unreadable)) {
                bail!(not_times(layout, at));
            }
            return Ok(Self::Counted);
        };
        let apart = |date, clock: usize| {
            let is_half = |text: &str| ["am", "pm"].iter().any(|h| h.eq_ignore_ascii_case(text));
            let half = layout
                .cells(clock + 1)
                .next()
                .is_some_and(is_half)
                .then_some(clock + 1);
            Self::Apart { date, clock, half }
        };
        Ok(
            match (layout.kinds[column], first(Kind::Clock), first(Kind::Date)) {
                (Kind::Date, Some(clock), _) => apart(column, clock),
                (Kind::Date, ..) if holds_dotted_clocks(layout, column + 1) => {
                    apart(column, column + 1)
                }
                (Kind::DateTime | Kind::Number, Some(clock), _)
                    if holds_only_dates(layout, column) =>
                {
                    apart(column, clock)
                }
                (Kind::Clock, _, Some(date)) => apart(date, column),
                (Kind::Clock, ..) => Self::ClockOnly(column),
                (Kind::Date | Kind::DateTime, ..) => Self::Stamped(column),
                (Kind::Number, ..) => Self::Numeric(
                    column,
                    options.time_unit.unwrap_or_else(|| unit_of(layout, column)),
                ),
                (Kind::Word | Kind::Empty, ..) => bail!(not_times(layout, column)),
            },
        )
    }

    pub fn columns(self) -> Vec<usize> {
        match self {
            Self::Counted => Vec::new(),
            Self::Numeric(column, _) | Self::ClockOnly(column) | Self::Stamped(column) => {
                vec![column]
            }
            Self::Apart { date, clock, half } => [date, clock].into_iter().chain(half).collect(),
        }
    }

    pub fn clock(self) -> Clock {
        match self {
            Self::Counted => Clock::Counted,
            Self::Numeric(_, unit) if !unit.is_dated() => Clock::Elapsed,
            Self::ClockOnly(_) => Clock::Elapsed,
            _ => Clock::Dated,
        }
    }

    /// A row's time, where it is written as text.
    pub fn stamp(self, record: &StringRecord) -> Option<Stamp> {
        match self {
            Self::Counted | Self::Numeric(..) => None,
            Self::ClockOnly(column) => {
                stamp::parse(cell(record, column)).filter(|s| s.date.is_none())
            }
            Self::Stamped(column) => {
                stamp::parse(cell(record, column)).filter(|s| s.date.is_some())
            }
            Self::Apart { date, clock, half } => {
                let time = match half {
                    Some(half) => {
                        stamp::parse(&format!("{} {}", cell(record, clock), cell(record, half)))
                    }
                    None => stamp::dotted_clock(cell(record, clock))
                        .or_else(|| stamp::parse(cell(record, clock))),
                }?;
                let date = cell(record, date);
                let date = stamp::parse(date)
                    .and_then(|stamp| stamp.date)
                    .or_else(|| day_number(date))?;
                time.clock.map(|_| Stamp {
                    date: Some(date),
                    ..time
                })
            }
        }
    }

    pub fn describe(self, layout: &Layout, options: &Options) -> String {
        let name = |column| layout.quoted_name(column);
        match self {
            Self::Counted => match options.period_s {
                Some(period) => format!("no time column; rows are {period} s apart"),
                None => {
                    "no time column; rows are taken as 1 s apart (--period sets this)".to_owned()
                }
            },
            Self::Numeric(column, unit) => {
                let hint = if options.time_unit.is_some() {
                    ""
                } else {
                    " (--time-unit changes this)"
                };
                format!(
                    "time from column {}, as {}{hint}",
                    name(column),
                    unit.describe()
                )
            }
            Self::ClockOnly(column) => format!(
                "time from column {}, in seconds as it has no dates",
                name(column)
            ),
            Self::Stamped(column) => format!("time from column {}", name(column)),
            Self::Apart { date, clock, .. } => format!(
                "date from column {} and time from {}",
                name(date),
                name(clock)
            ),
        }
    }
}

fn not_times(layout: &Layout, column: usize) -> String {
    format!(
        "column {} holds {}, which is no time that can be read; write times as 2024-01-31 13:00:00, \
         or name another column with --time-column (none counts the rows)",
        layout.quoted_name(column),
        super::quoted(layout.cells(column).next().unwrap_or(""))
    )
}

fn day_number(text: &str) -> Option<stamp::WrittenDate> {
    let days = number::value(text, super::Decimal::Point)
        .filter(|days| SPREADSHEET_DAYS.contains(days))?;
    let date = jiff::civil::date(1899, 12, 30).checked_add(jiff::Span::new().days(days as i64));
    date.ok().map(stamp::WrittenDate::Known)
}

/// Whether a column holds midnights, whole day numbers or dates such as 20240131.
fn holds_only_dates(layout: &Layout, column: usize) -> bool {
    let mut cells = layout
        .cells(column)
        .filter(|text| Kind::of(text).is_value());
    cells.all(|text| match stamp::parse(text) {
        Some(stamp) => stamp.date.is_some() && stamp.clock.unwrap_or(0) == 0,
        None => day_number(text).is_some(),
    })
}

/// `10.05.00` passes for a date and `10.05` for a number, so the column's name must agree.
fn holds_dotted_clocks(layout: &Layout, column: usize) -> bool {
    let is_clock = |text: &&str| stamp::dotted_clock(text).is_some();
    let is_time_name =
        |name: &String| vocabulary::names_time(name) && !vocabulary::names_date(name);
    layout.names.get(column).is_some_and(is_time_name)
        && 2 * layout.cells(column).filter(is_clock).count() > layout.cells(column).count()
}

/// The shares of a column's steps that go up and that go down.
fn directions(values: &[f64]) -> (f64, f64) {
    let steps = values.len().saturating_sub(1).max(1) as f64;
    let share = |test: fn(&[f64]) -> bool| {
        values.windows(2).filter(|pair| test(pair)).count() as f64 / steps
    };
    (
        share(|pair| pair[1] > pair[0]),
        share(|pair| pair[1] < pair[0]),
    )
}

/// A column of numbers with a time's name. `T` is as likely a temperature, so it must also count.
fn named_numbers(layout: &Layout) -> Option<usize> {
    (0..layout.width()).find(|&column| {
        let name = &layout.names[column];
        let counts = || {
            let (up, down) = directions(&layout.numbers(column));
            column == 0 && up.min(down) == 0.0 && up.max(down) > 0.9
        };
        layout.kinds[column] == Kind::Number
            && vocabulary::names_time(name)
            && (vocabulary::squashed(name).len() > 2 || counts())
    })
}

/// The first column, if it has no name and counts evenly, or if it can only be Unix time. Where
/// the user gives the period, a count of 1, 2, 3 is no time.
fn unnamed_numbers(layout: &Layout, options: &Options) -> Option<usize> {
    let column = layout.kinds.iter().position(|kind| *kind != Kind::Empty)?;
    let values = layout.numbers(column);
    if layout.kinds[column] != Kind::Number || layout.width() < 2 || values.len() < 2 {
        return None;
    }
    let (up, down) = directions(&values);
    let mean_step = (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64;
    let even = |pair: &&[f64]| ((pair[1] - pair[0]) / mean_step - 1.0).abs() < 0.5;
    let is_even = 10 * values.windows(2).filter(even).count() >= 8 * (values.len() - 1);
    let counts = up.min(down) == 0.0 && up.max(down) > 0.9;
    let numbers_the_rows = options.period_s.is_some()
        && values[0] <= 1.0
        && values.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    let is_time = if numbers_the_rows {
        false
    } else if layout.named[column] {
        epoch_unit(values[0]).is_some() && is_even
    } else {
        layout.header.is_none() && is_even || unit_of(layout, column).is_dated()
    };
    (options.time_unit.is_some() || (counts && is_time)).then_some(column)
}

/// The unit in which a number is a date between 1990 and 2064, where its size leaves no doubt.
pub fn epoch_unit(value: f64) -> Option<TimeUnit> {
    let is_digits = [1e11, 1e13]
        .iter()
        .any(|size| (1.99..2.07).contains(&(value / size)));
    if is_digits && stamp::from_number(value, TimeUnit::Digits).is_some() {
        return Some(TimeUnit::Digits);
    }
    let unix = [
        (1.0, TimeUnit::Unix),
        (1e3, TimeUnit::UnixMs),
        (1e6, TimeUnit::UnixUs),
        (1e9, TimeUnit::UnixNs),
    ];
    let found = unix
        .into_iter()
        .find(|(scale, _)| (6.3e8..3e9).contains(&(value / scale)));
    found.map(|(_, unit)| unit).or(SPREADSHEET_DAYS
        .contains(&(value / 1e6))
        .then_some(TimeUnit::Wincc))
}

pub fn unit_of(layout: &Layout, column: usize) -> TimeUnit {
    let name = &layout.names[column];
    let values = layout.numbers(column);
    let heading = format!("{name} {}", layout.units[column].as_deref().unwrap_or(""));
    let stated = vocabulary::words(&heading)
        .iter()
        .rev()
        .find_map(|word| vocabulary::time_unit(word));
    let first = values.first().copied().unwrap_or(0.0);
    match epoch_unit(first) {
        Some(TimeUnit::Unix) if stated == Some(TimeUnit::Ms) => {}
        Some(unit) => return unit,
        None => {}
    }
    // Seconds are written with few decimals; fractions of a day are not.
    let is_ragged = |value: &f64| (value * 1e3 - (value * 1e3).round()).abs() > 1e-4;
    let creeps = values
        .windows(2)
        .all(|pair| (pair[1] - pair[0]).abs() < 0.5);
    let are_days = vocabulary::names_date(name) || (creeps && values.iter().any(is_ragged));
    match stated {
        None | Some(TimeUnit::Days) if SPREADSHEET_DAYS.contains(&first) && are_days => {
            TimeUnit::Spreadsheet
        }
        None if (1.99e7..2.07e7).contains(&first) && vocabulary::names_date(name) => {
            TimeUnit::Digits
        }
        _ => stated.unwrap_or(TimeUnit::S),
    }
}

//! Dates and times of day, written as text or as numbers.

use jiff::civil::Date;

use super::{DateOrder, NANOS_PER_SECOND, TimeUnit, vocabulary};

pub const NANOS_PER_HOUR: i64 = 3600 * NANOS_PER_SECOND;
pub const NANOS_PER_DAY: i64 = 24 * NANOS_PER_HOUR;
/// The spreadsheet day number of 1 January 1970.
const SPREADSHEET_1970: f64 = 25569.0;

/// A date whose day and month may not be told apart yet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WrittenDate {
    Known(Date),
    Open { parts: [i16; 3], dotted: bool },
}

impl WrittenDate {
    /// Nanoseconds from 1970 to the day's start, if the date exists when read in this order.
    pub fn nanos(self, order: DateOrder) -> Option<i64> {
        let date = match (self, order) {
            (Self::Known(date), _) => date,
            (
                Self::Open {
                    parts: [d, m, y], ..
                },
                DateOrder::Dmy,
            )
            | (
                Self::Open {
                    parts: [m, d, y], ..
                },
                DateOrder::Mdy,
            )
            | (
                Self::Open {
                    parts: [y, m, d], ..
                },
                DateOrder::Ymd,
            ) => calendar(y, m, d)?,
        };
        // Exports write years such as 1601 for "never".
        let since = date.duration_since(Date::constant(1970, 1, 1));
        (1900..2200)
            .contains(&date.year())
            .then(|| since.as_secs() * NANOS_PER_SECOND)
    }
}

fn calendar(year: i16, month: i16, day: i16) -> Option<Date> {
    let year = match year {
        0..70 => year + 2000,
        70..100 => year + 1900,
        _ => year,
    };
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// A date, a time of day, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp {
    pub date: Option<WrittenDate>,
    /// Nanoseconds after midnight.
    pub clock: Option<i64>,
    /// Seconds ahead of UTC.
    pub offset: Option<i32>,
}

/// A time in nanoseconds; `local` when a time zone has still to be applied.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub nanos: i64,
    pub local: bool,
}

impl Stamp {
    pub fn moment(self, order: DateOrder) -> Option<Moment> {
        let clock = self.clock.unwrap_or(0);
        let Some(date) = self.date else {
            return Some(Moment {
                nanos: clock,
                local: false,
            });
        };
        let offset = i64::from(self.offset.unwrap_or(0)) * NANOS_PER_SECOND;
        Some(Moment {
            nanos: date.nanos(order)? + clock - offset,
            local: self.offset.is_none(),
        })
    }
}

/// Reads a trimmed cell as a date, a time of day, or both.
pub fn parse(cell: &str) -> Option<Stamp> {
    const MAX_BYTES: usize = 64;
    if cell.len() > MAX_BYTES {
        return None;
    }
    let Some(colon) = cell.find(':') else {
        return compact(cell).or_else(|| dotted(cell)).or_else(|| {
            Some(Stamp {
                date: Some(date(cell)?),
                ..Stamp::default()
            })
        });
    };
    let before = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let (clock, offset) = clock(&cell[before.len()..], !before.is_empty())?;
    let date = match before {
        "" => None,
        text => Some(date(text.strip_suffix(['T', 't']).unwrap_or(text))?),
    };
    Some(Stamp {
        date,
        clock: Some(clock),
        offset,
    })
}

/// `20240131T235900Z`.
fn compact(cell: &str) -> Option<Stamp> {
    let (day, rest) = cell.split_once(['T', '_', ' '])?;
    if day.len() != 8 || !rest.get(..6)?.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    parse(&format!(
        "{day} {}:{}:{}",
        &rest[..2],
        &rest[2..4],
        &rest[4..]
    ))
}

/// `31.1.2024 23.59.00`, as Finnish and Danish computers write it.
fn dotted(cell: &str) -> Option<Stamp> {
    let (day, time) = cell.rsplit_once(' ')?;
    let clock = dotted_clock(time)?.clock;
    Some(Stamp {
        date: Some(date(day)?),
        clock,
        offset: None,
    })
}

/// `23.59.00` or `23.59`, where it is known to be neither a date nor a number.
pub fn dotted_clock(text: &str) -> Option<Stamp> {
    let mut parts = text.split('.').skip(1).take(2).peekable();
    parts.peek()?;
    if !parts.all(|part| part.len() == 2) {
        return None;
    }
    let (clock, offset) = clock(&text.replacen('.', ":", 2), true)?;
    Some(Stamp {
        date: None,
        clock: Some(clock),
        offset,
    })
}

fn date(text: &str) -> Option<WrittenDate> {
    let mut numbers = [(0i32, 0usize); 3];
    let (mut count, mut month) = (0, None);
    for token in text.split([' ', '-', '/', '.', ',', '_', '\u{a0}', '年', '月', '日']) {
        if token.starts_with(|c: char| c.is_ascii_digit()) {
            let ordinal = ["st", "nd", "rd", "th"]
                .iter()
                .find_map(|end| token.strip_suffix(end));
            let digits = ordinal.unwrap_or(token);
            // The year 0001 means "never", and must not be taken for 2001.
            let least = if digits.len() == 4 { 100 } else { 0 };
            *numbers.get_mut(count)? = (digits.parse::<i32>().ok()?.max(least), digits.len());
            count += 1;
        } else if token.is_empty() {
            continue;
        } else if let Some(named) = vocabulary::month(token) {
            month = Some(i16::from(named));
        } else if !vocabulary::is_weekday(token) {
            return None;
        }
    }
    let known = |y: i32, m: i16, d: i32| {
        calendar(y.try_into().ok()?, m, d.try_into().ok()?).map(WrittenDate::Known)
    };
    match (month, &numbers[..count]) {
        (Some(m), &[(y, 4), (d, 1 | 2)] | &[(d, 1 | 2), (y, 2 | 4)]) => known(y, m, d),
        (None, &[(y, 4), (m, 1 | 2), (d, 1 | 2)]) => known(y, m as i16, d),
        (None, &[(n, 8)]) => known(n / 10_000, (n / 100 % 100) as i16, n % 100),
        (None, &[(a, 1 | 2), (b, 1 | 2), (c, 2 | 4)]) if text.contains(['/', '.', '-']) => {
            let parts = [a as i16, b as i16, c as i16];
            Some(WrittenDate::Open {
                parts,
                dotted: text.contains('.'),
            })
        }
        _ => None,
    }
}

fn leading_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// A time of day and its offset. Without a date, the hours may run past 24.
fn clock(text: &str, dated: bool) -> Option<(i64, Option<i32>)> {
    let sixtieths = |digits: &str| digits.parse::<i64>().ok().filter(|n| *n <= 60);
    let (hours, rest) = leading_digits(text);
    let mut hours = i64::from(hours.parse::<u16>().ok()?);
    let (minutes, mut rest) = leading_digits(rest.strip_prefix(':')?);
    let mut nanos = sixtieths(minutes)? * 60 * NANOS_PER_SECOND;
    if let Some(tail) = rest.strip_prefix(':') {
        let (seconds, tail) = leading_digits(tail);
        nanos += sixtieths(seconds)? * NANOS_PER_SECOND;
        rest = tail;
        if let Some(tail) = rest.strip_prefix(['.', ',', ':']) {
            let (fraction, tail) = leading_digits(tail);
            let kept = &fraction[..fraction.len().min(9)];
            nanos += kept.parse::<i64>().ok()? * 10i64.pow(9 - kept.len() as u32);
            rest = tail;
        }
    }
    rest = rest.trim_start();
    for (half, shift) in [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)] {
        if rest
            .get(..half.len())
            .is_some_and(|word| word.eq_ignore_ascii_case(half))
        {
            hours = (hours <= 12).then_some(hours % 12 + shift)?;
            rest = rest[half.len()..].trim_start();
        }
    }
    nanos += hours * NANOS_PER_HOUR;
    if dated && nanos > NANOS_PER_DAY {
        return None;
    }
    Some((
        nanos,
        if rest.is_empty() {
            None
        } else {
            Some(offset(rest)?)
        },
    ))
}

/// Seconds ahead of UTC, from `Z`, `+01:00`, `-0500`, `UTC+1` or `CET`.
pub fn offset(text: &str) -> Option<i32> {
    let text = text.split('[').next()?;
    let Some(sign_at) = text.find(['+', '-']) else {
        return vocabulary::zone_hours(text).map(|hours| hours * 3600);
    };
    if sign_at > 0 && vocabulary::zone_hours(text[..sign_at].trim_end()) != Some(0) {
        return None;
    }
    let (digits, rest) = leading_digits(&text[sign_at + 1..]);
    let (hours, minutes) = match (digits.len(), rest.strip_prefix(':')) {
        (1 | 2, Some(minutes)) => (digits, minutes),
        (1 | 2, None) if rest.is_empty() => (digits, "0"),
        (4, None) => digits.split_at(2),
        _ => return None,
    };
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
    let sign = if text[sign_at..].starts_with('-') {
        -1
    } else {
        1
    };
    (hours <= 18 && minutes < 60)
        .then(|| sign * (i32::from(hours) * 3600 + i32::from(minutes) * 60))
}

/// The time that a number in a time column stands for.
pub fn from_number(value: f64, unit: TimeUnit) -> Option<Moment> {
    // Each reading is rounded to what a double can hold at its size.
    let (seconds, resolution_nanos, local) = match unit {
        TimeUnit::Ms => (value / 1e3, 1, false),
        TimeUnit::S => (value, 1, false),
        TimeUnit::Min => (value * 60.0, 1000, false),
        TimeUnit::H => (value * 3600.0, 1000, false),
        TimeUnit::Days => (value * 86400.0, 1_000_000, false),
        TimeUnit::Unix => (value, 1000, false),
        TimeUnit::UnixMs => (value / 1e3, 1000, false),
        TimeUnit::UnixUs => (value / 1e6, 1000, false),
        TimeUnit::UnixNs => (value / 1e9, 1000, false),
        TimeUnit::Spreadsheet => (day_number_seconds(value), 1_000_000, true),
        TimeUnit::Wincc => (day_number_seconds(value / 1e6), 1_000_000, true),
        TimeUnit::Digits => {
            let digits = format!("{value:0<14}");
            let stamp = compact(&format!("{}T{}", digits.get(..8)?, digits.get(8..)?))?;
            return stamp.moment(DateOrder::Ymd);
        }
    };
    // Half the range of 64-bit nanoseconds, so that the difference of two times fits too.
    const MAX_SECONDS: f64 = 4.5e9;
    let steps = (seconds * (1e9 / resolution_nanos as f64)).round() as i64;
    (seconds.abs() < MAX_SECONDS).then(|| Moment {
        nanos: steps * resolution_nanos,
        local,
    })
}

/// Day numbers are saved with few decimals, so a time within their rounding of a whole second is it.
fn day_number_seconds(days: f64) -> f64 {
    let seconds = (days - SPREADSHEET_1970) * 86400.0;
    let written_with = |decimals: &i32| {
        let scaled = days * 10f64.powi(*decimals);
        (scaled - scaled.round()).abs() < 1e-3
    };
    let decimals = (5..=8).find(written_with).unwrap_or(8);
    let rounding_s = 0.5 * 86400.0 / 10f64.powi(decimals);
    if (seconds - seconds.round()).abs() <= rounding_s {
        seconds.round()
    } else {
        seconds
    }
}

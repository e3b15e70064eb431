//! A historian export as a link's signals, played scan by scan.

use std::io::Write;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};

use super::Link;
use super::point::Address;
use super::spec::Source;
use crate::control::reading::Quality;
use crate::input::table::{self, Clock, Fill, Table};
use crate::shadow::{Datum, RESTART_AFTER_S};
use crate::twin::Quantity;

/// A gap of this many usual steps is an outage, in the whole file and in one measurement.
const OUTAGE_STEPS: f64 = 5.0;
const SILENT_TAG_STEPS: f64 = 30.0;
const SHORTEST_OUTAGE_S: f64 = 4.0;

enum Series {
    Constant(f64),
    /// Values are in the twin's unit, and NaN where they are bad.
    Sampled {
        times_s: Vec<f64>,
        values: Vec<f64>,
        unit: Option<String>,
        stale_after_s: f64,
    },
}

pub struct Recording {
    clock: Clock,
    /// The rows that have a sample of any linked signal. Never empty.
    rows_s: Vec<f64>,
    series: Vec<Series>,
    stale_after_s: f64,
    period_s: f64,
    /// How the file was read.
    pub notes: Vec<String>,
}

impl Recording {
    pub fn read(link: &Link) -> Result<Self> {
        let Source::File(source) = &link.source else {
            bail!(
                "this needs a link whose source is a `file`; `stoker shadow LINK --headless` records a live plant to one"
            );
        };
        let table = match link.built_in {
            Some(bytes) => {
                let mut copy = tempfile::NamedTempFile::new()?;
                copy.write_all(bytes)?;
                table::read(copy.path(), &source.options)
            }
            None => table::read(&source.path, &source.options),
        };
        let table = table.map_err(|error| anyhow!(options_as_keys(&format!("{error:#}"))))?;
        ensure!(
            table.clock != Clock::Counted || source.options.period_s.is_some(),
            "{} has no times; give the seconds between its rows as `period_s` beside `path` in the link file",
            source.path.display()
        );
        let mut series = (0..link.points.len())
            .map(|slot| Series::of(link, slot, &table))
            .collect::<Result<Vec<_>>>()?;
        let mut rows_s: Vec<f64> = Vec::new();
        for times_s in series.iter().filter_map(Series::times_s) {
            rows_s.extend(times_s);
            rows_s.sort_by(f64::total_cmp);
            rows_s.dedup();
        }
        ensure!(
            !rows_s.is_empty(),
            "{} has no sample of any linked signal",
            source.path.display()
        );
        // Tags of a long-form file are stamped a little apart, so their own steps count, not the rows'.
        let periods = link.points.iter().filter_map(|point| match &point.address {
            Address::Column(name) => table.usual_period_of(table.column(name).ok()?),
            _ => None,
        });
        let period_s = periods.reduce(f64::min).unwrap_or(link.twin.scan_s);
        let stale_after_s = source
            .stale_after_s
            .unwrap_or((OUTAGE_STEPS * period_s).max(SHORTEST_OUTAGE_S));
        for one in &mut series {
            if let Series::Sampled {
                stale_after_s: own_s,
                ..
            } = one
            {
                *own_s = own_s.max(stale_after_s);
            }
        }
        let notes = table
            .notes
            .iter()
            .map(|note| options_as_keys(note))
            .collect();
        Ok(Self {
            clock: table.clock,
            rows_s,
            series,
            stale_after_s,
            period_s,
            notes,
        })
    }

    /// A signal's samples, NaN where bad, and the unit that the file gives.
    pub fn column(&self, slot: usize) -> (&[f64], Option<&str>) {
        match &self.series[slot] {
            Series::Constant(value) => (std::slice::from_ref(value), None),
            Series::Sampled { values, unit, .. } => (values, unit.as_deref()),
        }
    }
}

impl Series {
    fn of(link: &Link, slot: usize, table: &Table) -> Result<Self> {
        let point = &link.points[slot];
        let name = match &point.address {
            Address::Column(name) => name,
            Address::Constant(value) => return Ok(Self::Constant(point.convert(*value))),
            _ => bail!(link.error_at(
                slot,
                "with a file source a signal takes `column`".to_owned()
            )),
        };
        let column = table
            .numbers(name)
            .map_err(|error| link.error_at(slot, format!("{error:#}")))?;
        let rows = (0..table.times.len()).filter(|&row| column.is_sampled(row));
        let (times_s, values) = rows
            .map(|row| (table.times[row], point.convert(column.values[row])))
            .unzip();
        // A command or a setpoint may be logged only when it changes, and then stands for as long.
        let period_s = table
            .usual_period_of(column)
            .filter(|_| matches!(link.wiring.signals[slot], Quantity::Pv(_)));
        let stale_after_s = period_s.map_or(f64::INFINITY, |period_s| SILENT_TAG_STEPS * period_s);
        Ok(Self::Sampled {
            times_s,
            values,
            unit: column.unit.clone(),
            stale_after_s,
        })
    }

    fn times_s(&self) -> Option<&[f64]> {
        match self {
            Self::Constant(_) => None,
            Self::Sampled { times_s, .. } => Some(times_s),
        }
    }

    /// The signal in the scan at `now_s`, which takes the samples nearer to it than to another.
    fn at(&self, now_s: f64, scan_s: f64, fill: Fill, outage_s: f64) -> Datum {
        let (times_s, values, stale_after_s) = match self {
            Self::Constant(value) => {
                return Datum {
                    fresh: false,
                    ..Datum::good(*value)
                };
            }
            Self::Sampled {
                times_s,
                values,
                stale_after_s,
                ..
            } => (times_s, values, *stale_after_s),
        };
        let next = times_s.partition_point(|&time_s| time_s <= now_s + scan_s / 2.0);
        let Some(last) = next
            .checked_sub(1)
            .filter(|&last| now_s - times_s[last] <= stale_after_s)
        else {
            return Datum::STALE;
        };
        let (fresh, mut value) = (times_s[last] > now_s + scan_s / 2.0 - scan_s, values[last]);
        // A signal that was standing has stepped, not ramped.
        let is_moving = last > 0 && values[last - 1] != value;
        if fill == Fill::Linear
            && !fresh
            && is_moving
            && values.get(next).is_some_and(|value| value.is_finite())
        {
            let gap_s = times_s[next] - times_s[last];
            if gap_s <= outage_s {
                value += (values[next] - value) * (now_s - times_s[last]) / gap_s;
            }
        }
        match value.is_finite() {
            true => Datum {
                fresh,
                ..Datum::good(value)
            },
            false => Datum {
                value: None,
                quality: Quality::Bad,
                fresh,
            },
        }
    }
}

/// How far a playback has come.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Position {
    /// The scan to play next, counted from the first row.
    scan: u64,
}

#[derive(Clone)]
pub struct Playback {
    pub recording: Arc<Recording>,
    pub position: Position,
    scan_s: f64,
    fill: Fill,
    /// The file's time of the scan last played: that of its row, if it had one.
    shown_s: f64,
    worth_a_row: bool,
}

impl Playback {
    /// `Fill::Hold` gives only what was known at the time; `Fill::Linear` looks at the next row.
    pub fn new(recording: Arc<Recording>, scan_s: f64, fill: Fill) -> Self {
        Self {
            shown_s: recording.rows_s[0],
            recording,
            position: Position::default(),
            scan_s,
            fill,
            worth_a_row: true,
        }
    }

    /// Fills in the next scan's sample. False at the end of the file.
    pub fn next(&mut self, sample: &mut Vec<Datum>) -> bool {
        let Recording {
            rows_s,
            series,
            stale_after_s,
            ..
        } = &*self.recording;
        let now_s = rows_s[0] + self.position.scan as f64 * self.scan_s;
        let next_row = rows_s.partition_point(|&time_s| time_s <= now_s + self.scan_s / 2.0);
        let row_s = rows_s[next_row.saturating_sub(1)];
        let has_row = row_s > now_s + self.scan_s / 2.0 - self.scan_s;
        if next_row == rows_s.len() && !has_row {
            return false;
        }
        self.shown_s = if has_row { row_s } else { now_s };
        let is_out = !has_row && now_s - row_s > *stale_after_s;
        let periods = |since_s: f64| (since_s / self.recording.period_s).floor();
        self.worth_a_row =
            has_row || (is_out && periods(now_s - row_s) > periods(now_s - row_s - self.scan_s));
        sample.clear();
        sample.extend(series.iter().map(|one| match one {
            Series::Sampled { .. } if is_out => Datum::STALE,
            _ => one.at(now_s, self.scan_s, self.fill, *stale_after_s),
        }));
        self.position.scan += 1;
        // Once an outage has made the twin start afresh, the rest of it tells nothing.
        if now_s - row_s > stale_after_s + RESTART_AFTER_S + 2.0 * self.scan_s {
            let resumes = ((rows_s[next_row] - rows_s[0]) / self.scan_s).floor() as u64;
            self.position.scan = self.position.scan.max(resumes);
        }
        true
    }

    pub fn time_text(&self) -> String {
        self.recording.clock.format(self.shown_s)
    }

    /// Whether the last scan had a row of the file, or stands for one that an outage has taken.
    pub fn is_worth_a_row(&self) -> bool {
        self.worth_a_row
    }
}

/// The table reader names its command-line options. In a link file they are keys beside `path`.
fn options_as_keys(message: &str) -> String {
    let mut parts = message.split("--");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let length = part
            .find(|c: char| !c.is_ascii_lowercase() && c != '-')
            .unwrap_or(part.len());
        if length == 0 || !text.ends_with([' ', '(', '`']) {
            text += &format!("--{part}");
            continue;
        }
        let key = if &part[..length] == "period" {
            "period_s".to_owned()
        } else {
            part[..length].replace('-', "_")
        };
        text += &format!("source.file.{key}{}", &part[length..]);
    }
    text
}

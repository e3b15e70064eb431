//! A historian export as a link's signals, played scan by scan.

use std::io::Write;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};

use super::Link;
use super::point::Address;
use super::spec::{FileSource, Source};
use crate::input::table::{self, Cell, Clock, Fill, MAX_TABLE_CELLS, Rows, seconds, usual_step};
use crate::shadow::{Datum, RESTART_AFTER_S};
use crate::twin::Quantity;

/// A gap of this many usual steps is an outage, in the whole file and in one measurement.
const OUTAGE_STEPS: f64 = 5.0;
const SILENT_TAG_STEPS: f64 = 30.0;
const SHORTEST_OUTAGE_S: f64 = 4.0;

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

enum Series {
    Constant(f64),
    Sampled(Samples),
}

struct Samples {
    /// Its place among the file's columns.
    column: usize,
    /// None while it has a sample in every row, as in a wide file.
    own_times_s: Option<Vec<f64>>,
    /// In the twin's unit, and NaN where they are bad.
    values: Vec<f64>,
    unit: Option<String>,
    stale_after_s: f64,
}

impl Recording {
    /// Keeps only the linked columns, so the width of the file costs no memory.
    pub fn read(link: &Link) -> Result<Self> {
        let Source::File(source) = &link.source else {
            bail!(
                "this needs a link whose source is a `file`; `stoker shadow LINK --headless` \
                 records a live plant to one"
            );
        };
        let mut rows = open(link, source)?;
        let mut series = (0..link.points.len())
            .map(|slot| Series::of(link, slot, &rows))
            .collect::<Result<Vec<_>>>()?;
        let rows_s = collect(link, &mut rows, &mut series)?;
        ensure!(
            !rows_s.is_empty(),
            "{} has no sample of any linked signal",
            source.path.display()
        );
        // Tags of a long-form file are stamped a little apart, so their own steps count, not the rows'.
        let own_period_s = |one: &Series| match one {
            Series::Constant(_) => None,
            Series::Sampled(samples) => usual_step(samples.times_s(&rows_s)),
        };
        let periods_s: Vec<_> = series.iter().map(own_period_s).collect();
        let period_s = periods_s
            .iter()
            .flatten()
            .copied()
            .reduce(f64::min)
            .unwrap_or(link.twin.scan_s);
        let stale_after_s = source
            .stale_after_s
            .unwrap_or((OUTAGE_STEPS * period_s).max(SHORTEST_OUTAGE_S));
        // A command or a setpoint may be logged only when it changes, and then stands for as long.
        for ((one, own_s), quantity) in series.iter_mut().zip(periods_s).zip(&link.wiring.signals) {
            if let (Series::Sampled(samples), Some(own_s), Quantity::Pv(_)) = (one, own_s, quantity)
            {
                samples.stale_after_s = (SILENT_TAG_STEPS * own_s).max(stale_after_s);
            }
        }
        Ok(Self {
            clock: rows.clock,
            rows_s,
            series,
            stale_after_s,
            period_s,
            notes: rows
                .notes
                .iter()
                .map(|note| options_as_keys(note))
                .collect(),
        })
    }

    /// A signal's samples, NaN where bad, and the unit that the file gives.
    pub fn column(&self, slot: usize) -> (&[f64], Option<&str>) {
        match &self.series[slot] {
            Series::Constant(value) => (std::slice::from_ref(value), None),
            Series::Sampled(samples) => (&samples.values, samples.unit.as_deref()),
        }
    }
}

fn open(link: &Link, source: &FileSource) -> Result<Rows> {
    let rows = match link.built_in {
        Some(bytes) => {
            let mut copy = tempfile::NamedTempFile::new()?;
            copy.write_all(bytes)?;
            table::open(copy.path(), &source.options)
        }
        None => table::open(&source.path, &source.options),
    };
    let rows = rows.map_err(|error| anyhow!(options_as_keys(&format!("{error:#}"))))?;
    let path = source.path.display();
    ensure!(
        rows.clock != Clock::Counted || source.options.period_s.is_some(),
        "{path} has no times; give the seconds between its rows as `period_s` beside `path` \
         in the link file"
    );
    Ok(rows)
}

/// Fills each series, and gives the times of the rows that had a sample for any.
fn collect(link: &Link, rows: &mut Rows, series: &mut [Series]) -> Result<Vec<f64>> {
    let mut sampled: Vec<_> = (series.iter_mut().zip(&link.points))
        .filter_map(|(one, point)| match one {
            Series::Sampled(samples) => Some((samples, point)),
            Series::Constant(_) => None,
        })
        .collect();
    let (mut rows_s, width) = (Vec::new(), sampled.len());
    rows.for_each(|nanos, cells| {
        if sampled
            .iter()
            .all(|(samples, _)| cells[samples.column] == Cell::Absent)
        {
            return Ok(());
        }
        ensure!(
            rows_s.len() * width < MAX_TABLE_CELLS,
            "the linked columns have more than the {MAX_TABLE_CELLS} values that can be held \
             at once; export a shorter time"
        );
        let time_s = seconds(nanos);
        for (samples, point) in &mut sampled {
            let value = match cells[samples.column] {
                Cell::Number(raw) => point.convert(raw),
                Cell::Bad | Cell::Text(_) => f64::NAN,
                Cell::Absent => {
                    samples.own_times_s.get_or_insert_with(|| rows_s.clone());
                    continue;
                }
            };
            samples.values.push(value);
            if let Some(times_s) = &mut samples.own_times_s {
                times_s.push(time_s);
            }
        }
        rows_s.push(time_s);
        Ok(())
    })?;
    Ok(rows_s)
}

impl Series {
    fn of(link: &Link, slot: usize, rows: &Rows) -> Result<Self> {
        let point = &link.points[slot];
        let column = match &point.address {
            Address::Constant(value) => return Ok(Self::Constant(point.convert(*value))),
            Address::Column(name) => rows.find_numbers(name),
            other => Err(anyhow!("a file has no {other}")),
        };
        let column = column.map_err(|error| link.error_at(slot, format!("{error:#}")))?;
        Ok(Self::Sampled(Samples {
            column,
            own_times_s: None,
            values: Vec::new(),
            unit: rows.headings[column].unit.clone(),
            stale_after_s: f64::INFINITY,
        }))
    }
}

impl Samples {
    fn times_s<'a>(&'a self, rows_s: &'a [f64]) -> &'a [f64] {
        self.own_times_s.as_deref().unwrap_or(rows_s)
    }

    /// The signal in the scan at `now_s`, which takes the samples nearer to it than to another.
    fn at(&self, recording: &Recording, now_s: f64, scan_s: f64, fill: Fill) -> Datum {
        let (times_s, values) = (self.times_s(&recording.rows_s), &self.values);
        let next = times_s.partition_point(|&time_s| time_s <= now_s + scan_s / 2.0);
        let Some(last) = next
            .checked_sub(1)
            .filter(|&last| now_s - times_s[last] <= self.stale_after_s)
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
            if gap_s <= recording.stale_after_s {
                value += (values[next] - value) * (now_s - times_s[last]) / gap_s;
            }
        }
        let datum = if value.is_finite() {
            Datum::good(value)
        } else {
            Datum::BAD
        };
        Datum { fresh, ..datum }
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
            Series::Constant(value) => Datum {
                fresh: false,
                ..Datum::good(*value)
            },
            Series::Sampled(_) if is_out => Datum::STALE,
            Series::Sampled(samples) => samples.at(&self.recording, now_s, self.scan_s, self.fill),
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

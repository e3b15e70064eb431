//! Reads a history file, whether or not a host is still writing to it.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use flate2::read::ZlibDecoder;
use rusqlite::{Connection, OpenFlags, OptionalExtension, params};
use serde::de::DeserializeOwned;

use super::chart::{Chart, Source};
use super::{Envelope, HISTORY_FORMAT, Row};
use crate::record::journal::Link;
use crate::record::{Column, RunFolder, Stretch, Timeline, Trend, TrendQuery};

const LARGEST_PICTURE_BYTES: u64 = 32 << 20;
/// `tick`, `take`, `time_s`, `wall_ms` and `quality` come before the signals.
pub(super) const FIXED_COLUMNS: usize = 5;
const IN_STRETCH: &str = "take = ?1 AND time_s > ?2 AND time_s <= ?3";

pub struct Stored {
    pub(super) connection: Connection,
    pub columns: Vec<Column>,
    pub scan_s: f64,
}

impl Stored {
    pub fn open(folder: &RunFolder) -> Result<Self> {
        let path = folder.history();
        ensure!(
            path.is_file(),
            "{} has no history beside it",
            folder.journal().display()
        );
        Connection::open_with_flags(&path, OpenFlags::SQLITE_OPEN_READ_ONLY)
            .map_err(anyhow::Error::from)
            .and_then(Self::over)
            .with_context(|| format!("cannot read {}", path.display()))
    }

    pub(super) fn over(connection: Connection) -> Result<Self> {
        let format: u32 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
        ensure!(format > 0, "it is not a Stoker history");
        ensure!(
            format <= HISTORY_FORMAT,
            "it has format {format}, and this release reads up to {HISTORY_FORMAT}; use a newer Stoker"
        );
        let mut stored = Self {
            connection,
            columns: Vec::new(),
            scan_s: 0.0,
        };
        stored.columns = stored.fact("columns").context("it names no columns")?;
        let scan_s = stored.fact("scan_s").filter(|scan_s| *scan_s > 0.0);
        stored.scan_s = scan_s.context("it gives no scan time")?;
        Ok(stored)
    }

    pub(super) fn fact<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        let query = "SELECT value FROM facts WHERE key = ?1";
        let text: String = self
            .connection
            .query_row(query, [key], |row| row.get(0))
            .ok()?;
        serde_json::from_str(&text).ok()
    }

    /// The last journal line that the host had written when it last wrote here.
    pub fn journal_link(&self) -> Option<Link> {
        self.fact("journal")
    }

    /// The scans that lead to the end of the run.
    pub fn timeline(&self) -> Timeline {
        self.fact("timeline").unwrap_or_default()
    }

    /// The first and last tick that are kept.
    pub fn ticks(&self) -> Result<Option<(u64, u64)>> {
        let query = "SELECT (SELECT min(tick) FROM samples), (SELECT max(tick) FROM samples)";
        let (first, last): (Option<i64>, Option<i64>) =
            self.connection
                .query_row(query, [], |row| Ok((row.get(0)?, row.get(1)?)))?;
        Ok(first
            .zip(last)
            .map(|(first, last)| (first.max(0) as u64, last.max(0) as u64)))
    }

    /// The latest row at or before `tick`.
    pub fn row_at(&self, tick: u64) -> Result<Option<Row>> {
        let query = "SELECT * FROM samples WHERE tick <= ?1 ORDER BY tick DESC LIMIT 1";
        let mut statement = self.connection.prepare_cached(query)?;
        Ok(statement
            .query_row([tick as i64], |row| self.read_row(row))
            .optional()?)
    }

    /// The latest picture at or before `tick`, or else the first, with the tick that it shows.
    pub fn picture_at<T: DeserializeOwned>(&self, tick: u64) -> Result<(u64, T)> {
        let query = "SELECT tick, picture FROM pictures \
                     WHERE tick <= max(?1, (SELECT min(tick) FROM pictures)) ORDER BY tick DESC LIMIT 1";
        let found = self.connection.query_row(query, [tick as i64], |row| {
            Ok((row.get::<_, i64>(0)?, row.get::<_, Vec<u8>>(1)?))
        });
        let (shown, packed) = found
            .optional()?
            .context("the history holds nothing to replay")?;
        let mut text = Vec::new();
        ZlibDecoder::new(packed.as_slice())
            .take(LARGEST_PICTURE_BYTES)
            .read_to_end(&mut text)?;
        Ok((shown.max(0) as u64, serde_json::from_slice(&text)?))
    }

    /// Shows `visit` every row that leads to the end of the run, oldest first.
    pub fn for_each_row(&self, mut visit: impl FnMut(Row) -> Result<()>) -> Result<()> {
        let query = format!("SELECT * FROM samples WHERE {IN_STRETCH} ORDER BY time_s");
        let mut statement = self.connection.prepare(&query)?;
        for Stretch {
            take,
            after_s,
            until_s,
        } in self.timeline().stretches(f64::MAX)
        {
            let mut rows = statement.query(params![take, after_s, until_s])?;
            while let Some(row) = rows.next()? {
                visit(self.read_row(row)?)?;
            }
        }
        Ok(())
    }

    pub fn trend(&self, query: TrendQuery, timeline: &Timeline, now_s: f64) -> Result<Trend> {
        Chart::new(query, &self.columns, self.scan_s)?.draw(self, timeline, now_s)
    }

    fn read_row(&self, row: &rusqlite::Row) -> rusqlite::Result<Row> {
        let values = (0..self.columns.len()).map(|column| signal(row, column));
        Ok(Row {
            tick: row.get::<_, i64>(0)?.max(0) as u64,
            take: row.get(1)?,
            time_s: row.get(2)?,
            wall_ms: row.get(3)?,
            qualities: row.get(4)?,
            values: values.collect::<Result<_, _>>()?,
        })
    }
}

fn signal(row: &rusqlite::Row, column: usize) -> rusqlite::Result<f64> {
    Ok(row
        .get::<_, Option<f64>>(FIXED_COLUMNS + column)?
        .unwrap_or(f64::NAN))
}

impl Source for Stored {
    fn pour_rows(&self, stretch: Stretch, chart: &mut Chart) -> Result<()> {
        let query = format!("SELECT * FROM samples WHERE {IN_STRETCH}");
        let mut statement = self.connection.prepare_cached(&query)?;
        let mut rows = statement.query(params![stretch.take, stretch.after_s, stretch.until_s])?;
        while let Some(row) = rows.next()? {
            for pen in 0..chart.columns.len() {
                chart.add_value(pen, row.get(2)?, signal(row, chart.columns[pen])?);
            }
        }
        Ok(())
    }

    fn pour_envelopes(&self, stretch: Stretch, chart: &mut Chart) -> Result<()> {
        let query = format!("SELECT time_s, ranges FROM envelopes WHERE {IN_STRETCH}");
        let mut statement = self.connection.prepare_cached(&query)?;
        let mut rows = statement.query(params![stretch.take, stretch.after_s, stretch.until_s])?;
        while let Some(row) = rows.next()? {
            let (numbers, _) = row.get_ref(1)?.as_blob()?.as_chunks::<4>();
            let ranges = numbers
                .as_chunks::<2>()
                .0
                .iter()
                .map(|pair| pair.map(f32::from_le_bytes));
            chart.add_envelope(&Envelope {
                first_tick: 0,
                take: stretch.take,
                last_s: row.get(0)?,
                ranges: ranges.collect(),
            });
        }
        Ok(())
    }
}

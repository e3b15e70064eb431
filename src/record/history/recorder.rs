//! Writes history. The latest part also stays in memory, so that trends outlive a full disk.

use std::collections::VecDeque;
use std::io::Write;

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rusqlite::{Connection, params};
use serde::Serialize;

use super::chart::{Chart, Source};
use super::stored::FIXED_COLUMNS;
use super::{Envelope, HISTORY_FORMAT, Row, Stored};
use crate::record::journal::Link;
use crate::record::{RunFolder, RunMode, Setup, Stretch, Timeline, Trend, TrendQuery};

/// A plant is watched for weeks, while a simulation can run a week in ten minutes.
const SHADOW_RETENTION_S: f64 = 30.0 * 86_400.0;
const SIMULATION_RETENTION_S: f64 = 7.0 * 86_400.0;
const ROWS_IN_MEMORY: usize = 8192;
/// A day.
const ENVELOPES_IN_MEMORY: usize = 8640;
const PICTURES_IN_MEMORY: usize = 1024;

/// The latest items, of which the last `unwritten` are not yet in the file.
struct Recent<T> {
    items: VecDeque<T>,
    unwritten: usize,
    limit: usize,
}

impl<T> Recent<T> {
    fn new(limit: usize) -> Self {
        Self {
            items: VecDeque::new(),
            unwritten: 0,
            limit,
        }
    }

    /// Returns whether an item had to go before it was written.
    fn push(&mut self, item: T) -> bool {
        let lost = self.unwritten == self.limit;
        if self.items.len() == self.limit {
            self.items.pop_front();
        }
        self.items.push_back(item);
        self.unwritten += usize::from(!lost);
        lost
    }

    fn to_write(&self) -> impl Iterator<Item = &T> {
        self.items.range(self.items.len() - self.unwritten..)
    }
}

pub struct Recorder {
    stored: Stored,
    retained_ticks: u64,
    rows: Recent<Row>,
    envelopes: Recent<Envelope>,
    pictures: Recent<(u64, Vec<u8>)>,
    /// Rows that the disk would not take for longer than memory could hold them.
    pub lost_rows: u64,
}

impl Recorder {
    /// Makes the file, or goes on with the one that is there and the retention that it had.
    pub fn open(folder: &RunFolder, setup: &Setup, retention_s: Option<f64>) -> Result<Self> {
        let path = folder.history();
        let stored = Connection::open(&path)
            .map_err(anyhow::Error::from)
            .and_then(|connection| prepare(connection, setup))
            .with_context(|| format!("cannot write {}", path.display()))?;
        let usual_s = if setup.mode == RunMode::Shadow {
            SHADOW_RETENTION_S
        } else {
            SIMULATION_RETENTION_S
        };
        let retention_s = retention_s
            .or(stored.fact("retention_s"))
            .unwrap_or(usual_s);
        set_fact(&stored.connection, "retention_s", &retention_s)?;
        Ok(Self {
            stored,
            retained_ticks: (retention_s / setup.scan_s).ceil() as u64,
            rows: Recent::new(ROWS_IN_MEMORY),
            envelopes: Recent::new(ENVELOPES_IN_MEMORY),
            pictures: Recent::new(PICTURES_IN_MEMORY),
            lost_rows: 0,
        })
    }

    pub fn last_stored_tick(&self) -> Result<u64> {
        Ok(self.stored.ticks()?.map_or(0, |(_, last)| last))
    }

    pub fn add_row(&mut self, row: Row) {
        match self
            .envelopes
            .items
            .back_mut()
            .filter(|open| open.fits(&row))
        {
            Some(open) => {
                open.widen(&row);
                self.envelopes.unwritten = self.envelopes.unwritten.max(1);
            }
            None => _ = self.envelopes.push(Envelope::of(&row)),
        }
        self.lost_rows += u64::from(self.rows.push(row));
    }

    /// A later picture of the same tick replaces the earlier one.
    pub fn add_picture(&mut self, tick: u64, picture: &impl Serialize) -> Result<()> {
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::new(4));
        packer.write_all(&serde_json::to_vec(picture)?)?;
        self.pictures.push((tick, packer.finish()?));
        Ok(())
    }

    /// Memory is filling with what is not yet written.
    pub fn should_commit(&self) -> bool {
        self.rows.unwritten >= ROWS_IN_MEMORY / 4
            || self.pictures.unwritten >= PICTURES_IN_MEMORY / 4
    }

    /// Writes all that is new and drops what is past retention. After an error it can be tried again.
    pub fn commit(&mut self, journal: &Link, timeline: &Timeline) -> Result<()> {
        let connection = &self.stored.connection;
        let transaction = connection.unchecked_transaction()?;
        self.insert_rows()?;
        let mut insert = connection.prepare_cached("REPLACE INTO envelopes VALUES (?, ?, ?, ?)")?;
        for Envelope {
            first_tick,
            take,
            last_s,
            ranges,
        } in self.envelopes.to_write()
        {
            let numbers = ranges.as_flattened().iter();
            let bytes: Vec<u8> = numbers.flat_map(|number| number.to_le_bytes()).collect();
            insert.execute(params![*first_tick as i64, take, last_s, bytes])?;
        }
        let mut insert = connection.prepare_cached("REPLACE INTO pictures VALUES (?, ?)")?;
        for (tick, picture) in self.pictures.to_write() {
            insert.execute(params![*tick as i64, picture])?;
        }
        set_fact(connection, "journal", journal)?;
        set_fact(connection, "timeline", timeline)?;
        self.drop_expired()?;
        transaction.commit()?;
        (self.rows.unwritten, self.envelopes.unwritten) = (0, 0);
        self.pictures = Recent::new(PICTURES_IN_MEMORY);
        Ok(())
    }

    fn insert_rows(&self) -> Result<()> {
        let marks = vec!["?"; FIXED_COLUMNS + self.stored.columns.len()].join(", ");
        // A row computed again on resuming keeps the wall time at which it first ran.
        let marks = marks.replacen(
            "?, ?, ?, ?",
            "?1, ?2, ?3, coalesce((SELECT wall_ms FROM samples WHERE tick = ?1), ?4)",
            1,
        );
        let query = format!("REPLACE INTO samples VALUES ({marks})");
        let mut insert = self.stored.connection.prepare_cached(&query)?;
        for row in self.rows.to_write() {
            insert.raw_bind_parameter(1, row.tick as i64)?;
            insert.raw_bind_parameter(2, row.take)?;
            insert.raw_bind_parameter(3, row.time_s)?;
            insert.raw_bind_parameter(4, row.wall_ms)?;
            insert.raw_bind_parameter(5, row.qualities.as_deref())?;
            for (column, value) in row.values.iter().enumerate() {
                insert.raw_bind_parameter(FIXED_COLUMNS + column + 1, value)?;
            }
            insert.raw_execute()?;
        }
        Ok(())
    }

    fn drop_expired(&self) -> Result<()> {
        let latest = self.rows.items.back().map_or(0, |row| row.tick);
        let Some(oldest) = latest.checked_sub(self.retained_ticks) else {
            return Ok(());
        };
        for query in [
            "DELETE FROM samples WHERE tick < ?1",
            "DELETE FROM envelopes WHERE tick < ?1",
            "DELETE FROM pictures WHERE tick < (SELECT max(tick) FROM pictures WHERE tick <= ?1)",
        ] {
            self.stored
                .connection
                .prepare_cached(query)?
                .execute([oldest as i64])?;
        }
        Ok(())
    }

    pub fn trend(&self, query: TrendQuery, timeline: &Timeline, now_s: f64) -> Result<Trend> {
        Chart::new(query, &self.stored.columns, self.stored.scan_s)?.draw(self, timeline, now_s)
    }

    /// Leaves a single file, which opens from a read-only place too.
    pub fn close(self) {
        // This fails while somebody else reads; the file is then just as sound, with its -wal.
        let _ = self
            .stored
            .connection
            .busy_timeout(std::time::Duration::ZERO);
        let _ = self
            .stored
            .connection
            .pragma_update(None, "journal_mode", "DELETE");
    }
}

/// The part of a stretch that is older than the oldest item in memory.
fn before(stretch: Stretch, oldest: Option<(u32, f64)>) -> Option<Stretch> {
    let until_s = match oldest {
        Some((take, _)) if take < stretch.take => return None,
        Some((take, time_s)) if take == stretch.take => stretch.until_s.min(time_s),
        _ => stretch.until_s,
    };
    (until_s > stretch.after_s).then_some(Stretch { until_s, ..stretch })
}

impl Source for Recorder {
    fn pour_rows(&self, stretch: Stretch, chart: &mut Chart) -> Result<()> {
        let rows = &self.rows.items;
        for row in rows
            .iter()
            .filter(|row| stretch.holds(row.take, row.time_s))
        {
            chart.add_row(row);
        }
        let older = before(stretch, rows.front().map(|row| (row.take, row.time_s)));
        older.map_or(Ok(()), |older| self.stored.pour_rows(older, chart))
    }

    fn pour_envelopes(&self, stretch: Stretch, chart: &mut Chart) -> Result<()> {
        let envelopes = &self.envelopes.items;
        for envelope in envelopes
            .iter()
            .filter(|held| stretch.holds(held.take, held.last_s))
        {
            chart.add_envelope(envelope);
        }
        let older = before(
            stretch,
            envelopes.front().map(|held| (held.take, held.last_s)),
        );
        older.map_or(Ok(()), |older| self.stored.pour_envelopes(older, chart))
    }
}

fn prepare(connection: Connection, setup: &Setup) -> Result<Stored> {
    connection.pragma_update(None, "journal_mode", "WAL")?;
    connection.pragma_update(None, "journal_size_limit", 8 << 20)?;
    let format: u32 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    if format == 0 {
        let quoted = |name: &str| format!(", \"{}\" REAL", name.replace('"', "\"\""));
        let signals: String = setup
            .columns
            .iter()
            .map(|column| quoted(&column.name))
            .collect();
        let transaction = connection.unchecked_transaction()?;
        connection.execute_batch(&format!(
            "CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
             CREATE TABLE samples (tick INTEGER PRIMARY KEY, take INTEGER NOT NULL,
                 time_s REAL NOT NULL, wall_ms INTEGER NOT NULL, quality TEXT{signals});
             CREATE INDEX samples_by_time ON samples (take, time_s);
             CREATE TABLE envelopes (tick INTEGER PRIMARY KEY, take INTEGER NOT NULL,
                 time_s REAL NOT NULL, ranges BLOB NOT NULL);
             CREATE INDEX envelopes_by_time ON envelopes (take, time_s);
             CREATE TABLE pictures (tick INTEGER PRIMARY KEY, picture BLOB NOT NULL);
             PRAGMA user_version = {HISTORY_FORMAT};"
        ))?;
        set_fact(&connection, "columns", &setup.columns)?;
        set_fact(&connection, "scan_s", &setup.scan_s)?;
        transaction.commit()?;
    }
    Stored::over(connection)
}

fn set_fact(connection: &Connection, key: &str, value: &impl Serialize) -> Result<()> {
    let mut replace = connection.prepare_cached("REPLACE INTO facts VALUES (?, ?)")?;
    replace.execute([key, &serde_json::to_string(value)?])?;
    Ok(())
}

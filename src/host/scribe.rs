//! Keeps the journal, and holds lines back while the disk will not take them.

use std::path::PathBuf;
use std::{fs, io};

use anyhow::Result;

use crate::record::journal::{Journal, Link};
use crate::record::{Detail, Entry, Kind, ReadableLog, RunFolder, RunMode};

/// Past this many held lines events are only counted, and past twice as many, commands are refused.
pub const MOST_HELD_LINES: usize = 10_000;
const RESERVE_BYTES: usize = 256 << 10;

pub struct Scribe {
    journal: Journal,
    readable: ReadableLog,
    /// In a drill, the readable log may be on the trainee's screen.
    keeps_secrets: bool,
    reserve: PathBuf,
    /// It starts with a `Gap` line, and is numbered already.
    held: Vec<Entry>,
    dropped_lines: u64,
    trouble: Option<String>,
    /// Lines that consoles have not been given yet.
    fresh: Vec<Entry>,
}

impl Scribe {
    pub fn new(journal: Journal, folder: &RunFolder, mode: RunMode) -> Result<Self> {
        let reserve = folder.reserve();
        // Without a reserve the run is only a little less safe.
        let _ = fs::write(&reserve, vec![b' '; RESERVE_BYTES]);
        Ok(Self {
            journal,
            readable: ReadableLog::open(folder)?,
            keeps_secrets: mode == RunMode::Drill,
            reserve,
            held: Vec::new(),
            dropped_lines: 0,
            trouble: None,
            fresh: Vec::new(),
        })
    }

    pub fn head(&self) -> &Link {
        self.journal.head()
    }

    pub fn trouble(&self) -> Option<&String> {
        self.trouble.as_ref()
    }

    pub fn held(&self) -> &[Entry] {
        &self.held
    }

    pub fn has_room_for_a_command(&self) -> bool {
        self.held.len() < 2 * MOST_HELD_LINES
    }

    pub fn take_fresh(&mut self) -> Vec<Entry> {
        std::mem::take(&mut self.fresh)
    }

    /// Puts the lines on disk, or says why not and forgets them.
    pub fn insist(&mut self, entries: &mut [Entry]) -> Result<(), String> {
        self.catch_up();
        if let Some(trouble) = &self.trouble {
            return Err(trouble.clone());
        }
        self.journal.append(entries).map_err(describe)?;
        self.announce(entries);
        Ok(())
    }

    /// Puts the lines on disk now, or else as soon as there is room.
    pub fn record(&mut self, mut entries: Vec<Entry>) {
        let Some(first) = entries.first() else { return };
        if self.trouble.is_none() {
            let like = first.clone();
            let Err(trouble) = self.insist(&mut entries) else {
                return;
            };
            let text = format!("{trouble}; the lines that follow were written late");
            self.hold(remark(&like, Kind::Gap, text));
            self.trouble = Some(trouble);
        }
        for mut entry in entries {
            if entry.kind == Kind::Stop && self.dropped_lines > 0 {
                entry.detail.text += &format!("; {} lines were lost", self.dropped_lines);
            }
            if self.held.len() < MOST_HELD_LINES
                || entry.is_accepted_command()
                || entry.kind == Kind::Stop
            {
                self.hold(entry);
            } else {
                self.dropped_lines += 1;
            }
        }
    }

    fn hold(&mut self, mut entry: Entry) {
        entry.seq = self.journal.head().seq + self.held.len() as u64 + 1;
        self.fresh.push(entry.clone());
        self.held.push(entry);
    }

    /// Tries again to write what is held.
    pub fn catch_up(&mut self) {
        let Some(last) = self.held.last() else { return };
        let (late, lost) = (self.held.len() - 1, self.dropped_lines);
        let text = format!("recording again: {late} lines were written late and {lost} were lost");
        let closing = (last.kind != Kind::Stop).then(|| remark(last, Kind::Gap, text));
        let held_count = self.held.len();
        self.held.extend(closing);
        if self.journal.append(&mut self.held).is_err() {
            self.held.truncate(held_count);
            return;
        }
        let written = std::mem::take(&mut self.held);
        let (shown, closing) = written.split_at(held_count);
        shown.iter().for_each(|entry| self.mirror(entry));
        self.announce(closing);
        (self.trouble, self.dropped_lines) = (None, 0);
    }

    /// Frees the space that was set aside for the end of the run.
    pub fn spend_reserve(&mut self) {
        let _ = fs::remove_file(&self.reserve);
        self.catch_up();
    }

    /// Shows lines that are on disk to consoles and in the readable log.
    pub fn announce(&mut self, entries: &[Entry]) {
        entries.iter().for_each(|entry| self.mirror(entry));
        self.fresh.extend_from_slice(entries);
    }

    fn mirror(&self, entry: &Entry) {
        if !(self.keeps_secrets && entry.detail.hidden) {
            self.readable.write(entry);
        }
    }
}

fn describe(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "the disk is full".to_owned(),
        _ => format!("the journal cannot be written: {error}"),
    }
}

/// A line of the host's own, at the same plant time as another.
fn remark(like: &Entry, kind: Kind, text: String) -> Entry {
    let (who, wall, detail) = (
        "host".to_owned(),
        jiff::Timestamp::now(),
        Detail::text(text),
    );
    Entry {
        kind,
        who,
        wall,
        detail,
        origin: None,
        role: None,
        outcome: None,
        header: None,
        ..*like
    }
}

//! Finished drills, one line of JSON each, kept beside the run folders.

use std::collections::HashMap;
use std::fs::{self, File, OpenOptions};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::debrief::Debrief;
use super::{Conduct, Drill};
use crate::host::Peer;

pub const FILE: &str = "drill-results.jsonl";
const FORMAT: u32 = 1;
/// Of a longer file only the end is read: some 80,000 results.
const MOST_BYTES_READ: u64 = 16 << 20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub format: u32,
    pub wall: Timestamp,
    pub user: String,
    pub drill: String,
    pub seed: u64,
    pub score: u32,
    pub passed: bool,
    /// A script played it, not a person.
    pub scripted: bool,
    #[serde(flatten)]
    pub conduct: Conduct,
}

impl Entry {
    pub fn new(drill: &Drill, debrief: &Debrief, scripted: bool) -> Self {
        Self {
            format: FORMAT,
            wall: Timestamp::now(),
            user: Peer::this_process().user_name(),
            drill: drill.key.clone(),
            seed: debrief.seed,
            score: debrief.score().score,
            passed: debrief.score().passed,
            scripted,
            conduct: debrief.conduct.clone(),
        }
    }

    /// Such as `82 passed, retried`.
    pub fn text(&self) -> String {
        let how = match self {
            Self { scripted: true, .. } => ", script",
            Self {
                conduct: Conduct { retries: 1.., .. },
                ..
            } => ", retried",
            _ => "",
        };
        format!(
            "{} {}{how}",
            self.score,
            if self.passed { "passed" } else { "failed" }
        )
    }

    fn rank(&self) -> impl Ord {
        (
            self.passed,
            self.score,
            !self.scripted,
            self.conduct.retries == 0,
        )
    }
}

pub fn record(root: &Path, entry: &Entry) -> Result<()> {
    let path = root.join(FILE);
    let append = || -> Result<()> {
        fs::create_dir_all(root)?;
        let mut file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(&path)?;
        file.lock()?;
        // A line that a crash cut short must not swallow this one.
        let mut last = *b"\n";
        if file.seek(SeekFrom::End(-1)).is_ok() {
            file.read_exact(&mut last)?;
        }
        let gap = if last == *b"\n" { "" } else { "\n" };
        file.write_all(format!("{gap}{}\n", serde_json::to_string(entry)?).as_bytes())?;
        Ok(file.sync_data()?)
    };
    append().with_context(|| format!("cannot record the result in {}", path.display()))
}

/// A user's best result of each drill. Those that an instructor changed are not comparable, and
/// lines that cannot be read are passed over.
pub fn best(root: &Path, user: &str) -> HashMap<String, Entry> {
    let mut bytes = Vec::new();
    if let Ok(mut file) = File::open(root.join(FILE)) {
        let _ = file.seek(SeekFrom::End(-MOST_BYTES_READ.cast_signed()));
        let _ = file.take(MOST_BYTES_READ).read_to_end(&mut bytes);
    }
    let text = String::from_utf8_lossy(&bytes);
    let entries = text
        .trim_start_matches('\u{feff}')
        .lines()
        .filter_map(|line| serde_json::from_str::<Entry>(line).ok());
    let mut best: HashMap<String, Entry> = HashMap::new();
    for entry in entries
        .filter(|entry| entry.format <= FORMAT && entry.user == user && !entry.conduct.instructed)
    {
        if best
            .get(&entry.drill)
            .is_none_or(|other| entry.rank() > other.rank())
        {
            best.insert(entry.drill.clone(), entry);
        }
    }
    best
}

/// The best results of whoever runs this program.
pub fn own_best() -> HashMap<String, Entry> {
    let user = Peer::this_process().user_name();
    crate::record::folder::logs_root()
        .map(|root| best(&root, &user))
        .unwrap_or_default()
}

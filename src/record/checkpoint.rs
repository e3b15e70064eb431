//! The whole state of a run at one moment: a digest line, a line of JSON, then the state as CBOR.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::folder::sync_folder;
use super::journal::Link;
use super::{Header, RunFolder, Timeline, digest};

pub const CHECKPOINT_FORMAT: u32 = 1;
pub const LARGEST_CHECKPOINT_BYTES: u64 = 1 << 30;
/// The one before the latest stands in if that is damaged.
const CHECKPOINTS_KEPT: usize = 2;
const EXTENSION: &str = "checkpoint";

/// Where a run stands, apart from the state of its twin.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub tick: u64,
    pub speed: f64,
    pub paused: bool,
    /// Why the plant can go no further.
    pub ended: Option<String>,
    pub timeline: Timeline,
    /// The timeline that each named snapshot was taken on.
    pub snapshots: BTreeMap<String, Timeline>,
}

impl Position {
    pub fn start(header: &Header) -> Self {
        Self {
            tick: 0,
            speed: header.speed,
            paused: header.paused,
            ended: None,
            timeline: Timeline::default(),
            snapshots: BTreeMap::new(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub format: u32,
    /// The last journal line whose effect is in the state.
    pub journal: Link,
    pub position: Position,
}

/// Either the whole file appears or none of it.
pub fn write(folder: &RunFolder, checkpoint: &Checkpoint, state: &[u8]) -> Result<()> {
    let directory = folder.checkpoints();
    fs::create_dir_all(&directory)?;
    let mut body = serde_json::to_vec(checkpoint)?;
    body.push(b'\n');
    body.extend_from_slice(state);
    let draft = directory.join("draft");
    let written = File::create(&draft).and_then(|mut file| {
        writeln!(file, "{}", digest(&body))?;
        file.write_all(&body)?;
        file.sync_all()
    });
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written?;
    let (tick, seq) = (checkpoint.position.tick, checkpoint.journal.seq);
    fs::rename(
        draft,
        directory.join(format!("{seq:010}-{tick:012}.{EXTENSION}")),
    )?;
    sync_folder(&directory)?;
    for old in newest_first(folder).iter().skip(CHECKPOINTS_KEPT) {
        fs::remove_file(old)?;
    }
    Ok(())
}

pub fn newest_first(folder: &RunFolder) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder.checkpoints())
        .into_iter()
        .flatten()
        .flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == EXTENSION)
    });
    paths.sort_unstable_by(|a, b| b.cmp(a));
    paths
}

pub fn read(path: &Path) -> Result<(Checkpoint, Vec<u8>)> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(LARGEST_CHECKPOINT_BYTES)
        .read_to_end(&mut bytes)?;
    let (expected, body) = split_line(&bytes)?;
    ensure!(
        digest(body).as_bytes() == expected,
        "it does not match its digest"
    );
    let (line, state) = split_line(body)?;
    let checkpoint: Checkpoint = serde_json::from_slice(line)?;
    let format = checkpoint.format;
    ensure!(
        format <= CHECKPOINT_FORMAT,
        "it has format {format}, which needs a newer Stoker"
    );
    Ok((checkpoint, state.to_vec()))
}

fn split_line(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let end = bytes
        .iter()
        .position(|byte| *byte == b'\n')
        .context("it is cut short")?;
    Ok((&bytes[..end], &bytes[end + 1..]))
}

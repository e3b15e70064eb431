//! `journal.jsonl`: one JSON object a line, each chained to the one before by SHA-256.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::{Deserialize, Serialize};

use super::folder::sync_folder;
use super::{Entry, Header, JOURNAL_FORMAT, RunFolder, digest};

/// Room for a header with the largest twin.
pub const LONGEST_LINE_BYTES: u64 = 16 << 20;
const HASH_KEY: &str = ",\"hash\":\"";
/// A reader that only asks whether the run is hosted holds the lock for an instant.
const LOCK_TRIES: u32 = 20;
const LOCK_PAUSE: Duration = Duration::from_millis(25);

/// A line's place in the chain.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub seq: u64,
    pub hash: String,
}

impl Default for Link {
    /// What the first line is chained to.
    fn default() -> Self {
        Self {
            seq: 0,
            hash: "0".repeat(64),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Chained<E> {
    #[serde(flatten)]
    entry: E,
    prev: String,
}

/// The writing end. It holds the lock that keeps a second host out of the run.
pub struct Journal {
    file: File,
    length_bytes: u64,
    head: Link,
}

impl Journal {
    /// The file gets its name only once its first line is whole, so every journal has a header.
    pub fn create(folder: &RunFolder, first: &mut Entry) -> io::Result<Self> {
        let draft = folder.path.join("journal.new");
        let file = File::create_new(&draft)?;
        file.lock()?;
        let mut journal = Self {
            file,
            length_bytes: 0,
            head: Link::default(),
        };
        journal.append(std::slice::from_mut(first))?;
        fs::rename(draft, folder.journal())?;
        sync_folder(&folder.path)?;
        Ok(journal)
    }

    /// Checks every line, shows it to `visit`, and makes ready to write after the last.
    /// A torn last line is moved to a file of its own, whose path is returned.
    pub fn reopen(
        folder: &RunFolder,
        mut visit: impl FnMut(Entry, &Link),
    ) -> Result<(Self, Option<PathBuf>)> {
        let path = folder.journal();
        let file = OpenOptions::new().read(true).write(true).open(&path);
        let file = file.with_context(|| format!("cannot open {}", path.display()))?;
        if !(0..LOCK_TRIES).any(|_| try_lock(&file)) {
            bail!("another host is running {}", folder.path.display());
        }
        let mut reader = Reader::over(Box::new(File::open(&path)?));
        let (mut head, mut length_bytes, mut torn) = (Link::default(), 0, None);
        while let Some(line) = reader.next_line()? {
            if line.is_torn() {
                let keep = folder.path.join(format!("torn-line-{}.txt", line.number));
                fs::write(&keep, &line.bytes).context("cannot set the torn line aside")?;
                torn = Some(keep);
                break;
            }
            let (entry, link) = line.follow(&head).map_err(|flaw| {
                let place = format!("{}, line {}", path.display(), line.number);
                anyhow!("{place}: {flaw}; a run with a damaged journal cannot be resumed")
            })?;
            length_bytes += line.bytes.len() as u64;
            if !line.bytes.ends_with(b"\n") {
                file.write_all_at(b"\n", length_bytes)?;
                length_bytes += 1;
                reader = Reader::over(Box::new(io::empty()));
            }
            visit(entry, &link);
            head = link;
        }
        file.set_len(length_bytes)?;
        Ok((
            Self {
                file,
                length_bytes,
                head,
            },
            torn,
        ))
    }

    pub fn head(&self) -> &Link {
        &self.head
    }

    /// Numbers the entries and returns once all are on disk. After an error, none is.
    pub fn append(&mut self, entries: &mut [Entry]) -> io::Result<()> {
        let (mut text, mut head) = (String::new(), self.head.clone());
        for entry in entries {
            entry.seq = head.seq + 1;
            let mut line = serde_json::to_string(&Chained {
                entry: &*entry,
                prev: head.hash,
            })?;
            line.pop();
            head = Link {
                seq: entry.seq,
                hash: digest(line.as_bytes()),
            };
            text.extend([&line, HASH_KEY, &head.hash, "\"}\n"]);
        }
        let written = self.file.write_all_at(text.as_bytes(), self.length_bytes);
        if let Err(error) = written.and_then(|()| self.file.sync_data()) {
            // If this fails too, the next append writes over the fragment.
            let _ = self.file.set_len(self.length_bytes);
            return Err(error);
        }
        self.length_bytes += text.len() as u64;
        self.head = head;
        Ok(())
    }
}

impl Drop for Journal {
    /// Closing is not enough while a child that is being started has a copy of the file.
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}

fn try_lock(file: &File) -> bool {
    let locked = file.try_lock().is_ok();
    if !locked {
        std::thread::sleep(LOCK_PAUSE);
    }
    locked
}

/// What is wrong with a line.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("it is not a journal line ({0})")]
    Unreadable(String),
    #[error("it was edited: its text does not match its hash")]
    Edited,
    #[error(
        "entry {expected} should be here, but this is entry {found}: lines were removed, repeated or reordered"
    )]
    OutOfOrder { expected: u64, found: u64 },
    #[error("it does not follow from the line before: one of the two was replaced")]
    Unchained,
}

pub struct Line {
    /// From 1.
    pub number: u64,
    /// With the line ending, if it has one.
    bytes: Vec<u8>,
}

/// A line taken apart, but not yet checked.
pub struct Parsed {
    pub entry: Entry,
    pub link: Link,
    prev: String,
    intact: bool,
}

impl Parsed {
    pub fn flaw_after(&self, before: &Link) -> Option<Flaw> {
        let (expected, found) = (before.seq.saturating_add(1), self.link.seq);
        if !self.intact {
            Some(Flaw::Edited)
        } else if found != expected {
            Some(Flaw::OutOfOrder { expected, found })
        } else {
            (self.prev != before.hash).then_some(Flaw::Unchained)
        }
    }
}

impl Line {
    pub fn parse(&self) -> Result<Parsed, Flaw> {
        let unreadable = |why: &str| Flaw::Unreadable(crate::words::printable(why));
        let text = str::from_utf8(&self.bytes).map_err(|_| unreadable("it is not UTF-8"))?;
        if text.trim().is_empty() {
            return Err(unreadable("it is blank"));
        }
        let Chained::<Entry> { entry, prev } = serde_json::from_str(text).map_err(|error| {
            let whole = error.to_string();
            unreadable(whole.split(" at line ").next().unwrap_or_default())
        })?;
        let (hashed, rest) = text.rsplit_once(HASH_KEY).unwrap_or((text, ""));
        let hash = rest
            .trim_end()
            .strip_suffix("\"}")
            .unwrap_or_default()
            .to_owned();
        let intact = digest(hashed.as_bytes()) == hash;
        Ok(Parsed {
            link: Link {
                seq: entry.seq,
                hash,
            },
            entry,
            prev,
            intact,
        })
    }

    fn follow(&self, before: &Link) -> Result<(Entry, Link), Flaw> {
        let parsed = self.parse()?;
        parsed
            .flaw_after(before)
            .map_or(Ok((parsed.entry, parsed.link)), Err)
    }

    /// The last line, cut short by a crash while it was being written. It never took effect.
    pub fn is_torn(&self) -> bool {
        self.number > 1 && !self.bytes.ends_with(b"\n") && self.parse().is_err()
    }
}

/// Reads a journal of any length in constant memory.
pub struct Reader {
    source: BufReader<Box<dyn Read + Send>>,
    number: u64,
}

impl Reader {
    /// A copy saved on Windows reads the same.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
        let decoded = DecodeReaderBytesBuilder::new()
            .utf8_passthru(true)
            .strip_bom(true)
            .build(file);
        Ok(Self::over(Box::new(decoded)))
    }

    fn over(source: Box<dyn Read + Send>) -> Self {
        Self {
            source: BufReader::new(source),
            number: 0,
        }
    }

    pub fn next_line(&mut self) -> Result<Option<Line>> {
        let mut bytes = Vec::new();
        self.source
            .by_ref()
            .take(LONGEST_LINE_BYTES + 1)
            .read_until(b'\n', &mut bytes)?;
        self.number += 1;
        if bytes.len() as u64 > LONGEST_LINE_BYTES {
            let limit_mb = LONGEST_LINE_BYTES >> 20;
            bail!(
                "line {} of the journal is longer than the limit of {limit_mb} MB",
                self.number
            );
        }
        if self.number == 1 {
            check_format(&bytes)?;
        }
        Ok((!bytes.is_empty()).then_some(Line {
            number: self.number,
            bytes,
        }))
    }
}

fn check_format(first_line: &[u8]) -> Result<()> {
    let line: serde_json::Value = serde_json::from_slice(first_line).unwrap_or_default();
    match line["header"]["format"].as_u64() {
        Some(format) if format > JOURNAL_FORMAT.into() => bail!(
            "the journal has format {format}, and this release reads up to {JOURNAL_FORMAT}; \
             use a newer Stoker"
        ),
        _ => Ok(()),
    }
}

pub fn read_header(folder: &RunFolder) -> Result<Header> {
    let path = folder.journal();
    let first = Reader::open(&path)?.next_line()?;
    let first = first.with_context(|| format!("{} is empty", path.display()))?;
    let parsed = first
        .parse()
        .with_context(|| format!("{}, line 1", path.display()))?;
    let header = parsed.entry.header.map(|header| *header);
    header.with_context(|| format!("{}, line 1: the header is missing", path.display()))
}

/// Shows every readable line to `visit`. Returns a warning if any line is flawed or torn.
pub fn read_entries(
    folder: &RunFolder,
    mut visit: impl FnMut(Entry) -> Result<()>,
) -> Result<Option<String>> {
    let mut reader = Reader::open(&folder.journal())?;
    let (mut before, mut warning) = (Link::default(), None);
    while let Some(line) = reader.next_line()? {
        let flaw = match line.parse() {
            Ok(parsed) => {
                let flaw = parsed.flaw_after(&before);
                before = parsed.link;
                visit(parsed.entry)?;
                flaw.map(|flaw| flaw.to_string())
            }
            Err(_) if line.is_torn() => Some("it is torn, and was left out".to_owned()),
            Err(flaw) => Some(format!("{flaw}, and was left out")),
        };
        warning = warning.or(flaw.map(|flaw| format!("journal line {}: {flaw}", line.number)));
    }
    if before.seq == 0 {
        let why = warning.as_deref().unwrap_or("it is empty");
        bail!("{} cannot be read: {why}", folder.journal().display());
    }
    Ok(warning)
}

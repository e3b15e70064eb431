//! Where runs are kept, and how a user names one.

use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::DirBuilderExt;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail};
use jiff::Timestamp;

use super::RunMode;
use crate::words::{printable, unknown};

pub const LONGEST_NAME_CHARS: usize = 40;
const JOURNAL: &str = "journal.jsonl";
const STAMP: &str = "%Y%m%d-%H%M%S";
const STAMP_CHARS: usize = 15;

/// `$STOKER_LOGS`, else `./logs` if that exists, else the user's state directory.
pub fn logs_root() -> Result<PathBuf> {
    let root = match std::env::var_os("STOKER_LOGS").filter(|path| !path.is_empty()) {
        Some(path) => PathBuf::from(path),
        None if Path::new("logs").is_dir() => PathBuf::from("logs"),
        None => dirs::state_dir()
            .or_else(dirs::data_local_dir)
            .context("there is no home directory to keep runs in; set STOKER_LOGS")?
            .join("stoker"),
    };
    Ok(path::absolute(root)?)
}

fn fits_a_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "-_.".contains(character)
}

/// A run's name becomes part of file names, so it is kept plain.
pub fn parse_name(text: &str) -> Result<String, String> {
    let starts_well = text.starts_with(|first: char| first.is_ascii_alphanumeric());
    if starts_well && text.len() <= LONGEST_NAME_CHARS && text.chars().all(fits_a_name) {
        return Ok(text.to_owned());
    }
    Err(format!(
        "a run's name has 1 to {LONGEST_NAME_CHARS} letters, digits, `-`, `_` or `.`, \
         and starts with a letter or digit"
    ))
}

/// The nearest thing to `text` that is a valid name and leaves room for a number.
pub fn name_from(text: &str) -> String {
    let plain = text.chars().map(|character| {
        if fits_a_name(character) {
            character
        } else {
            '-'
        }
    });
    let name: String = plain.take(LONGEST_NAME_CHARS - 4).collect();
    parse_name(&name).unwrap_or_else(|_| "run".to_owned())
}

/// A folder called `YYYYMMDD-HHMMSS-NAME`, by the UTC time of its start.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RunFolder {
    pub path: PathBuf,
}

impl RunFolder {
    /// Only the owner may read it, because the journal holds the faults hidden from trainees.
    pub fn create(root: &Path, name: &str) -> Result<Self> {
        let advice = || {
            format!(
                "cannot make a run folder in {}; set STOKER_LOGS",
                root.display()
            )
        };
        fs::create_dir_all(root).with_context(advice)?;
        let mut start = Timestamp::now();
        loop {
            let path = root.join(format!("{}-{name}", start.strftime(STAMP)));
            match DirBuilder::new().mode(0o700).create(&path) {
                Ok(()) => {
                    sync_folder(root).with_context(advice)?;
                    return Ok(Self { path });
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    start += jiff::SignedDuration::from_secs(1);
                }
                Err(error) => return Err(error).with_context(advice),
            }
        }
    }

    /// Takes a path to a run's folder or journal, a folder's name, a run's name or `last`.
    pub fn find(run: &str) -> Result<Self> {
        let given = Path::new(run);
        if given.join(JOURNAL).is_file() {
            return Ok(Self {
                path: path::absolute(given)?,
            });
        }
        if given.is_file() && given.ends_with(JOURNAL) {
            return Ok(Self {
                path: path::absolute(given)?.with_file_name(""),
            });
        }
        if given.is_file() && (run.contains('/') || run.ends_with(".jsonl")) {
            return Ok(Self {
                path: path::absolute(given)?,
            });
        }
        if run.contains('/') {
            bail!(
                "{} is not a run: there is no {JOURNAL} to read",
                printable(run)
            );
        }
        let root = logs_root()?;
        let all = Self::list(&root);
        let named = all
            .iter()
            .rfind(|folder| folder.name() == run || folder.path.ends_with(run));
        match named.or(all.last().filter(|_| run == "last")) {
            Some(folder) => Ok(folder.clone()),
            None => {
                let mut names: Vec<_> = all.iter().map(Self::name).collect();
                names.sort_unstable();
                names.dedup();
                bail!(
                    "{} (runs are kept in {})",
                    unknown("run", run, names),
                    root.display()
                )
            }
        }
    }

    /// Oldest first.
    pub fn list(root: &Path) -> Vec<Self> {
        let entries = fs::read_dir(root).into_iter().flatten().flatten();
        let mut folders: Vec<Self> = entries.map(|entry| Self { path: entry.path() }).collect();
        folders.retain(|folder| folder.path.join(JOURNAL).is_file());
        folders.sort_by_cached_key(|folder| {
            let born = fs::metadata(&folder.path)
                .and_then(|about| about.created())
                .ok();
            (
                folder.file_name().get(..STAMP_CHARS).map(str::to_owned),
                born,
            )
        });
        folders
    }

    pub fn latest_named(root: &Path, name: &str) -> Option<Self> {
        Self::list(root)
            .into_iter()
            .rfind(|folder| folder.name() == name)
    }

    pub fn file_name(&self) -> &str {
        self.path
            .file_name()
            .and_then(|name| name.to_str())
            .unwrap_or_default()
    }

    pub fn name(&self) -> &str {
        let whole = self.file_name();
        match whole.split_at_checked(STAMP_CHARS + 1) {
            Some((stamp, name)) if stamp.bytes().all(|b| b.is_ascii_digit() || b == b'-') => name,
            _ => whole,
        }
    }

    /// A copy of a journal under another name stands for a run that has nothing else.
    pub fn journal(&self) -> PathBuf {
        if self.path.is_file() {
            self.path.clone()
        } else {
            self.path.join(JOURNAL)
        }
    }

    pub fn history(&self) -> PathBuf {
        self.path.join("history.sqlite")
    }

    pub fn checkpoints(&self) -> PathBuf {
        self.path.join("checkpoints")
    }

    /// Disk space set aside, so that the last lines can be written when the disk is full.
    pub fn reserve(&self) -> PathBuf {
        self.path.join("reserve")
    }

    /// While a drill is going, its hidden lines are not shown unasked.
    pub fn keeps_secrets(&self, mode: RunMode) -> bool {
        mode == RunMode::Drill && self.is_hosted()
    }

    /// Whether a host is writing to it now.
    pub fn is_hosted(&self) -> bool {
        File::open(self.journal()).is_ok_and(|file| file.try_lock_shared().is_err())
    }
}

/// Makes a new or renamed file's name survive a power cut.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

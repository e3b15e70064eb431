//! The Unix socket of a run: where it lives, who has its name, and lines of JSON over it.

mod listener;
mod wire;

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io;
use std::net::IpAddr;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use nix::unistd::Uid;

pub(super) use listener::Listener;
pub use listener::MOST_CLIENTS;
pub(super) use wire::{Heard, LineReader, write_line};

use super::Options;
use crate::record::folder::parse_name;

const MOST_RUNS_OF_A_TWIN: u32 = 999;
/// What macOS allows; Linux allows four more.
const LONGEST_SOCKET_PATH_BYTES: usize = 103;

/// `$STOKER_RUNTIME`, else the user's runtime directory, else a private one under `/tmp`.
pub fn runtime_directory() -> Result<PathBuf> {
    if let Some(chosen) = std::env::var_os("STOKER_RUNTIME").filter(|path| !path.is_empty()) {
        return Ok(path::absolute(chosen)?);
    }
    let is_ours =
        |path: &Path| fs::symlink_metadata(path).map(|it| it.uid() == Uid::effective().as_raw());
    if let Some(runtime) = dirs::runtime_dir().filter(|path| is_ours(path).unwrap_or(false)) {
        return Ok(runtime.join("stoker"));
    }
    let fallback = PathBuf::from(format!("/tmp/stoker-{}", Uid::effective()));
    ensure!(
        is_ours(&fallback).unwrap_or(true),
        "{} belongs to another user; set STOKER_RUNTIME",
        fallback.display()
    );
    Ok(fallback)
}

pub fn path_of(directory: &Path, name: &str) -> PathBuf {
    directory.join(format!("{name}.sock"))
}

/// The names that have a socket, sorted. A killed host leaves its socket behind.
pub fn names(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let files = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<String> = files
        .filter_map(|file| parse_name(file.strip_suffix(".sock")?).ok())
        .collect();
    names.sort_unstable();
    names
}

/// Binds or connects. A path too long for a socket address is reached through its open directory.
pub(super) fn reach<T>(socket: &Path, open: impl Fn(&Path) -> io::Result<T>) -> io::Result<T> {
    match (socket.parent(), socket.file_name()) {
        (Some(directory), Some(name))
            if cfg!(target_os = "linux")
                && socket.as_os_str().len() > LONGEST_SOCKET_PATH_BYTES =>
        {
            let directory = File::open(directory)?;
            let descriptor = std::os::fd::AsRawFd::as_raw_fd(&directory);
            open(&Path::new(&format!("/proc/self/fd/{descriptor}")).join(name))
        }
        _ => open(socket),
    }
}

/// The address that this process's SSH session came from.
pub fn ssh_origin() -> Option<String> {
    checked_origin(std::env::var("SSH_CONNECTION").ok()?.split(' ').next()?)
}

fn checked_origin(text: &str) -> Option<String> {
    let without_zone = text.split('%').next()?;
    without_zone
        .parse::<IpAddr>()
        .ok()
        .map(|address| address.to_string())
}

/// The sole right to a name, for as long as this process lives.
pub(super) struct Claim {
    pub name: String,
    pub socket: PathBuf,
    _lock: File,
}

impl Claim {
    pub fn exactly(name: &str, options: &Options) -> Result<Self> {
        let taken =
            || anyhow!("a run called {name} is already going: `stoker attach {name}` joins it");
        Self::attempt(name, options)?.ok_or_else(taken)
    }

    /// The first that is free of `name`, `name-2`, `name-3` and so on.
    pub fn like(name: &str, options: &Options) -> Result<Self> {
        let numbered = (2..=MOST_RUNS_OF_A_TWIN).map(|number| format!("{name}-{number}"));
        for candidate in [name.to_owned()].into_iter().chain(numbered) {
            if let Some(claim) = Self::attempt(&candidate, options)? {
                return Ok(claim);
            }
        }
        bail!("{MOST_RUNS_OF_A_TWIN} runs of {name} are already going")
    }

    fn attempt(name: &str, options: &Options) -> Result<Option<Self>> {
        let name = parse_name(name).map_err(|reason| anyhow!(reason))?;
        let directory = options.runtime.clone().map_or_else(runtime_directory, Ok)?;
        let advice = || {
            format!(
                "cannot keep a socket in {}; set STOKER_RUNTIME",
                directory.display()
            )
        };
        let mode = if options.access.is_shared() {
            0o755
        } else {
            0o700
        };
        DirBuilder::new()
            .recursive(true)
            .mode(mode)
            .create(&directory)
            .with_context(advice)?;
        let mut opening = OpenOptions::new();
        opening
            .create(true)
            .write(true)
            .mode(0o600)
            .custom_flags(nix::libc::O_NOFOLLOW);
        let lock = opening
            .open(directory.join(format!("{name}.lock")))
            .with_context(advice)?;
        match lock.try_lock() {
            Ok(()) => Ok(Some(Self {
                socket: path_of(&directory, &name),
                name,
                _lock: lock,
            })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error).with_context(advice),
        }
    }
}

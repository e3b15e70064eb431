//! The sole right to a run's name, and the socket that goes with it.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

use super::place::{path_of, runtime_directory};
use super::reach;
use crate::host::Options;
use crate::record::folder::parse_name;

const MOST_RUNS_OF_A_TWIN: u32 = 999;

/// It lasts until it is dropped or the process dies.
pub(in crate::host) struct Claim {
    pub name: String,
    pub socket: PathBuf,
    /// Tells the socket that was bound from another host's at the same path.
    bound_inode: Option<u64>,
    lock: File,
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
            let directory = directory.display();
            format!("cannot keep a socket in {directory}; set STOKER_RUNTIME")
        };
        let shared = options.access.is_shared();
        DirBuilder::new()
            .recursive(true)
            .mode(if shared { 0o755 } else { 0o700 })
            .create(&directory)
            .with_context(advice)?;
        let lock = OpenOptions::new()
            .create(true)
            .truncate(false)
            .write(true)
            .mode(0o600)
            .custom_flags(nix::libc::O_NOFOLLOW)
            .open(directory.join(format!("{name}.lock")))
            .with_context(advice)?;
        match lock.try_lock() {
            Ok(()) => Ok(Some(Self {
                socket: path_of(&directory, &name),
                name,
                bound_inode: None,
                lock,
            })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error).with_context(advice),
        }
    }

    pub fn bind(&mut self, options: &Options) -> Result<UnixListener> {
        let path = &self.socket;
        // The claim proves that a socket found here was left by a host that is gone.
        let _ = fs::remove_file(path);
        let shared = options.access.is_shared();
        let permissions = Permissions::from_mode(if shared { 0o666 } else { 0o600 });
        let listener = reach(path, |path| UnixListener::bind(path))
            .and_then(|listener| fs::set_permissions(path, permissions).map(|()| listener))
            .with_context(|| format!("cannot listen on {}", path.display()))?;
        self.bound_inode = inode(path);
        Ok(listener)
    }

    pub fn has_its_socket(&self) -> bool {
        self.bound_inode.is_some() && inode(&self.socket) == self.bound_inode
    }

    /// Takes the name again, wherever a new host would now put it.
    pub fn renew(&mut self, options: &Options) -> Result<UnixListener> {
        self.lock.unlock()?;
        *self = Self::exactly(&self.name, options)?;
        self.bind(options)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.has_its_socket() {
            let _ = fs::remove_file(&self.socket);
        }
        // Closing is not enough while a child that is being started has a copy of the file.
        let _ = self.lock.unlock();
    }
}

fn inode(path: &Path) -> Option<u64> {
    fs::symlink_metadata(path).ok().map(|about| about.ino())
}

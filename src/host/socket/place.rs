//! Where sockets live: the directory that a host uses, and those in which a client looks.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{self, Path, PathBuf};

use anyhow::{Result, ensure};
use nix::unistd::Uid;

use crate::record::folder::parse_name;

/// Where the systemd unit in `docs/examples` keeps its sockets.
const SERVICE_DIRECTORY: &str = "/run/stoker";

fn chosen() -> Option<PathBuf> {
    let chosen = std::env::var_os("STOKER_RUNTIME")?;
    path::absolute(chosen).ok()
}

/// `None` if there is no such directory.
fn is_ours(directory: &Path) -> Option<bool> {
    let about = fs::symlink_metadata(directory).ok()?;
    Some(about.uid() == Uid::effective().as_raw())
}

/// The user's runtime directory. A shell from `su` or `cron` has one without being told of it.
fn of_the_login() -> Option<PathBuf> {
    let usual = PathBuf::from(format!("/run/user/{}", Uid::effective()));
    let mut candidates = dirs::runtime_dir().into_iter().chain([usual]);
    let ours = candidates.find(|directory| is_ours(directory) == Some(true))?;
    Some(ours.join("stoker"))
}

fn under_tmp() -> Result<PathBuf> {
    let directory = PathBuf::from(format!("/tmp/stoker-{}", Uid::effective()));
    ensure!(
        is_ours(&directory) != Some(false),
        "{} belongs to another user; set STOKER_RUNTIME",
        directory.display()
    );
    Ok(directory)
}

/// `$STOKER_RUNTIME`, else the user's runtime directory, else a private one under `/tmp`.
pub fn runtime_directory() -> Result<PathBuf> {
    chosen().or_else(of_the_login).map_or_else(under_tmp, Ok)
}

/// `$STOKER_RUNTIME` alone, or else every place where a host may be.
fn searched() -> Vec<PathBuf> {
    if let Some(chosen) = chosen() {
        return vec![chosen];
    }
    let own = of_the_login().into_iter().chain(under_tmp().ok());
    own.chain([SERVICE_DIRECTORY.into()]).collect()
}

/// For a message about a run that was not found.
pub fn where_searched() -> String {
    let places: Vec<_> = searched()
        .iter()
        .map(|directory| directory.display().to_string())
        .collect();
    format!("in {} (see STOKER_RUNTIME)", places.join(" or "))
}

pub(super) fn path_of(directory: &Path, name: &str) -> PathBuf {
    directory.join(format!("{name}.sock"))
}

/// The socket of that name, even in a directory that this user may not list.
pub fn named(name: &str) -> Option<PathBuf> {
    parse_name(name).ok()?;
    let mut sockets: Vec<_> = searched()
        .iter()
        .map(|directory| path_of(directory, name))
        .filter(|socket| socket.try_exists().unwrap_or(true))
        .collect();
    // A killed host leaves its socket behind, and may have been resumed in another directory.
    if sockets.len() > 1 {
        sockets.sort_by_cached_key(|socket| super::dial(socket).is_err());
    }
    sockets.into_iter().next()
}

/// All sockets, by the name of their run.
pub fn all() -> BTreeMap<String, PathBuf> {
    let directories = searched().into_iter().flat_map(fs::read_dir);
    let files = directories.flatten().flatten();
    files
        .filter_map(|file| {
            let name = file.file_name().to_str()?.strip_suffix(".sock")?.to_owned();
            named(&name).map(|socket| (name, socket))
        })
        .collect()
}

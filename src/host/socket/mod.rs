//! The Unix socket of a run: where it lives, who has its name, and lines of JSON over it.

mod claim;
mod listener;
pub mod place;
mod wire;

use std::fs::File;
use std::io;
use std::net::IpAddr;
use std::os::unix::net::UnixStream;
use std::path::Path;

pub(super) use claim::Claim;
pub(super) use listener::Listener;
pub use listener::MOST_CLIENTS;
pub(super) use wire::{Heard, LineReader, write_line};

/// What macOS allows; Linux allows four more.
const LONGEST_SOCKET_PATH_BYTES: usize = 103;

pub(super) fn dial(socket: &Path) -> io::Result<UnixStream> {
    reach(socket, |path| UnixStream::connect(path))
}

/// Binds or connects. A path too long for a socket address is reached through its open directory.
fn reach<T>(socket: &Path, open: impl Fn(&Path) -> io::Result<T>) -> io::Result<T> {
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

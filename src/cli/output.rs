//! Standard output for a command that has more to do than print.

use std::io::{self, ErrorKind, Write};

/// Drops its text once the reader has gone, so that a closed pipe cannot hide a failed check or
/// cost a file that is still to be written.
pub struct Steadfast;

fn unless_closed<T>(outcome: io::Result<T>, instead: T) -> io::Result<T> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(instead),
        other => other,
    }
}

impl Write for Steadfast {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(io::stdout().write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(io::stdout().flush(), ())
    }
}

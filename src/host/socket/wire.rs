//! Lines of JSON, with a limit on their length.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::words::printable;

const LONGEST_COMPLAINT_CHARS: usize = 200;

pub fn write_line(mut stream: &UnixStream, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    stream.write_all(&line)
}

pub enum Heard<T> {
    Message(T),
    /// The read timeout passed. A line that had begun is kept for the next call.
    Silence,
    Closed,
    /// Why the line was not understood. Nothing after it can be trusted.
    Nonsense(String),
}

pub struct LineReader {
    source: BufReader<UnixStream>,
    line: Vec<u8>,
    limit_bytes: usize,
}

impl LineReader {
    pub fn new(stream: UnixStream, limit_bytes: usize) -> Self {
        Self {
            source: BufReader::new(stream),
            line: Vec::new(),
            limit_bytes,
        }
    }

    pub fn listen<T: DeserializeOwned>(&mut self) -> Heard<T> {
        let room = (self.limit_bytes + 1).saturating_sub(self.line.len());
        match self
            .source
            .by_ref()
            .take(room as u64)
            .read_until(b'\n', &mut self.line)
        {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                Heard::Silence
            }
            Ok(_) if self.line.len() > self.limit_bytes => Heard::Nonsense(format!(
                "the message is larger than the limit of {} bytes",
                self.limit_bytes
            )),
            Ok(_) if self.line.ends_with(b"\n") => {
                match serde_json::from_slice(&std::mem::take(&mut self.line)) {
                    Ok(message) => Heard::Message(message),
                    Err(error) => Heard::Nonsense(malformed(&error)),
                }
            }
            Ok(_) | Err(_) => Heard::Closed,
        }
    }
}

pub fn malformed(error: &serde_json::Error) -> String {
    let complaint: String = printable(&error.to_string())
        .chars()
        .take(LONGEST_COMPLAINT_CHARS)
        .collect();
    format!("malformed message: {complaint}")
}

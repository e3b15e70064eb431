//! Parsed rows, parked until their order is known: in memory at first, then in a temporary file.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::FileExt;

use anyhow::{Context, Result};

const MEMORY_BYTES: usize = 32 << 20;
const WINDOW_BYTES: u64 = 8 << 10;
/// Long-form files sorted by tag are read back from many places in turn.
const WINDOWS: usize = 1024;

/// One value of one row.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// The tag was not sampled at this time.
    Absent,
    /// The file has an empty, bad or unreadable value here.
    Bad,
    Number(f64),
    Text(String),
}

/// Where a record lies in the spool.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    offset: u64,
    bytes: u32,
}

#[derive(Default)]
pub struct Spool {
    file: Option<File>,
    file_bytes: u64,
    tail: Vec<u8>,
    record_start: usize,
    /// Recently read parts of the file, each with its offset.
    windows: Vec<(u64, Vec<u8>)>,
}

impl Spool {
    /// Adds a cell to the record being written.
    pub fn push(&mut self, cell: &Cell) {
        match cell {
            Cell::Absent | Cell::Bad => self.tail.push(0),
            Cell::Number(value) => {
                self.tail.push(1);
                self.tail.extend_from_slice(&value.to_le_bytes());
            }
            Cell::Text(text) => {
                self.tail.push(2);
                self.tail
                    .extend_from_slice(&(text.len() as u64).to_le_bytes());
                self.tail.extend_from_slice(text.as_bytes());
            }
        }
    }

    pub fn end_record(&mut self) -> Result<Place> {
        let offset = self.file_bytes + self.record_start as u64;
        let place = Place {
            offset,
            bytes: (self.tail.len() - self.record_start).try_into()?,
        };
        if self.tail.len() >= MEMORY_BYTES {
            const TROUBLE: &str = "cannot write a temporary file (TMPDIR names its folder)";
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile().context(TROUBLE)?),
            };
            file.write_all(&self.tail).context(TROUBLE)?;
            self.file_bytes += self.tail.len() as u64;
            self.tail.clear();
        }
        self.record_start = self.tail.len();
        Ok(place)
    }

    /// Reads a record back into the start of `cells`.
    pub fn read(&mut self, place: Place, cells: &mut [Cell]) -> Result<()> {
        let mut bytes = self.bytes(place)?;
        for cell in cells {
            let Some((&kind, rest)) = bytes.split_first() else {
                break;
            };
            (*cell, bytes) = if kind == 0 {
                (Cell::Bad, rest)
            } else {
                let (word, rest) = rest
                    .split_first_chunk()
                    .context("the temporary file is damaged")?;
                if kind == 1 {
                    (Cell::Number(f64::from_le_bytes(*word)), rest)
                } else {
                    let split = rest.split_at_checked(u64::from_le_bytes(*word) as usize);
                    let (text, rest) = split.context("the temporary file is damaged")?;
                    (Cell::Text(String::from_utf8_lossy(text).into_owned()), rest)
                }
            };
        }
        Ok(())
    }

    fn bytes(&mut self, place: Place) -> Result<&[u8]> {
        let (start, end) = (place.offset, place.offset + u64::from(place.bytes));
        let Some(file) = self.file.as_ref().filter(|_| start < self.file_bytes) else {
            return Ok(&self.tail[(start - self.file_bytes) as usize..][..place.bytes as usize]);
        };
        self.windows.resize_with(WINDOWS, Default::default);
        let block = start / WINDOW_BYTES;
        let (from, window) = &mut self.windows[block as usize % WINDOWS];
        if start < *from || end > *from + window.len() as u64 {
            *from = block * WINDOW_BYTES;
            let until = end.max(*from + WINDOW_BYTES).min(self.file_bytes);
            window.resize((until - *from) as usize, 0);
            file.read_exact_at(window, *from)
                .context("cannot read the temporary file")?;
        }
        Ok(&window[(start - *from) as usize..][..place.bytes as usize])
    }
}

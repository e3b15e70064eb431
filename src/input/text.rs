//! Small text files, however they were saved: UTF-8, UTF-16 or Windows-1252, with any line ending.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The limit for twins, layouts, links, drills and scripts.
pub const LARGEST_TEXT_BYTES: u64 = 4 << 20;

pub fn read_file(path: &Path) -> anyhow::Result<String> {
    File::open(path)
        .map_err(anyhow::Error::from)
        .and_then(read)
        .with_context(|| format!("cannot read {}", path.display()))
}

pub fn read(source: impl Read) -> anyhow::Result<String> {
    read_up_to(source, LARGEST_TEXT_BYTES)
}

pub fn read_up_to(source: impl Read, largest_bytes: u64) -> anyhow::Result<String> {
    let mut bytes = Vec::new();
    source.take(largest_bytes + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > largest_bytes {
        bail!("it is larger than the limit of {} MB", largest_bytes >> 20);
    }
    let (encoding, mark_bytes) = Encoding::for_bom(&bytes).unwrap_or((unmarked(&bytes), 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark_bytes..]);
    if damaged {
        bail!("it begins as {} but does not go on so", encoding.name());
    }
    if text.contains('\0') {
        bail!("it is not a text file");
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, _, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

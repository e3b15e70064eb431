//! From bytes to rows of cells: encodings, line ends and separators.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use csv::StringRecord;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::layout::Kind;
use super::{MAX_COLUMNS, MAX_ROW_BYTES, Options, Separator, quoted, workbook};

/// How much of a file's start decides its separator.
const HEAD_BYTES: u64 = 256 << 10;
const MAX_INPUT_BYTES: u64 = 16 << 30;

/// Takes each row's line number and cells, and says whether to go on.
pub type Visitor<'a> = dyn FnMut(u64, &StringRecord) -> Result<ControlFlow<()>> + 'a;

/// A file whose rows can be gone through any number of times.
pub struct Source {
    file: File,
    format: Format,
}

enum Format {
    Text {
        encoding: &'static Encoding,
        separator: Separator,
    },
    Workbook {
        sheet: String,
    },
}

impl Source {
    pub fn open(path: &Path, options: &Options, notes: &mut Vec<String>) -> Result<Self> {
        let file = seekable(path)?;
        let mut start = Vec::new();
        rewound(&file)?.take(4096).read_to_end(&mut start)?;
        ensure!(!start.is_empty(), "the file is empty");
        if start.starts_with(b"PK\x03\x04") {
            let sheet = workbook::choose_sheet(&file, options.sheet.as_deref(), notes)?;
            return Ok(Self {
                file,
                format: Format::Workbook { sheet },
            });
        }
        ensure!(
            !start.starts_with(b"\xD0\xCF\x11\xE0"),
            "this is an old or password-protected Excel file; save it as .xlsx or CSV"
        );
        ensure!(
            !start.starts_with(b"\x1F\x8B"),
            "this file is compressed; unpack it first"
        );
        ensure!(
            options.sheet.is_none(),
            "--sheet is for workbooks, and this is a text file"
        );
        let (encoding, remark) = choose_encoding(&file, &start, options.encoding.as_deref())?;
        let mut head = Vec::new();
        Lines::new(&file, encoding)?
            .take(HEAD_BYTES)
            .read_to_end(&mut head)?;
        let head = String::from_utf8_lossy(&head);
        let controls = head
            .chars()
            .filter(|c| c.is_control() && !c.is_whitespace())
            .count();
        ensure!(
            controls <= 8 + head.len() / 50,
            "this is neither a text table nor an .xlsx workbook"
        );
        let separator = options.separator.unwrap_or_else(|| choose_separator(&head));
        notes.push(format!(
            "{}{remark}, separated by {}",
            encoding.name(),
            separator.plural()
        ));
        Ok(Self {
            file,
            format: Format::Text {
                encoding,
                separator,
            },
        })
    }

    /// The separator of a text file; none for a workbook.
    pub fn separator(&self) -> Option<Separator> {
        match self.format {
            Format::Text { separator, .. } => Some(separator),
            Format::Workbook { .. } => None,
        }
    }

    /// Visits every row that is not blank.
    pub fn for_each_row(&self, visit: &mut Visitor) -> Result<()> {
        match &self.format {
            Format::Workbook { sheet } => workbook::for_each_row(&self.file, sheet, visit),
            Format::Text {
                encoding,
                separator,
            } => split_rows(Lines::new(&self.file, encoding)?, *separator, visit),
        }
    }
}

/// A cell without padding, or the quotes that padding hid from the splitter.
pub fn cell(record: &StringRecord, index: usize) -> &str {
    let text = record.get(index).unwrap_or("");
    let padding = |c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}';
    let text = text.trim_matches(padding);
    text.strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .map_or(text, str::trim)
}

pub fn rewound(mut file: &File) -> io::Result<&File> {
    file.rewind()?;
    Ok(file)
}

/// The file itself, or a temporary copy of what can be read only once.
fn seekable(path: &Path) -> Result<File> {
    let stream: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).context("cannot open the file")?;
        let metadata = file.metadata()?;
        ensure!(!metadata.is_dir(), "this is a folder, not a table");
        if metadata.is_file() {
            ensure!(
                metadata.len() < MAX_INPUT_BYTES,
                "the file is larger than {} GB",
                MAX_INPUT_BYTES >> 30
            );
            return Ok(file);
        }
        Box::new(file)
    };
    let mut copy = tempfile::tempfile().context("cannot make a temporary file")?;
    let bytes = io::copy(&mut stream.take(MAX_INPUT_BYTES), &mut copy)?;
    ensure!(
        bytes < MAX_INPUT_BYTES,
        "more than {} GB came through the pipe",
        MAX_INPUT_BYTES >> 30
    );
    Ok(copy)
}

fn choose_encoding(
    file: &File,
    start: &[u8],
    label: Option<&str>,
) -> Result<(&'static Encoding, &'static str)> {
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return Ok((encoding, " with a byte-order mark"));
    }
    if let Some(label) = label {
        let encoding = Encoding::for_label(label.as_bytes()).with_context(|| {
            let examples = "utf-8, utf-16le, windows-1252, windows-1250, gbk or shift_jis";
            format!("unknown encoding {}; try {examples}", quoted(label))
        })?;
        return Ok((encoding, ""));
    }
    // Digits and separators leave every other byte of UTF-16 zero.
    let zeros = |first: usize| {
        start
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|b| **b == 0)
            .count()
    };
    match (zeros(0) > start.len() / 4, zeros(1) > start.len() / 4) {
        (false, true) => Ok((UTF_16LE, "")),
        (true, false) => Ok((UTF_16BE, "")),
        _ => Ok(match count_utf8(rewound(file)?)? {
            (_, 0) => (UTF_8, ""),
            // A code page makes a valid sequence only by accident.
            (valid, invalid) if valid >= invalid => (UTF_8, " with stray bytes, shown as \u{fffd}"),
            _ => (
                WINDOWS_1252,
                " (assumed, as it is not UTF-8; --encoding names another)",
            ),
        }),
    }
}

/// How many sequences beyond ASCII are valid UTF-8, and how many are not. A character cut off by
/// the end of the file counts as neither.
fn count_utf8(mut file: &File) -> io::Result<(usize, usize)> {
    let mut buffer = vec![0; 64 << 10];
    let (mut carried, mut valid, mut invalid) = (0, 0, 0);
    loop {
        let filled = match file.read(&mut buffer[carried..])? {
            0 => return Ok((valid, invalid)),
            count => carried + count,
        };
        let mut at = 0;
        carried = 0;
        for chunk in buffer[..filled].utf8_chunks() {
            if !chunk.valid().is_ascii() {
                valid += chunk.valid().bytes().filter(|byte| *byte >= 0xC0).count();
            }
            at += chunk.valid().len() + chunk.invalid().len();
            if at == filled {
                carried = chunk.invalid().len();
            } else {
                invalid += 1;
            }
        }
        buffer.copy_within(filled - carried..filled, 0);
    }
}

/// Tabs, semicolons and bars are separators wherever they are regular. Commas and spaces also
/// occur inside numbers and dates, so they compete on how many cells they leave readable.
fn choose_separator(head: &str) -> Separator {
    let measure = |separator| {
        let mut rows = Vec::new();
        // An error ends the trial early, and the real reading reports it.
        let _ = split_rows(head.as_bytes(), separator, &mut |_, record| {
            let kinds = (0..record.len()).map(|index| Kind::of(cell(record, index)));
            let readable = kinds.filter(|kind| *kind != Kind::Word).count();
            if record.as_slice().contains(|c: char| c.is_ascii_digit()) {
                rows.push((record.len(), readable));
            }
            Ok(ControlFlow::Continue(()))
        });
        let body = &rows[rows.len() / 3..];
        let split = body.iter().filter(|(width, _)| *width > 1).count();
        let readable: f64 = body.iter().map(|&(width, n)| n as f64 / width as f64).sum();
        (split > 0 && 2 * split >= body.len()).then(|| readable / body.len() as f64)
    };
    let plain = [Separator::Tab, Separator::Semicolon, Separator::Bar];
    if let Some(separator) = plain
        .into_iter()
        .find(|s| measure(*s).is_some_and(|share| share > 0.0))
    {
        return separator;
    }
    match (measure(Separator::Comma), measure(Separator::Space)) {
        (comma, Some(space)) if space > comma.unwrap_or(0.0) => Separator::Space,
        _ => Separator::Comma,
    }
}

fn split_rows(text: impl Read, separator: Separator, visit: &mut Visitor) -> Result<()> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator.byte())
        .from_reader(Rationed {
            inner: text.chain(&b"\n"[..]),
            left: 0,
        });
    let (mut record, mut packed) = (StringRecord::new(), StringRecord::new());
    loop {
        reader.get_mut().left = MAX_ROW_BYTES;
        let from = reader.position().line();
        if !reader
            .read_record(&mut record)
            .with_context(|| format!("line {from}"))?
        {
            return Ok(());
        }
        let breaks = record.as_slice().matches('\n').count() as u64;
        let line = reader
            .position()
            .line()
            .saturating_sub(1 + breaks)
            .max(from);
        ensure!(
            record.len() <= MAX_COLUMNS,
            "line {line} has more than {MAX_COLUMNS} columns"
        );
        if breaks > 0 && record.iter().any(|text| swallows_rows(text, separator)) {
            bail!("line {line} opens a quotation mark that it does not close");
        }
        if separator == Separator::Space {
            packed.clear();
            packed.extend(record.iter().filter(|text| !text.is_empty()));
            std::mem::swap(&mut record, &mut packed);
        }
        let blank = (0..record.len()).all(|index| cell(&record, index).is_empty());
        if !blank && visit(line, &record)?.is_break() {
            return Ok(());
        }
    }
}

/// Whether a quoted cell goes on into lines that look like rows of data.
fn swallows_rows(text: &str, separator: Separator) -> bool {
    text.lines().skip(1).any(|line| {
        line.contains(char::from(separator.byte())) && line.contains(|c: char| c.is_ascii_digit())
    })
}

/// Fails once a row has taken more than its share of bytes.
struct Rationed<R> {
    inner: R,
    left: usize,
}

impl<R: Read> Read for Rationed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.left = self.left.checked_sub(count).ok_or_else(|| {
            let limit = MAX_ROW_BYTES >> 20;
            io::Error::other(format!(
                "the row is over {limit} MB long, or leaves a quotation open"
            ))
        })?;
        Ok(count)
    }
}

/// A file as UTF-8 with every line end turned into `\n`, so that lines count as in an editor.
struct Lines<'a> {
    inner: Box<dyn Read + 'a>,
    after_return: bool,
}

impl<'a> Lines<'a> {
    fn new(file: &'a File, encoding: &'static Encoding) -> io::Result<Self> {
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .build(rewound(file)?);
        Ok(Self {
            inner: Box::new(decoded),
            after_return: false,
        })
    }
}

impl Read for Lines<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.inner.read(buffer)?;
            if !self.after_return && !buffer[..count].contains(&b'\r') {
                return Ok(count);
            }
            let mut kept = 0;
            for index in 0..count {
                let byte = buffer[index];
                if !(self.after_return && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}

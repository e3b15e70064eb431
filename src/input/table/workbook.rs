//! Rows of an .xlsx sheet, spelled as a text export would spell them.

use std::fs::File;
use std::io::BufReader;
use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};
use calamine::{DataRef, ExcelDateTime, Reader, Xlsx};
use csv::StringRecord;

use super::layout::Kind;
use super::source::{Visitor, rewound};
use super::{MAX_COLUMNS, MAX_WORKBOOK_BYTES, listed, quoted};

type Workbook<'a> = Xlsx<BufReader<&'a File>>;

fn open(file: &File) -> Result<Workbook<'_>> {
    let limit_mb = MAX_WORKBOOK_BYTES >> 20;
    ensure!(
        file.metadata()?.len() <= MAX_WORKBOOK_BYTES,
        "the workbook is over {limit_mb} MB; save the sheet as CSV"
    );
    Xlsx::new(BufReader::new(rewound(file)?))
        .context("this is a zip file, but no readable .xlsx workbook")
}

/// The sheet asked for, or else the one whose first rows hold the most numbers.
pub fn choose_sheet(file: &File, wanted: Option<&str>, notes: &mut Vec<String>) -> Result<String> {
    const SAMPLE_ROWS: usize = 200;
    let mut workbook = open(file)?;
    let names = workbook.sheet_names();
    let all = listed(names.iter().map(String::as_str));
    if let Some(wanted) = wanted {
        let name = names
            .iter()
            .find(|name| name.to_lowercase() == wanted.to_lowercase());
        let name =
            name.with_context(|| format!("no sheet {}; the sheets are {all}", quoted(wanted)))?;
        notes.push(format!("workbook, sheet {}", quoted(name)));
        return Ok(name.clone());
    }
    let mut best: Option<(usize, &String)> = None;
    for name in &names {
        let (mut rows, mut values) = (0, 0);
        let read = rows_of(&mut workbook, name, &mut |_, record| {
            rows += 1;
            values += record
                .iter()
                .filter(|text| Kind::of(text).is_value())
                .count();
            Ok(if rows < SAMPLE_ROWS {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            })
        });
        // Chart sheets cannot be read as cells.
        if read.is_ok() && best.is_none_or(|(most, _)| values > most) {
            best = Some((values, name));
        }
    }
    let (_, name) = best.context("the workbook has no readable sheet")?;
    let others = if names.len() > 1 {
        format!(" of {all} (--sheet picks another)")
    } else {
        String::new()
    };
    notes.push(format!("workbook, sheet {}{others}", quoted(name)));
    Ok(name.clone())
}

pub fn for_each_row(file: &File, sheet: &str, visit: &mut Visitor) -> Result<()> {
    rows_of(&mut open(file)?, sheet, visit)
}

fn rows_of(workbook: &mut Workbook, sheet: &str, visit: &mut Visitor) -> Result<()> {
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    let mut record = StringRecord::new();
    // Sheets leave out empty cells, so each row is padded to the widest so far.
    let (mut row, mut width) = (0, 0);
    loop {
        let next = cells.next_cell()?;
        if !record.is_empty()
            && next
                .as_ref()
                .is_none_or(|cell| cell.get_position().0 != row)
        {
            width = width.max(record.len());
            (record.len()..width).for_each(|_| record.push_field(""));
            if visit(u64::from(row) + 1, &record)?.is_break() {
                return Ok(());
            }
            record.clear();
        }
        let Some(cell) = next else { return Ok(()) };
        let text = spelled(cell.get_value());
        if !text.trim().is_empty() {
            let column = cell.get_position().1 as usize;
            row = cell.get_position().0;
            ensure!(
                column < MAX_COLUMNS,
                "the sheet has more than {MAX_COLUMNS} columns"
            );
            (record.len()..column).for_each(|_| record.push_field(""));
            record.push_field(&text);
        }
    }
}

fn spelled(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        // With an exponent, 1.234 cannot be taken for a thousand where text cells use commas.
        DataRef::Float(number) if number.fract() != 0.0 => format!("{number:e}"),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(state) => u8::from(*state).to_string(),
        DataRef::DateTime(time) => spelled_time(time),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn spelled_time(time: &ExcelDateTime) -> String {
    /// The day number of the year 10000.
    const LAST_DAY: f64 = 2_958_466.0;
    let days = time.as_f64();
    if !(0.0..LAST_DAY).contains(&days) {
        return days.to_string();
    }
    let clock = |ms: u64| {
        format!(
            "{:02}:{:02}:{:02}.{:03}",
            ms / 3_600_000,
            ms / 60_000 % 60,
            ms / 1000 % 60,
            ms % 1000
        )
    };
    if time.is_duration() || days < 1.0 {
        return clock((days * 86_400_000.0).round() as u64);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let seconds = (u64::from(hour) * 60 + u64::from(minute)) * 60 + u64::from(second);
    format!(
        "{year:04}-{month:02}-{day:02} {}",
        clock(seconds * 1000 + u64::from(milli))
    )
}

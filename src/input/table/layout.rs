//! Finds the table within a file: where the data starts, and which line names the columns.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::ControlFlow;

use anyhow::{Context, Result, bail, ensure};
use csv::StringRecord;

use super::columns::find_name;
use super::source::{Source, cell};
use super::{Options, Separator, counted, number, quoted, stamp, vocabulary};

/// The layout is decided from this many rows, or from as many as hold this many cells.
const SAMPLE_ROWS: usize = 2000;
const SAMPLE_CELLS: usize = 500_000;

/// What a cell, or most of a column, holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Empty,
    Word,
    Number,
    Clock,
    Date,
    DateTime,
}

impl Kind {
    pub fn of(text: &str) -> Self {
        if number::parse(text).is_some() {
            return Self::Number;
        }
        match stamp::parse(text).map(|stamp| (stamp.date, stamp.clock)) {
            Some((Some(_), Some(_))) => Self::DateTime,
            Some((Some(_), None)) => Self::Date,
            Some(_) => Self::Clock,
            None if number::with_unit(text).is_some() => Self::Number,
            None if vocabulary::means_missing(text) => Self::Empty,
            None => Self::Word,
        }
    }

    pub fn is_time(self) -> bool {
        self >= Self::Clock
    }

    pub fn is_value(self) -> bool {
        self >= Self::Number
    }
}

struct Row {
    line: u64,
    record: StringRecord,
    kinds: Vec<Kind>,
}

impl Row {
    fn cell(&self, index: usize) -> &str {
        cell(&self.record, index)
    }

    fn kind(&self, index: usize) -> Kind {
        self.kinds.get(index).copied().unwrap_or(Kind::Empty)
    }

    /// The width without trailing empty cells.
    fn filled_width(&self) -> usize {
        (0..self.kinds.len())
            .rfind(|index| !self.cell(*index).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// Rows of data agree in their width and in where their first time stands.
    fn shape(&self) -> (usize, Option<usize>) {
        (
            self.kinds.len(),
            self.kinds.iter().position(|kind| kind.is_time()),
        )
    }
}

pub struct Layout {
    pub first_data_line: u64,
    /// One name a column; the position from 1 where the header gives none.
    pub names: Vec<String>,
    /// Whether the header names each column.
    pub named: Vec<bool>,
    pub units: Vec<Option<String>>,
    pub kinds: Vec<Kind>,
    /// The header as written, to know it when it comes again.
    pub header: Option<StringRecord>,
    sample: Vec<Row>,
}

impl Layout {
    pub fn find(source: &Source, options: &Options, notes: &mut Vec<String>) -> Result<Self> {
        let mut above = sample_rows(source)?;
        let start = data_start(&above, options.header_line.unwrap_or(0))?;
        let sample = above.split_off(start);
        let first_data_line = sample[0].line;
        let mut kinds = column_kinds(&sample.iter().collect::<Vec<_>>(), usual_shape(&sample).0);
        let written: Vec<_> = above.iter().map(|row| row.record.clone()).collect();
        if source.separator() == Some(Separator::Space) {
            above
                .iter_mut()
                .for_each(|row| align_spaced_header(row, &kinds));
        }
        let header = match options.header_line {
            Some(0) => None,
            Some(line) => {
                let found = above.iter().position(|row| row.line == line);
                Some(found.with_context(|| format!("--header-line {line} is an empty line"))?)
            }
            None => choose_header(&above, &kinds),
        };
        check_widths(
            header.map(|at| &above[at]).or(above.last()),
            header.is_some(),
            &sample,
            source,
        )?;
        let width = kinds
            .len()
            .max(header.map_or(0, |at| above[at].filled_width()));
        kinds.resize(width, Kind::Empty);
        let unit_row =
            header.and_then(|at| above[at + 1..].iter().find(|row| holds_units(row, &kinds)));
        let unit = |index| {
            let text = unit_row?.cell(index).trim_matches(['[', ']', '(', ')']);
            (!text.is_empty()).then(|| text.to_owned())
        };
        let mut note = match header {
            Some(at) => format!("names on line {}", above[at].line),
            None => "no header, so the columns are called 1, 2 and so on".to_owned(),
        };
        if let Some(row) = unit_row {
            note += &format!(", units on line {}", row.line);
        }
        let unused = above.len() - usize::from(header.is_some()) - usize::from(unit_row.is_some());
        if unused > 0 {
            let lines = counted(unused, "other line");
            note += &format!(
                "; {lines} skipped above the data, which starts on line {first_data_line}"
            );
        }
        notes.push(note);
        let given = given_names(&above, header, width);
        Ok(Self {
            first_data_line,
            named: given.iter().map(|name| !name.is_empty()).collect(),
            names: unique_names(given, notes),
            units: (0..width).map(unit).collect(),
            kinds,
            header: header.map(|at| written[at].clone()),
            sample,
        })
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    /// A column's cells in the first rows of data.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample.iter().map(move |row| row.cell(column))
    }

    /// A column's first numbers, taking any single mark for the decimal one.
    pub fn numbers(&self, column: usize) -> Vec<f64> {
        let value = |number| match number {
            number::Number::Either { fraction, .. } => fraction,
            number::Number::Plain(value) | number::Number::Marked(value, _) => value,
        };
        self.cells(column)
            .filter_map(number::parse)
            .map(value)
            .collect()
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        find_name(
            &self.names.iter().map(String::as_str).collect::<Vec<_>>(),
            name,
        )
    }

    /// A column's name before repeats were told apart.
    pub fn given_name(&self, column: usize) -> &str {
        let name = &self.names[column];
        name.strip_suffix(&format!(" ({})", column + 1))
            .unwrap_or(name)
    }

    pub fn quoted_name(&self, column: usize) -> String {
        quoted(&self.names[column])
    }
}

fn sample_rows(source: &Source) -> Result<Vec<Row>> {
    let (mut rows, mut cells) = (Vec::new(), 0);
    source.for_each_row(&mut |line, record| {
        let kinds = (0..record.len())
            .map(|index| Kind::of(cell(record, index)))
            .collect();
        rows.push(Row {
            line,
            record: record.clone(),
            kinds,
        });
        cells += record.len() + record.as_slice().len() / 64;
        let enough = rows.len() >= SAMPLE_ROWS || cells >= SAMPLE_CELLS;
        Ok(if enough {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    })?;
    Ok(rows)
}

/// The shape of the rows that hold most of the numbers and times.
fn usual_shape(rows: &[Row]) -> (usize, Option<usize>) {
    let mut weights = BTreeMap::new();
    for row in rows {
        *weights.entry(row.shape()).or_insert(0) +=
            row.kinds.iter().filter(|k| k.is_value()).count();
    }
    weights
        .into_iter()
        .max_by_key(|(_, weight)| *weight)
        .map_or((0, None), |(shape, _)| shape)
}

/// Each column's commonest kind. Words count for little, as they also stand for bad numbers.
fn column_kinds(rows: &[&Row], width: usize) -> Vec<Kind> {
    let commonest = |index| {
        let mut votes = BTreeMap::new();
        for kind in rows
            .iter()
            .map(|row| row.kind(index))
            .filter(|kind| *kind != Kind::Empty)
        {
            *votes.entry(kind).or_insert(0) += if kind == Kind::Word { 1 } else { 4 };
        }
        votes
            .into_iter()
            .max_by_key(|(_, count)| *count)
            .map_or(Kind::Empty, |(kind, _)| kind)
    };
    (0..width).map(commonest).collect()
}

/// The index of the first row of data, which lies below line `after`.
fn data_start(rows: &[Row], after: u64) -> Result<usize> {
    let skipped = rows.iter().take_while(|row| row.line <= after).count();
    let rows = &rows[skipped..];
    let shape @ (width, time) = usual_shape(rows);
    let usual = |row: &&Row| row.shape() == shape && row.kinds.iter().any(|kind| kind.is_value());
    let kinds = column_kinds(&rows.iter().filter(usual).collect::<Vec<_>>(), width);
    let numeric: Vec<_> = (0..width)
        .filter(|index| kinds[*index] == Kind::Number)
        .collect();
    let count = |row: &Row, kind| {
        numeric
            .iter()
            .filter(|index| row.kind(**index) == kind)
            .count()
    };
    let is_data = |row: &Row| match (time, numeric.first()) {
        (Some(time), _) => {
            let labelled = (0..time).any(|at| row.kind(at) == Kind::Word && kinds[at].is_value());
            row.kind(time).is_time() && !labelled && 2 * row.kinds.len() >= width
        }
        (None, Some(first)) => {
            row.kinds.len() >= width
                && row.kind(*first) != Kind::Word
                && count(row, Kind::Number) >= count(row, Kind::Word).max(1)
        }
        (None, None) => false,
    };
    // A title can pass for data, but then the header comes after it.
    let names_columns =
        |row: &Row| !is_data(row) && !numeric.is_empty() && count(row, Kind::Word) == numeric.len();
    let is_title = |at: usize| {
        count(&rows[at], Kind::Number) < numeric.len()
            && rows[at + 1..]
                .iter()
                .take_while(|row| !is_data(row))
                .any(names_columns)
    };
    let start = (0..rows.len()).find(|at| is_data(&rows[*at]) && !is_title(*at));
    let start =
        start.context("no rows of data found: no line holds numbers or times in columns")?;
    // Rows of data whose time is missing are for the loader to report, not part of the heading.
    let lacks_time = |row: &&Row| {
        row.kinds.len() == width
            && count(row, Kind::Word) == 0
            && count(row, Kind::Number) > 0
            && time.is_some_and(|time| row.kind(time) == Kind::Empty)
    };
    let untimed = rows[..start].iter().rev().take_while(lacks_time).count();
    Ok(skipped + start - untimed)
}

/// With spaces as separators, `# time a b` has one cell too many, and one name over a date and a
/// time of day is one too few.
fn align_spaced_header(row: &mut Row, kinds: &[Kind]) {
    let mut cells: Vec<_> = row.record.iter().map(str::to_owned).collect();
    if cells
        .first()
        .is_some_and(|first| matches!(first.as_str(), "#" | "%"))
    {
        cells.remove(0);
    }
    let date = kinds
        .windows(2)
        .position(|pair| pair == [Kind::Date, Kind::Clock]);
    if let Some(date) = date.filter(|_| cells.len() + 1 == kinds.len()) {
        cells.insert(date + 1, String::new());
    }
    row.kinds = cells.iter().map(|text| Kind::of(text)).collect();
    row.record = StringRecord::from(cells);
}

/// A row's filled cells above the columns that hold values.
fn value_headings<'a>(row: &'a Row, kinds: &[Kind]) -> Vec<&'a str> {
    let columns = (0..kinds.len()).filter(|index| !kinds[*index].is_time());
    columns
        .map(|index| row.cell(index))
        .filter(|text| !text.is_empty())
        .collect()
}

fn holds_units(row: &Row, kinds: &[Kind]) -> bool {
    let cells = value_headings(row, kinds);
    let is_unit = |text: &&&str| vocabulary::is_unit(text) || vocabulary::names_unit(text);
    vocabulary::names_unit(row.cell(0)) || 2 * cells.iter().filter(is_unit).count() > cells.len()
}

/// Of the rows above the data, the one that names the most columns. Between equals, a row that
/// names the time or calls itself the tag names wins, then the one with the more different names.
fn choose_header(above: &[Row], kinds: &[Kind]) -> Option<usize> {
    let needed = kinds
        .iter()
        .filter(|kind| matches!(kind, Kind::Number | Kind::Word))
        .count();
    let score = |(at, row): (usize, &Row)| {
        let cells = value_headings(row, kinds);
        let width = kinds.len().min(row.kinds.len());
        let is_setting = row.cell(0).ends_with(':') || row.cell(0).starts_with("sep=");
        if cells.is_empty() || 2 * cells.len() <= needed || is_setting {
            return None;
        }
        let is_names = !holds_units(row, kinds) && !vocabulary::names_description(row.cell(0));
        let labelled = (0..width).any(|index| vocabulary::names_time(row.cell(index)))
            || vocabulary::names_tag(row.cell(0));
        let undated = !row.kinds.iter().any(|kind| kind.is_time());
        let fits = row.filled_width() <= kinds.len();
        let different = cells.iter().collect::<HashSet<_>>().len();
        // An empty line parts a title from the table.
        let last = above.len() - 1;
        let adjoins = above[last].line - row.line == (last - at) as u64;
        let rank = (
            undated,
            cells.len().min(needed),
            labelled,
            is_names,
            fits,
            adjoins,
            different,
        );
        Some((
            !vocabulary::names_unit(row.cell(0)),
            labelled || is_names,
            rank,
            std::cmp::Reverse(at),
        ))
    };
    let best = above.iter().enumerate().filter_map(score).max()?;
    Some(best.3.0)
}

/// Stops where names and values cannot be lined up, since each would land under the wrong name.
fn check_widths(
    heading: Option<&Row>,
    is_header: bool,
    sample: &[Row],
    source: &Source,
) -> Result<()> {
    let (Some(heading), Some(separator)) = (heading, source.separator()) else {
        return Ok(());
    };
    let names = heading.kinds.len();
    let wider: Vec<_> = sample
        .iter()
        .filter(|row| row.filled_width() > names)
        .collect();
    let names_something = is_header || (names > 1 && vocabulary::names_time(heading.cell(0)));
    if names_something && 2 * wider.len() > sample.len() {
        let hint = match separator {
            Separator::Comma => {
                "if the numbers have decimal commas, export with semicolons between columns"
            }
            _ => "--header-line picks another line, and --header-line 0 numbers the columns",
        };
        let (line, cells) = (wider[0].line, wider[0].filled_width());
        bail!(
            "line {} has {}, but line {line} has {cells} cells; {hint}",
            heading.line,
            counted(names, "name")
        );
    }
    ensure!(
        !is_header || separator != Separator::Space || names <= usual_shape(sample).0,
        "the names on line {} contain spaces, which also separate the columns; put them in quotes, \
         or number the columns with --header-line 0",
        heading.line
    );
    Ok(())
}

/// The header's names. Where they repeat, the row of groups above them completes them.
fn given_names(above: &[Row], header: Option<usize>, width: usize) -> Vec<String> {
    let Some(at) = header else {
        return vec![String::new(); width];
    };
    let tidy = |text: &str| {
        let parts = text.split(|c: char| c.is_whitespace() || c.is_control());
        parts
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mut names: Vec<_> = (0..width)
        .map(|index| tidy(above[at].cell(index)))
        .collect();
    if let Some(rest) = names[0].strip_prefix('#').filter(|rest| !rest.is_empty()) {
        names[0] = rest.trim_start().to_owned();
    }
    let mut uses = HashMap::new();
    names
        .iter()
        .for_each(|name| *uses.entry(name.clone()).or_insert(0) += 1);
    let groups = above[..at].last().filter(|row| row.filled_width() > 1);
    let mut group = String::new();
    for (index, name) in names.iter_mut().enumerate() {
        if let Some(text) = groups
            .map(|row| row.cell(index))
            .filter(|text| !text.is_empty())
        {
            group = tidy(text);
        }
        if !group.is_empty() && !name.is_empty() && uses[name.as_str()] > 1 {
            *name = format!("{group}.{name}");
        }
    }
    names
}

fn unique_names(given: Vec<String>, notes: &mut Vec<String>) -> Vec<String> {
    let (mut taken, mut renamed) = (HashSet::new(), Vec::new());
    let mut unique = |(index, name): (usize, String)| {
        let mut name = if name.is_empty() {
            (index + 1).to_string()
        } else {
            name
        };
        while !taken.insert(name.clone()) {
            name = format!("{name} ({})", index + 1);
            renamed.push(name.clone());
        }
        name
    };
    let names = given.into_iter().enumerate().map(&mut unique).collect();
    if !renamed.is_empty() {
        let list = super::listed(renamed.iter().map(String::as_str));
        notes.push(format!(
            "repeated names have their column number added: {list}"
        ));
    }
    names
}

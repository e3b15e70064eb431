//! The main pass: parses every row, and accounts for all that it cannot use.

use std::collections::HashMap;
use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};
use csv::StringRecord;

use super::conventions::Conventions;
use super::layout::Layout;
use super::order::{self, Entry};
use super::roles::{Roles, ValueColumn};
use super::source::{Source, cell};
use super::spool::{Cell, Spool};
use super::stamp::{self, Moment};
use super::time_columns::TimeColumns;
use super::{
    Clock, MAX_COLUMNS, MAX_ROWS, Options, TimeUnit, counted, listed, number, quoted, seconds,
    vocabulary,
};

/// A column of the result.
#[derive(Clone, Debug)]
pub struct Heading {
    pub name: String,
    /// From a row or column of units, or from beside the numbers.
    pub unit: Option<String>,
    /// Whether it holds words, such as a mode, and no numbers.
    pub is_text: bool,
}

/// A file that has been read and checked, whose rows can be taken oldest first.
pub struct Rows {
    pub clock: Clock,
    pub headings: Vec<Heading>,
    /// How the file was read, and what was skipped: one short sentence each.
    pub notes: Vec<String>,
    /// Each heading's place among the spooled columns.
    kept: Vec<usize>,
    spooled_width: usize,
    count: usize,
    entries: Vec<Entry>,
    spool: Spool,
}

impl Rows {
    /// The number of rows, which is at least one.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Visits each row's time in nanoseconds (see [`Clock`]) and its cells, one a heading.
    pub fn for_each(&mut self, mut visit: impl FnMut(i64, &[Cell]) -> Result<()>) -> Result<()> {
        let mut spooled = vec![Cell::Absent; self.spooled_width];
        let mut row = vec![Cell::Absent; self.kept.len()];
        for records in merged(&self.entries, self.spooled_width) {
            for entry in records {
                self.spool
                    .read(entry.place, &mut spooled[usize::from(entry.first_column)..])?;
            }
            for ((cell, from), heading) in row.iter_mut().zip(&self.kept).zip(&self.headings) {
                *cell = match std::mem::replace(&mut spooled[*from], Cell::Absent) {
                    Cell::Text(_) if !heading.is_text => Cell::Bad,
                    Cell::Number(value) if heading.is_text => Cell::Text(value.to_string()),
                    other => other,
                };
            }
            visit(records[0].nanos, &row)?;
        }
        Ok(())
    }
}

/// The records of each row: those with one time, up to where a series comes a second time.
fn merged(mut entries: &[Entry], width: usize) -> impl Iterator<Item = &[Entry]> {
    let (mut last_row_of, mut row) = (vec![0usize; width.max(1)], 0);
    std::iter::from_fn(move || {
        let time = entries.first()?.nanos;
        row += 1;
        let joins = |entry: &&Entry| {
            entry.nanos == time
                && std::mem::replace(&mut last_row_of[usize::from(entry.first_column)], row) != row
        };
        let (records, rest) = entries.split_at(entries.iter().take_while(joins).count());
        entries = rest;
        Some(records)
    })
}

/// How often something happened, and where it did first.
#[derive(Clone, Default)]
struct Tally {
    count: usize,
    first: Option<(u64, String)>,
}

impl Tally {
    fn add(&mut self, line: u64, text: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(|| (line, quoted(&text())));
    }

    fn add_row(&mut self, line: u64, record: &StringRecord) {
        self.add(line, || {
            record
                .iter()
                .collect::<Vec<_>>()
                .join(" ")
                .trim()
                .to_owned()
        });
    }

    fn describe(&self, noun: &str, fate: &str) -> Option<String> {
        let (line, text) = self.first.as_ref()?;
        let place = if self.count == 1 { "on" } else { "first on" };
        Some(format!(
            "{} {fate}, {place} line {line}: {text}",
            counted(self.count, noun)
        ))
    }
}

#[derive(Default)]
struct ColumnState {
    name: String,
    unit: Option<String>,
    /// Unnamed columns, which a trailing separator makes, are kept only if they hold something.
    optional: bool,
    numbers: usize,
    words: Tally,
    /// Words that differ from the word before them.
    word_changes: usize,
    last_word: String,
}

impl ColumnState {
    /// Words among numbers are bad values, unless they are nearly all there is and keep changing.
    fn is_text(&self) -> bool {
        self.words.count > 0
            && (self.numbers == 0 || (self.words.count > 9 * self.numbers && self.word_changes > 9))
    }
}

#[derive(Default)]
struct Tallies {
    untimed: Tally,
    too_wide: Tally,
    short: Tally,
    cut_off: Tally,
    headers: Tally,
    markers: Tally,
    empty: usize,
    marked_bad: Tally,
    invalid: Tally,
    with_unit: Tally,
    other_unit: Tally,
}

struct Loader<'a> {
    layout: &'a Layout,
    roles: &'a Roles,
    options: &'a Options,
    conventions: Conventions,
    missing_numbers: Vec<f64>,
    /// How many cells a complete row has.
    needed_width: usize,
    columns: Vec<ColumnState>,
    tags: HashMap<String, usize>,
    rows: usize,
    entries: Vec<Entry>,
    spool: Spool,
    tallies: Tallies,
}

pub fn load(
    source: &Source,
    layout: &Layout,
    roles: &Roles,
    conventions: Conventions,
    options: &Options,
    mut notes: Vec<String>,
) -> Result<Rows> {
    let zone = options
        .timezone
        .as_deref()
        .map(order::time_zone)
        .transpose()?;
    ensure!(
        options.period_s.is_none_or(|period| period > 0.0),
        "the period must be above zero"
    );
    let mut loader = Loader::new(layout, roles, conventions, options);
    // A short row waits for the next one, since at the very end it is a line that was cut off.
    let mut short: Option<(u64, StringRecord)> = None;
    let mut shorts_are_usual = false;
    source.for_each_row(&mut |line, record| {
        if line >= layout.first_data_line {
            if let Some((line, record)) = short.take() {
                shorts_are_usual |= loader.take_row(line, &record)?;
            }
            if record.len() < loader.needed_width && !shorts_are_usual && loader.rows > 0 {
                short = Some((line, record.clone()));
            } else {
                loader.take_row(line, record)?;
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    if let Some((line, record)) = short {
        loader.tallies.cut_off.add_row(line, &record);
    }
    loader.check_enough_was_read()?;
    let wraps = matches!(roles.time(), TimeColumns::ClockOnly(_));
    order::sort(&mut loader.entries, zone.as_ref(), wraps, &mut notes)?;
    loader.report(&mut notes);
    loader.finish(notes)
}

impl<'a> Loader<'a> {
    fn new(
        layout: &'a Layout,
        roles: &'a Roles,
        conventions: Conventions,
        options: &'a Options,
    ) -> Self {
        let column = |value: &ValueColumn| ColumnState {
            name: layout.names[value.column].clone(),
            unit: layout.units[value.column].clone(),
            optional: !layout.named[value.column],
            ..ColumnState::default()
        };
        let is_used =
            |at: &usize| layout.named[*at] || layout.kinds[*at] != super::layout::Kind::Empty;
        Self {
            layout,
            roles,
            options,
            conventions,
            missing_numbers: options
                .missing
                .iter()
                .filter_map(|text| number::value(text, super::Decimal::Point))
                .collect(),
            needed_width: (0..layout.width())
                .rfind(is_used)
                .map_or(0, |last| last + 1),
            columns: roles
                .values()
                .filter(|_| roles.tag.is_none())
                .map(column)
                .collect(),
            tags: HashMap::new(),
            rows: 0,
            entries: Vec::new(),
            spool: Spool::default(),
            tallies: Tallies::default(),
        }
    }

    /// Returns whether the row gave any values.
    fn take_row(&mut self, line: u64, record: &StringRecord) -> Result<bool> {
        ensure!(
            self.entries.len() < MAX_ROWS,
            "the file has more than {MAX_ROWS} rows"
        );
        let repeats = |header: &StringRecord| {
            (0..header.len()).all(|at| cell(header, at) == cell(record, at))
        };
        if self.layout.header.as_ref().is_some_and(repeats) {
            self.tallies.headers.add_row(line, record);
            return Ok(false);
        }
        if (self.layout.width()..record.len()).any(|at| !cell(record, at).is_empty()) {
            self.tallies.too_wide.add_row(line, record);
            self.rows += 1;
            return Ok(false);
        }
        let (before, mut next_column) = (self.entries.len(), 0);
        for group in self
            .roles
            .groups
            .iter()
            .filter(|group| !group.values.is_empty())
        {
            let mut first_column = next_column;
            next_column += group.values.len();
            let Some(moment) = self.time(group.time, record) else {
                let ended = group
                    .values
                    .iter()
                    .all(|value| cell(record, value.column).is_empty());
                if self.roles.groups.len() == 1 || !ended {
                    self.tallies.untimed.add_row(line, record);
                }
                continue;
            };
            if let Some(tag) = self.roles.tag {
                let Some(column) = self.tag_column(line, record, cell(record, tag))? else {
                    continue;
                };
                first_column = column;
            }
            for (index, value) in group.values.iter().enumerate() {
                let cell = self.value(line, record, value, first_column + index);
                self.spool.push(&cell);
            }
            self.entries.push(Entry {
                nanos: moment.nanos,
                place: self.spool.end_record()?,
                line: line.try_into()?,
                first_column: first_column.try_into()?,
                local: moment.local,
            });
        }
        let used = self.entries.len() > before;
        self.rows += usize::from(used);
        if used && record.len() < self.needed_width {
            self.tallies.short.add_row(line, record);
        }
        Ok(used)
    }

    fn time(&self, time: TimeColumns, record: &StringRecord) -> Option<Moment> {
        match time {
            TimeColumns::Counted => {
                // With no time to vouch for it, a row of words is a remark, not a sample.
                let texts = || (0..record.len()).map(|at| cell(record, at));
                let first = texts()
                    .zip(&self.layout.kinds)
                    .find(|(_, kind)| kind.is_value());
                let is_remark = first.is_some_and(|(text, _)| {
                    super::layout::Kind::of(text) == super::layout::Kind::Word
                });
                let time_s = self.rows as f64 * self.options.period_s.unwrap_or(1.0);
                let is_total = vocabulary::names_total(cell(record, 0));
                stamp::from_number(time_s, TimeUnit::S)
                    .filter(|_| !(is_total || is_remark && record.len() < self.needed_width))
            }
            TimeColumns::Numeric(column, unit) => {
                let text = cell(record, column);
                let value = number::value(text, self.conventions.decimal);
                stamp::from_number(
                    value.or_else(|| {
                        Some(number::with_unit(text)?.0.value(self.conventions.decimal))
                    })?,
                    unit,
                )
            }
            _ => time.stamp(record)?.moment(self.conventions.order),
        }
    }

    /// The column of a long-form row's tag; none for a row that only marks an event.
    fn tag_column(&mut self, line: u64, record: &StringRecord, tag: &str) -> Result<Option<usize>> {
        if let Some(column) = self.tags.get(tag) {
            return Ok(Some(*column));
        }
        if tag.is_empty() || tag.starts_with("$RT_") {
            self.tallies.markers.add_row(line, record);
            return Ok(None);
        }
        ensure!(
            self.columns.len() < MAX_COLUMNS,
            "line {line}: the file has more than {MAX_COLUMNS} tags"
        );
        let unit = self
            .roles
            .unit
            .map(|at| cell(record, at).to_owned())
            .filter(|unit| !unit.is_empty());
        self.tags.insert(tag.to_owned(), self.columns.len());
        self.columns.push(ColumnState {
            name: tag.replace(char::is_control, " "),
            unit,
            ..ColumnState::default()
        });
        Ok(Some(self.columns.len() - 1))
    }

    fn value(
        &mut self,
        line: u64,
        record: &StringRecord,
        source: &ValueColumn,
        column: usize,
    ) -> Cell {
        let (text, tallies, state) = (
            cell(record, source.column),
            &mut self.tallies,
            &mut self.columns[column],
        );
        if text.is_empty() {
            tallies.empty += usize::from(!state.optional || state.numbers > 0);
            return Cell::Bad;
        }
        if let Some(check) = source
            .validity
            .filter(|check| !check.accepts(cell(record, check.column)))
        {
            tallies
                .invalid
                .add(line, || cell(record, check.column).to_owned());
            return Cell::Bad;
        }
        let mut value = number::value(text, self.conventions.decimal);
        if value.is_none() && state.last_word != text {
            if let Some((number, unit)) = number::with_unit(text) {
                if state.unit.get_or_insert_with(|| unit.to_owned()) != unit {
                    tallies.other_unit.add(line, || text.to_owned());
                    return Cell::Bad;
                }
                tallies.with_unit.add(line, || text.to_owned());
                value = Some(number.value(self.conventions.decimal));
            }
            let state = ["false", "true"]
                .iter()
                .position(|word| word.eq_ignore_ascii_case(text));
            value = value.or(state.map(|state| state as f64));
        }
        match value {
            Some(value) if !self.missing_numbers.contains(&value) => {
                state.numbers += 1;
                return Cell::Number(value);
            }
            None if state.last_word == text => {}
            None if !vocabulary::means_missing(text)
                && !self.options.missing.iter().any(|word| word == text) =>
            {
                state.word_changes += 1;
                text.clone_into(&mut state.last_word);
            }
            _ => {
                tallies.marked_bad.add(line, || text.to_owned());
                return Cell::Bad;
            }
        }
        state.words.add(line, || text.to_owned());
        Cell::Text(text.to_owned())
    }

    /// A few odd lines are normal. When most are, the file has been misunderstood.
    fn check_enough_was_read(&self) -> Result<()> {
        ensure!(
            self.roles.values().next().is_some(),
            "the file has times but no column of values"
        );
        ensure!(
            self.tallies.markers.count == 0 || !self.entries.is_empty(),
            "no row names a tag (see --tag-column)"
        );
        let reasons = [
            (
                &self.tallies.untimed,
                "without a readable time (see --time-column and --date-order)",
            ),
            (
                &self.tallies.too_wide,
                "with more cells than there are columns (see --separator)",
            ),
        ];
        for (tally, reason) in reasons {
            if let Some(note) = tally.describe("row", reason) {
                ensure!(
                    tally.count <= self.entries.len() + 10 && !self.entries.is_empty(),
                    "most rows cannot be read: {note}"
                );
            }
        }
        ensure!(!self.entries.is_empty(), "no rows of data found");
        Ok(())
    }

    fn report(&self, notes: &mut Vec<String>) {
        const MAX_COLUMN_NOTES: usize = 10;
        let tallies = &self.tallies;
        let lines = [
            tallies
                .untimed
                .describe("row", "skipped for want of a readable time"),
            tallies.too_wide.describe(
                "row",
                "skipped for having more cells than there are columns",
            ),
            tallies.cut_off.describe("incomplete last row", "skipped"),
            tallies.headers.describe("repeated header", "skipped"),
            tallies.markers.describe("marker row", "skipped"),
            tallies
                .short
                .describe("short row", "filled with empty cells"),
            tallies.marked_bad.describe("bad value", "left empty"),
            tallies.invalid.describe(
                "value",
                "left empty as not valid (--keep-invalid keeps them)",
            ),
            tallies
                .with_unit
                .describe("number", "read without the unit beside them"),
            tallies.other_unit.describe(
                "number",
                "left empty for a unit that differs from the column's",
            ),
            (tallies.empty > 0).then(|| counted(tallies.empty, "empty cell")),
        ];
        notes.extend(lines.into_iter().flatten());
        let unreadable = |column: &ColumnState| {
            column.words.describe(
                "value",
                &format!("in {} left empty as not a number", quoted(&column.name)),
            )
        };
        let mut mixed = self
            .columns
            .iter()
            .filter(|column| !column.is_text())
            .filter_map(unreadable);
        notes.extend(mixed.by_ref().take(MAX_COLUMN_NOTES));
        if let more @ 1.. = mixed.count() {
            notes.push(format!("the same in {}", counted(more, "more column")));
        }
        let mut text = self
            .columns
            .iter()
            .filter(|column| column.is_text())
            .peekable();
        if text.peek().is_some() {
            notes.push(format!(
                "kept as text: {}",
                listed(text.map(|column| &*column.name))
            ));
        }
    }

    fn finish(self, mut notes: Vec<String>) -> Result<Rows> {
        let spooled_width = self.columns.len();
        let holds_something = |column: &ColumnState| column.numbers + column.words.count > 0;
        let is_kept =
            |at: &usize| !self.columns[*at].optional || holds_something(&self.columns[*at]);
        let kept: Vec<_> = (0..spooled_width).filter(is_kept).collect();
        ensure!(!kept.is_empty(), "the file has no column of values");
        let clock = self.roles.time().clock();
        let times = || merged(&self.entries, spooled_width).map(|records| records[0].nanos);
        let mut steps: Vec<_> = times()
            .zip(times().skip(1))
            .map(|(a, b)| b.saturating_sub(a))
            .collect();
        let count = steps.len() + 1;
        steps.retain(|step| *step > 0);
        if let repeats @ 1.. = count - 1 - steps.len() {
            notes.push(format!(
                "{} with the same time as the row before; all are kept",
                counted(repeats, "row")
            ));
        }
        let ends = self
            .entries
            .first()
            .zip(self.entries.last())
            .context("no rows of data found")?;
        let [from, to] = [ends.0, ends.1].map(|entry| clock.format_nanos(entry.nanos));
        let unit = if clock == Clock::Dated { "" } else { " s" };
        let size = format!(
            "{} of {}",
            counted(count, "row"),
            counted(kept.len(), "tag")
        );
        notes.push(format!(
            "{size}, from {from} to {to}{unit}{}",
            describe_steps(steps)
        ));
        let heading = |at: &usize| {
            let column = &self.columns[*at];
            Heading {
                name: column.name.clone(),
                unit: column.unit.clone(),
                is_text: column.is_text(),
            }
        };
        let headings = kept.iter().map(heading).collect();
        Ok(Rows {
            clock,
            headings,
            notes,
            kept,
            spooled_width,
            count,
            entries: self.entries,
            spool: self.spool,
        })
    }
}

fn describe_steps(mut steps: Vec<i64>) -> String {
    steps.sort_unstable();
    let (Some(&shortest), Some(&longest)) = (steps.first(), steps.last()) else {
        return String::new();
    };
    let shown = |nanos| (seconds(nanos) * 1e3).round() / 1e3;
    let usual = shown(steps[steps.len() / 2]);
    if shortest == longest {
        format!(", every {usual} s")
    } else {
        format!(
            ", typically every {usual} s (from {} to {} s)",
            shown(shortest),
            shown(longest)
        )
    }
}

//! The main pass: parses every row, and accounts for all that it cannot use.

use std::collections::HashMap;
use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use csv::StringRecord;

use super::conventions::Conventions;
use super::layout::{Kind, Layout};
use super::order::{self, Entry};
use super::roles::{Roles, ValueColumn};
use super::rows::Rows;
use super::source::{Source, cell};
use super::spool::Spool;
use super::stamp::{self, Moment};
use super::tally::Tallies;
use super::time_columns::TimeColumns;
use super::values::{self, ColumnState, ValueReader};
use super::{MAX_COLUMNS, MAX_ROWS, Options, TimeUnit, number, vocabulary};

struct Loader<'a> {
    layout: &'a Layout,
    roles: &'a Roles,
    options: &'a Options,
    conventions: Conventions,
    values: ValueReader<'a>,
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
    loader.finish(notes)
}

impl<'a> Loader<'a> {
    fn new(
        layout: &'a Layout,
        roles: &'a Roles,
        conventions: Conventions,
        options: &'a Options,
    ) -> Self {
        let column = |&ValueColumn { column, .. }: &ValueColumn| {
            let (name, unit) = (layout.names[column].clone(), layout.units[column].clone());
            ColumnState::new(name, unit, layout.named[column])
        };
        let is_used = |at: &usize| layout.named[*at] || layout.kinds[*at] != Kind::Empty;
        Self {
            layout,
            roles,
            options,
            values: ValueReader::new(conventions.decimal, &options.missing),
            conventions,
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
                let state = &mut self.columns[first_column + index];
                let cell = self
                    .values
                    .read(line, record, value, state, &mut self.tallies);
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
                let is_remark = first.is_some_and(|(text, _)| Kind::of(text) == Kind::Word);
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
        let name = tag.replace(char::is_control, " ");
        self.columns.push(ColumnState::new(name, unit, true));
        Ok(Some(self.columns.len() - 1))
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

    fn finish(self, mut notes: Vec<String>) -> Result<Rows> {
        notes.extend(self.tallies.notes());
        notes.extend(values::notes(&self.columns));
        let headings = self.columns.iter().map(ColumnState::heading).collect();
        let clock = self.roles.time().clock();
        Rows::new(clock, headings, self.entries, self.spool, notes)
    }
}

//! A table in memory.

use anyhow::{Result, bail, ensure};
use indexmap::IndexSet;

use super::{Cell, Clock, MAX_TABLE_CELLS, Rows, listed, quoted, seconds, vocabulary};

/// Named columns against time, oldest row first.
#[derive(Clone, Debug)]
pub struct Table {
    pub clock: Clock,
    /// Seconds (see [`Clock`]), one a row. They never decrease, but may repeat. Never empty.
    pub times: Vec<f64>,
    pub columns: Vec<Column>,
    /// How the file was read, and what was skipped: one short sentence each.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// From a row of units, or from brackets that end the name.
    pub unit: Option<String>,
    /// One a row; NaN where there is no good value. In a text column, an index into `labels`.
    pub values: Vec<f64>,
    /// The different words of a text column; empty for a column of numbers.
    pub labels: Vec<String>,
    /// The rows that belong to other tags only, as happens in long form.
    absent: Vec<bool>,
}

impl Column {
    /// A column of numbers with a sample in every row.
    pub fn new(name: impl Into<String>, unit: Option<String>, values: Vec<f64>) -> Self {
        Self {
            name: name.into(),
            unit,
            values,
            labels: Vec::new(),
            absent: Vec::new(),
        }
    }

    pub fn is_text(&self) -> bool {
        !self.labels.is_empty()
    }

    /// Whether the row has a sample of this tag, good or bad. If not, the last sample still stands.
    pub(super) fn is_sampled(&self, row: usize) -> bool {
        self.absent.get(row) != Some(&true)
    }

    /// The word that a value of a text column stands for.
    pub fn label(&self, value: f64) -> Option<&str> {
        self.labels
            .get(value as usize)
            .filter(|_| value >= 0.0)
            .map(String::as_str)
    }
}

impl Table {
    pub(super) fn collect(mut rows: Rows) -> Result<Self> {
        let (count, width) = (rows.count(), rows.headings.len());
        ensure!(
            count.saturating_mul(width) <= MAX_TABLE_CELLS,
            "{count} rows of {width} tags are more than the {MAX_TABLE_CELLS} values that can be \
             held at once; export fewer tags or a shorter time"
        );
        let column = |heading: &super::Heading| {
            Column::new(
                &heading.name,
                heading.unit.clone(),
                Vec::with_capacity(count),
            )
        };
        let mut columns: Vec<_> = rows.headings.iter().map(column).collect();
        let mut labels = vec![IndexSet::<String>::new(); width];
        let mut times = Vec::with_capacity(count);
        rows.for_each(|nanos, cells| {
            for ((column, labels), cell) in columns.iter_mut().zip(&mut labels).zip(cells) {
                column.values.push(match cell {
                    Cell::Number(value) => *value,
                    Cell::Text(text) => labels.insert_full(text.clone()).0 as f64,
                    Cell::Bad | Cell::Absent => f64::NAN,
                });
                if *cell == Cell::Absent {
                    column.absent.resize(count, false);
                    column.absent[times.len()] = true;
                }
            }
            times.push(seconds(nanos));
            Ok(())
        })?;
        for (column, labels) in columns.iter_mut().zip(labels) {
            column.labels = labels.into_iter().collect();
        }
        Ok(Self {
            clock: rows.clock,
            times,
            columns,
            notes: rows.notes,
        })
    }

    /// The column with this name. Letter case and a unit in brackets may be left out; the error
    /// lists the columns that exist.
    pub fn column(&self, name: &str) -> Result<&Column> {
        let names: Vec<_> = self
            .columns
            .iter()
            .map(|column| column.name.as_str())
            .collect();
        Ok(&self.columns[find_name(&names, name)?])
    }

    /// As [`Table::column`], for a column that must hold numbers.
    pub fn numbers(&self, name: &str) -> Result<&Column> {
        let column = self.column(name)?;
        if let Some(word) = column.labels.first() {
            bail!(
                "column {} holds text such as {}, not numbers",
                quoted(&column.name),
                quoted(word)
            );
        }
        Ok(column)
    }
}

/// `Steam [t/h]` as `Steam` and `t/h`.
pub fn split_unit(name: &str) -> (&str, Option<&str>) {
    let split = |(open, close)| name.strip_suffix(close)?.rsplit_once(open);
    match [('[', ']'), ('(', ')'), ('（', '）')]
        .into_iter()
        .find_map(split)
    {
        Some((stem, unit)) if !stem.trim().is_empty() && unit.parse::<u32>().is_err() => {
            (stem.trim_end(), Some(unit.trim()))
        }
        _ => (name, None),
    }
}

/// The index of the one name that matches, trying ever looser spellings.
pub(super) fn find_name(names: &[&str], wanted: &str) -> Result<usize> {
    let spellings: [fn(&str) -> String; 4] = [
        str::to_owned,
        |name| name.trim().to_lowercase(),
        vocabulary::squashed,
        |name| vocabulary::squashed(split_unit(name).0),
    ];
    for (step, spell) in spellings.iter().enumerate() {
        // A unit that was asked for must match.
        let key = spellings[step.min(2)](wanted);
        let found: Vec<_> = (0..names.len())
            .filter(|at| spell(names[*at]) == key)
            .collect();
        match found[..] {
            [] => {}
            [only] => return Ok(only),
            _ => bail!(
                "column {} could be any of {}",
                quoted(wanted),
                listed(found.iter().map(|at| names[*at]))
            ),
        }
    }
    bail!(
        "no column {}; the columns are {}",
        quoted(wanted),
        listed(names.iter().copied())
    )
}

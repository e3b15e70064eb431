//! A file that has been read, as rows that come oldest first.

use anyhow::{Context, Result, ensure};

use super::columns::find_name;
use super::order::Entry;
use super::spool::{Cell, Spool};
use super::{Clock, counted, quoted, seconds};

/// A column of the result.
#[derive(Clone, Debug)]
pub struct Heading {
    pub name: String,
    /// From a row or column of units, from beside the numbers, or from brackets that end the name.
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
    /// `spooled` has an entry for each spooled column, and a heading for those that are kept.
    /// `entries` are sorted by time.
    pub(super) fn new(
        clock: Clock,
        spooled: Vec<Option<Heading>>,
        entries: Vec<Entry>,
        spool: Spool,
        mut notes: Vec<String>,
    ) -> Result<Self> {
        let spooled_width = spooled.len();
        let (kept, headings): (Vec<_>, Vec<_>) = spooled
            .into_iter()
            .enumerate()
            .filter_map(|(at, heading)| Some((at, heading?)))
            .unzip();
        ensure!(!kept.is_empty(), "the file has no column of values");
        let times = || merged(&entries, spooled_width).map(|records| records[0].nanos);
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
        let ends = entries
            .first()
            .zip(entries.last())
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
        Ok(Self {
            clock,
            headings,
            notes,
            kept,
            spooled_width,
            count,
            entries,
            spool,
        })
    }

    /// The place of a column of numbers, by the rules of [`super::Table::column`].
    pub fn find_numbers(&self, name: &str) -> Result<usize> {
        let names: Vec<_> = self
            .headings
            .iter()
            .map(|heading| heading.name.as_str())
            .collect();
        let at = find_name(&names, name)?;
        ensure!(
            !self.headings[at].is_text,
            "column {} holds text, not numbers",
            quoted(names[at])
        );
        Ok(at)
    }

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

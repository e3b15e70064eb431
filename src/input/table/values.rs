//! From the text of a cell to a number, a word or a bad value.

use csv::StringRecord;

use super::roles::ValueColumn;
use super::source::cell;
use super::tally::{Tallies, Tally};
use super::{Cell, Decimal, Heading, counted, listed, number, quoted, split_unit, vocabulary};

const MAX_COLUMN_NOTES: usize = 10;

/// What has been seen in one column so far.
#[derive(Default)]
pub struct ColumnState {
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
    pub fn new(name: String, unit: Option<String>, is_named: bool) -> Self {
        Self {
            name,
            unit,
            optional: !is_named,
            ..Self::default()
        }
    }

    /// None if the column is not worth keeping.
    pub fn heading(&self) -> Option<Heading> {
        let in_name = split_unit(&self.name).1.map(str::to_owned);
        (!self.optional || self.numbers + self.words.count > 0).then(|| Heading {
            name: self.name.clone(),
            unit: self.unit.clone().or(in_name),
            is_text: self.is_text(),
        })
    }

    /// Words among numbers are bad values, unless they are nearly all there is and keep changing.
    fn is_text(&self) -> bool {
        self.words.count > 0
            && (self.numbers == 0 || (self.words.count > 9 * self.numbers && self.word_changes > 9))
    }
}

pub struct ValueReader<'a> {
    decimal: Decimal,
    /// What the user says means "no value", as written and as numbers.
    missing_words: &'a [String],
    missing_numbers: Vec<f64>,
}

impl<'a> ValueReader<'a> {
    pub fn new(decimal: Decimal, missing: &'a [String]) -> Self {
        let numbers = missing
            .iter()
            .filter_map(|text| number::value(text, Decimal::Point));
        Self {
            decimal,
            missing_words: missing,
            missing_numbers: numbers.collect(),
        }
    }

    pub fn read(
        &self,
        line: u64,
        record: &StringRecord,
        source: &ValueColumn,
        state: &mut ColumnState,
        tallies: &mut Tallies,
    ) -> Cell {
        let text = cell(record, source.column);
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
        let mut value = number::value(text, self.decimal);
        if value.is_none() && state.last_word != text {
            if let Some((number, unit)) = number::with_unit(text) {
                if state.unit.get_or_insert_with(|| unit.to_owned()) != unit {
                    tallies.other_unit.add(line, || text.to_owned());
                    return Cell::Bad;
                }
                tallies.with_unit.add(line, || text.to_owned());
                value = Some(number.value(self.decimal));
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
                && !self.missing_words.iter().any(|word| word == text) =>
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
}

/// What became of the words in each column.
pub fn notes(columns: &[ColumnState]) -> Vec<String> {
    let mut notes = Vec::new();
    let unreadable = |column: &ColumnState| {
        column.words.describe(
            "value",
            &format!("in {} left empty as not a number", quoted(&column.name)),
        )
    };
    let mut mixed = columns
        .iter()
        .filter(|column| !column.is_text())
        .filter_map(unreadable);
    notes.extend(mixed.by_ref().take(MAX_COLUMN_NOTES));
    if let more @ 1.. = mixed.count() {
        notes.push(format!("the same in {}", counted(more, "more column")));
    }
    let mut text = columns.iter().filter(|column| column.is_text()).peekable();
    if text.peek().is_some() {
        notes.push(format!(
            "kept as text: {}",
            listed(text.map(|column| &*column.name))
        ));
    }
    notes
}

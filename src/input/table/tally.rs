//! The account of every row and cell that was not taken as it stood.

use csv::StringRecord;

use super::{counted, quoted};

/// How often something happened, and where it did first.
#[derive(Clone, Default)]
pub struct Tally {
    pub count: usize,
    first: Option<(u64, String)>,
}

impl Tally {
    pub fn add(&mut self, line: u64, text: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(|| (line, quoted(&text())));
    }

    pub fn add_row(&mut self, line: u64, record: &StringRecord) {
        self.add(line, || {
            record
                .iter()
                .collect::<Vec<_>>()
                .join(" ")
                .trim()
                .to_owned()
        });
    }

    pub fn describe(&self, noun: &str, fate: &str) -> Option<String> {
        let (line, text) = self.first.as_ref()?;
        let place = if self.count == 1 { "on" } else { "first on" };
        Some(format!(
            "{} {fate}, {place} line {line}: {text}",
            counted(self.count, noun)
        ))
    }
}

#[derive(Default)]
pub struct Tallies {
    pub untimed: Tally,
    pub too_wide: Tally,
    pub short: Tally,
    pub cut_off: Tally,
    pub headers: Tally,
    pub markers: Tally,
    pub empty: usize,
    pub marked_bad: Tally,
    pub invalid: Tally,
    pub with_unit: Tally,
    pub other_unit: Tally,
}

impl Tallies {
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let lines = [
            self.untimed
                .describe("row", "skipped for want of a readable time"),
            self.too_wide.describe(
                "row",
                "skipped for having more cells than there are columns",
            ),
            self.cut_off.describe("incomplete last row", "skipped"),
            self.headers.describe("repeated header", "skipped"),
            self.markers.describe("marker row", "skipped"),
            self.short.describe("short row", "filled with empty cells"),
            self.marked_bad.describe("bad value", "left empty"),
            self.invalid.describe(
                "value",
                "left empty as not valid (--keep-invalid keeps them)",
            ),
            self.with_unit
                .describe("number", "read without the unit beside them"),
            self.other_unit.describe(
                "number",
                "left empty for a unit that differs from the column's",
            ),
            (self.empty > 0).then(|| counted(self.empty, "empty cell")),
        ];
        lines.into_iter().flatten()
    }
}

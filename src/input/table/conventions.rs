//! Settles the two things that one cell cannot show: the decimal mark, and day against month.
//! It reads on until the file has shown both, and stops with advice if it never does.

use std::ops::ControlFlow;

use anyhow::{Result, bail};
use csv::StringRecord;

use super::layout::Layout;
use super::number::{self, Number};
use super::roles::Roles;
use super::source::{Source, cell};
use super::stamp::{self, NANOS_PER_DAY, NANOS_PER_HOUR, WrittenDate};
use super::time_columns::TimeColumns;
use super::{DateOrder, Decimal, Options, Separator, quoted};

/// A stray cell must not decide for the whole file, so at least this many rows are heard.
const MIN_ROWS: usize = 2000;

#[derive(Clone, Copy, Debug)]
pub struct Conventions {
    pub decimal: Decimal,
    pub order: DateOrder,
}

pub fn settle(
    source: &Source,
    layout: &Layout,
    roles: &Roles,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Conventions> {
    let mut numeric: Vec<_> = roles.values().map(|value| value.column).collect();
    if let TimeColumns::Numeric(column, _) = roles.time() {
        numeric.push(column);
    }
    let mut marks = Marks {
        whole: vec![false; layout.width()],
        ..Marks::default()
    };
    let (mut dates, mut rows) = (Dates::default(), 0);
    source.for_each_row(&mut |line, record| {
        if line < layout.first_data_line {
            return Ok(ControlFlow::Continue(()));
        }
        rows += 1;
        let wants_marks =
            options.decimal.is_none() && (rows <= MIN_ROWS || marks.shown().is_none());
        let wants_dates = options.date_order.is_none() && (rows <= MIN_ROWS || dates.in_doubt());
        if wants_marks {
            numeric
                .iter()
                .for_each(|&column| marks.hear(line, column, cell(record, column)));
        }
        if wants_dates {
            dates.hear(line, record, roles);
        }
        Ok(if wants_marks || wants_dates {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        })
    })?;
    Ok(Conventions {
        decimal: options
            .decimal
            .map_or_else(|| marks.decide(source.separator(), notes), Ok)?,
        order: options.date_order.map_or_else(|| dates.decide(notes), Ok)?,
    })
}

#[derive(Default)]
struct Marks {
    points: usize,
    commas: usize,
    /// The first number such as 1,234: its line, column and text.
    open_comma: Option<(u64, usize, String)>,
    open_point: bool,
    /// The columns that hold whole numbers other than zero.
    whole: Vec<bool>,
}

impl Marks {
    fn hear(&mut self, line: u64, column: usize, text: &str) {
        match number::parse(text).or_else(|| Some(number::with_unit(text)?.0)) {
            Some(Number::Marked(_, Decimal::Point)) => self.points += 1,
            Some(Number::Marked(_, Decimal::Comma)) => self.commas += 1,
            Some(Number::Either {
                mark: Decimal::Point,
                ..
            }) => self.open_point = true,
            Some(Number::Either { .. }) => {
                self.open_comma
                    .get_or_insert_with(|| (line, column, quoted(text)));
            }
            Some(Number::Plain(value)) => self.whole[column] |= value != 0.0,
            None => {}
        }
    }

    fn shown(&self) -> Option<Decimal> {
        let decimal = if self.commas > self.points {
            Decimal::Comma
        } else {
            Decimal::Point
        };
        (self.points + self.commas > 0).then_some(decimal)
    }

    fn decide(&self, separator: Option<Separator>, notes: &mut Vec<String>) -> Result<Decimal> {
        let mixed = self.points > 0 && self.commas > 0;
        let Some(decimal) = self.shown() else {
            let Some((line, column, text)) = &self.open_comma else {
                if self.open_point && separator == Some(Separator::Semicolon) {
                    let note = "numbers such as 1.234 are taken to have a decimal point \
                                (--decimal comma reads them as thousands)";
                    notes.push(note.to_owned());
                }
                return Ok(Decimal::Point);
            };
            // A column with three decimals throughout is common; one of thousands only is not.
            let by_custom = separator == Some(Separator::Semicolon) || !self.whole[*column];
            if !by_custom || self.open_point || separator == Some(Separator::Comma) {
                bail!(
                    "line {line}: the comma in {text} may mark decimals or thousands; say which mark \
                     is the decimal one with --decimal comma or --decimal point"
                );
            }
            notes.push(format!(
                "numbers such as {text} are taken to have a decimal comma \
                 (--decimal point reads them as thousands)"
            ));
            return Ok(Decimal::Comma);
        };
        let grouped = match decimal {
            Decimal::Point => self.open_comma.as_ref().map(|(_, _, text)| text.as_str()),
            Decimal::Comma => self.open_point.then_some("1.234"),
        };
        match (mixed, grouped) {
            (true, Some(text)) => bail!(
                "the file has both decimal points and decimal commas, so {text} could be either; \
                 say which to assume with --decimal point or --decimal comma"
            ),
            (true, None) => notes.push("both decimal points and decimal commas".to_owned()),
            (false, _) if decimal == Decimal::Comma => notes.push("decimal commas".to_owned()),
            (false, _) => {}
        }
        if let Some(text) = grouped {
            notes.push(format!("numbers such as {text} are read as thousands"));
        }
        Ok(decimal)
    }
}

#[derive(Default)]
struct Dates {
    /// The first date that reads differently in the two orders: its line and text.
    open: Option<(u64, String)>,
    dotted: bool,
    /// The first lines that only one order can explain.
    day_first: Option<u64>,
    month_first: Option<u64>,
    by_witness: Option<DateOrder>,
    by_midnight: Option<DateOrder>,
    /// The last row's time, day first and month first.
    previous: Option<[i64; 2]>,
}

impl Dates {
    fn in_doubt(&self) -> bool {
        let proven = self.day_first.or(self.month_first).is_some() || self.by_witness.is_some();
        self.previous.is_some() && !proven
    }

    fn hear(&mut self, line: u64, record: &StringRecord, roles: &Roles) {
        let Some(stamp) = roles.time().stamp(record) else {
            return;
        };
        let Some(WrittenDate::Open { dotted, .. }) = stamp.date else {
            return;
        };
        self.dotted = dotted;
        let times = match [DateOrder::Dmy, DateOrder::Mdy].map(|order| stamp.moment(order)) {
            [Some(day_first), Some(month_first)] => [day_first.nanos, month_first.nanos],
            [Some(_), None] => return self.day_first = self.day_first.or(Some(line)),
            [None, Some(_)] => return self.month_first = self.month_first.or(Some(line)),
            [None, None] => return,
        };
        let nearer = |others: [i64; 2], within: i64| match [0, 1]
            .map(|at| times[at].abs_diff(others[at]) < within.unsigned_abs())
        {
            [true, false] => Some(DateOrder::Dmy),
            [false, true] => Some(DateOrder::Mdy),
            _ => None,
        };
        if times[0] != times[1] && self.open.is_none() {
            self.open = Some((line, quoted(cell(record, roles.time().columns()[0]))));
        }
        if let Some((column, unit)) = roles.witness {
            let value = number::value(cell(record, column), Decimal::Point);
            let copy = value.and_then(|value| stamp::from_number(value, unit));
            self.by_witness = self
                .by_witness
                .or(copy.and_then(|copy| nearer([copy.nanos; 2], NANOS_PER_DAY)));
        }
        if let Some(previous) = self.previous.replace(times) {
            self.by_midnight = self.by_midnight.or(nearer(previous, 6 * NANOS_PER_HOUR));
        }
    }

    fn decide(&self, notes: &mut Vec<String>) -> Result<DateOrder> {
        const ADVICE: &str = "say which with --date-order dmy or --date-order mdy";
        let (order, reason) = match (self.day_first, self.month_first, &self.open) {
            (Some(day), Some(month), _) => {
                bail!(
                    "line {day} has the day first and line {month} the month first; \
                     correct the file, or skip the odd rows: {ADVICE}"
                )
            }
            (Some(line), None, _) => (DateOrder::Dmy, format!("as line {line} shows")),
            (None, Some(line), _) => (DateOrder::Mdy, format!("as line {line} shows")),
            (None, None, None) => return Ok(DateOrder::Dmy),
            (None, None, Some((line, text))) => match (self.by_witness, self.by_midnight) {
                (Some(order), _) => (order, "as the second time column shows".to_owned()),
                (None, Some(order)) => (
                    order,
                    "as only then do the rows run on through midnight".to_owned(),
                ),
                _ if self.dotted => (
                    DateOrder::Dmy,
                    "as dates with dots do (--date-order changes this)".to_owned(),
                ),
                _ => bail!(
                    "line {line}: {text} may have the day or the month first, and no row settles it; {ADVICE}"
                ),
            },
        };
        let first = if order == DateOrder::Dmy {
            "day"
        } else {
            "month"
        };
        notes.push(format!("dates have the {first} first, {reason}"));
        Ok(order)
    }
}

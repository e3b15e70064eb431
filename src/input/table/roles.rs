//! What each column is for: time, value, tag name, validity, or nothing.

use anyhow::{Context, Result};

use super::layout::{Kind, Layout};
use super::time_columns::{self, TimeColumns};
use super::{Clock, Decimal, Options, TimeUnit, listed, number, vocabulary};

/// A column that says whether values are good.
#[derive(Clone, Copy, Debug)]
pub struct Validity {
    pub column: usize,
    /// OPC UA status codes call 0 good. Validity flags and classic OPC qualities call it bad.
    zero_is_good: bool,
}

impl Validity {
    fn new(layout: &Layout, column: usize) -> Self {
        let numbers = layout.numbers(column);
        let name = vocabulary::squashed(&layout.names[column]);
        let is_flag =
            name.contains("valid") || numbers.iter().any(|code| (192.0..256.0).contains(code));
        let has_good = numbers.iter().any(|code| *code == 1.0 || *code == 100.0);
        Self {
            column,
            zero_is_good: !is_flag && (name.contains("status") || !has_good),
        }
    }

    pub fn accepts(self, cell: &str) -> bool {
        match number::value(cell, Decimal::Point) {
            Some(code) if self.zero_is_good => code == 0.0,
            Some(code) => code == 1.0 || code == 100.0 || (128.0..256.0).contains(&code),
            None => cell.is_empty() || vocabulary::verdict(cell) == Some(true),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ValueColumn {
    pub column: usize,
    pub validity: Option<Validity>,
}

/// Values that share a time column. Trend exports give each tag a time column of its own.
#[derive(Debug)]
pub struct Group {
    pub time: TimeColumns,
    pub values: Vec<ValueColumn>,
}

#[derive(Debug)]
pub struct Roles {
    /// Never empty. A long-form file has one group of one value.
    pub groups: Vec<Group>,
    /// In long form, the column that names each row's tag.
    pub tag: Option<usize>,
    /// In long form, the column that gives the tag's unit.
    pub unit: Option<usize>,
    /// A second, numeric copy of the time, which tells day from month.
    pub witness: Option<(usize, TimeUnit)>,
}

impl Roles {
    pub fn assign(layout: &Layout, options: &Options, notes: &mut Vec<String>) -> Result<Self> {
        let time = TimeColumns::find(layout, options)?;
        notes.push(time.describe(layout, options));
        let mut free: Vec<_> = (0..layout.width())
            .filter(|at| !time.columns().contains(at))
            .collect();
        let witness = witness(layout, time, &free);
        let mut left_out: Vec<_> = witness
            .iter()
            .map(|(column, _)| (*column, "a second time"))
            .collect();
        left_out.extend(row_number(layout, time, &free).map(|column| (column, "row numbers")));
        free.retain(|at| left_out.iter().all(|(column, _)| column != at));
        for (column, reason) in left_out {
            notes.push(format!(
                "column {} holds {reason} and is left out",
                layout.quoted_name(column)
            ));
        }
        let mut checks: Vec<_> = free
            .iter()
            .copied()
            .filter(|at| is_validity(layout, *at))
            .collect();
        if let Some((tag, value)) = long_form(layout, time, &free, &checks, options)? {
            let is_status = |at: &usize| vocabulary::squashed(&layout.names[*at]) == "status";
            let check = checks
                .first()
                .copied()
                .or(free.iter().copied().find(is_status));
            let unit = free
                .iter()
                .copied()
                .find(|at| vocabulary::names_unit(&layout.names[*at]));
            let names = [tag, value].map(|column| layout.quoted_name(column));
            notes.push(format!(
                "long form: tags in column {}, values in {}",
                names[0], names[1]
            ));
            free.retain(|&at| {
                ![Some(tag), Some(value), check, unit].contains(&Some(at)) && layout.named[at]
            });
            if !free.is_empty() {
                notes.push(format!(
                    "columns left out: {}",
                    listed(free.iter().map(|at| &*layout.names[*at]))
                ));
            }
            let validity = check
                .filter(|_| !options.keep_invalid)
                .map(|at| Validity::new(layout, at));
            let groups = vec![Group {
                time,
                values: vec![ValueColumn {
                    column: value,
                    validity,
                }],
            }];
            return Ok(Self {
                groups,
                tag: Some(tag),
                unit,
                witness,
            });
        }
        if options.keep_invalid {
            checks.clear();
        }
        let values = wide_values(layout, &free, &checks, notes);
        let groups = split_groups(layout, time, values, notes);
        Ok(Self {
            groups,
            tag: None,
            unit: None,
            witness,
        })
    }

    pub fn time(&self) -> TimeColumns {
        self.groups[0].time
    }

    pub fn values(&self) -> impl Iterator<Item = &ValueColumn> {
        self.groups.iter().flat_map(|group| &group.values)
    }
}

fn witness(layout: &Layout, time: TimeColumns, free: &[usize]) -> Option<(usize, TimeUnit)> {
    let is_time = |at: &&usize| {
        layout.kinds[**at] == Kind::Number && vocabulary::names_time(&layout.names[**at])
    };
    let mut units = free
        .iter()
        .filter(is_time)
        .map(|&at| (at, time_columns::unit_of(layout, at)));
    units.find(|(_, unit)| unit.is_dated() && time.clock() == Clock::Dated)
}

fn row_number(layout: &Layout, time: TimeColumns, free: &[usize]) -> Option<usize> {
    free.iter().copied().find(|&at| {
        let is_unnamed = !layout.named[at] && layout.header.is_some() && at == 0;
        if !(is_unnamed || layout.named[at] && vocabulary::names_row_number(&layout.names[at])) {
            return false;
        }
        let numbers = layout.numbers(at);
        let counts = |step: f64| numbers.windows(2).all(|pair| pair[1] - pair[0] == step);
        numbers.len() > 1
            && (counts(1.0) || counts(-1.0))
            && (free.len() > 1 || time == TimeColumns::Counted)
    })
}

/// `Status` alone is as likely a machine's state, so it must also hold words such as `Good`.
fn is_validity(layout: &Layout, column: usize) -> bool {
    let name = layout.given_name(column);
    let word = Some(vocabulary::squashed(name)).filter(|word| vocabulary::names_validity(word));
    let Some(word) = word.or(vocabulary::words(name)
        .pop()
        .filter(|w| vocabulary::names_validity(w)))
    else {
        return false;
    };
    if layout.kinds[column] == Kind::Number {
        let is_code = |code: &f64| {
            [0.0, 1.0, 2.0, 100.0].contains(code)
                || (code.fract() == 0.0 && (*code >= 1e9 || *code == 192.0))
        };
        let numbers = layout.numbers(column);
        let codes = numbers.iter().filter(|code| is_code(code)).count();
        return word != "status"
            && numbers.iter().all(|code| code.fract() == 0.0)
            && 2 * codes > numbers.len();
    }
    let judged = layout
        .cells(column)
        .filter(|text| vocabulary::verdict(text).is_some())
        .count();
    2 * judged > layout.cells(column).filter(|text| !text.is_empty()).count()
}

/// The tag and value columns of a file with one row for each tag and time.
fn long_form(
    layout: &Layout,
    time: TimeColumns,
    free: &[usize],
    checks: &[usize],
    options: &Options,
) -> Result<Option<(usize, usize)>> {
    if options.tag_column.as_deref() == Some("none") {
        return Ok(None);
    }
    let asked = |name: &Option<String>| name.as_deref().map(|name| layout.column(name)).transpose();
    let (asked_tag, asked_value) = (asked(&options.tag_column)?, asked(&options.value_column)?);
    let candidates = || free.iter().copied().filter(|at| !checks.contains(at));
    let named = |test: fn(&str) -> bool| candidates().find(|at| test(&layout.names[*at]));
    let only = |kind| {
        let mut columns =
            candidates().filter(|at| layout.kinds[*at] == kind && Some(*at) != asked_tag);
        columns.next().filter(|_| columns.next().is_none())
    };
    let tag = asked_tag.or(named(vocabulary::names_tag));
    let value = asked_value.or(named(vocabulary::names_value));
    if asked_tag.is_some() || asked_value.is_some() {
        let tag = tag
            .or(only(Kind::Word))
            .context("name the column of tags with --tag-column")?;
        let value = value
            .or(only(Kind::Number))
            .context("name the column of values with --value-column")?;
        return Ok(Some((tag, value)));
    }
    // Without telling names, a column of words holds tags if several rows share each time.
    let times: Vec<_> = time
        .columns()
        .last()
        .map_or(Vec::new(), |at| layout.cells(*at).collect());
    let distinct = times.iter().collect::<std::collections::HashSet<_>>().len();
    let shares_times = 3 * distinct <= 2 * times.len();
    Ok(match (tag, value) {
        _ if time == TimeColumns::Counted => None,
        (Some(tag), Some(value)) => Some((tag, value)),
        (Some(tag), None) if layout.kinds[tag] == Kind::Word => Some(tag).zip(only(Kind::Number)),
        (None, _) if shares_times => only(Kind::Word).zip(value.or(only(Kind::Number))),
        _ => None,
    })
}

/// Ties each validity column to its values: `X quality` to `X`, one of several bare `Quality`
/// columns to the column before it, and a single one to the whole row.
fn wide_values(
    layout: &Layout,
    free: &[usize],
    checks: &[usize],
    notes: &mut Vec<String>,
) -> Vec<ValueColumn> {
    let mut values: Vec<_> = free
        .iter()
        .map(|&column| ValueColumn {
            column,
            validity: None,
        })
        .collect();
    let stem = |column: usize| {
        let mut words = vocabulary::words(layout.given_name(column));
        if words
            .last()
            .is_some_and(|word| vocabulary::names_validity(word) || vocabulary::names_value(word))
        {
            words.pop();
        }
        words.concat()
    };
    let stems: Vec<_> = (0..layout.width()).map(stem).collect();
    let mut used = Vec::new();
    for &check in checks {
        let is_bare = stems[check].is_empty()
            || vocabulary::names_validity(&vocabulary::squashed(layout.given_name(check)));
        let governs = |column: usize| match (is_bare, checks.len()) {
            (true, 1) => true,
            (true, _) => column + 1 == check,
            (false, _) => stems[column] == stems[check],
        };
        let validity = Validity::new(layout, check);
        for value in values
            .iter_mut()
            .filter(|value| !checks.contains(&value.column) && governs(value.column))
        {
            value.validity = Some(validity);
            if used.last() != Some(&check) {
                used.push(check);
            }
        }
    }
    if !used.is_empty() {
        notes.push(format!(
            "validity from {}",
            listed(used.iter().map(|at| &*layout.names[*at]))
        ));
    }
    values.retain(|value| !used.contains(&value.column));
    values
}

/// Starts a new group at each further time column that stands between columns of values.
fn split_groups(
    layout: &Layout,
    time: TimeColumns,
    values: Vec<ValueColumn>,
    notes: &mut Vec<String>,
) -> Vec<Group> {
    let mut groups = vec![Group {
        time,
        values: Vec::new(),
    }];
    for value in values {
        let at = value.column;
        let starts_group = matches!(time, TimeColumns::Stamped(first) if first + 1 < at)
            && layout.kinds[at] == Kind::DateTime
            && layout
                .kinds
                .get(at + 1)
                .is_some_and(|kind| !kind.is_time() && layout.named[at + 1] == layout.named[at]);
        if starts_group {
            groups.push(Group {
                time: TimeColumns::Stamped(at),
                values: Vec::new(),
            });
        } else if let Some(group) = groups.last_mut() {
            group.values.push(value);
        }
    }
    if groups.len() > 1 {
        notes.push(format!(
            "{} time columns, each for the values to its right, are merged",
            groups.len()
        ));
    }
    groups
}

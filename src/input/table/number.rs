//! Numbers as people and their spreadsheets write them.

use super::{Decimal, vocabulary};

/// A number, before the file's decimal mark is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// No decimal mark, or none in doubt.
    Plain(f64),
    /// Shows which decimal mark is in use.
    Marked(f64, Decimal),
    /// Such as `1,234`: `fraction` if that mark is the decimal one, else `whole`.
    Either {
        mark: Decimal,
        fraction: f64,
        whole: f64,
    },
}

impl Number {
    pub fn value(self, decimal: Decimal) -> f64 {
        match self {
            Self::Plain(value) | Self::Marked(value, _) => value,
            Self::Either { mark, fraction, .. } if mark == decimal => fraction,
            Self::Either { whole, .. } => whole,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Plain(value) => Self::Plain(-value),
            Self::Marked(value, mark) => Self::Marked(-value, mark),
            Self::Either {
                mark,
                fraction,
                whole,
            } => Self::Either {
                mark,
                fraction: -fraction,
                whole: -whole,
            },
        }
    }
}

/// The value of a cell under a known decimal mark. This is the reader's inner loop.
pub fn value(cell: &str, decimal: Decimal) -> Option<f64> {
    if decimal == Decimal::Point
        && let Some(value) = finite(cell)
    {
        return Some(value);
    }
    parse(cell).map(|number| number.value(decimal))
}

/// Reads a trimmed cell. Infinities and NaN are not numbers.
pub fn parse(cell: &str) -> Option<Number> {
    if !cell.is_ascii() && cell.contains(|c| narrowed(c) != c) {
        return parse(&cell.chars().map(narrowed).collect::<String>());
    }
    if let Some(rest) = cell.strip_prefix(['-', '−', '–']) {
        return unsigned(rest).map(Number::negated);
    }
    let bracketed = cell
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    if let Some(rest) = bracketed.or_else(|| cell.strip_suffix('-')) {
        return unsigned(rest).map(Number::negated);
    }
    unsigned(cell.strip_prefix('+').unwrap_or(cell))
}

/// Splits `12.5 °C` into its number and its unit.
pub fn with_unit(cell: &str) -> Option<(Number, &str)> {
    let start = cell.find(|c: char| c.is_alphabetic() || matches!(c, '%' | '°' | '℃'))?;
    let (digits, unit) = cell.split_at(start);
    let number = parse(digits.trim_end())?;
    vocabulary::is_unit(unit).then_some((number, unit))
}

/// The ASCII twin of a full-width character, as East Asian keyboards type them.
fn narrowed(wide: char) -> char {
    match wide {
        '！'..='～' => char::from((u32::from(wide) - 0xFEE0) as u8),
        other => other,
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

fn unsigned(text: &str) -> Option<Number> {
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return None;
    }
    let is_gap = |c: char| matches!(c, ' ' | '\'' | '’' | '\u{a0}' | '\u{202f}');
    let is_mark = |c: char| c == '.' || c == ',';
    let Some(at) = text.rfind(is_mark) else {
        return finite(text)
            .or_else(|| finite(&ungrouped(text, is_gap)?))
            .map(Number::Plain);
    };
    let (whole, fraction) = (&text[..at], &text[at + 1..]);
    let (mark, this, other) = match text.as_bytes()[at] {
        b'.' => (Decimal::Point, '.', ','),
        _ => (Decimal::Comma, ',', '.'),
    };
    if whole.contains(this) {
        return finite(&ungrouped(text, |c| c == this)?).map(Number::Plain);
    }
    if !whole.bytes().all(|byte| byte.is_ascii_digit()) {
        let whole = ungrouped(whole, |c| c == other || is_gap(c))?;
        return Some(Number::Marked(
            finite(&format!("{whole}.{fraction}"))?,
            mark,
        ));
    }
    if fraction.is_empty() && mark == Decimal::Comma {
        return None;
    }
    let value = finite(&text.replacen(',', ".", 1))?;
    let could_be_grouped = fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0');
    Some(if could_be_grouped {
        Number::Either {
            mark,
            fraction: value,
            whole: (value * 1000.0).round(),
        }
    } else {
        Number::Marked(value, mark)
    })
}

/// The digits of a whole number written in groups of three.
fn ungrouped(text: &str, is_separator: impl Fn(char) -> bool) -> Option<String> {
    let mut digits = String::new();
    for (index, group) in text.split(is_separator).enumerate() {
        let sizes = if index == 0 { 1..=3 } else { 3..=3 };
        if !sizes.contains(&group.len()) || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        digits.push_str(group);
    }
    Some(digits)
}

//! Conditions on a run, such as `o2 < 6 and fuel.op > 2`, for regions, alarms, interlocks and drills.

use serde::{Deserialize, Serialize};

use super::{Quantity, Twin};
use crate::words::{parse_number, printable};

const MOST_COMPARISONS: usize = 32;

/// Comparisons joined by `and`, which binds first, and `or`.
///
/// A file gives it as text; it holds for nothing until [`Self::link`] has read that text.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Condition {
    pub text: String,
    any_of: Vec<Vec<Comparison>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Comparison {
    quantity: Quantity,
    above: bool,
    or_equal: bool,
    limit: f64,
}

impl From<String> for Condition {
    fn from(text: String) -> Self {
        Self {
            text,
            any_of: Vec::new(),
        }
    }
}

impl From<Condition> for String {
    fn from(condition: Condition) -> Self {
        condition.text
    }
}

impl Condition {
    pub fn parse(text: &str, twin: &Twin) -> Result<Self, String> {
        let mut condition = Self::from(text.to_owned());
        condition.link(twin)?;
        Ok(condition)
    }

    pub fn link(&mut self, twin: &Twin) -> Result<(), String> {
        let words: Vec<&str> = self.text.split_whitespace().collect();
        if words.len() > 4 * MOST_COMPARISONS {
            return Err(format!(
                "a condition holds at most {MOST_COMPARISONS} comparisons"
            ));
        }
        let all_of = |words: &[&str]| -> Result<Vec<Comparison>, String> {
            let parts = words.split(|word| word.eq_ignore_ascii_case("and"));
            parts
                .map(|part| comparison(&part.join(" "), twin))
                .collect()
        };
        self.any_of = words
            .split(|word| word.eq_ignore_ascii_case("or"))
            .map(all_of)
            .collect::<Result<_, _>>()?;
        Ok(())
    }

    /// A comparison whose value is not to be had, as from a failed sensor, is false.
    pub fn holds(&self, value: impl Fn(Quantity) -> Option<f64>) -> bool {
        self.any_of.iter().any(|all_of| {
            all_of.iter().all(|test| {
                value(test.quantity).is_some_and(|value| {
                    if value == test.limit {
                        test.or_equal
                    } else {
                        (value > test.limit) == test.above
                    }
                })
            })
        })
    }

    /// The values that a quantity is compared with.
    pub fn limits_on(&self, quantity: Quantity) -> impl Iterator<Item = f64> {
        let tests = self.any_of.iter().flatten();
        tests
            .filter(move |test| test.quantity == quantity)
            .map(|test| test.limit)
    }

    pub fn quantities(&self) -> impl Iterator<Item = Quantity> {
        self.any_of.iter().flatten().map(|test| test.quantity)
    }
}

fn comparison(text: &str, twin: &Twin) -> Result<Comparison, String> {
    let Some((name, rest)) = text.split_once(['<', '>']) else {
        return Err(format!(
            "`{}` is not a comparison such as `o2 < 6`",
            printable(text)
        ));
    };
    Ok(Comparison {
        quantity: twin.find_quantity(name.trim())?,
        above: text[name.len()..].starts_with('>'),
        or_equal: rest.starts_with('='),
        limit: parse_number(rest.strip_prefix('=').unwrap_or(rest).trim())?,
    })
}

//! Seeds as they are typed: `7`, `1..20` with both ends, or a list such as `1..5,11`.

use std::collections::BTreeSet;
use std::str::FromStr;

use crate::words::printable;

pub const MOST_SEEDS: usize = 100_000;

/// In rising order, each once, and never none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Seeds(pub Vec<u64>);

impl FromStr for Seeds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut seeds = BTreeSet::new();
        for part in text.split(',') {
            let number = |digits: &str| {
                let hint = "write a whole number, a range such as 1..20, or a list such as 1..5,11";
                digits
                    .trim()
                    .parse::<u64>()
                    .map_err(|_| format!("`{}` is no seed; {hint}", printable(part)))
            };
            let (first, last) = part.split_once("..").unwrap_or((part, part));
            let (first, last) = (
                number(first)?,
                number(last.strip_prefix('=').unwrap_or(last))?,
            );
            if first > last {
                return Err(format!("the range runs backwards; write {last}..{first}"));
            }
            seeds.extend((first..=last).take(MOST_SEEDS + 1));
            if seeds.len() > MOST_SEEDS {
                return Err(format!("more than the limit of {MOST_SEEDS} seeds"));
            }
        }
        Ok(Self(seeds.into_iter().collect()))
    }
}

impl std::fmt::Display for Seeds {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let ranges = self
            .0
            .chunk_by(|a, b| a.checked_add(1) == Some(*b))
            .map(|run| match run {
                [first, .., last] => format!("{first}..{last}"),
                _ => run[0].to_string(),
            });
        out.write_str(&ranges.collect::<Vec<_>>().join(","))
    }
}

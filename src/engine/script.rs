//! Scripts and scenarios: one `TIME COMMAND` a line.

use serde::{Deserialize, Serialize};

use super::{Command, Engine, Visibility};
use crate::input::yaml::FileError;
use crate::twin::{Scenario, Twin};
use crate::words::parse_duration_s;

const MOST_LINES: usize = 100_000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub time_s: f64,
    pub command: Command,
    pub visibility: Visibility,
    /// Where it was written, for messages.
    pub file: String,
    pub line: usize,
}

impl Line {
    /// `None` for a blank line or a comment.
    pub fn parse(text: &str, file: &str, line: usize) -> Result<Option<Self>, FileError> {
        let refuse = |reason: String| FileError {
            file: file.to_owned(),
            line,
            key: String::new(),
            reason,
        };
        let words: Vec<&str> = text.split_whitespace().collect();
        let Some((time, words)) = without_comment(&words).split_first() else {
            return Ok(None);
        };
        let time_s = parse_duration_s(time)
            .map_err(|reason| refuse(format!("a line is TIME COMMAND: {reason}")))?;
        let command = words.join(" ").parse().map_err(refuse)?;
        Ok(Some(Self {
            time_s,
            command,
            visibility: Visibility::Open,
            file: file.to_owned(),
            line,
        }))
    }

    pub fn error(&self, reason: impl Into<String>) -> FileError {
        FileError {
            file: self.file.clone(),
            line: self.line,
            key: String::new(),
            reason: reason.into(),
        }
    }
}

/// A comment begins at a word that begins with `#`. In a note or a reason, `#2` is a number.
fn without_comment<'a>(words: &'a [&'a str]) -> &'a [&'a str] {
    let has_prose = words
        .get(1)
        .is_some_and(|verb| ["note", "shelve"].contains(&verb.to_ascii_lowercase().as_str()));
    let begins_comment = |(index, word): (usize, &&str)| {
        word.strip_prefix('#').is_some_and(|rest| {
            !(has_prose && index > 1 && rest.starts_with(|first: char| first.is_ascii_digit()))
        })
    };
    &words[..words
        .iter()
        .enumerate()
        .position(begins_comment)
        .unwrap_or(words.len())]
}

pub fn parse(file: &str, text: &str) -> Result<Vec<Line>, FileError> {
    let mut lines = Vec::new();
    for (index, text) in text.lines().enumerate() {
        if let Some(line) = Line::parse(text, file, index + 1)? {
            if lines.len() == MOST_LINES {
                return Err(line.error(format!("a script holds at most {MOST_LINES} commands")));
            }
            lines.push(line);
        }
    }
    Ok(lines)
}

pub fn of_scenario(twin: &Twin, scenario: &Scenario) -> Result<Vec<Line>, FileError> {
    let read = |(index, text): (usize, &String)| {
        let place = twin.error(
            &["scenarios", &scenario.name, "script", &index.to_string()],
            "",
        );
        Line::parse(text, &place.file, place.line)
            .map_err(|error| FileError {
                reason: error.reason,
                ..place
            })
            .transpose()
    };
    scenario
        .script
        .iter()
        .enumerate()
        .filter_map(read)
        .collect()
}

/// Finds, before a run starts, the first line that is wrong for the twin at any time.
/// The lines must be in order of time.
pub fn check(engine: &Engine, lines: &[Line]) -> Result<(), FileError> {
    let mut trial = engine.clone();
    for line in lines {
        if let Err(refusal) = trial.apply(&line.command, line.visibility)
            && refusal.invalid
        {
            return Err(line.error(refusal.reason));
        }
    }
    Ok(())
}

//! A drill file, key for key, and the checks that need no twin.

use indexmap::IndexMap;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::engine::command::SPEED_RANGE;
use crate::input::yaml::{Document, FileError};
use crate::twin::{Start, within};
use crate::words::parse_duration_s;

const FORMAT: u64 = 1;
/// In any one list or mapping of the file.
const MOST_ITEMS: usize = 64;
const LONGEST_TEXT_CHARS: usize = 4000;
const LONGEST_TITLE_CHARS: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Difficulty {
    Easy,
    Medium,
    Hard,
}

impl Difficulty {
    pub fn name(self) -> &'static str {
        match self {
            Self::Easy => "easy",
            Self::Medium => "medium",
            Self::Hard => "hard",
        }
    }
}

/// A number that is not negative, or a time such as `10m` in seconds.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Amount(pub f64);

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match Value::deserialize(deserializer)? {
            Value::String(text) => text,
            Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
            _ => return Err(Error::custom("give a number, or a time such as 90s or 10m")),
        };
        if text.starts_with('-') {
            return Err(Error::custom("it cannot be below 0"));
        }
        parse_duration_s(&text).map(Self).map_err(Error::custom)
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DrillFile {
    pub format: u64,
    pub title: String,
    pub twin: String,
    pub difficulty: Difficulty,
    /// Plant time.
    pub length: Amount,
    #[serde(default = "real_time")]
    pub speed: f64,
    pub pass_mark: f64,
    pub briefing: String,
    /// Shown only in the debrief.
    #[serde(default)]
    pub lesson: String,
    /// The objectives are steps, taken in order.
    #[serde(default)]
    pub guided: bool,
    /// False turns off sensor noise and random disturbances, to show a pure response.
    #[serde(default = "noisy")]
    pub noise: bool,
    pub scheme: Option<String>,
    #[serde(default)]
    pub start: Start,
    #[serde(default)]
    pub events: Vec<String>,
    /// What `diagnose` takes, each with a line of explanation.
    #[serde(default)]
    pub causes: IndexMap<String, String>,
    #[serde(default)]
    pub cases: Vec<CaseFile>,
    pub objectives: Vec<ObjectiveFile>,
    #[serde(default)]
    pub hints: Vec<String>,
    #[serde(default = "usual_hint_cost")]
    pub hint_cost: f64,
    #[serde(default)]
    pub plots: Vec<String>,
    pub solution: Vec<RuleFile>,
}

fn real_time() -> f64 {
    1.0
}

fn noisy() -> bool {
    true
}

fn usual_hint_cost() -> f64 {
    5.0
}

/// One of the upsets that the seed chooses between.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CaseFile {
    pub cause: Option<String>,
    /// What happened, for the debrief.
    #[serde(default)]
    pub story: String,
    pub events: Vec<String>,
    /// Events timed from the moment that the right cause is named.
    #[serde(default)]
    pub repair: Vec<String>,
    #[serde(default)]
    pub hints: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ObjectiveKind {
    Keep,
    Recover,
    Reach,
    Trips,
    Acknowledge,
    Lost,
    Used,
    Diagnose,
    Command,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ObjectiveFile {
    pub title: String,
    pub points: f64,
    pub kind: ObjectiveKind,
    pub that: Option<String>,
    pub total: Option<String>,
    pub like: Option<String>,
    pub from: Option<Amount>,
    #[serde(rename = "for")]
    pub lasting: Option<Amount>,
    pub full: Option<Amount>,
    pub zero: Option<Amount>,
    #[serde(default)]
    pub essential: bool,
    /// What a guided drill says while this is the step to take.
    pub guide: Option<String>,
    /// Events of a guided drill, timed from the start of this step.
    #[serde(default)]
    pub events: Vec<String>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RuleFile {
    pub when: Option<String>,
    pub alarm: Option<String>,
    pub told: Option<String>,
    #[serde(default, rename = "for")]
    pub lasting: Amount,
    #[serde(default)]
    pub after: Amount,
    pub every: Option<Amount>,
    pub group: Option<String>,
    #[serde(default, rename = "do")]
    pub orders: Vec<String>,
    #[serde(default)]
    pub then: Vec<RuleFile>,
}

/// A key of the file, for errors that name its line.
#[derive(Clone)]
pub struct Place<'a> {
    document: &'a Document,
    key: Vec<String>,
}

impl<'a> Place<'a> {
    pub fn top(document: &'a Document) -> Self {
        Self {
            document,
            key: Vec::new(),
        }
    }

    pub fn at(&self, name: impl ToString) -> Self {
        let mut inner = self.clone();
        inner.key.push(name.to_string());
        inner
    }

    pub fn error(&self, reason: impl Into<String>) -> FileError {
        self.document.error(
            &self.key.iter().map(String::as_str).collect::<Vec<_>>(),
            reason,
        )
    }

    /// Puts an error of `outcome` at the key `name`.
    pub fn check<T>(
        &self,
        name: impl ToString,
        outcome: Result<T, String>,
    ) -> Result<T, FileError> {
        outcome.map_err(|reason| self.at(name).error(reason))
    }

    /// Reads each item of the list at the key `name`.
    pub fn each<Item, T>(
        &self,
        name: &str,
        items: &[Item],
        mut read: impl FnMut(&Item, &Self) -> Result<T, FileError>,
    ) -> Result<Vec<T>, FileError> {
        items
            .iter()
            .enumerate()
            .map(|(index, item)| read(item, &self.at(name).at(index)))
            .collect()
    }
}

impl DrillFile {
    pub fn read(document: &Document) -> Result<Self, FileError> {
        let top = Place::top(document);
        if let Some(format) = document
            .get(&["format"])
            .and_then(Value::as_u64)
            .filter(|format| *format != FORMAT)
        {
            return Err(top.at("format").error(format!(
                "this Stoker reads drills of format {FORMAT}, not {format}"
            )));
        }
        check_sizes(document.get(&[]).unwrap_or(&Value::Null), &top)?;
        let file: Self = document.read()?;
        top.check("speed", within(file.speed, SPEED_RANGE))?;
        top.check("pass_mark", within(file.pass_mark, [1.0, 100.0]))?;
        top.check("hint_cost", within(file.hint_cost, [0.0, 100.0]))?;
        top.check("title", check_title(&file.title))?;
        if file.objectives.is_empty() {
            return Err(top
                .at("objectives")
                .error("a drill needs at least one objective"));
        }
        for (index, name) in file.causes.keys().enumerate() {
            let is_word = !name.is_empty() && !name.contains(char::is_whitespace);
            if !is_word
                || file
                    .causes
                    .keys()
                    .take(index)
                    .any(|other| other.eq_ignore_ascii_case(name))
            {
                return Err(top
                    .at("causes")
                    .at(name)
                    .error("a cause is named by one word of its own, such as wet-waste"));
            }
        }
        Ok(file)
    }

    /// How long it takes at its own speed.
    pub fn minutes(&self) -> f64 {
        self.length.0 / self.speed / 60.0
    }
}

pub fn check_title(title: &str) -> Result<(), String> {
    if title.trim().is_empty()
        || title.contains('\n')
        || title.chars().count() > LONGEST_TITLE_CHARS
    {
        return Err(format!(
            "a title is one line of 1 to {LONGEST_TITLE_CHARS} characters"
        ));
    }
    Ok(())
}

fn check_sizes(value: &Value, place: &Place) -> Result<(), FileError> {
    let too_many = || {
        Err(place.error(format!(
            "a list or mapping of a drill holds at most {MOST_ITEMS} items"
        )))
    };
    match value {
        Value::String(text) if text.chars().count() > LONGEST_TEXT_CHARS => Err(place.error(
            format!("a text holds at most {LONGEST_TEXT_CHARS} characters"),
        )),
        Value::Array(items) if items.len() > MOST_ITEMS => too_many(),
        Value::Object(items) if items.len() > MOST_ITEMS => too_many(),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .try_for_each(|(index, item)| check_sizes(item, &place.at(index))),
        Value::Object(items) => items
            .iter()
            .try_for_each(|(name, item)| check_sizes(item, &place.at(name))),
        _ => Ok(()),
    }
}

//! The one YAML reader. Every error names the file, the line and the key.
//!
//! serde_yaml is archived, so no other module names it, and this one covers its faults: duplicate
//! keys, `.nan`, unapplied `<<` and alias bombs.

mod outline;
mod wording;

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use serde_path_to_error::Segment;

use crate::words::printable;

/// A fault in a file, with its place.
#[derive(Debug, Clone, thiserror::Error)]
pub struct FileError {
    pub file: String,
    pub line: usize,
    /// The way to the key, joined by dots; empty for the file as a whole.
    pub key: String,
    pub reason: String,
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = if self.key.is_empty() {
            String::new()
        } else {
            format!("{}: ", self.key)
        };
        let message = format!("{}:{}: {key}{}", self.file, self.line, self.reason);
        out.write_str(&printable(&message))
    }
}

/// A parsed file that remembers where each key stood.
///
/// A key is addressed by the names on the way to it; list items count from `"0"`.
#[derive(Debug, Clone)]
pub struct Document {
    file: Arc<str>,
    value: Value,
    places: HashMap<Vec<String>, (Arc<str>, usize)>,
}

impl Document {
    /// `file` is only for messages. `input::text` reads the text from disk.
    pub fn parse(file: &str, text: &str) -> Result<Self, FileError> {
        let text = text.trim_start_matches('\u{feff}');
        let lines = outline::key_lines(file, text)?;
        let file: Arc<str> = file.into();
        let places = lines
            .into_iter()
            .map(|(key, line)| (key, (file.clone(), line)))
            .collect();
        let mut document = Self {
            file,
            value: Value::Null,
            places,
        };
        let parsed =
            serde_yaml::from_str::<serde_yaml::Value>(text).map_err(|error| FileError {
                line: error.location().map_or(1, |place| place.line()),
                ..document.error(&[], error.to_string())
            })?;
        document.value = document.plain(parsed, &mut Vec::new())?;
        if document.value.is_null() {
            return Err(document.error(&[], "the file is empty"));
        }
        Ok(document)
    }

    pub fn file(&self) -> &str {
        &self.file
    }

    pub fn get(&self, key: &[&str]) -> Option<&Value> {
        key.iter().try_fold(&self.value, |value, name| match value {
            Value::Array(items) => items.get(name.parse::<usize>().ok()?),
            other => other.get(name),
        })
    }

    /// For a loader that rearranges a file before it reads it.
    pub fn value_mut(&mut self) -> &mut Value {
        &mut self.value
    }

    /// Writes out a short form: `key: X` becomes `key: {inner: X}`, on the same line.
    pub fn nest(&mut self, key: &[&str], inner: &str) {
        let Some(value) = key
            .iter()
            .try_fold(&mut self.value, |value, name| value.get_mut(name))
        else {
            return;
        };
        *value = Value::Object(Map::from_iter([(inner.to_owned(), value.take())]));
        let mut key: Vec<String> = key.iter().map(|name| (*name).to_owned()).collect();
        if let Some(place) = self.places.get(&key).cloned() {
            key.push(inner.to_owned());
            self.places.insert(key, place);
        }
    }

    /// Reads the whole file. Give `T` `#[serde(deny_unknown_fields)]`.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, FileError> {
        self.read_at(&[])
    }

    /// Reads what stands under `key`; a missing key reads as an empty mapping.
    pub fn read_at<T: DeserializeOwned>(&self, key: &[&str]) -> Result<T, FileError> {
        let empty = Value::Object(Map::new());
        let value = self
            .get(key)
            .filter(|value| !value.is_null())
            .unwrap_or(&empty);
        serde_path_to_error::deserialize(value).map_err(|error| {
            let inner: Vec<String> = error.path().iter().filter_map(segment_name).collect();
            let whole: Vec<&str> = key
                .iter()
                .copied()
                .chain(inner.iter().map(String::as_str))
                .collect();
            self.error(&whole, wording::reword(&error.inner().to_string()))
        })
    }

    /// An error at `key`, or at the nearest key above it that the file has.
    pub fn error(&self, key: &[&str], reason: impl Into<String>) -> FileError {
        let owned: Vec<String> = key.iter().map(|name| (*name).to_owned()).collect();
        let place = (1..=owned.len())
            .rev()
            .find_map(|length| self.places.get(&owned[..length]));
        let (file, line) = place.map_or((&self.file, 1), |(file, line)| (file, *line));
        FileError {
            file: file.to_string(),
            line,
            key: key.join("."),
            reason: reason.into(),
        }
    }

    /// This file laid over `base`: mappings merge, `null` removes a key, all else replaces.
    pub fn over(self, mut base: Self) -> Self {
        overlay(&mut base.value, self.value);
        base.places.extend(self.places);
        base.file = self.file;
        base
    }

    pub fn to_yaml(&self) -> String {
        to_yaml(&self.value)
    }

    fn plain(&self, value: serde_yaml::Value, key: &mut Vec<String>) -> Result<Value, FileError> {
        use serde_yaml::Value as Yaml;
        Ok(match value {
            Yaml::Null => Value::Null,
            Yaml::Bool(flag) => flag.into(),
            Yaml::String(text) => text
                .split('\n')
                .map(printable)
                .collect::<Vec<_>>()
                .join("\n")
                .into(),
            Yaml::Number(number) => match (number.as_i64(), number.as_u64(), number.as_f64()) {
                (Some(whole), ..) => whole.into(),
                (_, Some(whole), _) => whole.into(),
                (.., Some(real)) if real.is_finite() => real.into(),
                _ => return Err(self.error_at(key, format!("{number} is not a finite number"))),
            },
            Yaml::Tagged(tagged) => {
                return Err(self.error_at(key, format!("tags such as {} are not used", tagged.tag)));
            }
            Yaml::Sequence(items) => {
                let mut list = Vec::with_capacity(items.len());
                for (index, item) in items.into_iter().enumerate() {
                    key.push(index.to_string());
                    list.push(self.plain(item, key)?);
                    key.pop();
                }
                list.into()
            }
            Yaml::Mapping(entries) => self.plain_mapping(entries, key)?.into(),
        })
    }

    fn plain_mapping(
        &self,
        entries: serde_yaml::Mapping,
        key: &mut Vec<String>,
    ) -> Result<Map<String, Value>, FileError> {
        let mut map = Map::new();
        for (name, value) in entries {
            let name = match self.plain(name, key)? {
                Value::String(text) => text,
                other => other.to_string(),
            };
            key.push(name.clone());
            match self.plain(value, key)? {
                value if name != "<<" => drop(map.insert(name, value)),
                Value::Array(sources) => self.merge(&mut map, sources, key)?,
                source => self.merge(&mut map, vec![source], key)?,
            }
            key.pop();
        }
        Ok(map)
    }

    fn merge(
        &self,
        map: &mut Map<String, Value>,
        sources: Vec<Value>,
        key: &[String],
    ) -> Result<(), FileError> {
        for source in sources {
            let Value::Object(entries) = source else {
                return Err(
                    self.error_at(key, "`<<` takes a mapping or a list of mappings".to_owned())
                );
            };
            for (name, value) in entries {
                map.entry(name).or_insert(value);
            }
        }
        Ok(())
    }

    fn error_at(&self, key: &[String], reason: String) -> FileError {
        self.error(&key.iter().map(String::as_str).collect::<Vec<_>>(), reason)
    }
}

/// Writes plain data as YAML, with enums as one-key mappings, which is how they are read.
pub fn to_yaml<T: Serialize>(data: &T) -> String {
    serde_json::to_value(data)
        .ok()
        .and_then(|value| serde_yaml::to_string(&value).ok())
        .expect("plain data with text keys always has a YAML form")
}

fn overlay(base: &mut Value, over: Value) {
    match (base, over) {
        (Value::Object(base), Value::Object(over)) => {
            for (name, value) in over {
                if value.is_null() && base.contains_key(&name) {
                    base.shift_remove(&name);
                } else {
                    overlay(base.entry(name).or_insert(Value::Null), value);
                }
            }
        }
        (base, over) => *base = over,
    }
}

fn segment_name(segment: &Segment) -> Option<String> {
    match segment {
        Segment::Seq { index } => Some(index.to_string()),
        Segment::Map { key } => Some(key.clone()),
        Segment::Enum { variant } => Some(variant.clone()),
        Segment::Unknown => None,
    }
}

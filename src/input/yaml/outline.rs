//! A first pass over a YAML file: finds the line of each key, and refuses what would be costly or
//! ambiguous to load.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScanError};

use super::FileError;

const DEEPEST_NESTING: usize = 32;
/// Counted with aliases written out.
const MOST_VALUES: usize = 200_000;
const MOST_TEXT_BYTES: usize = 8 << 20;
const LONGEST_KEY_BYTES: usize = 200;

#[derive(Clone, Copy, Default)]
struct Size {
    values: usize,
    bytes: usize,
}

/// A mapping or list that has begun and not ended.
struct Open {
    is_mapping: bool,
    /// The key or list position whose value is being read.
    current: Option<String>,
    items: usize,
    anchor: usize,
    size_before: Size,
}

#[derive(Default)]
struct Outline {
    open: Vec<Open>,
    lines: HashMap<Vec<String>, usize>,
    anchored: HashMap<usize, Size>,
    size: Size,
    documents: usize,
}

pub fn key_lines(file: &str, text: &str) -> Result<HashMap<Vec<String>, usize>, FileError> {
    let mut outline = Outline::default();
    for item in Parser::new_from_str(text) {
        let (line, outcome) = match item {
            Ok((event, span)) => (span.start.line(), outline.take(&event, span.start.line())),
            Err(error) => (error.marker().line(), Err(syntax_fault(text, &error))),
        };
        if let Err(reason) = outcome {
            return Err(FileError {
                file: file.to_owned(),
                line,
                key: outline.key().join("."),
                reason,
            });
        }
    }
    Ok(outline.lines)
}

/// Names the two causes that come of pasting from a web page, and that the parser cannot name.
fn syntax_fault(text: &str, error: &ScanError) -> String {
    let nearby: Vec<&str> = text.lines().take(error.marker().line()).collect();
    let cause = match nearby.as_slice() {
        [.., line] if line.starts_with("```") => "take out the Markdown fence",
        lines
            if lines
                .iter()
                .rev()
                .take(2)
                .any(|line| line.contains('\u{a0}')) =>
        {
            "this line or the one before has a no-break space"
        }
        _ => error.info(),
    };
    format!("not valid YAML: {cause}")
}

impl Outline {
    fn key(&self) -> Vec<String> {
        self.open
            .iter()
            .filter_map(|open| open.current.clone())
            .collect()
    }

    fn take(&mut self, event: &Event<'_>, line: usize) -> Result<(), String> {
        let awaits_key = self
            .open
            .last()
            .is_some_and(|open| open.is_mapping && open.current.is_none());
        match event {
            Event::DocumentStart(_) => {
                self.documents += 1;
                if self.documents > 1 {
                    return Err("a second YAML document begins here; a file holds one".to_owned());
                }
            }
            Event::Scalar(name, ..) if awaits_key => self.name_key(name, line)?,
            Event::Alias(_) | Event::SequenceStart(..) | Event::MappingStart(..) if awaits_key => {
                return Err("a key must be a plain name".to_owned());
            }
            Event::Scalar(text, _, anchor, _) => {
                let size = Size {
                    values: 1,
                    bytes: text.len(),
                };
                self.anchored.insert(*anchor, size);
                self.begin_value(size, line)?;
                self.end_value();
            }
            Event::Alias(anchor) => {
                let size = *self
                    .anchored
                    .get(anchor)
                    .ok_or("an alias refers to the value that holds it")?;
                self.begin_value(size, line)?;
                self.end_value();
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                if self.open.len() == DEEPEST_NESTING {
                    return Err(format!(
                        "nested deeper than the limit of {DEEPEST_NESTING} levels"
                    ));
                }
                let size_before = self.size;
                self.begin_value(
                    Size {
                        values: 1,
                        bytes: 0,
                    },
                    line,
                )?;
                let is_mapping = matches!(event, Event::MappingStart(..));
                self.open.push(Open {
                    is_mapping,
                    current: None,
                    items: 0,
                    anchor: *anchor,
                    size_before,
                });
            }
            Event::SequenceEnd | Event::MappingEnd => {
                if let Some(Open {
                    anchor,
                    size_before,
                    ..
                }) = self.open.pop()
                {
                    let values = self.size.values - size_before.values;
                    self.anchored.insert(
                        anchor,
                        Size {
                            values,
                            bytes: self.size.bytes - size_before.bytes,
                        },
                    );
                }
                self.end_value();
            }
            _ => {}
        }
        Ok(())
    }

    fn name_key(&mut self, name: &str, line: usize) -> Result<(), String> {
        if name.len() > LONGEST_KEY_BYTES {
            return Err(format!(
                "a key is longer than the limit of {LONGEST_KEY_BYTES} bytes"
            ));
        }
        self.size.bytes += name.len();
        if let Some(open) = self.open.last_mut() {
            open.current = Some(name.to_owned());
        }
        match self.lines.insert(self.key(), line) {
            Some(first) => Err(format!("this key is given twice, first on line {first}")),
            None => Ok(()),
        }
    }

    fn begin_value(&mut self, size: Size, line: usize) -> Result<(), String> {
        self.size.values += size.values;
        self.size.bytes += size.bytes;
        if self.size.values > MOST_VALUES || self.size.bytes > MOST_TEXT_BYTES {
            return Err(format!(
                "with aliases written out, the file passes the limit of {MOST_VALUES} values or {} MB",
                MOST_TEXT_BYTES >> 20
            ));
        }
        if let Some(list) = self.open.last_mut().filter(|open| !open.is_mapping) {
            list.current = Some(list.items.to_string());
            list.items += 1;
            self.lines.insert(self.key(), line);
        }
        Ok(())
    }

    fn end_value(&mut self) {
        if let Some(open) = self.open.last_mut() {
            open.current = None;
        }
    }
}

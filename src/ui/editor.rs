//! A one-line editor with the usual keys and a history.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::words::printable;

pub const LONGEST_LINE_CHARS: usize = 500;
const REMEMBERED_LINES: usize = 200;

#[derive(Debug, Default)]
pub struct Editor {
    before: String,
    after: String,
    history: Vec<String>,
    /// The place in the history, and what had been typed before going there.
    recalled: Option<(usize, String)>,
}

impl Editor {
    pub fn text(&self) -> String {
        format!("{}{}", self.before, self.after)
    }

    pub fn before_cursor(&self) -> &str {
        &self.before
    }

    pub fn set(&mut self, text: &str) {
        self.after.clear();
        self.set_before_cursor(text);
    }

    pub fn set_before_cursor(&mut self, text: &str) {
        self.before.clear();
        self.insert(text);
    }

    pub fn insert(&mut self, text: &str) {
        let room = LONGEST_LINE_CHARS.saturating_sub(self.text().chars().count());
        self.before.extend(printable(text).chars().take(room));
        self.recalled = None;
    }

    /// Adds a line to the history.
    pub fn remember(&mut self, line: &str) {
        self.history.retain(|earlier| earlier != line);
        if self.history.len() == REMEMBERED_LINES {
            self.history.remove(0);
        }
        self.history.push(line.to_owned());
    }

    pub fn key(&mut self, key: KeyEvent) {
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (key.code, control) {
            (KeyCode::Left, _) | (KeyCode::Char('b'), true) => {
                if let Some(character) = self.before.pop() {
                    self.after.insert(0, character);
                }
            }
            (KeyCode::Right, _) | (KeyCode::Char('f'), true) if !self.after.is_empty() => {
                self.before.push(self.after.remove(0));
            }
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => {
                self.after.insert_str(0, &std::mem::take(&mut self.before));
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => {
                self.before += &std::mem::take(&mut self.after)
            }
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => drop(self.before.pop()),
            (KeyCode::Delete, _) | (KeyCode::Char('d'), true) if !self.after.is_empty() => {
                self.after.remove(0);
            }
            (KeyCode::Char('u'), true) => self.before.clear(),
            (KeyCode::Char('k'), true) => self.after.clear(),
            (KeyCode::Char('w'), true) => {
                let kept = self
                    .before
                    .trim_end()
                    .trim_end_matches(|character| character != ' ')
                    .len();
                self.before.truncate(kept);
            }
            (KeyCode::Up, _) | (KeyCode::Char('p'), true) => self.recall(true),
            (KeyCode::Down, _) | (KeyCode::Char('n'), true) => self.recall(false),
            (KeyCode::Char(character), false) => self.insert(character.encode_utf8(&mut [0; 4])),
            _ => {}
        }
    }

    /// Steps through the earlier lines that begin with what had been typed.
    fn recall(&mut self, older: bool) {
        let (place, typed) = self
            .recalled
            .clone()
            .unwrap_or_else(|| (self.history.len(), self.text()));
        let matches = |index: &usize| self.history[*index].starts_with(&typed);
        let found = if older {
            (0..place).rfind(matches)
        } else {
            (place + 1..self.history.len()).find(matches)
        };
        match found {
            Some(index) => {
                self.set(&self.history[index].clone());
                self.recalled = Some((index, typed));
            }
            None if !older => self.set(&typed),
            None => {}
        }
    }

    /// The part of the line that fits `width` cells with the cursor in view, and the cursor's cell.
    pub fn window(&self, width: usize) -> (String, usize) {
        let mut shown = self.before.chars();
        let mut used = self.before.width();
        while used >= width.max(1) {
            let Some(hidden) = shown.next() else { break };
            used = used.saturating_sub(hidden.width().unwrap_or(0));
        }
        (format!("{}{}", shown.as_str(), self.after), used)
    }
}

//! A cursor in a list that scrolls.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::paint::{muted, put, put_right, strong};
use super::theme::STRONG;

#[derive(Debug, Default)]
pub struct List {
    pub cursor: usize,
    /// It shows no cursor.
    pub passive: bool,
    first: usize,
    length: usize,
    area: Rect,
}

impl List {
    pub fn new(passive: bool) -> Self {
        Self {
            passive,
            ..Self::default()
        }
    }

    /// Moves on the arrow and paging keys, and says whether the key was one of them.
    pub fn key(&mut self, key: KeyEvent, length: usize) -> bool {
        let page = usize::from(self.area.height.max(2) - 1);
        let wanted = match key.code {
            KeyCode::Up => self.cursor.saturating_sub(1),
            KeyCode::Down => self.cursor + 1,
            KeyCode::PageUp => self.cursor.saturating_sub(page),
            KeyCode::PageDown => self.cursor + page,
            KeyCode::Home => 0,
            KeyCode::End => length,
            _ => return false,
        };
        self.cursor = wanted.min(length.saturating_sub(1));
        true
    }

    /// Moves to the item that was drawn at a place, and says whether there is one.
    pub fn click(&mut self, at: Position) -> bool {
        let item = self.first + usize::from(at.y.saturating_sub(self.area.y));
        let hit = self.area.contains(at) && item < self.length;
        if hit {
            self.cursor = item;
        }
        hit
    }

    /// Draws the items that are in view, asking `line` for each.
    pub fn draw<'a>(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        length: usize,
        line: impl Fn(usize) -> Line<'a>,
    ) {
        let rows = usize::from(area.height);
        self.cursor = self.cursor.min(length.saturating_sub(1));
        self.first = self.first.min(length.saturating_sub(rows)).min(self.cursor);
        self.first = self
            .first
            .max((self.cursor + 1).saturating_sub(rows.max(1)));
        (self.length, self.area) = (length, area);
        for (row, item) in (0..area.height).zip(self.first..length) {
            let mut line = line(item);
            if item == self.cursor && !self.passive {
                line.spans.insert(0, strong("▸"));
                line.style = line.style.patch(STRONG);
            } else if !self.passive {
                line.spans.insert(0, muted(" "));
            }
            put(buffer, area, row, line);
        }
    }

    /// Says on the lower edge of `frame` which items are in view, if not all are.
    pub fn draw_position(&self, buffer: &mut Buffer, frame: Rect) {
        let last = (self.first + usize::from(self.area.height)).min(self.length);
        draw_position(buffer, frame, self.first..last, self.length);
    }
}

/// Writes `4-9 of 20` on the lower edge of a frame, unless all are in view.
pub fn draw_position(buffer: &mut Buffer, frame: Rect, shown: Range<usize>, length: usize) {
    if shown.len() < length && !shown.is_empty() {
        let edge = Rect {
            width: frame.width.saturating_sub(1),
            ..frame
        };
        let text = format!("{}-{} of {length}", shown.start + 1, shown.end);
        put_right(buffer, edge, frame.height.saturating_sub(1), muted(text));
    }
}

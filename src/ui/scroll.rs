//! Lines of text that scroll, with no cursor.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::list::draw_position;
use super::paint::lines;
use super::widgets::Hint;

#[derive(Debug, Default)]
pub struct Scroll {
    first: usize,
    rows: usize,
    length: usize,
}

impl Scroll {
    /// Moves on the arrow and paging keys, and says whether the key was one of them.
    pub fn key(&mut self, key: KeyEvent) -> bool {
        let page = self.rows.max(2) - 1;
        self.first = match key.code {
            KeyCode::Up => self.first.saturating_sub(1),
            KeyCode::Down => self.first + 1,
            KeyCode::PageUp => self.first.saturating_sub(page),
            KeyCode::PageDown => self.first + page,
            KeyCode::Home => 0,
            KeyCode::End => self.length,
            _ => return false,
        };
        true
    }

    /// Draws in `area`, and says on the lower edge of `frame` which lines are in view.
    pub fn draw(&mut self, buffer: &mut Buffer, frame: Rect, area: Rect, text: Vec<Line<'_>>) {
        (self.rows, self.length) = (area.height.into(), text.len());
        self.first = self.first.min(self.length.saturating_sub(self.rows));
        lines(buffer, area, text.into_iter().skip(self.first));
        draw_position(
            buffer,
            frame,
            self.first..(self.first + self.rows).min(self.length),
            self.length,
        );
    }

    pub fn hint(&self) -> Option<Hint> {
        (self.length > self.rows).then_some(("↑↓", "scroll"))
    }
}

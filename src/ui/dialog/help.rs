//! The help: keys, marks and commands.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use super::Answer;
use crate::ui::keys::BINDINGS;
use crate::ui::paint::{cells, fit, hint_line, labelled, muted, panel, plain, strong};
use crate::ui::scroll::Scroll;
use crate::ui::widgets::Hint;
use crate::ui::{View, complete};

const COLUMN_CELLS: usize = 38;
const KEY_CELLS: usize = 9;
const FORM_CELLS: usize = 32;

const MARKS: [(&str, &str); 10] = [
    ("● ┃ ╎", "value, setpoint, limit"),
    ("▲1 ▲2 ▲3", "alarm: high, medium, low"),
    ("△1 △2 △3", "the same, acknowledged"),
    ("○1 ○2 ○3", "returned, not acknowledged"),
    ("MIN MAX", "output at its end of travel"),
    ("TRIP", "output held by an interlock"),
    ("BAD", "no value; a gap in the trend"),
    ("DOUBT", "the value may have frozen"),
    ("STALE", "no news from source or host"),
    ("idle", "the scheme has no use for it"),
];

pub struct Help {
    screen: String,
    screen_keys: Vec<Hint>,
    scroll: Scroll,
}

impl Help {
    pub fn new(screen: String, screen_keys: Vec<Hint>) -> Self {
        Self {
            screen,
            screen_keys,
            scroll: Scroll::default(),
        }
    }

    pub fn key(&mut self, key: KeyEvent) -> Answer {
        let key = if key.code == KeyCode::Char(' ') {
            KeyCode::PageDown.into()
        } else {
            key
        };
        if self.scroll.key(key) {
            Answer::Open
        } else {
            Answer::Closed
        }
    }

    /// Gives the line of hints.
    pub fn draw(&mut self, view: &View, body: Rect, buffer: &mut Buffer) -> Line<'static> {
        let inner = panel(buffer, body, strong("Help")).inner(Margin::new(1, 0));
        let rows = self.rows(view, inner.width.into());
        self.scroll.draw(buffer, body, inner, rows);
        hint_line(&[("↑↓ Space", "scroll"), ("Esc", "close")])
    }

    fn rows(&self, view: &View, width: usize) -> Vec<Line<'static>> {
        let keys: Vec<Hint> = BINDINGS
            .iter()
            .map(|binding| (binding.written, binding.about))
            .collect();
        let mut rows = section("Keys", &keys, width);
        rows.extend(section(
            &format!("On the {} screen", self.screen),
            &self.screen_keys,
            width,
        ));
        rows.extend(section("Marks", &MARKS, width));
        rows.push(
            muted("Commands: Tab completes, ↑↓ recall. A signal goes by its name or its tag.")
                .into(),
        );
        let forms = if width >= 120 { 70 } else { FORM_CELLS };
        for (_, form, about) in complete::verbs(view) {
            let mut entry = labelled("", cells(forms), about, cells(width));
            match entry.first_mut().filter(|_| form.len() < forms) {
                Some(first) => first.spans[0] = strong(fit(form, forms)),
                None => rows.push(strong(*form).into()),
            }
            rows.extend(entry);
        }
        rows
    }
}

fn section(title: &str, pairs: &[Hint], width: usize) -> Vec<Line<'static>> {
    if pairs.is_empty() {
        return Vec::new();
    }
    let items = pairs.iter().map(|(key, what)| {
        vec![
            strong(fit(key, KEY_CELLS)),
            plain(fit(what, COLUMN_CELLS - KEY_CELLS)),
        ]
    });
    let body = in_columns(items.collect(), (width / COLUMN_CELLS).max(1));
    [muted(title).into()]
        .into_iter()
        .chain(body)
        .chain([Line::default()])
        .collect()
}

fn in_columns(items: Vec<Vec<Span<'static>>>, columns: usize) -> Vec<Line<'static>> {
    let height = items.len().div_ceil(columns);
    (0..height)
        .map(|row| {
            items
                .iter()
                .skip(row)
                .step_by(height)
                .flatten()
                .cloned()
                .collect()
        })
        .collect()
}

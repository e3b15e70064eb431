//! What takes the keys for a moment: a line to type, a menu, a question, a look-ahead, the help.

mod help;
mod menu;
mod prompt;
mod proposal;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::View;
use super::editor::Editor;
use super::paint::{hint_line, indent, plain, put, split_top, styled};
use super::theme::SELECTED;
use crate::twin::Signal;
pub use help::Help;
pub use menu::Menu;
pub use prompt::Prompt;
pub use proposal::Proposal;

pub enum Dialog {
    Prompt(Prompt),
    Menu(Menu),
    Question { question: String, command: String },
    Proposal(Proposal),
    Help(Help),
}

/// What a key did to a dialog.
pub enum Answer {
    Open,
    /// The line has changed.
    Edited,
    Closed,
    Next(Box<Dialog>),
    Select(Signal),
    /// A typed line, which may yet need confirming.
    Command(String),
    Confirmed(String),
}

impl Dialog {
    pub fn covers_screen(&self) -> bool {
        matches!(self, Self::Proposal(_) | Self::Help(_))
    }

    pub fn key(&mut self, view: &View, editor: &mut Editor, key: KeyEvent) -> Answer {
        match self {
            _ if key.code == KeyCode::Esc => Answer::Closed,
            Self::Prompt(prompt) => prompt.key(view, editor, key),
            Self::Menu(menu) => menu.key(view, key),
            Self::Proposal(proposal) => proposal.key(view, key),
            Self::Help(help) => help.key(key),
            Self::Question { command, .. } => match key.code {
                KeyCode::Enter | KeyCode::Char('y' | 'Y') => Answer::Confirmed(command.clone()),
                KeyCode::Char('q') if command == "quit" => Answer::Confirmed(command.clone()),
                _ => Answer::Closed,
            },
        }
    }

    /// `foot` is the last rows of the screen. Gives the place of the text cursor, if it has one.
    pub fn draw(
        &mut self,
        view: &View,
        editor: &Editor,
        body: Rect,
        foot: Rect,
        buffer: &mut Buffer,
    ) -> Option<Position> {
        let last = indent(split_top(foot, foot.height.saturating_sub(1)).1, 1);
        let line = match self {
            Self::Prompt(prompt) => return prompt.draw(view, editor, foot, buffer),
            Self::Menu(menu) => menu.draw(body, buffer),
            Self::Proposal(proposal) => proposal.draw(view, body, buffer),
            Self::Help(help) => help.draw(view, body, buffer),
            Self::Question { question, .. } => asking(question, &[("y", "yes"), ("n", "no")]),
        };
        put(buffer, last, 0, line);
        None
    }
}

/// A question, and the keys that answer it.
fn asking(question: &str, hints: &[(&str, &str)]) -> ratatui::text::Line<'static> {
    let mut line = hint_line(hints);
    line.spans.splice(
        0..0,
        [styled(format!(" {question} "), SELECTED), plain(" ")],
    );
    line
}

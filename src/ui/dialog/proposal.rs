//! A change that waits to be confirmed, shown with its look-ahead.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Answer, asking};
use crate::ui::View;
use crate::ui::outlook::{Choice, draw_look_ahead};
use crate::ui::paint::hint_line;

enum Subject {
    /// The schemes, with nothing to confirm.
    Curiosity,
    Scheme {
        only_loop: bool,
    },
    Command {
        question: String,
        line: String,
    },
}

pub struct Proposal {
    subject: Subject,
    /// Among the choices, the first of which is to carry on as now.
    chosen: usize,
}

impl Proposal {
    pub fn look_ahead() -> Self {
        Self {
            subject: Subject::Curiosity,
            chosen: 0,
        }
    }

    pub fn schemes(view: &View) -> Result<Self, String> {
        if view.twin.schemes.len() < 2 {
            return Err("this twin has one scheme only".to_owned());
        }
        Ok(Self {
            subject: Subject::Scheme { only_loop: false },
            chosen: 1,
        })
    }

    pub fn command(question: String, line: String) -> Self {
        Self {
            subject: Subject::Command { question, line },
            chosen: 1,
        }
    }

    fn choices(&self, view: &View) -> Vec<Choice> {
        match &self.subject {
            Subject::Curiosity => Choice::schemes(view, None),
            Subject::Scheme { only_loop } => {
                Choice::schemes(view, only_loop.then(|| view.selected_loop()))
            }
            Subject::Command { line, .. } => {
                let changed = Choice {
                    name: "changed".to_owned(),
                    command: Some(line.clone()),
                    about: format!("The command is `{line}`."),
                };
                vec![Choice::as_now(view), changed]
            }
        }
    }

    fn can_take_one_loop(&self, view: &View) -> bool {
        matches!(self.subject, Subject::Scheme { .. })
            && view
                .frame
                .schemes
                .iter()
                .all(|scheme| scheme.works_per_loop)
    }

    pub fn key(&mut self, view: &View, key: KeyEvent) -> Answer {
        let mut choices = self.choices(view);
        let (count, one_loop) = (choices.len(), self.can_take_one_loop(view));
        match (key.code, &mut self.subject) {
            (KeyCode::Left | KeyCode::Right, _) => {
                return Answer::Select(view.next_loop(key.code == KeyCode::Right));
            }
            (KeyCode::Up, _) => self.chosen = (self.chosen + count - 1) % count,
            (KeyCode::Down | KeyCode::Tab | KeyCode::Char('c'), _) => {
                self.chosen = (self.chosen + 1) % count
            }
            (KeyCode::Char('o'), Subject::Scheme { only_loop }) if one_loop => {
                *only_loop = !*only_loop
            }
            (KeyCode::Char('n' | 'N' | 'q'), _)
            | (KeyCode::Enter | KeyCode::Char('l'), Subject::Curiosity) => return Answer::Closed,
            (
                KeyCode::Enter | KeyCode::Char('y' | 'Y'),
                Subject::Scheme { .. } | Subject::Command { .. },
            ) => {
                return choices
                    .swap_remove(self.chosen.min(count - 1))
                    .command
                    .map_or(Answer::Closed, Answer::Confirmed);
            }
            _ => {}
        }
        Answer::Open
    }

    /// Gives the line with the question and the hints.
    pub fn draw(&mut self, view: &View, body: Rect, buffer: &mut Buffer) -> Line<'static> {
        let choices = self.choices(view);
        self.chosen = self.chosen.min(choices.len() - 1);
        if !body.is_empty() {
            draw_look_ahead(view, &choices, Some(self.chosen), body, buffer);
        }
        let name = &choices[self.chosen].name;
        let question = match &self.subject {
            Subject::Curiosity => {
                return hint_line(&[("↑↓", "choice"), ("←→", "loop"), ("Esc", "close")]);
            }
            _ if self.chosen == 0 => "Change nothing?".to_owned(),
            Subject::Scheme { only_loop: false } => format!("Switch to {name}?"),
            Subject::Scheme { .. } => format!(
                "Switch {} to {name}?",
                view.twin.controlled(view.selected_loop()).tag
            ),
            Subject::Command { question, .. } => format!("{question}?"),
        };
        let mut hints = vec![("y", "yes"), ("n", "no"), ("←→", "loop")];
        if let Subject::Scheme { only_loop } = self.subject {
            hints.push(("↑↓", "choice"));
            hints.extend(
                self.can_take_one_loop(view)
                    .then_some(("o", if only_loop { "all" } else { "one loop" })),
            );
        }
        asking(&question, &hints)
    }
}

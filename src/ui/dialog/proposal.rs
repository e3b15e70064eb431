//! A change that waits to be confirmed, shown with its look-ahead.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Answer, asking};
use crate::ui::View;
use crate::ui::outlook::{Choice, draw_look_ahead};
use crate::ui::paint::hint_line;

const CHANGED: &str = "changed";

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
    /// By name, so that a fall-back while the question stands cannot turn it into another.
    chosen: String,
}

impl Proposal {
    pub fn look_ahead() -> Self {
        Self {
            subject: Subject::Curiosity,
            chosen: String::new(),
        }
    }

    pub fn schemes(view: &View) -> Result<Self, String> {
        let chosen = Choice::schemes(view, None)
            .into_iter()
            .nth(1)
            .ok_or("this twin has one scheme only")?
            .name;
        Ok(Self {
            subject: Subject::Scheme { only_loop: false },
            chosen,
        })
    }

    pub fn command(question: String, line: String) -> Self {
        Self {
            subject: Subject::Command { question, line },
            chosen: CHANGED.to_owned(),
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
                    name: CHANGED.to_owned(),
                    command: Some(line.clone()),
                    about: format!("The command is `{line}`."),
                };
                vec![Choice::as_now(view), changed]
            }
        }
    }

    /// The first choice, to carry on as now, stands in for one that has gone.
    fn place(&self, choices: &[Choice]) -> usize {
        choices
            .iter()
            .position(|choice| choice.name == self.chosen)
            .unwrap_or(0)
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
        let place = self.place(&choices);
        match (key.code, &mut self.subject) {
            (KeyCode::Left | KeyCode::Right, _) => {
                return Answer::Select(view.next_loop(key.code == KeyCode::Right));
            }
            (KeyCode::Up, _) => self.chosen = choices.swap_remove((place + count - 1) % count).name,
            (KeyCode::Down | KeyCode::Tab | KeyCode::Char('c'), _) => {
                self.chosen = choices.swap_remove((place + 1) % count).name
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
                    .swap_remove(place)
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
        let place = self.place(&choices);
        if !body.is_empty() {
            draw_look_ahead(view, &choices, Some(place), body, buffer);
        }
        let name = &choices[place].name;
        let question = match &self.subject {
            Subject::Curiosity => {
                return hint_line(&[("↑↓", "choice"), ("←→", "loop"), ("Esc", "close")]);
            }
            _ if place == 0 => "Change nothing?".to_owned(),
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

//! The line at the foot of the screen: a whole command, or one value for the selected signal.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::{Answer, Dialog, Proposal};
use crate::engine::Command;
use crate::twin::{Signal, within};
use crate::ui::View;
use crate::ui::complete::Offer;
use crate::ui::editor::Editor;
use crate::ui::paint::{cells, indent, muted, number, plain, put, split_top, strong, styled};
use crate::ui::readout::range_guide;
use crate::ui::theme::SELECTED;

/// One number for one signal.
struct Entry {
    verb: &'static str,
    what: &'static str,
    signal: Signal,
    now: f64,
    range: [f64; 2],
}

#[derive(Default)]
pub struct Prompt {
    entry: Option<Entry>,
    offer: Offer,
    /// The offered word that Tab has put on the line.
    taken: Option<usize>,
    error: Option<String>,
}

impl Prompt {
    pub fn command() -> Self {
        Self::default()
    }

    pub fn setpoint(view: &View, index: usize) -> Self {
        let (now, range) = (
            view.frame.loops[index].target,
            view.twin.loops[index].setpoint_range,
        );
        Self::entry(Entry {
            verb: "sp",
            what: "setpoint",
            signal: view.controlled(index),
            now,
            range,
        })
    }

    pub fn output(view: &View, index: usize) -> Result<Self, String> {
        let (actuator, state) = (&view.twin.actuators[index], &view.frame.actuators[index]);
        if !state.manual {
            return Err(format!(
                "{} {} is in automatic; press m and choose MAN first",
                actuator.tag, actuator.title
            ));
        }
        let signal = Signal::Actuator(index);
        Ok(Self::entry(Entry {
            verb: "op",
            what: "output",
            signal,
            now: state.command,
            range: actuator.range,
        }))
    }

    pub fn disturbance(view: &View, index: usize) -> Self {
        let (now, range) = (
            view.frame.disturbances[index],
            view.twin.disturbances[index].range,
        );
        Self::entry(Entry {
            verb: "disturb",
            what: "value",
            signal: Signal::Disturbance(index),
            now,
            range,
        })
    }

    fn entry(entry: Entry) -> Self {
        Self {
            entry: Some(entry),
            ..Self::default()
        }
    }

    pub fn offer(&mut self, offer: Offer) {
        (self.offer, self.taken) = (offer, None);
    }

    pub fn key(&mut self, view: &View, editor: &mut Editor, key: KeyEvent) -> Answer {
        self.error = None;
        let text = editor.text();
        match (key.code, &self.entry) {
            (KeyCode::Enter, _) if text.trim().is_empty() => return Answer::Closed,
            (KeyCode::Backspace, None) if text.is_empty() => return Answer::Closed,
            (KeyCode::Enter, None) => {
                let line = text.trim().trim_start_matches(':');
                editor.remember(line);
                return Answer::Command(line.to_owned());
            }
            (KeyCode::Enter, Some(entry)) => match entry.answer(view, text.trim()) {
                Ok(answer) => return answer,
                Err(reason) => self.error = Some(reason),
            },
            (KeyCode::Up | KeyCode::Down, Some(entry)) => {
                editor.set(&entry.nudged(view, &text, key.code == KeyCode::Up))
            }
            (KeyCode::Tab | KeyCode::BackTab, None) => {
                return self.complete(editor, key.code == KeyCode::Tab);
            }
            _ => editor.key(key),
        }
        Answer::Edited
    }

    /// Takes the only word, or as much as all words share, or else steps through them.
    fn complete(&mut self, editor: &mut Editor, forward: bool) -> Answer {
        let Offer { stem, words, .. } = &self.offer;
        let Some(first) = words.first() else {
            return Answer::Open;
        };
        let shared = words.iter().map(|word| {
            word.chars()
                .zip(first.chars())
                .take_while(|(a, b)| a == b)
                .count()
        });
        let shared: String = first.chars().take(shared.min().unwrap_or(0)).collect();
        if words.len() == 1
            || self.taken.is_none() && stem.len() + shared.len() > editor.before_cursor().len()
        {
            let space = if words.len() == 1 && !first.ends_with('=') {
                " "
            } else {
                ""
            };
            editor.set_before_cursor(&format!("{stem}{shared}{space}"));
            return Answer::Edited;
        }
        let next = match (self.taken, forward) {
            (None, true) => 0,
            (Some(taken), true) => (taken + 1) % words.len(),
            (taken, false) => (taken.unwrap_or(0) + words.len() - 1) % words.len(),
        };
        editor.set_before_cursor(&format!("{stem}{}", words[next]));
        self.taken = Some(next);
        Answer::Open
    }

    pub fn draw(
        &self,
        view: &View,
        editor: &Editor,
        foot: Rect,
        buffer: &mut Buffer,
    ) -> Option<Position> {
        let (above, last) = split_top(foot, foot.height.saturating_sub(1));
        let guide_row = indent(split_top(above, above.height.saturating_sub(1)).1, 1);
        let (lead, guide) = match &self.entry {
            Some(entry) => (
                format!(" {} {}: ", view.twin.label(entry.signal).tag, entry.what),
                entry.guide(view),
            ),
            None => (":".to_owned(), self.guide(guide_row.width.into())),
        };
        Clear.render(guide_row.union(last), buffer);
        match &self.error {
            Some(reason) => put(
                buffer,
                guide_row,
                0,
                styled(format!(" {reason} "), view.theme.warning()),
            ),
            None => put(buffer, guide_row, 0, guide),
        };
        let field = indent(last, put(buffer, last, 0, strong(lead)));
        let (text, cursor) = editor.window(field.width.into());
        let used = put(buffer, field, 0, plain(text));
        if self.entry.is_none() && !self.offer.words.is_empty() && editor.text().contains(' ') {
            let form = self.offer.guide.split(": ").next().unwrap_or_default();
            let rest = indent(field, used + 3);
            if usize::from(rest.width) > form.len() {
                crate::ui::paint::put_right(buffer, rest, 0, muted(format!("{form} ")));
            }
        }
        (!field.is_empty())
            .then(|| Position::new(field.x + cells(cursor).min(field.width - 1), field.y))
    }

    /// The words on offer, scrolled to the one taken; or else how the command goes on.
    fn guide(&self, width: usize) -> Line<'static> {
        let Offer { words, guide, stem } = &self.offer;
        if words.is_empty() || words.len() == 1 && stem.is_empty() {
            return muted(guide).into();
        }
        let word = |index: usize| match self.taken {
            Some(taken) if taken == index => styled(&words[index], SELECTED),
            _ => plain(&words[index]),
        };
        let last = self.taken.unwrap_or(0);
        let reach = |first: usize| {
            (first..=last)
                .map(|index| word(index).width() + 2)
                .sum::<usize>()
        };
        let first = (0..last)
            .find(|first| reach(*first) + 6 < width)
            .unwrap_or(last);
        let spans = (first..words.len()).flat_map(|index| [Span::raw("  "), word(index)]);
        [muted("Tab")].into_iter().chain(spans).collect()
    }
}

impl Entry {
    fn guide(&self, view: &View) -> Line<'static> {
        let ramp = if self.verb == "op" {
            ""
        } else {
            "; `over 5m` ramps"
        };
        muted(format!(
            "{}; ↑↓ step{ramp}",
            range_guide(view.twin.label(self.signal), self.now, self.range)
        ))
        .into()
    }

    /// One round step, of about a hundredth of the range, from what is on the line.
    fn nudged(&self, view: &View, text: &str, up: bool) -> String {
        let decimals = view.twin.label(self.signal).decimals;
        let step = 10f64
            .powf(((self.range[1] - self.range[0]) / 100.0).log10().round())
            .max(0.1f64.powi(decimals as i32));
        let value = text.trim().parse().unwrap_or(self.now) + if up { step } else { -step };
        number(value.max(self.range[0]).min(self.range[1]), decimals)
    }

    fn answer(&self, view: &View, text: &str) -> Result<Answer, String> {
        let label = view.twin.label(self.signal);
        let command: Command = format!("{} {} {text}", self.verb, label.name).parse()?;
        if let Command::Setpoint { value, .. }
        | Command::Output { value, .. }
        | Command::Disturb { value, .. } = command
        {
            within(value, self.range)?;
        }
        Ok(match command {
            Command::Setpoint { value, .. } => {
                let question = format!(
                    "{} setpoint {} → {}",
                    label.tag,
                    number(self.now, label.decimals),
                    label.text(value)
                );
                Answer::Next(Box::new(Dialog::Proposal(Proposal::command(
                    question,
                    command.to_string(),
                ))))
            }
            _ => Answer::Confirmed(command.to_string()),
        })
    }
}

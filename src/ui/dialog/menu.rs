//! A short list to choose from, in a box over the screen.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Answer, Dialog, Prompt};
use crate::engine::Mode;
use crate::twin::Signal;
use crate::ui::View;
use crate::ui::list::List;
use crate::ui::paint::{cells, fit, hint_line, muted, plain, popup, strong, widest};

enum Effect {
    Command(String),
    Disturb(usize),
}

struct Item {
    key: char,
    name: String,
    about: String,
    effect: Effect,
}

pub struct Menu {
    title: String,
    items: Vec<Item>,
    list: List,
}

impl Menu {
    pub fn loop_modes(view: &View, index: usize) -> Self {
        let source = view.twin.loops[index]
            .cascade
            .as_ref()
            .map(|cascade| cascade.source.as_str());
        Self::modes(
            view,
            view.controlled(index),
            view.frame.loops[index].mode,
            source,
        )
    }

    pub fn actuator_modes(view: &View, index: usize) -> Self {
        let mode = if view.frame.actuators[index].manual {
            Mode::Man
        } else {
            Mode::Auto
        };
        Self::modes(view, Signal::Actuator(index), mode, None)
    }

    /// The cursor starts on the mode that holds now, so that a stray Enter changes nothing.
    fn modes(view: &View, signal: Signal, now: Mode, cascade_source: Option<&str>) -> Self {
        let label = view.twin.label(signal);
        let mut modes = vec![
            ('m', Mode::Man, "you set the output".to_owned()),
            ('a', Mode::Auto, "the controller sets the output".to_owned()),
        ];
        modes.extend(
            cascade_source.map(|source| ('c', Mode::Cas, format!("the setpoint follows {source}"))),
        );
        let mut list = List::default();
        list.cursor = modes
            .iter()
            .position(|(_, mode, _)| *mode == now)
            .unwrap_or(0);
        let items = modes.into_iter().map(|(key, mode, about)| Item {
            key,
            name: mode.name().to_owned(),
            about: if mode == now {
                format!("{about} (now)")
            } else {
                about
            },
            effect: Effect::Command(format!(
                "mode {} {}",
                label.name,
                mode.name().to_lowercase()
            )),
        });
        Self {
            title: format!("Mode of {} {}", label.tag, label.title),
            items: items.collect(),
            list,
        }
    }

    pub fn disturbances(view: &View) -> Result<Self, String> {
        let keys = ('1'..='9').chain(std::iter::repeat(' '));
        let items = view.twin.disturbances.iter().zip(keys).enumerate().map(
            |(index, (disturbance, key))| Item {
                key,
                name: disturbance.title.clone(),
                about: view
                    .twin
                    .label(Signal::Disturbance(index))
                    .text(view.frame.disturbances[index]),
                effect: Effect::Disturb(index),
            },
        );
        let items: Vec<Item> = items.collect();
        if items.is_empty() {
            return Err("this twin has no disturbances".to_owned());
        }
        Ok(Self {
            title: "Disturb".to_owned(),
            items,
            list: List::default(),
        })
    }

    pub fn key(&mut self, view: &View, key: KeyEvent) -> Answer {
        let chosen = match key.code {
            KeyCode::Enter => self.items.get(self.list.cursor),
            KeyCode::Char('q') => return Answer::Closed,
            KeyCode::Char(letter) if letter != ' ' => {
                self.items.iter().find(|item| item.key == letter)
            }
            _ => None,
        };
        self.list.key(key, self.items.len());
        match chosen.map(|item| &item.effect) {
            Some(Effect::Command(line)) => Answer::Confirmed(line.clone()),
            Some(Effect::Disturb(index)) => {
                Answer::Next(Box::new(Dialog::Prompt(Prompt::disturbance(view, *index))))
            }
            None => Answer::Open,
        }
    }

    /// Gives the line of hints.
    pub fn draw(&mut self, body: Rect, buffer: &mut Buffer) -> Line<'static> {
        let names = widest(self.items.iter().map(|item| &item.name)) + 2;
        let width = (names + widest(self.items.iter().map(|item| &item.about)) + 4)
            .max(widest([&self.title]) + 2);
        let inner = popup(
            buffer,
            body,
            (cells(width + 4), cells(self.items.len() + 2)),
            strong(format!(" {} ", self.title)),
        );
        self.list.draw(buffer, inner, self.items.len(), |index| {
            let item = &self.items[index];
            Line::from(vec![
                strong(format!("{}  ", item.key)),
                plain(fit(&item.name, names)),
                muted(&item.about),
            ])
        });
        hint_line(&[("↑↓ Enter", "or an item's key chooses"), ("Esc", "cancel")])
    }
}

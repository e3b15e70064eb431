//! The first screen: a list of things to run, each with the command line that would start it.

use std::ops::ControlFlow;

use crossterm::event::{Event, KeyCode, MouseButton, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::Line;

use super::keys;
use super::list::List;
use super::paint::{
    cells, fit, hint_line, indent, labelled, lines, muted, panel, plain, put, split_top, strong,
    styled, widest, wrap,
};
use super::theme::{MUTED, PLAIN, SELECTED, Theme};

const WIDEST: u16 = 110;
const TALLEST: u16 = 34;
const DETAIL_ROWS: u16 = 10;

pub struct Group {
    pub name: &'static str,
    pub about: &'static str,
    pub items: Vec<Item>,
}

#[derive(Default)]
pub struct Item {
    pub name: String,
    pub title: String,
    pub about: String,
    /// What follows `stoker` on the command line.
    pub arguments: Vec<String>,
    /// Each name with what it is about.
    pub scenarios: Vec<(String, String)>,
}

pub struct Picker {
    groups: Vec<Group>,
    group: usize,
    list: List,
    /// 0 for none.
    scenario: usize,
}

impl Picker {
    pub fn new(mut groups: Vec<Group>) -> Self {
        groups.retain(|group| !group.items.is_empty());
        Self {
            groups,
            group: 0,
            list: List::default(),
            scenario: 0,
        }
    }

    fn item(&self) -> Option<&Item> {
        self.groups.get(self.group)?.items.get(self.list.cursor)
    }

    fn chosen_scenario(&self) -> Option<&(String, String)> {
        self.item()?.scenarios.get(self.scenario.checked_sub(1)?)
    }

    fn arguments(&self) -> Option<Vec<String>> {
        let scenario = self
            .chosen_scenario()
            .into_iter()
            .flat_map(|(name, _)| ["--scenario".to_owned(), name.clone()]);
        Some(
            self.item()?
                .arguments
                .iter()
                .cloned()
                .chain(scenario)
                .collect(),
        )
    }

    /// Breaks with the chosen arguments, or with none if the user leaves.
    pub fn handle(&mut self, event: &Event) -> ControlFlow<Option<Vec<String>>> {
        let (groups, items) = (
            self.groups.len().max(1),
            self.groups
                .get(self.group)
                .map_or(0, |group| group.items.len()),
        );
        let scenarios = self.item().map_or(0, |item| item.scenarios.len()) + 1;
        let before = (self.group, self.list.cursor);
        if let Some(mouse) = event
            .as_mouse_event()
            .filter(|mouse| mouse.kind == MouseEventKind::Down(MouseButton::Left))
        {
            self.list.click(Position::new(mouse.column, mouse.row));
        }
        match event.as_key_press_event().map(|key| (key.code, key)) {
            Some((KeyCode::Enter, _)) => return ControlFlow::Break(self.arguments()),
            Some((_, key)) if keys::is_control(key, 'j') => {
                return ControlFlow::Break(self.arguments());
            }
            Some((KeyCode::Esc | KeyCode::Char('q'), _)) => return ControlFlow::Break(None),
            Some((_, key)) if keys::is_control(key, 'c') => return ControlFlow::Break(None),
            Some((KeyCode::Tab, _)) => self.group = (self.group + 1) % groups,
            Some((KeyCode::BackTab, _)) => self.group = (self.group + groups - 1) % groups,
            Some((KeyCode::Char(digit @ '1'..='9'), _)) => {
                self.group = (digit as usize - '1' as usize).min(groups - 1)
            }
            Some((KeyCode::Right, _)) => self.scenario = (self.scenario + 1) % scenarios,
            Some((KeyCode::Left, _)) => self.scenario = (self.scenario + scenarios - 1) % scenarios,
            Some((_, key)) => drop(self.list.key(key, items)),
            None => {}
        }
        if self.group != before.0 {
            self.list.cursor = 0;
        }
        if (self.group, self.list.cursor) != before {
            self.scenario = 0;
        }
        ControlFlow::Continue(())
    }

    pub fn draw(&mut self, buffer: &mut Buffer, theme: Theme) {
        let whole = buffer.area;
        let area = whole.inner(Margin::new(
            whole.width.saturating_sub(WIDEST) / 2,
            whole.height.saturating_sub(TALLEST) / 2,
        ));
        let (head, rest) = split_top(area, 2);
        let (body, foot) = split_top(rest, rest.height.saturating_sub(1));
        put(
            buffer,
            head,
            0,
            vec![
                strong(" stoker  "),
                muted("digital twins of waste and biomass combustion plants"),
            ],
        );
        let tab = |(index, group): (usize, &Group)| {
            [
                plain(" "),
                styled(
                    format!("{} {}", index + 1, group.name),
                    if index == self.group { SELECTED } else { PLAIN },
                ),
                plain(" "),
            ]
        };
        put(
            buffer,
            head,
            1,
            Line::from_iter(self.groups.iter().enumerate().flat_map(tab)),
        );
        if let Some(group) = self.groups.get(self.group) {
            let most_rows = body.height.saturating_sub(DETAIL_ROWS).max(body.height / 2);
            let (top, bottom) = split_top(body, cells(group.items.len() + 2).min(most_rows));
            let (inner, names) = (
                panel(buffer, top, muted(group.about)),
                widest(group.items.iter().map(|item| &item.name)) + 2,
            );
            self.list.draw(buffer, inner, group.items.len(), |index| {
                Line::from(vec![
                    plain(format!(" {}", fit(&group.items[index].name, names))),
                    plain(&group.items[index].title),
                ])
            });
            self.list.draw_position(buffer, top);
            self.draw_detail(bottom, buffer);
        }
        let mut hints = vec![("↑↓", "choose"), ("Enter", "start")];
        hints.extend(
            self.item()
                .filter(|item| !item.scenarios.is_empty())
                .map(|_| ("←→", "scenario")),
        );
        hints.extend((self.groups.len() > 1).then_some(("Tab", "next list")));
        hints.push(("q", "quit"));
        put(buffer, indent(foot, 1), 0, hint_line(&hints));
        theme.finish(buffer);
    }

    fn draw_detail(&self, area: Rect, buffer: &mut Buffer) {
        let (Some(item), Some(arguments)) = (self.item(), self.arguments()) else {
            return;
        };
        let inner = panel(buffer, area, plain(&item.name)).inner(Margin::new(1, 0));
        let mut choices = Vec::new();
        if !item.scenarios.is_empty() {
            let (name, about) = self
                .chosen_scenario()
                .map_or(("none", "Steady running."), |(name, about)| (name, about));
            choices.push(Line::from(vec![
                muted("Scenario  "),
                strong(format!("◀ {name} ▶")),
            ]));
            choices.extend(labelled("", 10, about, inner.width).into_iter().take(2));
        }
        choices.push(Line::from(vec![
            muted("Same as   "),
            styled(format!("stoker {}", arguments.join(" ")), MUTED),
        ]));
        let (about, below) = split_top(inner, inner.height.saturating_sub(cells(choices.len())));
        lines(buffer, about, wrap(&item.about, inner.width, PLAIN));
        lines(buffer, below, choices);
    }
}

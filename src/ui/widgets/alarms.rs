//! The alarm list, with the likely cause of the selected alarm and what to do about it.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::{Action, Hint, Setup, Widget};
use crate::engine::alarms::AlarmStatus;
use crate::record::Kind;
use crate::twin::Priority;
use crate::ui::alarm::{self, Alarm};
use crate::ui::list::List;
use crate::ui::paint::{
    cells, corner, labelled, lines, muted, panel, plain, put, split_top, styled,
};
use crate::ui::{View, readout};
use crate::words::clock;

const LABEL_CELLS: u16 = 8;
const LEAST_LIST_ROWS: u16 = 3;

pub struct Alarms {
    list: List,
    /// Alarms in their normal state are listed too.
    everything: bool,
    /// The cursor stays on this alarm when the order changes.
    selected: Option<String>,
}

impl Alarms {
    pub fn new(setup: &Setup) -> Self {
        Self {
            list: List::new(setup.passive),
            everything: false,
            selected: None,
        }
    }

    fn listed<'a>(&mut self, view: &View<'a>) -> Vec<Alarm<'a>> {
        let mut alarms = alarm::all(view);
        alarms.retain(|alarm| self.everything || alarm.state.status != AlarmStatus::Normal);
        self.list.cursor = alarms
            .iter()
            .position(|alarm| Some(&alarm.spec.name) == self.selected.as_ref())
            .unwrap_or(0);
        alarms
    }

    fn select(&mut self, alarms: &[Alarm]) -> Option<Action> {
        let alarm = alarms.get(self.list.cursor)?;
        self.selected = Some(alarm.spec.name.clone());
        Some(alarm.spec.signal.map_or(Action::Done, Action::Select))
    }
}

impl Widget for Alarms {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(
            buffer,
            area,
            plain(if self.everything {
                "All alarms of this twin"
            } else {
                "Alarms"
            }),
        );
        let rate = format!("{} in 10 min", view.frame.recent_alarms);
        corner(
            buffer,
            area,
            if view.frame.alarm_flood {
                styled(format!(" FLOOD: {rate} "), view.theme.urgent())
            } else {
                muted(rate)
            },
        );
        let alarms = self.listed(view);
        let Some(selected) = alarms.get(self.list.cursor) else {
            let how = if self.list.passive {
                ""
            } else {
                " Press v to list all that are set up."
            };
            put(buffer, inner, 0, muted(format!(" None is active.{how}")));
            return draw_history(view, split_top(inner, 2).1, buffer);
        };
        let detail = if self.list.passive {
            Vec::new()
        } else {
            detail(view, selected, inner.width)
        };
        let (rows, below) = split_top(
            inner,
            inner
                .height
                .saturating_sub(cells(detail.len()))
                .max(LEAST_LIST_ROWS),
        );
        self.list.draw(buffer, rows, alarms.len(), |index| {
            alarms[index].line(view.theme)
        });
        self.list.draw_position(buffer, area);
        draw_history(view, split_top(rows, cells(alarms.len() + 1)).1, buffer);
        lines(buffer, below, detail);
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let alarms = self.listed(view);
        if self.list.key(key, alarms.len()) {
            return self.select(&alarms);
        }
        if key.code == KeyCode::Char('v') {
            self.everything = !self.everything;
            return Some(Action::Done);
        }
        let alarm = alarms.get(self.list.cursor)?;
        let name = &alarm.spec.name;
        match key.code {
            KeyCode::Char('a') | KeyCode::Enter if alarm.is_unacknowledged() => {
                self.selected = None;
                Some(Action::Send(format!("ack {name}")))
            }
            KeyCode::Char('x') if alarm.state.shelf.is_some() => {
                Some(Action::Send(format!("unshelve {name}")))
            }
            KeyCode::Char('x') => Some(Action::Type(format!("shelve {name} 30m "))),
            _ => None,
        }
    }

    fn click(&mut self, view: &View, at: Position) -> Option<Action> {
        let alarms = self.listed(view);
        if self.list.click(at) {
            self.select(&alarms)
        } else {
            None
        }
    }

    fn hints(&self, view: &View) -> Vec<Hint> {
        let mut hints = vec![
            ("↑↓", "alarm"),
            ("v", if self.everything { "active" } else { "all" }),
        ];
        if view.may_acknowledge() {
            hints.splice(1..1, [("a", "ack"), ("A", "ack all"), ("x", "(un)shelve")]);
        }
        hints
    }
}

/// The latest changes of state, newest first, in room that the list does not need.
fn draw_history(view: &View, area: Rect, buffer: &mut Buffer) {
    let past = view
        .client
        .marks()
        .rev()
        .filter(|entry| entry.kind == Kind::Alarm && entry.time_s <= view.frame.time_s);
    let mut past = past
        .map(|entry| {
            Line::from(muted(format!(
                " {} {}",
                clock(entry.time_s),
                entry.summary()
            )))
        })
        .peekable();
    if area.height >= 3 && past.peek().is_some() {
        lines(
            buffer,
            area,
            [muted(" History").into()].into_iter().chain(past),
        );
    }
}

fn detail(view: &View, alarm: &Alarm, width: u16) -> Vec<Line<'static>> {
    let spec = alarm.spec;
    let priority = match spec.priority {
        Priority::High => "high",
        Priority::Medium => "medium",
        Priority::Low => "low",
    };
    let mut head = Line::from(muted(format!("─ {}, {priority} priority", spec.name)));
    if let Some(signal) = spec.signal {
        head.push_span(muted(", now "));
        head.extend(readout::value(view, signal, 0));
    }
    head.push_span(muted(format!(
        " {}",
        "─".repeat(usize::from(width).saturating_sub(head.width() + 1))
    )));
    let mut rows = vec![head];
    if alarm.line(view.theme).width() >= width.into() {
        rows.extend(labelled("Alarm", LABEL_CELLS, &spec.message, width));
    }
    if let Some(shelf) = &alarm.state.shelf {
        rows.extend(labelled(
            "Shelved",
            LABEL_CELLS,
            &format!("until {}: {}", clock(shelf.until_s), shelf.reason),
            width,
        ));
    }
    rows.extend(labelled("Cause", LABEL_CELLS, &spec.cause, width));
    rows.extend(labelled("Action", LABEL_CELLS, &spec.action, width));
    rows
}

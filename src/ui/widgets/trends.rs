//! The trend screen: any pens, panning, and a cursor that reads values.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::Line;

use super::{Action, Hint, Setup, Widget};
use crate::record::MOST_PENS;
use crate::twin::Signal;
use crate::ui::chart::{Chart, GUTTER};
use crate::ui::list::List;
use crate::ui::paint::{
    cells, corner, fit, length_text, muted, panel, plain, popup, put, strong, styled, widest,
};
use crate::ui::theme::SELECTED;
use crate::ui::{View, Window, readout, strip};
use crate::words::clock;

const LEAST_LANE_ROWS: u16 = 5;
/// Each lane takes up to two of a query's pens.
const MOST_LANES: usize = MOST_PENS / 2;

pub struct Trends {
    pens: Vec<Signal>,
    first_lane: usize,
    /// `None` while it follows the present.
    end_s: Option<f64>,
    cursor_s: Option<f64>,
    /// Open while pens are being chosen.
    chooser: Option<List>,
    inner: Rect,
}

impl Trends {
    pub fn new(setup: &Setup) -> Self {
        let twin = setup.twin;
        let loops = twin
            .loops
            .iter()
            .map(|item| Signal::Measurement(item.measurement));
        let usual = loops.chain((0..twin.actuators.len()).map(Signal::Actuator));
        let pens = if setup.signals.is_empty() {
            usual.collect()
        } else {
            setup.signals.clone()
        };
        Self {
            pens,
            first_lane: 0,
            end_s: None,
            cursor_s: None,
            chooser: None,
            inner: Rect::ZERO,
        }
    }

    fn window(&self, view: &View) -> Window {
        let end_s = self.end_s.unwrap_or(f64::INFINITY).min(view.frame.time_s);
        Window::ending(end_s, view.focus.window_s, Chart::dots_across(self.inner))
    }

    fn cell_s(&self, view: &View) -> f64 {
        view.focus.window_s / f64::from(self.inner.width.saturating_sub(GUTTER).max(1))
    }

    fn lanes_in_view(&self) -> usize {
        let rows = self.inner.height.saturating_sub(2);
        usize::from(rows / LEAST_LANE_ROWS.max(rows / 6)).clamp(1, MOST_LANES)
    }

    /// Moves the cursor, and the window when the cursor would leave it.
    fn move_cursor(&mut self, view: &View, by_cells: f64) {
        let now_s = view.frame.time_s;
        let end_s = *self.end_s.get_or_insert(now_s);
        let cursor_s = self
            .cursor_s
            .map_or(end_s, |cursor_s| cursor_s + by_cells * self.cell_s(view));
        self.cursor_s = Some(cursor_s.min(now_s).max(0.0));
    }

    fn pan(&mut self, view: &View, by_s: f64) {
        let now_s = view.frame.time_s;
        let end_s =
            (self.end_s.unwrap_or(now_s) + by_s).max(view.focus.window_s - self.cell_s(view));
        self.end_s = (end_s < now_s).then_some(end_s);
        self.cursor_s = None;
    }

    fn keep_cursor_in_view(&mut self, view: &View) {
        let Some(cursor_s) = self.cursor_s.as_mut() else {
            return;
        };
        *cursor_s = cursor_s.min(view.frame.time_s);
        let (cursor_s, window) = (*cursor_s, self.window(view));
        if cursor_s < window.from_s || cursor_s > window.to_s {
            self.end_s = Some((cursor_s + view.focus.window_s / 2.0).min(view.frame.time_s));
        }
    }

    fn choose(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let (chooser, signals) = (
            self.chooser.as_mut()?,
            view.twin.signals().collect::<Vec<_>>(),
        );
        match key.code {
            KeyCode::Char(' ') => {
                let signal = signals[chooser.cursor];
                match self.pens.iter().position(|pen| *pen == signal) {
                    Some(place) => drop(self.pens.remove(place)),
                    None => self.pens.push(signal),
                }
            }
            KeyCode::Char('x') => self.pens.clear(),
            KeyCode::Enter | KeyCode::Esc => self.chooser = None,
            _ if chooser.key(key, signals.len()) => {}
            _ => return None,
        }
        Some(Action::Done)
    }

    fn draw_chooser(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(chooser) = &mut self.chooser else {
            return;
        };
        let signals: Vec<Signal> = view.twin.signals().collect();
        let tags = widest(signals.iter().map(|signal| view.twin.label(*signal).tag));
        let inner = popup(
            buffer,
            area,
            (52, cells(signals.len() + 2)),
            strong(" Pens "),
        );
        chooser.draw(buffer, inner, signals.len(), |index| {
            let label = view.twin.label(signals[index]);
            let tick = if self.pens.contains(&signals[index]) {
                "[x] "
            } else {
                "[ ] "
            };
            Line::from(vec![
                plain(tick),
                plain(fit(label.tag, tags + 1)),
                plain(label.title),
                muted(readout::unit(label)),
            ])
        });
        chooser.draw_position(buffer, inner.outer(Margin::new(1, 1)));
    }

    /// The journal line nearest to the cursor, on the lower edge.
    fn draw_event(&self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(cursor_s) = self.cursor_s else {
            return;
        };
        let reach_s = self.cell_s(view);
        let near = strip::events(view, cursor_s - reach_s, cursor_s + reach_s);
        if let Some(entry) = near.min_by(|a, b| {
            (a.time_s - cursor_s)
                .abs()
                .total_cmp(&(b.time_s - cursor_s).abs())
        }) {
            let text = format!(
                " {} {}  {} ",
                clock(entry.time_s),
                entry.author(),
                entry.summary()
            );
            put(
                buffer,
                area.inner(Margin::new(1, 0)),
                area.height - 1,
                plain(text),
            );
        }
    }
}

impl Widget for Trends {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        self.inner = panel(
            buffer,
            area,
            vec![plain("Trends "), muted(length_text(view.focus.window_s))],
        );
        self.keep_cursor_in_view(view);
        if self.end_s.is_some() {
            corner(
                buffer,
                area,
                styled(" HELD: End returns to now ", view.theme.notice()),
            );
        }
        let (window, count) = (self.window(view), self.lanes_in_view().min(self.pens.len()));
        self.first_lane = self.first_lane.min(self.pens.len() - count);
        let shown = self.first_lane..self.first_lane + count;
        let mut chart = Chart {
            cursor_s: self.cursor_s,
            ..strip::chart(view, window)
        };
        let tracks = if shown.is_empty() {
            Vec::new()
        } else {
            strip::tracks(view, &self.pens[shown.clone()], window)
        };
        for track in tracks {
            let (mut title, limits) = (
                track.title(view, self.cursor_s),
                readout::limits_text(view, track.signal),
            );
            if track.signal == view.focus.signal {
                title.spans[0].style = SELECTED;
            }
            title.extend((!limits.is_empty()).then(|| muted(format!("  limits {limits}"))));
            chart.lanes.push(crate::ui::chart::Lane {
                title,
                weight: 1,
                ..track.lane(view)
            });
        }
        chart.draw(buffer, self.inner, view.theme);
        if self.pens.is_empty() {
            put(
                buffer,
                self.inner,
                0,
                muted(" No pens. Press Enter to choose some."),
            );
        }
        crate::ui::list::draw_position(buffer, area, shown, self.pens.len());
        self.draw_event(view, area, buffer);
        self.draw_chooser(view, area, buffer);
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        if self.chooser.is_some() {
            return self.choose(view, key);
        }
        let stride = if key.modifiers.contains(KeyModifiers::SHIFT) {
            10.0
        } else {
            1.0
        };
        match key.code {
            KeyCode::Left => self.move_cursor(view, -stride),
            KeyCode::Right => self.move_cursor(view, stride),
            KeyCode::PageUp => self.pan(view, -view.focus.window_s / 2.0),
            KeyCode::PageDown => self.pan(view, view.focus.window_s / 2.0),
            KeyCode::Home => self.pan(view, -view.frame.time_s),
            KeyCode::End | KeyCode::Esc if self.end_s.is_some() => {
                (self.end_s, self.cursor_s) = (None, None)
            }
            KeyCode::Enter => self.chooser = Some(List::default()),
            KeyCode::Up | KeyCode::Down => {
                let lane = match (
                    self.pens.iter().position(|pen| *pen == view.focus.signal),
                    key.code,
                ) {
                    (Some(lane), KeyCode::Up) => lane.saturating_sub(1),
                    (Some(lane), _) => (lane + 1).min(self.pens.len() - 1),
                    (None, _) => self.first_lane,
                };
                self.first_lane = self
                    .first_lane
                    .min(lane)
                    .max((lane + 1).saturating_sub(self.lanes_in_view()));
                return self.pens.get(lane).copied().map(Action::Select);
            }
            _ => return None,
        }
        Some(Action::Done)
    }

    fn click(&mut self, view: &View, at: Position) -> Option<Action> {
        let column =
            at.x.checked_sub(self.inner.x + GUTTER)
                .filter(|_| self.chooser.is_none())?;
        let time_s = self.window(view).from_s + (f64::from(column) + 0.5) * self.cell_s(view);
        self.end_s.get_or_insert(view.frame.time_s);
        self.cursor_s = Some(time_s);
        Some(Action::Done)
    }

    fn hints(&self, _view: &View) -> Vec<Hint> {
        match self.chooser {
            Some(_) => vec![
                ("↑↓", "signal"),
                ("Space", "on or off"),
                ("x", "none"),
                ("Enter", "done"),
            ],
            None => vec![
                ("←→", "cursor"),
                ("↑↓", "pen"),
                ("[ ]", "window"),
                ("PgUp", "pan"),
                ("Enter", "pens"),
                ("y", "scale"),
            ],
        }
    }
}

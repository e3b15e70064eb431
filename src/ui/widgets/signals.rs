//! A table of signals with their values, gauges and marks.

use crossterm::event::KeyEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::{Action, Hint, Setup, Widget};
use crate::twin::Signal;
use crate::ui::list::List;
use crate::ui::paint::{cells, fit, muted, panel, plain, widest};
use crate::ui::{View, readout};

const VALUE_CELLS: usize = 8;
const FLAG_CELLS: usize = 9;
const WIDEST_GAUGE: usize = 21;

pub struct Signals {
    signals: Vec<Signal>,
    list: List,
}

impl Signals {
    pub fn new(setup: &Setup) -> Self {
        let signals = if setup.signals.is_empty() {
            setup.twin.signals().collect()
        } else {
            setup.signals.clone()
        };
        Self {
            signals,
            list: List::new(setup.passive),
        }
    }

    fn follow_focus(&mut self, view: &View) {
        if let Some(place) = self
            .signals
            .iter()
            .position(|signal| *signal == view.focus.signal && !self.list.passive)
        {
            self.list.cursor = place;
        }
    }
}

impl Widget for Signals {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(buffer, area, plain("Signals"));
        self.follow_focus(view);
        let labels = || self.signals.iter().map(|signal| view.twin.label(*signal));
        let (tags, units) = (
            widest(labels().map(|label| label.tag)) + 1,
            widest(labels().map(readout::unit)) + 1,
        );
        let room =
            usize::from(inner.width).saturating_sub(1 + tags + VALUE_CELLS + units + FLAG_CELLS);
        let titles = widest(labels().map(|label| label.title)).min(room);
        let gauges = (room - titles).min(WIDEST_GAUGE);
        self.list.draw(buffer, inner, self.signals.len(), |index| {
            let (signal, label) = (self.signals[index], view.twin.label(self.signals[index]));
            let [value, _] = readout::value(view, signal, VALUE_CELLS);
            let mut line = Line::from(vec![
                muted(fit(label.tag, tags)),
                plain(fit(label.title, titles)),
                value,
            ]);
            line.push_span(muted(fit(&readout::unit(label), units)));
            line.extend(if gauges >= 5 {
                readout::gauge(view, signal, gauges)
            } else {
                Vec::new()
            });
            line.extend(readout::flags(view, signal));
            line
        });
        self.list.draw_position(buffer, area);
    }

    fn height(&self, _view: &View, _width: u16) -> Option<u16> {
        Some(cells(self.signals.len() + 2))
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        self.follow_focus(view);
        self.list
            .key(key, self.signals.len())
            .then(|| Action::Select(self.signals[self.list.cursor]))
    }

    fn click(&mut self, _view: &View, at: Position) -> Option<Action> {
        self.list
            .click(at)
            .then(|| Action::Select(self.signals[self.list.cursor]))
    }

    fn hints(&self, _view: &View) -> Vec<Hint> {
        vec![("↑↓", "signal")]
    }
}

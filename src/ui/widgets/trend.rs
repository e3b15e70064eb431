//! The live trend of the selected loop, or of the signals that the layout names.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};

use super::{Setup, Widget};
use crate::twin::Signal;
use crate::ui::chart::Chart;
use crate::ui::paint::{length_text, muted, panel, put_pair};
use crate::ui::{View, Window, strip};

pub struct Trend {
    signals: Vec<Signal>,
}

impl Trend {
    pub fn new(setup: &Setup) -> Self {
        Self {
            signals: setup.signals.clone(),
        }
    }
}

impl Widget for Trend {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(buffer, area, "");
        let signals = match self.signals.is_empty() {
            true => strip::with_output(view, view.focus.signal, inner.height),
            false => self.signals.clone(),
        };
        let window = Window::ending(
            view.frame.time_s,
            view.focus.window_s,
            Chart::dots_across(inner),
        );
        let mut chart = strip::chart(view, window);
        for track in strip::tracks(view, &signals, window) {
            let title = track.title(view, None);
            let mut lane = track.lane(view);
            if chart.lanes.is_empty() {
                put_pair(
                    buffer,
                    area.inner(Margin::new(1, 0)),
                    0,
                    title,
                    muted(length_text(view.focus.window_s)),
                );
            } else {
                lane.title = title;
            }
            chart.lanes.push(lane);
        }
        chart.draw(buffer, inner, view.theme);
    }
}

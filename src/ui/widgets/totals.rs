//! What the run has used and made so far, side by side.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Widget;
use crate::ui::View;
use crate::ui::paint::{cells, muted, number, panel, plain, put_pair, strong};

pub struct Totals;

/// A sum with about four digits.
pub fn amount(value: f64) -> String {
    number(
        value,
        [1000.0, 10.0]
            .iter()
            .filter(|size| value.abs() < **size)
            .count(),
    )
}

impl Widget for Totals {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(buffer, area, plain("Since the start"));
        for (row, (total, value)) in (0..).zip(view.twin.totals.iter().zip(&view.frame.totals)) {
            put_pair(
                buffer,
                inner,
                row,
                plain(&total.title),
                vec![strong(amount(*value)), muted(format!(" {}", total.unit))],
            );
        }
    }

    fn shown(&self, view: &View) -> bool {
        !view.twin.totals.is_empty()
    }

    fn height(&self, view: &View, _width: u16) -> Option<u16> {
        Some(cells(view.twin.totals.len().min(4) + 2))
    }
}

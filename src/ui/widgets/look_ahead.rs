//! The next minutes under each scheme, kept up to date.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Widget;
use crate::record::RunMode;
use crate::ui::View;
use crate::ui::outlook::{Choice, draw_look_ahead};

pub struct LookAhead;

impl Widget for LookAhead {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        draw_look_ahead(view, &Choice::schemes(view, None), None, area, buffer);
    }

    fn shown(&self, view: &View) -> bool {
        view.mode() != RunMode::Replay
    }
}

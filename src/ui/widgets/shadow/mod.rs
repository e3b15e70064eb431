//! The widgets of shadow mode, and its status strip: what the data is, and how far to trust the twin.

mod advice;
mod signals;
mod trend;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

pub use advice::{AdviceTable, Estimates};
pub use signals::Signals;
pub use trend::Trend;

use super::Widget;
use crate::shadow::trust::Level;
use crate::shadow::view::ShadowView;
use crate::ui::View;
use crate::ui::paint::{muted, plain, put_pair, strong, styled};

/// The shadow's part of the frame, if this run has one that fits its twin.
fn shadow(view: &View) -> Option<ShadowView> {
    view.extra()
        .filter(|shadow: &ShadowView| shadow.fits(view.twin))
}

pub struct Status;

impl Widget for Status {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(ShadowView { origin, trust, .. }) = shadow(view) else {
            return;
        };
        let source = match origin.trouble {
            Some(reason) => vec![
                styled(" NO DATA ", view.theme.doubt()),
                plain(format!(" {reason}")),
            ],
            None => vec![
                plain(format!(" {}", origin.title)),
                muted(format!("  {}", origin.time)),
            ],
        };
        let (word, percent) = (trust.level.name(), trust.percent);
        let verdict = match trust.level {
            Level::Unproven => plain(word),
            Level::Good | Level::Fair => strong(format!("{word} {percent:.0} %")),
            Level::Poor => styled(format!(" {word} {percent:.0} % "), view.theme.warning()),
            Level::Lost => styled(" LOST ", view.theme.doubt()),
        };
        put_pair(
            buffer,
            area,
            0,
            source,
            vec![muted("trust "), verdict, plain(" ")],
        );
    }

    fn shown(&self, view: &View) -> bool {
        shadow(view).is_some()
    }

    fn height(&self, _view: &View, _width: u16) -> Option<u16> {
        Some(1)
    }
}

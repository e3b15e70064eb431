//! Interlocks: what would trip them, which cause came first, and what stands in the way of a reset.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Hint, Widget};
use crate::ui::View;
use crate::ui::paint::{cells, labelled, length_text, lines, muted, panel, plain, strong, styled};
use crate::words::clock;

pub struct Interlocks;

fn rows(view: &View, width: u16) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    for (interlock, state) in view.twin.interlocks.iter().zip(&view.frame.interlocks) {
        let status = match state.first_out {
            Some((_, time_s)) => {
                styled(format!(" TRIPPED {} ", clock(time_s)), view.theme.urgent())
            }
            None => muted("armed"),
        };
        rows.push(Line::from(vec![
            plain(format!("{} {}  ", interlock.tag, interlock.title)),
            status,
        ]));
        for (index, (cause, held_s)) in interlock
            .causes
            .iter()
            .zip(&state.causes_held_s)
            .enumerate()
        {
            let first = state.first_out.is_some_and(|(first, _)| first == index);
            let timing = match held_s {
                Some(_) if state.first_out.is_some() => strong("present"),
                Some(held_s) => styled(
                    format!(
                        " trips in {} ",
                        length_text((cause.for_s - held_s).max(0.0))
                    ),
                    view.theme.warning(),
                ),
                None => muted("clear"),
            };
            let lead = if first {
                styled("first out", view.theme.urgent())
            } else {
                muted("    cause")
            };
            rows.push(Line::from(vec![
                lead,
                plain(format!(" {}  ", cause.title)),
                timing,
            ]));
        }
        if state.first_out.is_some() {
            let reset = state
                .reset_blocked
                .as_deref()
                .unwrap_or("possible now: press r");
            rows.extend(labelled("    reset", 10, reset, width));
        }
    }
    rows
}

impl Widget for Interlocks {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(buffer, area, plain("Interlocks"));
        lines(buffer, inner, rows(view, inner.width));
    }

    fn shown(&self, view: &View) -> bool {
        !view.twin.interlocks.is_empty()
    }

    fn height(&self, view: &View, width: u16) -> Option<u16> {
        Some(cells(rows(view, width.saturating_sub(2)).len() + 2))
    }

    fn hints(&self, view: &View) -> Vec<Hint> {
        let tripped = view
            .frame
            .interlocks
            .iter()
            .any(|state| state.first_out.is_some());
        (tripped && view.may_operate())
            .then_some(("r", "reset"))
            .into_iter()
            .collect()
    }
}

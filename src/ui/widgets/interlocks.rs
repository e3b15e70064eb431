//! Interlocks: what would trip them, which cause came first, and what stands in the way of a reset.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{Hint, Widget};
use crate::ui::View;
use crate::ui::paint::{cells, fit, labelled, lines, muted, panel, plain, strong, styled, widest};
use crate::ui::trip::{self, Trip};
use crate::words::clock;

const LABEL_CELLS: u16 = 12;

pub struct Interlocks;

fn rows(view: &View, width: u16) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    for trip in trip::all(view) {
        let status = match trip.state.first_out {
            Some((_, time_s)) => {
                styled(format!(" TRIPPED {} ", clock(time_s)), view.theme.urgent())
            }
            None => muted("armed"),
        };
        rows.push(Line::from(vec![
            plain(format!("{} {}  ", trip.spec.tag, trip.spec.title)),
            status,
        ]));
        let titles = widest(trip.spec.causes.iter().map(|cause| &cause.title)) + 2;
        for (index, cause) in trip.spec.causes.iter().enumerate() {
            let lead = match trip.state.first_out {
                Some((first, _)) if first == index => styled("First out", view.theme.urgent()),
                _ => muted("Trips on "),
            };
            rows.push(Line::from(vec![
                plain("  "),
                lead,
                plain(format!(" {}", fit(&cause.title, titles))),
                cause_state(view, trip, index),
            ]));
        }
        if trip.has_tripped() {
            let ready = if view.may_operate() {
                "possible now: press r"
            } else {
                "possible now"
            };
            let reset = trip.obstacle(view).unwrap_or_else(|| ready.to_owned());
            rows.extend(labelled("  Reset", LABEL_CELLS, &reset, width));
        }
    }
    rows
}

fn cause_state(view: &View, trip: Trip, cause: usize) -> Span<'static> {
    match (trip.countdown(cause), trip.state.causes_held_s[cause]) {
        (Some(countdown), _) => styled(format!(" {countdown} "), view.theme.warning()),
        (None, Some(_)) => strong("(present)"),
        (None, None) => muted("(clear)"),
    }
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
        let offered = view.may_operate() && trip::all(view).any(|trip| trip.has_tripped());
        offered.then_some(("r", "reset")).into_iter().collect()
    }
}

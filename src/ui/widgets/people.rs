//! Who is attached to the run, and who holds control.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::Widget;
use crate::record::RunMode;
use crate::ui::View;
use crate::ui::paint::{cells, corner, muted, panel, plain, put, strong};

const MOST_ROWS: usize = 4;

pub struct People;

fn rows(view: &View, width: u16) -> Vec<Line<'static>> {
    let mut rows = vec![Line::default()];
    for attendee in &view.status.attached {
        let origin = attendee
            .origin
            .as_ref()
            .map(|origin| format!("@{origin}"))
            .unwrap_or_default();
        let you = if attendee.id == view.client.welcome.you.id {
            ", you"
        } else {
            ""
        };
        let mut spans = vec![
            plain(format!("{}{origin}", attendee.user)),
            muted(format!(" #{} {}{you}", attendee.id, attendee.role.name())),
        ];
        spans.extend((view.status.control == Some(attendee.id)).then(|| strong(" in control")));
        let needed: usize = spans.iter().map(|span| span.width()).sum();
        match rows.last_mut() {
            Some(row) if row.spans.is_empty() => row.extend(spans),
            Some(row) if row.width() + 3 + needed <= width.into() => {
                row.extend([muted(" │ ")].into_iter().chain(spans))
            }
            _ => rows.push(spans.into()),
        }
    }
    rows
}

impl Widget for People {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(
            buffer,
            area,
            plain(format!("Attached: {}", view.status.attached.len())),
        );
        corner(buffer, area, muted(":take  :release  :give USER"));
        for (row, line) in (0..).zip(rows(view, inner.width)) {
            put(buffer, inner, row, line);
        }
    }

    fn shown(&self, view: &View) -> bool {
        view.mode() != RunMode::Replay
            && (!view.client.welcome.owns_run || view.status.attached.len() > 1)
    }

    fn height(&self, view: &View, width: u16) -> Option<u16> {
        Some(cells(
            rows(view, width.saturating_sub(2)).len().min(MOST_ROWS) + 2,
        ))
    }
}

//! Lines across the whole screen for what nobody may miss.

use ratatui::text::Line;

use crate::host::Connection;
use crate::ui::View;
use crate::ui::paint::{fit, wrap};
use crate::words::clock;

const MOST_ROWS_EACH: usize = 2;
const MOST_ROWS: usize = 4;

pub fn banners(view: &View, width: u16) -> Vec<Line<'static>> {
    let theme = view.theme;
    let mut notices = Vec::new();
    if let Connection::Lost { reason, since } = &view.client.connection {
        let age_s = since.elapsed().as_secs();
        notices.push((
            format!("NO HOST for {age_s} s, values are frozen; reconnecting ({reason})"),
            theme.urgent(),
        ));
    }
    if let Some(reason) = &view.status.cannot_record {
        notices.push((
            format!("CANNOT RECORD: {reason}. What cannot be journalled is refused, except pause, manual and stop."),
            theme.urgent(),
        ));
    }
    for (interlock, state) in view.twin.interlocks.iter().zip(&view.frame.interlocks) {
        if let Some((cause, time_s)) = state.first_out {
            let (tag, cause) = (&interlock.tag, &interlock.causes[cause].title);
            notices.push((
                format!("TRIP {} {tag}, first out: {cause}", clock(time_s)),
                theme.urgent(),
            ));
        }
    }
    if let Some(reason) = &view.status.ended {
        notices.push((format!("ENDED: {reason}"), theme.notice()));
    }
    let mut rows = Vec::new();
    for (text, style) in notices {
        for line in wrap(&text, width - 2, style)
            .into_iter()
            .take(MOST_ROWS_EACH)
        {
            rows.push(Line::styled(fit(&format!(" {line}"), width.into()), style));
        }
    }
    rows.truncate(MOST_ROWS);
    rows
}

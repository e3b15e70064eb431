//! Lines across the whole screen for what nobody may miss.

use ratatui::style::Style;
use ratatui::text::Line;

use crate::host::Connection;
use crate::ui::View;
use crate::ui::paint::{first_fitting, fit, wrap};
use crate::ui::trip::{self, Trip};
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
    notices.extend(trip::all(view).filter_map(|trip| trip_notice(view, trip, width - 2)));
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

/// A trip with its first cause, or the countdown to one, on one row if it can be.
fn trip_notice(view: &View, trip: Trip, width: u16) -> Option<(String, Style)> {
    let (tag, title) = (&trip.spec.tag, &trip.spec.title);
    let Some((cause, time_s)) = trip.state.first_out else {
        let cause = trip.coming()?;
        let rest = format!(
            "{}: {}",
            trip.countdown(cause)?,
            trip.spec.causes[cause].title
        );
        let wordings = [format!("{tag} {title} {rest}"), format!("{tag} {rest}")];
        return Some((first_fitting(wordings, width), view.theme.warning()));
    };
    let way_out = if trip.can_be_reset() && view.may_operate() {
        "; r resets"
    } else {
        ""
    };
    let (time, cause) = (clock(time_s), &trip.spec.causes[cause].title);
    let wordings = [
        format!("{time} {tag} {title}"),
        format!("{time} {tag}"),
        tag.clone(),
    ]
    .map(|what| format!("TRIP {what}, first out: {cause}{way_out}"));
    Some((first_fitting(wordings, width), view.theme.urgent()))
}

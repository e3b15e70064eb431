//! What surrounds every screen: the header, the tabs, the latest news and the hints.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::Message;
use crate::record::{Kind, RunMode};
use crate::ui::paint::{
    cells, first_fitting, hint_line, indent, labelled, lines, muted, plain, put, put_right, strong,
    styled,
};
use crate::ui::theme::{SELECTED, STRONG};
use crate::ui::widgets::Hint;
use crate::ui::{View, alarm};
use crate::words::{clock, number_text};

const HELP: &str = "? Help ";
const MOST_MESSAGE_ROWS: usize = 4;

pub fn header(view: &View, area: Rect, buffer: &mut Buffer) {
    let right = Line::from(alarm::summary(view));
    let welcome = &view.client.welcome;
    let named =
        !welcome.owns_run && welcome.mode != RunMode::Replay && welcome.name != view.twin.name;
    // When the line is too long, the parts with the highest numbers go first.
    let mut parts: Vec<(u8, Vec<Span>)> = vec![
        (6, vec![muted("stoker")]),
        (
            2,
            vec![strong(if named {
                &welcome.name
            } else {
                &view.twin.name
            })],
        ),
        (
            5,
            named.then(|| plain(&view.twin.name)).into_iter().collect(),
        ),
        (0, pace(view)),
        (0, vec![plain(clock(view.frame.time_s))]),
        (1, vec![plain(&view.frame.scheme)]),
        (3, people(view)),
        (4, faults(view)),
        (7, vec![muted(&view.twin.title)]),
    ];
    parts.retain(|(_, spans)| !spans.is_empty());
    let room = usize::from(area.width).saturating_sub(right.width());
    let width = |parts: &[(u8, Vec<Span>)]| {
        parts
            .iter()
            .flat_map(|(_, spans)| spans)
            .map(Span::width)
            .sum::<usize>()
            + 2 * parts.len()
    };
    for rank in (1..=7).rev() {
        if width(&parts) > room {
            parts.retain(|(own, _)| *own != rank);
        }
    }
    let spans = parts
        .into_iter()
        .flat_map(|(_, spans)| spans.into_iter().chain([plain("  ")]));
    put(buffer, indent(area, 1), 0, Line::from_iter(spans));
    put_right(buffer, area, 0, right);
}

fn pace(view: &View) -> Vec<Span<'static>> {
    let status = view.status;
    let mut spans = vec![
        styled(
            format!(" {} ", view.mode().banner()),
            SELECTED.patch(STRONG),
        ),
        plain(format!(" ×{}", number_text(status.speed))),
    ];
    if status.paused {
        spans.extend([plain(" "), styled(" PAUSED ", view.theme.notice())]);
    } else if let Some(reached) = status.slowed_to {
        spans.extend([
            plain(" "),
            styled(
                format!(" can't keep up: ×{reached:.0} "),
                view.theme.warning(),
            ),
        ]);
    }
    spans
}

/// Who holds control, once that can be somebody else.
fn people(view: &View) -> Vec<Span<'static>> {
    let (welcome, status) = (&view.client.welcome, view.status);
    if welcome.mode == RunMode::Replay || welcome.owns_run && status.attached.len() < 2 {
        return Vec::new();
    }
    let holder = match status.in_control() {
        Some(holder) if holder.id == welcome.you.id => "you".to_owned(),
        Some(holder) => holder.user.chars().take(12).collect(),
        None => "free".to_owned(),
    };
    let viewing = view.role() == crate::host::protocol::Role::Viewer;
    vec![
        muted(if viewing {
            "view only, control "
        } else {
            "control "
        }),
        plain(holder),
    ]
}

fn faults(view: &View) -> Vec<Span<'static>> {
    match view.frame.faults.len() {
        0 => Vec::new(),
        1 => vec![styled(" 1 fault ", view.theme.notice())],
        count => vec![styled(format!(" {count} faults "), view.theme.notice())],
    }
}

/// Draws the tabs, shortening names until they fit, and gives the place of each.
pub fn tabs(
    names: Vec<String>,
    current: &str,
    area: Rect,
    buffer: &mut Buffer,
) -> Vec<(String, Rect)> {
    let label = |index: usize, letters: usize| {
        let name = &names[index];
        let name: String = name
            .chars()
            .take(if name == current { usize::MAX } else { letters })
            .collect();
        (
            if index < 10 {
                format!("{}", (index + 1) % 10)
            } else {
                String::new()
            },
            name,
        )
    };
    let width = |(letters, gap): (usize, usize)| -> usize {
        let labels = (0..names.len()).map(|index| label(index, letters));
        labels
            .map(|(digit, name)| digit.len() + Span::raw(name).width() + gap)
            .sum()
    };
    let fittings = [
        (99, 3),
        (99, 2),
        (99, 1),
        (7, 1),
        (6, 1),
        (5, 1),
        (4, 1),
        (3, 1),
        (2, 1),
        (1, 1),
    ];
    let fitting = fittings
        .into_iter()
        .find(|fitting| width(*fitting) < usize::from(area.width));
    let (letters, gap) = fitting.unwrap_or((0, 1));
    let (mut rest, mut places) = (area, Vec::new());
    for (index, full_name) in names.iter().enumerate() {
        let (digit, name) = label(index, letters);
        let (inner, after) = (
            if gap > 1 && !digit.is_empty() {
                " "
            } else {
                ""
            },
            if gap > 2 { " " } else { "" },
        );
        let line = if full_name == current {
            Line::from(vec![
                plain(" "),
                styled(format!("{digit}{inner}{name}"), SELECTED),
                plain(after),
            ])
        } else {
            Line::from(vec![
                muted(format!(" {digit}{inner}")),
                plain(name),
                plain(after),
            ])
        };
        let used = put(buffer, rest, 0, line);
        places.push((
            full_name.clone(),
            Rect {
                width: used,
                ..rest
            },
        ));
        rest = indent(rest, used);
    }
    if usize::from(rest.width) > HELP.len() {
        put_right(buffer, rest, 0, muted(HELP));
    }
    places
}

/// The top alarm, and below it the console's message or the latest line of the journal.
///
/// A long message grows upward over the screen, so that neither it nor the alarm is cut off.
pub fn news(view: &View, message: Option<&Message>, area: Rect, buffer: &mut Buffer) {
    let width = area.width - 1;
    let mut rows = vec![match alarm::standing(view).first() {
        Some(top) => top.line(view.theme),
        None => muted(alarm::quiet_text(view)).into(),
    }];
    match message {
        Some(message) => rows.extend(message_rows(view, message, width)),
        None => rows.push(muted(latest_line(view, width).unwrap_or_default()).into()),
    }
    let height = cells(rows.len()).max(area.height);
    let place = Rect {
        y: area.bottom() - height,
        height,
        ..area
    };
    Clear.render(place, buffer);
    lines(buffer, indent(place, 1), rows);
}

fn message_rows(view: &View, message: &Message, width: u16) -> Vec<Line<'static>> {
    const BADGE: &str = " REFUSED ";
    let lead = if message.refusal {
        cells(BADGE.len() + 1)
    } else {
        0
    };
    let mut rows = labelled("", lead, &message.text, width);
    rows.truncate(MOST_MESSAGE_ROWS);
    if let Some(first) = rows.first_mut().filter(|_| message.refusal) {
        first
            .spans
            .splice(0..1, [styled(BADGE, view.theme.warning()), plain(" ")]);
    }
    rows
}

fn latest_line(view: &View, width: u16) -> Option<String> {
    let mut journal = view.client.journal.iter();
    let entry = journal.rfind(|entry| !matches!(entry.kind, Kind::Alarm | Kind::Start))?;
    let (time, summary) = (clock(entry.time_s), entry.summary());
    let gist = summary.split(" (").next().unwrap_or_default();
    let wordings = [
        format!("{time} {}  {summary}", entry.author()),
        format!("{time} {summary}"),
        format!("{time} {gist}"),
    ];
    Some(first_fitting(wordings, width))
}

/// As many hints as fit, and always the way to commands and out.
pub fn hints(hints: &[Hint], area: Rect, buffer: &mut Buffer) {
    const ALWAYS: [Hint; 3] = [(":", "command"), ("?", "help"), ("q", "quit")];
    let width = |hint: &Hint| Span::raw(hint.0).width() + hint.1.len() + 3;
    let always = if area.width < 100 {
        &[(":", "cmd"), ALWAYS[1], ALWAYS[2]]
    } else {
        &ALWAYS
    };
    let mut room = (usize::from(area.width) + 1).saturating_sub(always.iter().map(width).sum());
    let mut shown: Vec<Hint> = Vec::new();
    for hint in hints {
        if shown
            .iter()
            .all(|(key, what)| *key != hint.0 && *what != hint.1)
        {
            let Some(left) = room.checked_sub(width(hint)) else {
                break;
            };
            shown.push(*hint);
            room = left;
        }
    }
    shown.extend(always);
    put(buffer, indent(area, 1), 0, hint_line(&shown));
}

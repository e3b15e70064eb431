//! The journal: every command and event, newest last.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::{Action, Hint, Setup, Widget};
use crate::host::protocol::{Request, Seek};
use crate::record::{Entry, Kind, Outcome, RunMode};
use crate::ui::View;
use crate::ui::list::List;
use crate::ui::paint::{
    cells, corner, fit, lines, muted, panel, plain, split_top, styled, widest, wrap,
};
use crate::ui::theme::{MUTED, PLAIN};
use crate::words::clock;

const FILTERS: [(&str, Option<Kind>); 4] = [
    ("", None),
    ("commands only", Some(Kind::Command)),
    ("alarms only", Some(Kind::Alarm)),
    ("events only", Some(Kind::Event)),
];
const DETAIL_ROWS: u16 = 4;
const WIDTH_FOR_WALL_TIME: u16 = 120;

pub struct Journal {
    list: List,
    filter: usize,
    /// The line that the cursor is on; `None` while it follows the newest.
    pinned: Option<u64>,
}

impl Journal {
    pub fn new(setup: &Setup) -> Self {
        Self {
            list: List::new(setup.passive),
            filter: 0,
            pinned: None,
        }
    }

    /// The lines that pass the filter, with the cursor put on its own.
    fn entries<'a>(&mut self, view: &View<'a>) -> Vec<&'a Entry> {
        let passes = |entry: &&Entry| FILTERS[self.filter].1.is_none_or(|kind| kind == entry.kind);
        let entries: Vec<&Entry> = view.client.journal.iter().filter(passes).collect();
        let newest = entries
            .iter()
            .rposition(|entry| !is_ahead(view, entry))
            .unwrap_or(0);
        self.list.cursor = self
            .pinned
            .and_then(|seq| entries.iter().position(|entry| entry.seq >= seq))
            .unwrap_or(newest);
        entries
    }

    fn pin(&mut self, view: &View, entries: &[&Entry]) -> Option<Action> {
        let follows = self.list.cursor + 1 >= entries.len() && view.mode() != RunMode::Replay;
        self.pinned = entries
            .get(self.list.cursor)
            .filter(|_| !follows)
            .map(|entry| entry.seq);
        Some(Action::Done)
    }
}

/// In a replay: whether it has not happened yet.
fn is_ahead(view: &View, entry: &Entry) -> bool {
    view.status.replay.is_some_and(|position| {
        entry.tick as f64 * view.twin.scan_s > position.at_s + view.twin.scan_s
    })
}

/// The cells before a line's text: times, author and a mark for its kind.
fn lead(view: &View, entry: &Entry, who_cells: usize, wide: bool) -> Line<'static> {
    let mark = match (entry.outcome, entry.kind) {
        (Some(Outcome::Refused), _) => styled("✗", view.theme.warning()),
        (_, Kind::Command) => plain("◆"),
        (_, Kind::Alarm) => plain(if view.theme.ascii { "!" } else { "▲" }),
        (_, Kind::Event) => plain("◇"),
        _ => plain(" "),
    };
    let wall = if wide {
        format!("{:>5} {}  ", entry.seq, wall_time(entry))
    } else {
        String::new()
    };
    Line::from(vec![
        muted(format!("{wall}{} ", clock(entry.time_s))),
        muted(fit(&entry.who, who_cells)),
        mark,
        plain(" "),
    ])
}

/// Muted for what has been undone, or has not happened yet.
fn text_style(view: &View, entry: &Entry) -> Style {
    if is_ahead(view, entry) || !view.status.timeline.holds(entry.take, entry.time_s) {
        MUTED
    } else {
        PLAIN
    }
}

/// The newest lines, each in full, since nobody can select one here to read the rest.
fn draw_latest(view: &View, entries: &[&Entry], who_cells: usize, area: Rect, buffer: &mut Buffer) {
    let mut rows: Vec<Line> = Vec::new();
    for entry in entries.iter().rev() {
        let lead = lead(view, entry, who_cells, false);
        let room = area.width.saturating_sub(cells(lead.width()));
        let mut own = wrap(&entry.summary(), room, text_style(view, entry));
        for (row, line) in own.iter_mut().enumerate() {
            let blank = || vec![plain(" ".repeat(lead.width()))];
            line.spans.splice(
                0..0,
                if row == 0 {
                    lead.spans.clone()
                } else {
                    blank()
                },
            );
        }
        if !rows.is_empty() && rows.len() + own.len() > area.height.into() {
            break;
        }
        rows.splice(0..0, own);
    }
    lines(buffer, area, rows);
}

fn draw_detail(entry: &Entry, area: Rect, buffer: &mut Buffer) {
    let outcome = entry.outcome.map_or(entry.kind.name(), Outcome::name);
    let about = format!(
        "─ line {}, {}, {}, {outcome} ",
        entry.seq,
        wall_time(entry),
        entry.author()
    );
    let rule = "─".repeat(usize::from(area.width).saturating_sub(about.chars().count()));
    let text = wrap(&entry.summary(), area.width, PLAIN);
    lines(
        buffer,
        area,
        [muted(about + &rule).into()].into_iter().chain(text),
    );
}

impl Widget for Journal {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(buffer, area, plain("Journal"));
        corner(
            buffer,
            area,
            styled(FILTERS[self.filter].0, view.theme.notice()),
        );
        let entries = self.entries(view);
        let who_cells = widest(entries.iter().map(|entry| &entry.who)).min(10) + 1;
        if self.list.passive {
            let so_far = entries.get(..=self.list.cursor).unwrap_or_default();
            return draw_latest(view, so_far, who_cells, inner, buffer);
        }
        let detail_rows = if inner.height > 2 * DETAIL_ROWS {
            DETAIL_ROWS
        } else {
            0
        };
        let (rows, detail) = split_top(inner, inner.height - detail_rows);
        self.list.draw(buffer, rows, entries.len(), |index| {
            let entry = entries[index];
            let mut line = lead(view, entry, who_cells, inner.width >= WIDTH_FOR_WALL_TIME);
            line.push_span(styled(entry.summary(), text_style(view, entry)));
            line
        });
        self.list.draw_position(buffer, area);
        if let Some(entry) = entries.get(self.list.cursor) {
            draw_detail(entry, detail, buffer);
        }
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let entries = self.entries(view);
        match key.code {
            KeyCode::Char('v') => {
                (self.filter, self.pinned) = ((self.filter + 1) % FILTERS.len(), None)
            }
            KeyCode::Enter if view.mode() == RunMode::Replay => {
                self.pinned = None;
                return Some(Action::Request(Request::Seek(Seek::Line(
                    entries.get(self.list.cursor)?.seq,
                ))));
            }
            _ if self.list.key(key, entries.len()) => return self.pin(view, &entries),
            _ => return None,
        }
        Some(Action::Done)
    }

    fn click(&mut self, view: &View, at: Position) -> Option<Action> {
        let entries = self.entries(view);
        if self.list.passive || !self.list.click(at) {
            None
        } else {
            self.pin(view, &entries)
        }
    }

    fn hints(&self, view: &View) -> Vec<Hint> {
        let last = if view.mode() == RunMode::Replay {
            ("Enter", "go there")
        } else {
            ("n", "note")
        };
        vec![("↑↓", "line"), ("v", "filter"), last]
    }
}

fn wall_time(entry: &Entry) -> String {
    entry.wall.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}

//! A drill's briefing and objectives, and the strip that stands above every screen.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::{Action, Hint, Widget};
use crate::drill::board::Board;
use crate::record::{Role, RunMode};
use crate::ui::View;
use crate::ui::paint::{
    cells, corner, fit, hint_line, labelled, length_text, lines, muted, panel, plain, put_pair,
    split_top, strong, styled, widest, wrap,
};
use crate::ui::scroll::Scroll;
use crate::ui::theme::{PLAIN, SELECTED, STRONG};
use crate::words::{clock, number_text};

/// A message stays in the strip for this long on the clock.
const MESSAGE_LASTS_S: f64 = 40.0;
const MOST_GUIDE_ROWS: usize = 3;

fn is_waiting_to_begin(view: &View) -> bool {
    view.mode() == RunMode::Drill && view.status.paused && view.frame.time_s == 0.0
}

/// An instructor who only watches is not offered the trainee's keys.
fn is_playing(view: &View) -> bool {
    let in_control = view.status.control == Some(view.client.welcome.you.id);
    view.may_operate() && (in_control || view.role() == Role::Operator)
}

/// Whoever hurried the last attempt to its end gets the drill's own speed back.
fn begin(view: &View, board: &Board) -> Action {
    let slow_down = (board.retries > 0 && view.status.speed > board.speed)
        .then(|| format!("speed {}", board.speed));
    let commands = slow_down
        .into_iter()
        .chain(["resume".to_owned()])
        .map(Action::Send);
    Action::All(
        commands
            .chain([Action::Show("Overview".to_owned())])
            .collect(),
    )
}

#[derive(Default)]
pub struct Briefing {
    scroll: Scroll,
    hints_seen: usize,
}

fn page(view: &View, board: &Board, width: u16) -> Vec<Line<'static>> {
    let mut page = Vec::new();
    for (number, hint) in board.hints.iter().enumerate().rev() {
        page.extend(labelled(&format!("Hint {}", number + 1), 10, hint, width));
    }
    for (time_s, message) in board.messages.iter().rev() {
        page.extend(labelled(&clock(*time_s), 10, message, width));
    }
    if !page.is_empty() {
        page.push(Line::default());
    }
    let mut parts = [
        wrap(&board.briefing, width, PLAIN),
        aims(view, board, width),
    ];
    // Once under way, a trainee comes here for the causes and the objectives.
    if view.frame.time_s > 0.0 {
        parts.reverse();
    }
    page.extend(parts.join(&Line::default()));
    page
}

fn aims(view: &View, board: &Board, width: u16) -> Vec<Line<'static>> {
    let head = format!(
        "Objectives: {} of 100 points pass",
        number_text(board.pass_mark)
    );
    let essential = if board.aims.iter().any(|aim| aim.essential) {
        "; * must earn something"
    } else {
        ""
    };
    let mut page = vec![Line::from(vec![strong(head), muted(essential)])];
    let targets = widest(board.aims.iter().map(|aim| &aim.target));
    let titles = widest(board.aims.iter().map(|aim| &aim.title))
        .min(usize::from(width).saturating_sub(targets + 16).max(20));
    page.extend(board.aims.iter().map(|aim| {
        Line::from(vec![
            muted(format!(
                "{:>3.0}{} ",
                aim.points,
                if aim.essential { '*' } else { ' ' }
            )),
            plain(fit(&aim.title, titles) + " "),
            muted(fit(&aim.target, targets + 1)),
            plain(
                aim.so_far
                    .clone()
                    .filter(|_| view.frame.time_s > 0.0)
                    .unwrap_or_default(),
            ),
        ])
    }));
    if !board.causes.is_empty() {
        page.push(Line::from(vec![
            strong("Causes"),
            muted(": press w to name the one that you find"),
        ]));
        let names = cells(widest(board.causes.iter().map(|(name, _)| name)) + 7).min(width / 2);
        for (name, about) in &board.causes {
            let chosen = if board.diagnosis.as_ref() == Some(name) {
                '▸'
            } else {
                ' '
            };
            page.extend(labelled(
                &format!("   {chosen} {name}"),
                names,
                about,
                width,
            ));
        }
    }
    page
}

impl Widget for Briefing {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(board) = view.extra::<Board>() else {
            return;
        };
        let inner = panel(buffer, area, strong(&board.title)).inner(Margin::new(1, 0));
        let (length, speed) = (
            length_text(board.length_s / board.speed),
            number_text(board.speed),
        );
        corner(
            buffer,
            area,
            muted(format!("{}, {length} at ×{speed}", board.difficulty.name())),
        );
        if std::mem::replace(&mut self.hints_seen, board.hints.len()) != board.hints.len() {
            self.scroll = Scroll::default();
        }
        self.scroll
            .draw(buffer, area, inner, page(view, &board, inner.width));
    }

    fn shown(&self, view: &View) -> bool {
        view.extra::<Board>().is_some_and(|board| !board.is_over)
    }

    fn key(&mut self, _view: &View, key: KeyEvent) -> Option<Action> {
        self.scroll.key(key).then_some(Action::Done)
    }

    fn hints(&self, view: &View) -> Vec<Hint> {
        let begin = (is_waiting_to_begin(view) && is_playing(view)).then_some(("Enter", "begin"));
        begin.into_iter().chain(self.scroll.hint()).collect()
    }

    fn calls(&self, view: &View) -> bool {
        let has_new_hint = view
            .extra::<Board>()
            .is_some_and(|board| board.hints.len() > self.hints_seen);
        is_playing(view) && (has_new_hint || is_waiting_to_begin(view))
    }
}

/// The time left, the drill's keys, the latest message and a guided drill's step.
pub struct Strip;

/// The rows that need no status line beside them.
fn notices(view: &View, board: &Board, width: u16) -> Vec<Line<'static>> {
    let text = match (&board.step, board.messages.last()) {
        _ if is_waiting_to_begin(view) => return Vec::new(),
        (Some(step), _) => (
            format!("{}/{}", step.number, step.count),
            step.guide.as_str(),
        ),
        (None, _) if board.guided => (
            "Done".to_owned(),
            "That was the last step. The debrief follows.",
        ),
        (None, Some((time_s, text)))
            if view.frame.time_s - time_s < MESSAGE_LASTS_S * view.status.speed =>
        {
            ("Message".to_owned(), text.as_str())
        }
        _ => return Vec::new(),
    };
    let (label, text) = (format!(" {} ", text.0), text.1);
    let mut rows = wrap(text, width.saturating_sub(cells(label.len() + 2)), STRONG);
    rows.truncate(MOST_GUIDE_ROWS);
    for (index, row) in rows.iter_mut().enumerate() {
        let lead = if index == 0 {
            styled(&label, SELECTED)
        } else {
            plain(" ".repeat(label.len()))
        };
        row.spans.splice(0..0, [lead, plain(" ")]);
    }
    rows
}

fn status_rows(view: &View, board: &Board) -> u16 {
    u16::from(!board.guided || is_waiting_to_begin(view))
}

impl Widget for Strip {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(board) = view.extra::<Board>() else {
            return;
        };
        let (status, rest) = split_top(area, status_rows(view, &board));
        lines(buffer, rest, notices(view, &board, area.width));
        let left = match (is_playing(view), is_waiting_to_begin(view)) {
            (true, true) => vec![styled(" Enter ", SELECTED), strong(" begins the drill")],
            _ => {
                let left_s = ((board.length_s - view.frame.time_s).max(0.0) / view.status.speed)
                    .ceil() as u64;
                let named = board
                    .diagnosis
                    .as_ref()
                    .map(|cause| format!(", you named {cause}"))
                    .unwrap_or_default();
                vec![
                    strong(format!(" {}:{:02} left", left_s / 60, left_s % 60)),
                    muted(named),
                ]
            }
        };
        put_pair(buffer, status, 0, left, hint_line(&keys(view, &board)));
    }

    fn shown(&self, view: &View) -> bool {
        view.extra::<Board>().is_some_and(|board| !board.is_over)
    }

    fn height(&self, view: &View, width: u16) -> Option<u16> {
        view.extra::<Board>()
            .map(|board| status_rows(view, &board) + cells(notices(view, &board, width).len()))
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let board = view.extra::<Board>().filter(|_| is_playing(view))?;
        let confirm = |question: String, command: &str| Action::Confirm {
            question,
            command: command.to_owned(),
        };
        Some(match key.code {
            KeyCode::Enter if is_waiting_to_begin(view) => begin(view, &board),
            KeyCode::Char('h') if board.hint_cost == 0.0 => Action::Send("hint".to_owned()),
            KeyCode::Char('h') => confirm(
                format!(
                    "A hint costs {} points. Take one?",
                    number_text(board.hint_cost)
                ),
                "hint",
            ),
            KeyCode::Char('w') if !board.causes.is_empty() => Action::Type("diagnose ".to_owned()),
            KeyCode::Char('R') => confirm(
                "Start the drill again? The result will say so.".to_owned(),
                "retry",
            ),
            _ => return None,
        })
    }

    fn completions(&self, view: &View, words: &[&str]) -> Vec<String> {
        let board = view
            .extra::<Board>()
            .filter(|_| matches!(words, [verb] if verb.eq_ignore_ascii_case("diagnose")));
        board
            .into_iter()
            .flat_map(|board| board.causes)
            .map(|(name, _)| name)
            .collect()
    }
}

fn keys(view: &View, board: &Board) -> Vec<Hint> {
    let keys = [("w", "name the cause"), ("h", "hint"), ("R", "retry")].into_iter();
    keys.filter(|(key, _)| is_playing(view) && (*key != "w" || !board.causes.is_empty()))
        .collect()
}

//! The position in a replay, with its events, and the keys that move it.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Action, Hint, Widget};
use crate::host::protocol::{Request, Seek};
use crate::ui::View;
use crate::ui::gauge::share;
use crate::ui::paint::{indent, muted, plain, put, put_right, styled};
use crate::ui::theme::SELECTED;
use crate::words::clock;

/// One key moves by this share of the trend's window.
const STEP_SHARE: f64 = 0.1;

#[derive(Default)]
pub struct Replay {
    track: Rect,
}

impl Widget for Replay {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(position) = view.status.replay else {
            return;
        };
        let left = put(
            buffer,
            area,
            0,
            plain(format!(" {} ", clock(position.at_s))),
        );
        let right = put_right(
            buffer,
            area,
            0,
            muted(format!(" {} ", clock(position.last_s))),
        );
        self.track = Rect {
            width: area.width.saturating_sub(left + right),
            ..indent(area, left)
        };
        let Some(last) = self.track.width.checked_sub(1) else {
            return;
        };
        let column = |time_s: f64| {
            (share(time_s, [position.first_s, position.last_s]) * f64::from(last)).round() as u16
        };
        let played = column(position.at_s);
        put(
            buffer,
            self.track,
            0,
            vec![
                plain("━".repeat(played.into())),
                muted("─".repeat((last + 1 - played).into())),
            ],
        );
        for entry in view
            .client
            .journal
            .iter()
            .filter(|entry| entry.is_landmark())
        {
            put(
                buffer,
                indent(self.track, column(entry.tick as f64 * view.twin.scan_s)),
                0,
                plain("◇"),
            );
        }
        put(buffer, indent(self.track, played), 0, styled("▶", SELECTED));
    }

    fn shown(&self, view: &View) -> bool {
        view.status.replay.is_some()
    }

    fn height(&self, _view: &View, _width: u16) -> Option<u16> {
        Some(1)
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let (position, step_s) = (view.status.replay?, view.focus.window_s * STEP_SHARE);
        let seek = match key.code {
            KeyCode::Char(',') => Seek::By(-step_s),
            KeyCode::Char('.') => Seek::By(step_s),
            KeyCode::Char('<') => Seek::PreviousEvent,
            KeyCode::Char('>') => Seek::NextEvent,
            KeyCode::Home => Seek::To(position.first_s),
            KeyCode::End => Seek::To(position.last_s),
            KeyCode::Char('g') => return Some(Action::Type("seek ".to_owned())),
            _ => return None,
        };
        Some(Action::Request(Request::Seek(seek)))
    }

    fn click(&mut self, view: &View, at: Position) -> Option<Action> {
        let position = view.status.replay.filter(|_| self.track.contains(at))?;
        let along = share(
            at.x.into(),
            [self.track.x.into(), (self.track.right() - 1).into()],
        );
        Some(Action::Request(Request::Seek(Seek::To(
            position.first_s + along * (position.last_s - position.first_s),
        ))))
    }

    fn hints(&self, _view: &View) -> Vec<Hint> {
        vec![(", .", "seek"), ("< >", "event"), ("g", "go to")]
    }
}

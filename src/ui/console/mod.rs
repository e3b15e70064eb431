//! The console's state. It needs no terminal: events go in, and it draws on a buffer.

mod banner;
mod chrome;
mod input;
mod operate;

use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Modifier};

use super::dialog::Dialog;
use super::editor::Editor;
use super::fetch::Fetcher;
use super::layout::{Layout, ScreenSet};
use super::paint::{cells, lines, split_top, wrap};
use super::theme::{PLAIN, Theme};
use super::{Focus, View, WINDOWS_S, Zoom};
use crate::host::protocol::{Reply, RequestId};
use crate::host::{Client, Connection};
use crate::input::yaml::FileError;
use crate::twin::Signal;

/// A smaller terminal gets a notice in place of the screens.
const LEAST_SIZE: [u16; 2] = [60, 16];
/// Waiting this long for a new trend's history saves drawing it empty first.
const HISTORY_PATIENCE: Duration = Duration::from_millis(6);
/// How long leaving waits for the answers to commands already sent.
const PARTING_PATIENCE: Duration = Duration::from_secs(3);
const FIRST_WINDOW_S: f64 = 120.0;
/// How far the window grows by itself.
const USUAL_WINDOW_S: f64 = 1800.0;
const REMARK_LASTS: Duration = Duration::from_secs(5);
const REFUSAL_LASTS: Duration = Duration::from_secs(20);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Flow {
    Stay,
    /// The user asked for every cell to be drawn again.
    Repaint,
    /// With something to tell the user once the terminal is restored.
    Leave(Option<String>),
}

struct Message {
    text: String,
    refusal: bool,
    until: Instant,
}

pub struct Console {
    pub client: Client,
    theme: Theme,
    focus: Focus,
    /// Until the operator chooses one, the window grows with the run.
    window_chosen: bool,
    fetcher: Fetcher,
    sets: Vec<ScreenSet>,
    set: usize,
    /// By name, so that it survives a change of layout with the terminal's size.
    page: String,
    /// The screens whose widgets called for attention in the last frame.
    calling: Vec<String>,
    tabs: Vec<(String, Rect)>,
    dialog: Option<Dialog>,
    editor: Editor,
    message: Option<Message>,
    /// Commands and seeks that have had no answer yet.
    awaited: Vec<RequestId>,
}

/// Borrows only the fields that a view needs, which leaves the widgets free to change.
macro_rules! view {
    ($console:expr) => {
        $crate::ui::View::new(
            &$console.client,
            $console.theme,
            $console.focus,
            &$console.fetcher,
        )
    };
}
use view;

impl Console {
    pub fn new(client: Client, layout: &Layout, theme: Theme) -> Result<Self, FileError> {
        let twin = &client.twin;
        let sets = layout.build(twin, client.welcome.mode)?;
        let opening = sets[0].pages.iter().find(|page| page.opens);
        let signal = Signal::Measurement(twin.loops.first().map_or(0, |first| first.measurement));

        Ok(Self {
            theme,
            focus: Focus {
                signal,
                window_s: FIRST_WINDOW_S,
                zoom: Zoom::Values,
            },
            window_chosen: false,
            fetcher: Fetcher::default(),
            page: opening.map(|page| page.name.clone()).unwrap_or_default(),
            sets,
            set: 0,
            calling: Vec::new(),
            tabs: Vec::new(),
            dialog: None,
            editor: Editor::default(),
            message: None,
            awaited: Vec::new(),
            client,
        })
    }

    /// Takes in what the host has sent. Never blocks.
    pub fn update(&mut self) -> Flow {
        for (id, reply) in self.client.poll() {
            let Some(place) = self.awaited.iter().position(|awaited| *awaited == id) else {
                self.fetcher.receive(id, reply);
                continue;
            };
            self.awaited.remove(place);
            match reply {
                Reply::Accepted(text) if !text.is_empty() => self.say(text),
                Reply::Refused(reason) => self.refuse(reason),
                _ => {}
            }
        }
        match &self.client.connection {
            Connection::Closed { reason } => Flow::Leave(Some(reason.clone())),
            _ => Flow::Stay,
        }
    }

    /// Whether the host still owes an answer that would change the screen.
    pub fn is_waiting(&self) -> bool {
        !self.awaited.is_empty() || self.fetcher.is_waiting()
    }

    /// Whether the operator is waiting for what a key asked of the host.
    pub(super) fn owes_answer(&self) -> bool {
        !self.awaited.is_empty() || self.fetcher.lacks_history()
    }

    /// The names of the screens that had a tab in the last frame.
    pub fn screens(&self) -> Vec<String> {
        self.tabs.iter().map(|(name, _)| name.clone()).collect()
    }

    /// Draws a frame, and gives the place of the text cursor if a line is being typed.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let mut cursor = self.paint(buffer);
        self.fetcher.send(&mut self.client);
        if self.fetcher.lacks_history() {
            let deadline = Instant::now() + HISTORY_PATIENCE;
            while let Some(left) = deadline
                .checked_duration_since(Instant::now())
                .filter(|_| self.fetcher.lacks_history())
            {
                self.client.wait(left);
                self.update();
            }
            buffer.reset();
            cursor = self.paint(buffer);
        }
        self.theme.finish(buffer);
        cursor
    }

    fn paint(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let area = buffer.area;
        if area.width < LEAST_SIZE[0] || area.height < LEAST_SIZE[1] {
            return self.paint_too_small(buffer);
        }
        let fits = |set: &ScreenSet| set.needs[0] <= area.width && set.needs[1] <= area.height;
        self.set = self
            .sets
            .iter()
            .position(fits)
            .unwrap_or(self.sets.len() - 1);
        if !self.window_chosen {
            self.focus.window_s = window_for(self.client.state.frame.time_s);
        }
        let names = self.choose_page();
        self.message
            .take_if(|message| message.until < Instant::now());

        let view = view!(self);
        let (head, rest) = split_top(area, 2);
        let (body, foot) = split_top(rest, rest.height - 3);
        chrome::header(&view, head, buffer);
        self.tabs = chrome::tabs(names, &self.page, split_top(head, 1).1, buffer);
        let banners = banner::banners(&view, area.width);
        let (above, body) = split_top(body, cells(banners.len()));
        lines(buffer, above, banners);
        let set = &mut self.sets[self.set];
        let strip_rows = set
            .strips
            .height(&view, body.width)
            .unwrap_or(3)
            .min(body.height / 3);
        let (strips, body) = split_top(body, strip_rows);
        set.strips.draw(&view, strips, buffer);
        let covered = self.dialog.as_ref().is_some_and(Dialog::covers_screen);
        if let Some(page) = set.page(&self.page).filter(|_| !covered) {
            page.draw(&view, body, buffer);
        }
        if !self.client.is_live() {
            fade(buffer, strips.union(body));
        }
        self.paint_foot(body, foot, buffer)
    }

    fn paint_foot(&mut self, body: Rect, foot: Rect, buffer: &mut Buffer) -> Option<Position> {
        let hints = self.hints();
        let view = view!(self);
        let (news, last) = split_top(foot, 2);
        chrome::news(&view, self.message.as_ref(), news, buffer);
        match &mut self.dialog {
            Some(dialog) => dialog.draw(&view, &self.editor, body, foot, buffer),
            None => {
                chrome::hints(&hints, last, buffer);
                None
            }
        }
    }

    fn paint_too_small(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let (area, view) = (buffer.area, view!(self));
        let notice = format!("Too small: 80x24 shows all.\n{}", view.mode().banner());
        let mut rows = wrap(&notice, area.width, PLAIN);
        rows.push(super::alarm::summary(&view).into());
        lines(buffer, area, rows);
        let foot = split_top(area, area.height.saturating_sub(1)).1;
        self.dialog
            .as_mut()?
            .draw(&view, &self.editor, Rect::ZERO, foot, buffer)
    }

    /// Settles which screen is shown, and gives the names of all that could be.
    fn choose_page(&mut self) -> Vec<String> {
        let view = view!(self);
        let (mut names, mut calling) = (Vec::new(), Vec::new());
        for page in self.sets[self.set].pages.iter_mut() {
            if page.name != self.page {
                page.enlarged = None;
            }
            let leaves = page.root.leaves(&view);
            if leaves
                .iter()
                .any(|leaf| !leaf.passive && leaf.widget.calls(&view))
            {
                calling.push(page.name.clone());
            }
            if !leaves.is_empty() {
                names.push(page.name.clone());
            }
        }
        if let Some(new) = calling.iter().rfind(|name| !self.calling.contains(name)) {
            self.page.clone_from(new);
        }
        self.calling = calling;
        if !names.contains(&self.page) {
            self.page = names.first().cloned().unwrap_or_default();
        }
        names
    }

    fn view(&self) -> View<'_> {
        view!(self)
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message {
            text: text.into(),
            refusal: false,
            until: Instant::now() + REMARK_LASTS,
        });
    }

    fn refuse(&mut self, reason: impl Into<String>) {
        self.message = Some(Message {
            text: reason.into(),
            refusal: true,
            until: Instant::now() + REFUSAL_LASTS,
        });
    }

    fn leave(&mut self) -> Flow {
        let deadline = Instant::now() + PARTING_PATIENCE;
        while let Some(left) = deadline
            .checked_duration_since(Instant::now())
            .filter(|_| !self.awaited.is_empty())
        {
            self.client.wait(left);
            self.update();
        }
        Flow::Leave(None)
    }
}

/// The shortest window that holds the run so far, up to the usual one.
fn window_for(time_s: f64) -> f64 {
    let wanted_s = time_s.clamp(FIRST_WINDOW_S, USUAL_WINDOW_S);
    let holding = WINDOWS_S.into_iter().find(|window_s| *window_s >= wanted_s);
    holding.unwrap_or(USUAL_WINDOW_S)
}

/// Frozen values must never look live.
fn fade(buffer: &mut Buffer, area: Rect) {
    for position in area.positions() {
        let cell = &mut buffer[position];
        (cell.fg, cell.bg, cell.modifier) = (Color::Reset, Color::Reset, Modifier::DIM);
    }
}

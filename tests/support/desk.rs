//! A console on a real host, without a terminal, whose plant time moves only when told to.
#![allow(dead_code, reason = "each user needs only some of it")]

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use stoker::catalog;
use stoker::control::reading::Reading;
use stoker::engine::{Command, Frame, Truth, load};
use stoker::host::protocol::Study;
use stoker::host::{
    self, Actor, Client, Happening, Host, Progress, Role, Session, Simulation, StudyJob,
};
use stoker::record::{Detail, Kind, Setup};
use stoker::ui::layout::Layout;
use stoker::ui::theme::{Colours, Theme};
use stoker::ui::{Console, Flow};
use tempfile::TempDir;

pub const THEME: Theme = Theme {
    ascii: false,
    colours: Colours::Many,
};
const PATIENCE: Duration = Duration::from_secs(120);

/// A session that waits at a plant time.
#[derive(Clone)]
struct Held {
    inner: Box<dyn Session>,
    until_s: Arc<Mutex<f64>>,
}

impl Session for Held {
    fn scan(&mut self) -> Progress {
        if self.inner.time_s() < *self.until_s.lock().unwrap() {
            self.inner.scan()
        } else {
            Progress::Waiting
        }
    }
    fn setup(&self) -> Setup {
        self.inner.setup()
    }
    fn time_s(&self) -> f64 {
        self.inner.time_s()
    }
    fn needs(&self, command: &Command) -> Role {
        self.inner.needs(command)
    }
    fn apply(&mut self, command: &Command, actor: Actor) -> Result<Detail, String> {
        self.inner.apply(command, actor)
    }
    fn take_happenings(&mut self) -> Vec<Happening> {
        self.inner.take_happenings()
    }
    fn row(&self, row: &mut Vec<Reading>) {
        self.inner.row(row)
    }
    fn frame(&self) -> Frame {
        self.inner.frame()
    }
    fn extra(&self, role: Role) -> Option<serde_json::Value> {
        self.inner.extra(role)
    }
    fn truth(&self) -> Option<Truth> {
        self.inner.truth()
    }
    fn secrets_are_out(&self) -> bool {
        self.inner.secrets_are_out()
    }
    fn study(&self, study: &Study) -> Result<StudyJob, String> {
        self.inner.study(study)
    }
    fn save(&self) -> anyhow::Result<Vec<u8>> {
        self.inner.save()
    }
    fn load(&mut self, saved: &[u8]) -> anyhow::Result<()> {
        self.inner.load(saved)
    }
}

pub struct Desk {
    pub console: Console,
    pub size: (u16, u16),
    /// What the last key led to.
    pub flow: Flow,
    pub host: Option<Host>,
    until_s: Arc<Mutex<f64>>,
    pub folder: TempDir,
}

impl Desk {
    pub fn twin(name: &str) -> Self {
        Self::scenario(name, None)
    }

    pub fn scenario(name: &str, scenario: Option<&str>) -> Self {
        let start = load::Setup {
            scenario: scenario.map(str::to_owned),
            ..load::Setup::default()
        };
        Self::new(
            Box::new(Simulation::new(catalog::twin(name).unwrap(), start).unwrap()),
            Role::Instructor,
        )
    }

    pub fn new(inner: Box<dyn Session>, role: Role) -> Self {
        let (folder, until_s) = (
            tempfile::tempdir().unwrap(),
            Arc::new(Mutex::new(inner.time_s())),
        );
        let (logs, runtime) = (
            Some(folder.path().join("logs")),
            Some(folder.path().join("run")),
        );
        let options = host::Options {
            speed: 1000.0,
            logs,
            runtime,
            ..host::Options::default()
        };
        let host = Host::start(
            Box::new(Held {
                inner,
                until_s: until_s.clone(),
            }),
            options,
        )
        .unwrap();
        let console = Console::new(
            host.console(role).unwrap(),
            &Layout::load(None).unwrap(),
            THEME,
        )
        .unwrap();
        Self {
            console,
            size: (80, 24),
            flow: Flow::Stay,
            host: Some(host),
            until_s,
            folder,
        }
    }

    /// Puts another console on the desk.
    pub fn seat(&mut self, client: Client, layout: Option<&str>, theme: Theme) {
        self.console = Console::new(client, &Layout::load(layout).unwrap(), theme).unwrap();
    }

    pub fn reseat(&mut self, role: Role, layout: Option<&str>, theme: Theme) {
        let leaving = self.console.client.welcome.you.id;
        self.seat(
            self.host.as_ref().unwrap().console(role).unwrap(),
            layout,
            theme,
        );
        self.wait_until(|desk| {
            desk.console
                .client
                .state
                .status
                .attached
                .iter()
                .all(|attendee| attendee.id != leaving)
        });
    }

    pub fn frame(&self) -> &Frame {
        &self.console.client.state.frame
    }

    pub fn run_for(&mut self, seconds: f64) {
        let until_s = self.frame().time_s + seconds;
        *self.until_s.lock().unwrap() = until_s;
        self.wait_until(|desk| {
            desk.frame().time_s >= until_s || desk.console.client.state.status.ended.is_some()
        });
    }

    pub fn wait_until(&mut self, done: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !done(self) {
            assert!(Instant::now() < deadline, "the host did not get there");
            self.console.client.wait(Duration::from_millis(20));
            self.console.update();
        }
    }

    /// Types each character as a key of its own; a newline is Enter.
    pub fn keys(&mut self, text: &str) {
        for character in text.chars() {
            self.key(match character {
                '\n' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '\x1b' => KeyCode::Esc,
                '←' => KeyCode::Left,
                '→' => KeyCode::Right,
                '↑' => KeyCode::Up,
                '↓' => KeyCode::Down,
                other => KeyCode::Char(other),
            });
        }
    }

    pub fn key(&mut self, code: KeyCode) {
        self.event(Event::Key(code.into()));
    }

    pub fn event(&mut self, event: Event) {
        if self.console.screens().is_empty() {
            self.glance();
        }
        self.flow = self.console.handle(&[event]);
        self.wait_until(|desk| !desk.console.is_waiting());
    }

    pub fn command(&mut self, line: &str) {
        self.keys(&format!(":{line}\n"));
    }

    /// Goes to a screen by its name.
    pub fn show(&mut self, name: &str) {
        self.glance();
        let place = self
            .console
            .screens()
            .iter()
            .position(|screen| screen == name);
        self.keys(&format!(
            "1{}",
            "\t".repeat(place.unwrap_or_else(|| panic!("there is no screen {name}")))
        ));
    }

    /// One frame, with whatever has arrived so far.
    pub fn glance(&mut self) -> Buffer {
        self.steady();
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.0, self.size.1));
        self.console.draw(&mut buffer);
        buffer
    }

    /// The screen once the host has answered all that it asks for.
    pub fn buffer(&mut self) -> Buffer {
        loop {
            self.glance();
            self.wait_until(|desk| !desk.console.is_waiting());
            let buffer = self.glance();
            if !self.console.is_waiting() {
                return buffer;
            }
        }
    }

    pub fn screen(&mut self) -> String {
        text(&self.buffer())
    }

    /// The commands in the journal, accepted or not.
    pub fn commands(&self) -> Vec<String> {
        let commands = self
            .console
            .client
            .journal
            .iter()
            .filter(|entry| entry.kind == Kind::Command);
        commands.map(|entry| entry.detail.text.clone()).collect()
    }

    /// Takes out what differs between machines: users and their comings and goings, the wall
    /// clock, and the speed reached.
    fn steady(&mut self) {
        let client = &mut self.console.client;
        let user = client.welcome.you.user.clone();
        client.journal.retain(|entry| entry.kind != Kind::Host);
        for entry in &mut client.journal {
            (entry.wall, entry.origin) = (jiff::Timestamp::UNIX_EPOCH, None);
            if entry.who == user {
                entry.who = "op1".to_owned();
            }
        }
        let status = &mut Arc::make_mut(&mut client.state).status;
        status.slowed_to = None;
        status
            .attached
            .iter_mut()
            .for_each(|attendee| (attendee.user, attendee.origin) = ("op1".to_owned(), None));
    }
}

pub fn text(buffer: &Buffer) -> String {
    let row = |cells: &[ratatui::buffer::Cell]| {
        cells
            .iter()
            .map(|cell| cell.symbol())
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    buffer
        .content
        .chunks(buffer.area.width.max(1).into())
        .map(row)
        .collect()
}

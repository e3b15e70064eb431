//! The real terminal: taking it over, reading from it, and giving it back whatever happens.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Once, OnceLock};
use std::time::Duration;
use std::{panic, thread};

use anyhow::{Context, bail};
use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::terminal::{self as raw, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, style};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use ratatui::backend::CrosstermBackend;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::{Mutex, MutexGuard, mpsc};

use super::pulse::{self, Pulse};

/// Clicks and the wheel only: reports of every movement would crowd a slow link.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1000l";
const LONGEST_BURST_EVENTS: usize = 4096;
const QUEUED_BURSTS: usize = 64;
const OUTPUT_BUFFER_BYTES: usize = 64 << 10;

static TAKEN: AtomicBool = AtomicBool::new(false);

pub enum Input {
    /// Events that arrived together.
    Events(Vec<Event>),
    /// A signal asked the program to end, or the terminal is gone.
    End,
    /// The terminal no longer answers, as when an SSH link has died without closing.
    Silence,
}

/// The terminal in raw mode. Dropping it restores the terminal, and so does a panic on any thread.
pub struct Terminal {
    screen: ratatui::Terminal<CrosstermBackend<Output>>,
    inputs: MutexGuard<'static, mpsc::Receiver<Input>>,
    signals: [Signal; 4],
}

/// Fails unless a person could use a console here. `instead` names what works without one.
pub fn require(instead: &str) -> anyhow::Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        bail!("the console needs a terminal; {instead}");
    }
    if std::env::var("TERM").is_ok_and(|name| name == "dumb") {
        bail!(
            "the console needs a terminal that can move its cursor, and TERM is `dumb`; {instead}"
        );
    }
    Ok(())
}

impl Terminal {
    /// Call it inside a tokio runtime.
    pub fn take() -> anyhow::Result<Self> {
        let signals = [
            signal(SignalKind::terminate())?,
            signal(SignalKind::hangup())?,
            signal(SignalKind::interrupt())?,
            signal(SignalKind::quit())?,
        ];
        let output = Output(BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, io::stdout()));
        let screen = ratatui::Terminal::new(CrosstermBackend::new(output))?;
        restore_on_panic();
        let inputs = inputs().try_lock().context("the terminal is in use")?;
        raw::enable_raw_mode().context("cannot set up the terminal")?;
        TAKEN.store(true, Ordering::SeqCst);
        let terminal = Self {
            screen,
            inputs,
            signals,
        };
        let clear = raw::Clear(raw::ClearType::All);
        execute!(
            io::stdout(),
            EnterAlternateScreen,
            clear,
            EnableBracketedPaste,
            style::Print(MOUSE_ON)
        )?;
        Ok(terminal)
    }

    /// Safe to cancel.
    pub async fn input(&mut self) -> Input {
        let [terminate, hang_up, interrupt, quit] = &mut self.signals;
        tokio::select! {
            input = self.inputs.recv() => input.unwrap_or(Input::End),
            _ = terminate.recv() => Input::End,
            _ = hang_up.recv() => Input::End,
            _ = interrupt.recv() => Input::End,
            _ = quit.recv() => Input::End,
        }
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut ratatui::Frame)) -> anyhow::Result<()> {
        if !TAKEN.load(Ordering::SeqCst) {
            bail!("the console closed after an internal error");
        }
        // No question to the terminal may land in the middle of a frame.
        let _whole_frame = io::stdout().lock();
        self.screen
            .draw(paint)
            .context("cannot draw on the terminal")?;
        Ok(())
    }

    /// Makes the next frame repaint every cell, as after another program wrote on the screen.
    pub fn forget(&mut self) -> anyhow::Result<()> {
        let size = self.screen.size()?;
        Ok(self.screen.resize(size.into())?)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// Standard output, one write a frame. Errors are dropped: the hang-up watch reports a dead
/// terminal, and ratatui would answer an error at closing with a message that panics there.
struct Output(BufWriter<Stdout>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.0.write(bytes).unwrap_or(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().or(Ok(()))
    }
}

fn restore() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        // After a hang-up there is nothing left to restore.
        let _ = execute!(
            io::stdout(),
            style::Print(MOUSE_OFF),
            DisableBracketedPaste,
            style::SetAttribute(style::Attribute::Reset),
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = raw::disable_raw_mode();
    }
}

fn restore_on_panic() {
    static HOOKED: Once = Once::new();
    HOOKED.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            restore();
            report(info);
        }));
    });
}

/// A thread that waits for a key cannot be stopped, so the picker and the console share one.
fn inputs() -> &'static Mutex<mpsc::Receiver<Input>> {
    static INPUTS: OnceLock<Mutex<mpsc::Receiver<Input>>> = OnceLock::new();
    INPUTS.get_or_init(|| {
        let (sender, inputs) = mpsc::channel(QUEUED_BURSTS);
        let watcher = sender.clone();
        thread::spawn(move || read_events(&sender));
        thread::spawn(move || await_hang_up(&watcher));
        Mutex::new(inputs)
    })
}

fn read_events(sender: &mpsc::Sender<Input>) {
    let mut pulse = Pulse::Untried;
    loop {
        let input = next_input(&mut pulse).unwrap_or(Input::End);
        let is_last = !matches!(input, Input::Events(_));
        if sender.blocking_send(input).is_err() || is_last {
            return;
        }
    }
}

fn next_input(pulse: &mut Pulse) -> io::Result<Input> {
    while !event::poll(pulse::ASK_AFTER)? {
        if TAKEN.load(Ordering::SeqCst) {
            *pulse = pulse.take()?;
        }
        if *pulse == Pulse::Stopped {
            return Ok(Input::Silence);
        }
    }
    read_burst().map(Input::Events)
}

fn read_burst() -> io::Result<Vec<Event>> {
    let mut burst = vec![event::read()?];
    while burst.len() < LONGEST_BURST_EVENTS && event::poll(Duration::ZERO)? {
        burst.push(event::read()?);
    }
    Ok(burst)
}

/// crossterm spins on a dead terminal and never says so, and SIGHUP reaches only some processes.
fn await_hang_up(sender: &mpsc::Sender<Input>) {
    let stdin = io::stdin();
    let mut watched = [PollFd::new(stdin.as_fd(), PollFlags::POLLHUP)];
    while poll(&mut watched, PollTimeout::NONE) == Err(Errno::EINTR) {}
    let gone = PollFlags::POLLHUP | PollFlags::POLLERR;
    if watched[0]
        .revents()
        .is_some_and(|events| events.intersects(gone))
    {
        let _ = sender.blocking_send(Input::End);
    }
}

//! The loop that joins a console to the real terminal. It sleeps until something changes.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::Result;
use tokio::runtime::{self, Runtime};
use tokio::time::{Instant, sleep_until};

use super::layout::Layout;
use super::picker::Picker;
use super::terminal::{Input, Terminal};
use super::theme::Theme;
use super::{Console, Flow, pulse};
use crate::host::Client;
use crate::words::printable;

/// News from the host is drawn at most this often. Keys are answered at once.
const LEAST_FRAME_GAP: Duration = Duration::from_millis(80);
/// For what changes with the wall clock alone, such as the age of a lost link.
const IDLE_FRAME_GAP: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// A built-in name or a path. With none, the size of the terminal decides.
    pub layout: Option<String>,
    pub ascii: bool,
}

/// Shows a run until the user leaves it.
pub fn open(client: Client, options: Options) -> Result<()> {
    let layout = Layout::load(options.layout.as_deref())?;
    let mut console = Console::new(client, &layout, Theme::from_environment(options.ascii))?;
    let parting =
        runtime()?.block_on(async { drive(&mut Terminal::take()?, &mut console).await })?;
    if let Some(words) = parting {
        // The terminal may be what has gone.
        let _ = writeln!(io::stderr(), "stoker: {}", printable(&words));
    }
    Ok(())
}

/// Gives the command-line arguments of what the user chose; `None` if the user left.
pub fn pick(mut picker: Picker) -> Result<Option<Vec<String>>> {
    let theme = Theme::from_environment(false);
    runtime()?.block_on(async {
        let mut terminal = Terminal::take()?;
        loop {
            terminal.draw(|frame| picker.draw(frame.buffer_mut(), theme))?;
            let Input::Events(events) = terminal.input().await else {
                return Ok(None);
            };
            if let Some(outcome) = events
                .iter()
                .find_map(|event| picker.handle(event).break_value())
            {
                return Ok(outcome);
            }
        }
    })
}

fn runtime() -> io::Result<Runtime> {
    runtime::Builder::new_current_thread().enable_all().build()
}

/// Gives the host's last words, if it was the host that ended things.
async fn drive(terminal: &mut Terminal, console: &mut Console) -> Result<Option<String>> {
    loop {
        if let Flow::Leave(parting) = console.update() {
            return Ok(parting);
        }
        pulse::follow(&console.client);
        terminal.draw(|frame| {
            if let Some(cursor) = console.draw(frame.buffer_mut()) {
                frame.set_cursor_position(cursor);
            }
        })?;
        let drawn = Instant::now();
        let gap = if console.owes_answer() {
            Duration::ZERO
        } else {
            LEAST_FRAME_GAP
        };
        let news = async {
            console.client.changed().await;
            sleep_until(drawn + gap).await;
        };
        let input = tokio::select! {
            biased;
            input = terminal.input() => input,
            () = news => continue,
            () = sleep_until(drawn + IDLE_FRAME_GAP) => continue,
        };
        let events = match input {
            Input::Events(events) => events,
            Input::End => return Ok(None),
            Input::Silence => return Ok(Some(pulse::PARTING.to_owned())),
        };
        match console.handle(&events) {
            Flow::Stay => {}
            Flow::Repaint => terminal.forget()?,
            Flow::Leave(parting) => return Ok(parting),
        }
    }
}

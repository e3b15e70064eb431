//! Notices an SSH link that has died without closing, so that its console does not keep control.
//!
//! `sshd` cannot be left to do it: some releases send no keep-alive while a screen is being drawn.

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use crossterm::event;
use nix::poll::{PollFd, PollFlags, poll};

use crate::host::Client;

/// How long no key must have come before the terminal is asked for a sign of life.
pub const ASK_AFTER: Duration = Duration::from_secs(5);
const ANSWER_WITHIN_MS: u16 = 20_000;
pub const PARTING: &str =
    "the terminal stopped answering, so this console left and gave up control";
const WHERE_IS_THE_CURSOR: &[u8] = b"\x1b[6n";

static IS_REMOTE: AtomicBool = AtomicBool::new(false);
static HOLDS_CONTROL: AtomicBool = AtomicBool::new(false);

/// Tells the thread that reads the keys what is at stake.
pub fn follow(client: &Client) {
    let (welcome, control) = (&client.welcome, client.state.status.control);
    // The run would end with a console that started it.
    IS_REMOTE.store(welcome.you.origin.is_some() && !welcome.owns_run, SeqCst);
    HOLDS_CONTROL.store(control == Some(welcome.you.id), SeqCst);
}

/// What is known of the terminal. Silence means nothing from one that has never answered.
#[derive(Clone, Copy, PartialEq)]
pub enum Pulse {
    Untried,
    Answers,
    NeverAnswers,
    Stopped,
}

impl Pulse {
    /// Call it on the thread that reads the keys, while none is waiting.
    pub fn take(self) -> io::Result<Self> {
        let is_needed = match self {
            Self::Untried => true,
            Self::Answers => HOLDS_CONTROL.load(SeqCst),
            Self::NeverAnswers | Self::Stopped => false,
        };
        if !is_needed || !IS_REMOTE.load(SeqCst) {
            return Ok(self);
        }
        // `cursor::position` gives up after 2 s, which a poor link can take.
        io::stdout().write_all(WHERE_IS_THE_CURSOR)?;
        io::stdout().flush()?;
        let stdin = io::stdin();
        let watched = &mut [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)];
        Ok(match poll(watched, ANSWER_WITHIN_MS) {
            Ok(0) if self == Self::Answers => Self::Stopped,
            Ok(0) => Self::NeverAnswers,
            // Unlike a key, the answer makes no event.
            Ok(_) if !event::poll(Duration::ZERO)? => Self::Answers,
            Ok(_) | Err(_) => self,
        })
    }
}

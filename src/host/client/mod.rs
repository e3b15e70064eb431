//! The handle that a console holds, the same in-process, over the socket and in replay.

mod remote;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::mailbox::Mailbox;
use super::protocol::{
    Envelope, JOURNAL_LINES_KEPT, Message, Reply, Request, RequestId, State, Welcome,
};
use crate::record::Entry;
use crate::twin::Twin;

/// How long a host may take to greet a client or to answer `ask`.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, PartialEq)]
pub enum Connection {
    Live,
    /// The state shown is frozen. The client keeps trying to connect again.
    Lost {
        reason: String,
        since: Instant,
    },
    /// The run was stopped, or the host turned this client away.
    Closed {
        reason: String,
    },
}

/// Carries requests to a host. Dropping it leaves the run.
pub(super) trait Uplink: Send {
    fn send(&self, envelope: Envelope) -> Result<(), String>;
}

pub struct Client {
    pub welcome: Welcome,
    pub twin: Arc<Twin>,
    pub state: Arc<State>,
    /// The latest journal lines, oldest first.
    pub journal: VecDeque<Entry>,
    pub connection: Connection,
    mailbox: Arc<Mailbox>,
    uplink: Box<dyn Uplink>,
    last_id: RequestId,
    unanswered: Vec<RequestId>,
    replies: Vec<(RequestId, Reply)>,
}

impl Client {
    /// Waits for the greeting and the first state, so that a client always has something to show.
    pub(super) fn greeted(mailbox: Arc<Mailbox>, uplink: Box<dyn Uplink>) -> Result<Self> {
        let (mut welcome, mut journal) = (None, VecDeque::new());
        loop {
            match (mailbox.take_within(PATIENCE), welcome.take()) {
                (None, _) => bail!("the host does not answer"),
                (Some(Message::Goodbye { reason, .. }), _) => bail!(TurnedAway(reason)),
                (Some(Message::Welcome(greeting)), _) => welcome = Some(*greeting),
                (Some(Message::State(state)), Some(welcome)) => {
                    return Ok(Self {
                        twin: Arc::new(Twin::from_yaml("the run's twin", &welcome.twin)?),
                        welcome,
                        state,
                        journal,
                        connection: Connection::Live,
                        mailbox,
                        uplink,
                        last_id: 0,
                        unanswered: Vec::new(),
                        replies: Vec::new(),
                    });
                }
                (Some(other), greeting) => {
                    welcome = greeting;
                    if let Message::Journal { entries, .. } = other {
                        journal.extend(entries);
                    }
                }
            }
        }
    }

    /// Never blocks. Exactly one reply with this id comes out of `poll`, whatever happens.
    pub fn request(&mut self, request: Request) -> RequestId {
        self.last_id += 1;
        let id = self.last_id;
        let sent = match &self.connection {
            Connection::Live => self.uplink.send(Envelope { id, request }),
            Connection::Lost { reason, .. } | Connection::Closed { reason } => {
                Err(format!("not sent: {reason}"))
            }
        };
        match sent {
            Ok(()) => self.unanswered.push(id),
            Err(reason) => self.replies.push((id, Reply::Refused(reason))),
        }
        id
    }

    pub fn command(&mut self, line: &str) -> RequestId {
        self.request(Request::Command(line.to_owned()))
    }

    /// Returns when `poll` has something to take in. Safe to cancel.
    pub async fn changed(&mut self) {
        if self.replies.is_empty() {
            self.mailbox.filled().await;
        }
    }

    /// Brings the public fields up to date and hands over the replies. Never blocks.
    pub fn poll(&mut self) -> Vec<(RequestId, Reply)> {
        self.wait(Duration::ZERO);
        std::mem::take(&mut self.replies)
    }

    /// Blocks until something has come in, or for `limit`. Replies are kept for `poll`.
    pub fn wait(&mut self, limit: Duration) {
        let mut next = self.mailbox.take_within(limit);
        while let Some(message) = next {
            self.take_in(message);
            next = self.mailbox.take_within(Duration::ZERO);
        }
    }

    /// Sends a request and blocks for its reply.
    pub fn ask(&mut self, request: Request) -> Reply {
        let id = self.request(request);
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(place) = self
                .replies
                .iter()
                .position(|(answered, _)| *answered == id)
            {
                return self.replies.remove(place).1;
            }
            match deadline.checked_duration_since(Instant::now()) {
                Some(left) => self.wait(left),
                None => return Reply::Refused("the host did not answer in time".to_owned()),
            }
        }
    }

    pub fn is_live(&self) -> bool {
        self.connection == Connection::Live
    }

    /// Accepted commands and events for a trend to mark: those not undone by going back.
    pub fn marks(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        let timeline = &self.state.status.timeline;
        self.journal
            .iter()
            .filter(move |entry| entry.is_landmark() && timeline.holds(entry.take, entry.time_s))
    }

    fn take_in(&mut self, message: Message) {
        match message {
            Message::Welcome(welcome) => self.greet_again(*welcome),
            Message::State(state) => {
                self.state = state;
                if matches!(self.connection, Connection::Lost { .. }) {
                    self.connection = Connection::Live;
                }
            }
            Message::Journal { replace, entries } => {
                if replace {
                    self.journal.clear();
                }
                self.journal.extend(entries);
                let excess = self.journal.len().saturating_sub(JOURNAL_LINES_KEPT);
                self.journal.drain(..excess);
            }
            Message::Reply { id, reply } => {
                if let Some(place) = self.unanswered.iter().position(|asked| *asked == id) {
                    self.unanswered.swap_remove(place);
                    self.replies.push((id, reply));
                }
            }
            Message::Silence => self.lose("the host is silent".to_owned(), true),
            Message::Goodbye { reason, retry } => self.part(reason, retry),
        }
    }

    fn greet_again(&mut self, welcome: Welcome) {
        if welcome.folder == self.welcome.folder {
            self.welcome = welcome;
        } else {
            self.mailbox.close();
            self.part(
                format!("another run has taken the name {}", welcome.name),
                false,
            );
        }
    }

    fn part(&mut self, reason: String, retry: bool) {
        let doubt = format!("no answer ({reason}); the journal shows whether a command acted");
        let orphans = self.unanswered.drain(..);
        self.replies
            .extend(orphans.map(|id| (id, Reply::Refused(doubt.clone()))));
        self.lose(reason, retry);
    }

    fn lose(&mut self, reason: String, retry: bool) {
        self.connection = match &self.connection {
            Connection::Closed { .. } => return,
            _ if !retry => Connection::Closed { reason },
            Connection::Lost { since, .. } => Connection::Lost {
                reason,
                since: *since,
            },
            Connection::Live => Connection::Lost {
                reason,
                since: Instant::now(),
            },
        };
    }
}

/// The host answered, and its answer was no.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct TurnedAway(pub String);

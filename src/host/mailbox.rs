//! Messages on their way to one client. Its size is bounded however slowly the client reads.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;

use super::protocol::{JOURNAL_LINES_KEPT, Message, Reply, RequestId};

/// The host reads no more from a client that has this many replies to come.
pub const MOST_OPEN_REQUESTS: usize = 8;

#[derive(Default)]
pub struct Mailbox {
    inner: Mutex<Inner>,
    stirred: Condvar,
    filled: Notify,
}

#[derive(Default)]
struct Inner {
    queue: VecDeque<Message>,
    open_requests: usize,
    closed: bool,
}

impl Inner {
    /// Folds a message into one of its kind that still waits, or gives it back.
    fn merge(&mut self, mut message: Message) -> Option<Message> {
        for waiting in self.queue.iter_mut().rev() {
            match (&mut *waiting, &mut message) {
                (Message::State(_), Message::State(_))
                | (Message::Silence, Message::Silence)
                | (Message::Goodbye { retry: true, .. }, Message::Goodbye { .. }) => {
                    *waiting = message;
                    return None;
                }
                (
                    Message::Journal { replace, entries },
                    Message::Journal {
                        replace: anew,
                        entries: more,
                    },
                ) => {
                    if *anew {
                        entries.clear();
                    }
                    entries.append(more);
                    let excess = entries.len().saturating_sub(JOURNAL_LINES_KEPT);
                    entries.drain(..excess);
                    *replace |= *anew || excess > 0;
                    return None;
                }
                (Message::Welcome(_) | Message::Silence | Message::Goodbye { .. }, _)
                | (_, Message::Silence | Message::Goodbye { .. }) => break,
                _ => {}
            }
        }
        Some(message)
    }
}

impl Mailbox {
    fn lock(&self) -> MutexGuard<'_, Inner> {
        self.inner.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Never blocks.
    pub fn post(&self, message: Message) {
        let mut inner = self.lock();
        if inner.closed {
            return;
        }
        if let Some(message) = inner.merge(message) {
            inner.queue.push_back(message);
        }
        drop(inner);
        self.stirred.notify_all();
        self.filled.notify_one();
    }

    pub fn reply(&self, id: RequestId, reply: Reply) {
        self.post(Message::Reply { id, reply });
    }

    /// Posts the last message.
    pub fn dismiss(&self, reason: impl Into<String>, retry: bool) {
        self.post(Message::Goodbye {
            reason: reason.into(),
            retry,
        });
        self.close();
    }

    /// What already waits can still be taken.
    pub fn close(&self) {
        self.lock().closed = true;
        self.stirred.notify_all();
    }

    pub fn is_closed(&self) -> bool {
        self.lock().closed
    }

    pub fn take_within(&self, limit: Duration) -> Option<Message> {
        let idle = |inner: &mut Inner| inner.queue.is_empty() && !inner.closed;
        let waited = self.stirred.wait_timeout_while(self.lock(), limit, idle);
        let (mut inner, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let message = inner.queue.pop_front();
        if matches!(message, Some(Message::Reply { .. })) {
            inner.open_requests = inner.open_requests.saturating_sub(1);
            self.stirred.notify_all();
        }
        message
    }

    pub async fn filled(&self) {
        while self.lock().queue.is_empty() {
            self.filled.notified().await;
        }
    }

    /// Blocks until the client may have another request open. False once the mailbox is closed.
    pub fn admit_request(&self) -> bool {
        let full = |inner: &mut Inner| inner.open_requests >= MOST_OPEN_REQUESTS && !inner.closed;
        let waited = self.stirred.wait_while(self.lock(), full);
        let mut inner = waited.unwrap_or_else(PoisonError::into_inner);
        inner.open_requests += 1;
        !inner.closed
    }
}

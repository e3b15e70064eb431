//! A live source, kept connected by a thread of its own.
//!
//! The thread posts what it hears on a [`Mailbox`]. Whoever asks gets the newest readings at once,
//! and their age is judged at that moment, so a client that hangs cannot make old data look fresh.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tokio_util::sync::CancellationToken;

use super::modbus::{self, ModbusSource};
use super::opcua::{self, OpcUaSource};
use super::point::{Address, Point};
use crate::control::reading::Quality;

/// Silence after which every signal is stale. With a scan on top it stays under 5 s.
pub const STALE_AFTER: Duration = Duration::from_millis(3500);
const FIRST_RETRY: Duration = Duration::from_millis(250);
const SLOWEST_RETRY: Duration = Duration::from_secs(3);
const PERIOD_RANGE_S: std::ops::RangeInclusive<f64> = 0.05..=2.0;

pub(super) fn default_period_s() -> f64 {
    0.5
}

pub(super) fn check_period(period_s: f64) -> Result<()> {
    ensure!(
        PERIOD_RANGE_S.contains(&period_s),
        "`period_s` is {period_s}; it must be from {} to {}",
        PERIOD_RANGE_S.start(),
        PERIOD_RANGE_S.end()
    );
    Ok(())
}

/// One signal as last heard, in the twin's unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Heard {
    /// Present only while the quality is good or uncertain.
    pub value: Option<f64>,
    pub quality: Quality,
    /// What the server gave as the cause of a quality other than good.
    pub cause: Option<String>,
}

impl Heard {
    const STALE: Self = Self {
        value: None,
        quality: Quality::Stale,
        cause: None,
    };

    pub(super) fn good(value: f64) -> Self {
        Self {
            value: Some(value),
            quality: Quality::Good,
            cause: None,
        }
    }

    pub(super) fn bad(cause: impl Into<String>) -> Self {
        Self {
            value: None,
            quality: Quality::Bad,
            cause: Some(cause.into()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum LinkState {
    Connecting,
    Up,
    /// Lost for this reason, and being tried again.
    Down(String),
    /// Given up for this reason: trying again cannot help, and might lock an account.
    Refused(String),
}

#[derive(Clone, Debug)]
pub struct Snapshot {
    pub state: LinkState,
    /// One entry a point, in the order given.
    pub signals: Vec<Heard>,
}

/// Why a connection ended.
pub(super) enum Loss {
    Passing(String),
    Final(String),
}

struct Posted {
    snapshot: Snapshot,
    heard_at: Option<Instant>,
}

#[derive(Clone)]
pub(super) struct Mailbox {
    points: Arc<[Point]>,
    posted: Arc<Mutex<Posted>>,
}

impl Mailbox {
    fn new(points: &[Point]) -> Self {
        let snapshot = Snapshot {
            state: LinkState::Connecting,
            signals: vec![Heard::STALE; points.len()],
        };
        Self {
            points: points.into(),
            posted: Arc::new(Mutex::new(Posted {
                snapshot,
                heard_at: None,
            })),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Posted> {
        self.posted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn addresses(&self) -> impl Iterator<Item = (usize, &Address)> {
        self.points.iter().map(|point| &point.address).enumerate()
    }

    /// Posts raw readings by the index of their point, as proof that the source is alive.
    pub(super) fn post(&self, readings: impl IntoIterator<Item = (usize, Heard)>) {
        let mut posted = self.lock();
        for (index, mut heard) in readings {
            let Some(point) = self.points.get(index) else {
                continue;
            };
            heard.value = heard.value.map(|raw| point.convert(raw));
            if heard.value.is_some_and(|value| !value.is_finite()) {
                heard = Heard::bad("not a finite number");
            }
            posted.snapshot.signals[index] = heard;
        }
        posted.snapshot.state = LinkState::Up;
        posted.heard_at = Some(Instant::now());
    }

    /// How long the present connection has been silent, once it has spoken.
    pub(super) fn silence(&self) -> Option<Duration> {
        self.lock().heard_at.map(|at| at.elapsed())
    }

    fn close(&self, state: LinkState) {
        let mut posted = self.lock();
        posted.snapshot.signals.fill(Heard::STALE);
        posted.snapshot.state = state;
        posted.heard_at = None;
    }

    fn snapshot(&self) -> Snapshot {
        let posted = self.lock();
        let mut snapshot = posted.snapshot.clone();
        if posted.heard_at.is_some_and(|at| at.elapsed() > STALE_AFTER) {
            snapshot.signals.fill(Heard::STALE);
            snapshot.state = LinkState::Down("the source has gone silent".into());
        }
        for (heard, point) in snapshot.signals.iter_mut().zip(self.points.iter()) {
            if let Address::Constant(value) = point.address {
                *heard = Heard::good(point.convert(value));
            }
        }
        snapshot
    }
}

/// A connection that looks after itself until it is dropped.
pub struct Live {
    mailbox: Mailbox,
    stop: CancellationToken,
    thread: Option<JoinHandle<()>>,
}

impl Live {
    pub fn modbus(source: &ModbusSource, points: &[Point]) -> Result<Self> {
        let source = source.clone();
        Self::start(points, async move |mailbox, stop| {
            stop.run_until_cancelled(modbus::listen(&source, mailbox))
                .await
        })
    }

    /// Fails at once if the password cannot be read or the client's key cannot be made.
    pub fn opcua(source: &OpcUaSource, points: &[Point]) -> Result<Self> {
        let mut client = opcua::Subscriber::new(source)?;
        Self::start(points, async move |mailbox, stop| {
            client.listen(mailbox, stop).await
        })
    }

    /// `listen` runs one connection, and returns its loss, or nothing once told to stop.
    fn start(
        points: &[Point],
        listen: impl AsyncFnMut(&Mailbox, &CancellationToken) -> Option<Loss> + Send + 'static,
    ) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .context("cannot start the link")?;
        let (mailbox, stop) = (Mailbox::new(points), CancellationToken::new());
        let shared = (mailbox.clone(), stop.clone());
        let thread = std::thread::Builder::new()
            .name("link".into())
            .spawn(move || {
                runtime.block_on(stay_connected(listen, &shared.0, &shared.1));
                // A name look-up may still be blocking, and must not hold up the exit.
                runtime.shutdown_background();
            })
            .context("cannot start the link")?;
        Ok(Self {
            mailbox,
            stop,
            thread: Some(thread),
        })
    }

    pub fn snapshot(&self) -> Snapshot {
        self.mailbox.snapshot()
    }

    /// Waits until every signal has been heard once or the first attempt has failed.
    pub fn first_contact(&self, patience: Duration) -> Snapshot {
        let deadline = Instant::now() + patience;
        loop {
            let snapshot = self.snapshot();
            let waiting = match snapshot.state {
                LinkState::Connecting => true,
                LinkState::Up => snapshot.signals.contains(&Heard::STALE),
                LinkState::Down(_) | LinkState::Refused(_) => false,
            };
            if !waiting || Instant::now() >= deadline {
                return snapshot;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.stop.cancel();
        if let Some(thread) = self.thread.take() {
            // A panic in the thread has already shown as a silent source.
            let _ = thread.join();
        }
    }
}

async fn stay_connected(
    mut listen: impl AsyncFnMut(&Mailbox, &CancellationToken) -> Option<Loss>,
    mailbox: &Mailbox,
    stop: &CancellationToken,
) {
    let mut pause = FIRST_RETRY;
    while let Some(loss) = listen(mailbox, stop).await {
        let was_up = mailbox.silence().is_some();
        match loss {
            Loss::Passing(reason) => mailbox.close(LinkState::Down(reason)),
            Loss::Final(reason) => return mailbox.close(LinkState::Refused(reason)),
        }
        pause = if was_up {
            FIRST_RETRY
        } else {
            (pause * 2).min(SLOWEST_RETRY)
        };
        stop.run_until_cancelled(tokio::time::sleep(pause)).await;
    }
}

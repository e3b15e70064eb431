//! The thread that writes history and checkpoints and answers trends, so that scans wait for none.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::course::{Course, Harvest};
use super::mailbox::Mailbox;
use super::protocol::{Reply, RequestId};
use crate::record::checkpoint::{self, CHECKPOINT_FORMAT, Checkpoint};
use crate::record::history::Recorder;
use crate::record::journal::Link;
use crate::record::{RunFolder, Timeline, TrendQuery};

const COMMIT_EVERY: Duration = Duration::from_secs(1);
/// With more rows than this on their way, a fast run waits for the disk rather than lose any.
const MOST_QUEUED_ROWS: usize = 8192;

enum Job {
    Store(Harvest, Moment),
    Checkpoint(Course, Link),
    Trend(TrendQuery, RequestId, Arc<Mailbox>),
}

/// Where the run stood when some rows were handed over.
#[derive(Default)]
pub struct Moment {
    journal: Link,
    timeline: Timeline,
    time_s: f64,
}

impl Moment {
    pub fn of(course: &Course, journal: &Link) -> Self {
        let timeline = course.position.timeline.clone();
        Self {
            journal: journal.clone(),
            timeline,
            time_s: course.session.time_s(),
        }
    }
}

#[derive(Default)]
struct Shared {
    queued_rows: AtomicUsize,
    checkpoint_queued: AtomicBool,
    trouble: Mutex<Option<String>>,
    lost_rows: AtomicUsize,
}

pub struct Archive {
    jobs: Sender<Job>,
    shared: Arc<Shared>,
    thread: JoinHandle<Option<String>>,
}

impl Archive {
    pub fn start(keeper: Keeper) -> Result<Self> {
        let (jobs, queue) = mpsc::channel();
        let shared = keeper.shared.clone();
        let thread = super::spawn("archive", move || keeper.serve(&queue))?;
        Ok(Self {
            jobs,
            shared,
            thread,
        })
    }

    fn queue(&self, job: Job) {
        if self.jobs.send(job).is_err() {
            self.shared.queued_rows.store(0, Relaxed);
            self.shared
                .report(Some("the history thread has failed".to_owned()));
        }
    }

    pub fn store(&self, harvest: Harvest, moment: Moment) {
        self.shared
            .queued_rows
            .fetch_add(harvest.rows.len(), Relaxed);
        self.queue(Job::Store(harvest, moment));
    }

    pub fn is_swamped(&self) -> bool {
        self.shared.queued_rows.load(Relaxed) > MOST_QUEUED_ROWS
    }

    pub fn is_checkpointing(&self) -> bool {
        self.shared.checkpoint_queued.load(Relaxed)
    }

    pub fn checkpoint(&self, course: &Course, journal: &Link) {
        self.shared.checkpoint_queued.store(true, Relaxed);
        self.queue(Job::Checkpoint(course.clone(), journal.clone()));
    }

    pub fn trend(&self, query: TrendQuery, id: RequestId, mailbox: Arc<Mailbox>) {
        self.queue(Job::Trend(query, id, mailbox));
    }

    pub fn trouble(&self) -> Option<String> {
        self.shared
            .trouble
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// Scans missing from the history since the last call.
    pub fn take_lost_rows(&self) -> usize {
        self.shared.lost_rows.swap(0, Relaxed)
    }

    /// Waits until all is written. Returns what went wrong, if anything did.
    pub fn finish(self) -> Option<String> {
        drop(self.jobs);
        self.thread
            .join()
            .unwrap_or_else(|_| Some("the history thread has failed".to_owned()))
    }
}

impl Shared {
    fn report(&self, trouble: Option<String>) {
        *self.trouble.lock().unwrap_or_else(PoisonError::into_inner) = trouble;
    }
}

/// The archive's own side. A resuming host uses it directly, before the thread starts.
pub struct Keeper {
    folder: RunFolder,
    recorder: Recorder,
    moment: Moment,
    shared: Arc<Shared>,
    /// When the oldest thing that is not yet written came in.
    dirty_since: Option<Instant>,
    history_trouble: Option<String>,
    checkpoint_trouble: Option<String>,
}

impl Keeper {
    pub fn new(folder: RunFolder, recorder: Recorder) -> Self {
        let (moment, shared) = Default::default();
        Self {
            folder,
            recorder,
            moment,
            shared,
            dirty_since: None,
            history_trouble: None,
            checkpoint_trouble: None,
        }
    }

    fn serve(mut self, queue: &Receiver<Job>) -> Option<String> {
        loop {
            let job = match self.dirty_since {
                Some(since) => queue.recv_timeout(COMMIT_EVERY.saturating_sub(since.elapsed())),
                None => queue.recv().map_err(RecvTimeoutError::from),
            };
            match job {
                Ok(job) => self.work(job),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if self
                .dirty_since
                .is_some_and(|since| since.elapsed() >= COMMIT_EVERY)
            {
                self.commit();
            }
        }
        self.commit();
        let trouble = self.trouble();
        self.recorder.close();
        trouble
    }

    fn work(&mut self, job: Job) {
        match job {
            Job::Store(harvest, moment) => {
                self.shared
                    .queued_rows
                    .fetch_sub(harvest.rows.len(), Relaxed);
                self.store(harvest, moment);
            }
            Job::Checkpoint(course, journal) => {
                // History goes first: a resumed run fills it in only from its checkpoint on.
                self.commit();
                if self.history_trouble.is_none() {
                    let failure = self.write_checkpoint(course, journal).err();
                    self.checkpoint_trouble =
                        failure.map(|error| format!("no checkpoint can be written: {error}"));
                    self.shared.report(self.trouble());
                }
                self.shared.checkpoint_queued.store(false, Relaxed);
            }
            Job::Trend(query, id, mailbox) => {
                let trend = self
                    .recorder
                    .trend(query, &self.moment.timeline, self.moment.time_s);
                mailbox.reply(
                    id,
                    trend.map_or_else(|error| Reply::Refused(error.to_string()), Reply::Trend),
                );
            }
        }
    }

    pub fn store(&mut self, harvest: Harvest, moment: Moment) {
        for row in harvest.rows {
            self.recorder.add_row(row);
        }
        for (tick, picture) in harvest.pictures {
            // A frame always serialises, and it is packed in memory.
            let _ = self.recorder.add_picture(tick, &picture);
        }
        self.moment = moment;
        self.dirty_since.get_or_insert_with(Instant::now);
        if self.recorder.should_commit() && self.history_trouble.is_none() {
            self.commit();
        }
    }

    fn commit(&mut self) {
        if self.dirty_since.is_none() {
            return;
        }
        let failure = self
            .recorder
            .commit(&self.moment.journal, &self.moment.timeline)
            .err();
        self.history_trouble = failure.map(|error| format!("history cannot be written: {error}"));
        self.dirty_since = self.history_trouble.is_some().then(Instant::now);
        let lost_rows = std::mem::take(&mut self.recorder.lost_rows);
        self.shared.lost_rows.fetch_add(lost_rows as usize, Relaxed);
        self.shared.report(self.trouble());
    }

    fn write_checkpoint(&self, course: Course, journal: Link) -> Result<()> {
        let state = course.session.save()?;
        let checkpoint = Checkpoint {
            format: CHECKPOINT_FORMAT,
            journal,
            position: course.position,
        };
        checkpoint::write(&self.folder, &checkpoint, &state)
    }

    fn trouble(&self) -> Option<String> {
        self.history_trouble
            .clone()
            .or(self.checkpoint_trouble.clone())
    }
}

//! A copy of the journal for people, one file a day. It is not synced and proves nothing.

use anyhow::Result;
use tracing::Dispatch;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_appender::rolling::{RollingFileAppender, Rotation};

use super::{Entry, Kind, Outcome, RunFolder};
use crate::words::clock;

const DAYS_KEPT: usize = 31;
const MOST_LINES_WAITING: usize = 4096;

pub struct ReadableLog {
    dispatch: Dispatch,
    _flush_on_drop: WorkerGuard,
}

impl ReadableLog {
    pub fn open(folder: &RunFolder) -> Result<Self> {
        let files = RollingFileAppender::builder()
            .rotation(Rotation::DAILY)
            .filename_prefix("stoker")
            .filename_suffix("log")
            .max_log_files(DAYS_KEPT)
            .build(&folder.path)?;
        // By default the appender drops lines in a burst.
        let builder = NonBlockingBuilder::default().lossy(false);
        let (writer, guard) = builder
            .buffered_lines_limit(MOST_LINES_WAITING)
            .finish(files);
        let subscriber = tracing_subscriber::fmt()
            .with_writer(writer)
            .with_target(false)
            .without_time()
            .log_internal_errors(false)
            .finish();
        Ok(Self {
            dispatch: Dispatch::new(subscriber),
            _flush_on_drop: guard,
        })
    }

    pub fn write(&self, entry: &Entry) {
        let (wall, plant) = (entry.wall, clock(entry.time_s));
        let line = format!("{wall:.3} {plant} {}: {}", entry.author(), entry.summary());
        let abnormal = matches!(entry.kind, Kind::Alarm | Kind::Gap);
        tracing::dispatcher::with_default(&self.dispatch, || {
            if abnormal || entry.outcome == Some(Outcome::Refused) {
                tracing::warn!("{line}");
            } else {
                tracing::info!("{line}");
            }
        });
    }
}

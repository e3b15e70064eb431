//! The worker that does look-aheads and hindsight, one at a time, beside the run.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};

use anyhow::Result;

use super::mailbox::Mailbox;
use super::protocol::{Reply, RequestId};
use super::session::StudyJob;

const MOST_STUDIES_WAITING: usize = 32;

pub struct Studies {
    jobs: SyncSender<(StudyJob, RequestId, Arc<Mailbox>)>,
}

impl Studies {
    pub fn start() -> Result<Self> {
        let (jobs, queue) =
            mpsc::sync_channel::<(StudyJob, RequestId, Arc<Mailbox>)>(MOST_STUDIES_WAITING);
        super::spawn("studies", move || {
            for (job, id, mailbox) in queue.iter().filter(|(.., mailbox)| !mailbox.is_closed()) {
                let outcome = catch_unwind(AssertUnwindSafe(job));
                let outcome = outcome.unwrap_or_else(|_| Err("the study failed".to_owned()));
                mailbox.reply(id, outcome.map_or_else(Reply::Refused, Reply::Study));
            }
        })?;
        Ok(Self { jobs })
    }

    pub fn queue(&self, job: StudyJob, id: RequestId, mailbox: &Arc<Mailbox>) {
        if self.jobs.try_send((job, id, mailbox.clone())).is_err() {
            mailbox.reply(
                id,
                Reply::Refused("too many look-aheads are waiting; ask again".to_owned()),
            );
        }
    }
}

//! The end of a run: its last journal line, its last checkpoint, and goodbye to the clients.

use super::{Driver, Parts};
use crate::host::course::Harvest;
use crate::host::protocol::{Reply, RequestId};
use crate::host::room::Member;
use crate::host::scribe::Scribe;
use crate::host::socket::Listener;
use crate::record::journal::Link;
use crate::record::{Detail, Kind, RunFolder};
use crate::words::clock;

#[derive(Debug, Clone)]
pub struct Closing {
    pub folder: RunFolder,
    pub reason: String,
    /// The session's closing report.
    pub text: Option<String>,
    /// The journal's last line.
    pub journal: Link,
    /// What could not be recorded. Whoever started the run must be told.
    pub trouble: Option<String>,
}

pub(super) struct Stopping {
    reason: String,
    /// Who is waiting to hear that the run has stopped.
    asker: Option<(Member, RequestId)>,
    /// Stay, with the plant stopped, until the disk takes the last lines.
    patient: bool,
}

impl Driver {
    pub(super) fn begin_to_stop(&mut self, reason: String, asker: Option<(Member, RequestId)>) {
        if let Some(stopping) = &mut self.stopping {
            stopping.patient = false;
            return;
        }
        let mut harvest = Harvest::default();
        let course = &mut self.run.course;
        course.settle(&mut harvest);
        let detail = Detail {
            reason: course.session.closing_text(),
            ..Detail::text(&reason)
        };
        harvest
            .entries
            .push(course.entry(Kind::Stop, "host", detail));
        self.run.scribe.spend_reserve();
        self.record(harvest);
        let patient = asker.as_ref().is_some_and(|(member, _)| !member.owns_run);
        self.stopping = Some(Stopping {
            reason,
            asker,
            patient,
        });
        self.publish();
        if !self.may_close() {
            let asker = self
                .stopping
                .as_mut()
                .and_then(|stopping| stopping.asker.take());
            answer(
                asker,
                "stop; the host stays until the disk has room to record it",
            );
        }
    }

    pub(super) fn may_close(&self) -> bool {
        let recorded = self.run.scribe.trouble().is_none();
        self.stopping
            .as_ref()
            .is_some_and(|stopping| recorded || !stopping.patient)
    }

    pub(super) fn close(mut self) -> Closing {
        self.record(Harvest::default());
        let Parts {
            folder,
            course,
            scribe,
            archive,
            mut room,
            listener,
            ..
        } = self.run;
        let (reason, asker) = self
            .stopping
            .map(|it| (it.reason, it.asker))
            .unwrap_or_default();
        let journal = scribe.head().clone();
        let unwritten = unwritten_lines(&scribe);
        if unwritten.is_none() {
            archive.checkpoint(&course, &journal);
        }
        let archive_trouble = archive.finish();
        let trouble = unwritten.or(archive_trouble);
        // The locks go before the answer, so that the run can be resumed at once.
        drop(scribe);
        listener.iter().for_each(Listener::close);
        answer(asker, "stop");
        room.dismiss(&format!("the run was {reason}"), false);
        listener.iter().for_each(Listener::wait_for_goodbyes);
        Closing {
            folder,
            reason,
            text: course.session.closing_text(),
            journal,
            trouble,
        }
    }
}

/// What the disk never took, in words for whoever started the run.
fn unwritten_lines(scribe: &Scribe) -> Option<String> {
    let mut text = format!("{}, so the journal lacks these lines:", scribe.trouble()?);
    for entry in scribe.held() {
        let (wall, plant) = (entry.wall, clock(entry.time_s));
        text += &format!(
            "\n  {wall:.0} {plant} {}: {}",
            entry.author(),
            entry.summary()
        );
    }
    Some(text)
}

fn answer(asker: Option<(Member, RequestId)>, text: &str) {
    if let Some((member, id)) = asker {
        member.mailbox.reply(id, Reply::Accepted(text.to_owned()));
    }
}

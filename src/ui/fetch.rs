//! What widgets want from the host. They ask while they draw, and get the latest answer there is.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::host::Client;
use crate::host::protocol::{Reply, Request, RequestId, Study};
use crate::record::Timeline;

/// A study is made again when plant time has moved by this share of its length.
const STUDY_AGE_SHARE: f64 = 1.0 / 40.0;
/// Studies rest this many times as long as they take, so that they use little of a core.
const STUDY_REST_FACTOR: u32 = 4;
const LEAST_STUDY_REST: Duration = Duration::from_millis(250);
/// A refusal can pass, as when the host was busy or out of reach.
const RETRY_REFUSED_AFTER: Duration = Duration::from_secs(2);

/// The run as it was when a request went out.
#[derive(PartialEq)]
struct Moment {
    time_s: f64,
    last_command: u64,
    timeline: Timeline,
}

impl Moment {
    fn of(client: &Client) -> Self {
        let last_command = client
            .journal
            .iter()
            .rfind(|entry| entry.is_accepted_command());
        Self {
            time_s: client.state.frame.time_s,
            last_command: last_command.map_or(0, |entry| entry.seq),
            timeline: client.state.status.timeline.clone(),
        }
    }
}

struct Want {
    request: Request,
    /// Asked for in the frame just drawn.
    fresh: bool,
    sent: Option<(Request, Moment)>,
    awaited: Option<(RequestId, Instant)>,
    rests_until: Instant,
    answer: Option<Rc<Reply>>,
}

impl Want {
    /// Whether its answer can stand in for that to `request` for a moment.
    fn serves(&self, request: &Request) -> bool {
        match (&self.request, request) {
            (Request::Trend(own), Request::Trend(other)) => {
                (&own.columns, own.bucket_s, own.buckets)
                    == (&other.columns, other.bucket_s, other.buckets)
            }
            (own, other) => own == other,
        }
    }

    fn is_due(&self, now: &Moment) -> bool {
        let Some((sent, then)) = &self.sent else {
            return true;
        };
        if self.awaited.is_some() || Instant::now() < self.rests_until {
            return false;
        }
        let moved_s = (now.time_s - then.time_s).abs();
        let aged = match &self.request {
            Request::Trend(query) => {
                moved_s > 0.0
                    && now.time_s.min(then.time_s)
                        < query.from_s + query.bucket_s * query.buckets as f64
            }
            Request::Study(
                Study::LookAhead {
                    horizon_s: length_s,
                    ..
                }
                | Study::Hindsight { window_s: length_s },
            ) => {
                moved_s > length_s.min(now.time_s) * STUDY_AGE_SHARE
                    || now.last_command != then.last_command
            }
            _ => false,
        };
        let refused = matches!(self.answer.as_deref(), Some(Reply::Refused(_)));
        aged || refused || *sent != self.request || now.timeline != then.timeline
    }
}

#[derive(Default)]
pub struct Fetcher {
    wants: RefCell<Vec<Want>>,
}

impl Fetcher {
    pub fn get(&self, request: Request) -> Option<Rc<Reply>> {
        let mut wants = self.wants.borrow_mut();
        let Some(want) = wants.iter_mut().find(|want| want.serves(&request)) else {
            let rests_until = Instant::now();
            wants.push(Want {
                request,
                fresh: true,
                sent: None,
                awaited: None,
                rests_until,
                answer: None,
            });
            return None;
        };
        (want.request, want.fresh) = (request, true);
        want.answer.clone()
    }

    /// Sends what the last frame wanted and is out of date, and forgets the rest.
    pub fn send(&mut self, client: &mut Client) {
        let wants = self.wants.get_mut();
        wants.retain_mut(|want| std::mem::take(&mut want.fresh));
        for want in wants {
            let now = Moment::of(client);
            if client.is_live() && want.is_due(&now) {
                want.awaited = Some((client.request(want.request.clone()), Instant::now()));
                want.sent = Some((want.request.clone(), now));
            }
        }
    }

    pub fn receive(&mut self, id: RequestId, reply: Reply) {
        let wants = self.wants.get_mut();
        let Some(want) = wants
            .iter_mut()
            .find(|want| want.awaited.is_some_and(|(awaited, _)| awaited == id))
        else {
            return;
        };
        let took = want
            .awaited
            .take()
            .map_or(Duration::ZERO, |(_, since)| since.elapsed());
        want.rests_until = Instant::now()
            + match reply {
                Reply::Study(_) => (took * STUDY_REST_FACTOR).max(LEAST_STUDY_REST),
                Reply::Refused(_) => RETRY_REFUSED_AFTER,
                _ => Duration::ZERO,
            };
        if !(matches!(reply, Reply::Refused(_))
            && matches!(want.answer.as_deref(), Some(Reply::Trend(_))))
        {
            want.answer = Some(Rc::new(reply));
        }
    }

    /// Whether a trend on the screen has had no answer yet.
    pub fn lacks_history(&self) -> bool {
        let lacks = |want: &Want| {
            want.awaited.is_some()
                && want.answer.is_none()
                && matches!(want.request, Request::Trend(_))
        };
        self.wants.borrow().iter().any(lacks)
    }

    pub fn is_waiting(&self) -> bool {
        self.wants
            .borrow()
            .iter()
            .any(|want| want.awaited.is_some())
    }
}

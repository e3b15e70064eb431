//! Says how many scans the wall clock calls for. Time is passed in, so it can be tested exactly.

use std::time::{Duration, Instant};

/// A hold-up shorter than this is made up in full. After a longer one, plant time stays behind.
const LONGEST_CATCH_UP_S: f64 = 5.0;
/// Further behind than this, the machine is said not to keep up.
const NOTICEABLE_LAG_S: f64 = 0.5;
const MEASURED_OVER: Duration = Duration::from_secs(1);

/// Scans are counted from one instant, not timed one by one, so errors do not add up.
#[derive(Debug, Clone)]
pub struct Clock {
    scan_s: f64,
    /// Zero while paused.
    speed: f64,
    since: Instant,
    /// The scans owed at `since`, less those done after it.
    balance: f64,
    /// A live plant does not wait, so every scan has to be made up.
    live: bool,
    measuring: (Instant, u64),
    slowed_to: Option<f64>,
}

impl Clock {
    pub fn new(scan_s: f64, speed: f64, live: bool, now: Instant) -> Self {
        Self {
            scan_s,
            speed,
            since: now,
            balance: 0.0,
            live,
            measuring: (now, 0),
            slowed_to: None,
        }
    }

    fn scans_per_s(&self) -> f64 {
        self.speed / self.scan_s
    }

    fn owed(&self, now: Instant) -> f64 {
        self.balance + now.saturating_duration_since(self.since).as_secs_f64() * self.scans_per_s()
    }

    /// The part of a scan that has already passed is kept; a backlog is not.
    pub fn set_speed(&mut self, speed: f64, now: Instant) {
        if speed != self.speed {
            *self = Self {
                balance: self.owed(now).fract(),
                ..Self::new(self.scan_s, speed, self.live, now)
            };
        }
    }

    pub fn due(&self, now: Instant) -> u64 {
        self.owed(now) as u64
    }

    pub fn count(&mut self, scans: u64, now: Instant) {
        self.balance -= scans as f64;
        self.measuring.1 += scans;
        let backlog = self.owed(now) - 1.0;
        let most = LONGEST_CATCH_UP_S * self.scans_per_s();
        if backlog > most && !self.live {
            self.balance -= backlog - most;
        }
        let measured = now.saturating_duration_since(self.measuring.0);
        if backlog <= NOTICEABLE_LAG_S * self.scans_per_s() {
            (self.slowed_to, self.measuring) = (None, (now, 0));
        } else if measured >= MEASURED_OVER {
            let reached = self.measuring.1 as f64 * self.scan_s / measured.as_secs_f64();
            (self.slowed_to, self.measuring) =
                ((reached < self.speed).then_some(reached), (now, 0));
        }
    }

    /// `None` while paused.
    pub fn until_next_scan(&self, now: Instant) -> Option<Duration> {
        let wait_s = (1.0 - self.owed(now)).max(0.0) / self.scans_per_s();
        Duration::try_from_secs_f64(wait_s).ok()
    }

    /// The speed reached, while that is less than the one asked for.
    pub fn slowed_to(&self) -> Option<f64> {
        self.slowed_to
    }
}

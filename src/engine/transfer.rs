//! The rules of a bumpless transfer, which the engine applies whatever the scheme.
//!
//! On the scan of a transfer no port is free, so every command repeats and every scheme tracks.
//! For the next minute automatic outputs move less than 1 % of span a second.

use serde::{Deserialize, Serialize};

use super::event::{EventKind, Reporter};
use crate::twin::{Actuator, Twin};

const SETTLING_S: f64 = 60.0;
const SETTLING_SPANS_PER_S: f64 = 0.0095;
const MOST_WATCHES: usize = 16;

/// Looks for the fastest move after a change of scheme.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Watch {
    scheme: String,
    change: String,
    until_s: f64,
    fastest_spans_per_s: f64,
    actuator: usize,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Transfer {
    /// The next scan is that of a transfer.
    pub holding: bool,
    settling_until_s: Option<f64>,
    watches: Vec<Watch>,
}

impl Transfer {
    pub fn begin(&mut self, now_s: f64) {
        self.holding = true;
        self.settling_until_s = Some(now_s + SETTLING_S);
    }

    /// Begins a transfer, and reports its fastest move after a minute.
    pub fn begin_watched(&mut self, scheme: &str, change: &str, now_s: f64) {
        self.begin(now_s);
        if self.watches.len() == MOST_WATCHES {
            self.watches.remove(0);
        }
        let (scheme, change) = (scheme.to_owned(), change.to_owned());
        self.watches.push(Watch {
            scheme,
            change,
            until_s: now_s + SETTLING_S,
            fastest_spans_per_s: 0.0,
            actuator: 0,
        });
    }

    pub fn left_s(&self, now_s: f64) -> f64 {
        self.settling_until_s
            .map_or(0.0, |until_s| (until_s - now_s).max(0.0))
    }

    /// The most that an automatic command may change in this scan.
    pub fn largest_step(&self, actuator: &Actuator, now_s: f64, step_s: f64) -> f64 {
        let own_rate = actuator.rate_per_s.unwrap_or(f64::INFINITY);
        let settling = self
            .settling_until_s
            .is_some_and(|until_s| now_s <= until_s + step_s);
        step_s
            * if settling {
                own_rate.min(SETTLING_SPANS_PER_S * actuator.span())
            } else {
                own_rate
            }
    }

    pub fn note_move(&mut self, actuator: usize, spans_per_s: f64) {
        for watch in self
            .watches
            .iter_mut()
            .filter(|watch| spans_per_s > watch.fastest_spans_per_s)
        {
            (watch.fastest_spans_per_s, watch.actuator) = (spans_per_s, actuator);
        }
    }

    pub fn end_scan(&mut self, twin: &Twin, reporter: &mut Reporter<'_>) {
        self.holding = false;
        while self
            .watches
            .first()
            .is_some_and(|watch| reporter.time_s >= watch.until_s)
        {
            let watch = self.watches.remove(0);
            let percent_per_s = 100.0 * watch.fastest_spans_per_s;
            let mover = if percent_per_s < 0.005 {
                String::new()
            } else {
                format!(" ({})", twin.actuators[watch.actuator].name)
            };
            let text = format!(
                "{}, fastest move {percent_per_s:.2} %/s{mover}",
                watch.change
            );
            reporter.report(EventKind::TransferReport, &watch.scheme, text);
        }
    }
}

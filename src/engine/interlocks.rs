//! Latched trips. They act on measurements, so a reading that is not good trips nothing.

use serde::{Deserialize, Serialize};

use super::event::{Change, EventKind, Refusal, Reporter};
use super::frame::InterlockFrame;
use super::panel::Panel;
use crate::twin::{Interlock, Twin};

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Latch {
    causes_held_s: Vec<Option<f64>>,
    /// The cause that tripped it, and when.
    first_out: Option<(usize, f64)>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Interlocks {
    latches: Vec<Latch>,
    /// By actuator: the interlock that holds it, and at what. The earlier in the file wins.
    holders: Vec<Option<(usize, f64)>>,
}

impl Interlocks {
    pub fn new(twin: &Twin) -> Self {
        let latch = |item: &Interlock| Latch {
            causes_held_s: vec![None; item.causes.len()],
            first_out: None,
        };
        Self {
            latches: twin.interlocks.iter().map(latch).collect(),
            holders: vec![None; twin.actuators.len()],
        }
    }

    pub fn holder(&self, actuator: usize) -> Option<(usize, f64)> {
        self.holders[actuator]
    }

    pub fn is_tripped(&self, interlock: usize) -> bool {
        self.latches[interlock].first_out.is_some()
    }

    pub(super) fn scan(&mut self, twin: &Twin, panel: &Panel, reporter: &mut Reporter<'_>) {
        let mut tripped = false;
        for (item, latch) in twin.interlocks.iter().zip(&mut self.latches) {
            for (index, (cause, held_s)) in
                item.causes.iter().zip(&mut latch.causes_held_s).enumerate()
            {
                *held_s = panel
                    .holds(twin, &cause.when)
                    .then(|| held_s.map_or(0.0, |held_s| held_s + twin.scan_s));
                if latch.first_out.is_none() && held_s.is_some_and(|held_s| held_s >= cause.for_s) {
                    latch.first_out = Some((index, reporter.time_s));
                    let text = format!(
                        "{} {} tripped, first out: {}",
                        item.tag, item.title, cause.title
                    );
                    reporter.report(EventKind::Trip, &item.name, text);
                    tripped = true;
                }
            }
        }
        if tripped {
            self.assign_holders(twin);
        }
    }

    pub fn reset(&mut self, twin: &Twin, panel: &Panel, name: &str) -> Result<Change, Refusal> {
        let index = twin.find_interlock(name)?;
        let item = &twin.interlocks[index];
        if !self.is_tripped(index) {
            return Err(Refusal::not_now(format!("{} has not tripped", item.name)));
        }
        if let Some(reason) = reset_blocked(twin, panel, item) {
            return Err(Refusal::not_now(format!(
                "{} cannot be reset: {reason}",
                item.name
            )));
        }
        self.latches[index].first_out = None;
        self.assign_holders(twin);
        Ok(Change::new(
            &item.name,
            &format!("{} {}", item.tag, item.title),
            "tripped",
            "reset",
        ))
    }

    pub fn frames(&self, twin: &Twin, panel: &Panel) -> Vec<InterlockFrame> {
        let frame = |(item, latch): (&Interlock, &Latch)| InterlockFrame {
            first_out: latch.first_out,
            causes_held_s: latch.causes_held_s.clone(),
            reset_blocked: latch
                .first_out
                .and_then(|_| reset_blocked(twin, panel, item)),
        };
        twin.interlocks
            .iter()
            .zip(&self.latches)
            .map(frame)
            .collect()
    }

    fn assign_holders(&mut self, twin: &Twin) {
        self.holders.fill(None);
        for (index, item) in twin.interlocks.iter().enumerate().rev() {
            if self.is_tripped(index) {
                item.held
                    .iter()
                    .for_each(|&(actuator, value)| self.holders[actuator] = Some((index, value)));
            }
        }
    }
}

fn reset_blocked(twin: &Twin, panel: &Panel, item: &Interlock) -> Option<String> {
    let unmet = item
        .reset_when
        .as_ref()
        .filter(|when| !panel.holds(twin, when));
    let standing = item
        .causes
        .iter()
        .find(|cause| panel.holds(twin, &cause.when));
    unmet
        .map(|when| format!("it waits for {}", when.text))
        .or(standing.map(|cause| format!("the cause remains: {}", cause.title)))
}

//! Interlocks in words: the trips that stand or are coming, and what a reset waits for.

use super::View;
use super::paint::length_text;
use crate::engine::frame::InterlockFrame;
use crate::twin::{Interlock, Quantity, Signal};

/// A cause must have stood this long to be announced, so that noise at its limit does not flicker.
const ANNOUNCED_AFTER_S: f64 = 5.0;

#[derive(Clone, Copy)]
pub struct Trip<'a> {
    pub spec: &'a Interlock,
    pub state: &'a InterlockFrame,
}

pub fn all<'a>(view: &View<'a>) -> impl Iterator<Item = Trip<'a>> + use<'a> {
    let pairs = view.twin.interlocks.iter().zip(&view.frame.interlocks);
    pairs.map(|(spec, state)| Trip { spec, state })
}

impl Trip<'_> {
    pub fn has_tripped(&self) -> bool {
        self.state.first_out.is_some()
    }

    pub fn can_be_reset(&self) -> bool {
        self.has_tripped() && self.state.reset_blocked.is_none()
    }

    /// Such as `trips in 45 s`, while a cause stands and the interlock has not tripped.
    pub fn countdown(&self, cause: usize) -> Option<String> {
        let left_s = self.left_s(cause, 0.0)?;
        Some(format!("trips in {}", length_text(left_s)))
    }

    /// The cause that will trip it first if nothing changes.
    pub fn coming(&self) -> Option<usize> {
        let causes = 0..self.spec.causes.len();
        let timed =
            causes.filter_map(|cause| Some((cause, self.left_s(cause, ANNOUNCED_AFTER_S)?)));
        timed
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(cause, _)| cause)
    }

    fn left_s(&self, cause: usize, least_held_s: f64) -> Option<f64> {
        let held_s = self.state.causes_held_s[cause]?;
        (held_s >= least_held_s && !self.has_tripped())
            .then(|| (self.spec.causes[cause].for_s - held_s).max(0.0))
    }

    /// Why it cannot be reset yet, with the readings that decide.
    pub fn obstacle(&self, view: &View) -> Option<String> {
        let reason = self.state.reset_blocked.as_ref()?;
        let quantities = self
            .spec
            .reset_when
            .iter()
            .flat_map(|when| when.quantities());
        let mut readings: Vec<String> = quantities
            .filter_map(|quantity| {
                let Quantity::Pv(index) = quantity else {
                    return None;
                };
                let label = view.twin.label(Signal::Measurement(index));
                Some(match view.frame.readings[index].usable() {
                    Some(value) => format!("{} is {}", label.tag, label.text(value)),
                    None => format!("{} has no good reading", label.tag),
                })
            })
            .collect();
        readings.dedup();
        readings.insert(0, reason.clone());
        Some(readings.join("; "))
    }
}

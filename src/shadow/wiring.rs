//! Which of a twin's signals the plant supplies, and what it supplies in one scan.

use serde::{Deserialize, Serialize};

use crate::control::reading::Quality;
use crate::twin::{Quantity, Source, Twin};

/// How far outside its range a value may be and still be believed, in spans.
const OVERRANGE_SPANS: f64 = 0.25;

/// One linked signal in one scan.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Datum {
    /// Finite, and present only while the quality is good or uncertain.
    pub value: Option<f64>,
    pub quality: Quality,
    /// False while a recording repeats its last sample.
    pub fresh: bool,
}

impl Datum {
    pub const STALE: Self = Self {
        value: None,
        quality: Quality::Stale,
        fresh: false,
    };

    pub const BAD: Self = Self {
        value: None,
        quality: Quality::Bad,
        fresh: true,
    };

    pub fn good(value: f64) -> Self {
        Self {
            value: Some(value),
            quality: Quality::Good,
            fresh: true,
        }
    }

    pub fn usable(self) -> Option<f64> {
        self.value.filter(|_| self.quality == Quality::Good)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Wiring {
    /// The linked quantities. A sample has one [`Datum`] for each, in this order.
    pub signals: Vec<Quantity>,
    /// The disturbances to estimate. Others that are not linked stay at the twin's values.
    pub estimated: Vec<usize>,
}

impl Wiring {
    /// Estimates those unlinked disturbances that the twin marks for it.
    pub fn new(twin: &Twin, signals: Vec<Quantity>) -> Self {
        let is_open = |&index: &usize| {
            twin.disturbances[index].estimated && !signals.contains(&Quantity::Disturbance(index))
        };
        Self {
            estimated: (0..twin.disturbances.len()).filter(is_open).collect(),
            signals,
        }
    }

    /// The disturbances that are neither linked nor estimated, as `name = value`.
    pub fn assumed_disturbances(&self, twin: &Twin) -> Vec<String> {
        let is_assumed = |index: &usize| {
            !self.has(Quantity::Disturbance(*index)) && !self.estimated.contains(index)
        };
        let assumed = (0..twin.disturbances.len())
            .filter(is_assumed)
            .map(|index| &twin.disturbances[index]);
        assumed
            .map(|item| format!("{} = {}", item.name, item.value))
            .collect()
    }

    pub fn slot(&self, quantity: Quantity) -> Option<usize> {
        self.signals.iter().position(|linked| *linked == quantity)
    }

    pub fn has(&self, quantity: Quantity) -> bool {
        self.signals.contains(&quantity)
    }

    /// Where an actuator is read: its command, or else its position.
    pub fn actuator_slot(&self, actuator: usize) -> Option<usize> {
        self.slot(Quantity::Op(actuator))
            .or_else(|| self.slot(Quantity::Position(actuator)))
    }

    /// The linked instruments, which are what the twin is held against: slot and measurement.
    pub fn sensors(&self, twin: &Twin) -> Vec<(usize, usize)> {
        let sensor = |(slot, quantity): (usize, &Quantity)| match *quantity {
            Quantity::Pv(index) if twin.measurements[index].source == Source::Sensor => {
                Some((slot, index))
            }
            _ => None,
        };
        self.signals.iter().enumerate().filter_map(sensor).collect()
    }

    /// What stands in for each signal that the link leaves out, one sentence a kind.
    pub fn gaps(&self, twin: &Twin) -> Vec<String> {
        let sensors = (0..twin.measurements.len())
            .filter(|&index| twin.measurements[index].source == Source::Sensor);
        let unmeasured = sensors
            .map(Quantity::Pv)
            .filter(|quantity| !self.has(*quantity));
        let unread = (0..twin.actuators.len()).filter(|&index| self.actuator_slot(index).is_none());
        let estimated: Vec<String> = (unmeasured.chain(unread.map(Quantity::Op)))
            .chain(self.estimated.iter().copied().map(Quantity::Disturbance))
            .map(|quantity| name(twin, quantity))
            .collect();
        let loops = twin
            .loops
            .iter()
            .enumerate()
            .filter(|(index, _)| !self.has(Quantity::Sp(*index)));
        let assumed: Vec<String> = loops
            .map(|(_, item)| format!("{}.sp = {}", item.name, item.setpoint))
            .chain(self.assumed_disturbances(twin))
            .collect();
        [("assumed", assumed), ("estimated", estimated)]
            .into_iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(how, names)| format!("not linked, so {how}: {}", names.join(", ")))
            .collect()
    }
}

/// A linked quantity as link files and columns call it: `steam`, `ram`, `steam.sp`.
pub fn name(twin: &Twin, quantity: Quantity) -> String {
    match (quantity, twin.quantity_label(quantity)) {
        (Quantity::Pv(_) | Quantity::Op(_), Some(label)) => label.name.clone(),
        _ => twin.quantity_name(quantity),
    }
}

/// Whether a value can be what the signal measures. One far out of range has a wrong scale or type.
pub fn is_plausible(twin: &Twin, quantity: Quantity, value: f64) -> bool {
    twin.quantity_label(quantity).is_some_and(|label| {
        let margin = OVERRANGE_SPANS * label.span();
        (label.range[0] - margin..=label.range[1] + margin).contains(&value)
    })
}

/// Marks as bad every value that is not plausible.
pub fn screen(twin: &Twin, wiring: &Wiring, sample: &mut [Datum]) {
    for (datum, &quantity) in sample.iter_mut().zip(&wiring.signals) {
        if datum
            .value
            .is_some_and(|value| !is_plausible(twin, quantity, value))
        {
            (datum.value, datum.quality) = (None, Quality::Bad);
        }
    }
}

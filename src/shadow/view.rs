//! What a console shows of a shadow run, beside the engine's frame.

use serde::{Deserialize, Serialize};

use super::trust::Trust;
use super::{Advice, Phase, Shadow};
use crate::twin::{Quantity, Signal, Twin};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ShadowView {
    /// What the data is and where it comes from; filled in by whoever holds the link.
    pub origin: Origin,
    pub scheme: usize,
    pub trust: Trust,
    pub advice: Advice,
    /// By measurement.
    pub measurements: Vec<Comparison>,
    /// By actuator: whether the plant reports it.
    pub actuators_linked: Vec<bool>,
    /// Disturbances and actuators that the plant does not report.
    pub estimates: Vec<Estimate>,
    /// What stands in for the signals that are not linked.
    pub gaps: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub title: String,
    /// The plant's date and time of the last scan; empty for a file without dates.
    pub time: String,
    /// Why no data comes.
    pub trouble: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub linked: bool,
    pub plant: Option<f64>,
    pub twin: Option<f64>,
    /// The part of the twin's value that its physics does not explain.
    pub offset: f64,
    /// Recent RMS errors of the twin's one-minute forecast and of "no change".
    pub forecast: Option<[f64; 2]>,
    /// What is wrong with the sensor, to follow its name.
    pub fault: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub signal: Signal,
    pub value: f64,
    pub sigma: f64,
}

impl ShadowView {
    /// Whether every index in it is one of this twin's.
    pub fn fits(&self, twin: &Twin) -> bool {
        [self.measurements.len(), self.actuators_linked.len()]
            == [twin.measurements.len(), twin.actuators.len()]
            && self.scheme < twin.schemes.len()
            && self
                .estimates
                .iter()
                .all(|estimate| twin.signals().any(|signal| signal == estimate.signal))
    }
}

impl Shadow {
    pub fn view(&self, origin: Origin) -> ShadowView {
        let (twin, wiring) = (self.twin(), self.wiring());
        ShadowView {
            origin,
            scheme: self.scheme(),
            trust: self.trust(),
            advice: self.advice().clone(),
            measurements: (0..twin.measurements.len())
                .map(|index| self.comparison(index))
                .collect(),
            actuators_linked: (0..twin.actuators.len())
                .map(|index| wiring.actuator_slot(index).is_some())
                .collect(),
            estimates: self.estimates(),
            gaps: wiring.gaps(twin),
        }
    }

    pub fn estimates(&self) -> Vec<Estimate> {
        let follower = &self.state.follower;
        let unknowns = follower
            .unknowns()
            .iter()
            .enumerate()
            .filter(|_| self.state.phase == Phase::Following);
        unknowns
            .filter_map(|(input, unknown)| {
                let (signal, (value, sigma)) =
                    (unknown.signal()?, follower.estimate(self.twin(), input));
                Some(Estimate {
                    signal,
                    value,
                    sigma,
                })
            })
            .collect()
    }

    fn comparison(&self, index: usize) -> Comparison {
        let (twin, quantity) = (self.twin(), Quantity::Pv(index));
        let slot = self.wiring().slot(quantity);
        let errors = twin
            .loop_of(index)
            .map(|at| self.scores()[at].recent)
            .filter(|errors| errors.count > 0);
        Comparison {
            linked: slot.is_some(),
            plant: slot.and_then(|slot| self.state.sensing.believed()[slot].usable()),
            twin: self.estimate(index),
            offset: self.state.follower.belief().unexplained(index),
            forecast: errors.map(|errors| [errors.twin_rms(), errors.no_change_rms()]),
            fault: slot.and_then(|slot| self.state.sensing.fault(twin, slot, quantity)),
        }
    }
}

//! Finds a sensor that moves away from what the others and the physics allow.
//!
//! The gap between plant and model is compared with what it has long been. Disturbances can shift
//! the gaps only in the proportions of their gains; the measurement test (Mah and Tamhane,
//! "Detection of gross errors in process data") says which one sensor best explains the rest.

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::filter::Motion;
use super::follower::Follower;
use super::unknowns::span;
use crate::twin::Twin;

pub const PERIOD_S: f64 = 30.0;
const RECENT_S: f64 = 600.0;
const USUAL_S: f64 = 12.0 * 3600.0;
/// The estimator's first minutes say nothing of the plant, and a baseline takes some more.
const IGNORED_S: f64 = 900.0;
const BASELINE_S: f64 = 900.0;
const RAISE_SIGMAS: f64 = 4.0;
const CLEAR_SIGMAS: f64 = 2.5;
const ON_DELAY_S: f64 = 240.0;
/// What any sensor may wander, and the share of any move that the twin may get wrong.
const WANDER_SPANS: f64 = 0.003;
const MODEL_ERROR: f64 = 0.07;
/// How far a disturbance may move, in standard deviations of its first estimate.
const FREE_SIGMAS: f64 = 2.0;

/// The part of a reading that the known inputs give, and the parts that estimated inputs and
/// nothing at all account for.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Parts {
    driven: f64,
    estimated: f64,
    unexplained: f64,
}

impl Parts {
    fn approach(&mut self, target: Self, share: f64) {
        self.driven += share * (target.driven - self.driven);
        self.estimated += share * (target.estimated - self.estimated);
        self.unexplained += share * (target.unexplained - self.unexplained);
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Watched {
    measurement: usize,
    recent: Parts,
    usual: Parts,
    age_s: f64,
    suspect_s: f64,
    /// How far it is thought to have drifted, while it is held to be drifting.
    drift: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct DriftWatch(Vec<Watched>);

impl DriftWatch {
    pub fn new(measurements: impl Iterator<Item = usize>) -> Self {
        Self(
            measurements
                .map(|measurement| Watched {
                    measurement,
                    ..Watched::default()
                })
                .collect(),
        )
    }

    pub fn drift(&self, measurement: usize) -> Option<f64> {
        self.0
            .iter()
            .find(|watched| watched.measurement == measurement)?
            .drift
    }

    /// Takes the present gaps for normal. All go, since one sensor's drift leaks into the others'.
    pub fn accept(&mut self) {
        for watched in &mut self.0 {
            *watched = Watched {
                measurement: watched.measurement,
                ..Watched::default()
            };
        }
    }

    /// Call every [`PERIOD_S`], with the estimate of each measurement whose sensor is good now.
    pub fn observe(
        &mut self,
        twin: &Twin,
        follower: &Follower,
        estimate: impl Fn(usize) -> Option<f64>,
    ) {
        let belief = follower.belief();
        let learning = self.0.iter().all(|watched| watched.drift.is_none());
        let mut tested = Vec::new();
        for watched in &mut self.0 {
            let output = watched.measurement;
            let Some(value) = estimate(output) else {
                continue;
            };
            let estimated = (0..follower.unknowns().len())
                .map(|input| belief.gain(output, input) * belief.level(input))
                .sum();
            let unexplained = belief.unexplained(output);
            let parts = Parts {
                driven: value - estimated - unexplained,
                estimated,
                unexplained,
            };
            watched.age_s += PERIOD_S;
            let counted_s = (watched.age_s - IGNORED_S).max(PERIOD_S);
            watched
                .recent
                .approach(parts, PERIOD_S / counted_s.min(RECENT_S));
            if learning {
                watched
                    .usual
                    .approach(parts, PERIOD_S / counted_s.min(USUAL_S));
            }
            if counted_s >= BASELINE_S {
                tested.push(watched);
            }
        }
        let findings = measurement_test(twin, follower, &tested);
        if std::env::var_os("DRIFT").is_some()
            && tested.first().is_some_and(|w| w.age_s % 900.0 == 0.0)
        {
            eprintln!(
                "D {:.1?} {:.3?}",
                findings.iter().map(|f| f.0).collect::<Vec<_>>(),
                tested
                    .iter()
                    .take(3)
                    .map(|w| [
                        w.recent.driven - w.usual.driven,
                        w.recent.estimated - w.usual.estimated,
                        w.recent.unexplained - w.usual.unexplained
                    ])
                    .collect::<Vec<_>>()
            );
        }
        let worst = findings
            .iter()
            .map(|(sigmas, _)| *sigmas)
            .fold(RAISE_SIGMAS, f64::max);
        for (watched, (sigmas, size)) in tested.into_iter().zip(findings) {
            watched.suspect_s = if sigmas >= worst && learning {
                watched.suspect_s + PERIOD_S
            } else {
                0.0
            };
            let stands = watched.drift.is_some() && sigmas > CLEAR_SIGMAS;
            watched.drift = (stands || watched.suspect_s >= ON_DELAY_S).then_some(size);
        }
    }
}

/// For each sensor, if it alone were at fault: the evidence in standard deviations, and its drift.
fn measurement_test(twin: &Twin, follower: &Follower, tested: &[&mut Watched]) -> Vec<(f64, f64)> {
    let each = |value: &dyn Fn(&Watched) -> f64| {
        DVector::from_iterator(tested.len(), tested.iter().map(|watched| value(watched)))
    };
    let gap = |parts: Parts| parts.estimated + parts.unexplained;
    let change = each(&|watched| gap(watched.recent) - gap(watched.usual));
    let mut covariance =
        DMatrix::from_diagonal(&each(&|Watched {
                                           measurement,
                                           recent,
                                           usual,
                                           ..
                                       }| {
            let moved = (recent.driven - usual.driven)
                .abs()
                .max((recent.estimated - usual.estimated).abs());
            (WANDER_SPANS * span(twin, *measurement)).powi(2) + (MODEL_ERROR * moved).powi(2)
        }));
    let baseline_s = tested
        .iter()
        .map(|watched| watched.age_s - IGNORED_S)
        .fold(USUAL_S, f64::min);
    for (input, unknown) in follower.unknowns().iter().enumerate() {
        let variance_share = match unknown.prior.motion {
            Motion::Reverting { correlation_s } => [RECENT_S, baseline_s / 2.0]
                .iter()
                .map(|window_s| correlation_s / (correlation_s + window_s))
                .sum(),
            Motion::Walking { .. } => FREE_SIGMAS * FREE_SIGMAS,
        };
        let gains = each(&|watched| follower.belief().gain(watched.measurement, input));
        covariance += &gains * gains.transpose() * (variance_share * unknown.prior.sigma.powi(2));
    }
    let Some(precision) = covariance.cholesky().map(|factor| factor.inverse()) else {
        return vec![(0.0, 0.0); tested.len()];
    };
    let weighted = &precision * change;
    let finding = |at: usize| {
        (
            weighted[at].abs() / precision[(at, at)].sqrt(),
            weighted[at] / precision[(at, at)],
        )
    };
    (0..tested.len()).map(finding).collect()
}

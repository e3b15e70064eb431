//! Finds a sensor that moves away from what the others and the physics allow.
//!
//! The gap between plant and model is compared with what it has long been. Disturbances can shift
//! the gaps only in the proportions of their gains; the measurement test (Mah and Tamhane,
//! "Detection of gross errors in process data") says which one sensor best explains the rest.

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::filter::{Belief, Motion};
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
/// Sensors that only check each other explain a gap about equally well. One that ties with the
/// likeliest gets an alarm too, and one that comes near is mentioned.
const TIED_ODDS: f64 = 1.01;
const RIVAL_ODDS: f64 = 2.0;
/// What any sensor may wander, and the share of any move that the twin may get wrong.
const WANDER_SPANS: f64 = 0.003;
const MODEL_ERROR: f64 = 0.07;
/// How far a disturbance may move, in standard deviations of its first estimate.
const FREE_SIGMAS: f64 = 2.0;

/// Means of the twin's reading, of the part of it that nothing accounts for, and of the unknown
/// inputs. Those are kept as levels, so that new gains at a new operating point shift no gap.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Means {
    reading: f64,
    unexplained: f64,
    levels: Vec<f64>,
}

impl Means {
    fn approach(&mut self, target: &Self, share: f64) {
        self.reading += share * (target.reading - self.reading);
        self.unexplained += share * (target.unexplained - self.unexplained);
        self.levels.resize(target.levels.len(), 0.0);
        for (mean, level) in self.levels.iter_mut().zip(&target.levels) {
            *mean += share * (level - *mean);
        }
    }
}

/// How a reading has moved of late: the part that the known inputs give, and the parts that
/// estimated inputs and nothing at all account for.
struct Move {
    driven: f64,
    estimated: f64,
    unexplained: f64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Watched {
    measurement: usize,
    recent: Means,
    usual: Means,
    age_s: f64,
    suspect_s: f64,
    /// How far it is thought to have drifted, while it is held to be drifting.
    drift: Option<f64>,
    /// Whether it could have explained the gaps when the alarm was raised.
    is_rival: bool,
}

impl Watched {
    fn recent_move(&self, belief: &Belief) -> Move {
        let (recent, usual) = (&self.recent, &self.usual);
        let estimated = (recent.levels.iter().zip(&usual.levels).enumerate())
            .map(|(input, (now, then))| belief.gain(self.measurement, input) * (now - then))
            .sum();
        let unexplained = recent.unexplained - usual.unexplained;
        Move {
            driven: recent.reading - usual.reading - estimated - unexplained,
            estimated,
            unexplained,
        }
    }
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

    /// The measurements that are held to be drifting.
    pub fn suspects(&self) -> impl Iterator<Item = usize> {
        let suspects = self.0.iter().filter(|watched| watched.drift.is_some());
        suspects.map(|watched| watched.measurement)
    }

    /// The measurements of which any one would explain the gaps.
    pub fn rivals(&self) -> impl Iterator<Item = usize> {
        let rivals = self.0.iter().filter(|watched| watched.is_rival);
        rivals.map(|watched| watched.measurement)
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
            let now = Means {
                reading: value,
                unexplained: belief.unexplained(output),
                levels: (0..follower.unknowns().len())
                    .map(|input| belief.level(input))
                    .collect(),
            };
            watched.age_s += PERIOD_S;
            let counted_s = (watched.age_s - IGNORED_S).max(PERIOD_S);
            watched
                .recent
                .approach(&now, PERIOD_S / counted_s.min(RECENT_S));
            if learning {
                watched
                    .usual
                    .approach(&now, PERIOD_S / counted_s.min(USUAL_S));
            }
            if counted_s >= BASELINE_S {
                tested.push(watched);
            }
        }
        let findings = measurement_test(twin, follower, &tested);
        let worst = findings
            .iter()
            .map(|(sigmas, _)| *sigmas)
            .fold(0.0, f64::max);
        // Whether the likeliest culprit is no more than so many times likelier than this one.
        let is_within = |odds: f64, sigmas: f64| {
            learning && worst >= RAISE_SIGMAS && worst.powi(2) - sigmas.powi(2) <= 2.0 * odds.ln()
        };
        for (watched, (sigmas, size)) in tested.into_iter().zip(findings) {
            watched.suspect_s = if is_within(RIVAL_ODDS, sigmas) {
                watched.suspect_s + PERIOD_S
            } else {
                0.0
            };
            let is_due = watched.suspect_s >= ON_DELAY_S && is_within(TIED_ODDS, sigmas);
            let stands = watched.drift.is_some() && sigmas > CLEAR_SIGMAS;
            watched.drift = (stands || is_due).then_some(size);
            if learning {
                watched.is_rival = watched.suspect_s > 0.0;
            }
        }
    }
}

/// For each sensor, if it alone were at fault: the evidence in standard deviations, and its drift.
fn measurement_test(twin: &Twin, follower: &Follower, tested: &[&mut Watched]) -> Vec<(f64, f64)> {
    let each = |value: &dyn Fn(&Watched) -> f64| {
        DVector::from_iterator(tested.len(), tested.iter().map(|watched| value(watched)))
    };
    let change = each(&|watched| {
        let moved = watched.recent_move(follower.belief());
        moved.estimated + moved.unexplained
    });
    let own_variance = |watched: &Watched| {
        let moved = watched.recent_move(follower.belief());
        let largest = moved.driven.abs().max(moved.estimated.abs());
        (WANDER_SPANS * span(twin, watched.measurement)).powi(2) + (MODEL_ERROR * largest).powi(2)
    };
    let mut covariance = DMatrix::from_diagonal(&each(&own_variance));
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

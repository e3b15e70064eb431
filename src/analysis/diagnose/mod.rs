//! Loop health from routine operating data: pure functions over evenly sampled series.

mod activity;
mod cause;
mod columns;
mod feedback;
mod findings;
mod harris;
mod oscillation;
mod regression;
mod report;
mod runs;
mod sensor;
mod stiction;

use std::ops::Range;

use serde::Serialize;

use super::series::{bridged, extremes, moves, range, stretches};
pub use activity::Activity;
pub use cause::Cause;
pub use columns::{Named, likeliest_twin, records};
pub use feedback::Feedback;
pub use findings::{Finding, Kind};
pub use harris::DeadTime;
pub use report::{HEADINGS, Topic};
pub use runs::{needed_columns, run_table, stored_run};
pub use sensor::Sensor;
pub use stiction::{Stiction, Valve};

/// The fewest unbroken samples in automatic from which anything is concluded.
pub const MIN_SAMPLES: usize = 100;
/// Gaps of up to this many samples are bridged by a line.
const MAX_BRIDGED_SAMPLES: usize = 5;
/// A smaller swing is within the accuracy of any instrument.
const LEAST_CYCLE_SPANS: f64 = 0.001;
const QUICK_CYCLE_SAMPLES: f64 = 20.0;
/// Larger values are a historian's marks for "bad", and would overflow when squared and summed.
const MAX_VALUE: f64 = 1e30;

/// One loop's history. Series start together; NaN marks a missing or bad sample.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub name: String,
    pub actuator: Option<String>,
    /// Time between samples.
    pub period_s: f64,
    pub pv: Vec<f64>,
    pub op: Vec<f64>,
    /// Empty if not recorded.
    pub sp: Vec<f64>,
    /// The actuator's position feedback; empty if not recorded.
    pub position: Vec<f64>,
    /// Whether the loop was open. If empty, it is inferred from an output that stands still.
    pub manual: Vec<bool>,
    pub pv_unit: String,
    pub op_unit: String,
    /// The width of the instrument's range.
    pub pv_span: Option<f64>,
    /// Taken as 0 and 100 if not given and the output lies within them.
    pub op_limits: Option<(f64, f64)>,
    /// The lag of the actuator when it is sound.
    pub actuator_lag_s: Option<f64>,
    /// Whether its scheme may have no use for the loop, so that an output at rest is no fault.
    pub may_idle: bool,
    /// Estimated if not given.
    pub dead_time_s: Option<f64>,
    /// The instrument's own delay, below which no estimate of the dead time falls.
    pub sensor_delay_s: f64,
}

/// What is known of one loop. `None` means that the data cannot tell.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Health {
    #[serde(rename = "loop")]
    pub name: String,
    pub actuator: Option<String>,
    /// From 0 (nothing found) to 100, for ranking.
    pub severity: u8,
    pub stiction: Stiction,
    /// The sticking valve that explains the record best.
    pub valve: Option<Valve>,
    /// `None` without position feedback.
    pub feedback: Option<Feedback>,
    pub oscillating: Option<bool>,
    pub period_s: Option<f64>,
    /// The mean period over three standard deviations of it; above 1 is regular.
    pub regularity: Option<f64>,
    /// In the unit of the measurement.
    pub amplitude: Option<f64>,
    pub cause: Option<Cause>,
    /// Other loops that oscillate with the same period.
    pub shared_with: Vec<String>,
    /// Least achievable variance over actual variance: 1 is the best that feedback can do.
    pub harris: Option<f64>,
    pub dead_time: Option<DeadTime>,
    #[serde(flatten)]
    pub activity: Activity,
    #[serde(flatten)]
    pub sensor: Sensor,
    /// Whether the loop's scheme had no use for it.
    pub idle: bool,
    /// Why stiction is not judged, nor oscillation or the Harris index where they are `None`.
    pub cannot_tell: Option<String>,
    /// Worst first.
    pub findings: Vec<Finding>,
    /// The samples that the tests of dynamics used: the longest good stretch in automatic.
    #[serde(skip)]
    pub stretch: Range<usize>,
    /// The loop's place among the records that were given.
    #[serde(skip)]
    pub index: usize,
}

impl Health {
    /// The worst finding in a word or two.
    pub fn headline(&self) -> &'static str {
        match (self.findings.first(), &self.cannot_tell) {
            (Some(finding), _) => finding.kind.name(),
            (None, Some(_)) if self.idle => "idle",
            (None, Some(_)) => "cannot tell",
            (None, None) => "healthy",
        }
    }
}

/// The health of each loop, worst first. A loop with several actuators has one record for each,
/// under one name. It takes a fraction of a second a loop, so a screen calls it from another thread.
pub fn diagnose(records: &[Record]) -> Vec<Health> {
    let records: Vec<_> = records.iter().map(Record::tidied).collect();
    let mut loops: Vec<Health> = Vec::new();
    for (index, record) in records.iter().enumerate() {
        let health = Health {
            index,
            ..examine(record)
        };
        // Of a loop's actuators, a faulty one is reported, or else the busiest.
        let claim = |health: &Health| {
            let stuck = health
                .feedback
                .is_some_and(|feedback| feedback.stuck_by.or(feedback.slow_lag_s).is_some());
            (
                stuck,
                health.valve.is_some(),
                health.activity.travel_per_hour / records[health.index].op_span(),
            )
        };
        match loops.iter_mut().find(|other| other.name == health.name) {
            Some(other) if claim(&health) > claim(other) => *other = health,
            Some(_) => {}
            None => loops.push(health),
        }
    }
    cause::relate(&mut loops, &records);
    for health in loops.iter_mut().filter(|health| !health.idle) {
        health.findings = findings::list(health, &records[health.index]);
        health.severity = health
            .findings
            .first()
            .map_or(0, |finding| finding.severity);
    }
    let shortfall = |health: &Health| 1.0 - health.harris.unwrap_or(1.0);
    loops.sort_by(|a, b| {
        b.severity
            .cmp(&a.severity)
            .then(shortfall(b).total_cmp(&shortfall(a)))
    });
    loops
}

impl Record {
    /// Keeps the samples between two times, counted from the first.
    pub fn keep(&mut self, from_s: f64, to_s: f64) {
        fn cut<T>(series: &mut Vec<T>, kept: &Range<usize>) {
            series.truncate(kept.end);
            series.drain(..kept.start.min(series.len()));
        }
        let kept = (from_s / self.period_s).ceil() as usize..(to_s / self.period_s + 1.0) as usize;
        [&mut self.pv, &mut self.op, &mut self.sp, &mut self.position]
            .into_iter()
            .for_each(|series| cut(series, &kept));
        cut(&mut self.manual, &kept);
    }

    /// A copy whose series have one length, and NaN for whatever is not a measurement.
    fn tidied(&self) -> Self {
        let mut record = self.clone();
        let len = self.pv.len();
        for series in [
            &mut record.pv,
            &mut record.op,
            &mut record.sp,
            &mut record.position,
        ] {
            series.resize(len, f64::NAN);
            series
                .iter_mut()
                .filter(|value| value.abs() > MAX_VALUE)
                .for_each(|value| *value = f64::NAN);
        }
        if record.sp.iter().all(|value| value.is_nan()) {
            record.sp.clear();
        }
        if !record.manual.is_empty() {
            record.manual.resize(len, false);
        }
        record
    }

    fn limits(&self) -> Option<(f64, f64)> {
        let (low, high) = extremes(&self.op);
        self.op_limits
            .or((low >= 0.0 && high <= 100.0).then_some((0.0, 100.0)))
    }

    fn op_span(&self) -> f64 {
        self.limits()
            .map_or(range(&self.op), |(low, high)| high - low)
            .max(f64::MIN_POSITIVE)
    }

    /// Setpoint less measurement; without a setpoint, only its variation means anything.
    fn error(&self) -> Vec<f64> {
        let setpoint = |at: usize| self.sp.get(at).copied().unwrap_or(0.0);
        self.pv
            .iter()
            .enumerate()
            .map(|(at, pv)| setpoint(at) - pv)
            .collect()
    }
}

/// An unbroken stretch of a loop in automatic.
struct Closed<'a> {
    pv: &'a [f64],
    op: &'a [f64],
    error: &'a [f64],
    /// Empty if not recorded.
    sp: &'a [f64],
    period_s: f64,
}

fn examine(record: &Record) -> Health {
    let frozen = sensor::frozen_stretches(record);
    let manual = activity::manual(record);
    let mut health = Health {
        name: record.name.clone(),
        actuator: record.actuator.clone(),
        activity: Activity::measure(record, &manual),
        sensor: Sensor::measure(record, &frozen),
        feedback: Feedback::measure(record),
        ..Health::default()
    };
    let [pv, op, sp, error] = [&record.pv, &record.op, &record.sp, &record.error()]
        .map(|series| bridged(series, MAX_BRIDGED_SAMPLES));
    let mut open = manual;
    frozen
        .iter()
        .for_each(|stretch| open[stretch.clone()].fill(true));
    let usable = stretches(pv.len(), |at| {
        !open[at] && error[at].is_finite() && op[at].is_finite()
    });
    let stretch = usable
        .into_iter()
        .max_by_key(Range::len)
        .unwrap_or_default();
    health.stretch = stretch.clone();
    if stretch.len() < MIN_SAMPLES {
        health.cannot_tell = Some(match pv.len() {
            len if len < MIN_SAMPLES => {
                format!("the record has {len} samples, and {MIN_SAMPLES} are needed")
            }
            _ => format!(
                "the longest stretch in automatic with good values has {} samples, and \
                 {MIN_SAMPLES} are needed",
                stretch.len()
            ),
        });
        return health;
    }
    let closed = Closed {
        pv: &pv[stretch.clone()],
        op: &op[stretch.clone()],
        error: &error[stretch.clone()],
        sp: sp.get(stretch).unwrap_or_default(),
        period_s: record.period_s,
    };
    examine_dynamics(&mut health, &closed, record);
    health
}

fn examine_dynamics(health: &mut Health, closed: &Closed, record: &Record) {
    health.oscillating = Some(false);
    let is_sound = !health.sensor.frozen
        && health
            .feedback
            .is_none_or(|feedback| feedback.stuck_by.is_none());
    if record.may_idle && !moves(&record.op) && health.activity.manual_share == 0.0 && is_sound {
        health.idle = true;
        health.cannot_tell =
            Some("the output never moves, as when the scheme has no use for the loop".to_owned());
        return;
    }
    match stiction::judge(closed, health, record) {
        Ok(valve) => {
            (health.stiction, health.valve) = (valve.map_or(Stiction::No, |_| Stiction::Yes), valve)
        }
        Err(reason) => health.cannot_tell = Some(reason.to_owned()),
    }
    let regular = oscillation::find(closed.error).or_else(|| oscillation::find(closed.pv));
    let least_amplitude = LEAST_CYCLE_SPANS * record.pv_span.unwrap_or(0.0);
    let regular = regular.filter(|cycle| cycle.amplitude >= least_amplitude);
    if let Some(cycle) = regular.or_else(|| oscillation::stick_slip(closed, health.valve?.band)) {
        health.oscillating = Some(true);
        health.period_s = Some(cycle.period * closed.period_s);
        health.regularity = Some(cycle.regularity);
        health.amplitude = Some(cycle.amplitude);
        // From sample to sample, a quick cycle looks like noise.
        health.sensor.noisy &= cycle.period > QUICK_CYCLE_SAMPLES;
        health.cause = Some(cause::within_loop(health, closed, &cycle));
    }
    let dead_time = DeadTime::given_or_estimated(record, closed);
    health.harris = harris::index(closed.error, dead_time.seconds / closed.period_s);
    health.dead_time = Some(dead_time);
}

//! From measurements to what is wrong, how much it matters, and what to do next.

use serde::Serialize;

use super::{Cause, Health, Record};
use crate::analysis::figures::{figure, lasting, percent, quantity};

/// The share of the time from which manual and saturation are reported; half of it for bad values.
const NOTABLE_SHARE: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Frozen,
    Stuck,
    Stiction,
    Oscillation,
    Slow,
    Saturated,
    Offset,
    Missing,
    Noisy,
    Manual,
    Quantised,
    Compressed,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Frozen => "frozen sensor",
            Self::Stuck => "stuck actuator",
            Self::Slow => "slow actuator",
            Self::Stiction => "stiction",
            Self::Oscillation => "oscillation",
            Self::Saturated => "saturated",
            Self::Offset => "offset",
            Self::Missing => "bad values",
            Self::Noisy => "noisy sensor",
            Self::Manual => "in manual",
            Self::Quantised => "coarse sensor",
            Self::Compressed => "compressed",
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub kind: Kind,
    /// From 1 to 100. Causes rank above their symptoms.
    pub severity: u8,
    pub evidence: String,
    pub next_step: String,
}

fn finding(kind: Kind, severity: u8, evidence: String, next_step: impl Into<String>) -> Finding {
    Finding {
        kind,
        severity,
        evidence,
        next_step: next_step.into(),
    }
}

/// Worst first.
pub fn list(health: &Health, record: &Record) -> Vec<Finding> {
    let dynamics = [
        actuator(health, record),
        stiction(health, record),
        oscillation(health, record),
        offset(health, record),
        manual(health),
    ];
    let mut findings: Vec<_> = dynamics
        .into_iter()
        .chain(sensor(health, record))
        .flatten()
        .collect();
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
    findings
}

fn actuator(health: &Health, record: &Record) -> Option<Finding> {
    let feedback = health.feedback?;
    if let Some(gap) = feedback.stuck_by {
        let gap = quantity(gap, &record.op_unit);
        return Some(finding(
            Kind::Stuck,
            90,
            format!("The actuator's position stands still, up to {gap} from the output."),
            "Check the actuator in the field, with its air or power supply, and hold the plant \
             by other means.",
        ));
    }
    let lag = lasting(feedback.slow_lag_s?);
    Some(finding(
        Kind::Slow,
        72,
        format!("The actuator's position lags the output by {lag}."),
        "Check the actuator's air or power supply and its positioner; lower the gain meanwhile.",
    ))
}

fn stiction(health: &Health, record: &Record) -> Option<Finding> {
    let valve = health.valve?;
    let band = quantity(valve.band, &record.op_unit);
    let evidence = match (valve.fit, health.feedback) {
        (None, _) => {
            format!("The output travels over {band} while the actuator's position stands still.")
        }
        (Some(fit), feedback) => format!(
            "The output travels about {band} before the {} answers. A sticking valve \
             explains {} of what a linear model cannot.",
            if feedback.is_some() {
                "position"
            } else {
                "process"
            },
            percent(fit.improvement)
        ),
    };
    let next_step = format!(
        "In manual, step {} up and down by less than that and watch it move. If it does not, have \
         the actuator and its positioner serviced; retuning will not cure it.",
        health.actuator.as_deref().unwrap_or("the output")
    );
    Some(finding(
        Kind::Stiction,
        if health.oscillating == Some(true) {
            85
        } else {
            80
        },
        evidence,
        next_step,
    ))
}

fn oscillation(health: &Health, record: &Record) -> Option<Finding> {
    let culprit = health.shared_with.first().map_or("it", String::as_str);
    let culprit_first = format!("Deal with {culprit} first.");
    let (severity, reason, next_step) = match health.cause? {
        Cause::Stiction => (
            60,
            "The sticking valve drives it.",
            "Cure the stiction first.",
        ),
        Cause::Tuning => (
            70,
            "The valve follows and the loop resonates, so the tuning is probably too tight.",
            "Put the loop in manual for a few periods. If the cycle stops, halve the gain or \
             lengthen the integral time.",
        ),
        Cause::Disturbance => (
            50,
            "The valve follows and the cycle is steady in size and phase, so it probably comes \
             from outside.",
            "Put the loop in manual for a few periods. If the cycle goes on, look upstream for \
             something with this period; if it stops, lower the gain.",
        ),
        Cause::Setpoint => (
            35,
            "The setpoint has the same cycle.",
            "Look at whatever sets this setpoint.",
        ),
        Cause::OtherLoop => (
            35,
            "It probably comes from another loop.",
            culprit_first.as_str(),
        ),
        Cause::Quantisation => (
            45,
            "The loop hunts between steps of the measurement.",
            "Improve the resolution, or give the controller a gap of one step.",
        ),
    };
    let shared = match health.shared_with.as_slice() {
        [] => String::new(),
        others => format!(", shared with {}", others.join(", ")),
    };
    let evidence = format!(
        "It swings by {} either way every {} (regularity {:.1}){shared}. {reason}",
        quantity(health.amplitude?, &record.pv_unit),
        lasting(health.period_s?),
        health.regularity?
    );
    Some(finding(Kind::Oscillation, severity, evidence, next_step))
}

/// An output at its limit is no fault while the measurement is where it should be.
fn offset(health: &Health, record: &Record) -> Option<Finding> {
    let saturated = health
        .activity
        .saturated_share
        .filter(|share| *share >= NOTABLE_SHARE);
    let standing = health.activity.standing_offset.map(|offset| {
        let side = if offset > 0.0 { "above" } else { "below" };
        format!(
            "The measurement stays {} {side} its setpoint.",
            quantity(offset.abs(), &record.pv_unit)
        )
    });
    match (saturated, standing) {
        (None, None) => None,
        (Some(_), None)
            if health
                .activity
                .offset
                .is_some_and(|offset| offset.abs() < 0.5 * health.activity.spread) =>
        {
            None
        }
        (Some(share), standing) => Some(finding(
            Kind::Saturated,
            if standing.is_some() { 65 } else { 25 },
            format!(
                "The output is at a limit for {} of the time. {}",
                percent(share),
                standing.unwrap_or_default()
            )
            .trim_end()
            .to_owned(),
            "Check that the actuator really is where the output says. If so, it has run out of \
             range: change the load or the setpoint.",
        )),
        (None, Some(standing)) => Some(finding(
            Kind::Offset,
            55,
            standing,
            "Check that the actuator follows its output, and that the controller has integral \
             action.",
        )),
    }
}

fn manual(health: &Health) -> Option<Finding> {
    let share = Some(health.activity.manual_share).filter(|share| *share >= NOTABLE_SHARE)?;
    let evidence = match health.activity.manual_inferred {
        true => format!(
            "The output stands still for {} of the time, as it does in manual.",
            percent(share)
        ),
        false => format!("It is in manual for {} of the time.", percent(share)),
    };
    Some(finding(
        Kind::Manual,
        30,
        evidence,
        "Ask the operators why: a loop is often left in manual because it misbehaves.",
    ))
}

fn sensor(health: &Health, record: &Record) -> [Option<Finding>; 5] {
    let sensor = &health.sensor;
    let [noise, quiet_noise, step] = [sensor.noise, sensor.quiet_noise, sensor.resolution]
        .map(|value| quantity(value, &record.pv_unit));
    let (frozen_for, missing) = (lasting(sensor.frozen_s), percent(sensor.missing_share));
    let compression = figure(sensor.compression);
    [
        sensor.frozen.then_some(finding(
            Kind::Frozen,
            95,
            format!("The measurement has stopped: it is unchanged or marked bad for {frozen_for}."),
            "Put the loop in manual, and check the transmitter, its sensing line and the link to \
             the historian.",
        )),
        (sensor.missing_share >= NOTABLE_SHARE / 2.0 && !sensor.frozen).then_some(finding(
            Kind::Missing,
            75,
            format!("{missing} of the measurements are bad or missing."),
            "Check the transmitter, its wiring and the link to the historian.",
        )),
        sensor.noisy.then_some(finding(
            Kind::Noisy,
            58,
            format!("Noise reaches {noise}, against {quiet_noise} in the quietest part."),
            "Check the sensor and its wiring. If they are sound, filter the measurement to spare \
             the actuator.",
        )),
        sensor.quantised.then_some(finding(
            Kind::Quantised,
            12,
            format!("The measurement moves in steps of {step}, as large as its own variation."),
            "Narrow the transmitter's range, or record more digits.",
        )),
        sensor.compressed.then_some(finding(
            Kind::Compressed,
            10,
            format!("Only one sample in {compression} was stored, so the other figures are rough."),
            "Export the raw values, or tighten the historian's compression for this tag.",
        )),
    ]
}

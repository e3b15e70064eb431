//! Alarms, interlocks and the faults that a plant can have.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::check::within;
use super::{Condition, Signal, Source, Twin};
use crate::input::yaml::FileError;
use crate::words::number_text;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Priority {
    Low,
    #[default]
    Medium,
    High,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AlarmKind {
    High,
    Low,
    /// The measurement is further than `limit` from its loop's setpoint.
    Deviation,
    /// The signal changes by more than `limit` a minute.
    Rate,
    BadQuality,
    /// An actuator is further than `limit` from where a healthy one would be.
    Discrepancy,
    /// An advanced scheme has handed back to legacy.
    #[serde(skip_deserializing)]
    Fallback,
    #[serde(skip_deserializing)]
    Trip(usize),
    /// Raised from outside the engine, through `Engine::set_external_alarm`.
    #[default]
    External,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Alarm {
    #[serde(skip)]
    pub name: String,
    #[serde(default, rename = "signal")]
    pub signal_name: String,
    pub kind: AlarmKind,
    #[serde(rename = "limit")]
    pub given_limit: Option<f64>,
    /// How far back inside the limit the signal must come to clear the alarm.
    #[serde(default)]
    pub deadband: f64,
    #[serde(default)]
    pub on_delay_s: f64,
    #[serde(default)]
    pub off_delay_s: f64,
    #[serde(default)]
    pub priority: Priority,
    /// The likely cause.
    pub cause: String,
    /// What the operator should do.
    pub action: String,
    /// Suppression by design: while this holds, or while any of these interlocks has tripped.
    pub suppress_when: Option<Condition>,
    #[serde(default, rename = "suppress_on")]
    pub suppressing_names: Vec<String>,
    #[serde(skip)]
    pub suppressing: Vec<usize>,
    #[serde(skip)]
    pub signal: Option<Signal>,
    #[serde(skip)]
    pub limit: f64,
    /// Such as `TIC-101 Furnace inlet above 127 °C`. Only an external alarm gives its own.
    #[serde(default)]
    pub message: String,
}

/// A latched trip. It holds its actuators until the operator resets it.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interlock {
    #[serde(skip)]
    pub name: String,
    pub tag: String,
    pub title: String,
    pub causes: Vec<Cause>,
    /// Actuators and the values that they are held at.
    pub holds: IndexMap<String, f64>,
    /// A reset is refused until this holds and no cause does.
    pub reset_when: Option<Condition>,
    /// How to bring the plant back.
    pub action: String,
    #[serde(skip)]
    pub held: Vec<(usize, f64)>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cause {
    pub title: String,
    pub when: Condition,
    #[serde(default)]
    pub for_s: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Effect {
    /// The value is added to a disturbance, or to what an actuator delivers.
    Add,
    /// The value is the percentage lost of a disturbance, or of what an actuator delivers.
    Lose,
}

/// A fault of this plant's own, given as `fault SIGNAL KIND [VALUE]`. An actuator's position
/// feedback does not show it.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlantFault {
    #[serde(rename = "signal")]
    pub signal_name: String,
    pub kind: String,
    pub about: String,
    pub effect: Effect,
    /// Its size when the command gives none.
    pub value: f64,
    pub range: [f64; 2],
    /// It clears by itself after this long.
    pub lasts_s: Option<f64>,
    #[serde(skip)]
    pub signal: Option<Signal>,
}

/// The share of its span that an actuator must be out of place for the standard alarm.
const DISCREPANCY_SPANS: f64 = 0.04;

impl Twin {
    /// The low and high limits that an operator sees on a signal: on each side those of its alarms,
    /// or else the edge of its normal band.
    pub fn limits(&self, signal: Signal) -> [Vec<f64>; 2] {
        let band = match signal {
            Signal::Measurement(index) => self.measurements[index].limits,
            _ => None,
        };
        [(0, AlarmKind::Low), (1, AlarmKind::High)].map(|(side, kind)| {
            let alarms = self
                .alarms
                .iter()
                .filter(|alarm| alarm.signal == Some(signal) && alarm.kind == kind);
            let limits: Vec<f64> = alarms.map(|alarm| alarm.limit).collect();
            if limits.is_empty() {
                band.map(|band| band[side]).into_iter().collect()
            } else {
                limits
            }
        })
    }

    /// Resolves the names and conditions in regions, interlocks, alarms and faults.
    pub(super) fn link_protection(&mut self) -> Result<(), FileError> {
        let mut regions = self.regions.clone();
        for region in &mut regions {
            self.link_condition(region.when.as_mut(), &["regions", &region.name, "when"])?;
        }
        let mut interlocks = self.interlocks.clone();
        interlocks
            .iter_mut()
            .try_for_each(|interlock| self.link_interlock(interlock))?;
        let mut alarms = self.alarms.clone();
        alarms
            .iter_mut()
            .try_for_each(|alarm| self.link_alarm(alarm))?;
        for standard in self.standard_alarms() {
            if !alarms.iter().any(|alarm| alarm.name == standard.name) {
                alarms.push(standard);
            }
        }
        let mut faults = self.faults.clone();
        for (index, fault) in faults.iter_mut().enumerate() {
            let key = ["faults", &index.to_string(), "signal"];
            fault.signal = match self.find_signal(&fault.signal_name) {
                Ok(Signal::Measurement(_)) => {
                    return Err(self.error(&key, "name a disturbance or an actuator"));
                }
                found => Some(found.map_err(|reason| self.error(&key, reason))?),
            };
        }
        (self.regions, self.interlocks, self.alarms, self.faults) =
            (regions, interlocks, alarms, faults);
        Ok(())
    }

    fn link_condition(
        &self,
        condition: Option<&mut Condition>,
        key: &[&str],
    ) -> Result<(), FileError> {
        condition
            .map_or(Ok(()), |condition| condition.link(self))
            .map_err(|reason| self.error(key, reason))
    }

    fn link_interlock(&self, interlock: &mut Interlock) -> Result<(), FileError> {
        let name = interlock.name.as_str();
        for (index, cause) in interlock.causes.iter_mut().enumerate() {
            self.link_condition(
                Some(&mut cause.when),
                &["interlocks", name, "causes", &index.to_string(), "when"],
            )?;
        }
        self.link_condition(
            interlock.reset_when.as_mut(),
            &["interlocks", name, "reset_when"],
        )?;
        for (actuator_name, &value) in &interlock.holds {
            let refuse =
                |reason: String| self.error(&["interlocks", name, "holds", actuator_name], reason);
            let actuator = self.find_actuator(actuator_name).map_err(refuse)?;
            within(value, self.actuators[actuator].range).map_err(refuse)?;
            interlock.held.push((actuator, value));
        }
        Ok(())
    }

    fn link_alarm(&self, alarm: &mut Alarm) -> Result<(), FileError> {
        let refuse = |key: &str, reason: String| self.error(&["alarms", &alarm.name, key], reason);
        if alarm.kind == AlarmKind::External {
            alarm.signal = self.find_signal(&alarm.signal_name).ok();
            return Ok(());
        }
        if alarm.signal_name.is_empty() {
            return Err(refuse("signal", "missing key `signal`".to_owned()));
        }
        if !alarm.message.is_empty() {
            return Err(refuse(
                "message",
                "it is made from the signal and the limit".to_owned(),
            ));
        }
        let signal = self
            .find_signal(&alarm.signal_name)
            .map_err(|reason| refuse("signal", reason))?;
        let needed = match (alarm.kind, signal) {
            (AlarmKind::Deviation, Signal::Measurement(index)) if self.loop_of(index).is_some() => {
                None
            }
            (AlarmKind::Deviation, _) => Some("a loop"),
            (AlarmKind::BadQuality, Signal::Actuator(_) | Signal::Disturbance(_)) => {
                Some("a measurement")
            }
            (AlarmKind::Discrepancy, Signal::Measurement(_) | Signal::Disturbance(_)) => {
                Some("an actuator")
            }
            _ => None,
        };
        if let Some(needed) = needed {
            return Err(refuse(
                "signal",
                format!("this kind of alarm needs {needed}"),
            ));
        }
        let limit = match alarm.given_limit {
            None if alarm.kind != AlarmKind::BadQuality => {
                return Err(refuse("limit", "missing key `limit`".to_owned()));
            }
            given => given.unwrap_or_default(),
        };
        let suppressing = alarm
            .suppressing_names
            .iter()
            .map(|name| self.find_interlock(name));
        let suppressing = suppressing
            .collect::<Result<_, _>>()
            .map_err(|reason| refuse("suppress_on", reason))?;
        self.link_condition(
            alarm.suppress_when.as_mut(),
            &["alarms", &alarm.name, "suppress_when"],
        )?;
        (alarm.signal, alarm.limit, alarm.suppressing) = (Some(signal), limit, suppressing);
        alarm.message = self.alarm_message(signal, alarm.kind, limit);
        Ok(())
    }

    fn alarm_message(&self, signal: Signal, kind: AlarmKind, limit: f64) -> String {
        let label = self.label(signal);
        let limit = format!("{} {}", number_text(limit), label.unit);
        let limit = limit.trim_end_matches(" -");
        let state = match kind {
            AlarmKind::High => format!("above {limit}"),
            AlarmKind::Low => format!("below {limit}"),
            AlarmKind::Deviation => format!("more than {limit} from setpoint"),
            AlarmKind::Rate => format!("moving more than {limit} a minute"),
            AlarmKind::Discrepancy => "not following its command".to_owned(),
            _ => "reading not good".to_owned(),
        };
        format!("{} {} {state}", label.tag, label.title)
    }

    fn standard_alarms(&self) -> Vec<Alarm> {
        let sensors = self
            .measurements
            .iter()
            .enumerate()
            .filter(|(_, item)| item.source == Source::Sensor);
        let bad_quality = sensors.map(|(index, item)| Alarm {
            name: format!("{}_bad", item.name),
            signal: Some(Signal::Measurement(index)),
            kind: AlarmKind::BadQuality,
            off_delay_s: 5.0,
            priority: if self.loop_of(index).is_some() { Priority::High } else { Priority::Low },
            message: self.alarm_message(Signal::Measurement(index), AlarmKind::BadQuality, 0.0),
            cause: "The instrument has failed, frozen or lost its link.".to_owned(),
            action: match self.loop_of(index) {
                Some(_) => "Its loop holds the output. Run the loop by hand from related readings, and call instruments.",
                None => "Go by related readings, and call instruments.",
            }
            .to_owned(),
            ..Alarm::default()
        });
        let discrepancies = self
            .actuators
            .iter()
            .enumerate()
            .map(|(index, item)| Alarm {
                name: format!("{}_discrepancy", item.name),
                signal: Some(Signal::Actuator(index)),
                kind: AlarmKind::Discrepancy,
                limit: DISCREPANCY_SPANS * item.span(),
                deadband: DISCREPANCY_SPANS * item.span() / 2.0,
                on_delay_s: 20.0,
                off_delay_s: 20.0,
                message: self.alarm_message(Signal::Actuator(index), AlarmKind::Discrepancy, 0.0),
                cause: "The drive is stuck, slow or has tripped.".to_owned(),
                action:
                    "Take it to manual at its real position, work around it, and call maintenance."
                        .to_owned(),
                ..Alarm::default()
            });
        let trips = self
            .interlocks
            .iter()
            .enumerate()
            .map(|(index, item)| Alarm {
                name: format!("{}_trip", item.name),
                kind: AlarmKind::Trip(index),
                priority: Priority::High,
                message: format!("{} {} tripped", item.tag, item.title),
                cause: item
                    .causes
                    .iter()
                    .map(|cause| cause.title.as_str())
                    .collect::<Vec<_>>()
                    .join(", or "),
                action: item.action.clone(),
                ..Alarm::default()
            });
        let fallback = Alarm {
            name: "fallback".to_owned(),
            kind: AlarmKind::Fallback,
            message: "Advanced control has handed back to legacy".to_owned(),
            cause: "It lost a measurement that it needs, or could not find a move. The journal says which.".to_owned(),
            action: "Stay on legacy until the cause is gone, then switch back.".to_owned(),
            ..Alarm::default()
        };
        bad_quality
            .chain(discrepancies)
            .chain(trips)
            .chain([fallback])
            .collect()
    }
}

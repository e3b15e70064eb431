//! Alarm states after ISA-18.2.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::event::{Change, EventKind, Refusal, Reporter};
use super::interlocks::Interlocks;
use super::panel::Panel;
use crate::control::filter::Lag;
use crate::control::reading::Quality;
use crate::twin::{Alarm, AlarmKind, Quantity, Signal, Twin};
use crate::words::duration_text;

const FLOOD_WINDOW_S: f64 = 600.0;
/// More alarms than this in the window are a flood.
const FLOOD_ALARMS: usize = 10;
const LONGEST_SHELF_S: f64 = 86_400.0;
/// A rate of change is judged over about this long.
const RATE_FILTER_S: f64 = 30.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AlarmStatus {
    #[default]
    Normal,
    Unacknowledged,
    Acknowledged,
    /// Back to normal, and not yet acknowledged.
    Returned,
    Shelved,
    /// Its condition is present, but is to be expected in this state of the plant.
    Suppressed,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shelf {
    pub until_s: f64,
    pub reason: String,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct AlarmState {
    pub status: AlarmStatus,
    /// Whether its condition is present, after deadband and delays, whatever the status.
    pub present: bool,
    /// When it was last raised.
    pub raised_s: f64,
    pub shelf: Option<Shelf>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Monitor {
    state: AlarmState,
    /// How long the raw condition has differed from `state.present`.
    differing_s: f64,
    trailing: Option<Lag>,
    external: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Alarms {
    monitors: Vec<Monitor>,
    raised_at_s: VecDeque<f64>,
}

impl Monitor {
    /// `None` while the measurement is not good, which leaves the alarm as it is.
    fn condition(
        &mut self,
        twin: &Twin,
        alarm: &Alarm,
        signal: Signal,
        panel: &Panel,
    ) -> Option<bool> {
        let quantity = match (alarm.kind, signal) {
            (AlarmKind::BadQuality, Signal::Measurement(index)) => {
                return Some(panel.readings[index].quality != Quality::Good);
            }
            (AlarmKind::Discrepancy, Signal::Actuator(index)) => {
                return Some(self.is_beyond(alarm, panel.discrepancies[index].abs() - alarm.limit));
            }
            (AlarmKind::Deviation, Signal::Measurement(index)) => {
                Quantity::Error(twin.loop_of(index)?)
            }
            (_, Signal::Measurement(index)) => Quantity::Pv(index),
            (_, Signal::Actuator(index)) => Quantity::Position(index),
            (_, Signal::Disturbance(index)) => Quantity::Disturbance(index),
        };
        let Some(value) = panel.reading(twin, quantity).usable() else {
            self.trailing = None;
            return None;
        };
        let excess = match alarm.kind {
            AlarmKind::High => value - alarm.limit,
            AlarmKind::Low => alarm.limit - value,
            AlarmKind::Rate => {
                let trailing = self.trailing.get_or_insert(Lag::at(value));
                let before = trailing.value;
                (trailing.step(value, RATE_FILTER_S, twin.scan_s) - before).abs() * 60.0
                    / twin.scan_s
                    - alarm.limit
            }
            _ => value.abs() - alarm.limit,
        };
        Some(self.is_beyond(alarm, excess))
    }

    fn is_beyond(&self, alarm: &Alarm, excess: f64) -> bool {
        excess
            > if self.state.present {
                -alarm.deadband
            } else {
                0.0
            }
    }

    fn debounce(&mut self, alarm: &Alarm, condition: Option<bool>, step_s: f64) {
        let present = self.state.present;
        if condition.is_none_or(|condition| condition == present) {
            self.differing_s = 0.0;
        } else if self.differing_s
            >= if present {
                alarm.off_delay_s
            } else {
                alarm.on_delay_s
            }
        {
            (self.state.present, self.differing_s) = (!present, 0.0);
        } else {
            self.differing_s += step_s;
        }
    }
}

impl AlarmState {
    /// Moves the status on, and says whether the alarm was raised.
    fn annunciate(&mut self, alarm: &Alarm, suppressed: bool, reporter: &mut Reporter<'_>) -> bool {
        use AlarmStatus::{Acknowledged, Normal, Returned, Shelved, Suppressed, Unacknowledged};
        if self
            .shelf
            .take_if(|shelf| reporter.time_s >= shelf.until_s)
            .is_some()
        {
            self.status = Normal;
            reporter.report(
                EventKind::AlarmUnshelved,
                &alarm.name,
                format!("shelf ran out: {}", alarm.message),
            );
        }
        let before = self.status;
        self.status = match (before, self.present) {
            (Shelved, _) => Shelved,
            (_, true) if suppressed => Suppressed,
            (Acknowledged, true) => Acknowledged,
            (_, true) => Unacknowledged,
            (Unacknowledged | Returned, false) => Returned,
            (_, false) => Normal,
        };
        let raised = self.status == Unacknowledged && before != Unacknowledged;
        if raised {
            self.raised_s = reporter.time_s;
            reporter.report(EventKind::AlarmRaised, &alarm.name, alarm.message.clone());
        } else if matches!(before, Unacknowledged | Acknowledged) && self.status != before {
            let how = if self.present {
                "suppressed by design"
            } else {
                "back to normal"
            };
            reporter.report(
                EventKind::AlarmCleared,
                &alarm.name,
                format!("{how}: {}", alarm.message),
            );
        }
        raised
    }
}

impl Alarms {
    pub fn new(twin: &Twin) -> Self {
        Self {
            monitors: vec![Monitor::default(); twin.alarms.len()],
            raised_at_s: VecDeque::new(),
        }
    }

    pub fn scan(
        &mut self,
        twin: &Twin,
        panel: &Panel,
        interlocks: &Interlocks,
        fallen_back: bool,
        reporter: &mut Reporter<'_>,
    ) {
        for (alarm, monitor) in twin.alarms.iter().zip(&mut self.monitors) {
            let condition = match (alarm.kind, alarm.signal) {
                (AlarmKind::Fallback, _) => Some(fallen_back),
                (AlarmKind::Trip(interlock), _) => Some(interlocks.is_tripped(interlock)),
                (AlarmKind::External, _) | (_, None) => Some(monitor.external),
                (_, Some(signal)) => monitor.condition(twin, alarm, signal, panel),
            };
            monitor.debounce(alarm, condition, twin.scan_s);
            if !monitor.state.present && monitor.state.status == AlarmStatus::Normal {
                continue;
            }
            let suppressed = alarm
                .suppressing
                .iter()
                .any(|&interlock| interlocks.is_tripped(interlock))
                || alarm
                    .suppress_when
                    .as_ref()
                    .is_some_and(|when| panel.holds(twin, when));
            if monitor.state.annunciate(alarm, suppressed, reporter) {
                self.raised_at_s.push_back(reporter.time_s);
            }
        }
        while self
            .raised_at_s
            .pop_front_if(|raised_s| reporter.time_s - *raised_s >= FLOOD_WINDOW_S)
            .is_some()
        {}
    }

    /// `name` is an alarm, `all`, or a signal for all of its alarms.
    pub fn acknowledge(&mut self, twin: &Twin, name: &str) -> Result<Change, Refusal> {
        let chosen: Vec<usize> = match (twin.find_alarm(name), twin.find_signal(name)) {
            (Ok(index), _) => vec![index],
            (_, Ok(signal)) => (0..twin.alarms.len())
                .filter(|&index| twin.alarms[index].signal == Some(signal))
                .collect(),
            _ if name.eq_ignore_ascii_case("all") => (0..twin.alarms.len()).collect(),
            (Err(reason), _) => return Err(reason.into()),
        };
        let mut acknowledged = Vec::new();
        for index in chosen {
            let status = &mut self.monitors[index].state.status;
            *status = match status {
                AlarmStatus::Unacknowledged => AlarmStatus::Acknowledged,
                AlarmStatus::Returned => AlarmStatus::Normal,
                _ => continue,
            };
            acknowledged.push(twin.alarms[index].name.as_str());
        }
        if acknowledged.is_empty() {
            return Ok(Change::plain("", "no alarm to acknowledge"));
        }
        let subject = if let [only] = acknowledged[..] {
            only
        } else {
            ""
        };
        let text = format!("acknowledged {}", acknowledged.join(", "));
        Ok(Change {
            text,
            ..Change::new(subject, "", "unacknowledged", "acknowledged")
        })
    }

    pub fn shelve(
        &mut self,
        twin: &Twin,
        name: &str,
        now_s: f64,
        for_s: f64,
        reason: &str,
    ) -> Result<Change, Refusal> {
        let index = twin.find_alarm(name)?;
        if !(1.0..=LONGEST_SHELF_S).contains(&for_s) {
            return Err(format!(
                "an alarm is shelved for 1s to {}",
                duration_text(LONGEST_SHELF_S)
            )
            .into());
        }
        let state = &mut self.monitors[index].state;
        let old = format!("{:?}", state.status).to_lowercase();
        state.status = AlarmStatus::Shelved;
        state.shelf = Some(Shelf {
            until_s: now_s + for_s,
            reason: reason.to_owned(),
        });
        let name = &twin.alarms[index].name;
        let text = format!("shelved {name} for {}: {reason}", duration_text(for_s));
        Ok(Change {
            text,
            ..Change::new(name, "", old, "shelved")
        })
    }

    pub fn unshelve(&mut self, twin: &Twin, name: &str) -> Result<Change, Refusal> {
        let index = twin.find_alarm(name)?;
        let (name, state) = (&twin.alarms[index].name, &mut self.monitors[index].state);
        state
            .shelf
            .take()
            .ok_or_else(|| Refusal::not_now(format!("{name} is not shelved")))?;
        state.status = AlarmStatus::Normal;
        Ok(Change::new(name, name, "shelved", "in service"))
    }

    pub fn set_external(&mut self, alarm: usize, present: bool) {
        self.monitors[alarm].external = present;
    }

    pub fn states(&self) -> Vec<AlarmState> {
        self.monitors
            .iter()
            .map(|monitor| monitor.state.clone())
            .collect()
    }

    pub fn recent(&self) -> usize {
        self.raised_at_s.len()
    }

    pub fn in_flood(&self) -> bool {
        self.recent() > FLOOD_ALARMS
    }
}

//! Decides which of the plant's values to believe.

use serde::{Deserialize, Serialize};

use super::drift::{self, DriftWatch};
use super::follower::Follower;
use super::frozen::Stillness;
use super::wiring::{Datum, Wiring, screen};
use crate::control::reading::Quality;
use crate::twin::{Quantity, Twin};

/// A source may take this long to be heard for the first time.
const CONNECTING_S: f64 = 5.0;
/// A sensor that seems to drift, yet has not moved for this long, is frozen instead.
const STUCK_S: f64 = 600.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Sensor {
    slot: usize,
    measurement: usize,
    stillness: Stillness,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Sensing {
    received: Vec<Datum>,
    /// The same, with implausible values taken out.
    believed: Vec<Datum>,
    sensors: Vec<Sensor>,
    drift: DriftWatch,
    drift_due_s: f64,
    time_s: f64,
    heard_s: Option<f64>,
}

impl Sensing {
    pub fn new(twin: &Twin, wiring: &Wiring) -> Self {
        let sensor = |(slot, measurement)| Sensor {
            slot,
            measurement,
            stillness: Stillness::default(),
        };
        let sensors: Vec<Sensor> = wiring.sensors(twin).into_iter().map(sensor).collect();
        Self {
            received: vec![Datum::STALE; wiring.signals.len()],
            believed: vec![Datum::STALE; wiring.signals.len()],
            drift: DriftWatch::new(sensors.iter().map(|sensor| sensor.measurement)),
            sensors,
            drift_due_s: 0.0,
            time_s: 0.0,
            heard_s: None,
        }
    }

    pub fn receive(&mut self, twin: &Twin, wiring: &Wiring, sample: &[Datum], time_s: f64) {
        self.time_s = time_s;
        self.received.copy_from_slice(sample);
        for sensor in &mut self.sensors {
            let datum = &mut self.received[sensor.slot];
            sensor
                .stillness
                .observe(&twin.measurements[sensor.measurement], *datum, time_s);
            if sensor.stillness.is_frozen() && datum.quality == Quality::Good {
                datum.quality = Quality::Uncertain;
            }
        }
        self.believed.copy_from_slice(&self.received);
        screen(twin, wiring, &mut self.believed);
        if !self.is_silent() {
            self.heard_s = Some(time_s);
        }
    }

    pub fn check_drift(
        &mut self,
        twin: &Twin,
        follower: &mut Follower,
        estimates: &[f64],
        time_s: f64,
    ) {
        if time_s < self.drift_due_s {
            return;
        }
        self.drift_due_s = time_s + drift::PERIOD_S;
        let good = |index: usize| {
            self.sensors.iter().any(|sensor| {
                sensor.measurement == index && self.believed[sensor.slot].usable().is_some()
            })
        };
        self.drift.observe(twin, follower, |index| {
            good(index).then(|| estimates[index])
        });
        for measurement in self.drift.suspects() {
            follower.distrust(twin, measurement, drift::PERIOD_S);
        }
    }

    /// The estimator has started afresh, so what was learnt of its errors no longer holds.
    pub fn restart(&mut self) {
        self.drift.accept();
    }

    /// Takes one suspect sensor, or all, for sound. Gives the measurements that were suspect.
    pub fn accept(&mut self, only: Option<usize>) -> Vec<usize> {
        let suspects = self.sensors.iter().map(|sensor| sensor.measurement);
        let is_chosen = |index: &usize| {
            only.is_none_or(|only| only == *index)
                && (self.is_frozen(*index) || self.drift(*index).is_some())
        };
        let chosen: Vec<usize> = suspects.filter(is_chosen).collect();
        if chosen
            .iter()
            .any(|&index| self.drift.drift(index).is_some())
        {
            self.drift.accept();
        }
        self.sensors
            .iter_mut()
            .filter(|sensor| chosen.contains(&sensor.measurement))
            .for_each(|sensor| sensor.stillness.accept());
        chosen
    }

    pub fn received(&self) -> &[Datum] {
        &self.received
    }

    pub fn believed(&self) -> &[Datum] {
        &self.believed
    }

    /// Whether no instrument is heard. Constants in the link do not count.
    pub fn is_silent(&self) -> bool {
        let is_stale = |datum: &Datum| datum.quality == Quality::Stale;
        match self.sensors[..] {
            [] => self.received.iter().all(is_stale),
            _ => self
                .sensors
                .iter()
                .all(|sensor| is_stale(&self.received[sensor.slot])),
        }
    }

    pub fn silence_s(&self, time_s: f64) -> f64 {
        time_s - self.heard_s.unwrap_or(0.0)
    }

    pub fn has_had_its_chance(&self) -> bool {
        self.heard_s.is_some() || self.time_s >= CONNECTING_S
    }

    /// A signal that has failed by itself, and is not just frozen or part of a silent link.
    pub fn is_bad(&self, slot: usize) -> bool {
        let frozen = self
            .sensors
            .iter()
            .any(|sensor| sensor.slot == slot && sensor.stillness.is_frozen());
        match self.believed[slot].quality {
            Quality::Good => false,
            Quality::Uncertain => !frozen,
            Quality::Bad => true,
            Quality::Stale => !self.is_silent() && self.time_s >= CONNECTING_S,
        }
    }

    pub fn is_frozen(&self, measurement: usize) -> bool {
        self.sensors
            .iter()
            .filter(|sensor| sensor.measurement == measurement)
            .any(|Sensor { stillness, .. }| {
                stillness.is_frozen()
                    || (stillness.still_s(self.time_s) >= STUCK_S
                        && self.drift.drift(measurement).is_some())
            })
    }

    /// How far a drifting sensor reads too high.
    pub fn drift(&self, measurement: usize) -> Option<f64> {
        self.drift
            .drift(measurement)
            .filter(|_| !self.is_frozen(measurement))
    }

    /// What is wrong with a linked signal, to follow its name.
    pub fn fault(&self, twin: &Twin, slot: usize, quantity: Quantity) -> Option<String> {
        let (received, believed) = (self.received[slot], self.believed[slot]);
        let text = |value: f64| {
            twin.quantity_label(quantity)
                .map_or_else(String::new, |label| label.text(value))
        };
        if let (Some(value), None) = (received.value, believed.value) {
            return Some(format!(
                "reads {}, far outside its range",
                crate::words::number_text(value)
            ));
        }
        match quantity {
            Quantity::Pv(index) if self.is_frozen(index) => Some("is frozen".to_owned()),
            _ if believed.quality != Quality::Good => {
                Some(format!("is {}", believed.quality.name()))
            }
            Quantity::Pv(index) => {
                let drift = self.drift(index)?;
                let rivals: Vec<&str> = (self.drift.rivals().filter(|&other| other != index))
                    .map(|other| twin.measurements[other].name.as_str())
                    .collect();
                let doubts = match rivals[..] {
                    [] => String::new(),
                    _ => format!(", unless the fault is in {}", rivals.join(" or ")),
                };
                Some(format!(
                    "has drifted {} by about {}{doubts}",
                    if drift > 0.0 { "up" } else { "down" },
                    text(drift.abs())
                ))
            }
            _ => None,
        }
    }
}

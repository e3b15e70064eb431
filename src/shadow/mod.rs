//! Shadow mode: a twin that follows a plant, checks its sensors and says what a scheme would do.
//!
//! It is as pure as the engine: samples in, estimates and advice out. It names no plant.

mod advice;
mod alarms;
mod benefit;
mod commands;
mod drift;
mod filter;
pub mod follower;
mod fork;
mod frozen;
mod report;
mod response;
mod sensing;
pub mod setpoints;
pub mod trust;
mod unknowns;
pub mod view;
pub mod wiring;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use advice::Advice;
pub use fork::Fork;
pub use wiring::{Datum, Wiring};

use crate::control::reading::{Quality, Reading};
use crate::engine::{self, Engine, Event};
use crate::input::yaml::FileError;
use crate::plants::OperatingPoint;
use crate::twin::{LEGACY, Quantity, Twin};
use advice::Adviser;
use alarms::{Concern, Watch};
use follower::{Follower, Purpose};
use sensing::Sensing;
use trust::Trust;

/// How long a start waits for signals that have not been heard yet.
const FIRST_CONTACT_S: f64 = 10.0;
/// The twin starts afresh after an outage this long, and this long after its model has failed.
pub const RESTART_AFTER_S: f64 = 600.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// The scheme that gives advice.
    pub scheme: usize,
    /// The scheme that is most like the plant's own control system.
    pub plant_scheme: usize,
    pub advice_every_s: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Phase {
    Waiting { first_heard_s: Option<f64> },
    Following,
    Failed { reason: String, retry_s: f64 },
}

#[derive(Clone)]
pub struct Shadow {
    engine: Engine,
    watches: Arc<[Watch]>,
    state: State,
}

#[derive(Clone, Serialize, Deserialize)]
struct State {
    wiring: Wiring,
    phase: Phase,
    follower: Follower,
    sensing: Sensing,
    adviser: Adviser,
    /// The twin's reading of each measurement in the last scan, before it saw the plant's.
    estimates: Vec<f64>,
}

/// A shadow run in a checkpoint.
#[derive(Serialize, Deserialize)]
pub struct Saved {
    engine: engine::State,
    state: State,
}

impl Shadow {
    pub fn new(twin: &Twin, wiring: Wiring, settings: Settings) -> Result<Self, FileError> {
        let (twin, watches) = alarms::add_to(twin, &wiring)?;
        let point = OperatingPoint::nominal(&twin, LEGACY);
        let engine = Engine::new(Arc::new(twin), &point, 0, false)?;
        let twin = engine.twin();
        let state = State {
            phase: Phase::Waiting {
                first_heard_s: None,
            },
            follower: Follower::new(
                twin,
                &wiring,
                Purpose::Shadow,
                engine.field(),
                engine.panel(),
            ),
            sensing: Sensing::new(twin, &wiring),
            adviser: Adviser::new(twin, &wiring, settings),
            estimates: engine.panel().truth.clone(),
            wiring,
        };
        Ok(Self {
            engine,
            watches: watches.into(),
            state,
        })
    }

    /// One scan. `sample` has a datum for each linked signal.
    pub fn scan(&mut self, sample: &[Datum], events: &mut Vec<Event>) {
        let (twin, time_s) = (self.engine.twin().clone(), self.engine.time_s());
        self.state
            .sensing
            .receive(&twin, &self.state.wiring, sample, time_s);
        self.change_phase(&twin, time_s);
        for (&quantity, datum) in self
            .state
            .wiring
            .signals
            .iter()
            .zip(self.state.sensing.believed())
        {
            if let (Quantity::Sp(index), Some(value)) = (quantity, datum.usable()) {
                self.engine.follow_setpoint(index, value);
            }
        }
        for &(concern, alarm) in self.watches.iter() {
            self.engine
                .set_external_alarm(alarm, self.state.is_concerned(concern));
        }
        let state = &mut self.state;
        let outcome = self.engine.observe(
            |twin, field, panel| state.fill_panel(twin, field, panel),
            events,
        );
        if let Err(stopped) = outcome {
            self.engine
                .restart_field(state.follower.nominal_field().clone());
            if state.phase == Phase::Following {
                state.phase = Phase::Failed {
                    reason: stopped.0,
                    retry_s: time_s + RESTART_AFTER_S,
                };
            }
        }
        if state.phase == Phase::Following {
            state
                .sensing
                .check_drift(&twin, &mut state.follower, &state.estimates, time_s);
        }
        let obstacle = state.obstacle(&twin);
        state.adviser.scan(
            &self.engine,
            state.follower.belief(),
            &state.wiring,
            &state.sensing,
            obstacle,
        );
    }

    fn change_phase(&mut self, twin: &Twin, time_s: f64) {
        let state = &mut self.state;
        let sample = state.sensing.believed();
        let heard = !state.sensing.is_silent()
            && sample
                .iter()
                .any(|datum| datum.fresh && datum.usable().is_some());
        let starts = match &mut state.phase {
            Phase::Following => {
                if state.sensing.silence_s(time_s) >= RESTART_AFTER_S {
                    state.phase = Phase::Waiting {
                        first_heard_s: None,
                    };
                }
                false
            }
            Phase::Waiting { first_heard_s } => {
                let complete = sample.iter().all(|datum| datum.quality != Quality::Stale);
                heard
                    && (complete
                        || time_s - *first_heard_s.get_or_insert(time_s) >= FIRST_CONTACT_S)
            }
            Phase::Failed { retry_s, .. } => heard && time_s >= *retry_s,
        };
        if !starts {
            return;
        }
        state.adviser.restart(time_s);
        state.phase = match state.follower.start(twin, sample, time_s) {
            Ok(field) => {
                self.engine.restart_field(field);
                state.sensing.restart();
                Phase::Following
            }
            Err(reason) => {
                let reason = format!(
                    "the model has no steady state at the plant's actuator values: {reason}"
                );
                Phase::Failed {
                    reason,
                    retry_s: time_s + RESTART_AFTER_S,
                }
            }
        };
    }

    /// Its panel shows the plant where that is linked, and the twin's estimates elsewhere.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// The twin with the alarms of this run.
    pub fn twin(&self) -> &Arc<Twin> {
        self.engine.twin()
    }

    pub fn wiring(&self) -> &Wiring {
        &self.state.wiring
    }

    /// The last sample as it came, except that a frozen reading is uncertain.
    pub fn sample(&self) -> &[Datum] {
        self.state.sensing.received()
    }

    /// The twin's reading, while it follows the plant.
    pub fn estimate(&self, measurement: usize) -> Option<f64> {
        (self.state.phase == Phase::Following).then(|| self.state.estimates[measurement])
    }

    /// The scheme that gives advice.
    pub fn scheme(&self) -> usize {
        self.state.adviser.settings.scheme
    }

    pub fn advice(&self) -> &Advice {
        &self.state.adviser.advice
    }

    pub fn trust(&self) -> Trust {
        self.state.trust()
    }

    /// By loop: how the one-minute forecasts have done.
    pub fn scores(&self) -> &[trust::Score] {
        &self.state.adviser.scores
    }

    /// The present, to look ahead from, unless the data or the twin is not fit for that.
    pub fn fork(&self) -> Result<Fork, String> {
        match self.advice() {
            Advice::Withheld(reason) => Err(format!("no look-ahead: {reason}")),
            Advice::Given(_) => Ok(self
                .state
                .adviser
                .fork(&self.engine, self.state.follower.belief())),
        }
    }

    /// Lets the time pass for which the run was not there to hear the plant.
    pub fn skip(&mut self, away_s: f64) {
        self.engine.skip_scans(self.twin().scan_at(away_s));
        if away_s >= RESTART_AFTER_S {
            self.state.phase = Phase::Waiting {
                first_heard_s: None,
            };
        }
    }

    pub fn save(&self) -> Saved {
        Saved {
            engine: self.engine.state().clone(),
            state: self.state.clone(),
        }
    }

    pub fn load(&mut self, saved: Saved) -> Result<(), String> {
        let Saved { engine, mut state } = saved;
        if state.wiring != self.state.wiring {
            return Err(
                "the link file no longer has the signals that this run began with".to_owned(),
            );
        }
        state.follower.revive(self.twin())?;
        (self.engine, self.state) = (Engine::revive(self.twin().clone(), engine)?, state);
        Ok(())
    }
}

impl State {
    fn fill_panel(
        &mut self,
        twin: &Twin,
        field: &mut engine::Field,
        panel: &mut engine::Panel,
    ) -> Result<(), String> {
        let sample = self.sensing.believed();
        let before: Vec<Reading> = panel.readings.clone();
        if self.phase == Phase::Following {
            self.follower.follow(twin, field, panel, sample)?;
        } else {
            self.follower.drive(twin, field, panel, sample);
            field.measure(twin, panel)?;
        }
        for (index, (estimate, reading)) in self
            .estimates
            .iter_mut()
            .zip(&mut panel.readings)
            .enumerate()
        {
            *estimate = reading.value;
            let quality = if self.phase == Phase::Following {
                Quality::Good
            } else {
                Quality::Stale
            };
            let datum = self
                .wiring
                .slot(Quantity::Pv(index))
                .map(|slot| sample[slot]);
            *reading = match datum {
                Some(datum) => Reading {
                    value: datum.usable().unwrap_or(before[index].value),
                    quality: datum.quality,
                },
                None => Reading {
                    value: *estimate,
                    quality,
                },
            };
        }
        Ok(())
    }

    fn trust(&self) -> Trust {
        match &self.phase {
            Phase::Following => self.adviser.trust(),
            Phase::Waiting { .. } => Trust::unproven("it is waiting for data"),
            Phase::Failed { reason, .. } => Trust::lost(reason.clone()),
        }
    }

    fn is_concerned(&self, concern: Concern) -> bool {
        match concern {
            Concern::Silent => self.sensing.is_silent() && self.sensing.has_had_its_chance(),
            Concern::Lost => match self.phase {
                Phase::Following => self.adviser.is_lost(),
                Phase::Waiting { .. } => false,
                Phase::Failed { .. } => true,
            },
            Concern::Bad(slot) => self.sensing.is_bad(slot),
            Concern::Frozen(index) => self.sensing.is_frozen(index),
            Concern::Drifting(index) => self.sensing.drift(index).is_some(),
        }
    }

    /// Why the twin cannot be run ahead now, whatever its record.
    fn obstacle(&self, twin: &Twin) -> Option<String> {
        match &self.phase {
            _ if self.sensing.is_silent() => Some("no data from the plant".to_owned()),
            _ if !twin
                .loops
                .iter()
                .any(|item| self.wiring.has(Quantity::Pv(item.measurement))) =>
            {
                Some("the link reads no loop's measurement".to_owned())
            }
            Phase::Waiting { .. } => Some("waiting for a full set of readings".to_owned()),
            Phase::Failed { reason, .. } => Some(format!("the twin has lost the plant: {reason}")),
            Phase::Following => self.wiring.signals.iter().enumerate().find_map(
                |(slot, &quantity)| {
                    // The twin stands in for a lost sensor that no loop controls; a scheme that needs it says so.
                    let needed =
                        !matches!(quantity, Quantity::Pv(index) if twin.loop_of(index).is_none());
                    let fault = self
                        .sensing
                        .fault(twin, slot, quantity)
                        .filter(|_| needed)?;
                    Some(format!("{} {fault}", wiring::name(twin, quantity)))
                },
            ),
        }
    }
}

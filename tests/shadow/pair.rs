//! A simulated plant, and a shadow that sees only its instruments, commands and setpoints.

use std::sync::Arc;

use stoker::engine::alarms::AlarmStatus;
use stoker::engine::{Engine, Event, EventKind};
use stoker::plants::OperatingPoint;
use stoker::shadow::{Advice, Datum, Settings, Shadow, Wiring};
use stoker::twin::{LEGACY, Quantity, Source, Twin};

use crate::support::{Rig, twin};

/// The twin with its parameters 10 % up and down by turns, and half as much sensor noise again.
/// A parameter stays only if its range or the plant's steady state would not allow either move.
pub fn unlike(twin: &Twin) -> Arc<Twin> {
    let mut plant = twin.clone();
    plant.schemes.truncate(LEGACY + 1);
    for index in 0..plant.parameters.len() {
        let (value, [low, high]) = (plant.parameters[index].value, plant.parameters[index].range);
        let factors = if index % 2 == 0 {
            [1.1, 0.9, 1.0]
        } else {
            [0.9, 1.1, 1.0]
        };
        for moved in factors
            .map(|factor| value * factor)
            .into_iter()
            .filter(|moved| (low..=high).contains(moved))
        {
            plant.parameters[index].value = moved;
            if has_room_to_control(&plant, twin) {
                break;
            }
        }
    }
    for item in &mut plant.measurements {
        (item.noise, item.noise_percent) = (1.5 * item.noise, 1.5 * item.noise_percent);
    }
    Arc::new(plant)
}

/// Whether every actuator that the twin has off its limits is off them in the plant too.
fn has_room_to_control(plant: &Twin, twin: &Twin) -> bool {
    let travels = |twin: &Twin| {
        let twin = Twin {
            schemes: plant.schemes.clone(),
            ..twin.clone()
        };
        let engine = Engine::new(
            Arc::new(twin.clone()),
            &OperatingPoint::nominal(&twin, LEGACY),
            0,
            false,
        )
        .ok()?;
        let commands = engine.panel().commands.iter().zip(&twin.actuators);
        Some(
            commands
                .map(|(command, item)| (command - item.range[0]) / item.span())
                .collect::<Vec<_>>(),
        )
    };
    let is_free = |travel: &f64| (0.04..0.85).contains(travel);
    let nominal = travels(twin).unwrap();
    travels(plant).is_some_and(|travels| {
        travels
            .iter()
            .zip(&nominal)
            .all(|(own, nominal)| is_free(own) || !is_free(nominal))
    })
}

/// Every instrument, command and setpoint, and the disturbances that have an instrument.
pub fn everything(twin: &Twin) -> Vec<Quantity> {
    let sensors = (0..twin.measurements.len())
        .filter(|&index| twin.measurements[index].source == Source::Sensor);
    let measured = (0..twin.disturbances.len()).filter(|&index| twin.disturbances[index].measured);
    (sensors
        .map(Quantity::Pv)
        .chain((0..twin.actuators.len()).map(Quantity::Op)))
    .chain((0..twin.loops.len()).map(Quantity::Sp))
    .chain(measured.map(Quantity::Disturbance))
    .collect()
}

/// The least that a link would have.
pub fn loops_and_actuators(twin: &Twin) -> Vec<Quantity> {
    let is_kept = |quantity: &Quantity| match *quantity {
        Quantity::Pv(index) => twin.loop_of(index).is_some(),
        other => matches!(other, Quantity::Op(_)),
    };
    everything(twin).into_iter().filter(is_kept).collect()
}

pub struct Pair {
    pub plant: Rig,
    pub shadow: Shadow,
    pub events: Vec<Event>,
}

impl Pair {
    pub fn new(twin: &Twin, plant: Rig, signals: Vec<Quantity>) -> Self {
        let settings = Settings {
            scheme: LEGACY + 1,
            plant_scheme: LEGACY,
            advice_every_s: 120.0,
        };
        Self {
            plant,
            shadow: Shadow::new(twin, Wiring::new(twin, signals), settings).unwrap(),
            events: Vec::new(),
        }
    }

    /// The plant is the twin itself. `seed` of `None` turns noise off.
    pub fn alike(name: &str, seed: Option<u64>) -> Self {
        let twin = twin(name);
        Self::new(&twin, Rig::new(&twin, "legacy", seed), everything(&twin))
    }

    pub fn unlike(name: &str, seed: u64) -> Self {
        let twin = twin(name);
        Self::new(
            &twin,
            Rig::new(&unlike(&twin), "legacy", Some(seed)),
            everything(&twin),
        )
    }

    pub fn wait(&mut self, seconds: f64) {
        self.wait_with(seconds, "", |_| ());
    }

    /// Runs on with the link spoiling the signal `name`, or all signals if that is empty.
    pub fn wait_with(&mut self, seconds: f64, name: &str, mut spoil: impl FnMut(&mut Datum)) {
        let twin = self.shadow.twin().clone();
        let only = (!name.is_empty()).then(|| twin.find_quantity(name).unwrap());
        for _ in 0..twin.scan_at(seconds) {
            self.plant.scan();
            let datum = |&quantity: &Quantity| {
                let mut datum = match self.plant.run.engine().reading(quantity).usable() {
                    Some(value) => Datum::good(value),
                    None => Datum::BAD,
                };
                if only.is_none_or(|only| only == quantity) {
                    spoil(&mut datum);
                }
                datum
            };
            let sample: Vec<Datum> = self.shadow.wiring().signals.iter().map(datum).collect();
            self.shadow.scan(&sample, &mut self.events);
        }
    }

    pub fn advice(&self, actuator: &str) -> f64 {
        let index = self.shadow.twin().find_actuator(actuator).unwrap();
        self.shadow
            .advice()
            .of(index)
            .unwrap_or_else(|| panic!("{:?}", self.shadow.advice()))
    }

    pub fn withheld(&self) -> &str {
        match self.shadow.advice() {
            Advice::Withheld(reason) => reason,
            Advice::Given(_) => "",
        }
    }

    pub fn estimate(&self, name: &str) -> f64 {
        let signal = self.shadow.twin().find_signal(name).unwrap();
        self.shadow
            .estimates()
            .iter()
            .find(|estimate| estimate.signal == signal)
            .unwrap()
            .value
    }

    pub fn twin_value(&self, name: &str) -> f64 {
        self.shadow
            .estimate(self.shadow.twin().find_measurement(name).unwrap())
            .unwrap()
    }

    /// Every alarm of shadow mode's own that has been raised, in order.
    pub fn raised(&self) -> Vec<&str> {
        let endings = ["_drifting", "_frozen", "_bad", "link_down", "twin_lost"];
        let raised = self
            .events
            .iter()
            .filter(|event| event.kind == EventKind::AlarmRaised);
        raised
            .map(|event| event.subject.as_str())
            .filter(|name| endings.iter().any(|ending| name.ends_with(ending)))
            .collect()
    }

    pub fn is_active(&self, alarm: &str) -> bool {
        let index = self.shadow.twin().find_alarm(alarm).unwrap();
        matches!(
            self.shadow.engine().frame().alarms[index].status,
            AlarmStatus::Unacknowledged | AlarmStatus::Acknowledged
        )
    }
}

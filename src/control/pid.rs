//! The PID block behind every loop.
//!
//! `output = kp · (e + ∫e dt / ti − td · dpv/dt) + feedforward`, in the actuator's unit. The
//! derivative acts on the measurement, through a lag of `td / 8`. The integral stops at a
//! limit, and is pulled back by whatever the actuator failed to do, be it rate-limited or stuck.
//! While its port is not free or its measurement is not good, the block holds
//! the output and tracks, which is what makes every transfer bumpless.

use serde::{Deserialize, Serialize};

use super::filter::Lag;
use super::knob::Knob;
use super::port::Port;
use super::reading::Reading;

const DERIVATIVE_GAIN_LIMIT: f64 = 8.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    /// The output rises when the measurement is above the setpoint, as for a cooler.
    Direct,
    /// The output rises when the measurement is below the setpoint, as for a heater.
    Reverse,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    pub kp: f64,
    /// Zero turns integral action off, and the integral term stays as a bias.
    pub ti_s: f64,
    pub td_s: f64,
    /// The share of a setpoint change that the proportional term passes on at once.
    pub setpoint_weight: f64,
    /// A lag on the measurement.
    pub filter_s: f64,
}

impl Tuning {
    pub fn pi(kp: f64, ti_s: f64) -> Self {
        Self {
            kp,
            ti_s,
            td_s: 0.0,
            setpoint_weight: 1.0,
            filter_s: 0.0,
        }
    }
}

/// What the block works on in one scan.
#[derive(Debug, Clone, Copy)]
pub struct Demand {
    pub setpoint: f64,
    pub reading: Reading,
    pub feedforward: f64,
    /// Multiplies `kp`, for gain scheduling.
    pub gain_factor: f64,
}

impl Demand {
    pub fn new(setpoint: f64, reading: Reading) -> Self {
        Self {
            setpoint,
            reading,
            feedforward: 0.0,
            gain_factor: 1.0,
        }
    }
}

/// The parts of the output, in the actuator's unit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    pub proportional: f64,
    pub integral: f64,
    pub derivative: f64,
    pub feedforward: f64,
}

impl Terms {
    pub fn sum(&self) -> f64 {
        self.proportional + self.integral + self.derivative + self.feedforward
    }

    /// Integrates up to a limit and no further. There, the other terms are never left to hold the
    /// output at the limit once the error has reversed.
    fn integrate(&mut self, increment: f64, port: &Port) {
        let (room_below, room_above) = (port.min - self.sum(), port.max - self.sum());
        self.integral += increment.min(room_above.max(0.0)).max(room_below.min(0.0));
        if room_above <= increment && self.proportional >= 0.0 {
            self.integral = self.integral.min(port.max - self.feedforward);
        } else if room_below >= increment && self.proportional <= 0.0 {
            self.integral = self.integral.max(port.min - self.feedforward);
        }
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Memory {
    filtered: Lag,
    for_derivative: Lag,
    setpoint: f64,
    tuning: Tuning,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Pid {
    pub tuning: Tuning,
    pub action: Action,
    pub terms: Terms,
    /// Empty until the first good measurement, and again after a bad one.
    memory: Option<Memory>,
}

impl Pid {
    /// The gains are zero until the twin file sets them through [`Self::knobs`].
    pub fn new(action: Action) -> Self {
        Self::tuned(action, Tuning::pi(0.0, 0.0))
    }

    pub fn tuned(action: Action, tuning: Tuning) -> Self {
        Self {
            tuning,
            action,
            terms: Terms::default(),
            memory: None,
        }
    }

    pub fn control(&mut self, demand: Demand, step_s: f64, port: &mut Port) {
        port.command = port.previous;
        let inputs_finite = (demand.setpoint + demand.feedforward + demand.gain_factor).is_finite();
        let Some(measured) = demand.reading.usable().filter(|_| inputs_finite) else {
            self.memory = None;
            return;
        };
        let tuning = self.tuning;
        let tracks = !port.free || self.memory.is_none_or(|memory| memory.tuning != tuning);
        let memory = self.memory.get_or_insert(Memory {
            filtered: Lag::at(measured),
            for_derivative: Lag::at(measured),
            setpoint: demand.setpoint,
            tuning,
        });
        let sign = if self.action == Action::Reverse {
            1.0
        } else {
            -1.0
        };
        let gain = sign * tuning.kp * demand.gain_factor;
        let filtered = memory.filtered.step(measured, tuning.filter_s, step_s);
        let before = memory.for_derivative.value;
        let after =
            memory
                .for_derivative
                .step(filtered, tuning.td_s / DERIVATIVE_GAIN_LIMIT, step_s);
        let setpoint_change = demand.setpoint - memory.setpoint;
        (memory.setpoint, memory.tuning) = (demand.setpoint, tuning);

        let shortfall = port.achieved - self.terms.sum().max(port.min).min(port.max);
        let terms = &mut self.terms;
        terms.proportional = gain * (demand.setpoint - filtered);
        terms.derivative = -gain * tuning.td_s * (after - before) / step_s;
        terms.feedforward = demand.feedforward;
        if tracks {
            terms.integral += port.previous - terms.sum();
            return;
        }
        terms.integral -= gain * (1.0 - tuning.setpoint_weight) * setpoint_change;
        if tuning.ti_s > 0.0 {
            let increment = (terms.proportional + shortfall) * (step_s / tuning.ti_s).min(1.0);
            terms.integrate(increment, port);
        }
        port.command = terms.sum().max(port.min).min(port.max);
    }

    /// Follows the actuator while something else moves it.
    pub fn track(&mut self, demand: Demand, step_s: f64, port: &Port) {
        self.control(
            demand,
            step_s,
            &mut Port {
                free: false,
                ..*port
            },
        );
    }

    pub fn knobs(&mut self, loop_index: usize) -> [Knob<'_>; 5] {
        let Tuning {
            kp,
            ti_s,
            td_s,
            setpoint_weight,
            filter_s,
        } = &mut self.tuning;
        [
            (
                "kp",
                "OP/PV",
                [0.0, 1e6],
                "gain, in output units per unit of error",
                kp,
            ),
            (
                "ti",
                "s",
                [0.0, 1e7],
                "integral time; 0 turns integral action off",
                ti_s,
            ),
            (
                "td",
                "s",
                [0.0, 1e4],
                "derivative time, on the measurement",
                td_s,
            ),
            (
                "sp_weight",
                "-",
                [0.0, 1.0],
                "share of a setpoint step passed on at once",
                setpoint_weight,
            ),
            (
                "filter",
                "s",
                [0.0, 1e4],
                "lag on the measurement",
                filter_s,
            ),
        ]
        .map(|(key, unit, range, about, value)| Knob {
            loop_index: Some(loop_index),
            key,
            unit,
            range,
            about,
            value,
        })
    }
}

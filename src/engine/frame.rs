//! A picture of the run for a console. Lists are in the order of the twin's sections.

use serde::{Deserialize, Serialize};

use super::alarms::AlarmState;
use super::{Engine, Mode, Visibility};
use crate::control::pid::Terms;
use crate::control::reading::Reading;
use crate::plants::{Insight, RegionState};
use crate::twin::{Actuator, Signal};

/// All that an operator may see. It holds no hidden fault and no true value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    /// The time of the last scan.
    pub time_s: f64,
    /// The scheme's name, or `mixed`.
    pub scheme: String,
    pub readings: Vec<Reading>,
    pub loops: Vec<LoopFrame>,
    pub actuators: Vec<ActuatorFrame>,
    pub disturbances: Vec<f64>,
    pub totals: Vec<f64>,
    pub region: RegionState,
    /// The scheme's words on the pending switch and what follows it.
    pub region_notes: Vec<String>,
    pub schemes: Vec<SchemeFrame>,
    pub alarms: Vec<AlarmState>,
    /// Alarms raised in the last ten minutes, and whether that is a flood.
    pub recent_alarms: usize,
    pub alarm_flood: bool,
    pub interlocks: Vec<InterlockFrame>,
    /// The faults that the operator has been told of.
    pub faults: Vec<FaultFrame>,
    /// What is left of the minute after a transfer in which automatic outputs move slowly.
    pub transfer_left_s: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LoopFrame {
    pub setpoint: f64,
    /// Where the setpoint is ramping to.
    pub target: f64,
    pub mode: Mode,
    pub scheme: usize,
    /// The actuator that is its output now.
    pub output: usize,
    /// False while the scheme or region has no use for this loop.
    pub in_use: bool,
    pub terms: Option<Terms>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Saturation {
    Low,
    High,
}

impl Saturation {
    pub fn of(command: f64, actuator: &Actuator) -> Option<Self> {
        const AT_LIMIT_SPANS: f64 = 1e-3;
        match (command - actuator.range[0]) / actuator.span() {
            ..AT_LIMIT_SPANS => Some(Self::Low),
            travel if travel > 1.0 - AT_LIMIT_SPANS => Some(Self::High),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ActuatorFrame {
    pub command: f64,
    pub position: f64,
    pub manual: bool,
    pub scheme: usize,
    /// The interlock that holds it.
    pub held_by: Option<usize>,
    /// The actuators that have one are the region's active constraints.
    pub saturation: Option<Saturation>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SchemeFrame {
    pub works_per_loop: bool,
    /// Why it cannot take over now.
    pub unfit: Option<String>,
    pub tuning: Vec<Setting>,
    pub insight: Vec<Insight>,
}

/// A tuning value as it stands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    /// `None` for a value of the whole scheme.
    pub loop_index: Option<usize>,
    pub key: String,
    pub value: f64,
    pub unit: String,
    pub range: [f64; 2],
    pub about: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct InterlockFrame {
    /// While tripped: the cause that came first, and when.
    pub first_out: Option<(usize, f64)>,
    /// How long each cause has stood; `None` if it does not.
    pub causes_held_s: Vec<Option<f64>>,
    /// While tripped: why a reset would be refused.
    pub reset_blocked: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FaultFrame {
    pub signal: Signal,
    pub kind: String,
    /// Such as `o2 drift 0.1`.
    pub text: String,
    /// `None` while it waits for its time or condition.
    pub since_s: Option<f64>,
    pub visibility: Visibility,
}

/// What only an instructor may see.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Truth {
    pub measurements: Vec<f64>,
    pub delivered: Vec<f64>,
    pub disturbances: Vec<f64>,
    pub faults: Vec<FaultFrame>,
}

impl Engine {
    pub fn frame(&self) -> Frame {
        let (twin, state) = (&*self.twin, &self.state);
        let mut faults = state.field.faults.frames(twin);
        faults.retain(|fault| fault.visibility == Visibility::Open);
        Frame {
            time_s: self.row_time_s(),
            scheme: self.scheme_name().to_owned(),
            readings: state.panel.readings.clone(),
            loops: (0..twin.loops.len())
                .map(|index| self.loop_frame(index))
                .collect(),
            actuators: (0..twin.actuators.len())
                .map(|index| self.actuator_frame(index))
                .collect(),
            disturbances: state.panel.disturbances.clone(),
            totals: state.totals.clone(),
            region: state.region,
            region_notes: state
                .control
                .schemes
                .iter()
                .flat_map(|scheme| scheme.region_notes(twin))
                .collect(),
            schemes: (0..twin.schemes.len())
                .map(|index| self.scheme_frame(index))
                .collect(),
            alarms: state.alarms.states(),
            recent_alarms: state.alarms.recent(),
            alarm_flood: state.alarms.in_flood(),
            interlocks: state.interlocks.frames(twin, &state.panel),
            faults,
            transfer_left_s: state.control.transfer.left_s(self.time_s()),
        }
    }

    pub fn truth(&self) -> Truth {
        let field = &self.state.field;
        Truth {
            measurements: self.state.panel.truth.clone(),
            delivered: field.delivered.clone(),
            disturbances: field.disturbances.clone(),
            faults: field.faults.frames(&self.twin),
        }
    }

    /// A scheme's tuning values as they stand.
    pub fn tuning(&self, scheme: usize) -> Vec<Setting> {
        let mut scheme = self.state.control.schemes[scheme].clone();
        let knobs = scheme.knobs().into_iter();
        knobs
            .map(|knob| Setting {
                loop_index: knob.loop_index,
                key: knob.key.to_owned(),
                value: *knob.value,
                unit: knob.unit.to_owned(),
                range: knob.range,
                about: knob.about.to_owned(),
            })
            .collect()
    }

    fn loop_frame(&self, index: usize) -> LoopFrame {
        let control = &self.state.control;
        let scheme = &control.schemes[control.in_charge[index]];
        let output = scheme.output_of(&self.twin, index);
        LoopFrame {
            setpoint: self.state.panel.setpoints[index],
            target: control.setpoints[index].to,
            mode: control.mode(&self.twin, index),
            scheme: control.in_charge[index],
            output: output.unwrap_or(self.twin.loops[index].actuators[0]),
            in_use: output.is_some(),
            terms: output.and(scheme.terms(index)),
        }
    }

    fn actuator_frame(&self, index: usize) -> ActuatorFrame {
        let (actuator, state) = (&self.twin.actuators[index], &self.state);
        let command = state.panel.commands[index];
        ActuatorFrame {
            command,
            position: state.panel.positions[index],
            manual: state.control.manual[index],
            scheme: state.control.scheme_of(actuator),
            held_by: state
                .interlocks
                .holder(index)
                .map(|(interlock, _)| interlock),
            saturation: Saturation::of(command, actuator),
        }
    }

    fn scheme_frame(&self, index: usize) -> SchemeFrame {
        let control = &self.state.control;
        SchemeFrame {
            works_per_loop: control.schemes[index].works_per_loop(),
            unfit: control.unfit[index].clone(),
            tuning: self.tuning(index),
            insight: control.schemes[index].insight(&self.twin),
        }
    }
}

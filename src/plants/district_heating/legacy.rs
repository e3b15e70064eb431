//! One fixed split-range structure. As the furnace inlet warms, it opens the exchanger valve, then
//! shuts the bypass, then runs the fan.

use serde::{Deserialize, Serialize};

use super::{
    ACTUATORS_A_LINE, COOLER_VALVE, EXCHANGER_VALVE, FAN, FURNACE_INLET, LINES, LOOPS_A_LINE,
    NETWORK_BYPASS, NETWORK_VALVE, PRIMARY_BYPASS, PRIMARY_FLOW, PUMP,
};
use crate::control::knob::Knob;
use crate::control::pid::{Action, Pid, Terms};
use crate::control::port::Port;
use crate::plants::{Insight, Scheme, Sensed};
use crate::twin::{LEGACY, Twin};

const COOLER_PERCENT: f64 = 50.0;

/// The fixed cooler valve's position, from 0 to 1.
pub fn cooler_position(twin: &Twin) -> f64 {
    let tuned = twin.schemes[LEGACY]
        .tuning
        .get("all")
        .and_then(|values| values.get("cooler_position"));
    tuned.copied().unwrap_or(COOLER_PERCENT).clamp(0.0, 100.0) / 100.0
}

/// The part of the split range that is acting.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Stage {
    Throttle,
    Bypass,
    Fan,
}

impl Stage {
    fn actuator(self) -> usize {
        match self {
            Self::Throttle => EXCHANGER_VALVE,
            Self::Bypass => PRIMARY_BYPASS,
            Self::Fan => FAN,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Line {
    stage: Stage,
    throttle: Pid,
    bypass: Pid,
    fan: Pid,
    flow: Pid,
    /// The throttle's gain over the bypass's.
    throttle_ratio: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SplitRange {
    lines: [Line; LINES],
    cooler_percent: f64,
}

impl SplitRange {
    pub fn new() -> Self {
        let line = Line {
            stage: Stage::Bypass,
            throttle: Pid::new(Action::Direct),
            bypass: Pid::new(Action::Reverse),
            fan: Pid::new(Action::Direct),
            flow: Pid::new(Action::Reverse),
            throttle_ratio: 0.0,
        };
        Self {
            lines: [line.clone(), line],
            cooler_percent: COOLER_PERCENT,
        }
    }
}

impl Line {
    /// Hands over to the next stage when this one has run out of travel and the error still pushes.
    fn choose_stage(&mut self, too_hot_k: f64, ports: &[Port]) {
        let at = |actuator: usize| ports[actuator].previous;
        if !ports[self.stage.actuator()].free {
            // Tracking: take the stage that the valves are in.
            self.stage = match (at(FAN), at(EXCHANGER_VALVE)) {
                (fan, _) if fan > 0.0 => Stage::Fan,
                (_, exchanger) if exchanger < 100.0 => Stage::Throttle,
                _ => Stage::Bypass,
            };
            return;
        }
        self.stage = match self.stage {
            Stage::Throttle if too_hot_k > 0.0 && at(EXCHANGER_VALVE) >= 100.0 => Stage::Bypass,
            Stage::Bypass if too_hot_k < 0.0 && at(PRIMARY_BYPASS) >= 100.0 => Stage::Throttle,
            Stage::Bypass if too_hot_k > 0.0 && at(PRIMARY_BYPASS) <= 0.0 => Stage::Fan,
            Stage::Fan if too_hot_k < 0.0 && at(FAN) <= 0.0 => Stage::Bypass,
            unchanged => unchanged,
        };
    }

    fn control(&mut self, first_loop: usize, sensed: &Sensed<'_>, ports: &mut [Port]) {
        let (demand, step_s) = (sensed.demand(first_loop + FURNACE_INLET), sensed.step_s);
        self.choose_stage(
            demand
                .reading
                .usable()
                .map_or(0.0, |value| value - demand.setpoint),
            ports,
        );
        self.throttle.tuning = self.bypass.tuning;
        self.throttle.tuning.kp *= self.throttle_ratio;
        let bypass_rest = if self.stage == Stage::Throttle {
            100.0
        } else {
            0.0
        };
        let stages = [
            (Stage::Throttle, &mut self.throttle, 100.0),
            (Stage::Bypass, &mut self.bypass, bypass_rest),
            (Stage::Fan, &mut self.fan, 0.0),
        ];
        for (stage, pid, rest) in stages {
            let port = &mut ports[stage.actuator()];
            if stage == self.stage {
                pid.control(demand, step_s, port);
            } else {
                pid.track(demand, step_s, port);
                port.glide_to(rest, step_s);
            }
        }
        self.flow.control(
            sensed.demand(first_loop + PRIMARY_FLOW),
            step_s,
            &mut ports[PUMP],
        );
        ports[NETWORK_VALVE].glide_to(100.0, step_s);
    }
}

/// The fan's tuning, as keys of the furnace inlet loop.
pub fn fan_knobs(fan: &mut Pid, loop_index: usize) -> [Knob<'_>; 3] {
    let [kp, ti, td, ..] = fan.knobs(loop_index);
    [
        Knob {
            key: "fan_kp",
            about: "gain while the fan is the output",
            ..kp
        },
        Knob {
            key: "fan_ti",
            about: "integral time while the fan is the output",
            ..ti
        },
        Knob {
            key: "fan_td",
            about: "derivative time while the fan is the output",
            ..td
        },
    ]
}

#[typetag::serde(name = "district-heating legacy")]
impl Scheme for SplitRange {
    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        for (index, (line, ports)) in self
            .lines
            .iter_mut()
            .zip(ports.chunks_mut(ACTUATORS_A_LINE))
            .enumerate()
        {
            line.control(index * LOOPS_A_LINE, sensed, ports);
            ports[COOLER_VALVE].glide_to(self.cooler_percent, sensed.step_s);
        }
        ports[NETWORK_BYPASS].glide_to(0.0, sensed.step_s);
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let mut knobs = Vec::new();
        for (index, line) in self.lines.iter_mut().enumerate() {
            let inlet = index * LOOPS_A_LINE + FURNACE_INLET;
            knobs.extend(line.bypass.knobs(inlet));
            knobs.extend(fan_knobs(&mut line.fan, inlet));
            let about = "gain on the exchanger valve over that on the bypass";
            knobs.push(Knob {
                loop_index: Some(inlet),
                key: "throttle_ratio",
                unit: "-",
                range: [0.0, 5.0],
                about,
                value: &mut line.throttle_ratio,
            });
            knobs.extend(line.flow.knobs(index * LOOPS_A_LINE + PRIMARY_FLOW));
        }
        let about = "where the cooler valves stand";
        knobs.push(Knob {
            loop_index: None,
            key: "cooler_position",
            unit: "%",
            range: [0.0, 100.0],
            about,
            value: &mut self.cooler_percent,
        });
        knobs
    }

    fn output_of(&self, _twin: &Twin, loop_index: usize) -> Option<usize> {
        let line = loop_index / LOOPS_A_LINE;
        let actuator = match loop_index % LOOPS_A_LINE {
            FURNACE_INLET => self.lines[line].stage.actuator(),
            PRIMARY_FLOW => PUMP,
            _ => return None,
        };
        Some(line * ACTUATORS_A_LINE + actuator)
    }

    fn terms(&self, loop_index: usize) -> Option<Terms> {
        let line = &self.lines[loop_index / LOOPS_A_LINE];
        match (loop_index % LOOPS_A_LINE, line.stage) {
            (FURNACE_INLET, Stage::Throttle) => Some(line.throttle.terms),
            (FURNACE_INLET, Stage::Bypass) => Some(line.bypass.terms),
            (FURNACE_INLET, Stage::Fan) => Some(line.fan.terms),
            (PRIMARY_FLOW, _) => Some(line.flow.terms),
            _ => None,
        }
    }

    fn insight(&self, _twin: &Twin) -> Vec<Insight> {
        let stage = |(index, line): (usize, &Line)| {
            let text = match line.stage {
                Stage::Throttle => "bypass open; throttling the exchanger",
                Stage::Bypass => "the bypass holds the furnace inlet",
                Stage::Fan => "bypass shut; the fan holds the furnace inlet",
            };
            Insight::new(format!("Line {}", index + 1), text)
        };
        self.lines.iter().enumerate().map(stage).collect()
    }
}

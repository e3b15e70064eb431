//! The paper's four control structures, one for each region, with valve-position resetting.

use serde::{Deserialize, Serialize};

use super::legacy::fan_knobs;
use super::steady::{COOLER_VALVE_FLOOR, Case, NETWORK_VALVE_FLOOR, Region};
use super::switching::{Signals, Table, Watcher, explain};
use super::{
    ACTUATORS_A_LINE, BYPASS_POSITION, COOLER_OUTLET, COOLER_VALVE, EXCHANGER_VALVE, FAN,
    FURNACE_INLET, LINES, LOOPS_A_LINE, NETWORK_BYPASS, NETWORK_VALVE, PRIMARY_BYPASS,
    PRIMARY_FLOW, PUMP, Parameters, REGIONS,
};
use crate::control::knob::Knob;
use crate::control::pid::{Action, Demand, Pid, Terms};
use crate::control::port::Port;
use crate::control::reading::Reading;
use crate::plants::{Insight, OperatingPoint, Readiness, RegionState, Scheme, Sensed};
use crate::twin::Twin;

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Line {
    region: RegionState,
    watcher: Watcher,
    bypass: Pid,
    fan: Pid,
    flow: Pid,
    cooler: Pid,
    network_valve: Pid,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SelfOptimizing {
    plant: Parameters,
    lines: [Line; LINES],
    network_bypass: Pid,
    dwell_s: f64,
    bypass_margin: f64,
    in_charge: bool,
    /// While tracking: the steady-state region, and the setpoints and disturbances that it was found for.
    mapped: Option<(Region, [f64; 5])>,
}

impl Line {
    fn region(&self) -> Region {
        Region::ALL[self.region.current]
    }

    fn control(&mut self, first_loop: usize, sensed: &Sensed<'_>, ports: &mut [Port]) {
        let (region, step_s) = (self.region(), sensed.step_s);
        let (inlet, cooling) = (
            sensed.demand(first_loop + FURNACE_INLET),
            region == Region::Delta,
        );
        let reset = reset_demand(first_loop, sensed, ports);
        let cooler_outlet = sensed.demand(first_loop + COOLER_OUTLET);
        run_or_rest(
            &mut self.bypass,
            inlet,
            !cooling,
            [0.0, 0.0],
            step_s,
            &mut ports[PRIMARY_BYPASS],
        );
        run_or_rest(
            &mut self.fan,
            inlet,
            cooling,
            [0.0, 0.0],
            step_s,
            &mut ports[FAN],
        );
        run_or_rest(
            &mut self.cooler,
            cooler_outlet,
            cooling,
            [100.0 * COOLER_VALVE_FLOOR, 0.0],
            step_s,
            &mut ports[COOLER_VALVE],
        );
        let network_valve = &mut ports[NETWORK_VALVE];
        run_or_rest(
            &mut self.network_valve,
            reset,
            region == Region::Alpha,
            [100.0 * NETWORK_VALVE_FLOOR, 100.0],
            step_s,
            network_valve,
        );
        self.flow.control(
            sensed.demand(first_loop + PRIMARY_FLOW),
            step_s,
            &mut ports[PUMP],
        );
        ports[EXCHANGER_VALVE].glide_to(100.0, step_s);
        // Shutting the cooler and opening the exchanger both cool the inlet, so they wait for room in the bypass.
        if !cooling && bypass_is_spent(reset.setpoint, ports) {
            for valve in [COOLER_VALVE, EXCHANGER_VALVE] {
                ports[valve].command = ports[valve].previous;
            }
        }
    }
}

/// The resetting loops act on the bypass's command, which has no lag.
fn reset_demand(first_loop: usize, sensed: &Sensed<'_>, line_ports: &[Port]) -> Demand {
    Demand::new(
        sensed.setpoints[first_loop + BYPASS_POSITION],
        Reading::good(line_ports[PRIMARY_BYPASS].previous),
    )
}

fn bypass_is_spent(bypass_setpoint: f64, line_ports: &[Port]) -> bool {
    let bypass = &line_ports[PRIMARY_BYPASS];
    bypass.free && bypass.previous > (bypass_setpoint + 3.0 * bypass.max) / 4.0
}

/// A loop that the region uses stays above `floor`; one that it does not use ramps to `rest`.
fn run_or_rest(
    pid: &mut Pid,
    demand: Demand,
    used: bool,
    [floor, rest]: [f64; 2],
    step_s: f64,
    port: &mut Port,
) {
    if !used {
        pid.track(demand, step_s, port);
        port.glide_to(rest, step_s);
    } else if port.previous < floor {
        pid.track(demand, step_s, port);
        port.glide_to(floor, step_s);
    } else {
        pid.control(demand, step_s, port);
        port.command = port.command.max(floor);
    }
}

impl SelfOptimizing {
    pub fn new(plant: Parameters, point: &OperatingPoint) -> Self {
        let region = Case::new(&plant, &point.setpoints, &point.disturbances).region();
        let line = Line {
            region: RegionState {
                current: region as usize,
                pending: None,
            },
            watcher: Watcher::default(),
            bypass: Pid::new(Action::Reverse),
            fan: Pid::new(Action::Direct),
            flow: Pid::new(Action::Reverse),
            cooler: Pid::new(Action::Reverse),
            network_valve: Pid::new(Action::Reverse),
        };
        let network_bypass = Pid::new(Action::Direct);
        Self {
            plant,
            lines: [line.clone(), line],
            network_bypass,
            dwell_s: 0.0,
            bypass_margin: 0.0,
            in_charge: false,
            mapped: None,
        }
    }

    /// The valves say nothing of the region while another scheme sets them, so the steady-state map does.
    fn mapped_region(&mut self, sensed: &Sensed<'_>) -> Region {
        let case = Case::new(&self.plant, sensed.setpoints, sensed.disturbances);
        let key = [
            case.network_c,
            case.network_t_per_h,
            case.furnace_inlet_c,
            case.primary_t_per_h,
            case.bypass_target,
        ];
        self.mapped = self.mapped.filter(|(_, found_for)| *found_for == key);
        self.mapped.get_or_insert_with(|| (case.region(), key)).0
    }

    /// The line in β whose bypass is furthest below its setpoint: the shared valve must serve that one.
    /// While a line is past β, none.
    fn governing_line(&self, sensed: &Sensed<'_>, ports: &[Port]) -> Option<usize> {
        let room = |&line: &usize| {
            let demand = reset_demand(
                line * LOOPS_A_LINE,
                sensed,
                &ports[line * ACTUATORS_A_LINE..],
            );
            demand.reading.value - demand.setpoint
        };
        let in_beta = (0..LINES).filter(|&line| self.lines[line].region() == Region::Beta);
        in_beta
            .min_by(|a, b| room(a).total_cmp(&room(b)))
            .filter(|_| !self.any_past_beta())
    }

    fn any_past_beta(&self) -> bool {
        self.lines.iter().any(|line| line.region() > Region::Beta)
    }

    /// After taking over, the table waits until the valves that the region fixes have got there.
    fn fixed_valves_arrived(&self, line: usize, ports: &[Port]) -> bool {
        let (own, region) = (&ports[line * ACTUATORS_A_LINE..], self.lines[line].region());
        let there =
            |port: &Port, position: f64| !port.free || (port.previous - position).abs() < 5.0;
        let all_in_alpha = self.lines.iter().all(|line| line.region() == Region::Alpha);
        there(&own[EXCHANGER_VALVE], 100.0)
            && (region == Region::Delta || there(&own[COOLER_VALVE], 0.0))
            && (!all_in_alpha || there(&ports[NETWORK_BYPASS], 100.0))
    }
}

#[typetag::serde(name = "district-heating self-optimizing")]
impl Scheme for SelfOptimizing {
    fn prepare(&mut self, sensed: &Sensed<'_>, ports: &[Port]) -> Readiness {
        let taking_over = sensed.in_charge && !self.in_charge;
        self.in_charge = sensed.in_charge;
        let governing = self.governing_line(sensed, ports);
        let mut switched = None;
        for index in 0..LINES {
            let own = &ports[index * ACTUATORS_A_LINE..];
            let inlet = sensed.demand(index * LOOPS_A_LINE + FURNACE_INLET);
            let now = Signals {
                too_hot_k: inlet
                    .reading
                    .usable()
                    .map_or(0.0, |value| value - inlet.setpoint),
                bypass: own[PRIMARY_BYPASS].previous,
                network_valve: own[NETWORK_VALVE].previous,
                network_bypass: ports[NETWORK_BYPASS].previous,
                fan: own[FAN].previous,
            };
            let signals = self.lines[index].watcher.filter(now, sensed.step_s);
            let table = Table {
                bypass_setpoint: sensed.setpoints[index * LOOPS_A_LINE + BYPASS_POSITION],
                bypass_margin: self.bypass_margin,
                governs_network_bypass: governing == Some(index),
            };
            let before = self.lines[index].region();
            let wanted = if taking_over || !sensed.in_charge {
                self.mapped_region(sensed)
            } else if self.fixed_valves_arrived(index, ports)
                || bypass_is_spent(table.bypass_setpoint, own)
            {
                table.wanted(before, signals)
            } else {
                before
            };
            let dwell_s = if taking_over { 0.0 } else { self.dwell_s };
            if self.lines[index]
                .region
                .dwell(wanted as usize, dwell_s, sensed.step_s)
            {
                switched = Some((before as usize, wanted as usize));
            }
        }
        let Some((from, to)) = switched else {
            return Readiness::Ready;
        };
        // Lines that are on their way to the same region go together, since they share a valve.
        for line in &mut self.lines {
            if line.region.current == from
                && line
                    .region
                    .pending
                    .is_some_and(|pending| pending.next == to)
            {
                line.region = RegionState {
                    current: to,
                    pending: None,
                };
            }
        }
        Readiness::Restructured
    }

    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        let governing = self.governing_line(sensed, ports);
        let line = governing.unwrap_or(0);
        let demand = reset_demand(
            line * LOOPS_A_LINE,
            sensed,
            &ports[line * ACTUATORS_A_LINE..],
        );
        let rest = if self.any_past_beta() { 0.0 } else { 100.0 };
        run_or_rest(
            &mut self.network_bypass,
            demand,
            governing.is_some(),
            [0.0, rest],
            sensed.step_s,
            &mut ports[NETWORK_BYPASS],
        );
        for (index, (line, ports)) in self
            .lines
            .iter_mut()
            .zip(ports.chunks_mut(ACTUATORS_A_LINE))
            .enumerate()
        {
            line.control(index * LOOPS_A_LINE, sensed, ports);
        }
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let mut knobs = Vec::new();
        for (index, line) in self.lines.iter_mut().enumerate() {
            let first = index * LOOPS_A_LINE;
            knobs.extend(line.bypass.knobs(first + FURNACE_INLET));
            knobs.extend(fan_knobs(&mut line.fan, first + FURNACE_INLET));
            knobs.extend(line.flow.knobs(first + PRIMARY_FLOW));
            knobs.extend(line.cooler.knobs(first + COOLER_OUTLET));
            knobs.extend(line.network_valve.knobs(first + BYPASS_POSITION));
        }
        let [kp, ti, ..] = self.network_bypass.knobs(0);
        let own = [
            (
                "shared_kp",
                "%/%",
                kp.range,
                "gain of the reset through the network bypass, in β",
                kp.value,
            ),
            (
                "shared_ti",
                "s",
                ti.range,
                "integral time of that reset",
                ti.value,
            ),
            (
                "dwell",
                "s",
                [0.0, 3600.0],
                "how long a switching condition must stand",
                &mut self.dwell_s,
            ),
            (
                "bypass_margin",
                "%",
                [0.5, 20.0],
                "how far above its setpoint the bypass leaves γ",
                &mut self.bypass_margin,
            ),
        ];
        knobs.extend(own.map(|(key, unit, range, about, value)| Knob {
            loop_index: None,
            key,
            unit,
            range,
            about,
            value,
        }));
        knobs
    }

    fn output_of(&self, _twin: &Twin, loop_index: usize) -> Option<usize> {
        let line = loop_index / LOOPS_A_LINE;
        let actuator = match (loop_index % LOOPS_A_LINE, self.lines[line].region()) {
            (FURNACE_INLET, Region::Delta) => FAN,
            (FURNACE_INLET, _) => PRIMARY_BYPASS,
            (PRIMARY_FLOW, _) => PUMP,
            (COOLER_OUTLET, Region::Delta) => COOLER_VALVE,
            (BYPASS_POSITION, Region::Alpha) => NETWORK_VALVE,
            (BYPASS_POSITION, Region::Beta) => return Some(NETWORK_BYPASS),
            _ => return None,
        };
        Some(line * ACTUATORS_A_LINE + actuator)
    }

    fn terms(&self, loop_index: usize) -> Option<Terms> {
        let line = &self.lines[loop_index / LOOPS_A_LINE];
        let pid = match (loop_index % LOOPS_A_LINE, line.region()) {
            (FURNACE_INLET, Region::Delta) => &line.fan,
            (FURNACE_INLET, _) => &line.bypass,
            (PRIMARY_FLOW, _) => &line.flow,
            (COOLER_OUTLET, _) => &line.cooler,
            (_, Region::Beta) => &self.network_bypass,
            _ => &line.network_valve,
        };
        Some(pid.terms)
    }

    fn insight(&self, _twin: &Twin) -> Vec<Insight> {
        let structure = |(index, line): (usize, &Line)| {
            let text = match line.region() {
                Region::Alpha => "α: bypass holds the inlet; network valve resets it",
                Region::Beta => "β: bypass holds the inlet; network bypass resets it",
                Region::Gamma => "γ: bypass holds the inlet; all else is at a limit",
                Region::Delta => "δ: fan holds the inlet; cooler valve holds its outlet",
            };
            Insight::new(format!("Line {}", index + 1), text)
        };
        self.lines.iter().enumerate().map(structure).collect()
    }

    fn region(&self) -> Option<RegionState> {
        Some(self.lines[0].region)
    }

    fn region_notes(&self, _twin: &Twin) -> Vec<String> {
        let [first, second] = &self.lines;
        let mut notes = Vec::new();
        match first.region.pending {
            Some(pending) if self.in_charge => {
                let [why, then] = explain(first.region(), Region::ALL[pending.next]);
                notes.extend([why.to_owned(), format!("next: {then}")]);
            }
            _ if !self.in_charge => notes.push("from the network's state".to_owned()),
            _ => {}
        }
        if second.region.current != first.region.current {
            notes.push(format!("line 2 is in {}", REGIONS[second.region.current]));
        }
        notes
    }
}

//! Who commands each actuator: a scheme, the operator or an interlock.

use serde::{Deserialize, Serialize};

use super::command::Mode;
use super::event::{EventKind, Reporter};
use super::interlocks::Interlocks;
use super::panel::Panel;
use super::transfer::Transfer;
use super::tuning::tune_from_file;
use crate::control::port::{GLIDE_SPANS_PER_S, Port};
use crate::input::yaml::FileError;
use crate::math::ramp::{Ramp, approach};
use crate::plants::{OperatingPoint, Plant, Readiness, RegionState, Scheme, Sensed};
use crate::twin::{Actuator, LEGACY, Twin};

/// Position feedback is not exact, so anti-windup heeds only a shortfall beyond this share of span.
const FEEDBACK_TOLERANCE_SPANS: f64 = 0.05;

#[derive(Clone, Serialize, Deserialize)]
pub struct Control {
    pub schemes: Vec<Box<dyn Scheme>>,
    /// By scheme: why it cannot control now.
    pub unfit: Vec<Option<String>>,
    /// By loop.
    pub in_charge: Vec<usize>,
    pub setpoints: Vec<Ramp>,
    pub cascade: Vec<bool>,
    /// By actuator.
    pub manual: Vec<bool>,
    pub transfer: Transfer,
    /// The scheme that last handed back to legacy, while the reason lasts.
    fallen: Option<usize>,
    /// Working space, kept so that a scan allocates nothing.
    #[serde(skip)]
    seats: Vec<Seat>,
    #[serde(skip)]
    ports: Vec<Port>,
}

/// An actuator in the present scan.
#[derive(Clone, Copy)]
struct Seat {
    port: Port,
    /// The scheme that commands it; `None` for the operator or an interlock.
    scheme: Option<usize>,
}

impl Control {
    pub fn new(twin: &Twin, plant: &dyn Plant, point: &OperatingPoint) -> Result<Self, FileError> {
        let build = |index: usize| {
            let mut scheme = plant.scheme(twin, index, point)?;
            tune_from_file(twin, index, &mut *scheme).map(|()| scheme)
        };
        Ok(Self {
            schemes: (0..twin.schemes.len())
                .map(build)
                .collect::<Result<_, _>>()?,
            unfit: vec![None; twin.schemes.len()],
            in_charge: vec![point.scheme; twin.loops.len()],
            setpoints: point
                .setpoints
                .iter()
                .map(|&value| Ramp::steady(value))
                .collect(),
            cascade: vec![false; twin.loops.len()],
            manual: vec![false; twin.actuators.len()],
            transfer: Transfer::default(),
            fallen: None,
            seats: Vec::new(),
            ports: Vec::new(),
        })
    }

    pub fn scheme_of(&self, actuator: &Actuator) -> usize {
        self.in_charge[actuator.owner.unwrap_or(0)]
    }

    pub fn sole_scheme(&self) -> Option<usize> {
        let first = self.in_charge[0];
        self.in_charge
            .iter()
            .all(|&scheme| scheme == first)
            .then_some(first)
    }

    /// A loop is in manual when the actuator that it would move is.
    pub fn mode(&self, twin: &Twin, loop_index: usize) -> Mode {
        let output = || self.schemes[self.in_charge[loop_index]].output_of(twin, loop_index);
        let actuators = &twin.loops[loop_index].actuators;
        if actuators.iter().any(|&index| self.manual[index])
            && self.manual[output().unwrap_or(actuators[0])]
        {
            Mode::Man
        } else if self.cascade[loop_index] {
            Mode::Cas
        } else {
            Mode::Auto
        }
    }

    /// The name of the mode that all loops are in, or `mixed`.
    pub fn common_mode(&self, twin: &Twin) -> &'static str {
        let first = self.mode(twin, 0);
        if (1..twin.loops.len()).all(|index| self.mode(twin, index) == first) {
            first.name()
        } else {
            "mixed"
        }
    }

    pub fn region(&self) -> Option<RegionState> {
        self.schemes.iter().find_map(|scheme| scheme.region())
    }

    pub fn has_fallen_back(&self) -> bool {
        self.fallen.is_some()
    }

    /// A scan in which every scheme follows the commands on the panel.
    pub fn track(
        &mut self,
        twin: &Twin,
        panel: &mut Panel,
        interlocks: &Interlocks,
        reporter: &mut Reporter<'_>,
    ) {
        self.transfer.holding = true;
        self.scan(twin, panel, interlocks, reporter);
    }

    pub fn scan(
        &mut self,
        twin: &Twin,
        panel: &mut Panel,
        interlocks: &Interlocks,
        reporter: &mut Reporter<'_>,
    ) {
        self.move_setpoints(twin, panel);
        self.take_seats(twin, panel, interlocks);
        self.fallen = self.fallen.filter(|&scheme| self.unfit[scheme].is_some());
        for scheme in 0..self.schemes.len() {
            self.prepare(scheme, twin, panel, reporter);
        }
        let mut failure = None;
        for scheme in 0..self.schemes.len() {
            if let Err(reason) = self.run(scheme, twin, panel) {
                failure = Some((scheme, reason));
            }
        }
        if failure
            .as_ref()
            .is_none_or(|(scheme, _)| !self.in_charge.contains(scheme))
        {
            self.send(twin, panel);
        }
        self.transfer.end_scan(twin, reporter);
        if let Some((scheme, reason)) = failure {
            self.fall_back(scheme, reason, twin, reporter);
        }
        for index in 0..twin.loops.len() {
            panel.loops_in_manual[index] = self.mode(twin, index) == Mode::Man;
        }
    }

    fn move_setpoints(&mut self, twin: &Twin, panel: &mut Panel) {
        for (index, item) in twin.loops.iter().enumerate() {
            if self.cascade[index]
                && let Some(cascade) = &item.cascade
                && let Some(source) = panel.reading(twin, cascade.quantity).usable()
            {
                let [min, max] = item.setpoint_range;
                let largest_step =
                    item.ramp_per_s.unwrap_or(GLIDE_SPANS_PER_S * (max - min)) * twin.scan_s;
                let remote = (cascade.bias + cascade.gain * source).clamp(min, max);
                self.setpoints[index] =
                    Ramp::steady(approach(panel.setpoints[index], remote, largest_step));
            }
            panel.setpoints[index] = self.setpoints[index].at(panel.time_s);
        }
    }

    fn take_seats(&mut self, twin: &Twin, panel: &mut Panel, interlocks: &Interlocks) {
        self.seats.clear();
        for (index, item) in twin.actuators.iter().enumerate() {
            let held_at = interlocks.holder(index).map(|(_, value)| value);
            if let Some(value) = held_at {
                panel.commands[index] = value;
            }
            let mut port = Port::at(panel.commands[index], item.range[0], item.range[1]);
            let (discrepancy, tolerance) = (
                panel.discrepancies[index],
                FEEDBACK_TOLERANCE_SPANS * item.span(),
            );
            port.achieved += approach(discrepancy, 0.0, tolerance);
            let automatic = held_at.is_none() && !self.manual[index];
            self.seats.push(Seat {
                port,
                scheme: automatic.then(|| self.scheme_of(item)),
            });
        }
    }

    /// Lays out the ports for a scheme, and gives what it may know.
    fn open_ports<'a>(
        &mut self,
        scheme: usize,
        held: bool,
        twin: &'a Twin,
        panel: &'a Panel,
    ) -> Sensed<'a> {
        self.ports.clear();
        self.ports.extend(self.seats.iter().map(|seat| Port {
            free: !held && seat.scheme == Some(scheme),
            command: seat.port.previous,
            ..seat.port
        }));
        Sensed {
            twin,
            step_s: twin.scan_s,
            readings: &panel.readings,
            setpoints: &panel.setpoints,
            disturbances: &panel.measured_disturbances,
            in_charge: self.in_charge.contains(&scheme),
        }
    }

    fn prepare(&mut self, scheme: usize, twin: &Twin, panel: &Panel, reporter: &mut Reporter<'_>) {
        let sensed = self.open_ports(scheme, false, twin, panel);
        self.unfit[scheme] = None;
        match self.schemes[scheme].prepare(&sensed, &self.ports) {
            Readiness::Restructured if sensed.in_charge => self.transfer.begin(panel.time_s),
            Readiness::Unfit(reason) => self.fall_back(scheme, reason, twin, reporter),
            _ => {}
        }
    }

    fn run(&mut self, scheme: usize, twin: &Twin, panel: &Panel) -> Result<(), String> {
        let sensed = self.open_ports(scheme, self.transfer.holding, twin, panel);
        self.schemes[scheme].control(&sensed, &mut self.ports)?;
        for (index, (seat, port)) in self.seats.iter_mut().zip(&self.ports).enumerate() {
            if seat.scheme == Some(scheme) && !self.transfer.holding {
                if !port.command.is_finite() {
                    return Err(format!(
                        "it found no command for {}",
                        twin.actuators[index].name
                    ));
                }
                seat.port.command = port.command;
            }
        }
        Ok(())
    }

    fn send(&mut self, twin: &Twin, panel: &mut Panel) {
        for (index, (item, Seat { port, .. })) in twin.actuators.iter().zip(&self.seats).enumerate()
        {
            if port.command != port.previous {
                let largest_step = self.transfer.largest_step(item, panel.time_s, twin.scan_s);
                let command = approach(
                    port.previous,
                    port.command.clamp(port.min, port.max),
                    largest_step,
                );
                self.transfer.note_move(
                    index,
                    (command - port.previous).abs() / (item.span() * twin.scan_s),
                );
                panel.commands[index] = command;
            }
        }
    }

    fn fall_back(
        &mut self,
        scheme: usize,
        reason: String,
        twin: &Twin,
        reporter: &mut Reporter<'_>,
    ) {
        if scheme == LEGACY {
            return;
        }
        if self.in_charge.contains(&scheme) {
            self.in_charge
                .iter_mut()
                .filter(|owner| **owner == scheme)
                .for_each(|owner| *owner = LEGACY);
            let name = &twin.schemes[scheme].name;
            let change = format!("scheme {name} → legacy");
            self.transfer
                .begin_watched("legacy", &change, reporter.time_s);
            reporter.report(
                EventKind::Fallback,
                name,
                format!("{change} by itself: {reason}"),
            );
            self.fallen = Some(scheme);
        }
        self.unfit[scheme] = Some(reason);
    }
}

//! What the engine asks of a plant, its model and its schemes.

use dyn_clone::DynClone;
use serde::{Deserialize, Serialize};

use super::general::Linearisation;
use crate::control::knob::Knob;
use crate::control::pid::{Demand, Terms};
use crate::control::port::Port;
use crate::control::reading::Reading;
use crate::input::yaml::FileError;
use crate::twin::Twin;

/// The names that a model expects in its twin file. The loader puts the file's sections in this
/// order, so that the model can use constant indices.
#[derive(Debug, Clone, Copy)]
pub struct Ports {
    pub parameters: &'static [&'static str],
    pub measurements: &'static [&'static str],
    pub loops: &'static [&'static str],
    pub actuators: &'static [&'static str],
    pub disturbances: &'static [&'static str],
    pub random: &'static [&'static str],
}

/// Where a run starts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OperatingPoint {
    /// The scheme in charge, for plants whose schemes settle at different actuator positions.
    pub scheme: usize,
    pub setpoints: Vec<f64>,
    pub disturbances: Vec<f64>,
}

impl OperatingPoint {
    /// The twin's own setpoints and disturbances.
    pub fn nominal(twin: &Twin, scheme: usize) -> Self {
        Self {
            scheme,
            setpoints: twin.loops.iter().map(|item| item.setpoint).collect(),
            disturbances: twin.disturbances.iter().map(|item| item.value).collect(),
        }
    }
}

/// A model in steady state, and the commands that hold it there.
pub struct Settled {
    pub model: Box<dyn Model>,
    pub commands: Vec<f64>,
}

pub trait Plant: Sync {
    /// `None` for a model that takes its signals from the file, in the file's order.
    fn ports(&self) -> Option<Ports>;

    fn settle(&self, twin: &Twin, point: &OperatingPoint) -> Result<Settled, FileError>;

    /// Builds `twin.schemes[index]`. The engine then sets its knobs from the file, calls
    /// [`Scheme::retuned`], and runs it for a scan with no port free.
    fn scheme(
        &self,
        twin: &Twin,
        index: usize,
        point: &OperatingPoint,
    ) -> Result<Box<dyn Scheme>, FileError>;

    /// Needed for the schemes in [`super::general`], such as the MPC.
    fn linearise(&self, twin: &Twin) -> Result<Linearisation, FileError> {
        Err(twin.error(&["model"], "this model has no linearisation"))
    }

    /// Needed if the twin has measurements with `source: estimate`.
    fn soft_sensor(
        &self,
        _twin: &Twin,
        _point: &OperatingPoint,
    ) -> Result<Option<Box<dyn SoftSensor>>, FileError> {
        Ok(None)
    }

    /// The steady-state region over two disturbances, on a grid of this size.
    fn region_map(&self, _twin: &Twin, _columns: usize, _rows: usize) -> Option<RegionMap> {
        None
    }
}

/// What acts on the plant, each in the order of the twin's section.
#[derive(Debug, Clone, Copy)]
pub struct Inputs<'a> {
    /// What the actuators deliver, after rate limit, lag and faults.
    pub actuators: &'a [f64],
    pub disturbances: &'a [f64],
    pub random: &'a [f64],
}

/// The physics. Sensors and actuators are the engine's.
#[typetag::serde]
pub trait Model: DynClone + Send + Sync {
    /// Advances one scan. The error says how the model has left its valid range.
    fn step(&mut self, inputs: Inputs<'_>, step_s: f64) -> Result<(), String>;

    /// The true value of every measurement, estimated ones included.
    fn outputs(&self, inputs: Inputs<'_>, outputs: &mut [f64]);

    /// The continuous states, without delay lines, for linearisation and estimation.
    fn state(&self) -> &[f64];

    fn state_mut(&mut self) -> &mut [f64];

    /// Rebuilds what was left out of a checkpoint.
    fn revive(&mut self, _twin: &Twin) -> Result<(), String> {
        Ok(())
    }
}

/// All that a controller may know in a scan, besides its ports.
#[derive(Debug, Clone, Copy)]
pub struct Sensed<'a> {
    pub twin: &'a Twin,
    pub step_s: f64,
    pub readings: &'a [Reading],
    pub setpoints: &'a [f64],
    /// Measured disturbances; the others stay at the twin's nominal value.
    pub disturbances: &'a [f64],
    /// Whether the scheme has any loop in its charge.
    pub in_charge: bool,
}

impl Sensed<'_> {
    pub fn reading(&self, loop_index: usize) -> Reading {
        self.readings[self.twin.loops[loop_index].measurement]
    }

    /// A loop's setpoint and measurement, for its PID block.
    pub fn demand(&self, loop_index: usize) -> Demand {
        Demand::new(self.setpoints[loop_index], self.reading(loop_index))
    }

    /// [`Readiness::Unfit`], naming the first of these measurements that is not good.
    pub fn needs(&self, measurements: impl IntoIterator<Item = usize>) -> Readiness {
        let lost = measurements
            .into_iter()
            .find(|&index| self.readings[index].usable().is_none());
        lost.map_or(Readiness::Ready, |index| {
            let (item, quality) = (
                &self.twin.measurements[index],
                self.readings[index].quality.name(),
            );
            Readiness::Unfit(format!(
                "it needs {} {}, whose reading is {quality}",
                item.tag, item.title
            ))
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Readiness {
    Ready,
    /// The scheme has just changed its structure. The engine treats that as a transfer.
    Restructured,
    /// It cannot control, for this reason. The engine hands its loops to legacy.
    Unfit(String),
}

/// A way of controlling the plant. Every scheme runs every scan, and tracks each port that is not
/// free, so that it can take over at any scan.
#[typetag::serde]
pub trait Scheme: DynClone + Send + Sync {
    /// Runs before [`Self::control`], for estimators, checks and switching logic. The ports say
    /// which actuators would be free if this scan turns out not to be a transfer.
    fn prepare(&mut self, _sensed: &Sensed<'_>, _ports: &[Port]) -> Readiness {
        Readiness::Ready
    }

    /// Writes the command of each free port. An error hands the scheme's loops to legacy.
    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String>;

    fn knobs(&mut self) -> Vec<Knob<'_>>;

    /// Redoes whatever depends on the knobs. An error refuses the new values.
    fn retuned(&mut self, _twin: &Twin) -> Result<(), String> {
        Ok(())
    }

    /// Rebuilds what was left out of a checkpoint.
    fn revive(&mut self, _twin: &Twin) -> Result<(), String> {
        Ok(())
    }

    /// Whether one loop can be under this scheme while another is not.
    fn works_per_loop(&self) -> bool {
        false
    }

    /// The actuator that a loop is moving now; `None` while the scheme does not use the loop.
    fn output_of(&self, twin: &Twin, loop_index: usize) -> Option<usize> {
        twin.loops[loop_index].actuators.first().copied()
    }

    fn terms(&self, _loop_index: usize) -> Option<Terms> {
        None
    }

    /// What the scheme is doing and why: estimates, active constraints, planned moves.
    fn insight(&self, _twin: &Twin) -> Vec<Insight> {
        Vec::new()
    }

    /// For a scheme that decides the region itself, in charge or not.
    fn region(&self) -> Option<RegionState> {
        None
    }

    /// A line on the pending region switch, and on what would follow it.
    fn region_notes(&self, _twin: &Twin) -> Vec<String> {
        Vec::new()
    }
}

/// Works out the measurements that have no instrument, under any scheme.
#[typetag::serde]
pub trait SoftSensor: DynClone + Send + Sync {
    /// Reads the instruments in `readings` and writes the estimates into it. `commands` are last scan's.
    fn update(
        &mut self,
        readings: &mut [Reading],
        commands: &[f64],
        disturbances: &[f64],
        step_s: f64,
    );
}

dyn_clone::clone_trait_object!(Model);
dyn_clone::clone_trait_object!(Scheme);
dyn_clone::clone_trait_object!(SoftSensor);

/// One line for the loop detail screen.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Insight {
    pub label: String,
    pub text: String,
}

impl Insight {
    pub fn new(label: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            text: text.into(),
        }
    }
}

/// Regions are indices into the twin's list.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct RegionState {
    pub current: usize,
    pub pending: Option<Pending>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Pending {
    pub next: usize,
    pub held_s: f64,
    pub dwell_s: f64,
}

impl RegionState {
    /// Times the wish for another region, and switches once it has stood for more than `dwell_s`.
    pub fn dwell(&mut self, wanted: usize, dwell_s: f64, step_s: f64) -> bool {
        let held_s = self
            .pending
            .filter(|pending| pending.next == wanted)
            .map_or(0.0, |pending| pending.held_s)
            + step_s;
        let switches = wanted != self.current && held_s > dwell_s;
        if switches {
            self.current = wanted;
        }
        self.pending = (wanted != self.current).then_some(Pending {
            next: wanted,
            held_s,
            dwell_s,
        });
        switches
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RegionMap {
    /// The disturbances along and up, and the stretch of each that the grid covers.
    pub axes: [(usize, [f64; 2]); 2],
    /// The region at the middle of each cell, by row from the lowest, then by column.
    pub cells: Vec<Vec<usize>>,
}

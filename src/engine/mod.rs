//! The scan: commands in, events out. Twin, seed and commands fix a run to the last bit.

mod actuator;
pub mod alarms;
mod apply;
pub mod command;
mod control;
mod event;
pub mod faults;
mod field;
pub mod frame;
mod interlocks;
pub mod load;
pub mod outlook;
mod panel;
mod run;
pub mod script;
mod sensor;
mod supposed;
mod transfer;
mod tuning;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use command::{Command, Mode, Visibility};
pub use event::{Change, Event, EventKind, Refusal, Stopped};
pub use field::Field;
pub use frame::{Frame, Truth};
pub use panel::Panel;
pub use run::{Run, SavedRun};
pub use tuning::tune_from_file;

use crate::control::reading::Reading;
use crate::input::yaml::FileError;
use crate::plants::{self, OperatingPoint, RegionMap, RegionState, SoftSensor};
use crate::twin::{Quantity, Twin};
use alarms::Alarms;
use control::Control;
use event::Reporter;
use interlocks::Interlocks;

/// A twin and the state of one run of it. A clone is a fork.
#[derive(Clone)]
pub struct Engine {
    twin: Arc<Twin>,
    state: State,
}

/// All of a run that changes. [`Engine::revive`] makes an engine of it again.
#[derive(Clone, Serialize, Deserialize)]
pub struct State {
    scans_done: u64,
    field: Field,
    panel: Panel,
    soft_sensor: Option<Box<dyn SoftSensor>>,
    control: Control,
    alarms: Alarms,
    interlocks: Interlocks,
    region: RegionState,
    totals: Vec<f64>,
    stopped: Option<Stopped>,
}

impl Engine {
    /// A run in steady state at `point`, before its first scan.
    pub fn new(
        twin: Arc<Twin>,
        point: &OperatingPoint,
        seed: u64,
        noise: bool,
    ) -> Result<Self, FileError> {
        let plant = plants::find(&twin.model).map_err(|reason| twin.error(&["model"], reason))?;
        let settled = plant.settle(&twin, point)?;
        let mut panel = Panel::new(&twin, point, &settled.commands)?;
        let field = Field::new(&twin, settled, point, seed, noise, &mut panel)?;
        let mut state = State {
            scans_done: 0,
            field,
            soft_sensor: plant.soft_sensor(&twin, point)?,
            control: Control::new(&twin, plant, point)?,
            panel,
            alarms: Alarms::new(&twin),
            interlocks: Interlocks::new(&twin),
            region: RegionState::default(),
            totals: vec![0.0; twin.totals.len()],
            stopped: None,
        };
        let mut unheard = Reporter {
            time_s: 0.0,
            events: &mut Vec::new(),
        };
        state
            .control
            .track(&twin, &mut state.panel, &state.interlocks, &mut unheard);
        state.region = state.control.region().unwrap_or(RegionState {
            current: state.wanted_region(&twin),
            pending: None,
        });
        Ok(Self { twin, state })
    }

    /// Takes up a state that was read from a checkpoint.
    pub fn revive(twin: Arc<Twin>, mut state: State) -> Result<Self, String> {
        if !state.panel.fits(&twin) || state.control.schemes.len() != twin.schemes.len() {
            return Err(format!(
                "the stored state is not one of the twin `{}`",
                twin.name
            ));
        }
        state.field.revive(&twin)?;
        state
            .control
            .schemes
            .iter_mut()
            .try_for_each(|scheme| scheme.revive(&twin))?;
        Ok(Self { twin, state })
    }

    /// Measures, controls and checks at [`Self::time_s`], then lets the plant run for one scan.
    pub fn scan(&mut self, events: &mut Vec<Event>) -> Result<(), Stopped> {
        let mut reporter = self.begin_scan(events)?;
        let (twin, state) = (&*self.twin, &mut self.state);
        state
            .field
            .faults
            .advance(twin, &state.panel, &mut reporter);
        let measured = state.field.measure(twin, &mut state.panel);
        state.halt_on(measured, reporter.time_s)?;
        state.estimate(twin);
        state.interlocks.scan(twin, &state.panel, &mut reporter);
        state
            .control
            .scan(twin, &mut state.panel, &state.interlocks, &mut reporter);
        state.supervise(twin, &mut reporter);
        let advanced = state
            .field
            .advance(twin, &state.panel.commands, reporter.time_s);
        state.halt_on(advanced, reporter.time_s)
    }

    /// A scan of a plant that someone else controls. `sample` fills the panel: it may call
    /// [`Field::measure`] and then overwrite readings and commands with the real plant's. Every
    /// scheme tracks, no interlock acts, and the model runs on the panel's commands.
    pub fn observe(
        &mut self,
        sample: impl FnOnce(&Twin, &mut Field, &mut Panel) -> Result<(), String>,
        events: &mut Vec<Event>,
    ) -> Result<(), Stopped> {
        let mut reporter = self.begin_scan(events)?;
        let (twin, state) = (&*self.twin, &mut self.state);
        let sampled = sample(twin, &mut state.field, &mut state.panel);
        state.halt_on(sampled, reporter.time_s)?;
        state.estimate(twin);
        state
            .control
            .track(twin, &mut state.panel, &state.interlocks, &mut reporter);
        state.supervise(twin, &mut reporter);
        let advanced = state
            .field
            .advance(twin, &state.panel.commands, reporter.time_s);
        state.halt_on(advanced, reporter.time_s)
    }

    /// Takes a loop's setpoint from the plant that is being observed.
    pub fn follow_setpoint(&mut self, loop_index: usize, value: f64) {
        self.state.control.setpoints[loop_index] = crate::math::ramp::Ramp::steady(value);
    }

    /// Goes on with another field, even if the model of the last one has failed.
    pub fn restart_field(&mut self, field: Field) {
        (self.state.field, self.state.stopped) = (field, None);
    }

    /// Lets time pass in which nothing was observed.
    pub fn skip_scans(&mut self, scans: u64) {
        self.state.scans_done += scans;
    }

    fn begin_scan<'a>(&mut self, events: &'a mut Vec<Event>) -> Result<Reporter<'a>, Stopped> {
        if let Some(stopped) = &self.state.stopped {
            return Err(stopped.clone());
        }
        let time_s = self.time_s();
        self.state.panel.time_s = time_s;
        self.state.scans_done += 1;
        Ok(Reporter { time_s, events })
    }

    pub fn twin(&self) -> &Arc<Twin> {
        &self.twin
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn scans_done(&self) -> u64 {
        self.state.scans_done
    }

    /// The time of the next scan. A command applied now is stamped with it.
    pub fn time_s(&self) -> f64 {
        self.state.scans_done as f64 * self.twin.scan_s
    }

    /// The time of the last scan, which the panel and the frame show.
    pub fn row_time_s(&self) -> f64 {
        self.state.panel.time_s
    }

    pub fn panel(&self) -> &Panel {
        &self.state.panel
    }

    /// One value of the last scan, such as a column's.
    pub fn reading(&self, quantity: Quantity) -> Reading {
        self.state.panel.reading(&self.twin, quantity)
    }

    pub fn field(&self) -> &Field {
        &self.state.field
    }

    pub fn field_mut(&mut self) -> &mut Field {
        &mut self.state.field
    }

    pub fn totals(&self) -> &[f64] {
        &self.state.totals
    }

    /// The scheme in charge, or `mixed` while loops are under different ones.
    pub fn scheme_name(&self) -> &str {
        self.state
            .control
            .sole_scheme()
            .map_or("mixed", |index| &self.twin.schemes[index].name)
    }

    pub fn region(&self) -> RegionState {
        self.state.region
    }

    /// False while the scheme in charge, in its present region, has no use for the loop.
    pub fn uses_loop(&self, loop_index: usize) -> bool {
        let control = &self.state.control;
        let scheme = &control.schemes[control.in_charge[loop_index]];
        scheme.output_of(&self.twin, loop_index).is_some()
    }

    pub fn region_name(&self) -> &str {
        self.twin
            .regions
            .get(self.state.region.current)
            .map_or("", |region| &region.name)
    }

    /// Gives the condition of an alarm whose kind is `External`.
    pub fn set_external_alarm(&mut self, alarm: usize, present: bool) {
        self.state.alarms.set_external(alarm, present);
    }
}

/// The steady-state regions of a twin that has such a map.
pub fn region_map(twin: &Twin, columns: usize, rows: usize) -> Option<RegionMap> {
    plants::find(&twin.model)
        .ok()?
        .region_map(twin, columns, rows)
}

impl State {
    fn halt_on(&mut self, outcome: Result<(), String>, time_s: f64) -> Result<(), Stopped> {
        outcome.map_err(|reason| {
            let message = format!(
                "the model left its valid range at {}: {reason}",
                crate::words::clock(time_s)
            );
            self.stopped.insert(Stopped(message)).clone()
        })
    }

    fn estimate(&mut self, twin: &Twin) {
        if let Some(soft_sensor) = &mut self.soft_sensor {
            let panel = &mut self.panel;
            soft_sensor.update(
                &mut panel.readings,
                &panel.commands,
                &panel.measured_disturbances,
                twin.scan_s,
            );
        }
    }

    /// Regions, alarms and totals, once the scan's commands are known.
    fn supervise(&mut self, twin: &Twin, reporter: &mut Reporter<'_>) {
        let before = self.region.current;
        match self.control.region() {
            Some(region) => self.region = region,
            None => drop(self.region.dwell(
                self.wanted_region(twin),
                twin.region_dwell_s,
                twin.scan_s,
            )),
        }
        if self.region.current != before
            && let (Some(old), Some(new)) = (
                twin.regions.get(before),
                twin.regions.get(self.region.current),
            )
        {
            reporter.report(
                EventKind::Region,
                &new.name,
                format!("region {} → {}", old.name, new.name),
            );
        }
        self.alarms.scan(
            twin,
            &self.panel,
            &self.interlocks,
            self.control.has_fallen_back(),
            reporter,
        );
        for (sum, total) in self.totals.iter_mut().zip(&twin.totals) {
            *sum +=
                self.panel.reading(twin, total.rate).value * total.per_hour * twin.scan_s / 3600.0;
        }
    }

    fn wanted_region(&self, twin: &Twin) -> usize {
        let holds = |region: &crate::twin::Region| {
            region
                .when
                .as_ref()
                .is_some_and(|when| self.panel.holds(twin, when))
        };
        twin.regions.iter().rposition(holds).unwrap_or(0)
    }
}

//! Runs every scheme on the same disturbances, and says how each did.

mod meter;
pub mod plot;
pub mod record;
mod seeds;
pub mod summary;
pub mod table;

use std::sync::Arc;

use anyhow::Result;
use sha2::{Digest, Sha256};

pub use meter::Trace;
pub use record::Record;
pub use seeds::Seeds;

use crate::engine::load::Setup;
use crate::engine::script::{self, Line};
use crate::engine::{Command, Run};
use crate::twin::Twin;
use meter::Meter;

/// Stands for a scheme: every actuator stays in manual where it started.
pub const OPEN_LOOP: &str = "open-loop";

/// All that the runs of a comparison have in common.
pub struct Study {
    pub twin: Arc<Twin>,
    pub scenario: Option<String>,
    pub script: Vec<Line>,
    pub duration_s: f64,
    /// The first part of each run, which is left out of every figure.
    pub warm_up_s: f64,
    pub noise: bool,
}

impl Study {
    /// Differs between two studies whose records must not be pooled.
    pub fn fingerprint(&self) -> String {
        let script: Vec<String> = self
            .script
            .iter()
            .map(|line| format!("{} {}", line.time_s, line.command))
            .collect();
        let settings = format!(
            "{:?}",
            (
                &self.scenario,
                script,
                self.duration_s,
                self.warm_up_s,
                self.noise
            )
        );
        let digest = Sha256::new()
            .chain_update(env!("CARGO_PKG_VERSION"))
            .chain_update(self.twin.to_yaml())
            .chain_update(settings)
            .finalize();
        digest
            .iter()
            .take(6)
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }

    pub fn start(&self, scheme: &str, seed: u64) -> Result<Run> {
        let mut lines = self.script.clone();
        if scheme == OPEN_LOOP {
            lines.splice(..0, script::parse(OPEN_LOOP, "0 mode all man")?);
        }
        let setup = Setup {
            scheme: (scheme != OPEN_LOOP).then(|| scheme.to_owned()),
            scenario: self.scenario.clone(),
            seed,
            noise: self.noise,
        };
        Ok(setup.start(&self.twin, lines)?)
    }

    /// One run: its figures, and by loop its course. A model that leaves its valid range ends the
    /// run early, and the record says so.
    pub fn run(&self, scheme: &str, seed: u64) -> Result<(Record, Vec<Trace>)> {
        let mut run = self.start(scheme, seed)?;
        let (first, last) = (
            self.twin.scan_at(self.warm_up_s),
            self.twin.scan_at(self.duration_s),
        );
        let mut record = Record::blank(self, scheme, seed);
        let mut events = Vec::new();
        let mut meter = Meter::new(run.engine(), last.saturating_sub(first));
        for scan in 0..last {
            if scan == first {
                meter = Meter::new(run.engine(), last - first);
            }
            record.refused_commands += apply_due(&mut run);
            if let Err(stopped) = run.scan(&mut events) {
                record.stopped = Some(stopped.0);
                break;
            }
            if scan >= first {
                meter.add(run.engine(), &events);
            }
            events.clear();
        }
        let traces = meter.finish(run.engine(), &mut record);
        Ok((record, traces))
    }
}

/// Gives how many were refused.
fn apply_due(run: &mut Run) -> u32 {
    let mut refused = 0;
    while let Some(Line {
        command,
        visibility,
        ..
    }) = run.due()
    {
        // There is no clock for these to act on, and every run must be equally long.
        let idle = matches!(
            command,
            Command::Pause | Command::Resume | Command::Speed(_) | Command::Quit | Command::Stop
        );
        refused += u32::from(!idle && run.apply(&command, visibility).is_err());
    }
    refused
}

//! The figures of one run, as one line of JSON. A record stands alone, so that files can be joined.

use anyhow::{Result, anyhow, bail};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Study;
use crate::twin::Better;
use crate::words::printable;

pub const FORMAT: u64 = 1;
/// Room for the largest twin file, which has 500 entries a section.
const LONGEST_LINE_BYTES: usize = 1 << 20;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub format: u64,
    pub twin: String,
    pub scenario: Option<String>,
    pub scheme: String,
    pub seed: u64,
    pub duration_s: f64,
    pub warm_up_s: f64,
    pub noise: bool,
    /// See [`Study::fingerprint`].
    pub study: String,
    /// A loop that the scheme never used is left out.
    pub loops: IndexMap<String, LoopFigures>,
    /// For each measurement that has limits, the seconds that it was outside them.
    pub outside_limits_s: IndexMap<String, f64>,
    /// For each actuator, the sum of its command's moves, in spans.
    pub travel_spans: IndexMap<String, f64>,
    pub totals: IndexMap<String, Total>,
    pub alarms: u32,
    pub trips: u32,
    pub fallbacks: u32,
    pub refused_commands: u32,
    /// Why the run ended early.
    pub stopped: Option<String>,
}

/// Of the true value less the setpoint, over the time that the loop was in use.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct LoopFigures {
    pub unit: String,
    pub sigma: f64,
    /// The integral of its magnitude, in the unit times hours.
    pub iae: f64,
    pub peak: f64,
    /// Its mean over the last quarter of the run; none if the loop was not in use then.
    pub offset: Option<f64>,
    pub in_use_s: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Total {
    pub title: String,
    pub unit: String,
    pub value: f64,
    pub better: Option<Better>,
}

impl Record {
    pub(super) fn blank(study: &Study, scheme: &str, seed: u64) -> Self {
        Self {
            format: FORMAT,
            twin: study.twin.name.clone(),
            scenario: study.scenario.clone(),
            scheme: scheme.to_owned(),
            seed,
            duration_s: study.duration_s,
            warm_up_s: study.warm_up_s,
            noise: study.noise,
            study: study.fingerprint(),
            ..Self::default()
        }
    }
}

/// The records of one study, from any number of files.
#[derive(Default)]
pub struct Pool {
    records: IndexMap<(String, u64), Record>,
}

impl Pool {
    /// A run that is there already counts once, as when two batch jobs overlap.
    pub fn read(&mut self, file: &str, text: &str) -> Result<()> {
        for (index, line) in text.lines().enumerate() {
            // Files joined with `cat` keep each one's byte-order mark.
            let line = line.trim_start_matches('\u{feff}').trim();
            if !line.is_empty() {
                self.add(line).map_err(|reason| {
                    anyhow!("{file}:{}: {}", index + 1, printable(&reason.to_string()))
                })?;
            }
        }
        Ok(())
    }

    fn add(&mut self, line: &str) -> Result<()> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        if line.len() > LONGEST_LINE_BYTES {
            bail!("the line is longer than the limit of {LONGEST_LINE_BYTES} bytes");
        }
        let not_ours = |error: serde_json::Error| {
            let reason = error.to_string().replace(" at line 1 ", " at ");
            anyhow!("not a record of `stoker compare --json`: {reason}")
        };
        let Versioned { format } = serde_json::from_str(line).map_err(not_ours)?;
        if format > FORMAT {
            bail!("format {format} needs a newer Stoker; this one reads up to {FORMAT}");
        }
        let record: Record = serde_json::from_str(line).map_err(not_ours)?;
        if self
            .records
            .values()
            .next()
            .is_some_and(|first| first.study != record.study)
        {
            bail!(
                "this run had another twin, scenario, script, length, noise or release than the first, so they cannot be pooled"
            );
        }
        self.records
            .entry((record.scheme.clone(), record.seed))
            .or_insert(record);
        Ok(())
    }

    pub fn into_records(self) -> Vec<Record> {
        self.records.into_values().collect()
    }
}

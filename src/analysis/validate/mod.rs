//! Reruns each paper's experiments on its twin, and sets the paper's figures beside ours.

mod biomass;
mod district_heating;
mod finding;
mod fluidized_bed;
mod grate_bed;
mod grate_steam;

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use serde::Serialize;

pub use finding::{Figure, Finding, Verdict};

use crate::twin::Twin;

pub struct Experiment {
    pub title: &'static str,
    /// It takes every figure from the twin that it is given, which may be a user's variant.
    pub run: fn(&Arc<Twin>) -> Result<Vec<Finding>>,
}

/// The registry: a built-in twin, and the experiments of its paper.
const PAPERS: &[(&str, &[Experiment])] = &[
    ("biomass", biomass::EXPERIMENTS),
    ("district-heating", district_heating::EXPERIMENTS),
    ("fluidized-bed", fluidized_bed::EXPERIMENTS),
    ("grate-bed", grate_bed::EXPERIMENTS),
    ("grate-bed-linear", grate_bed::LINEAR_EXPERIMENTS),
    ("grate-steam", grate_steam::EXPERIMENTS),
];

/// The built-in twins that have experiments.
pub fn twins() -> Vec<&'static str> {
    PAPERS.iter().map(|(name, _)| *name).collect()
}

/// The experiments for a twin of this name, or else for its kind of model.
pub fn experiments(twin: &Twin) -> Result<&'static [Experiment]> {
    let named = |wanted: &str| PAPERS.iter().find(|(name, _)| *name == wanted);
    let (_, experiments) = named(&twin.name).or(named(&twin.model)).ok_or_else(|| {
        anyhow!(
            "`{}` has no published experiments; these have: {}",
            twin.name,
            twins().join(", ")
        )
    })?;
    Ok(experiments)
}

/// To three decimals, so that what has died away reads as zero.
fn rounded(value: f64) -> f64 {
    (1000.0 * value).round() / 1000.0 + 0.0
}

/// A finding with where it comes from.
#[derive(Debug, Clone, Serialize)]
pub struct Row {
    pub twin: String,
    pub experiment: &'static str,
    #[serde(flatten)]
    pub finding: Finding,
}

impl Experiment {
    pub fn rows(&self, twin: &Arc<Twin>) -> Result<Vec<Row>> {
        let findings = (self.run)(twin)
            .with_context(|| format!("{}: cannot run \"{}\"", twin.name, self.title))?;
        let row = |finding| Row {
            twin: twin.name.clone(),
            experiment: self.title,
            finding,
        };
        Ok(findings.into_iter().map(row).collect())
    }
}

//! The options that say how a run of a twin begins.

use std::sync::Arc;

use clap::Args;

use crate::catalog;
use crate::engine::load::Setup;
use crate::twin::Twin;

#[derive(Args)]
pub struct RunArgs {
    /// A built-in twin (see `stoker twin list`) or the path of a twin file
    pub twin: String,
    /// The scheme in charge at the start [default: legacy]
    #[arg(long)]
    pub scheme: Option<String>,
    /// One of the twin's scenarios (see `stoker twin show`)
    #[arg(long)]
    pub scenario: Option<String>,
    /// Fixes all noise and random disturbances
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
}

impl RunArgs {
    pub fn load(&self) -> anyhow::Result<(Arc<Twin>, Setup)> {
        let setup = Setup {
            scheme: self.scheme.clone(),
            scenario: self.scenario.clone(),
            seed: self.seed,
            noise: true,
        };
        Ok((catalog::twin(&self.twin)?, setup))
    }
}

//! One unattended run of a twin, for studies that want whole series.

use std::sync::Arc;

use anyhow::{Result, anyhow, bail};

use crate::engine::{Engine, Run, load, script};
use crate::input::yaml::Document;
use crate::twin::{Start, Twin};

/// The twin with the values in `changes`, a piece of twin file, in place of its own.
pub fn variant(twin: &Twin, changes: &str) -> Result<Arc<Twin>> {
    Ok(load::twin(
        Document::parse("experiment", changes)?.over(twin.document.clone()),
    )?)
}

/// It starts in steady state, and has no noise unless it is given a seed.
#[derive(Clone)]
pub struct Trial {
    twin: Arc<Twin>,
    scheme: String,
    start: Start,
    seed: Option<u64>,
    script: String,
}

impl Trial {
    pub fn new(twin: &Arc<Twin>, scheme: &str) -> Self {
        Self {
            twin: twin.clone(),
            scheme: scheme.to_owned(),
            start: Start::new(),
            seed: None,
            script: String::new(),
        }
    }

    pub fn seed(self, seed: u64) -> Self {
        Self {
            seed: Some(seed),
            ..self
        }
    }

    /// Starts with this value of a setpoint or a disturbance.
    pub fn starting_at(mut self, name: &str, value: f64) -> Self {
        self.start.insert(name.to_owned(), value);
        self
    }

    /// Adds lines of `TIME COMMAND`.
    pub fn script(mut self, lines: &str) -> Self {
        self.script += lines;
        self.script.push('\n');
        self
    }

    /// Whether the plant has a steady state at the starting values.
    pub fn can_start(&self) -> bool {
        self.engine().is_ok()
    }

    fn engine(&self) -> Result<Engine> {
        let twin = &self.twin;
        let scheme = twin
            .find_scheme(&self.scheme)
            .map_err(|reason| anyhow!(reason))?;
        let point = load::starting_point(twin, scheme, &self.start)
            .map_err(|(name, reason)| anyhow!("{name}: {reason}"))?;
        let (seed, noise) = (self.seed.unwrap_or(0), self.seed.is_some());
        Ok(Engine::new(twin.clone(), &point, seed, noise)?)
    }

    /// Calls `each_scan` after every scan. A command that is refused is an error.
    pub fn watch(&self, duration_s: f64, mut each_scan: impl FnMut(&Engine)) -> Result<()> {
        let mut run = Run::new(self.engine()?, script::parse("experiment", &self.script)?)?;
        let mut events = Vec::new();
        for _ in 0..self.twin.scan_at(duration_s) {
            while let Some(line) = run.due() {
                if let Err(refusal) = run.apply(&line.command, line.visibility) {
                    bail!("`{}` was refused: {refusal}", line.command);
                }
            }
            run.scan(&mut events)?;
            events.clear();
            each_scan(run.engine());
        }
        Ok(())
    }

    /// One value a scan of each quantity, such as `steam.true` or `fuel.op`.
    pub fn record<const N: usize>(
        &self,
        duration_s: f64,
        names: [&str; N],
    ) -> Result<[Vec<f64>; N]> {
        let quantities: Result<Vec<_>, _> = names
            .iter()
            .map(|name| self.twin.find_quantity(name))
            .collect();
        let quantities = quantities.map_err(|reason| anyhow!(reason))?;
        let mut series = [const { Vec::new() }; N];
        self.watch(duration_s, |engine| {
            for (values, &quantity) in series.iter_mut().zip(&quantities) {
                values.push(engine.reading(quantity).value);
            }
        })?;
        Ok(series)
    }
}

/// The furthest that a series gets from `reference`.
pub fn peak_from(values: &[f64], reference: f64) -> f64 {
    values
        .iter()
        .map(|value| (value - reference).abs())
        .fold(0.0, f64::max)
}

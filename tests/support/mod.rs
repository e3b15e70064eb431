//! Helpers shared by the test crates: `#[path = "../support/mod.rs"] mod support;`.
#![allow(dead_code, reason = "each test crate uses only some of them")]

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Arc;

use stoker::catalog;
use stoker::engine::load::Setup;
use stoker::engine::{Change, Event, Refusal, Run, Visibility, script};
use stoker::twin::Twin;

pub fn twin(name: &str) -> Arc<Twin> {
    catalog::twin(name).unwrap()
}

pub fn all_twins() -> Vec<Arc<Twin>> {
    catalog::names().into_iter().map(twin).collect()
}

/// A run that tests drive by commands and read by column name.
#[derive(Clone)]
pub struct Rig {
    pub run: Run,
    pub events: Vec<Event>,
}

impl Rig {
    /// `seed` of `None` turns noise off.
    pub fn new(twin: &Arc<Twin>, scheme: &str, seed: Option<u64>) -> Self {
        Self::with(twin, scheme, seed, None, "")
    }

    pub fn with(
        twin: &Arc<Twin>,
        scheme: &str,
        seed: Option<u64>,
        scenario: Option<&str>,
        lines: &str,
    ) -> Self {
        let setup = Setup {
            scheme: Some(scheme.to_owned()),
            scenario: scenario.map(str::to_owned),
            seed: seed.unwrap_or(0),
            noise: seed.is_some(),
        };
        Self {
            run: setup
                .start(twin, script::parse("test", lines).unwrap())
                .unwrap(),
            events: Vec::new(),
        }
    }

    pub fn try_command(&mut self, line: &str) -> Result<Change, Refusal> {
        self.run
            .apply(&line.parse().map_err(Refusal::from)?, Visibility::Open)
    }

    pub fn command(&mut self, line: &str) -> Change {
        self.try_command(line)
            .unwrap_or_else(|refusal| panic!("`{line}`: {refusal}"))
    }

    pub fn scan(&mut self) {
        self.run.step(&mut self.events).unwrap();
    }

    pub fn wait(&mut self, seconds: f64) {
        self.watch(seconds, |_| ());
    }

    /// Runs on, calling `each_scan` after every scan.
    pub fn watch(&mut self, seconds: f64, mut each_scan: impl FnMut(&Self)) {
        for _ in 0..self.run.engine().twin().scan_at(seconds) {
            self.scan();
            each_scan(self);
        }
    }

    /// Runs on, and gives one series for each quantity, such as `steam.true` or `fuel.op`.
    pub fn record<const N: usize>(&mut self, seconds: f64, names: [&str; N]) -> [Vec<f64>; N] {
        let quantities = names.map(|name| self.run.engine().twin().find_quantity(name).unwrap());
        let mut series = [const { Vec::new() }; N];
        self.watch(seconds, |rig| {
            for (values, &quantity) in series.iter_mut().zip(&quantities) {
                values.push(rig.run.engine().reading(quantity).value);
            }
        });
        series
    }

    pub fn value(&self, name: &str) -> f64 {
        let engine = self.run.engine();
        engine
            .reading(engine.twin().find_quantity(name).unwrap())
            .value
    }
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn sigma(values: &[f64]) -> f64 {
    let centre = mean(values);
    (values
        .iter()
        .map(|value| (value - centre).powi(2))
        .sum::<f64>()
        / values.len() as f64)
        .sqrt()
}

pub fn peak_from(values: &[f64], reference: f64) -> f64 {
    values
        .iter()
        .map(|value| (value - reference).abs())
        .fold(0.0, f64::max)
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

pub struct Finished {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// Runs the real binary with `input` on standard input.
pub fn stoker(arguments: &[&str], input: &[u8]) -> Finished {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stoker"));
    command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // It may have refused its arguments and gone before reading.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

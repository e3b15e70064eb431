//! The shared rig, with commands that chain and times written as in scripts.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use stoker::catalog;
use stoker::engine::EventKind;
use stoker::twin::Twin;
use stoker::words::parse_duration_s;

use crate::support::{Rig, assert_near, twin};

pub struct Trial(pub Rig);

impl Deref for Trial {
    type Target = Rig;

    fn deref(&self) -> &Rig {
        &self.0
    }
}

impl DerefMut for Trial {
    fn deref_mut(&mut self) -> &mut Rig {
        &mut self.0
    }
}

/// A built-in twin with some of its file overridden.
pub fn variant(name: &str, overrides: &str) -> anyhow::Result<Arc<Twin>> {
    catalog::twin_from_text("variant.yaml", &format!("extends: {name}\n{overrides}"))
}

#[track_caller]
pub fn assert_within_percent(actual: f64, expected: f64, percent: f64) {
    assert_near(actual, expected, expected.abs() * percent / 100.0);
}

impl Trial {
    /// A run without noise, after its first scan.
    pub fn calm(name: &str, scheme: &str) -> Self {
        Self::start(&twin(name), scheme, None)
    }

    pub fn start(twin: &Arc<Twin>, scheme: &str, seed: Option<u64>) -> Self {
        let mut rig = Rig::new(twin, scheme, seed);
        rig.scan();
        Self(rig)
    }

    /// Applies commands separated by `;`.
    pub fn order(&mut self, commands: &str) -> &mut Self {
        commands
            .split(';')
            .for_each(|command| drop(self.command(command.trim())));
        self
    }

    pub fn wait(&mut self, duration: &str) -> &mut Self {
        self.record(duration, []);
        self
    }

    pub fn record<const N: usize>(&mut self, duration: &str, names: [&str; N]) -> [Vec<f64>; N] {
        self.0.record(parse_duration_s(duration).unwrap(), names)
    }

    pub fn scheme(&self) -> &str {
        self.run.engine().scheme_name()
    }

    pub fn fallback_reason(&self) -> &str {
        self.events
            .iter()
            .find(|event| event.kind == EventKind::Fallback)
            .map_or("", |event| &event.text)
    }

    /// All that the schemes say of themselves on the loop detail screen.
    pub fn insight(&self) -> String {
        let schemes = self.run.engine().frame().schemes.into_iter();
        schemes
            .flat_map(|scheme| scheme.insight)
            .map(|line| format!("{}: {}\n", line.label, line.text))
            .collect()
    }
}

pub fn lowest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

pub fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

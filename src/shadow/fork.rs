//! Futures of the estimated plant. Each starts afresh from the present, so nothing can wind up.

use super::filter::Belief;
use super::follower::correct_readings;
use crate::engine::outlook::Outlook;
use crate::engine::{Command, Engine, Mode, Visibility};

/// The estimated present, cut loose from the run.
#[derive(Clone)]
pub struct Fork {
    pub(super) engine: Engine,
    pub(super) belief: Belief,
    /// The scheme that stands for the plant's own control system.
    pub(super) plant_scheme: usize,
    /// The actuators that the plant seems to have in manual.
    pub(super) resting: Vec<usize>,
}

impl Fork {
    /// What the plant will do if left to itself.
    pub fn as_now(&self, horizon_s: f64) -> Result<Outlook, String> {
        let hold = |&index: &usize| self.put_in(Mode::Man, index);
        let commands: Vec<_> = [self.switch_to(self.plant_scheme)]
            .into_iter()
            .chain(self.resting.iter().map(hold))
            .collect();
        self.after(&commands, horizon_s)
    }

    /// What it would do if a scheme took over all of it now.
    pub fn under(&self, scheme: usize, horizon_s: f64) -> Result<Outlook, String> {
        // Passing through manual makes it a transfer even for the scheme that the twin was under.
        let commands = [
            self.put_in(Mode::Man, 0),
            self.switch_to(scheme),
            self.put_in(Mode::Auto, 0),
        ];
        self.after(&commands, horizon_s)
    }

    pub fn after(&self, commands: &[Command], horizon_s: f64) -> Result<Outlook, String> {
        let (mut engine, mut belief) = (self.engine.clone(), self.belief.clone());
        for command in commands {
            engine
                .apply(command, Visibility::Open)
                .map_err(|refusal| refusal.reason)?;
        }
        Ok(engine.steered_outlook(horizon_s, |field| {
            belief.advance();
            correct_readings(&belief, field);
        }))
    }

    fn put_in(&self, mode: Mode, actuator: usize) -> Command {
        let target = self.engine.twin().actuators[actuator].name.clone();
        Command::Mode { target, mode }
    }

    fn switch_to(&self, scheme: usize) -> Command {
        Command::Scheme {
            name: self.engine.twin().schemes[scheme].name.clone(),
            only_loop: None,
        }
    }
}

//! One PID block a loop, on the loop's first actuator.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Linearisation, indexed};
use crate::control::knob::Knob;
use crate::control::pid::{Action, Pid, Terms};
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::plants::{Scheme, Sensed};
use crate::twin::{LEGACY, Twin};

const NAME: &str = "legacy";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// By loop. One that is left out follows from the sign of the model's gain.
    #[serde(default)]
    action: IndexMap<String, Action>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SingleLoops {
    blocks: Vec<Pid>,
}

impl SingleLoops {
    pub fn new(twin: &Twin) -> Result<Self, FileError> {
        let settings: Settings = twin.scheme_settings(NAME)?;
        let given = indexed(
            twin,
            [NAME, "action"],
            settings.action,
            Twin::find_loop,
            |_, _| Ok(()),
        )?;
        require_gains(twin)?;
        let effects = Linearisation::of(twin)?.lasting_effect();
        let blocks = twin.loops.iter().enumerate().map(|(index, item)| {
            let effect = effects[(item.measurement, item.actuators[0])];
            match given.iter().find(|(given, _)| *given == index) {
                Some(&(_, action)) => Ok(Pid::new(action)),
                None if effect > 0.0 => Ok(Pid::new(Action::Reverse)),
                None if effect < 0.0 => Ok(Pid::new(Action::Direct)),
                None => Err(twin.error(
                    &["loops", &item.name, "actuators"],
                    format!("in the model `{}` has no lasting effect on `{}`; list first an actuator that has", item.actuator_names[0], item.name),
                )),
            }
        });
        Ok(Self {
            blocks: blocks.collect::<Result<_, _>>()?,
        })
    }
}

/// Every other scheme falls back on this one, so a loop must not be left idle by an oversight.
fn require_gains(twin: &Twin) -> Result<(), FileError> {
    let tuning = &twin.schemes[LEGACY].tuning;
    for (index, item) in twin.loops.iter().enumerate() {
        let has_gain = tuning.iter().any(|(target, keys)| {
            twin.find_loop(target) == Ok(index)
                && keys.keys().any(|key| key.eq_ignore_ascii_case("kp"))
        });
        // A misspelt loop is reported as such when the tuning is applied.
        if !has_gain && tuning.keys().all(|target| twin.find_loop(target).is_ok()) {
            let name = &item.name;
            let reason = format!(
                "the loop `{name}` has no `kp`; add `{name}: {{kp: GAIN, ti: SECONDS}}` under `tuning`"
            );
            return Err(twin.error(&["schemes", NAME], reason));
        }
    }
    Ok(())
}

#[typetag::serde(name = "single-loops")]
impl Scheme for SingleLoops {
    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        for (index, (block, item)) in self.blocks.iter_mut().zip(&sensed.twin.loops).enumerate() {
            block.control(
                sensed.demand(index),
                sensed.step_s,
                &mut ports[item.actuators[0]],
            );
        }
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        self.blocks
            .iter_mut()
            .enumerate()
            .flat_map(|(index, block)| block.knobs(index))
            .collect()
    }

    fn works_per_loop(&self) -> bool {
        true
    }

    fn terms(&self, loop_index: usize) -> Option<Terms> {
        Some(self.blocks[loop_index].terms)
    }
}

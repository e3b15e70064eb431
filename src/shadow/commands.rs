//! What a command does in shadow mode, where nothing may move the plant.

use super::Shadow;
use crate::engine::{Change, Command, Visibility};

const READ_ONLY: &str =
    "shadow mode is read-only: this would move the plant, and Stoker cannot write to it";
const ONE_SCHEME: &str = "advice comes from one scheme for the whole plant; leave the loop out";
const NO_GOING_BACK: &str =
    "a shadow run follows the plant's time; `stoker log replay` shows its past";

impl Shadow {
    /// Carries out a command that leaves the plant alone, and refuses any other with the reason.
    pub fn apply(&mut self, command: &Command) -> Result<Change, String> {
        use Command::*;
        match command {
            Scheme {
                name,
                only_loop: None,
            } => self.take_advice_from(name),
            Scheme { .. } => Err(ONE_SCHEME.to_owned()),
            Tune { target, values } => self.tune(target, values),
            Clear(name) => self.accept_sensor(name),
            Acknowledge(_) | Shelve { .. } | Unshelve(_) | Note(_) => self.pass_on(command),
            Mode { .. }
            | Setpoint { .. }
            | Output { .. }
            | Reset(_)
            | Disturb { .. }
            | Fault(_) => Err(READ_ONLY.to_owned()),
            Snapshot(_) | Restore(_) | Back(_) => Err(NO_GOING_BACK.to_owned()),
            other => Err(format!("`{other}` has no use in shadow mode")),
        }
    }

    fn take_advice_from(&mut self, name: &str) -> Result<Change, String> {
        let (old, new) = (self.scheme(), self.twin().find_scheme(name)?);
        self.state.adviser.choose(new);
        let [old, new] = [old, new].map(|scheme| &self.twin().schemes[scheme].name);
        Ok(Change::new("", "advice from", old, new))
    }

    /// A bare key means the advising scheme, though it is not the one in charge here.
    fn tune(&mut self, target: &str, values: &[(String, f64)]) -> Result<Change, String> {
        let twin = self.twin();
        let qualified = |(key, value): &(String, f64)| {
            if key.contains('.') || twin.find_scheme(target).is_ok() {
                (key.clone(), *value)
            } else {
                (
                    format!("{}.{key}", twin.schemes[self.scheme()].name),
                    *value,
                )
            }
        };
        let command = Command::Tune {
            target: target.to_owned(),
            values: values.iter().map(qualified).collect(),
        };
        let mut change = self.pass_on(&command)?;
        change.text += ", in the twin only";
        Ok(change)
    }

    fn accept_sensor(&mut self, name: &str) -> Result<Change, String> {
        let twin = self.twin().clone();
        let only = (!name.eq_ignore_ascii_case("all"))
            .then(|| twin.find_measurement(name))
            .transpose()?;
        let accepted = self.state.sensing.accept(only).into_iter();
        let names: Vec<&str> = accepted
            .map(|index| twin.measurements[index].name.as_str())
            .collect();
        let first = names
            .first()
            .ok_or("no such sensor is held to be drifting or frozen")?;
        let text = format!("accepted the present reading of {}", names.join(", "));
        Ok(Change::plain(first, text))
    }

    fn pass_on(&mut self, command: &Command) -> Result<Change, String> {
        self.engine
            .apply(command, Visibility::Open)
            .map_err(|refusal| refusal.reason)
    }
}

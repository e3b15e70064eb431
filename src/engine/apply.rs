//! Checks a command against the twin and the state of the run, and carries it out or refuses it whole.

use super::event::{Change, Refusal};
use super::{Command, Engine, Mode, Visibility};
use crate::twin::{Label, Signal, within};
use crate::words::{duration_text, number_text, unknown};

impl Engine {
    /// Applies a command before the next scan.
    pub fn apply(&mut self, command: &Command, visibility: Visibility) -> Result<Change, Refusal> {
        let now_s = self.time_s();
        let (twin, state) = (&*self.twin, &mut self.state);
        match command {
            Command::Scheme { name, only_loop } => self.change_scheme(name, only_loop.as_deref()),
            Command::Mode { target, mode } => self.change_mode(target, *mode),
            Command::Setpoint {
                target,
                value,
                over_s,
            } => self.change_setpoint(target, *value, *over_s),
            Command::Output { target, value } => self.change_output(target, *value),
            Command::Tune { target, values } => self.tune(target, values),
            Command::Disturb {
                target,
                value,
                over_s,
            } => self.disturb(target, *value, *over_s, visibility),
            Command::Fault(order) => state.field.faults.inject(twin, order, visibility, now_s),
            Command::Clear(signal) => state.field.faults.clear(twin, signal),
            Command::Acknowledge(alarm) => state.alarms.acknowledge(twin, alarm),
            Command::Shelve {
                alarm,
                for_s,
                reason,
            } => state.alarms.shelve(twin, alarm, now_s, *for_s, reason),
            Command::Unshelve(alarm) => state.alarms.unshelve(twin, alarm),
            Command::Reset(interlock) => {
                let change = state.interlocks.reset(twin, &state.panel, interlock)?;
                state.control.transfer.begin(now_s);
                Ok(change)
            }
            Command::Note(text) => Ok(Change {
                new: text.clone(),
                ..Change::plain("", format!("note: {text}"))
            }),
            other => Err(Refusal::not_now(format!(
                "`{other}` has no use in this kind of run"
            ))),
        }
    }

    fn change_scheme(&mut self, name: &str, only_loop: Option<&str>) -> Result<Change, Refusal> {
        let (twin, now_s) = (&*self.twin, self.time_s());
        let scheme = twin.find_scheme(name)?;
        let name = &twin.schemes[scheme].name;
        let only_loop = only_loop.map(|only| twin.find_loop(only)).transpose()?;
        let control = &self.state.control;
        let change = match only_loop {
            None => Change::new("", "scheme", self.scheme_name(), name),
            Some(index) => {
                let present = control.in_charge[index];
                if let Some(whole) = [scheme, present]
                    .into_iter()
                    .find(|&one| !control.schemes[one].works_per_loop())
                {
                    let reason = format!(
                        "{} works on the whole plant; leave the loop out",
                        twin.schemes[whole].name
                    );
                    return Err(Refusal::not_now(reason));
                }
                let what = format!("{} scheme", twin.controlled(index).tag);
                Change::new(
                    &twin.loops[index].name,
                    &what,
                    &twin.schemes[present].name,
                    name,
                )
            }
        };
        if let Some(reason) = &control.unfit[scheme] {
            return Err(Refusal::not_now(format!(
                "{name} cannot take over: {reason}"
            )));
        }
        let control = &mut self.state.control;
        match only_loop {
            None => control.in_charge.fill(scheme),
            Some(index) => control.in_charge[index] = scheme,
        }
        if change.old != change.new {
            control.transfer.begin_watched(name, &change.text, now_s);
        }
        Ok(change)
    }

    fn change_mode(&mut self, target: &str, mode: Mode) -> Result<Change, Refusal> {
        let (twin, now_s) = (&*self.twin, self.time_s());
        let control = &mut self.state.control;
        let before = (control.manual.clone(), control.cascade.clone());
        let change = if target.eq_ignore_ascii_case("all") {
            let old = control.common_mode(twin);
            control.manual.fill(mode == Mode::Man);
            control.cascade = twin
                .loops
                .iter()
                .map(|item| mode == Mode::Cas && item.cascade.is_some())
                .collect();
            Change::new("", "mode of all loops", old, control.common_mode(twin))
        } else if let Ok(index) = twin.find_loop(target) {
            let item = &twin.loops[index];
            if mode == Mode::Cas && item.cascade.is_none() {
                return Err(Refusal::not_now(format!(
                    "{} has no remote setpoint to follow in CAS; use auto",
                    item.name
                )));
            }
            let old = control.mode(twin, index).name();
            item.actuators
                .iter()
                .for_each(|&actuator| control.manual[actuator] = mode == Mode::Man);
            control.cascade[index] = mode == Mode::Cas;
            Change::new(
                &item.name,
                &format!("{} mode", twin.controlled(index).tag),
                old,
                mode.name(),
            )
        } else if let Ok(index) = twin.find_actuator(target) {
            // An actuator has no setpoint of its own, so AUTO and CAS both give it back to its scheme.
            let name = |manual: bool| if manual { "MAN" } else { "AUTO" };
            let old = std::mem::replace(&mut control.manual[index], mode == Mode::Man);
            let item = &twin.actuators[index];
            Change::new(
                &item.name,
                &format!("{} mode", item.tag),
                name(old),
                name(mode == Mode::Man),
            )
        } else {
            let names = twin
                .loops
                .iter()
                .map(|item| &item.name)
                .chain(twin.actuators.iter().map(|item| &item.name));
            return Err(unknown("loop or actuator", target, names).into());
        };
        if before.0 != control.manual || before.1 != control.cascade {
            control.transfer.begin(now_s);
        }
        Ok(change)
    }

    fn change_setpoint(
        &mut self,
        target: &str,
        value: f64,
        over_s: f64,
    ) -> Result<Change, Refusal> {
        let (twin, now_s) = (&*self.twin, self.time_s());
        let index = twin.find_loop(target)?;
        let item = &twin.loops[index];
        let label = twin.label(Signal::Measurement(item.measurement));
        in_range(label, "setpoint", value, item.setpoint_range)?;
        let control = &mut self.state.control;
        if control.cascade[index] {
            return Err(Refusal::not_now(format!(
                "{0} is in CAS; give `mode {0} auto` first",
                item.name
            )));
        }
        let ramp = &mut control.setpoints[index];
        let old = ramp.at(now_s);
        let over_s = over_s.max(
            item.ramp_per_s
                .map_or(0.0, |rate| (value - old).abs() / rate),
        );
        ramp.redirect(value, now_s, over_s);
        Ok(value_change(label, "setpoint", old, value, over_s))
    }

    fn change_output(&mut self, target: &str, value: f64) -> Result<Change, Refusal> {
        let (twin, state) = (&*self.twin, &mut self.state);
        let index = twin
            .find_actuator(target)
            .map_err(|reason| match twin.find_loop(target) {
                Ok(index) => format!(
                    "`{target}` is a loop; name its actuator: {}",
                    twin.loops[index].actuator_names.join(", ")
                ),
                Err(_) => reason,
            })?;
        let label = twin.label(Signal::Actuator(index));
        in_range(label, "output", value, label.range)?;
        if let Some((interlock, _)) = state.interlocks.holder(index) {
            let interlock = &twin.interlocks[interlock].name;
            return Err(Refusal::not_now(format!(
                "{} is held by the interlock {interlock}; reset that first",
                label.name
            )));
        }
        if !state.control.manual[index] {
            return Err(Refusal::not_now(format!(
                "{0} is not in manual; give `mode {0} man` first",
                label.name
            )));
        }
        let old = std::mem::replace(&mut state.panel.commands[index], value);
        Ok(value_change(label, "output", old, value, 0.0))
    }

    fn disturb(
        &mut self,
        target: &str,
        value: f64,
        over_s: f64,
        visibility: Visibility,
    ) -> Result<Change, Refusal> {
        let now_s = self.time_s();
        let index = self.twin.find_disturbance(target)?;
        let label = self.twin.label(Signal::Disturbance(index));
        in_range(label, "value", value, label.range)?;
        let field = &mut self.state.field;
        let old = field.ordered[index].at(now_s);
        if visibility == Visibility::Hidden && !self.twin.disturbances[index].measured {
            field.begin_to_suppose();
        } else if let Some(supposed) = &mut field.supposed {
            supposed.ordered[index].redirect(value, now_s, over_s);
        }
        field.ordered[index].redirect(value, now_s, over_s);
        Ok(value_change(label, label.name, old, value, over_s))
    }
}

fn in_range(label: Label<'_>, what: &str, value: f64, range: [f64; 2]) -> Result<(), String> {
    within(value, range).map_err(|reason| {
        format!("{} {what} {reason} {}", label.name, label.unit)
            .trim_end_matches(" -")
            .to_owned()
    })
}

fn value_change(label: Label<'_>, what: &str, old: f64, new: f64, over_s: f64) -> Change {
    let mut change = Change::new(
        label.name,
        &format!("{} {what}", label.tag),
        number_text(old),
        number_text(new),
    );
    if label.unit != "-" {
        change.text += &format!(" {}", label.unit);
    }
    if over_s > 0.0 {
        change.text += &format!(" over {}", duration_text(over_s.ceil()));
    }
    change
}

//! Sets a scheme's knobs, from the twin file or from the `tune` command.

use super::Engine;
use super::event::{Change, Refusal};
use crate::input::yaml::FileError;
use crate::plants::Scheme;
use crate::twin::Twin;
use crate::words::{number_text, unknown};

/// A loop's own key, or else a key of the whole scheme. Gives the value that it had.
fn set_knob(
    scheme: &mut dyn Scheme,
    loop_index: Option<usize>,
    key: &str,
    value: f64,
) -> Result<f64, String> {
    let mut knobs = scheme.knobs();
    knobs.retain(|knob| knob.loop_index == loop_index || knob.loop_index.is_none());
    knobs.sort_by_key(|knob| knob.loop_index.is_none());
    match knobs.iter_mut().find(|knob| knob.key == key) {
        Some(knob) => knob.set(value),
        None => Err(unknown(
            "tuning key",
            key,
            knobs.iter().map(|knob| knob.key),
        )),
    }
}

pub fn tune_from_file(twin: &Twin, index: usize, scheme: &mut dyn Scheme) -> Result<(), FileError> {
    let name = twin.schemes[index].name.as_str();
    for (target, values) in &twin.schemes[index].tuning {
        let loop_index = (target != "all")
            .then(|| twin.find_loop(target))
            .transpose();
        let loop_index = loop_index
            .map_err(|reason| twin.error(&["schemes", name, "tuning", target], reason))?;
        for (key, &value) in values {
            set_knob(scheme, loop_index, key, value)
                .map_err(|reason| twin.error(&["schemes", name, "tuning", target, key], reason))?;
        }
    }
    scheme
        .retuned(twin)
        .map_err(|reason| twin.error(&["schemes", name, "tuning"], reason))
}

impl Engine {
    /// `target` is a loop, or a scheme or `all` for the keys of a whole scheme. A key is that of
    /// the scheme in charge unless it is written `SCHEME.KEY`.
    pub(super) fn tune(
        &mut self,
        target: &str,
        values: &[(String, f64)],
    ) -> Result<Change, Refusal> {
        let (twin, now_s) = (&*self.twin, self.time_s());
        let control = &mut self.state.control;
        let (loop_index, usual_scheme) = match (twin.find_loop(target), twin.find_scheme(target)) {
            (Ok(index), _) => (Some(index), control.in_charge[index]),
            (_, Ok(scheme)) => (None, scheme),
            _ if target.eq_ignore_ascii_case("all") => {
                (None, control.in_charge.iter().copied().max().unwrap_or(0))
            }
            (Err(reason), _) => return Err(reason.into()),
        };
        let mut schemes = control.schemes.clone();
        let mut touched = vec![false; schemes.len()];
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (written, value) in values {
            let (scheme, key) = match written.split_once('.') {
                Some((scheme, key)) => (twin.find_scheme(scheme)?, key),
                None => (usual_scheme, written.as_str()),
            };
            let was = set_knob(&mut *schemes[scheme], loop_index, key, *value)
                .map_err(|reason| format!("{}: {reason}", twin.schemes[scheme].name))?;
            touched[scheme] = true;
            old.push(format!("{written}={}", number_text(was)));
            new.push(format!("{written}={}", number_text(*value)));
        }
        for (scheme, _) in schemes
            .iter_mut()
            .zip(&touched)
            .filter(|(_, touched)| **touched)
        {
            scheme.retuned(twin).map_err(Refusal::not_now)?;
        }
        control.schemes = schemes;
        control.transfer.begin(now_s);
        let (subject, shown) = match loop_index {
            Some(index) => (twin.loops[index].name.as_str(), &twin.controlled(index).tag),
            None => ("", &twin.schemes[usual_scheme].name),
        };
        Ok(Change::new(
            subject,
            &format!("{shown} tuning"),
            old.join(" "),
            new.join(" "),
        ))
    }
}

//! What the console's own keys do.

use super::{Console, Flow};
use crate::host::protocol::Role;
use crate::record::RunMode;
use crate::twin::Signal;
use crate::ui::dialog::{Dialog, Help, Menu, Prompt, Proposal};
use crate::ui::keys::Key;
use crate::ui::paint::length_text;
use crate::ui::trip::{self, Trip};
use crate::ui::widgets::{Action, Hint};
use crate::ui::{View, WINDOWS_S, Zoom, alarm};

const SPEEDS: [f64; 13] = [
    0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0,
];

/// The console's keys that are worth a hint in this kind of run, the most useful first.
pub fn hints(view: &View) -> Vec<Hint> {
    let pause = (
        "p",
        if view.status.paused {
            "resume"
        } else {
            "pause"
        },
    );
    let (select, ahead, window) = (("←→", "loop"), ("l", "look ahead"), ("[ ]", "window"));
    match view.mode() {
        RunMode::Replay => vec![pause, ("-+", "speed"), select, window],
        _ if view.role() == Role::Viewer => vec![select, ahead, window],
        RunMode::Shadow => vec![select, ("c", "controller"), ahead, window, ("n", "note")],
        RunMode::Sim | RunMode::Drill => {
            let plant = [
                ("s", "sp"),
                ("m", "mode"),
                ("o", "op"),
                ("c", "controller"),
                ("-+", "speed"),
            ];
            let rest = [
                ahead,
                ("t", "tune"),
                ("d", "disturb"),
                window,
                ("z", "enlarge"),
            ];
            let mut hints = [&[select], &plant[..], &rest[..]].concat();
            hints.insert(if view.status.paused { 0 } else { 6 }, pause);
            hints
        }
    }
}

/// The next of some rising steps, above or below a value.
fn stepped(steps: &[f64], value: f64, up: bool) -> f64 {
    let next = if up {
        steps.iter().find(|step| **step > value)
    } else {
        steps.iter().rfind(|step| **step < value)
    };
    next.copied().unwrap_or(value)
}

fn cycled(index: usize, length: usize, forward: bool) -> usize {
    (index + if forward { 1 } else { length.max(1) - 1 }) % length.max(1)
}

impl Console {
    /// `which` says which of the binding's keys was pressed.
    pub(super) fn operate(&mut self, key: Key, which: usize) -> Flow {
        let (view, forward) = (self.view(), which > 0);
        let action = match key {
            Key::Screen => self
                .tabs
                .get(which)
                .map_or(Action::Done, |(name, _)| Action::Show(name.clone())),
            Key::StepScreen => {
                let current = self
                    .tabs
                    .iter()
                    .position(|(name, _)| *name == self.page)
                    .unwrap_or(0);
                let next = self.tabs.get(cycled(current, self.tabs.len(), forward));
                next.map_or(Action::Done, |(name, _)| Action::Show(name.clone()))
            }
            Key::StepLoop => Action::Select(view.next_loop(forward)),
            Key::Tune => Action::Type(format!(
                "tune {} ",
                view.twin.loops[view.selected_loop()].name
            )),
            Key::Acknowledge => alarm::acknowledge_top(&view),
            Key::AcknowledgeAll => Action::Send("ack all".to_owned()),
            Key::Reset => reset(&view).unwrap_or_else(|reason| {
                self.refuse(reason);
                Action::Done
            }),
            Key::Note => Action::Type("note ".to_owned()),
            Key::Pause => Action::Send(
                if view.status.paused {
                    "resume"
                } else {
                    "pause"
                }
                .to_owned(),
            ),
            Key::Speed => Action::Send(format!(
                "speed {}",
                stepped(&SPEEDS, view.status.speed, forward)
            )),
            Key::Command => Action::Type(String::new()),
            Key::Quit if self.client.welcome.owns_run && view.mode() != RunMode::Replay => {
                Action::Confirm {
                    question: "Quit, and end this run?".to_owned(),
                    command: "quit".to_owned(),
                }
            }
            Key::Quit => return self.leave(),
            Key::Window => {
                self.window_chosen = true;
                self.focus.window_s = stepped(&WINDOWS_S, self.focus.window_s, forward);
                Action::Say(format!("Trends show {}.", length_text(self.focus.window_s)))
            }
            Key::Zoom => self.step_zoom(),
            Key::Enlarge => self.enlarge_next(),
            Key::Help => {
                self.dialog = Some(Dialog::Help(Help::new(
                    self.page.clone(),
                    self.widget_hints(),
                )));
                Action::Done
            }
            Key::Setpoint
            | Key::Mode
            | Key::Output
            | Key::Scheme
            | Key::LookAhead
            | Key::Disturb => {
                match dialog(&view, key) {
                    Ok(dialog) => {
                        self.editor.set("");
                        self.dialog = Some(dialog);
                    }
                    Err(reason) => self.refuse(reason),
                }
                Action::Done
            }
        };
        self.act(action)
    }

    /// Gives the whole screen to the next pane that can use it; after the last, back to all.
    fn enlarge_next(&mut self) -> Action {
        let view = super::view!(self);
        let Some(page) = self.sets[self.set].page(&self.page) else {
            return Action::Done;
        };
        if page.enlarge_next(&view) {
            Action::Done
        } else {
            Action::Say("No pane on this screen can use more room.".to_owned())
        }
    }

    fn step_zoom(&mut self) -> Action {
        let (zoom, words) = match self.focus.zoom {
            Zoom::Values => (Zoom::Limits, "the values and their limits"),
            Zoom::Limits => (Zoom::Range, "the whole range"),
            Zoom::Range => (Zoom::Values, "the values"),
        };
        self.focus.zoom = zoom;
        Action::Say(format!("Trends are scaled to {words}."))
    }
}

/// The dialog that a key opens for the selected signal, or why there is none.
fn dialog(view: &View, key: Key) -> Result<Dialog, String> {
    let (twin, signal) = (view.twin, view.focus.signal);
    match view.mode() {
        RunMode::Replay => {
            return Err("a replay shows what happened, and cannot be changed or forked".to_owned());
        }
        _ if key == Key::LookAhead => return Ok(Dialog::Proposal(Proposal::look_ahead())),
        _ if view.role() == Role::Viewer => return Err("this console may only view".to_owned()),
        RunMode::Shadow if key != Key::Scheme => {
            return Err("shadow mode is read-only: nothing can move the plant".to_owned());
        }
        _ => {}
    }
    let own_loop = view
        .loop_of(signal)
        .ok_or_else(|| format!("{} belongs to no loop", twin.label(signal).tag));
    Ok(match (key, signal) {
        (Key::Scheme, _) => Dialog::Proposal(Proposal::schemes(view)?),
        (Key::Disturb, _) | (Key::Setpoint, Signal::Disturbance(_))
            if view.role() < Role::Instructor =>
        {
            return Err("only an instructor can move a disturbance".to_owned());
        }
        (Key::Setpoint | Key::Disturb, Signal::Disturbance(index)) => {
            Dialog::Prompt(Prompt::disturbance(view, index))
        }
        (Key::Disturb, _) => Dialog::Menu(Menu::disturbances(view)?),
        (Key::Setpoint, _) => Dialog::Prompt(Prompt::setpoint(view, own_loop?)),
        (Key::Mode, Signal::Actuator(index)) => Dialog::Menu(Menu::actuator_modes(view, index)),
        (Key::Mode, _) => Dialog::Menu(Menu::loop_modes(view, own_loop?)),
        (_, Signal::Actuator(index)) => Dialog::Prompt(Prompt::output(view, index)?),
        _ => Dialog::Prompt(Prompt::output(view, view.frame.loops[own_loop?].output)?),
    })
}

/// Offers to reset a trip that is ready for it. The error says what the first one waits for.
fn reset(view: &View) -> Result<Action, String> {
    let tripped = trip::all(view).filter(Trip::has_tripped);
    let Some(trip) = tripped.min_by_key(|trip| !trip.can_be_reset()) else {
        return Ok(Action::Say("Nothing has tripped.".to_owned()));
    };
    let Trip { spec, .. } = trip;
    match trip.obstacle(view) {
        Some(reason) => Err(format!("{} cannot be reset: {reason}", spec.tag)),
        None => Ok(Action::Confirm {
            question: format!("Reset {} {}?", spec.tag, spec.title),
            command: format!("reset {}", spec.name),
        }),
    }
}

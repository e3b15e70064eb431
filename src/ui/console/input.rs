//! Events from the terminal, routed to the open dialog, the widgets or the console's own keys.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::{Console, Flow, view};
use crate::engine::Command;
use crate::host::protocol::{Request, Seek};
use crate::record::RunMode;
use crate::ui::dialog::{Answer, Dialog, Prompt, Proposal};
use crate::ui::layout::{Leaf, ScreenSet};
use crate::ui::widgets::{Action, Hint};
use crate::ui::{View, complete, keys};
use crate::words::{parse_duration_s, parse_plant_time_s};

const PASTE_IGNORED: &str = "Paste ignored. To paste one command, press : first.";

/// The widgets on a screen, then those in the strips.
fn leaves<'a>(set: &'a mut ScreenSet, page: &str, view: &View) -> Vec<&'a mut Leaf> {
    let page = set
        .pages
        .iter_mut()
        .find(|candidate| candidate.name == page);
    page.map(|page| page.leaves(view))
        .into_iter()
        .flatten()
        .chain(set.strips.leaves(view))
        .collect()
}

impl Console {
    /// Takes events that arrived together.
    pub fn handle(&mut self, events: &[Event]) -> Flow {
        let pressed: Vec<KeyEvent> = events
            .iter()
            .filter_map(Event::as_key_press_event)
            .collect();
        if keys::look_pasted(&pressed, matches!(self.dialog, Some(Dialog::Prompt(_)))) {
            self.say(PASTE_IGNORED);
            return Flow::Stay;
        }
        let mut flow = Flow::Stay;
        for event in events {
            let next = match event {
                Event::Key(key) if key.kind != KeyEventKind::Release => self.press(*key),
                Event::Mouse(mouse) => self.point(*mouse),
                Event::Paste(text) => {
                    self.paste(text);
                    Flow::Stay
                }
                _ => Flow::Stay,
            };
            match next {
                Flow::Stay => {}
                Flow::Repaint => flow = next,
                Flow::Leave(_) => return next,
            }
        }
        flow
    }

    pub(super) fn hints(&mut self) -> Vec<Hint> {
        let mut hints = self.widget_hints();
        let view = self.view();
        hints.extend(super::operate::hints(&view));
        if view.may_acknowledge() && crate::ui::alarm::unacknowledged(&view) > 0 {
            hints.insert(0, ("a", "ack"));
        }
        if self.sets[self.set]
            .page(&self.page)
            .is_some_and(|page| page.enlarged.is_some())
        {
            hints.splice(0..0, [("z", "next pane"), ("Esc", "all panes")]);
        }
        hints
    }

    pub(super) fn widget_hints(&mut self) -> Vec<Hint> {
        let view = view!(self);
        let own = leaves(&mut self.sets[self.set], &self.page, &view)
            .into_iter()
            .filter(|leaf| !leaf.passive);
        own.flat_map(|leaf| leaf.widget.hints(&view)).collect()
    }

    fn paste(&mut self, text: &str) {
        let line = text.trim_matches(['\r', '\n']);
        match &mut self.dialog {
            Some(Dialog::Prompt(_)) if line.contains(['\r', '\n']) => {
                self.say("Paste ignored: it has several lines.")
            }
            Some(Dialog::Prompt(_)) => {
                self.editor.insert(line);
                self.offer_completions();
            }
            _ => self.say(PASTE_IGNORED),
        }
    }

    fn press(&mut self, mut key: KeyEvent) -> Flow {
        if keys::is_control(key, 'l') {
            return Flow::Repaint;
        }
        if keys::is_control(key, 'c') {
            return if self.dialog.take().is_some() {
                Flow::Stay
            } else {
                self.leave()
            };
        }
        if keys::is_control(key, 'j') {
            key = KeyCode::Enter.into();
        }
        // Over a slow link, Esc and the key after it arrive as one, which reads as Alt.
        if key.modifiers.contains(KeyModifiers::ALT) && matches!(key.code, KeyCode::Char(_)) {
            self.press(KeyCode::Esc.into());
            key.modifiers.remove(KeyModifiers::ALT);
        }
        self.message = None;
        if self.dialog.is_some() {
            return self.answer_dialog(key);
        }
        if key.modifiers.contains(KeyModifiers::CONTROL) {
            return Flow::Stay;
        }
        let view = view!(self);
        let mut takers = leaves(&mut self.sets[self.set], &self.page, &view)
            .into_iter()
            .filter(|leaf| !leaf.passive);
        match takers.find_map(|leaf| leaf.widget.key(&view, key)) {
            Some(action) => self.act(action),
            None if key.code == KeyCode::Esc => {
                if let Some(page) = self.sets[self.set].page(&self.page) {
                    page.enlarged = None;
                }
                Flow::Stay
            }
            None => keys::find(key).map_or(Flow::Stay, |(key, which)| self.operate(key, which)),
        }
    }

    fn point(&mut self, mouse: MouseEvent) -> Flow {
        let at = Position::new(mouse.column, mouse.row);
        if self.dialog.is_some() {
            return Flow::Stay;
        }
        let view = view!(self);
        let mut under = leaves(&mut self.sets[self.set], &self.page, &view)
            .into_iter()
            .filter(|leaf| leaf.area.contains(at));
        let action = match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                match self.tabs.iter().find(|(_, place)| place.contains(at)) {
                    Some((name, _)) => Some(Action::Show(name.clone())),
                    None => under.find_map(|leaf| leaf.widget.click(&view, at)),
                }
            }
            MouseEventKind::ScrollUp => {
                under.find_map(|leaf| leaf.widget.key(&view, KeyCode::Up.into()))
            }
            MouseEventKind::ScrollDown => {
                under.find_map(|leaf| leaf.widget.key(&view, KeyCode::Down.into()))
            }
            _ => None,
        };
        action.map_or(Flow::Stay, |action| self.act(action))
    }

    fn answer_dialog(&mut self, key: KeyEvent) -> Flow {
        let Some(dialog) = &mut self.dialog else {
            return Flow::Stay;
        };
        match dialog.key(&view!(self), &mut self.editor, key) {
            Answer::Open => {}
            Answer::Edited => self.offer_completions(),
            Answer::Closed => self.dialog = None,
            Answer::Next(next) => self.dialog = Some(*next),
            Answer::Select(signal) => self.focus.signal = signal,
            Answer::Command(line) => {
                self.dialog = None;
                return self.submit(&line);
            }
            Answer::Confirmed(line) => {
                self.dialog = None;
                return self.send(&line);
            }
        }
        Flow::Stay
    }

    pub(super) fn act(&mut self, action: Action) -> Flow {
        match action {
            Action::Done => {}
            Action::Send(line) => return self.send(&line),
            Action::Confirm { question, command } => {
                self.dialog = Some(Dialog::Question { question, command })
            }
            Action::Type(text) => {
                self.editor.set(&text);
                self.dialog = Some(Dialog::Prompt(Prompt::command()));
                self.offer_completions();
            }
            Action::Request(request) => self.awaited.push(self.client.request(request)),
            Action::Select(signal) => self.focus.signal = signal,
            Action::Say(text) => self.say(text),
            Action::Show(name) => self.page = name,
            Action::All(actions) => {
                let mut flows = actions.into_iter().map(|action| self.act(action));
                return flows.find(|flow| *flow != Flow::Stay).unwrap_or(Flow::Stay);
            }
        }
        Flow::Stay
    }

    fn offer_completions(&mut self) {
        let Some(Dialog::Prompt(prompt)) = &mut self.dialog else {
            return;
        };
        let view = view!(self);
        let typed = self.editor.before_cursor();
        let words: Vec<&str> = complete::whole_words(typed);
        let set = &mut self.sets[self.set];
        let roots = set
            .pages
            .iter_mut()
            .map(|page| &mut page.root)
            .chain([&mut set.strips]);
        let extra = roots
            .flat_map(|root| root.leaves(&view))
            .flat_map(|leaf| leaf.widget.completions(&view, &words));
        prompt.offer(complete::offer(&view, typed, extra.collect()));
    }

    /// A typed line. A few are the console's own; the host judges all the rest.
    fn submit(&mut self, line: &str) -> Flow {
        let (verb, rest) = line.split_once(' ').unwrap_or((line, ""));
        match (verb.to_lowercase().as_str(), rest.trim()) {
            ("", _) => Flow::Stay,
            ("q", "") => self.leave(),
            ("help", _) => self.operate(keys::Key::Help, 0),
            ("stop", "") => {
                let question = "Stop the run for everyone?".to_owned();
                self.act(Action::Confirm {
                    question,
                    command: line.to_owned(),
                })
            }
            ("try", tried) => {
                match tried.parse::<Command>() {
                    Ok(command) => self.propose(&command),
                    Err(reason) => self.refuse(format!("try COMMAND: {reason}")),
                }
                Flow::Stay
            }
            ("seek", time) if self.client.welcome.mode == RunMode::Replay => self.seek(time),
            _ => self.send(line),
        }
    }

    fn propose(&mut self, command: &Command) {
        if let Command::Setpoint { target, .. } = command
            && let Ok(signal) = self.client.twin.find_signal(target)
        {
            self.focus.signal = signal;
        }
        self.dialog = Some(Dialog::Proposal(Proposal::command(
            command.to_string(),
            command.to_string(),
        )));
    }

    fn seek(&mut self, time: &str) -> Flow {
        let seek = match time.split_at_checked(1) {
            Some(("+", step)) => parse_duration_s(step).map(Seek::By),
            Some(("-", step)) => parse_duration_s(step).map(|seconds| Seek::By(-seconds)),
            _ => parse_plant_time_s(time).map(Seek::To),
        };
        match seek {
            Ok(seek) => return self.act(Action::Request(Request::Seek(seek))),
            Err(reason) => self.refuse(reason),
        }
        Flow::Stay
    }

    pub(super) fn send(&mut self, line: &str) -> Flow {
        if line.parse() == Ok(Command::Quit) {
            return self.leave();
        }
        self.act(Action::Request(Request::Command(line.to_owned())))
    }
}

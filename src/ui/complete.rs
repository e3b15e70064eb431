//! What may follow on the `:` line.

use super::View;
use crate::engine::command::VERBS;
use crate::engine::faults;
use crate::engine::frame::Setting;
use crate::host::protocol::Role;
use crate::record::RunMode;
use crate::twin::Signal;
use crate::words::number_text;

/// Verbs that never leave the console.
const OWN_VERBS: &[(&str, &str, &str)] = &[
    (
        "try",
        "try COMMAND",
        "look ahead at a command before giving it",
    ),
    ("seek", "seek TIME|+TIME|-TIME", "move in a replay"),
    ("help", "help", "list keys and commands"),
];

/// Each verb that is of use in this kind of run, with its form and what it does.
pub fn verbs(
    view: &View,
) -> impl Iterator<Item = &'static (&'static str, &'static str, &'static str)> {
    let (mode, role) = (view.mode(), view.role());
    VERBS
        .iter()
        .chain(OWN_VERBS)
        .filter(move |(verb, ..)| match (*verb, mode) {
            ("quit" | "help", _) => true,
            (verb, RunMode::Replay) => matches!(verb, "seek" | "pause" | "resume" | "speed"),
            ("seek", _) => false,
            ("try", _) => true,
            ("hint" | "diagnose" | "retry", mode) => mode == RunMode::Drill && role > Role::Viewer,
            ("mode" | "sp" | "op" | "disturb" | "fault" | "reset", RunMode::Shadow) => false,
            _ => role > Role::Viewer,
        })
}

#[derive(Debug, Default)]
pub struct Offer {
    /// What stands before the word being typed.
    pub stem: String,
    pub words: Vec<String>,
    /// The form of the command, or the range of the value that is due.
    pub guide: String,
}

/// The words that are finished, without a leading `try`.
pub fn whole_words(typed: &str) -> Vec<&str> {
    let mut words: Vec<&str> = typed[..last_word_start(typed)].split_whitespace().collect();
    if words.first() == Some(&"try") {
        words.remove(0);
    }
    words
}

fn last_word_start(typed: &str) -> usize {
    typed.rfind(' ').map_or(0, |space| space + 1)
}

/// `extra` holds the widgets' own suggestions.
pub fn offer(view: &View, typed: &str, extra: Vec<String>) -> Offer {
    let (stem, begun) = typed.split_at(last_word_start(typed));
    let (begun, lower) = (begun.to_lowercase(), typed.to_lowercase());
    let words = whole_words(&lower);
    let mut candidates = candidates(view, &words);
    candidates.extend(extra);
    // Tags are offered only to somebody who has begun to type one.
    let tag_of = |name: &String| {
        view.twin
            .find_signal(name)
            .ok()
            .map(|signal| view.twin.label(signal).tag.clone())
    };
    let begins = |word: &String| word.to_lowercase().starts_with(&begun);
    let mut matching: Vec<String> = candidates
        .iter()
        .filter(|word| begins(word))
        .cloned()
        .collect();
    if matching.is_empty() {
        matching.extend(candidates.iter().filter_map(tag_of).filter(begins));
    }
    let mut seen = std::collections::HashSet::new();
    matching.retain(|word| seen.insert(word.clone()));
    let verb = words.first().copied().or(matching
        .first()
        .filter(|_| matching.len() == 1)
        .map(String::as_str));
    let form = verbs(view)
        .find(|(name, ..)| Some(*name) == verb)
        .map(|(_, form, about)| format!("{form}: {about}"));
    let guide = value_guide(view, &words, &begun)
        .or(form)
        .unwrap_or_default();
    Offer {
        stem: stem.to_owned(),
        words: matching,
        guide,
    }
}

fn candidates(view: &View, words: &[&str]) -> Vec<String> {
    let (twin, frame) = (view.twin, view.frame);
    let fixed = |words: &[&str]| {
        words
            .iter()
            .map(|word| (*word).to_owned())
            .collect::<Vec<_>>()
    };
    let name = |signal: Signal| twin.label(signal).name.clone();
    let loops = || twin.loops.iter().map(|item| item.name.clone());
    let actuators = || twin.actuators.iter().map(|item| item.name.clone());
    let alarms = |wanted: fn(&super::alarm::Alarm) -> bool| {
        super::alarm::all(view)
            .into_iter()
            .filter(wanted)
            .map(|alarm| alarm.spec.name.clone())
    };
    let all = || ["all".to_owned()];
    match words {
        [] => verbs(view).map(|(verb, ..)| (*verb).to_owned()).collect(),
        ["scheme"] => twin
            .schemes
            .iter()
            .map(|scheme| scheme.name.clone())
            .collect(),
        ["scheme", _]
            if frame
                .schemes
                .iter()
                .skip(1)
                .any(|scheme| scheme.works_per_loop) =>
        {
            loops().collect()
        }
        ["sp" | "tune"] => loops().collect(),
        ["mode"] => loops().chain(actuators()).chain(all()).collect(),
        ["mode", _] => fixed(&["man", "auto", "cas"]),
        ["op"] => actuators().collect(),
        ["disturb"] => twin
            .disturbances
            .iter()
            .map(|item| item.name.clone())
            .collect(),
        ["sp" | "disturb", _, _] => fixed(&["over"]),
        ["tune", target, ..] => settings(view, target)
            .map(|setting| format!("{}=", setting.key))
            .collect(),
        ["fault"] => twin.signals().map(name).collect(),
        ["fault", signal] => twin
            .find_signal(signal)
            .map(|signal| fault_kinds(view, signal))
            .unwrap_or_default(),
        ["fault", _, _, _, ..] => fixed(&["over", "after", "when"]),
        ["clear"] => {
            let known = view
                .client
                .state
                .truth
                .as_ref()
                .map_or(&frame.faults, |truth| &truth.faults);
            known
                .iter()
                .map(|fault| name(fault.signal))
                .chain(all())
                .collect()
        }
        ["ack"] => alarms(|alarm| alarm.is_unacknowledged())
            .chain(all())
            .collect(),
        ["shelve"] => alarms(|_| true).collect(),
        ["shelve", _] => fixed(&["10m", "30m", "1h", "8h"]),
        ["unshelve"] => alarms(|alarm| alarm.state.shelf.is_some()).collect(),
        ["reset"] => twin
            .interlocks
            .iter()
            .map(|item| item.name.clone())
            .collect(),
        ["give"] => view
            .status
            .attached
            .iter()
            .map(|attendee| attendee.user.clone())
            .collect(),
        ["restore"] => {
            let taken = view
                .client
                .journal
                .iter()
                .filter(|entry| entry.is_accepted_command());
            taken
                .filter_map(|entry| {
                    entry
                        .detail
                        .text
                        .strip_prefix("snapshot ")
                        .map(str::to_owned)
                })
                .collect()
        }
        _ => Vec::new(),
    }
}

fn fault_kinds(view: &View, signal: Signal) -> Vec<String> {
    faults::offers(view.twin, signal)
        .into_iter()
        .map(|offer| offer.kind)
        .collect()
}

/// The tuning values that `tune LOOP` reaches: those of the loop's scheme.
fn settings<'a>(view: &View<'a>, target: &str) -> impl Iterator<Item = &'a Setting> + use<'a> {
    let index = view.twin.find_loop(target).ok();
    let tuning = &view.frame.schemes[view.frame.loops[index.unwrap_or(0)].scheme].tuning;
    tuning
        .iter()
        .filter(move |setting| setting.loop_index.is_none() || setting.loop_index == index)
}

/// The present value and the range of what is about to be typed.
fn value_guide(view: &View, words: &[&str], begun: &str) -> Option<String> {
    let twin = view.twin;
    let (signal, now, range) = match words {
        ["sp", name] => {
            let index = twin.find_loop(name).ok()?;
            (
                view.controlled(index),
                view.frame.loops[index].target,
                twin.loops[index].setpoint_range,
            )
        }
        ["op", name] => {
            let index = twin.find_actuator(name).ok()?;
            (
                Signal::Actuator(index),
                view.frame.actuators[index].command,
                twin.actuators[index].range,
            )
        }
        ["disturb", name] => {
            let index = twin.find_disturbance(name).ok()?;
            (
                Signal::Disturbance(index),
                view.frame.disturbances[index],
                twin.disturbances[index].range,
            )
        }
        ["tune", target, ..] => {
            let key = begun.split_once('=')?.0;
            let setting = settings(view, target).find(|setting| setting.key == key)?;
            let [now, min, max] =
                [setting.value, setting.range[0], setting.range[1]].map(number_text);
            return Some(format!(
                "{key} is {now} ({min} to {max} {}): {}",
                setting.unit, setting.about
            ));
        }
        ["fault", signal, kind] => {
            let offers = faults::offers(twin, twin.find_signal(signal).ok()?);
            let offer = offers.into_iter().find(|offer| offer.kind == *kind)?;
            let size = offer
                .size
                .map(|(usual, _)| format!("; VALUE is {} unless given", number_text(usual)));
            return Some(format!("{}{}", offer.about, size.unwrap_or_default()));
        }
        _ => return None,
    };
    Some(super::readout::range_guide(twin.label(signal), now, range))
}

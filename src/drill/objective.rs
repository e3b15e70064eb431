//! What a drill asks for, and how a measured outcome becomes points.

use serde::{Deserialize, Serialize};

use super::cue::CueSheet;
use super::file::{ObjectiveFile, ObjectiveKind, Place, check_title};
use crate::engine::Engine;
use crate::engine::command::VERBS;
use crate::input::yaml::FileError;
use crate::twin::{Condition, Quantity, Twin, within};
use crate::words::{duration_text, number_text, unknown};

#[derive(Debug, Clone)]
pub enum Measure {
    /// Seconds for which the condition did not hold.
    Keep(Condition),
    /// Seconds from the upset until the condition held for good.
    Recover(Condition),
    Reach(Condition),
    Trips,
    /// The mean time that an alarm waited.
    Acknowledge,
    /// How far a total fell short of its starting rate kept up.
    Lost(usize),
    Used(usize),
    Diagnose,
    /// A command that begins with these words was given.
    Command(Vec<String>),
}

#[derive(Debug, Clone)]
pub struct Objective {
    pub title: String,
    /// Scaled so that a drill's points add up to 100.
    pub points: f64,
    pub measure: Measure,
    pub from_s: f64,
    pub lasting_s: f64,
    /// The outcome that still earns every point, and the one that earns none.
    pub scale: Option<[f64; 2]>,
    pub essential: bool,
    pub guide: Option<String>,
    pub events: CueSheet,
}

/// One objective's line of the score.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub title: String,
    /// What earns every point, in words.
    pub target: String,
    /// What was achieved, in words.
    pub outcome: String,
    /// The same as a number: seconds, a count or a total's unit.
    pub value: Option<f64>,
    pub earned: f64,
    pub points: f64,
    /// No points here fails the drill.
    pub essential: bool,
}

impl Objective {
    pub fn read(
        file: &ObjectiveFile,
        place: &Place,
        engine: &Engine,
        guided: bool,
        end_s: f64,
    ) -> Result<Self, FileError> {
        place.check("title", check_title(&file.title))?;
        place.check("points", within(file.points, [0.1, 1000.0]))?;
        check_keys(file, place, guided)?;
        let scale = file
            .full
            .zip(file.zero)
            .map(|(full, zero)| [full.0, zero.0]);
        if scale.is_some_and(|[full, zero]| zero <= full) {
            return Err(place
                .at("zero")
                .error("`zero`, which earns no points, must be more than `full`"));
        }
        let from_s = file.from.unwrap_or_default().0;
        if from_s >= end_s {
            return Err(place.at("from").error(format!(
                "it must be before the drill's end at {}",
                duration_text(end_s)
            )));
        }
        Ok(Self {
            title: file.title.clone(),
            points: file.points,
            measure: read_measure(file, place, engine.twin())?,
            from_s,
            lasting_s: file.lasting.unwrap_or_default().0,
            scale,
            essential: file.essential,
            guide: file.guide.clone(),
            events: CueSheet::read(place, "events", &file.events, engine, end_s)?,
        })
    }

    pub fn condition(&self) -> Option<&Condition> {
        match &self.measure {
            Measure::Keep(condition) | Measure::Recover(condition) | Measure::Reach(condition) => {
                Some(condition)
            }
            _ => None,
        }
    }

    /// Whether its progress can be shown during the drill without giving anything away.
    pub fn is_open(&self, twin: &Twin) -> bool {
        match &self.measure {
            Measure::Keep(condition) | Measure::Reach(condition) => condition
                .quantities()
                .all(|quantity| is_visible(twin, quantity)),
            Measure::Trips
            | Measure::Acknowledge
            | Measure::Used(_)
            | Measure::Lost(_)
            | Measure::Command(_) => true,
            Measure::Recover(_) | Measure::Diagnose => false,
        }
    }

    /// The share of the points that a measured value earns.
    pub fn share(&self, value: f64) -> f64 {
        let [full, zero] = self.scale.unwrap_or([0.0, 1.0]);
        ((zero - value) / (zero - full)).clamp(0.0, 1.0)
    }

    /// A measured value with its unit.
    pub fn amount_text(&self, twin: &Twin, value: f64) -> String {
        match self.measure {
            Measure::Lost(total) | Measure::Used(total) => {
                let rounded = format!("{value:.2e}").parse().unwrap_or(value);
                format!(
                    "{} {}",
                    number_text((rounded * 1e3_f64).round() / 1e3),
                    twin.totals[total].unit
                )
            }
            Measure::Trips if value == 1.0 => "1 trip".to_owned(),
            Measure::Trips => format!("{} trips", number_text(value)),
            _ => duration_text(value.round()),
        }
    }

    pub fn target_text(&self, twin: &Twin) -> String {
        let full = self.scale.map_or(0.0, |[full, _]| full);
        let amount = self.amount_text(twin, full);
        match self.measure {
            Measure::Keep(_) if full == 0.0 => "never outside".to_owned(),
            Measure::Keep(_) => format!("at most {amount} outside"),
            Measure::Recover(_) => format!("within {amount} of the upset"),
            Measure::Acknowledge => format!("within {amount} on average"),
            Measure::Lost(_) => format!("at most {amount} lost"),
            Measure::Trips if full == 0.0 => "none".to_owned(),
            Measure::Trips | Measure::Used(_) => format!("at most {amount}"),
            Measure::Reach(_) if self.scale.is_some() => format!("by {amount}"),
            Measure::Diagnose => "right the first time".to_owned(),
            Measure::Reach(_) | Measure::Command(_) => String::new(),
        }
    }
}

/// Whether a trainee's console shows it.
pub fn is_visible(twin: &Twin, quantity: Quantity) -> bool {
    match quantity {
        Quantity::True(_) => false,
        Quantity::Disturbance(index) => twin.disturbances[index].measured,
        _ => true,
    }
}

/// A key that a kind would ignore is refused, since its author expects it to count.
fn check_keys(file: &ObjectiveFile, place: &Place, guided: bool) -> Result<(), FileError> {
    use ObjectiveKind::*;
    let (needed, allowed): (&[&str], &[&str]) = match file.kind {
        Keep => (&["that", "full", "zero"], &["from"]),
        Recover => (&["that", "full", "zero"], &["for"]),
        Reach => (&["that"], &["from", "for", "full", "zero"]),
        Trips => (&[], &["full", "zero"]),
        Acknowledge => (&["full", "zero"], &[]),
        Lost | Used => (&["total", "full", "zero"], &[]),
        Diagnose => (&[], &[]),
        Command => (&["like"], &[]),
    };
    let given = [
        ("that", file.that.is_some()),
        ("total", file.total.is_some()),
        ("like", file.like.is_some()),
        ("from", file.from.is_some()),
        ("for", file.lasting.is_some()),
        ("full", file.full.is_some()),
        ("zero", file.zero.is_some()),
    ];
    for (key, is_given) in given {
        if !is_given && needed.contains(&key) {
            return Err(place.error(format!(
                "missing key `{key}`, which this kind of objective needs"
            )));
        }
        if is_given && !needed.contains(&key) && !allowed.contains(&key) {
            return Err(place
                .at(key)
                .error("this kind of objective has no use for it"));
        }
    }
    if file.full.is_some() != file.zero.is_some() {
        return Err(place.error("give both `full` and `zero`, or neither"));
    }
    let is_step = guided && matches!(file.kind, Reach | Command);
    if file.guide.is_some() && !is_step {
        return Err(place.at("guide").error(
            "only a `reach` or `command` objective of a drill with `guided: true` is a step",
        ));
    }
    if !file.events.is_empty() && file.guide.is_none() {
        return Err(place
            .at("events")
            .error("only a step, which has a `guide`, has events of its own"));
    }
    Ok(())
}

fn read_measure(file: &ObjectiveFile, place: &Place, twin: &Twin) -> Result<Measure, FileError> {
    let condition = || {
        place.check(
            "that",
            Condition::parse(file.that.as_deref().unwrap_or_default(), twin),
        )
    };
    let total = || {
        let given = file.total.as_deref().unwrap_or_default();
        let mut names = twin.totals.iter().map(|total| &total.name);
        let missing = unknown("total", given, names.clone());
        place.check(
            "total",
            names
                .position(|name| name.eq_ignore_ascii_case(given))
                .ok_or(missing),
        )
    };
    Ok(match file.kind {
        ObjectiveKind::Keep => Measure::Keep(condition()?),
        ObjectiveKind::Recover => Measure::Recover(condition()?),
        ObjectiveKind::Reach => Measure::Reach(condition()?),
        ObjectiveKind::Trips => Measure::Trips,
        ObjectiveKind::Acknowledge => Measure::Acknowledge,
        ObjectiveKind::Lost => Measure::Lost(total()?),
        ObjectiveKind::Used => Measure::Used(total()?),
        ObjectiveKind::Diagnose => Measure::Diagnose,
        ObjectiveKind::Command => {
            let like = file.like.as_deref().unwrap_or_default().to_lowercase();
            let words: Vec<String> = like.split_whitespace().map(str::to_owned).collect();
            let (verb, verbs) = (
                words.first().map_or("", String::as_str),
                VERBS.iter().map(|(verb, ..)| *verb),
            );
            if !verbs.clone().any(|known| known == verb) {
                return Err(place.at("like").error(unknown("command", verb, verbs)));
            }
            Measure::Command(words)
        }
    })
}

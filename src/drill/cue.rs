//! A drill's events: `TIME COMMAND` lines in which `LOW..HIGH` is drawn by the seed.

use rand_distr::{Distribution, StandardUniform};

use super::file::Place;
use crate::engine::faults::find_offer;
use crate::engine::{Change, Command, Engine, Visibility};
use crate::input::yaml::FileError;
use crate::math::noise::stream;
use crate::twin::Twin;
use crate::words::{duration_text, number_text, parse_duration_s, parse_number};

#[derive(Debug, Clone, PartialEq)]
pub struct Cue {
    pub time_s: f64,
    pub command: Command,
}

/// Lines that are known to be right for the twin at both ends of every range.
#[derive(Debug, Clone, Default)]
pub struct CueSheet(Vec<String>);

impl CueSheet {
    /// Reads the list at the key `name`. No line may come later than `end_s`.
    pub fn read(
        place: &Place,
        name: &str,
        lines: &[String],
        engine: &Engine,
        end_s: f64,
    ) -> Result<Self, FileError> {
        for share in [0.0, 1.0] {
            let mut before_s = 0.0;
            place.each(name, lines, |line, place| {
                let cue = draw_line(line, before_s, &mut || share)
                    .and_then(|cue| check(cue, engine, end_s));
                before_s = cue.map_err(|reason| place.error(reason))?.time_s;
                Ok(())
            })?;
        }
        Ok(Self(lines.to_vec()))
    }

    /// Whether a line holds these words, which are in lower case.
    pub fn mentions(&self, words: &str) -> bool {
        self.0
            .iter()
            .any(|line| line.to_lowercase().contains(words))
    }

    /// Each sheet has a random stream of its own, called `name`.
    pub fn draw(&self, seed: u64, name: &str) -> Vec<Cue> {
        let mut random = stream(seed, &format!("drill {name}"));
        let mut cues: Vec<Cue> = Vec::new();
        for line in &self.0 {
            let before_s = cues.last().map_or(0.0, |cue| cue.time_s);
            cues.extend(draw_line(line, before_s, &mut || {
                StandardUniform.sample(&mut random)
            }));
        }
        cues
    }
}

/// What a trainee sees only by its symptoms.
pub fn is_secret(command: &Command) -> bool {
    matches!(
        command,
        Command::Fault(_) | Command::Clear(_) | Command::Disturb { .. }
    )
}

/// A secret command that made `change`, in words for the debrief.
pub fn explain(twin: &Twin, command: &Command, change: &Change) -> String {
    let order = match command {
        Command::Fault(order) => order,
        Command::Clear(_) if change.subject.is_empty() => return "all faults cleared".to_owned(),
        Command::Clear(_) => return format!("cleared: {}", change.old),
        _ => return change.text.clone(),
    };
    let offer = twin
        .find_signal(&order.signal)
        .and_then(|signal| find_offer(twin, signal, &order.kind));
    let Ok(offer) = offer else {
        return command.to_string();
    };
    let value = order.value.or(offer.size.map(|(usual, _)| usual));
    let about = offer
        .about
        .replace("VALUE", &number_text(value.unwrap_or_default()));
    let mut parts = vec![format!("{} {}: {about}", change.subject, offer.kind)];
    for (word, seconds) in [("over", order.over_s), ("after", order.after_s)] {
        parts.extend((seconds > 0.0).then(|| format!("{word} {}", duration_text(seconds))));
    }
    parts.extend(order.when.as_ref().map(|when| format!("when {when}")));
    parts.join(", ")
}

/// Whether the engine carries it out, and not the host or the drill.
pub fn is_the_plants(command: &Command) -> bool {
    use Command::*;
    !crate::host::is_the_hosts(command)
        && !matches!(
            command,
            Snapshot(_) | Restore(_) | Back(_) | Hint | Diagnose(_) | Retry
        )
}

/// Refuses a command that is wrong for the twin at any time.
pub fn check_against(engine: &Engine, command: &Command) -> Result<(), String> {
    match engine.clone().apply(command, Visibility::Hidden) {
        Err(refusal) if refusal.invalid => Err(refusal.reason),
        _ => Ok(()),
    }
}

fn check(cue: Cue, engine: &Engine, end_s: f64) -> Result<Cue, String> {
    if !is_the_plants(&cue.command) {
        return Err(format!(
            "`{}` cannot be an event; an event acts on the plant or is a note",
            cue.command
        ));
    }
    let acts_s = match &cue.command {
        Command::Fault(order) => cue.time_s + order.after_s,
        _ => cue.time_s,
    };
    if acts_s > end_s {
        return Err(format!(
            "{} is after the drill's end at {}",
            duration_text(acts_s),
            duration_text(end_s)
        ));
    }
    check_against(engine, &cue.command).map(|()| cue)
}

/// A time that begins with `+` counts from the line before. `share` gives a number from 0 to 1.
fn draw_line(line: &str, before_s: f64, share: &mut impl FnMut() -> f64) -> Result<Cue, String> {
    let (time, rest) = line
        .trim()
        .split_once(char::is_whitespace)
        .ok_or("an event is TIME COMMAND")?;
    let (base_s, time) = time
        .strip_prefix('+')
        .map_or((0.0, time), |time| (before_s, time));
    let time_s = draw_word(time, share).and_then(|time| parse_duration_s(&time));
    let time_s = base_s + time_s.map_err(|reason| format!("an event is TIME COMMAND: {reason}"))?;
    if let Ok(command @ (Command::Note(_) | Command::Shelve { .. })) = rest.parse() {
        return Ok(Cue { time_s, command });
    }
    let words: Vec<String> = rest
        .split_whitespace()
        .map(|word| draw_word(word, share))
        .collect::<Result<_, _>>()?;
    Ok(Cue {
        time_s,
        command: words.join(" ").parse()?,
    })
}

fn draw_word(word: &str, share: &mut impl FnMut() -> f64) -> Result<String, String> {
    let Some((low, high)) = word.split_once("..") else {
        return Ok(word.to_owned());
    };
    let (ends, is_time) = match (parse_number(low), parse_number(high)) {
        (Ok(low), Ok(high)) => ([low, high], false),
        // Whoever writes `2..4m` means two minutes, and not two seconds.
        (Ok(low), Err(_)) if low != 0.0 && parse_duration_s(high).is_ok() => {
            return Err(format!(
                "in the range `{word}` give both ends a unit, as in 2m..5m"
            ));
        }
        _ => match (parse_duration_s(low), parse_duration_s(high)) {
            (Ok(low), Ok(high)) => ([low, high], true),
            _ => {
                return Err(format!(
                    "`{word}` is not a range such as 0.2..0.4 or 2m..5m"
                ));
            }
        },
    };
    let [low, high] = ends;
    if low > high {
        return Err(format!(
            "in the range `{word}` the lower end must come first"
        ));
    }
    // Rounded to a hundredth of the range or finer, so that the debrief shows a readable number.
    let step = if is_time {
        1.0
    } else {
        10f64.powf((high - low).max(1e-9).log10().floor() - 2.0)
    };
    let value = (((low + share() * (high - low)) / step).round() * step).clamp(low, high);
    let text = number_text(value);
    let stays_inside = parse_number(&text).is_ok_and(|written| (low..=high).contains(&written));
    Ok(if stays_inside && !is_time {
        text
    } else {
        value.to_string()
    })
}

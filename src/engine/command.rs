//! The one command language: keys, the `:` line, scripts, drills and remote clients all speak it.
//!
//! Parsing checks the form. Names and ranges are checked against the twin when a command is applied.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::words::{duration_text, parse_duration_s, parse_number, printable, unknown};

pub const LONGEST_COMMAND_BYTES: usize = 2000;
pub const SPEED_RANGE: [f64; 2] = [0.1, 1000.0];

/// Each verb, its form and what it does, for help and completion.
pub const VERBS: &[(&str, &str, &str)] = &[
    (
        "scheme",
        "scheme NAME [LOOP]",
        "change the controller, for the plant or one loop",
    ),
    (
        "mode",
        "mode LOOP|ACTUATOR|all man|auto|cas",
        "change who sets an output",
    ),
    ("sp", "sp LOOP VALUE [over TIME]", "change a setpoint"),
    ("op", "op ACTUATOR VALUE", "set an output that is in manual"),
    (
        "tune",
        "tune LOOP KEY=VALUE...",
        "change tuning; SCHEME.KEY for a scheme not in charge",
    ),
    (
        "disturb",
        "disturb NAME VALUE [over TIME]",
        "move a disturbance",
    ),
    (
        "fault",
        "fault SIGNAL KIND [VALUE] [over TIME] [after TIME] [when CONDITION]",
        "inject a fault",
    ),
    ("clear", "clear SIGNAL|all", "remove faults"),
    ("ack", "ack ALARM|all", "acknowledge alarms"),
    (
        "shelve",
        "shelve ALARM TIME REASON",
        "silence an alarm for a while",
    ),
    ("unshelve", "unshelve ALARM", "bring a shelved alarm back"),
    ("reset", "reset INTERLOCK", "reset a trip"),
    ("note", "note TEXT", "write in the journal"),
    ("pause", "pause", "stop plant time"),
    ("resume", "resume", "let plant time run"),
    (
        "speed",
        "speed FACTOR",
        "run at 0.1 to 1000 times real time",
    ),
    ("snapshot", "snapshot NAME", "remember the present state"),
    ("restore", "restore NAME", "return to a snapshot"),
    ("back", "back TIME", "go back in time"),
    ("take", "take", "take control of the run"),
    ("release", "release", "give up control"),
    ("give", "give USER", "hand control to another user"),
    ("hint", "hint", "ask for a hint in a drill"),
    ("diagnose", "diagnose CAUSE", "name the cause in a drill"),
    ("retry", "retry", "start a drill again"),
    ("stop", "stop", "end the run for everyone"),
    ("quit", "quit", "leave this console"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    Man,
    Auto,
    Cas,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Man => "MAN",
            Self::Auto => "AUTO",
            Self::Cas => "CAS",
        }
    }
}

/// Whether the operator is told of a fault. It has no bearing on other commands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Visibility {
    Open,
    Hidden,
}

#[derive(Debug, Clone, PartialEq)]
pub struct FaultOrder {
    pub signal: String,
    pub kind: String,
    pub value: Option<f64>,
    /// The time that it takes to grow to its full size.
    pub over_s: f64,
    pub after_s: f64,
    pub when: Option<String>,
}

/// It is stored and sent as its text.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Command {
    Scheme {
        name: String,
        only_loop: Option<String>,
    },
    Mode {
        target: String,
        mode: Mode,
    },
    Setpoint {
        target: String,
        value: f64,
        over_s: f64,
    },
    Output {
        target: String,
        value: f64,
    },
    Tune {
        target: String,
        values: Vec<(String, f64)>,
    },
    Disturb {
        target: String,
        value: f64,
        over_s: f64,
    },
    Fault(FaultOrder),
    Clear(String),
    Acknowledge(String),
    Shelve {
        alarm: String,
        for_s: f64,
        reason: String,
    },
    Unshelve(String),
    Reset(String),
    Note(String),
    Pause,
    Resume,
    Speed(f64),
    Snapshot(String),
    Restore(String),
    Back(f64),
    Take,
    Release,
    Give(String),
    Hint,
    Diagnose(String),
    Retry,
    Stop,
    Quit,
}

impl FromStr for Command {
    type Err = String;

    fn from_str(line: &str) -> Result<Self, String> {
        if line.len() > LONGEST_COMMAND_BYTES {
            return Err(format!(
                "a command is at most {LONGEST_COMMAND_BYTES} bytes long"
            ));
        }
        let line = printable(line);
        let words: Vec<&str> = line.split_whitespace().collect();
        let (verb, words) = words.split_first().ok_or("the command is empty")?;
        let verb = verb.to_ascii_lowercase();
        let Some((_, form, _)) = VERBS.iter().find(|(name, ..)| *name == verb) else {
            return Err(unknown(
                "command",
                &verb,
                VERBS.iter().map(|(name, ..)| name),
            ));
        };
        let command = parse(&verb, words)?.ok_or_else(|| format!("write it as: {form}"))?;
        // Written out it can be longer, and what is journalled must read back.
        if command.to_string().len() > LONGEST_COMMAND_BYTES {
            return Err(format!(
                "a command is at most {LONGEST_COMMAND_BYTES} bytes long"
            ));
        }
        Ok(command)
    }
}

/// `None` if the words do not fit the verb's form.
fn parse(verb: &str, words: &[&str]) -> Result<Option<Command>, String> {
    let own = |word: &&str| (*word).to_owned();
    let over_s = |rest: &[&str]| match rest {
        [] => Ok(0.0),
        [over, time] if over.eq_ignore_ascii_case("over") => parse_duration_s(time),
        _ => Err(format!(
            "after the value only `over TIME` may follow, not `{}`",
            rest.join(" ")
        )),
    };
    Ok(Some(match (verb, words) {
        ("scheme", [name]) => Command::Scheme {
            name: own(name),
            only_loop: None,
        },
        ("scheme", [name, only]) => Command::Scheme {
            name: own(name),
            only_loop: Some(own(only)),
        },
        ("mode", [target, mode]) => Command::Mode {
            target: own(target),
            mode: parse_mode(mode)?,
        },
        ("sp", [target, value, rest @ ..]) => Command::Setpoint {
            target: own(target),
            value: parse_number(value)?,
            over_s: over_s(rest)?,
        },
        ("op", [target, value]) => Command::Output {
            target: own(target),
            value: parse_number(value)?,
        },
        ("tune", [target, pairs @ ..]) if !pairs.is_empty() => Command::Tune {
            target: own(target),
            values: pairs
                .iter()
                .map(|pair| parse_pair(pair))
                .collect::<Result<_, _>>()?,
        },
        ("disturb", [target, value, rest @ ..]) => Command::Disturb {
            target: own(target),
            value: parse_number(value)?,
            over_s: over_s(rest)?,
        },
        ("fault", [signal, kind, rest @ ..]) => {
            return Ok(parse_fault(signal, kind, rest)?.map(Command::Fault));
        }
        ("clear", [signal]) => Command::Clear(own(signal)),
        ("ack", [alarm]) => Command::Acknowledge(own(alarm)),
        ("shelve", [alarm, time, reason @ ..]) if !reason.is_empty() => Command::Shelve {
            alarm: own(alarm),
            for_s: parse_duration_s(time)?,
            reason: reason.join(" "),
        },
        ("unshelve", [alarm]) => Command::Unshelve(own(alarm)),
        ("reset", [interlock]) => Command::Reset(own(interlock)),
        ("note", [_, ..]) => Command::Note(words.join(" ")),
        ("pause", []) => Command::Pause,
        ("resume", []) => Command::Resume,
        ("speed", [factor]) => Command::Speed(parse_speed(factor)?),
        ("snapshot", [name]) => Command::Snapshot(own(name)),
        ("restore", [name]) => Command::Restore(own(name)),
        ("back", [time]) => Command::Back(parse_duration_s(time)?),
        ("take", []) => Command::Take,
        ("release", []) => Command::Release,
        ("give", [user]) => Command::Give(own(user)),
        ("hint", []) => Command::Hint,
        ("diagnose", [_, ..]) => Command::Diagnose(words.join(" ")),
        ("retry", []) => Command::Retry,
        ("stop", []) => Command::Stop,
        ("quit", []) => Command::Quit,
        _ => return Ok(None),
    }))
}

/// Reads `10`, `x10` or `×10`.
pub fn parse_speed(text: &str) -> Result<f64, String> {
    let factor = parse_number(text.trim_start_matches(['x', 'X', '×']))?;
    crate::twin::within(factor, SPEED_RANGE).map_err(|reason| format!("speed {reason}"))?;
    Ok(factor)
}

fn parse_mode(word: &str) -> Result<Mode, String> {
    match word.to_ascii_lowercase().as_str() {
        "man" | "manual" => Ok(Mode::Man),
        "auto" => Ok(Mode::Auto),
        "cas" | "cascade" => Ok(Mode::Cas),
        _ => Err(unknown("mode", word, ["man", "auto", "cas"])),
    }
}

fn parse_pair(pair: &str) -> Result<(String, f64), String> {
    let (key, value) = pair
        .split_once('=')
        .ok_or_else(|| format!("`{pair}` is not KEY=VALUE, such as kp=0.5"))?;
    Ok((key.to_ascii_lowercase(), parse_number(value)?))
}

fn parse_fault(signal: &str, kind: &str, mut rest: &[&str]) -> Result<Option<FaultOrder>, String> {
    let (signal, kind) = (signal.to_owned(), kind.to_ascii_lowercase());
    let mut order = FaultOrder {
        signal,
        kind,
        value: None,
        over_s: 0.0,
        after_s: 0.0,
        when: None,
    };
    while let [word, more @ ..] = rest {
        rest = match (word.to_ascii_lowercase().as_str(), more) {
            ("over", [time, more @ ..]) => {
                order.over_s = parse_duration_s(time)?;
                more
            }
            ("after", [time, more @ ..]) => {
                order.after_s = parse_duration_s(time)?;
                more
            }
            ("when", [_, ..]) => {
                order.when = Some(more.join(" "));
                &[]
            }
            ("over" | "after" | "when", []) => return Ok(None),
            _ if order.value.is_none() => {
                order.value = Some(parse_number(word)?);
                more
            }
            _ => return Ok(None),
        };
    }
    Ok(Some(order))
}

/// Such as ` over 10m`, or nothing for no time.
fn timed(word: &str, seconds: f64) -> String {
    if seconds > 0.0 {
        format!(" {word} {}", duration_text(seconds))
    } else {
        String::new()
    }
}

impl fmt::Display for Command {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scheme {
                name,
                only_loop: None,
            } => write!(out, "scheme {name}"),
            Self::Scheme {
                name,
                only_loop: Some(only),
            } => write!(out, "scheme {name} {only}"),
            Self::Mode { target, mode } => {
                write!(out, "mode {target} {}", mode.name().to_ascii_lowercase())
            }
            Self::Setpoint {
                target,
                value,
                over_s,
            } => write!(out, "sp {target} {value}{}", timed("over", *over_s)),
            Self::Output { target, value } => write!(out, "op {target} {value}"),
            Self::Tune { target, values } => {
                write!(out, "tune {target}")?;
                values
                    .iter()
                    .try_for_each(|(key, value)| write!(out, " {key}={value}"))
            }
            Self::Disturb {
                target,
                value,
                over_s,
            } => write!(out, "disturb {target} {value}{}", timed("over", *over_s)),
            Self::Fault(FaultOrder {
                signal,
                kind,
                value,
                over_s,
                after_s,
                when,
            }) => {
                let value = value.map(|value| format!(" {value}")).unwrap_or_default();
                let when = when
                    .as_ref()
                    .map(|when| format!(" when {when}"))
                    .unwrap_or_default();
                write!(
                    out,
                    "fault {signal} {kind}{value}{}{}{when}",
                    timed("over", *over_s),
                    timed("after", *after_s)
                )
            }
            Self::Clear(signal) => write!(out, "clear {signal}"),
            Self::Acknowledge(alarm) => write!(out, "ack {alarm}"),
            Self::Shelve {
                alarm,
                for_s,
                reason,
            } => write!(out, "shelve {alarm} {} {reason}", duration_text(*for_s)),
            Self::Unshelve(alarm) => write!(out, "unshelve {alarm}"),
            Self::Reset(interlock) => write!(out, "reset {interlock}"),
            Self::Note(text) => write!(out, "note {text}"),
            Self::Pause => out.write_str("pause"),
            Self::Resume => out.write_str("resume"),
            Self::Speed(factor) => write!(out, "speed {factor}"),
            Self::Snapshot(name) => write!(out, "snapshot {name}"),
            Self::Restore(name) => write!(out, "restore {name}"),
            Self::Back(seconds) => write!(out, "back {}", duration_text(*seconds)),
            Self::Take => out.write_str("take"),
            Self::Release => out.write_str("release"),
            Self::Give(user) => write!(out, "give {user}"),
            Self::Hint => out.write_str("hint"),
            Self::Diagnose(cause) => write!(out, "diagnose {cause}"),
            Self::Retry => out.write_str("retry"),
            Self::Stop => out.write_str("stop"),
            Self::Quit => out.write_str("quit"),
        }
    }
}

impl TryFrom<String> for Command {
    type Error = String;

    fn try_from(line: String) -> Result<Self, String> {
        line.parse()
    }
}

impl From<Command> for String {
    fn from(command: Command) -> Self {
        command.to_string()
    }
}

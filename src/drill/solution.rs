//! The reference solution: rules that see only a trainee's console, played at a person's pace.

use super::attempt::Attempt;
use super::cue::{check_against, is_secret, is_the_plants};
use super::file::{DrillFile, Place, RuleFile};
use super::load::find_cause;
use super::objective::is_visible;
use crate::engine::{Command, Engine};
use crate::input::yaml::FileError;
use crate::twin::{Condition, Quantity};
use crate::words::{number_text, parse_number};

/// Seconds on the clock, at the drill's own speed, from seeing something to acting on it.
const REACTION_S: f64 = 5.0;
/// Seconds on the clock between two commands.
const KEYING_S: f64 = 3.0;

#[derive(Debug, Clone)]
pub struct Rule {
    when: Option<Condition>,
    alarm: Option<usize>,
    /// A word in a message, in lower case.
    told: Option<String>,
    lasting_s: f64,
    after_s: f64,
    every_s: Option<f64>,
    group: Option<String>,
    orders: Vec<Order>,
    then: Vec<Rule>,
}

#[derive(Debug, Clone)]
enum Order {
    Plain(Command),
    /// `op ACTUATOR by CHANGE` or `sp LOOP by CHANGE`.
    Nudge {
        command: Command,
        from: Quantity,
        range: [f64; 2],
        change: f64,
    },
}

impl Rule {
    pub fn read(
        rule: &RuleFile,
        place: &Place,
        file: &DrillFile,
        engine: &Engine,
    ) -> Result<Self, FileError> {
        let twin = engine.twin();
        let when = place.check(
            "when",
            rule.when
                .as_deref()
                .map(|text| Condition::parse(text, twin))
                .transpose(),
        )?;
        if let Some(hidden) = when
            .iter()
            .flat_map(Condition::quantities)
            .find(|quantity| !is_visible(twin, *quantity))
        {
            let name = twin.quantity_name(hidden);
            return Err(place.at("when").error(format!(
                "a trainee cannot see `{name}`, so the solution may not use it"
            )));
        }
        if rule.orders.is_empty() && rule.then.is_empty() {
            return Err(place.error("a rule needs `do` or `then`"));
        }
        if rule.every.is_some() && !rule.then.is_empty() {
            return Err(place
                .at("then")
                .error("a rule with `every` never finishes, so nothing can follow it"));
        }
        Ok(Self {
            when,
            alarm: place.check(
                "alarm",
                rule.alarm
                    .as_deref()
                    .map(|name| twin.find_alarm(name))
                    .transpose(),
            )?,
            told: rule.told.as_deref().map(str::to_lowercase),
            lasting_s: rule.lasting.0,
            after_s: rule.after.0,
            every_s: rule.every.map(|every| every.0),
            group: rule.group.clone(),
            orders: place.each("do", &rule.orders, |line, place| {
                Order::read(line, file, engine).map_err(|reason| place.error(reason))
            })?,
            then: place.each("then", &rule.then, |rule, place| {
                Self::read(rule, place, file, engine)
            })?,
        })
    }

    fn applies(&self, attempt: &Attempt) -> bool {
        let engine = &attempt.engine;
        self.when
            .as_ref()
            .is_none_or(|when| engine.panel().holds(engine.twin(), when))
            && self
                .alarm
                .is_none_or(|alarm| attempt.facts.alarms.is_active(alarm))
            && self.told.as_ref().is_none_or(|word| {
                attempt
                    .messages
                    .iter()
                    .any(|(_, text)| text.to_lowercase().contains(word))
            })
    }
}

impl Order {
    fn read(line: &str, file: &DrillFile, engine: &Engine) -> Result<Self, String> {
        let twin = engine.twin();
        if let [verb @ ("op" | "sp"), target, "by", change] =
            line.split_whitespace().collect::<Vec<_>>()[..]
        {
            let (from, range) = if verb == "op" {
                twin.find_actuator(target)
                    .map(|index| (Quantity::Op(index), twin.actuators[index].range))?
            } else {
                twin.find_loop(target)
                    .map(|index| (Quantity::Sp(index), twin.loops[index].setpoint_range))?
            };
            return Ok(Self::Nudge {
                command: format!("{verb} {target} 0").parse()?,
                from,
                range,
                change: parse_number(change)?,
            });
        }
        let command = line.parse()?;
        match &command {
            Command::Diagnose(cause) => find_cause(file, cause).map(drop)?,
            Command::Pause | Command::Resume | Command::Speed(_) => {}
            plant if is_the_plants(plant) && !is_secret(plant) => check_against(engine, plant)?,
            other => {
                return Err(format!(
                    "a solution may not use `{other}`: it has only a trainee's means, and no help"
                ));
            }
        }
        Ok(Self::Plain(command))
    }

    /// `None` for a nudge that has no room left.
    fn command(&self, engine: &Engine) -> Option<Command> {
        match self.clone() {
            Self::Plain(command) => Some(command),
            Self::Nudge {
                mut command,
                from,
                range: [low, high],
                change,
            } => {
                let present = engine.reading(from).value;
                let wanted = parse_number(&number_text(present + change))
                    .ok()?
                    .clamp(low, high);
                if let Command::Output { value, .. } | Command::Setpoint { value, .. } =
                    &mut command
                {
                    *value = wanted;
                }
                (wanted != present).then_some(command)
            }
        }
    }
}

struct Watch<'a> {
    rule: &'a Rule,
    not_before_s: f64,
    held_s: f64,
}

impl<'a> Watch<'a> {
    fn all(rules: &'a [Rule]) -> impl Iterator<Item = Self> {
        rules.iter().map(|rule| Self {
            rule,
            not_before_s: 0.0,
            held_s: 0.0,
        })
    }
}

enum Task<'a> {
    Give(&'a Order),
    Acknowledge,
    Watch(&'a [Rule]),
}

/// An operator who follows the rules with one pair of hands, and acknowledges every alarm.
pub struct Player<'a> {
    watches: Vec<Watch<'a>>,
    /// Each with the time from which it may be done.
    tasks: Vec<(f64, Task<'a>)>,
    hands_free_s: f64,
    speed: f64,
}

impl<'a> Player<'a> {
    pub fn new(rules: &'a [Rule], speed: f64) -> Self {
        Self {
            watches: Watch::all(rules).collect(),
            tasks: Vec::new(),
            hands_free_s: 0.0,
            speed,
        }
    }

    /// Call it once after each scan.
    pub fn act(&mut self, attempt: &Attempt) -> Option<Command> {
        let now_s = attempt.engine.row_time_s();
        self.notice(attempt, now_s);
        let next = self
            .tasks
            .iter()
            .position(|(due_s, _)| due_s.max(self.hands_free_s) <= now_s)?;
        let command = match self.tasks.remove(next).1 {
            Task::Give(order) => order.command(&attempt.engine)?,
            Task::Acknowledge => Command::Acknowledge("all".to_owned()),
            Task::Watch(rules) => {
                self.watches.extend(Watch::all(rules));
                return None;
            }
        };
        self.hands_free_s = now_s + KEYING_S * self.speed;
        Some(command)
    }

    fn notice(&mut self, attempt: &Attempt, now_s: f64) {
        let (reaction_s, keying_s) = (REACTION_S * self.speed, KEYING_S * self.speed);
        if attempt.facts.alarms.any_waits()
            && !self
                .tasks
                .iter()
                .any(|(_, task)| matches!(task, Task::Acknowledge))
        {
            self.tasks.push((now_s + reaction_s, Task::Acknowledge));
        }
        for watch in &mut self.watches {
            let applies = now_s >= watch.not_before_s && watch.rule.applies(attempt);
            watch.held_s = if applies {
                watch.held_s + attempt.engine.twin().scan_s
            } else {
                0.0
            };
        }
        let Some(fired) = self
            .watches
            .iter()
            .position(|watch| watch.held_s > watch.rule.lasting_s)
        else {
            return;
        };
        let rule = self.watches.remove(fired).rule;
        self.watches
            .retain(|other| rule.group.is_none() || other.rule.group != rule.group);
        let due_s = now_s + reaction_s + rule.after_s;
        self.tasks
            .extend(rule.orders.iter().map(|order| (due_s, Task::Give(order))));
        match rule.every_s {
            Some(every_s) => {
                let busy_s = reaction_s + rule.after_s + keying_s * rule.orders.len() as f64;
                self.watches.push(Watch {
                    rule,
                    not_before_s: now_s + every_s.max(busy_s),
                    held_s: 0.0,
                });
            }
            None => self.tasks.push((due_s, Task::Watch(&rule.then))),
        }
    }
}

//! Checks of the names and numbers in a twin file.

use std::collections::HashSet;

use super::{Signal, Twin};
use crate::input::yaml::FileError;
use crate::words::number_text;

const MOST_ITEMS_IN_A_SECTION: usize = 500;
const LONGEST_NAME_BYTES: usize = 64;
/// A delay line keeps one sample a scan.
const LONGEST_DELAY_SCANS: f64 = 10_000.0;
const LONGEST_LOOK_AHEAD_SCANS: f64 = 200_000.0;
const ANY: [f64; 2] = [-1e12, 1e12];
const NOT_NEGATIVE: [f64; 2] = [0.0, 1e12];
const POSITIVE: [f64; 2] = [1e-12, 1e12];

pub fn within(value: f64, [min, max]: [f64; 2]) -> Result<(), String> {
    if (min..=max).contains(&value) {
        return Ok(());
    }
    let value = number_text(value);
    Err(match [min, max] {
        NOT_NEGATIVE if value.starts_with('-') => format!("{value} must not be negative"),
        POSITIVE if value.starts_with('-') || value == "0" => format!("{value} must be above zero"),
        _ => format!(
            "{value} is outside its range, {} to {}",
            number_text(min),
            number_text(max)
        ),
    })
}

/// One named item of a section.
struct Item<'a> {
    twin: &'a Twin,
    key: Vec<&'a str>,
}

impl Item<'_> {
    fn refuse(&self, field: &str, reason: String) -> FileError {
        let key: Vec<&str> = self.key.iter().copied().chain(field.split('.')).collect();
        self.twin.error(&key, reason)
    }

    fn number(
        &self,
        field: &str,
        value: impl Into<Option<f64>>,
        range: [f64; 2],
    ) -> Result<(), FileError> {
        value
            .into()
            .map_or(Ok(()), |value| within(value, range))
            .map_err(|reason| self.refuse(field, reason))
    }

    fn range(&self, field: &str, [min, max]: [f64; 2], outer: [f64; 2]) -> Result<(), FileError> {
        self.number(field, min, outer)?;
        self.number(field, max, outer)?;
        if min >= max {
            return Err(self.refuse(
                field,
                "give the lower end first, then a higher one".to_owned(),
            ));
        }
        Ok(())
    }
}

impl Twin {
    fn item<'a>(&'a self, key: &[&'a str]) -> Item<'a> {
        Item {
            twin: self,
            key: key.to_vec(),
        }
    }
}

pub(super) fn values(twin: &Twin) -> Result<(), FileError> {
    names(twin)?;
    let top = twin.item(&[]);
    top.number("scan_s", twin.scan_s, [0.01, 86_400.0])?;
    let horizon = [1.0, LONGEST_LOOK_AHEAD_SCANS * twin.scan_s];
    top.number("look_ahead_s", twin.look_ahead_s, horizon)?;
    top.number("advice_horizon_s", twin.advice_horizon_s, horizon)?;
    top.number("region_dwell_s", twin.region_dwell_s, NOT_NEGATIVE)?;
    for (name, parameter) in &twin.parameters {
        let item = twin.item(&["parameters", name]);
        item.range("range", parameter.range, [f64::MIN, f64::MAX])?;
        item.number("value", parameter.value, parameter.range)?;
    }
    for source in &twin.random {
        let item = twin.item(&["random", &source.name]);
        item.number("sigma", source.sigma, NOT_NEGATIVE)?;
        item.number("correlation_s", source.correlation_s, POSITIVE)?;
    }
    for scenario in &twin.scenarios {
        twin.item(&["scenarios", &scenario.name]).number(
            "duration_s",
            scenario.duration_s,
            [1.0, 3e8],
        )?;
    }
    signals(twin)?;
    protection(twin)
}

fn names(twin: &Twin) -> Result<(), FileError> {
    const SECTIONS: [&str; 12] = [
        "parameters",
        "measurements",
        "loops",
        "actuators",
        "disturbances",
        "random",
        "totals",
        "schemes",
        "regions",
        "alarms",
        "interlocks",
        "scenarios",
    ];
    plain_name(&twin.name).map_err(|reason| twin.error(&["name"], reason))?;
    for section in SECTIONS {
        let Some(items) = twin
            .document
            .get(&[section])
            .and_then(|value| value.as_object())
        else {
            continue;
        };
        if items.len() > MOST_ITEMS_IN_A_SECTION {
            return Err(twin.error(
                &[section],
                format!("more than the limit of {MOST_ITEMS_IN_A_SECTION} entries"),
            ));
        }
        for name in items.keys() {
            plain_name(name).map_err(|reason| twin.error(&[section, name], reason))?;
        }
    }
    if twin.loops.is_empty() {
        return Err(twin.error(&["loops"], "a twin needs at least one loop"));
    }
    if twin
        .schemes
        .first()
        .is_none_or(|scheme| scheme.name != "legacy")
    {
        return Err(twin.error(&["schemes"], "the first scheme must be `legacy`"));
    }
    Ok(())
}

fn plain_name(name: &str) -> Result<(), String> {
    let allowed = |character: char| character.is_ascii_alphanumeric() || "_.-".contains(character);
    if name.is_empty()
        || name.len() > LONGEST_NAME_BYTES
        || !name.chars().all(allowed)
        || name.starts_with('.')
    {
        return Err(format!(
            "a name or tag is 1 to {LONGEST_NAME_BYTES} of a-z, A-Z, 0-9, `_`, `-` and `.`"
        ));
    }
    if name.eq_ignore_ascii_case("all") {
        return Err("`all` has a meaning in commands; choose another name".to_owned());
    }
    Ok(())
}

fn signals(twin: &Twin) -> Result<(), FileError> {
    let mut taken = HashSet::new();
    for signal in twin.signals() {
        let label = twin.label(signal);
        let section = match signal {
            Signal::Measurement(_) => "measurements",
            Signal::Actuator(_) => "actuators",
            Signal::Disturbance(_) => "disturbances",
        };
        let item = twin.item(&[section, label.name]);
        plain_name(label.tag).map_err(|reason| item.refuse("tag", reason))?;
        let mut words = vec![
            label.name.to_ascii_lowercase(),
            label.tag.to_ascii_lowercase(),
        ];
        words.dedup();
        if let Some(word) = words.iter().find(|word| !taken.insert((*word).clone())) {
            return Err(item.refuse(
                "tag",
                format!("`{word}` is already the name or tag of another signal"),
            ));
        }
        item.range("range", label.range, ANY)?;
        item.number("decimals", label.decimals as f64, [0.0, 9.0])?;
    }
    for measurement in &twin.measurements {
        let item = twin.item(&["measurements", &measurement.name]);
        measurement.limits.map_or(Ok(()), |limits| {
            item.range("limits", limits, measurement.range)
        })?;
        item.number("lag_s", measurement.lag_s, NOT_NEGATIVE)?;
        item.number(
            "delay_s",
            measurement.delay_s,
            [0.0, LONGEST_DELAY_SCANS * twin.scan_s],
        )?;
        item.number("noise", measurement.noise, NOT_NEGATIVE)?;
        item.number("noise_percent", measurement.noise_percent, [0.0, 100.0])?;
        item.number(
            "frozen.after_s",
            measurement.frozen.as_ref().map(|check| check.after_s),
            POSITIVE,
        )?;
    }
    for control_loop in &twin.loops {
        let item = twin.item(&["loops", &control_loop.name]);
        item.range("setpoint_range", control_loop.setpoint_range, ANY)?;
        item.number(
            "setpoint",
            control_loop.setpoint,
            control_loop.setpoint_range,
        )?;
        item.number("ramp_per_s", control_loop.ramp_per_s, POSITIVE)?;
    }
    for actuator in &twin.actuators {
        let item = twin.item(&["actuators", &actuator.name]);
        item.number("rate_per_s", actuator.rate_per_s, POSITIVE)?;
        item.number("lag_s", actuator.lag_s, NOT_NEGATIVE)?;
    }
    twin.disturbances.iter().try_for_each(|disturbance| {
        twin.item(&["disturbances", &disturbance.name]).number(
            "value",
            disturbance.value,
            disturbance.range,
        )
    })
}

fn protection(twin: &Twin) -> Result<(), FileError> {
    for alarm in &twin.alarms {
        let item = twin.item(&["alarms", &alarm.name]);
        item.number("deadband", alarm.deadband, NOT_NEGATIVE)?;
        item.number("on_delay_s", alarm.on_delay_s, NOT_NEGATIVE)?;
        item.number("off_delay_s", alarm.off_delay_s, NOT_NEGATIVE)?;
    }
    for interlock in &twin.interlocks {
        let item = twin.item(&["interlocks", &interlock.name]);
        for (index, cause) in interlock.causes.iter().enumerate() {
            item.number(&format!("causes.{index}.for_s"), cause.for_s, NOT_NEGATIVE)?;
        }
    }
    for (index, fault) in twin.faults.iter().enumerate() {
        let index = index.to_string();
        let item = twin.item(&["faults", &index]);
        plain_name(&fault.kind).map_err(|reason| item.refuse("kind", reason))?;
        item.range("range", fault.range, ANY)?;
        item.number("value", fault.value, fault.range)?;
        item.number("lasts_s", fault.lasts_s, POSITIVE)?;
    }
    Ok(())
}

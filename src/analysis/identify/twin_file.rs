//! Writes a fitted model as a `linear` twin file that a person can read and edit.

use std::collections::HashSet;

use super::{Model, PairedLoop, Signal, Transfer};
use crate::analysis::series::{extremes, range};
use crate::input::table::split_unit;
use crate::words::{number_text, printable};

const LONGEST_NAME: usize = 24;

pub struct TwinFile<'a> {
    model: &'a Model,
    loops: &'a [PairedLoop],
    /// The twin's names for the record's signals.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    nominal_inputs: Vec<f64>,
}

/// Text as YAML, whatever it holds.
fn quoted(text: &str) -> String {
    serde_json::Value::from(printable(text)).to_string()
}

fn list(values: &[f64]) -> String {
    format!(
        "[{}]",
        values
            .iter()
            .map(|value| precise(*value))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// Eight significant figures, for values whose differences matter.
fn precise(value: f64) -> String {
    format!("{:?}", format!("{value:.7e}").parse().unwrap_or(value))
}

/// The letters and digits of a text, as a name that commands accept.
fn plain(text: &str) -> String {
    let words: Vec<_> = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join("_").chars().take(LONGEST_NAME).collect()
}

/// `Heater 1 (%)` becomes `Heater_1`, `steam.pv` becomes `steam`, and an input called `2` is `u2`.
fn signal_name(signal: &Signal, prefix: &str, taken: &mut HashSet<String>) -> String {
    let column = split_unit(&signal.column).0;
    let stem = [".pv", ".op"]
        .iter()
        .find_map(|suffix| column.strip_suffix(suffix))
        .unwrap_or(column);
    let is_tag = stem.len() <= LONGEST_NAME
        && stem
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    let mut name = if is_tag { stem.to_owned() } else { plain(stem) };
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.insert_str(0, prefix);
    }
    while !taken.insert(name.to_lowercase()) {
        name += &format!("_{prefix}");
    }
    name
}

/// The range of some values with a margin on each side, rounded outward.
fn widened((low, high): (f64, f64), margin: f64) -> [f64; 2] {
    let margin = margin.max(1e-4 * high.abs()).max(1e-9);
    let step = 10f64.powf((margin / 2.0).log10().floor());
    [
        ((low - margin) / step).floor() * step,
        ((high + margin) / step).ceil() * step,
    ]
}

impl<'a> TwinFile<'a> {
    pub fn new(model: &'a Model, loops: &'a [PairedLoop]) -> Self {
        // Words that commands or YAML would read as something else.
        let mut taken = ["all", "time", "true", "false", "null", "and", "or", "not"]
            .map(str::to_owned)
            .into();
        let mut names = |signals: &[Signal], prefix| {
            signals
                .iter()
                .map(|signal| signal_name(signal, prefix, &mut taken))
                .collect()
        };
        let (outputs, inputs) = (
            names(&model.record.outputs, "y"),
            names(&model.record.inputs, "u"),
        );
        let nominal = |input| {
            precise(model.nominal_input(input))
                .parse()
                .unwrap_or_default()
        };
        Self {
            model,
            loops,
            inputs,
            outputs,
            nominal_inputs: (0..model.record.inputs.len()).map(nominal).collect(),
        }
    }

    /// The twin, named after `stem`, with a word on the `source` of its data.
    pub fn twin(&self, stem: &str, source: &str, with_mpc: bool) -> String {
        let name = Some(plain(stem).replace('_', "-"))
            .filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case("all"));
        let scan_s = self.model.record.period_s;
        let about = format!(
            "A linear model fitted to {source}. It holds near the conditions of that record."
        );
        let mut lines = vec![
            "# Written by `stoker twin identify`.".to_owned(),
            "# Ranges are guessed from the record: set the real ones.".to_owned(),
            "format: 1".to_owned(),
            format!("name: {}", quoted(name.as_deref().unwrap_or("identified"))),
            format!("about: {}", quoted(&about)),
            "model: linear".to_owned(),
            format!("scan_s: {}", precise(scan_s)),
            format!(
                "look_ahead_s: {}",
                precise(self.settling_s().min(2000.0 * scan_s).ceil())
            ),
            format!("advice_horizon_s: {}", precise((5.0 * scan_s).max(60.0))),
        ];
        let (parameters, paths) = self.paths();
        let sections = [
            ("parameters", parameters),
            (
                "settings",
                [self.nominal(), vec!["paths:".to_owned()], paths].concat(),
            ),
            ("measurements", self.measurements()),
            (
                "loops",
                self.loops
                    .iter()
                    .map(|item| self.control_loop(item))
                    .collect(),
            ),
            ("actuators", self.actuators()),
            ("disturbances", self.disturbances()),
            (
                "random",
                (0..self.outputs.len())
                    .filter_map(|output| self.drift(output))
                    .collect(),
            ),
            ("schemes", self.schemes(with_mpc)),
            ("scenarios", self.scenarios()),
        ];
        for (key, entries) in sections
            .into_iter()
            .filter(|(_, entries)| !entries.is_empty())
        {
            lines.push(format!("\n{key}:\n  {}", entries.join("\n  ")));
        }
        lines.join("\n") + "\n"
    }

    /// Each signal's name in the twin, and its column in the record.
    pub fn columns(&self) -> impl Iterator<Item = (&String, &String)> {
        let signals = self
            .model
            .record
            .outputs
            .iter()
            .chain(&self.model.record.inputs);
        self.outputs
            .iter()
            .chain(&self.inputs)
            .zip(signals.map(|signal| &signal.column))
    }

    fn settling_s(&self) -> f64 {
        let times = self
            .loops
            .iter()
            .map(|item| 8.0 * item.closed_loop_s + 2.0 * item.integral_s);
        times.fold(0.0, f64::max).clamp(30.0, 1e7)
    }

    fn nominal_output(&self, output: usize) -> f64 {
        self.model.steady_output(output, &self.nominal_inputs)
    }

    fn nominal(&self) -> Vec<String> {
        let outputs = (0..self.outputs.len()).map(|output| self.nominal_output(output));
        let values = self.nominal_inputs.iter().copied().chain(outputs);
        let entries = self
            .inputs
            .iter()
            .chain(&self.outputs)
            .zip(values)
            .map(|(name, value)| format!("  {name}: {}", precise(value)));
        ["nominal:".to_owned()].into_iter().chain(entries).collect()
    }

    /// The fitted parameters, and the paths that use them.
    fn paths(&self) -> (Vec<String>, Vec<String>) {
        let (mut parameters, mut paths) = (Vec::new(), Vec::new());
        for (output, to) in self.outputs.iter().enumerate() {
            for (input, transfer) in self.model.paths(output) {
                let from = &self.inputs[input];
                let mut parameter = |what: &str, value: f64, unit: &str, range: [f64; 2]| {
                    let name = format!("{from}.{to}.{what}");
                    let (value, unit, range) = (
                        number_text(value),
                        quoted(unit),
                        range.map(number_text).join(", "),
                    );
                    parameters.push(format!(
                        "{name}: {{value: {value}, unit: {unit}, range: [{range}], origin: fitted}}"
                    ));
                    name
                };
                let dynamics = self.dynamics(&transfer, (input, output), &mut parameter);
                paths.push(format!("  - {{from: {from}, to: {to}, {dynamics}}}"));
            }
            paths.extend(
                self.drift(output)
                    .map(|_| format!("  - {{from: {to}.drift, to: {to}, gain: 1}}")),
            );
        }
        (parameters, paths)
    }

    fn dynamics(
        &self,
        transfer: &Transfer,
        (input, output): (usize, usize),
        parameter: &mut impl FnMut(&str, f64, &str, [f64; 2]) -> String,
    ) -> String {
        let record = &self.model.record;
        let unit = match (&record.outputs[output].unit, &record.inputs[input].unit) {
            (Some(output), Some(input)) => format!("{output} per {input}"),
            _ => "-".to_owned(),
        };
        let around = |value: f64| {
            [
                (value / 4.0).min(value * 4.0),
                (value / 4.0).max(value * 4.0),
            ]
        };
        let mut parts = Vec::new();
        let mut scale = 1.0;
        if transfer.gain != 0.0 {
            parts.push(format!(
                "gain: {}",
                parameter("gain", transfer.gain, &unit, around(transfer.gain))
            ));
            scale = transfer.gain;
        }
        if transfer.is_plain() && transfer.gain != 0.0 {
            let lag = |(at, lag_s): (usize, &f64)| {
                parameter(&format!("lag{}", at + 1), *lag_s, "s", around(*lag_s))
            };
            parts.push(format!(
                "lags_s: [{}]",
                transfer
                    .lags_s
                    .iter()
                    .enumerate()
                    .map(lag)
                    .collect::<Vec<_>>()
                    .join(", ")
            ));
        } else {
            let numerator: Vec<_> = transfer.numerator.iter().map(|term| term / scale).collect();
            parts.push(format!(
                "numerator: {}, denominator: {}",
                list(&numerator),
                list(&transfer.denominator)
            ));
        }
        if transfer.delay_s > 1e-3 * record.period_s {
            let longest_s = 4.0 * (transfer.delay_s + record.period_s);
            parts.push(format!(
                "delay_s: {}",
                parameter("delay", transfer.delay_s, "s", [0.0, longest_s])
            ));
        }
        parts.join(", ")
    }

    /// What the model leaves unexplained, as a random disturbance of the same size and speed.
    fn drift(&self, output: usize) -> Option<String> {
        let (sigma, correlation_s) = self.model.outputs[output].drift?;
        Some(format!(
            "{}.drift: {{sigma: {}, correlation_s: {}}}",
            self.outputs[output],
            number_text(sigma),
            number_text(correlation_s)
        ))
    }

    fn describe(name: &str, signal: &Signal, scale: [f64; 2]) -> String {
        let decimals = (2.0
            - range(&signal.values)
                .max((scale[1] - scale[0]) / 100.0)
                .log10()
                .floor())
        .clamp(0.0, 9.0);
        let (title, unit) = (
            quoted(split_unit(&signal.column).0),
            quoted(signal.unit.as_deref().unwrap_or("-")),
        );
        format!(
            "{name}: {{tag: {name}, title: {title}, unit: {unit}, range: {}, decimals: {decimals}",
            list(&scale)
        )
    }

    fn input_range(&self, input: usize) -> [f64; 2] {
        let signal = &self.model.record.inputs[input];
        let (low, high) = signal.extremes();
        if signal.unit.as_deref() == Some("%") && low >= 0.0 && high <= 100.0 {
            return [0.0, 100.0];
        }
        let margin = if high > low {
            high - low
        } else {
            high.abs().max(1.0)
        };
        let [bottom, top] = widened((low, high), margin);
        [if low >= 0.0 { bottom.max(0.0) } else { bottom }, top]
    }

    /// What an output did in the record, and its nominal value.
    fn seen(&self, output: usize) -> (f64, f64) {
        extremes(
            &[
                &self.model.record.outputs[output].values[..],
                &[self.nominal_output(output)],
            ]
            .concat(),
        )
    }

    fn measurements(&self) -> Vec<String> {
        let measurement = |(output, name): (usize, &String)| {
            // The scale must hold whatever the inputs can do, or the instrument would clip it.
            let reach = |(input, transfer): (usize, Transfer)| {
                let moves = self
                    .input_range(input)
                    .map(|end| (end - self.nominal_inputs[input]).abs());
                transfer.gain.abs() * moves[0].max(moves[1])
            };
            let (low, high) = self.seen(output);
            let (nominal, reach) = (
                self.nominal_output(output),
                self.model
                    .paths(output)
                    .map(reach)
                    .sum::<f64>()
                    .min(10.0 * (high - low)),
            );
            let scale = widened(
                (low.min(nominal - reach), high.max(nominal + reach)),
                (high - low) / 2.0,
            );
            let noise = number_text(self.model.outputs[output].noise);
            format!(
                "{}, noise: {noise}}}",
                Self::describe(name, &self.model.record.outputs[output], scale)
            )
        };
        self.outputs.iter().enumerate().map(measurement).collect()
    }

    fn control_loop(&self, item: &PairedLoop) -> String {
        let (low, high) = self.seen(item.output);
        format!(
            "{}: {{setpoint: {}, setpoint_range: {}, actuators: [{}]}}  # relative gain {:.2}",
            self.outputs[item.output],
            precise(self.nominal_output(item.output)),
            list(&widened((low, high), (high - low) / 2.0)),
            self.inputs[item.input],
            item.relative_gain
        )
    }

    fn input(&self, input: usize) -> String {
        Self::describe(
            &self.inputs[input],
            &self.model.record.inputs[input],
            self.input_range(input),
        )
    }

    /// In the order of their loops, which is how `stoker diagnose` pairs the columns of a run.
    fn actuators(&self) -> Vec<String> {
        let paired = || self.loops.iter().map(|item| item.input);
        let spare = (0..self.model.record.actuators)
            .filter(|input| paired().all(|paired| paired != *input));
        paired()
            .chain(spare)
            .map(|input| self.input(input) + "}")
            .collect()
    }

    fn disturbances(&self) -> Vec<String> {
        let entry = |input| {
            format!(
                "{}, value: {}, measured: true}}",
                self.input(input),
                precise(self.nominal_inputs[input])
            )
        };
        (self.model.record.actuators..self.inputs.len())
            .map(entry)
            .collect()
    }

    fn schemes(&self, with_mpc: bool) -> Vec<String> {
        let mut lines = [
            "legacy:",
            "  about: PI loops, paired by relative gain and tuned by SIMC",
            "  tuning:",
        ]
        .map(str::to_owned)
        .to_vec();
        for item in self.loops {
            let (kp, ti) = (number_text(item.gain.abs()), number_text(item.integral_s));
            lines.push(format!(
                "    {}: {{kp: {kp}, ti: {ti}}}",
                self.outputs[item.output]
            ));
        }
        if with_mpc {
            lines.extend(
                [
                    "mpc:",
                    "  about: Model predictive control on the fitted model",
                ]
                .map(str::to_owned),
            );
        }
        lines
    }

    fn scenarios(&self) -> Vec<String> {
        let gap_s = self.settling_s().ceil();
        let step = |(at, item): (usize, &PairedLoop)| {
            let (low, high) = self.seen(item.output);
            let nominal = self.nominal_output(item.output);
            let setpoint = nominal + (0.1 * (high - low)).copysign((low + high) / 2.0 - nominal);
            format!(
                "    - {} sp {} {}",
                10.0 + at as f64 * gap_s,
                self.outputs[item.output],
                precise(setpoint)
            )
        };
        let head = [
            "setpoint-steps:".to_owned(),
            "  about: Each setpoint in turn moves by a tenth of the recorded range".to_owned(),
            format!("  duration_s: {}", 10.0 + gap_s * self.loops.len() as f64),
            "  script:".to_owned(),
        ];
        head.into_iter()
            .chain(self.loops.iter().enumerate().map(step))
            .collect()
    }
}

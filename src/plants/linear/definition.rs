//! The `settings:` of a linear twin, checked and joined into one state-space system.

use indexmap::IndexMap;
use nalgebra::DMatrix;
use serde::Deserialize;
use serde_json::Value;

use crate::input::yaml::FileError;
use crate::math::dense::is_finite;
use crate::math::sampled::Tap;
use crate::math::state_space::StateSpace;
use crate::twin::{Source, Twin, within};
use crate::words::{parse_number, unknown};

const MOST_STATES: usize = 100;
const MOST_PATHS: usize = 200;
/// Inputs of all kinds together, and measurements.
const MOST_SIGNALS: usize = 40;
const HIGHEST_ORDER: usize = 10;
const LONGEST_DELAY_SCANS: f64 = 10_000.0;
const ANY: [f64; 2] = [-1e30, 1e30];

/// A number, or the name of a parameter.
type Number = Value;
type Rows = Vec<Vec<Number>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    #[serde(default)]
    nominal: IndexMap<String, Number>,
    #[serde(default)]
    paths: Vec<Path>,
    state_space: Option<Matrices>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Path {
    from: String,
    to: String,
    gain: Option<Number>,
    #[serde(default)]
    lags_s: Vec<Number>,
    #[serde(default)]
    leads_s: Vec<Number>,
    #[serde(default)]
    integrating: bool,
    numerator: Option<Vec<Number>>,
    denominator: Option<Vec<Number>>,
    delay_s: Option<Number>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Matrices {
    inputs: Vec<String>,
    outputs: Vec<String>,
    a: Rows,
    b: Rows,
    c: Rows,
    d: Option<Rows>,
    input_delays_s: Option<Vec<Number>>,
}

/// A linear twin's physics, in deviations from the nominal values.
#[derive(Debug)]
pub(super) struct Definition {
    /// One input a tap, one output a measurement.
    pub system: StateSpace,
    /// Inputs are counted through the actuators, the disturbances and the random sources.
    pub taps: Vec<Tap>,
    pub nominal_inputs: Vec<f64>,
    pub nominal_outputs: Vec<f64>,
}

/// A part of the model, and where its inputs and outputs connect.
struct Block {
    system: StateSpace,
    taps: Vec<Tap>,
    outputs: Vec<usize>,
}

impl Definition {
    pub fn read(twin: &Twin) -> Result<Self, FileError> {
        let settings: Settings = twin.settings()?;
        let root = Place {
            twin,
            key: vec!["settings".to_owned()],
        };
        check_size(twin, &settings, &root)?;
        let mut blocks = Vec::new();
        if let Some(matrices) = &settings.state_space {
            blocks.push(root.at("state_space").matrices(matrices)?);
        }
        // The integrating paths to a measurement share one state, or the sum alone would be observable.
        let mut ramps: IndexMap<usize, Vec<(Tap, f64)>> = IndexMap::new();
        for (index, path) in settings.paths.iter().enumerate() {
            let (block, slope) = root.at("paths").at(index).path(path)?;
            if slope != 0.0 {
                ramps
                    .entry(block.outputs[0])
                    .or_default()
                    .push((block.taps[0], slope));
            }
            blocks.push(block);
        }
        blocks.extend(ramps.into_iter().map(|(output, slopes)| {
            let mut system = StateSpace::zeros(1, slopes.len(), 1);
            system.b = DMatrix::from_fn(1, slopes.len(), |_, tap| slopes[tap].1);
            system.c[0] = 1.0;
            Block {
                system,
                taps: slopes.iter().map(|&(tap, _)| tap).collect(),
                outputs: vec![output],
            }
        }));
        let states: usize = blocks.iter().map(|block| block.system.states()).sum();
        if states > MOST_STATES {
            return Err(root.refuse(format!(
                "the model has {states} states, more than the limit of {MOST_STATES}"
            )));
        }
        let (system, taps) = join(&blocks, states, twin.measurements.len());
        let (nominal_inputs, nominal_outputs) = root.at("nominal").nominal(&settings.nominal)?;
        Ok(Self {
            system,
            taps,
            nominal_inputs,
            nominal_outputs,
        })
    }
}

fn check_size(twin: &Twin, settings: &Settings, root: &Place<'_>) -> Result<(), FileError> {
    if settings.paths.is_empty() && settings.state_space.is_none() {
        return Err(root.refuse("a linear model needs `paths` or `state_space` under `settings`"));
    }
    if settings.paths.len() > MOST_PATHS {
        return Err(root
            .at("paths")
            .refuse(format!("more than the limit of {MOST_PATHS} paths")));
    }
    if root.input_names().count().max(twin.measurements.len()) > MOST_SIGNALS {
        return Err(root.refuse(format!(
            "a linear model has at most {MOST_SIGNALS} inputs and {MOST_SIGNALS} measurements"
        )));
    }
    match twin
        .measurements
        .iter()
        .find(|item| item.source == Source::Estimate)
    {
        Some(item) => Err(twin.error(
            &["measurements", &item.name, "source"],
            "a linear model has no estimator; use `sensor` or `calculated`",
        )),
        None => Ok(()),
    }
}

/// Sets the blocks side by side and sums their outputs. Equal taps become one.
fn join(blocks: &[Block], states: usize, outputs: usize) -> (StateSpace, Vec<Tap>) {
    let mut taps: Vec<Tap> = Vec::new();
    for tap in blocks.iter().flat_map(|block| &block.taps) {
        if !taps.contains(tap) {
            taps.push(*tap);
        }
    }
    let mut whole = StateSpace::zeros(states, taps.len(), outputs);
    let mut first = 0;
    for Block {
        system,
        taps: own_taps,
        outputs: own_outputs,
    } in blocks
    {
        let feeds = DMatrix::from_fn(own_taps.len(), taps.len(), |own, tap| {
            f64::from(own_taps[own] == taps[tap])
        });
        let sums = DMatrix::from_fn(outputs, own_outputs.len(), |output, own| {
            f64::from(own_outputs[own] == output)
        });
        whole.d += &sums * &system.d * &feeds;
        let count = system.states();
        if count > 0 {
            whole
                .a
                .view_mut((first, first), (count, count))
                .copy_from(&system.a);
            whole
                .b
                .rows_mut(first, count)
                .copy_from(&(&system.b * feeds));
            whole
                .c
                .columns_mut(first, count)
                .copy_from(&(sums * &system.c));
        }
        first += count;
    }
    (whole, taps)
}

/// Multiplies a polynomial, highest power first, by `slope·s + constant`.
fn times_factor(polynomial: &mut Vec<f64>, slope: f64, constant: f64) {
    polynomial.insert(0, 0.0);
    for power in 0..polynomial.len() {
        polynomial[power] =
            constant * polynomial[power] + slope * polynomial.get(power + 1).unwrap_or(&0.0);
    }
}

/// Takes `slope / s` out of a fraction that has a single pole at zero, and gives the slope.
fn split_off_integrator(numerator: &mut Vec<f64>, denominator: &mut Vec<f64>) -> f64 {
    let [.., constant, 0.0] = denominator[..] else {
        return 0.0;
    };
    if constant == 0.0 {
        return 0.0;
    }
    numerator.splice(..0, vec![0.0; denominator.len() - numerator.len()]);
    denominator.pop();
    let slope = numerator.pop().unwrap_or_default() / constant;
    for (term, below) in numerator[1..].iter_mut().zip(denominator.iter()) {
        *term -= slope * below;
    }
    slope
}

/// A key of the file, for errors that point at it.
struct Place<'a> {
    twin: &'a Twin,
    key: Vec<String>,
}

impl Place<'_> {
    fn at(&self, step: impl ToString) -> Self {
        Self {
            twin: self.twin,
            key: [&self.key[..], &[step.to_string()]].concat(),
        }
    }

    fn refuse(&self, reason: impl Into<String>) -> FileError {
        self.twin.error(
            &self.key.iter().map(String::as_str).collect::<Vec<_>>(),
            reason,
        )
    }

    fn number(&self, number: &Number, range: [f64; 2]) -> Result<f64, FileError> {
        let parameters = &self.twin.parameters;
        let value = match number {
            Value::String(name) if name.starts_with(char::is_alphabetic) => parameters
                .get(name)
                .map(|parameter| parameter.value)
                .ok_or_else(|| unknown("parameter", name, parameters.keys())),
            Value::String(text) => parse_number(text),
            other => other
                .as_f64()
                .ok_or_else(|| "expected a number or the name of a parameter".to_owned()),
        };
        value
            .and_then(|value| within(value, range).map(|()| value))
            .map_err(|reason| self.refuse(reason))
    }

    fn numbers(&self, numbers: &[Number], range: [f64; 2]) -> Result<Vec<f64>, FileError> {
        numbers
            .iter()
            .enumerate()
            .map(|(index, number)| self.at(index).number(number, range))
            .collect()
    }

    fn delays(&self) -> [f64; 2] {
        [0.0, LONGEST_DELAY_SCANS * self.twin.scan_s]
    }

    fn input_names(&self) -> impl Iterator<Item = &String> + Clone {
        let twin = self.twin;
        let names = twin
            .actuators
            .iter()
            .map(|item| &item.name)
            .chain(twin.disturbances.iter().map(|item| &item.name));
        names.chain(twin.random.iter().map(|item| &item.name))
    }

    fn input(&self, name: &str) -> Result<usize, FileError> {
        let found = self
            .input_names()
            .position(|known| known.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            self.refuse(unknown(
                "actuator, disturbance or random source",
                name,
                self.input_names(),
            ))
        })
    }

    fn output(&self, name: &str) -> Result<usize, FileError> {
        self.twin
            .find_measurement(name)
            .map_err(|reason| self.refuse(reason))
    }

    /// The path without its integrator, and the slope of that.
    fn path(&self, path: &Path) -> Result<(Block, f64), FileError> {
        let mut numerator = self.polynomial(
            "numerator",
            path.numerator.as_deref(),
            "leads_s",
            &path.leads_s,
            ANY,
        )?;
        let mut denominator = self.polynomial(
            "denominator",
            path.denominator.as_deref(),
            "lags_s",
            &path.lags_s,
            [0.0, 1e12],
        )?;
        if path.gain.is_none() && path.numerator.is_none() {
            return Err(self.refuse("a path needs `gain` or `numerator`"));
        }
        let gain = path
            .gain
            .as_ref()
            .map_or(Ok(1.0), |gain| self.at("gain").number(gain, ANY))?;
        numerator.iter_mut().for_each(|term| *term *= gain);
        if denominator.is_empty() {
            return Err(self
                .at("denominator")
                .refuse("it needs a coefficient other than zero"));
        }
        if path.integrating {
            times_factor(&mut denominator, 1.0, 0.0);
        }
        if numerator.len() > denominator.len() {
            return Err(self.refuse("the numerator's order is above the denominator's; add a lag"));
        }
        let slope = split_off_integrator(&mut numerator, &mut denominator);
        let system = StateSpace::from_transfer_function(&numerator, &denominator);
        if !([&system.a, &system.b, &system.d].into_iter().all(is_finite) && slope.is_finite()) {
            return Err(self.refuse("its coefficients overflow; check their units"));
        }
        let delay_s = path.delay_s.as_ref().map_or(Ok(0.0), |delay| {
            self.at("delay_s").number(delay, self.delays())
        })?;
        let tap = Tap {
            input: self.at("from").input(&path.from)?,
            delay_s,
        };
        Ok((
            Block {
                system,
                taps: vec![tap],
                outputs: vec![self.at("to").output(&path.to)?],
            },
            slope,
        ))
    }

    /// The given coefficients times `time·s + 1` for each time, with no leading zeros.
    fn polynomial(
        &self,
        key: &str,
        given: Option<&[Number]>,
        times_key: &str,
        times: &[Number],
        range: [f64; 2],
    ) -> Result<Vec<f64>, FileError> {
        if given.map_or(1, <[Number]>::len) + times.len() > HIGHEST_ORDER + 1 {
            return Err(self.refuse(format!(
                "the {key}'s order is above the limit of {HIGHEST_ORDER}; use `state_space`"
            )));
        }
        let mut polynomial =
            given.map_or(Ok(vec![1.0]), |given| self.at(key).numbers(given, ANY))?;
        for time_s in self.at(times_key).numbers(times, range)? {
            times_factor(&mut polynomial, time_s, 1.0);
        }
        Ok(polynomial
            .into_iter()
            .skip_while(|&term| term == 0.0)
            .collect())
    }

    fn matrices(&self, given: &Matrices) -> Result<Block, FileError> {
        let (states, inputs, outputs) = (
            (given.a.len(), "state"),
            (given.inputs.len(), "input"),
            (given.outputs.len(), "output"),
        );
        if !(1..=MOST_STATES).contains(&states.0) {
            return Err(self
                .at("a")
                .refuse(format!("it must have 1 to {MOST_STATES} rows")));
        }
        if inputs.0.max(outputs.0) > MOST_PATHS {
            return Err(self.refuse(format!(
                "more than the limit of {MOST_PATHS} inputs or outputs"
            )));
        }
        let system = StateSpace {
            a: self.at("a").matrix(&given.a, states, states)?,
            b: self.at("b").matrix(&given.b, states, inputs)?,
            c: self.at("c").matrix(&given.c, outputs, states)?,
            d: given
                .d
                .as_ref()
                .map_or(Ok(DMatrix::zeros(outputs.0, inputs.0)), |d| {
                    self.at("d").matrix(d, outputs, inputs)
                })?,
        };
        let place = self.at("input_delays_s");
        let delays = given
            .input_delays_s
            .as_ref()
            .map_or(Ok(vec![0.0; inputs.0]), |delays| {
                place.numbers(delays, self.delays())
            })?;
        if delays.len() != inputs.0 {
            return Err(place.refuse(format!(
                "it needs {} numbers, one for each input, and has {}",
                inputs.0,
                delays.len()
            )));
        }
        let taps = given.inputs.iter().zip(delays).map(|(name, delay_s)| {
            Ok(Tap {
                input: self.at("inputs").input(name)?,
                delay_s,
            })
        });
        Ok(Block {
            system,
            taps: taps.collect::<Result<_, FileError>>()?,
            outputs: given
                .outputs
                .iter()
                .map(|name| self.at("outputs").output(name))
                .collect::<Result<_, _>>()?,
        })
    }

    fn matrix(
        &self,
        given: &Rows,
        (rows, row_is): (usize, &str),
        (columns, column_is): (usize, &str),
    ) -> Result<DMatrix<f64>, FileError> {
        if given.len() != rows {
            return Err(self.refuse(format!(
                "it needs {rows} rows, one for each {row_is}, and has {}",
                given.len()
            )));
        }
        let mut entries = Vec::new();
        for (index, row) in given.iter().enumerate() {
            if row.len() != columns {
                return Err(self.at(index).refuse(format!(
                    "this row needs {columns} numbers, one for each {column_is}, and has {}",
                    row.len()
                )));
            }
            entries.extend(self.at(index).numbers(row, ANY)?);
        }
        Ok(DMatrix::from_row_slice(rows, columns, &entries))
    }

    /// The nominal inputs and outputs. A loop's defaults to its setpoint, a disturbance's to its value.
    fn nominal(&self, given: &IndexMap<String, Number>) -> Result<(Vec<f64>, Vec<f64>), FileError> {
        let twin = self.twin;
        let mut values = std::collections::HashMap::new();
        for (name, number) in given {
            let signal = twin
                .find_signal(name)
                .map_err(|reason| self.at(name).refuse(reason))?;
            let label = twin.label(signal);
            values.insert(label.name, self.at(name).number(number, label.range)?);
        }
        let value = |name: &String, default: Option<f64>| {
            let missing = || {
                self.refuse(format!(
                    "missing key `{name}`: its value at the point that the model was made for"
                ))
            };
            values.get(name).copied().or(default).ok_or_else(missing)
        };
        let actuators = twin.actuators.iter().map(|item| value(&item.name, None));
        let disturbances = twin
            .disturbances
            .iter()
            .map(|item| value(&item.name, Some(item.value)));
        let inputs = actuators
            .chain(disturbances)
            .chain(twin.random.iter().map(|_| Ok(0.0)));
        let setpoint = |index| twin.loop_of(index).map(|item| twin.loops[item].setpoint);
        let outputs = twin
            .measurements
            .iter()
            .enumerate()
            .map(|(index, item)| value(&item.name, setpoint(index)));
        Ok((
            inputs.collect::<Result<_, _>>()?,
            outputs.collect::<Result<_, _>>()?,
        ))
    }
}

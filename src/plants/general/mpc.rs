//! The `mpc` scheme: [`crate::control::mpc`] set up from a twin file.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::linearisation::{Gathered, Wiring};
use super::{Linearisation, indexed, mpc_insight};
use crate::control::knob::Knob;
use crate::control::mpc::{InputTuning, Mpc, MpcDesign, OutputTuning, Tuning};
use crate::control::period::Situation;
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::math::qp::Bounds;
use crate::plants::{Insight, Readiness, Scheme, Sensed};
use crate::twin::{Twin, within};

const NAME: &str = "mpc";
const POSITIVE: [f64; 2] = [1e-12, 1e12];

/// Defaults, as shares of a signal's span.
const LOOP_TOLERANCE: f64 = 0.02;
const LIMIT_TOLERANCE: f64 = 0.002;
const ACTUATOR_TOLERANCE: f64 = 0.25;

/// Defaults, against the plant's response time.
const HORIZON_RESPONSES: f64 = 5.0;
const PERIODS_PER_RESPONSE: f64 = 25.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    #[serde(default)]
    actuators: IndexMap<String, ActuatorSettings>,
    #[serde(default)]
    limits: IndexMap<String, SoftLimits>,
}

#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct ActuatorSettings {
    tolerance: Option<f64>,
    speed_tolerance_per_s: Option<f64>,
    rest: Option<f64>,
    range: Option<[f64; 2]>,
    rate_per_s: Option<f64>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct SoftLimits {
    low: Option<f64>,
    high: Option<f64>,
    tolerance: Option<f64>,
    /// For a measurement that is no loop's; a loop has the tuning key.
    drift: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct LoopKnobs {
    tolerance: f64,
    drift: f64,
    noise: f64,
}

/// What is rebuilt from the twin and the knobs.
#[derive(Debug)]
pub(super) struct Built {
    pub design: MpcDesign,
    pub wiring: Wiring,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MpcScheme {
    period_s: f64,
    horizon_s: f64,
    moves: f64,
    iterations: f64,
    smoothing: f64,
    loops: Vec<LoopKnobs>,
    controller: Mpc,
    #[serde(skip)]
    built: Option<Arc<Built>>,
    #[serde(skip)]
    gathered: Gathered,
}

impl MpcScheme {
    pub fn new(twin: &Twin) -> Result<Self, FileError> {
        read_settings(twin)?;
        let linear = Linearisation::of(twin)?;
        let response_s = linear.response_time_s(twin);
        let loops = twin.loops.iter().map(|item| {
            let ([low, high], output) = (
                twin.measurements[item.measurement].range,
                linear.output(twin, item.measurement),
            );
            LoopKnobs {
                tolerance: LOOP_TOLERANCE * (high - low),
                drift: output.drift_per_hour,
                noise: output.noise,
            }
        });
        Ok(Self {
            period_s: (response_s / PERIODS_PER_RESPONSE / twin.scan_s).ceil() * twin.scan_s,
            horizon_s: (HORIZON_RESPONSES * response_s).ceil(),
            moves: 12.0,
            iterations: 500.0,
            smoothing: 1.0,
            loops: loops.collect(),
            controller: Mpc::default(),
            built: None,
            gathered: Gathered::default(),
        })
    }

    /// The controller and its design, for studies and benchmarks.
    pub fn parts(&self) -> Option<(&Mpc, &MpcDesign)> {
        Some((&self.controller, &self.built.as_ref()?.design))
    }

    fn build(&self, twin: &Twin) -> Result<Built, String> {
        let linear = Linearisation::of(twin).map_err(|error| error.reason)?;
        let (actuators, limits) = read_settings(twin).map_err(|error| error.reason)?;
        let wiring = Wiring::new(twin, &linear, limits.iter().map(|&(index, _)| index));
        let mut model = linear.model(twin, &wiring.measurements)?;

        let unlimited = OutputTuning {
            tolerance: f64::INFINITY,
            limits: Bounds::NONE,
            limit_tolerance: 1.0,
        };
        let mut outputs = vec![unlimited; model.outputs.len()];
        for (index, given) in limits {
            let ([low, high], place) = (twin.measurements[index].range, wiring.place(index));
            outputs[place].limits = Bounds::new(
                given.low.unwrap_or(f64::NEG_INFINITY),
                given.high.unwrap_or(f64::INFINITY),
            );
            outputs[place].limit_tolerance =
                given.tolerance.unwrap_or(LIMIT_TOLERANCE * (high - low));
            model.outputs[place].drift_per_hour =
                given.drift.unwrap_or(model.outputs[place].drift_per_hour);
        }
        for ((knobs, tuning), output) in self.loops.iter().zip(&mut outputs).zip(&mut model.outputs)
        {
            (tuning.tolerance, output.drift_per_hour, output.noise) =
                (knobs.tolerance, knobs.drift, knobs.noise);
        }

        let response_s = linear.response_time_s(twin);
        let inputs = model
            .inputs
            .iter_mut()
            .zip(actuators)
            .map(|(input, given)| {
                let tolerance = given.tolerance.unwrap_or(ACTUATOR_TOLERANCE * input.span());
                let speed = given
                    .speed_tolerance_per_s
                    .unwrap_or(ACTUATOR_TOLERANCE * input.span() / response_s);
                [input.min, input.max] = given.range.unwrap_or([input.min, input.max]);
                input.rate_per_s = given.rate_per_s.unwrap_or(input.rate_per_s);
                InputTuning {
                    tolerance,
                    speed_tolerance_per_s: speed / self.smoothing,
                    rest: given.rest.unwrap_or(input.nominal),
                }
            });
        let tuning = Tuning {
            period_s: self.period_s,
            horizon_s: self.horizon_s,
            moves: self.moves.round() as usize,
            max_iterations: self.iterations.round() as usize,
            inputs: inputs.collect(),
            outputs,
        };
        Ok(Built {
            design: MpcDesign::new(model, tuning).map_err(|error| error.to_string())?,
            wiring,
        })
    }
}

/// The settings of every actuator, and the soft limits by measurement.
type CheckedSettings = (Vec<ActuatorSettings>, Vec<(usize, SoftLimits)>);

fn read_settings(twin: &Twin) -> Result<CheckedSettings, FileError> {
    let settings: Settings = twin.scheme_settings(NAME)?;
    let check = |key: &str, value: Option<f64>, range| {
        value
            .map_or(Ok(()), |value| within(value, range))
            .map_err(|reason| format!("{key}: {reason}"))
    };
    let ordered = |low: Option<f64>, high: Option<f64>| match low.zip(high) {
        Some((low, high)) if low >= high => {
            Err("the low limit must be below the high one".to_owned())
        }
        _ => Ok(()),
    };
    let given = indexed(
        twin,
        [NAME, "actuators"],
        settings.actuators,
        Twin::find_actuator,
        |index, given| {
            let (actuator, [low, high]) = (
                &twin.actuators[index],
                [0, 1].map(|end| given.range.map(|range| range[end])),
            );
            check("tolerance", given.tolerance, POSITIVE)?;
            check(
                "speed_tolerance_per_s",
                given.speed_tolerance_per_s,
                POSITIVE,
            )?;
            check(
                "rate_per_s",
                given.rate_per_s,
                [POSITIVE[0], actuator.rate_per_s.unwrap_or(POSITIVE[1])],
            )?;
            check("rest", given.rest, actuator.range)?;
            check("range", low, actuator.range)?;
            check("range", high, actuator.range)?;
            ordered(low, high)
        },
    )?;
    let limits = indexed(
        twin,
        [NAME, "limits"],
        settings.limits,
        Twin::find_measurement,
        |index, given| {
            check("low", given.low, twin.measurements[index].range)?;
            check("high", given.high, twin.measurements[index].range)?;
            check("tolerance", given.tolerance, POSITIVE)?;
            check("drift", given.drift, POSITIVE)?;
            if given.drift.is_some() && twin.loop_of(index).is_some() {
                return Err("a loop's `drift` belongs under `tuning`".to_owned());
            }
            ordered(given.low, given.high)
        },
    )?;
    let mut actuators = vec![ActuatorSettings::default(); twin.actuators.len()];
    given
        .into_iter()
        .for_each(|(index, given)| actuators[index] = given);
    Ok((actuators, limits))
}

#[typetag::serde(name = "mpc")]
impl Scheme for MpcScheme {
    fn prepare(&mut self, sensed: &Sensed<'_>, _ports: &[Port]) -> Readiness {
        sensed.needs(
            self.built
                .iter()
                .flat_map(|built| built.wiring.measurements.iter().copied()),
        )
    }

    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        let built = self.built.as_deref().ok_or("it has no design")?;
        built.wiring.gather(sensed, ports, &mut self.gathered);
        let Gathered {
            readings,
            setpoints,
        } = &self.gathered;
        self.controller
            .step(
                &built.design,
                &mut Situation {
                    readings,
                    setpoints,
                    ports,
                },
            )
            .map_err(|failure| failure.to_string())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let whole = [
            (
                "period",
                "s",
                [0.01, 1e6],
                "time between plans, a whole number of scans",
                &mut self.period_s,
            ),
            (
                "horizon",
                "s",
                [0.02, 1e9],
                "how far ahead it plans",
                &mut self.horizon_s,
            ),
            (
                "moves",
                "-",
                [2.0, 30.0],
                "ramps in each actuator's plan",
                &mut self.moves,
            ),
            (
                "iterations",
                "-",
                [1.0, 5000.0],
                "solver iterations after which it hands back to legacy",
                &mut self.iterations,
            ),
            (
                "smoothing",
                "-",
                [0.01, 100.0],
                "divides every speed tolerance; higher is calmer",
                &mut self.smoothing,
            ),
        ];
        let loops = self
            .loops
            .iter_mut()
            .enumerate()
            .flat_map(|(index, knobs)| {
                [
                    (
                        "tolerance",
                        "PV",
                        POSITIVE,
                        "error that costs one unit; lower is tighter",
                        &mut knobs.tolerance,
                    ),
                    (
                        "drift",
                        "PV",
                        POSITIVE,
                        "drift from the model expected in an hour; higher removes offset sooner",
                        &mut knobs.drift,
                    ),
                    (
                        "noise",
                        "PV",
                        POSITIVE,
                        "noise that the filter assumes in a reading",
                        &mut knobs.noise,
                    ),
                ]
                .map(|knob| (Some(index), knob))
            });
        let knobs = loops.chain(whole.map(|knob| (None, knob)));
        knobs
            .map(|(loop_index, (key, unit, range, about, value))| Knob {
                loop_index,
                key,
                unit,
                range,
                about,
                value,
            })
            .collect()
    }

    fn retuned(&mut self, twin: &Twin) -> Result<(), String> {
        self.revive(twin)?;
        self.controller.forget_plan();
        Ok(())
    }

    fn revive(&mut self, twin: &Twin) -> Result<(), String> {
        self.built = Some(Arc::new(self.build(twin)?));
        Ok(())
    }

    fn insight(&self, twin: &Twin) -> Vec<Insight> {
        self.built.as_ref().map_or_else(Vec::new, |built| {
            mpc_insight::explain(twin, built, &self.controller)
        })
    }
}

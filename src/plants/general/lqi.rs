//! The `lqi` scheme: [`crate::control::lqi`] designed from a twin file's weights.

use std::sync::Arc;

use indexmap::IndexMap;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::linearisation::{Gathered, Wiring};
use super::{Linearisation, indexed};
use crate::control::filter::Lag;
use crate::control::knob::Knob;
use crate::control::lqi::{Gains, Lqi, LqiDesign, StateSource, Weights};
use crate::control::period::Situation;
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::math::dense::diagonal;
use crate::math::state_space::StateSpace;
use crate::plants::{Insight, Readiness, Scheme, Sensed};
use crate::twin::{Signal, Twin, within};
use crate::words::{duration_text, number_text};

const NAME: &str = "lqi";
/// An effect that grows by this factor after the plant's response time is an integrator's.
const INTEGRATING_GROWTH: f64 = 100.0;
const WEIGHT: [f64; 2] = [1e-30, 1e30];

/// The default period keeps a dead time within this many periods.
const PERIODS_PER_DEAD_TIME: f64 = 10.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// The measurements that serve as the state, each with the weight on its rate of change.
    #[serde(default)]
    states: IndexMap<String, f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct LoopTuning {
    q: f64,
    r: f64,
    filter_s: f64,
    /// Empty until the first good reading, and again after a bad one.
    filtered: Option<Lag>,
}

#[derive(Debug)]
struct Built {
    design: LqiDesign,
    wiring: Wiring,
    /// The measurements that serve as the state; none if it is estimated.
    states: Vec<usize>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LqiScheme {
    alpha_c: f64,
    period_s: f64,
    loops: Vec<LoopTuning>,
    controller: Lqi,
    #[serde(skip)]
    built: Option<Arc<Built>>,
    #[serde(skip)]
    gathered: Gathered,
}

impl LqiScheme {
    pub fn new(twin: &Twin) -> Result<Self, FileError> {
        read_states(twin)?;
        let linear = Linearisation::of(twin)?;
        let dead_time_s = linear.dead_time_s(twin);
        // By default an error is integrated away in about the plant's own response time. The
        // design does not know of dead time, so that counts for more.
        let integral_time_s = linear.response_time_s(twin) + 2.0 * dead_time_s;
        // An integrating loop's lasting effect has no bound, so only its first stretch counts.
        let effects = linear.lasting_effect().zip_map(
            &linear.effect_within(integral_time_s),
            |lasting, early| match lasting.abs() > INTEGRATING_GROWTH * early.abs() {
                true => 2.0 * early,
                false => lasting,
            },
        );
        let loops = twin.loops.iter().map(|item| {
            let ([low, high], actuator) =
                (twin.measurements[item.measurement].range, item.actuators[0]);
            let reach = (effects[(item.measurement, actuator)].abs()
                * twin.actuators[actuator].span()
                / (high - low))
                .clamp(0.01, 10.0);
            let r = (reach * integral_time_s / twin.actuators[actuator].span()).powi(2);
            LoopTuning {
                q: (high - low).powi(-2),
                r,
                filter_s: 0.0,
                filtered: None,
            }
        });
        Ok(Self {
            alpha_c: 0.0,
            period_s: (dead_time_s / PERIODS_PER_DEAD_TIME / twin.scan_s)
                .ceil()
                .max(1.0)
                * twin.scan_s,
            loops: loops.collect(),
            controller: Lqi::default(),
            built: None,
            gathered: Gathered::default(),
        })
    }

    /// The gains and poles, once designed.
    pub fn gains(&self) -> Option<&Gains> {
        Some(&self.built.as_ref()?.design.gains)
    }

    fn build(&self, twin: &Twin) -> Result<Built, String> {
        let linear = Linearisation::of(twin).map_err(|error| error.reason)?;
        let (states, rate_weights): (Vec<usize>, Vec<f64>) = read_states(twin)
            .map_err(|error| error.reason)?
            .into_iter()
            .unzip();
        let wiring = Wiring::new(twin, &linear, states.iter().copied());
        let mut model = linear.model(twin, &wiring.measurements)?;
        for (output, tuning) in self.loops.iter().enumerate() {
            model.plant.lag_output(output, tuning.filter_s);
        }

        let mut system = linear.without_delays();
        let (mut state_rates, mut source) = (
            DMatrix::zeros(system.states(), system.states()),
            StateSource::Estimated,
        );
        if !states.is_empty() {
            system = in_measured_states(&system, &states)?;
            state_rates = diagonal(rate_weights);
            let picks = |state: usize, output: usize| {
                f64::from(wiring.measurements[output] == states[state])
            };
            source = StateSource::Measured(DMatrix::from_fn(
                states.len(),
                wiring.measurements.len(),
                picks,
            ));
        }
        let controlled = &wiring.measurements[..self.loops.len()];
        (system.c, system.d) = (
            system.c.select_rows(controlled),
            system.d.select_rows(controlled),
        );

        // A loop's `r` is for its first actuator; the others pay the same for a share of their span.
        let input_rates = twin.actuators.iter().map(|actuator| {
            let owner = actuator.owner.unwrap_or_default();
            self.loops[owner].r
                * (twin.actuators[twin.loops[owner].actuators[0]].span() / actuator.span()).powi(2)
        });
        let errors = self.loops.iter().map(|tuning| tuning.q).collect();
        let weights = Weights {
            state_rates,
            errors,
            input_rates: input_rates.collect(),
            speed_per_s: self.alpha_c,
        };
        let design = Gains::new(&system, &weights).and_then(|gains| {
            LqiDesign::new(
                model,
                gains,
                (0..controlled.len()).collect(),
                source,
                self.period_s,
            )
        });
        Ok(Built {
            design: design.map_err(|error| error.to_string())?,
            wiring,
            states,
        })
    }
}

fn read_states(twin: &Twin) -> Result<Vec<(usize, f64)>, FileError> {
    let settings: Settings = twin.scheme_settings(NAME)?;
    indexed(
        twin,
        [NAME, "states"],
        settings.states,
        Twin::find_measurement,
        |_, &weight| within(weight, [0.0, WEIGHT[1]]),
    )
}

/// The system with these measurements as its state. If it has more states, the rest are dropped.
fn in_measured_states(system: &StateSpace, measurements: &[usize]) -> Result<StateSpace, String> {
    let reads = system.c.select_rows(measurements);
    let independent =
        measurements.len() <= system.states() && system.d.select_rows(measurements).amax() == 0.0;
    let gram = (&reads * reads.transpose())
        .cholesky()
        .filter(|_| independent);
    let gram = gram.ok_or("the measurements under `states` must be independent, and none may follow an actuator at once")?;
    let back = gram.solve(&reads).transpose();
    Ok(StateSpace {
        a: &reads * &system.a * &back,
        b: reads * &system.b,
        c: &system.c * back,
        d: system.d.clone(),
    })
}

#[typetag::serde(name = "lqi")]
impl Scheme for LqiScheme {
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
        } = &mut self.gathered;
        for (reading, tuning) in readings.iter_mut().zip(&mut self.loops) {
            match reading {
                Some(value) => {
                    *value = tuning.filtered.get_or_insert(Lag::at(*value)).step(
                        *value,
                        tuning.filter_s,
                        sensed.step_s,
                    )
                }
                None => tuning.filtered = None,
            }
        }
        self.controller.step(
            &built.design,
            &mut Situation {
                readings,
                setpoints,
                ports,
            },
        );
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let whole = [
            (
                "alpha_c",
                "1/s",
                [0.0, 100.0],
                "speed parameter: every pole of the design lies left of its negative",
                &mut self.alpha_c,
            ),
            (
                "period",
                "s",
                [0.01, 1e6],
                "time between moves, a whole number of scans",
                &mut self.period_s,
            ),
        ];
        let loops = self
            .loops
            .iter_mut()
            .enumerate()
            .flat_map(|(index, tuning)| {
                [
                    (
                        "q",
                        "1/PV²",
                        WEIGHT,
                        "weight on the error; higher is tighter",
                        &mut tuning.q,
                    ),
                    (
                        "r",
                        "s²/OP²",
                        WEIGHT,
                        "weight on the speed of the loop's actuator; higher is calmer",
                        &mut tuning.r,
                    ),
                    (
                        "filter",
                        "s",
                        [0.0, 1e4],
                        "lag on the measurement",
                        &mut tuning.filter_s,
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
        self.revive(twin)
    }

    fn revive(&mut self, twin: &Twin) -> Result<(), String> {
        self.built = Some(Arc::new(self.build(twin)?));
        Ok(())
    }

    fn insight(&self, twin: &Twin) -> Vec<Insight> {
        let Some(Built { design, states, .. }) = self.built.as_deref() else {
            return Vec::new();
        };
        let per_minute = 60.0 / design.period_s();
        let moves = self.controller.moves().iter().zip(&twin.actuators).map(|(part, actuator)| {
            let [states, errors] = [part.from_states, part.from_errors].map(|size| size * per_minute);
            let (decimals, unit) = (actuator.decimals + 1, &actuator.unit);
            Insight::new(&actuator.title, format!("{errors:+.decimals$} from errors, {states:+.decimals$} from states, {unit} a minute"))
        });
        let mut lines: Vec<Insight> = moves.collect();
        if lines.is_empty() {
            lines.push(Insight::new("Moves", "none: it only tracks"));
        }
        lines.extend(
            states
                .iter()
                .zip(self.controller.state())
                .map(|(&index, value)| {
                    let (label, sign) = (
                        twin.label(Signal::Measurement(index)),
                        if *value < 0.0 { "" } else { "+" },
                    );
                    Insight::new(
                        label.title,
                        format!("state, {sign}{} from the design point", label.text(*value)),
                    )
                }),
        );
        if let (Some(fastest), Some(slowest)) =
            (design.gains.poles.first(), design.gains.poles.last())
        {
            let (slowest, fastest) = (
                duration_text((-1.0 / slowest.re).ceil()),
                number_text((-10.0 / fastest.re).ceil() / 10.0),
            );
            lines.push(Insight::new(
                "Time constants",
                format!("{fastest}s to {slowest}, as designed"),
            ));
        }
        lines
    }
}

//! The decoupling laws: one estimate of the burn rate, from the oxygen balance, feeds all four loops.

use serde::{Deserialize, Serialize};

use super::furnace::{Fuel, Gas, REFERENCE_KJ_PER_KG};
use super::legacy::FourLoops;
use super::{
    AIR_O2, FEEDER_SPEED, FURNACE, GAS_FLOWS, O2, Parameters, RECIRCULATION_O2,
    RECIRCULATION_TEMPERATURE, STEAM, WEIGHED_FEED, steady,
};
use crate::control::filter::Lag;
use crate::control::knob::Knob;
use crate::control::pid::Terms;
use crate::control::port::Port;
use crate::input::yaml::FileError;
use crate::math::delay::Delay;
use crate::plants::{Insight, OperatingPoint, Readiness, Scheme, Sensed};
use crate::twin::{LEGACY, Twin};

const LONGEST_MATCHED_DELAY_S: f64 = 60.0;
/// The primary-air law divides by 0.21 less this, so it is capped well short of that.
const RICHEST_RECIRCULATION_O2: f64 = 0.15;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// Anticipate the burn rate from the feed.
    predictor: bool,
    /// Take the feed from the weigher, which sees slugs, and not from the feeder's speed.
    weigher: bool,
}

/// A gas flow made as late and as slow as the analyser, so that the oxygen balance adds up in time.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Matched {
    delay: Delay,
    lags: [Lag; 2],
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Estimator {
    flows: [Matched; 4],
    burn: Lag,
    /// The feed as it would burn, and that as the analyser would show it.
    feed_burning: Lag,
    feed_seen: Lag,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Decoupler {
    loops: FourLoops,
    plant: Parameters,
    settings: Settings,
    /// Empty until the first scan with all its measurements, and again after losing one.
    estimator: Option<Estimator>,
    /// The estimate with the prediction, in kg/s.
    burn: f64,
    nominal_burn: f64,
    nominal_primary_margin: f64,
    burn_gain: f64,
    estimate_filter_s: f64,
    analyser_delay_s: f64,
    analyser_lag_s: f64,
    predictor_gain: f64,
    predictor_lead_s: f64,
    bed_air_ratio: f64,
}

impl Decoupler {
    pub fn new(twin: &Twin) -> Result<Self, FileError> {
        let point = OperatingPoint::nominal(twin, LEGACY);
        let nominal_burn = steady::solve(twin, &point.setpoints, &point.disturbances)?
            .feed
            .mass_kg;
        Ok(Self {
            loops: FourLoops::new(twin)?,
            plant: Parameters::read(twin)?,
            settings: twin.scheme_settings("decoupling")?,
            estimator: None,
            burn: nominal_burn,
            nominal_burn,
            nominal_primary_margin: AIR_O2 - point.setpoints[O2] / 100.0,
            burn_gain: 0.0,
            estimate_filter_s: 0.0,
            analyser_delay_s: 0.0,
            analyser_lag_s: 0.0,
            predictor_gain: 0.0,
            predictor_lead_s: 0.0,
            bed_air_ratio: 0.0,
        })
    }

    fn feed_signal(&self) -> usize {
        if self.settings.weigher {
            WEIGHED_FEED
        } else {
            FEEDER_SPEED
        }
    }

    fn estimate_burn(&mut self, sensed: &Sensed<'_>) {
        const ANALYSER_SECOND_LAG_S: f64 = 2.0;
        let (plant, step_s) = (&self.plant, sensed.step_s);
        let (measured, o2) = (measured_gas(sensed), sensed.readings[O2].value / 100.0);
        let feed = sensed.readings[self.feed_signal()].value;
        let flows: [f64; 4] = std::array::from_fn(|index| sensed.readings[GAS_FLOWS + index].value);
        let estimator = self.estimator.get_or_insert_with(|| Estimator {
            flows: flows.map(|flow| Matched {
                delay: Delay::new(LONGEST_MATCHED_DELAY_S, step_s, flow),
                lags: [Lag::at(flow); 2],
            }),
            burn: Lag::at(
                plant.oxygen_surplus(0.0, &measured, o2)
                    / (plant.oxygen_demand + plant.product_gas * o2),
            ),
            feed_burning: Lag::at(feed),
            feed_seen: Lag::at(feed),
        });
        let [primary, secondary, bed_recirculation, upper_recirculation] =
            std::array::from_fn(|index| {
                let Matched {
                    delay,
                    lags: [first, second],
                } = &mut estimator.flows[index];
                let delayed = delay.step(flows[index], self.analyser_delay_s);
                second.step(
                    first.step(delayed, self.analyser_lag_s, step_s),
                    ANALYSER_SECOND_LAG_S,
                    step_s,
                )
            });
        let matched = Gas {
            primary,
            secondary,
            bed_recirculation,
            upper_recirculation,
            ..measured
        };
        let consumed = plant.oxygen_surplus(estimator.burn.value, &matched, o2);
        self.burn = estimator.burn.step(
            consumed / plant.oxygen_demand,
            self.estimate_filter_s,
            step_s,
        );
        let burning = estimator
            .feed_burning
            .step(feed, plant.fast_burn_time, step_s);
        let unseen = burning
            - estimator
                .feed_seen
                .step(burning, self.predictor_lead_s, step_s);
        if self.settings.predictor {
            self.burn += self.predictor_gain * unseen;
        }
    }

    /// By loop, the feedforward and the factor on its PI gain. Laws are evaluated at the setpoints.
    fn laws(&self, sensed: &Sensed<'_>) -> [(f64, f64); 4] {
        let (plant, burn, gas) = (&self.plant, self.burn, measured_gas(sensed));
        let (o2, furnace_c) = (sensed.setpoints[O2] / 100.0, sensed.setpoints[FURNACE]);
        let fuel = (1.0 + self.burn_gain) * self.loops.operating_value(STEAM, sensed)
            - self.burn_gain * burn;

        let oxygen_wanted = plant.oxygen_demand * burn
            - plant.oxygen_surplus(
                burn,
                &Gas {
                    secondary: 0.0,
                    ..gas
                },
                o2,
            );
        let secondary = oxygen_wanted / (AIR_O2 - o2);

        let margin = AIR_O2 - gas.recirculation_o2.min(RICHEST_RECIRCULATION_O2);
        let primary = (self.bed_air_ratio * plant.oxygen_demand * burn
            - plant.fluidizing_flow * (AIR_O2 - margin))
            / margin;
        let primary_gain =
            (self.nominal_primary_margin / margin * burn / self.nominal_burn).max(0.1);

        let burning = Fuel {
            mass_kg: burn,
            ..Fuel::default()
        };
        let spare_kw = REFERENCE_KJ_PER_KG * burn
            - plant.flue_stream_kw(
                &burning,
                &Gas {
                    upper_recirculation: 0.0,
                    ..gas
                },
                furnace_c,
            );
        let recirculation = spare_kw
            / (plant.recirculation_heat_capacity * (furnace_c - gas.recirculation_c).max(100.0));

        [
            (fuel, 1.0 + self.burn_gain),
            (secondary, 1.0),
            (primary, primary_gain),
            (recirculation, 1.0),
        ]
    }
}

fn measured_gas(sensed: &Sensed<'_>) -> Gas {
    let value = |index: usize| sensed.readings[index].value;
    Gas {
        primary: value(GAS_FLOWS),
        secondary: value(GAS_FLOWS + 1),
        bed_recirculation: value(GAS_FLOWS + 2),
        upper_recirculation: value(GAS_FLOWS + 3),
        recirculation_o2: value(RECIRCULATION_O2) / 100.0,
        recirculation_c: value(RECIRCULATION_TEMPERATURE),
        burner_kw: 0.0,
    }
}

#[typetag::serde(name = "fluidized-bed decoupling")]
impl Scheme for Decoupler {
    fn prepare(&mut self, sensed: &Sensed<'_>, _ports: &[Port]) -> Readiness {
        let feed = self.settings.predictor.then(|| self.feed_signal());
        let readiness = sensed.needs(
            [O2].into_iter()
                .chain(RECIRCULATION_O2..FEEDER_SPEED)
                .chain(feed),
        );
        match readiness {
            Readiness::Ready => self.estimate_burn(sensed),
            _ => self.estimator = None,
        }
        readiness
    }

    fn control(&mut self, sensed: &Sensed<'_>, ports: &mut [Port]) -> Result<(), String> {
        self.loops.run(self.laws(sensed), sensed, ports);
        Ok(())
    }

    fn knobs(&mut self) -> Vec<Knob<'_>> {
        let own = [
            (
                "burn_gain",
                "-",
                [0.0, 10.0],
                "fuel taken off for each kg/s burning above demand",
                &mut self.burn_gain,
            ),
            (
                "estimate_filter",
                "s",
                [0.0, 300.0],
                "lag on the burn estimate",
                &mut self.estimate_filter_s,
            ),
            (
                "analyser_delay",
                "s",
                [0.0, LONGEST_MATCHED_DELAY_S],
                "the O2 analyser's delay, as assumed",
                &mut self.analyser_delay_s,
            ),
            (
                "analyser_lag",
                "s",
                [0.0, 120.0],
                "the O2 analyser's lag, as assumed",
                &mut self.analyser_lag_s,
            ),
            (
                "predictor_gain",
                "-",
                [0.0, 2.0],
                "share of the predicted burn that is used",
                &mut self.predictor_gain,
            ),
            (
                "predictor_lead",
                "s",
                [0.0, 300.0],
                "how late the estimate is taken to be",
                &mut self.predictor_lead_s,
            ),
            (
                "bed_air_ratio",
                "-",
                [0.1, 1.0],
                "oxygen supplied to the bed over oxygen needed",
                &mut self.bed_air_ratio,
            ),
        ];
        let mut knobs = self.loops.knobs();
        knobs.extend(own.map(|(key, unit, range, about, value)| Knob {
            loop_index: None,
            key,
            unit,
            range,
            about,
            value,
        }));
        knobs
    }

    fn works_per_loop(&self) -> bool {
        true
    }

    fn terms(&self, loop_index: usize) -> Option<Terms> {
        self.loops.terms(loop_index)
    }

    fn insight(&self, _twin: &Twin) -> Vec<Insight> {
        let Some(estimator) = &self.estimator else {
            return vec![Insight::new(
                "Burn rate",
                "not known: a measurement is missing",
            )];
        };
        let prediction = match self.settings {
            Settings {
                predictor: false, ..
            } => "off".to_owned(),
            Settings { weigher, .. } => {
                let source = if weigher {
                    "the weigher"
                } else {
                    "feeder speed"
                };
                format!(
                    "{:+.2} kg/s on its way, from {source}",
                    self.burn - estimator.burn.value
                )
            }
        };
        vec![
            Insight::new(
                "Burn rate",
                format!("{:.2} kg/s, from the oxygen balance", estimator.burn.value),
            ),
            Insight::new("Predictor", prediction),
            Insight::new(
                "Heat release",
                format!(
                    "{:.1} MW; air and recirculation follow it",
                    self.burn * REFERENCE_KJ_PER_KG / 1000.0
                ),
            ),
        ]
    }
}

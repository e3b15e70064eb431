//! The extended Kalman filter that finds the state of the bed from two temperatures and the O2.
//!
//! It has the paper's model, so it knows nothing of the lag on the heat or of fouling. It is
//! driven by the measured gas flows and by the command to the screw.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::furnace::{Gas, WETTEST};
use super::model::Start;
use super::{
    AIR_RATIO, BED_FUEL, BED_WATER, BURN_RATE, FEED_TEMPERATURE, FUEL, GAS_FLOWS, GAS_TEMPERATURE,
    GRAMS, INLET_TEMPERATURE, LONGEST_STEP_S, MOISTURE_ESTIMATE, O2, PRIMARY_AIR, Parameters,
    REACTIVITY, RETURN_TEMPERATURE, WATER_FLOW, YIELD_ESTIMATE,
};
use crate::control::reading::{Quality, Reading};
use crate::math::delay::Delay;
use crate::math::dense::diagonal;
use crate::math::integrate::substeps;
use crate::math::riccati;
use crate::plants::SoftSensor;
use crate::twin::Twin;

const STATES: usize = 8;
/// The first three states are the three instruments' values; then come these.
const MEASURED: usize = 3;
const WATER: usize = 3;
const DRY_FUEL: usize = 4;
const WATER_RATIO: usize = 5;
const DECOMPOSITION: usize = 6;
const YIELD: usize = 7;

type State = [f64; STATES];
type Square = [State; STATES];

/// By state: the variance that it gains each second. The decomposition factor's is the twin's.
const DRIFTS: State = [1e-4, 0.1, 1e-5, 1e-6, 1e-5, 1e-6, 0.0, 1e-7];
const BOUNDS: [[f64; 2]; STATES] = [
    [0.0, 250.0],
    [0.0, 2500.0],
    [0.0, 21.0],
    [0.0, 100.0],
    [0.05, 500.0],
    [0.05, WETTEST],
    [0.5, 1.5],
    [0.5, 1.5],
];
/// By instrument: it is trusted no further than this standard deviation, whatever the file says.
const LEAST_NOISE: [f64; MEASURED] = [0.02, 1.0, 0.05];
const LEAST_DECOMPOSITION_SIGMA: f64 = 0.01;

/// The filter's model of one step.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Process {
    plant: Parameters,
    step_s: f64,
    /// The shares of their gaps that the O2 analyser and the decomposition factor close in a step.
    analyser_share: f64,
    reversion_share: f64,
    gas: Gas,
    /// The screw command that is now reaching the bed.
    arriving: f64,
    inlet_c: f64,
    water_flow: f64,
}

impl Process {
    fn next(&self, state: &State) -> State {
        let (plant, step_s, feed_c) = (&self.plant, self.step_s, state[FEED_TEMPERATURE]);
        let fire = plant.fire(
            state[WATER],
            state[DECOMPOSITION] * state[DRY_FUEL],
            self.gas.primary,
        );
        let flue = plant.flue(fire, self.gas);
        let taken_kw =
            plant.load_kw(feed_c, self.inlet_c, self.water_flow) + plant.relief_kw(feed_c);
        let [wetting, filling] =
            plant.bed_rates(fire, state[YIELD] * self.arriving, state[WATER_RATIO]);
        let mut next = *state;
        next[FEED_TEMPERATURE] += step_s * (flue.heat_kw - taken_kw) / plant.boiler_kj_per_k();
        next[GAS_TEMPERATURE] +=
            step_s / plant.thermocouple_lag * (flue.temperature_c - state[GAS_TEMPERATURE]);
        next[O2] += self.analyser_share * (flue.o2_percent - state[O2]);
        next[WATER] += step_s * wetting;
        next[DRY_FUEL] += step_s * filling;
        // Only its product with the bed's fuel can be seen, so as a random walk it would wander.
        next[DECOMPOSITION] += self.reversion_share * (1.0 - state[DECOMPOSITION]);
        next
    }

    /// The next state, and its derivative by each present state: the transition matrix, transposed.
    fn linearise(&self, state: &State) -> (State, Square) {
        const PROBE: f64 = 1e-6;
        let next = self.next(state);
        let by_state = std::array::from_fn(|moved| {
            let mut probed = *state;
            probed[moved] += PROBE;
            let after = self.next(&probed);
            std::array::from_fn(|index| (after[index] - next[index]) / PROBE)
        });
        (next, by_state)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BedEstimator {
    process: Process,
    state: State,
    covariance: Square,
    drifts: State,
    noise_variances: [f64; MEASURED],
    feed_line: Delay,
    return_line: Delay,
}

impl BedEstimator {
    pub fn new(twin: &Twin, start: &Start) -> Self {
        let (_, step_s) = substeps(twin.scan_s, LONGEST_STEP_S);
        let Start {
            plant,
            steady,
            feed_c,
            inlet_c,
            water_flow,
            water_ratio,
            screw_yield,
        } = *start;
        let (flue, decomposition) = (plant.flue(steady.fire, steady.gas), &twin.random[0]);
        let share = |lag_s: f64| -(-step_s / lag_s).exp_m1();
        let mut drifts = DRIFTS.map(|variance| variance * step_s);
        drifts[DECOMPOSITION] = decomposition.sigma.max(LEAST_DECOMPOSITION_SIGMA).powi(2)
            * share(decomposition.correlation_s / 2.0);
        let command = steady.fire.burn / screw_yield;
        let mut filter = Self {
            process: Process {
                plant,
                step_s,
                analyser_share: share(twin.measurements[O2].lag_s + twin.measurements[O2].delay_s),
                reversion_share: share(decomposition.correlation_s),
                gas: steady.gas,
                arriving: command,
                inlet_c,
                water_flow,
            },
            state: [
                feed_c,
                flue.temperature_c,
                flue.o2_percent,
                steady.bed_water,
                steady.bed_fuel,
                water_ratio,
                1.0,
                screw_yield,
            ],
            covariance: Square::default(),
            drifts,
            noise_variances: std::array::from_fn(|index| {
                twin.measurements[index]
                    .noise
                    .max(LEAST_NOISE[index])
                    .powi(2)
            }),
            feed_line: start.feed_line(step_s, command),
            return_line: start.return_line(twin.scan_s),
        };
        filter.covariance = filter.settled_covariance().unwrap_or_default();
        filter
    }

    /// The covariance of a filter that has long been running in this steady state.
    fn settled_covariance(&self) -> Option<Square> {
        let (_, by_state) = self.process.linearise(&self.state);
        let settled = riccati::discrete(
            &DMatrix::from_row_slice(STATES, STATES, by_state.as_flattened()),
            &DMatrix::identity(STATES, MEASURED),
            &diagonal(self.drifts),
            &diagonal(self.noise_variances),
        )
        .ok()?;
        Some(std::array::from_fn(|row| {
            std::array::from_fn(|column| settled.cost[(row, column)])
        }))
    }

    fn predict(&mut self) {
        let (next, by_state) = self.process.linearise(&self.state);
        self.state = next;
        self.covariance =
            transposed_product(&transposed_product(&self.covariance, &by_state), &by_state);
        for row in 0..STATES {
            self.covariance[row][row] += self.drifts[row];
            for column in 0..row {
                self.covariance[row][column] = self.covariance[column][row];
            }
        }
    }

    /// Takes in one instrument, which reads the state of the same index.
    fn correct(&mut self, index: usize, measured: f64) {
        let [min, max] = BOUNDS[index];
        let (surprise, shared) = (
            measured.clamp(min, max) - self.state[index],
            self.covariance[index],
        );
        let spread = shared[index] + self.noise_variances[index];
        for ((value, row), own) in self.state.iter_mut().zip(&mut self.covariance).zip(shared) {
            let gain = own / spread;
            *value += gain * surprise;
            for (entry, other) in row.iter_mut().zip(shared) {
                *entry -= gain * other;
            }
        }
    }

    fn estimates(&self) -> [(usize, f64); 7] {
        let (plant, state, primary) = (&self.process.plant, &self.state, self.process.gas.primary);
        let fire = plant.fire(
            state[WATER],
            state[DECOMPOSITION] * state[DRY_FUEL],
            primary,
        );
        [
            (AIR_RATIO, plant.air_ratio(fire, primary)),
            (BED_FUEL, state[DRY_FUEL]),
            (BED_WATER, state[WATER]),
            (BURN_RATE, GRAMS * fire.burn),
            (
                MOISTURE_ESTIMATE,
                100.0 * state[WATER_RATIO] / (1.0 + state[WATER_RATIO]),
            ),
            (YIELD_ESTIMATE, 100.0 * state[YIELD]),
            (REACTIVITY, state[DECOMPOSITION]),
        ]
    }
}

/// `leftᵀ · right`. Plain arrays keep the scan free of allocation.
fn transposed_product(left: &Square, right: &Square) -> Square {
    let mut product = Square::default();
    for (left_row, right_row) in left.iter().zip(right) {
        for (row, &factor) in product.iter_mut().zip(left_row) {
            for column in 0..STATES {
                row[column] += factor * right_row[column];
            }
        }
    }
    product
}

#[typetag::serde(name = "biomass estimator")]
impl SoftSensor for BedEstimator {
    fn update(
        &mut self,
        readings: &mut [Reading],
        commands: &[f64],
        disturbances: &[f64],
        step_s: f64,
    ) {
        let (plant, before) = (self.process.plant, self.state);
        self.process.gas = Gas::from_grams(std::array::from_fn(|index| {
            readings[GAS_FLOWS + index]
                .usable()
                .unwrap_or(commands[PRIMARY_AIR + index])
        }));
        for _ in 0..substeps(step_s, LONGEST_STEP_S).0 {
            let delay_s = plant.feed_delay_s(self.state[WATER_RATIO]);
            self.process.arriving = self.feed_line.step(commands[FUEL] / GRAMS, delay_s);
            self.predict();
        }
        let measured: [Option<f64>; MEASURED] =
            std::array::from_fn(|index| readings[index].usable());
        for (index, value) in measured.into_iter().enumerate() {
            value
                .into_iter()
                .for_each(|value| self.correct(index, value));
        }
        let lost = !self.state.iter().all(|value| value.is_finite());
        if lost {
            (self.state, self.covariance) = (before, Square::default());
        }
        for (value, [min, max]) in self.state.iter_mut().zip(BOUNDS) {
            *value = value.clamp(min, max);
        }

        self.process.water_flow = disturbances[WATER_FLOW];
        self.process.inlet_c = self.return_line.step(
            disturbances[RETURN_TEMPERATURE],
            plant.return_delay_s(disturbances[WATER_FLOW]),
        );
        readings[INLET_TEMPERATURE] = Reading::good(self.process.inlet_c);
        // The water's temperature alone says too little about the bed.
        let blind = lost || measured[GAS_TEMPERATURE].or(measured[O2]).is_none();
        for (index, value) in self.estimates() {
            if blind {
                readings[index].quality = Quality::Uncertain;
            } else {
                readings[index] = Reading::good(value);
            }
        }
    }
}

//! A Kalman filter on the difference between a plant and its twin.
//!
//! Each unknown input has a level and a bank of lags, whose weighted sum is its effect on each
//! output. The twin is driven by the estimated levels, so the mean of a lag holds only what the
//! twin has yet to catch up with. Each output also has a standing offset and a passing misfit,
//! for what no unknown input explains.

use serde::{Deserialize, Serialize};

use super::response::{LAGS, LAGS_S, Response, retention};

/// Where the lags miss a response, a reading is blurred by what the input may do in this time.
/// Without that, a filter on a quiet signal with a dead time can turn unstable.
const BLUR_S: f64 = 30.0;
const MISFIT_MEMORY_S: f64 = 300.0;
/// The share of a misfit's random drive that is taken to be there for good.
const LASTING_SHARE: f64 = 0.03;
/// How quickly a misfit's size follows the evidence, and how quickly it shrinks without any.
const ADAPTATION: f64 = 0.08;
const RELAXATION: f64 = 0.003;
/// One outlier counts for no more than this many variances.
const LARGEST_EVIDENCE: f64 = 4.0;
/// How quickly the usual size of an innovation is learnt, and the bounds of its mean square.
const CALM_LEARNING: f64 = 0.005;
const CALM_RANGE: [f64; 2] = [1e-6, 1.0];

/// What is believed of an unknown input before any measurement.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct InputPrior {
    pub sigma: f64,
    pub motion: Motion,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Motion {
    /// It returns to zero with this correlation time.
    Reverting { correlation_s: f64 },
    /// It stays where it is put, and its variance grows by this much a second, within these bounds.
    Walking {
        variance_per_s: f64,
        bounds: [f64; 2],
    },
}

impl InputPrior {
    fn rate(&self) -> f64 {
        match self.motion {
            Motion::Reverting { correlation_s } => 1.0 / correlation_s,
            Motion::Walking { .. } => 0.0,
        }
    }

    fn variance_added(&self, elapsed_s: f64) -> f64 {
        match self.motion {
            Motion::Reverting { .. } => {
                self.sigma.powi(2) * (1.0 - (-2.0 * self.rate() * elapsed_s).exp())
            }
            Motion::Walking { variance_per_s, .. } => variance_per_s * elapsed_s,
        }
    }

    /// The covariance of two of its lags in the long run.
    fn covariance(&self, first: usize, second: usize) -> f64 {
        let with_level = |lag: usize| self.sigma.powi(2) / (1.0 + self.rate() * LAGS_S[lag]);
        match (LAGS_S[first], LAGS_S[second]) {
            (0.0, _) => with_level(second),
            (a_s, b_s) => (b_s * with_level(second) + a_s * with_level(first)) / (a_s + b_s),
        }
    }
}

/// What is believed of an output's offset and misfit, as variances in its unit.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct OutputPrior {
    pub first_offset: f64,
    pub offset_per_s: f64,
    pub first_misfit: f64,
    /// The misfit's size adapts within these.
    pub misfit: [f64; 2],
}

/// The filter's mean, which is all that a fork of the twin needs.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Belief {
    inputs: usize,
    /// The lags of each input, level first; then offset and misfit of each output.
    mean: Vec<f64>,
    /// The share of each entry of the mean that outlasts a scan.
    kept: Vec<f64>,
    /// For each output, the weight of every lag.
    weights: Vec<Vec<f64>>,
}

impl Belief {
    /// Lets one scan pass.
    pub fn advance(&mut self) {
        for (mean, kept) in self.mean.iter_mut().zip(&self.kept) {
            // Arithmetic on subnormal numbers is very slow.
            *mean = if mean.abs() < 1e-100 {
                0.0
            } else {
                *mean * kept
            };
        }
    }

    pub fn level(&self, input: usize) -> f64 {
        self.mean[input * LAGS]
    }

    pub fn set_level(&mut self, input: usize, level: f64) {
        self.mean[input * LAGS] = level;
    }

    /// What to add to the twin's output to get the plant's.
    pub fn correction(&self, output: usize) -> f64 {
        let banks = self.weights[output]
            .chunks_exact(LAGS)
            .zip(self.mean.chunks_exact(LAGS));
        banks
            .map(|(weights, mean)| dot(&weights[1..], &mean[1..]))
            .sum::<f64>()
            + self.unexplained(output)
    }

    /// The part of the correction that no unknown input accounts for.
    pub fn unexplained(&self, output: usize) -> f64 {
        let offset = self.offset_index(output);
        self.mean[offset] + self.mean[offset + 1]
    }

    /// The lasting change of an output for a unit change of an input.
    pub fn gain(&self, output: usize, input: usize) -> f64 {
        self.weights[output][input * LAGS..][..LAGS].iter().sum()
    }

    fn offset_index(&self, output: usize) -> usize {
        self.inputs * LAGS + 2 * output
    }

    /// How an output changes with a change of the state.
    fn effect(&self, output: usize, change: &[f64]) -> f64 {
        let offset = self.offset_index(output);
        dot(&self.weights[output], change) + change[offset] + change[offset + 1]
    }
}

/// The plant's output less the estimate of it, with the variance of the sensor's noise.
#[derive(Debug, Clone, Copy)]
pub struct Residual {
    pub output: usize,
    pub value: f64,
    pub variance: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Output {
    prior: OutputPrior,
    misfit: f64,
    /// By input: the most by which the lags miss its response.
    response_errors: Vec<f64>,
    /// The last innovation, in standard deviations.
    surprise: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Filter {
    pub belief: Belief,
    inputs: Vec<InputPrior>,
    /// By input: its last correction, in standard deviations.
    surprises: Vec<f64>,
    outputs: Vec<Output>,
    /// The recent mean square of the innovations, in variances. Inputs' surprises are measured
    /// against it, so that their pace also adapts to a plant that is much calmer than its twin.
    calm: f64,
    /// By rows.
    covariance: Vec<f64>,
}

impl Filter {
    pub fn new(inputs: &[InputPrior], outputs: &[OutputPrior], scan_s: f64) -> Self {
        let lags = inputs.len() * LAGS;
        let size = lags + 2 * outputs.len();
        let mut covariance = vec![0.0; size * size];
        let mut kept = Vec::with_capacity(size);
        for (input, prior) in inputs.iter().enumerate() {
            kept.push((-prior.rate() * scan_s).exp());
            kept.extend(LAGS_S[1..].iter().map(|&lag_s| retention(lag_s, scan_s)));
            for (row, column) in
                (0..LAGS).flat_map(|row| (0..LAGS).map(move |column| (row, column)))
            {
                covariance[(input * LAGS + row) * size + input * LAGS + column] =
                    prior.covariance(row, column);
            }
        }
        for prior in outputs {
            covariance[kept.len() * (size + 1)] = prior.first_offset;
            covariance[(kept.len() + 1) * (size + 1)] = prior.first_misfit;
            kept.extend([1.0, retention(MISFIT_MEMORY_S, scan_s)]);
        }
        let weights = vec![vec![0.0; lags]; outputs.len()];
        let output = |&prior: &OutputPrior| Output {
            prior,
            misfit: prior.misfit[0],
            response_errors: vec![0.0; inputs.len()],
            surprise: 0.0,
        };
        Self {
            belief: Belief {
                inputs: inputs.len(),
                mean: vec![0.0; size],
                kept,
                weights,
            },
            inputs: inputs.to_vec(),
            surprises: vec![0.0; inputs.len()],
            outputs: outputs.iter().map(output).collect(),
            calm: CALM_RANGE[1],
            covariance,
        }
    }

    pub fn set_response(&mut self, output: usize, input: usize, response: &Response) {
        self.belief.weights[output][input * LAGS..][..LAGS].copy_from_slice(&response.weights);
        self.outputs[output].response_errors[input] = response.error;
    }

    /// Moves an input's level to a limit, and with it all that was inferred together with it.
    pub fn confine_level(&mut self, input: usize, limit: f64) {
        let (size, level) = (self.size(), input * LAGS);
        let column = &self.covariance[level * size..][..size];
        if limit != self.belief.mean[level] && column[level] > 0.0 {
            let factor = (limit - self.belief.mean[level]) / column[level];
            add_multiple(&mut self.belief.mean, factor, column);
        }
    }

    pub fn level_covariance(&self, first: usize, second: usize) -> f64 {
        self.covariance[(first * self.size() + second) * LAGS]
    }

    /// Stops believing that an output's offset is steady, so that it takes the blame for more.
    pub fn loosen_offset(&mut self, output: usize, variance: f64) {
        self.add_variance(self.belief.offset_index(output), variance);
    }

    /// Adds doubt, in first standard deviations, to every level that stays where it is put.
    /// Otherwise old and new responses together would seem to tell apart inputs that neither can.
    pub fn doubt_levels(&mut self, sigmas: f64) {
        let size = self.size();
        for (input, prior) in self.inputs.iter().enumerate() {
            if let Motion::Walking { .. } = prior.motion {
                for row in input * LAGS..(input + 1) * LAGS {
                    for entry in &mut self.covariance[row * size + input * LAGS..][..LAGS] {
                        *entry += (sigmas * prior.sigma).powi(2);
                    }
                }
            }
        }
    }

    /// Lets an output's misfit be at least this variance for now.
    pub fn expect_misfit(&mut self, output: usize, variance: f64) {
        let misfit = &mut self.outputs[output].misfit;
        *misfit = misfit.max(variance);
    }

    /// Lets the covariance catch up with the mean, which advances scan by scan.
    pub fn age(&mut self, elapsed_s: f64) {
        for input in 0..self.inputs.len() {
            let (prior, level) = (self.inputs[input], input * LAGS);
            self.blend(level, (-prior.rate() * elapsed_s).exp(), level, 0.0);
            self.add_variance(level, prior.variance_added(elapsed_s));
            for (lag, &lag_s) in LAGS_S.iter().enumerate().skip(1) {
                let kept = retention(lag_s, elapsed_s);
                self.blend(level + lag, kept, level, 1.0 - kept);
            }
        }
        let kept = retention(MISFIT_MEMORY_S, elapsed_s);
        for output in 0..self.outputs.len() {
            let Output { prior, misfit, .. } = self.outputs[output];
            let (offset, drive) = (self.belief.offset_index(output), 1.0 - kept * kept);
            let lasting = LASTING_SHARE * (misfit - prior.misfit[0]) * drive;
            self.add_variance(offset, prior.offset_per_s * elapsed_s + lasting);
            self.blend(offset + 1, kept, offset, 0.0);
            self.add_variance(offset + 1, misfit * drive);
        }
    }

    /// Takes in residuals one after another. Each is replaced by its innovation: what was news in
    /// it, given those before it.
    pub fn correct(&mut self, residuals: &mut [Residual]) {
        let size = self.size();
        let (mut change, mut spread) = (vec![0.0; size], vec![0.0; size]);
        let blurs: Vec<f64> = self
            .inputs
            .iter()
            .map(|prior| prior.variance_added(BLUR_S))
            .collect();
        let variances: Vec<f64> = (0..self.inputs.len())
            .map(|input| self.level_covariance(input, input))
            .collect();
        let usual_surprise = self.calm.clamp(CALM_RANGE[0], CALM_RANGE[1]).sqrt();
        for residual in residuals {
            let output = residual.output;
            for (spread, row) in spread.iter_mut().zip(self.covariance.chunks_exact(size)) {
                *spread = self.belief.effect(output, row);
            }
            residual.variance += self.belief.effect(output, &spread).max(0.0)
                + dot_squared(&self.outputs[output].response_errors, &blurs);
            residual.value -= self.belief.effect(output, &change);
            let root = residual.variance.sqrt();
            // Scaling both factors alike keeps the covariance symmetric to the last bit.
            spread.iter_mut().for_each(|entry| *entry /= root);
            add_multiple(&mut change, residual.value / root, &spread);
            for (row, &factor) in self.covariance.chunks_exact_mut(size).zip(&spread) {
                if factor.abs() > 1e-100 {
                    add_multiple(row, -factor, &spread);
                }
            }
            let Output {
                prior,
                misfit,
                surprise,
                ..
            } = &mut self.outputs[output];
            let sigmas = residual.value / root;
            adapt(misfit, prior.misfit, surprise, sigmas);
            self.calm += CALM_LEARNING * ((sigmas * sigmas).min(LARGEST_EVIDENCE) - self.calm);
        }
        for (input, before) in variances.into_iter().enumerate() {
            let learnt = before - self.level_covariance(input, input);
            if let Motion::Walking {
                variance_per_s,
                bounds,
            } = &mut self.inputs[input].motion
                && learnt > 0.0
            {
                adapt(
                    variance_per_s,
                    *bounds,
                    &mut self.surprises[input],
                    change[input * LAGS] / learnt.sqrt() / usual_surprise,
                );
            }
        }
        add_multiple(&mut self.belief.mean, 1.0, &change);
    }

    fn size(&self) -> usize {
        self.belief.mean.len()
    }

    fn add_variance(&mut self, state: usize, variance: f64) {
        let diagonal = state * (self.size() + 1);
        self.covariance[diagonal] += variance;
    }

    /// The covariance after `state = kept · state + taken · source`.
    fn blend(&mut self, state: usize, kept: f64, source: usize, taken: f64) {
        let (size, entries) = (self.size(), self.covariance.as_mut_slice());
        let at = |row: usize, column: usize| row * size + column;
        let variance = kept * kept * entries[at(state, state)]
            + 2.0 * kept * taken * entries[at(state, source)]
            + taken * taken * entries[at(source, source)];
        for column in 0..size {
            let entry =
                kept * entries[state * size + column] + taken * entries[source * size + column];
            entries[state * size + column] = entry;
            entries[column * size + state] = entry;
        }
        entries[at(state, state)] = variance;
    }
}

/// Corrections that keep their sign mean that the filter follows too slowly, and ones that
/// alternate that it follows noise.
fn adapt(variance: &mut f64, [least, most]: [f64; 2], last_surprise: &mut f64, surprise: f64) {
    let persistence = (surprise * std::mem::replace(last_surprise, surprise))
        .clamp(-LARGEST_EVIDENCE, LARGEST_EVIDENCE);
    *variance = (*variance * (ADAPTATION * persistence - RELAXATION).exp()).clamp(least, most);
}

fn dot_squared(sizes: &[f64], variances: &[f64]) -> f64 {
    sizes
        .iter()
        .zip(variances)
        .map(|(size, variance)| size * size * variance)
        .sum()
}

fn dot(short: &[f64], long: &[f64]) -> f64 {
    short.iter().zip(long).map(|(a, b)| a * b).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

//! The dynamics from one input to one output: a delay and up to three lags, counted in samples.
//!
//! A path's response is a weighted sum of a few columns. Only the columns depend on the delay and
//! the lags; the weights are linear, and are left to least squares.

use nalgebra::Matrix3;

/// A lag this short has settled within a sample.
const SHORTEST_LAG: f64 = 0.1;
const DAMPING: (f64, f64) = (0.05, 30.0);

/// The forms that are tried, each built on the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    First,
    Second,
    /// Second order with a zero, for overshoot and inverse response.
    SecondWithZero,
    /// That, and a first-order lag beside it.
    Third,
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub order: Order,
    /// Whether part of the input shows in the same sample. Then there is no delay.
    pub direct: bool,
    pub delay: f64,
    /// Of `1 / (lag s + 1)`.
    pub lag: f64,
    /// Of `1 / (time² s² + 2 damping time s + 1)`.
    pub time: f64,
    pub damping: f64,
}

/// How long the delay and the lags may be.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub delay: f64,
    pub lag: f64,
    /// A pair with a longer `time` does not ring at all.
    pub ringing: f64,
}

impl Shape {
    pub fn first_order(lag: f64, delay: f64) -> Self {
        Self {
            order: Order::First,
            direct: false,
            delay,
            lag,
            time: lag,
            damping: 1.0,
        }
    }

    fn has_single(&self) -> bool {
        matches!(self.order, Order::First | Order::Third)
    }

    fn has_pair(&self) -> bool {
        self.order > Order::First
    }

    pub fn column_count(&self) -> usize {
        let parts = [
            self.has_single(),
            self.has_pair(),
            self.order >= Order::SecondWithZero,
            self.direct,
        ];
        parts.into_iter().filter(|part| *part).count()
    }

    /// What the form costs in parameters. A direct term is rare in a plant, so it counts for three.
    pub fn size(&self) -> usize {
        self.parameters().len() + self.column_count() + 2 * usize::from(self.direct)
    }

    /// What the optimiser moves: the delay, and the logarithms of the rest.
    pub fn parameters(&self) -> Vec<f64> {
        let all = [
            (!self.direct, self.delay),
            (self.has_single(), self.lag.ln()),
            (self.has_pair(), self.time.ln()),
            (self.has_pair(), self.damping.ln()),
        ];
        all.into_iter()
            .filter(|(used, _)| *used)
            .map(|(_, value)| value)
            .collect()
    }

    /// The inverse of [`Self::parameters`], kept within bounds.
    pub fn with_parameters(mut self, values: &[f64], bounds: Bounds) -> Self {
        let mut values = values
            .iter()
            .map(|value| if value.is_finite() { *value } else { 0.0 });
        let mut next = || values.next().unwrap_or(0.0);
        self.delay = if self.direct {
            0.0
        } else {
            next().clamp(0.0, bounds.delay)
        };
        if self.has_single() {
            self.lag = next().exp().clamp(SHORTEST_LAG, bounds.lag);
        }
        if self.has_pair() {
            self.time = next().exp().clamp(SHORTEST_LAG, bounds.lag);
            // Both lags of an overdamped pair must lie within bounds too.
            let spread = (bounds.lag / self.time).min(self.time / SHORTEST_LAG);
            let most = DAMPING.1.min((spread + spread.recip()) / 2.0).max(1.0);
            // Ringing is believed only as far as the record is long enough to show it.
            let least = (self.time / bounds.ringing).clamp(DAMPING.0, 1.0);
            self.damping = next().exp().clamp(least, most);
        }
        self
    }

    /// The responses to an input that is held between samples and was zero before the first.
    pub fn columns(&self, input: &[f64]) -> Vec<Vec<f64>> {
        let mut columns = Vec::new();
        if self.has_single() {
            let (kept, mut state) = ((-self.lag.recip()).exp(), 0.0);
            let step = |input: &f64| {
                let now = state;
                state = kept * state + (1.0 - kept) * input;
                now
            };
            columns.push(input.iter().map(step).collect());
        }
        if self.has_pair() {
            let (level, rate) = self.pair_states(input);
            columns.push(level);
            columns.extend((self.order >= Order::SecondWithZero).then_some(rate));
        }
        columns
            .iter_mut()
            .for_each(|column| delay(column, self.delay));
        columns.extend(self.direct.then(|| input.to_vec()));
        columns
    }

    /// The second-order response, and `time` times its rate of change.
    fn pair_states(&self, input: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let held = (Matrix3::new(0.0, 1.0, 0.0, -1.0, -2.0 * self.damping, 1.0, 0.0, 0.0, 0.0)
            / self.time)
            .exp();
        let [a, b] = [0, 1].map(|row| [held[(row, 0)], held[(row, 1)], held[(row, 2)]]);
        let mut state = (0.0, 0.0);
        let step = |input: &f64| {
            let (level, rate) = state;
            state = (
                a[0] * level + a[1] * rate + a[2] * input,
                b[0] * level + b[1] * rate + b[2] * input,
            );
            (level, rate)
        };
        input.iter().map(step).unzip()
    }
}

/// Moves a series later, between samples along a straight line.
fn delay(series: &mut [f64], samples: f64) {
    let (whole, part) = (samples as usize, samples.fract());
    for at in (0..series.len()).rev() {
        let earlier = |by: usize| if by <= at { series[at - by] } else { 0.0 };
        series[at] = (1.0 - part) * earlier(whole) + part * earlier(whole + 1);
    }
}

/// A shape with its weights.
#[derive(Clone, Debug)]
pub struct Path {
    /// The index of its input.
    pub input: usize,
    pub shape: Shape,
    /// One for each of the shape's columns.
    pub weights: Vec<f64>,
}

impl Path {
    pub fn response(&self, input: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; input.len()];
        for (column, weight) in self.shape.columns(input).iter().zip(&self.weights) {
            sum.iter_mut()
                .zip(column)
                .for_each(|(sum, value)| *sum += weight * value);
        }
        sum
    }

    /// The path in continuous time, for samples `period_s` apart.
    pub fn transfer(&self, period_s: f64) -> Transfer {
        let shape = &self.shape;
        let mut weights = self.weights.iter().copied();
        let mut weight = |used: bool| {
            if used {
                weights.next().unwrap_or(0.0)
            } else {
                0.0
            }
        };
        let (single, level) = (weight(shape.has_single()), weight(shape.has_pair()));
        let (rate, direct) = (
            weight(shape.order >= Order::SecondWithZero),
            weight(shape.direct),
        );
        let (lag_s, time_s) = (shape.lag * period_s, shape.time * period_s);
        let first = if shape.has_single() {
            vec![1.0, lag_s]
        } else {
            vec![1.0]
        };
        let second = if shape.has_pair() {
            vec![1.0, 2.0 * shape.damping * time_s, time_s * time_s]
        } else {
            vec![1.0]
        };
        let denominator = product(&first, &second);
        let terms = [
            product(&[single], &second),
            product(&[level, rate * time_s], &first),
            product(&[direct], &denominator),
        ];
        let mut numerator: Vec<f64> = (0..denominator.len())
            .map(|power| terms.iter().filter_map(|term| term.get(power)).sum())
            .collect();
        while numerator.len() > 1 && numerator.last() == Some(&0.0) {
            numerator.pop();
        }
        let mut lags_s: Vec<_> = shape.has_single().then_some(lag_s).into_iter().collect();
        let rings = shape.has_pair() && shape.damping < 1.0;
        if shape.has_pair() {
            let spread = if rings {
                1.0
            } else {
                shape.damping + (shape.damping.powi(2) - 1.0).sqrt()
            };
            lags_s.extend([time_s * spread, time_s / spread]);
        }
        lags_s.sort_by(|a, b| b.total_cmp(a));
        Transfer {
            gain: numerator[0],
            delay_s: shape.delay * period_s,
            lags_s,
            damping: rings.then_some(shape.damping),
            numerator: numerator.into_iter().rev().collect(),
            denominator: denominator.into_iter().rev().collect(),
        }
    }
}

/// Of two polynomials, lowest power first.
fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        product[i..]
            .iter_mut()
            .zip(b)
            .for_each(|(sum, b)| *sum += a * b);
    }
    product
}

/// A transfer function with a delay.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Transfer {
    /// In steady state, in units of the output for one of the input.
    pub gain: f64,
    pub delay_s: f64,
    /// Longest first. A pair of poles that rings shows as two equal lags.
    pub lags_s: Vec<f64>,
    /// Of the pair that rings, if there is one.
    pub damping: Option<f64>,
    /// Highest power of s first.
    pub numerator: Vec<f64>,
    pub denominator: Vec<f64>,
}

impl Transfer {
    /// Whether gain, lags and delay say it all.
    pub fn is_plain(&self) -> bool {
        self.damping.is_none() && self.numerator.len() == 1
    }
}

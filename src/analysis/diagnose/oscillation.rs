//! Oscillation, from the regularity of the autocorrelation's zero crossings (Thornhill, Huang and
//! Zhang 2003) and from how slowly it decays (Miao and Seborg 1999).

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use super::Closed;
use crate::analysis::series::{
    centred, deviation, mean, moves, noise, quantile, turning_points, variance,
};

/// Zero crossings that are used: at least two and a half cycles of them, and at most four.
const CROSSINGS: std::ops::RangeInclusive<usize> = 6..=9;
/// The least part of the signal's variance that a cycle must carry to matter.
const LEAST_SHARE: f64 = 0.15;
/// The least that the autocorrelation may keep of its swing from one cycle to the next.
const LEAST_DECAY_RATIO: f64 = 0.5;
/// Above this the figure only shows the rounding of the crossings.
const MOST_REGULAR: f64 = 99.0;

pub struct Cycle {
    /// In samples.
    pub period: f64,
    pub regularity: f64,
    /// Of a sine with the same power.
    pub amplitude: f64,
}

/// The strongest sustained cycle, if there is one.
pub fn find(series: &[f64]) -> Option<Cycle> {
    if !moves(series) {
        return None;
    }
    let len = series.len();
    let power = power_spectrum(&centred(series), (2 * len).next_power_of_two());
    // Drift hides a cycle, so ever more of the slow end of the spectrum is taken away.
    let cutoffs = std::iter::successors(Some(len as f64 / 2.0), |period| {
        Some(period / 3.0).filter(|period| *period > 8.0)
    });
    let cycles = cutoffs.filter_map(|cutoff| {
        // A filter makes noise ring near its own cutoff.
        cycle_in(&autocovariance(&power, len, cutoff), len)
            .filter(|cycle| cycle.period < cutoff / 2.0)
    });
    let matters = |cycle: &Cycle| cycle.amplitude.powi(2) / 2.0 >= LEAST_SHARE * variance(series);
    cycles
        .filter(matters)
        .filter(|cycle| lasts(series, cycle))
        .max_by(|a, b| a.amplitude.total_cmp(&b.amplitude))
}

/// The cycle of a valve that is known to stick, from the output's swings across its band. Noise
/// decides when such a valve slips, so the cycle is often too irregular for the autocorrelation.
pub fn stick_slip(closed: &Closed, band: f64) -> Option<Cycle> {
    const FEWEST_CYCLES: usize = 3;
    let turns = turning_points(closed.op, 0.7 * band);
    let periods: Vec<_> = turns
        .windows(3)
        .map(|turns| (turns[2] - turns[0]) as f64)
        .collect();
    // An output that roams far beyond the band is following disturbances, not cycling.
    let is_confined = quantile(closed.op, 0.95) - quantile(closed.op, 0.05) < 2.0 * band;
    (is_confined && turns.len() > 2 * FEWEST_CYCLES).then(|| {
        let error = &closed.error[turns[0]..];
        Cycle {
            period: mean(&periods),
            regularity: regularity(&periods),
            amplitude: (2.0 * (variance(error) - noise(error).powi(2)).max(0.0)).sqrt(),
        }
    })
}

fn regularity(periods: &[f64]) -> f64 {
    (mean(periods) / (3.0 * deviation(periods))).min(MOST_REGULAR)
}

/// The squared magnitude of each of `size` frequencies, of the series padded with zeros.
pub fn power_spectrum(series: &[f64], size: usize) -> Vec<f64> {
    let mut buffer: Vec<_> = series.iter().map(Complex::from).collect();
    buffer.resize(size, Complex::ZERO);
    FftPlanner::new()
        .plan_fft_forward(size)
        .process(&mut buffer);
    buffer.iter().map(Complex::norm_sqr).collect()
}

/// Up to a lag of two thirds of the record, without the periods longer than `cutoff` samples.
fn autocovariance(power: &[f64], len: usize, cutoff: f64) -> Vec<f64> {
    let size = power.len();
    let passed = |(bin, power): (usize, &f64)| {
        let ratio = (bin.min(size - bin) as f64 * cutoff / size as f64).powi(4);
        Complex::from(power * ratio / (1.0 + ratio))
    };
    let mut buffer: Vec<_> = power.iter().enumerate().map(passed).collect();
    FftPlanner::new()
        .plan_fft_inverse(size)
        .process(&mut buffer);
    (0..2 * len / 3)
        .map(|lag| buffer[lag].re / (size * (len - lag)) as f64)
        .collect()
}

fn cycle_in(covariance: &[f64], len: usize) -> Option<Cycle> {
    let crossings = zero_crossings(covariance);
    if !CROSSINGS.contains(&crossings.len()) {
        return None;
    }
    let periods: Vec<_> = crossings
        .windows(2)
        .map(|pair| 2.0 * (pair[1] - pair[0]))
        .collect();
    let period = mean(&periods);
    let regularity = regularity(&periods);
    let height = |lobe: usize| {
        let lags = crossings[lobe].ceil() as usize..=crossings[lobe + 1] as usize;
        lags.map(|lag| covariance[lag].abs()).fold(0.0, f64::max)
    };
    let (first, second) = ((height(0) + height(1)) / 2.0, (height(2) + height(3)) / 2.0);
    // In few cycles, coloured noise correlates with itself by chance: twice Bartlett's error.
    let chance = (2.0 * period / len as f64).sqrt() * covariance[1].max(height(0));
    (regularity > 1.0 && second >= LEAST_DECAY_RATIO * first && second > chance).then(|| Cycle {
        period,
        regularity,
        amplitude: (2.0 * first).sqrt(),
    })
}

/// Where the sign changes, leaving out the flicker of noise around zero.
fn zero_crossings(covariance: &[f64]) -> Vec<f64> {
    let band = 0.02 * covariance[0];
    let (mut crossings, mut sign, mut latest) = (Vec::new(), 1.0, 0.0);
    for (lag, pair) in covariance.windows(2).enumerate() {
        if (pair[0] > 0.0) != (pair[1] > 0.0) {
            latest = lag as f64 + pair[0] / (pair[0] - pair[1]);
        }
        if pair[1] * sign < -band {
            crossings.push(latest);
            sign = -sign;
            if crossings.len() == *CROSSINGS.end() {
                break;
            }
        }
    }
    crossings
}

/// Whether the signal swings for four cycles or more, unlike a transient that rings down.
fn lasts(series: &[f64], cycle: &Cycle) -> bool {
    let swings = |one: &&[f64]| deviation(one) > 0.4 * cycle.amplitude;
    series
        .chunks_exact(cycle.period.ceil().max(2.0) as usize)
        .filter(swings)
        .count()
        >= 4
}

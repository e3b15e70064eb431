//! One transfer function of a linear twin.

use serde::Deserialize;

use super::definition::Block;
use super::place::{ANY, Number, Place};
use crate::input::yaml::FileError;
use crate::math::dense::is_finite;
use crate::math::sampled::Tap;
use crate::math::state_space::StateSpace;

const HIGHEST_ORDER: usize = 10;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Path {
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

impl Place<'_> {
    /// The path without its integrator, and the slope of that.
    pub fn path(&self, path: &Path) -> Result<(Block, f64), FileError> {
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

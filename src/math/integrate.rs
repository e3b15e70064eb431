//! Fixed-step integration of ordinary differential equations.

/// One step of the classical fourth-order Runge–Kutta method.
pub fn runge_kutta<const N: usize>(
    state: &mut [f64; N],
    step_s: f64,
    rates: impl Fn(&[f64; N]) -> [f64; N],
) {
    let ahead = |rate: &[f64; N], by_s: f64| -> [f64; N] {
        std::array::from_fn(|i| state[i] + by_s * rate[i])
    };
    let first = rates(state);
    let second = rates(&ahead(&first, step_s / 2.0));
    let third = rates(&ahead(&second, step_s / 2.0));
    let fourth = rates(&ahead(&third, step_s));
    for (i, value) in state.iter_mut().enumerate() {
        *value += step_s / 6.0 * (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]);
    }
}

/// Splits `duration_s` into equal steps no longer than `longest_s`: their count and length.
pub fn substeps(duration_s: f64, longest_s: f64) -> (usize, f64) {
    let count = (duration_s / longest_s).ceil().max(1.0);
    (count as usize, duration_s / count)
}

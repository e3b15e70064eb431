//! Counter-current heat exchangers in steady state: the paper's closed form, and the sectioned one.
//!
//! A stream's capacity is its mass flow times its specific heat, in kW/K.

pub const SECTIONS: usize = 10;
/// A stream that stands still is given this capacity, which keeps the formulas finite.
const LEAST_CAPACITY: f64 = 1e-9;

/// The paper's matrix from inlet to outlet temperatures, both ordered (hot, cold).
///
/// `transfer_units` is UA over the cold capacity, and `capacity_ratio` the cold capacity over the hot.
pub fn outlet_matrix(transfer_units: f64, capacity_ratio: f64) -> [[f64; 2]; 2] {
    let imbalance = capacity_ratio - 1.0;
    let exponent = transfer_units * imbalance;
    // The closed form is 0/0 for balanced streams, so near there it is replaced by its series.
    let reach = if imbalance.abs() < 0.05 && exponent.abs() < 1.0 {
        let terms = (2..20).scan(1.0, |term, order| {
            *term *= -exponent / f64::from(order);
            Some(*term)
        });
        transfer_units * (1.0 + terms.sum::<f64>())
    } else {
        (1.0 - (-exponent).min(700.0).exp()) / imbalance
    };
    let cold_rise = reach / (1.0 + reach);
    let hot_drop = capacity_ratio * cold_rise;
    [[1.0 - hot_drop, hot_drop], [cold_rise, 1.0 - cold_rise]]
}

/// Temperatures by section, counted from the hot inlet.
#[derive(Debug, Clone, Copy)]
pub struct Profile {
    pub hot: [f64; SECTIONS],
    pub cold: [f64; SECTIONS],
}

/// Ten well-mixed sections a side, with `conductance` (UA, kW/K) shared equally among them.
pub fn sectioned(
    conductance: f64,
    hot_capacity: f64,
    cold_capacity: f64,
    hot_in: f64,
    cold_in: f64,
) -> Profile {
    let each = conductance / SECTIONS as f64;
    let (hot_units, cold_units) = (
        each / hot_capacity.max(LEAST_CAPACITY),
        each / cold_capacity.max(LEAST_CAPACITY),
    );
    // The difference across the wall changes by one factor from each section to the next.
    let factor = (1.0 + cold_units) / (1.0 + hot_units);
    let shape: [f64; SECTIONS] = std::array::from_fn(|index| factor.powi(index as i32));
    let scale = (hot_in - cold_in)
        / (hot_units * shape.iter().sum::<f64>() + (1.0 + cold_units) * shape[SECTIONS - 1]);
    let mut profile = Profile {
        hot: [0.0; SECTIONS],
        cold: [0.0; SECTIONS],
    };
    let mut hot = hot_in;
    for (index, share) in shape.into_iter().enumerate() {
        hot -= hot_units * scale * share;
        (profile.hot[index], profile.cold[index]) = (hot, hot - scale * share);
    }
    profile
}

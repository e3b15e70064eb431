//! Roots of equations in one unknown.

/// Halving this often reaches the last bit of an `f64`.
const HALVINGS: usize = 60;

/// Where `residual` crosses zero between `low` and `high`; `None` if its sign is the same at both.
pub fn bisect(mut low: f64, mut high: f64, residual: impl Fn(f64) -> f64) -> Option<f64> {
    let at_low = residual(low);
    let product = at_low * residual(high);
    if product > 0.0 || product.is_nan() {
        return None;
    }
    for _ in 0..HALVINGS {
        let middle = (low + high) / 2.0;
        if residual(middle) * at_low > 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some((low + high) / 2.0)
}

//! The total emissivity of water vapour and carbon dioxide at 1 bar, by Leckner's correlation.

/// `c[i][j]` in `ln ε₀ = Σ c[i][j] · xⁱ · tʲ`, with `x = log₁₀(pL / bar·cm)` and `t = T / 1000 K`.
const WATER: [[f64; 4]; 3] = [
    [-2.2118, -1.1987, 0.035596, 0.0],
    [0.85667, 0.93048, -0.14391, 0.0],
    [-0.10838, -0.17156, 0.045915, 0.0],
];
const CARBON_DIOXIDE: [[f64; 4]; 3] = [
    [-3.9893, 2.7669, -2.1081, 0.39163],
    [1.2710, -1.1090, 1.0195, -0.21897],
    [-0.23678, 0.19731, -0.19544, 0.044644],
];

/// The correlation is used within these temperatures, and held at its end values outside them.
const VALID_K: [f64; 2] = [300.0, 2500.0];
const LEAST_PRESSURE_BAR: f64 = 1e-9;

#[derive(Debug, Clone, Copy)]
pub struct Emissivity {
    pub water: f64,
    pub carbon_dioxide: f64,
    /// What the two count twice, where their bands overlap.
    pub overlap: f64,
}

impl Emissivity {
    pub fn new(temperature_k: f64, water_bar: f64, carbon_dioxide_bar: f64, beam_m: f64) -> Self {
        let t = temperature_k.clamp(VALID_K[0], VALID_K[1]) / 1000.0;
        let (water, dioxide) = (
            water_bar.max(LEAST_PRESSURE_BAR),
            carbon_dioxide_bar.max(LEAST_PRESSURE_BAR),
        );
        let depth = |pressure_bar: f64| (pressure_bar * beam_m * 100.0).log10();
        let water_correction = PressureCorrection {
            effective_bar: 1.0 + 2.56 * water / t.sqrt(),
            peak_bar_cm: 13.2 * t * t,
            a: if t < 0.75 {
                2.144
            } else {
                1.888 - 2.053 * t.log10()
            },
            b: 1.10 / t.powf(1.4),
            c: 0.5,
        };
        let dioxide_correction = PressureCorrection {
            effective_bar: 1.0 + 0.28 * dioxide,
            peak_bar_cm: if t < 0.7 {
                0.054 / (t * t)
            } else {
                0.225 * t * t
            },
            a: 1.0 + 0.1 / t.powf(1.45),
            b: 0.23,
            c: 1.47,
        };
        let share = water / (water + dioxide);
        Self {
            water: water_correction.emissivity(&WATER, depth(water), t),
            carbon_dioxide: dioxide_correction.emissivity(&CARBON_DIOXIDE, depth(dioxide), t),
            overlap: (share / (10.7 + 101.0 * share) - 0.0089 * share.powf(10.4))
                * depth(water + dioxide).max(0.0).powf(2.76),
        }
    }

    pub fn total(&self) -> f64 {
        (self.water + self.carbon_dioxide - self.overlap).clamp(0.0, 1.0)
    }
}

/// Leckner's factor for pressure broadening.
struct PressureCorrection {
    effective_bar: f64,
    peak_bar_cm: f64,
    a: f64,
    b: f64,
    c: f64,
}

impl PressureCorrection {
    fn emissivity(&self, coefficients: &[[f64; 4]; 3], depth: f64, t: f64) -> f64 {
        let in_t = |row: &[f64; 4]| row.iter().rev().fold(0.0, |sum, term| sum * t + term);
        let unbroadened = coefficients
            .iter()
            .rev()
            .fold(0.0, |sum, row| sum * depth + in_t(row))
            .exp();
        let Self {
            effective_bar,
            peak_bar_cm,
            a,
            b,
            c,
        } = *self;
        let most = (a - 1.0) * (1.0 - effective_bar) / (a + b - 1.0 + effective_bar);
        unbroadened * (1.0 - most * (-c * (peak_bar_cm.log10() - depth).powi(2)).exp())
    }
}

//! The scales of a chart, in round numbers so that they hold still as values come and go.

const ROUND_STEPS: [f64; 9] = [1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0];
/// The outer rows have dots this far beyond their middles, in rows.
const OVERHANG: f64 = 0.4;
const TICK_STEPS_S: [f64; 16] = [
    5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0, 10_800.0,
    21_600.0, 43_200.0, 86_400.0,
];
const CELLS_PER_TICK: f64 = 10.0;
pub const DOTS_PER_ROW: i32 = 4;

/// A value scale on which the middle of every row is a round number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    lowest: f64,
    pub step: f64,
    rows: u16,
}

impl Scale {
    /// The finest scale that holds `low` to `high` in `rows`.
    pub fn holding(low: f64, high: f64, rows: u16) -> Self {
        let gaps = f64::from(rows.max(1) - 1);
        let span = (high - low).max(high.abs() * 1e-9).max(1e-12);
        let decade = 10f64.powf((span / (gaps + 2.0 * OVERHANG)).log10().floor());
        let steps = [decade, 10.0 * decade]
            .into_iter()
            .flat_map(|decade| ROUND_STEPS.map(|step| (step * decade, decade)));
        // Tall scales can spare a row to start on a whole step; short ones cannot.
        let grains = |(step, decade): (f64, f64)| {
            [(step, step), (step, if rows < 8 { decade } else { step })]
        };
        for (step, grain) in steps.flat_map(grains).filter(|_| rows > 1) {
            let least =
                (high - (gaps + OVERHANG) * step).max(if low >= 0.0 { 0.0 } else { f64::MIN });
            let (first, last) = (
                (least / grain).ceil(),
                ((low + OVERHANG * step) / grain).floor(),
            );
            if first <= last {
                let centred = ((low + high - gaps * step) / 2.0 / grain).round();
                return Self {
                    lowest: centred.max(first).min(last) * grain,
                    step,
                    rows,
                };
            }
        }
        Self {
            lowest: if rows > 1 { low } else { low + span / 2.0 },
            step: span / gaps.max(2.0 * OVERHANG),
            rows,
        }
    }

    /// The value in the middle of a row, counted from the top.
    pub fn value_at(&self, row: u16) -> f64 {
        self.lowest + f64::from(self.rows - 1 - row) * self.step
    }

    /// The dot at a value, counted from the top and kept on the chart.
    pub fn dot(&self, value: f64) -> i32 {
        // The small offset keeps a value that sits on a row's middle from flickering between dots.
        let dot = (self.rows_down(value) + 0.5) * f64::from(DOTS_PER_ROW) - 1e-3;
        (dot.floor() as i32).clamp(0, i32::from(self.rows) * DOTS_PER_ROW - 1)
    }

    pub fn row(&self, value: f64) -> Option<u16> {
        let row = self.rows_down(value).round();
        (0.0..f64::from(self.rows))
            .contains(&row)
            .then_some(row as u16)
    }

    /// Enough decimals to write every row's value exactly.
    pub fn decimals(&self) -> usize {
        let exact = |decimals: &i32| {
            let shifted = self.step * 10f64.powi(*decimals);
            shifted >= 0.99 && (shifted - shifted.round()).abs() < 1e-6 || shifted > 99.0
        };
        (0..6).find(exact).unwrap_or(6) as usize
    }

    fn rows_down(&self, value: f64) -> f64 {
        f64::from(self.rows - 1) - (value - self.lowest) / self.step
    }
}

/// Round times between two others, spaced for labels across `columns`, and their spacing.
pub fn ticks_s(from_s: f64, to_s: f64, columns: u16) -> (impl Iterator<Item = f64>, f64) {
    let least_s = (to_s - from_s) * CELLS_PER_TICK / f64::from(columns.max(1));
    let step_s = TICK_STEPS_S
        .into_iter()
        .find(|step| *step >= least_s)
        .unwrap_or((least_s / 86_400.0).ceil() * 86_400.0);
    let first = (from_s.max(0.0) / step_s).ceil();
    let times = (0..columns).map(move |index| (first + f64::from(index)) * step_s);
    (times.take_while(move |time_s| *time_s <= to_s), step_s)
}

//! One-line indicators that show a value against its range and limits.

use ratatui::style::Style;
use ratatui::text::Span;

use super::paint::{muted, plain, styled};
use super::theme::{MUTED, STRONG};

/// A moving pointer on a scale, with the setpoint and the alarm limits: `─╎───┃──●─╎─`.
pub struct Pointer {
    pub range: [f64; 2],
    pub limits: Vec<f64>,
    pub setpoint: Option<f64>,
    pub value: Option<f64>,
    pub style: Style,
}

impl Pointer {
    pub fn spans(&self, width: usize) -> Vec<Span<'static>> {
        if width < 3 {
            return Vec::new();
        }
        // An odd width gives a middle cell, where a centred setpoint belongs.
        let last = (width - 1) / 2 * 2;
        let place = |value: f64| (share(value, self.range) * last as f64).round() as usize;
        let mut marks = vec![('─', MUTED); last + 1];
        for limit in &self.limits {
            marks[place(*limit)] = ('╎', Style::new());
        }
        if let Some(setpoint) = self.setpoint {
            marks[place(setpoint)] = ('┃', Style::new());
        }
        if let Some(value) = self.value {
            let mark = match value {
                low if low < self.range[0] => '◀',
                high if high > self.range[1] => '▶',
                _ => '●',
            };
            marks[place(value)] = (mark, STRONG.patch(self.style));
        }
        marks.resize(width, (' ', MUTED));
        marks
            .into_iter()
            .map(|(mark, style)| styled(mark, style))
            .collect()
    }
}

/// A bar filled to a value: `███░░░░░`. It is empty or full only at the very ends of the range.
pub fn bar(value: f64, range: [f64; 2], width: usize) -> [Span<'static>; 2] {
    let share = share(value, range);
    let mut filled = (share * width as f64).round() as usize;
    if width > 2 && (0.001..0.999).contains(&share) {
        filled = filled.clamp(1, width - 1);
    }
    [plain("■".repeat(filled)), muted("·".repeat(width - filled))]
}

/// A bar that grows left or right from its middle.
pub fn signed_bar(value: f64, largest: f64, width: usize) -> Vec<Span<'static>> {
    let half = width.saturating_sub(1) / 2;
    let length = (share(value.abs(), [0.0, largest]) * half as f64).round() as usize;
    let (left, right) = if value < 0.0 {
        (length, 0)
    } else {
        (0, length)
    };
    vec![
        muted("·".repeat(half - left)),
        plain("■".repeat(left)),
        muted("│"),
        plain("■".repeat(right)),
        muted("·".repeat(half - right)),
    ]
}

/// Where a value lies in a range, from 0 to 1.
pub fn share(value: f64, [min, max]: [f64; 2]) -> f64 {
    let share = (value - min) / (max - min);
    if share.is_nan() {
        0.0
    } else {
        share.clamp(0.0, 1.0)
    }
}

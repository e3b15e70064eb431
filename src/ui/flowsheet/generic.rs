//! A drawing for a twin that has none: what acts on the plant, a box, and what is measured.

use super::schema::{Align, Flowsheet, Pipe, Stroke, Value, Vessel};
use crate::twin::{Signal, Twin};
use crate::ui::paint::{cells, fit, shortened};

const WIDTH: u16 = 78;
/// The columns of the box's walls.
const WALLS: [u16; 2] = [35, 42];
const MOST_ROWS: u16 = 15;
const TITLE_CELLS: usize = 20;

impl Flowsheet {
    /// `None` if the twin has more signals than fit 80x24.
    pub fn generic(twin: &Twin) -> Option<Self> {
        let (outputs, inputs): (Vec<Signal>, Vec<Signal>) = twin
            .signals()
            .partition(|signal| matches!(signal, Signal::Measurement(_)));
        let count = cells(inputs.len().max(outputs.len()));
        let pitch = (MOST_ROWS.checked_div(count).filter(|pitch| *pitch > 0)?).min(2);
        let last_row = pitch * (count - 1) + 2;
        let vessel = Vessel {
            from: [WALLS[0], 0],
            to: [WALLS[1], last_row],
            title: "Plant".to_owned(),
        };
        let mut sheet = Self {
            size: [WIDTH, last_row + 1],
            vessels: vec![vessel],
            ..Self::default()
        };
        for (signals, [from, to]) in [(inputs, [0, WALLS[0]]), (outputs, [WALLS[1], WIDTH - 1])] {
            for (signal, row) in signals.into_iter().zip((1..).step_by(pitch.into())) {
                let label = twin.label(signal);
                let stroke = if matches!(signal, Signal::Disturbance(_)) {
                    Stroke::Dashed
                } else {
                    Stroke::Thin
                };
                sheet.pipes.push(Pipe {
                    path: vec![[from, row], [to, row]],
                    arrow: true,
                    stroke,
                });
                let text = fit(&shortened(label.title, TITLE_CELLS), TITLE_CELLS)
                    .trim_end()
                    .to_owned();
                sheet.values.push(Value {
                    at: [from + 2, row],
                    signal: label.name.clone(),
                    text,
                    align: Align::Left,
                    symbol: None,
                });
            }
        }
        Some(sheet)
    }
}

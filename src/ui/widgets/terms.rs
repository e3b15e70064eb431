//! The parts of the selected loop's output: P, I, D and feedforward.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Widget;
use crate::twin::Signal;
use crate::ui::gauge::signed_bar;
use crate::ui::paint::{indent, muted, number, panel, plain, put};
use crate::ui::{View, readout};

pub struct Terms;

impl Widget for Terms {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let state = &view.frame.loops[view.selected_loop()];
        let (Some(terms), output) = (state.terms, view.twin.label(Signal::Actuator(state.output)))
        else {
            return;
        };
        let inner = panel(
            buffer,
            area,
            vec![plain("Parts of OP"), muted(readout::unit(output))],
        );
        let parts = [
            ("P", terms.proportional),
            ("I", terms.integral),
            ("D", terms.derivative),
            ("FF", terms.feedforward),
        ];
        let largest = parts
            .iter()
            .map(|(_, value)| value.abs())
            .fold(output.span() / 100.0, f64::max);
        for (row, (name, value)) in (0..).zip(parts) {
            let text = format!("{:>8} ", number(value, output.decimals + 1));
            let rest = indent(
                inner,
                put(
                    buffer,
                    inner,
                    row,
                    vec![muted(format!("{name:<2}")), plain(text)],
                ),
            );
            put(
                buffer,
                rest,
                row,
                signed_bar(value, largest, rest.width.into()),
            );
        }
    }

    fn shown(&self, view: &View) -> bool {
        view.frame.loops[view.selected_loop()].terms.is_some()
    }

    fn height(&self, _view: &View, _width: u16) -> Option<u16> {
        Some(6)
    }
}

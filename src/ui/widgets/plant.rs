//! The plant diagram with live values. Without a drawing, or room for it, a table stands in.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::{Line, Span};

use super::signals::Signals;
use super::{Action, Hint, Setup, Widget};
use crate::twin::Signal;
use crate::ui::flowsheet::{Align, Flowsheet, Sheet, Symbol, Value};
use crate::ui::paint::{muted, number, panel, plain, put};
use crate::ui::theme::SELECTED;
use crate::ui::{View, readout};

const GAUGE_CELLS: usize = 7;
const SELECTION_GAUGE_CELLS: usize = 15;

pub struct Plant {
    /// With the signal of each of its values.
    drawing: Option<(Flowsheet, Vec<Signal>)>,
    table: Signals,
    wants_table: bool,
    passive: bool,
    /// Where each value was last drawn; empty while the table is shown.
    places: Vec<(Signal, Rect)>,
}

impl Plant {
    pub fn new(setup: &Setup) -> Self {
        let drawing = setup
            .flowsheet
            .cloned()
            .or_else(|| Flowsheet::generic(setup.twin))
            .and_then(|sheet| {
                let signals = sheet
                    .values
                    .iter()
                    .map(|value| setup.twin.find_signal(&value.signal).ok());
                let signals = signals.collect::<Option<_>>()?;
                Some((sheet, signals))
            });
        Self {
            drawing,
            table: Signals::new(setup),
            wants_table: false,
            passive: setup.passive,
            places: Vec::new(),
        }
    }

    /// The nearest value in a direction, preferring those straight ahead.
    fn neighbour(&self, from: Signal, (right, down): (i32, i32)) -> Option<Signal> {
        let middle = |place: &Rect| (i32::from(place.x + place.width / 2), i32::from(place.y) * 3);
        let Some((_, start)) = self.places.iter().find(|(signal, _)| *signal == from) else {
            return self.places.first().map(|(signal, _)| *signal);
        };
        let costs = self.places.iter().filter_map(|(signal, place)| {
            let (x, y) = (
                middle(place).0 - middle(start).0,
                middle(place).1 - middle(start).1,
            );
            let (ahead, aside) = (x * right + y * down, (x * down + y * right).abs());
            (ahead > 0 && *signal != from).then_some((ahead + 2 * aside, *signal))
        });
        Some(
            costs
                .min_by_key(|(cost, _)| *cost)
                .map_or(from, |(_, signal)| signal),
        )
    }
}

impl Widget for Plant {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        self.places.clear();
        let drawing = self.drawing.as_ref().filter(|_| !self.wants_table);
        let framed = drawing
            .and_then(|(drawing, _)| Sheet::fitting(drawing.size, area.inner(Margin::new(1, 1))));
        let has_frame = framed.is_some();
        let sheet = framed.or_else(|| Sheet::fitting(drawing?.0.size, area));
        let (Some((drawing, signals)), Some(sheet)) = (drawing, sheet) else {
            return self.table.draw(view, area, buffer);
        };
        if has_frame {
            panel(buffer, area, plain(&view.twin.title));
        }
        sheet.draw(drawing, buffer);
        for (value, signal) in drawing.values.iter().zip(signals) {
            self.places
                .push((*signal, draw_value(view, &sheet, value, *signal, buffer)));
        }
        // Without a frame, the last row may still be free.
        if !self.passive && area.height > sheet.at([0, drawing.size[1] - 1]).y - area.y + 1 {
            put(
                buffer,
                area.inner(Margin::new(1, 0)),
                area.height - 1,
                selection(view),
            );
        }
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let direction = match key.code {
            KeyCode::Char('v') => {
                self.wants_table = !self.wants_table;
                return Some(Action::Done);
            }
            _ if self.places.is_empty() => return self.table.key(view, key),
            KeyCode::Left => (-1, 0),
            KeyCode::Right => (1, 0),
            KeyCode::Up => (0, -1),
            KeyCode::Down => (0, 1),
            _ => return None,
        };
        self.neighbour(view.focus.signal, direction)
            .map(Action::Select)
    }

    fn click(&mut self, view: &View, at: Position) -> Option<Action> {
        if self.places.is_empty() {
            return self.table.click(view, at);
        }
        self.places
            .iter()
            .find(|(_, place)| place.contains(at))
            .map(|(signal, _)| Action::Select(*signal))
    }

    fn hints(&self, _view: &View) -> Vec<Hint> {
        match (self.places.is_empty(), self.wants_table) {
            (false, _) => vec![("←→", "select"), ("v", "table")],
            (true, true) => vec![("↑↓", "signal"), ("v", "diagram")],
            (true, false) => vec![("↑↓", "signal")],
        }
    }
}

/// The selected value by its full name, with its gauge.
fn selection(view: &View) -> Line<'static> {
    let (signal, label) = (view.focus.signal, view.twin.label(view.focus.signal));
    let mut line = Line::from(plain(format!(" {} {} ", label.tag, label.title)));
    line.extend(readout::value(view, signal, 0));
    line.push_span(plain(" "));
    line.extend(readout::gauge(view, signal, SELECTION_GAUGE_CELLS));
    line.push_span(plain(" "));
    line
}

fn symbol(view: &View, symbol: Symbol, signal: Signal) -> Span<'static> {
    let idle = matches!(signal, Signal::Actuator(index) if readout::saturation(view, index) == Some("MIN"));
    let text = match (symbol, idle) {
        (Symbol::Valve, false) => "▶◀",
        (Symbol::Valve, true) => "▷◁",
        (Symbol::Pump, _) => "(P)",
        (Symbol::Fan, _) => "(F)",
        (Symbol::Motor, _) => "(M)",
    };
    if idle { muted(text) } else { plain(text) }
}

/// Gives the cells that it took. A stretched drawing has a second row for the tag and a gauge.
fn draw_value(
    view: &View,
    sheet: &Sheet,
    value: &Value,
    signal: Signal,
    buffer: &mut Buffer,
) -> Rect {
    let mut line = Line::from_iter(value.symbol.map(|kind| symbol(view, kind, signal)));
    if !value.text.is_empty() {
        line.push_span(muted(format!(
            "{}{}",
            if value.symbol.is_some() { " " } else { "" },
            value.text
        )));
    }
    if !line.spans.is_empty() {
        line.push_span(plain(" "));
    }
    let [mut figure, unit] = readout::value(view, signal, 0);
    if signal == view.focus.signal {
        figure.style = figure.style.patch(SELECTED);
    }
    line.extend([figure, unit]);
    line.extend(readout::flags(view, signal));
    let at = sheet.at(value.at);
    let place = sheet.write(buffer, at, value.align, line);
    if sheet.stretch[1] >= 2.0 {
        let x = if value.align == Align::Left {
            place.x
        } else {
            at.x
        };
        sheet.write(
            buffer,
            Position::new(x, at.y + 1),
            value.align,
            caption(view, signal),
        );
    }
    place
}

/// A signal's tag, with its position or its setpoint if it has one.
fn caption(view: &View, signal: Signal) -> Line<'static> {
    let label = view.twin.label(signal);
    let mut line = Line::from(muted(label.tag));
    match (signal, view.loop_of(signal)) {
        (Signal::Actuator(_), _) => {
            line.push_span(plain(" "));
            line.extend(readout::gauge(view, signal, GAUGE_CELLS));
        }
        (_, Some(index)) => line.extend([
            muted(" SP "),
            plain(number(view.frame.loops[index].setpoint, label.decimals)),
        ]),
        _ => {}
    }
    line
}

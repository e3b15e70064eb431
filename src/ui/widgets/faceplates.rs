//! Loop faceplates: PV, SP and OP against their limits, with mode, quality and who is in control.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget as _};

use super::{Action, Setup, Widget};
use crate::engine::Mode;
use crate::twin::{Signal, Twin};
use crate::ui::gauge::bar;
use crate::ui::paint::{
    cells, corner, indent, muted, number, panel, plain, put, put_right, shortened, strong, styled,
};
use crate::ui::theme::{PLAIN, SELECTED};
use crate::ui::{View, alarm, readout};

const LEAST_WIDTH: u16 = 20;
const HEIGHT: u16 = 6;
const LEAST_BAR_CELLS: usize = 3;

/// The loop that a signal belongs to under every scheme.
pub fn loop_of(twin: &Twin, signal: Signal) -> Option<usize> {
    match signal {
        Signal::Measurement(index) => twin.loop_of(index),
        Signal::Actuator(index) => twin.actuators[index].owner,
        Signal::Disturbance(_) => None,
    }
}

fn loops_of(setup: &Setup) -> Vec<usize> {
    let signals = setup.signals.iter();
    signals
        .filter_map(|signal| loop_of(setup.twin, *signal))
        .collect()
}

/// The faceplate of one loop: the one named, or else the one selected.
pub struct Single(Option<usize>);

impl Single {
    pub fn new(setup: &Setup) -> Self {
        Self(loops_of(setup).first().copied())
    }
}

impl Widget for Single {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let index = self.0.unwrap_or(view.selected_loop());
        draw(
            view,
            index,
            self.0 == Some(view.selected_loop()),
            area,
            buffer,
        );
    }

    fn height(&self, _view: &View, _width: u16) -> Option<u16> {
        Some(HEIGHT)
    }

    fn click(&mut self, view: &View, _at: Position) -> Option<Action> {
        self.0.map(|index| Action::Select(view.controlled(index)))
    }
}

/// As many faceplates as fit; the page follows the selection.
pub struct Faceplates {
    loops: Vec<usize>,
    places: Vec<(usize, Rect)>,
}

impl Faceplates {
    pub fn new(setup: &Setup) -> Self {
        let named = loops_of(setup);
        let loops = if named.is_empty() {
            (0..setup.twin.loops.len()).collect()
        } else {
            named
        };
        Self {
            loops,
            places: Vec::new(),
        }
    }
}

impl Widget for Faceplates {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let count = self.loops.len();
        let most_across = usize::from((area.width / LEAST_WIDTH).max(1));
        let down = usize::from((area.height / HEIGHT).max(1)).min(count.div_ceil(most_across));
        let across = count.div_ceil(down).min(most_across);
        let selected = view.loop_of(view.focus.signal);
        let page = self
            .loops
            .iter()
            .position(|index| Some(*index) == selected)
            .unwrap_or(0)
            / (across * down);
        let edge =
            |length: u16, part: usize, parts: usize| cells(usize::from(length) * part / parts);
        self.places.clear();
        for (slot, index) in self
            .loops
            .iter()
            .skip(page * across * down)
            .take(across * down)
            .enumerate()
        {
            let (column, row) = (slot % across, slot / across);
            let (x, y) = (
                edge(area.width, column, across),
                edge(area.height, row, down),
            );
            let place = Rect::new(
                area.x + x,
                area.y + y,
                edge(area.width, column + 1, across) - x,
                edge(area.height, row + 1, down) - y,
            );
            draw(view, *index, Some(*index) == selected, place, buffer);
            self.places.push((*index, place));
        }
        let first = page * across * down;
        let (before, after) = (
            &self.loops[..first],
            &self.loops[first + self.places.len()..],
        );
        for (hidden, arrow, x) in [(before, "◀", area.x), (after, "▶", area.right() - 1)] {
            draw_more(
                view,
                hidden,
                arrow,
                Rect {
                    x,
                    width: 1,
                    ..area
                },
                buffer,
            );
        }
    }

    fn height(&self, _view: &View, _width: u16) -> Option<u16> {
        Some(HEIGHT)
    }

    fn click(&mut self, view: &View, at: Position) -> Option<Action> {
        self.places
            .iter()
            .find(|(_, place)| place.contains(at))
            .map(|(index, _)| Action::Select(view.controlled(*index)))
    }
}

/// Marks an edge beyond which there are more loops, and any alarm on them.
fn draw_more(view: &View, hidden: &[usize], arrow: &str, edge: Rect, buffer: &mut Buffer) {
    if hidden.is_empty() {
        return;
    }
    put(buffer, edge, 2, strong(arrow));
    let is_hidden = |signal: Signal| {
        view.loop_of(signal)
            .is_some_and(|index| hidden.contains(&index))
    };
    if let Some(top) = alarm::standing(view)
        .into_iter()
        .find(|alarm| alarm.spec.signal.is_some_and(is_hidden))
    {
        put(
            buffer,
            edge,
            3,
            styled(top.shape(view.theme), top.style(view.theme)),
        );
    }
}

fn draw(view: &View, index: usize, selected: bool, area: Rect, buffer: &mut Buffer) {
    let (state, signal) = (&view.frame.loops[index], view.controlled(index));
    let (label, output) = (
        view.twin.label(signal),
        view.twin.label(Signal::Actuator(state.output)),
    );
    let inner = panel(buffer, area, plain(label.tag));
    let edge = area.inner(Margin::new(1, 0));
    if selected {
        Block::bordered()
            .border_type(BorderType::Thick)
            .border_style(ratatui::style::Style::reset())
            .render(area, buffer);
        put(buffer, edge, 0, styled(label.tag, SELECTED));
    }
    corner(buffer, area, mode(view, index));
    let title = shortened(label.title, inner.width.into());
    put(
        buffer,
        inner,
        0,
        if state.in_use {
            plain(title)
        } else {
            muted(title)
        },
    );

    let digits = readout::value_cells(label)
        .max(readout::value_cells(output))
        .min(7);
    put(
        buffer,
        inner,
        1,
        Line::from_iter(
            [muted("PV ")]
                .into_iter()
                .chain(readout::value(view, signal, digits)),
        ),
    );
    let flag = readout::quality(view, signal).or_else(|| alarm::mark_of(view, signal));
    put_right(buffer, inner, 1, Line::from_iter(flag));

    let ramping = number(state.target, label.decimals) != number(state.setpoint, label.decimals)
        && state.mode != Mode::Cas;
    let arrow = if !ramping {
        " "
    } else if state.target > state.setpoint {
        "↑"
    } else {
        "↓"
    };
    let setpoint = format!("{:>digits$}{arrow}", number(state.setpoint, label.decimals));
    let rest = indent(
        inner,
        put(buffer, inner, 2, vec![muted("SP "), plain(setpoint)]),
    );
    if state.in_use {
        put(
            buffer,
            rest,
            2,
            readout::gauge(view, signal, rest.width.into()),
        );
    }
    draw_output(view, index, digits, inner, buffer);

    let last = area.height.saturating_sub(1);
    let rest = indent(edge, put(buffer, edge, last, in_control(view, index)) + 1);
    if let Some(name) = [
        format!("{} {}", output.tag, output.title),
        output.tag.clone(),
    ]
    .into_iter()
    .find(|name| name.chars().count() + 2 <= rest.width.into())
    {
        put(buffer, rest, last, muted(format!("→ {name}")));
    }
}

fn draw_output(view: &View, index: usize, digits: usize, inner: Rect, buffer: &mut Buffer) {
    let state = &view.frame.loops[index];
    let (signal, command) = (
        Signal::Actuator(state.output),
        view.frame.actuators[state.output].command,
    );
    let label = view.twin.label(signal);

    let at_limit = readout::saturation(view, state.output).map(|word| {
        match state.in_use && state.mode != Mode::Man {
            true => styled(word, view.theme.notice()),
            false => muted(word),
        }
    });
    let held = readout::held(view, state.output)
        .filter(|flag| state.mode != Mode::Man || flag.content != "MAN");
    let flag = held.or_else(|| alarm::mark_of(view, signal)).or(at_limit);
    let flag_cells = flag.as_ref().map_or(0, |flag| flag.width() + 1);
    let (lead, unit) = (muted("OP "), muted(readout::unit(label)));
    // The figure gives up its alignment with PV and SP before the bar gives up its place.
    let spare = usize::from(inner.width).saturating_sub(lead.width() + unit.width() + flag_cells);
    let digits = digits.min(spare.saturating_sub(1 + LEAST_BAR_CELLS));
    let value = plain(format!("{:>digits$}", number(command, label.decimals)));
    let rest = indent(inner, put(buffer, inner, 3, vec![lead, value, unit]) + 1);
    let room = usize::from(rest.width).saturating_sub(flag_cells);
    if room >= LEAST_BAR_CELLS {
        put(buffer, rest, 3, Vec::from(bar(command, label.range, room)));
    }
    put_right(buffer, inner, 3, Line::from_iter(flag));
}

fn mode(view: &View, index: usize) -> Span<'static> {
    let state = &view.frame.loops[index];
    match state.mode {
        Mode::Man => styled(" MAN ", view.theme.notice()),
        _ if !state.in_use => muted("idle"),
        mode => styled(mode.name(), PLAIN),
    }
}

fn in_control(view: &View, index: usize) -> Span<'static> {
    let state = &view.frame.loops[index];
    let output = &view.frame.actuators[state.output];
    match output.held_by {
        _ if view.mode() == crate::record::RunMode::Shadow => muted("plant"),
        Some(interlock) => strong(&view.twin.interlocks[interlock].tag),
        None if output.manual => strong("operator"),
        None => muted(&view.twin.schemes[state.scheme].name),
    }
}

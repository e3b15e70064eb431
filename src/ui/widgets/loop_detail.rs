//! What the selected loop's scheme is doing and why, and the limits that the loop works within.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Action, Hint, Widget};
use crate::twin::Signal;
use crate::ui::paint::{cells, labelled, muted, number, panel, plain, widest, wrap};
use crate::ui::scroll::Scroll;
use crate::ui::theme::MUTED;
use crate::ui::{View, readout};
use crate::words::number_text;

#[derive(Default)]
pub struct LoopDetail {
    scroll: Scroll,
}

fn facts(view: &View) -> Vec<(String, String)> {
    let index = view.selected_loop();
    let (state, spec, signal) = (
        &view.frame.loops[index],
        &view.twin.loops[index],
        view.controlled(index),
    );
    let (label, output) = (
        view.twin.label(signal),
        view.twin.label(Signal::Actuator(state.output)),
    );
    let range = |[min, max]: [f64; 2]| format!("{} to {}", number_text(min), number_text(max));
    let insight = view.frame.schemes[state.scheme].insight.iter();
    let mut facts: Vec<(String, String)> = insight
        .map(|line| (line.label.clone(), line.text.clone()))
        .collect();
    let mut add = |name: &str, text: String| facts.push((name.to_owned(), text));
    if view.frame.transfer_left_s > 0.0 {
        add(
            "Transfer",
            format!(
                "outputs move gently for {:.0} s more",
                view.frame.transfer_left_s
            ),
        );
    }
    let limits = readout::limits_text(view, signal);
    if !limits.is_empty() {
        add("PV limits", format!("{limits}{}", readout::unit(label)));
    }
    add(
        "SP range",
        format!("{}{}", range(spec.setpoint_range), readout::unit(label)),
    );
    if number(state.target, label.decimals) != number(state.setpoint, label.decimals) {
        add("SP ramps to", label.text(state.target));
    }
    let rate = view.twin.actuators[state.output]
        .rate_per_s
        .map(|rate| format!(", {} a second", number_text(rate)));
    add(
        "OP range",
        format!(
            "{}{}{}",
            range(output.range),
            readout::unit(output),
            rate.unwrap_or_default()
        ),
    );
    add(
        "Moves",
        format!(
            "{} {}, at {}",
            output.tag,
            output.title,
            output.text(view.frame.actuators[state.output].position)
        ),
    );
    for (scheme, state) in view.twin.schemes.iter().zip(&view.frame.schemes) {
        if let Some(reason) = &state.unfit {
            facts.insert(
                0,
                ("Not ready".to_owned(), format!("{}: {reason}", scheme.name)),
            );
        }
    }
    facts
}

impl Widget for LoopDetail {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let scheme = &view.twin.schemes[view.frame.loops[view.selected_loop()].scheme];
        let inner = panel(buffer, area, vec![muted("Under "), plain(&scheme.name)]);
        let facts = facts(view);
        let names = cells(widest(facts.iter().map(|(name, _)| name)) + 1).min(inner.width * 2 / 5);
        let mut rows: Vec<Line> = facts
            .iter()
            .flat_map(|(name, text)| labelled(name, names, text, inner.width))
            .collect();
        rows.extend(wrap(&scheme.about, inner.width, MUTED));
        self.scroll.draw(buffer, area, inner, rows);
    }

    fn key(&mut self, _view: &View, key: KeyEvent) -> Option<Action> {
        (matches!(key.code, KeyCode::PageDown | KeyCode::PageUp) && self.scroll.key(key))
            .then_some(Action::Done)
    }

    fn hints(&self, _view: &View) -> Vec<Hint> {
        self.scroll
            .hint()
            .map(|_| ("PgDn", "more"))
            .into_iter()
            .collect()
    }
}

//! The operating region, the pending switch with its timer, and the constraints that are active.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::Widget;
use crate::ui::gauge::bar;
use crate::ui::paint::{labelled, lines, muted, panel, plain, strong, styled, wrap};
use crate::ui::theme::{MUTED, PLAIN, SELECTED};
use crate::ui::{View, readout};

pub struct Region;

/// A region's symbol where the terminal has it, and else its name.
pub fn short_name<'a>(view: &View<'a>, index: usize) -> &'a str {
    let region = &view.twin.regions[index];
    if region.symbol.is_empty() || view.theme.ascii && !region.symbol.is_ascii() {
        &region.name
    } else {
        &region.symbol
    }
}

impl Widget for Region {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(buffer, area, plain("Region"));
        let (state, width) = (view.frame.region, inner.width);
        let mut rows = vec![heading(view, width.into())];
        if let Some(pending) = state.pending {
            let timer = format!(
                "→ {} {:.0}/{:.0} s ",
                short_name(view, pending.next),
                pending.held_s,
                pending.dwell_s
            );
            let room = usize::from(width).saturating_sub(Span::raw(&timer).width());
            rows.push(
                [strong(timer)]
                    .into_iter()
                    .chain(bar(pending.held_s, [0.0, pending.dwell_s], room))
                    .collect(),
            );
        }
        let notes: Vec<Line> = view
            .frame
            .region_notes
            .iter()
            .flat_map(|note| wrap(note, width, PLAIN))
            .collect();
        let about = wrap(&view.twin.regions[state.current].about, width, MUTED);
        let room = usize::from(inner.height).saturating_sub(rows.len());
        let (full, brief) = (
            constraints(view, width, false),
            constraints(view, width, true),
        );
        // The fullest account that fits, in whole sentences.
        let accounts = [
            vec![&about, &notes, &full],
            vec![&about, &notes, &brief],
            vec![&notes, &full],
            vec![&notes, &brief],
        ];
        let fits = |account: &Vec<&Vec<Line>>| {
            account.iter().map(|part| part.len()).sum::<usize>() <= room
        };
        rows.extend(
            accounts
                .into_iter()
                .find(fits)
                .unwrap_or(vec![&brief])
                .into_iter()
                .flatten()
                .cloned(),
        );
        lines(buffer, inner, rows);
    }

    fn shown(&self, view: &View) -> bool {
        !view.twin.regions.is_empty()
    }
}

/// All regions in a row with the present one marked, or that one alone if they do not fit.
fn heading(view: &View, width: usize) -> Line<'static> {
    let current = view.frame.region.current;
    let item = |index: usize| match short_name(view, index) {
        name if index == current => styled(format!("[{name}]"), SELECTED),
        name => muted(format!(" {name} ")),
    };
    let mut row: Line = (0..view.twin.regions.len()).map(item).collect();
    let name = &view.twin.regions[current].name;
    if short_name(view, current) != name {
        row.push_span(plain(format!("  {name}")));
    }
    if row.width() <= width {
        row
    } else {
        item(current).into()
    }
}

/// The actuators at an end of their travel, by title or by tag.
fn constraints(view: &View, width: u16, brief: bool) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    for end in ["MAX", "MIN"] {
        let there = view
            .twin
            .actuators
            .iter()
            .enumerate()
            .filter(|(index, _)| readout::saturation(view, *index) == Some(end));
        let there: Vec<_> = there.map(|(_, actuator)| actuator).collect();
        // Twin lines of a plant, such as `line2.fan` beside `fan`, are named once when room is short.
        let repeats = |name: &str| {
            name.split_once('.')
                .is_some_and(|(_, bare)| there.iter().any(|other| other.name == bare))
        };
        let names = there
            .iter()
            .filter(|actuator| !(brief && repeats(&actuator.name)))
            .map(|actuator| actuator.title.to_lowercase());
        rows.extend(labelled(
            end,
            4,
            &names.collect::<Vec<_>>().join(", "),
            width,
        ));
    }
    if rows.is_empty() {
        rows.push(muted("no output at a limit").into());
    }
    rows
}

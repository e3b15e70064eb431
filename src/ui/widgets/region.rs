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

/// How the actuators at a limit are listed.
#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Titles,
    /// Twin lines of a plant, such as `line2.fan` beside `fan`, are named once.
    OnceEach,
    Tags,
}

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
        let last_note = view.frame.region_notes.last();
        let last_note = last_note.map_or(Vec::new(), |note| wrap(note, width, PLAIN));
        let about = wrap(&view.twin.regions[state.current].about, width, MUTED);
        let room = usize::from(inner.height).saturating_sub(rows.len());
        let [full, brief, tags] = [Naming::Titles, Naming::OnceEach, Naming::Tags]
            .map(|naming| constraints(view, width, naming));
        // The fullest account that fits, in whole sentences.
        let accounts = [
            vec![&about, &notes, &full],
            vec![&about, &notes, &brief],
            vec![&notes, &full],
            vec![&notes, &brief],
            vec![&notes, &tags],
            vec![&last_note, &tags],
        ];
        let fits = |account: &Vec<&Vec<Line>>| {
            account.iter().map(|part| part.len()).sum::<usize>() <= room
        };
        rows.extend(
            accounts
                .into_iter()
                .find(fits)
                .unwrap_or(vec![&tags])
                .into_iter()
                .flatten()
                .cloned(),
        );
        let others = other_regions(view, width);
        if rows.len() + others.len() <= inner.height.into() {
            rows.extend(others);
        }
        lines(buffer, inner, rows);
    }

    fn shown(&self, view: &View) -> bool {
        !view.twin.regions.is_empty()
    }
}

/// What each of the other regions is, for a pane with room to spare.
fn other_regions(view: &View, width: u16) -> Vec<Line<'static>> {
    let mut rows = vec![Line::default()];
    for (index, region) in view.twin.regions.iter().enumerate() {
        if index != view.frame.region.current {
            rows.push(plain(short_name(view, index)).into());
            let about = wrap(&region.about, width.saturating_sub(2), MUTED);
            rows.extend(
                about
                    .iter()
                    .map(|line| Line::from(muted(format!("  {line}")))),
            );
        }
    }
    rows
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
fn constraints(view: &View, width: u16, naming: Naming) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    for end in ["MAX", "MIN"] {
        let there = view
            .twin
            .actuators
            .iter()
            .enumerate()
            .filter(|(index, _)| readout::saturation(view, *index) == Some(end));
        let there: Vec<_> = there.map(|(_, actuator)| actuator).collect();
        let repeats = |name: &str| {
            name.split_once('.')
                .is_some_and(|(_, bare)| there.iter().any(|other| other.name == bare))
        };
        let names = there
            .iter()
            .filter(|actuator| naming == Naming::Titles || !repeats(&actuator.name))
            .map(|actuator| match naming {
                Naming::Tags => actuator.tag.clone(),
                _ => actuator.title.to_lowercase(),
            });
        let names = names.collect::<Vec<_>>().join(", ");
        rows.extend(labelled(end, 4, &names, width));
    }
    if rows.is_empty() {
        rows.push(muted("No output is at a limit.").into());
    } else if naming == Naming::Titles {
        rows.insert(0, muted("Outputs at a limit:").into());
    }
    rows
}

//! Plant, twin and residual of every loop and every linked instrument.

use crossterm::event::KeyEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::shadow;
use crate::shadow::view::ShadowView;
use crate::twin::Signal;
use crate::ui::View;
use crate::ui::list::List;
use crate::ui::outlook::deviation;
use crate::ui::paint::{
    cells, corner, fit, muted, number, panel, plain, put, split_top, strong, styled,
};
use crate::ui::widgets::{Action, Hint, Widget};

const LEAST_ROWS: usize = 4;
/// The cells of a row other than its name and remark.
const FIGURES_WIDTH: usize = 42;
const REMARK_HEADING: &str = "miss / no change";

#[derive(Default)]
pub struct Signals {
    list: List,
}

/// The loops' measurements, then the other linked ones.
fn listed(view: &View, shadow: &ShadowView) -> Vec<usize> {
    let others = (0..shadow.measurements.len())
        .filter(|&index| shadow.measurements[index].linked && view.twin.loop_of(index).is_none());
    view.twin
        .loops
        .iter()
        .map(|item| item.measurement)
        .chain(others)
        .collect()
}

fn row(view: &View, shadow: &ShadowView, index: usize, name_width: usize) -> Line<'static> {
    let (label, item) = (
        view.twin.label(Signal::Measurement(index)),
        &shadow.measurements[index],
    );
    let value =
        |value: Option<f64>| format!("{:>8}", number(value.unwrap_or(f64::NAN), label.decimals));
    let signed = |value: Option<f64>| {
        format!(
            "{:>8}",
            value.map_or("--".to_owned(), |value| deviation(value, label.decimals))
        )
    };
    let remark = match (&item.fault, item.forecast) {
        (Some(fault), _) => styled(
            fault
                .trim_start_matches("is ")
                .trim_start_matches("has ")
                .replace(" by about", ""),
            view.theme.doubt(),
        ),
        _ if !item.linked => muted("not linked"),
        (None, Some(errors)) => plain(
            errors
                .map(|error| number(error, label.decimals + 1))
                .join(" / "),
        ),
        (None, None) => plain(""),
    };
    Line::from(vec![
        plain(fit(&format!("{} {}", label.tag, label.title), name_width)),
        strong(value(item.plant)),
        plain(value(item.twin)),
        muted(format!(
            " {}",
            fit(if label.unit == "-" { "" } else { label.unit }, 6)
        )),
        plain(signed(
            item.plant.zip(item.twin).map(|(plant, twin)| plant - twin),
        )),
        plain(signed(
            item.twin.filter(|_| item.linked).map(|_| item.offset),
        )),
        plain("  "),
        remark,
    ])
}

impl Widget for Signals {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(shadow) = shadow(view) else { return };
        let inner = panel(buffer, area, plain("Plant and twin"));
        if usize::from(area.width) > shadow.trust.reason.len() + 20 {
            corner(buffer, area, muted(&shadow.trust.reason));
        }
        let listed = listed(view, &shadow);
        let name_width = usize::from(inner.width)
            .saturating_sub(FIGURES_WIDTH + REMARK_HEADING.len())
            .clamp(8, 36);
        let heading = format!(
            " {:name_width$}{:>8}{:>8}{:7}{:>8}{:>8}  {REMARK_HEADING}",
            "", "plant", "twin", "", "residual", "offset"
        );
        put(buffer, inner, 0, muted(heading));
        let selected = listed
            .iter()
            .position(|&index| Signal::Measurement(index) == view.focus.signal);
        self.list.cursor = selected.unwrap_or(view.selected_loop());
        self.list
            .draw(buffer, split_top(inner, 1).1, listed.len(), |at| {
                row(view, &shadow, listed[at], name_width)
            });
        self.list.draw_position(buffer, area);
    }

    fn shown(&self, view: &View) -> bool {
        shadow(view).is_some()
    }

    fn height(&self, view: &View, width: u16) -> Option<u16> {
        // A wide terminal is usually a tall one too.
        let most = if width >= 110 {
            3 * LEAST_ROWS
        } else {
            LEAST_ROWS
        };
        Some(cells(listed(view, &shadow(view)?).len().min(most) + 3))
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let listed = listed(view, &shadow(view)?);
        self.list
            .key(key, listed.len())
            .then(|| Action::Select(Signal::Measurement(listed[self.list.cursor])))
    }

    fn click(&mut self, view: &View, at: Position) -> Option<Action> {
        let listed = listed(view, &shadow(view)?);
        let index = self
            .list
            .click(at)
            .then(|| listed.get(self.list.cursor))??;
        Some(Action::Select(Signal::Measurement(*index)))
    }

    fn hints(&self, _view: &View) -> Vec<Hint> {
        vec![("↑↓", "signal")]
    }

    fn completions(&self, view: &View, words: &[&str]) -> Vec<String> {
        let Some(shadow) = shadow(view).filter(|_| words == ["clear"]) else {
            return Vec::new();
        };
        let suspects = view
            .twin
            .measurements
            .iter()
            .zip(&shadow.measurements)
            .filter(|(_, item)| item.fault.is_some());
        suspects
            .map(|(measurement, _)| measurement.name.clone())
            .collect()
    }
}

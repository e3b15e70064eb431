//! Where the scheme would have each actuator, and what the twin takes the unreported signals to be.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::shadow;
use crate::shadow::Advice;
use crate::shadow::view::ShadowView;
use crate::twin::Signal;
use crate::ui::View;
use crate::ui::list::draw_position;
use crate::ui::paint::{
    cells, corner, fit, length_text, lines, muted, number, panel, plain, put, split_top, strong,
    styled, wrap,
};
use crate::ui::theme::{MUTED, PLAIN};
use crate::ui::widgets::Widget;

const MOST_ACTUATOR_ROWS: usize = 6;
/// Advice nearer than this to the plant's value gets no arrow.
const SAME_SPANS: f64 = 0.005;

pub struct AdviceTable;

fn advice_row(view: &View, shadow: &ShadowView, index: usize, name_width: usize) -> Line<'static> {
    let label = view.twin.label(Signal::Actuator(index));
    let (now, advised) = (
        view.frame.actuators[index].command,
        shadow.advice.of(index).unwrap_or(f64::NAN),
    );
    let arrow = match (advised - now) / label.span() {
        SAME_SPANS.. => " ↑",
        change if change <= -SAME_SPANS => " ↓",
        _ => "  ",
    };
    let estimated = if shadow.actuators_linked[index] {
        ""
    } else {
        "~"
    };
    Line::from(vec![
        plain(fit(label.title, name_width)),
        plain(format!(
            "{:>7}",
            format!("{estimated}{}", number(now, label.decimals))
        )),
        strong(format!("{:>7}", number(advised, label.decimals))),
        plain(arrow),
    ])
}

impl Widget for AdviceTable {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(shadow) = shadow(view) else { return };
        let scheme = &view.twin.schemes[shadow.scheme].name;
        let inner = panel(buffer, area, vec![plain("Advice "), strong(scheme)]);
        if let Advice::Withheld(reason) = &shadow.advice {
            let badge = Line::from(styled(" WITHHELD ", view.theme.warning()));
            return lines(
                buffer,
                inner,
                [badge].into_iter().chain(wrap(reason, inner.width, PLAIN)),
            );
        }
        let name_width = usize::from(inner.width).saturating_sub(16);
        let horizon = format!("+{}", length_text(view.twin.advice_horizon_s));
        put(
            buffer,
            inner,
            0,
            muted(format!("{:name_width$}{:>7}{horizon:>7}", "", "plant")),
        );
        // The page is the one with the selected loop's output.
        let (count, rows) = (
            view.twin.actuators.len(),
            usize::from(inner.height.saturating_sub(1)),
        );
        let first = view.frame.loops[view.selected_loop()]
            .output
            .saturating_sub(rows / 2)
            .min(count.saturating_sub(rows));
        let shown = first..count.min(first + rows);
        lines(
            buffer,
            split_top(inner, 1).1,
            shown
                .clone()
                .map(|index| advice_row(view, &shadow, index, name_width)),
        );
        draw_position(buffer, area, shown, count);
    }

    fn shown(&self, view: &View) -> bool {
        shadow(view).is_some()
    }

    fn height(&self, view: &View, _width: u16) -> Option<u16> {
        let count = view.twin.actuators.len();
        (count < MOST_ACTUATOR_ROWS).then(|| cells(count.max(3) + 3))
    }
}

pub struct Estimates;

impl Widget for Estimates {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(shadow) = shadow(view) else { return };
        let inner = panel(buffer, area, plain("Estimated"));
        let disturbances = shadow
            .estimates
            .iter()
            .filter(|estimate| matches!(estimate.signal, Signal::Disturbance(_)));
        let estimates = disturbances.map(|estimate| {
            let label = view.twin.label(estimate.signal);
            let (value, margin) = (
                number(estimate.value, label.decimals),
                format!(" ± {}", label.text(2.0 * estimate.sigma)),
            );
            let name_width =
                usize::from(inner.width).saturating_sub(value.len() + margin.chars().count());
            Line::from(vec![
                plain(fit(label.title, name_width)),
                strong(value),
                muted(margin),
            ])
        });
        let all: Vec<Line> = estimates
            .chain(wrap(&shadow.gaps.join("\n"), inner.width, MUTED))
            .collect();
        if all.len() > inner.height.into() {
            corner(buffer, area, muted("more in Journal"));
        }
        let nothing = all
            .is_empty()
            .then(|| Line::from(muted("Nothing: every signal is linked.")));
        lines(buffer, inner, all.into_iter().chain(nothing));
    }

    fn shown(&self, view: &View) -> bool {
        shadow(view).is_some()
    }
}

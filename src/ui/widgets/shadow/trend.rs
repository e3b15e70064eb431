//! The selected signal as plant and twin had it, carried on as now and as advised.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::shadow;
use crate::host::protocol::{Reply, Study};
use crate::record::RunMode;
use crate::shadow::view::ShadowView;
use crate::twin::{Quantity, Signal};
use crate::ui::chart::{Chart, Lane, Pen, Point};
use crate::ui::paint::{length_text, muted, panel, plain, put, put_pair};
use crate::ui::strip::{self, Track, swatch};
use crate::ui::theme::{MUTED, PLAIN};
use crate::ui::widgets::Widget;
use crate::ui::{View, Window, outlook};

/// The share of the chart's width that the look-ahead may take.
const AHEAD_SHARE: f64 = 0.3;
const ROWS_FOR_TWO_LANES: u16 = 11;

pub struct Trend;

/// The course of a signal under one choice, once the host has worked it out.
fn ahead(view: &View, command: Option<String>, signal: Signal, horizon_s: f64) -> Vec<Point> {
    let has_course =
        !matches!(signal, Signal::Measurement(index) if view.twin.loop_of(index).is_none());
    if view.mode() != RunMode::Shadow || !has_course {
        return Vec::new();
    }
    match view
        .study(Study::LookAhead {
            choices: vec![command.into_iter().collect()],
            horizon_s,
        })
        .as_deref()
    {
        Some(Reply::Study(outlooks)) => outlooks
            .iter()
            .flat_map(|one| outlook::points(view, one, signal))
            .collect(),
        _ => Vec::new(),
    }
}

/// A lane and its key. The plant's pen is drawn last, over the twin's or the advice.
fn lane(
    view: &View,
    shadow: &ShadowView,
    signal: Signal,
    window: Window,
    horizon_s: f64,
) -> (Lane, Line<'static>) {
    let name = view.twin.label(signal).name;
    let (own, other, is_recorded) = match signal {
        Signal::Measurement(index) => (
            Quantity::Pv(index),
            "twin",
            shadow.measurements[index].linked,
        ),
        Signal::Actuator(index) => (Quantity::Op(index), "advice", true),
        Signal::Disturbance(index) => (Quantity::Disturbance(index), "twin", false),
    };
    let mut columns = vec![view.twin.quantity_name(own)];
    columns.extend(is_recorded.then(|| format!("{name}.{other}")));
    let mut histories = view.history(&columns, window).into_iter();
    let mut lane = Track {
        signal,
        values: Vec::new(),
        companion: Vec::new(),
    }
    .lane(view);
    let pen = |points, style, dotted| Pen {
        points,
        style,
        dotted,
        ..Pen::default()
    };
    let own_pen = pen(histories.next().unwrap_or_default(), PLAIN, false);
    let is_actuator = matches!(signal, Signal::Actuator(_));
    let other_pen = pen(
        histories.next().unwrap_or_default(),
        view.theme.pen(is_actuator.into()),
        true,
    );
    let mut key = vec![
        swatch(&own_pen),
        muted(if is_recorded { "plant" } else { "estimate" }),
    ];
    if is_recorded {
        key.extend([plain(" "), swatch(&other_pen), muted(other)]);
    }
    lane.pens = vec![other_pen, own_pen];
    if shadow.advice.of(0).is_some() {
        let scheme = &view.twin.schemes[shadow.scheme].name;
        for (command, label, style) in [
            (None, "as now", MUTED),
            (
                Some(format!("scheme {scheme}")),
                "advised",
                view.theme.pen(1),
            ),
        ] {
            lane.pens.push(Pen {
                label: label.to_owned(),
                ..pen(ahead(view, command, signal, horizon_s), style, false)
            });
        }
    }
    (lane, key.into())
}

impl Widget for Trend {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(shadow) = shadow(view) else { return };
        let inner = panel(buffer, area, "");
        let (past_s, now_s) = (view.focus.window_s, view.frame.time_s);
        let horizon_s = view
            .twin
            .look_ahead_s
            .min((past_s * AHEAD_SHARE / (1.0 - AHEAD_SHARE) / 10.0).round() * 10.0);
        let dots = Chart::dots_across(inner) as f64 * past_s / (past_s + horizon_s);
        let window = Window::ending(now_s, past_s, dots as usize);
        let mut chart = Chart {
            to_s: window.to_s + horizon_s,
            now_s: Some(now_s),
            ..strip::chart(view, window)
        };
        let signals = strip::with_output(view, view.focus.signal, inner.height);
        let count = if inner.height >= ROWS_FOR_TWO_LANES {
            2
        } else {
            1
        };
        let edge = area.inner(Margin::new(1, 0));
        for signal in signals
            .into_iter()
            .take(count)
            .filter(|signal| !matches!(signal, Signal::Disturbance(_)))
        {
            let (mut lane, mut key) = lane(view, &shadow, signal, window, horizon_s);
            key.spans
                .insert(0, plain(format!("{} ", view.twin.label(signal).tag)));
            if chart.lanes.is_empty() {
                put_pair(buffer, edge, 0, key, muted(length_text(past_s)));
            } else {
                lane.title = key;
            }
            chart.lanes.push(lane);
        }
        if chart.lanes.is_empty() {
            put(buffer, inner, 0, muted(" Choose a signal with ↑↓."));
        }
        chart.draw(buffer, inner, view.theme);
    }

    fn shown(&self, view: &View) -> bool {
        shadow(view).is_some()
    }
}

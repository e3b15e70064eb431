//! How each scheme would have done over the recent past, on the same disturbances.

use indexmap::IndexMap;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::totals::amount;
use super::{Hint, Widget};
use crate::engine::outlook::Outlook;
use crate::host::protocol::{Reply, Study};
use crate::record::RunMode;
use crate::ui::chart::{Chart, Pen};
use crate::ui::paint::{
    cells, corner, fit, length_text, lines, muted, number, panel, plain, split_left, split_top,
    strong, styled, widest, wrap,
};
use crate::ui::theme::MUTED;
use crate::ui::{View, Window, outlook, readout, strip};

/// The engine keeps this much of its past.
const LONGEST_WINDOW_S: f64 = 7200.0;
const WIDTH_FOR_ALL_LOOPS: u16 = 130;
const LEAST_PLOT_ROWS: u16 = 6;
/// A scheme is marked as the best only if it leads by this share.
const CLEAR_LEAD: f64 = 0.05;

const LEGEND: &str = "* best; grey line: as run";

pub struct Compare;

/// One figure for each scheme.
struct Row {
    name: String,
    values: Vec<f64>,
    texts: Vec<String>,
    lowest_wins: bool,
}

impl Widget for Compare {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let (signal, window_s) = (
            view.controlled(view.selected_loop()),
            view.focus.window_s.min(LONGEST_WINDOW_S),
        );
        let label = view.twin.label(signal);
        let inner = panel(
            buffer,
            area,
            plain(format!(
                "{} {}{}",
                label.tag,
                label.title,
                readout::unit(label)
            )),
        );
        corner(
            buffer,
            area,
            muted(format!(
                "each scheme over the last {}",
                length_text(window_s.min(view.frame.time_s))
            )),
        );
        let reply = view.study(Study::Hindsight { window_s });
        let (outlooks, remark) = match reply.as_deref() {
            Some(Reply::Study(outlooks)) => (&outlooks[..], ""),
            Some(Reply::Refused(reason)) => (&[][..], reason.as_str()),
            _ => (
                &[][..],
                "Running each scheme through the same disturbances.",
            ),
        };
        let wide = inner.width >= WIDTH_FOR_ALL_LOOPS;
        let table = if outlooks.is_empty() {
            wrap(remark, 60, MUTED)
        } else {
            table(view, outlooks, wide)
        };
        let (plot, beside) = if wide {
            let table_cells = cells(table.iter().map(Line::width).max().unwrap_or(0) + 2);
            split_left(inner, inner.width - table_cells.min(inner.width / 2))
        } else {
            let spare_rows = inner.height.saturating_sub(cells(table.len()));
            split_top(inner, spare_rows.max(LEAST_PLOT_ROWS))
        };
        lines(buffer, beside.inner(Margin::new(1, 0)), table);

        let window = Window::ending(view.frame.time_s, window_s, Chart::dots_across(plot));
        let mut chart = strip::chart(view, window);
        for track in strip::tracks(
            view,
            &strip::with_output(view, signal, plot.height.saturating_sub(4)),
            window,
        ) {
            let (shown, title) = (track.signal, track.title(view, None));
            let mut lane = track.lane(view);
            lane.pens[1].style = MUTED;
            for (index, (course, scheme)) in outlooks.iter().zip(&view.twin.schemes).enumerate() {
                let label = if shown == signal {
                    scheme.name.clone()
                } else {
                    String::new()
                };
                lane.pens.push(Pen {
                    points: outlook::points(view, course, shown),
                    label,
                    ..pen(view, index)
                });
            }
            if shown != signal {
                lane.title = title;
            }
            chart.lanes.push(lane);
        }
        chart.draw(buffer, plot, view.theme);
    }

    fn shown(&self, view: &View) -> bool {
        view.twin.schemes.len() > 1 && matches!(view.mode(), RunMode::Sim | RunMode::Drill)
    }

    fn hints(&self, view: &View) -> Vec<Hint> {
        let switch = view.may_operate().then_some(("c", "controller"));
        [("←→", "loop"), ("[ ]", "window")]
            .into_iter()
            .chain(switch)
            .collect()
    }
}

fn pen(view: &View, scheme: usize) -> Pen {
    Pen {
        style: view.theme.pen(if scheme == 0 { 0 } else { scheme + 1 }),
        ..Pen::default()
    }
}

fn rows(view: &View, outlooks: &[Outlook], all_loops: bool) -> Vec<Row> {
    let row = |name: String,
               lowest_wins: bool,
               value: &dyn Fn(&Outlook) -> Option<f64>,
               text: &dyn Fn(f64) -> String| {
        let values: Vec<f64> = outlooks
            .iter()
            .map(|course| value(course).unwrap_or(f64::NAN))
            .collect();
        let texts = values
            .iter()
            .map(|value| {
                if value.is_nan() {
                    "--".to_owned()
                } else {
                    text(*value)
                }
            })
            .collect();
        Row {
            name,
            values,
            texts,
            lowest_wins,
        }
    };
    let selected = view.selected_loop();
    let mut rows = Vec::new();
    let loops = view.loops_from_selected().into_iter();
    for index in loops.filter(|index| all_loops || *index == selected) {
        let label = view.twin.label(view.controlled(index));
        let (tag, unit, decimals) = (label.tag, readout::unit(label), label.decimals);
        let fine = |value: f64| number(value, decimals + 1);
        rows.push(row(
            format!("{tag} RMS error{unit}"),
            true,
            &|course| Some(course.loops.get(index)?.rms_deviation),
            &fine,
        ));
        if index == selected {
            rows.push(row(
                format!("{tag} peak error{unit}"),
                true,
                &|course| Some(course.loops.get(index)?.peak_deviation.abs()),
                &fine,
            ));
            rows.push(row(
                format!("{tag} outside limits"),
                true,
                &|course| Some(course.loops.get(index)?.outside_limits_s),
                &length_text,
            ));
        }
    }
    let travel = |course: &Outlook| {
        (!course.travel_spans.is_empty()).then(|| course.travel_spans.iter().sum())
    };
    rows.push(row(
        "Actuator travel, spans".to_owned(),
        true,
        &travel,
        &|spans| number(spans, 2),
    ));
    for (index, total) in view.twin.totals.iter().enumerate() {
        rows.push(row(
            format!("{} {}", total.title, total.unit),
            false,
            &|course| course.totals.get(index).copied(),
            &amount,
        ));
    }
    rows
}

fn table(view: &View, outlooks: &[Outlook], all_loops: bool) -> Vec<Line<'static>> {
    let rows = rows(view, outlooks, all_loops);
    let names = widest(rows.iter().map(|row| &row.name)).clamp(LEGEND.len() + 2, 28);
    let widths: Vec<usize> = view
        .twin
        .schemes
        .iter()
        .map(|scheme| scheme.name.chars().count().max(6) + 4)
        .collect();
    let mut head = Line::from(muted(fit(LEGEND, names)));
    for (index, (scheme, width)) in view.twin.schemes.iter().zip(&widths).enumerate() {
        head.push_span(styled(
            format!(
                "{:>width$} ",
                format!("─ {}", scheme.name),
                width = width - 1
            ),
            pen(view, index).style,
        ));
    }
    let mut table = vec![head];
    for row in rows {
        let mut line = Line::from(plain(fit(&row.name, names)));
        for (index, (text, width)) in row.texts.iter().zip(&widths).enumerate() {
            let beaten = |other: usize| {
                other == index
                    || row.values[index] < row.values[other] * (1.0 - CLEAR_LEAD)
                        && *text != row.texts[other]
            };
            let width = width - 1;
            let best = row.lowest_wins && (0..row.values.len()).all(beaten);
            line.push_span(if best {
                strong(format!("{text:>width$}*"))
            } else {
                plain(format!("{text:>width$} "))
            });
        }
        table.push(line);
    }
    table.splice(1..1, troubles(view, outlooks));
    table
}

/// Trips, fall-backs and failures, each once with the schemes that it befell.
fn troubles(view: &View, outlooks: &[Outlook]) -> Vec<Line<'static>> {
    let mut befell: IndexMap<&String, Vec<&str>> = IndexMap::new();
    for (course, scheme) in outlooks.iter().zip(&view.twin.schemes) {
        let events = course
            .crossings
            .iter()
            .filter(|crossing| crossing.measurement.is_none());
        for trouble in course.stopped.iter().chain(events.map(|event| &event.text)) {
            befell.entry(trouble).or_default().push(&scheme.name);
        }
    }
    let line = |(trouble, schemes): (&String, Vec<&str>)| {
        let who = if schemes.len() == outlooks.len() {
            "every scheme".to_owned()
        } else {
            schemes.join(", ")
        };
        styled(format!("{who}: {trouble}"), view.theme.warning()).into()
    };
    befell.into_iter().map(line).collect()
}

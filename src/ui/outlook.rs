//! Forks of the twin drawn on a trend: the look-ahead, and what it shares with hindsight.

use std::rc::Rc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::chart::{Chart, Pen, Point};
use super::paint::{
    cells, corner, fit, length_text, lines, muted, number, panel, plain, split_top, strong, styled,
    widest, wrap,
};
use super::theme::{MUTED, STRONG};
use super::{View, Window, readout, strip};
use crate::engine::outlook::Outlook;
use crate::host::protocol::{Reply, Study};
use crate::record::RunMode;
use crate::twin::Signal;

/// A column of the table, and the room that the columns leave for the limits crossed.
const PEAK_CELLS: usize = 14;
const CROSSING_CELLS: usize = 44;
const REMARK_ROWS: usize = 2;

/// One course of action.
pub struct Choice {
    pub name: String,
    /// None for carrying on as now.
    pub command: Option<String>,
    pub about: String,
}

impl Choice {
    pub fn as_now(view: &View) -> Self {
        Self {
            name: "as now".to_owned(),
            command: None,
            about: match view.mode() {
                RunMode::Shadow => "Carry on under the plant's own control.".to_owned(),
                _ => format!("Carry on under {}.", view.frame.scheme),
            },
        }
    }

    /// Carrying on, then each other scheme: for the whole plant, or for one loop.
    pub fn schemes(view: &View, only_loop: Option<usize>) -> Vec<Self> {
        let present = only_loop.map_or(&view.frame.scheme, |index| {
            &view.twin.schemes[view.frame.loops[index].scheme].name
        });
        let target = only_loop
            .map(|index| format!(" {}", view.twin.loops[index].name))
            .unwrap_or_default();
        let others = view
            .twin
            .schemes
            .iter()
            .filter(|scheme| scheme.name != *present || view.mode() == RunMode::Shadow)
            .map(|scheme| Self {
                name: scheme.name.clone(),
                command: Some(format!("scheme {}{target}", scheme.name)),
                about: scheme.about.clone(),
            });
        [Self::as_now(view)].into_iter().chain(others).collect()
    }
}

/// The course of a loop's measurement or of an actuator's command in a fork.
pub fn points(view: &View, outlook: &Outlook, signal: Signal) -> Vec<Point> {
    let values: Vec<f64> = match signal {
        Signal::Actuator(index) => outlook.commands.get(index).cloned().unwrap_or_default(),
        _ => {
            let course = view
                .loop_of(signal)
                .and_then(|index| outlook.loops.get(index));
            course
                .into_iter()
                .flat_map(|course| &course.pv)
                .map(|value| value.unwrap_or(f64::NAN))
                .collect()
        }
    };
    outlook
        .times_s
        .iter()
        .zip(values)
        .map(|(time_s, value)| Point::at(*time_s, value))
        .collect()
}

/// A deviation with its sign and one digit more than the signal shows.
pub fn deviation(value: f64, decimals: usize) -> String {
    let text = number(value, decimals + 1);
    if text.starts_with('-') {
        text
    } else {
        format!("+{text}")
    }
}

/// Draws the selected loop's trend, carried on under each choice, and a table of what each leads to.
pub fn draw_look_ahead(
    view: &View,
    choices: &[Choice],
    chosen: Option<usize>,
    area: Rect,
    buffer: &mut Buffer,
) {
    let horizon_s = view.twin.look_ahead_s;
    let study = |choice: &Choice| {
        view.study(Study::LookAhead {
            choices: vec![choice.command.iter().cloned().collect()],
            horizon_s,
        })
    };
    let replies: Vec<Option<Rc<Reply>>> = choices.iter().map(study).collect();
    let label = view.twin.label(view.controlled(view.selected_loop()));
    let title = vec![
        strong("Look-ahead "),
        plain(format!(
            "{} {},{}",
            label.tag,
            label.title,
            readout::unit(label)
        )),
    ];
    let inner = panel(buffer, area, title);
    corner(
        buffer,
        area,
        muted(format!("next {}", length_text(horizon_s))),
    );

    let mut table = table(view, choices, &replies, chosen, inner.width.into());
    if let Some(chosen) = chosen {
        let remarks = remarks(view, &choices[chosen], replies[chosen].as_deref());
        let mut rows = wrap(&remarks, inner.width.saturating_sub(2), MUTED);
        rows.resize(REMARK_ROWS, Line::default());
        table.extend(
            rows.into_iter()
                .map(|row| Line::styled(format!(" {row}"), MUTED)),
        );
    }
    let (plot, below) = split_top(inner, inner.height.saturating_sub(cells(table.len())));
    chart(view, choices, &replies, chosen, plot).draw(buffer, plot, view.theme);
    lines(buffer, below, table);
}

fn outlook(reply: Option<&Reply>) -> Option<&Outlook> {
    if let Some(Reply::Study(outlooks)) = reply {
        outlooks.first()
    } else {
        None
    }
}

fn pen(view: &View, index: usize) -> Pen {
    Pen {
        style: view.theme.pen(if index == 0 { 0 } else { index + 1 }),
        ..Pen::default()
    }
}

fn chart(
    view: &View,
    choices: &[Choice],
    replies: &[Option<Rc<Reply>>],
    chosen: Option<usize>,
    area: Rect,
) -> Chart {
    let (now_s, horizon_s, own_loop) = (
        view.frame.time_s,
        view.twin.look_ahead_s,
        view.selected_loop(),
    );
    let window = Window::ending(now_s + horizon_s, horizon_s * 1.6, Chart::dots_across(area));
    let signals = strip::with_output(
        view,
        view.controlled(own_loop),
        area.height.saturating_sub(2),
    );
    let mut chart = Chart {
        now_s: Some(now_s),
        ..strip::chart(view, window)
    };
    for track in strip::tracks(view, &signals, window) {
        let (signal, title) = (track.signal, track.title(view, None));
        let is_output = matches!(signal, Signal::Actuator(_));
        let mut lane = track.lane(view);
        lane.pens[1].style = view.theme.pen(0);
        if is_output {
            lane.title = title;
        } else if let Some(ahead) = outlook(replies[chosen.unwrap_or(0)].as_deref()) {
            let setpoints = ahead.times_s.iter().zip(
                ahead
                    .loops
                    .get(own_loop)
                    .into_iter()
                    .flat_map(|course| &course.sp),
            );
            lane.pens[0].points.extend(
                setpoints
                    .filter(|(time_s, _)| **time_s > now_s)
                    .map(|(time_s, sp)| Point::at(*time_s, *sp)),
            );
        }
        let mut order: Vec<usize> = (0..choices.len()).collect();
        order.sort_by_key(|index| Some(*index) == chosen);
        for index in order {
            let Some(ahead) = outlook(replies[index].as_deref()) else {
                continue;
            };
            let mut points = points(view, ahead, signal);
            points.retain(|point| point.time_s >= now_s);
            let label = if is_output {
                String::new()
            } else {
                choices[index].name.clone()
            };
            lane.pens.push(Pen {
                points,
                label,
                ..pen(view, index)
            });
        }
        chart.lanes.push(lane);
    }
    chart
}

fn table(
    view: &View,
    choices: &[Choice],
    replies: &[Option<Rc<Reply>>],
    chosen: Option<usize>,
    width: usize,
) -> Vec<Line<'static>> {
    let names = widest(choices.iter().map(|choice| &choice.name)).clamp(8, 24);
    let lead = names + "▸ ── ".chars().count();
    let mut loops = view.loops_from_selected();
    loops.truncate((width.saturating_sub(lead + CROSSING_CELLS) / PEAK_CELLS).max(1));
    let tags = loops.iter().map(|index| &view.twin.controlled(*index).tag);
    let tags: String = tags.map(|tag| format!("{tag:>PEAK_CELLS$}")).collect();
    let mut rows = vec![Line::from(muted(format!(
        "{:>lead$}{tags}  limits crossed, on any signal",
        "peak dev. of"
    )))];
    for (index, (choice, reply)) in choices.iter().zip(replies).enumerate() {
        let is_chosen = chosen == Some(index);
        let mut spans = vec![
            strong(if is_chosen { "▸ " } else { "  " }),
            strip::swatch(&pen(view, index)),
            plain(fit(&choice.name, names)),
        ];
        match (reply.as_deref(), outlook(reply.as_deref())) {
            (_, Some(ahead)) => {
                let peaks = loops.iter().map(|index| peak(view, ahead, *index));
                spans.extend(peaks.map(|peak| plain(format!("{peak:>PEAK_CELLS$}"))));
                spans.extend([plain("  "), crossing(view, ahead)]);
            }
            (Some(Reply::Refused(reason)), _) => {
                spans.extend([plain(" "), styled(reason, view.theme.warning())])
            }
            _ => spans.push(muted("  working it out")),
        }
        rows.push(if is_chosen {
            Line::from(spans).style(STRONG)
        } else {
            spans.into()
        });
    }
    rows
}

fn peak(view: &View, ahead: &Outlook, loop_index: usize) -> String {
    let label = view.twin.label(view.controlled(loop_index));
    let course = ahead.loops.get(loop_index);
    let peak = course.map_or(f64::NAN, |course| course.peak_deviation);
    deviation(peak, label.decimals) + &readout::unit(label)
}

fn crossing(view: &View, ahead: &Outlook) -> Span<'static> {
    let text = match (&ahead.stopped, ahead.crossings.first()) {
        (Some(reason), _) => reason.clone(),
        (None, None) => {
            // Nothing is crossed by a loop that is outside its limits already.
            let outside = ahead
                .loops
                .iter()
                .enumerate()
                .filter(|(_, course)| course.outside_limits_s > 0.0);
            let Some((index, course)) =
                outside.min_by_key(|(index, _)| *index != view.selected_loop())
            else {
                return muted("none");
            };
            format!(
                "{} stays outside for {}",
                view.twin.controlled(index).tag,
                length_text(course.outside_limits_s)
            )
        }
        (None, Some(first)) => {
            let more = if ahead.crossings.len() > 1 {
                format!(", +{}", ahead.crossings.len() - 1)
            } else {
                String::new()
            };
            format!(
                "{} in {}{more}",
                first.text,
                length_text(first.time_s - view.frame.time_s)
            )
        }
    };
    styled(text, view.theme.warning())
}

/// What did not fit the chosen row, or else what the choice is.
fn remarks(view: &View, choice: &Choice, reply: Option<&Reply>) -> String {
    match (reply, outlook(reply)) {
        (Some(Reply::Refused(reason)), _) => reason.clone(),
        (_, Some(ahead)) if ahead.crossings.len() > 1 => {
            let rest = ahead.crossings[1..].iter();
            let rest: Vec<String> = rest
                .map(|next| {
                    format!(
                        "{} in {}",
                        next.text,
                        length_text(next.time_s - view.frame.time_s)
                    )
                })
                .collect();
            format!("Then {}.", rest.join("; "))
        }
        _ => choice.about.clone(),
    }
}

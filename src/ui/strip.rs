//! A signal's history as a lane of a chart, and the journal as its marks.

use ratatui::text::{Line, Span};

use super::chart::{Chart, Lane, Mark, Pen, Point};
use super::paint::{muted, number, plain, strong, styled};
use super::theme::{MUTED, PLAIN, STRONG};
use super::{View, Window, Zoom, readout};
use crate::record::{Entry, Kind};
use crate::twin::{Quantity, Signal};

/// A scale spans at least this many steps of the last digit shown.
const LEAST_DIGITS: f64 = 6.0;
/// And this share of the normal band or, where there is none, of the range.
const LEAST_SHARE_OF_BAND: f64 = 0.12;
const LEAST_SHARE_OF_RANGE: f64 = 0.02;
/// And this many standard deviations of the noise, which then reads as a band and not as news.
const LEAST_NOISES: f64 = 20.0;

pub struct Track {
    pub signal: Signal,
    pub values: Vec<Point>,
    /// A loop's setpoint, or an actuator's position beside its command.
    pub companion: Vec<Point>,
}

pub fn tracks(view: &View, signals: &[Signal], window: Window) -> Vec<Track> {
    let quantities = |signal: &Signal| match *signal {
        Signal::Measurement(index) => (
            Quantity::Pv(index),
            view.twin.loop_of(index).map(Quantity::Sp),
        ),
        Signal::Actuator(index) => (Quantity::Op(index), Some(Quantity::Position(index))),
        Signal::Disturbance(index) => (Quantity::Disturbance(index), None),
    };
    let wanted = signals
        .iter()
        .map(quantities)
        .flat_map(|(own, companion)| [own].into_iter().chain(companion));
    let columns: Vec<String> = wanted
        .map(|quantity| view.twin.quantity_name(quantity))
        .collect();
    let mut pens = view.history(&columns, window).into_iter();
    let track = |signal: &Signal| Track {
        signal: *signal,
        values: pens.next().unwrap_or_default(),
        companion: quantities(signal)
            .1
            .and_then(|_| pens.next())
            .unwrap_or_default(),
    };
    signals.iter().map(track).collect()
}

/// The selected signal, and its loop's output if the chart has the rows for both.
pub fn with_output(view: &View, signal: Signal, rows: u16) -> Vec<Signal> {
    const ROWS_FOR_TWO: u16 = 10;
    let own_loop = view
        .loop_of(signal)
        .filter(|_| matches!(signal, Signal::Measurement(_)) && rows >= ROWS_FOR_TWO);
    [signal]
        .into_iter()
        .chain(own_loop.map(|index| Signal::Actuator(view.frame.loops[index].output)))
        .collect()
}

impl Track {
    /// The lane has no title.
    pub fn lane(self, view: &View) -> Lane {
        let label = view.twin.label(self.signal);
        let is_actuator = matches!(self.signal, Signal::Actuator(_));
        let limits = if is_actuator {
            label.range.to_vec()
        } else {
            view.twin.limits(self.signal).concat()
        };
        let (noise, least_share) = match self.signal {
            Signal::Measurement(index) => {
                let item = &view.twin.measurements[index];
                let band = item
                    .limits
                    .map(|[low, high]| (high - low) * LEAST_SHARE_OF_BAND);
                (
                    item.noise
                        .max(item.noise_percent / 100.0 * item.range[1] / 2.0),
                    band,
                )
            }
            _ => (0.0, None),
        };
        let least_share = least_share.unwrap_or(label.span() * LEAST_SHARE_OF_RANGE);
        Lane {
            title: Line::default(),
            pens: vec![
                Pen {
                    points: self.companion,
                    style: if is_actuator { MUTED } else { PLAIN },
                    dotted: true,
                    ..Pen::default()
                },
                Pen {
                    points: self.values,
                    style: view.theme.pen(is_actuator.into()),
                    ..Pen::default()
                },
            ],
            holds: match view.focus.zoom {
                Zoom::Values => Vec::new(),
                Zoom::Limits => limits.clone(),
                Zoom::Range => label.range.to_vec(),
            },
            limits,
            least_span: (LEAST_DIGITS * 0.1f64.powi(label.decimals as i32))
                .max(least_share)
                .max(LEAST_NOISES * noise),
            weight: if is_actuator { 2 } else { 3 },
        }
    }

    /// The signal's name and its values, at a cursor or now.
    pub fn title(&self, view: &View, cursor_s: Option<f64>) -> Line<'static> {
        let (signal, label) = (self.signal, view.twin.label(self.signal));
        let mut spans = vec![plain(format!("{} {} ", label.tag, label.title))];
        let at = |points: &[Point], time_s: f64| reading_at(points, time_s, label.decimals);
        match (cursor_s, signal) {
            (Some(time_s), _) => spans.extend([
                strong(at(&self.values, time_s)),
                muted(readout::unit(label)),
            ]),
            (None, Signal::Actuator(index)) => {
                spans.extend([
                    strong(number(view.frame.actuators[index].command, label.decimals)),
                    muted(readout::unit(label)),
                ]);
            }
            (None, _) => spans.extend(readout::value(view, signal, 0)),
        }
        if let Some(index) = view
            .loop_of(signal)
            .filter(|_| matches!(signal, Signal::Measurement(_)))
        {
            let now = || number(view.frame.loops[index].setpoint, label.decimals);
            spans.extend([
                muted("  SP "),
                plain(cursor_s.map_or_else(now, |time_s| at(&self.companion, time_s))),
            ]);
        }
        if cursor_s.is_none() {
            spans.extend(readout::flags(view, signal));
        }
        spans.into()
    }
}

/// The value in the slice at a time, or its lowest and highest where they differ.
fn reading_at(points: &[Point], time_s: f64, decimals: usize) -> String {
    let slice_s = points
        .get(1)
        .map_or(f64::INFINITY, |second| second.time_s - points[0].time_s);
    let distance_s = |point: &Point| (point.time_s - time_s).abs();
    let nearest = points
        .iter()
        .filter(|point| distance_s(point) <= slice_s)
        .min_by(|a, b| distance_s(a).total_cmp(&distance_s(b)));
    let [low, high] = nearest
        .map_or([f64::NAN; 2], |point| [point.low, point.high])
        .map(|value| number(value, decimals));
    if low == high {
        low
    } else {
        format!("{low} to {high}")
    }
}

/// A chart of a window with its marks, and no lanes yet.
pub fn chart(view: &View, window: Window) -> Chart {
    let marks = events(view, window.from_s, window.to_s).map(|entry| mark(view, entry));
    Chart {
        from_s: window.from_s,
        to_s: window.to_s,
        marks: marks.collect(),
        ..Chart::default()
    }
}

/// What a trend marks between two times.
pub fn events<'a>(view: &View<'a>, from_s: f64, to_s: f64) -> impl Iterator<Item = &'a Entry> {
    let to_s = to_s.min(view.frame.time_s + view.twin.scan_s);
    let moves_nothing = |entry: &Entry| {
        let text = &entry.detail.text;
        let verb = text.split(' ').next().unwrap_or_default();
        match entry.kind {
            Kind::Command => matches!(
                verb,
                "pause" | "resume" | "speed" | "ack" | "take" | "release" | "give"
            ),
            // Only the raising of an alarm is journalled in the alarm's own words.
            Kind::Alarm => {
                text.contains(": ")
                    && view
                        .twin
                        .alarms
                        .iter()
                        .any(|alarm| text.ends_with(&alarm.message) && *text != alarm.message)
            }
            _ => text.contains("fastest move"),
        }
    };
    view.client
        .marks()
        .filter(move |entry| (from_s..=to_s).contains(&entry.time_s) && !moves_nothing(entry))
}

fn mark(view: &View, entry: &Entry) -> Mark {
    let mut words = entry.detail.text.split_whitespace();
    let first = words.next().unwrap_or_default().trim_end_matches(':');
    let (symbol, label, style) = match entry.kind {
        Kind::Alarm => (
            if view.theme.ascii { '!' } else { '▲' },
            "",
            view.theme.standing(crate::twin::Priority::Medium),
        ),
        Kind::Command if first == "scheme" => ('◆', words.next().unwrap_or(first), STRONG),
        Kind::Command => ('◆', first, STRONG),
        _ if first == "region" => ('◇', entry.detail.signal.as_deref().unwrap_or(first), PLAIN),
        _ if entry.who == "scenario" => ('◇', first, PLAIN),
        _ => ('◇', "", PLAIN),
    };
    Mark {
        time_s: entry.time_s,
        symbol,
        label: label.to_owned(),
        style,
        rank: match entry.kind {
            Kind::Command if first == "scheme" => 3,
            Kind::Command => 2,
            Kind::Alarm => 1,
            _ => 0,
        },
    }
}

/// A sample of a pen, for a legend.
pub fn swatch(pen: &Pen) -> Span<'static> {
    styled(if pen.dotted { "╌╌ " } else { "── " }, pen.style)
}

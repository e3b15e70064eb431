//! A signal's value and state in words, the same on every screen.

use ratatui::text::Span;

use super::gauge::{Pointer, bar};
use super::paint::{muted, number, plain, strong, styled};
use super::theme::PLAIN;
use super::{View, alarm};
use crate::control::reading::Quality;
use crate::engine::frame::Saturation;
use crate::twin::{Label, Signal};
use crate::words::number_text;

/// A unit with its leading space, or nothing for a pure number.
pub fn unit(label: Label) -> String {
    if matches!(label.unit.as_str(), "" | "-") {
        String::new()
    } else {
        format!(" {}", label.unit)
    }
}

pub fn range_guide(label: Label, now: f64, [min, max]: [f64; 2]) -> String {
    format!(
        "now {}, range {} to {}{}",
        number(now, label.decimals),
        number_text(min),
        number_text(max),
        unit(label)
    )
}

/// The present value in `width` cells, and its unit. A bad reading never shows as its last good value.
pub fn value(view: &View, signal: Signal, width: usize) -> [Span<'static>; 2] {
    let (label, reading) = (view.twin.label(signal), view.reading(signal));
    let text = format!(
        "{:>width$}",
        number(
            if reading.quality == Quality::Bad {
                f64::NAN
            } else {
                reading.value
            },
            label.decimals
        )
    );
    [
        if reading.quality == Quality::Good {
            strong(text)
        } else {
            muted(text)
        },
        muted(unit(label)),
    ]
}

pub fn quality(view: &View, signal: Signal) -> Option<Span<'static>> {
    let word = match view.reading(signal).quality {
        Quality::Good => return None,
        Quality::Uncertain => "DOUBT",
        Quality::Bad => "BAD",
        Quality::Stale => "STALE",
    };
    Some(styled(word, view.theme.doubt()))
}

/// Why an actuator is not the controller's to move.
pub fn held(view: &View, actuator: usize) -> Option<Span<'static>> {
    let state = &view.frame.actuators[actuator];
    match state.held_by {
        Some(_) => Some(styled("TRIP", view.theme.urgent())),
        None => state.manual.then(|| styled("MAN", view.theme.notice())),
    }
}

pub fn saturation(view: &View, actuator: usize) -> Option<&'static str> {
    view.frame.actuators[actuator]
        .saturation
        .map(|end| if end == Saturation::Low { "MIN" } else { "MAX" })
}

/// All that is abnormal about a signal, each word with a space before it.
pub fn flags(view: &View, signal: Signal) -> Vec<Span<'static>> {
    let state = match signal {
        Signal::Actuator(index) => held(view, index),
        Signal::Measurement(_) if view.client.is_live() => quality(view, signal),
        _ => None,
    };
    state
        .into_iter()
        .chain(alarm::mark_of(view, signal))
        .flat_map(|flag| [plain(" "), flag])
        .collect()
}

/// An actuator's bar, or another signal's pointer between its limits.
pub fn gauge(view: &View, signal: Signal, width: usize) -> Vec<Span<'static>> {
    let (label, reading) = (view.twin.label(signal), view.reading(signal));
    if let Signal::Actuator(_) = signal {
        return bar(reading.value, label.range, width).into();
    }
    let setpoint = view
        .loop_of(signal)
        .map(|index| view.frame.loops[index].setpoint);
    let limits = view.twin.limits(signal).concat();
    // A loop's scale is centred on its setpoint; another's holds its limits with a margin.
    let low = limits.iter().copied().fold(f64::INFINITY, f64::min);
    let high = limits.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let range = match setpoint {
        Some(middle) => {
            let reach = if limits.is_empty() {
                label.span() / 10.0
            } else {
                (middle - low).max(high - middle) * 1.3
            };
            [middle - reach, middle + reach]
        }
        None if low < high => [low - (high - low) / 6.0, high + (high - low) / 6.0],
        None => label.range,
    };
    let style = alarm::mark_of(view, signal).map_or(PLAIN, |mark| mark.style);
    let value = (reading.quality != Quality::Bad).then_some(reading.value);
    Pointer {
        range,
        limits,
        setpoint,
        value,
        style,
    }
    .spans(width)
}

/// A signal's limits in words, such as `125 to 127`; empty if it has none.
pub fn limits_text(view: &View, signal: Signal) -> String {
    let [lows, highs] = view.twin.limits(signal);
    match (
        lows.into_iter().reduce(f64::max),
        highs.into_iter().reduce(f64::min),
    ) {
        (Some(low), Some(high)) => format!("{} to {}", number_text(low), number_text(high)),
        (Some(low), None) => format!("above {}", number_text(low)),
        (None, Some(high)) => format!("below {}", number_text(high)),
        (None, None) => String::new(),
    }
}

/// The width of the widest value that a signal can have.
pub fn value_cells(label: Label) -> usize {
    label
        .range
        .map(|end| number(end, label.decimals).len())
        .into_iter()
        .max()
        .unwrap_or(0)
}

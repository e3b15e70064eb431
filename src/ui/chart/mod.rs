//! A strip chart: lanes, each with its own unit and scale, over one time axis.
//!
//! Every point is drawn from its lowest to its highest value, so zooming out keeps spikes, and a
//! point without a value breaks the line.

mod axis;
mod dots;
mod lane;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::paint::{cells, indent, muted, plain, put, split_top, strong, styled};
use super::theme::{MUTED, PLAIN, Theme};
use crate::words::clock;
pub use axis::Scale;
pub use dots::Dots;

/// The cells left of the plot, for the scale.
pub const GUTTER: u16 = 7;

/// The lowest and highest value around a time. NaN is a gap.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub time_s: f64,
    pub low: f64,
    pub high: f64,
}

impl Point {
    pub fn at(time_s: f64, value: f64) -> Self {
        Self {
            time_s,
            low: value,
            high: value,
        }
    }

    pub fn is_gap(&self) -> bool {
        !(self.low.is_finite() && self.high.is_finite())
    }
}

#[derive(Debug, Clone, Default)]
pub struct Pen {
    /// Oldest first.
    pub points: Vec<Point>,
    pub style: Style,
    pub dotted: bool,
    /// Written beside the end of the line, so that colour is never the only key.
    pub label: String,
}

impl Pen {
    /// Other pens cover it where they meet it.
    fn is_backdrop(&self) -> bool {
        self.dotted || self.style == MUTED
    }
}

/// Pens that share a unit. Later pens are drawn over earlier ones.
#[derive(Debug, Clone, Default)]
pub struct Lane {
    /// Takes a row above the lane, unless it is empty.
    pub title: Line<'static>,
    pub pens: Vec<Pen>,
    /// Drawn as dashed lines when they are on the scale, which stretches to those that are near.
    pub limits: Vec<f64>,
    /// Values that the scale must hold.
    pub holds: Vec<f64>,
    /// The scale spans at least this, so that a steady value does not look wild.
    pub least_span: f64,
    /// Its share of the height; 0 counts as 1.
    pub weight: u16,
}

/// An event on the time axis.
#[derive(Debug, Clone)]
pub struct Mark {
    pub time_s: f64,
    pub symbol: char,
    pub label: String,
    pub style: Style,
    /// Where marks crowd, those of the highest rank show.
    pub rank: u8,
}

#[derive(Debug, Clone, Default)]
pub struct Chart {
    pub from_s: f64,
    pub to_s: f64,
    /// Where the past ends and a look-ahead begins.
    pub now_s: Option<f64>,
    pub cursor_s: Option<f64>,
    pub lanes: Vec<Lane>,
    pub marks: Vec<Mark>,
}

impl Chart {
    /// The dots across the plot of a chart drawn in `area`.
    pub fn dots_across(area: Rect) -> usize {
        usize::from(area.width.saturating_sub(GUTTER)) * 2
    }

    pub fn draw(&self, buffer: &mut Buffer, area: Rect, theme: Theme) {
        let area = area.intersection(buffer.area);
        let span_s = self.to_s - self.from_s;
        if area.width < GUTTER + 4 || area.height < 3 || !span_s.is_normal() || span_s < 0.0 {
            return;
        }
        let (mut rest, foot) = split_top(area, area.height - 2);
        let mut weights: u16 = self.lanes.iter().map(|lane| lane.weight.max(1)).sum();
        for lane in &self.lanes {
            let weight = lane.weight.max(1);
            let (place, below) = split_top(rest, (rest.height * weight).div_ceil(weights));
            lane.draw(self, buffer, place, theme);
            (rest, weights) = (below, weights - weight);
        }
        self.draw_time_axis(buffer, foot);
        self.draw_marks(buffer, indent(foot, GUTTER));
    }

    /// The dot column of a time on a plot `width` cells wide; it may lie off the plot.
    fn dot(&self, time_s: f64, width: u16) -> i32 {
        let dots = f64::from(width) * 2.0;
        let dot = (time_s - self.from_s) / (self.to_s - self.from_s) * dots;
        if time_s <= self.to_s {
            dot.min(dots - 1.0)
        } else {
            dot
        }
        .floor()
        .clamp(-1e5, 1e5) as i32
    }

    fn column(&self, time_s: f64, width: u16) -> Option<u16> {
        u16::try_from(self.dot(time_s, width).div_euclid(2))
            .ok()
            .filter(|column| *column < width)
    }

    fn draw_time_axis(&self, buffer: &mut Buffer, foot: Rect) {
        let plot = indent(foot, GUTTER);
        put(
            buffer,
            indent(foot, GUTTER - 1),
            0,
            muted(format!("└{}", "─".repeat(plot.width.into()))),
        );
        let mut taken: Vec<(u16, u16)> = Vec::new();
        let mut label = |buffer: &mut Buffer, time_s: f64, text: ratatui::text::Span| {
            let Some(column) = self.column(time_s, plot.width) else {
                return;
            };
            let width = cells(text.width());
            let start = (GUTTER + column)
                .saturating_sub(width / 2)
                .min(foot.width.saturating_sub(width));
            if taken
                .iter()
                .all(|(from, to)| start > *to || start + width < *from)
            {
                taken.push((start, start + width));
                put(buffer, indent(plot, column), 0, muted("┬"));
                put(buffer, indent(foot, start), 1, text);
            }
        };
        if let Some(cursor_s) = self.cursor_s {
            label(buffer, cursor_s, strong(clock(cursor_s)));
        }
        if let Some(now_s) = self.now_s {
            label(buffer, now_s, plain("now"));
        }
        let (ticks, step_s) = axis::ticks_s(self.from_s, self.to_s, plot.width);
        for time_s in ticks {
            let mut text = clock(time_s);
            text.truncate(text.len() - if step_s < 60.0 { 0 } else { ":00".len() });
            label(buffer, time_s, muted(text));
        }
    }

    /// Marks sit on the axis line. Each has its label on whichever side the others leave room.
    fn draw_marks(&self, buffer: &mut Buffer, axis: Rect) {
        let mut taken = vec![false; axis.width.into()];
        let mut marks: Vec<(&Mark, usize)> = Vec::new();
        marks.extend(
            self.marks
                .iter()
                .filter_map(|mark| Some((mark, self.column(mark.time_s, axis.width)?.into()))),
        );
        marks.sort_by_key(|(mark, _)| mark.rank);
        for (mark, column) in &marks {
            put(
                buffer,
                indent(axis, cells(*column)),
                0,
                styled(mark.symbol, mark.style),
            );
            taken[*column] = true;
        }
        // A mark that another has covered must not lend it its label.
        let mut in_view: Vec<(&Mark, usize)> = Vec::new();
        for (mark, column) in marks.into_iter().rev() {
            if in_view.iter().all(|(_, other)| *other != column) {
                in_view.push((mark, column));
            }
        }
        for (mark, column) in in_view
            .into_iter()
            .filter(|(mark, _)| !mark.label.is_empty())
        {
            let label = plain(mark.label.as_str());
            // With one free cell beyond it, so that it reads as this mark's.
            let needed = label.width() + 1;
            let free = |start: &usize| {
                taken
                    .get(*start..start + needed)
                    .is_some_and(|cells| !cells.contains(&true))
            };
            if let Some(start) = [Some(column + 1), column.checked_sub(needed)]
                .into_iter()
                .flatten()
                .find(free)
            {
                taken[start..start + needed].fill(true);
                taken[column.saturating_sub(1)..(column + 2).min(axis.width.into())].fill(true);
                put(
                    buffer,
                    indent(axis, cells(start + usize::from(start < column))),
                    0,
                    label,
                );
            }
        }
    }

    /// The upright lines for now and for the cursor.
    fn draw_rules(&self, buffer: &mut Buffer, plot: Rect) {
        for (time_s, rule, style) in [(self.now_s, '┊', MUTED), (self.cursor_s, '│', PLAIN)] {
            if let Some(column) = time_s.and_then(|time_s| self.column(time_s, plot.width)) {
                for row in 0..plot.height {
                    put(buffer, indent(plot, column), row, styled(rule, style));
                }
            }
        }
    }
}

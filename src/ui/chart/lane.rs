//! One lane of a chart: its scale, limits and pens.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Modifier;

use super::axis::DOTS_PER_ROW;
use super::{Chart, Dots, GUTTER, Lane, Pen, Point, Scale};
use crate::ui::paint::{
    cells, indent, muted, number, plain, put, put_right, split_left, split_top, styled,
};
use crate::ui::theme::{MUTED, Theme};
use crate::words::number_text;

/// The scale stretches to a limit only if the values keep about this many rows.
const ROWS_FOR_VALUES: f64 = 2.5;
/// And never to one further from them than this many times their spread.
const LONGEST_REACH: f64 = 2.0;
const DASH_DOTS: i32 = 4;
const DASH_PERIOD_DOTS: i32 = 6;

impl Lane {
    pub(super) fn draw(&self, chart: &Chart, buffer: &mut Buffer, area: Rect, theme: Theme) {
        let (head, body) = split_top(area, u16::from(self.title.width() > 0));
        put(buffer, head, 0, self.title.clone());
        if body.is_empty() {
            return;
        }
        let (gutter, plot) = split_left(body, GUTTER);
        let scale = self.scale(chart, plot.height);
        self.draw_scale(buffer, gutter, plot, scale);
        self.draw_limits(buffer, plot, scale, theme);
        chart.draw_rules(buffer, plot);
        let mut inked = Dots::new(plot);
        for pen in &self.pens {
            let mut dots = trace(pen, chart, plot, scale);
            if !pen.is_backdrop() {
                dots.cross(&mut inked);
            }
            dots.paint(
                buffer,
                pen.style,
                (theme.ascii && pen.dotted).then_some('~'),
            );
        }
        // Labels keep the order of their lines: the upper half go above, from the middle outward.
        let labelled = self.pens.iter().filter(|pen| !pen.label.is_empty());
        let mut ends: Vec<(&Pen, &Point)> = labelled
            .filter_map(|pen| Some((pen, shown(pen, chart).next_back()?)))
            .collect();
        ends.sort_by(|a, b| a.1.high.total_cmp(&b.1.high));
        let (lower, upper) = ends.split_at(ends.len() / 2);
        let placings = upper
            .iter()
            .map(|end| (end, -1))
            .chain(lower.iter().rev().map(|end| (end, 1)));
        for ((pen, end), side) in placings {
            let place = (
                chart.column(end.time_s, plot.width).unwrap_or(0),
                scale.dot(end.high) / DOTS_PER_ROW,
            );
            label(pen, place, side, buffer, plot);
        }
    }

    fn scale(&self, chart: &Chart, rows: u16) -> Scale {
        let points = self.pens.iter().flat_map(|pen| shown(pen, chart));
        let values = points
            .flat_map(|point| [point.low, point.high])
            .chain(self.holds.iter().copied());
        let bounds = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), bounds);
        let (low, high) = if low <= high {
            (low, high)
        } else {
            (0.0, self.least_span)
        };
        let margin = (self.least_span - (high - low)).max(0.0) / 2.0;
        let floor = if low >= 0.0 { 0.0 } else { f64::MIN };
        let (low, high) = ((low - margin).max(floor), high + margin);
        let reach =
            (f64::from(rows) / ROWS_FOR_VALUES - 1.0).clamp(0.0, LONGEST_REACH) * (high - low);
        let near = self
            .limits
            .iter()
            .copied()
            .filter(|limit| (low - reach..=high + reach).contains(limit));
        let (low, high) = near.fold((low, high), bounds);
        Scale::holding(low, high, rows)
    }

    /// Dashes at the limit's own height within its row, so that a pen which stays inside is seen to.
    fn draw_limits(&self, buffer: &mut Buffer, plot: Rect, scale: Scale, theme: Theme) {
        let mut dots = Dots::new(plot);
        for limit in self
            .limits
            .iter()
            .filter(|limit| scale.row(**limit).is_some())
        {
            let y = scale.dot(*limit);
            for x in (0..i32::from(plot.width) * 2).filter(|x| x % DASH_PERIOD_DOTS < DASH_DOTS) {
                dots.upright(x, y, y);
            }
        }
        dots.paint(buffer, MUTED, theme.ascii.then_some('.'));
    }

    fn draw_scale(&self, buffer: &mut Buffer, gutter: Rect, plot: Rect, scale: Scale) {
        let (labels, edge) = split_left(gutter, GUTTER - 1);
        let written = |value: f64, decimals: usize| {
            let mut texts = (0..=decimals).rev().map(|decimals| number(value, decimals));
            texts
                .find(|text| text.len() < GUTTER.into())
                .unwrap_or_else(|| format!("{value:.0e}"))
        };
        let every = if plot.height > 12 { 3 } else { 2 };
        for row in 0..plot.height {
            let limit = self
                .limits
                .iter()
                .find(|limit| scale.row(**limit) == Some(row));
            let beside_limit =
                |limit: &f64| scale.row(*limit).is_some_and(|own| own.abs_diff(row) == 1);
            let crowded = plot.height > 6 && self.limits.iter().any(beside_limit);
            let ticked =
                (plot.height - 1 - row).is_multiple_of(every) && !crowded || plot.height == 2;
            put(
                buffer,
                edge,
                row,
                muted(if ticked || limit.is_some() {
                    "┤"
                } else {
                    "│"
                }),
            );
            if let Some(limit) = limit {
                let own = number_text(*limit)
                    .split_once('.')
                    .map_or(0, |(_, digits)| digits.len());
                let decimals = scale.decimals().max(own);
                put_right(buffer, labels, row, plain(written(*limit, decimals)));
            } else if ticked {
                put_right(
                    buffer,
                    labels,
                    row,
                    muted(written(scale.value_at(row), scale.decimals())),
                );
            }
        }
    }
}

fn shown<'a>(pen: &'a Pen, chart: &Chart) -> impl DoubleEndedIterator<Item = &'a Point> {
    let window = chart.from_s..=chart.to_s;
    pen.points
        .iter()
        .filter(move |point| !point.is_gap() && window.contains(&point.time_s))
}

fn trace(pen: &Pen, chart: &Chart, plot: Rect, scale: Scale) -> Dots {
    let mut dots = Dots::new(plot);
    let mut stroke = |x: i32, from_y: i32, to_y: i32| {
        if !pen.dotted || x % 2 == 0 || (from_y - to_y).abs() > 1 {
            dots.upright(x, from_y, to_y);
        }
    };
    let mut before: Option<(i32, i32, i32)> = None;
    for point in &pen.points {
        if point.is_gap() {
            before = None;
            continue;
        }
        let (x, top, bottom) = (
            chart.dot(point.time_s, plot.width),
            scale.dot(point.high),
            scale.dot(point.low),
        );
        stroke(x, top, bottom);
        if let Some((last_x, last_top, last_bottom)) = before {
            // Join the nearest ends of the two strokes.
            let start = ((top + bottom) / 2).max(last_top).min(last_bottom);
            let end = start.max(top).min(bottom);
            let height =
                |column: i32| start + (end - start) * (column - last_x) / (x - last_x).max(1);
            for column in (last_x + 1).max(0)..=x.min(i32::from(plot.width) * 2) {
                let (from, to) = (height(column - 1), height(column));
                stroke(column, from + (to - from).signum(), to);
            }
        }
        before = Some((x, top, bottom));
    }
    dots
}

/// Writes a pen's label on a free row near the end of its line, below it if `side` is 1.
fn label(pen: &Pen, (end, own): (u16, i32), side: i32, buffer: &mut Buffer, plot: Rect) {
    let text = styled(pen.label.as_str(), pen.style);
    let width = cells(text.width()).min(plot.width);
    let column = (end + 1).saturating_sub(width);
    let free = |row: &u16| {
        let blank = |x: u16| {
            let cell = &buffer[(plot.x + x, plot.y + row)];
            cell.symbol() == " " || cell.modifier.contains(Modifier::DIM)
        };
        *row < plot.height && (column..column + width).all(blank)
    };
    let mut rows = [1, 2, -1, 3, -2, -3]
        .into_iter()
        .filter_map(|offset| u16::try_from(own + side * offset).ok());
    if let Some(row) = rows.find(free) {
        put(buffer, indent(plot, column), row, text);
    }
}

//! The steady-state regions over two disturbances, with the operating point on them.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::region::{Region, short_name};
use super::{Setup, Widget};
use crate::engine::region_map;
use crate::plants::RegionMap;
use crate::twin::Signal;
use crate::ui::chart::GUTTER;
use crate::ui::gauge::share;
use crate::ui::paint::{
    cells, corner, indent, muted, panel, plain, put, put_centred, put_right, split_left, split_top,
    strong, styled,
};
use crate::ui::theme::{MUTED, SELECTED};
use crate::ui::{View, readout};
use crate::words::number_text;

/// For neighbours in the twin's list of regions.
const PATTERNS: [char; 2] = ['·', ' '];
const WIDTH_FOR_LEGEND: u16 = 120;
const LEGEND_CELLS: u16 = 44;
const ROWS_PER_TICK: u16 = 3;
const COLUMNS_PER_TICK: u16 = 8;

pub struct Map {
    exists: bool,
    /// The map as last worked out, and for which columns and rows.
    computed: Option<((u16, u16), RegionMap)>,
}

impl Map {
    pub fn new(setup: &Setup) -> Self {
        Self {
            exists: region_map(setup.twin, 1, 1).is_some(),
            computed: None,
        }
    }
}

impl Widget for Map {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let legend_cells = if area.width >= WIDTH_FOR_LEGEND {
            LEGEND_CELLS
        } else {
            0
        };
        let (area, legend) = split_left(area, area.width - legend_cells);
        if !legend.is_empty() {
            Region.draw(view, legend, buffer);
        }
        let inner = panel(buffer, area, plain("Regions in steady state"));
        let (head, rest) = split_top(inner, 1);
        let (body, foot) = split_top(rest, rest.height.saturating_sub(3));
        let (gutter, plot) = split_left(body, GUTTER);
        let size = (plot.width, plot.height);
        if plot.width < 8 || plot.height < 3 {
            return;
        }
        if self
            .computed
            .as_ref()
            .is_none_or(|(computed_for, _)| *computed_for != size)
        {
            self.computed =
                region_map(view.twin, size.0.into(), size.1.into()).map(|map| (size, map));
        }
        let Some((_, map)) = &self.computed else {
            return;
        };
        let [(along, along_range), (up, up_range)] = map.axes;
        put(buffer, head, 0, axis_title(view, up));
        put_centred(buffer, indent(foot, GUTTER), 2, axis_title(view, along));
        draw_upright_axis(up_range, gutter, buffer);
        draw_level_axis(along_range, foot, buffer);
        draw_regions(view, map, plot, buffer);

        let now = &view.frame.disturbances;
        let column = cell(now[along], along_range, plot.width);
        let row = plot.height - 1 - cell(now[up], up_range, plot.height);
        put(buffer, indent(plot, column), row, styled("●", SELECTED));
        corner(buffer, area, vec![styled("●", SELECTED), muted(" now")]);
    }

    fn shown(&self, _view: &View) -> bool {
        self.exists
    }
}

/// The cell that holds a value on an axis of `length` cells.
fn cell(value: f64, range: [f64; 2], length: u16) -> u16 {
    ((share(value, range) * f64::from(length)) as u16).min(length - 1)
}

/// Round values in a range, at most about `most` of them.
fn ticks([min, max]: [f64; 2], most: u16) -> impl Iterator<Item = f64> {
    let least = (max - min) / f64::from(most.max(1));
    let decade = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|step| step * decade);
    let step = steps
        .into_iter()
        .find(|step| *step >= least)
        .unwrap_or(10.0 * decade);
    let values = (0..=most).map(move |index| ((min / step).ceil() + f64::from(index)) * step);
    values.filter(move |value| *value <= max)
}

fn axis_title(view: &View, disturbance: usize) -> Line<'static> {
    let signal = Signal::Disturbance(disturbance);
    let title = muted(format!("{}, now ", view.twin.label(signal).title));
    [title]
        .into_iter()
        .chain(readout::value(view, signal, 0))
        .collect()
}

fn draw_upright_axis(range: [f64; 2], gutter: Rect, buffer: &mut Buffer) {
    for row in 0..gutter.height {
        put_right(buffer, gutter, row, muted("│"));
    }
    for value in ticks(range, gutter.height / ROWS_PER_TICK) {
        let row = gutter.height - 1 - cell(value, range, gutter.height);
        put_right(
            buffer,
            gutter,
            row,
            muted(format!("{}┤", number_text(value))),
        );
    }
}

fn draw_level_axis(range: [f64; 2], foot: Rect, buffer: &mut Buffer) {
    let width = foot.width - GUTTER;
    let line = format!("└{}", "─".repeat(width.into()));
    put(buffer, indent(foot, GUTTER - 1), 0, muted(line));
    for value in ticks(range, width / COLUMNS_PER_TICK) {
        let (column, text) = (GUTTER + cell(value, range, width), number_text(value));
        let length = cells(text.len());
        let start = column
            .saturating_sub(length / 2)
            .min(foot.width.saturating_sub(length));
        put(buffer, indent(foot, column), 0, muted("┬"));
        put(buffer, indent(foot, start), 1, muted(text));
    }
}

fn draw_regions(view: &View, map: &RegionMap, plot: Rect, buffer: &mut Buffer) {
    let mut places = vec![Vec::new(); view.twin.regions.len()];
    for (row, regions) in (0..plot.height).zip(map.cells.iter().rev()) {
        for (column, &region) in (0..plot.width).zip(regions) {
            let border = column > 0 && regions[usize::from(column) - 1] != region;
            let style = if region == view.frame.region.current {
                view.theme.pen(0)
            } else {
                MUTED
            };
            let mark = if border {
                muted("│")
            } else {
                styled(PATTERNS[region % PATTERNS.len()], style)
            };
            put(buffer, indent(plot, column), row, mark);
            places
                .get_mut(region)
                .into_iter()
                .for_each(|cells| cells.push((usize::from(column), usize::from(row))));
        }
    }
    for (region, cells_of) in places
        .iter()
        .enumerate()
        .filter(|(_, cells_of)| !cells_of.is_empty())
    {
        let mean = |part: fn(&(usize, usize)) -> usize| {
            cells(cells_of.iter().map(part).sum::<usize>() / cells_of.len())
        };
        let name = strong(format!(" {} ", short_name(view, region)));
        let start = mean(|cell| cell.0).saturating_sub(cells(name.width() / 2));
        put(buffer, indent(plot, start), mean(|cell| cell.1), name);
    }
}

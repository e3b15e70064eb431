//! The steady-state regions over two disturbances, with the operating point on them.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::region::short_name;
use super::{Setup, Widget};
use crate::engine::region_map;
use crate::plants::RegionMap;
use crate::twin::Signal;
use crate::ui::chart::GUTTER;
use crate::ui::gauge::share;
use crate::ui::paint::{
    cells, corner, indent, muted, number, panel, plain, put, put_centred, put_right, split_left,
    split_top, strong, styled,
};
use crate::ui::theme::{MUTED, SELECTED};
use crate::ui::{View, readout};

/// For neighbours in the twin's list of regions.
const PATTERNS: [char; 2] = ['·', ' '];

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
        let inner = panel(buffer, area, plain("Regions in steady state"));
        let (head, rest) = split_top(inner, 1);
        let (body, foot) = split_top(rest, rest.height.saturating_sub(1));
        let (gutter, plot) = split_left(body, GUTTER - 1);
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
        let axis = |index: usize| {
            let signal = Signal::Disturbance(index);
            [muted(format!("{} ", view.twin.label(signal).title))]
                .into_iter()
                .chain(readout::value(view, signal, 0))
                .collect::<Vec<_>>()
        };
        put(buffer, head, 0, axis(up));
        put_right(
            buffer,
            gutter,
            0,
            muted(format!("{} ", number(up_range[1], 0))),
        );
        put_right(
            buffer,
            gutter,
            gutter.height - 1,
            muted(format!("{} ", number(up_range[0], 0))),
        );
        let foot = indent(foot, GUTTER - 1);
        put(buffer, foot, 0, muted(number(along_range[0], 0)));
        put_right(buffer, foot, 0, muted(number(along_range[1], 0)));
        put_centred(buffer, foot, 0, axis(along));
        draw_regions(view, map, plot, buffer);

        let cell = |index: usize, range, length: u16| {
            ((share(view.frame.disturbances[index], range) * f64::from(length)) as u16)
                .min(length - 1)
        };
        let (column, row) = (
            cell(along, along_range, plot.width),
            plot.height - 1 - cell(up, up_range, plot.height),
        );
        put(buffer, indent(plot, column), row, styled("●", SELECTED));
        corner(buffer, area, vec![styled("●", SELECTED), muted(" now")]);
    }

    fn shown(&self, _view: &View) -> bool {
        self.exists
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

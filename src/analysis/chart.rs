//! Line charts of a record, as plain text for a terminal and as SVG.

use anyhow::Result;
use plotters::prelude::*;

use super::figures::figure;
use super::series::extremes;

/// One chart. Points that are not finite leave a gap.
pub struct Chart {
    pub title: String,
    pub x_label: String,
    /// At most two; the second is drawn over the first.
    pub lines: Vec<Line>,
}

pub struct Line {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

impl Line {
    /// Samples against their time.
    pub fn sampled(label: &str, start: f64, step: f64, values: &[f64]) -> Self {
        let points = values
            .iter()
            .enumerate()
            .map(|(at, value)| (start + at as f64 * step, *value));
        Self {
            label: label.to_owned(),
            points: points.collect(),
        }
    }

    fn pieces(&self) -> impl Iterator<Item = &[(f64, f64)]> {
        self.points.split(|(x, y)| !x.is_finite() || !y.is_finite())
    }
}

impl Chart {
    /// The ranges of x and y, which are never empty.
    fn bounds(&self) -> [(f64, f64); 2] {
        let points = self
            .lines
            .iter()
            .flat_map(|line| line.pieces().flatten().copied());
        let (xs, ys): (Vec<_>, Vec<_>) = points.unzip();
        [xs, ys].map(|values| {
            let (low, high) = extremes(&values);
            let least = 1e-6 * high.abs().max(1e-3);
            if high - low < least {
                (low - least, high + least)
            } else {
                (low, high)
            }
        })
    }

    /// The chart in ASCII, with `width` by `height` cells for the curves.
    pub fn text(&self, width: usize, height: usize) -> Vec<String> {
        let marks: &[char] = if self.lines.len() > 1 {
            &['.', '*']
        } else {
            &['*']
        };
        let [x, y] = self.bounds();
        let place = |value: f64, (low, high): (f64, f64), cells: usize| {
            (value - low) / (high - low) * (cells - 1) as f64
        };
        let mut grid = vec![vec![' '; width]; height];
        for (line, mark) in self.lines.iter().zip(marks) {
            for pair in line.pieces().flat_map(|piece| piece.windows(2)) {
                let [from, to] = [pair[0], pair[1]]
                    .map(|point| (place(point.0, x, width), place(point.1, y, height)));
                let steps = ((to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil() as usize)
                    .clamp(1, width);
                for share in (0..=steps).map(|step| step as f64 / steps as f64) {
                    let cell = |from: f64, to: f64, cells: usize| {
                        ((from + share * (to - from)).round() as usize).min(cells - 1)
                    };
                    grid[height - 1 - cell(from.1, to.1, height)][cell(from.0, to.0, width)] =
                        *mark;
                }
            }
        }
        let legend = self
            .lines
            .iter()
            .zip(marks)
            .map(|(line, mark)| format!("   {mark} {}", line.label));
        let mut rows =
            vec![self.title.clone() + &legend.filter(|_| marks.len() > 1).collect::<String>()];
        let ([left, right], [bottom, top]) = (ends(x), ends(y));
        for (at, cells) in grid.iter().enumerate() {
            let label = if at == 0 {
                &top
            } else if at == height - 1 {
                &bottom
            } else {
                ""
            };
            rows.push(format!(
                "{label:>9} |{}",
                cells.iter().collect::<String>().trim_end()
            ));
        }
        rows.push(format!("{:>9} +{}", "", "-".repeat(width)));
        let room = width.saturating_sub(left.len() + right.len());
        rows.push(format!("{:>11}{left}{:^room$}{right}", "", self.x_label));
        rows
    }
}

/// The ends of an axis, with enough decimals to tell them apart.
fn ends((low, high): (f64, f64)) -> [String; 2] {
    let decimals = (1.0 - (high - low).log10().floor()).clamp(0.0, 9.0) as usize;
    [low, high].map(|end| {
        if end.abs() < 1e9 {
            format!("{end:.decimals$}")
        } else {
            figure(end)
        }
    })
}

/// Charts in rows of `columns`, as one SVG picture.
pub fn svg(charts: &[Chart], columns: usize) -> Result<String> {
    const WIDTH: u32 = 1200;
    const ROW_HEIGHT: u32 = 300;
    const MAX_POINTS: usize = 5000;
    const COLOURS: [RGBColor; 2] = [RGBColor(110, 110, 110), RGBColor(0, 90, 181)];
    let rows = charts.len().div_ceil(columns).max(1);
    let mut picture = String::new();
    let root = SVGBackend::with_string(&mut picture, (WIDTH, ROW_HEIGHT * rows as u32))
        .into_drawing_area();
    root.fill(&WHITE)?;
    for (chart, area) in charts.iter().zip(root.split_evenly((rows, columns))) {
        let [x, y] = chart.bounds();
        let mut plot = ChartBuilder::on(&area)
            .caption(&chart.title, ("sans-serif", 18))
            .margin(12)
            .x_label_area_size(40)
            .y_label_area_size(56)
            .build_cartesian_2d(x.0..x.1, y.0..y.1)?;
        plot.configure_mesh()
            .max_light_lines(0)
            .x_labels(6)
            .y_labels(6)
            .x_desc(&chart.x_label)
            .draw()?;
        for (line, colour) in chart.lines.iter().zip(COLOURS) {
            let stride = line.points.len().div_ceil(MAX_POINTS).max(1);
            let path = |piece: &[(f64, f64)]| {
                PathElement::new(
                    piece.iter().copied().step_by(stride).collect::<Vec<_>>(),
                    colour,
                )
            };
            plot.draw_series(line.pieces().filter(|piece| piece.len() > 1).map(path))?
                .label(&line.label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour));
        }
        if chart.lines.len() > 1 {
            plot.configure_series_labels()
                .position(SeriesLabelPosition::UpperRight)
                .background_style(WHITE.mix(0.8))
                .draw()?;
        }
    }
    root.present()?;
    drop(root);
    Ok(picture)
}

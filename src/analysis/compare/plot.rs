//! A comparison as one SVG picture: each loop's course under each scheme, and every seed's figures.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::Trace;
use super::summary::{Kind, Measure, Summary};
use crate::analysis::series::{extremes, mean};
use crate::twin::Twin;
use crate::words::{number_text, printable};

const WIDTH: u32 = 1280;
const HEADER_HEIGHT: u32 = 76;
const ROW_HEIGHT: u32 = 210;
const PANELS_A_ROW: usize = 4;
const MOST_DOTS: usize = 200;
const FONT: &str = "sans-serif";
/// Grey for the first scheme, then those of Okabe and Ito's palette for the colour-blind.
const COLOURS: [RGBColor; 6] = [
    RGBColor(105, 105, 105),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
];
const GRID: RGBColor = RGBColor(228, 228, 228);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// How the loops went with one seed.
pub struct Courses<'a> {
    pub twin: &'a Twin,
    /// `None` for a run without noise.
    pub seed: Option<u64>,
    /// By scheme, then by loop.
    pub traces: Vec<Vec<Trace>>,
}

pub fn svg(summary: &Summary, courses: Option<&Courses<'_>>) -> Result<String> {
    let find = |kind: Kind, subject: &str| {
        summary
            .measures
            .iter()
            .find(|measure| measure.kind == kind && measure.subject == subject)
    };
    let loops = courses
        .map_or(&[][..], |courses| &courses.twin.loops)
        .iter()
        .enumerate();
    let rows: Vec<(usize, [&Measure; 2])> = loops
        .filter_map(|(index, item)| {
            Some((
                index,
                [
                    find(Kind::Sigma, &item.name)?,
                    find(Kind::Peak, &item.name)?,
                ],
            ))
        })
        .collect();
    let has_panel = |measure: &&Measure| match measure.kind {
        Kind::Sigma | Kind::Peak => courses.is_none(),
        Kind::IntegratedError | Kind::Offset => false,
        _ => !measure.is_all_zero(),
    };
    let mut panels: Vec<&Measure> = summary.measures.iter().filter(has_panel).collect();
    panels.sort_by_key(|measure| measure.kind == Kind::Travel);
    let row_count = (rows.len() + panels.len().div_ceil(PANELS_A_ROW)).max(1);

    let mut picture = String::new();
    let size = (WIDTH, HEADER_HEIGHT + ROW_HEIGHT * row_count as u32);
    let root = SVGBackend::with_string(&mut picture, size).into_drawing_area();
    root.fill(&WHITE)?;
    let (header, body) = root.split_vertically(HEADER_HEIGHT);
    draw_header(&header, summary)?;
    let areas = body.split_evenly((row_count, 1));
    for (area, (index, figures)) in areas.iter().zip(&rows) {
        let (left, right) = area.split_horizontally(WIDTH / 2);
        courses.map_or(Ok(()), |courses| draw_course(&left, courses, *index))?;
        for (area, measure) in right.split_evenly((1, 2)).iter().zip(figures) {
            draw_seeds(area, measure, &summary.schemes)?;
        }
    }
    let cells = areas[rows.len()..]
        .iter()
        .flat_map(|area| area.split_evenly((1, PANELS_A_ROW)));
    for (area, measure) in cells.zip(panels) {
        draw_seeds(&area, measure, &summary.schemes)?;
    }
    root.present()?;
    drop((areas, header, body, root));
    Ok(picture)
}

fn colour(scheme: usize) -> RGBColor {
    COLOURS[scheme % COLOURS.len()]
}

fn draw_header(area: &Area<'_>, summary: &Summary) -> Result<()> {
    const CHARACTER_WIDTH: i32 = 8;
    area.draw(&Text::new(summary.heading.as_str(), (20, 12), (FONT, 24)))?;
    let mut left = 20;
    for (index, name) in summary.schemes.iter().enumerate() {
        area.draw(&Rectangle::new(
            [(left, 52), (left + 22, 57)],
            colour(index).filled(),
        ))?;
        area.draw(&Text::new(name.as_str(), (left + 28, 48), (FONT, 16)))?;
        left += 48 + CHARACTER_WIDTH * name.chars().count() as i32;
    }
    let key =
        "True values; dashed is the setpoint. A dot is a seed, a bar the mean; * is clearly best.";
    Ok(area.draw(&Text::new(
        key,
        (left + 10, 48),
        (FONT, 16).into_font().color(&COLOURS[0]),
    ))?)
}

/// Ticks are sums of steps, so the one at zero may miss it by a rounding error.
fn tick(value: f64) -> String {
    number_text(if value.abs() < 1e-12 { 0.0 } else { value })
}

fn titled(name: &str, unit: &str) -> String {
    match unit {
        "" | "-" => name.trim().to_owned(),
        _ => format!("{} ({unit})", name.trim()),
    }
}

/// From the least to the greatest value, with some room; never empty.
fn axis(values: impl IntoIterator<Item = f64>) -> std::ops::Range<f64> {
    let (low, high) = extremes(&values.into_iter().collect::<Vec<_>>());
    let room = (0.06 * (high - low)).max(1e-3 * high.abs()).max(1e-6);
    low - room..high + room
}

fn draw_course(area: &Area<'_>, courses: &Courses<'_>, loop_index: usize) -> Result<()> {
    let traces: Vec<&Trace> = courses
        .traces
        .iter()
        .map(|by_loop| &by_loop[loop_index])
        .collect();
    let points = || {
        traces
            .iter()
            .flat_map(|trace| trace.values.iter().chain(&trace.setpoints))
    };
    let (first_s, last_s) = extremes(&points().map(|point| point.0).collect::<Vec<_>>());
    let (unit_s, time_label) = if last_s > 3.0 * 3600.0 {
        (3600.0, "hours")
    } else {
        (60.0, "minutes")
    };
    let label = courses.twin.controlled(loop_index);
    let mut title = titled(&label.name, &printable(&label.unit));
    title.extend(courses.seed.map(|seed| format!(", seed {seed}")));
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 17))
        .margin(8)
        .x_label_area_size(36)
        .y_label_area_size(56)
        .build_cartesian_2d(
            first_s / unit_s..last_s.max(first_s + 1.0) / unit_s,
            axis(points().map(|point| point.1)),
        )?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .label_style((FONT, 14))
        .x_labels(8)
        .y_labels(5)
        .x_label_formatter(&|value| tick(*value))
        .y_label_formatter(&|value| tick(*value))
        .x_desc(time_label)
        .draw()?;
    let scaled = |points: &[(f64, f64)]| {
        points
            .iter()
            .map(|&(time_s, value)| (time_s / unit_s, value))
            .collect::<Vec<_>>()
    };
    // The widest swing goes at the back, so that it hides no other.
    let swing = |scheme: usize| {
        traces[scheme]
            .values
            .windows(2)
            .map(|pair| (pair[1].1 - pair[0].1).abs())
            .sum::<f64>()
    };
    let mut order: Vec<usize> = (0..traces.len()).collect();
    order.sort_by(|&a, &b| swing(b).total_cmp(&swing(a)));
    for scheme in order {
        chart.draw_series(LineSeries::new(
            scaled(&traces[scheme].values),
            colour(scheme).mix(0.9),
        ))?;
    }
    if let Some(trace) = traces.first() {
        chart.draw_series(DashedLineSeries::new(
            scaled(&trace.setpoints),
            5,
            5,
            BLACK.into(),
        ))?;
    }
    Ok(())
}

/// One figure: a row of dots for each scheme. The axis starts at zero, so that a small difference
/// looks small.
fn draw_seeds(area: &Area<'_>, measure: &Measure, schemes: &[String]) -> Result<()> {
    let title = titled(
        &format!("{} {}", measure.subject, measure.kind.name()),
        &measure.unit,
    );
    let range = axis(measure.values.iter().flatten().copied().chain([0.0]));
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 17))
        .margin(8)
        .margin_right(24)
        .x_label_area_size(36)
        .y_label_area_size(104)
        .build_cartesian_2d(range, schemes.len() as f64 - 0.5..-0.5)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .disable_y_mesh()
        .label_style((FONT, 14))
        .x_labels(4)
        .y_labels(0)
        .x_label_formatter(&|value| tick(*value))
        .draw()?;
    let (_, top) = area.get_base_pixel();
    for (scheme, values) in measure.values.iter().enumerate() {
        let (row, style) = (scheme as f64, colour(scheme));
        let mark = match (values.is_empty(), measure.is_led_by(scheme)) {
            (true, _) => ": not used",
            (_, true) => " *",
            _ => "",
        };
        let place = (14, chart.backend_coord(&(0.0, row)).1 - top - 6);
        area.draw(&Text::new(
            format!("{}{mark}", schemes[scheme]),
            place,
            (FONT, 14),
        ))?;
        let shown = &values[..values.len().min(MOST_DOTS)];
        let fanned = |at: usize| row + 0.4 * ((at as f64 + 0.5) / shown.len() as f64 - 0.5);
        let dots = shown
            .iter()
            .enumerate()
            .map(|(at, &value)| Circle::new((value, fanned(at)), 3, style.mix(0.5).filled()));
        chart.draw_series(dots)?;
        let bar =
            (!values.is_empty()).then(|| [(mean(values), row - 0.33), (mean(values), row + 0.33)]);
        chart.draw_series(bar.map(|ends| PathElement::new(ends, style.stroke_width(2))))?;
    }
    Ok(())
}

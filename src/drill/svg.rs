//! The plots of the HTML debrief. Their look is in `debrief.css`.

use super::Source;
use super::debrief::{Debrief, Plot, RUNS};
use super::html::escape;
use crate::words::{clock, number_text};

const SIZE: [f64; 2] = [520.0, 220.0];
const LEFT: f64 = 48.0;
const RIGHT: f64 = 502.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 190.0;
const MOST_TICKS: f64 = 7.0;
const TIME_STEPS_S: [f64; 9] = [10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0];

struct Axes {
    length_s: f64,
    low: f64,
    high: f64,
    step: f64,
}

impl Axes {
    /// Holds every value and limit, between round numbers.
    fn around(plot: &Plot, length_s: f64) -> Self {
        let values = plot
            .traces
            .iter()
            .flatten()
            .flatten()
            .map(|value| f64::from(*value))
            .chain(plot.limits.iter().copied());
        let (low, high) = (
            values.clone().reduce(f64::min).unwrap_or(0.0),
            values.reduce(f64::max).unwrap_or(1.0),
        );
        let least_step = (high - low).max(1e-3 * high.abs()).max(1e-6) / (MOST_TICKS - 1.0);
        let decade = 10f64.powf(least_step.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|digit| digit * decade)
            .into_iter()
            .find(|step| *step >= least_step)
            .unwrap_or(10.0 * decade);
        let low = (low / step).floor() * step;
        Self {
            length_s,
            low,
            high: ((high / step).ceil() * step).max(low + step),
            step,
        }
    }

    fn x(&self, time_s: f64) -> f64 {
        LEFT + time_s / self.length_s * (RIGHT - LEFT)
    }

    fn y(&self, value: f64) -> f64 {
        BOTTOM - (value - self.low) / (self.high - self.low) * (BOTTOM - TOP)
    }

    fn level(&self, class: &str, value: f64) -> String {
        format!(
            r#"<path class="{class}" d="M{LEFT} {:.1}H{RIGHT}"/>"#,
            self.y(value)
        )
    }

    fn grid(&self) -> String {
        let levels = (0..=((self.high - self.low) / self.step).round() as usize).map(|index| {
            let value = self.low + index as f64 * self.step;
            let label = number_text((value / self.step).round() * self.step);
            format!(
                r#"{}<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
                self.level("grid", value),
                LEFT - 6.0,
                self.y(value) + 4.0
            )
        });
        let least_s = self.length_s / MOST_TICKS;
        let step_s = TIME_STEPS_S
            .into_iter()
            .find(|step_s| *step_s >= least_s)
            .unwrap_or((least_s / 3600.0).ceil() * 3600.0);
        let times = (0..=(self.length_s / step_s) as usize).map(|index| {
            let (x, time) = (self.x(index as f64 * step_s), clock(index as f64 * step_s));
            let label = if step_s < 60.0 { &time } else { &time[..time.len() - ":00".len()] };
            format!(r#"<path class="grid" d="M{x:.1} {TOP}V{BOTTOM}"/><text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#, BOTTOM + 22.0)
        });
        levels.chain(times).collect()
    }

    /// A bad reading leaves a gap.
    fn trace(&self, run: usize, values: &[Option<f32>], sample_s: f64) -> String {
        let points = values.iter().enumerate().filter_map(|(index, value)| {
            let joins = index > 0 && values[index - 1].is_some();
            Some(format!(
                "{}{:.1} {:.1}",
                if joins { 'L' } else { 'M' },
                self.x(index as f64 * sample_s),
                self.y((*value)?.into())
            ))
        });
        format!(
            "<path class=\"run{run}\" d=\"{}\"/>\n",
            points.collect::<String>()
        )
    }
}

pub fn figure(debrief: &Debrief, plot: &Plot) -> String {
    let axes = Axes::around(plot, debrief.length_s);
    let limits: String = plot
        .limits
        .iter()
        .map(|limit| axes.level("limit", *limit))
        .collect();
    let traces: String = plot
        .traces
        .iter()
        .enumerate()
        .rev()
        .map(|(run, values)| axes.trace(run, values, debrief.sample_s))
        .collect();
    let marks = debrief.timeline.iter().filter_map(|moment| {
        let x = axes.x(moment.time_s);
        let shape = match moment.source {
            Source::Fault => format!("M{x:.1} {TOP}V{BOTTOM}"),
            Source::Action => format!("M{x:.1} {BOTTOM}l4 8h-8z"),
            _ => return None,
        };
        let (class, time) = (moment.source.name(), clock(moment.time_s));
        Some(format!(
            r#"<path class="{class}" d="{shape}"><title>{time} {}</title></path>"#,
            escape(&moment.text)
        ))
    });
    let (title, [width, height]) = (escape(&plot.title), SIZE);
    format!(
        "<figure><figcaption>{title} <span class=\"muted\">{}</span></figcaption>\n\
         <svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{title}\">{}{limits}{}\n{traces}</svg></figure>\n",
        escape(&plot.unit),
        axes.grid(),
        marks.collect::<String>(),
    )
}

pub fn legend() -> String {
    let key = |class: &str, shape: &str, label: &str| {
        format!(
            r#"<span><svg width="30" height="12"><path class="{class}" d="{shape}"/></svg> {label}</span> "#
        )
    };
    let runs: String = RUNS
        .iter()
        .enumerate()
        .map(|(run, label)| key(&format!("run{run}"), "M0 7H30", label))
        .collect();
    let marks = [
        ("limit", "M0 7H30", "Limit"),
        ("fault", "M26 0V12", "Hidden event"),
        ("action", "M24 3l4 8h-8z", "Your action"),
    ];
    format!(
        "<p class=\"legend\">{runs}{}<span class=\"muted\">Plant time in hours and minutes</span></p>",
        marks
            .map(|(class, shape, label)| key(class, shape, label))
            .concat()
    )
}

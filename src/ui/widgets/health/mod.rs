//! Loop health: the loops worst first, and the selected one's evidence with its PV against OP.

mod survey;

use crossterm::event::KeyEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::{Action, Hint, Setup, Widget};
use crate::analysis::diagnose::{HEADINGS, Health, Record, Topic};
use crate::analysis::figures::lasting;
use crate::analysis::series::extremes;
use crate::twin::Signal;
use crate::ui::View;
use crate::ui::chart::Dots;
use crate::ui::list::List;
use crate::ui::paint::{
    cells, corner, fit, indent, lines, muted, number, panel, plain, put, put_centred, put_pair,
    split_left, split_top, styled, widest, wrap,
};
use crate::ui::theme::{MUTED, PLAIN, STRONG};
use survey::Survey;

/// Findings from this severity up are shown as warnings.
const SERIOUS: u8 = 50;

pub struct LoopHealth {
    survey: Survey,
    list: List,
    /// The loop that the operator picked; until then the cursor stays on the worst.
    chosen: Option<String>,
}

impl LoopHealth {
    pub fn new(setup: &Setup) -> Self {
        Self {
            survey: Survey::default(),
            list: List::new(setup.passive),
            chosen: None,
        }
    }

    fn choose(&mut self, view: &View) -> Option<Action> {
        let name = &self
            .survey
            .latest
            .as_ref()?
            .loops
            .get(self.list.cursor)?
            .name;
        self.chosen = Some(name.clone());
        Some(Action::Select(Signal::Measurement(
            view.twin.find_measurement(name).ok()?,
        )))
    }
}

impl Widget for LoopHealth {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        self.survey.advance(view);
        let Some(outcome) = self
            .survey
            .latest
            .as_ref()
            .filter(|outcome| !outcome.loops.is_empty())
        else {
            let inner = panel(buffer, area, plain("Loop health"));
            let text = if self.survey.latest.is_some() {
                "No loop has both its measurement and its output recorded."
            } else {
                "Reading the history…"
            };
            put_centred(buffer, inner, inner.height / 2, muted(text));
            return;
        };
        let loops = &outcome.loops;
        let (top, bottom) = split_top(area, cells(loops.len() + 3).min(area.height * 3 / 7).max(4));
        let inner = panel(buffer, top, plain("Loop health, worst first"));
        corner(
            buffer,
            top,
            muted(format!("last {}", lasting(outcome.covers_s))),
        );
        self.list.cursor = loops
            .iter()
            .position(|health| Some(&health.name) == self.chosen.as_ref())
            .unwrap_or(0);
        draw_ranking(view, buffer, inner, &mut self.list, loops);
        self.list.draw_position(buffer, top);
        let health = &loops[self.list.cursor];
        let (left, right) = split_left(bottom, bottom.width * 5 / 8);
        draw_evidence(buffer, left, health, &outcome.records[health.index]);
        draw_phase(view, buffer, right, health, &outcome.records[health.index]);
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let count = self.survey.latest.as_ref()?.loops.len();
        self.list.key(key, count).then(|| self.choose(view))?
    }

    fn click(&mut self, view: &View, at: Position) -> Option<Action> {
        self.list.click(at).then(|| self.choose(view))?
    }

    fn hints(&self, _view: &View) -> Vec<Hint> {
        vec![("↑↓", "loop"), ("[ ]", "window")]
    }
}

fn draw_ranking(view: &View, buffer: &mut Buffer, inner: Rect, list: &mut List, loops: &[Health]) {
    let rows: Vec<_> = loops.iter().map(Health::row).collect();
    let widths: Vec<_> = (0..HEADINGS.len())
        .map(|at| {
            widest(
                rows.iter()
                    .map(|row| row[at].as_str())
                    .chain([HEADINGS[at]]),
            ) + 2
        })
        .collect();
    let headings: String = HEADINGS
        .iter()
        .zip(&widths)
        .map(|(text, width)| fit(text, *width))
        .collect();
    put(
        buffer,
        indent(inner, u16::from(!list.passive)),
        0,
        muted(headings.trim_end()),
    );
    list.draw(buffer, split_top(inner, 1).1, loops.len(), |item| {
        let finding = match loops[item].severity {
            0 => MUTED,
            SERIOUS.. => view.theme.warning(),
            _ => view.theme.notice(),
        };
        let cell = |at: usize| {
            let width = if at + 1 < widths.len() {
                widths[at]
            } else {
                rows[item][at].len()
            };
            styled(
                fit(&rows[item][at], width),
                if at == 1 { finding } else { PLAIN },
            )
        };
        Line::from((0..widths.len()).map(cell).collect::<Vec<_>>())
    });
}

/// Whole paragraphs, the most important first, for as long as there is room.
fn draw_evidence(buffer: &mut Buffer, area: Rect, health: &Health, record: &Record) {
    let output = health
        .actuator
        .as_ref()
        .map_or(String::new(), |name| format!(" by {name}"));
    let inner = panel(buffer, area, vec![plain(&health.name), muted(output)]);
    let mut text = Vec::new();
    for (topic, paragraph) in health.paragraphs(record) {
        let style = match topic {
            Topic::Evidence => PLAIN,
            Topic::NextStep => STRONG,
            Topic::Figures => MUTED,
        };
        let wrapped = wrap(&paragraph, inner.width, style);
        if !text.is_empty() && text.len() + wrapped.len() > usize::from(inner.height) {
            break;
        }
        text.extend(wrapped);
    }
    lines(buffer, inner, text);
}

fn draw_phase(view: &View, buffer: &mut Buffer, area: Rect, health: &Health, record: &Record) {
    let inner = panel(buffer, area, plain("PV against OP"));
    let mut points = health.phase_points(record);
    points.retain(|(op, pv)| op.is_finite() && pv.is_finite());
    let (ops, pvs): (Vec<_>, Vec<_>) = points.iter().copied().unzip();
    let (across, up) = (extremes(&ops), extremes(&pvs));
    if inner.height < 3 || across.0 == across.1 || up.0 == up.1 {
        put_centred(buffer, inner, inner.height / 2, muted("nothing to plot"));
        return;
    }
    let ends = |(low, high): (f64, f64)| {
        [low, high].map(|end| {
            number(
                end,
                (1.0 - (high - low).log10().floor()).clamp(0.0, 4.0) as usize,
            )
        })
    };
    let ([left, right], [bottom, top]) = (ends(across), ends(up));
    let (gutter, rest) = split_left(inner, cells(widest([&bottom, &top]) + 1));
    let (plot, foot) = split_top(rest, rest.height - 1);
    put(buffer, gutter, 0, muted(top));
    put(buffer, gutter, plot.height - 1, muted(bottom));
    put_pair(
        buffer,
        foot,
        0,
        muted(left),
        muted(format!("{right} {}", record.op_unit).trim_end()),
    );
    let place = |(op, pv): (f64, f64)| {
        let x = (op - across.0) / (across.1 - across.0) * (2.0 * f64::from(plot.width) - 1.0);
        (
            x,
            (up.1 - pv) / (up.1 - up.0) * (4.0 * f64::from(plot.height) - 1.0),
        )
    };
    let mut dots = Dots::new(plot);
    for pair in points.windows(2) {
        let (from, to) = (place(pair[0]), place(pair[1]));
        let steps = (to.0 - from.0)
            .abs()
            .max((to.1 - from.1).abs())
            .ceil()
            .max(1.0);
        for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
            let [x, y] = [
                from.0 + share * (to.0 - from.0),
                from.1 + share * (to.1 - from.1),
            ]
            .map(|dot| dot.round() as i32);
            dots.upright(x, y, y);
        }
    }
    dots.paint(buffer, view.theme.pen(0), None);
}

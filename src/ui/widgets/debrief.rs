//! The end of a drill: the score, the plots and the timeline, a page each.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;
use serde::Deserialize;

use super::{Action, Hint, Widget};
use crate::drill::board::Ending;
use crate::drill::debrief::{Debrief, Plot, RUNS};
use crate::drill::{Moment, Source};
use crate::record::Role;
use crate::ui::View;
use crate::ui::chart::{Chart, Lane, Mark, Pen, Point};
use crate::ui::paint::{corner, fit, labelled, muted, panel, plain, strong, styled, widest, wrap};
use crate::ui::scroll::Scroll;
use crate::ui::theme::{MUTED, PLAIN, STRONG};
use crate::words::{clock, number_text};

/// The pages that are not plots: the score comes first, the two timelines last.
const TEXT_PAGES: usize = 3;

#[derive(Default)]
pub struct DebriefPages {
    page: usize,
    /// A plot leaves out this run, by its place in `RUNS`; 0 leaves out none.
    left_out: usize,
    on_a_plot: bool,
    scroll: Scroll,
}

fn ending(view: &View) -> Option<Ending> {
    Ending::deserialize(view.client.state.extra.as_ref()?.get("ending")?).ok()
}

fn score_page(ending: &Ending, width: u16) -> Vec<Line<'static>> {
    let (debrief, rows) = (&ending.debrief, ending.debrief.rows());
    let points = |run: usize| widest(rows.iter().map(|row| &row.cells[run].0));
    let outcomes = |run: usize| widest(rows.iter().map(|row| &row.cells[run].1));
    let column = |run: usize| (points(run) + outcomes(run) + 2).max(RUNS[run].len() + 1);
    let room = usize::from(width)
        .saturating_sub((0..RUNS.len()).map(column).sum())
        .max(16);
    let titles = room.min(widest(rows.iter().map(|row| &row.title)) + 1);
    let heads = RUNS
        .iter()
        .enumerate()
        .map(|(run, head)| fit(head, column(run)));
    let mut page = vec![Line::from(muted(
        " ".repeat(titles) + &heads.collect::<String>(),
    ))];
    for row in &rows {
        let mut title = wrap(&row.title, titles as u16 - 1, PLAIN).into_iter();
        let mut line = Line::from(plain(fit(
            &title.next().unwrap_or_default().to_string(),
            titles,
        )));
        for (run, (earned, outcome)) in row.cells.iter().enumerate() {
            let cell = fit(&format!("{earned:>0$} {outcome}", points(run)), column(run));
            line.push_span(styled(
                cell,
                if run > 0 {
                    MUTED
                } else if row.is_short {
                    STRONG
                } else {
                    PLAIN
                },
            ));
        }
        page.push(line);
        page.extend(title);
    }
    let help = debrief.conduct.text();
    let help = if help.is_empty() {
        help
    } else {
        format!(" Help: {help}.")
    };
    let terms = format!(
        "Pass mark {}.{help} {}",
        number_text(debrief.pass_mark),
        debrief.footnote().unwrap_or_default()
    );
    page.extend(wrap(&terms, width, MUTED));
    let failure = debrief
        .score()
        .failed_by
        .as_ref()
        .map(|reason| format!("Not passed, as {reason}."))
        .unwrap_or_default();
    page.extend(wrap(&failure, width, STRONG));
    for text in [&debrief.story, &debrief.lesson]
        .iter()
        .filter(|text| !text.is_empty())
    {
        page.push(Line::default());
        page.extend(wrap(text, width, PLAIN));
    }
    page.push(Line::default());
    page.extend(wrap(
        &format!(
            "{}\nThis upset is --seed {}.",
            ending.filed.join("\n"),
            debrief.seed
        ),
        width,
        MUTED,
    ));
    page
}

fn timeline_page(moments: &[Moment], width: u16) -> Vec<Line<'static>> {
    let lines = moments.iter().flat_map(|moment| {
        let style = if moment.source == Source::Fault {
            STRONG
        } else {
            PLAIN
        };
        let lines = labelled(
            &format!("{} {}", clock(moment.time_s), moment.source.name()),
            20,
            &moment.text,
            width,
        );
        lines.into_iter().map(move |line| line.style(style))
    });
    lines
        .chain(moments.is_empty().then(|| muted("Nothing.").into()))
        .collect()
}

fn chart(view: &View, debrief: &Debrief, plot: &Plot, left_out: usize) -> Chart {
    let is_drawn = |run: usize| run == 0 || run != left_out;
    let styles = [view.theme.pen(0).patch(STRONG), view.theme.pen(1), MUTED];
    let pen = |(run, values): (usize, &Vec<Option<f32>>)| Pen {
        points: values
            .iter()
            .enumerate()
            .map(|(index, value)| {
                Point::at(
                    index as f64 * debrief.sample_s,
                    value.map_or(f64::NAN, f64::from),
                )
            })
            .collect(),
        style: styles[run],
        dotted: run > 0,
        label: RUNS[run].to_owned(),
    };
    let mark = |moment: &Moment| {
        let (symbol, label) = match moment.source {
            Source::Fault => ('◆', "hidden event"),
            Source::Action => ('▴', ""),
            _ => return None,
        };
        Some(Mark {
            rank: u8::from(moment.source == Source::Fault),
            time_s: moment.time_s,
            symbol,
            label: label.to_owned(),
            style: STRONG,
        })
    };
    let key = (0..RUNS.len())
        .filter(|run| is_drawn(*run))
        .map(|run| styled(format!("{}   ", RUNS[run]), styles[run]));
    let lane = Lane {
        title: key
            .chain([muted("◆ hidden event   ▴ your action")])
            .collect(),
        pens: plot
            .traces
            .iter()
            .enumerate()
            .rev()
            .filter(|(run, _)| is_drawn(*run))
            .map(pen)
            .collect(),
        limits: plot.limits.clone(),
        ..Lane::default()
    };
    Chart {
        to_s: debrief.length_s,
        lanes: vec![lane],
        marks: debrief.timeline.iter().filter_map(mark).collect(),
        ..Chart::default()
    }
}

impl Widget for DebriefPages {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let Some(ending) = ending(view) else { return };
        let (debrief, pages) = (&ending.debrief, ending.debrief.plots.len() + TEXT_PAGES);
        let (inner, page) = (area.inner(Margin::new(2, 1)), self.page % pages);
        let plot = page
            .checked_sub(1)
            .and_then(|index| debrief.plots.get(index));
        self.on_a_plot = plot.is_some();
        if let Some(plot) = plot {
            let inner = panel(
                buffer,
                area,
                vec![strong(&plot.title), muted(format!("  {}", plot.unit))],
            );
            chart(view, debrief, plot, self.left_out).draw(buffer, inner, view.theme);
            self.scroll = Scroll::default();
        } else {
            let (title, text) = match pages - page {
                1 => (
                    "What the reference did",
                    timeline_page(&debrief.reference_actions, inner.width),
                ),
                2 => ("Timeline", timeline_page(&debrief.timeline, inner.width)),
                _ => (debrief.title.as_str(), score_page(&ending, inner.width)),
            };
            panel(buffer, area, strong(title));
            self.scroll.draw(buffer, area, inner, text);
        }
        corner(buffer, area, muted(format!("page {} of {pages}", page + 1)));
    }

    fn shown(&self, view: &View) -> bool {
        view.client
            .state
            .extra
            .as_ref()
            .is_some_and(|extra| extra.get("ending").is_some())
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let pages = ending(view)?.debrief.plots.len() + TEXT_PAGES;
        let page = match key.code {
            KeyCode::Char('v') => {
                self.left_out = (self.left_out + 1) % RUNS.len();
                return Some(Action::Done);
            }
            KeyCode::Char('b') if view.role() == Role::Instructor => {
                return Some(Action::Type("back ".to_owned()));
            }
            KeyCode::Right => self.page + 1,
            KeyCode::Left => self.page + pages - 1,
            KeyCode::Char('R') if view.may_operate() => {
                *self = Self::default();
                let question = "Meet the same upset again? The result will say so.".to_owned();
                return Some(Action::Confirm {
                    question,
                    command: "retry".to_owned(),
                });
            }
            _ => return self.scroll.key(key).then_some(Action::Done),
        };
        (self.page, self.scroll) = (page % pages, Scroll::default());
        Some(Action::Done)
    }

    fn hints(&self, view: &View) -> Vec<Hint> {
        let retry = view.may_operate().then_some(("R", "retry"));
        [
            Some(("←→", "plots and timeline")),
            self.scroll.hint(),
            self.on_a_plot.then_some(("v", "fewer pens")),
            retry,
            (view.role() == Role::Instructor).then_some(("b", "back")),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn calls(&self, view: &View) -> bool {
        self.shown(view)
    }
}

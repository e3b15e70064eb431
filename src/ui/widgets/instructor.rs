//! The instructor's station: true values beside those shown, faults, and the way back in time.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use serde::Deserialize;

use super::{Action, Hint, Widget};
use crate::drill::board::Backstage;
use crate::engine::Truth;
use crate::engine::faults::offers;
use crate::record::RunMode;
use crate::twin::{Signal, Twin};
use crate::ui::View;
use crate::ui::list::List;
use crate::ui::paint::{
    cells, corner, fit, labelled, lines, muted, number, panel, plain, put, split_left, split_top,
    strong, styled, widest, wrap,
};
use crate::ui::theme::PLAIN;
use crate::words::{clock, number_text};

const VALUE_CELLS: usize = 8;

#[derive(Default)]
pub struct Station {
    list: List,
}

/// The disturbances come first, since the plant's own faults are theirs.
fn signals(twin: &Twin) -> Vec<Signal> {
    let measurements = (0..twin.measurements.len()).map(Signal::Measurement);
    let actuators = (0..twin.actuators.len()).map(Signal::Actuator);
    (0..twin.disturbances.len())
        .map(Signal::Disturbance)
        .chain(measurements)
        .chain(actuators)
        .collect()
}

fn backstage(view: &View) -> Option<Backstage> {
    Backstage::deserialize(view.client.state.extra.as_ref()?.get("backstage")?).ok()
}

fn signal_line(view: &View, truth: &Truth, signal: Signal, names: usize) -> Line<'static> {
    let label = view.twin.label(signal);
    let (shown, actual) = match signal {
        Signal::Measurement(index) => (
            view.frame.readings[index].usable(),
            truth.measurements[index],
        ),
        Signal::Actuator(index) => (
            Some(view.frame.actuators[index].command),
            truth.delivered[index],
        ),
        Signal::Disturbance(index) => (
            Some(view.frame.disturbances[index]),
            truth.disturbances[index],
        ),
    };
    let value = |value: f64| format!("{:>VALUE_CELLS$}", number(value, label.decimals));
    let faulty = truth.faults.iter().any(|fault| fault.signal == signal);
    Line::from(vec![
        if faulty {
            styled("!", view.theme.warning())
        } else {
            plain(" ")
        },
        plain(fit(label.name, names)),
        muted(value(shown.unwrap_or(f64::NAN))),
        plain(value(actual)),
        muted(format!(" {}", label.unit)),
    ])
}

fn situation(view: &View, truth: &Truth, width: u16) -> Vec<Line<'static>> {
    let mut text = Vec::new();
    for fault in &truth.faults {
        text.extend(labelled(
            &fault.since_s.map_or("waits".to_owned(), clock),
            9,
            &fault.text,
            width,
        ));
    }
    if truth.faults.is_empty() {
        text.push(muted("No fault is acting.").into());
    }
    let Some(backstage) = backstage(view) else {
        return text;
    };
    let cause = backstage
        .cause
        .map(|cause| format!(", cause {cause}"))
        .unwrap_or_default();
    text.extend(wrap(
        &format!(
            "Score now {}; seed {}{cause}",
            backstage.score.score, backstage.seed
        ),
        width,
        PLAIN,
    ));
    for (head, items) in [
        (
            "Snapshots",
            backstage
                .snapshots
                .into_iter()
                .map(|(name, time_s)| (time_s, name))
                .collect(),
        ),
        ("To come", backstage.coming),
    ] {
        text.extend((!items.is_empty()).then(|| strong(head).into()));
        text.extend(
            items
                .iter()
                .flat_map(|(time_s, what)| labelled(&clock(*time_s), 9, what, width)),
        );
    }
    text
}

fn menu(twin: &Twin, signal: Signal, width: u16) -> Vec<Line<'static>> {
    let offers = offers(twin, signal);
    if offers.is_empty() {
        let way = if matches!(signal, Signal::Disturbance(_)) {
            "None; Enter moves it."
        } else {
            "None: it is calculated."
        };
        return vec![muted(way).into()];
    }
    let kinds = cells(widest(offers.iter().map(|offer| &offer.kind)) + 1);
    let about = |offer: &crate::engine::faults::Offer| match offer.size {
        Some((usual, _)) => format!("{} ({})", offer.about, number_text(usual)),
        None => offer.about.clone(),
    };
    offers
        .iter()
        .flat_map(|offer| labelled(&offer.kind, kinds, &about(offer), width))
        .collect()
}

impl Widget for Station {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let (Some(truth), signals) = (&view.client.state.truth, signals(view.twin)) else {
            return;
        };
        let names = widest(signals.iter().map(|signal| view.twin.label(*signal).name))
            .clamp(8, usize::from(area.width / 5).max(8));
        let (left, right) = split_left(area, cells(names + 2 * VALUE_CELLS + 11));
        let (head, rows) = split_top(panel(buffer, left, plain("Instructor")), 1);
        corner(buffer, left, muted("only you see this"));
        put(
            buffer,
            head,
            0,
            muted(format!(
                "{}{:>VALUE_CELLS$}{:>VALUE_CELLS$}",
                " ".repeat(names + 2),
                "shown",
                "true"
            )),
        );
        self.list.draw(buffer, rows, signals.len(), |index| {
            signal_line(view, truth, signals[index], names)
        });
        self.list.draw_position(buffer, left);

        let signal = signals[self.list.cursor];
        let menu = menu(view.twin, signal, right.width.saturating_sub(2));
        let (above, below) = split_top(
            right,
            right.height - cells(menu.len() + 2).min(right.height / 2),
        );
        let inner = panel(buffer, above, plain("Faults"));
        lines(buffer, inner, situation(view, truth, inner.width));
        let inner = panel(
            buffer,
            below,
            plain(format!("For {}", view.twin.label(signal).name)),
        );
        lines(buffer, inner, menu);
    }

    /// Whoever runs a twin alone has the `:` line, and is spared the tab.
    fn shown(&self, view: &View) -> bool {
        view.client.state.truth.is_some()
            && (view.mode() == RunMode::Drill || !view.client.welcome.owns_run)
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let signals = signals(view.twin);
        if self.list.key(key, signals.len()) {
            return Some(Action::Done);
        }
        let signal = *signals.get(self.list.cursor)?;
        let name = view.twin.label(signal).name;
        Some(match key.code {
            KeyCode::Enter
                if matches!(signal, Signal::Disturbance(_))
                    && offers(view.twin, signal).is_empty() =>
            {
                Action::Type(format!("disturb {name} "))
            }
            KeyCode::Enter | KeyCode::Char('f') => Action::Type(format!("fault {name} ")),
            KeyCode::Char('x') => Action::Send(format!("clear {name}")),
            KeyCode::Char('X') => Action::Confirm {
                question: "Clear every fault, and call off those to come?".to_owned(),
                command: "clear all".to_owned(),
            },
            KeyCode::Char('S') => Action::Type("snapshot ".to_owned()),
            KeyCode::Char('g') => Action::Type("restore ".to_owned()),
            KeyCode::Char('b') => Action::Type("back ".to_owned()),
            _ => return None,
        })
    }

    /// An instructor who joins a drill starts here.
    fn calls(&self, view: &View) -> bool {
        view.mode() == RunMode::Drill
    }

    fn click(&mut self, _view: &View, at: Position) -> Option<Action> {
        self.list.click(at).then_some(Action::Done)
    }

    fn hints(&self, _view: &View) -> Vec<Hint> {
        vec![
            ("f", "fault"),
            ("x X", "clear"),
            ("S", "snapshot"),
            ("g", "restore"),
            ("b", "back"),
        ]
    }

    fn completions(&self, view: &View, words: &[&str]) -> Vec<String> {
        let backstage = backstage(view).filter(|_| words == ["restore"]);
        backstage
            .into_iter()
            .flat_map(|backstage| backstage.snapshots)
            .map(|(name, _)| name)
            .collect()
    }
}

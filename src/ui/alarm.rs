//! Alarms as the screen orders and marks them. A mark never rests on colour alone.

use std::cmp::Reverse;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::View;
use super::paint::{muted, plain, styled};
use super::theme::{MUTED, STRONG, Theme};
use super::widgets::Action;
use crate::engine::alarms::{AlarmState, AlarmStatus};
use crate::twin::{self, Priority, Signal};
use crate::words::clock;

#[derive(Clone, Copy)]
pub struct Alarm<'a> {
    pub spec: &'a twin::Alarm,
    pub state: &'a AlarmState,
}

impl Alarm<'_> {
    pub fn is_unacknowledged(&self) -> bool {
        matches!(
            self.state.status,
            AlarmStatus::Unacknowledged | AlarmStatus::Returned
        )
    }

    /// It is active, or still waits to be acknowledged.
    pub fn is_standing(&self) -> bool {
        self.is_unacknowledged() || self.state.status == AlarmStatus::Acknowledged
    }

    pub fn style(&self, theme: Theme) -> Style {
        match (self.state.status, self.spec.priority) {
            (AlarmStatus::Unacknowledged, Priority::High) => theme.urgent(),
            (AlarmStatus::Unacknowledged, Priority::Medium) => theme.warning(),
            (AlarmStatus::Unacknowledged, Priority::Low) => theme.notice(),
            (AlarmStatus::Acknowledged, priority) => theme.standing(priority),
            (AlarmStatus::Returned, _) => STRONG,
            _ => MUTED,
        }
    }

    pub fn shape(&self, theme: Theme) -> char {
        match (self.state.status, theme.ascii) {
            (AlarmStatus::Unacknowledged, false) => '▲',
            (AlarmStatus::Unacknowledged, true) => '!',
            (AlarmStatus::Acknowledged, false) => '△',
            (AlarmStatus::Acknowledged, true) => 'A',
            (AlarmStatus::Returned, false) => '○',
            (AlarmStatus::Returned, true) => 'R',
            _ => ' ',
        }
    }

    /// Such as `▲1`: the shape says whether it has been acknowledged, the digit its priority.
    pub fn mark(&self, theme: Theme) -> Span<'static> {
        let shape = self.shape(theme);
        let rank = match self.spec.priority {
            Priority::High => 1,
            Priority::Medium => 2,
            Priority::Low => 3,
        };
        styled(format!("{shape}{rank}"), self.style(theme))
    }

    pub fn line(&self, theme: Theme) -> Line<'static> {
        let status = match self.state.status {
            AlarmStatus::Unacknowledged => "UNACK",
            AlarmStatus::Acknowledged => "acked",
            AlarmStatus::Returned => "returned",
            AlarmStatus::Shelved => "shelved",
            AlarmStatus::Suppressed => "suppressed",
            AlarmStatus::Normal => "normal",
        };
        let time = if self.is_standing() {
            clock(self.state.raised_s)
        } else {
            " ".repeat(8)
        };
        let message = if self.is_standing() {
            plain(&self.spec.message)
        } else {
            muted(&self.spec.message)
        };
        let style = self.style(theme);
        Line::from(vec![
            self.mark(theme),
            styled(format!(" {status:<10}"), style),
            muted(format!(" {time} ")),
            message,
        ])
    }
}

/// Every alarm of the twin, the most pressing first.
pub fn all<'a>(view: &View<'a>) -> Vec<Alarm<'a>> {
    let mut alarms: Vec<Alarm> = view
        .twin
        .alarms
        .iter()
        .zip(&view.frame.alarms)
        .map(|(spec, state)| Alarm { spec, state })
        .collect();
    alarms.sort_by_key(|alarm| {
        let rank = match alarm.state.status {
            AlarmStatus::Unacknowledged => 0,
            AlarmStatus::Returned => 1,
            AlarmStatus::Acknowledged => 2,
            AlarmStatus::Shelved => 3,
            AlarmStatus::Suppressed => 4,
            AlarmStatus::Normal => return (5, Reverse(Priority::High), Reverse(0)),
        };
        (
            rank,
            Reverse(alarm.spec.priority),
            Reverse(alarm.state.raised_s as u64),
        )
    });
    alarms
}

pub fn standing<'a>(view: &View<'a>) -> Vec<Alarm<'a>> {
    all(view)
        .into_iter()
        .take_while(Alarm::is_standing)
        .collect()
}

pub fn unacknowledged(view: &View) -> usize {
    count(view, AlarmStatus::Unacknowledged) + count(view, AlarmStatus::Returned)
}

/// The mark of the most pressing alarm that is active on a signal.
pub fn mark_of(view: &View, signal: Signal) -> Option<Span<'static>> {
    let alarms = view
        .twin
        .alarms
        .iter()
        .zip(&view.frame.alarms)
        .map(|(spec, state)| Alarm { spec, state });
    let own = alarms.filter(|alarm| alarm.spec.signal == Some(signal) && alarm.is_standing());
    let top = own.max_by_key(|alarm| {
        (
            alarm.state.present,
            alarm.spec.priority,
            alarm.is_unacknowledged(),
        )
    });
    top.map(|alarm| alarm.mark(view.theme))
}

fn count(view: &View, status: AlarmStatus) -> usize {
    let states = view.frame.alarms.iter();
    states.filter(|state| state.status == status).count()
}

/// What to say while no alarm stands. Those that are kept quiet must not be forgotten.
pub fn quiet_text(view: &View) -> String {
    let kept = [
        (AlarmStatus::Shelved, "shelved"),
        (AlarmStatus::Suppressed, "suppressed by design"),
    ];
    let mut text = "no alarms".to_owned();
    for (status, word) in kept {
        match count(view, status) {
            0 => {}
            many => text += &format!(", {many} {word}"),
        }
    }
    text
}

/// The counts for the header.
pub fn summary(view: &View) -> Vec<Span<'static>> {
    let (alarms, waiting) = (standing(view), unacknowledged(view));
    let mut spans = Vec::new();
    if view.frame.alarm_flood {
        spans.extend([styled(" FLOOD ", view.theme.urgent()), plain(" ")]);
    }
    if let Some(top) = alarms.first() {
        let shape = if view.theme.ascii {
            '!'
        } else {
            top.shape(view.theme)
        };
        let count = if waiting > 0 {
            format!("{waiting} unacked")
        } else {
            format!("{} active", alarms.len())
        };
        spans.push(styled(format!(" {shape} {count} "), top.style(view.theme)));
    }
    spans
}

pub fn acknowledge_top(view: &View) -> Action {
    match all(view).first().filter(|top| top.is_unacknowledged()) {
        Some(top) => Action::Send(format!("ack {}", top.spec.name)),
        None => Action::Say("No alarm waits to be acknowledged.".to_owned()),
    }
}

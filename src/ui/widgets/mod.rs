//! The widgets that layouts are made of. A new one is a file here and a line in [`WIDGETS`].

mod alarms;
mod compare;
mod debrief;
mod drill;
mod faceplates;
mod health;
mod instructor;
mod interlocks;
mod journal;
mod look_ahead;
mod loop_detail;
mod people;
mod plant;
mod region;
mod region_map;
mod replay;
mod shadow;
mod signals;
mod terms;
mod totals;
mod trend;
mod trends;
mod tuning;

use crossterm::event::KeyEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::View;
use crate::host::protocol::Request;
use crate::twin::Signal;

type Make = fn(&Setup) -> Box<dyn Widget>;

/// The names that layout files use.
pub const WIDGETS: &[(&str, Make)] = &[
    ("alarms", |setup| Box::new(alarms::Alarms::new(setup))),
    ("briefing", |_| Box::<drill::Briefing>::default()),
    ("compare", |_| Box::new(compare::Compare)),
    ("debrief", |_| Box::<debrief::DebriefPages>::default()),
    ("drill", |_| Box::new(drill::Strip)),
    ("faceplate", |setup| {
        Box::new(faceplates::Single::new(setup))
    }),
    ("faceplates", |setup| {
        Box::new(faceplates::Faceplates::new(setup))
    }),
    ("instructor", |_| Box::<instructor::Station>::default()),
    ("health", |setup| Box::new(health::LoopHealth::new(setup))),
    ("interlocks", |_| Box::new(interlocks::Interlocks)),
    ("journal", |setup| Box::new(journal::Journal::new(setup))),
    ("look-ahead", |_| Box::new(look_ahead::LookAhead)),
    ("loop-detail", |_| Box::<loop_detail::LoopDetail>::default()),
    ("people", |_| Box::new(people::People)),
    ("plant", |setup| Box::new(plant::Plant::new(setup))),
    ("region", |_| Box::new(region::Region)),
    ("region-map", |setup| Box::new(region_map::Map::new(setup))),
    ("replay", |_| Box::<replay::Replay>::default()),
    ("shadow-advice", |_| Box::new(shadow::AdviceTable)),
    ("shadow-estimates", |_| Box::new(shadow::Estimates)),
    ("shadow-signals", |_| Box::<shadow::Signals>::default()),
    ("shadow-status", |_| Box::new(shadow::Status)),
    ("shadow-trend", |_| Box::new(shadow::Trend)),
    ("signals", |setup| Box::new(signals::Signals::new(setup))),
    ("terms", |_| Box::new(terms::Terms)),
    ("totals", |_| Box::new(totals::Totals)),
    ("trend", |setup| Box::new(trend::Trend::new(setup))),
    ("trends", |setup| Box::new(trends::Trends::new(setup))),
    ("tuning", |_| Box::<tuning::Tuning>::default()),
];

/// Checks that a widget can show the signals that a layout names for it.
pub fn check_signals(widget: &str, setup: &Setup) -> Result<(), String> {
    let loopless = |signal: &&Signal| faceplates::loop_of(setup.twin, **signal).is_none();
    match (widget, &setup.signals[..]) {
        (_, []) | ("plant" | "signals" | "trend" | "trends", _) => Ok(()),
        ("faceplate", [_, _, ..]) => Err("`faceplate` shows one loop; use `faceplates`".to_owned()),
        ("faceplate" | "faceplates", signals) => match signals.iter().find(loopless) {
            Some(signal) => Err(format!(
                "`{}` belongs to no loop",
                setup.twin.label(*signal).name
            )),
            None => Ok(()),
        },
        _ => Err(format!("`{widget}` takes no signals")),
    }
}

/// What a widget is made from.
pub struct Setup<'a> {
    pub twin: &'a crate::twin::Twin,
    pub flowsheet: Option<&'a super::flowsheet::Flowsheet>,
    /// The pane's `signals`.
    pub signals: Vec<Signal>,
    /// It will get no keys, so it should show no cursor.
    pub passive: bool,
}

/// A key and what it does, for the hint line and the help.
pub type Hint = (&'static str, &'static str);

/// What a widget asks of the console in answer to a key or a click.
#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    /// The widget has dealt with it.
    Done,
    /// Sends a command.
    Send(String),
    /// Sends a command if the operator answers yes.
    Confirm {
        question: String,
        command: String,
    },
    /// Opens the `:` line with this text on it.
    Type(String),
    Request(Request),
    Select(Signal),
    /// Puts a remark on the message line.
    Say(String),
    /// Goes to the screen of this name.
    Show(String),
    /// Each in turn.
    All(Vec<Action>),
}

pub trait Widget {
    /// `area` can have any size, down to one cell. `ui::paint` never leaves it.
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer);

    /// A widget with nothing to show gives its room away, and a screen of such widgets has no tab.
    fn shown(&self, _view: &View) -> bool {
        true
    }

    /// The rows that it wants at this width, where the layout gives no size or share.
    fn height(&self, _view: &View, _width: u16) -> Option<u16> {
        None
    }

    /// Keys go to the screen's widgets, then to the strips, then to the console. `None` passes one on.
    fn key(&mut self, _view: &View, _key: KeyEvent) -> Option<Action> {
        None
    }

    fn click(&mut self, _view: &View, _at: Position) -> Option<Action> {
        None
    }

    /// Its keys, the most useful first.
    fn hints(&self, _view: &View) -> Vec<Hint> {
        Vec::new()
    }

    /// The console goes to this widget's screen each time that this turns true.
    fn calls(&self, _view: &View) -> bool {
        false
    }

    /// Words to offer on the `:` line after `words`, such as the causes that `diagnose` takes.
    fn completions(&self, _view: &View, _words: &[&str]) -> Vec<String> {
        Vec::new()
    }
}

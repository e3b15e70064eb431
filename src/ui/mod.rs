//! The console: screens, widgets and keys. It is a client of a host, and names no plant.

mod alarm;
mod ascii;
pub mod chart;
mod complete;
mod console;
mod dialog;
mod editor;
mod fetch;
mod flowsheet;
pub mod gauge;
mod keys;
pub mod layout;
pub mod list;
mod outlook;
pub mod paint;
pub mod picker;
mod pulse;
mod readout;
mod run;
mod scroll;
mod strip;
mod terminal;
pub mod theme;
mod trip;
mod view;
pub mod widgets;

pub use console::{Console, Flow};
pub use run::{Options, open, pick};
pub use terminal::require as require_terminal;
pub use view::{Focus, View, WINDOWS_S, Window, Zoom};

//! Fetches the recent history and diagnoses it on another thread, again and again.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::analysis::diagnose::{self, Health, Named, Record};
use crate::input::table::{Column, Table};
use crate::record::MOST_PENS;
use crate::ui::View;
use crate::ui::view::Window;

/// A slow cycle needs at least this long to show itself.
const SHORTEST_WINDOW_S: f64 = 3600.0;
const MOST_SAMPLES: f64 = 1800.0;
/// A survey is made again when plant time has moved by this share of what it covers.
const AGE_SHARE: f64 = 0.02;
/// It rests this many times as long as it takes, so that it uses little of a core.
const REST_FACTOR: u32 = 5;

#[derive(Default)]
pub struct Outcome {
    pub covers_s: f64,
    pub records: Vec<Record>,
    /// Worst first.
    pub loops: Vec<Health>,
}

#[derive(Default)]
enum Stage {
    #[default]
    Resting,
    Fetching(Window),
    Working(JoinHandle<Outcome>, Instant),
}

#[derive(Default)]
pub struct Survey {
    pub latest: Option<Outcome>,
    stage: Stage,
    last_window: Option<Window>,
    rests_until: Option<Instant>,
}

/// The last stretch of the run, in slices of whole scans.
fn recent(view: &View) -> Window {
    let (scan_s, length_s) = (view.twin.scan_s, view.focus.window_s.max(SHORTEST_WINDOW_S));
    let slice_s = (length_s / MOST_SAMPLES / scan_s).ceil() * scan_s;
    let passed = (view.frame.time_s / slice_s).floor().max(2.0);
    let slices = passed.min((length_s / slice_s).floor().max(MOST_SAMPLES / 4.0));
    Window {
        from_s: (passed - slices) * slice_s,
        to_s: passed * slice_s,
        slices: slices as usize,
    }
}

/// The window's history, once all of it has arrived.
fn fetch(view: &View, window: Window) -> Option<Table> {
    let known = &view.client.welcome.columns;
    let places = diagnose::needed_columns(view.twin, known, view.mode());
    let names: Vec<_> = places.iter().map(|at| known[*at].name.clone()).collect();
    let pens: Vec<_> = names
        .chunks(MOST_PENS)
        .flat_map(|names| view.history(names, window))
        .collect();
    let slice_s = (window.to_s - window.from_s) / window.slices as f64;
    // An answer for an earlier window may stand in for a moment.
    let is_current = |time_s: f64| (window.from_s..window.from_s + slice_s).contains(&time_s);
    let len = pens.iter().map(Vec::len).min()?;
    pens.iter()
        .all(|pen| pen.first().is_some_and(|point| is_current(point.time_s)))
        .then(|| {
            let middles = |pen: &[crate::ui::chart::Point]| {
                pen[..len]
                    .iter()
                    .map(|point| (point.low + point.high) / 2.0)
                    .collect()
            };
            let columns = names
                .iter()
                .zip(&pens)
                .map(|(name, pen)| Column::new(name, None, middles(pen)));
            diagnose::run_table(
                (0..len).map(|at| at as f64 * slice_s).collect(),
                columns.collect(),
            )
        })
}

impl Survey {
    /// Moves the work on without waiting for anything. Call it for each frame.
    pub fn advance(&mut self, view: &View) {
        self.stage = match std::mem::take(&mut self.stage) {
            Stage::Working(worker, since) if worker.is_finished() => {
                self.latest = Some(worker.join().unwrap_or_default());
                self.rests_until = Some(
                    Instant::now() + (since.elapsed() * REST_FACTOR).min(Duration::from_secs(10)),
                );
                Stage::Resting
            }
            Stage::Resting if self.is_due(recent(view)) => Stage::Fetching(recent(view)),
            // The run has gone back to before the window.
            Stage::Fetching(window) if view.frame.time_s < window.from_s => {
                Stage::Fetching(recent(view))
            }
            stage => stage,
        };
        if let Stage::Fetching(window) = self.stage
            && let Some(table) = fetch(view, window)
        {
            let (twin, covers_s) = (view.twin.clone(), window.to_s - window.from_s);
            let work = move || {
                let period_s = Some(covers_s / window.slices as f64);
                let records = diagnose::records(
                    &table,
                    Some(&twin),
                    &Named::default(),
                    period_s,
                    &mut Vec::new(),
                )
                .unwrap_or_default();
                Outcome {
                    covers_s,
                    loops: diagnose::diagnose(&records),
                    records,
                }
            };
            self.last_window = Some(window);
            self.stage = thread::Builder::new()
                .spawn(work)
                .map_or(Stage::Resting, |worker| {
                    Stage::Working(worker, Instant::now())
                });
        }
    }

    fn is_due(&self, window: Window) -> bool {
        let moved = |last: Window| {
            let shift_s = (window.from_s - last.from_s)
                .abs()
                .max((window.to_s - last.to_s).abs());
            shift_s > AGE_SHARE * (last.to_s - last.from_s)
        };
        self.last_window.is_none_or(moved)
            && self.rests_until.is_none_or(|until| Instant::now() >= until)
    }
}

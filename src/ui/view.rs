//! All that a widget can see.

use std::rc::Rc;

use serde::de::DeserializeOwned;

use super::chart::Point;
use super::fetch::Fetcher;
use super::theme::Theme;
use crate::control::reading::{Quality, Reading};
use crate::engine::Frame;
use crate::host::Client;
use crate::host::protocol::{Reply, Request, Role, Status, Study};
use crate::record::{MOST_BUCKETS, RunMode, TrendQuery};
use crate::twin::{Signal, Twin};

/// The lengths that a trend can have.
pub const WINDOWS_S: [f64; 10] = [
    60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 7200.0, 14_400.0, 28_800.0, 86_400.0,
];

/// What the value scale of a trend holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Zoom {
    /// The values, and the limits that are near them.
    Values,
    Limits,
    Range,
}

/// The operator's choices that all screens share.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Focus {
    pub signal: Signal,
    pub window_s: f64,
    pub zoom: Zoom,
}

pub struct View<'a> {
    /// For the journal, the role, and `state.truth`.
    pub client: &'a Client,
    pub twin: &'a Twin,
    pub frame: &'a Frame,
    pub status: &'a Status,
    pub theme: Theme,
    pub focus: Focus,
    fetcher: &'a Fetcher,
}

/// A stretch of plant time, cut into one slice for each dot across a chart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    pub from_s: f64,
    pub to_s: f64,
    pub slices: usize,
}

impl Window {
    /// It moves by whole cells, so that the picture does not shimmer and costs little to send.
    /// Early in a run it starts at zero, and the pens move to the right.
    pub fn ending(end_s: f64, length_s: f64, dots: usize) -> Self {
        let slices = dots.clamp(2, MOST_BUCKETS);
        let cell_s = 2.0 * length_s / slices as f64;
        let from_s = (((end_s / cell_s).floor() + 1.0) * cell_s - length_s).max(0.0);
        Self {
            from_s,
            to_s: from_s + length_s,
            slices,
        }
    }
}

impl<'a> View<'a> {
    pub(super) fn new(
        client: &'a Client,
        theme: Theme,
        focus: Focus,
        fetcher: &'a Fetcher,
    ) -> Self {
        let state = &*client.state;
        Self {
            client,
            twin: &client.twin,
            frame: &state.frame,
            status: &state.status,
            theme,
            focus,
            fetcher,
        }
    }

    pub fn mode(&self) -> RunMode {
        self.client.welcome.mode
    }

    pub fn role(&self) -> Role {
        self.client.welcome.you.role
    }

    /// Whether commands from this console can move the plant.
    pub fn may_operate(&self) -> bool {
        self.role() > Role::Viewer && matches!(self.mode(), RunMode::Sim | RunMode::Drill)
    }

    pub fn may_acknowledge(&self) -> bool {
        self.role() > Role::Viewer && self.mode() != RunMode::Replay
    }

    /// What a drill or a shadow run adds to the frame, if it is a `T`.
    pub fn extra<T: DeserializeOwned>(&self) -> Option<T> {
        T::deserialize(self.client.state.extra.as_ref()?).ok()
    }

    /// The loop of a measurement, or the one that moves an actuator.
    pub fn loop_of(&self, signal: Signal) -> Option<usize> {
        match signal {
            Signal::Measurement(index) => self.twin.loop_of(index),
            Signal::Actuator(index) => {
                let moving = self
                    .frame
                    .loops
                    .iter()
                    .position(|item| item.in_use && item.output == index);
                moving.or(self.twin.actuators[index].owner)
            }
            Signal::Disturbance(_) => None,
        }
    }

    /// The loop of the selected signal, or the first.
    pub fn selected_loop(&self) -> usize {
        self.loop_of(self.focus.signal).unwrap_or(0)
    }

    /// The selected loop, then the others that are in use.
    pub fn loops_from_selected(&self) -> Vec<usize> {
        let selected = self.selected_loop();
        let others = (0..self.twin.loops.len())
            .filter(|index| *index != selected && self.frame.loops[*index].in_use);
        [selected].into_iter().chain(others).collect()
    }

    /// The measurement of the loop after the selected one, or before it.
    pub fn next_loop(&self, forward: bool) -> Signal {
        let count = self.twin.loops.len();
        self.controlled((self.selected_loop() + if forward { 1 } else { count - 1 }) % count)
    }

    /// The measurement that a loop controls.
    pub fn controlled(&self, loop_index: usize) -> Signal {
        Signal::Measurement(self.twin.loops[loop_index].measurement)
    }

    /// A signal's present value; an actuator's is its position. All are stale without the host.
    pub fn reading(&self, signal: Signal) -> Reading {
        let reading = match signal {
            Signal::Measurement(index) => self.frame.readings[index],
            Signal::Actuator(index) => Reading::good(self.frame.actuators[index].position),
            Signal::Disturbance(index) => Reading::good(self.frame.disturbances[index]),
        };
        if self.client.is_live() {
            reading
        } else {
            Reading {
                quality: Quality::Stale,
                ..reading
            }
        }
    }

    /// The recorded values of some columns, such as `steam.pv`. They are empty until the host
    /// has answered, and the console then draws again. Ask once a frame for all that a chart needs.
    pub fn history(&self, columns: &[String], window: Window) -> Vec<Vec<Point>> {
        let bucket_s = (window.to_s - window.from_s) / window.slices as f64;
        // The length is a difference of two times, so its last digits change as the window moves.
        let bucket_s = f64::from(bucket_s as f32);
        let query = TrendQuery {
            columns: columns.to_vec(),
            from_s: window.from_s,
            bucket_s,
            buckets: window.slices,
        };
        let answer = self.fetcher.get(Request::Trend(query));
        let mut pens = vec![Vec::new(); columns.len()];
        if let Some(Reply::Trend(trend)) = answer.as_deref() {
            for (points, buckets) in pens.iter_mut().zip(&trend.pens) {
                points.extend(buckets.iter().enumerate().map(|(index, bucket)| Point {
                    time_s: trend.query.from_s + (index as f64 + 0.5) * bucket_s,
                    low: bucket.map_or(f64::NAN, |bucket| bucket.min.into()),
                    high: bucket.map_or(f64::NAN, |bucket| bucket.max.into()),
                }));
                points.retain(|point| point.time_s - bucket_s / 2.0 <= self.frame.time_s);
            }
        }
        pens
    }

    /// The latest answer to a study, which is made again as the run moves on.
    pub fn study(&self, study: Study) -> Option<Rc<Reply>> {
        self.fetcher.get(Request::Study(study))
    }
}

//! Gathers a run's figures scan by scan, in memory that does not grow with the run.

use super::record::{LoopFigures, Record, Total};
use crate::engine::{Engine, Event, EventKind};

const TRACE_BUCKETS: u64 = 400;

/// A loop's course, as (seconds, value).
#[derive(Debug, Clone, Default)]
pub struct Trace {
    /// The lowest and highest true value of each stretch of the run, so that spikes stay.
    pub values: Vec<(f64, f64)>,
    pub setpoints: Vec<(f64, f64)>,
}

impl Trace {
    fn add(&mut self, time_s: f64, value: f64, setpoint: f64, begins_bucket: bool) {
        let point = (time_s, value);
        match self.values.last_chunk_mut::<2>().filter(|_| !begins_bucket) {
            None => {
                self.values.extend([point; 2]);
                self.setpoints.push((time_s, setpoint));
            }
            Some(pair) => {
                let (low, high) = if pair[0].1 <= pair[1].1 {
                    (pair[0], pair[1])
                } else {
                    (pair[1], pair[0])
                };
                if value < low.1 {
                    *pair = [high, point];
                } else if value > high.1 {
                    *pair = [low, point];
                }
            }
        }
    }
}

/// Welford's running mean and variance, which a large standing error does not spoil.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        self.count += 1.0;
        let surprise = value - self.mean;
        self.mean += surprise / self.count;
        self.squares += surprise * (value - self.mean);
    }
}

#[derive(Clone, Default)]
struct LoopMeter {
    whole: Moments,
    last_quarter: Moments,
    magnitudes: f64,
    peak: f64,
    trace: Trace,
}

pub struct Meter {
    planned_scans: u64,
    scans: u64,
    loops: Vec<LoopMeter>,
    scans_outside: Vec<u64>,
    commands: Vec<f64>,
    travel: Vec<f64>,
    totals_before: Vec<f64>,
    alarms: u32,
    trips: u32,
    fallbacks: u32,
}

impl Meter {
    /// Counts from where the engine stands.
    pub fn new(engine: &Engine, planned_scans: u64) -> Self {
        let twin = engine.twin();
        Self {
            planned_scans,
            scans: 0,
            loops: vec![LoopMeter::default(); twin.loops.len()],
            scans_outside: vec![0; twin.measurements.len()],
            commands: engine.panel().commands.clone(),
            travel: vec![0.0; twin.actuators.len()],
            totals_before: engine.totals().to_vec(),
            alarms: 0,
            trips: 0,
            fallbacks: 0,
        }
    }

    pub fn add(&mut self, engine: &Engine, events: &[Event]) {
        let (twin, panel) = (engine.twin(), engine.panel());
        let begins_bucket = self
            .scans
            .is_multiple_of(self.planned_scans.div_ceil(TRACE_BUCKETS).max(1));
        let in_last_quarter = 4 * self.scans >= 3 * self.planned_scans;
        self.scans += 1;
        for (index, (item, meter)) in twin.loops.iter().zip(&mut self.loops).enumerate() {
            let (value, setpoint) = (panel.truth[item.measurement], panel.setpoints[index]);
            meter
                .trace
                .add(panel.time_s, value, setpoint, begins_bucket);
            if engine.uses_loop(index) {
                let error = value - setpoint;
                meter.whole.add(error);
                if in_last_quarter {
                    meter.last_quarter.add(error);
                }
                meter.magnitudes += error.abs();
                meter.peak = meter.peak.max(error.abs());
            }
        }
        for ((item, count), value) in twin
            .measurements
            .iter()
            .zip(&mut self.scans_outside)
            .zip(&panel.truth)
        {
            *count += u64::from(
                item.limits
                    .is_some_and(|[low, high]| !(low..=high).contains(value)),
            );
        }
        for ((before, travel), &command) in self
            .commands
            .iter_mut()
            .zip(&mut self.travel)
            .zip(&panel.commands)
        {
            *travel += (command - std::mem::replace(before, command)).abs();
        }
        for event in events {
            match event.kind {
                EventKind::AlarmRaised => self.alarms += 1,
                EventKind::Trip => self.trips += 1,
                EventKind::Fallback => self.fallbacks += 1,
                _ => {}
            }
        }
    }

    /// Writes the figures into `record`, and gives each loop's course.
    pub fn finish(self, engine: &Engine, record: &mut Record) -> Vec<Trace> {
        let twin = engine.twin();
        for (index, meter) in self
            .loops
            .iter()
            .enumerate()
            .filter(|(_, meter)| meter.whole.count > 0.0)
        {
            let figures = LoopFigures {
                unit: twin.controlled(index).unit.clone(),
                sigma: (meter.whole.squares / meter.whole.count).sqrt(),
                iae: meter.magnitudes * twin.scan_s / 3600.0,
                peak: meter.peak,
                offset: (meter.last_quarter.count > 0.0).then_some(meter.last_quarter.mean),
                in_use_s: meter.whole.count * twin.scan_s,
            };
            record.loops.insert(twin.loops[index].name.clone(), figures);
        }
        let limited = twin
            .measurements
            .iter()
            .zip(self.scans_outside)
            .filter(|(item, _)| item.limits.is_some());
        record.outside_limits_s = limited
            .map(|(item, scans)| (item.name.clone(), scans as f64 * twin.scan_s))
            .collect();
        let moved = twin.actuators.iter().zip(self.travel);
        record.travel_spans = moved
            .map(|(item, travel)| (item.name.clone(), travel / item.span()))
            .collect();
        for ((item, now), before) in twin
            .totals
            .iter()
            .zip(engine.totals())
            .zip(self.totals_before)
        {
            let total = Total {
                title: item.title.clone(),
                unit: item.unit.clone(),
                value: now - before,
                better: item.better,
            };
            record.totals.insert(item.name.clone(), total);
        }
        (record.alarms, record.trips, record.fallbacks) = (self.alarms, self.trips, self.fallbacks);
        self.loops.into_iter().map(|meter| meter.trace).collect()
    }
}

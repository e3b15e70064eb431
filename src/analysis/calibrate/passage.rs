//! One passage of a twin with trial parameters through a record.

use std::sync::Arc;

use crate::engine::{Engine, Panel};
use crate::input::table::Fill;
use crate::link::recording::{Playback, Recording};
use crate::plants::OperatingPoint;
use crate::shadow::follower::{Follower, Purpose};
use crate::shadow::wiring::screen;
use crate::shadow::{Datum, RESTART_AFTER_S, Wiring};
use crate::twin::{LEGACY, Quantity, Twin};

/// What the plant did before the record began is unknown, so the first errors do not count.
const WARM_UP_S: f64 = 600.0;

/// The plant's reading less the twin's.
#[derive(Debug, Clone, Copy)]
pub struct Miss {
    pub scan: u64,
    pub measurement: usize,
    pub value: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// The twin's random disturbances are estimated from the readings so far.
    Predicting,
    /// The twin sees only the plant's inputs.
    FreeRunning,
}

pub struct Record {
    twin: Twin,
    wiring: Wiring,
    recording: Arc<Recording>,
    /// The places of the fitted parameters among the twin's.
    parameters: Vec<usize>,
    pub scans: u64,
}

impl Record {
    pub fn new(
        twin: &Twin,
        wiring: &Wiring,
        recording: Arc<Recording>,
        parameters: Vec<usize>,
    ) -> Self {
        let mut twin = twin.clone();
        // No scheme runs here, and some take long to build.
        twin.schemes.truncate(LEGACY + 1);
        let (mut playback, mut sample) = (
            Playback::new(recording.clone(), twin.scan_s, Fill::Hold),
            Vec::new(),
        );
        let scans = std::iter::from_fn(|| playback.next(&mut sample).then_some(())).count() as u64;
        Self {
            twin,
            wiring: wiring.clone(),
            recording,
            parameters,
            scans,
        }
    }

    pub fn twin(&self) -> &Twin {
        &self.twin
    }

    /// The misses in the first `scans`. Which they are depends on the record alone, not on `values`.
    pub fn misses(&self, values: &[f64], scans: u64, manner: Manner) -> Result<Vec<Miss>, String> {
        let mut twin = self.twin.clone();
        for (&place, &value) in self.parameters.iter().zip(values) {
            twin.parameters[place].value = value;
        }
        let twin = Arc::new(twin);
        let engine = Engine::new(
            twin.clone(),
            &OperatingPoint::nominal(&twin, LEGACY),
            0,
            false,
        )
        .map_err(|error| error.reason)?;
        let mut follower = Follower::new(
            &twin,
            &self.wiring,
            Purpose::Fit,
            engine.field(),
            engine.panel(),
        );
        let (mut field, mut panel) = (engine.field().clone(), engine.panel().clone());
        let mut playback = Playback::new(self.recording.clone(), twin.scan_s, Fill::Linear);
        let warm_up_s = WARM_UP_S.min(self.scans as f64 * twin.scan_s / 10.0);
        let (mut sample, mut misses, sensors) =
            (Vec::new(), Vec::new(), self.wiring.sensors(&twin));
        let (mut counts_from_s, mut driven_s) = (0.0, f64::NEG_INFINITY);
        for scan in 0..scans {
            if !playback.next(&mut sample) {
                break;
            }
            screen(&twin, &self.wiring, &mut sample);
            panel.time_s = scan as f64 * twin.scan_s;
            let is_driven = self.has_every_input(&sample)
                && sensors
                    .iter()
                    .any(|(slot, _)| sample[*slot].usable().is_some());
            let undriven_s = panel.time_s - driven_s;
            match (undriven_s >= RESTART_AFTER_S, is_driven) {
                (true, false) => continue,
                (true, true) => {
                    (field, counts_from_s) = (
                        follower.start(&twin, &sample, panel.time_s)?,
                        panel.time_s + warm_up_s,
                    )
                }
                // The twin has run blind for as long, and needs time to find the plant again.
                (false, true) if undriven_s > 1.5 * twin.scan_s => {
                    counts_from_s = f64::max(counts_from_s, panel.time_s + undriven_s)
                }
                (false, _) => {}
            }
            driven_s = if is_driven { panel.time_s } else { driven_s };
            let withheld = withhold(&mut sample, &sensors, manner);
            follower.follow(&twin, &mut field, &mut panel, &sample)?;
            if is_driven && panel.time_s >= counts_from_s {
                misses.extend(follower.innovations().iter().map(|news| Miss {
                    scan,
                    measurement: news.output,
                    value: news.value,
                }));
                misses.extend(against(&panel, &withheld, scan));
            }
            field.advance(&twin, &panel.commands, panel.time_s)?;
        }
        Ok(misses)
    }

    fn has_every_input(&self, sample: &[Datum]) -> bool {
        let mut linked = self.wiring.signals.iter().zip(sample);
        linked.all(|(quantity, datum)| {
            matches!(quantity, Quantity::Pv(_) | Quantity::Sp(_)) || datum.usable().is_some()
        })
    }
}

/// For a free run, takes the new readings out of a sample and gives them by measurement.
fn withhold(sample: &mut [Datum], sensors: &[(usize, usize)], manner: Manner) -> Vec<(usize, f64)> {
    let sensors = sensors.iter().filter(|_| manner == Manner::FreeRunning);
    let taken = sensors.map(|&(slot, measurement)| {
        (
            measurement,
            std::mem::replace(&mut sample[slot], Datum::STALE),
        )
    });
    taken
        .filter_map(|(measurement, datum)| {
            Some((measurement, datum.usable().filter(|_| datum.fresh)?))
        })
        .collect()
}

fn against(panel: &Panel, readings: &[(usize, f64)], scan: u64) -> impl Iterator<Item = Miss> {
    readings.iter().map(move |&(measurement, value)| Miss {
        scan,
        measurement,
        value: value - panel.readings[measurement].value,
    })
}

/// The RMS miss of a measurement, if it has any.
pub fn rms(misses: &[Miss], measurement: usize) -> Option<f64> {
    let own = misses.iter().filter(|miss| miss.measurement == measurement);
    let (count, sum) = own.fold((0.0, 0.0), |(count, sum), miss| {
        (count + 1.0, sum + miss.value * miss.value)
    });
    (count > 0.0).then(|| f64::sqrt(sum / count))
}

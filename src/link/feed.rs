//! Any source as one sample a scan.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;

use super::Link;
use super::live::{LinkState, Live};
use super::recording::{Playback, Recording};
use super::spec::Source;
use crate::input::table::Fill;
use crate::shadow::Datum;

/// How long a run waits for its first values, so that it does not open on an empty screen.
const FIRST_CONTACT: Duration = Duration::from_secs(3);

/// A clone of a live feed shares its connection.
#[derive(Clone)]
pub enum Feed {
    Live {
        link: Arc<Live>,
        heard_at: jiff::Timestamp,
    },
    File(Playback),
}

impl Feed {
    pub fn open(link: &Link) -> Result<Self> {
        let live = match &link.source {
            Source::OpcUa(source) => Live::opcua(source, &link.points)?,
            Source::Modbus(source) => Live::modbus(source, &link.points)?,
            Source::File(_) => {
                return Ok(Self::File(Playback::new(
                    Arc::new(Recording::read(link)?),
                    link.twin.scan_s,
                    Fill::Hold,
                )));
            }
        };
        live.first_contact(FIRST_CONTACT);
        Ok(Self::Live {
            link: Arc::new(live),
            heard_at: jiff::Timestamp::now(),
        })
    }

    /// Fills in the next scan's sample. False at the end of a file.
    pub fn next(&mut self, sample: &mut Vec<Datum>) -> bool {
        match self {
            Self::File(playback) => playback.next(sample),
            Self::Live { link, heard_at } => {
                *heard_at = jiff::Timestamp::now();
                sample.clear();
                let signals = link.snapshot().signals.into_iter();
                sample.extend(signals.map(|heard| Datum {
                    value: heard.value,
                    quality: heard.quality,
                    fresh: true,
                }));
                true
            }
        }
    }

    /// The plant's time of the last sample: RFC 3339, or seconds for a file without dates.
    pub fn time_text(&self) -> String {
        match self {
            Self::File(playback) => playback.time_text(),
            Self::Live { heard_at, .. } => format!("{heard_at:.3}"),
        }
    }

    /// The same to the second, if it is a date: a console has a clock of its own for elapsed time.
    pub fn date_text(&self) -> Option<String> {
        let time: jiff::Timestamp = self.time_text().parse().ok()?;
        Some(time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string())
    }

    pub fn state(&self) -> LinkState {
        match self {
            Self::File(_) => LinkState::Up,
            Self::Live { link, .. } => link.snapshot().state,
        }
    }

    /// How a file was read.
    pub fn notes(&self) -> &[String] {
        match self {
            Self::File(playback) => &playback.recording.notes,
            Self::Live { .. } => &[],
        }
    }
}

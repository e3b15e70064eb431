//! A link file, checked against its twin.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::point::{Address, Point};
use super::spec::{FORMAT, FileSource, LinkSpec, MAX_SIGNALS, Source};
use crate::catalog;
use crate::engine::command::SPEED_RANGE;
use crate::input::text;
use crate::input::yaml::{Document, FileError};
use crate::shadow::{Settings, Shadow, Wiring};
use crate::twin::{LEGACY, Quantity, Twin, within};

/// The name of the link that is compiled in, with its recording.
pub const DEMO: &str = "demo";
const ADVICE_EVERY_RANGE_S: [f64; 2] = [1.0, 3600.0];
const STALE_AFTER_RANGE_S: [f64; 2] = [0.1, 86_400.0];
/// By default advice is renewed this often within its horizon.
const RENEWALS: f64 = 4.0;

#[derive(Clone, Debug)]
pub struct Link {
    pub title: String,
    pub twin: Arc<Twin>,
    /// The twin as the file names it.
    pub twin_reference: String,
    pub source: Source,
    pub wiring: Wiring,
    /// One for each quantity of the wiring.
    pub points: Vec<Point>,
    pub settings: Settings,
    /// The recording, for the link that is compiled in.
    pub(super) built_in: Option<&'static [u8]>,
    document: Document,
    keys: Vec<String>,
}

/// Whether a name given on the command line means a link rather than a twin.
pub fn is_link(name: &str) -> bool {
    let has_link_keys = |document: Document| {
        ["source", "signals"]
            .iter()
            .any(|key| document.get(&[key]).is_some())
    };
    !catalog::names().contains(&name)
        && document(name).is_ok_and(|(document, _)| has_link_keys(document))
}

fn document(name: &str) -> Result<(Document, Option<&'static [u8]>)> {
    let path = Path::new(name);
    if name == DEMO && !path.is_file() {
        let built_in = |name: &str| {
            catalog::BUILT_IN
                .get_file(name)
                .context("this build has no demo")
        };
        let text = built_in("links/demo.yaml")?
            .contents_utf8()
            .unwrap_or_default();
        return Ok((
            Document::parse(DEMO, text)?,
            Some(built_in("links/demo.csv")?.contents()),
        ));
    }
    if !path.exists() && catalog::names().contains(&name) {
        bail!(
            "`{name}` is a twin; this needs a link file, which ties a twin to a plant. Try `stoker shadow {DEMO}`"
        );
    }
    Ok((Document::parse(name, &text::read_file(path)?)?, None))
}

impl Link {
    /// Reads the link file at a path, or the demo. It connects to nothing.
    pub fn open(name: &str) -> Result<Self> {
        let (document, built_in) = document(name)?;
        if let Some(format) = document
            .get(&["format"])
            .and_then(Value::as_u64)
            .filter(|format| *format > FORMAT)
        {
            bail!(document.error(
                &["format"],
                format!("format {format} needs a newer Stoker; this one reads up to {FORMAT}")
            ));
        }
        if ["model", "extends"]
            .iter()
            .any(|key| document.get(&[key]).is_some())
        {
            bail!(
                "{name} is a twin file; this needs a link file, which names it with `twin: {name}`"
            );
        }
        let mut spec: LinkSpec = document.read()?;
        let folder = Path::new(name).parent().unwrap_or(Path::new(""));
        let twin = catalog::twin_beside(&spec.twin, folder)
            .map_err(|error| document.error(&["twin"], format!("{error:#}")))?;
        if let Source::File(source) = &mut spec.source {
            finish_file_source(source, &document)?;
        }
        spec.source.anchor(folder);
        Ok(Self {
            wiring: wiring(&spec, &twin, &document)?,
            settings: settings(&spec, &twin, &document)?,
            title: spec.title.unwrap_or_else(|| spec.source.describe()),
            keys: spec.signals.keys().cloned().collect(),
            points: spec.signals.into_values().collect(),
            twin_reference: spec.twin,
            source: spec.source,
            twin,
            built_in,
            document,
        })
    }

    /// A shadow of this link's twin. `scheme` overrides the file's choice.
    pub fn shadow(&self, scheme: Option<&str>) -> Result<Shadow> {
        let chosen = scheme
            .map(|name| self.twin.find_scheme(name))
            .transpose()
            .map_err(anyhow::Error::msg)?;
        let settings = Settings {
            scheme: chosen.unwrap_or(self.settings.scheme),
            ..self.settings
        };
        Ok(Shadow::new(&self.twin, self.wiring.clone(), settings)?)
    }

    /// An estimate can stand in for a wrong parameter, so a fit makes only those that the file asks for.
    pub fn wiring_for_fit(&self) -> Wiring {
        let estimated = self
            .document
            .get(&["estimate"])
            .filter(|names| !names.is_null())
            .map(|_| self.wiring.estimated.clone());
        Wiring {
            signals: self.wiring.signals.clone(),
            estimated: estimated.unwrap_or_default(),
        }
    }

    pub fn is_live(&self) -> bool {
        !matches!(self.source, Source::File(_))
    }

    /// An error at the line of one signal.
    pub(super) fn error_at(&self, slot: usize, reason: String) -> FileError {
        self.document.error(&["signals", &self.keys[slot]], reason)
    }
}

fn finish_file_source(source: &mut FileSource, document: &Document) -> Result<(), FileError> {
    let mut others = document.clone();
    if let Some(keys) = others.value_mut()["source"]["file"].as_object_mut() {
        keys.retain(|key, _| !FileSource::OWN_KEYS.contains(&key.as_str()));
    }
    source.options = others.read_at(&["source", "file"])?;
    for (key, value, range) in [
        ("speed", source.speed, SPEED_RANGE),
        ("stale_after_s", source.stale_after_s, STALE_AFTER_RANGE_S),
    ] {
        if let Some(value) = value {
            within(value, range)
                .map_err(|reason| document.error(&["source", "file", key], reason))?;
        }
    }
    Ok(())
}

fn wiring(spec: &LinkSpec, twin: &Twin, document: &Document) -> Result<Wiring, FileError> {
    if spec.signals.len() > MAX_SIGNALS {
        return Err(document.error(
            &["signals"],
            format!("a link has at most {MAX_SIGNALS} signals"),
        ));
    }
    let mut wiring = Wiring::default();
    for (key, point) in &spec.signals {
        let refuse = |reason: String| document.error(&["signals", key], reason);
        let quantity = twin.find_quantity(key).map_err(refuse)?;
        if matches!(
            quantity,
            Quantity::Time | Quantity::True(_) | Quantity::Error(_) | Quantity::Manual(_)
        ) {
            return Err(refuse(
                "link a measurement, an actuator, a disturbance, LOOP.sp or ACTUATOR.position"
                    .to_owned(),
            ));
        }
        if let Some((other, _)) = wiring
            .slot(quantity)
            .and_then(|slot| spec.signals.get_index(slot))
        {
            return Err(refuse(format!("this is the same signal as `{other}`")));
        }
        spec.source
            .check_address(&point.address)
            .map_err(|error| refuse(error.to_string()))?;
        if let (Address::Constant(value), Some(label)) =
            (&point.address, twin.quantity_label(quantity))
        {
            if matches!(quantity, Quantity::Pv(_)) {
                return Err(refuse(
                    "a measurement cannot have a fixed `value`; leave it out to have it estimated"
                        .to_owned(),
                ));
            }
            within(point.convert(*value), label.range).map_err(refuse)?;
        }
        wiring.signals.push(quantity);
    }
    if spec
        .signals
        .values()
        .all(|point| matches!(point.address, Address::Constant(_)))
    {
        return Err(document.error(
            &["signals"],
            "a link must read at least one signal from its source",
        ));
    }
    let Some(names) = &spec.estimate else {
        return Ok(Wiring::new(twin, wiring.signals));
    };
    for name in names {
        let index = twin
            .find_disturbance(name)
            .map_err(|reason| document.error(&["estimate"], reason))?;
        if wiring.has(Quantity::Disturbance(index)) || wiring.estimated.contains(&index) {
            return Err(document.error(
                &["estimate"],
                format!("`{name}` is already linked or listed"),
            ));
        }
        wiring.estimated.push(index);
    }
    Ok(wiring)
}

fn settings(spec: &LinkSpec, twin: &Twin, document: &Document) -> Result<Settings, FileError> {
    let scheme = |key: &str, name: &Option<String>| {
        name.as_deref()
            .map(|name| twin.find_scheme(name))
            .transpose()
            .map_err(|reason| document.error(&[key], reason))
    };
    if let Some(every_s) = spec.advice_every_s {
        within(every_s, ADVICE_EVERY_RANGE_S)
            .map_err(|reason| document.error(&["advice_every_s"], reason))?;
    }
    let first_advanced = (LEGACY + 1).min(twin.schemes.len() - 1);
    Ok(Settings {
        scheme: scheme("scheme", &spec.scheme)?.unwrap_or(first_advanced),
        plant_scheme: scheme("plant_scheme", &spec.plant_scheme)?.unwrap_or(LEGACY),
        advice_every_s: spec
            .advice_every_s
            .unwrap_or(twin.advice_horizon_s / RENEWALS),
    })
}

//! The link file as it is written.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use indexmap::IndexMap;
use serde::Deserialize;

use super::modbus::ModbusSource;
use super::opcua::OpcUaSource;
use super::point::{Address, Point};
use crate::input::table::Options;

/// The newest link format that this release reads.
pub const FORMAT: u64 = 1;
pub const MAX_SIGNALS: usize = 500;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LinkSpec {
    #[serde(default)]
    pub format: u64,
    /// A built-in name, or the path of a twin file from the link file's folder.
    pub twin: String,
    /// Shown wherever the run is, to say what the data is.
    #[serde(default)]
    pub title: Option<String>,
    /// The scheme that gives advice.
    pub scheme: Option<String>,
    /// The scheme that is most like the plant's own control system.
    pub plant_scheme: Option<String>,
    pub advice_every_s: Option<f64>,
    /// The disturbances to estimate, in place of the twin's choice.
    pub estimate: Option<Vec<String>>,
    pub source: Source,
    pub signals: IndexMap<String, Point>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "SourceKeys")]
pub enum Source {
    OpcUa(OpcUaSource),
    Modbus(ModbusSource),
    File(FileSource),
}

/// Its other keys are the table reader's, which `Link` reads and checks.
#[derive(Clone, Debug, Deserialize)]
pub struct FileSource {
    pub path: PathBuf,
    /// How fast a console plays it at first.
    pub speed: Option<f64>,
    /// The longest gap between rows that is not an outage.
    pub stale_after_s: Option<f64>,
    #[serde(skip)]
    pub options: Box<Options>,
}

impl FileSource {
    pub const OWN_KEYS: [&str; 3] = ["path", "speed", "stale_after_s"];
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SourceKeys {
    opcua: Option<OpcUaSource>,
    modbus: Option<ModbusSource>,
    file: Option<FileSource>,
}

impl TryFrom<SourceKeys> for Source {
    type Error = anyhow::Error;

    fn try_from(keys: SourceKeys) -> Result<Self> {
        match (keys.opcua, keys.modbus, keys.file) {
            (Some(source), None, None) => source.check().map(|()| Self::OpcUa(source)),
            (None, Some(source), None) => source.check().map(|()| Self::Modbus(source)),
            (None, None, Some(source)) => Ok(Self::File(source)),
            _ => bail!("a link has exactly one source: `opcua`, `modbus` or `file`"),
        }
    }
}

impl Source {
    /// Where the data comes from, in words that are safe to log.
    pub fn describe(&self) -> String {
        match self {
            Self::OpcUa(source) => format!("OPC UA {}", source.url),
            Self::Modbus(source) => format!("Modbus {} unit {}", source.address, source.unit),
            Self::File(source) => format!("file {}", source.path.display()),
        }
    }

    /// Makes every path relative to the link file's folder.
    pub fn anchor(&mut self, folder: &Path) {
        let paths = match self {
            Self::OpcUa(source) => vec![source.password_file.as_mut(), source.pki.as_mut()],
            Self::Modbus(_) => vec![],
            Self::File(source) => vec![Some(&mut source.path)],
        };
        for path in paths.into_iter().flatten() {
            *path = folder.join(&path);
        }
    }

    /// Refuses an address of a kind that this source does not have.
    pub fn check_address(&self, address: &Address) -> Result<()> {
        let (fits, source, keys) = match self {
            Self::OpcUa(_) => (matches!(address, Address::Node(_)), "an OPC UA", "`node`"),
            Self::Modbus(_) => (
                matches!(address, Address::Register(_)),
                "a Modbus",
                "`holding` or `input`",
            ),
            Self::File(_) => (matches!(address, Address::Column(_)), "a file", "`column`"),
        };
        ensure!(
            fits || matches!(address, Address::Constant(_)),
            "with {source} source a signal takes {keys}"
        );
        Ok(())
    }
}

//! A measurement as a controller receives it.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Quality {
    Good,
    /// A value arrives but is doubted, for example because it has stopped moving.
    Uncertain,
    Bad,
    /// The source has gone silent.
    Stale,
}

impl Quality {
    pub fn name(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Uncertain => "uncertain",
            Self::Bad => "bad",
            Self::Stale => "stale",
        }
    }
}

/// Unless the quality is good, `value` is the last one that was. It is never NaN.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub value: f64,
    pub quality: Quality,
}

impl Reading {
    pub fn good(value: f64) -> Self {
        Self {
            value,
            quality: Quality::Good,
        }
    }

    /// The value, if it can be acted on.
    pub fn usable(self) -> Option<f64> {
        (self.quality == Quality::Good && self.value.is_finite()).then_some(self.value)
    }
}

//! What a user can say about a file when the file does not say it itself.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// Overrides for the table reader. The default detects everything.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// Zone of times that carry no offset: an IANA name or an offset such as `+01:00`.
    pub timezone: Option<String>,
    pub date_order: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    pub separator: Option<Separator>,
    /// A WHATWG encoding label, such as `windows-1250` or `gbk`.
    pub encoding: Option<String>,
    pub sheet: Option<String>,
    /// The line that holds the column names, counted from 1; 0 for none.
    pub header_line: Option<u64>,
    /// The column that holds the time; `none` to count rows instead.
    pub time_column: Option<String>,
    pub time_unit: Option<TimeUnit>,
    /// Seconds between the rows of a file that has no times.
    pub period_s: Option<f64>,
    /// In a long-form file, the column that names the tag; `none` to read the file as wide.
    pub tag_column: Option<String>,
    /// In a long-form file, the column that holds the value.
    pub value_column: Option<String>,
    /// Further cell contents that mean "no value", such as `-9999`.
    pub missing: Vec<String>,
    /// Keep values that a validity column marks as bad.
    pub keep_invalid: bool,
}

/// The order of the parts of a date such as 01/02/03.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Separator {
    Comma,
    Semicolon,
    Tab,
    Bar,
    Space,
}

impl Separator {
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Bar => b'|',
            Self::Space => b' ',
        }
    }

    pub(super) fn plural(self) -> &'static str {
        match self {
            Self::Comma => "commas",
            Self::Semicolon => "semicolons",
            Self::Tab => "tabs",
            Self::Bar => "bars",
            Self::Space => "spaces",
        }
    }
}

/// What the numbers in a time column count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TimeUnit {
    Ms,
    S,
    Min,
    H,
    Days,
    Unix,
    UnixMs,
    UnixUs,
    UnixNs,
    Spreadsheet,
    Wincc,
    Digits,
}

impl TimeUnit {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Ms => "milliseconds",
            Self::S => "seconds",
            Self::Min => "minutes",
            Self::H => "hours",
            Self::Days => "days",
            Self::Unix => "Unix time in seconds",
            Self::UnixMs => "Unix time in milliseconds",
            Self::UnixUs => "Unix time in microseconds",
            Self::UnixNs => "Unix time in nanoseconds",
            Self::Spreadsheet => "spreadsheet day numbers",
            Self::Wincc => "spreadsheet day numbers times a million",
            Self::Digits => "digits in the order year, month, day, hour, minute, second",
        }
    }

    pub(super) fn is_dated(self) -> bool {
        !matches!(self, Self::Ms | Self::S | Self::Min | Self::H | Self::Days)
    }
}

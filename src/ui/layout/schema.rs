//! A layout file, key for key.

use serde::Deserialize;

use crate::record::RunMode;
use crate::ui::flowsheet::Flowsheet;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LayoutFile {
    /// Checked before the rest is read, since a later format may have other keys.
    #[serde(rename = "format")]
    _format: u32,
    /// The least columns and rows. A smaller terminal gets the standard screens instead.
    #[serde(default)]
    pub needs: [u16; 2],
    #[serde(default)]
    pub screens: Vec<Screen>,
    /// Shown above every screen.
    #[serde(default)]
    pub strips: Vec<Pane>,
    pub flowsheet: Option<Flowsheet>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Screen {
    pub name: String,
    /// The kinds of run that have this screen; empty for all.
    #[serde(default)]
    pub modes: Vec<RunMode>,
    /// The console starts on this screen.
    #[serde(default)]
    pub opens: bool,
    pub rows: Vec<Pane>,
}

/// One widget, or a stack of rows, or columns side by side.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pane {
    pub widget: Option<String>,
    #[serde(default)]
    pub rows: Vec<Pane>,
    #[serde(default)]
    pub columns: Vec<Pane>,
    /// Cells: the height of a row, the width of a column.
    pub size: Option<u16>,
    /// Its part of the cells that the others leave.
    pub share: Option<u16>,
    #[serde(default)]
    pub modes: Vec<RunMode>,
    /// What the widget shows, in place of its usual choice.
    #[serde(default)]
    pub signals: Vec<String>,
    /// The widget only shows: it takes no keys.
    #[serde(default)]
    pub passive: bool,
}

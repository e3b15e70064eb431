//! Layouts: which widgets are on which screen. They are read and checked before anything starts.

mod schema;
mod tree;

use std::path::Path;

use anyhow::{Result, anyhow};
use include_dir::{Dir, File, include_dir};
use unicode_width::UnicodeWidthStr;

use super::flowsheet::Flowsheet;
use super::widgets::WIDGETS;
use crate::input::text;
use crate::input::yaml::{Document, FileError};
use crate::record::RunMode;
use crate::twin::Twin;
use crate::words::unknown;
use schema::{LayoutFile, Pane, Screen};
pub use tree::{Leaf, ScreenSet};

static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/layouts");

const FORMAT: u32 = 1;
const STANDARD: &str = "standard";
const WIDE: &str = "control-room";
const MOST_SCREENS: usize = 20;
const MOST_PANES_IN_ONE: usize = 16;
const DEEPEST_NESTING: usize = 6;
const MOST_SIGNALS: usize = 16;
const LONGEST_NAME_CHARS: usize = 40;
const LARGEST_SIZE: u16 = 1000;

struct Source {
    file: LayoutFile,
    document: Document,
}

/// A chosen layout, with the built-in parts that go with it.
pub struct Layout {
    chosen: Source,
    standard: Source,
    /// The screens and strips that each kind of run adds.
    modes: Vec<Source>,
    flowsheets: Vec<Source>,
}

/// The names of the built-in layouts.
pub fn names() -> Vec<&'static str> {
    BUILT_IN
        .files()
        .filter_map(|file| file.path().to_str()?.strip_suffix(".yaml"))
        .collect()
}

impl Layout {
    /// `choice` is a built-in name or a path. With none, the size of the terminal decides.
    pub fn load(choice: Option<&str>) -> Result<Self> {
        let folder = |name: &str| -> Result<Vec<Source>> {
            BUILT_IN
                .get_dir(name)
                .into_iter()
                .flat_map(Dir::files)
                .filter(|file| {
                    file.path()
                        .extension()
                        .is_some_and(|ending| ending == "yaml")
                })
                .map(built_in)
                .collect()
        };
        Ok(Self {
            chosen: find(choice.unwrap_or(WIDE))?,
            standard: find(STANDARD)?,
            modes: folder("modes")?,
            flowsheets: folder("flowsheets")?,
        })
    }

    /// Checks the names of signals against a twin.
    pub fn check(&self, twin: &Twin) -> Result<(), FileError> {
        self.build(twin, RunMode::Sim).map(drop)
    }

    /// The sets of screens for a run, largest first. The last fits any terminal.
    pub fn build(&self, twin: &Twin, mode: RunMode) -> Result<Vec<ScreenSet>, FileError> {
        let flowsheet = self.flowsheet(twin)?;
        let builder = tree::Builder {
            twin,
            flowsheet,
            mode,
        };
        let own = builder.screen_set(&[&self.chosen], &self.modes)?;
        let is_shown = |screen: &Screen| builder.takes(&screen.modes);
        if !self.chosen.file.screens.iter().any(is_shown) {
            // Its strips, like its drawing, go with the standard screens.
            let set = builder.screen_set(&[&self.standard, &self.chosen], &self.modes)?;
            return Ok(vec![set]);
        }
        if own.needs == [0, 0] {
            return Ok(vec![own]);
        }
        Ok(vec![
            own,
            builder.screen_set(&[&self.standard], &self.modes)?,
        ])
    }

    fn flowsheet(&self, twin: &Twin) -> Result<Option<&Flowsheet>, FileError> {
        let draws =
            |sheet: &&Flowsheet| sheet.models.is_empty() || sheet.models.contains(&twin.model);
        if let Some(own) = self.chosen.file.flowsheet.as_ref().filter(draws) {
            for (index, value) in own.values.iter().enumerate() {
                let key = ["flowsheet", "values", &index.to_string(), "signal"];
                twin.find_signal(&value.signal)
                    .map_err(|reason| self.chosen.document.error(&key, reason))?;
            }
            return Ok(Some(own));
        }
        // One model can serve twins with quite different signals.
        let suits = |sheet: &&Flowsheet| {
            sheet
                .values
                .iter()
                .all(|value| twin.find_signal(&value.signal).is_ok())
        };
        Ok(self
            .flowsheets
            .iter()
            .filter_map(|source| source.file.flowsheet.as_ref())
            .filter(draws)
            .find(suits))
    }
}

fn find(choice: &str) -> Result<Source> {
    if let Some(file) = BUILT_IN.get_file(format!("{}.yaml", choice.to_lowercase())) {
        return built_in(file);
    }
    let path = Path::new(choice);
    if !path.exists() && !choice.contains(['/', '.']) {
        return Err(anyhow!(
            "{} (or give the path of a layout file)",
            unknown("layout", choice, names())
        ));
    }
    Ok(Source::parse(choice, &text::read_file(path)?)?)
}

fn built_in(file: &File) -> Result<Source> {
    let name = format!("layouts/{}", file.path().display());
    Ok(Source::parse(&name, &text::read(file.contents())?)?)
}

impl Source {
    fn parse(name: &str, text: &str) -> Result<Self, FileError> {
        let document = Document::parse(name, text)?;
        if document
            .get(&["format"])
            .and_then(|format| format.as_u64())
            .is_some_and(|format| format != u64::from(FORMAT))
        {
            return Err(document.error(
                &["format"],
                format!("this release reads layouts of format {FORMAT}"),
            ));
        }
        let source = Self {
            file: document.read()?,
            document,
        };
        source.check()?;
        Ok(source)
    }

    fn error(&self, key: &[String], last: &str, reason: impl Into<String>) -> FileError {
        let key: Vec<&str> = key
            .iter()
            .map(String::as_str)
            .chain((!last.is_empty()).then_some(last))
            .collect();
        self.document.error(&key, reason)
    }

    fn check(&self) -> Result<(), FileError> {
        let LayoutFile {
            screens,
            strips,
            flowsheet,
            ..
        } = &self.file;
        if screens.is_empty() && strips.is_empty() && flowsheet.is_none() {
            return Err(self.error(&[], "screens", "a layout needs screens or a flowsheet"));
        }
        if screens.len() > MOST_SCREENS {
            return Err(self.error(
                &[],
                "screens",
                format!("more than the limit of {MOST_SCREENS} screens"),
            ));
        }
        for (index, screen) in screens.iter().enumerate() {
            let key = ["screens".to_owned(), index.to_string()];
            if !(1..=LONGEST_NAME_CHARS).contains(&screen.name.trim().width()) {
                return Err(self.error(
                    &key,
                    "name",
                    format!("a name has 1 to {LONGEST_NAME_CHARS} characters"),
                ));
            }
            if screens[..index]
                .iter()
                .any(|earlier| earlier.name == screen.name)
            {
                return Err(self.error(
                    &key,
                    "name",
                    format!("there is already a screen `{}`", screen.name),
                ));
            }
            if screen.rows.is_empty() {
                return Err(self.error(&key, "rows", "a screen needs a row"));
            }
            self.check_panes(&screen.rows, &key, "rows", 1)?;
        }
        self.check_panes(strips, &[], "strips", 1)?;
        flowsheet
            .iter()
            .try_for_each(|sheet| sheet.check(&self.document))
    }

    fn check_panes(
        &self,
        panes: &[Pane],
        parent: &[String],
        list: &str,
        depth: usize,
    ) -> Result<(), FileError> {
        if panes.len() > MOST_PANES_IN_ONE {
            return Err(self.error(
                parent,
                list,
                format!("more than the limit of {MOST_PANES_IN_ONE} panes"),
            ));
        }
        if depth > DEEPEST_NESTING && !panes.is_empty() {
            return Err(self.error(
                parent,
                list,
                format!("panes nest deeper than the limit of {DEEPEST_NESTING}"),
            ));
        }
        for (index, pane) in panes.iter().enumerate() {
            let key = [parent, &[list.to_owned(), index.to_string()]].concat();
            check_pane(pane).map_err(|(last, reason)| self.error(&key, last, reason))?;
            self.check_panes(&pane.rows, &key, "rows", depth + 1)?;
            self.check_panes(&pane.columns, &key, "columns", depth + 1)?;
        }
        Ok(())
    }
}

/// The error is the key at fault, and why.
fn check_pane(pane: &Pane) -> Result<(), (&'static str, String)> {
    let kinds = [
        pane.widget.is_some(),
        !pane.rows.is_empty(),
        !pane.columns.is_empty(),
    ];
    if kinds.iter().filter(|given| **given).count() != 1 {
        return Err(("", "give one of `widget`, `rows` and `columns`".to_owned()));
    }
    if let Some(name) = pane
        .widget
        .as_ref()
        .filter(|name| WIDGETS.iter().all(|(known, _)| known != name))
    {
        return Err((
            "widget",
            unknown("widget", name, WIDGETS.iter().map(|(known, _)| known)),
        ));
    }
    if pane.size.is_some() && pane.share.is_some() {
        return Err(("share", "give `size` or `share`, not both".to_owned()));
    }
    for (key, value) in [("size", pane.size), ("share", pane.share)] {
        if let Some(value) = value.filter(|value| !(1..=LARGEST_SIZE).contains(value)) {
            return Err((
                key,
                format!("{value} is outside its range, 1 to {LARGEST_SIZE}"),
            ));
        }
    }
    if pane.widget.is_none() && (pane.passive || !pane.signals.is_empty()) {
        return Err((
            "",
            "`signals` and `passive` belong beside a `widget`".to_owned(),
        ));
    }
    if pane.signals.len() > MOST_SIGNALS {
        return Err((
            "signals",
            format!("more than the limit of {MOST_SIGNALS} signals"),
        ));
    }
    Ok(())
}

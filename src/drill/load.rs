//! From a drill file to a drill that is known to run, and from a seed to one upset.

use std::path::Path;
use std::sync::Arc;

use super::cue::{Cue, CueSheet};
use super::file::{CaseFile, DrillFile, Place, RuleFile};
use super::objective::{Measure, Objective};
use super::solution::Rule;
use crate::catalog;
use crate::engine::Engine;
use crate::engine::load::starting_point;
use crate::input::yaml::{Document, FileError};
use crate::plants::OperatingPoint;
use crate::twin::{LEGACY, Quantity, Twin};
use crate::words::{duration_text, unknown};

/// Going back and the debrief run a drill again from its start, so it must be quick to run.
const MOST_SCANS: f64 = 100_000.0;
const MOST_PLOTS: usize = 8;
const USUAL_PLOTS: usize = 4;
/// A guided drill waits for a slow reader, up to this many times its length.
const GUIDED_PATIENCE: f64 = 3.0;

pub struct Drill {
    /// The name of a built-in drill, or the stem of a file's name.
    pub name: String,
    /// What results are kept under: that name, or the file's whole path.
    pub key: String,
    pub file: DrillFile,
    pub twin: Arc<Twin>,
    pub end_s: f64,
    pub(super) point: OperatingPoint,
    pub(super) objectives: Vec<Objective>,
    pub(super) plots: Vec<Quantity>,
    pub(super) solution: Vec<Rule>,
    events: CueSheet,
    cases: Vec<Case>,
}

struct Case {
    file: CaseFile,
    events: CueSheet,
    repair: CueSheet,
}

/// A drill with all that the seed decides drawn.
pub(super) struct Plan {
    pub drill: Arc<Drill>,
    pub seed: u64,
    pub case: CaseFile,
    pub events: Vec<Cue>,
    pub repair: Vec<Cue>,
    /// By objective.
    pub step_events: Vec<Vec<Cue>>,
    /// Before its first scan.
    pub engine: Engine,
}

impl Drill {
    /// A twin's path is taken from `folder`.
    pub fn read(
        name: &str,
        key: &str,
        document: &Document,
        folder: &Path,
    ) -> Result<Self, FileError> {
        let (file, top) = (DrillFile::read(document)?, Place::top(document));
        let twin = top.check(
            "twin",
            catalog::twin_beside(&file.twin, folder).map_err(|error| format!("{error:#}")),
        )?;
        let patience = if file.guided { GUIDED_PATIENCE } else { 1.0 };
        let (end_s, longest_s) = (
            file.length.0 * patience,
            (MOST_SCANS * twin.scan_s / patience).floor(),
        );
        if !(twin.scan_s..=longest_s).contains(&file.length.0) {
            let range = [twin.scan_s, longest_s].map(duration_text).join(" to ");
            return Err(top
                .at("length")
                .error(format!("on this twin a drill lasts {range}")));
        }
        let scheme = top.check(
            "scheme",
            file.scheme
                .as_deref()
                .map_or(Ok(LEGACY), |name| twin.find_scheme(name)),
        )?;
        let point = starting_point(&twin, scheme, &file.start)
            .map_err(|(name, reason)| top.at("start").at(name).error(reason))?;
        let engine = top.check(
            "start",
            Engine::new(twin.clone(), &point, 0, true).map_err(|error| error.reason),
        )?;
        let mut objectives = top.each("objectives", &file.objectives, |item, place| {
            Objective::read(item, place, &engine, file.guided, end_s)
        })?;
        let points: f64 = objectives.iter().map(|objective| objective.points).sum();
        objectives
            .iter_mut()
            .for_each(|objective| objective.points *= 100.0 / points);
        let drill = Self {
            name: name.to_owned(),
            key: key.to_owned(),
            events: CueSheet::read(&top, "events", &file.events, &engine, end_s)?,
            cases: top.each("cases", &file.cases, |case, place| {
                Case::read(case, place, &file, &engine, end_s)
            })?,
            plots: read_plots(&file, &top, &twin)?,
            solution: top.each("solution", &file.solution, |rule, place| {
                Rule::read(rule, place, &file, &engine)
            })?,
            objectives,
            point,
            end_s,
            twin,
            file,
        };
        drill.check_whole(&top)?;
        Ok(drill)
    }

    fn check_whole(&self, top: &Place) -> Result<(), FileError> {
        self.check_told(&self.file.solution, "solution", top)?;
        if self.file.guided
            && self
                .objectives
                .iter()
                .all(|objective| objective.guide.is_none())
        {
            return Err(top
                .at("guided")
                .error("a guided drill needs an objective with a `guide`"));
        }
        let Some(asking) = self
            .objectives
            .iter()
            .position(|objective| matches!(objective.measure, Measure::Diagnose))
        else {
            return Ok(());
        };
        if self.cases.is_empty() {
            return Err(top
                .at("objectives")
                .at(asking)
                .error("to ask for the cause, a drill needs `causes` and `cases`"));
        }
        match self.cases.iter().position(|case| case.file.cause.is_none()) {
            Some(index) => Err(top
                .at("cases")
                .at(index)
                .error("missing key `cause`, which an objective asks for")),
            None => Ok(()),
        }
    }

    /// A rule that waits for words that no note holds would never fire.
    fn check_told(&self, rules: &[RuleFile], key: &str, place: &Place) -> Result<(), FileError> {
        let cases = self
            .cases
            .iter()
            .flat_map(|case| [&case.events, &case.repair]);
        let steps = self.objectives.iter().map(|objective| &objective.events);
        let sheets = cases.chain(steps).chain([&self.events]);
        let check = |rule: &RuleFile, place: &Place| match &rule.told {
            Some(words)
                if !sheets
                    .clone()
                    .any(|sheet| sheet.mentions(&words.to_lowercase())) =>
            {
                Err(place
                    .at("told")
                    .error(format!("no note of this drill says `{words}`")))
            }
            _ => self.check_told(&rule.then, "then", place),
        };
        place.each(key, rules, check).map(drop)
    }

    /// How many upsets the seed chooses between. That many seeds in a row meet each of them.
    pub fn case_count(&self) -> usize {
        self.cases.len().max(1)
    }

    /// Each objective's title, what earns its points, and how many those are.
    pub fn aims(&self) -> impl Iterator<Item = (&str, String, f64)> {
        self.objectives.iter().map(|objective| {
            (
                objective.title.as_str(),
                objective.target_text(&self.twin),
                objective.points,
            )
        })
    }
}

impl Case {
    fn read(
        case: &CaseFile,
        place: &Place,
        file: &DrillFile,
        engine: &Engine,
        end_s: f64,
    ) -> Result<Self, FileError> {
        let cause = place.check(
            "cause",
            case.cause
                .as_deref()
                .map(|cause| find_cause(file, cause))
                .transpose(),
        )?;
        if cause.is_none() && !case.repair.is_empty() {
            return Err(place
                .at("repair")
                .error("a repair begins when the cause is named, so the case needs a `cause`"));
        }
        Ok(Self {
            file: CaseFile {
                cause: cause.cloned(),
                ..case.clone()
            },
            events: CueSheet::read(place, "events", &case.events, engine, end_s)?,
            repair: CueSheet::read(place, "repair", &case.repair, engine, end_s)?,
        })
    }
}

impl Plan {
    pub fn draw(drill: Arc<Drill>, seed: u64) -> Result<Self, FileError> {
        let case = drill.cases.get((seed % drill.case_count() as u64) as usize);
        let mut events = drill.events.draw(seed, "events");
        events.extend(
            case.into_iter()
                .flat_map(|case| case.events.draw(seed, "case")),
        );
        let steps = drill.objectives.iter().enumerate();
        Ok(Self {
            seed,
            events,
            case: case.map(|case| case.file.clone()).unwrap_or_default(),
            repair: case
                .map(|case| case.repair.draw(seed, "repair"))
                .unwrap_or_default(),
            step_events: steps
                .map(|(index, step)| step.events.draw(seed, &format!("step {index}")))
                .collect(),
            engine: Engine::new(drill.twin.clone(), &drill.point, seed, drill.file.noise)?,
            drill,
        })
    }

    /// The drill's hints, then the case's.
    pub fn hints(&self) -> impl Iterator<Item = &String> {
        self.drill.file.hints.iter().chain(&self.case.hints)
    }
}

/// The cause as the file spells it. Spaces and `_` read as `-`.
pub(super) fn find_cause<'a>(file: &'a DrillFile, given: &str) -> Result<&'a String, String> {
    let plain = |name: &str| name.to_lowercase().replace([' ', '_'], "-");
    if file.causes.is_empty() {
        return Err("this drill lists no `causes` to choose from".to_owned());
    }
    file.causes
        .keys()
        .find(|name| plain(name) == plain(given))
        .ok_or_else(|| unknown("cause", given, file.causes.keys()))
}

fn read_plots(file: &DrillFile, top: &Place, twin: &Twin) -> Result<Vec<Quantity>, FileError> {
    if file.plots.len() > MOST_PLOTS {
        return Err(top
            .at("plots")
            .error(format!("a debrief has at most {MOST_PLOTS} plots")));
    }
    if file.plots.is_empty() {
        return Ok(twin
            .loops
            .iter()
            .take(USUAL_PLOTS)
            .map(|item| Quantity::True(item.measurement))
            .collect());
    }
    top.each("plots", &file.plots, |name, place| {
        match twin.find_quantity(name) {
            Ok(Quantity::Time) => Err(place.error("name a signal")),
            found => found.map_err(|reason| place.error(reason)),
        }
    })
}

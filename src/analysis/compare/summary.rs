//! Records of many seeds side by side, and which scheme is clearly better at what.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};

use super::{OPEN_LOOP, Record, Seeds};
use crate::analysis::series::{mean, variance};
use crate::twin::Better;
use crate::words::{duration_text, printable};

/// A smaller difference is a tie however steady it is; so is one that is only rounding.
const LEAST_RELATIVE_LEAD: f64 = 0.01;
const LEAST_LEAD: f64 = 1e-6;
/// No plant gives such a figure, and sums of squares stay finite below it.
const LARGEST_FIGURE: f64 = 1e30;
const MOST_SCHEMES: usize = 64;
const MOST_MEASURES: usize = 5000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Sigma,
    IntegratedError,
    Peak,
    Offset,
    OutsideLimits,
    Travel,
    Total,
    Event,
}

impl Kind {
    /// What it is called beside the name of a signal; empty where the name says it all.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sigma => "σ",
            Self::IntegratedError => "integrated error",
            Self::Peak => "peak",
            Self::Offset => "offset",
            Self::OutsideLimits => "outside limits",
            Self::Travel => "travel",
            Self::Total | Self::Event => "",
        }
    }
}

/// One line of the table.
#[derive(Debug, Clone)]
pub struct Measure {
    pub kind: Kind,
    pub subject: String,
    pub unit: String,
    /// None for a figure that is neither good nor bad.
    pub better: Option<Better>,
    /// By scheme, then by seed. A scheme that lacks the figure for any seed has no values.
    pub values: Vec<Vec<f64>>,
    /// The column of the open loop, which is a yardstick and takes no part in the contest.
    pub yardstick: Option<usize>,
    /// The smallest difference that matters, in the figure's unit.
    least_lead: f64,
}

impl Measure {
    /// Whether one scheme is better than another by more than chance: a paired t-test at 5 %.
    pub fn beats(&self, one: usize, other: usize) -> bool {
        let Some(better) = self.better else {
            return false;
        };
        let [ours, theirs] = [one, other].map(|scheme| &self.values[scheme]);
        if ours.is_empty()
            || theirs.is_empty()
            || [Some(one), Some(other)].contains(&self.yardstick)
        {
            return false;
        }
        let sign = if better == Better::More { 1.0 } else { -1.0 };
        let leads: Vec<f64> = ours
            .iter()
            .zip(theirs)
            .map(|(ours, theirs)| sign * (ours - theirs))
            .collect();
        let chance = student_t(leads.len() - 1) * spread(&leads) / (leads.len() as f64).sqrt();
        mean(&leads)
            > chance
                .max(LEAST_RELATIVE_LEAD * mean(theirs).abs())
                .max(self.least_lead)
    }

    /// Whether the scheme beats another and none beats it.
    pub fn is_led_by(&self, scheme: usize) -> bool {
        let mut others = 0..self.values.len();
        others.clone().any(|other| self.beats(scheme, other))
            && !others.any(|other| self.beats(other, scheme))
    }

    pub fn is_all_zero(&self) -> bool {
        self.values.iter().flatten().all(|value| *value == 0.0)
    }
}

/// The sample standard deviation; zero for a single value.
pub fn spread(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    (variance(values) * count / (count - 1.0).max(1.0)).sqrt()
}

/// The two-sided 5 % point of Student's t; past the table, Fisher's expansion is within 0.3 %.
fn student_t(degrees: usize) -> f64 {
    const TABLE: [f64; 7] = [0.0, 12.71, 4.303, 3.182, 2.776, 2.571, 2.447];
    let inverse = 1.0 / degrees.max(1) as f64;
    TABLE
        .get(degrees)
        .copied()
        .unwrap_or(1.960 + 2.372 * inverse + 2.823 * inverse * inverse)
}

#[derive(Debug, Clone)]
pub struct Summary {
    /// Twin, scenario, length and seeds, in a line.
    pub heading: String,
    pub schemes: Vec<String>,
    /// Those that every scheme ran to the end.
    pub seeds: Seeds,
    pub measures: Vec<Measure>,
    /// What was left out, and why.
    pub notes: Vec<String>,
}

impl Summary {
    pub fn new(records: &[Record]) -> Result<Self> {
        let schemes: IndexSet<&str> = records
            .iter()
            .map(|record| record.scheme.as_str())
            .collect();
        if schemes.len() > MOST_SCHEMES {
            bail!("more than the limit of {MOST_SCHEMES} schemes");
        }
        let mut by_seed: BTreeMap<u64, Vec<&Record>> = BTreeMap::new();
        for record in records.iter().filter(|record| record.stopped.is_none()) {
            by_seed.entry(record.seed).or_default().push(record);
        }
        by_seed.retain(|_, runs| runs.len() == schemes.len());
        let notes = notes(records, &by_seed);
        let Some(first) = records.first() else {
            bail!("there are no runs to compare")
        };
        if by_seed.is_empty() {
            bail!(
                "no seed has a whole run of every scheme. {}",
                notes.join(" ")
            );
        }
        let measures = measures(&by_seed, &schemes)?;
        let is_absurd = |measure: &&Measure| {
            measure
                .values
                .iter()
                .flatten()
                .any(|value| value.abs() > LARGEST_FIGURE)
        };
        if let Some(measure) = measures.iter().find(is_absurd) {
            bail!(
                "a figure of `{}` is beyond the limit of {LARGEST_FIGURE:e}",
                measure.subject
            );
        }
        let seeds = Seeds(by_seed.into_keys().collect());
        let schemes = schemes.into_iter().map(printable).collect();
        Ok(Self {
            heading: printable(&heading(first, &seeds)),
            schemes,
            seeds,
            measures,
            notes,
        })
    }
}

fn measures(
    by_seed: &BTreeMap<u64, Vec<&Record>>,
    schemes: &IndexSet<&str>,
) -> Result<Vec<Measure>> {
    let mut measures: IndexMap<(Kind, &str), Measure> = IndexMap::new();
    for record in by_seed.values().flatten() {
        let scheme = schemes.get_index_of(record.scheme.as_str()).unwrap_or(0);
        for_each_figure(record, |kind, subject, unit, better, value| {
            let blank = || Measure {
                kind,
                subject: printable(subject),
                unit: printable(unit),
                better,
                values: vec![Vec::new(); schemes.len()],
                yardstick: schemes.get_index_of(OPEN_LOOP),
                least_lead: LEAST_LEAD,
            };
            measures.entry((kind, subject)).or_insert_with(blank).values[scheme].push(value);
        });
        if measures.len() > MOST_MEASURES {
            bail!("more than the limit of {MOST_MEASURES} figures");
        }
    }
    // Loop by loop and then kind by kind, whichever scheme a figure first turned up under.
    let subjects: IndexSet<&str> = measures.keys().map(|(_, subject)| *subject).collect();
    measures.sort_by_cached_key(|&(kind, subject), _| {
        let of_loop = subjects
            .get_index_of(subject)
            .filter(|_| kind <= Kind::Offset);
        (kind.max(Kind::Offset), of_loop, kind)
    });
    let mut measures: Vec<Measure> = measures.into_values().collect();
    for values in measures.iter_mut().flat_map(|measure| &mut measure.values) {
        if values.len() != by_seed.len() {
            values.clear();
        }
    }
    // An offset that is lost in the loop's own swings is no ground for a win.
    let mut peak = 0.0;
    for measure in &mut measures {
        match measure.kind {
            Kind::Peak => {
                peak = measure
                    .values
                    .iter()
                    .map(|values| mean(values))
                    .fold(0.0, f64::max)
            }
            Kind::Offset => measure.least_lead = LEAST_LEAD.max(LEAST_RELATIVE_LEAD * peak),
            _ => {}
        }
    }
    Ok(measures)
}

fn heading(record: &Record, seeds: &Seeds) -> String {
    let mut parts = vec![record.twin.clone()];
    parts.extend(
        record
            .scenario
            .as_ref()
            .map(|name| format!("scenario {name}")),
    );
    parts.push(duration_text(record.duration_s));
    if record.warm_up_s > 0.0 {
        parts.push(format!(
            "without the first {}",
            duration_text(record.warm_up_s)
        ));
    }
    parts.push(match (record.noise, seeds.0.len()) {
        (false, _) => "no noise".to_owned(),
        (_, 1) => format!("seed {seeds}"),
        _ => format!("seeds {seeds}"),
    });
    parts.join(", ")
}

fn notes(records: &[Record], complete: &BTreeMap<u64, Vec<&Record>>) -> Vec<String> {
    let mut notes = Vec::new();
    let lost: BTreeSet<u64> = records
        .iter()
        .map(|record| record.seed)
        .filter(|seed| !complete.contains_key(seed))
        .collect();
    if !lost.is_empty() {
        notes.push(format!(
            "Left out, as a run is missing or ended early: seed {}.",
            Seeds(lost.into_iter().collect())
        ));
    }
    if let Some((record, reason)) = records
        .iter()
        .find_map(|record| Some((record, record.stopped.as_ref()?)))
    {
        notes.push(printable(&format!(
            "Under {} with seed {}, {reason}.",
            record.scheme, record.seed
        )));
    }
    notes
}

fn for_each_figure<'a>(
    record: &'a Record,
    mut take: impl FnMut(Kind, &'a str, &str, Option<Better>, f64),
) {
    const LESS: Option<Better> = Some(Better::Less);
    for (name, figures) in &record.loops {
        let unit = if figures.unit == "-" {
            ""
        } else {
            &figures.unit
        };
        take(Kind::Sigma, name, unit, LESS, figures.sigma);
        take(
            Kind::IntegratedError,
            name,
            format!("{unit}·h").trim_start_matches('·'),
            LESS,
            figures.iae,
        );
        take(Kind::Peak, name, unit, LESS, figures.peak);
        if let Some(offset) = figures.offset {
            take(Kind::Offset, name, unit, LESS, offset.abs());
        }
    }
    for (name, &seconds) in &record.outside_limits_s {
        take(Kind::OutsideLimits, name, "s", LESS, seconds);
    }
    for (name, &spans) in &record.travel_spans {
        take(Kind::Travel, name, "spans", LESS, spans);
    }
    for total in record.totals.values() {
        take(
            Kind::Total,
            &total.title,
            &total.unit,
            total.better,
            total.value,
        );
    }
    let counts = [
        ("alarms", record.alarms),
        ("trips", record.trips),
        ("fallbacks", record.fallbacks),
        ("refused commands", record.refused_commands),
    ];
    for (name, count) in counts {
        take(Kind::Event, name, "", LESS, f64::from(count));
    }
}

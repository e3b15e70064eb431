//! A comparison as text: the cells of its table, and who wins what.

use indexmap::IndexMap;

use super::OPEN_LOOP;
use super::summary::{Kind, Measure, Summary, spread};
use crate::analysis::series::mean;

/// Figures are shown to no finer than this many decimals, which hides rounding error.
const MOST_DECIMALS: f64 = 6.0;

/// The rows, headings included. A count or a travel that is zero under every scheme is left out.
pub fn rows(summary: &Summary) -> Vec<Vec<String>> {
    let mut rows = vec![
        [String::new()]
            .into_iter()
            .chain(summary.schemes.iter().cloned())
            .collect(),
    ];
    for group in summary.measures.chunk_by(|a, b| group_of(a) == group_of(b)) {
        rows.push(vec![group_of(&group[0])]);
        let always_shown = |measure: &Measure| {
            !matches!(
                measure.kind,
                Kind::OutsideLimits | Kind::Travel | Kind::Event
            )
        };
        let before = rows.len();
        for measure in group
            .iter()
            .filter(|measure| always_shown(measure) || !measure.is_all_zero())
        {
            let label = match measure.kind {
                Kind::Total => format!("{} ({})", measure.subject.to_lowercase(), measure.unit),
                Kind::OutsideLimits | Kind::Travel | Kind::Event => measure.subject.clone(),
                Kind::IntegratedError => "integrated error (×h)".to_owned(),
                kind => kind.name().to_owned(),
            };
            let cells = (0..summary.schemes.len()).map(|scheme| cell(measure, scheme));
            rows.push([format!("  {label}")].into_iter().chain(cells).collect());
        }
        if rows.len() == before {
            rows.push(vec!["  none".to_owned()]);
        }
    }
    rows
}

fn group_of(measure: &Measure) -> String {
    match measure.kind {
        Kind::OutsideLimits => "Outside limits (s)".to_owned(),
        Kind::Travel => "Travel (spans)".to_owned(),
        Kind::Total => "Totals".to_owned(),
        Kind::Event => "Events".to_owned(),
        _ => match measure.unit.trim_end_matches("·h") {
            "" => measure.subject.clone(),
            "h" if measure.kind == Kind::IntegratedError => measure.subject.clone(),
            unit => format!("{} ({unit})", measure.subject),
        },
    }
}

/// A row has the decimals that give its largest figure three digits, and one more for a total.
fn cell(measure: &Measure, scheme: usize) -> String {
    let values = &measure.values[scheme];
    let mark = if measure.is_led_by(scheme) { " *" } else { "" };
    if values.is_empty() {
        return "not used".to_owned();
    }
    if values.iter().all(|value| *value == 0.0) {
        return format!("0{mark}");
    }
    let largest = measure
        .values
        .iter()
        .map(|values| mean(values).abs())
        .fold(0.0, f64::max);
    let digits = if measure.kind == Kind::Total {
        4.0
    } else {
        3.0
    };
    let finest = if measure.kind == Kind::Event {
        2.0
    } else {
        MOST_DECIMALS
    };
    let decimals = (digits - 1.0 - largest.log10().floor()).clamp(0.0, finest) as usize;
    let shown = |value: f64| match value.abs() {
        _ if largest < 0.5 * 0.1_f64.powf(finest) => "0".to_owned(),
        1e12.. => format!("{value:.2e}"),
        _ => format!("{value:.decimals$}"),
    };
    let mut text = shown(mean(values));
    if values.len() > 1 {
        text += &format!(" ±{}", shown(spread(values)));
    }
    text + mark
}

/// For each scheme, what it does clearly better than legacy, and what legacy does better.
pub fn verdicts(summary: &Summary) -> Vec<String> {
    let Some(legacy) = summary.schemes.iter().position(|name| name == "legacy") else {
        return Vec::new();
    };
    let rivals = (0..summary.schemes.len())
        .filter(|&scheme| scheme != legacy && summary.schemes[scheme] != OPEN_LOOP);
    let sentence = |(winner, loser): (usize, usize)| {
        let mut wins: IndexMap<&str, Vec<&str>> = IndexMap::new();
        for measure in summary
            .measures
            .iter()
            .filter(|measure| measure.beats(winner, loser))
        {
            let (topic, detail) = match measure.kind {
                Kind::OutsideLimits => ("time outside limits", measure.subject.as_str()),
                Kind::Travel => ("travel", measure.subject.as_str()),
                kind => (measure.subject.as_str(), kind.name()),
            };
            wins.entry(topic)
                .or_default()
                .extend(Some(detail).filter(|detail| !detail.is_empty()));
        }
        let topic = |(topic, details): (&&str, &Vec<&str>)| match details[..] {
            [] => topic.to_lowercase(),
            _ => format!("{topic} ({})", details.join(", ")),
        };
        let list = if wins.is_empty() {
            "nothing".to_owned()
        } else {
            wins.iter().map(topic).collect::<Vec<_>>().join("; ")
        };
        format!(
            "{} beats {} on {list}.",
            summary.schemes[winner], summary.schemes[loser]
        )
    };
    rivals
        .flat_map(|rival| [(rival, legacy), (legacy, rival)])
        .map(sentence)
        .collect()
}

/// For each scheme, how much of each loop's σ it takes away; nothing without the open loop.
pub fn cuts_against_open_loop(summary: &Summary) -> Vec<String> {
    let Some(open) = summary.schemes.iter().position(|name| name == OPEN_LOOP) else {
        return Vec::new();
    };
    let sentence = |scheme: usize| {
        let sigmas = summary
            .measures
            .iter()
            .filter(|measure| measure.kind == Kind::Sigma);
        let changes: Vec<String> = sigmas
            .filter(|sigma| !sigma.values[scheme].is_empty() && mean(&sigma.values[open]) > 1e-6)
            .map(|sigma| {
                let ratio = mean(&sigma.values[scheme]) / mean(&sigma.values[open]);
                format!("{} {:+.0} %", sigma.subject, 100.0 * (ratio - 1.0))
            })
            .collect();
        let name = &summary.schemes[scheme];
        (!changes.is_empty())
            .then(|| format!("σ under {name} against open loop: {}.", changes.join(", ")))
    };
    (0..summary.schemes.len())
        .filter(|&scheme| scheme != open)
        .filter_map(sentence)
        .collect()
}

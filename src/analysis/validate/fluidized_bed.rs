//! Kozek and Voigt: the spread in stationary operation, the fuel pulse, and the gain in capacity.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::{Experiment, Finding};
use crate::analysis::series::{deviation, mean, quantile};
use crate::analysis::trial::{Trial, peak_from, variant};
use crate::twin::Twin;

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        title: "Spread at full load, ten seeds of four hours (Table II)",
        run: stationary,
    },
    Experiment {
        title: "Peak cut by decoupling after 50 % more fuel for 20 s (Fig. 4)",
        run: pulse,
    },
    Experiment {
        title: "Capacity that the lower spread frees (Table I)",
        run: capacity,
    },
];

const SEEDS: u64 = 10;
const WARM_UP_S: f64 = 1800.0;
const STATIONARY_S: f64 = 14_400.0;

const LOOPS: [(&str, &str); 4] = [
    ("Steam", "t/h"),
    ("O2", "vol-%"),
    ("Bed", "K"),
    ("Furnace", "K"),
];
const TRUE_VALUES: [&str; 4] = [
    "steam.true",
    "o2.true",
    "bed_temperature.true",
    "furnace_temperature.true",
];

const WITH_WEIGHER: &str = "schemes: {decoupling: {settings: {predictor: true, weigher: true}}}";
const PAPER_LAWS: &str =
    "schemes: {decoupling: {settings: {predictor: false}, tuning: {all: {burn_gain: 1}}}}";
const FITTED_FEEDER: &str =
    "The feeder's irregularity was fitted to the published spread under legacy.";

/// By seed, the series after the warm-up.
fn stationary_runs<const N: usize>(
    trial: &Trial,
    twin: &Twin,
    names: [&str; N],
) -> Result<Vec<[Vec<f64>; N]>> {
    let run = |seed| {
        let series = trial
            .clone()
            .seed(seed)
            .record(WARM_UP_S + STATIONARY_S, names)?;
        Ok(series.map(|mut values| values.split_off(twin.scan_at(WARM_UP_S) as usize)))
    };
    (1..=SEEDS).into_par_iter().map(run).collect()
}

fn sigmas(twin: &Arc<Twin>, scheme: &str) -> Result<[f64; 4]> {
    let runs = stationary_runs(&Trial::new(twin, scheme), twin, TRUE_VALUES)?;
    Ok(std::array::from_fn(|index| {
        runs.iter().map(|run| deviation(&run[index])).sum::<f64>() / runs.len() as f64
    }))
}

fn cut_percent(before: f64, after: f64) -> f64 {
    100.0 * (1.0 - after / before)
}

fn stationary(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const PAPER: [[f64; 4]; 2] = [[5.55, 2.86, 8.80, 18.3], [2.17, 1.38, 4.06, 5.79]];
    const OTHER_PLANT: &str =
        "The paper's figures are from a real plant whose parameters and tuning it does not give.";
    const PREDICTOR: &str = "This needs the twin's predictor, which the paper does not have.";
    let ours = [sigmas(twin, "legacy")?, sigmas(twin, "decoupling")?];
    let mut findings = Vec::new();
    for (index, (name, unit)) in LOOPS.into_iter().enumerate() {
        for (column, scheme) in ["legacy", "decoupling"].into_iter().enumerate() {
            let finding = Finding::near_percent(
                format!("{name} σ, {scheme}"),
                unit,
                PAPER[column][index],
                ours[column][index],
                15.0,
            );
            findings.push(finding.calibrated(FITTED_FEEDER).if_missed(OTHER_PLANT));
        }
        let [paper, ours] =
            [PAPER, ours].map(|[legacy, decoupled]| cut_percent(legacy[index], decoupled[index]));
        findings.push(
            Finding::near(format!("{name} σ cut"), "%", paper, ours, 10.0)
                .calibrated(PREDICTOR)
                .if_missed(OTHER_PLANT),
        );
    }
    let plain = sigmas(&variant(twin, PAPER_LAWS)?, "decoupling")?;
    let [paper, plain] = [
        cut_percent(PAPER[0][0], PAPER[1][0]),
        cut_percent(ours[0][0], plain[0]),
    ];
    findings.push(
        Finding::near("Steam σ cut, no predictor", "%", paper, plain, 10.0)
            .calibrated(FITTED_FEEDER)
            .if_missed(OTHER_PLANT),
    );
    Ok(findings)
}

/// By loop, how much lower decoupling keeps the peak than legacy, at a share of full load.
fn peak_cuts(twin: &Arc<Twin>, load: f64) -> Result<[f64; 4]> {
    let peaks = |scheme| -> Result<[f64; 4]> {
        let series = Trial::new(twin, scheme)
            .starting_at("steam", load * twin.loops[0].setpoint)
            .script("500 disturb extra_fuel 50\n520 disturb extra_fuel 0")
            .record(1800.0, TRUE_VALUES)?;
        Ok(series.map(|values| peak_from(&values, values[0])))
    };
    let (legacy, decoupled) = (peaks("legacy")?, peaks("decoupling")?);
    Ok(std::array::from_fn(|index| {
        cut_percent(legacy[index], decoupled[index])
    }))
}

fn pulse(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const BLIND: &str = "The controller learns of the extra fuel only as it burns.";
    const WEIGHED: &str =
        "The controller is given a weigher on the feed, which the paper does not mention.";
    let judge = |[steam, o2, bed, furnace]: [f64; 4], suffix: &str| {
        [
            Finding::at_least(format!("Steam{suffix}"), "%", 50.0, steam, 45.0),
            Finding::at_least(format!("O2{suffix}"), "%", "strong", o2, 50.0),
            Finding::at_least(format!("Bed{suffix}"), "%", "nearly all", bed, 80.0),
            Finding::at_least(format!("Furnace{suffix}"), "%", 70.0, furnace, 65.0),
        ]
    };
    let (full, part) = (peak_cuts(twin, 1.0)?, peak_cuts(twin, 0.7)?);
    let weighed = peak_cuts(&variant(twin, WITH_WEIGHER)?, 1.0)?;
    let mut findings: Vec<Finding> = judge(full, "")
        .map(|finding| finding.if_missed(BLIND))
        .into();
    findings.extend(judge(weighed, ", with weigher").map(|finding| finding.calibrated(WEIGHED)));
    let ours = format!("{:.0} / {:.0}", part[0], full[0]);
    findings.push(Finding::claim(
        "Steam, part / full load",
        "%",
        "as good",
        ours,
        "±10",
        (part[0] - full[0]).abs() <= 10.0,
    ));
    Ok(findings)
}

/// Running at one steam setpoint.
struct Duty {
    /// The steam flow that is exceeded for 1 % of the time.
    crest: f64,
    waste_t_per_h: f64,
}

fn duty(twin: &Arc<Twin>, scheme: &str, steam: f64) -> Result<Duty> {
    let trial = Trial::new(twin, scheme).starting_at("steam", steam);
    let runs = stationary_runs(&trial, twin, ["steam.true", "weighed_feed.true"])?;
    let [steam, feed] = [0, 1].map(|index| {
        runs.iter()
            .flat_map(|run| &run[index])
            .copied()
            .collect::<Vec<f64>>()
    });
    Ok(Duty {
        crest: quantile(&steam, 0.99),
        waste_t_per_h: 3.6 * mean(&feed),
    })
}

fn capacity(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const METHOD: &str = "The highest setpoint at which steam passes legacy's 99th percentile for only 1 % of the time. \
        The paper does not say what limited its plant, and this load is above the furnace's rated 38.2 MW.";
    const MOST_ROUNDS: usize = 4;
    const CLOSE_ENOUGH_T_PER_H: f64 = 0.05;
    let (rated, [lowest, highest]) = (twin.loops[0].setpoint, twin.loops[0].setpoint_range);
    let legacy = duty(twin, "legacy", rated)?;
    let (mut setpoint, mut raised) = (rated, duty(twin, "decoupling", rated)?);
    for _ in 0..MOST_ROUNDS {
        if (raised.crest - legacy.crest).abs() < CLOSE_ENOUGH_T_PER_H {
            break;
        }
        // The spread grows about in proportion to the load.
        setpoint = (setpoint * legacy.crest / raised.crest).clamp(lowest, highest);
        raised = duty(twin, "decoupling", setpoint)?;
    }
    let gain = |before: f64, after: f64| 100.0 * (after / before - 1.0);
    let findings = [
        Finding::near_percent("Waste, legacy", "t/h", 15.0, legacy.waste_t_per_h, 5.0),
        Finding::near_percent("Waste, decoupling", "t/h", 17.0, raised.waste_t_per_h, 5.0)
            .note(METHOD),
        Finding::near_percent("Steam, decoupling", "t/h", 54.0, setpoint, 5.0).note(METHOD),
        Finding::near(
            "Gain in steam",
            "%",
            gain(45.6, 54.0),
            gain(rated, setpoint),
            5.0,
        )
        .note(METHOD),
    ];
    Ok(findings
        .map(|finding| {
            finding.calibrated("It rests on the assumed heat balance and the fitted feeder.")
        })
        .into())
}

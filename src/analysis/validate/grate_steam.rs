//! Leskens et al.: the step responses, the mirror disturbances, the schemes' rejection of them,
//! and the load that each scheme can carry above the legal O2.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use rayon::prelude::*;

use super::{Experiment, Finding, rounded};
use crate::analysis::series::{deviation, extremes, mean};
use crate::analysis::trial::{Trial, variant};
use crate::plants::general::Linearisation;
use crate::twin::Twin;

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        title: "Open-loop steps of 10 % (Figs. 3 to 5)",
        run: steps,
    },
    Experiment {
        title: "Share of variance from mirror disturbances (section 3.3)",
        run: mirror_share,
    },
    Experiment {
        title: "Offset after 10 % more steam (Fig. 9)",
        run: offsets,
    },
    Experiment {
        title: "Cut in σ against open loop, ten seeds of 24 hours (section 5)",
        run: rejection,
    },
    Experiment {
        title: "Highest steam setpoint with O2 under 6 % at most 1 % of the time",
        run: highest_load,
    },
];

const HOUR_S: f64 = 3600.0;
const SEEDS: u64 = 10;
const WARM_UP_S: f64 = 2.0 * HOUR_S;
const DAY_S: f64 = 24.0 * HOUR_S;
const OPEN_LOOP: &str = "0 mode all man";
const TRUE_VALUES: [&str; 2] = ["steam.true", "o2.true"];

const SHAPED: &str = "The model was built to have this shape.";
const TUNED: &str = "The disturbances and the tuning are ours; the paper prints neither.";

/// The twin with the four-part scheme of `grate-steam-paper`.
fn with_papers_pairing(twin: &Twin) -> Result<Arc<Twin>> {
    let file = include_str!("../../../twins/grate-steam-paper.yaml");
    variant(twin, &file[file.find("schemes:").unwrap_or_default()..])
}

/// The changes in steam and O2 for ten hours after an actuator goes up by a tenth.
fn step(twin: &Arc<Twin>, actuator: &str) -> Result<[Vec<f64>; 2]> {
    let trial = Trial::new(twin, "legacy");
    let [start] = trial.record(twin.scan_s, [actuator])?;
    let series = trial
        .script(OPEN_LOOP)
        .script(&format!("0 op {actuator} {}", 1.1 * start[0]))
        .record(10.0 * HOUR_S, TRUE_VALUES)?;
    Ok(series.map(|values| values.iter().map(|value| value - values[0]).collect()))
}

fn last(values: &[f64]) -> f64 {
    values.last().copied().unwrap_or(f64::NAN)
}

fn steps(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    let minutes = |scan: Option<usize>| scan.unwrap_or_default() as f64 * twin.scan_s / 60.0;
    let peak = |values: &[f64]| extremes(values).1;
    let lasting_percent = |values: &[f64]| rounded(100.0 * last(values).abs() / peak(values));
    let [ram, _] = step(twin, "ram")?;
    let [grate, _] = step(twin, "grate")?;
    let [air_steam, air_o2] = step(twin, "primary_air")?;
    let [secondary, _] = step(twin, "secondary_air")?;
    let dead_time = minutes(ram.iter().rposition(|&change| change <= 0.0));
    let settling = minutes(
        ram.iter()
            .rposition(|change| (change / last(&ram) - 1.0).abs() > 0.05),
    );
    let findings = [
        Finding::near(
            "Ram: steam starts to rise after",
            "min",
            10.0,
            dead_time,
            5.0,
        ),
        Finding::near("Ram: steam within 5 % after", "min", 100.0, settling, 15.0),
        Finding::at_most(
            "Grate: lasting steam, of peak",
            "%",
            0.0,
            lasting_percent(&grate),
            1.0,
        ),
        Finding::at_most(
            "Primary: lasting steam, of peak",
            "%",
            "small",
            lasting_percent(&air_steam),
            15.0,
        ),
        Finding::at_most(
            "Primary: O2 at first",
            "vol-%",
            "falls",
            extremes(&air_o2).0,
            -0.1,
        ),
        Finding::at_least(
            "Primary: O2 in the end",
            "vol-%",
            "rises",
            last(&air_o2),
            0.1,
        ),
        Finding::at_most(
            "Secondary: peak, of primary's",
            "%",
            "lower",
            100.0 * peak(&secondary) / peak(&air_steam),
            50.0,
        ),
    ];
    Ok(findings.map(|finding| finding.calibrated(SHAPED)).into())
}

/// The means over the seeds of a day's running.
struct Spread {
    /// Of true steam and O2.
    sigmas: [f64; 2],
    /// By actuator, the sum of its command's moves.
    travel: [f64; 4],
}

fn spread(twin: &Twin, trial: &Trial) -> Result<Spread> {
    let day = |seed| -> Result<[f64; 6]> {
        let names = [
            "steam.true",
            "o2.true",
            "ram",
            "grate",
            "primary_air",
            "secondary_air",
        ];
        let series = trial.clone().seed(seed).record(WARM_UP_S + DAY_S, names)?;
        Ok(std::array::from_fn(|index| {
            let values = &series[index][twin.scan_at(WARM_UP_S) as usize..];
            if index < 2 {
                deviation(values)
            } else {
                values
                    .windows(2)
                    .map(|pair| (pair[1] - pair[0]).abs())
                    .sum()
            }
        }))
    };
    let days: Vec<[f64; 6]> = (1..=SEEDS)
        .into_par_iter()
        .map(day)
        .collect::<Result<_>>()?;
    let [steam, o2, travel @ ..] = std::array::from_fn::<f64, 6, _>(|index| {
        mean(&days.iter().map(|day| day[index]).collect::<Vec<_>>())
    });
    Ok(Spread {
        sigmas: [steam, o2],
        travel,
    })
}

/// From the stationary variances of the linearised twin, which a day's sample only approaches.
fn mirror_share(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const MIRROR_SOURCES: [&str; 3] = ["fast_burnability", "slow_burnability", "moisture"];
    const FITTED: &str = "The sizes of the random sources were fitted to these shares.";
    let model = Linearisation::of(twin)?
        .model(twin, &[0, 1])
        .map_err(|reason| anyhow!(reason))?;
    let all = model.open_loop_variances(|_| true)?;
    let mirror = model.open_loop_variances(|wander| {
        MIRROR_SOURCES.contains(&twin.random[wander.source].name.as_str())
    })?;
    let share = |index: usize| 100.0 * mirror[index] / all[index];
    Ok(vec![
        Finding::near("Steam", "%", 74.0, share(0), 1.0).calibrated(FITTED),
        Finding::near("O2", "%", 93.0, share(1), 1.0).calibrated(FITTED),
    ])
}

fn offsets(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    let errors = |twin: &Arc<Twin>, scheme| -> Result<[f64; 2]> {
        let raise = format!("0 sp steam {} over 1h", 1.1 * twin.loops[0].setpoint);
        let series = Trial::new(twin, scheme)
            .script(&raise)
            .record(20.0 * HOUR_S, ["steam.error", "o2.error"])?;
        Ok(series.map(|values| rounded(last(&values))))
    };
    let ([legacy_steam, legacy_o2], [steam, o2]) =
        (errors(twin, "legacy")?, errors(twin, "four-part")?);
    let invented = "The paper withholds its legacy controller; ours was made to behave so.";
    Ok(vec![
        Finding::near("Steam, four-part", "t/h", 0.0, steam, 0.05),
        Finding::near("O2, four-part", "vol-%", 0.0, o2, 0.02),
        Finding::near("Steam, legacy", "t/h", 0.0, legacy_steam, 0.05).calibrated(invented),
        Finding::at_most("O2, legacy", "vol-%", "an offset", legacy_o2, -0.1).calibrated(invented),
    ])
}

fn rejection(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const MISSED: &str = "On this model the four-part scheme buys offset-free O2 with less rejection than legacy has. \
        The paper gives its best runs, on a model that it does not print.";
    const BEYOND: &str = "The paper proposes MPC and does not build it. Its filter knows the twin's random sources, which flatters it.";
    let open = spread(twin, &Trial::new(twin, "legacy").script(OPEN_LOOP))?.sigmas;
    let under = |twin: &Arc<Twin>, scheme| spread(twin, &Trial::new(twin, scheme));
    let cuts =
        |spread: &Spread| [0, 1].map(|index| 100.0 * (1.0 - spread.sigmas[index] / open[index]));
    let (legacy, mpc) = (under(twin, "legacy")?, under(twin, "mpc")?);
    let pid_schemes = [
        ("legacy", cuts(&legacy)),
        ("four-part", cuts(&under(twin, "four-part")?)),
        (
            "paper's pairing",
            cuts(&under(&with_papers_pairing(twin)?, "four-part")?),
        ),
    ];
    let mut findings = Vec::new();
    for (scheme, [steam, o2]) in pid_schemes {
        let pair = [
            Finding::near(format!("Steam, {scheme}"), "%", 70.0, steam, 5.0),
            Finding::near(format!("O2, {scheme}"), "%", 30.0, o2, 5.0),
        ];
        findings.extend(pair.map(|finding| finding.calibrated(TUNED).if_missed(MISSED)));
    }
    let [steam, o2] = cuts(&mpc);
    let travel = mpc
        .travel
        .iter()
        .zip(legacy.travel)
        .map(|(ours, legacy)| 100.0 * ours / legacy)
        .fold(0.0, f64::max);
    let beyond = [
        Finding::at_least("Steam, mpc", "%", "not built", steam, 80.0),
        Finding::at_least("O2, mpc", "%", "not built", o2, 33.0),
        Finding::at_most(
            "Travel, mpc of legacy, at most",
            "%",
            "not built",
            travel,
            100.0,
        ),
    ];
    findings.extend(beyond.map(|finding| finding.calibrated(BEYOND)));
    Ok(findings)
}

const LEGAL_O2: f64 = 6.0;
const SHARE_ALLOWED: f64 = 0.01;
/// A setpoint counts only if the mean steam comes this close to it, since the MPC gives up steam for O2.
const SHARE_DELIVERED: f64 = 0.99;
const LOAD_SEEDS: u64 = 6;
const LOAD_RUN_S: f64 = 12.0 * HOUR_S;
const LOAD_STEP_T_PER_H: f64 = 0.5;

/// Whether the scheme holds this steam flow legally, with O2 at this setpoint.
fn carries(twin: &Arc<Twin>, scheme: &str, steam: f64, o2: f64) -> Result<bool> {
    let trial = Trial::new(twin, scheme)
        .starting_at("steam", steam)
        .starting_at("o2", o2);
    if !trial.can_start() {
        return Ok(false);
    }
    let run = |seed| -> Result<[f64; 2]> {
        let series = trial
            .clone()
            .seed(seed)
            .record(WARM_UP_S + LOAD_RUN_S, TRUE_VALUES)?;
        let [steam, o2] = series
            .each_ref()
            .map(|values| &values[twin.scan_at(WARM_UP_S) as usize..]);
        let illegal_scans = o2.iter().filter(|&&o2| o2 < LEGAL_O2).count();
        Ok([mean(steam), illegal_scans as f64 / o2.len() as f64])
    };
    let runs: Vec<[f64; 2]> = (1..=LOAD_SEEDS)
        .into_par_iter()
        .map(run)
        .collect::<Result<_>>()?;
    let [delivered, illegal] =
        [0, 1].map(|index| runs.iter().map(|run| run[index]).sum::<f64>() / runs.len() as f64);
    Ok(illegal <= SHARE_ALLOWED && delivered >= SHARE_DELIVERED * steam)
}

/// By bisection between the nominal setpoint and the highest; NaN if not even the nominal will do.
fn highest_setpoint(twin: &Arc<Twin>, scheme: &str, o2: f64) -> Result<f64> {
    let steam = &twin.loops[0];
    let [nominal, highest] =
        [steam.setpoint, steam.setpoint_range[1]].map(|flow| (flow / LOAD_STEP_T_PER_H) as u32);
    let (mut untried, mut best) = (nominal..highest + 1, f64::NAN);
    while !untried.is_empty() {
        let middle = untried.start.midpoint(untried.end);
        let setpoint = f64::from(middle) * LOAD_STEP_T_PER_H;
        if carries(twin, scheme, setpoint, o2)? {
            (untried.start, best) = (middle + 1, setpoint);
        } else {
            untried.end = middle;
        }
    }
    Ok(best)
}

fn highest_load(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const METHOD: &str = "Six seeds of 12 hours, to 0.5 t/h, with at least 99 % of the steam delivered. \
        The paper gives no figure, and ours depend on the assumed ranges of the ram and the fans.";
    const RAISED: &str = "An operator can offset legacy's droop by raising its O2 setpoint; here it is at the top of its range.";
    let o2 = &twin.loops[1];
    let legacy = highest_setpoint(twin, "legacy", o2.setpoint)?;
    let raised = highest_setpoint(twin, "legacy", o2.setpoint_range[1])?;
    let four_part = highest_setpoint(twin, "four-part", o2.setpoint)?;
    let mpc = highest_setpoint(twin, "mpc", o2.setpoint)?;
    let claim = |what: &str, paper: &str, ours: f64, test: &str, agrees: bool, note: &str| {
        Finding::claim(what, "t/h", paper, ours, test, agrees)
            .calibrated(note)
            .if_missed(note)
    };
    Ok(vec![
        claim(
            "Legacy",
            "lower",
            legacy,
            "< four-part",
            legacy < four_part,
            METHOD,
        ),
        claim(
            "Legacy, O2 raised",
            "lower",
            raised,
            "< four-part",
            raised < four_part,
            RAISED,
        ),
        claim(
            "Four-part",
            "higher",
            four_part,
            "> legacy",
            four_part > legacy,
            METHOD,
        ),
        claim(
            "MPC",
            "higher still",
            mpc,
            "> four-part",
            mpc > four_part,
            METHOD,
        ),
    ])
}

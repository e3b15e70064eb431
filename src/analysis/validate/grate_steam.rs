//! Leskens et al.: the step responses, the mirror disturbances, the schemes' rejection of them,
//! and the load that each scheme can carry above the legal O2.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::{Experiment, Finding};
use crate::analysis::series::{deviation, mean};
use crate::analysis::trial::{Trial, variant};
use crate::engine::{Engine, load};
use crate::twin::{Start, Twin};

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
        title: "Highest steam setpoint with O2 under 6 % for at most 1 % of the time (section 5)",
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
    let lowest = |values: &[f64]| values.iter().copied().fold(0.0, f64::min);
    let lasting_percent =
        |values: &[f64]| 100.0 * last(values).abs() / values.iter().copied().fold(0.0, f64::max);
    let [ram, _] = step(twin, "ram")?;
    let [grate, _] = step(twin, "grate")?;
    let [air_steam, air_o2] = step(twin, "primary_air")?;
    let [secondary, _] = step(twin, "secondary_air")?;
    let dead_time = minutes(ram.iter().rposition(|&change| change <= 0.0));
    let settling = minutes(
        ram.iter()
            .rposition(|change| (change / last(&ram) - 1.0).abs() > 0.05),
    );
    let peak = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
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
            "Grate: lasting steam, of its peak",
            "%",
            0.0,
            lasting_percent(&grate),
            1.0,
        ),
        Finding::at_most(
            "Primary air: lasting steam, of its peak",
            "%",
            "small",
            lasting_percent(&air_steam),
            15.0,
        ),
        Finding::at_most(
            "Primary air: O2 at first",
            "vol-%",
            "falls",
            lowest(&air_o2),
            -0.1,
        ),
        Finding::at_least(
            "Primary air: O2 in the end",
            "vol-%",
            "rises",
            last(&air_o2),
            0.1,
        ),
        Finding::at_most(
            "Secondary air: peak, of the primary's",
            "%",
            "much lower",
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

fn open_loop(twin: &Arc<Twin>) -> Result<Spread> {
    spread(twin, &Trial::new(twin, "legacy").script(OPEN_LOOP))
}

fn mirror_share(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    let only_mirror = variant(
        twin,
        "random: {calorific_value: {sigma: 0}, leak_air: {sigma: 0}}",
    )?;
    let (all, mirror) = (open_loop(twin)?.sigmas, open_loop(&only_mirror)?.sigmas);
    let share = |index: usize| 100.0 * (mirror[index] / all[index]).powi(2);
    let findings = [
        Finding::near("Steam", "%", 74.0, share(0), 5.0),
        Finding::near("O2", "%", 93.0, share(1), 5.0),
    ];
    Ok(findings
        .map(|finding| {
            finding.calibrated("The sizes of the random sources were fitted to these shares.")
        })
        .into())
}

fn offsets(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    let errors = |twin: &Arc<Twin>, scheme| -> Result<[f64; 2]> {
        let raise = format!("0 sp steam {} over 1h", 1.1 * twin.loops[0].setpoint);
        let series = Trial::new(twin, scheme)
            .script(&raise)
            .record(20.0 * HOUR_S, ["steam.error", "o2.error"])?;
        Ok(series.map(|values| (1000.0 * last(&values)).round() / 1000.0 + 0.0))
    };
    let ([legacy_steam, legacy_o2], [steam, o2]) = (
        errors(twin, "legacy")?,
        errors(&with_papers_pairing(twin)?, "four-part")?,
    );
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
        The paper's figures are its best runs, on a model that it does not print.";
    const BEYOND: &str = "The paper proposes MPC and does not build it. Its filter knows the twin's random sources, which flatters it.";
    let open = open_loop(twin)?.sigmas;
    let under = |twin: &Arc<Twin>, scheme| spread(twin, &Trial::new(twin, scheme));
    let cuts =
        |spread: &Spread| [0, 1].map(|index| 100.0 * (1.0 - spread.sigmas[index] / open[index]));
    let (legacy, mpc) = (under(twin, "legacy")?, under(twin, "mpc")?);
    let pid_schemes = [
        ("legacy", cuts(&legacy)),
        ("four-part", cuts(&under(twin, "four-part")?)),
        (
            "four-part, paper's pairing",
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
            "Most travel of an actuator, mpc of legacy",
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

fn carries(twin: &Arc<Twin>, scheme: &str, steam: f64) -> Result<bool> {
    let start = Start::from([("steam".to_owned(), steam)]);
    let point = twin
        .find_scheme(scheme)
        .ok()
        .and_then(|scheme| load::starting_point(twin, scheme, &start).ok());
    if point.is_some_and(|point| Engine::new(twin.clone(), &point, 0, false).is_err()) {
        return Ok(false);
    }
    let run = |seed| -> Result<[f64; 2]> {
        let series = Trial::new(twin, scheme)
            .starting_at("steam", steam)
            .seed(seed)
            .record(WARM_UP_S + LOAD_RUN_S, TRUE_VALUES)?;
        let [steam, o2] = series
            .each_ref()
            .map(|values| &values[twin.scan_at(WARM_UP_S) as usize..]);
        Ok([
            mean(steam),
            o2.iter().filter(|&&o2| o2 < LEGAL_O2).count() as f64 / o2.len() as f64,
        ])
    };
    let runs: Vec<[f64; 2]> = (1..=LOAD_SEEDS)
        .into_par_iter()
        .map(run)
        .collect::<Result<_>>()?;
    let [delivered, illegal] =
        [0, 1].map(|index| runs.iter().map(|run| run[index]).sum::<f64>() / runs.len() as f64);
    Ok(illegal <= SHARE_ALLOWED && delivered >= SHARE_DELIVERED * steam)
}

/// By bisection over the setpoint's range; NaN if no setpoint in it will do.
fn highest_setpoint(twin: &Arc<Twin>, scheme: &str) -> Result<f64> {
    let [lowest, highest] = twin.loops[0].setpoint_range;
    let setpoint = |step: i64| lowest + step as f64 * LOAD_STEP_T_PER_H;
    let (mut carried, mut too_high) = (-1, ((highest - lowest) / LOAD_STEP_T_PER_H) as i64 + 1);
    while too_high - carried > 1 {
        let middle = (carried + too_high) / 2;
        *if carries(twin, scheme, setpoint(middle))? {
            &mut carried
        } else {
            &mut too_high
        } = middle;
    }
    Ok(if carried < 0 {
        f64::NAN
    } else {
        setpoint(carried)
    })
}

fn highest_load(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const METHOD: &str = "Six seeds of 12 hours, to 0.5 t/h, with the O2 setpoint unchanged and at least 99 % of the steam delivered. \
        The paper gives no figure, and ours depend on the assumed ranges of the ram and the fans.";
    let [legacy, four_part, mpc] = [
        highest_setpoint(twin, "legacy")?,
        highest_setpoint(twin, "four-part")?,
        highest_setpoint(twin, "mpc")?,
    ];
    let findings = [
        Finding::claim(
            "Legacy",
            "t/h",
            "lower",
            legacy,
            "< four-part",
            legacy < four_part,
        ),
        Finding::claim(
            "Four-part",
            "t/h",
            "higher",
            four_part,
            "> legacy",
            four_part > legacy,
        ),
        Finding::claim(
            "MPC",
            "t/h",
            "higher still",
            mpc,
            "> four-part",
            mpc > four_part,
        ),
    ];
    Ok(findings
        .map(|finding| finding.calibrated(METHOD).if_missed(METHOD))
        .into())
}

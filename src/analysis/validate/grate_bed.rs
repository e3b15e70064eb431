//! Falconi et al.: the fuel, the spread of the arch temperature, the printed matrices, and the
//! answer to a loss of steam.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::{Experiment, Finding, rounded};
use crate::analysis::series::{deviation, mean};
use crate::analysis::trial::{Trial, peak_from};
use crate::plants::general::Linearisation;
use crate::plants::grate_bed::Parameters;
use crate::twin::Twin;

const STEAM_DROP: Experiment = Experiment {
    title: "A sudden loss of 5 t/h of steam (Figs. 8 and 9)",
    run: steam_drop,
};

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        title: "Air and flue gas from the ultimate analysis (Table 2)",
        run: fuel,
    },
    Experiment {
        title: "Open loop against the measured plant, ten seeds of twelve hours (Table 3)",
        run: spread,
    },
    Experiment {
        title: "Linearisation against the printed matrices (section 4.3)",
        run: matrices,
    },
    STEAM_DROP,
];

pub const LINEAR_EXPERIMENTS: &[Experiment] = &[STEAM_DROP];

const SEEDS: u64 = 10;
const WARM_UP_S: f64 = 3600.0;
const RUN_S: f64 = 43_200.0;

fn fuel(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    let [air, dry, wet] = Parameters::read(twin)?.stoichiometry();
    Ok(vec![
        Finding::near("Air demand", "Nm³/kg", 3.9, air, 0.05),
        Finding::near("Dry flue gas", "Nm³/kg", 3.8, dry, 0.05),
        Finding::near("Wet flue gas", "Nm³/kg", 4.4, wet, 0.05),
    ])
}

fn spread(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    let trial = Trial::new(twin, "legacy").script("0 mode all man");
    let run = |seed| {
        trial.clone().seed(seed).record(
            WARM_UP_S + RUN_S,
            ["arch_temperature.true", "steam.true", "balance_steam"],
        )
    };
    let runs: Vec<[Vec<f64>; 3]> = (1..=SEEDS)
        .into_par_iter()
        .map(run)
        .collect::<Result<_>>()?;
    let pooled = |index: usize| -> Vec<f64> {
        runs.iter()
            .flat_map(|run| &run[index][twin.scan_at(WARM_UP_S) as usize..])
            .copied()
            .collect()
    };
    let [arch, steam, balance] = [0, 1, 2].map(pooled);
    let varied = "The variation of the calorific value was fitted to the arch's σ.";
    Ok(vec![
        Finding::near("Arch temperature, mean", "°C", 964.0, mean(&arch), 10.0)
            .calibrated("The wall area was fitted to it."),
        Finding::near_percent("Arch temperature, σ", "K", 38.0, deviation(&arch), 10.0)
            .calibrated(varied),
        Finding::near("Steam, mean", "t/h", 95.0, mean(&steam), 1.5)
            .calibrated("The regression's intercept was derived from it."),
        Finding::near_percent("Steam, σ", "t/h", 8.0, deviation(&steam), 15.0)
            .calibrated(varied)
            .if_missed(
                "The published regression turns 38 K into 4.3 t/h; the paper's own model gives 5.",
            ),
        Finding::near_percent(
            "Steam by energy balance, σ",
            "t/h",
            8.0,
            deviation(&balance),
            15.0,
        )
        .calibrated(varied),
    ])
}

fn matrices(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const FITTED: &str = "The bed's speed and density, the air's split and the arch's heat capacity were chosen to give these.";
    const TOO_LARGE: &str = "In Nm³/s the printed gain raises more steam than the extra fuel can; the paper's air unit may differ.";
    let system = Linearisation::of(twin)?.system;
    let (last_cell, arch) = (system.states() - 2, system.states() - 1);
    let fitted = [
        ("A11", "1/ks", -0.83333, 1e3 * system.a[(0, 0)]),
        (
            "A22, last cell",
            "1/ks",
            -4.2,
            1e3 * system.a[(last_cell, last_cell)],
        ),
        ("A33", "1/s", -0.4179, system.a[(arch, arch)]),
        ("B11", "µm/kg", 53.3, 1e6 * system.b[(0, 0)]),
        (
            "B22, last cell",
            "µm/Nm³",
            -4.7336,
            1e6 * system.b[(last_cell, 1)],
        ),
    ];
    let air_gains = [
        ("B32", 26.3468, system.b[(arch, 1)]),
        ("B33", -32.2946, system.b[(arch, 2)]),
    ];
    let fitted = fitted.map(|(name, unit, paper, ours)| {
        Finding::near_percent(name, unit, paper, ours, 5.0).calibrated(FITTED)
    });
    let air_gains = air_gains.map(|(name, paper, ours)| {
        Finding::near_percent(name, "K/Nm³", paper, ours, 5.0).if_missed(TOO_LARGE)
    });
    Ok(fitted.into_iter().chain(air_gains).collect())
}

fn steam_drop(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const WEIGHTS: &str = "The paper gives no weights; ours are assumed.";
    const NO_RIVAL: &str = "The paper finds single loops insufficient but runs none. \
        The plant is triangular, and well-paired PI loops do well on it.";
    let respond = |scheme| {
        let trial = Trial::new(twin, scheme).script("0 disturb steam_offset -5");
        trial.record(
            14_400.0,
            ["steam.error", "primary_air", "high_pressure_air"],
        )
    };
    let integral = |errors: &[f64]| {
        errors
            .iter()
            .map(|error| error.abs() * twin.scan_s)
            .sum::<f64>()
    };
    let [errors, primary, high_pressure] = respond("lqi")?;
    let (lqi, legacy) = (integral(&errors), integral(&respond("legacy")?[0]));
    let left = errors.last().map_or(f64::NAN, |&error| rounded(error));
    let helps = |what: &str, air: &[f64]| {
        Finding::at_least(what, "Nm³/s", "it helps", peak_from(air, air[0]), 0.1)
            .calibrated(WEIGHTS)
    };
    let ours = format!("{lqi:.0} / {legacy:.0}");
    Ok(vec![
        Finding::near("Error left under LQI", "t/h", 0.0, left, 0.01),
        helps("Primary air's move", &primary),
        helps("High-pressure air's move", &high_pressure),
        Finding::claim(
            "∫ error, LQI / PI",
            "t/h·s",
            "LQI less",
            ours,
            "LQI < PI",
            lqi < legacy,
        )
        .calibrated(WEIGHTS)
        .if_missed(NO_RIVAL),
    ])
}

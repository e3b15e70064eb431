//! Schörghuber et al.: Table I, the stability limits, and the load drop as simulated and as measured.

use std::sync::Arc;

use anyhow::{Result, anyhow};

use super::{Experiment, Finding};
use crate::analysis::series::{extremes, turning_points};
use crate::analysis::trial::{Trial, peak_from, variant};
use crate::plants::OperatingPoint;
use crate::plants::biomass::Parameters;
use crate::plants::biomass::stabiliser::Design;
use crate::twin::{LEGACY, Twin};

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        title: "Stabiliser gains from the design formulas (Table I)",
        run: table_one,
    },
    Experiment {
        title: "Growth of the bed's swing in a cycle, at 50 % moisture",
        run: stability,
    },
    Experiment {
        title: "Load drop simulated on the paper's model, by moisture: lead / P (Fig. 6)",
        run: simulated_load_drop,
    },
    Experiment {
        title: "Load drop measured on the furnace (Figs. 7 and 8)",
        run: measured_load_drop,
    },
];

const LAWS: [(&str, &str); 2] = [("P", "linearizing-p"), ("Lead", "linearizing")];
const LOAD_DROP: &str = "10 disturb return_temperature 76";

/// Takes away all that the paper's model lacks.
const PAPER_MODEL: &str = "
parameters: {heat_lag: {value: 0}}
measurements: {o2: {lag_s: 0}}
actuators:
  fuel: &instant {lag_s: 0, rate_per_s: 1000}
  primary_air: *instant
  secondary_air: *instant
  recirculation: *instant
";

fn table_one(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const HALF_A_DIGIT: f64 = 0.00005;
    let setpoints = OperatingPoint::nominal(twin, LEGACY).setpoints;
    let design = Design::new(&Parameters::read(twin)?, 50.0, &setpoints)
        .map_err(|reason| anyhow!(reason))?;
    let values = [
        ("P: kp", "1/s", 0.0020, design.proportional_limit / 2.0),
        ("Lead: kp", "1/s", 0.0045, design.lead_limit / 2.0),
        ("Lead: ωn", "rad/s", 0.0012, design.zero),
        ("Lead: ωd", "rad/s", 0.0033, design.pole),
    ];
    let finding = |(what, unit, paper, ours)| {
        Finding::near(what, unit, paper, ours, HALF_A_DIGIT)
            .calibrated("The paper gives no model constants; two were fitted to these four values.")
    };
    Ok(values.map(finding).into())
}

fn stability(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    let twin = variant(twin, PAPER_MODEL)?;
    let mut findings = Vec::new();
    for (law, scheme) in LAWS {
        let growth = |share: f64| -> Result<f64> {
            let [bed] = Trial::new(&twin, scheme)
                .starting_at("moisture", 50.0)
                .script(&format!("0 tune air_ratio share={share} design_moisture=50\n10 disturb return_temperature 70.02"))
                .record(12_000.0, ["bed_fuel.true"])?;
            Ok(growth_per_cycle(&bed))
        };
        let what = |share: f64| format!("{law} at {share} kp,max");
        let (below, above) = (growth(0.9)?, growth(1.1)?);
        findings.push(Finding::claim(
            what(0.9),
            "",
            "stable",
            below,
            "< 1",
            below < 1.0,
        ));
        findings.push(Finding::claim(
            what(1.1),
            "",
            "unstable",
            above,
            "> 1",
            above > 1.0,
        ));
    }
    Ok(findings)
}

/// The last swing over the one a cycle before it; zero for a series that does not keep swinging.
fn growth_per_cycle(values: &[f64]) -> f64 {
    match turning_points(values, 1e-6)[..] {
        [.., a, b, c, d] => (values[d] - values[c]) / (values[b] - values[a]),
        _ => 0.0,
    }
}

struct Recovery {
    feed_error_k: f64,
    bed_undershoot_kg: f64,
    settling_min: f64,
}

fn recovery(twin: &Arc<Twin>, scheme: &str, moisture: f64) -> Result<Recovery> {
    const SETTLED_AIR_RATIO: f64 = 0.005;
    let [feed, bed, ratio] = Trial::new(twin, scheme)
        .starting_at("moisture", moisture)
        .script(LOAD_DROP)
        .record(
            12_000.0,
            ["feed_temperature.true", "bed_fuel.true", "air_ratio.true"],
        )?;
    let unsettled = ratio
        .iter()
        .rposition(|value| (value - ratio[0]).abs() > SETTLED_AIR_RATIO);
    Ok(Recovery {
        feed_error_k: peak_from(&feed, feed[0]),
        bed_undershoot_kg: bed[bed.len() - 1] - extremes(&bed).0,
        settling_min: unsettled.unwrap_or(0) as f64 * twin.scan_s / 60.0,
    })
}

fn simulated_load_drop(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    let twin = variant(twin, PAPER_MODEL)?;
    let (mut findings, mut feed_error_k) = (Vec::new(), 0.0_f64);
    for moisture in [30.0, 40.0] {
        let (plain, lead) = (
            recovery(&twin, LAWS[0].1, moisture)?,
            recovery(&twin, LAWS[1].1, moisture)?,
        );
        feed_error_k = feed_error_k.max(plain.feed_error_k).max(lead.feed_error_k);
        let lead_is_less = |what: &str, unit, decimals: usize, lead: f64, plain: f64| {
            let ours = format!("{lead:.decimals$} / {plain:.decimals$}");
            Finding::claim(
                format!("{what}, {moisture} %"),
                unit,
                "lead less",
                ours,
                "lead < P",
                lead < plain,
            )
        };
        findings.push(lead_is_less(
            "Undershoot",
            "kg",
            2,
            lead.bed_undershoot_kg,
            plain.bed_undershoot_kg,
        ));
        findings.push(
            lead_is_less("Settling", "min", 0, lead.settling_min, plain.settling_min)
                .note("Time until the air ratio stays within 0.005 of its setpoint.")
                .if_missed("With dry fuel the lead creeps in while P has little swing left."),
        );
    }
    findings.push(Finding::at_most(
        "Feed error",
        "K",
        "none",
        feed_error_k,
        0.01,
    ));
    Ok(findings)
}

fn measured_load_drop(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const CHOSEN: &str =
        "Two lags that the controller does not know of were chosen to resemble this test.";
    const MATCHED: &str =
        "On a plant that matches the controller's model, the linearisation is exact.";
    let load_drop = |twin: &Arc<Twin>| {
        Trial::new(twin, LAWS[0].1).script(LOAD_DROP).record(
            3600.0,
            [
                "feed_temperature.true",
                "gas_temperature.true",
                "o2.true",
                "heat_output.true",
            ],
        )
    };
    let temperatures = |suffix: &str, feed: &[f64], gas: &[f64]| {
        [
            Finding::near(
                format!("Overshoot{suffix}"),
                "K",
                0.8,
                extremes(feed).1 - feed[0],
                0.15,
            ),
            Finding::near(
                format!("Coolest gas{suffix}"),
                "°C",
                970.0,
                extremes(gas).0,
                5.0,
            ),
        ]
    };
    let [feed, gas, o2, heat] = load_drop(twin)?;
    let mut findings = vec![
        Finding::near_percent("Load before", "kW", 180.0, heat[0], 1.0),
        Finding::near_percent("Load after", "kW", 120.0, heat[heat.len() - 1], 1.0),
        Finding::at_most(
            "Largest O2 error",
            "vol-%",
            "slight",
            peak_from(&o2, o2[0]),
            0.3,
        ),
    ];
    findings.extend(temperatures("", &feed, &gas).map(|finding| finding.calibrated(CHOSEN)));
    let [feed, gas, ..] = load_drop(&variant(twin, PAPER_MODEL)?)?;
    findings
        .extend(temperatures(", no lags", &feed, &gas).map(|finding| finding.if_missed(MATCHED)));
    Ok(findings)
}

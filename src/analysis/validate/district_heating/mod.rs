//! Jäschke et al.: the two exchanger models, the optimisation that yields the regions, and control
//! within and across them.

mod optimum;

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::{Experiment, Finding};
use crate::analysis::series::extremes;
use crate::analysis::trial::{Trial, peak_from};
use crate::math::solve::bisect;
use crate::plants::OperatingPoint;
use crate::plants::district_heating::exchanger::{SECTIONS, outlet_matrix};
use crate::plants::district_heating::steady::{Case, Region, open};
use crate::plants::district_heating::{Parameters, Valves};
use crate::twin::{LEGACY, Twin};
use optimum::Problem;

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        title: "Ten sections against the closed form (eqs. 3 and 6)",
        run: exchanger_models,
    },
    Experiment {
        title: "Steady-state optimum over the disturbances (Tables IV and V)",
        run: optimisation,
    },
    Experiment {
        title: "Control within a region (Figs. 8 and 9)",
        run: within_regions,
    },
    Experiment {
        title: "A sweep through all regions and back (Table VI)",
        run: sweep,
    },
];

const SCHEME: &str = "self-optimizing";
const FLOWS_T_PER_H: [f64; 5] = [500.0, 600.0, 700.0, 800.0, 900.0];
/// Network temperature and flow well inside a region.
const IN_ALPHA: (f64, f64) = (66.0, 850.0);
const IN_DELTA: (f64, f64) = (87.0, 600.0);

fn case_at<'a>(
    twin: &Twin,
    plant: &'a Parameters,
    (network_c, network_t_per_h): (f64, f64),
) -> Case<'a> {
    let point = OperatingPoint::nominal(twin, LEGACY);
    Case {
        network_c,
        network_t_per_h,
        ..Case::new(plant, &point.setpoints, &point.disturbances)
    }
}

/// The paper's eq. 3 with Table III, in W/m²K. Its argument must be one line's cold flow in kg/s.
fn published_film_coefficient(cold_t_per_h: f64) -> f64 {
    [4e-4, -0.15, 21.92, 7615.8]
        .into_iter()
        .fold(0.0, |sum, factor| sum * cold_t_per_h / 3.6 + factor)
}

/// As `Case::excess_k` with the cooler shut, but by the closed form, with a film coefficient that
/// depends on the cold flow.
fn closed_form_excess_k(
    case: &Case<'_>,
    valves: &Valves,
    film_coefficient: impl Fn(f64) -> f64,
) -> f64 {
    let plant = case.plant;
    let share = plant.primary_shares(valves)[2];
    let cold_t_per_h =
        case.network_t_per_h * plant.network_split(&[*valves; 2], case.network_t_per_h).0[0];
    let (hot, cold) = (
        plant.capacity(share * case.primary_t_per_h),
        plant.capacity(cold_t_per_h),
    );
    let conductance = film_coefficient(cold_t_per_h) * plant.exchanger_area / 2000.0;
    let [[_, drop], _] = outlet_matrix(conductance / cold, cold / hot);
    case.furnace_outlet_c()
        - share * drop * (case.furnace_outlet_c() - case.network_c)
        - case.furnace_inlet_c
}

fn exchanger_models(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const CHOSEN: &str = "The exchanger's area and film coefficient are not published, and were chosen to suit Table III.";
    let plant = Parameters::read(twin)?;
    let mut findings = Vec::new();
    for flow in [500.0, 900.0] {
        let case = case_at(twin, &plant, (80.0, flow));
        let misfit =
            |film: f64| closed_form_excess_k(&case, &open(), |_| film) - case.excess_k(&open());
        let film =
            bisect(100.0, 1e5, misfit).context("no film coefficient makes the two models agree")?;
        let what = format!("h that makes them agree, {flow} t/h");
        findings.push(
            Finding::near_percent(
                what,
                "W/m²K",
                published_film_coefficient(flow / 2.0),
                film,
                2.0,
            )
            .calibrated(CHOSEN),
        );
    }
    let mut shift_k = 0.0_f64;
    for flow in FLOWS_T_PER_H {
        let at = |network_c: f64| case_at(twin, &plant, (network_c, flow));
        let target = at(80.0).bypass_target;
        for (primary_bypass, network_bypass) in [(target, 1.0), (target, 0.0), (0.0, 0.0)] {
            let edge = Valves {
                primary_bypass,
                network_bypass,
                ..open()
            };
            let sectioned = bisect(-100.0, 130.0, |network_c| at(network_c).excess_k(&edge));
            let closed = bisect(-100.0, 130.0, |network_c| {
                closed_form_excess_k(&at(network_c), &edge, published_film_coefficient)
            });
            let (sectioned, closed) = sectioned.zip(closed).context("a region has no boundary")?;
            shift_k = shift_k.max((sectioned - closed).abs());
        }
    }
    findings.push(
        Finding::near("Largest shift of a boundary", "K", 1.0, shift_k, 0.5).calibrated(CHOSEN),
    );
    Ok(findings)
}

fn optimisation(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const POSED: &str = "The search caps the primary bypass at its setpoint, shuts the cooler where it can, and \
        puts lost heat before electricity. The paper states none of these.";
    let plant = Parameters::read(twin)?;
    let problem = |point| {
        let case = case_at(twin, &plant, point);
        Problem {
            case,
            bypass_cap: case.bypass_target,
            prices_lost_heat: true,
        }
    };
    let points: Vec<(f64, f64)> = (0..=10)
        .flat_map(|step| FLOWS_T_PER_H.map(|flow| (65.0 + 2.5 * f64::from(step), flow)))
        .collect();
    let found: Vec<Option<Region>> = points
        .par_iter()
        .map(|&point| {
            problem(point)
                .solve()
                .and_then(|best| problem(point).region_of(&best))
        })
        .collect();
    let regions: BTreeSet<Region> = found.iter().flatten().copied().collect();
    let as_controlled = points
        .iter()
        .zip(&found)
        .filter(|(point, region)| **region == Some(problem(**point).case.region()));
    let matching = 100.0 * as_controlled.count() as f64 / points.len() as f64;
    let what = format!("Optima as in Table IV, of {} points", points.len());
    let mut findings = vec![
        Finding::claim(
            "Regions",
            "",
            "4",
            regions.len().to_string(),
            "4",
            regions.len() == 4,
        )
        .calibrated(POSED),
        Finding::at_least(what, "%", 100.0, matching, 95.0).calibrated(POSED),
    ];
    findings.extend(optimal_values(problem(IN_ALPHA), problem(IN_DELTA), POSED)?);
    Ok(findings)
}

fn optimal_values(alpha: Problem<'_>, delta: Problem<'_>, posed: &str) -> Result<[Finding; 5]> {
    let best = |problem: Problem<'_>| {
        problem
            .solve()
            .context("no valve positions hold the furnace inlet")
    };
    let uncapped = best(Problem {
        bypass_cap: 1.0,
        ..alpha
    })?;
    let (shedding, unpriced) = (
        best(delta)?,
        best(Problem {
            prices_lost_heat: false,
            ..delta
        })?,
    );
    let cooler_outlet_c = |valves: &Valves| delta.case.cooler(valves).hot[SECTIONS - 1];
    Ok([
        Finding::near("α: pump power", "%", 6.78, 100.0 * best(alpha)?.pump, 0.05).calibrated("The pump's rating was derived from this figure."),
        Finding::near("α: primary bypass, uncapped", "%", 92.6, 100.0 * uncapped.primary_bypass, 1.0)
            .if_missed("With the assumed valves, opening the bypass further always saves pump power."),
        Finding::near("δ: exchanger outlet", "°C", 126.0, delta.case.exchanger(&shedding).hot[SECTIONS - 1], 0.1).calibrated(posed),
        Finding::near("δ: cooler outlet", "°C", 126.0, cooler_outlet_c(&shedding), 0.1).calibrated(posed),
        Finding::near("δ: cooler outlet, heat unpriced", "°C", 126.0, cooler_outlet_c(&unpriced), 0.1)
            .if_missed("The printed cost is electricity alone, and an open cooler valve saves some by wasting heat."),
    ])
}

fn trial_at(twin: &Arc<Twin>, (network_c, flow): (f64, f64)) -> Trial {
    Trial::new(twin, SCHEME)
        .starting_at("network_temperature", network_c)
        .starting_at("network_flow", flow)
}

fn within_regions(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const UNSIZED: &str = "The paper calls its disturbances large, but gives no size in its text.";
    let respond = |point: (f64, f64), rise_k: f64, over_s: f64| {
        let ramp = if over_s > 0.0 {
            format!(" over {over_s}")
        } else {
            String::new()
        };
        trial_at(twin, point)
            .script(&format!(
                "60 disturb network_temperature {}{ramp}",
                point.0 + rise_k
            ))
            .record(1800.0, ["furnace_inlet.true", "primary_bypass.op"])
    };
    let [inlet, bypass] = respond(IN_ALPHA, 1.0, 0.0)?;
    let mut findings = vec![
        Finding::at_most(
            "α, 1 K step: inlet error",
            "K",
            "small",
            peak_from(&inlet, inlet[0]),
            0.3,
        ),
        Finding::near(
            "α, 1 K step: bypass returns to",
            "%",
            92.6,
            bypass[bypass.len() - 1],
            0.1,
        ),
    ];
    for (what, over_s) in [
        ("δ, 3 K in 2 min: inlet error", 120.0),
        ("δ, 3 K step: inlet error", 0.0),
    ] {
        let [inlet, _] = respond(IN_DELTA, 3.0, over_s)?;
        findings.push(
            Finding::at_most(what, "K", "< 0.3", peak_from(&inlet, inlet[0]), 0.3)
                .calibrated("This pace was chosen.")
                .note(UNSIZED),
        );
    }
    Ok(findings)
}

struct Sweep {
    /// The symbols of the regions in turn.
    path: String,
    inlet_error_k: f64,
    supply_c: (f64, f64),
}

/// From α to the far corner of δ, an hour there, and back.
fn swept(twin: &Arc<Twin>, each_way_s: f64) -> Result<Sweep> {
    const REST_S: f64 = 3600.0;
    let leg = |at_s: f64, (network_c, flow): (f64, f64)| {
        format!(
            "{at_s} disturb network_temperature {network_c} over {each_way_s}\n\
             {at_s} disturb network_flow {flow} over {each_way_s}"
        )
    };
    let trial = trial_at(twin, IN_ALPHA)
        .script(&leg(0.0, (88.0, 550.0)))
        .script(&leg(each_way_s + REST_S, IN_ALPHA));
    let find = |name| twin.find_quantity(name).map_err(anyhow::Error::msg);
    let quantities = [
        find("furnace_inlet.true")?,
        find("supply_temperature.true")?,
    ];
    let (mut visited, mut series) = (Vec::<String>::new(), [Vec::new(), Vec::new()]);
    trial.watch(2.0 * (each_way_s + REST_S), |engine| {
        if visited
            .last()
            .is_none_or(|last| last != engine.region_name())
        {
            visited.push(engine.region_name().to_owned());
        }
        for (values, quantity) in series.iter_mut().zip(quantities) {
            values.push(engine.reading(quantity).value);
        }
    })?;
    let symbol = |name: &String| {
        twin.regions
            .iter()
            .find(|region| region.name == *name)
            .map(|region| region.symbol.as_str())
    };
    let [inlet, supply] = series;
    Ok(Sweep {
        path: visited.iter().filter_map(symbol).collect(),
        inlet_error_k: peak_from(&inlet, inlet[0]),
        supply_c: extremes(&supply),
    })
}

fn sweep(twin: &Arc<Twin>) -> Result<Vec<Finding>> {
    const THERE_AND_BACK: &str = "αβγδγβα";
    const OUR_PACE: &str =
        "The limit is the plant's; the paper has no such sweep, and the pace is ours.";
    let (slow, fast) = (swept(twin, 7200.0)?, swept(twin, 3600.0)?);
    let (coldest, hottest) = slow.supply_c;
    let inlet_error = |what: &str, sweep: &Sweep| {
        Finding::at_most(what, "K", "≤ 1", sweep.inlet_error_k, 1.0)
            .calibrated(OUR_PACE)
            .if_missed(OUR_PACE)
    };
    Ok(vec![
        Finding::claim(
            "Regions in turn",
            "",
            "no chatter",
            slow.path.as_str(),
            THERE_AND_BACK,
            slow.path == THERE_AND_BACK,
        )
        .note("With the condition for leaving γ for β reversed; as printed it holds throughout γ."),
        inlet_error("Inlet error, 2 h each way", &slow),
        inlet_error("Inlet error, 1 h each way", &fast),
        Finding::claim(
            "Supply to the network",
            "°C",
            "90 to 150",
            format!("{coldest:.0} to {hottest:.0}"),
            "inside",
            coldest >= 90.0 && hottest <= 150.0,
        ),
    ])
}

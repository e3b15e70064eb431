//! The paper's steady-state optimisation, as a search that knows nothing of the four regions.
//!
//! One position is solved for the furnace inlet temperature and the others run over a grid that
//! includes their limits. Which limits the cheapest point lies on then says what region it is in.

use crate::math::solve::bisect;
use crate::plants::district_heating::Valves;
use crate::plants::district_heating::exchanger::SECTIONS;
use crate::plants::district_heating::steady::{Case, Region};

const LEVELS: usize = 5;
/// A valve in series with an exchanger is never quite shut.
const LEAST_OPENING: f64 = 0.05;
/// Heat lost to the air weighs so much more than electricity that it is minimised first.
const LOST_HEAT_WEIGHT: f64 = 1000.0;
const AT_LIMIT: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
pub struct Problem<'a> {
    pub case: Case<'a>,
    /// The furthest that the primary bypass may open.
    pub bypass_cap: f64,
    /// False for the paper's cost as printed, which is electricity alone.
    pub prices_lost_heat: bool,
}

impl Problem<'_> {
    /// The cooler stays shut wherever the network can take all the heat.
    pub fn solve(&self) -> Option<Valves> {
        self.cheapest(self.without_cooler())
            .or_else(|| self.cheapest(self.with_cooler()))
    }

    /// The region whose row of the paper's Table IV these positions match, if any.
    pub fn region_of(&self, valves: &Valves) -> Option<Region> {
        let at = |position: f64, limit: f64| (position - limit).abs() < AT_LIMIT;
        let (capped, network_open) = (
            at(valves.primary_bypass, self.bypass_cap),
            at(valves.network, 1.0),
        );
        let (no_bypass, cooling) = (at(valves.network_bypass, 0.0), valves.fan > 0.0);
        let rows = [
            !cooling && capped && at(valves.network_bypass, 1.0),
            !cooling && capped && network_open,
            !cooling && network_open && no_bypass,
            cooling && network_open && no_bypass && at(valves.primary_bypass, 0.0),
        ];
        let row = rows.into_iter().position(|matches| matches)?;
        at(valves.exchanger, 1.0).then_some(Region::ALL[row])
    }

    fn cheapest(&self, candidates: Vec<Valves>) -> Option<Valves> {
        let case = &self.case;
        let cost = |valves: &Valves| {
            let through_cooler = case
                .plant
                .capacity(case.primary_t_per_h * case.plant.primary_shares(valves)[1]);
            let lost_kw =
                through_cooler * (case.furnace_outlet_c() - case.cooler(valves).hot[SECTIONS - 1]);
            case.electric_kw(valves)
                + if self.prices_lost_heat {
                    LOST_HEAT_WEIGHT * lost_kw
                } else {
                    0.0
                }
        };
        let allowed = candidates
            .into_iter()
            .filter(|valves| self.outlet_excess_k(valves) < AT_LIMIT);
        let priced = allowed.map(|valves| (cost(&valves), valves));
        priced
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, valves)| valves)
    }

    /// The exchanger's primary outlet may not be hotter than the furnace inlet.
    fn outlet_excess_k(&self, valves: &Valves) -> f64 {
        self.case.exchanger(valves).hot[SECTIONS - 1] - self.case.furnace_inlet_c
    }

    /// The four valves around the exchanger, each at a share of its allowed travel.
    fn valves(&self, [bypass, exchanger, network, network_bypass]: [f64; 4]) -> Valves {
        let series = |share: f64| LEAST_OPENING + share * (1.0 - LEAST_OPENING);
        Valves {
            primary_bypass: bypass * self.bypass_cap,
            exchanger: series(exchanger),
            network: series(network),
            network_bypass,
            ..Valves::default()
        }
    }

    fn without_cooler(&self) -> Vec<Valves> {
        let solved_for = |free: usize| {
            grid()
                .filter(move |shares| shares[free] == 0.0)
                .filter_map(move |shares| {
                    self.case.balance(0.0, |position| {
                        let mut shares = shares;
                        shares[free] = position;
                        self.valves(shares)
                    })
                })
        };
        (0..4).flat_map(solved_for).collect()
    }

    /// The cooler valve runs from where the exchanger's outlet is just allowed, to fully open.
    fn with_cooler(&self) -> Vec<Valves> {
        let openings = |valves: Valves| {
            let excess = move |cooler: f64| self.outlet_excess_k(&Valves { cooler, ..valves });
            let least = if excess(0.0) < 0.0 {
                Some(0.0)
            } else {
                bisect(0.0, 1.0, excess)
            };
            least.into_iter().flat_map(move |least| {
                (0..LEVELS).map(move |step| Valves {
                    cooler: least + level(step) * (1.0 - least),
                    ..valves
                })
            })
        };
        grid()
            .map(|shares| self.valves(shares))
            .flat_map(openings)
            .filter_map(|valves| self.case.balance(0.0, |fan| Valves { fan, ..valves }))
            .collect()
    }
}

fn level(step: usize) -> f64 {
    step as f64 / (LEVELS - 1) as f64
}

fn grid() -> impl Iterator<Item = [f64; 4]> {
    (0..LEVELS.pow(4))
        .map(|point| std::array::from_fn(|axis| level(point / LEVELS.pow(axis as u32) % LEVELS)))
}

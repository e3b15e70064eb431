//! Steady states of the plant with both lines alike: the regions, and where each scheme settles.

use serde::{Deserialize, Serialize};

use super::exchanger::{Profile, SECTIONS, sectioned};
use super::{
    BYPASS_POSITION, COOLER_OUTLET, FIRING, FOULING, FURNACE_INLET, NETWORK_FLOW,
    NETWORK_TEMPERATURE, PRIMARY_FLOW, Parameters, Valves,
};
use crate::math::solve::bisect;

/// The least that a resetting loop opens the network valve, and that the cooler valve is open in δ.
pub const NETWORK_VALVE_FLOOR: f64 = 0.05;
pub const COOLER_VALVE_FLOOR: f64 = 0.02;

/// In the order of the twin file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Region {
    Alpha,
    Beta,
    Gamma,
    Delta,
}

impl Region {
    pub const ALL: [Self; 4] = [Self::Alpha, Self::Beta, Self::Gamma, Self::Delta];
}

/// An operating point. The first line's setpoints, fouling and firing stand for both.
#[derive(Debug, Clone, Copy)]
pub struct Case<'a> {
    pub plant: &'a Parameters,
    pub network_c: f64,
    pub network_t_per_h: f64,
    pub furnace_inlet_c: f64,
    pub primary_t_per_h: f64,
    pub cooler_outlet_c: f64,
    /// Where the resetting loops hold the primary bypass, from 0 to 1.
    pub bypass_target: f64,
    pub fouling_percent: f64,
    pub duty_kw: f64,
}

impl<'a> Case<'a> {
    pub fn new(plant: &'a Parameters, setpoints: &[f64], disturbances: &[f64]) -> Self {
        Self {
            plant,
            network_c: disturbances[NETWORK_TEMPERATURE],
            network_t_per_h: disturbances[NETWORK_FLOW],
            furnace_inlet_c: setpoints[FURNACE_INLET],
            primary_t_per_h: setpoints[PRIMARY_FLOW],
            cooler_outlet_c: setpoints[COOLER_OUTLET],
            bypass_target: setpoints[BYPASS_POSITION] / 100.0,
            fouling_percent: disturbances[FOULING],
            duty_kw: plant.duty * disturbances[FIRING] / 100.0,
        }
    }

    pub fn furnace_outlet_c(&self) -> f64 {
        self.furnace_inlet_c + self.duty_kw / self.plant.capacity(self.primary_t_per_h)
    }

    pub fn exchanger(&self, valves: &Valves) -> Profile {
        let plant = self.plant;
        let hot = plant.capacity(self.primary_t_per_h * plant.primary_shares(valves)[2]);
        let cold = plant.capacity(
            self.network_t_per_h * plant.network_split(&[*valves; 2], self.network_t_per_h).0[0],
        );
        sectioned(
            plant.film_conductance(self.fouling_percent) / 2.0,
            hot,
            cold,
            self.furnace_outlet_c(),
            self.network_c,
        )
    }

    pub fn cooler(&self, valves: &Valves) -> Profile {
        let plant = self.plant;
        let water = plant.capacity(self.primary_t_per_h * plant.primary_shares(valves)[1]);
        let conductance =
            1.0 / (1.0 / plant.cooler_water_conductance + 1.0 / plant.cooler_air_conductance);
        let furnace_outlet_c = self.furnace_outlet_c();
        if valves.fan == 0.0 {
            return Profile {
                hot: [furnace_outlet_c; SECTIONS],
                cold: [furnace_outlet_c; SECTIONS],
            };
        }
        sectioned(
            conductance,
            water,
            plant.air_capacity(valves),
            furnace_outlet_c,
            plant.air_temperature,
        )
    }

    /// How far above its setpoint the water returns to the furnace, with the furnace outlet as designed.
    pub fn excess_k(&self, valves: &Valves) -> f64 {
        let [bypass, cooler, exchanger] = self.plant.primary_shares(valves);
        let cooled = if cooler > 1e-6 {
            self.cooler(valves).hot[SECTIONS - 1]
        } else {
            self.furnace_outlet_c()
        };
        bypass * self.furnace_outlet_c()
            + cooler * cooled
            + exchanger * self.exchanger(valves).hot[SECTIONS - 1]
            - self.furnace_inlet_c
    }

    /// Both lines' pumps and fans, and the network pump, in kW.
    pub fn electric_kw(&self, valves: &Valves) -> f64 {
        2.0 * self.plant.line_electric_kw(&self.with_pump(*valves))
            + self
                .plant
                .network_split(&[*valves; 2], self.network_t_per_h)
                .1
    }

    pub fn region(&self) -> Region {
        let edges = [
            (self.bypass_target, 1.0),
            (self.bypass_target, 0.0),
            (0.0, 0.0),
        ];
        let has_room = |(primary_bypass, network_bypass)| {
            self.excess_k(&Valves {
                primary_bypass,
                network_bypass,
                ..open()
            }) <= 0.0
        };
        Region::ALL[edges.into_iter().position(has_room).unwrap_or(3)]
    }

    /// Where the paper's control structures settle.
    pub fn self_optimizing(&self) -> Option<(Region, Valves)> {
        let region = self.region();
        let held = Valves {
            primary_bypass: self.bypass_target,
            ..open()
        };
        let valves = match region {
            Region::Alpha => self.balance(NETWORK_VALVE_FLOOR, |network| Valves {
                network,
                network_bypass: 1.0,
                ..held
            }),
            Region::Beta => self.balance(0.0, |network_bypass| Valves {
                network_bypass,
                ..held
            }),
            Region::Gamma => self.balance(0.0, |primary_bypass| Valves {
                primary_bypass,
                ..open()
            }),
            Region::Delta => self.balance(0.0, |fan| self.cooling(fan)),
        };
        valves.map(|valves| (region, valves))
    }

    /// Where the legacy split-range loop settles, with the cooler valve fixed.
    pub fn split_range(&self, cooler: f64) -> Option<Valves> {
        let fixed = Valves { cooler, ..open() };
        self.balance(0.0, |primary_bypass| Valves {
            primary_bypass,
            ..fixed
        })
        .or_else(|| {
            self.balance(0.0, |exchanger| Valves {
                primary_bypass: 1.0,
                exchanger,
                ..fixed
            })
        })
        .or_else(|| self.balance(0.0, |fan| Valves { fan, ..fixed }))
    }

    /// Finds the position, from `lowest` to 1, at which the furnace inlet is at its setpoint.
    pub fn balance(&self, lowest: f64, valves: impl Fn(f64) -> Valves) -> Option<Valves> {
        bisect(lowest, 1.0, |position| self.excess_k(&valves(position)))
            .map(|position| self.with_pump(valves(position)))
    }

    /// For this air flow, the cooler valve that holds the cooler outlet, as far as it can.
    fn cooling(&self, fan: f64) -> Valves {
        let valves = |cooler: f64| Valves {
            cooler,
            fan,
            ..open()
        };
        let excess =
            |cooler: f64| self.cooler(&valves(cooler)).hot[SECTIONS - 1] - self.cooler_outlet_c;
        valves(
            bisect(COOLER_VALVE_FLOOR, 1.0, excess).unwrap_or(if excess(1.0) < 0.0 {
                1.0
            } else {
                COOLER_VALVE_FLOOR
            }),
        )
    }

    fn with_pump(&self, valves: Valves) -> Valves {
        Valves {
            pump: self.plant.pump_share(&valves, self.primary_t_per_h),
            ..valves
        }
    }
}

/// All the flow on both sides goes through the exchanger.
pub fn open() -> Valves {
    Valves {
        exchanger: 1.0,
        network: 1.0,
        ..Valves::default()
    }
}

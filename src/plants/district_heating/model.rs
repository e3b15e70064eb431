//! Both lines in motion: furnace tanks, and an exchanger and a cooler of ten sections with walls.

use serde::{Deserialize, Serialize};

use super::exchanger::SECTIONS;
use super::steady::Case;
use super::{
    ACTUATORS_A_LINE, FIRING, FOULING, LINES, MEASUREMENTS_A_LINE, NETWORK_BYPASS, NETWORK_FLOW,
    NETWORK_TEMPERATURE, Parameters, Valves,
};
use crate::math::integrate::{runge_kutta, substeps};
use crate::plants::{Inputs, Model};

const TANKS: usize = 5;
// A line's temperatures; sections count from the hot inlet.
const EXCHANGER_HOT: usize = TANKS;
const EXCHANGER_WALL: usize = EXCHANGER_HOT + SECTIONS;
const EXCHANGER_COLD: usize = EXCHANGER_WALL + SECTIONS;
const COOLER_WATER: usize = EXCHANGER_COLD + SECTIONS;
const COOLER_WALL: usize = COOLER_WATER + SECTIONS;
const STATES_A_LINE: usize = COOLER_WALL + SECTIONS;
const LAST: usize = SECTIONS - 1;

/// The furnace's own protection takes the fire from full to nothing over this rise.
const RUNBACK_BAND_K: f64 = 20.0;
const HOTTEST_C: f64 = 370.0;
/// Runge–Kutta is stable up to 2.78; the rest is margin for accuracy.
const STEP_TIMES_FASTEST_RATE: f64 = 2.4;

type Line = [f64; STATES_A_LINE];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TwoLines {
    plant: Parameters,
    temperatures_c: Vec<f64>,
}

/// What acts on one line. Streams are capacities, in kW/K.
struct Flows {
    valves: Valves,
    primary_t_per_h: f64,
    /// Of the primary flow: bypass, cooler, exchanger.
    shares: [f64; 3],
    primary: f64,
    secondary: f64,
    air: f64,
    network_c: f64,
    duty_kw: f64,
    /// One section's, between water and wall.
    film: f64,
}

impl TwoLines {
    pub(super) fn new(case: &Case<'_>, valves: &Valves) -> Self {
        let plant = *case.plant;
        let (exchanger, cooler) = (case.exchanger(valves), case.cooler(valves));
        let air_share = plant.cooler_air_conductance
            / (plant.cooler_air_conductance + plant.cooler_water_conductance);
        let mut line = [0.0; STATES_A_LINE];
        for (tank, value) in line[..TANKS].iter_mut().enumerate() {
            *value = case.furnace_inlet_c
                + (case.furnace_outlet_c() - case.furnace_inlet_c) * (tank + 1) as f64
                    / TANKS as f64;
        }
        for i in 0..SECTIONS {
            line[EXCHANGER_HOT + i] = exchanger.hot[i];
            line[EXCHANGER_WALL + i] = (exchanger.hot[i] + exchanger.cold[i]) / 2.0;
            line[EXCHANGER_COLD + i] = exchanger.cold[i];
            line[COOLER_WATER + i] = cooler.hot[i];
            line[COOLER_WALL + i] = cooler.hot[i] + air_share * (cooler.cold[i] - cooler.hot[i]);
        }
        Self {
            plant,
            temperatures_c: line.repeat(LINES),
        }
    }

    /// Each line's flows, the capacity of the whole network flow, and the network pump's power in kW.
    fn flows(&self, inputs: Inputs<'_>) -> ([Flows; LINES], f64, f64) {
        let plant = &self.plant;
        let valves: [Valves; LINES] = std::array::from_fn(|line| {
            Valves::from_percent(
                &inputs.actuators[line * ACTUATORS_A_LINE..],
                inputs.actuators[NETWORK_BYPASS],
            )
        });
        let network_t_per_h =
            (inputs.disturbances[NETWORK_FLOW] + inputs.random[NETWORK_FLOW]).max(1.0);
        let (network_shares, network_pump_kw) = plant.network_split(&valves, network_t_per_h);
        let flows = std::array::from_fn(|line| {
            let primary_t_per_h = plant.primary_flow(&valves[line]);
            Flows {
                valves: valves[line],
                primary_t_per_h,
                shares: plant.primary_shares(&valves[line]),
                primary: plant.capacity(primary_t_per_h),
                secondary: plant.capacity(network_t_per_h * network_shares[line]),
                air: plant.air_capacity(&valves[line]),
                network_c: inputs.disturbances[NETWORK_TEMPERATURE]
                    + inputs.random[NETWORK_TEMPERATURE],
                duty_kw: (plant.duty
                    * (inputs.disturbances[FIRING + line] + inputs.random[2 + line])
                    / 100.0)
                    .max(0.0),
                film: plant.film_conductance(inputs.disturbances[FOULING + line]) / SECTIONS as f64,
            }
        });
        (flows, plant.capacity(network_t_per_h), network_pump_kw)
    }
}

/// The reciprocal heat capacity, in K/kJ, of one tank or section of each kind.
struct Lightness {
    tank: f64,
    exchanger_water: f64,
    exchanger_wall: f64,
    cooler_water: f64,
    cooler_wall: f64,
}

impl Parameters {
    fn lightness(&self) -> Lightness {
        let (water, sections) = (
            self.water_density * self.water_heat_capacity,
            SECTIONS as f64,
        );
        Lightness {
            tank: TANKS as f64 / (water * self.furnace_volume),
            exchanger_water: sections / (water * self.exchanger_volume),
            exchanger_wall: sections / self.exchanger_wall,
            cooler_water: sections / (water * self.cooler_volume),
            cooler_wall: sections / self.cooler_wall,
        }
    }

    /// The heat in kW that each cooler section gives to the air, which stores none.
    fn air_loss_kw(&self, line: &[f64], flows: &Flows) -> [f64; SECTIONS] {
        let film = self.cooler_air_conductance / SECTIONS as f64;
        let approach = film / (flows.air + film);
        let (mut air_c, mut heat_kw) = (self.air_temperature, [0.0; SECTIONS]);
        for i in (0..SECTIONS).rev() {
            let rise = approach * (line[COOLER_WALL + i] - air_c);
            (heat_kw[i], air_c) = (flows.air * rise, air_c + rise);
        }
        heat_kw
    }

    fn rates(&self, line: &Line, flows: &Flows, light: &Lightness) -> Line {
        let mut rates = [0.0; STATES_A_LINE];
        let furnace_outlet_c = line[TANKS - 1];
        let hottest_c = line[..TANKS].iter().copied().fold(f64::MIN, f64::max);
        let fire = (1.0 - (hottest_c - self.runback_temperature) / RUNBACK_BAND_K).clamp(0.0, 1.0);
        for i in 0..TANKS {
            let upstream = if i == 0 {
                furnace_inlet_c(line, flows)
            } else {
                line[i - 1]
            };
            rates[i] = light.tank
                * (flows.primary * (upstream - line[i]) + fire * flows.duty_kw / TANKS as f64);
        }
        let (to_air_kw, cooler_film) = (
            self.air_loss_kw(line, flows),
            self.cooler_water_conductance / SECTIONS as f64,
        );
        for i in 0..SECTIONS {
            let from_upstream = |first: usize| {
                (if i == 0 {
                    furnace_outlet_c
                } else {
                    line[first + i - 1]
                }) - line[first + i]
            };
            let from_hot = flows.film * (line[EXCHANGER_HOT + i] - line[EXCHANGER_WALL + i]);
            let to_cold = flows.film * (line[EXCHANGER_WALL + i] - line[EXCHANGER_COLD + i]);
            let cold_upstream = if i == LAST {
                flows.network_c
            } else {
                line[EXCHANGER_COLD + i + 1]
            };
            rates[EXCHANGER_HOT + i] = light.exchanger_water
                * (flows.primary * flows.shares[2] * from_upstream(EXCHANGER_HOT) - from_hot);
            rates[EXCHANGER_WALL + i] = light.exchanger_wall * (from_hot - to_cold);
            rates[EXCHANGER_COLD + i] = light.exchanger_water
                * (flows.secondary * (cold_upstream - line[EXCHANGER_COLD + i]) + to_cold);
            let from_water = cooler_film * (line[COOLER_WATER + i] - line[COOLER_WALL + i]);
            rates[COOLER_WATER + i] = light.cooler_water
                * (flows.primary * flows.shares[1] * from_upstream(COOLER_WATER) - from_water);
            rates[COOLER_WALL + i] = light.cooler_wall * (from_water - to_air_kw[i]);
        }
        rates
    }

    /// Gershgorin's bound on the fastest mode, in 1/s.
    fn fastest_rate(&self, flows: &Flows, light: &Lightness) -> f64 {
        let cooler_film =
            (self.cooler_water_conductance + self.cooler_air_conductance) / SECTIONS as f64;
        let exchanger =
            2.0 * light.exchanger_water * (flows.primary.max(flows.secondary) + flows.film);
        let cooler = 2.0 * light.cooler_water * (flows.primary + cooler_film);
        let walls =
            (4.0 * light.exchanger_wall * flows.film).max(2.0 * light.cooler_wall * cooler_film);
        exchanger
            .max(cooler)
            .max(walls)
            .max(2.0 * light.tank * flows.primary)
    }
}

fn furnace_inlet_c(line: &[f64], flows: &Flows) -> f64 {
    let [bypass, cooler, exchanger] = flows.shares;
    bypass * line[TANKS - 1]
        + cooler * line[COOLER_WATER + LAST]
        + exchanger * line[EXCHANGER_HOT + LAST]
}

#[typetag::serde(name = "district-heating")]
impl Model for TwoLines {
    fn step(&mut self, inputs: Inputs<'_>, step_s: f64) -> Result<(), String> {
        let ((flows, ..), plant, light) = (self.flows(inputs), &self.plant, self.plant.lightness());
        for (line, flows) in self
            .temperatures_c
            .as_chunks_mut::<STATES_A_LINE>()
            .0
            .iter_mut()
            .zip(&flows)
        {
            let (count, step_s) = substeps(
                step_s,
                STEP_TIMES_FASTEST_RATE / plant.fastest_rate(flows, &light),
            );
            (0..count)
                .for_each(|_| runge_kutta(line, step_s, |line| plant.rates(line, flows, &light)));
        }
        if self
            .temperatures_c
            .iter()
            .all(|value| (-60.0..HOTTEST_C).contains(value))
        {
            return Ok(());
        }
        Err(format!(
            "a water temperature is outside -60 to {HOTTEST_C} °C"
        ))
    }

    fn outputs(&self, inputs: Inputs<'_>, outputs: &mut [f64]) {
        let (flows, network, network_pump_kw) = self.flows(inputs);
        let (mut delivered_kw, mut electric_kw, mut lost_kw) = (0.0, network_pump_kw, 0.0);
        for (index, (line, flows)) in self
            .temperatures_c
            .chunks(STATES_A_LINE)
            .zip(&flows)
            .enumerate()
        {
            outputs[index * MEASUREMENTS_A_LINE..][..MEASUREMENTS_A_LINE].copy_from_slice(&[
                furnace_inlet_c(line, flows),
                flows.primary_t_per_h,
                line[COOLER_WATER + LAST],
                100.0 * flows.valves.primary_bypass,
                line[EXCHANGER_HOT + LAST],
                line[EXCHANGER_COLD],
                line[TANKS - 1],
            ]);
            delivered_kw += flows.secondary * (line[EXCHANGER_COLD] - flows.network_c);
            electric_kw += self.plant.line_electric_kw(&flows.valves);
            lost_kw += self.plant.air_loss_kw(line, flows).iter().sum::<f64>();
        }
        let supply_c = flows[0].network_c + delivered_kw / network;
        outputs[LINES * MEASUREMENTS_A_LINE..].copy_from_slice(&[
            supply_c,
            delivered_kw / 1000.0,
            electric_kw,
            lost_kw / 1000.0,
        ]);
    }

    fn state(&self) -> &[f64] {
        &self.temperatures_c
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.temperatures_c
    }
}

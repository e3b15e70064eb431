//! Valves, pumps and fans: from positions to flows and electric power.
//!
//! Valves are linear, `flow = Kv · opening · √Δp`, and parallel branches share their pressure drop.

use super::Parameters;

/// A shut valve still passes this, in t/h/√bar, which keeps the shares of a flow defined.
const LEAK_KV: f64 = 1e-6;
/// The network pump cannot raise more than this, however far the valves shut.
const HIGHEST_NETWORK_HEAD_BAR: f64 = 16.0;

/// One line's actuators and the shared bypass, each from 0 to 1.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Valves {
    pub primary_bypass: f64,
    pub cooler: f64,
    pub exchanger: f64,
    pub network: f64,
    /// The share of its rated power.
    pub pump: f64,
    /// The share of its rated air flow.
    pub fan: f64,
    pub network_bypass: f64,
}

impl Valves {
    pub(super) fn from_percent(line: &[f64], network_bypass: f64) -> Self {
        let [primary_bypass, cooler, exchanger, network, pump, fan] =
            std::array::from_fn(|index| line[index].max(0.0) / 100.0);
        Self {
            primary_bypass,
            cooler,
            exchanger,
            network,
            pump,
            fan,
            network_bypass: network_bypass.max(0.0) / 100.0,
        }
    }

    pub(super) fn line_commands(&self) -> [f64; 6] {
        [
            self.primary_bypass,
            self.cooler,
            self.exchanger,
            self.network,
            self.pump,
            self.fan,
        ]
        .map(|share| 100.0 * share)
    }
}

impl Parameters {
    /// From t/h to kW/K.
    pub fn capacity(&self, flow_t_per_h: f64) -> f64 {
        flow_t_per_h / 3.6 * self.water_heat_capacity
    }

    /// The open Kv of the bypass, the cooler and the exchanger.
    fn primary_kv(&self, valves: &Valves) -> [f64; 3] {
        [
            self.primary_bypass_kv * valves.primary_bypass,
            self.cooler_kv * valves.cooler,
            self.exchanger_kv * valves.exchanger,
        ]
        .map(|kv| kv + LEAK_KV)
    }

    /// How the primary flow divides between the bypass, the cooler and the exchanger.
    pub fn primary_shares(&self, valves: &Valves) -> [f64; 3] {
        let kv = self.primary_kv(valves);
        kv.map(|branch| branch / kv.iter().sum::<f64>())
    }

    /// The flow in t/h that the pump drives through the three branches.
    pub fn primary_flow(&self, valves: &Valves) -> f64 {
        (valves.pump / self.pump_share(valves, 1.0)).cbrt()
    }

    /// The share of its rated power that the pump needs for a flow.
    pub fn pump_share(&self, valves: &Valves, flow_t_per_h: f64) -> f64 {
        let head_bar = (flow_t_per_h / self.primary_kv(valves).iter().sum::<f64>()).powi(2);
        self.pumping_kw(flow_t_per_h, head_bar) / self.pump_rating
    }

    /// How the network flow divides between the two exchangers and the bypass, and the pump's power in kW.
    pub fn network_split(&self, lines: &[Valves; 2], flow_t_per_h: f64) -> ([f64; 3], f64) {
        let kv = [
            self.network_kv * lines[0].network,
            self.network_kv * lines[1].network,
            self.network_bypass_kv * lines[0].network_bypass,
        ]
        .map(|kv| kv + LEAK_KV);
        let total: f64 = kv.iter().sum();
        let head_bar = (flow_t_per_h / total).powi(2).min(HIGHEST_NETWORK_HEAD_BAR);
        (
            kv.map(|branch| branch / total),
            self.pumping_kw(flow_t_per_h, head_bar),
        )
    }

    /// The line's pump and fan.
    pub fn line_electric_kw(&self, valves: &Valves) -> f64 {
        self.pump_rating * valves.pump + self.fan_rating * valves.fan.powi(3)
    }

    pub fn air_capacity(&self, valves: &Valves) -> f64 {
        self.fan_flow * valves.fan * self.air_heat_capacity
    }

    /// Between the water and the wall, on either side, in kW/K. Fouling takes away a percentage of it.
    pub fn film_conductance(&self, fouling_percent: f64) -> f64 {
        self.film_coefficient * self.exchanger_area / 1000.0 * (1.0 - fouling_percent / 100.0)
    }

    fn pumping_kw(&self, flow_t_per_h: f64, head_bar: f64) -> f64 {
        flow_t_per_h / 3.6 / self.water_density * 100.0 * head_bar / self.pump_efficiency
    }
}

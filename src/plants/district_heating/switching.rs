//! The switching table: when a line should leave its region.
//!
//! A condition is judged on filtered commands, so noise cannot restart its timer. A saturated
//! output counts only while its loop is also losing its setpoint, so noise cannot cause a switch.

use serde::{Deserialize, Serialize};

use super::steady::Region;
use crate::control::filter::Lag;

const FILTER_S: f64 = 5.0;
/// An output is at its limit within this much, in per cent.
const AT_LIMIT: f64 = 1.0;
/// A loop is losing its setpoint when the bypass is this far off, or the furnace inlet that far.
const BYPASS_SLACK: f64 = 0.3;
const INLET_SLACK_K: f64 = 0.02;

/// What the table looks at. Positions are commands, in per cent.
#[derive(Debug, Clone, Copy)]
pub struct Signals {
    pub too_hot_k: f64,
    pub bypass: f64,
    pub network_valve: f64,
    pub network_bypass: f64,
    pub fan: f64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Watcher {
    filters: Option<[Lag; 5]>,
}

impl Watcher {
    pub fn filter(&mut self, now: Signals, step_s: f64) -> Signals {
        let raw = [
            now.too_hot_k,
            now.bypass,
            now.network_valve,
            now.network_bypass,
            now.fan,
        ];
        let filters = self.filters.get_or_insert(raw.map(Lag::at));
        let [too_hot_k, bypass, network_valve, network_bypass, fan] =
            std::array::from_fn(|i| filters[i].step(raw[i], FILTER_S, step_s));
        Signals {
            too_hot_k,
            bypass,
            network_valve,
            network_bypass,
            fan,
        }
    }
}

pub struct Table {
    pub bypass_setpoint: f64,
    /// How far above its setpoint the bypass must open to leave γ.
    pub bypass_margin: f64,
    /// False while the other line needs the shared network bypass further shut than this one does.
    pub governs_network_bypass: bool,
}

impl Table {
    pub fn wanted(&self, region: Region, signals: Signals) -> Region {
        let shut = |position: f64| position < AT_LIMIT;
        let open = |position: f64| position > 100.0 - AT_LIMIT;
        let bypass_above = signals.bypass - self.bypass_setpoint;
        let past_margin = bypass_above
            >= self
                .bypass_margin
                .min(100.0 - AT_LIMIT - self.bypass_setpoint);
        match region {
            Region::Alpha if open(signals.network_valve) && bypass_above < -BYPASS_SLACK => {
                Region::Beta
            }
            Region::Beta if open(signals.network_bypass) && bypass_above > BYPASS_SLACK => {
                Region::Alpha
            }
            Region::Beta if !self.governs_network_bypass && past_margin => Region::Alpha,
            Region::Beta if shut(signals.network_bypass) && bypass_above < -BYPASS_SLACK => {
                Region::Gamma
            }
            Region::Gamma if past_margin => Region::Beta,
            Region::Gamma if shut(signals.bypass) && signals.too_hot_k > INLET_SLACK_K => {
                Region::Delta
            }
            Region::Delta if shut(signals.fan) && signals.too_hot_k < -INLET_SLACK_K => {
                Region::Gamma
            }
            unchanged => unchanged,
        }
    }
}

/// Why a switch is pending, and what it will change.
pub fn explain(from: Region, to: Region) -> [&'static str; 2] {
    match (from, to) {
        (Region::Alpha, Region::Beta) => ["network valve open", "network bypass resets"],
        (Region::Beta, Region::Alpha) => ["network bypass open", "network valve resets"],
        (Region::Beta, Region::Gamma) => ["network bypass shut", "bypass runs free"],
        (Region::Gamma, Region::Beta) => ["bypass past target", "network bypass resets"],
        (Region::Gamma, Region::Delta) => ["bypass shut", "fan takes the inlet"],
        (Region::Delta, Region::Gamma) => ["fan stopped", "bypass takes the inlet"],
        _ => ["network has moved", "another structure"],
    }
}

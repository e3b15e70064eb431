//! When to fork the twin, and what to make of each fork: forecasts, advice and benefit.

use serde::{Deserialize, Serialize};

use super::Settings;
use super::benefit::Benefit;
use super::filter::Belief;
use super::fork::Fork;
use super::sensing::Sensing;
use super::setpoints::Departure;
use super::trust::{self, FORECAST_S, Level, Score, Trust};
use super::unknowns::span;
use super::wiring::Wiring;
use crate::engine::Engine;
use crate::engine::outlook::Outlook;
use crate::twin::{Quantity, Twin};

/// An actuator that has stood between its limits for this long is taken to be in manual.
const RESTING_S: f64 = 600.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Advice {
    /// Where the scheme would have each actuator at the advice horizon.
    Given(Vec<f64>),
    Withheld(String),
}

impl Advice {
    pub fn of(&self, actuator: usize) -> Option<f64> {
        match self {
            Self::Given(commands) => commands.get(actuator).copied(),
            Self::Withheld(_) => None,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Adviser {
    pub settings: Settings,
    pub advice: Advice,
    trust: Trust,
    /// Whether the last scan was one in which no forecast could be made.
    is_blind: bool,
    /// By loop.
    pub scores: Vec<Score>,
    /// By scheme.
    pub benefits: Vec<Benefit>,
    pub scans_advised: u64,
    /// By loop: where its instrument is linked.
    slots: Vec<Option<usize>>,
    /// By loop; only those with an assumed setpoint ever depart from it.
    departures: Vec<Departure>,
    /// By actuator: its command, and since when it has had it.
    commands: Vec<(f64, f64)>,
    /// When a loop last had a new sample, and the time between the last two.
    sampled_s: f64,
    sample_period_s: f64,
    advice_due_s: f64,
    benefit_due_s: f64,
}

impl Adviser {
    pub fn new(twin: &Twin, wiring: &Wiring, settings: Settings) -> Self {
        let sensors = wiring.sensors(twin);
        let slot = |measurement: usize| {
            sensors
                .iter()
                .find(|(_, index)| *index == measurement)
                .map(|(slot, _)| *slot)
        };
        Self {
            settings,
            advice: Advice::Withheld("no data from the plant".to_owned()),
            trust: Trust::default(),
            is_blind: true,
            scores: vec![Score::default(); twin.loops.len()],
            benefits: vec![Benefit::new(twin); twin.schemes.len()],
            scans_advised: 0,
            slots: twin
                .loops
                .iter()
                .map(|item| slot(item.measurement))
                .collect(),
            departures: vec![Departure::default(); twin.loops.len()],
            commands: vec![(0.0, 0.0); twin.actuators.len()],
            sampled_s: 0.0,
            sample_period_s: 0.0,
            advice_due_s: 0.0,
            benefit_due_s: 0.0,
        }
    }

    /// A good record says nothing of the present while it cannot be added to.
    pub fn trust(&self) -> Trust {
        if self.is_blind && !self.is_lost() {
            return Trust::unproven("it cannot be checked without good data");
        }
        self.trust.clone()
    }

    pub fn is_lost(&self) -> bool {
        self.trust.level == Level::Lost
    }

    pub fn choose(&mut self, scheme: usize) {
        self.settings.scheme = scheme;
        self.advice = Advice::Withheld("it is worked out at the next scan".to_owned());
        (self.advice_due_s, self.benefit_due_s) = (0.0, 0.0);
    }

    pub fn restart(&mut self, time_s: f64) {
        self.scores.iter_mut().for_each(Score::forget_recent);
        self.commands
            .iter_mut()
            .for_each(|(_, since_s)| *since_s = time_s);
        (self.trust, self.sampled_s) = (Trust::default(), time_s);
    }

    /// Runs after the engine's scan. `obstacle` is what rules out any fork now.
    pub fn scan(
        &mut self,
        engine: &Engine,
        belief: &Belief,
        wiring: &Wiring,
        sensing: &Sensing,
        obstacle: Option<String>,
    ) {
        let (twin, time_s) = (engine.twin(), engine.row_time_s());
        for (index, (last, since_s)) in self.commands.iter_mut().enumerate() {
            let command = engine.reading(Quantity::Op(index)).value;
            if std::mem::replace(last, command) != command || wiring.actuator_slot(index).is_none()
            {
                *since_s = time_s;
            }
        }
        let fresh = |slot: &Option<usize>| {
            slot.map(|slot| sensing.believed()[slot])
                .filter(|datum| datum.fresh)?
                .usable()
        };
        let plant: Vec<Option<f64>> = self.slots.iter().map(fresh).collect();
        self.scores
            .iter_mut()
            .zip(&plant)
            .for_each(|(score, plant)| score.check(*plant, time_s));
        self.benefits
            .iter_mut()
            .for_each(|benefit| benefit.check(time_s, |index| plant[index]));
        for (index, item) in twin.loops.iter().enumerate() {
            if let Some(value) = plant[index].filter(|_| !wiring.has(Quantity::Sp(index))) {
                let assumed = engine.reading(Quantity::Sp(index)).value;
                self.departures[index].observe(
                    value,
                    assumed,
                    span(twin, item.measurement),
                    time_s,
                );
            }
        }
        self.is_blind = obstacle.is_some();
        if let Some(reason) = obstacle {
            (self.advice, self.advice_due_s, self.sampled_s) =
                (Advice::Withheld(reason), 0.0, time_s);
            return;
        }
        if plant.iter().any(Option::is_some) {
            self.sample_period_s = time_s - std::mem::replace(&mut self.sampled_s, time_s);
            if !self.scores.iter().any(Score::is_waiting) {
                self.forecast(engine, belief, &plant);
            }
        }
        if time_s >= self.advice_due_s {
            self.advice_due_s = time_s + self.settings.advice_every_s;
            let judged: Vec<usize> = (0..twin.loops.len())
                .filter(|&index| self.slots[index].is_some())
                .collect();
            self.trust = trust::judge(twin, belief, &self.scores, &judged, self.trust.level);
            self.advice = match self.trust.level {
                Level::Lost => Advice::Withheld(format!(
                    "the twin has lost the plant: {}",
                    self.trust.reason
                )),
                _ => self
                    .advise(twin, &self.fork(engine, belief), time_s)
                    .map_or_else(Advice::Withheld, Advice::Given),
            };
        }
        self.scans_advised += u64::from(matches!(self.advice, Advice::Given(_)));
    }

    pub fn fork(&self, engine: &Engine, belief: &Belief) -> Fork {
        let rests = |&index: &usize| {
            let ((command, since_s), [low, high]) =
                (self.commands[index], engine.twin().actuators[index].range);
            engine.row_time_s() - since_s >= RESTING_S && low < command && command < high
        };
        let resting = (0..self.commands.len()).filter(rests).collect();
        Fork {
            engine: engine.clone(),
            belief: belief.clone(),
            plant_scheme: self.settings.plant_scheme,
            resting,
        }
    }

    /// The loops that the plant keeps away from their assumed setpoints, and where it keeps them.
    pub fn departed_loops(&self) -> impl Iterator<Item = (usize, f64)> {
        let departures = self.departures.iter().enumerate();
        departures.filter_map(|(index, departure)| Some((index, departure.level()?)))
    }

    /// A true forecast: it is told neither the plant's next moves nor the next disturbances.
    fn forecast(&mut self, engine: &Engine, belief: &Belief, plant: &[Option<f64>]) {
        // It must fall due on a sample, however far apart those are.
        let period_s = self.sample_period_s.max(engine.twin().scan_s);
        let horizon_s = period_s * (FORECAST_S / period_s).round().max(1.0);
        // Trust is in the model, which a setpoint that is not linked should not spoil.
        let mut fork = self.fork(engine, belief);
        for (index, level) in self.departed_loops() {
            fork.engine.follow_setpoint(index, level);
        }
        let Ok(outlook) = fork.as_now(horizon_s).and_then(complete) else {
            return;
        };
        for ((score, predicted), plant) in self.scores.iter_mut().zip(&outlook.loops).zip(plant) {
            if let (Some(&Some(predicted)), Some(plant)) = (predicted.pv.last(), *plant) {
                score.expect(engine.row_time_s() + horizon_s, predicted, plant);
            }
        }
    }

    fn advise(&mut self, twin: &Twin, fork: &Fork, time_s: f64) -> Result<Vec<f64>, String> {
        let scheme = self.settings.scheme;
        let outlook = complete(fork.under(scheme, twin.advice_horizon_s)?)?;
        // A trip or a fall-back, after which the commands are not the scheme's.
        if let Some(crossing) = outlook
            .crossings
            .iter()
            .find(|crossing| crossing.measurement.is_none())
        {
            return Err(format!(
                "in the twin under {}: {}",
                twin.schemes[scheme].name, crossing.text
            ));
        }
        if time_s >= self.benefit_due_s {
            self.benefit_due_s = time_s + twin.look_ahead_s;
            let as_now = fork.as_now(twin.look_ahead_s).and_then(complete);
            if let (Ok(as_now), Ok(advised)) = (
                as_now,
                fork.under(scheme, twin.look_ahead_s).and_then(complete),
            ) {
                self.benefits[scheme].add(as_now, &advised, |index| fork.engine.uses_loop(index));
            }
        }
        Ok(outlook
            .commands
            .iter()
            .filter_map(|course| course.last().copied())
            .collect())
    }
}

fn complete(outlook: Outlook) -> Result<Outlook, String> {
    match &outlook.stopped {
        Some(reason) => Err(format!("looking ahead, {reason}")),
        None => Ok(outlook),
    }
}

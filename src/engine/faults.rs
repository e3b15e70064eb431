//! Faults: those that any sensor or actuator can have, and those that a twin declares.

use serde::{Deserialize, Serialize};

use super::actuator::Hindrance;
use super::command::{FaultOrder, Visibility};
use super::event::{Change, EventKind, Refusal, Reporter};
use super::frame::FaultFrame;
use super::panel::Panel;
use super::sensor::Sensor;
use crate::control::reading::Quality;
use crate::twin::{Actuator, Condition, Effect, Measurement, Signal, Source, Twin, within};
use crate::words::{number_text, unknown};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Kind {
    Bias,
    Drift,
    Freeze,
    Noise,
    Fail,
    Stuck,
    Stiction,
    Slow,
    FailOpen,
    FailShut,
    Process(Effect),
}

/// A fault that a signal can be given.
#[derive(Debug, Clone, Serialize)]
pub struct Offer {
    pub kind: String,
    pub about: String,
    /// The default value and its range; `None` for a fault that takes no value.
    pub size: Option<(f64, [f64; 2])>,
    /// Whether the twin file declares it.
    pub plants_own: bool,
    #[serde(skip)]
    behaviour: Kind,
    #[serde(skip)]
    lasts_s: Option<f64>,
}

pub fn offers(twin: &Twin, signal: Signal) -> Vec<Offer> {
    let span = twin.label(signal).span();
    let general = match signal {
        Signal::Measurement(index) if twin.measurements[index].source == Source::Sensor => vec![
            (
                "bias",
                Kind::Bias,
                "adds VALUE to the reading",
                Some((0.05 * span, [-span, span])),
            ),
            (
                "drift",
                Kind::Drift,
                "drifts by VALUE a minute",
                Some((0.005 * span, [-span, span])),
            ),
            ("freeze", Kind::Freeze, "keeps its last value", None),
            (
                "noise",
                Kind::Noise,
                "gains noise of standard deviation VALUE",
                Some((0.01 * span, [0.0, span])),
            ),
            ("fail", Kind::Fail, "gives no value", None),
        ],
        Signal::Actuator(_) => vec![
            ("stuck", Kind::Stuck, "does not move", None),
            (
                "stiction",
                Kind::Stiction,
                "sticks until it is VALUE % of span out, then slips",
                Some((3.0, [0.0, 100.0])),
            ),
            (
                "slow",
                Kind::Slow,
                "lags VALUE seconds more",
                Some((60.0, [0.0, 1e5])),
            ),
            (
                "fail-open",
                Kind::FailOpen,
                "goes to the top of its range",
                None,
            ),
            (
                "fail-shut",
                Kind::FailShut,
                "goes to the bottom of its range",
                None,
            ),
            (
                "trip",
                Kind::FailShut,
                "its motor stops: the same as fail-shut",
                None,
            ),
        ],
        _ => Vec::new(),
    };
    let own = twin
        .faults
        .iter()
        .filter(|fault| fault.signal == Some(signal))
        .map(|fault| Offer {
            kind: fault.kind.to_ascii_lowercase(),
            about: fault.about.clone(),
            size: Some((fault.value, fault.range)),
            plants_own: true,
            behaviour: Kind::Process(fault.effect),
            lasts_s: fault.lasts_s,
        });
    let general = general
        .into_iter()
        .map(|(kind, behaviour, about, size)| Offer {
            kind: kind.to_owned(),
            about: about.to_owned(),
            size,
            plants_own: false,
            behaviour,
            lasts_s: None,
        });
    own.chain(general).collect()
}

pub fn find_offer(twin: &Twin, signal: Signal, kind: &str) -> Result<Offer, String> {
    let offers = offers(twin, signal);
    let spelled = kind
        .replace('_', "-")
        .replace("failed", "fail")
        .replace("closed", "shut");
    let wanted = match spelled.as_str() {
        "failure" | "bad" => "fail",
        "frozen" => "freeze",
        other => other,
    };
    let found = offers
        .iter()
        .find(|offer| offer.kind == kind || offer.kind == wanted)
        .cloned();
    let what = format!("fault of {}", twin.label(signal).name);
    found.ok_or_else(|| unknown(&what, kind, offers.iter().map(|offer| &offer.kind)))
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fault {
    signal: Signal,
    name: String,
    kind: Kind,
    value: Option<f64>,
    over_s: f64,
    not_before_s: f64,
    when: Option<Condition>,
    since_s: Option<f64>,
    lasts_s: Option<f64>,
    visibility: Visibility,
}

impl Fault {
    /// How far it has ramped in, from 0 to 1.
    fn share(&self, time_s: f64) -> f64 {
        if self.over_s > 0.0 {
            (self.age_s(time_s) / self.over_s).min(1.0)
        } else {
            1.0
        }
    }

    fn age_s(&self, time_s: f64) -> f64 {
        self.since_s
            .map_or(0.0, |since_s| (time_s - since_s).max(0.0))
    }

    fn size(&self, time_s: f64) -> f64 {
        self.value.unwrap_or_default() * self.share(time_s)
    }

    /// What it adds to a reading, leaving noise aside.
    fn reading_error(&self, time_s: f64) -> f64 {
        match self.kind {
            Kind::Bias => self.size(time_s),
            Kind::Drift => self.size(time_s) * self.age_s(time_s) / 60.0,
            _ => 0.0,
        }
    }

    /// What one of the plant's own faults makes of a disturbance, or of what an actuator delivers.
    fn distort(&self, value: f64, [min, max]: [f64; 2], time_s: f64) -> f64 {
        let distorted = match self.kind {
            Kind::Process(Effect::Add) => value + self.size(time_s),
            Kind::Process(Effect::Lose) => value * (1.0 - self.size(time_s) / 100.0),
            _ => return value,
        };
        // A blocked feeder delivers less than its slowest speed would.
        let floor = match self.signal {
            Signal::Actuator(_) => min.min(0.0),
            _ => min,
        };
        distorted.clamp(floor, max)
    }

    fn text(&self, twin: &Twin) -> String {
        let value = self
            .value
            .map(|value| format!(" {}", number_text(value)))
            .unwrap_or_default();
        format!("{} {}{value}", twin.label(self.signal).name, self.name)
    }
}

/// A signal has at most one fault of each kind.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Faults(Vec<Fault>);

impl Faults {
    pub fn inject(
        &mut self,
        twin: &Twin,
        order: &FaultOrder,
        visibility: Visibility,
        now_s: f64,
    ) -> Result<Change, Refusal> {
        let signal = twin.find_signal(&order.signal)?;
        let offer = find_offer(twin, signal, &order.kind)?;
        let value = match (offer.size, order.value) {
            (None, Some(_)) => {
                return Err(format!("the fault `{}` takes no value", offer.kind).into());
            }
            (None, None) => None,
            (Some((default, range)), given) => {
                let value = given.unwrap_or(default);
                within(value, range).map_err(|reason| format!("{} {reason}", offer.kind))?;
                Some(value)
            }
        };
        if order.over_s > 0.0 && matches!(offer.behaviour, Kind::Freeze | Kind::Fail | Kind::Stuck)
        {
            return Err(format!(
                "the fault `{}` cannot ramp in; `after TIME` puts it off",
                offer.kind
            )
            .into());
        }
        let when = order
            .when
            .as_deref()
            .map(|text| Condition::parse(text, twin))
            .transpose()?;
        let waits = when.is_some() || order.after_s > 0.0;
        let fault = Fault {
            signal,
            name: offer.kind,
            kind: offer.behaviour,
            value,
            over_s: order.over_s,
            not_before_s: now_s + order.after_s,
            when,
            since_s: (!waits).then_some(now_s),
            lasts_s: offer.lasts_s,
            visibility,
        };
        let text = format!(
            "fault {}{}",
            fault.text(twin),
            if waits { ", waiting to start" } else { "" }
        );
        let change = Change {
            new: fault.text(twin),
            ..Change::plain(twin.label(signal).name, text)
        };
        self.0
            .retain(|other| other.signal != signal || other.name != fault.name);
        self.0.push(fault);
        Ok(change)
    }

    pub fn clear(&mut self, twin: &Twin, name: &str) -> Result<Change, Refusal> {
        let signal = (!name.eq_ignore_ascii_case("all"))
            .then(|| twin.find_signal(name))
            .transpose()?;
        let cleared = self.0.extract_if(.., |fault| {
            signal.is_none_or(|signal| fault.signal == signal)
        });
        let cleared = cleared
            .map(|fault| fault.text(twin))
            .collect::<Vec<_>>()
            .join(", ");
        let subject = signal.map_or("", |signal| twin.label(signal).name);
        Ok(Change::new(
            subject,
            "fault",
            if cleared.is_empty() { "none" } else { &cleared },
            "none",
        ))
    }

    /// Starts the faults whose time or condition has come, and ends the short ones.
    pub fn advance(&mut self, twin: &Twin, panel: &Panel, reporter: &mut Reporter<'_>) {
        let now_s = reporter.time_s;
        self.0.retain_mut(|fault| {
            let starts = fault.since_s.is_none()
                && now_s >= fault.not_before_s
                && fault
                    .when
                    .as_ref()
                    .is_none_or(|when| panel.holds(twin, when));
            let ends = fault
                .lasts_s
                .is_some_and(|lasts_s| fault.age_s(now_s) >= lasts_s);
            if starts {
                fault.since_s = Some(now_s);
            }
            if starts || ends {
                let text = format!(
                    "fault {} {}",
                    fault.text(twin),
                    if starts { "began" } else { "ended" }
                );
                let event = reporter.report(EventKind::Fault, twin.label(fault.signal).name, text);
                event.hidden = fault.visibility == Visibility::Hidden;
            }
            !ends
        });
    }

    fn acting_on(&self, signal: Signal) -> impl Iterator<Item = &Fault> {
        self.0
            .iter()
            .filter(move |fault| fault.signal == signal && fault.since_s.is_some())
    }

    /// What reaches the control system of a healthy reading; `None` if nothing does.
    pub fn distort_reading(
        &self,
        index: usize,
        item: &Measurement,
        healthy: f64,
        sensor: &mut Sensor,
        time_s: f64,
    ) -> Option<f64> {
        let (mut value, mut frozen) = (healthy, false);
        for fault in self.acting_on(Signal::Measurement(index)) {
            match fault.kind {
                Kind::Fail => return None,
                Kind::Freeze => frozen = true,
                Kind::Noise => value += fault.size(time_s) * sensor.noise.draw(),
                _ => value += fault.reading_error(time_s),
            }
        }
        Some(if frozen {
            sensor.last_raw
        } else {
            value
                .max(item.range[0].min(healthy))
                .min(item.range[1].max(healthy))
        })
    }

    pub fn open_error(&self, index: usize, time_s: f64) -> f64 {
        let open = self
            .acting_on(Signal::Measurement(index))
            .filter(|fault| fault.visibility == Visibility::Open);
        open.map(|fault| fault.reading_error(time_s)).sum()
    }

    pub fn on_drive(&self, index: usize, item: &Actuator, time_s: f64) -> Hindrance {
        let mut hindrance = Hindrance::default();
        for fault in self.acting_on(Signal::Actuator(index)) {
            match fault.kind {
                Kind::Stuck => hindrance.stuck = true,
                Kind::Stiction => hindrance.stiction = fault.size(time_s) / 100.0 * item.span(),
                Kind::Slow => hindrance.extra_lag_s = fault.size(time_s),
                Kind::FailOpen => hindrance.failing_to = Some((item.range[1], fault.share(time_s))),
                Kind::FailShut => hindrance.failing_to = Some((item.range[0], fault.share(time_s))),
                _ => {}
            }
        }
        hindrance
    }

    /// A disturbance, or what an actuator delivers, after the plant's own faults.
    pub fn distort_process(
        &self,
        signal: Signal,
        healthy: f64,
        range: [f64; 2],
        time_s: f64,
    ) -> f64 {
        self.acting_on(signal)
            .fold(healthy, |value, fault| fault.distort(value, range, time_s))
    }

    /// The same, after only those that the operator has been told of.
    pub fn distort_openly(
        &self,
        signal: Signal,
        healthy: f64,
        range: [f64; 2],
        time_s: f64,
    ) -> f64 {
        self.acting_on(signal)
            .filter(|fault| fault.visibility == Visibility::Open)
            .fold(healthy, |value, fault| fault.distort(value, range, time_s))
    }

    pub fn hide_a_process_fault(&self) -> bool {
        self.0.iter().any(|fault| {
            fault.visibility == Visibility::Hidden && matches!(fault.kind, Kind::Process(_))
        })
    }

    /// Drops noise faults and what the operator has not been told of; gives the signals whose
    /// hidden faults were acting. A reading already marked as not good stays so: that can be seen.
    pub fn forget_hidden(&mut self, panel: &Panel) -> Vec<Signal> {
        self.0.retain(|fault| fault.kind != Kind::Noise);
        let plain_to_see = |fault: &Fault| {
            matches!(fault.signal, Signal::Measurement(index) if panel.readings[index].quality != Quality::Good)
                && matches!(fault.kind, Kind::Fail | Kind::Freeze)
                && fault.since_s.is_some()
        };
        let is_hidden = |fault: &Fault| fault.visibility == Visibility::Hidden;
        let acting = self
            .0
            .iter()
            .filter(|fault| is_hidden(fault) && fault.since_s.is_some());
        let signals = acting.map(|fault| fault.signal).collect();
        self.0
            .retain(|fault| !is_hidden(fault) || plain_to_see(fault));
        signals
    }

    pub fn revive(&mut self, twin: &Twin) -> Result<(), String> {
        self.0
            .iter_mut()
            .filter_map(|fault| fault.when.as_mut())
            .try_for_each(|when| when.link(twin))
    }

    pub fn frames(&self, twin: &Twin) -> Vec<FaultFrame> {
        let frame = |fault: &Fault| FaultFrame {
            signal: fault.signal,
            kind: fault.name.clone(),
            text: fault.text(twin),
            since_s: fault.since_s,
            visibility: fault.visibility,
        };
        self.0.iter().map(frame).collect()
    }
}

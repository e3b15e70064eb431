//! The alarms of a shadow run, added to the twin's own.

use serde_json::{Value, json};

use super::wiring::{Wiring, name};
use crate::input::yaml::FileError;
use crate::twin::{Quantity, Signal, Source, Twin};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Concern {
    Silent,
    Lost,
    /// By slot.
    Bad(usize),
    /// By measurement.
    Frozen(usize),
    Drifting(usize),
}

/// A concern and its place among the twin's alarms.
pub type Watch = (Concern, usize);

/// The twin with shadow alarms, and without those on instruments that the link does not read.
pub fn add_to(twin: &Twin, wiring: &Wiring) -> Result<(Twin, Vec<Watch>), FileError> {
    let sensors = wiring.sensors(twin).into_iter();
    let concerns: Vec<Concern> = ([Concern::Silent, Concern::Lost].into_iter())
        .chain((0..wiring.signals.len()).map(Concern::Bad))
        .chain(sensors.flat_map(|(_, index)| [Concern::Frozen(index), Concern::Drifting(index)]))
        .collect();
    let mut document = twin.document.clone();
    let mut alarms = document
        .get(&["alarms"])
        .and_then(Value::as_object)
        .cloned()
        .unwrap_or_default();
    for alarm in &twin.alarms {
        let instrument = match alarm.signal {
            Some(Signal::Measurement(index)) => {
                (twin.measurements[index].source == Source::Sensor).then_some(Quantity::Pv(index))
            }
            Some(Signal::Disturbance(index)) => Some(Quantity::Disturbance(index)),
            _ => None,
        };
        if instrument.is_some_and(|quantity| !wiring.has(quantity)) {
            alarms.shift_remove(&alarm.name);
        }
    }
    let mut names = Vec::new();
    for &concern in &concerns {
        let (name, entry) = describe(twin, wiring, concern);
        alarms.insert(name.clone(), entry);
        names.push(name);
    }
    document.value_mut()["alarms"] = alarms.into();
    let twin = Twin::from_document(document)?;
    let places = names.iter().filter_map(|name| twin.find_alarm(name).ok());
    let watches = concerns.into_iter().zip(places).collect();
    Ok((twin, watches))
}

fn describe(twin: &Twin, wiring: &Wiring, concern: Concern) -> (String, Value) {
    let (quantity, suffix, state, cause, action) = match concern {
        Concern::Silent => (
            None,
            "link_down",
            "No data from the plant",
            "The source has gone silent or refuses the connection. The journal says which.",
            "The link keeps trying by itself. `stoker twin check LINK` tests it.",
        ),
        Concern::Lost => (
            None,
            "twin_lost",
            "The twin has lost the plant",
            "The plant is in a state that the twin does not cover, or a signal has a wrong scale.",
            "Ignore the twin for now. If it lasts, check the link's units and calibrate the twin.",
        ),
        Concern::Bad(slot) => (
            Some(wiring.signals[slot]),
            "_bad",
            "reading not good",
            "The source marks it as bad, or it is far outside its range.",
            "`stoker twin check LINK` shows what the source sends.",
        ),
        Concern::Frozen(index) => (
            Some(Quantity::Pv(index)),
            "_frozen",
            "frozen",
            "It has stood still for far longer than it usually does, or while it should have moved.",
            "Do not rely on it. Compare it with a local gauge and call instruments.",
        ),
        Concern::Drifting(index) => (
            Some(Quantity::Pv(index)),
            "_drifting",
            "drifting",
            "It has moved in a way that the actuators, the disturbances and the other sensors do not explain.",
            "Have it checked. If it is right, `clear` with its name accepts its present reading.",
        ),
    };
    let mut entry = json!({"kind": "external", "message": state, "cause": cause, "action": action, "off_delay_s": 5});
    let Some((quantity, label)) =
        quantity.and_then(|quantity| Some((quantity, twin.quantity_label(quantity)?)))
    else {
        return (suffix.to_owned(), entry);
    };
    let part = match quantity {
        Quantity::Sp(_) => " setpoint",
        Quantity::Position(_) => " position",
        _ => "",
    };
    entry["signal"] = json!(label.name);
    entry["message"] = json!(format!("{} {}{part} {state}", label.tag, label.title));
    let stem = if part.is_empty() {
        name(twin, quantity)
    } else {
        format!("{}_{}", label.name, part.trim())
    };
    (stem + suffix, entry)
}

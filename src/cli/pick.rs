//! Bare `stoker`: choose what to run.

use std::path::Path;

use anyhow::Result;

use crate::drill::{DrillFile, library, results};
use crate::twin::Twin;
use crate::ui::picker::{Group, Item, Picker};
use crate::{catalog, link, ui};

/// The arguments of the subcommand that the user chose; `None` if the user left.
pub fn choose() -> Result<Option<Vec<String>>> {
    ui::require_terminal(
        "`stoker simulate TWIN` runs without one, and `stoker --help` lists the rest",
    )?;
    ui::pick(picker()?)
}

pub fn picker() -> Result<Picker> {
    let twins = catalog::names()
        .into_iter()
        .map(twin)
        .collect::<Result<_>>()?;
    Ok(Picker::new(vec![
        Group {
            name: "Twins",
            about: "Run a plant, and compare its controllers",
            items: twins,
        },
        Group {
            name: "Drills",
            about: "Handle an upset and get a score; begin with the tour",
            items: drills()?,
        },
        Group {
            name: "Shadow mode",
            about: "Watch a plant beside its twin, read-only",
            items: vec![shadow_demo()],
        },
    ]))
}

fn drills() -> Result<Vec<Item>> {
    let best = results::own_best();
    let item = |(name, file): (&str, DrillFile)| {
        let best = best
            .get(name)
            .map(|entry| format!(" Your best: {}.", entry.text()))
            .unwrap_or_default();
        let opening = file.briefing.lines().next().unwrap_or_default();
        Item {
            name: name.to_owned(),
            title: format!(
                "{}, {}, {:.0} min",
                file.twin,
                file.difficulty.name(),
                file.minutes()
            ),
            about: format!("{}.{best}\n{opening}", file.title),
            arguments: vec!["drill".to_owned(), name.to_owned()],
            scenarios: Vec::new(),
        }
    };
    Ok(library::built_in()?.into_iter().map(item).collect())
}

fn twin(name: &str) -> Result<Item> {
    let twin = Twin::from_document(catalog::document(name, Path::new(""))?)?;
    let schemes: Vec<&str> = twin
        .schemes
        .iter()
        .map(|scheme| scheme.name.as_str())
        .collect();
    Ok(Item {
        name: name.to_owned(),
        about: format!(
            "{}\nControllers: {}.",
            twin.about.trim(),
            schemes.join(", ")
        ),
        arguments: vec!["run".to_owned(), name.to_owned()],
        scenarios: twin
            .scenarios
            .iter()
            .map(|scenario| (scenario.name.clone(), scenario.about.clone()))
            .collect(),
        title: twin.title,
    })
}

fn shadow_demo() -> Item {
    Item {
        name: link::DEMO.to_owned(),
        title: "A simulated recording".to_owned(),
        about: "Wet waste reaches a grate, and later its O2 analyser drifts. The twin finds both, \
                and shows what an advanced controller would do."
            .to_owned(),
        arguments: vec!["shadow".to_owned(), link::DEMO.to_owned()],
        scenarios: Vec::new(),
    }
}

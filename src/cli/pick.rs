//! Bare `stoker`: choose what to run.

use std::path::Path;

use anyhow::Result;

use crate::twin::Twin;
use crate::ui::picker::{Group, Item, Picker};
use crate::{catalog, ui};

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
    Ok(Picker::new(vec![Group {
        name: "Twins",
        about: "Run a plant, and compare its controllers",
        items: twins,
    }]))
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

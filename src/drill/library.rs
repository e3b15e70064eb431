//! Finds drills: built in by name, or on disk by path.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};

use super::{Drill, DrillFile};
use crate::catalog::BUILT_IN;
use crate::input::text;
use crate::input::yaml::Document;
use crate::words::{printable, unknown};

/// Each built-in drill's name and text.
fn texts() -> impl Iterator<Item = (&'static str, &'static str)> {
    let files = BUILT_IN
        .get_dir("drills")
        .into_iter()
        .flat_map(|folder| folder.files());
    files.filter_map(|file| {
        Some((
            file.path().file_name()?.to_str()?.strip_suffix(".yaml")?,
            file.contents_utf8()?,
        ))
    })
}

fn parse_built_in(name: &str, text: &str) -> Result<Document> {
    Ok(Document::parse(&format!("twins/drills/{name}.yaml"), text)?)
}

/// The built-in drills: the tour and its plant first, then plant by plant from easy to hard.
pub fn built_in() -> Result<Vec<(&'static str, DrillFile)>> {
    let read = |(name, text)| Ok((name, DrillFile::read(&parse_built_in(name, text)?)?));
    let mut drills: Vec<(&str, DrillFile)> = texts().map(read).collect::<Result<_>>()?;
    let first_plant = drills
        .iter()
        .find(|(_, file)| file.guided)
        .map(|(_, file)| file.twin.clone());
    drills.sort_by_cached_key(|(name, file)| {
        (
            !file.guided,
            Some(&file.twin) != first_plant.as_ref(),
            file.twin.clone(),
            file.difficulty,
            *name,
        )
    });
    Ok(drills)
}

/// The text of a built-in drill, to start one's own from.
pub fn built_in_text(name: &str) -> Option<&'static str> {
    texts()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
        .map(|(_, text)| text)
}

/// A built-in drill or a file, checked and ready to run.
pub fn open(name_or_path: &str) -> Result<Arc<Drill>> {
    if let Some(text) = built_in_text(name_or_path) {
        let name = name_or_path.to_ascii_lowercase();
        return Ok(Arc::new(Drill::read(
            &name,
            &name,
            &parse_built_in(&name, text)?,
            Path::new(""),
        )?));
    }
    let path = Path::new(name_or_path);
    if !path.exists() && !name_or_path.contains(['/', '.']) {
        bail!(
            "{} (`stoker drill` lists them)",
            unknown("drill", name_or_path, texts().map(|(name, _)| name))
        );
    }
    let document = Document::parse(name_or_path, &text::read_file(path)?)?;
    let name = printable(&path.file_stem().unwrap_or_default().to_string_lossy());
    let key = path
        .canonicalize()
        .or_else(|_| std::path::absolute(path))?
        .display()
        .to_string();
    Ok(Arc::new(Drill::read(
        &name,
        &key,
        &document,
        path.parent().unwrap_or(Path::new("")),
    )?))
}

//! Finds twins: built in by name, or on disk by path.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::anyhow;
use include_dir::{Dir, include_dir};
use indexmap::IndexMap;
use serde_json::{Value, json};

use crate::engine::load;
use crate::input::text;
use crate::input::yaml::Document;
use crate::twin::Twin;
use crate::words::unknown;

/// All of `twins/`, with drills and links, as compiled in.
pub static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/twins");

const DEEPEST_EXTENDS: usize = 8;

/// The names of the built-in twins, sorted.
pub fn names() -> Vec<&'static str> {
    let files = BUILT_IN
        .files()
        .filter_map(|file| file.path().to_str()?.strip_suffix(".yaml"));
    let mut names: Vec<&str> = files.collect();
    names.sort_unstable();
    names
}

/// A built-in twin or a file, checked and ready to run.
pub fn twin(name_or_path: &str) -> anyhow::Result<Arc<Twin>> {
    twin_beside(name_or_path, Path::new(""))
}

/// The same, for a name given in a file: a path is taken from that file's `folder`.
pub fn twin_beside(name_or_path: &str, folder: &Path) -> anyhow::Result<Arc<Twin>> {
    Ok(load::twin(document(name_or_path, folder)?)?)
}

/// A twin from text that may say `extends`.
pub fn twin_from_text(file: &str, text: &str) -> anyhow::Result<Arc<Twin>> {
    let folder = Path::new(file).parent().unwrap_or(Path::new(""));
    Ok(load::twin(extend(
        Document::parse(file, text)?,
        folder,
        0,
    )?)?)
}

/// A twin's file with `extends` written out, not yet checked.
pub fn document(name_or_path: &str, folder: &Path) -> anyhow::Result<Document> {
    let (document, folder) = open(name_or_path, folder)?;
    extend(document, &folder, 0)
}

/// The files on disk that make up a twin: its own, then each that it extends.
pub fn files(name_or_path: &str, folder: &Path) -> Vec<PathBuf> {
    let (mut files, mut name, mut folder) =
        (Vec::new(), name_or_path.to_owned(), folder.to_owned());
    while files.len() <= DEEPEST_EXTENDS
        && !names().contains(&name.to_ascii_lowercase().as_str())
        && let Ok((document, own_folder)) = open(&name, &folder)
    {
        files.push(folder.join(&name));
        let Some(base) = document.get(&["extends"]).and_then(Value::as_str) else {
            break;
        };
        (name, folder) = (base.to_owned(), own_folder);
    }
    files
}

fn open(name_or_path: &str, folder: &Path) -> anyhow::Result<(Document, PathBuf)> {
    let name = name_or_path.to_ascii_lowercase();
    if names().contains(&name.as_str())
        && let Some(text) = BUILT_IN
            .get_file(format!("{name}.yaml"))
            .and_then(|file| file.contents_utf8())
    {
        return Ok((
            Document::parse(&format!("twins/{name}.yaml"), text)?,
            PathBuf::new(),
        ));
    }
    let path = folder.join(name_or_path);
    if !path.exists() && !name_or_path.contains(['/', '.']) {
        return Err(anyhow!(unknown("twin", name_or_path, names())));
    }
    let document = Document::parse(&path.display().to_string(), &text::read_file(&path)?)?;
    Ok((
        document,
        path.parent().map(Path::to_owned).unwrap_or_default(),
    ))
}

fn extend(mut document: Document, folder: &Path, depth: usize) -> anyhow::Result<Document> {
    let Some(base) = document.get(&["extends"]) else {
        return Ok(document);
    };
    let refuse = |reason: String| document.error(&["extends"], reason);
    let base = base
        .as_str()
        .ok_or_else(|| refuse("give the name of a twin or the path of a file".to_owned()))?;
    if depth == DEEPEST_EXTENDS {
        return Err(refuse(format!(
            "more than {DEEPEST_EXTENDS} files extend each other; is it a circle?"
        ))
        .into());
    }
    let (base, base_folder) = open(base, folder).map_err(|error| refuse(format!("{error:#}")))?;
    let base = extend(base, &base_folder, depth + 1)?;
    if let Value::Object(top) = document.value_mut() {
        top.shift_remove("extends");
    }
    let parameters: IndexMap<String, Value> = document.read_at(&["parameters"])?;
    for (name, parameter) in parameters {
        if parameter.is_number() || parameter.is_string() {
            document.nest(&["parameters", &name], "value");
        }
        // A changed value is no longer the published one.
        if let Some(fields) = document.value_mut()["parameters"][&name].as_object_mut()
            && fields.contains_key("value")
        {
            fields.entry("origin").or_insert(json!("assumed"));
        }
    }
    Ok(document.over(base))
}

//! The files that a command makes from its inputs.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Refuses, before the work and not after it, a path that cannot be written or would lose data.
pub fn check(results: &[&PathBuf], inputs: &[PathBuf]) -> Result<()> {
    let mut taken = Vec::new();
    for path in results {
        let shown = path.display();
        ensure!(
            folder_of(path).is_dir(),
            "cannot write {shown}: its folder does not exist"
        );
        ensure!(!path.is_dir(), "cannot write {shown}: it is a folder");
        let target = resolved(path)?;
        let is_target = |input: &PathBuf| input.canonicalize().is_ok_and(|input| input == target);
        ensure!(
            !inputs.iter().any(is_target),
            "{shown} is an input of this command; name another file to write"
        );
        ensure!(!taken.contains(&target), "{shown} is named for two results");
        taken.push(target);
    }
    Ok(())
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    std::fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

/// How `file` names `target`: from its own folder, so that the two can be moved together.
pub fn reference(file: &Path, target: &Path) -> Result<String> {
    let (folder, target) = (folder_of(file).canonicalize()?, resolved(target)?);
    let pairs = folder.components().zip(target.components());
    let shared = pairs.take_while(|(ours, theirs)| ours == theirs).count();
    // With only the root in common, they are not likely to move together.
    if shared == 1 {
        return Ok(target.display().to_string());
    }
    let up = folder.components().skip(shared);
    let path: PathBuf = up
        .map(|_| Component::ParentDir)
        .chain(target.components().skip(shared))
        .collect();
    Ok(path.display().to_string())
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// The absolute path without links, of a file that need not exist yet.
fn resolved(path: &Path) -> std::io::Result<PathBuf> {
    path.canonicalize().or_else(|_| {
        let folder = folder_of(path).canonicalize()?;
        Ok(folder.join(path.file_name().unwrap_or_default()))
    })
}

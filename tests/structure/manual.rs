//! The manual's links lead somewhere, and its commands are ones that the binary takes.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Parser;
use stoker::cli::Cli;

use crate::files_under;

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    files_under(&root.join("docs"))
        .into_iter()
        .chain([root.join("README.md")])
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    words
        .replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "")
        .replace(' ', "-")
}

#[test]
fn every_link_has_its_file_and_heading() {
    let (mut checked, mut broken) = (0, Vec::new());
    for (page, text) in pages() {
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, fragment) = target.split_once('#').unwrap_or((target, ""));
            let path = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let has_heading = || {
                let text = fs::read_to_string(&path).unwrap();
                text.lines()
                    .any(|line| line.starts_with('#') && anchor(line) == fragment)
            };
            checked += 1;
            if !(path.exists() && (fragment.is_empty() || has_heading())) {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(checked > 0);
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_example_is_valid_usage() {
    let (mut checked, mut wrong) = (0, Vec::new());
    for (page, text) in pages() {
        let text = text.replace("\\\n", " ");
        let blocks = text.split("```sh\n").skip(1);
        let lines = blocks.flat_map(|block| block.split("```").next().unwrap().lines());
        for line in lines.filter(|line| line.starts_with("stoker ")) {
            let words = shell_words::split(line).unwrap();
            let command = words.iter().take_while(|word| {
                !word.starts_with(['|', '>', '<', '&']) && !word.starts_with("2>")
            });
            checked += 1;
            // The runs that the examples name do not exist here.
            if let Err(error) = Cli::try_parse_from(command)
                && !error.to_string().contains("unknown run")
            {
                wrong.push(format!("{}: {line}: {error}", page.display()));
            }
        }
    }
    assert!(checked > 0);
    assert!(wrong.is_empty(), "{wrong:#?}");
}

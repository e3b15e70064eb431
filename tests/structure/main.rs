//! The shape of the code: imports run one way, and the core stays pure.

mod manual;

use std::fs;
use std::path::{Path, PathBuf};

/// A module may import only those before it.
const LAYERS: [&str; 16] = [
    "words", "input", "math", "control", "twin", "plants", "engine", "shadow", "catalog", "link",
    "record", "analysis", "host", "drill", "ui", "cli",
];
const PURE: [&str; 8] = [
    "words",
    "input/yaml",
    "math",
    "control",
    "twin",
    "plants",
    "engine",
    "shadow",
];

fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| files_under(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// Each source file's path below `src`, and its code without comments.
fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let rust = files_under(&root)
        .into_iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    rust.map(|path| {
        let text = fs::read_to_string(&path).unwrap();
        let code: Vec<&str> = text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect();
        (
            path.strip_prefix(&root)
                .unwrap()
                .to_str()
                .unwrap()
                .to_owned(),
            code.join("\n"),
        )
    })
    .collect()
}

fn assert_absent(applies: impl Fn(&str) -> bool, words: &[&str]) {
    let sources: Vec<_> = sources()
        .into_iter()
        .filter(|(path, _)| applies(path))
        .collect();
    assert!(!sources.is_empty());
    for (path, code) in sources {
        for word in words {
            assert!(!code.contains(word), "src/{path} names {word}");
        }
    }
}

#[test]
fn imports_run_one_way() {
    let layer = |text: &str| {
        LAYERS
            .iter()
            .position(|name| text.split(|c: char| !c.is_ascii_lowercase()).next() == Some(name))
    };
    for (path, code) in sources()
        .into_iter()
        .filter(|(path, _)| !["lib.rs", "main.rs", "build.rs"].contains(&path.as_str()))
    {
        let own = layer(&path).unwrap_or_else(|| panic!("src/{path} is in no layer"));
        let imports = code
            .split("crate::")
            .skip(1)
            .flat_map(|rest| match rest.strip_prefix('{') {
                Some(list) => list
                    .split(';')
                    .next()
                    .unwrap()
                    .split(',')
                    .map(str::trim)
                    .collect(),
                None => vec![rest],
            });
        for used in imports.filter_map(layer) {
            assert!(
                used <= own,
                "src/{path} imports {}, which comes after it",
                LAYERS[used]
            );
        }
    }
}

#[test]
fn the_core_uses_no_clock_file_thread_or_screen() {
    let outside = [
        "std::fs",
        "std::io",
        "std::net",
        "std::env",
        "std::process",
        "std::thread",
        "std::time",
        "jiff::",
        "tokio",
        "ratatui",
        "crossterm",
        "rayon",
        "println!",
        "input::text",
        "input::table",
    ];
    assert_absent(
        |path| PURE.iter().any(|module| path.starts_with(module)),
        &outside,
    );
}

#[test]
fn one_module_names_the_yaml_crate() {
    assert_absent(|path| !path.starts_with("input/yaml"), &["serde_yaml"]);
}

#[test]
fn the_console_names_no_plant() {
    assert_absent(
        |path| path.starts_with("ui/"),
        &[
            "district-heating",
            "fluidized",
            "grate-",
            "\"biomass\"",
            "furnace",
        ],
    );
}

//! No request that could move a plant exists in the source.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let entries = fs::read_dir(folder).unwrap().map(|e| e.unwrap().path());
    entries
        .flat_map(|path| match path.is_dir() {
            true => sources(&path),
            false => vec![(path.clone(), fs::read_to_string(path).unwrap_or_default())],
        })
        .collect()
}

/// The names that follow `prefix` anywhere in `text`, wherever the formatter broke the line.
fn names_after(text: &str, prefix: &str) -> Vec<String> {
    let dense: String = text.split_whitespace().collect();
    let name = |rest: &str| {
        let word = rest
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next();
        word.unwrap_or_default().to_owned()
    };
    dense.split(prefix).skip(1).map(name).collect()
}

#[test]
fn only_reads_and_subscriptions_are_ever_built() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut requests, mut services) = (Vec::new(), Vec::new());
    for (path, text) in sources(&root) {
        if !path.starts_with(root.join("link")) {
            let names_a_client = text.contains("tokio_modbus") || text.contains("opcua::client");
            assert!(!names_a_client, "{path:?}");
            continue;
        }
        for door in [
            "Writer",
            "prelude",
            "services::",
            "WriteValue",
            "CallMethod",
        ] {
            assert!(!text.contains(door), "{path:?} names {door}");
        }
        let code = text.lines().filter(|line| !line.trim().starts_with("//"));
        let code: String = code.collect();
        requests.extend(names_after(&code, "=>Request::"));
        assert_eq!(
            code.matches(" Request::").count(),
            code.matches("=> Request::").count()
        );
        services.extend(names_after(&code, "session."));
    }
    assert_eq!(requests, ["ReadHoldingRegisters", "ReadInputRegisters"]);
    services.sort();
    let harmless = [
        "create_monitored_items",
        "create_subscription",
        "disable_reconnects",
        "disconnect",
        "read",
        "wait_for_connection",
    ];
    assert_eq!(services, harmless);
}

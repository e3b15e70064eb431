//! Runs stored in format 1, which every later release must open, and a conversation in protocol 1.
//! Never make them again: a change that they catch needs a `#[serde(default)]` or a new version.

use std::fs;
use std::path::{Path, PathBuf};

use stoker::host::protocol::{Envelope, Hello, Message, PROTOCOL_VERSION, Seek};
use stoker::host::replay;
use stoker::record::history::Stored;
use stoker::record::{Kind, RunFolder, checkpoint, journal};

use crate::pty::Pty;
use crate::replay::seek;
use crate::sandbox::{Console, Sandbox};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/host/samples")
        .join(name)
}

/// What the `client` or the `host` said, with the line endings.
pub fn conversation(side: &str) -> Vec<String> {
    let text = fs::read_to_string(stored(&format!("protocol-1/{side}.jsonl"))).unwrap();
    text.split_inclusive('\n').map(str::to_owned).collect()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::write(to.join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
        }
    }
}

/// A copy of the stored run `sim`, `drill` or `shadow`, under that name.
pub fn sample(sandbox: &Sandbox, name: &str) -> RunFolder {
    let path = sandbox.path("logs").join(name);
    copy(&stored("format-1").join(name), &path);
    RunFolder { path }
}

#[test]
fn a_stored_run_of_each_mode_verifies_exports_and_plays_to_its_end() {
    for name in ["sim", "drill", "shadow"] {
        let sandbox = Sandbox::new();
        let folder = sample(&sandbox, name);
        let log = |action: &str| sandbox.stoker(&format!("log {action} {name}")).ok();
        assert!(log("verify").contains("intact"));
        assert!(log("show").contains(&format!("({})", name.to_uppercase())));
        assert!(log("export").contains(",stop,host,"));
        assert!(log("export --history").lines().count() > 10);
        checkpoint::read(&checkpoint::newest_first(&folder)[0]).unwrap();

        let arguments = ["log", "replay", name, "--speed", "1000"];
        let mut terminal = Pty::start(sandbox.directory.path(), &arguments, &[]);
        terminal.expect("end of the recording");
        terminal.send(":quit\r");
        assert_eq!(terminal.finish(), 0);
    }
}

#[test]
fn the_stored_simulation_still_means_what_it_did() {
    let sandbox = Sandbox::new();
    let folder = sample(&sandbox, "sim");
    let mut kinds = Vec::new();
    let warning = journal::read_entries(&folder, |entry| {
        kinds.push(entry.kind);
        Ok(())
    });
    assert_eq!(warning.unwrap(), None);
    for kind in [
        Kind::Event,
        Kind::Alarm,
        Kind::Host,
        Kind::Gap,
        Kind::Resume,
    ] {
        assert!(kinds.contains(&kind), "{kind:?}");
    }
    let about_o2 = sandbox.stoker("log show sim --signal o2").ok();
    assert!(about_o2.contains("@192.0.2.7 sp o2 5.5 (7 → 5.5)"));
    assert!(sandbox.stoker("log export sim").ok().contains("'=1+1"));
    let (checkpoint, _) = checkpoint::read(&checkpoint::newest_first(&folder)[0]).unwrap();
    let timeline = Stored::open(&folder).unwrap().timeline();
    assert_eq!(
        (timeline.take, &timeline),
        (1, &checkpoint.position.timeline)
    );

    let mut player = replay::open(&folder).unwrap();
    player.accepted("pause");
    seek(&mut player, Seek::To(0.0));
    assert_eq!(player.state.frame.scheme, "legacy");
    seek(&mut player, Seek::To(1e9));
    assert_eq!(player.state.frame.scheme, "decoupling");
    let steam = player.trend("steam.pv", 0.0, 10.0, 2);
    assert!(steam.pens[0].iter().all(Option::is_some));
}

#[test]
fn the_stored_conversation_is_still_understood() {
    let from_the_client = conversation("client");
    let hello: Hello = serde_json::from_str(&from_the_client[0]).unwrap();
    assert_eq!(hello.protocol, PROTOCOL_VERSION);
    for line in &from_the_client[1..] {
        serde_json::from_str::<Envelope>(line).unwrap();
    }
    for line in conversation("host") {
        serde_json::from_str::<Message>(&line).unwrap();
    }
}

#[test]
fn a_newer_or_foreign_history_is_refused_as_such() {
    let sandbox = Sandbox::new();
    let (folder, other) = (sample(&sandbox, "sim"), sample(&sandbox, "shadow"));
    let refusal = || format!("{:#}", replay::open(&folder).err().unwrap());
    let database = rusqlite::Connection::open(folder.history()).unwrap();
    database.pragma_update(None, "user_version", 2).unwrap();
    drop(database);
    assert!(refusal().contains("use a newer Stoker"));
    fs::copy(other.history(), folder.history()).unwrap();
    assert!(refusal().contains("belongs to another run"));
    fs::remove_file(folder.history()).unwrap();
    assert!(refusal().contains("has no history"));
}

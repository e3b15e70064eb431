//! A run stored in format 1, which every later release must open. Never make it again.

use std::fs;
use std::path::Path;

use stoker::host::protocol::Seek;
use stoker::host::replay;
use stoker::record::{RunFolder, checkpoint};

use crate::replay::seek;
use crate::sandbox::{Console, Sandbox};

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

#[test]
fn the_stored_run_still_opens() {
    let sandbox = Sandbox::new();
    let folder = RunFolder {
        path: sandbox.path("logs/sample"),
    };
    copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/host/samples/format-1"),
        &folder.path,
    );

    assert!(sandbox.stoker("log verify sample").ok().contains("intact"));
    assert!(
        sandbox
            .stoker("log show sample --signal o2")
            .ok()
            .contains("sp o2 5.5")
    );
    assert!(sandbox.stoker("log export sample").ok().contains("'=1+1"));
    assert!(
        sandbox
            .stoker("log export sample --history")
            .ok()
            .starts_with("time_s,wall,steam.pv,steam.sp")
    );
    let (checkpoint, state) = checkpoint::read(&checkpoint::newest_first(&folder)[0]).unwrap();
    assert!(checkpoint.position.timeline.take == 1 && !state.is_empty());

    let mut player = replay::open(&folder).unwrap();
    player.accepted("pause");
    assert_eq!(player.state.frame.scheme, "legacy");
    seek(&mut player, Seek::To(1e9));
    assert_eq!(player.state.frame.scheme, "decoupling");
    assert!(
        player.trend("steam.pv", 0.0, 10.0, 2).pens[0]
            .iter()
            .all(Option::is_some)
    );
}

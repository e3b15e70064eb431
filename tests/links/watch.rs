//! Opens a link from its YAML and waits for what it should come to show.

use std::thread::sleep;
use std::time::{Duration, Instant};

use stoker::control::reading::Quality;
use stoker::input::yaml::Document;
use stoker::link::live::{LinkState, Live, Snapshot};
use stoker::link::point::Point;
use stoker::link::spec::Source;

const PATIENCE: Duration = Duration::from_secs(90);

fn parse<T: serde::de::DeserializeOwned>(text: &str) -> T {
    Document::parse("link.yaml", text).unwrap().read().unwrap()
}

pub fn connect(source: &str, points: &[&str]) -> Live {
    let points: Vec<Point> = points.iter().map(|text| parse(text)).collect();
    match parse(source) {
        Source::OpcUa(source) => Live::opcua(&source, &points).unwrap(),
        Source::Modbus(source) => Live::modbus(&source, &points).unwrap(),
        Source::File(_) => unreachable!("a file is not live"),
    }
}

pub fn until(link: &Live, condition: impl Fn(&Snapshot) -> bool) -> Snapshot {
    let deadline = Instant::now() + PATIENCE;
    loop {
        let snapshot = link.snapshot();
        if condition(&snapshot) {
            return snapshot;
        }
        assert!(Instant::now() < deadline, "still {snapshot:?}");
        sleep(Duration::from_millis(20));
    }
}

pub fn values(snapshot: &Snapshot) -> Vec<Option<f64>> {
    snapshot.signals.iter().map(|heard| heard.value).collect()
}

pub fn until_values(link: &Live, expected: &[Option<f64>]) -> Snapshot {
    until(link, |snapshot| {
        let heard = snapshot.signals.iter().all(|s| s.quality != Quality::Stale);
        heard && values(snapshot) == expected
    })
}

pub fn until_refused(link: &Live) -> String {
    match until(link, |s| matches!(s.state, LinkState::Refused(_))).state {
        LinkState::Refused(reason) => reason,
        _ => unreachable!(),
    }
}

/// Call just after silencing the source. Load can only lengthen the sleep, so this is not a race.
pub fn assert_stale_within_five_seconds(link: &Live) {
    sleep(Duration::from_secs(5));
    let snapshot = link.snapshot();
    assert!(matches!(snapshot.state, LinkState::Down(_)), "{snapshot:?}");
    for heard in &snapshot.signals {
        assert_eq!((heard.quality, heard.value), (Quality::Stale, None));
    }
}

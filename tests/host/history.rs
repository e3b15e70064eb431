//! Signals in SQLite, and the trends drawn from them.

use stoker::control::reading::{Quality, Reading};
use stoker::host::{Host, Options, Role, Session, Simulation};
use stoker::record::history::{Recorder, Row, Stored};
use stoker::record::journal::Link;
use stoker::record::{Column, RunFolder, RunMode, Setup, Timeline, Trend, TrendQuery};

use crate::sandbox::{Console, Sandbox};

fn recorder(folder: &RunFolder) -> Recorder {
    let setup = Setup {
        mode: RunMode::Sim,
        twin_name: String::new(),
        seed: 0,
        scan_s: 1.0,
        live: false,
        columns: vec![Column {
            name: "x.pv".to_owned(),
            unit: String::new(),
        }],
        options: serde_json::Value::Null,
        twin: String::new(),
    };
    Recorder::open(folder, &setup, None).unwrap()
}

fn query(from_s: f64, bucket_s: f64, buckets: usize) -> TrendQuery {
    TrendQuery {
        columns: vec!["x.pv".to_owned()],
        from_s,
        bucket_s,
        buckets,
    }
}

fn highs(trend: &Trend) -> Vec<Option<f32>> {
    trend.pens[0]
        .iter()
        .map(|bucket| bucket.map(|bucket| bucket.max))
        .collect()
}

#[test]
fn a_spike_shows_and_an_outage_is_a_gap_at_every_zoom_from_memory_and_from_disk() {
    let sandbox = Sandbox::new();
    let folder = RunFolder::create(&sandbox.path("logs"), "a").unwrap();
    let (mut recorder, timeline) = (recorder(&folder), Timeline::default());
    for second in 0..100_000u64 {
        let quality = if (3600..7200).contains(&second) {
            Quality::Stale
        } else {
            Quality::Good
        };
        let value = if second == 1234 || second == 99_999 {
            9.0
        } else {
            1.0
        };
        recorder.add_row(Row::new(
            second,
            0,
            second as f64,
            0,
            &[Reading { value, quality }],
        ));
        if recorder.should_commit() || second == 99_999 {
            recorder.commit(&Link::default(), &timeline).unwrap();
        }
    }
    let stored = Stored::open(&folder).unwrap();
    let both = |query: TrendQuery| {
        let live = recorder.trend(query.clone(), &timeline, 99_999.0).unwrap();
        assert_eq!(live, stored.trend(query, &timeline, 99_999.0).unwrap());
        highs(&live)
    };
    let hours = both(query(0.0, 3600.0, 29));
    assert_eq!(hours[..3], [Some(9.0), None, Some(1.0)]);
    assert_eq!(hours[26..], [Some(1.0), Some(9.0), None]);
    assert_eq!(both(query(1232.0, 1.0, 4)), [1.0, 1.0, 9.0, 1.0].map(Some));
    assert_eq!(
        both(query(1233.5, 0.25, 7)),
        [1.0, 1.0, 9.0, 9.0, 9.0, 9.0, 1.0].map(Some)
    );
    assert_eq!(both(query(3598.0, 2.0, 2)), [Some(1.0), None]);
    assert_eq!(
        stored.row_at(4000).unwrap().unwrap().quality(0),
        Quality::Stale
    );
}

#[test]
fn what_was_undone_is_in_no_trend_even_within_one_envelope() {
    let sandbox = Sandbox::new();
    let mut recorder = recorder(&RunFolder::create(&sandbox.path("logs"), "a").unwrap());
    let first = (0..60).map(|second| {
        (
            0,
            second,
            match second {
                42 => 5.0,
                46.. => 9.0,
                _ => 1.0,
            },
        )
    });
    for (tick, (take, second, value)) in
        (0..).zip(first.chain((45..70).map(|second| (1, second, 2.0))))
    {
        recorder.add_row(Row::new(
            tick,
            take,
            f64::from(second),
            0,
            &[Reading::good(value)],
        ));
    }
    let trend = recorder.trend(
        query(30.0, 10.0, 4),
        &Timeline::default().branch(44.0, 1),
        69.0,
    );
    assert_eq!(highs(&trend.unwrap()), [1.0, 5.0, 2.0, 2.0].map(Some));
}

#[test]
fn going_back_and_restoring_bring_back_the_trend_of_that_time() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut console = host.console(Role::Instructor).unwrap();
    console.run_for(30.0);
    let fork_s = console.state.frame.time_s;
    console.accepted("sp o2 5.5");
    console.run_for(60.0);
    console.accepted("snapshot changed");
    let changed = console.trend("o2.sp", 0.0, 5.0, 2000);
    let has_mark = |console: &stoker::host::Client| {
        console.marks().any(|mark| mark.detail.text == "sp o2 5.5")
    };
    assert!(has_mark(&console));

    console.accepted(&format!(
        "back {}",
        console.state.frame.time_s - fork_s + 10.0
    ));
    console.run_for(100.0);
    let unchanged = highs(&console.trend("o2.sp", 0.0, 5.0, 2000));
    assert!(
        unchanged
            .iter()
            .flatten()
            .all(|value| Some(*value) == unchanged[0])
    );
    assert!(!has_mark(&console) && sandbox.journal_text().contains("sp o2 5.5"));

    console.accepted("restore changed");
    assert_eq!(console.trend("o2.sp", 0.0, 5.0, 2000), changed);
    assert!(has_mark(&console));
}

#[test]
fn every_scan_is_stored_with_its_quality_for_as_long_as_retention_says() {
    let sandbox = Sandbox::new();
    let host = sandbox.host_with(Options {
        retention_s: Some(200.0),
        ..sandbox.options()
    });
    let mut console = host.console(Role::Instructor).unwrap();
    console.run_for(400.0);
    console.accepted("fault o2 fail");
    console.run_for(5.0);
    let (stopped_s, scan_s) = (console.state.frame.time_s, console.twin.scan_s);
    host.stop("the test is over");

    let make = |setup: &Setup| Ok(Box::new(Simulation::from_header(setup)?) as Box<dyn Session>);
    let host = Host::resume(&sandbox.folder(), make, sandbox.options()).unwrap();
    let mut console = host.console(Role::Instructor).unwrap();
    assert_eq!(console.state.frame.time_s, stopped_s);
    console.run_for(5.0);
    let end_s = console.state.frame.time_s;
    host.stop("a resumed run keeps its retention");

    let database = rusqlite::Connection::open(sandbox.folder().history()).unwrap();
    let summary = "SELECT min(time_s), max(time_s), count(*) + 0.0 FROM samples";
    let kept: (f64, f64, f64) = database
        .query_row(summary, [], |row| row.try_into())
        .unwrap();
    assert_eq!(kept, (end_s - 200.0, end_s, 200.0 / scan_s + 1.0));
    let last = "SELECT \"o2.pv\", \"steam.pv\", quality FROM samples ORDER BY tick DESC";
    let (o2, steam, quality): (Option<f64>, Option<f64>, String) =
        database.query_row(last, [], |row| row.try_into()).unwrap();
    assert!(
        o2.is_none() && steam.is_some() && quality.starts_with("ggb"),
        "{quality}"
    );

    let exported = sandbox
        .stoker("log export line1 --history --signal o2")
        .ok();
    assert!(exported.starts_with("time_s,wall,o2.pv,o2.sp"));
    assert_eq!(exported.lines().last().unwrap().split(',').nth(2), Some(""));
}

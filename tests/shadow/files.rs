//! Link files and recordings, through the real binary.

use std::path::Path;

use stoker::link::Link;

use crate::site::{Ran, Site};

const HEAD: &str = "twin: grate-steam\nsource: {file: {path: export.csv}}\nsignals:\n";
const STEAM_AND_RAM: &str = "  steam: {column: FT-201}\n  ram: {column: Ram}\n";

fn site(link: &str, export: &str) -> Site {
    let site = Site::new();
    site.write("plant/link.yaml", link);
    site.write("plant/export.csv", export);
    site
}

fn play(link: &str, export: &str) -> Ran {
    site(link, export).stoker("shadow plant/link.yaml --headless")
}

#[test]
fn the_demo_runs_from_any_folder_and_finds_what_was_simulated() {
    let site = Site::new();
    let ran = site.stoker("shadow demo --headless").ok();
    assert!(
        ran.out.starts_with(
            "time,steam.pv,steam.quality,steam.twin,steam.sp.pv,steam.sp.quality,o2.pv,"
        )
    );
    for words in [
        "SIMULATED",
        "alarm: AIC-402 Flue gas O2 drifting",
        "Predicted benefit of mpc",
        "twin error",
    ] {
        ran.says(0, words);
    }
    let mean = |rows: std::ops::Range<usize>| {
        let count = rows.len() as f64;
        ran.column("moisture.estimate")[rows]
            .iter()
            .map(|cell| cell.parse::<f64>().unwrap())
            .sum::<f64>()
            / count
    };
    // twins/links/demo.script makes the waste 8 points wetter, on top of a scatter of 2.
    assert!((mean(900..1080) - mean(0..240) - 8.0).abs() < 4.0);
    let advice = ran.column("ram.advice");
    assert!(!advice[0].is_empty() && advice[advice.len() - 1].is_empty());

    site.stoker("log verify grate-steam").says(0, "intact");
    let journal = site.stoker("log show grate-steam");
    journal.says(0, "advice withheld: o2 has drifted up");
    journal.says(0, "the recording has ended");
    site.stoker("log export grate-steam --history")
        .says(0, "steam.twin,o2.twin,ram.advice");
}

#[test]
fn every_example_link_loads() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("twins/links");
    for name in ["demo", "modbus", "opcua"] {
        let link = Link::open(folder.join(format!("{name}.yaml")).to_str().unwrap()).unwrap();
        assert_eq!((link.is_live(), link.points.len()), (name != "demo", 8));
        link.shadow(None).unwrap();
    }
}

#[test]
fn an_export_keeps_its_times_its_bad_values_and_its_outages() {
    let link = "twin: grate-steam
source: {file: {path: export.csv, timezone: Europe/Berlin}}
signals: {FIC-401: {column: FT-201, scale: 3.6}, ram: {column: Ram}}";
    let export = "Zeit;FT-201;Ram
24.03.2024 10:00:00;15,5;100
24.03.2024 10:00:10;Bad Data;100
24.03.2024 10:00:20;15,0;100
24.03.2024 10:00:30;15,0;100
24.03.2024 10:01:50;16,0;100
";
    let ran = play(link, export).ok();
    assert_eq!(
        ran.column("time")[..2],
        ["2024-03-24T09:00:00Z", "2024-03-24T09:00:10Z"]
    );
    assert_eq!(
        ran.column("steam.pv"),
        ["55.8", "", "54", "54", "", "", "57.6"]
    );
    assert_eq!(
        ran.column("steam.quality"),
        ["good", "bad", "good", "good", "stale", "stale", "good"]
    );
    let advised: Vec<bool> = ran
        .column("grate.advice")
        .iter()
        .map(|cell| !cell.is_empty())
        .collect();
    assert_eq!(advised, [true, false, true, true, false, false, true]);
    ran.says(
        0,
        "not linked, so estimated: o2, grate, primary_air, secondary_air, moisture",
    );
}

#[test]
fn a_gap_of_years_is_passed_over() {
    let export =
        "time_s,FT-201,Ram\n0,56,100\n10,56,100\n20,56,100\n90000000,50,90\n90000010,50,90\n";
    let ran = play(&format!("{HEAD}{STEAM_AND_RAM}"), export).ok();
    assert_eq!(ran.column("time").last(), Some(&"90000010"));
    assert!(
        (ran.column("steam.twin")
            .last()
            .unwrap()
            .parse::<f64>()
            .unwrap()
            - 50.0)
            .abs()
            < 0.5
    );
}

#[test]
fn in_long_form_a_command_stands_until_it_changes() {
    let steam: String = (0..=100)
        .map(|row| format!("{},FT-201,{}\n", 10 * row, 56.0 + 0.1 * f64::from(row % 3)))
        .collect();
    let site = site(
        &format!("{HEAD}{STEAM_AND_RAM}"),
        &format!("time_s,tag,value\n0,Ram,100\n{steam}"),
    );
    let ran = site
        .stoker("shadow plant/link.yaml --headless --duration 15m")
        .ok();
    assert_eq!(ran.column("ram.quality"), ["good"; 91]);
}

#[test]
fn a_plant_that_has_shut_down_stops_nothing() {
    let rows: String = (0..400)
        .map(|row| {
            format!(
                "{},{}\n",
                10 * row,
                if row < 30 { "56,100" } else { "0,50" }
            )
        })
        .collect();
    let ran = play(
        &format!("{HEAD}{STEAM_AND_RAM}"),
        &format!("time_s,FT-201,Ram\n{rows}"),
    )
    .ok();
    assert_eq!(ran.column("time").len(), 400);
    assert!(!ran.out.contains("NaN") && !ran.out.contains("inf"));
}

#[test]
fn mistakes_are_named_with_their_line() {
    let export = "time_s,FT-201,Ram\n0,56,100\n10,56,100\n";
    let signals = [
        (
            "steem: {column: FT-201}",
            "link.yaml:4: signals.steem: unknown signal `steem`",
        ),
        (
            "steam: {column: FT-999}",
            "the columns are \"FT-201\", \"Ram\"",
        ),
        (
            "steam: {holding: 0}",
            "with a file source a signal takes `column`",
        ),
        ("steam: {colum: FT-201}", "link.yaml:4: signals.steam"),
        ("steam: {column: FT-201, scale: 0}", "`scale` must not be 0"),
        ("steam: {value: 56}", "cannot have a fixed `value`"),
        (
            "steam.true: {column: FT-201}",
            "link a measurement, an actuator",
        ),
        (
            "steam: {column: FT-201}\n  fic-401: {column: Ram}",
            "link.yaml:5: signals.fic-401: this is the same signal as `steam`",
        ),
        (
            "steam: {column: FT-201}\nscheme: mcp",
            "link.yaml:5: scheme:",
        ),
        ("steam: {column: FT-201}\nestimate: [moistur]", "moisture"),
        ("steam: {column: FT-201}\nformat: 2", "needs a newer Stoker"),
    ];
    for (lines, words) in signals {
        play(&format!("{HEAD}  {lines}\n"), export).says(2, words);
    }
    let sources = [
        (
            "modbus: {address: '127.0.0.1:1'}",
            "{holding: 40001}",
            "Write `holding: 0`",
        ),
        (
            "opcua: {url: 'opc.tcp://127.0.0.1:1/', security: none, password: x}",
            "{node: 'i=1'}",
            "does not belong in a link file",
        ),
        (
            "opcua: {url: 'opc.tcp://127.0.0.1:1/', security: none}",
            "{node: Steam}",
            "is not a node id",
        ),
        (
            "file: {path: export.csv, timezon: UTC}",
            "{column: Ram}",
            "timezone",
        ),
        ("file: {path: absent.csv}", "{column: Ram}", "absent.csv"),
    ];
    for (source, point, words) in sources {
        play(
            &format!("twin: grate-steam\nsource: {{{source}}}\nsignals: {{steam: {point}}}"),
            export,
        )
        .says(2, words);
    }
    let unclear = "time,FT-201,Ram\n01/02/2024 10:00,56,100\n01/02/2024 10:01,56,100\n";
    play(&format!("{HEAD}{STEAM_AND_RAM}"), unclear).says(2, "source.file.date_order");
    play(
        &format!("{HEAD}{STEAM_AND_RAM}"),
        "FT-201,Ram\n56,100\n57,100\n",
    )
    .says(2, "period_s");
    Site::new()
        .stoker("shadow grate-steam --headless")
        .says(2, "is a twin; this needs a link file");
    Site::new().stoker("shadow demo").says(2, "--headless");
}

#[test]
fn check_shows_value_unit_and_plausibility() {
    let site = site(
        &format!("{HEAD}{STEAM_AND_RAM}"),
        "time_s,FT-201 [kg/s],Ram\n0,15.5,5000\n10,15.7,5000\n20,15.6,5000\n",
    );
    let ran = site.stoker("twin check plant/link.yaml");
    for words in [
        "15.6",
        "t/h",
        "the file says kg/s",
        "outside normal operation",
        "FAULT: not plausible",
        "1 of 2 signals",
    ] {
        ran.says(1, words);
    }
    site.stoker("twin check demo").says(0, "demo: ok");
}

#[test]
fn a_served_recording_refuses_moves_and_resumes() {
    let site = Site::new();
    let script = "trap 'stoker send line1 stop >/dev/null 2>&1 || :' EXIT
stoker serve demo --name line1 --detach --speed 100
stoker send line1 scheme four-part
! stoker send line1 sp steam 50
stoker send line1 stop
stoker serve demo --name line1 --detach --resume
stoker status line1 --json";
    let ran = site.shell(script);
    for words in [
        "read-only: this would move the plant",
        "resumed at",
        "four-part",
        "shadow",
    ] {
        ran.says(0, words);
    }
}

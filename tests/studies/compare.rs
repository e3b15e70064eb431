//! The figures, the table and the plot.

use serde_json::Value;
use stoker::analysis::compare::Seeds;

use crate::support::{Rig, assert_near, mean, peak_from, sigma, stoker, twin};
use crate::{output, refusal, squeezed};

fn records(line: &str, input: &str) -> Vec<Value> {
    output(line, input)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn number(record: &Value, pointer: &str) -> f64 {
    record
        .pointer(pointer)
        .and_then(Value::as_f64)
        .unwrap_or_else(|| panic!("no {pointer} in {record}"))
}

#[test]
fn there_is_one_record_for_each_scheme_and_seed_with_both_ends() {
    let found: Vec<String> = records(
        "compare fluidized-bed --seeds 3..5 --duration 5m --json",
        "",
    )
    .iter()
    .map(|record| {
        format!(
            "{}{}",
            &record["scheme"].as_str().unwrap()[..1],
            record["seed"]
        )
    })
    .collect();
    assert_eq!(found, ["l3", "d3", "l4", "d4", "l5", "d5"]);
}

#[test]
fn figures_are_those_of_the_true_series_after_the_warm_up() {
    let line = "compare fluidized-bed --scenario fuel-pulse --schemes decoupling --seeds 7 --warm-up 200 --json";
    let record = &records(line, "")[0];
    let mut rig = Rig::with(
        &twin("fluidized-bed"),
        "decoupling",
        Some(7),
        Some("fuel-pulse"),
        "",
    );
    rig.wait(200.0);
    let before = rig.value("fuel.op");
    let [steam, measured, fuel] = rig.record(1600.0, ["steam.true", "steam.pv", "fuel.op"]);
    let moves = [before]
        .iter()
        .chain(&fuel)
        .zip(&fuel)
        .map(|(from, to)| (to - from).abs())
        .sum::<f64>();
    let expected = [
        ("/loops/steam/sigma", sigma(&steam)),
        (
            "/loops/steam/iae",
            steam.iter().map(|value| (value - 45.6).abs()).sum::<f64>() / 3600.0,
        ),
        ("/loops/steam/peak", peak_from(&steam, 45.6)),
        ("/loops/steam/offset", mean(&steam[1200..]) - 45.6),
        ("/travel_spans/fuel", moves / 6.5),
        (
            "/totals/steam_delivered/value",
            steam.iter().sum::<f64>() / 3600.0,
        ),
    ];
    for (pointer, value) in expected {
        assert_near(number(record, pointer), value, 1e-9);
    }
    assert!((sigma(&measured) - sigma(&steam)).abs() > 1e-4);
}

#[test]
fn a_lying_sensor_does_not_flatter_the_figures() {
    let line =
        "compare biomass --schemes legacy --no-noise --script - --duration 1h --warm-up 30m --json";
    let record = &records(line, "0 fault o2 bias 3")[0];
    assert_near(number(record, "/loops/o2/offset"), -3.0, 0.001);
    assert_near(number(record, "/loops/o2/iae"), 1.5, 0.001);
    assert_eq!(number(record, "/outside_limits_s/o2"), 1800.0);
    assert_eq!(number(record, "/outside_limits_s/feed_temperature"), 0.0);
}

#[test]
fn every_scheme_meets_the_same_disturbances() {
    let found = records(
        "compare biomass --seeds 1..2 --script - --duration 20m --json",
        "0 mode all man",
    );
    let peak = |index: usize| number(&found[index], "/loops/gas_temperature/peak");
    assert!(peak(0) > 1.0 && peak(0) == peak(1) && peak(0) == peak(2) && peak(0) != peak(3));
}

#[test]
fn the_open_loop_moves_nothing_and_wins_nothing() {
    let table = output(
        "compare biomass --schemes legacy --open-loop --seeds 1..3 --duration 1h",
        "",
    );
    assert!(
        table.contains("σ under legacy against open loop: feed_temperature -"),
        "{table}"
    );
    let fuel = table
        .lines()
        .find(|line| line.starts_with("  fuel "))
        .unwrap();
    assert!(fuel.ends_with("  0"), "{fuel}");
}

#[test]
fn the_table_says_where_legacy_wins() {
    let table = squeezed(&output("compare district-heating --no-noise", ""));
    let verdict = |start: &str| {
        table
            .split(start)
            .nth(1)
            .unwrap()
            .split(". ")
            .next()
            .unwrap()
    };
    let legacy = verdict("legacy beats self-optimizing on");
    assert!(
        legacy.contains("furnace_inlet (σ") && legacy.contains("electricity used"),
        "{legacy}"
    );
    assert!(verdict("self-optimizing beats legacy on").contains("heat lost to air"));
    assert!(
        table.contains("cooler_outlet (°C) σ not used"),
        "legacy has no such loop"
    );
}

#[test]
fn trips_fallbacks_and_refusals_are_counted() {
    let script = "1m fault recirculation fan-trip\n2m op fuel 3\n3m pause";
    let record = &records(
        "compare biomass --schemes linearizing --no-noise --script - --duration 10m --json",
        script,
    )[0];
    assert_eq!(
        ["/trips", "/fallbacks", "/refused_commands"].map(|key| number(record, key)),
        [1.0; 3]
    );
    assert!(number(record, "/alarms") >= 3.0);
}

#[test]
fn a_model_that_leaves_its_range_is_reported_and_not_averaged() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("no-relief.yaml");
    let text = "extends: biomass\nparameters: {relief_conductance: 0, boiler_water: 200}";
    std::fs::write(&path, text).unwrap();
    let line = format!(
        "compare {} --no-noise --script - --duration 2h",
        path.display()
    );
    let script = "0 disturb water_flow 0";
    assert!(
        records(&format!("{line} --json"), script)[0]["stopped"]
            .as_str()
            .unwrap()
            .contains("valid range")
    );
    let finished = stoker(&line.split(' ').collect::<Vec<_>>(), script.as_bytes());
    assert!(
        finished.status == 1 && finished.err.contains("boiler water is outside"),
        "{}",
        finished.err
    );
}

#[test]
fn every_twin_gives_a_table_and_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plot.svg");
    for name in stoker::catalog::names() {
        let table = output(
            &format!(
                "compare {name} --seeds 1..2 --duration 10m --plot {}",
                path.display()
            ),
            "",
        );
        let picture = std::fs::read_to_string(&path).unwrap();
        assert!(
            picture.starts_with("<svg")
                && picture.trim_end().ends_with("</svg>")
                && !picture.contains("NaN")
        );
        let twin = twin(name);
        for word in twin
            .schemes
            .iter()
            .map(|scheme| &scheme.name)
            .chain([&twin.loops[0].name])
        {
            assert!(
                table.contains(word) && picture.contains(word),
                "{name}: {word}"
            );
        }
    }
}

#[test]
fn seeds_are_read_as_typed() {
    let read = |text: &str| text.parse::<Seeds>().map(|seeds| seeds.to_string());
    for (typed, meant) in [
        ("7", "7"),
        ("1..=3", "1..3"),
        ("9, 1..4,3..5", "1..5,9"),
        ("18446744073709551615", "18446744073709551615"),
    ] {
        assert_eq!(read(typed).unwrap(), meant);
    }
    for (typed, says) in [
        ("5..1", "write 1..5"),
        ("1-20", "such as 1..20"),
        ("", "no seed"),
        ("0..18446744073709551615", "limit"),
    ] {
        assert!(read(typed).unwrap_err().contains(says), "{typed}");
    }
}

#[test]
fn mistakes_are_refused_before_any_run() {
    let cases = [
        ("compare biomas", "", "did you mean `biomass`"),
        (
            "compare biomass --scenario load-drip",
            "",
            "did you mean `load-drop`",
        ),
        (
            "compare biomass --schemes legacy,linearising",
            "",
            "did you mean `linearizing`",
        ),
        ("compare biomass --plot out.png", "", "must end in .svg"),
        (
            "compare biomass --plot no/such/out.svg",
            "",
            "there is no folder no/such",
        ),
        (
            "compare biomass --duration 1h --warm-up 1h",
            "",
            "nothing would be measured",
        ),
        ("compare biomass --script -", "2h sp o2 8", "<stdin>:1"),
        (
            "compare biomass --script - --json",
            "\n1m sp o2 80",
            "<stdin>:2",
        ),
    ];
    for (line, input, says) in cases {
        let message = refusal(line, input);
        assert!(message.contains(says), "{line}: {message}");
    }
}

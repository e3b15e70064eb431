//! Parameters moved by 15 % come back within 3 %.

use crate::record::{Record, fit};

const DISTRICT_HEATING: Record = Record {
    twin: "district-heating",
    moved: &[
        ("duty", 0.85),
        ("exchanger_area", 1.15),
        ("pump_rating", 1.15),
    ],
    moves: &[
        "disturb network_temperature 72 over 5m",
        "disturb network_flow 700 over 5m",
    ],
    hours: 2,
    every_s: 2,
};
const FLUIDIZED_BED: Record = Record {
    twin: "fluidized-bed",
    moved: &[
        ("steam_enthalpy", 1.15),
        ("oxygen_demand", 0.85),
        ("boiler_lag", 1.15),
    ],
    moves: &["sp steam 40 over 5m", "sp steam 45 over 5m"],
    hours: 8,
    every_s: 1,
};
const GRATE_BED: Record = Record {
    twin: "grate-bed",
    moved: &[
        ("bed_density", 1.15),
        ("wall_area", 0.85),
        ("inlet_length", 0.85),
    ],
    moves: &[
        "sp inlet_height 0.57",
        "sp steam 90",
        "sp inlet_height 0.61",
        "sp steam 95",
    ],
    hours: 8,
    every_s: 1,
};
const GRATE_BED_LINEAR: Record = Record {
    twin: "grate-bed-linear",
    moved: &[("a22", 1.15), ("b22", 0.85), ("b33", 1.15)],
    moves: &[
        "sp outlet_height 0.155",
        "sp steam 88",
        "sp outlet_height 0.152",
        "sp steam 98",
    ],
    hours: 4,
    every_s: 1,
};
const GRATE_STEAM: Record = Record {
    twin: "grate-steam",
    moved: &[
        ("steam_enthalpy", 1.15),
        ("air_demand", 0.85),
        ("boiler_time", 1.15),
    ],
    moves: &["sp steam 52", "sp o2 9", "sp steam 57", "sp o2 8"],
    hours: 24,
    every_s: 5,
};
const BIOMASS: Record = Record {
    twin: "biomass",
    moved: &[
        ("dry_heating_value", 1.15),
        ("boiler_water", 0.85),
        ("heat_transfer", 0.85),
    ],
    moves: &[
        "disturb return_temperature 75",
        "disturb return_temperature 71",
    ],
    hours: 4,
    every_s: 1,
};

/// Gives how many of the intervals hold the true value.
fn recover(record: &Record, seed: u64) -> usize {
    let names: Vec<&str> = record.moved.iter().map(|(name, _)| *name).collect();
    let report = fit(&record.make(seed), &names);
    let (mut covered, mut worst) = (0, 0.0);
    for name in names {
        let (found, truth) = (&report["parameters"][name], record.truth(name));
        let number =
            |value: &serde_json::Value| value.as_f64().unwrap_or_else(|| panic!("{report:#}"));
        let [low, high] = [0, 1].map(|end| number(&found["interval"][end]));
        let percent = 100.0 * (number(&found["value"]) / truth - 1.0);
        println!(
            "{} seed {seed}: {name} {percent:+.2} % ± {:.2}",
            record.twin,
            50.0 * (high - low) / truth.abs()
        );
        covered += usize::from((low..=high).contains(&truth));
        worst = percent.abs().max(worst);
    }
    assert!(worst <= 3.0, "off by {worst} %");
    assert!(report["error"]["after"].as_f64() < report["error"]["before"].as_f64());
    covered
}

#[test]
fn district_heating() {
    recover(&DISTRICT_HEATING, 1);
}

#[test]
fn fluidized_bed() {
    recover(&FLUIDIZED_BED, 1);
}

#[test]
fn grate_bed() {
    recover(&GRATE_BED, 1);
}

#[test]
fn grate_bed_linear() {
    recover(&GRATE_BED_LINEAR, 1);
}

#[test]
fn grate_steam() {
    recover(&GRATE_STEAM, 1);
}

#[test]
fn biomass() {
    recover(&BIOMASS, 1);
}

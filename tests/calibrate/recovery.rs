//! Parameters moved by 15 % come back within 3 %.

use crate::record::{AIR_STEPS, Record, fit, found};

const DISTRICT_HEATING: Record = Record {
    twin: "district-heating",
    moved: &[
        ("duty", 0.85),
        ("exchanger_area", 1.15),
        ("pump_rating", 1.15),
    ],
    steps: &[
        ("disturb network_temperature", [72.0, 76.0], 7),
        ("disturb network_flow", [700.0, 760.0], 5),
    ],
    minutes: 30,
    every_s: 1,
};
const FLUIDIZED_BED: Record = Record {
    twin: "fluidized-bed",
    moved: &[
        ("steam_enthalpy", 1.15),
        ("boiler_delay", 0.85),
        ("boiler_lag", 1.15),
    ],
    steps: &[("sp steam", [38.0, 45.0], 7)],
    minutes: 90,
    every_s: 1,
};
const GRATE_BED: Record = Record {
    twin: "grate-bed",
    moved: &[("bed_density", 1.15), ("air_demand", 0.85)],
    steps: &[
        ("sp inlet_height", [0.57, 0.61], 20),
        ("op high_pressure_air", [4.0, 8.0], 1),
    ],
    minutes: 120,
    every_s: 1,
};
const GRATE_BED_LINEAR: Record = Record {
    twin: "grate-bed-linear",
    moved: &[("a22", 1.15), ("b22", 0.85), ("b33", 1.15)],
    steps: &[
        ("sp outlet_height", [0.155, 0.152], 15),
        ("op high_pressure_air", [4.0, 8.0], 1),
    ],
    minutes: 150,
    every_s: 1,
};
const GRATE_STEAM: Record = Record {
    twin: "grate-steam",
    moved: &[
        ("secondary_air_flow", 0.85),
        ("primary_air_flow", 1.15),
        ("boiler_time", 1.15),
    ],
    steps: AIR_STEPS,
    minutes: 720,
    every_s: 5,
};
const BIOMASS: Record = Record {
    twin: "biomass",
    moved: &[
        ("dry_heating_value", 1.15),
        ("boiler_water", 0.85),
        ("heat_transfer", 0.85),
    ],
    steps: &[("disturb return_temperature", [75.0, 71.0], 10)],
    minutes: 90,
    every_s: 1,
};

/// Gives each parameter's error in %, and whether its interval holds the true value.
fn recover(record: &Record, seed: u64) -> Vec<(f64, bool)> {
    let names: Vec<&str> = record.moved.iter().map(|(name, _)| *name).collect();
    let report = fit(&record.make_on_seed(seed), &names);
    assert!(report["error"]["after"].as_f64() < report["error"]["before"].as_f64());
    let judge = |name: &&str| {
        let ((value, [low, high]), truth) = (found(&report, name), record.truth(name));
        let off = 100.0 * (value / truth - 1.0).abs();
        assert!(off <= 3.0, "{} on seed {seed}: {report:#}", record.twin);
        (off, (low..=high).contains(&truth))
    };
    names.iter().map(judge).collect()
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

#[test]
#[ignore = "thirty fits, which take minutes"]
fn other_seeds() {
    // Twelve hours of this plant leave the air flows uncertain by 2 % or more.
    let two_days = Record {
        minutes: 48 * 60,
        ..GRATE_STEAM
    };
    for record in [
        DISTRICT_HEATING,
        FLUIDIZED_BED,
        GRATE_BED,
        GRATE_BED_LINEAR,
        two_days,
        BIOMASS,
    ] {
        let fits: Vec<_> = (2..=6).flat_map(|seed| recover(&record, seed)).collect();
        let worst = fits.iter().map(|fit| fit.0).fold(0.0, f64::max);
        let held = fits.iter().filter(|fit| fit.1).count();
        println!(
            "{}: worst {worst:.1} %, {held} of {} intervals hold",
            record.twin,
            fits.len()
        );
    }
}

/// The steam controller answers to the waste within seconds. A fit that took its answers for the
/// plant's would find `b33` a third too small.
#[test]
fn feedback_does_not_bias_a_gain() {
    let record = Record {
        moved: &[("b33", 1.15)],
        steps: &[("sp steam", [88.0, 98.0], 30)],
        minutes: 240,
        ..GRATE_BED_LINEAR
    };
    let (value, _) = found(&fit(&record.make(), &["b33"]), "b33");
    assert!((value / record.truth("b33") - 1.0).abs() < 0.1, "{value}");
}

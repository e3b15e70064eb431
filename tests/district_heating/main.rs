//! The district heating plant. Expected figures come from the paper, from heat exchanger theory,
//! and from an independent prototype with the same parameters.

#[path = "../support/mod.rs"]
mod support;

use stoker::engine::{EventKind, region_map};
use stoker::plants::OperatingPoint;
use stoker::plants::district_heating::Parameters;
use stoker::plants::district_heating::exchanger::{outlet_matrix, sectioned};
use stoker::plants::district_heating::steady::{Case, Region};
use support::{Rig, assert_near, peak_from, twin};

const REGIONS: [&str; 4] = ["alpha", "beta", "gamma", "delta"];

fn at(scheme: &str, scenario: &str, seed: Option<u64>) -> Rig {
    Rig::with(&twin("district-heating"), scheme, seed, Some(scenario), "")
}

fn switches(rig: &Rig) -> Vec<&str> {
    rig.events
        .iter()
        .filter(|event| event.kind == EventKind::Region)
        .map(|event| event.subject.as_str())
        .collect()
}

#[test]
fn the_closed_form_is_effectiveness_ntu_on_both_sides_of_the_series() {
    assert_near(outlet_matrix(1.0, 2.0)[0][0], 0.225_400, 1e-6);
    assert_near(outlet_matrix(1.0, 2.0)[1][0], 0.387_300, 1e-6);
    assert_near(outlet_matrix(1.0, 0.5)[0][1], 0.282_367, 1e-6);
    assert_eq!(outlet_matrix(1.0, 1.0), [[0.5; 2]; 2]);
    for ratio in [0.2, 0.9499, 0.9501, 0.99, 0.9999] {
        let decay = (-1.7_f64 * (1.0 - ratio)).exp();
        assert_near(
            outlet_matrix(1.7, ratio)[1][0],
            (1.0 - decay) / (1.0 - ratio * decay),
            1e-10,
        );
    }
    assert_near(outlet_matrix(1e6, 0.1)[1][0], 1.0, 1e-9);
}

#[test]
fn ten_sections_are_counter_current() {
    assert_near(
        1.0 - sectioned(1.0, 1.0, 1.0, 1.0, 0.0).hot[9],
        10.0 / 21.0,
        1e-12,
    );
    assert_near(
        1.0 - sectioned(2.0, 1.0, 2.0, 1.0, 0.0).hot[9],
        0.735_055,
        1e-6,
    );
}

#[test]
fn the_region_boundaries_are_where_the_prototype_has_them() {
    let twin = twin("district-heating");
    let (plant, point) = (
        Parameters::read(&twin).unwrap(),
        OperatingPoint::nominal(&twin, 0),
    );
    for (flow, boundaries) in [
        (500.0, [55.73, 66.71, 75.47]),
        (700.0, [67.20, 74.16, 83.68]),
        (900.0, [72.92, 77.94, 87.89]),
    ] {
        let region = |network_c| {
            Case {
                network_c,
                network_t_per_h: flow,
                ..Case::new(&plant, &point.setpoints, &point.disturbances)
            }
            .region()
        };
        for (index, boundary) in boundaries.into_iter().enumerate() {
            assert_eq!(
                [region(boundary - 0.02), region(boundary + 0.02)],
                Region::ALL[index..index + 2]
            );
        }
    }
    let cells = region_map(&twin, 100, 100).unwrap().cells.concat();
    for (region, percent) in [12.0, 23.0, 37.0, 28.0].into_iter().enumerate() {
        assert_near(
            cells.iter().filter(|&&cell| cell == region).count() as f64 / 100.0,
            percent,
            1.0,
        );
    }
}

#[test]
fn each_region_starts_steady_at_the_reference_positions() {
    let references: [&[(&str, f64)]; 4] = [
        &[
            ("network_valve", 50.40),
            ("exchanger_outlet", 110.761),
            ("electric_power", 48.50),
            ("pump", 6.78),
        ],
        &[
            ("network_bypass", 53.49),
            ("exchanger_outlet", 110.761),
            ("electric_power", 40.31),
            ("pump", 6.78),
        ],
        &[
            ("primary_bypass", 65.67),
            ("exchanger_outlet", 115.192),
            ("electric_power", 46.09),
        ],
        &[
            ("cooler_valve", 21.59),
            ("fan", 18.96),
            ("lost_power", 3.118),
            ("electric_power", 51.33),
            ("exchanger_outlet", 126.0),
        ],
    ];
    for (region, values) in REGIONS.into_iter().zip(references) {
        let mut rig = at("self-optimizing", region, None);
        rig.wait(600.0);
        assert_eq!(rig.run.engine().region_name(), region);
        values
            .iter()
            .for_each(|&(name, expected)| assert_near(rig.value(name), expected, 0.011));
        assert_near(
            rig.value("delivered_power") + rig.value("lost_power"),
            32.0,
            1e-6,
        );
        assert_eq!(
            at("legacy", region, None).run.engine().region_name(),
            region
        );
    }
}

#[test]
fn through_a_transient_heat_made_is_heat_delivered_lost_and_stored() {
    let stored_mj = |rig: &Rig| {
        let water = 950.0 * 4.2;
        let parts = [
            (5, 10.0 * water),
            (10, 0.4 * water),
            (10, 400.0),
            (10, 0.4 * water),
            (10, 0.5 * water),
            (10, 750.0),
        ];
        let capacities = parts
            .into_iter()
            .flat_map(|(count, whole)| vec![whole / count as f64; count])
            .cycle();
        rig.run
            .engine()
            .field()
            .model
            .state()
            .iter()
            .zip(capacities)
            .map(|(celsius, kj_per_k)| celsius * kj_per_k / 1000.0)
            .sum::<f64>()
    };
    let mut rig = at("legacy", "delta", None);
    let before = stored_mj(&rig);
    rig.command("sp furnace_inlet 130");
    rig.command("disturb network_temperature 80 over 5m");
    rig.wait(900.0);
    let (totals, gained) = (rig.run.engine().totals(), stored_mj(&rig) - before);
    assert!(gained.abs() > 100.0);
    assert_near(3600.0 * (totals[0] + totals[2]) + gained, 32.0 * 900.0, 3.0);
}

#[test]
fn the_sweep_visits_each_region_in_turn_within_one_kelvin() {
    let mut rig = at("self-optimizing", "sweep", None);
    let (mut before, mut worst) = ((Vec::new(), rig.run.engine().region()), 0.0_f64);
    rig.watch(22_200.0, |rig| {
        worst = worst.max((rig.value("furnace_inlet.true") - 126.0).abs());
        let now = (
            rig.run.engine().panel().commands.clone(),
            rig.run.engine().region(),
        );
        if now.1.current != before.1.current {
            assert_eq!(now.0, before.0, "a switch is a transfer");
            assert_eq!(before.1.pending.unwrap().held_s, 150.0);
        }
        before = now;
    });
    assert_eq!(
        switches(&rig),
        ["beta", "gamma", "delta", "gamma", "beta", "alpha"]
    );
    assert!(worst < 1.0, "{worst}");
    let totals = rig.run.engine().totals();
    assert_near(totals[1], 297.0, 3.0);
    assert_near(totals[2], 7.0, 0.1);
}

#[test]
fn legacy_holds_the_sweep_closer_with_less_electricity_and_loses_more_heat() {
    let mut rig = at("legacy", "sweep", None);
    let [inlet] = rig.record(22_200.0, ["furnace_inlet.true"]);
    assert!(
        peak_from(&inlet, 126.0) <= 0.38,
        "{}",
        peak_from(&inlet, 126.0)
    );
    let totals = rig.run.engine().totals();
    assert_near(totals[1], 244.0, 3.0);
    assert_near(totals[2], 10.9, 0.1);
    assert_eq!(
        switches(&rig),
        ["beta", "gamma", "delta", "gamma", "beta", "alpha"]
    );
}

#[test]
fn noise_neither_stalls_a_switch_nor_makes_it_chatter() {
    for seed in 1..=3 {
        let mut rig = at("self-optimizing", "sweep", Some(seed));
        rig.wait(22_200.0);
        assert_eq!(
            switches(&rig),
            ["beta", "gamma", "delta", "gamma", "beta", "alpha"],
            "seed {seed}"
        );
    }
}

#[test]
fn sitting_on_a_boundary_with_noisy_sensors_switches_once_at_most() {
    for boundary in [67.20, 74.16, 83.68] {
        let text = format!(
            "extends: district-heating
disturbances: {{network_temperature: {{value: {boundary}}}, network_flow: {{value: 700}}}}
random: {{network_temperature: {{sigma: 0}}, network_flow: {{sigma: 0}}, firing: {{sigma: 0}}, line2.firing: {{sigma: 0}}}}"
        );
        let mut rig = Rig::new(
            &stoker::catalog::twin_from_text("edge.yaml", &text).unwrap(),
            "self-optimizing",
            Some(1),
        );
        rig.wait(5400.0);
        assert!(
            switches(&rig).len() <= 1,
            "{boundary}: {:?}",
            switches(&rig)
        );
    }
}

#[test]
fn changing_scheme_in_any_region_keeps_the_inlet_in_limits_and_reaches_the_new_steady_state() {
    for region in REGIONS {
        for (from, to) in [("legacy", "self-optimizing"), ("self-optimizing", "legacy")] {
            let mut rig = at(from, region, None);
            rig.command(&format!("scheme {to}"));
            let [inlet] = rig.record(2700.0, ["furnace_inlet.true"]);
            assert!(
                peak_from(&inlet, 126.0) < 0.5,
                "{region} to {to}: {}",
                peak_from(&inlet, 126.0)
            );
            assert!(switches(&rig).is_empty(), "{region} to {to}");
            let settled = at(to, region, None);
            for (now, steady) in rig
                .run
                .engine()
                .panel()
                .commands
                .iter()
                .zip(&settled.run.engine().panel().commands)
            {
                assert_near(*now, *steady, 0.5);
            }
        }
    }
}

#[test]
fn a_fouled_line_takes_the_shared_valve_and_the_clean_one_throttles_its_own() {
    let mut rig = at("self-optimizing", "beta", None);
    rig.command("fault line2.fouling fouled 15 over 30m");
    rig.wait(5400.0);
    assert_eq!(rig.run.engine().region_name(), "alpha");
    assert!(rig.value("network_bypass") < 1.0 && rig.value("network_valve") < 95.0);
    assert_near(rig.value("furnace_inlet"), 126.0, 0.02);
    assert_near(rig.value("line2.furnace_inlet"), 126.0, 0.02);
}

//! Equilibria, balances and the two delays.

use crate::support::{assert_near, peak_from};
use crate::{SCHEMES, settled};

#[test]
fn equilibria_match_the_prototype() {
    const NAMES: [&str; 6] = [
        "fuel",
        "primary_air",
        "secondary_air",
        "recirculation",
        "bed_water.true",
        "bed_fuel.true",
    ];
    let table = [
        (30, [11.455, 40.57, 69.54, 50.94, 1.262, 9.061], 8.246),
        (35, [11.675, 41.35, 71.91, 46.19, 1.616, 9.095], 8.288),
        (40, [11.943, 42.30, 74.79, 40.42, 2.047, 9.135], 8.338),
        (50, [12.701, 44.98, 82.94, 24.09, 3.265, 9.241], 8.470),
    ];
    for (moisture, full_load, bed_at_part_load) in table {
        let full = settled("", "legacy", &format!("moisture: {moisture}"));
        let part = settled(
            "",
            "legacy",
            &format!("moisture: {moisture}, return_temperature: 76"),
        );
        for (name, expected) in NAMES.into_iter().zip(full_load) {
            assert_near(full.value(name), expected, 0.001 * expected);
            let expected = if name == "bed_fuel.true" {
                bed_at_part_load
            } else {
                expected * 2.0 / 3.0
            };
            assert_near(part.value(name), expected, 0.001 * expected);
        }
    }
}

#[test]
fn a_start_is_steady_even_with_fuel_too_wet_for_the_gas_temperature() {
    for scheme in SCHEMES {
        let mut rig = settled("", scheme, "moisture: 60");
        let [feed, gas, recirculation] = rig.record(
            1800.0,
            [
                "feed_temperature.true",
                "gas_temperature.true",
                "recirculation",
            ],
        );
        assert!(gas[0] < 990.0 && peak_from(&gas, gas[0]) < 0.1, "{scheme}");
        assert!(
            peak_from(&feed, 88.0) < 0.01 && peak_from(&recirculation, 0.0) < 0.01,
            "{scheme}"
        );
    }
}

#[test]
fn fuel_burnt_is_heat_delivered_plus_heat_lost() {
    let mut rig = settled("", "linearizing", "");
    rig.wait(3598.0);
    let &[fuel_kg, delivered_kwh, lost_kwh] = rig.run.engine().totals() else {
        panic!("three totals")
    };
    let net_kj_per_kg = 18_500.0 - 2442.0 * 35.0 / 65.0;
    assert_near(delivered_kwh, 2.4 * 4.19 * 18.0, 0.01);
    assert_near(
        delivered_kwh + lost_kwh,
        fuel_kg * net_kj_per_kg / 3600.0,
        0.01,
    );
    // The flue gas leaves at 150 °C.
    assert_near(
        lost_kwh,
        (11.675 / 0.65 + 41.35 + 71.91) / 1000.0 * 1.2 * 125.0,
        0.1,
    );
}

fn seconds_until_it_moves(values: &[f64]) -> f64 {
    values
        .iter()
        .position(|value| (value - values[0]).abs() > 1e-6)
        .unwrap() as f64
}

#[test]
fn wetter_fuel_takes_longer_to_reach_the_bed() {
    for moisture in [20.0, 35.0, 50.0] {
        let mut rig = settled("", "legacy", &format!("moisture: {moisture}"));
        rig.command("mode all man");
        rig.command("op fuel 14");
        let [bed] = rig.record(700.0, ["bed_fuel.true"]);
        assert_near(
            seconds_until_it_moves(&bed),
            545.0 * moisture / (100.0 - moisture),
            2.0,
        );
    }
}

#[test]
fn slower_water_takes_longer_to_return() {
    for flow in [1.0, 2.4] {
        let mut rig = settled("", "legacy", &format!("water_flow: {flow}"));
        rig.command("mode all man");
        rig.command("disturb return_temperature 72");
        let [feed] = rig.record(100.0, ["feed_temperature.true"]);
        assert_near(seconds_until_it_moves(&feed), 60.0 / flow, 2.0);
    }
}

#[test]
fn primary_air_only_borrows_heat_from_the_bed() {
    let mut rig = settled("", "legacy", "");
    rig.command("mode all man");
    rig.command("op primary_air 50");
    let [burn, bed] = rig.record(6000.0, ["burn_rate.true", "bed_fuel.true"]);
    assert!(burn[30] > 1.14 * burn[0]);
    assert_near(burn[5999], burn[0], 0.005);
    assert_near(bed[5999], bed[0] * 51.35 / 60.0, 0.005);
}

#[test]
fn a_start_with_no_load_is_refused() {
    let text = "extends: biomass\ndisturbances: {return_temperature: {value: 90}}";
    let error = stoker::catalog::twin_from_text("hot.yaml", text)
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("hot.yaml") && error.contains("a return below the feed temperature"),
        "{error}"
    );
}

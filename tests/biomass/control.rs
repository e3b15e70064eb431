//! The three schemes on the twin with its hidden lags.

use crate::support::{Rig, assert_near, peak_from, sigma};
use crate::{PAPER_MODEL, SCHEMES, boiler, highest, lowest, settled};

const LOOPS: [&str; 4] = [
    "feed_temperature.true",
    "gas_temperature.true",
    "o2.true",
    "air_ratio.true",
];

#[test]
fn the_load_drop_stays_within_the_papers_figures() {
    for scheme in ["linearizing", "linearizing-p"] {
        let [feed, gas, o2, ratio] =
            Rig::with(&boiler(""), scheme, None, Some("load-drop"), "").record(7200.0, LOOPS);
        assert!(
            (88.5..=88.8).contains(&highest(&feed)),
            "{scheme}: {}",
            highest(&feed)
        );
        assert!(
            (965.0..975.0).contains(&lowest(&gas)),
            "{scheme}: {}",
            lowest(&gas)
        );
        assert!(peak_from(&o2, 7.0) < 0.2);
        assert_near(ratio[7199], 0.6, 0.005);
    }
}

#[test]
fn the_linearised_plant_is_first_order_and_decoupled() {
    let mut rig = settled(PAPER_MODEL, "linearizing", "");
    rig.command("tune feed_temperature kp=0 filter=0");
    rig.wait(100.0);
    rig.command("sp feed_temperature 89");
    let [feed, gas, o2, _] = rig.record(400.0, LOOPS);
    for second in [60, 120, 360] {
        assert_near(feed[second], 89.0 - (-0.0083 * second as f64).exp(), 0.005);
    }
    assert!(peak_from(&gas, 1000.0) < 0.5 && peak_from(&o2[2..], 7.0) < 0.02);
}

#[test]
fn every_scheme_reaches_new_setpoints() {
    for scheme in SCHEMES {
        let mut rig = settled("", scheme, "");
        for line in [
            "sp feed_temperature 85",
            "sp gas_temperature 950",
            "sp o2 8",
            "sp air_ratio 0.7",
        ] {
            rig.command(line);
        }
        rig.wait(9000.0);
        for ((name, setpoint), tolerance) in LOOPS
            .into_iter()
            .zip([85.0, 950.0, 8.0, 0.7])
            .zip([0.01, 0.2, 0.01, 0.005])
        {
            assert_near(rig.value(name), setpoint, tolerance);
        }
    }
}

#[test]
fn wet_fuel_costs_gas_temperature_and_nothing_else() {
    let mut rig = settled("", "linearizing", "moisture: 45");
    rig.command("sp o2 10");
    rig.wait(6000.0);
    assert_eq!(rig.run.engine().region_name(), "heat-limited");
    assert!(rig.value("gas_temperature.true") < 970.0);
    assert_near(rig.value("feed_temperature.true"), 88.0, 0.01);
    assert_near(rig.value("o2.true"), 10.0, 0.01);
    assert_near(rig.value("air_ratio.true"), 0.6, 0.01);
    rig.command("sp o2 7");
    let [gas] = rig.record(3000.0, ["gas_temperature.true"]);
    assert!(highest(&gas) < 1020.0, "no windup: {}", highest(&gas));
    assert_near(gas[2999], 1000.0, 1.0);
}

#[test]
fn an_overload_winds_nothing_up() {
    let [feed, _, o2, _] =
        Rig::with(&boiler(""), "linearizing", None, Some("overload"), "").record(7000.0, LOOPS);
    assert!(lowest(&feed) < 84.0, "the boiler must really fall short");
    // The prototype overshot by 7.6 K without anti-windup.
    assert!(highest(&feed) < 88.5 && peak_from(&o2, 7.0) < 0.6);
    assert_near(feed[6999], 88.0, 0.05);
}

#[test]
fn with_one_gas_flow_in_manual_the_other_loops_hold_their_setpoints() {
    for scheme in ["legacy", "linearizing"] {
        for (given_up, actuator, flow) in [
            (0, "primary_air", 35),
            (1, "recirculation", 30),
            (2, "secondary_air", 85),
        ] {
            let mut rig = settled("", scheme, "");
            rig.command(&format!("mode {actuator} man"));
            rig.command(&format!("op {actuator} {flow}"));
            rig.wait(9000.0);
            for (index, (setpoint, tolerance)) in
                [(88.0, 0.02), (1000.0, 0.5), (7.0, 0.02), (0.6, 0.01)]
                    .into_iter()
                    .enumerate()
            {
                let error = (rig.value(LOOPS[index]) - setpoint).abs();
                assert_eq!(
                    error > tolerance,
                    index == given_up,
                    "{scheme}, {actuator}: {} off by {error}",
                    LOOPS[index]
                );
            }
        }
    }
}

#[test]
fn linearizing_halves_the_scatter_of_the_feed_temperature() {
    let twin = boiler("");
    for seed in 1..=3 {
        let [legacy, linearizing] = ["legacy", "linearizing"].map(|scheme| {
            sigma(&Rig::new(&twin, scheme, Some(seed)).record(7200.0, [LOOPS[0]])[0])
        });
        assert!(
            linearizing < 0.6 * legacy,
            "seed {seed}: {linearizing} against {legacy}"
        );
    }
}

#[test]
fn legacy_has_a_gain_margin_of_two_and_needs_no_more() {
    let swing_after_a_step = |factor: f64, return_c: f64| {
        let mut rig = settled("", "legacy", &format!("return_temperature: {return_c}"));
        for (name, kp) in [
            ("feed_temperature", 16.0),
            ("gas_temperature", 0.4),
            ("o2", 6.4),
        ] {
            rig.command(&format!("tune {name} kp={}", factor * kp));
        }
        rig.command(&format!("disturb return_temperature {}", return_c + 0.5));
        rig.wait(4000.0);
        let [gas] = rig.record(1000.0, ["gas_temperature.true"]);
        peak_from(&gas, 1000.0)
    };
    for return_c in [70.0, 76.0] {
        assert!(swing_after_a_step(1.9, return_c) < 0.1, "{return_c}");
    }
    assert!(
        swing_after_a_step(5.0, 76.0) > 1.0,
        "a loop that stood five times its gain would be slack"
    );
}

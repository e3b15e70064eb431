//! Look-ahead and hindsight.

use stoker::engine::Visibility;

use crate::support::{Rig, assert_near, twin};

#[test]
fn without_noise_it_is_exactly_what_then_happens_and_it_names_the_limit_crossed() {
    let mut rig = Rig::new(&twin("district-heating"), "legacy", None);
    rig.wait(30.0);
    let command = "sp furnace_inlet 127.5";
    let outlook = rig
        .run
        .engine()
        .look_ahead(&[command.parse().unwrap()], 100.0)
        .unwrap();
    assert_eq!(
        rig.value("furnace_inlet.sp"),
        126.0,
        "the run is not disturbed"
    );
    rig.command(command);
    let [actual] = rig.record(100.0, ["furnace_inlet"]);
    assert_eq!(
        outlook.loops[0]
            .pv
            .iter()
            .flatten()
            .copied()
            .collect::<Vec<_>>(),
        actual
    );
    assert_near(outlook.loops[0].peak_deviation, -1.5, 1e-6);
    assert_eq!(outlook.crossings[0].text, "TIC-101 above 127 °C");
}

#[test]
fn the_limits_that_it_names_are_those_of_the_alarms() {
    let rig = Rig::new(&twin("district-heating"), "legacy", None);
    let command = "sp primary_flow 200".parse().unwrap();
    let outlook = rig.run.engine().look_ahead(&[command], 600.0).unwrap();
    let texts: Vec<&str> = outlook.crossings.iter().map(|item| &*item.text).collect();
    // The flow's normal band ends at 230 t/h, and the furnace outlet has an alarm but no band.
    assert!(texts.contains(&"FIC-102 below 220 t/h"), "{texts:?}");
    assert!(
        texts.iter().any(|text| text.ends_with("above 190 °C")),
        "{texts:?}"
    );
}

#[test]
fn it_knows_nothing_of_future_random_numbers() {
    let outlook = |seed| {
        Rig::new(&twin("fluidized-bed"), "decoupling", Some(seed))
            .run
            .engine()
            .look_ahead(&[], 600.0)
            .unwrap()
    };
    assert_eq!(outlook(1), outlook(2));
}

#[test]
fn it_shows_a_fault_only_if_the_operator_was_told() {
    for fault in [
        "fault calorific_value wet-waste",
        "fault o2 drift 0.2",
        "fault secondary_air fail-shut after 1m",
    ] {
        let peak = |visibility| {
            let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
            rig.run.apply(&fault.parse().unwrap(), visibility).unwrap();
            rig.run
                .engine()
                .look_ahead(&[], 600.0)
                .unwrap()
                .travel_spans
                .iter()
                .sum::<f64>()
        };
        assert!(
            peak(Visibility::Hidden) < 1e-6 && peak(Visibility::Open) > 0.05,
            "{fault}"
        );
    }
}

#[test]
fn it_does_not_see_a_hidden_gap_in_the_fuel_on_its_way_to_the_fire() {
    for line in ["fault screw_yield bridged 70", "disturb screw_yield 30"] {
        let foreseen_travel = |visibility| {
            let mut rig = Rig::new(&twin("biomass"), "legacy", None);
            rig.run.apply(&line.parse().unwrap(), visibility).unwrap();
            rig.wait(120.0);
            assert_near(rig.value("o2"), 7.0, 1e-6);
            let outlook = rig.run.engine().look_ahead(&[], 600.0).unwrap();
            outlook.travel_spans.iter().sum::<f64>()
        };
        let [hidden, open] = [Visibility::Hidden, Visibility::Open].map(foreseen_travel);
        assert!(hidden < 1e-5 && open > 0.05, "{line}: {hidden}, {open}");
    }
}

#[test]
fn what_a_hidden_process_fault_has_done_goes_on_as_it_stands() {
    let mut rig = Rig::new(&twin("biomass"), "legacy", None);
    rig.command("mode all man");
    let before = rig.value("gas_temperature");
    let fault = "fault recirculation fan-trip 40".parse().unwrap();
    rig.run.apply(&fault, Visibility::Hidden).unwrap();
    rig.wait(600.0);
    let now = rig.value("gas_temperature");
    assert!(now > before + 30.0);
    // A recovery would tell this fault from a thermometer that reads high.
    let outlook = rig.run.engine().look_ahead(&[], 600.0).unwrap();
    let gas = rig
        .run
        .engine()
        .twin()
        .find_loop("gas_temperature")
        .unwrap();
    for foreseen in &outlook.loops[gas].pv {
        assert_near(foreseen.unwrap(), now, 1.0);
    }
}

#[test]
fn clearing_a_failed_sensor_in_a_look_ahead_does_not_show_its_true_value() {
    let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
    rig.command("mode all man");
    let fault = "fault o2 fail".parse().unwrap();
    rig.run.apply(&fault, Visibility::Hidden).unwrap();
    rig.command("op secondary_air 20");
    rig.wait(600.0);
    assert!(rig.value("o2.true") > 8.0);
    let peek = ["clear o2".parse().unwrap()];
    let outlook = rig.run.engine().look_ahead(&peek, 10.0).unwrap();
    assert_near(outlook.loops[1].pv[0].unwrap(), 7.0, 0.01);
}

#[test]
fn a_hidden_sensor_error_makes_no_jump_where_the_trend_meets_the_look_ahead() {
    let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
    rig.run
        .apply(&"fault o2 drift 0.2".parse().unwrap(), Visibility::Hidden)
        .unwrap();
    rig.wait(600.0);
    let outlook = rig.run.engine().look_ahead(&[], 60.0).unwrap();
    assert_near(outlook.loops[1].pv[0].unwrap(), rig.value("o2"), 0.01);
}

#[test]
fn hindsight_repeats_the_run_for_the_scheme_in_charge_and_shows_the_other_on_the_same_upsets() {
    let mut rig = Rig::with(
        &twin("fluidized-bed"),
        "legacy",
        Some(1),
        None,
        "1000 sp steam 42",
    );
    rig.wait(450.0);
    let [error] = rig.record(3600.0, ["steam.error"]);
    let actual = (error.iter().map(|error| error * error).sum::<f64>() / 3600.0).sqrt();
    let outlooks = rig.run.hindsight(3600.0).under_each_scheme();
    let [legacy, decoupling] =
        [0, 1].map(|scheme| outlooks[scheme].as_ref().unwrap().loops[0].rms_deviation);
    assert_near(legacy, actual, 1e-9);
    assert!(decoupling < 0.7 * legacy);
}

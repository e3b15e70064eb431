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

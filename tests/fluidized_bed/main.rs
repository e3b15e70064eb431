//! The fluidized bed. Expected figures come from the paper, from the balances, and from an
//! independent prototype with the same parameters.

#[path = "../support/mod.rs"]
mod support;

use std::sync::Arc;

use rayon::prelude::*;
use stoker::catalog;
use stoker::engine::EventKind;
use stoker::twin::Twin;
use support::{Rig, assert_near, mean, peak_from, sigma, twin};

const LOOPS: [&str; 4] = ["steam", "o2", "bed_temperature", "furnace_temperature"];
const TRUE_VALUES: [&str; 4] = [
    "steam.true",
    "o2.true",
    "bed_temperature.true",
    "furnace_temperature.true",
];

fn changed(overrides: &str) -> Arc<Twin> {
    catalog::twin_from_text("test.yaml", &format!("extends: fluidized-bed\n{overrides}")).unwrap()
}

/// The mean over seeds of σ in four hours, after 6000 s to forget the steady start: of the true
/// values, and of the readings.
fn stationary(twin: &Arc<Twin>, scheme: &str, seeds: u64) -> [[f64; 4]; 2] {
    let names: [&str; 8] = [TRUE_VALUES, LOOPS].concat().try_into().unwrap();
    let each = (1..=seeds).into_par_iter().map(|seed| {
        let mut rig = Rig::new(twin, scheme, Some(seed));
        rig.wait(6000.0);
        rig.record(14_400.0, names).map(|series| sigma(&series))
    });
    let each: Vec<[f64; 8]> = each.collect();
    let over_seeds =
        |index: usize| mean(&each.iter().map(|sigmas| sigmas[index]).collect::<Vec<_>>());
    let sigmas = [0, 4].map(|first| std::array::from_fn(|index| over_seeds(first + index)));
    println!("{} {scheme}, true and read: {sigmas:.2?}", twin.name);
    sigmas
}

#[test]
fn equilibria_at_full_and_part_load() {
    let names = [
        "fuel",
        "secondary_air",
        "upper_recirculation",
        "primary_air",
    ];
    for (steam, expected) in [
        (45.6, [4.018, 14.20, 5.85, 3.24]),
        (31.92, [2.835, 10.10, 1.63, 2.20]),
    ] {
        let mut rig = Rig::new(
            &changed(&format!("loops: {{steam: {{setpoint: {steam}}}}}")),
            "legacy",
            None,
        );
        rig.wait(1800.0);
        names
            .into_iter()
            .zip(expected)
            .for_each(|(name, expected)| assert_near(rig.value(name), expected, 0.01 * expected));
    }
    assert_near(
        Rig::new(&twin("fluidized-bed"), "legacy", None).value("thermal_power"),
        38.17,
        0.01,
    );
}

#[test]
fn open_loop_steps_of_five_per_cent() {
    let cases = [
        ("fuel", "steam", 2.45),
        ("fuel", "bed_temperature", -37.6),
        ("secondary_air", "o2", 0.47),
        ("upper_recirculation", "furnace_temperature", -7.1),
        ("primary_air", "bed_temperature", 23.2),
    ];
    for (actuator, output, expected) in cases {
        let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
        let before = rig.value(output);
        rig.command("mode all man");
        rig.command("mode bed_recirculation auto");
        rig.command(&format!("op {actuator} {}", 1.05 * rig.value(actuator)));
        rig.wait(30_000.0);
        assert_near(
            rig.value(output) - before,
            expected,
            0.05 * f64::abs(expected),
        );
    }
}

#[test]
fn with_sludge_the_heat_and_oxygen_balances_close() {
    let mut rig = Rig::new(&twin("fluidized-bed"), "decoupling", None);
    rig.command("disturb sludge 3.6 over 10m");
    rig.wait(30_000.0);
    let [waste, primary, secondary] =
        ["fuel", "primary_air", "secondary_air"].map(|name| rig.value(name));
    let (mass, stack_c) = (waste + 1.0, rig.value("recirculation_temperature"));
    let fired_kw = 9500.0 * waste + 0.36 * 12_000.0 - 0.64 * 2440.0;
    let stack_kw = 1.40 * (primary * (stack_c - 120.0) + secondary * (stack_c - 40.0))
        + 1.55 * mass * (stack_c - 20.0);
    let walls_kw = 0.6 * 680.0 + 1.65 * 900.0;
    assert_near(45.6 / 3.6 * 2520.0 + stack_kw + walls_kw, fired_kw, 5.0);
    let burnt_o2 = 0.56 * (waste + 0.36 * 12_000.0 / (9500.0 + 0.35 * 2440.0));
    assert_near(
        0.21 * (primary + secondary) - burnt_o2,
        0.07 * (primary + secondary + 0.68 * mass),
        1e-3,
    );
}

#[test]
fn all_the_fuel_of_a_pulse_is_burnt() {
    let mut rig = Rig::with(
        &twin("fluidized-bed"),
        "legacy",
        None,
        Some("fuel-pulse"),
        "0 mode all man",
    );
    let [power] = rig.record(20_000.0, ["thermal_power"]);
    let extra_mj: f64 = power.iter().map(|megawatts| megawatts - power[0]).sum();
    assert_near(extra_mj, 0.5 * 4.018 * 20.0 * 9.5, 2.0);
}

#[test]
fn decoupling_cuts_the_scatter_over_ten_seeds() {
    let twin = twin("fluidized-bed");
    for (legacy, decoupling) in
        stationary(&twin, "legacy", 10)
            .into_iter()
            .zip(stationary(&twin, "decoupling", 10))
    {
        assert!((5.3..6.7).contains(&legacy[0]) && (17.0..22.0).contains(&legacy[3]));
        for (index, most) in [0.55, 0.70, 0.80, 0.70].into_iter().enumerate() {
            assert!(
                decoupling[index] / legacy[index] <= most,
                "{}",
                LOOPS[index]
            );
        }
    }
}

/// The prototype's figures agree with the readings. The true furnace temperature also has a fast
/// part that the thermocouple's lag hides, and scatters a quarter more than the prototype reports.
#[test]
fn tight_gains_narrow_the_lead() {
    let twin = twin("fluidized-bed-tight");
    let ([legacy_true, legacy], [decoupling_true, decoupling]) = (
        stationary(&twin, "legacy", 10),
        stationary(&twin, "decoupling", 10),
    );
    for (sigmas, reference) in [
        (legacy, [5.38, 0.45, 2.15, 6.6]),
        (decoupling, [2.55, 0.37, 1.08, 6.4]),
    ] {
        sigmas
            .into_iter()
            .zip(reference)
            .for_each(|(sigma, reference)| assert_near(sigma, reference, 0.15 * reference));
    }
    assert!(
        decoupling_true[1] / legacy_true[1] > 0.70 && decoupling_true[3] / legacy_true[3] > 0.70
    );
}

#[test]
fn the_fuel_pulse_peaks_are_cut_most_with_the_weigher() {
    let peaks = |twin: &Arc<Twin>, scheme: &str| {
        let series =
            Rig::with(twin, scheme, None, Some("fuel-pulse"), "").record(3000.0, TRUE_VALUES);
        series.map(|values| peak_from(&values, values[0]))
    };
    let legacy = peaks(&twin("fluidized-bed"), "legacy");
    legacy
        .into_iter()
        .zip([3.90, 1.34, 2.29, 27.3])
        .for_each(|(peak, reference)| assert_near(peak, reference, 0.05 * reference));
    let weigher = changed("schemes: {decoupling: {settings: {weigher: true}}}");
    for (twin, least_cut) in [
        (twin("fluidized-bed"), [0.25, 0.0, 0.5, 0.15]),
        (weigher, [0.5, 0.0, 0.0, 0.7]),
    ] {
        for (index, peak) in peaks(&twin, "decoupling").into_iter().enumerate() {
            assert!(
                1.0 - peak / legacy[index] >= least_cut[index],
                "{}: {peak}",
                LOOPS[index]
            );
        }
    }
}

#[test]
fn every_mix_of_legacy_and_decoupled_loops_settles_at_part_load() {
    for mix in 0..16 {
        let mut rig = Rig::new(&twin("fluidized-bed"), "legacy", None);
        for (index, name) in LOOPS
            .into_iter()
            .enumerate()
            .filter(|(index, _)| mix >> index & 1 == 1)
        {
            assert_eq!(
                rig.command(&format!("scheme decoupling {name}")).subject,
                LOOPS[index]
            );
        }
        assert_eq!(
            rig.run.engine().scheme_name() == "mixed",
            (1..15).contains(&mix)
        );
        rig.command("sp steam 31.92 over 10m");
        rig.wait(6000.0);
        let errors = rig.record(
            600.0,
            [
                "steam.error",
                "o2.error",
                "bed_temperature.error",
                "furnace_temperature.error",
            ],
        );
        assert!(
            errors.iter().all(|error| peak_from(error, 0.0) < 0.3),
            "mix {mix:04b}"
        );
    }
}

#[test]
fn a_bad_or_frozen_analyser_drops_the_plant_to_legacy_without_a_bump_and_says_why() {
    for (fault, seed, quality) in [
        ("fail", Some(1), "bad"),
        ("freeze", Some(1), "uncertain"),
        ("freeze", None, "uncertain"),
    ] {
        let mut rig = Rig::new(&twin("fluidized-bed"), "decoupling", seed);
        rig.wait(300.0);
        rig.command(&format!("fault o2 {fault}"));
        rig.command("disturb extra_fuel 10");
        let mut before = Vec::new();
        while rig.run.engine().scheme_name() != "legacy" {
            assert!(rig.run.engine().time_s() < 380.0, "{fault} went unnoticed");
            before = rig.run.engine().panel().commands.clone();
            rig.scan();
        }
        assert_eq!(rig.run.engine().panel().commands, before);
        let event = rig
            .events
            .iter()
            .find(|event| event.kind == EventKind::Fallback)
            .unwrap();
        assert!(
            event.text.contains("AIC-202") && event.text.ends_with(quality),
            "{}",
            event.text
        );
        assert!(
            rig.try_command("scheme decoupling")
                .unwrap_err()
                .reason
                .contains("AIC-202")
        );
        rig.command("clear o2");
        rig.wait(5.0);
        rig.command("scheme decoupling");
    }
}

/// Whether the ringing of O2 after a small upset dies away, with the analyser this much later than assumed.
fn stands_delay(scheme: &str, extra_s: u32, tuning: &str) -> bool {
    let twin = changed(&format!(
        "measurements: {{o2: {{delay_s: {}}}}}\n{tuning}",
        4 + extra_s
    ));
    let mut rig = Rig::with(
        &twin,
        scheme,
        None,
        None,
        "10 disturb extra_fuel 2\n30 disturb extra_fuel 0",
    );
    let [early] = rig.record(600.0, ["o2.true"]);
    rig.wait(3000.0);
    let [late] = rig.record(600.0, ["o2.true"]);
    peak_from(&late, 7.0) < 0.5 * peak_from(&early, 7.0).min(0.2)
}

#[test]
fn the_decoupler_is_fragile_against_analyser_delay_and_the_slower_tuning_stands_eight_seconds() {
    let tolerated = |scheme: &str, tuning: &str| {
        (1..60)
            .take_while(|&extra_s| stands_delay(scheme, extra_s, tuning))
            .count()
    };
    let slower = "schemes: {decoupling: {tuning: {o2: {kp: 0.4, ti: 30}, all: {estimate_filter: 6, predictor_lead: 28}}}}";
    let [standard, slow, legacy] = [("decoupling", ""), ("decoupling", slower), ("legacy", "")]
        .map(|(scheme, tuning)| tolerated(scheme, tuning));
    println!(
        "extra delay at which a small upset still dies away: standard {standard} s, slower tuning {slow} s, legacy {legacy} s"
    );
    assert!(standard >= 4 && slow >= 8 && slow > standard && legacy > 2 * standard);

    // The real scatter of the waste drives the actuators into their rate limits, which costs more margin.
    let with_delay = |extra_s: u32| {
        stationary(
            &changed(&format!(
                "measurements: {{o2: {{delay_s: {}}}}}",
                4 + extra_s
            )),
            "decoupling",
            3,
        )[0]
    };
    let twin = twin("fluidized-bed-slow-analyser");
    let (legacy, slow) = (
        stationary(&twin, "legacy", 3)[0],
        stationary(&twin, "decoupling", 3)[0],
    );
    assert!(
        with_delay(4)[1] < legacy[1]
            && with_delay(6)[1] < 1.5 * legacy[1]
            && with_delay(8)[1] > 2.0 * legacy[1]
    );
    assert!(slow[0] < 0.7 * legacy[0] && slow[1] < 1.2 * legacy[1] && slow[3] < 1.2 * legacy[3]);
}

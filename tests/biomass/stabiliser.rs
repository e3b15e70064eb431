//! The design formulas, and the internal dynamics that they stabilise.

use stoker::plants::biomass::Parameters;
use stoker::plants::biomass::stabiliser::Design;

use crate::support::{assert_near, peak_from};
use crate::{PAPER_MODEL, boiler, highest, lowest, settled};

#[test]
fn the_design_gives_table_one() {
    let design = Design::new(
        &Parameters::read(&boiler("")).unwrap(),
        50.0,
        &[88.0, 1000.0, 7.0, 0.6],
    )
    .unwrap();
    let ours = [
        design.proportional_limit / 2.0,
        design.lead_limit / 2.0,
        design.zero,
        design.pole,
    ];
    let (paper, prototype) = (
        [0.0020, 0.0045, 0.0012, 0.0033],
        [0.001962, 0.004496, 0.001247, 0.003268],
    );
    for ((ours, paper), prototype) in ours.into_iter().zip(paper).zip(prototype) {
        assert_near(ours, paper, 0.00005);
        assert_near(ours, prototype, 0.005 * prototype);
    }
}

#[test]
fn gain_and_share_follow_each_other() {
    let mut rig = settled("", "linearizing-p", "");
    let old = |change: stoker::engine::Change| {
        change
            .old
            .split_once('=')
            .unwrap()
            .1
            .parse::<f64>()
            .unwrap()
    };
    assert_near(
        old(rig.command("tune air_ratio kp=0.003924")),
        0.001962,
        1e-5,
    );
    assert_near(old(rig.command("tune air_ratio share=0.5 ")), 1.0, 0.005);
    // The prototype's limit for drier fuel is 0.00786.
    rig.command("tune air_ratio design_moisture=35");
    assert_near(old(rig.command("tune air_ratio kp=0.002")), 0.00393, 2e-5);
}

#[test]
fn both_laws_are_stable_below_their_limit_and_unstable_above() {
    for (scheme, limit) in [("linearizing-p", 0.003924), ("linearizing", 0.008992)] {
        for share in [0.9, 1.1] {
            let mut rig = settled(PAPER_MODEL, scheme, "moisture: 50");
            rig.command(&format!("tune air_ratio kp={}", share * limit));
            rig.wait(100.0);
            rig.command("disturb return_temperature 70.02");
            let [bed, feed] = rig.record(16_000.0, ["bed_fuel.true", "feed_temperature.true"]);
            let swing = |values: &[f64]| highest(values) - lowest(values);
            let growth = swing(&bed[12_000..]) / swing(&bed[3000..7000]);
            assert!(
                if share < 1.0 {
                    growth < 0.7
                } else {
                    growth > 1.4
                },
                "{scheme} at {share}: {growth}"
            );
            assert!(
                peak_from(&feed, 88.0) < 0.001,
                "the linearisation hides it from the measured outputs"
            );
        }
    }
}

#[test]
fn the_ideal_load_drop_follows_the_zero_dynamics() {
    // From the paper's eqs. 8 and 9 alone, integrated separately in steps of 0.1 s with the designed gains.
    // Moisture, scheme, the bed's peak and undershoot, and the range of the air ratio.
    let table = [
        (30, "linearizing-p", 9.925, 0.163, 0.466, 0.616),
        (30, "linearizing", 9.893, 0.0, 0.471, 0.600),
        (40, "linearizing-p", 10.539, 0.541, 0.436, 0.655),
        (40, "linearizing", 10.437, 0.0, 0.445, 0.600),
        (50, "linearizing-p", 11.427, 1.377, 0.400, 0.751),
        (50, "linearizing", 11.256, 0.334, 0.411, 0.629),
    ];
    for (moisture, scheme, peak, undershoot, richest, leanest) in table {
        let start = format!("moisture: {moisture}");
        let settles_at =
            settled("", scheme, &format!("{start}, return_temperature: 76")).value("bed_fuel.true");
        let mut rig = settled(PAPER_MODEL, scheme, &start);
        rig.command("disturb return_temperature 76");
        let [bed, ratio, feed] = rig.record(
            6000.0,
            ["bed_fuel.true", "air_ratio.true", "feed_temperature.true"],
        );
        assert_near(highest(&bed), peak, 0.02);
        assert_near((settles_at - lowest(&bed)).max(0.0), undershoot, 0.025);
        assert_near(lowest(&ratio), richest, 0.003);
        assert_near(highest(&ratio), leanest, 0.004);
        assert!(peak_from(&feed, 88.0) < 0.01);
    }
}

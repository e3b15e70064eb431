//! The figures of `stoker twin validate` for the grates, against the prototype's and the targets.

use stoker::analysis::validate::{Figure, experiments};

use crate::support::{assert_near, twin};

/// Runs the experiment whose title begins so, and looks its figures up by name.
fn study(name: &str, title: &str) -> impl Fn(&str) -> f64 + use<> {
    let twin = twin(name);
    let experiment = experiments(&twin)
        .unwrap()
        .iter()
        .find(|item| item.title.starts_with(title))
        .unwrap();
    let findings = (experiment.run)(&twin).unwrap();
    move |figure| match findings
        .iter()
        .find(|finding| finding.figure == figure)
        .map(|finding| &finding.ours)
    {
        Some(Figure::Number(value)) => *value,
        other => panic!("{figure}: {other:?}"),
    }
}

#[test]
fn each_scheme_cuts_the_spread_as_the_prototype_did_and_the_mpc_most() {
    let cut = study("grate-steam", "Cut in σ");
    // The figure for `four-part` is from the spectrum of the linearised loop, computed with NumPy.
    for (scheme, steam, o2) in [
        ("legacy", 68.0, 27.0),
        ("four-part", 70.0, 26.0),
        ("paper's pairing", 47.0, 23.0),
    ] {
        assert_near(cut(&format!("Steam, {scheme}")), steam, 5.0);
        assert_near(cut(&format!("O2, {scheme}")), o2, 5.0);
    }
    assert!(cut("Steam, four-part") >= 55.0 && cut("O2, four-part") >= 18.0);
    assert!(cut("Steam, mpc") >= 80.0 && cut("O2, mpc") >= 33.0);
    assert!(cut("Travel, mpc of legacy, at most") <= 100.0);
}

#[test]
fn mirror_disturbances_carry_the_papers_share_of_the_variance() {
    let share = study("grate-steam", "Share of variance");
    assert_near(share("Steam"), 74.0, 0.5);
    assert_near(share("O2"), 93.0, 0.5);
}

#[test]
#[ignore = "simulates 80 days of plant time"]
fn offset_free_o2_and_then_the_mpc_carry_more_load() {
    let highest = study("grate-steam", "Highest steam setpoint");
    let loads = ["Legacy", "Legacy, O2 raised", "Four-part", "MPC"].map(&highest);
    assert!(loads.is_sorted_by(|a, b| a < b), "{loads:?}");
    // The ram at full speed feeds half as much again as at 56 t/h.
    assert!(highest("MPC") < 1.5 * 56.0);
}

#[test]
#[ignore = "simulates five days of the radiating furnace"]
fn the_arch_has_the_measured_spread() {
    let figure = study("grate-bed", "Open loop");
    assert_near(figure("Arch temperature, mean"), 964.0, 10.0);
    assert_near(figure("Arch temperature, σ"), 38.0, 3.8);
}

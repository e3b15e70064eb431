//! Snapshots and `back`.

use crate::support::{Rig, twin};

fn noisy(script: &str) -> Rig {
    Rig::with(&twin("fluidized-bed"), "legacy", Some(3), None, script)
}

#[test]
fn back_returns_to_the_very_state_and_the_run_repeats_from_there() {
    let mut rig = noisy("320 scheme decoupling\n400 sp steam 40\n410 fault o2 bias 0.3");
    rig.wait(437.0);
    let then = rig.run.engine().frame();
    let first = rig.record(600.0, ["steam", "fuel"]);
    assert_eq!(rig.command("back 10m").rewound_to_s, Some(437.0));
    assert_eq!(rig.run.engine().frame(), then);
    assert_eq!(rig.record(600.0, ["steam", "fuel"]), first);
}

#[test]
fn a_script_line_fires_once_even_after_going_back() {
    let mut rig = noisy("100 sp steam 40\n200 back 150");
    rig.wait(1000.0);
    assert_eq!(
        (rig.run.engine().time_s(), rig.value("steam.sp")),
        (850.0, 45.6)
    );
}

#[test]
fn a_snapshot_can_be_restored_from_before_it_and_from_after_it() {
    let mut rig = noisy("");
    rig.wait(700.0);
    rig.command("sp o2 8");
    rig.command("snapshot Here");
    let then = rig.run.engine().frame();
    for detour in ["sp steam 30", "back 10m"] {
        rig.command(detour);
        rig.wait(50.0);
        rig.command("restore here");
        assert_eq!(rig.run.engine().frame(), then);
    }
    assert!(
        rig.try_command("restore there")
            .unwrap_err()
            .reason
            .contains("did you mean `here`?")
    );
}

#[test]
fn the_past_is_bounded_and_a_refusal_says_how_far_it_reaches() {
    let mut rig = noisy("");
    rig.wait(4.0 * 3600.0);
    assert!(
        rig.try_command("back 3h")
            .unwrap_err()
            .reason
            .contains("02:00:00")
    );
    rig.command("back 2h");
}

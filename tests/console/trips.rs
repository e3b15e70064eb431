//! Trips, from the countdown to the way back, by key.

use crate::desk::Desk;
use crate::{assert_lacks, assert_shows};

fn run_until_shown(desk: &mut Desk, wanted: &str) {
    let deadline_s = desk.frame().time_s + 3000.0;
    while !desk.screen().contains(wanted) {
        assert!(
            desk.frame().time_s < deadline_s,
            "no `{wanted}` on\n{}",
            desk.screen()
        );
        desk.run_for(30.0);
    }
}

fn reset_and_see_the_fuel_return(desk: &mut Desk, interlock: &str) {
    run_until_shown(desk, "r resets");
    assert_eq!(desk.frame().actuators[0].command, 0.0);
    desk.keys("ry");
    assert_eq!(
        desk.commands().last().unwrap(),
        &format!("reset {interlock}")
    );
    desk.run_for(900.0);
    assert_lacks(&desk.screen(), "TRIP");
    assert!(desk.frame().actuators[0].command > 1.0);
}

#[test]
fn the_waste_stop_is_announced_shown_on_every_screen_and_reset() {
    let mut desk = Desk::twin("fluidized-bed");
    desk.command("fault extra_fuel bridged -100");
    run_until_shown(&mut desk, "XS-250 Waste feed stop trips in ");
    run_until_shown(&mut desk, "TRIP ");
    for keys in ["1", "2", "6"] {
        desk.keys(keys);
        assert_shows(&desk.screen(), "first out: furnace below 850 °C");
    }
    desk.keys("5r");
    assert_shows(&desk.screen(), "REFUSED  XS-250 cannot be reset");
    insta::assert_snapshot!("trip", desk.screen());
    desk.command("clear all");
    reset_and_see_the_fuel_return(&mut desk, "waste_stop");
}

#[test]
fn the_boiler_trips_on_over_temperature_and_comes_back() {
    let mut desk = Desk::twin("biomass");
    desk.command("fault water_flow pump-trip");
    run_until_shown(&mut desk, "first out: feed water above 95 °C");
    desk.keys("5");
    assert_shows(&desk.screen(), "TIC-501 is 9");
    desk.show("Compare");
    assert_shows(&desk.screen(), ": TSHH-550 Over-temperature trips");
    desk.command("clear all");
    reset_and_see_the_fuel_return(&mut desk, "over_temperature");
}

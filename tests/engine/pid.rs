//! The PID block against its equation, and against the faults that users of other PID blocks report.

use stoker::control::pid::{Action, Demand, Pid, Tuning};
use stoker::control::port::Port;
use stoker::control::reading::{Quality, Reading};

use crate::support::assert_near;

struct Bench {
    pid: Pid,
    port: Port,
}

impl Bench {
    fn new(tuning: Tuning) -> Self {
        let mut bench = Self {
            pid: Pid::tuned(Action::Reverse, tuning),
            port: Port::at(50.0, 0.0, 100.0),
        };
        bench.step(0.0, 0.0);
        bench
    }

    fn demand(&mut self, demand: Demand) -> f64 {
        self.pid.control(demand, 1.0, &mut self.port);
        (self.port.previous, self.port.achieved) = (self.port.command, self.port.command);
        self.port.command
    }

    fn step(&mut self, setpoint: f64, measured: f64) -> f64 {
        self.demand(Demand::new(setpoint, Reading::good(measured)))
    }

    fn hold(&mut self, seconds: usize, setpoint: f64, measured: f64) -> f64 {
        (0..seconds)
            .map(|_| self.step(setpoint, measured))
            .last()
            .unwrap()
    }
}

#[test]
fn the_integral_repeats_the_proportional_move_in_one_integral_time() {
    assert_near(
        Bench::new(Tuning::pi(2.0, 40.0)).hold(40, 0.0, -3.0),
        50.0 + 6.0 + 6.0,
        1e-9,
    );
}

#[test]
fn direct_action_has_the_opposite_sign() {
    let mut bench = Bench::new(Tuning::pi(2.0, 0.0));
    bench.pid.action = Action::Direct;
    assert_near(bench.step(0.0, 3.0), 56.0, 1e-9);
}

#[test]
fn on_a_ramp_the_derivative_leads_by_its_time() {
    let mut bench = Bench::new(Tuning {
        td_s: 16.0,
        ..Tuning::pi(1.0, 0.0)
    });
    let output = (1..=100)
        .map(|second| bench.step(0.0, 0.1 * f64::from(second)))
        .last()
        .unwrap();
    assert_near(output, 50.0 - 0.1 * (100.0 + 16.0), 1e-6);
}

#[test]
fn a_setpoint_step_kicks_only_by_its_weight_and_never_through_the_derivative() {
    for weight in [0.0, 0.4, 1.0] {
        let mut bench = Bench::new(Tuning {
            td_s: 30.0,
            setpoint_weight: weight,
            ..Tuning::pi(2.0, 0.0)
        });
        assert_near(bench.step(5.0, 0.0), 50.0 + weight * 10.0, 1e-9);
    }
}

#[test]
fn feedforward_passes_straight_through() {
    let mut bench = Bench::new(Tuning::pi(2.0, 40.0));
    assert_near(
        bench.demand(Demand {
            feedforward: 7.0,
            ..Demand::new(0.0, Reading::good(0.0))
        }),
        57.0,
        1e-9,
    );
}

#[test]
fn automatic_after_an_hour_in_manual_with_an_error_standing_makes_no_step() {
    let mut bench = Bench::new(Tuning::pi(2.0, 100.0));
    bench.port.free = false;
    assert_eq!(bench.hold(3600, 10.0, 0.0), 50.0);
    bench.port.free = true;
    assert_near(bench.step(10.0, 0.0), 50.0 + 2.0 * 10.0 / 100.0, 1e-9);
}

#[test]
fn after_half_an_hour_at_a_limit_the_output_leaves_it_as_the_error_reverses() {
    let mut bench = Bench::new(Tuning::pi(2.0, 60.0));
    assert_eq!(bench.hold(1800, 10.0, 0.0), 100.0);
    assert!(bench.step(10.0, 10.01) < 100.0);

    let pushed = |measured| Demand {
        feedforward: 200.0,
        ..Demand::new(10.0, Reading::good(measured))
    };
    assert_eq!(
        (0..1800).map(|_| bench.demand(pushed(9.0))).last(),
        Some(100.0)
    );
    assert!(
        bench.demand(pushed(10.01)) < 100.0,
        "feedforward held it there"
    );
}

#[test]
fn it_does_not_wind_up_against_an_actuator_that_stands_still() {
    let mut bench = Bench::new(Tuning::pi(2.0, 60.0));
    for _ in 0..1800 {
        bench.port.achieved = 50.0;
        bench.step(3.0, 0.0);
    }
    assert_near(bench.port.command, 56.0, 0.2);
}

#[test]
fn a_bad_or_nan_measurement_holds_the_output_and_leaves_the_integral_unharmed() {
    for lost in [
        Reading {
            value: 0.0,
            quality: Quality::Bad,
        },
        Reading::good(f64::NAN),
    ] {
        let mut bench = Bench::new(Tuning {
            td_s: 10.0,
            ..Tuning::pi(2.0, 100.0)
        });
        let before = bench.hold(20, 1.0, 0.0);
        assert_eq!(bench.demand(Demand::new(1.0, lost)), before);
        assert_near(bench.hold(11, 1.0, 0.0), before + 10.0 * 0.02, 1e-9);
    }
}

#[test]
fn doubling_the_gain_with_an_error_standing_gives_no_kick() {
    let mut bench = Bench::new(Tuning::pi(2.0, 100.0));
    let before = bench.hold(20, 5.0, 0.0);
    bench.pid.tuning.kp = 4.0;
    assert_eq!(bench.step(5.0, 0.0), before);
    assert_near(bench.step(5.0, 0.0), before + 4.0 * 5.0 / 100.0, 1e-9);
}

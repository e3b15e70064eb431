//! Pause and speed, against a clock that the test moves.

use std::time::{Duration, Instant};

use stoker::host::clock::Clock;

fn after(start: Instant, seconds: f64) -> Instant {
    start + Duration::from_secs_f64(seconds)
}

#[test]
fn uneven_wakeups_add_up_to_no_drift_at_any_speed() {
    for (speed, scan_s) in [(0.1, 1.0), (1.0, 0.5), (7.0, 9.0), (1000.0, 0.25)] {
        let start = Instant::now();
        let mut clock = Clock::new(scan_s, speed, false, start);
        let (mut wall_s, mut scans) = (0.0, 0);
        for wakeup in 0..200_000 {
            wall_s += 0.013 + 0.4 * f64::from(wakeup % 7) / 7.0;
            let due = clock.due(after(start, wall_s));
            clock.count(due, after(start, wall_s));
            scans += due;
            assert_eq!(clock.slowed_to(), None);
        }
        let behind = wall_s * speed / scan_s - scans as f64;
        assert!(
            (-1e-3..1.001).contains(&behind),
            "×{speed}: {behind} scans behind"
        );
    }
}

#[test]
fn a_pause_keeps_the_part_of_a_scan_that_has_passed() {
    let start = Instant::now();
    let mut clock = Clock::new(10.0, 1.0, false, start);
    clock.set_speed(0.0, after(start, 6.0));
    assert_eq!(
        (
            clock.due(after(start, 500.0)),
            clock.until_next_scan(after(start, 500.0))
        ),
        (0, None)
    );
    clock.set_speed(2.0, after(start, 500.0));
    assert_eq!(
        (
            clock.due(after(start, 501.9)),
            clock.due(after(start, 502.1))
        ),
        (0, 1)
    );
}

#[test]
fn a_slow_machine_says_what_it_reaches_and_does_not_sprint_afterwards() {
    let start = Instant::now();
    let mut clock = Clock::new(1.0, 1000.0, false, start);
    for tenth in 1..=600 {
        clock.count(30, after(start, f64::from(tenth) / 10.0));
    }
    assert!((clock.slowed_to().unwrap() - 300.0).abs() < 1.0);
    clock.set_speed(1.0, after(start, 60.0));
    assert_eq!(
        (clock.due(after(start, 60.0)), clock.slowed_to()),
        (0, None)
    );
}

#[test]
fn a_live_plant_is_caught_up_with_after_any_hold_up() {
    let start = Instant::now();
    let mut clock = Clock::new(1.0, 1.0, true, start);
    clock.count(0, after(start, 100.5));
    assert_eq!(clock.due(after(start, 100.5)), 100);
}

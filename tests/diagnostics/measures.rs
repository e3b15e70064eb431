//! The Harris index, the controller's activity, and faults of the signal.

use proptest::prelude::*;
use stoker::analysis::diagnose::{Kind, Record, Stiction, diagnose};
use stoker::math::noise::WhiteNoise;

use crate::bench::{Bench, FLOW, TEMPERATURE, health};

fn kinds(record: Record) -> Vec<Kind> {
    health(record)
        .findings
        .iter()
        .map(|finding| finding.kind)
        .collect()
}

#[test]
fn the_harris_index_matches_theory() {
    // For e(t) = 0.9 e(t-1) + w(t) and a delay of d samples, it is 1 - 0.9^(2 (d + 1)).
    let (mut random, mut error) = (WhiteNoise::new(1, "harris"), 0.0);
    let pv: Vec<_> = std::iter::repeat_with(|| {
        error = 0.9 * error + random.draw();
        error
    })
    .take(20_000)
    .collect();
    for delay in [0, 4] {
        let record = Record {
            period_s: 2.0,
            op: vec![50.0; pv.len()],
            manual: vec![false],
            pv: pv.clone(),
            dead_time_s: Some(2.0 * f64::from(delay)),
            ..Record::default()
        };
        let index = health(record).harris.unwrap();
        assert!(
            (index - (1.0 - 0.9f64.powi(2 * (delay + 1)))).abs() < 0.03,
            "{delay}: {index}"
        );
    }
}

#[test]
fn dead_time_is_estimated_from_a_lively_loop() {
    for health in (Bench {
        kp: 5.0,
        samples: 4000,
        ..TEMPERATURE
    })
    .healths()
    {
        let dead_time = health.dead_time.unwrap();
        assert!(
            dead_time.estimated && (dead_time.seconds - 6.0).abs() <= 2.0,
            "{dead_time:?}"
        );
    }
}

#[test]
fn travel_and_reversals_are_counted() {
    // A triangle of height 10 and period 100 s: 20 of travel and 2 reversals a period.
    let op: Vec<_> = (0..=3600)
        .map(|at| 40.0 + (f64::from(at % 100) - 50.0).abs() / 5.0)
        .collect();
    let activity = health(Record {
        period_s: 1.0,
        pv: op.clone(),
        op,
        ..Record::default()
    })
    .activity;
    assert!((activity.travel_per_hour - 720.0).abs() < 1e-6);
    assert!((activity.reversals_per_hour - 71.0).abs() < 1e-6);
}

#[test]
fn manual_is_read_or_inferred() {
    let mut record = FLOW.record(1);
    record.op[..400].fill(50.0);
    let inferred = health(record.clone());
    assert_eq!(
        (inferred.headline(), inferred.activity.manual_share),
        ("in manual", 0.4)
    );
    record.manual = (0..1000).map(|at| at < 500).collect();
    assert_eq!(health(record).activity.manual_share, 0.5);
}

#[test]
fn a_load_beyond_the_valve_shows_as_saturation_and_offset() {
    let health = health(
        Bench {
            load_step: -60.0,
            ..FLOW
        }
        .record(1),
    );
    assert_eq!(health.headline(), "saturated");
    assert!((health.activity.saturated_share.unwrap() - 0.47).abs() < 0.03);
    assert!((health.activity.standing_offset.unwrap() + 11.0).abs() < 0.5);
}

#[test]
fn a_frozen_sensor_is_not_taken_for_stiction() {
    let mut record = FLOW.record(1);
    record.pv[600..].fill(80.9);
    record.op[600..]
        .iter_mut()
        .zip(0..)
        .for_each(|(op, at)| *op = 51.0 + 0.0075 * f64::from(at));
    let health = health(record);
    assert_eq!(
        (health.headline(), health.sensor.frozen_s, health.stiction),
        ("frozen sensor", 400.0, Stiction::No)
    );
}

#[test]
fn noise_that_grows_is_reported() {
    let (mut record, mut random) = (FLOW.record(1), WhiteNoise::new(1, "fault"));
    record.pv[500..]
        .iter_mut()
        .for_each(|pv| *pv += random.draw());
    assert_eq!(kinds(record), [Kind::Noisy]);
}

#[test]
fn compression_and_quantisation_are_measured() {
    let record = FLOW.record(1);
    let between = |at: usize| {
        let (from, share) = (at / 10 * 10, (at % 10) as f64 / 10.0);
        record.pv[from] + share * (record.pv[(from + 10).min(999)] - record.pv[from])
    };
    let compressed = health(Record {
        pv: (0..1000).map(between).collect(),
        ..record.clone()
    });
    assert!((compressed.sensor.compression - 10.0).abs() < 0.5);
    assert_eq!(
        (compressed.headline(), compressed.stiction),
        ("compressed", Stiction::No)
    );
    let pv = record
        .pv
        .iter()
        .map(|pv| (pv * 8.0).round() / 8.0)
        .collect();
    assert_eq!(kinds(Record { pv, ..record }), [Kind::Quantised]);
}

#[test]
fn too_little_data_gets_the_reason() {
    let health = health(
        Bench {
            samples: 40,
            ..FLOW
        }
        .record(1),
    );
    assert_eq!(
        (
            health.headline(),
            health.stiction,
            health.oscillating,
            health.harris
        ),
        ("cannot tell", Stiction::Unsure, None, None)
    );
    assert!(health.cannot_tell.unwrap().contains("40 samples"));
}

fn series() -> impl Strategy<Value = Vec<f64>> {
    let value = prop_oneof![20 => -100.0..100.0, 5 => Just(0.0), 1 => any::<f64>(), 1 => Just(f64::NAN), 1 => Just(1e29)];
    let runs = prop::collection::vec((value, prop_oneof![9 => Just(1), 1 => 1..60usize]), 0..90);
    runs.prop_map(|runs| {
        runs.into_iter()
            .flat_map(|(value, count)| vec![value; count])
            .collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_series_gets_an_answer(pv in series(), op in series(), sp in series(), with_setpoint: bool) {
        let record = Record { period_s: 1.0, pv, op, sp: if with_setpoint { sp } else { Vec::new() }, ..Record::default() };
        let health = diagnose(std::slice::from_ref(&record)).remove(0);
        prop_assert!(health.harris.is_none_or(|index| (0.0..=1.0).contains(&index)));
        prop_assert_eq!(health.phase_chart(&record).text(20, 5).len(), 8);
    }
}

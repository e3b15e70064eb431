//! When a difference counts as a win.

use stoker::analysis::compare::Record;
use stoker::analysis::compare::record::Total;
use stoker::analysis::compare::summary::{Kind, Summary};
use stoker::twin::Better;

/// The winner on one total, given its values by scheme and seed.
fn winner(better: Option<Better>, values: [&[f64]; 2]) -> Option<usize> {
    let mut records = Vec::new();
    for (scheme, values) in ["legacy", "other"].into_iter().zip(values) {
        records.extend(values.iter().zip(1..).map(|(&value, seed)| {
            let total = Total {
                title: "Steam".to_owned(),
                unit: "t".to_owned(),
                value,
                better,
            };
            Record {
                scheme: scheme.to_owned(),
                seed,
                totals: [("steam".to_owned(), total)].into(),
                ..Record::default()
            }
        }));
    }
    let summary = Summary::new(&records).unwrap();
    let measure = summary
        .measures
        .iter()
        .find(|measure| measure.kind == Kind::Total)
        .unwrap();
    (0..2).find(|&scheme| measure.is_led_by(scheme))
}

#[test]
fn seeds_are_paired_so_a_steady_lead_shows_through_a_wide_spread() {
    let values: [&[f64]; 2] = [&[10.0, 50.0, 90.0, 30.0], &[12.0, 52.1, 91.9, 32.0]];
    assert_eq!(winner(Some(Better::More), values), Some(1));
    assert_eq!(winner(Some(Better::Less), values), Some(0));
    assert_eq!(winner(None, values), None);
}

#[test]
fn the_threshold_is_students_t_at_five_per_cent() {
    // Leads of m ± 1 over ten seeds have t = 3 m, and the tables give 2.262.
    for (lead, expected) in [(2.24 / 3.0, None), (2.28 / 3.0, Some(1))] {
        let other: Vec<f64> = (0..10)
            .map(|seed| 10.0 + lead + [1.0, -1.0][seed % 2])
            .collect();
        assert_eq!(winner(Some(Better::More), [&[10.0; 10], &other]), expected);
    }
}

#[test]
fn a_lead_below_one_per_cent_is_a_tie_however_steady() {
    assert_eq!(winner(Some(Better::More), [&[100.0; 5], &[100.5; 5]]), None);
    assert_eq!(winner(Some(Better::More), [&[100.0], &[102.0]]), Some(1));
}

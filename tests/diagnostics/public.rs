//! Real loops with published labels.

use std::collections::BTreeMap;
use std::path::Path;

use crate::diagnose;

#[test]
#[ignore = "needs ../shared"]
fn stiction_reaches_a_balanced_accuracy_of_0_80() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/loops");
    // For each loop and its label: how many of its records were judged right, less those wrong.
    let mut margins = BTreeMap::new();
    for line in std::fs::read_to_string(folder.join("labels.csv"))
        .unwrap()
        .lines()
        .skip(1)
    {
        let cells: Vec<_> = line.split(',').collect();
        let verdict = &diagnose(&[folder.join(cells[0]).to_str().unwrap()], "")[0]["stiction"];
        *margins
            .entry((cells[1].to_owned(), cells[2] == "yes"))
            .or_insert(0) += if verdict == cells[2] { 1 } else { -1 };
    }
    let recall = |sticks: bool| {
        let loops: Vec<_> = margins
            .iter()
            .filter(|((_, label), _)| *label == sticks)
            .collect();
        let missed: Vec<_> = loops.iter().filter(|(_, margin)| **margin <= 0).collect();
        println!(
            "stiction {sticks}: {} loops, missed {missed:?}",
            loops.len()
        );
        1.0 - missed.len() as f64 / loops.len() as f64
    };
    let accuracy = (recall(true) + recall(false)) / 2.0;
    println!("balanced accuracy {accuracy:.3}");
    assert!(accuracy >= 0.80);
}

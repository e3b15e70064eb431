//! The drills that ship.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use stoker::drill::{Difficulty, Exercise, Source, library};

/// No drill has more cases than this, so every case is met.
const SEEDS: u64 = 4;
const MANY_SEEDS: u64 = 60;

fn names() -> Vec<&'static str> {
    library::built_in()
        .unwrap()
        .into_iter()
        .map(|(name, _)| name)
        .collect()
}

fn check_every_drill(seeds: u64) {
    names().into_par_iter().for_each(|name| {
        let drill = library::open(name).unwrap();
        assert!(drill.case_count() as u64 <= seeds);
        let mut plant_points = [0.0; 2];
        for seed in 1..=seeds {
            let exercise = Exercise::new(drill.clone(), seed).unwrap();
            let solved = exercise.solved();
            assert_eq!(solved.refusals().next(), None, "{name}, seed {seed}");
            let scores = [solved.score(), exercise.neglected().score()];
            assert!(
                scores[0].passed,
                "{name}, seed {seed}: the solution fails: {:#?}",
                scores[0]
            );
            assert!(
                !scores[1].passed,
                "{name}, seed {seed}: doing nothing passes: {:#?}",
                scores[1]
            );
            for (sum, score) in plant_points.iter_mut().zip(scores) {
                let marks = score.marks.iter().filter(|mark| {
                    !["Name the cause", "Acknowledge alarms"].contains(&mark.title.as_str())
                });
                *sum += marks.map(|mark| mark.earned).sum::<f64>() / seeds as f64;
            }
        }
        // Doing nothing must fail on the plant, and not only for want of paperwork.
        assert!(
            plant_points[0] > plant_points[1] + 15.0,
            "{name}: {plant_points:?}"
        );
    });
}

#[test]
fn the_solution_passes_and_doing_nothing_fails() {
    check_every_drill(SEEDS);
}

#[test]
#[ignore = "runs 1800 drills, which takes minutes"]
fn the_solution_passes_and_doing_nothing_fails_over_many_seeds() {
    check_every_drill(MANY_SEEDS);
}

#[test]
fn each_plant_has_an_easy_a_medium_and_a_hard_drill_and_the_tour_comes_first() {
    let drills = library::built_in().unwrap();
    let mut by_plant: BTreeMap<&str, BTreeSet<Difficulty>> = BTreeMap::new();
    for (name, file) in &drills {
        by_plant
            .entry(&file.twin)
            .or_default()
            .insert(file.difficulty);
        assert!(file.minutes() <= 15.0, "{name}");
        assert!(!file.hints.is_empty() && !file.lesson.is_empty(), "{name}");
    }
    assert_eq!(by_plant.len(), 5);
    assert!(
        by_plant
            .values()
            .all(|difficulties| difficulties.len() == 3)
    );
    assert_eq!(
        (drills[0].0, drills[0].1.guided, drills[0].1.minutes()),
        ("tour", true, 5.0)
    );
}

#[test]
fn the_manual_lists_each_drill_as_it_is() {
    for (name, file) in library::built_in().unwrap() {
        let row = format!(
            "| `{name}` | `{}` | {} | {:.0} |",
            file.twin,
            file.difficulty.name(),
            file.minutes()
        );
        assert!(include_str!("../../docs/drills.md").contains(&row), "{row}");
    }
}

#[test]
fn seeds_vary_the_events_and_one_seed_repeats_them() {
    for name in names().into_iter().skip(1) {
        let drill = library::open(name).unwrap();
        let coming = |seed| {
            format!(
                "{:?}",
                Exercise::new(drill.clone(), seed)
                    .unwrap()
                    .backstage()
                    .coming
            )
        };
        assert_eq!(
            (1..=5).map(coming).collect::<BTreeSet<_>>().len(),
            5,
            "{name}"
        );
        assert_eq!(coming(3), coming(3));
    }
}

#[test]
fn the_reference_works_at_a_persons_pace() {
    let debrief = super::exercise(super::example(), 1).solved().debrief();
    let alarm_s = debrief
        .timeline
        .iter()
        .find(|moment| moment.source == Source::Alarm)
        .unwrap()
        .time_s;
    let times_s: Vec<f64> = debrief
        .reference_actions
        .iter()
        .map(|moment| moment.time_s)
        .collect();
    // At twice real time, 5 s on the clock are 10 s, and 3 s are 6 s.
    assert_eq!(times_s[0], alarm_s + 10.0);
    assert!(
        times_s.len() >= 4 && times_s.windows(2).all(|pair| pair[1] - pair[0] >= 6.0),
        "{times_s:?}"
    );
}

fn passes(name: &str, seed: u64, commands: &[(f64, &str)]) -> bool {
    super::play(
        Exercise::new(library::open(name).unwrap(), seed).unwrap(),
        commands,
    )
    .score()
    .passed
}

#[test]
fn the_mistake_that_a_drill_warns_of_fails_it() {
    for seed in 1..=2 {
        let answers_the_dip = [
            (400.0, "op ram 110"),
            (900.0, "op ram 125"),
            (1300.0, "op ram 140"),
            (2700.0, "op ram 110"),
        ];
        assert!(!passes("slow-ram", seed, &answers_the_dip));
        let only_pokes = [
            (430.0, "op grate 125"),
            (1200.0, "op grate 150"),
            (2100.0, "op grate 175"),
            (3000.0, "op grate 200"),
        ];
        assert!(!passes("borrowed-steam", seed, &only_pokes));
        assert!(!passes(
            "borrowed-steam",
            seed,
            &[(430.0, "op ram 109"), (1000.0, "ack all")]
        ));
        let gives_it_back = [(5.0, "mode all auto")];
        assert!(!passes("warm-evening", seed, &gives_it_back));
        let waits = [(240.0, "ack all"), (900.0, "reset waste_stop")];
        assert!(!passes("feed-stop", seed, &waits));
    }
    let only_falls_back = [(600.0, "scheme legacy"), (610.0, "diagnose analyser")];
    assert!(!passes("second-opinion", 3, &only_falls_back));
}

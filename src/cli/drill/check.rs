//! `stoker drill NAME --check`: over many seeds, does the solution pass and doing nothing fail?

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;

use super::tell;
use crate::cli::Failed;
use crate::cli::listing::write_listing;
use crate::cli::output::Steadfast;
use crate::drill::debrief::Score;
use crate::drill::{Drill, Exercise};
use crate::words::printable;

#[derive(Serialize)]
struct Trial {
    seed: u64,
    cause: Option<String>,
    sound: bool,
    solution: Score,
    no_action: Score,
    /// What the plant refused of the events and of the solution.
    refused: Vec<String>,
}

impl Trial {
    fn run(drill: &Arc<Drill>, seed: u64) -> Result<Self> {
        let exercise = Exercise::new(drill.clone(), seed)?;
        let solved = exercise.solved();
        let (solution, no_action) = (solved.score(), exercise.neglected().score());
        Ok(Self {
            seed,
            cause: exercise.backstage().cause,
            sound: solution.passed && !no_action.passed,
            solution,
            no_action,
            refused: solved.refusals().cloned().collect(),
        })
    }

    fn row(&self) -> [String; 5] {
        let summary = |score: &Score| {
            let outcomes: Vec<&str> = score.marks.iter().map(|mark| &*mark.outcome).collect();
            format!(
                "{:>3} {}: {}",
                score.score,
                score.verdict(),
                outcomes.join(", ")
            )
        };
        let flaw = match (self.solution.passed, self.no_action.passed) {
            (false, _) => "WRONG: the solution fails",
            (true, true) => "WRONG: doing nothing passes",
            (true, false) => "",
        };
        [
            self.seed.to_string(),
            self.cause.clone().unwrap_or("-".to_owned()),
            summary(&self.solution),
            summary(&self.no_action),
            flaw.to_owned(),
        ]
    }
}

pub fn run(drill: &Arc<Drill>, first_seed: u64, count: u64, as_json: bool) -> Result<()> {
    let trials: Vec<Trial> = (0..count)
        .into_par_iter()
        .map(|offset| Trial::run(drill, first_seed.wrapping_add(offset)))
        .collect::<Result<_>>()?;
    let mut out = Steadfast;
    if as_json {
        for trial in &trials {
            writeln!(out, "{}", serde_json::to_string(trial)?)?;
        }
    } else {
        let titles: Vec<&str> = drill.aims().map(|(title, ..)| title).collect();
        writeln!(out, "Outcomes of: {}\n", printable(&titles.join("; ")))?;
        let mut rows = vec![["SEED", "CAUSE", "SOLUTION", "NO ACTION", ""].map(str::to_owned)];
        rows.extend(trials.iter().map(Trial::row));
        write_listing(&mut out, "", &rows)?;
        let refusals: BTreeSet<&String> = trials.iter().flat_map(|trial| &trial.refused).collect();
        refusals.into_iter().for_each(|refusal| tell(refusal));
    }
    match trials.iter().filter(|trial| !trial.sound).count() {
        0 => Ok(()),
        wrong => Err(Failed(format!(
            "on {wrong} of {count} seeds the solution fails or doing nothing passes"
        ))
        .into()),
    }
}

//! What a drill adds to a console's state.

use serde::{Deserialize, Serialize};

use super::debrief::{Debrief, Score};
use super::exercise::Exercise;
use super::file::Difficulty;

const MOST_MESSAGES: usize = 20;

/// What a trainee may see. Nothing in it depends on the seed or on a hidden event.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Board {
    pub title: String,
    pub difficulty: Difficulty,
    pub briefing: String,
    pub length_s: f64,
    pub speed: f64,
    pub pass_mark: f64,
    pub aims: Vec<Aim>,
    /// What `diagnose` takes, each with its explanation.
    pub causes: Vec<(String, String)>,
    pub diagnosis: Option<String>,
    /// Those that have been paid for.
    pub hints: Vec<String>,
    pub hint_cost: f64,
    /// The latest notes from the drill and the instructor, with their times.
    pub messages: Vec<(f64, String)>,
    pub step: Option<Step>,
    pub guided: bool,
    pub retries: usize,
    pub is_over: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Aim {
    pub title: String,
    pub target: String,
    pub points: f64,
    pub essential: bool,
    /// How it stands, if the console's own values tell that.
    pub so_far: Option<String>,
}

/// The step that a guided drill is waiting for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// From 1.
    pub number: usize,
    pub count: usize,
    pub guide: String,
}

/// What only an instructor is sent, beside the board.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Backstage {
    pub seed: u64,
    pub cause: Option<String>,
    /// The events still to come, with their times.
    pub coming: Vec<(f64, String)>,
    pub snapshots: Vec<(String, f64)>,
    pub score: Score,
}

/// What everyone is sent once the drill is over, beside the board.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Ending {
    pub debrief: Debrief,
    /// Where the page and the result were saved, or why not.
    pub filed: Vec<String>,
}

impl Exercise {
    pub fn board(&self) -> Board {
        let (attempt, drill) = (&self.attempt, self.drill());
        let aims = drill
            .objectives
            .iter()
            .zip(attempt.marks())
            .map(|(objective, mark)| Aim {
                so_far: objective.is_open(&drill.twin).then_some(mark.outcome),
                title: mark.title,
                target: mark.target,
                points: mark.points,
                essential: mark.essential,
            });
        let steps = |count: usize| {
            drill.objectives[..count]
                .iter()
                .filter(|objective| objective.guide.is_some())
                .count()
        };
        let step = attempt.step().map(|index| Step {
            number: steps(index) + 1,
            count: steps(drill.objectives.len()),
            guide: drill.objectives[index].guide.clone().unwrap_or_default(),
        });
        Board {
            title: drill.file.title.clone(),
            difficulty: drill.file.difficulty,
            briefing: drill.file.briefing.trim().to_owned(),
            length_s: drill.file.length.0,
            speed: drill.file.speed,
            pass_mark: drill.file.pass_mark,
            aims: aims.collect(),
            causes: drill.file.causes.clone().into_iter().collect(),
            diagnosis: attempt
                .facts
                .answer
                .as_ref()
                .map(|answer| answer.cause.clone()),
            hints: attempt
                .plan
                .hints()
                .take(self.conduct().hints)
                .cloned()
                .collect(),
            hint_cost: drill.file.hint_cost,
            messages: attempt.messages[attempt.messages.len().saturating_sub(MOST_MESSAGES)..]
                .to_vec(),
            step,
            guided: drill.file.guided,
            retries: self.conduct().retries,
            is_over: self.is_over(),
        }
    }

    pub fn backstage(&self) -> Backstage {
        let attempt = &self.attempt;
        Backstage {
            seed: attempt.plan.seed,
            cause: attempt.plan.case.cause.clone(),
            coming: attempt
                .pending
                .iter()
                .map(|pending| (pending.cue.time_s, pending.cue.command.to_string()))
                .collect(),
            snapshots: self.snapshots().collect(),
            score: self.score(),
        }
    }
}

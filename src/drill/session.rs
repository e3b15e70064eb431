//! An exercise as a run that a host drives and consoles attach to.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use serde_json::{Value, json};

use super::attempt::Hand;
use super::board::Ending;
use super::exercise::Exercise;
use super::{html, results};
use crate::control::reading::Reading;
use crate::engine::{Command, Engine, Frame, Truth};
use crate::host::protocol::Study;
use crate::host::{self, Actor, Happening, Progress, Role, Session, StudyJob};
use crate::math::ramp::Ramp;
use crate::record::{Detail, RunFolder, RunMode, Setup};
use crate::twin::Quantity;
use crate::words::clock;

const NO_HINDSIGHT: &str =
    "a drill has no hindsight, which would give the upset away; the debrief compares instead";

#[derive(Clone)]
pub struct DrillSession {
    exercise: Exercise,
    quantities: Arc<[Quantity]>,
    folder: Option<PathBuf>,
    ending: Option<Arc<Ending>>,
    /// Each ending has a page of its own.
    endings: usize,
    last_report: Option<String>,
}

impl DrillSession {
    pub fn new(exercise: Exercise) -> Self {
        let quantities = exercise
            .drill()
            .twin
            .columns()
            .iter()
            .map(|column| column.quantity)
            .collect();
        Self {
            exercise,
            quantities,
            folder: None,
            ending: None,
            endings: 0,
            last_report: None,
        }
    }

    /// A disturbance that no instrument measures is shown at its starting value, whatever moves it.
    fn known_disturbance(&self, index: usize) -> f64 {
        let drill = self.exercise.drill();
        if drill.twin.disturbances[index].measured {
            self.exercise.engine().panel().disturbances[index]
        } else {
            drill.point.disturbances[index]
        }
    }

    /// A fork for looking ahead, which knows nothing of where a disturbance is heading.
    fn known_plant(&self) -> Engine {
        let mut fork = self.exercise.engine().expected();
        for (index, ordered) in fork.field_mut().ordered.iter_mut().enumerate() {
            *ordered = Ramp::steady(self.known_disturbance(index));
        }
        fork
    }

    fn finish(&mut self) -> Arc<Ending> {
        let debrief = self.exercise.debrief();
        self.endings += 1;
        let mut filed = Vec::new();
        if let Some(folder) = &self.folder {
            let name = if self.endings == 1 {
                "debrief.html".to_owned()
            } else {
                format!("debrief-{}.html", self.endings)
            };
            let page = folder.join(name);
            filed.push(html::save(&debrief, &page).map_or_else(
                |error| format!("{error:#}"),
                |()| format!("The debrief is saved as {}", page.display()),
            ));
            let entry = results::Entry::new(self.exercise.drill(), &debrief, false);
            filed.extend(
                folder
                    .parent()
                    .and_then(|root| results::record(root, &entry).err())
                    .map(|error| format!("{error:#}")),
            );
        }
        self.last_report = Some(format!(
            "{}: {}\n{}",
            debrief.title,
            debrief.headline(),
            filed.join("\n")
        ));
        self.ending
            .insert(Arc::new(Ending { debrief, filed }))
            .clone()
    }
}

impl Session for DrillSession {
    fn setup(&self) -> Setup {
        let drill = self.exercise.drill();
        Setup {
            mode: RunMode::Drill,
            twin_name: drill.twin.name.clone(),
            seed: self.exercise.attempt.plan.seed,
            scan_s: drill.twin.scan_s,
            live: false,
            columns: host::columns_of(&drill.twin),
            options: json!({ "drill": drill.key }),
            twin: drill.twin.to_yaml(),
        }
    }

    fn housed_in(&mut self, folder: &RunFolder) {
        self.folder = Some(folder.path.clone());
    }

    fn time_s(&self) -> f64 {
        self.exercise.engine().row_time_s()
    }

    fn apply(&mut self, command: &Command, actor: Actor) -> Result<Detail, String> {
        let hand = if actor.role == Role::Instructor {
            Hand::Instructor
        } else {
            Hand::Trainee
        };
        let change = self.exercise.apply(command, hand)?;
        if !self.exercise.is_over() || matches!(command, Command::Restore(_)) {
            self.ending = None;
        }
        let reason = (*command == Command::Hint).then(|| change.text.clone());
        Ok(Detail {
            reason,
            ..change.into()
        })
    }

    fn subject_of(&self, command: &Command) -> Option<String> {
        host::subject_of(&self.exercise.drill().twin, command)
    }

    fn scan(&mut self) -> Progress {
        if !self.exercise.is_over() {
            self.exercise.scan();
            return Progress::Scanned;
        }
        let ending = self.ending.clone().unwrap_or_else(|| self.finish());
        let score = ending.debrief.score();
        Progress::Ended(format!("score {} of 100, {}", score.score, score.verdict()))
    }

    fn take_happenings(&mut self) -> Vec<Happening> {
        std::mem::take(&mut self.exercise.attempt.happenings)
    }

    fn row(&self, row: &mut Vec<Reading>) {
        row.extend(self.quantities.iter().map(|quantity| match *quantity {
            Quantity::Disturbance(index) => Reading::good(self.known_disturbance(index)),
            other => self.exercise.engine().reading(other),
        }));
    }

    fn frame(&self) -> Frame {
        let frame = self.exercise.engine().frame();
        Frame {
            disturbances: (0..frame.disturbances.len())
                .map(|index| self.known_disturbance(index))
                .collect(),
            ..frame
        }
    }

    fn extra(&self, role: Role) -> Option<Value> {
        let mut extra = json!(self.exercise.board());
        extra["is_over"] = json!(self.ending.is_some());
        if role == Role::Instructor {
            extra["backstage"] = json!(self.exercise.backstage());
        }
        if let Some(ending) = &self.ending {
            extra["ending"] = json!(ending);
        }
        Some(extra)
    }

    fn truth(&self) -> Option<Truth> {
        Some(self.exercise.engine().truth())
    }

    fn secrets_are_out(&self) -> bool {
        self.ending.is_some()
    }

    fn study(&self, study: &Study) -> Result<StudyJob, String> {
        match study {
            Study::LookAhead { choices, horizon_s } => {
                host::look_ahead(self.known_plant(), choices, *horizon_s)
            }
            Study::Hindsight { .. } => Err(NO_HINDSIGHT.to_owned()),
        }
    }

    fn save(&self) -> Result<Vec<u8>> {
        Ok(serde_json::to_vec(&self.exercise.save())?)
    }

    fn load(&mut self, saved: &[u8]) -> Result<()> {
        self.exercise.load(serde_json::from_slice(saved)?);
        self.ending = None;
        Ok(())
    }

    fn closing_text(&self) -> Option<String> {
        let title = &self.exercise.drill().file.title;
        let left = || {
            format!(
                "{title}: left at {}, before the end, so there is no score",
                clock(self.time_s())
            )
        };
        Some(self.last_report.clone().unwrap_or_else(left))
    }
}

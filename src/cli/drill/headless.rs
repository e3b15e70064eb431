//! A drill with no screen and no clock: played by a script or by the reference solution.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::{Args, tell};
use crate::cli::Failed;
use crate::cli::listing::write_listing;
use crate::cli::output::Steadfast;
use crate::cli::simulate::read_script;
use crate::drill::debrief::{Debrief, RUNS};
use crate::drill::{Exercise, Hand, html, results};
use crate::engine::Command;
use crate::engine::script::Line;
use crate::record::folder::logs_root;
use crate::words::clock;

pub fn play(mut exercise: Exercise, args: &Args) -> Result<()> {
    let mut refused = 0;
    match &args.script {
        Some(path) => refused = follow(&mut exercise, read_script(path)?)?,
        None => exercise = exercise.solved(),
    }
    exercise.refusals().for_each(|refusal| tell(refusal));
    let debrief = exercise.debrief();
    let page = match &args.debrief {
        Some(path) => html::save(&debrief, path).map(|()| Some(path.clone()))?,
        None => save_beside_the_runs(&debrief, args.solution)
            .map_err(warn)
            .ok(),
    };
    if !args.solution {
        let entry = results::Entry::new(exercise.drill(), &debrief, true);
        logs_root()
            .and_then(|root| results::record(&root, &entry))
            .unwrap_or_else(warn);
    }
    let mut out = Steadfast;
    if args.json {
        writeln!(out, "{}", report(&debrief, page))?;
    } else {
        write_debrief(
            &mut out,
            &debrief,
            if args.solution { "Solution" } else { "Script" },
        )?;
        page.inspect(|page| tell(&format!("The debrief is saved as {}", page.display())));
    }
    match refused {
        0 if debrief.score().passed => Ok(()),
        0 => Err(Failed("the drill was not passed".to_owned()).into()),
        1 => Err(Failed("a command was refused".to_owned()).into()),
        _ => Err(Failed(format!("{refused} commands were refused")).into()),
    }
}

/// Plays to the end, and gives the number of commands that were refused.
fn follow(exercise: &mut Exercise, mut lines: Vec<Line>) -> Result<usize> {
    for line in &lines {
        exercise
            .check(&line.command)
            .map_err(|reason| line.error(reason))?;
    }
    lines.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    let mut refused = 0;
    // Whoever leaves does not stop the plant, or leaving early would be a way to pass.
    for line in lines
        .iter()
        .take_while(|line| !matches!(line.command, Command::Quit | Command::Stop))
    {
        // Like a person, a script acts on the scan that it has seen, so its times are the journal's.
        while !exercise.is_over()
            && exercise.engine().scans_done() <= exercise.engine().twin().scan_at(line.time_s)
        {
            exercise.scan();
        }
        if exercise.is_over() && line.command != Command::Retry {
            tell(
                &line
                    .error("the drill ended before this line's time")
                    .to_string(),
            );
            break;
        }
        if let Err(reason) = exercise.apply(&line.command, Hand::Trainee) {
            refused += 1;
            tell(
                &line
                    .error(format!(
                        "`{}` refused at {}: {reason}",
                        line.command,
                        clock(exercise.engine().row_time_s())
                    ))
                    .to_string(),
            );
        }
    }
    while !exercise.is_over() {
        exercise.scan();
    }
    Ok(refused)
}

fn save_beside_the_runs(debrief: &Debrief, is_solution: bool) -> Result<PathBuf> {
    let folder = logs_root()?.join("debriefs");
    std::fs::create_dir_all(&folder)
        .with_context(|| format!("cannot save the debrief in {}", folder.display()))?;
    let page = folder.join(format!(
        "{}-seed-{}-{}.html",
        debrief.drill,
        debrief.seed,
        if is_solution { "solution" } else { "script" }
    ));
    html::save(debrief, &page).map(|()| page)
}

fn report(debrief: &Debrief, page: Option<PathBuf>) -> Value {
    let [own, reference, no_action] = &debrief.scores;
    json!({
        "drill": debrief.drill,
        "seed": debrief.seed,
        "score": own.score,
        "passed": own.passed,
        "pass_mark": debrief.pass_mark,
        "failed_by": own.failed_by,
        "objectives": own.marks,
        "hint_penalty": own.hint_penalty,
        "help": debrief.conduct,
        "cause": debrief.cause,
        "diagnosis": debrief.diagnosis,
        "reference_score": reference.score,
        "no_action_score": no_action.score,
        "timeline": debrief.timeline,
        "debrief": page.map(|page| page.display().to_string()),
    })
}

fn write_debrief(out: &mut impl Write, debrief: &Debrief, player: &str) -> io::Result<()> {
    writeln!(
        out,
        "{}, seed {}: {}",
        debrief.title,
        debrief.seed,
        debrief.headline()
    )?;
    if let Some(reason) = &debrief.score().failed_by {
        writeln!(out, "Not passed, as {reason}.")?;
    }
    let mut rows = vec![["", player, RUNS[1], RUNS[2]].map(str::to_owned)];
    rows.extend(debrief.rows().into_iter().map(|row| {
        let [own, reference, no_action] = row
            .cells
            .map(|(points, outcome)| format!("{points:>5} {outcome}"));
        [row.title, own, reference, no_action]
    }));
    writeln!(out)?;
    write_listing(out, "", &rows)?;
    debrief
        .footnote()
        .map_or(Ok(()), |note| writeln!(out, "{note}"))?;
    let moments = debrief.timeline.iter().map(|moment| {
        [
            clock(moment.time_s),
            moment.source.name().to_owned(),
            moment.text.clone(),
        ]
    });
    writeln!(out)?;
    write_listing(out, "", &moments.collect::<Vec<_>>())
}

fn warn(error: anyhow::Error) {
    tell(&format!("stoker: {error:#}"));
}

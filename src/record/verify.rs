//! Checks a journal against its own hash chain, and against what the rest of the run remembers.

use anyhow::Result;

use super::history::Stored;
use super::journal::{Flaw, Link, Reader};
use super::{Kind, RunFolder, checkpoint};

pub const MOST_PROBLEMS_LISTED: usize = 20;

#[derive(Debug, Default)]
pub struct Verdict {
    pub lines: u64,
    pub head: Link,
    /// The first problems found. None means that the journal is sound.
    pub problems: Vec<String>,
    pub problem_count: usize,
    /// The number of a last line that a crash cut short.
    pub torn_line: Option<u64>,
    pub ends_with_stop: bool,
}

impl Verdict {
    fn object(&mut self, problem: String) {
        self.problem_count += 1;
        if self.problems.len() < MOST_PROBLEMS_LISTED {
            self.problems.push(problem);
        }
    }
}

/// `kept_hash` is a line's hash that was noted down elsewhere; the journal must contain it.
pub fn verify(folder: &RunFolder, kept_hash: Option<&str>) -> Result<Verdict> {
    // These are read first, so that they are never ahead of the journal of a running host.
    let witnesses = witnesses(folder);
    let mut reader = Reader::open(&folder.journal())?;
    let mut verdict = Verdict::default();
    let (mut missing_hash, mut highest_seq, mut after_unreadable) = (kept_hash, 0, false);
    while let Some(line) = reader.next_line()? {
        if line.is_torn() {
            verdict.torn_line = Some(line.number);
            break;
        }
        verdict.lines += 1;
        let parsed = match line.parse() {
            Ok(parsed) => parsed,
            Err(flaw) => {
                verdict.object(format!("line {}: {flaw}", line.number));
                after_unreadable = true;
                continue;
            }
        };
        let replaced = witnesses
            .iter()
            .find(|(_, link)| link.seq == parsed.link.seq && link.hash != parsed.link.hash);
        match (parsed.flaw_after(&verdict.head), replaced) {
            (Some(Flaw::OutOfOrder { .. }), _) if after_unreadable => {}
            (Some(flaw), _) => verdict.object(format!("line {}: {flaw}", line.number)),
            (None, Some((witness, _))) => verdict.object(format!(
                "line {}: {witness} remembers another hash, so the chain was rewritten at or before it",
                line.number
            )),
            (None, None) => {}
        }
        missing_hash = missing_hash.filter(|hash| !hash.eq_ignore_ascii_case(&parsed.link.hash));
        highest_seq = highest_seq.max(parsed.link.seq);
        after_unreadable = false;
        verdict.ends_with_stop = parsed.entry.kind == Kind::Stop;
        verdict.head = parsed.link;
    }
    let furthest = witnesses.iter().max_by_key(|(_, link)| link.seq);
    if let Some((witness, link)) = furthest.filter(|(_, link)| link.seq > highest_seq) {
        verdict.object(format!(
            "the journal ends at entry {highest_seq}, but {witness} has seen entry {}: \
             lines were removed from the end",
            link.seq
        ));
    } else if verdict.lines == 0 {
        verdict.object("the journal is empty".to_owned());
    }
    if missing_hash.is_some() {
        verdict.object("no line has the hash that was expected".to_owned());
    }
    Ok(verdict)
}

fn witnesses(folder: &RunFolder) -> Vec<(&'static str, Link)> {
    let history = Stored::open(folder)
        .ok()
        .and_then(|history| history.journal_link());
    let checkpoints = checkpoint::newest_first(folder).into_iter();
    let checkpoints = checkpoints.filter_map(|path| checkpoint::read(&path).ok());
    checkpoints
        .map(|(checkpoint, _)| ("a checkpoint", checkpoint.journal))
        .chain(history.map(|link| ("the history", link)))
        .collect()
}

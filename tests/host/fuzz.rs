//! Seeded damage to a stored run and to the socket's messages. Each case is the same every time.

use std::fs;
use std::io::BufRead;
use std::net::Shutdown;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};
use stoker::host::protocol::{Message, Request, Seek};
use stoker::host::{Role, replay};
use stoker::record::history::Stored;
use stoker::record::{RunFolder, TrendQuery, journal, verify};

use crate::sample::{conversation, sample};
use crate::sandbox::{Console, Raw, Sandbox, sha256};

struct Dice(ChaCha8Rng);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    /// Changes, removes or repeats a few bytes, from `first` on. The last byte stays.
    fn damage(&mut self, bytes: &mut Vec<u8>, first: usize) {
        let last = bytes.len() - 1;
        let start = first + self.below(last - first);
        let end = (start + 1 + self.below(40)).min(last);
        match self.below(4) {
            0 => drop(bytes.drain(start..end)),
            1 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            _ => bytes[start] ^= 1 + self.below(255) as u8,
        }
    }

    /// Puts an extreme value in place of one number or text, at any depth.
    fn exaggerate(&mut self, value: &mut Value) {
        let inner: Vec<&mut Value> = match value {
            Value::Object(fields) => fields.values_mut().collect(),
            Value::Array(items) => items.iter_mut().collect(),
            Value::Number(_) => {
                let numbers = json!([
                    0,
                    -1,
                    1e-3,
                    1e-300,
                    2000,
                    9e11,
                    -9e11,
                    1e300,
                    -1e300,
                    u32::MAX,
                    u64::MAX
                ]);
                *value = numbers[self.below(11)].clone();
                return;
            }
            _ => {
                let texts = json!([
                    "",
                    "\"",
                    "\u{1b}[2J",
                    "STEAM.PV",
                    "sp steam 1e300",
                    "é".repeat(1500),
                    null
                ]);
                *value = texts[self.below(7)].clone();
                return;
            }
        };
        let place = self.below(inner.len().max(1));
        if let Some(chosen) = inner.into_iter().nth(place) {
            self.exaggerate(chosen);
        }
    }
}

/// Plays a run, which may be refused at any step but must not panic.
fn play(folder: &RunFolder) {
    let Ok(mut player) = replay::open(folder) else {
        return;
    };
    let seeks = [
        Seek::NextEvent,
        Seek::Line(3),
        Seek::To(1e9),
        Seek::PreviousEvent,
    ];
    let trends = [1.0, 10.0].map(|bucket_s| TrendQuery {
        columns: vec!["steam.pv".to_owned()],
        from_s: 0.0,
        bucket_s,
        buckets: 100,
    });
    for request in seeks
        .map(Request::Seek)
        .into_iter()
        .chain(trends.map(Request::Trend))
    {
        let reply = format!("{:?}", player.ask(request));
        assert!(!reply.contains("in time"), "the player has died");
    }
}

#[test]
fn no_damage_to_a_journal_goes_unnoticed_or_causes_a_panic() {
    let (sandbox, mut dice) = (Sandbox::new(), Dice::new(1));
    let original = fs::read(sample(&sandbox, "sim").journal()).unwrap();
    let header_bytes = original.iter().position(|byte| *byte == b'\n').unwrap();
    // By itself, so that no history or checkpoint helps.
    let copy = RunFolder {
        path: sandbox.path("copy.jsonl"),
    };
    for case in 0..400 {
        let mut bytes = original.clone();
        dice.damage(&mut bytes, if case % 4 == 0 { 0 } else { header_bytes });
        fs::write(&copy.path, bytes).unwrap();
        let _ = journal::read_header(&copy);
        let read = journal::read_entries(&copy, |_| Ok(()));
        assert!(!matches!(read, Ok(None)), "case {case}: no warning");
        let passes = verify::verify(&copy, None).is_ok_and(|verdict| verdict.problems.is_empty());
        assert!(!passes, "case {case}");
    }
}

#[test]
fn a_soundly_chained_journal_of_wild_values_is_read_or_refused() {
    let (sandbox, mut dice) = (Sandbox::new(), Dice::new(2));
    let folder = sample(&sandbox, "sim");
    let original = fs::read_to_string(folder.journal()).unwrap();
    for _ in 0..20 {
        let (mut text, mut previous) = (String::new(), "0".repeat(64));
        for line in original.lines() {
            let mut entry: Value = serde_json::from_str(line).unwrap();
            entry.as_object_mut().unwrap().shift_remove("hash");
            dice.exaggerate(&mut entry);
            entry["prev"] = previous.into();
            let whole = entry.to_string();
            let hashed = whole.strip_suffix('}').unwrap();
            previous = sha256(hashed);
            text += &format!("{hashed},\"hash\":\"{previous}\"}}\n");
        }
        fs::write(folder.journal(), text).unwrap();
        for action in ["show --since 5", "export", "verify"] {
            let outcome = sandbox.stoker(&format!("log {action} sim"));
            assert!(outcome.code <= 2, "{}", outcome.err);
            assert!(!outcome.out.contains('\u{1b}') && !outcome.err.contains('\u{1b}'));
        }
        play(&folder);
    }
}

#[test]
fn a_damaged_history_is_read_or_refused() {
    let (sandbox, mut dice) = (Sandbox::new(), Dice::new(3));
    let folder = sample(&sandbox, "sim");
    let original = fs::read(folder.history()).unwrap();
    let mut outcomes = [0, 0];
    for _ in 0..40 {
        let mut bytes = original.clone();
        for _ in 0..30 {
            bytes[dice.below(original.len())] ^= 1 << dice.below(8);
        }
        // A new file, since the last player may still have the old one open.
        fs::remove_file(folder.history()).unwrap();
        fs::write(folder.history(), bytes).unwrap();
        let read = Stored::open(&folder).and_then(|history| history.for_each_row(|_| Ok(())));
        outcomes[usize::from(read.is_ok())] += 1;
        play(&folder);
    }
    assert!(!outcomes.contains(&0), "refused, read: {outcomes:?}");
}

/// Sends a line, after a greeting or in place of one, and checks all that comes back.
fn converse(sandbox: &Sandbox, greeting: Option<&String>, bytes: &[u8]) {
    let mut raw = Raw::connect(sandbox);
    if let Some(greeting) = greeting {
        raw.send(greeting.as_bytes());
    }
    raw.send(bytes);
    raw.send(b"{\"id\":99,\"request\":{\"seek\":\"next_event\"}}\n");
    let mut awaited = if greeting.is_some() && !bytes.ends_with(b"\"ping\"}\n") {
        2
    } else {
        1
    };
    let sent = String::from_utf8_lossy(bytes);
    for line in (&mut raw.0).lines() {
        let line = line.unwrap();
        match serde_json::from_str(&line).unwrap() {
            Message::Goodbye { reason, retry } => {
                assert!(!retry, "{sent}: {reason}");
                awaited = 0;
            }
            Message::Reply { .. } => {
                assert!(!line.contains("failed"), "{sent}: {line}");
                awaited -= 1;
            }
            _ => {}
        }
        if awaited == 0 {
            break;
        }
    }
    assert_eq!(awaited, 0, "{sent}: closed without a word");
    // The host hangs up once it has freed the place, so the limit on clients is never met.
    let _ = raw.0.get_ref().shutdown(Shutdown::Write);
    raw.0.lines().map_while(Result::ok).for_each(drop);
}

#[test]
fn every_damaged_or_wild_message_gets_an_answer_and_harms_nobody_else() {
    let (sandbox, mut dice) = (Sandbox::new(), Dice::new(4));
    let host = sandbox.host();
    let mut bystander = host.console(Role::Operator).unwrap();
    bystander.run_for(20.0);
    let lines = conversation("client");
    for case in 0..400 {
        let changed = dice.below(lines.len());
        let mut bytes = lines[changed].as_bytes().to_vec();
        if case % 3 == 0 {
            dice.damage(&mut bytes, 0);
        } else {
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            dice.exaggerate(&mut message);
            bytes = format!("{message}\n").into_bytes();
        }
        converse(&sandbox, lines.first().filter(|_| changed > 0), &bytes);
    }
    bystander.accepted("note still served");
    assert_eq!(host.stop("the test is over").trouble, None);
}

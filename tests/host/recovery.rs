//! `kill -9` at any moment loses no acknowledged action, and leaves no trace in the plant.

use std::fs;
use std::io::Write;
use std::thread::sleep;
use std::time::Duration;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use stoker::engine::load::Setup;
use stoker::engine::{Command, Event, Run, Visibility};
use stoker::host::protocol::Reply;
use stoker::host::{Client, Options, Role, is_the_hosts};
use stoker::record::history::Stored;
use stoker::record::{Entry, Kind, checkpoint, verify};

use crate::sandbox::{Console, Sandbox, TWIN, twin};

/// The same run in one piece, on the bare engine: no host, checkpoint or clock.
struct Unbroken {
    run: Run,
    events: Vec<Event>,
    /// By tick.
    rows: Vec<Vec<Option<f64>>>,
    lines_read: usize,
}

impl Unbroken {
    fn new(seed: u64) -> Self {
        let run = Setup {
            seed,
            ..Setup::default()
        }
        .start(&twin(), Vec::new())
        .unwrap();
        Self {
            run,
            events: Vec::new(),
            rows: Vec::new(),
            lines_read: 0,
        }
    }

    fn follow(&mut self, journal: &[Entry]) {
        let columns = self.run.engine().twin().columns();
        for entry in &journal[self.lines_read..] {
            while self.rows.len() as u64 <= entry.tick {
                self.run.scan(&mut self.events).unwrap();
                self.rows.push(
                    columns
                        .iter()
                        .map(|column| self.run.engine().reading(column.quantity).usable())
                        .collect(),
                );
            }
            let command = entry
                .detail
                .text
                .parse::<Command>()
                .ok()
                .filter(|_| entry.is_accepted_command());
            if let Some(command) = command.filter(|command| !is_the_hosts(command)) {
                let visibility = if entry.detail.hidden {
                    Visibility::Hidden
                } else {
                    Visibility::Open
                };
                self.run.apply(&command, visibility).unwrap();
            }
        }
        self.lines_read = journal.len();
    }

    /// Compares a paused host, to the last bit.
    fn check_state(&mut self, sandbox: &Sandbox, console: &Client) {
        self.follow(&sandbox.entries());
        assert_eq!(console.state.frame, self.run.engine().frame());
        assert_eq!(console.state.truth, Some(self.run.engine().truth()));
    }

    /// Every scan and event of a stopped run is on record once. Equal outputs mean no bump.
    fn check_records(&mut self, sandbox: &Sandbox) {
        let journal = sandbox.entries();
        self.follow(&journal);
        let history = Stored::open(&sandbox.folder()).unwrap();
        for (tick, expected) in (0..).zip(&self.rows) {
            let row = history.row_at(tick).unwrap().unwrap();
            let values: Vec<_> = row
                .values
                .iter()
                .map(|value| Some(*value).filter(|value| !value.is_nan()))
                .collect();
            assert_eq!((row.tick, &values), (tick, expected));
        }
        let events = journal
            .iter()
            .filter(|entry| entry.who == "plant")
            .map(|entry| &entry.detail.text);
        assert_eq!(
            events.collect::<Vec<_>>(),
            self.events
                .iter()
                .map(|event| &event.text)
                .collect::<Vec<_>>()
        );
        assert_eq!(
            verify::verify(&sandbox.folder(), None).unwrap().problems,
            [""; 0]
        );
    }
}

fn some_command(random: &mut ChaCha8Rng, serial: usize) -> String {
    let share = f64::from(random.next_u32() % 1000) / 1000.0;
    match random.next_u32() % 14 {
        0 => "scheme decoupling".to_owned(),
        1 => "scheme legacy".to_owned(),
        2 => format!("sp o2 {} over 1m", 5.0 + share),
        3 => "mode upper_recirculation man".to_owned(),
        4 => "mode all auto".to_owned(),
        5 => format!("disturb extra_fuel {}", 10.0 * share),
        6 => format!("fault steam bias {share} after 10"),
        7 => "fault o2 fail".to_owned(),
        8 => "clear all".to_owned(),
        9 => "ack all".to_owned(),
        10 => "snapshot a".to_owned(),
        11 => "restore a".to_owned(),
        12 => "back 20".to_owned(),
        _ => format!("note number {serial}"),
    }
}

/// One run, killed 25 times: while scanning, in the middle of commands, and while resuming.
fn kill_and_resume(seed: u64) {
    let (sandbox, mut random) = (Sandbox::new(), ChaCha8Rng::seed_from_u64(seed));
    let options = format!("--seed {seed} --speed 1000 --checkpoint-every 0.04");
    let mut unbroken = Unbroken::new(seed);
    let mut served = sandbox.serve(&options);
    let mut console = sandbox.attach(Role::Instructor);
    for kill in 0..25 {
        let lines_before = sandbox.entries().len();
        console.accepted("resume");
        let mut sent = Vec::new();
        for serial in 0..random.next_u32() % 8 {
            sleep(Duration::from_micros(u64::from(random.next_u32() % 25_000)));
            let line = some_command(&mut random, serial as usize);
            sent.push((console.command(&line), line));
        }
        sleep(Duration::from_micros(u64::from(random.next_u32() % 8000)));
        drop(served);
        console.until("the host is gone", |it| !it.is_live());
        let replies = console.poll();
        drop(console);
        if kill % 5 == 4 {
            let _killed_again = sandbox.launch(&format!("{options} --resume"));
            sleep(Duration::from_micros(u64::from(random.next_u32() % 60_000)));
        }

        served = sandbox.serve(&format!("{options} --resume --paused"));
        let journal = sandbox.entries();
        let mut recorded = journal[lines_before..]
            .iter()
            .filter(|entry| entry.is_accepted_command());
        for (id, line) in sent {
            if replies
                .iter()
                .any(|(answered, reply)| *answered == id && matches!(reply, Reply::Accepted(_)))
            {
                let line = line.parse::<Command>().unwrap().to_string();
                assert!(
                    recorded.any(|entry| entry.detail.text == line),
                    "seed {seed}, kill {kill}: `{line}` is lost"
                );
            }
        }
        console = sandbox.attach(Role::Instructor);
        unbroken.check_state(&sandbox, &console);
    }
    console.accepted("stop");
    assert!(
        !served.finish().1.contains("set aside"),
        "a checkpoint did not load"
    );
    unbroken.check_records(&sandbox);
    assert!(
        !sandbox.journal_text().contains("set aside"),
        "a checkpoint did not load"
    );
}

#[test]
fn a_hundred_seeded_kills_each_resume_to_the_state_of_an_unbroken_run() {
    std::thread::scope(|scope| {
        for seed in 1..=4 {
            scope.spawn(move || kill_and_resume(seed));
        }
    });
}

/// A run with a few actions, whose host was killed.
fn crashed() -> Sandbox {
    let sandbox = Sandbox::new();
    let _served = sandbox.serve("--speed 1000 --paused --checkpoint-every 0.02");
    let mut console = sandbox.attach(Role::Instructor);
    console.accepted("scheme decoupling");
    console.run_for(100.0);
    console.accepted("sp o2 5.5");
    console.run_for(100.0);
    sandbox
}

/// Resumes and stops the run, checks it against an unbroken one, and returns what the host said.
fn resume_and_check(sandbox: &Sandbox) -> String {
    let mut served = sandbox.serve("--resume");
    let mut console = sandbox.attach(Role::Instructor);
    let mut unbroken = Unbroken::new(1);
    unbroken.check_state(sandbox, &console);
    console.accepted("stop");
    unbroken.check_records(sandbox);
    served.finish().1
}

#[test]
fn a_torn_last_line_is_set_aside_and_reported() {
    let sandbox = crashed();
    let fragment = "{\"seq\":99,\"wall\":\"20";
    let mut file = fs::File::options()
        .append(true)
        .open(sandbox.folder().journal())
        .unwrap();
    file.write_all(fragment.as_bytes()).unwrap();
    assert!(sandbox.stoker("log verify line1").ok().contains("is torn"));
    let number = sandbox.entries().len() + 1;
    assert!(resume_and_check(&sandbox).contains("torn"));
    assert_eq!(
        fs::read_to_string(
            sandbox
                .folder()
                .path
                .join(format!("torn-line-{number}.txt"))
        )
        .unwrap(),
        fragment
    );
    assert!(
        sandbox
            .entries()
            .iter()
            .any(|entry| entry.kind == Kind::Resume && entry.summary().contains("torn"))
    );
}

#[test]
fn the_journal_alone_is_enough_when_checkpoints_and_history_are_damaged() {
    let sandbox = crashed();
    let folder = sandbox.folder();
    for path in checkpoint::newest_first(&folder) {
        let bytes = fs::read(&path).unwrap();
        fs::write(path, &bytes[..bytes.len() / 2]).unwrap();
    }
    fs::remove_file(folder.path.join("history.sqlite-wal")).unwrap();
    fs::write(folder.history(), "not a database".repeat(100)).unwrap();
    assert!(resume_and_check(&sandbox).contains("history was damaged"));
    let _served = sandbox.serve("--resume");
    assert_eq!(sandbox.attach(Role::Viewer).state.status.speed, 1000.0);
}

#[test]
fn a_run_is_not_resumed_from_an_edited_journal_or_as_another_twin() {
    let sandbox = crashed();
    let renamed = sandbox.path("other.yaml");
    fs::write(&renamed, format!("extends: {TWIN}\nname: other\n")).unwrap();
    sandbox
        .stoker(&format!(
            "serve {} --name line1 --resume",
            renamed.display()
        ))
        .fails(2, TWIN);
    let edited = sandbox.journal_text().replace("sp o2 5.5", "sp o2 6.5");
    fs::write(sandbox.folder().journal(), &edited).unwrap();
    sandbox
        .stoker(&format!("serve {TWIN} --name line1 --resume"))
        .fails(2, "it was edited");
    assert_eq!(sandbox.journal_text(), edited);
}

#[test]
fn a_model_that_leaves_its_range_halts_and_can_be_taken_back_and_resumed() {
    let sandbox = Sandbox::new();
    let host = sandbox.host_with(Options {
        speed: 1e6,
        ..sandbox.options()
    });
    let mut console = host.console(Role::Instructor).unwrap();
    for line in [
        "mode all man",
        "op fuel 6.5",
        "op primary_air 0.5",
        "resume",
    ] {
        console.accepted(line);
    }
    console.until("it has halted", |it| it.state.status.ended.is_some());
    assert!(sandbox.stoker("status line1").ok().contains("valid range"));
    for line in ["pause", "speed 1000", "back 30m", "op fuel 2"] {
        console.accepted(line);
    }
    console.run_for(20.0);
    host.stop("the test is over");

    fs::remove_dir_all(sandbox.folder().checkpoints()).unwrap();
    let _served = sandbox.serve("--resume");
    let resumed = sandbox.attach(Role::Instructor);
    assert_eq!(resumed.state.frame, console.state.frame);
    assert_eq!(resumed.state.status.ended, None);
    assert_eq!(
        sandbox
            .entries()
            .iter()
            .filter(|entry| entry.kind == Kind::End)
            .count(),
        1
    );
}

#[test]
fn a_machine_that_cannot_keep_up_says_so_and_skips_no_scan() {
    let sandbox = Sandbox::new();
    let host = sandbox.host_with(Options {
        speed: 1e9,
        retention_s: Some(1e9),
        paused: false,
        ..sandbox.options()
    });
    let mut console = host.console(Role::Instructor).unwrap();
    console.until("it says so", |it| it.state.status.slowed_to.is_some());
    host.stop("the test is over");
    Unbroken::new(1).check_records(&sandbox);
}

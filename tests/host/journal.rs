//! What the journal holds, and `log show`, `verify` and `export`.

use std::fs;

use stoker::host::Role;
use stoker::record::{Kind, Outcome};

use crate::sandbox::{Console, Sandbox, sha256, twin};

/// A finished run with a few actions, the last of them at 100 s or later.
fn recorded() -> Sandbox {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut console = host.console(Role::Instructor).unwrap();
    console.accepted("mode fuel man");
    console.refused("sp o2 900");
    console.accepted("note =1+1");
    console.accepted("note first;@SUM(A1)");
    console.run_for(100.0);
    console.accepted("sp o2 5.5");
    host.stop("the test is over");
    sandbox
}

#[test]
fn every_command_is_recorded_with_who_when_and_what_changed() {
    let entries = recorded().entries();
    let header = entries[0].header.as_ref().unwrap();
    assert_eq!(
        (header.version.as_str(), header.setup.seed),
        (env!("CARGO_PKG_VERSION"), 1)
    );
    assert_eq!(header.setup.twin, twin().to_yaml());
    assert!(entries.iter().zip(1..).all(|(entry, seq)| entry.seq == seq));

    let line = |text: &str| {
        entries
            .iter()
            .find(|entry| entry.detail.text == text)
            .unwrap()
    };
    let (mode, refused, setpoint) = (line("mode fuel man"), line("sp o2 900"), line("sp o2 5.5"));
    assert_eq!(
        (mode.detail.old.as_deref(), mode.detail.new.as_deref()),
        (Some("AUTO"), Some("MAN"))
    );
    assert_eq!(mode.who, stoker::host::Peer::this_process().user_name());
    assert!(refused.outcome == Some(Outcome::Refused) && refused.detail.reason.is_some());
    assert!(setpoint.time_s >= 100.0 && setpoint.wall > mode.wall);
    assert_eq!(entries.last().unwrap().kind, Kind::Stop);
}

#[test]
fn the_chain_can_be_checked_from_its_description_alone() {
    let mut previous = "0".repeat(64);
    for line in recorded().journal_text().lines() {
        let fields: serde_json::Value = serde_json::from_str(line).unwrap();
        let hashed = &line[..line.rfind(",\"hash\":").unwrap()];
        let hash = sha256(hashed);
        assert_eq!(
            (&fields["prev"], &fields["hash"]),
            (&previous.into(), &hash.as_str().into())
        );
        previous = hash;
    }
}

#[test]
fn verify_finds_an_edited_removed_or_reordered_line() {
    let sandbox = recorded();
    let report = sandbox.stoker("log verify line1").ok();
    assert!(report.contains("intact") && report.contains("cannot prove"));
    let original = sandbox.journal_text();
    let tampered = |change: &dyn Fn(&mut Vec<String>)| {
        let mut lines: Vec<String> = original.split_inclusive('\n').map(str::to_owned).collect();
        change(&mut lines);
        fs::write(sandbox.folder().journal(), lines.concat()).unwrap();
        sandbox.stoker("log verify line1")
    };
    tampered(&|lines| lines[3] = lines[3].replace("fuel man", "fuel auto"))
        .fails(1, "line 4: it was edited");
    tampered(&|lines| lines[0] = lines[0].replace("\"seed\":1", "\"seed\":2"))
        .fails(1, "line 1: it was edited");
    tampered(&|lines| drop(lines.remove(4))).fails(1, "line 5: entry 5 should be here");
    tampered(&|lines| drop(lines.remove(0))).fails(1, "line 1: entry 1 should be here");
    tampered(&|lines| lines.swap(2, 3)).fails(1, "line 3: entry 3 should be here");
    tampered(&|lines| lines.insert(2, lines[1].clone())).fails(1, "line 3");
    tampered(&|lines| lines[2] = "junk\n".to_owned()).fails(1, "line 3: it is not a journal line");
    tampered(&|lines| drop(lines.pop())).fails(1, "removed from the end");
    tampered(&|lines| lines.clear()).fails(1, "removed from the end");
    tampered(&|lines| lines[0] = lines[0].replace("\"format\":1", "\"format\":99"))
        .fails(2, "newer Stoker");
    tampered(&|lines| {
        lines
            .iter_mut()
            .for_each(|line| *line = line.replace('\n', "\r\n"))
    })
    .ok();

    let hash = report
        .lines()
        .find_map(|line| line.strip_prefix("last hash: "))
        .unwrap();
    sandbox
        .stoker(&format!("log verify line1 --expect {hash}"))
        .ok();
    sandbox
        .stoker(&format!("log verify line1 --expect {}", "1".repeat(64)))
        .fails(1, "no line has the hash");
}

#[test]
fn show_filters_by_time_user_and_signal() {
    let sandbox = recorded();
    let show = |options: &str| sandbox.stoker(&format!("log show last {options}")).ok();
    let late = show("--since 00:01:40");
    assert!(late.contains("sp o2 5.5") && !late.contains("mode fuel man"));
    let early = show("--until 1m");
    assert!(early.contains("mode fuel man") && !early.contains("sp o2 5.5"));
    assert_eq!(show("--until 2001-01-01"), "");
    assert_eq!(show("--since 2001-01-01T00:00+01:00"), show(""));
    assert!(
        show("--user host")
            .lines()
            .all(|line| line.contains(" host "))
    );
    assert_eq!(show("--user nobody-at-all"), "");
    let twin = twin();
    let tag = &twin.measurements[twin.find_measurement("o2").unwrap()].tag;
    let about_o2 = show(&format!("--signal {}", tag.to_lowercase()));
    assert!(
        about_o2.contains("sp o2 5.5")
            && about_o2.contains("sp o2 900: REFUSED")
            && !about_o2.contains("fuel man")
    );
    sandbox
        .stoker("log show last --signal stem")
        .fails(2, "steam");
    sandbox
        .stoker("log show last --since yesterday")
        .fails(2, "plant time like");
    sandbox.stoker("log show line2").fails(2, "line1");
}

#[test]
fn no_exported_cell_is_a_formula() {
    let exported = recorded().stoker("log export line1").ok();
    assert!(exported.contains("'=1+1"));
    for separator in [b',', b';'] {
        let mut builder = csv::ReaderBuilder::new();
        for record in builder
            .delimiter(separator)
            .flexible(true)
            .from_reader(exported.as_bytes())
            .records()
        {
            assert!(
                !record
                    .unwrap()
                    .iter()
                    .any(|cell| cell.starts_with(['=', '+', '@']))
            );
        }
    }
}

#[test]
fn escape_sequences_do_not_reach_a_terminal() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut console = host.console(Role::Operator).unwrap();
    console.accepted("note \u{1b}[2J\u{9b}31m");
    console.refused("\u{1b}]0;title\u{7}");
    for line in [
        "log show line1",
        "log show line1 --json",
        "log export line1",
        "status line1",
    ] {
        assert!(
            !sandbox
                .stoker(line)
                .ok()
                .contains(['\u{1b}', '\u{9b}', '\u{7}']),
            "{line}"
        );
    }
}

#[test]
fn a_burst_of_actions_reaches_the_journal_and_the_readable_log_in_order() {
    let sandbox = Sandbox::new();
    let host = sandbox.host();
    let mut console = host.console(Role::Operator).unwrap();
    let notes: Vec<String> = (0..300)
        .map(|number| format!("note burst {number}"))
        .collect();
    for note in &notes {
        console.command(note);
    }
    host.stop("the test is over");
    let commands = sandbox
        .entries()
        .into_iter()
        .filter(|entry| entry.is_accepted_command());
    assert_eq!(
        commands.map(|entry| entry.detail.text).collect::<Vec<_>>(),
        notes
    );
    let files = fs::read_dir(sandbox.folder().path)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let logs = files.filter(|path| path.extension().is_some_and(|extension| extension == "log"));
    let readable: String = logs.map(|path| fs::read_to_string(path).unwrap()).collect();
    assert_eq!(readable.matches("note burst").count(), notes.len());
}

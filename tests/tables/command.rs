//! `stoker import` in a pipeline, and on long files.

use std::io::{BufRead, BufReader, BufWriter, Write};
use std::process::{Command, Stdio};

use nix::sys::resource::{UsageWho, getrusage};

use crate::{file, import_path};

fn stoker() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stoker"));
    command
        .arg("import")
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    command
}

#[test]
fn a_missing_file_is_named() {
    import_path("no-such.csv", &[])
        .refuses()
        .says("no-such.csv");
}

#[test]
fn standard_input_is_read_and_a_closed_pipe_ends_quietly() {
    let mut child = stoker().arg("-").stdin(Stdio::piped()).spawn().unwrap();
    let rows: String = (0..30_000).map(|n| format!("{n},1.5\n")).collect();
    write!(child.stdin.take().unwrap(), "time,a\n{rows}").unwrap();
    let first = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .next()
        .unwrap();
    assert_eq!(first.unwrap(), "time,a");
    assert!(child.wait().unwrap().success());
}

#[test]
#[ignore = "writes and reads a file of 70 MB"]
fn a_million_rows_newest_first_fit_in_200_mb() {
    const ROWS: usize = 1_000_000;
    let export = file("time,a,b,c,d,e,f,g,h\n");
    let mut writer = BufWriter::new(export.as_file());
    for n in (0..ROWS).rev() {
        writeln!(
            writer,
            "{n},{n}.5,1012.25,6.125,41.75,-0.0625,998.5,73.375,{n}"
        )
        .unwrap();
    }
    writer.flush().unwrap();
    let mut child = stoker().arg(export.path()).spawn().unwrap();
    let mut count = 0;
    for line in BufReader::new(child.stdout.take().unwrap()).lines().skip(1) {
        assert!(line.unwrap().starts_with(&format!("{count},{count}.5,")));
        count += 1;
    }
    assert!(child.wait().unwrap().success());
    assert_eq!(count, ROWS);
    let unit_bytes = if cfg!(target_os = "macos") { 1 } else { 1024 };
    assert!(getrusage(UsageWho::RUSAGE_CHILDREN).unwrap().max_rss() * unit_bytes < 200_000_000);
}

#[test]
fn a_huge_file_is_refused_unread() {
    let sparse = file("time,a\n");
    sparse.as_file().set_len(17 << 30).unwrap();
    import_path(sparse.path(), &[]).refuses().says("16 GB");
}

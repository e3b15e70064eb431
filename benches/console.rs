//! The real binary, as a user meets it: `cargo bench --bench console`. It reads `/proc`, so it needs Linux.

#[path = "../tests/support/pty.rs"]
mod pty;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use pty::Pty;

const TWINS: [&str; 2] = ["district-heating", "grate-steam"];
const STARTS: usize = 9;
const KEY_PRESSES: usize = 500;
const IDLE: Duration = Duration::from_secs(40);

/// The largest resident size so far, in MB.
fn peak_memory_mb(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: f64 = status
        .split("VmHWM:")
        .nth(1)?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kilobytes / 1000.0)
}

/// The processor time of the threads that are alive, in seconds.
fn processor_s(process: u32) -> Result<f64> {
    let mut nanoseconds = 0.0;
    for thread in fs::read_dir(format!("/proc/{process}/task"))? {
        let text = fs::read_to_string(thread?.path().join("schedstat"))?;
        nanoseconds += text
            .split_whitespace()
            .next()
            .context("no run time")?
            .parse::<f64>()?;
    }
    Ok(nanoseconds / 1e9)
}

fn quantile_ms(mut times: Vec<Duration>, share: f64) -> f64 {
    times.sort();
    1000.0 * times[((times.len() - 1) as f64 * share).round() as usize].as_secs_f64()
}

fn open(folder: &Path, twin: &str) -> (Pty, Duration) {
    let start = Instant::now();
    let mut console = Pty::start(folder, &["run", twin], &[]);
    console.expect("PV");
    (console, start.elapsed())
}

fn measure_console(folder: &Path, twin: &str) -> Result<()> {
    let starts = (0..STARTS).map(|_| open(folder, twin).1).collect();
    let (mut console, _) = open(folder, twin);
    let process = console.process_id();
    // Fill the trend first: a full one is the costly one to draw.
    console.send(":speed 1000\r");
    console.expect("00:2");
    console.send(":speed 1\r");
    console.expect("→ ×1)");

    let (start, processor_before, bytes_before) =
        (Instant::now(), processor_s(process)?, console.bytes.len());
    console.wait_until("the time to pass", |_| start.elapsed() > IDLE);
    let share = (processor_s(process)? - processor_before) / start.elapsed().as_secs_f64();
    let bytes_per_s = (console.bytes.len() - bytes_before) as f64 / start.elapsed().as_secs_f64();

    let press = |index: usize| {
        let (key, shown) = [("3", "Parts of OP"), ("4", "┌Trends"), ("1", "┌Region")][index % 3];
        sleep(Duration::from_millis(20));
        let start = Instant::now();
        console.send(key);
        console.expect(shown);
        start.elapsed()
    };
    let presses = (0..KEY_PRESSES).map(press).collect();
    println!(
        "{twin}: first frame {:.0} ms, key to frame {:.1} ms at the 99th percentile; at ×1 {:.2} % of a core, {:.0} MB, {bytes_per_s:.0} bytes/s",
        quantile_ms(starts, 0.5),
        quantile_ms(presses, 0.99),
        100.0 * share,
        peak_memory_mb(process).context("no memory figure")?,
    );
    Ok(())
}

/// Seconds and peak MB for a simulation of this length.
fn measure_length(twin: &str, duration: &str) -> Result<(f64, f64)> {
    let start = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_stoker"));
    command
        .args(["simulate", twin, "--duration", duration, "--every", "1m"])
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let (mut child, mut peak_mb) = (command.spawn()?, 0.0);
    loop {
        peak_mb = peak_memory_mb(child.id()).unwrap_or(peak_mb);
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "the simulation failed");
            return Ok((start.elapsed().as_secs_f64(), peak_mb));
        }
        sleep(Duration::from_millis(2));
    }
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for twin in TWINS {
        measure_console(folder.path(), twin)?;
        let ((short_s, short_mb), (long_s, long_mb)) =
            (measure_length(twin, "3d")?, measure_length(twin, "30d")?);
        println!(
            "{twin}: 3 days {short_s:.2} s and {short_mb:.1} MB, 30 days {long_s:.2} s and {long_mb:.1} MB"
        );
    }
    Ok(())
}

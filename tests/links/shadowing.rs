//! The real binary on a live link.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStdout, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::counterpart::Counterpart;
use crate::mock_device::{Manner, MockDevice};
use crate::site::{Ran, Site};

fn site_for(device: &MockDevice) -> Site {
    let site = Site::new();
    let signals = "{steam: {holding: 0, scale: 0.1}, o2: {input: 1, scale: 0.01}}";
    site.write(
        "link.yaml",
        &format!(
            "twin: grate-steam\nsource: {{{}}}\nsignals: {signals}",
            device.source()
        ),
    );
    site
}

/// `stoker shadow --headless`, read as it prints.
struct Running(Option<Child>, BufReader<ChildStdout>);

impl Running {
    fn start(site: &Site) -> Self {
        let mut command = site.command("shadow link.yaml --headless");
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let rows = BufReader::new(child.stdout.take().unwrap());
        Self(Some(child), rows)
    }

    fn until_row_has(&mut self, words: &str) {
        let (deadline, mut row) = (Instant::now() + Duration::from_secs(120), String::new());
        while !row.contains(words) {
            row.clear();
            assert!(
                self.1.read_line(&mut row).unwrap() > 0 && Instant::now() < deadline,
                "no row with {words}"
            );
        }
    }

    fn interrupt(mut self) -> Ran {
        let child = self.0.take().unwrap();
        kill(Pid::from_raw(child.id().cast_signed()), Signal::SIGINT).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = (child.kill(), child.wait());
        }
    }
}

#[test]
fn a_headless_run_rides_out_a_silence_refuses_moves_and_only_reads() {
    let device = MockDevice::start([(0, 555), (1, 850)]);
    let site = site_for(&device);
    let mut running = Running::start(&site);
    running.until_row_has("Z,55.5,good,55.");
    site.stoker("send grate-steam op ram 90")
        .says(1, "read-only");
    site.stoker("send grate-steam pause").says(1, "live");
    device.state().manner = Manner::Silent;
    running.until_row_has("Z,,stale,");
    device.state().registers.insert(0, 560);
    device.state().manner = Manner::Prompt;
    running.until_row_has("Z,56,good,");
    let ran = running.interrupt();
    for words in [
        "link down",
        "advice withheld: no data from the plant",
        "Predicted benefit of four-part",
    ] {
        ran.says(0, words);
    }
    assert!(
        device
            .state()
            .requests
            .iter()
            .all(|(function, ..)| [3, 4].contains(function))
    );
}

#[test]
fn check_reads_each_signal_and_fails_for_one_that_is_missing() {
    let device = MockDevice::start([(0, 555)]);
    let site = site_for(&device);
    let ran = site.stoker("twin check link.yaml");
    ran.says(1, "55.5   t/h    plausible");
    ran.says(1, "FAULT: bad, the device answers");
    device.state().manner = Manner::Garbage;
    site.stoker("twin check link.yaml")
        .says(1, "Modbus 127.0.0.1");
    site.stoker("shadow link.yaml --headless --speed 10")
        .says(2, "real time");
}

#[test]
fn a_served_live_link_resumes() {
    let device = MockDevice::start([(0, 555), (1, 850)]);
    let script = "trap 'stoker send line1 stop >/dev/null 2>&1 || :' EXIT
stoker serve link.yaml --name line1 --detach
stoker send line1 scheme mpc
stoker send line1 stop
stoker serve link.yaml --name line1 --detach --resume
stoker status line1";
    let ran = site_for(&device).shell(script);
    ["resumed at", "mpc", "55.5"]
        .into_iter()
        .for_each(|words| ran.says(0, words));
}

#[test]
#[ignore = "needs Python with tests/servers/requirements.txt"]
fn a_password_reaches_the_server_and_no_file_or_message() {
    let site = Site::new();
    let folder = site.path("");
    let server = Counterpart::opcua(&[
        "--certificates",
        folder.to_str().unwrap(),
        "--password",
        "sesame-4711",
    ]);
    let link = |trust: &str| {
        let url = format!("url: 'opc.tcp://127.0.0.1:{}/'", server.port);
        let login =
            "security: basic256sha256, pki: pki, user: operator, password_env: PLANT_PASSWORD";
        site.write("link.yaml", &format!("twin: grate-steam\nsource: {{opcua: {{{url}, {login}, {trust}}}}}\nsignals: {{steam: {{node: 'ns=2;s=Steam'}}}}"));
    };
    let run = |line: &str, password: &str| {
        Ran::from(
            site.command(line)
                .env("PLANT_PASSWORD", password)
                .output()
                .unwrap(),
        )
    };
    link("");
    let untrusted = run("twin check link.yaml", "sesame-4711");
    untrusted.says(1, "not trusted yet");
    link(untrusted.err[untrusted.err.find("trust: ").unwrap()..].trim());
    run("twin check link.yaml", "sesame-4711").says(0, "56");

    let wrong = run("shadow link.yaml --headless", "sesame-0815");
    wrong.says(1, "wrong name or password");
    let right = run("shadow link.yaml --headless --duration 10s", "sesame-4711").ok();
    assert_eq!(
        (right.column("steam.pv").len(), right.column("steam.pv")[10]),
        (11, "56")
    );
    let mut written = vec![wrong.out, wrong.err, right.out, right.err];
    let mut pending = vec![site.path("logs")];
    while let Some(path) = pending.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => written.push(String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()),
        }
    }
    assert!(written.len() > 6 && written.iter().all(|text| !text.contains("sesame")));
}

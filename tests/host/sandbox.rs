//! A private place for runs and sockets, with ways to start hosts in it and talk to them.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use stoker::engine::load::Setup;
use stoker::host::protocol::{PROTOCOL_VERSION, Reply, Request};
use stoker::host::{Client, Host, Options, Role, Simulation};
use stoker::record::{Entry, RunFolder, Trend, TrendQuery, journal};
use stoker::twin::Twin;
use tempfile::TempDir;

pub const TWIN: &str = "fluidized-bed";
pub const NAME: &str = "line1";
pub const BINARY: &str = env!("CARGO_BIN_EXE_stoker");
pub const PATIENCE: Duration = Duration::from_secs(120);

pub fn twin() -> Arc<Twin> {
    stoker::catalog::twin(TWIN).unwrap()
}

pub fn sha256(text: &str) -> String {
    Sha256::digest(text)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

pub struct Sandbox {
    pub directory: TempDir,
}

pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().expect("not killed"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}{}", self.out, self.err);
        self.out
    }

    #[track_caller]
    pub fn fails(self, code: i32, words: &str) {
        let all = format!("{}{}", self.out, self.err);
        assert!(
            self.code == code && all.contains(words),
            "exit {}: {all}",
            self.code
        );
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self {
            directory: TempDir::new().unwrap(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn socket(&self) -> PathBuf {
        self.path("run").join(format!("{NAME}.sock"))
    }

    pub fn folder(&self) -> RunFolder {
        RunFolder::latest_named(&self.path("logs"), NAME).unwrap()
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .env("STOKER_LOGS", self.path("logs"))
            .env("STOKER_RUNTIME", self.path("run"));
        command.env_remove("SSH_CONNECTION").stdin(Stdio::null());
        command
    }

    /// The words of `line` are the arguments.
    pub fn stoker(&self, line: &str) -> Outcome {
        Outcome::of(self.program(BINARY).args(line.split_whitespace()))
    }

    /// Starts `stoker serve`, without waiting for it to be ready.
    pub fn launch(&self, options: &str) -> Served {
        self.launch_by(self.program(BINARY), options)
    }

    pub fn launch_by(&self, mut command: Command, options: &str) -> Served {
        command
            .args(["serve", TWIN, "--name", NAME])
            .args(options.split_whitespace());
        Served(
            command
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        )
    }

    pub fn serve(&self, options: &str) -> Served {
        self.launch(options).ready()
    }

    pub fn options(&self) -> Options {
        let (logs, runtime) = (Some(self.path("logs")), Some(self.path("run")));
        Options {
            name: Some(NAME.to_owned()),
            speed: 1000.0,
            paused: true,
            longest_silence: PATIENCE,
            logs,
            runtime,
            ..Options::default()
        }
    }

    /// A host in this process, paused, and set to ×1000.
    pub fn host(&self) -> Host {
        self.host_with(self.options())
    }

    pub fn host_with(&self, options: Options) -> Host {
        Host::start(
            Box::new(Simulation::new(twin(), Setup::default()).unwrap()),
            options,
        )
        .unwrap()
    }

    pub fn attach(&self, role: Role) -> Client {
        Client::connect(&self.socket(), role, true).unwrap()
    }

    pub fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        journal::read_entries(&self.folder(), |entry| {
            entries.push(entry);
            Ok(())
        })
        .unwrap();
        entries
    }

    pub fn journal_text(&self) -> String {
        fs::read_to_string(self.folder().journal()).unwrap()
    }
}

/// A `stoker serve` process, killed when this is dropped.
pub struct Served(pub Child);

impl Served {
    pub fn ready(mut self) -> Self {
        let mut line = String::new();
        BufReader::new(self.0.stdout.as_mut().unwrap())
            .read_line(&mut line)
            .unwrap();
        assert!(line.contains("is running"), "{}", self.finish().1);
        self
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    /// Waits for the end. Returns the exit status and standard error.
    pub fn finish(&mut self) -> (Option<i32>, String) {
        let errors = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        (self.0.wait().unwrap().code(), errors)
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub trait Console {
    /// On a loaded machine a host may be silent for a while, and nothing is sent until it is back.
    fn answer(&mut self, request: Request) -> Reply;
    fn accepted(&mut self, line: &str) -> String;
    fn refused(&mut self, line: &str) -> String;
    fn until(&mut self, what: &str, holds: impl Fn(&Client) -> bool);
    /// Lets at least this much plant time pass, then pauses.
    fn run_for(&mut self, seconds: f64);
    fn trend(&mut self, column: &str, from_s: f64, bucket_s: f64, buckets: usize) -> Trend;
}

impl Console for Client {
    #[track_caller]
    fn answer(&mut self, request: Request) -> Reply {
        self.until("the host is there", Client::is_live);
        self.ask(request)
    }

    #[track_caller]
    fn accepted(&mut self, line: &str) -> String {
        match self.answer(Request::Command(line.to_owned())) {
            Reply::Accepted(answer) => answer,
            other => panic!("`{line}`: {other:?}"),
        }
    }

    #[track_caller]
    fn refused(&mut self, line: &str) -> String {
        match self.answer(Request::Command(line.to_owned())) {
            Reply::Refused(reason) => reason,
            other => panic!("`{line}`: {other:?}"),
        }
    }

    #[track_caller]
    fn until(&mut self, what: &str, holds: impl Fn(&Client) -> bool) {
        eventually(what, || {
            self.wait(Duration::ZERO);
            holds(self)
        });
    }

    fn run_for(&mut self, seconds: f64) {
        let end_s = self.state.frame.time_s + seconds;
        self.accepted("resume");
        self.until("time has passed", |client| {
            client.state.frame.time_s >= end_s
        });
        self.accepted("pause");
    }

    #[track_caller]
    fn trend(&mut self, column: &str, from_s: f64, bucket_s: f64, buckets: usize) -> Trend {
        match self.answer(Request::Trend(TrendQuery {
            columns: vec![column.to_owned()],
            from_s,
            bucket_s,
            buckets,
        })) {
            Reply::Trend(trend) => trend,
            other => panic!("{other:?}"),
        }
    }
}

/// A client that writes and reads the socket's lines by itself.
pub struct Raw(pub BufReader<UnixStream>);

impl Raw {
    pub fn connect(sandbox: &Sandbox) -> Self {
        let stream = UnixStream::connect(sandbox.socket()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(BufReader::new(stream))
    }

    pub fn greet(sandbox: &Sandbox, role: &str) -> Self {
        let mut raw = Self::connect(sandbox);
        raw.say(&json!({"protocol": PROTOCOL_VERSION, "role": role, "console": true}));
        raw
    }

    pub fn say(&mut self, message: &Value) {
        self.send(format!("{message}\n").as_bytes());
    }

    /// The host may hang up before all is sent.
    pub fn send(&mut self, bytes: &[u8]) {
        let _ = self.0.get_mut().write_all(bytes);
    }

    /// All lines up to the first that holds `words`.
    #[track_caller]
    pub fn hear(&mut self, words: &str) -> Vec<String> {
        let mut lines = Vec::new();
        while !lines
            .last()
            .is_some_and(|line: &String| line.contains(words))
        {
            let mut line = String::new();
            assert!(
                self.0.read_line(&mut line).unwrap() > 0,
                "closed before `{words}`, after {:?}",
                lines.last()
            );
            lines.push(line);
        }
        lines
    }

    #[track_caller]
    pub fn goodbye(&mut self) -> String {
        self.hear("{\"goodbye\"").pop().unwrap()
    }
}

//! A user's folder, in which the real binary runs with its own logs and sockets.
#![allow(dead_code, reason = "each test crate uses only some of it")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_stoker");

pub struct Site(TempDir);

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.err);
        self
    }

    /// Checks the exit status, and that the words were printed.
    #[track_caller]
    pub fn says(&self, status: i32, words: &str) {
        let all = format!("{}{}", self.out, self.err);
        assert!(
            self.status == status && all.contains(words),
            "exit {}, wanted `{words}`:\n{all}",
            self.status
        );
    }

    /// A column of the CSV that was printed.
    #[track_caller]
    pub fn column(&self, name: &str) -> Vec<&str> {
        let mut rows = self.out.lines().map(|line| line.split(','));
        let place = rows
            .next()
            .unwrap()
            .position(|heading| heading == name)
            .unwrap();
        rows.map(|mut cells| cells.nth(place).unwrap()).collect()
    }
}

impl Site {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
            .env("STOKER_LOGS", self.path("logs"))
            .env("STOKER_RUNTIME", self.path("run"));
        command
    }

    /// The words of `line` are the arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(line.split_whitespace());
        command
    }

    pub fn stoker(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    /// Runs shell commands that call `stoker`, and stops at the first that fails.
    pub fn shell(&self, script: &str) -> Ran {
        let folder = Path::new(BINARY).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        self.program("sh")
            .env("PATH", path)
            .args(["-ec", script])
            .output()
            .unwrap()
            .into()
    }
}

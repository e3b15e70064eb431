//! The independent Python servers in tests/servers.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

pub struct Counterpart {
    pub port: u16,
    script: &'static str,
    child: Child,
    answers: BufReader<ChildStdout>,
}

pub fn free_port() -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.local_addr().unwrap().port()
}

impl Counterpart {
    pub fn opcua(options: &[&str]) -> Self {
        Self::start("opcua_server.py", free_port(), options)
    }

    pub fn modbus() -> Self {
        Self::start("modbus_server.py", free_port(), &[])
    }

    fn start(script: &'static str, port: u16, options: &[&str]) -> Self {
        let python = std::env::var_os("STOKER_TEST_PYTHON").unwrap_or("python3".into());
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/servers");
        let mut child = Command::new(python)
            .arg("-B")
            .arg(folder.join(script))
            .arg(port.to_string())
            .args(options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("set STOKER_TEST_PYTHON to a Python interpreter");
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut server = Self {
            port,
            script,
            child,
            answers,
        };
        let greeting = server.answer();
        assert_eq!(greeting, "ready", "install tests/servers/requirements.txt");
        server
    }

    fn answer(&mut self) -> String {
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        line.trim().to_owned()
    }

    pub fn tell(&mut self, order: &str) -> String {
        writeln!(self.child.stdin.as_mut().unwrap(), "{order}").unwrap();
        self.answer()
    }

    /// Stops the process where it is, with its sockets open.
    pub fn freeze(&self) {
        self.signal(Signal::SIGSTOP);
    }

    pub fn thaw(&self) {
        self.signal(Signal::SIGCONT);
    }

    fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id().cast_signed()), signal).unwrap();
    }

    pub fn crash(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    pub fn restart(&mut self, options: &[&str]) {
        self.crash();
        *self = Self::start(self.script, self.port, options);
    }
}

impl Drop for Counterpart {
    fn drop(&mut self) {
        self.crash();
    }
}

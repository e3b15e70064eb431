//! The real binary on a pseudo-terminal, read through a terminal emulator.
#![allow(dead_code, reason = "each test crate uses only some of it")]

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::LocalFlags;
use nix::unistd::Pid;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Pty {
    pub emulator: vt100::Parser,
    /// All that the program has written.
    pub bytes: Vec<u8>,
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    writer: Box<dyn Write + Send>,
    output: std::sync::mpsc::Receiver<Vec<u8>>,
}

fn size(columns: u16, rows: u16) -> PtySize {
    PtySize {
        rows,
        cols: columns,
        pixel_width: 0,
        pixel_height: 0,
    }
}

fn cells(count: u16) -> std::num::NonZeroU16 {
    count.try_into().unwrap()
}

impl Pty {
    /// At 80x24, with runs and sockets under `folder`.
    pub fn start(folder: &Path, arguments: &[&str], variables: &[(&str, &str)]) -> Self {
        Self::start_program(
            Path::new(env!("CARGO_BIN_EXE_stoker")),
            folder,
            arguments,
            variables,
        )
    }

    pub fn start_program(
        program: &Path,
        folder: &Path,
        arguments: &[&str],
        variables: &[(&str, &str)],
    ) -> Self {
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.cwd(folder);
        command.env_clear();
        command.env("STOKER_LOGS", folder.join("logs"));
        command.env("STOKER_RUNTIME", folder.join("run"));
        for (name, value) in [("TERM", "xterm-256color"), ("LANG", "C.UTF-8")]
            .iter()
            .chain(variables)
        {
            command.env(name, value);
        }
        Self::spawn(command)
    }

    /// Any program, at 80x24.
    pub fn spawn(command: CommandBuilder) -> Self {
        let pair = native_pty_system().openpty(size(80, 24)).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, writer) = (
            pair.master.try_clone_reader().unwrap(),
            pair.master.take_writer().unwrap(),
        );
        let (sender, output) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            let mut chunk = [0; 8192];
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                let _ = sender.send(chunk[..length].to_vec());
            }
        });
        Self {
            emulator: vt100::Parser::new(cells(24), cells(80), 0),
            bytes: Vec::new(),
            child,
            master: pair.master,
            writer,
            output,
        }
    }

    pub fn send(&mut self, text: &str) {
        self.writer.write_all(text.as_bytes()).unwrap();
    }

    pub fn screen(&self) -> String {
        self.emulator.screen().contents()
    }

    fn take_in(&mut self) -> bool {
        let chunk = self.output.recv_timeout(Duration::from_millis(50));
        if let Ok(chunk) = &chunk {
            self.emulator.process(chunk);
            self.bytes.extend(chunk);
        }
        chunk != Err(std::sync::mpsc::RecvTimeoutError::Disconnected)
    }

    #[track_caller]
    pub fn wait_until(&mut self, what: &str, done: impl Fn(&str) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !done(&self.screen()) {
            assert!(
                self.take_in() && Instant::now() < deadline,
                "never saw {what}:\n{}",
                self.screen()
            );
        }
    }

    #[track_caller]
    pub fn expect(&mut self, text: &str) {
        self.wait_until(text, |screen| screen.contains(text));
    }

    /// Waits for the program to ask where the cursor is, and answers as a terminal would.
    pub fn answer_cursor_query(&mut self) {
        let (start, deadline) = (self.bytes.len(), Instant::now() + PATIENCE);
        while !self.bytes[start..]
            .windows(4)
            .any(|part| part == b"\x1b[6n")
        {
            assert!(
                self.take_in() && Instant::now() < deadline,
                "it did not ask"
            );
        }
        self.send("\x1b[1;1R");
    }

    pub fn resize(&mut self, columns: u16, rows: u16) {
        self.emulator
            .screen_mut()
            .set_size(cells(rows), cells(columns));
        self.master.resize(size(columns, rows)).unwrap();
    }

    pub fn process_id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.process_id() as i32), signal).unwrap();
    }

    /// Waits for the program to end, and gives its exit status.
    pub fn finish(&mut self) -> u32 {
        let deadline = Instant::now() + PATIENCE;
        while self.take_in() {
            assert!(
                Instant::now() < deadline,
                "it did not end:\n{}",
                self.screen()
            );
        }
        self.child.wait().unwrap().exit_code()
    }

    /// Whether the terminal is as a shell expects it.
    pub fn is_restored(&self) -> bool {
        let screen = self.emulator.screen();
        let cooked = (LocalFlags::ICANON | LocalFlags::ECHO).bits();
        let modes = self.master.get_termios().unwrap().local_flags.bits();
        let mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
        modes & cooked == cooked
            && !(screen.alternate_screen()
                || screen.hide_cursor()
                || screen.bracketed_paste()
                || mouse)
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            self.signal(Signal::SIGKILL);
            let _ = self.child.wait();
        }
    }
}

/// Starts the binary on a terminal that is not its controlling one, and closes that terminal once
/// the console is up. No SIGHUP comes. Gives whether the program then ended by itself.
pub fn ends_when_its_terminal_dies(folder: &Path, arguments: &[&str]) -> bool {
    let window = nix::pty::Winsize {
        ws_row: 24,
        ws_col: 80,
        ws_xpixel: 0,
        ws_ypixel: 0,
    };
    let pair = nix::pty::openpty(&window, None).unwrap();
    // Unlike the originals, clones are not inherited by child processes.
    let [master, slave]: [OwnedFd; 2] =
        [pair.master, pair.slave].map(|end| end.try_clone().unwrap());
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_stoker"));
    command
        .args(arguments)
        .env("TERM", "xterm")
        .env("STOKER_LOGS", folder.join("logs"))
        .env("STOKER_RUNTIME", folder.join("run"));
    let mut child = command
        .stdin(slave.try_clone().unwrap())
        .stdout(slave.try_clone().unwrap())
        .stderr(slave)
        .spawn()
        .unwrap();
    drop(command);
    let (mut master, mut seen, deadline) =
        (File::from(master), Vec::new(), Instant::now() + PATIENCE);
    while !String::from_utf8_lossy(&seen).contains("\x1b[?2004h") && Instant::now() < deadline {
        if poll(&mut [PollFd::new(master.as_fd(), PollFlags::POLLIN)], 100u8) == Ok(1) {
            let mut chunk = [0; 8192];
            let length = master.read(&mut chunk).unwrap();
            seen.extend(&chunk[..length]);
        }
    }
    drop(master);
    while Instant::now() < deadline {
        if let Some(status) = child.try_wait().unwrap() {
            return status.success();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let _ = child.kill();
    let _ = child.wait();
    false
}

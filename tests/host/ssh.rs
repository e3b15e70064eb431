//! Consoles through a real OpenSSH server, started here on loopback with its own keys and port.

use std::fs::{self, Permissions};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use nix::sys::signal::Signal;
use portable_pty::CommandBuilder;
use stoker::host::Role;
use stoker::record::Outcome::{Accepted, Refused};

use crate::pty::Pty;
use crate::sandbox::{BINARY, Console, Outcome, Sandbox, eventually};

/// An account that `.ci/ignored-tests` makes.
const GUEST: &str = "stoker-guest";
const FORCED_COMMAND_EXAMPLE: &str = include_str!("../../docs/examples/authorized_keys");

struct Server {
    sshd: Child,
    port: u16,
    directory: PathBuf,
}

impl Server {
    /// The key `shell` runs any command; the key `view` has the manual's forced command.
    fn start(sandbox: &Sandbox) -> Self {
        let directory = sandbox.directory.path().to_owned();
        let at = |name: &str| directory.join(name).display().to_string();
        // The guest has to reach the socket and the program.
        fs::set_permissions(&directory, Permissions::from_mode(0o755)).unwrap();
        fs::create_dir_all(at("run")).unwrap();
        if fs::hard_link(BINARY, at("stoker")).is_err() {
            fs::copy(BINARY, at("stoker")).unwrap();
        }
        let [_, shell, view] = ["host", "shell", "view"].map(|key| {
            Outcome::of(Command::new("ssh-keygen").args([
                "-q",
                "-t",
                "ed25519",
                "-N",
                "",
                "-f",
                &at(key),
            ]))
            .ok();
            fs::read_to_string(at(&format!("{key}.pub"))).unwrap()
        });
        let forced = FORCED_COMMAND_EXAMPLE
            .replace("/run/stoker", &at("run"))
            .replace("/usr/local/bin/stoker", &at("stoker"))
            .replace("PUBLIC-KEY", view.trim());
        fs::write(at("authorized_keys"), shell + &forced).unwrap();
        // Another process may take a free port before sshd does.
        let started = (0..10).find_map(|_| Self::listen(&directory));
        started.unwrap_or_else(|| panic!("{:?}", fs::read_to_string(at("sshd.log"))))
    }

    fn listen(directory: &Path) -> Option<Self> {
        let at = |name: &str| directory.join(name).display().to_string();
        let free = TcpListener::bind("127.0.0.1:0").and_then(|listener| listener.local_addr());
        let port = free.unwrap().port();
        let config = [
            format!("ListenAddress 127.0.0.1:{port}"),
            format!("HostKey {}", at("host")),
            format!("AuthorizedKeysFile {}", at("authorized_keys")),
            format!("SetEnv STOKER_RUNTIME={}", at("run")),
            format!("AllowUsers {GUEST}"),
            "PidFile none\nStrictModes no\nUsePAM no\nAuthenticationMethods publickey\n".to_owned(),
        ];
        fs::write(at("sshd_config"), config.join("\n")).unwrap();
        let sshd = Command::new("/usr/sbin/sshd")
            .args(["-D", "-f", &at("sshd_config"), "-E", &at("sshd.log")])
            .stdin(Stdio::null())
            .spawn();
        let mut server = Self {
            sshd: sshd.expect("openssh-server is installed"),
            port,
            directory: directory.to_owned(),
        };
        let listens = || {
            let words = format!("Server listening on 127.0.0.1 port {port}.");
            fs::read_to_string(at("sshd.log")).is_ok_and(|log| log.contains(&words))
        };
        eventually("sshd listens or gives up", || {
            listens() || server.sshd.try_wait().unwrap().is_some()
        });
        listens().then_some(server)
    }

    fn arguments(&self, key: &str, line: &str) -> Vec<String> {
        let directory = self.directory.display();
        let words = format!(
            "-F none -p {} -i {directory}/{key} -o IdentitiesOnly=yes -o IdentityAgent=none -o BatchMode=yes \
             -o LogLevel=ERROR -o StrictHostKeyChecking=accept-new -o UserKnownHostsFile={directory}/known_hosts \
             {GUEST}@127.0.0.1 {directory}/stoker {line}",
            self.port
        );
        words.split_whitespace().map(str::to_owned).collect()
    }

    fn stoker(&self, line: &str) -> Outcome {
        Outcome::of(
            Command::new("ssh")
                .args(self.arguments("shell", line))
                .stdin(Stdio::null()),
        )
    }

    /// Dropping it kills the SSH client, which cuts the connection without a word.
    fn terminal(&self, key: &str, line: &str) -> Pty {
        let mut command = CommandBuilder::new("ssh");
        command.arg("-t");
        command.args(self.arguments(key, line));
        command.env("TERM", "xterm-256color");
        Pty::spawn(command)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.sshd.kill();
        let _ = self.sshd.wait();
    }
}

#[test]
#[ignore = "needs root, openssh-server and the account stoker-guest"]
fn a_dropped_ssh_connection_releases_control_and_leaves_the_run_alone() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox);
    let _served = sandbox.serve(&format!("--speed 10 --operator {GUEST}"));
    let mut watcher = sandbox.attach(Role::Viewer);

    let mut terminal = server.terminal("shell", "attach line1");
    terminal.expect("SIM");
    terminal.send(":mode fuel man\r");
    watcher.until("it has acted", |it| it.state.frame.actuators[0].manual);
    assert_eq!(
        watcher.state.status.in_control().unwrap().origin.as_deref(),
        Some("127.0.0.1")
    );
    let line = sandbox
        .entries()
        .into_iter()
        .find(|entry| entry.detail.text == "mode fuel man")
        .unwrap();
    assert_eq!(
        (line.author(), line.outcome),
        (format!("{GUEST}@127.0.0.1"), Some(Accepted))
    );

    drop(terminal);
    watcher.until("control is free", |it| {
        it.state.status.control.is_none() && it.state.status.attached.len() == 1
    });
    let dropped_s = watcher.state.frame.time_s;
    watcher.until("the run has gone on", |it| {
        it.state.frame.time_s > dropped_s + 5.0
    });

    let mut terminal = server.terminal("shell", "attach line1");
    terminal.expect("MAN");
    terminal.send(":quit\r");
    assert_eq!(terminal.finish(), 0);
    server.stoker("send line1 mode fuel auto").ok();
}

#[test]
#[ignore = "needs root, openssh-server and the account stoker-guest"]
fn a_link_that_dies_without_closing_releases_control_too() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox);
    let _served = sandbox.serve(&format!("--operator {GUEST}"));
    let mut watcher = sandbox.attach(Role::Viewer);
    let mut terminal = server.terminal("shell", "attach line1");
    terminal.expect("SIM");
    terminal.send(":take\r");
    watcher.until("it holds control", |it| it.state.status.control.is_some());
    // The first question may be an old one, and the last answer may not get through.
    (0..3).for_each(|_| terminal.answer_cursor_query());

    terminal.signal(Signal::SIGSTOP);
    watcher.until("control is free", |it| it.state.status.control.is_none());
    terminal.signal(Signal::SIGCONT);
    terminal.expect("stopped answering");
}

#[test]
#[ignore = "needs root, openssh-server and the account stoker-guest"]
fn a_second_user_can_watch_and_nothing_more() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox);
    let _served = sandbox.serve(&format!("--viewer {GUEST}"));
    let mut watcher = sandbox.attach(Role::Operator);

    let mut terminal = server.terminal("view", "send line1 stop");
    terminal.expect("SIM");
    watcher.accepted("scheme decoupling");
    terminal.expect("decoupling");
    watcher.until("the guest is seen", |it| {
        it.state
            .status
            .attached
            .iter()
            .any(|one| one.user == GUEST && one.role == Role::Viewer)
    });
    terminal.send(":mode fuel man\r");
    terminal.expect("operator role");

    server.stoker("send line1 pause").fails(1, "operator role");
    assert!(server.stoker("status line1").ok().contains("decoupling"));
    let attempts = sandbox
        .entries()
        .into_iter()
        .filter(|entry| entry.who == GUEST)
        .filter_map(|entry| entry.outcome);
    assert_eq!(attempts.collect::<Vec<_>>(), [Refused, Refused]);
}

#[test]
#[ignore = "needs root, openssh-server and the account stoker-guest"]
fn another_user_gets_what_the_run_was_shared_for() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox);
    for private in ["", "--viewer 60001"] {
        let _served = sandbox.serve(private);
        server.stoker("status line1").fails(1, "not shared");
    }
    let _served = sandbox.serve(&format!("--operator @{GUEST}"));
    server.stoker("send line1 mode fuel man").ok();
    server.stoker("send line1 stop").fails(1, "instructor role");
}

//! A client over the socket. It says when the host is lost, and keeps trying to get it back.

use std::io::ErrorKind;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};

use super::{Client, PATIENCE, TurnedAway, Uplink};
use crate::host::mailbox::Mailbox;
use crate::host::protocol::{
    Envelope, Hello, LARGEST_MESSAGE_BYTES, LARGEST_REQUEST_BYTES, Message, PROTOCOL_VERSION,
    Request, Role,
};
use crate::host::socket::{self, Heard, LineReader, write_line};
use crate::host::spawn;
use crate::record::folder::parse_name;
use crate::words::unknown;

/// A healthy host speaks about once a second.
const LONGEST_SILENCE: Duration = Duration::from_secs(3);
const PING_EVERY: Duration = Duration::from_secs(3);
const RECONNECT_EVERY: Duration = Duration::from_millis(500);

impl Client {
    /// Attaches a console to the run of that name, or to the only one that is going.
    pub fn attach(name: Option<&str>, role: Role) -> Result<Self> {
        Self::connect(&find(name)?, role, true)
    }

    /// Connects for a moment, as `send` and `status` do, without being listed as attached.
    pub fn call(name: &str, role: Role) -> Result<Self> {
        Self::connect(&find(Some(name))?, role, false)
    }

    pub fn connect(socket: &Path, role: Role, console: bool) -> Result<Self> {
        let hello = Hello {
            protocol: PROTOCOL_VERSION,
            role,
            console,
            origin: socket::ssh_origin(),
        };
        let line = Arc::new(Line {
            socket: socket.to_owned(),
            hello,
            mailbox: Arc::default(),
            outgoing: Mutex::default(),
        });
        let name = socket.file_stem().unwrap_or_default().display();
        let stream = dial(socket).map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied => {
                anyhow!(TurnedAway(format!("{name} is not shared with you")))
            }
            ErrorKind::ConnectionRefused => anyhow!(
                "the host of {name} has died; `stoker serve` with --resume continues the run"
            ),
            _ => anyhow!("cannot reach {}: {error}", socket.display()),
        })?;
        let keeper = line.clone();
        spawn("line-in", move || keeper.keep_up(stream))?;
        Self::greeted(line.mailbox.clone(), Box::new(Handset(line)))
    }
}

fn dial(socket: &Path) -> std::io::Result<UnixStream> {
    socket::reach(socket, |path| UnixStream::connect(path))
}

fn find(name: Option<&str>) -> Result<PathBuf> {
    let directory = socket::runtime_directory()?;
    let path_of = |name: &str| socket::path_of(&directory, name);
    if let Some(name) =
        name.filter(|name| parse_name(name).is_ok() && path_of(name).try_exists().unwrap_or(true))
    {
        return Ok(path_of(name));
    }
    let mut going = socket::names(&directory);
    going.retain(|name| dial(&path_of(name)).is_ok());
    let place = format!("in {} (STOKER_RUNTIME)", directory.display());
    match (name, going.as_slice()) {
        (None, [only]) => Ok(path_of(only)),
        (None, []) => bail!("no run is going {place}; `stoker serve` starts one"),
        (None, several) => bail!("several runs are going; name one of {}", several.join(", ")),
        (Some(name), []) => bail!(
            "no run called {} is going {place}",
            crate::words::printable(name)
        ),
        (Some(name), known) => bail!(unknown("run", name, known)),
    }
}

struct Line {
    socket: PathBuf,
    hello: Hello,
    mailbox: Arc<Mailbox>,
    /// Each connection has its own queue, so that no old command is sent after a reconnection.
    outgoing: Mutex<Option<Sender<Envelope>>>,
}

impl Line {
    fn outgoing(&self) -> MutexGuard<'_, Option<Sender<Envelope>>> {
        self.outgoing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep_up(&self, first: UnixStream) {
        let mut dialled = Ok(first);
        while !self.mailbox.is_closed() {
            if let Ok(stream) = dialled {
                let (reason, retry) = self
                    .hold(&stream)
                    .unwrap_or_else(|error| (error.to_string(), true));
                *self.outgoing() = None;
                let _ = stream.shutdown(Shutdown::Both);
                if !(retry && self.hello.console) {
                    return self.mailbox.dismiss(reason, false);
                }
                self.mailbox.post(Message::Goodbye { reason, retry });
            }
            thread::sleep(RECONNECT_EVERY);
            dialled = dial(&self.socket);
        }
    }

    /// Passes messages on until the connection ends. Returns why, and whether to try again.
    fn hold(&self, stream: &UnixStream) -> Result<(String, bool)> {
        // This fails, on some systems, if the host has already said goodbye; that is then read below.
        let _ = stream.set_read_timeout(Some(if self.hello.console {
            LONGEST_SILENCE
        } else {
            PATIENCE
        }));
        let _ = write_line(stream, &self.hello);
        let (requests, queue) = mpsc::channel();
        let outgoing = stream.try_clone()?;
        spawn("line-out", move || transmit(&queue, &outgoing))?;
        *self.outgoing() = Some(requests);
        let mut reader = LineReader::new(stream.try_clone()?, LARGEST_MESSAGE_BYTES);
        let mut greeted = false;
        while !self.mailbox.is_closed() {
            match reader.listen() {
                Heard::Message(Message::Goodbye { reason, retry }) => return Ok((reason, retry)),
                Heard::Message(message) => {
                    greeted = true;
                    self.mailbox.post(message);
                }
                Heard::Silence if greeted => {
                    self.mailbox.post(Message::Goodbye {
                        reason: "the host is silent".to_owned(),
                        retry: true,
                    });
                }
                Heard::Silence => {}
                Heard::Closed => break,
                Heard::Nonsense(reason) => return Ok((format!("the host sent a {reason}"), false)),
            }
        }
        Ok(("the connection to the host is lost".to_owned(), true))
    }
}

fn transmit(queue: &Receiver<Envelope>, stream: &UnixStream) {
    loop {
        let envelope = match queue.recv_timeout(PING_EVERY) {
            Ok(envelope) => envelope,
            Err(RecvTimeoutError::Timeout) => Envelope {
                id: 0,
                request: Request::Ping,
            },
            Err(RecvTimeoutError::Disconnected) => break,
        };
        if write_line(stream, &envelope).is_err() {
            break;
        }
    }
    let _ = stream.shutdown(Shutdown::Write);
}

struct Handset(Arc<Line>);

impl Uplink for Handset {
    fn send(&self, envelope: Envelope) -> Result<(), String> {
        if serde_json::to_vec(&envelope).is_ok_and(|line| line.len() >= LARGEST_REQUEST_BYTES) {
            return Err(format!(
                "not sent: it is larger than the limit of {LARGEST_REQUEST_BYTES} bytes"
            ));
        }
        let sent = self
            .0
            .outgoing()
            .as_ref()
            .and_then(|requests| requests.send(envelope).ok());
        sent.ok_or_else(|| "not sent: the connection to the host is lost".to_owned())
    }
}

impl Drop for Handset {
    fn drop(&mut self) {
        self.0.mailbox.close();
        *self.0.outgoing() = None;
    }
}

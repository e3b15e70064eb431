//! A client over the socket. It says when the host is lost, and keeps trying to get it back.

use std::io::{self, ErrorKind};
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
use crate::host::socket::{self, Heard, LineReader, dial, place, write_line};
use crate::host::spawn;
use crate::words::{printable, unknown};

/// A healthy host speaks about once a second.
const LONGEST_SILENCE: Duration = Duration::from_secs(3);
const PING_EVERY: Duration = Duration::from_secs(3);
const RECONNECT_EVERY: Duration = Duration::from_millis(500);
const CONNECTION_LOST: &str = "the connection to the host is lost";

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
        let stream = dial(socket).map_err(|error| unreachable_because(socket, &error))?;
        let keeper = line.clone();
        spawn("line-in", move || keeper.keep_up(stream))?;
        Self::greeted(line.mailbox.clone(), Box::new(Handset(line)))
    }
}

fn unreachable_because(socket: &Path, error: &io::Error) -> anyhow::Error {
    let name = socket.file_stem().unwrap_or_default().display();
    match error.kind() {
        ErrorKind::PermissionDenied => {
            anyhow!(TurnedAway(format!("{name} is not shared with you")))
        }
        ErrorKind::ConnectionRefused => {
            anyhow!("the host of {name} has died; `stoker serve` with --resume continues the run")
        }
        _ => anyhow!("cannot reach {}: {error}", socket.display()),
    }
}

fn find(name: Option<&str>) -> Result<PathBuf> {
    if let Some(socket) = name.and_then(place::named) {
        return Ok(socket);
    }
    let mut going = place::all();
    going.retain(|_, socket| dial(socket).is_ok());
    let names: Vec<&str> = going.keys().map(String::as_str).collect();
    let searched = place::where_searched();
    match (name, names.as_slice()) {
        (None, [only]) => Ok(going[*only].clone()),
        (None, []) => bail!("no run is going {searched}; `stoker serve` starts one"),
        (None, several) => bail!("several runs are going; name one of {}", several.join(", ")),
        (Some(name), []) => bail!("no run called {} is going {searched}", printable(name)),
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
            let (reason, retry) = match dialled {
                Ok(stream) => {
                    let parting = self.hold(&stream);
                    *self.outgoing() = None;
                    let _ = stream.shutdown(Shutdown::Both);
                    parting.unwrap_or_else(|error| (error.to_string(), true))
                }
                // It was resumed without its grants, or has not yet opened its socket to others.
                Err(ErrorKind::PermissionDenied) => {
                    ("the run is not shared with you".to_owned(), true)
                }
                Err(_) => (CONNECTION_LOST.to_owned(), true),
            };
            if !(retry && self.hello.console) {
                return self.mailbox.dismiss(reason, false);
            }
            self.mailbox.post(Message::Goodbye { reason, retry });
            thread::sleep(RECONNECT_EVERY);
            dialled = dial(&self.socket).map_err(|error| error.kind());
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
                Heard::Silence if greeted => self.mailbox.post(Message::Silence),
                Heard::Silence => {}
                Heard::Closed => break,
                Heard::Nonsense(reason) => return Ok((format!("the host sent a {reason}"), false)),
            }
        }
        Ok((CONNECTION_LOST.to_owned(), true))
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
        sent.ok_or_else(|| format!("not sent: {CONNECTION_LOST}"))
    }
}

impl Drop for Handset {
    fn drop(&mut self) {
        self.0.mailbox.close();
        *self.0.outgoing() = None;
    }
}

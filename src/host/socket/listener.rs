//! The host's side of the socket. Each client has threads of its own, so none can hold up another.

use std::io::{self, Read};
use std::net::Shutdown;
use std::os::fd::AsFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::poll::{PollFd, PollFlags, poll};

use super::wire::{Heard, LineReader, malformed, write_line};
use super::{Claim, checked_origin};
use crate::host::client::Uplink;
use crate::host::mailbox::Mailbox;
use crate::host::protocol::{
    Attendee, Envelope, Hello, LARGEST_REQUEST_BYTES, Message, PROTOCOL_VERSION, Request,
};
use crate::host::room::Member;
use crate::host::{Door, Options, Peer, Seat, spawn};

pub const MOST_CLIENTS: usize = 64;
/// How often the host looks whether its socket is still there.
const SOCKET_CHECK_EVERY_MS: u16 = 2000;
/// Commands from one client are spaced at least this far, so that it cannot flood the journal.
const COMMAND_SPACING: Duration = Duration::from_millis(5);
const TIME_FOR_GOODBYE: Duration = Duration::from_secs(1);
const SHORT_PAUSE: Duration = Duration::from_millis(5);

/// What the threads of the socket share.
struct Shared {
    /// `None` once the host takes no more clients.
    claim: Mutex<Option<Claim>>,
    open_connections: AtomicUsize,
    options: Options,
    door: Door,
}

impl Shared {
    fn claim(&self) -> MutexGuard<'_, Option<Claim>> {
        self.claim.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Counts as one open connection until it is dropped.
struct Place(Arc<Shared>);

impl Drop for Place {
    fn drop(&mut self) {
        self.0.open_connections.fetch_sub(1, SeqCst);
    }
}

pub struct Listener(Arc<Shared>);

impl Listener {
    pub(in crate::host) fn start(mut claim: Claim, options: &Options, door: Door) -> Result<Self> {
        let socket = claim.bind(options)?;
        let shared = Arc::new(Shared {
            claim: Mutex::new(Some(claim)),
            open_connections: AtomicUsize::new(0),
            options: options.clone(),
            door,
        });
        let listener = Self(shared.clone());
        spawn("listener", move || listen(socket, &shared))?;
        Ok(listener)
    }

    /// Takes no more clients, and frees the name.
    pub fn close(&self) {
        *self.0.claim() = None;
    }

    /// Gives the last messages a moment to leave before the process ends.
    pub fn wait_for_goodbyes(&self) {
        let start = Instant::now();
        while self.0.open_connections.load(SeqCst) > 0 && start.elapsed() < TIME_FOR_GOODBYE {
            thread::sleep(SHORT_PAUSE);
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.close();
    }
}

fn listen(mut socket: UnixListener, shared: &Arc<Shared>) {
    loop {
        let callers = &mut [PollFd::new(socket.as_fd(), PollFlags::POLLIN)];
        let is_called = poll(callers, SOCKET_CHECK_EVERY_MS) == Ok(1);
        match shared.claim().as_mut() {
            None => return,
            // Many systems delete a user's runtime directory at the last logout.
            Some(claim) if !is_called && !claim.has_its_socket() => {
                socket = claim.renew(&shared.options).unwrap_or(socket);
            }
            Some(_) => {}
        }
        if is_called {
            accept(&socket, shared);
        }
    }
}

fn accept(socket: &UnixListener, shared: &Arc<Shared>) {
    let Ok((stream, _)) = socket.accept() else {
        // Out of file descriptors, most likely; that passes when a client leaves.
        return thread::sleep(TIME_FOR_GOODBYE);
    };
    let place = Place(shared.clone());
    if shared.open_connections.fetch_add(1, SeqCst) >= MOST_CLIENTS {
        let reason = format!("the run has its limit of {MOST_CLIENTS} clients");
        return say_goodbye(&stream, reason, true);
    }
    let _ = spawn("client", move || {
        let _ = converse(&stream, &place.0.options, &place.0.door);
        drop(place);
    });
}

fn converse(stream: &UnixStream, options: &Options, door: &Door) -> Result<()> {
    let longest_silence = options.longest_silence;
    stream.set_read_timeout(Some(longest_silence))?;
    stream.set_write_timeout(Some(longest_silence))?;
    let peer = peer_of(stream)?;
    let user = peer.user_name();
    let Some(allowed) = options.access.role_of(&peer) else {
        say_goodbye(stream, format!("this run is not shared with {user}"), false);
        return Ok(());
    };
    let mut reader = LineReader::new(stream.try_clone()?, LARGEST_REQUEST_BYTES);
    let hello = match hear_hello(&mut reader) {
        Ok(hello) => hello,
        Err(reason) => {
            say_goodbye(stream, reason, false);
            drain(stream);
            return Ok(());
        }
    };
    let origin = hello.origin.as_deref().and_then(checked_origin);
    let attendee = Attendee {
        id: door.next_id(),
        user,
        origin,
        role: hello.role.min(allowed),
    };
    let mailbox = Arc::new(Mailbox::default());
    let (outgoing, to_send) = (stream.try_clone()?, mailbox.clone());
    let writer = spawn("client-out", move || {
        deliver(&to_send, &outgoing, longest_silence)
    })?;
    let member = Member {
        attendee,
        mailbox: mailbox.clone(),
        console: hello.console,
        owns_run: false,
    };
    relay(&mut reader, &mailbox, door.enter(member));
    let _ = writer.join();
    drain(stream);
    Ok(())
}

fn hear_hello(reader: &mut LineReader) -> Result<Hello, String> {
    let first: serde_json::Value = match reader.listen() {
        Heard::Message(first) => first,
        Heard::Nonsense(reason) => return Err(reason),
        Heard::Silence | Heard::Closed => return Err("no greeting came".to_owned()),
    };
    // The version is read by itself, since another version may greet with other fields.
    match first["protocol"].as_u64() {
        Some(version) if version != u64::from(PROTOCOL_VERSION) => Err(format!(
            "the client speaks protocol version {version} and the host version {PROTOCOL_VERSION}; \
             use the same release of Stoker as the host, {}",
            env!("CARGO_PKG_VERSION")
        )),
        _ => serde_json::from_value(first).map_err(|error| malformed(&error)),
    }
}

/// Passes requests on until the client goes, falls silent or talks nonsense.
fn relay(reader: &mut LineReader, mailbox: &Mailbox, mut seat: Seat) {
    seat.farewell = loop {
        match reader.listen::<Envelope>() {
            Heard::Message(Envelope {
                request: Request::Ping,
                ..
            }) if !mailbox.is_closed() => {}
            Heard::Message(envelope) => {
                let is_command = matches!(envelope.request, Request::Command(_));
                if !mailbox.admit_request() || seat.send(envelope).is_err() {
                    break "was cut off";
                }
                if is_command {
                    thread::sleep(COMMAND_SPACING);
                }
            }
            Heard::Closed => break "left",
            Heard::Silence => break "fell silent and was dropped",
            Heard::Nonsense(reason) => {
                mailbox.dismiss(reason, false);
                break "sent a faulty message and was dropped";
            }
        }
    };
}

fn deliver(mailbox: &Mailbox, stream: &UnixStream, longest_silence: Duration) {
    loop {
        match mailbox.take_within(longest_silence) {
            Some(message) if write_line(stream, &message).is_err() => break,
            Some(Message::Goodbye { .. }) => break,
            Some(_) => {}
            // The host's thread is gone or stuck. The client will connect again.
            None => break,
        }
    }
    mailbox.close();
    let _ = stream.shutdown(Shutdown::Write);
}

fn say_goodbye(stream: &UnixStream, reason: String, retry: bool) {
    let _ = write_line(stream, &Message::Goodbye { reason, retry });
    let _ = stream.shutdown(Shutdown::Write);
}

/// Lets a client finish sending, so that it gets to read why it was turned away.
fn drain(mut stream: &UnixStream) {
    let _ = stream.set_read_timeout(Some(TIME_FOR_GOODBYE));
    let (start, mut scrap) = (Instant::now(), [0; 16 << 10]);
    while start.elapsed() < TIME_FOR_GOODBYE && stream.read(&mut scrap).is_ok_and(|count| count > 0)
    {
    }
}

#[cfg(any(target_os = "linux", target_os = "android"))]
fn peer_of(stream: &UnixStream) -> io::Result<Peer> {
    use nix::sys::socket::{getsockopt, sockopt::PeerCredentials};
    let credentials = getsockopt(stream, PeerCredentials)?;
    Ok(Peer {
        uid: credentials.uid().into(),
        gid: credentials.gid().into(),
    })
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
fn peer_of(stream: &UnixStream) -> io::Result<Peer> {
    let (uid, gid) = nix::unistd::getpeereid(stream)?;
    Ok(Peer { uid, gid })
}

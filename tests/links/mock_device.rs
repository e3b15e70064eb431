//! A Modbus TCP device written from the specification, which can be told to misbehave.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

const ILLEGAL_ADDRESS: u8 = 2;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Manner {
    #[default]
    Prompt,
    Silent,
    /// The next reply comes after the client's timeout.
    LateOnce,
    ShortReplies,
    Garbage,
}

#[derive(Default)]
pub struct State {
    /// Both banks show the same registers.
    pub registers: HashMap<u16, u16>,
    pub manner: Manner,
    /// Function code, address and count of every request.
    pub requests: Vec<(u8, u16, u16)>,
    pub connections: usize,
}

pub struct MockDevice {
    port: u16,
    state: Arc<Mutex<State>>,
}

impl MockDevice {
    pub fn start(registers: impl IntoIterator<Item = (u16, u16)>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let state = Arc::new(Mutex::new(State {
            registers: registers.into_iter().collect(),
            ..State::default()
        }));
        let shared = state.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let state = shared.clone();
                state.lock().unwrap().connections += 1;
                thread::spawn(move || serve(stream, &state));
            }
        });
        Self { port, state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// The `source` of a link file that reads this device.
    pub fn source(&self) -> String {
        let port = self.port;
        format!("modbus: {{address: '127.0.0.1:{port}', period_s: 0.05}}")
    }
}

fn serve(mut stream: TcpStream, state: &Mutex<State>) -> io::Result<()> {
    loop {
        let mut request = [0; 12];
        stream.read_exact(&mut request)?;
        let word = |at: usize| u16::from_be_bytes([request[at], request[at + 1]]);
        let (function, address, count) = (request[7], word(8), word(10));
        let mut state = state.lock().unwrap();
        state.requests.push((function, address, count));
        let manner = state.manner;
        if manner == Manner::LateOnce {
            state.manner = Manner::Prompt;
        }
        let served = count - u16::from(manner == Manner::ShortReplies);
        let words: Option<Vec<u16>> = (0..served)
            .map(|offset| state.registers.get(&(address + offset)).copied())
            .collect();
        drop(state);
        let body = match words {
            Some(words) => [function, 2 * served as u8]
                .into_iter()
                .chain(words.iter().flat_map(|word| word.to_be_bytes()))
                .collect(),
            None => vec![function | 0x80, ILLEGAL_ADDRESS],
        };
        let length = (body.len() as u16 + 1).to_be_bytes();
        let reply = [&request[..4], &length, &request[6..7], &body].concat();
        match manner {
            Manner::Silent => {}
            Manner::Garbage => stream.write_all(b"HTTP/1.1 400 Bad Request\r\n\r\n")?,
            Manner::LateOnce => {
                thread::sleep(Duration::from_millis(2300));
                stream.write_all(&reply)?;
            }
            Manner::Prompt | Manner::ShortReplies => stream.write_all(&reply)?,
        }
    }
}

//! Modbus TCP: polls holding and input registers.

pub mod register;

use std::convert::Infallible;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde::Deserialize;
use tokio::net::TcpStream;
use tokio::time::{MissedTickBehavior, interval, timeout};
use tokio_modbus::client::{Client, Context, tcp};
use tokio_modbus::{ExceptionCode, Request, Response, Slave};

use self::register::{Bank, Register};
use super::live::{Heard, Loss, Mailbox, check_period, default_period_s};
use super::point::Address;

/// The most that the protocol lets one request read.
const MAX_WORDS: usize = 125;
const DEFAULT_PORT: u16 = 502;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const REPLY_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModbusSource {
    /// `HOST` or `HOST:PORT`.
    pub address: String,
    #[serde(default = "default_unit")]
    pub unit: u8,
    #[serde(default = "default_period_s")]
    pub period_s: f64,
}

fn default_unit() -> u8 {
    1
}

impl ModbusSource {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            self.host_and_port().is_some(),
            "`address` is \"{}\"; write HOST or HOST:PORT, such as \"127.0.0.1:502\"",
            self.address
        );
        check_period(self.period_s)
    }

    fn host_and_port(&self) -> Option<(&str, u16)> {
        let (host, port) = match self.address.rsplit_once(':') {
            Some((host, port)) if !port.ends_with(']') => (host, port.parse().ok()?),
            _ => (self.address.as_str(), DEFAULT_PORT),
        };
        let plain = !host.is_empty() && !host.contains(['/', ' ', '@']);
        (plain && port != 0).then(|| (host.trim_matches(['[', ']']), port))
    }
}

/// Registers that one request reads, in rising order, each with the index of its point.
#[derive(Clone)]
struct Block(Vec<(usize, Register)>);

impl Block {
    fn first(&self) -> Register {
        self.0[0].1
    }

    fn offset(&self, register: &Register) -> usize {
        usize::from(register.address - self.first().address)
    }

    fn words(&self) -> usize {
        let ends = self.0.iter().map(|(_, r)| self.offset(r) + r.words());
        ends.max().unwrap_or(0)
    }

    /// A hole is never read across: it may be unmapped, or a register that clears when read.
    fn takes(&self, register: &Register) -> bool {
        register.bank == self.first().bank
            && self.offset(register) <= self.words()
            && self.offset(register) + register.words() <= MAX_WORDS
    }
}

fn plan(mailbox: &Mailbox) -> Vec<Block> {
    let mut registers: Vec<_> = mailbox
        .addresses()
        .filter_map(|(index, address)| match address {
            Address::Register(register) => Some((index, *register)),
            _ => None,
        })
        .collect();
    registers.sort_by_key(|(_, register)| (register.bank, register.address));
    let mut blocks: Vec<Block> = Vec::new();
    for entry in registers {
        match blocks.last_mut() {
            Some(block) if block.takes(&entry.1) => block.0.push(entry),
            _ => blocks.push(Block(vec![entry])),
        }
    }
    blocks
}

/// Polls over one connection until it is lost. A reply that is late or out of turn ends the
/// connection, so it can never be taken for the answer to a later request.
pub(super) async fn listen(source: &ModbusSource, mailbox: &Mailbox) -> Loss {
    let Err(reason) = poll(source, mailbox).await;
    Loss::Passing(reason)
}

async fn poll(source: &ModbusSource, mailbox: &Mailbox) -> Result<Infallible, String> {
    let target = source.host_and_port().ok_or("the address is not valid")?;
    let stream = timeout(CONNECT_TIMEOUT, TcpStream::connect(target))
        .await
        .map_err(|_| "cannot connect: no answer".to_owned())?
        .map_err(|error| format!("cannot connect: {error}"))?;
    let mut device = tcp::attach_slave(stream, Slave(source.unit));
    let mut blocks = plan(mailbox);
    let mut clock = interval(Duration::from_secs_f64(source.period_s));
    clock.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        clock.tick().await;
        mailbox.post(read_all(&mut device, &mut blocks).await?);
    }
}

async fn read_all(
    device: &mut Context,
    blocks: &mut Vec<Block>,
) -> Result<Vec<(usize, Heard)>, String> {
    let mut readings = Vec::new();
    let mut next = 0;
    while let Some(block) = blocks.get(next).cloned() {
        match read(device, &block).await? {
            Ok(words) => readings.extend(block.0.iter().map(|(index, register)| {
                let value = register.decode(&words[block.offset(register)..]);
                (*index, Heard::good(value))
            })),
            // One unmapped register, or a device with a lower limit, must not fail the others.
            Err(ExceptionCode::IllegalDataAddress | ExceptionCode::IllegalDataValue)
                if block.0.len() > 1 =>
            {
                let (low, high) = block.0.split_at(block.0.len() / 2);
                blocks.splice(next..=next, [Block(low.to_vec()), Block(high.to_vec())]);
                continue;
            }
            Err(exception) => {
                let heard = Heard::bad(format!("the device answers: {exception}"));
                readings.extend(block.0.iter().map(|(index, _)| (*index, heard.clone())));
            }
        }
        next += 1;
    }
    Ok(readings)
}

/// The only place that builds a Modbus request.
async fn read(
    device: &mut Context,
    block: &Block,
) -> Result<Result<Vec<u16>, ExceptionCode>, String> {
    let (first, count) = (block.first(), block.words());
    let request = match first.bank {
        Bank::Holding => Request::ReadHoldingRegisters(first.address, count as u16),
        Bank::Input => Request::ReadInputRegisters(first.address, count as u16),
    };
    let reply = timeout(REPLY_TIMEOUT, device.call(request))
        .await
        .map_err(|_| format!("no reply for {first} within {REPLY_TIMEOUT:?}"))?
        .map_err(|error| match error {
            tokio_modbus::Error::Protocol(_) => "a reply did not match its request",
            tokio_modbus::Error::Transport(_) => "the connection was closed, or is not Modbus TCP",
        })?;
    match reply {
        Ok(Response::ReadHoldingRegisters(words) | Response::ReadInputRegisters(words))
            if words.len() == count =>
        {
            Ok(Ok(words))
        }
        Ok(_) => Err(format!("the reply for {first} has the wrong length")),
        Err(exception) => Ok(Err(exception)),
    }
}

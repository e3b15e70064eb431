//! Register addresses and the numbers that they hold.

use std::fmt;

use anyhow::{Result, bail, ensure};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bank {
    Holding,
    Input,
}

impl Bank {
    fn key(self) -> &'static str {
        match self {
            Self::Holding => "holding",
            Self::Input => "input",
        }
    }

    /// Manuals count from 30001 or 40001, and the wire from 0. Such a number could mean either.
    pub fn refuse_reference_number(self, address: u32) -> Result<()> {
        let (bank, on_wire) = match address {
            30_001..=39_999 => (Self::Input, address - 30_001),
            40_001..=49_999 => (Self::Holding, address - 40_001),
            300_001..=365_536 => (Self::Input, address - 300_001),
            400_001..=465_536 => (Self::Holding, address - 400_001),
            _ => return Ok(()),
        };
        bail!(
            "`{}: {address}` looks like a reference number from a manual, but addresses here are \
             as sent on the wire, from 0. Write `{}: {on_wire}`, or add `wire_address: true` if \
             the device really uses {address}",
            self.key(),
            bank.key()
        )
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Encoding {
    I16,
    #[default]
    U16,
    I32,
    U32,
    F32,
}

/// The order in which the bytes arrive, `a` being the most significant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ByteOrder {
    #[default]
    #[serde(alias = "ab", alias = "ABCD")]
    Abcd,
    #[serde(alias = "ba", alias = "BADC")]
    Badc,
    #[serde(alias = "CDAB")]
    Cdab,
    #[serde(alias = "DCBA")]
    Dcba,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    pub bank: Bank,
    pub address: u16,
    encoding: Encoding,
    order: ByteOrder,
}

impl Register {
    pub fn new(bank: Bank, address: u32, encoding: Encoding, order: ByteOrder) -> Result<Self> {
        let register = Self {
            bank,
            address: address as u16,
            encoding,
            order,
        };
        let last = 0x1_0000 - register.words() as u32;
        ensure!(
            address <= last,
            "`{}: {address}` is out of range; it must be from 0 to {last}",
            bank.key()
        );
        Ok(register)
    }

    pub fn words(&self) -> usize {
        match self.encoding {
            Encoding::I16 | Encoding::U16 => 1,
            Encoding::I32 | Encoding::U32 | Encoding::F32 => 2,
        }
    }

    /// The number held by `words`, which starts at this register and covers it.
    pub fn decode(&self, words: &[u16]) -> f64 {
        let word = |index: usize| match self.order {
            ByteOrder::Abcd | ByteOrder::Cdab => words[index],
            ByteOrder::Badc | ByteOrder::Dcba => words[index].swap_bytes(),
        };
        let double = || {
            let (high, low) = match self.order {
                ByteOrder::Abcd | ByteOrder::Badc => (word(0), word(1)),
                ByteOrder::Cdab | ByteOrder::Dcba => (word(1), word(0)),
            };
            u32::from(high) << 16 | u32::from(low)
        };
        match self.encoding {
            Encoding::I16 => f64::from(word(0).cast_signed()),
            Encoding::U16 => f64::from(word(0)),
            Encoding::I32 => f64::from(double().cast_signed()),
            Encoding::U32 => f64::from(double()),
            Encoding::F32 => f64::from(f32::from_bits(double())),
        }
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.bank.key(), self.address)
    }
}

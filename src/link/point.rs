//! Where one signal is found in a source, and how its raw number becomes a value.

use std::fmt;

use anyhow::{Result, bail, ensure};
use serde::Deserialize;

use super::modbus::register::{Bank, ByteOrder, Encoding, Register};
use super::opcua::node::Node;

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "PointKeys")]
pub struct Point {
    pub address: Address,
    pub scale: f64,
    pub offset: f64,
}

#[derive(Clone, Debug)]
pub enum Address {
    Node(Node),
    Register(Register),
    Column(String),
    /// A value that the plant holds fixed and does not publish, such as a setpoint.
    Constant(f64),
}

impl Point {
    /// The value in the twin's unit.
    pub fn convert(&self, raw: f64) -> f64 {
        raw * self.scale + self.offset
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Node(node) => node.fmt(f),
            Self::Register(register) => register.fmt(f),
            Self::Column(name) => write!(f, "column {name}"),
            Self::Constant(_) => f.write_str("constant"),
        }
    }
}

/// The columns of a file without a header are numbers.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a column's name or number")]
enum ColumnName {
    Text(String),
    Number(u64),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PointKeys {
    node: Option<Node>,
    holding: Option<u32>,
    input: Option<u32>,
    column: Option<ColumnName>,
    value: Option<f64>,
    #[serde(rename = "type")]
    encoding: Option<Encoding>,
    order: Option<ByteOrder>,
    wire_address: Option<bool>,
    scale: Option<f64>,
    offset: Option<f64>,
}

impl PointKeys {
    fn register(&self, bank: Bank, address: u32) -> Result<Address> {
        if self.wire_address != Some(true) {
            bank.refuse_reference_number(address)?;
        }
        let (encoding, order) = (
            self.encoding.unwrap_or_default(),
            self.order.unwrap_or_default(),
        );
        Register::new(bank, address, encoding, order).map(Address::Register)
    }

    fn address(&self) -> Result<Address> {
        let address = match (
            &self.node,
            self.holding,
            self.input,
            &self.column,
            self.value,
        ) {
            (None, Some(at), None, None, None) => return self.register(Bank::Holding, at),
            (None, None, Some(at), None, None) => return self.register(Bank::Input, at),
            (Some(node), None, None, None, None) => Address::Node(node.clone()),
            (None, None, None, Some(column), None) => Address::Column(match column {
                ColumnName::Text(name) => name.clone(),
                ColumnName::Number(number) => number.to_string(),
            }),
            (None, None, None, None, Some(value)) => Address::Constant(value),
            _ => bail!(
                "a signal takes exactly one of `node`, `holding`, `input`, `column` and `value`"
            ),
        };
        ensure!(
            self.encoding.is_none() && self.order.is_none() && self.wire_address.is_none(),
            "`type`, `order` and `wire_address` belong to `holding` and `input` registers only"
        );
        Ok(address)
    }
}

impl TryFrom<PointKeys> for Point {
    type Error = anyhow::Error;

    fn try_from(keys: PointKeys) -> Result<Self> {
        let (scale, offset) = (keys.scale.unwrap_or(1.0), keys.offset.unwrap_or(0.0));
        ensure!(scale != 0.0, "`scale` must not be 0");
        Ok(Self {
            address: keys.address()?,
            scale,
            offset,
        })
    }
}

//! Read-only plant sources, and the link file that ties them to a twin's signals.
//!
//! Nothing here can move a plant: the Modbus client builds only the two register reads, and the
//! OPC UA client only reads and subscribes.

pub mod feed;
mod file;
pub mod live;
pub mod modbus;
pub mod opcua;
pub mod point;
pub mod recording;
pub mod spec;

pub use file::{DEMO, Link, is_link};

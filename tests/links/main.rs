//! Plant links, against servers on loopback.

#[path = "../support/site.rs"]
mod site;

mod counterpart;
mod mock_device;
mod modbus;
mod opcua;
mod read_only;
mod shadowing;
mod watch;

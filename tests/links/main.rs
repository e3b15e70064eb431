//! Plant links, against servers on loopback.

mod counterpart;
mod mock_device;
mod modbus;
mod opcua;
mod read_only;
mod watch;

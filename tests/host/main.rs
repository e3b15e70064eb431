//! Runs as their users meet them: served, attached to, killed, resumed and read afterwards.

#[path = "../support/pty.rs"]
mod pty;

mod clock;
mod commands;
mod disk;
mod fuzz;
mod history;
mod journal;
mod recovery;
mod replay;
mod roles;
mod sample;
mod sandbox;
mod socket;
mod ssh;

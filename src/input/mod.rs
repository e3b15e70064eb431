//! Readers for what users write and export.

pub mod table;

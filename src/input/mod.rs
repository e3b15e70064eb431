//! Readers for what users write and export.

pub mod table;
pub mod text;
pub mod yaml;

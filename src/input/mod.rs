//! Readers for what users write and export.

pub mod table;
//! Readers for the files that users give us.

pub mod text;
pub mod yaml;

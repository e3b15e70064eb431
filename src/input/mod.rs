//! Readers for what users write and export.

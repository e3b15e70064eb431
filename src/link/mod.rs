//! Read-only sources of plant data.

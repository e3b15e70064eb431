//! Stoker is a program, not a library: these modules are public only for its tests and benchmarks.

#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod catalog;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod control;
#[doc(hidden)]
pub mod drill;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod host;
#[doc(hidden)]
pub mod input;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod math;
#[doc(hidden)]
pub mod plants;
#[doc(hidden)]
pub mod record;
#[doc(hidden)]
pub mod shadow;
#[doc(hidden)]
pub mod twin;
#[doc(hidden)]
pub mod ui;
#[doc(hidden)]
pub mod words;

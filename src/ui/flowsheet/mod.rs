//! Plant diagrams: how a file declares one, and how it is drawn.

mod drawing;
mod generic;
mod schema;

pub use drawing::Sheet;
pub use schema::{Align, Flowsheet, Symbol, Value};

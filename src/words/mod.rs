//! The small pieces of text that users type and read: numbers, times and names.

mod names;
mod quantity;

pub use names::{printable, unknown};
pub use quantity::{
    clock, duration_text, number_text, parse_duration_s, parse_number, parse_plant_time_s,
};

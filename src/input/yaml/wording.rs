//! Turns serde's messages into words for the person who wrote the file.

use crate::words::{parse_number, unknown};

const LONGEST_MESSAGE_CHARS: usize = 300;

pub fn reword(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    if message.starts_with("unknown field") {
        let given = quoted.next().unwrap_or_default();
        // `{value: 1,5}` reads as the value 1 and a key 5.
        if given.starts_with(|first: char| first.is_ascii_digit()) && parse_number(given).is_ok() {
            return format!("unknown key `{given}`; if that is a decimal comma, write a point");
        }
        return unknown("key", given, quoted);
    }
    if message.starts_with("unknown variant") {
        return unknown("choice", quoted.next().unwrap_or_default(), quoted);
    }
    if message.ends_with("expected f64")
        && let Some(Err(reason)) = message.split('"').nth(1).map(parse_number)
    {
        return reason;
    }
    if message.contains("expected fewer elements") {
        return "the list is too long; if it holds a decimal comma, write a point".to_owned();
    }
    let (found, expected) = message.split_once(", expected ").unwrap_or((message, ""));
    let found: String = found
        .replace("missing field", "missing key")
        .replace("invalid type: ", "found ")
        .replace("invalid value: ", "found ")
        .replace("found sequence", "found a list")
        .replace("found map", "found a mapping")
        .replace("found null", "found nothing")
        .chars()
        .take(LONGEST_MESSAGE_CHARS)
        .collect();
    let expected = match expected {
        "" => return found,
        "f64" | "f32" => "a number",
        "u8" | "u16" | "u32" | "u64" | "usize" => {
            "a whole number that is not negative or too large"
        }
        "a string" => "text (put it in quotes)",
        "a sequence" => "a list",
        "a boolean" => "true or false",
        other if other == "a map" || other.starts_with("struct ") => "a mapping of keys to values",
        other => other,
    };
    format!("{found}, expected {expected}")
}

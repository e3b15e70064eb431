//! Numbers and times, read and written.

use super::printable;

/// Ten years.
const LONGEST_DURATION_S: f64 = 3650.0 * 86_400.0;

/// Reads a finite number. A decimal comma is named, since `1,500` could mean two things.
pub fn parse_number(text: &str) -> Result<f64, String> {
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(format!("`{}` is not a finite number", printable(text))),
        Err(_) if text.replace(',', ".").parse::<f64>().is_ok() => Err(format!(
            "`{text}` has a decimal comma; write {}",
            text.replace(',', ".")
        )),
        Err(_) => Err(format!("`{}` is not a number", printable(text))),
    }
}

/// Reads `90`, `90s`, `10m`, `1h30m` or `3d` as seconds.
pub fn parse_duration_s(text: &str) -> Result<f64, String> {
    if text.contains(',') && parse_duration_s(&text.replace(',', ".")).is_ok() {
        return Err(format!(
            "`{text}` has a decimal comma; write {}",
            text.replace(',', ".")
        ));
    }
    let seconds = sum_of_parts_s(&text.to_ascii_lowercase()).ok_or_else(|| {
        format!(
            "`{}` is not a time; write it like 90, 90s, 10m or 1h30m",
            printable(text)
        )
    })?;
    if seconds > LONGEST_DURATION_S {
        return Err(format!("`{text}` is longer than the limit of 3650d"));
    }
    Ok(seconds)
}

/// Reads a time as `parse_duration_s` does, or as [`clock`] shows it, with or without the seconds.
pub fn parse_plant_time_s(text: &str) -> Result<f64, String> {
    let in_units = match text.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes] => format!("{hours}h{minutes}m"),
        [hours, minutes, seconds] => format!("{hours}h{minutes}m{seconds}s"),
        _ => return parse_duration_s(text),
    };
    parse_duration_s(&in_units).or_else(|_| parse_duration_s(text))
}

fn sum_of_parts_s(text: &str) -> Option<f64> {
    let plain = |digits: &str| {
        let unsigned = digits
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.');
        digits.parse::<f64>().ok().filter(|_| unsigned)
    };
    if let Some(seconds) = plain(text) {
        return Some(seconds);
    }
    let mut rest = text;
    let mut seconds = 0.0;
    for (unit, unit_s) in [('d', 86_400.0), ('h', 3600.0), ('m', 60.0), ('s', 1.0)] {
        if let Some((digits, after)) = rest.split_once(unit) {
            seconds += plain(digits)? * unit_s;
            rest = after;
        }
    }
    (rest.is_empty() && !text.is_empty()).then_some(seconds)
}

/// Writes seconds as commands take them, such as `1h30m`.
pub fn duration_text(seconds: f64) -> String {
    if seconds < 60.0 || seconds.fract() != 0.0 {
        return format!("{seconds}s");
    }
    let whole = seconds as u64;
    [
        (whole / 3600, 'h'),
        (whole / 60 % 60, 'm'),
        (whole % 60, 's'),
    ]
    .iter()
    .filter(|(count, _)| *count > 0)
    .map(|(count, unit)| format!("{count}{unit}"))
    .collect()
}

/// Plant time as `HH:MM:SS`; the hours go past 24.
pub fn clock(seconds: f64) -> String {
    let whole = seconds.max(0.0) as u64;
    format!(
        "{:02}:{:02}:{:02}",
        whole / 3600,
        whole / 60 % 60,
        whole % 60
    )
}

/// A number for a message: five significant digits at most, no trailing zeros.
pub fn number_text(value: f64) -> String {
    let rounded: f64 = format!("{value:.4e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".to_owned(),
        1e-6..1e12 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

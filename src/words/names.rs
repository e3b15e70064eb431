//! Messages about names, and text made safe for a terminal.

const LONGEST_QUOTED_CHARS: usize = 60;
const MOST_NAMES_LISTED: usize = 12;
const LEAST_LIKENESS: f64 = 0.55;

/// Says that `given` is no known `what`, and offers the nearest valid name or lists them.
pub fn unknown<S: AsRef<str>>(
    what: &str,
    given: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    let given: String = printable(given)
        .chars()
        .take(LONGEST_QUOTED_CHARS)
        .collect();
    let known: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let lead = format!("unknown {what} `{given}`");
    let wanted = given.to_lowercase();
    let nearest = known
        .iter()
        .rev()
        .map(|name| (likeness(&wanted, &name.to_lowercase()), name))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        None => format!("{lead}; there is none to choose from"),
        Some((score, name)) if score >= LEAST_LIKENESS => format!("{lead}; did you mean `{name}`?"),
        Some(_) if known.len() > MOST_NAMES_LISTED => format!(
            "{lead}; choose from {} and {} more",
            known[..MOST_NAMES_LISTED].join(", "),
            known.len() - MOST_NAMES_LISTED
        ),
        Some(_) => format!("{lead}; choose from {}", known.join(", ")),
    }
}

fn likeness(given: &str, name: &str) -> f64 {
    let spelling = strsim::normalized_damerau_levenshtein(given, name);
    if given.len() >= 3 && name.starts_with(given) {
        spelling.max(LEAST_LIKENESS)
    } else {
        spelling
    }
}

/// Replaces what could steer a terminal or reorder a line: control and bidirectional characters.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|character| match character {
            '\t' | '\n' | '\r' => ' ',
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
            other if other.is_control() => '\u{fffd}',
            other => other,
        })
        .collect()
}

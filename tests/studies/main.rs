//! `stoker compare` and `stoker twin validate`.

mod compare;
mod pooling;
#[path = "../support/mod.rs"]
mod support;
mod validate;
mod winners;

/// Runs a command line that is split at spaces and must succeed, and gives its output.
fn output(line: &str, input: &str) -> String {
    let finished = support::stoker(&line.split(' ').collect::<Vec<_>>(), input.as_bytes());
    assert_eq!(finished.status, 0, "{line}: {}", finished.err);
    finished.out
}

/// The same for one that must be refused as bad input, and gives its message.
fn refusal(line: &str, input: &str) -> String {
    let finished = support::stoker(&line.split(' ').collect::<Vec<_>>(), input.as_bytes());
    assert_eq!(
        (finished.status, finished.out.as_str()),
        (2, ""),
        "{line}: {}",
        finished.err
    );
    finished.err
}

/// The text with every run of spaces and line breaks as one space.
fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

//! The progress bar of a long study.

use indicatif::{ProgressBar, ProgressStyle};

/// Draws on standard error, and only if that is a terminal.
pub fn bar(steps: u64, what: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {msg}, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(steps)
        .with_style(style.progress_chars("=> "))
        .with_message(what);
    bar.tick();
    bar
}

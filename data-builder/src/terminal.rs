//! Standard error as people read it: progress, and messages in which input stays text.

use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Writes control characters as escapes, so that a file cannot steer the terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// One line on standard error. Unlike `eprintln!`, it does not panic on a closed pipe.
pub fn say(line: impl AsRef<str>) {
    let _ = writeln!(std::io::stderr(), "{}", printable(line.as_ref()));
}

/// Progress in bytes. Like every bar here, it shows only on a terminal and clears itself.
pub fn byte_progress(verb: &'static str, total: Option<u64>) -> ProgressBar {
    let amount = if total.is_some() { "{bar:24} {bytes}/{total_bytes}" } else { "{spinner} {bytes}" };
    progress(verb, total, amount)
}

pub fn count_progress(verb: &'static str, total: u64) -> ProgressBar {
    progress(verb, Some(total), "{bar:24} {human_pos}/{human_len}")
}

fn progress(verb: &'static str, total: Option<u64>, amount: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{verb:11} {amount} {{wide_msg}}"));
    let bar = ProgressBar::new(total.unwrap_or(0))
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

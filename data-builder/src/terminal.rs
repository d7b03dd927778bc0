//! Messages and progress bars on standard error, and the escaping that makes text safe to show.
//!
//! Text from a dump or a log may hold escape sequences, line breaks or bidirectional overrides, with which it
//! could forge or hide output. This module calls those steering characters. [`printable`] escapes them in
//! text, and [`printable_json`] in JSON. Progress bars show only on a terminal, and clear themselves.

use std::cell::Cell;
use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Returns whether a character can control a terminal, end a line, or change the direction of the text after
/// it.
pub fn is_steering(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Returns JSON of the same meaning, with the steering characters in its strings escaped. Characters below
/// U+0020 are left alone: a JSON writer has escaped those in strings, so the rest are white space.
pub fn printable_json(json: Vec<u8>) -> Vec<u8> {
    if json.iter().fold(true, |all, &byte| all & (byte < 0x7f)) {
        return json;
    }
    let mut shown = Vec::with_capacity(json.len());
    for c in String::from_utf8_lossy(&json).chars() {
        match c >= ' ' && is_steering(c) {
            true => shown.extend(format!("\\u{:04x}", u32::from(c)).bytes()),
            false => shown.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    shown
}

/// Returns a value as indented JSON that is safe to show on a terminal.
pub fn pretty_json(value: &impl serde::Serialize) -> anyhow::Result<String> {
    Ok(String::from_utf8(printable_json(serde_json::to_vec_pretty(value)?))?)
}

/// Returns the text with its steering characters as Rust escapes, such as `\n` and `\u{1b}`.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_steering(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// Writes one line to standard error, made [`printable`]. Unlike `eprintln!`, it does not panic on a closed
/// pipe.
pub fn say(line: impl AsRef<str>) {
    let _ = writeln!(std::io::stderr(), "{}", printable(line.as_ref()));
}

/// Returns a progress bar that counts bytes, or a spinner if their total is not known.
pub fn byte_progress(verb: &'static str, total: Option<u64>) -> ProgressBar {
    let amount = if total.is_some() { "{bar:24} {bytes}/{total_bytes}" } else { "{spinner} {bytes}" };
    progress(verb, total, amount)
}

/// Returns a progress bar that counts items up to `total`.
pub fn count_progress(verb: &'static str, total: u64) -> ProgressBar {
    progress(verb, Some(total), "{bar:24} {human_pos}/{human_len}")
}

/// Returns a spinner that counts items, for work whose end is not known.
pub fn open_progress(verb: &'static str) -> ProgressBar {
    progress(verb, None, "{spinner} {human_pos}")
}

thread_local! {
    static IS_PROGRESS_HIDDEN: Cell<bool> = const { Cell::new(false) };
}

/// Hides the bars that this thread makes from now on, for work that is a small step under another thread's
/// bar.
pub fn hide_progress_of_this_thread() {
    IS_PROGRESS_HIDDEN.set(true);
}

fn progress(verb: &'static str, total: Option<u64>, amount: &str) -> ProgressBar {
    if IS_PROGRESS_HIDDEN.get() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(&format!("{verb:11} {amount} {{wide_msg}}"));
    let bar = ProgressBar::new(total.unwrap_or(0))
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

//! Shows how many questions are left, and how long they will take.
//!
//! A terminal gets a bar. A run from cron or with its errors in a file gets a line whenever the wait is long,
//! at most once a minute, so that it does not seem to hang.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar};

use crate::terminal;

/// The shortest wait that is announced in a line.
const LONG_WAIT: Duration = Duration::from_secs(10);
/// The least time between two such lines.
const ANNOUNCEMENT_INTERVAL: Duration = Duration::from_mins(1);

/// The progress of a run's questions.
#[derive(Default)]
pub struct Progress {
    /// The bar of the current batch, once that has had to ask.
    bar: Option<ProgressBar>,
    announced_at: Option<Instant>,
}

/// What is left of one batch.
pub struct Remaining<'a> {
    /// How many values the batch has to ask about in all.
    pub total: usize,
    /// How many of them have no outcome yet.
    pub values: usize,
    /// The name of the server that will take longest.
    pub slowest: &'a str,
    /// How long that will take.
    pub time: Duration,
}

impl Progress {
    /// Shows what is left.
    pub fn show(&mut self, Remaining { total, values, slowest, time }: Remaining) {
        let bar = self.bar.get_or_insert_with(|| terminal::count_progress("Asking", total as u64));
        let left =
            format!("about {} left, waiting for {}", HumanDuration(time), terminal::printable(slowest));
        bar.set_position((total - values) as u64);
        let is_due = self.announced_at.is_none_or(|time| time.elapsed() >= ANNOUNCEMENT_INTERVAL);
        if bar.is_hidden() && time >= LONG_WAIT && is_due {
            self.announced_at = Some(Instant::now());
            terminal::say(format!(
                "Asking the registries about {}: {left}.",
                counted(values as u64, "value")
            ));
        }
        bar.set_message(left);
    }

    /// Writes a line without disturbing the bar.
    pub fn say(&self, line: String) {
        match &self.bar {
            Some(bar) => bar.suspend(|| terminal::say(line)),
            None => terminal::say(line),
        }
    }

    /// Removes the bar, so that the rows of the batch can be written.
    pub fn end_batch(&mut self) {
        self.bar = None;
    }
}

/// Returns a number with its noun, as in "1 value" and "1,200 values".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}

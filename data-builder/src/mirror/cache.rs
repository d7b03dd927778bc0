//! Remembers a mirror's answers in bounded memory, so that a value is not asked for twice.
//!
//! The answers are in two maps. New and reused answers go into the recent one. When that has half of the
//! allowance, it replaces the older one. So only an answer that went unused for that long is forgotten.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use rdap_edge::resource::Range;
use rdap_edge::summary::{Member, Summary, each_member};

/// How long an answer is used. A command that follows a log for weeks must see the mirror's new data.
const LIFETIME: Duration = Duration::from_secs(86_400);
/// An estimate of the memory that an answer takes besides its texts: its structs and its slot in a map.
const ENTRY_BYTES: usize = 800;

/// The answers to the values that were used last.
pub(super) struct Cache {
    recent: HashMap<Range, Entry>,
    older: HashMap<Range, Entry>,
    recent_bytes: usize,
    max_bytes: usize,
}

struct Entry {
    answer: Result<Summary, String>,
    received: Instant,
}

impl Cache {
    /// Makes a cache that takes about `max_bytes` at most.
    pub fn new(max_bytes: usize) -> Cache {
        Cache { recent: HashMap::new(), older: HashMap::new(), recent_bytes: 0, max_bytes }
    }

    /// Returns the answer for a value, unless it is unknown, forgotten or too old at the time `now`.
    pub fn get(&mut self, value: Range, now: Instant) -> Option<Result<Summary, String>> {
        if let Some(entry) = self.older.remove(&value) {
            self.keep(value, entry);
        }
        let entry = self.recent.get(&value)?;
        (now.duration_since(entry.received) < LIFETIME).then(|| entry.answer.clone())
    }

    /// Remembers an answer that has just arrived, for a value that [`Cache::get`] did not have.
    pub fn insert(&mut self, value: Range, answer: Result<Summary, String>) {
        self.keep(value, Entry { answer, received: Instant::now() });
    }

    fn keep(&mut self, value: Range, entry: Entry) {
        let mut bytes = ENTRY_BYTES;
        each_member("", entry.answer.as_ref().map_err(String::as_str), |_, member| match member {
            Member::Text(text) => bytes += text.len(),
            Member::Numbers(numbers) => bytes += size_of_val(numbers),
            Member::Number(_) | Member::Unknown => {}
        });
        if self.recent_bytes + bytes > self.max_bytes / 2 {
            (self.older, self.recent_bytes) = (std::mem::take(&mut self.recent), 0);
        }
        self.recent_bytes += bytes;
        self.recent.insert(value, entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_cache_forgets_only_the_values_that_went_unused() {
        let mut cache = Cache::new(100 * ENTRY_BYTES);
        for number in 0..1000 {
            cache.insert(Range::asn(number), Ok(Summary::default()));
            assert!(cache.get(Range::asn(0), Instant::now()).is_some());
            assert!(cache.recent.len() + cache.older.len() <= 100);
        }
        assert!(cache.get(Range::asn(1), Instant::now()).is_none());
        assert!(cache.get(Range::asn(960), Instant::now()).is_some());
    }

    #[test]
    fn an_answer_expires_however_often_it_is_used() {
        let mut cache = Cache::new(100 * ENTRY_BYTES);
        cache.insert(Range::asn(1), Ok(Summary::default()));
        assert!(cache.get(Range::asn(1), Instant::now() + LIFETIME / 2).is_some());
        assert!(cache.get(Range::asn(1), Instant::now() + LIFETIME).is_none());
    }
}

//! Keeps the registries' answers for a week, and finds the one that serves a value.
//!
//! Each answer is a file, named after the base URL that was asked and the range that it serves. So no
//! server's answer is ever taken for another's, and a run finds what another run wrote a moment ago. An
//! answer serves the value that was asked about. A final one is also filed under each prefix of its network,
//! where a search finds it by trying the prefixes around a value.

use std::cell::LazyCell;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rdap_edge::resource::{Range, Space};
use rdap_edge::summary::Summary;

use super::directory::{Directory, LIFETIME, digest};
use super::excerpt::{Excerpt, Registered};
use super::fill::has_more_specific;

/// The most prefixes of one network under which its answer is filed.
const MAX_PREFIXES: usize = 32;

/// The answers on disk.
pub struct AnswerCache {
    directory: Arc<Directory>,
    /// The final answers of this run by file name, so that they serve other values even without a disk.
    finals: HashMap<String, Arc<Registered>>,
}

fn file_name(base_digest: &str, range: Range) -> String {
    format!("{base_digest}-{}", hex::encode(range.key()))
}

impl AnswerCache {
    /// Returns the cache that lies in a directory.
    pub fn new(directory: Arc<Directory>) -> AnswerCache {
        AnswerCache { directory, finals: HashMap::default() }
    }

    /// Finds an answer of the server at `base` that serves the value of `local`. `now` is in seconds since
    /// 1970.
    pub fn find(&self, base: &str, local: &Summary, now: i64) -> Option<Arc<Registered>> {
        self.find_among(None, base, local, now)
    }

    /// Returns the ranges under which any server's answers are filed at present.
    pub fn filed_ranges(&self) -> HashSet<Range> {
        let range_in = |name: String| Range::from_key(&hex::decode(name.rsplit_once('-')?.1).ok()?);
        self.directory.names().chain(self.finals.keys().cloned()).filter_map(range_in).collect()
    }

    /// Does the same as [`AnswerCache::find`], but opens no file for a range that `filed` lacks.
    pub fn find_among(
        &self,
        filed: Option<&HashSet<Range>>,
        base: &str,
        local: &Summary,
        now: i64,
    ) -> Option<Arc<Registered>> {
        let (value, base_digest) = (local.value, LazyCell::new(|| digest(base)));
        let load = |range| {
            if filed.is_some_and(|filed| !filed.contains(&range)) {
                return None;
            }
            let name = file_name(&base_digest, range);
            let from_disk = || {
                let excerpt: Excerpt = serde_json::from_slice(&self.directory.read(&name)?).ok()?;
                excerpt.registered(value).ok().map(Arc::new)
            };
            let is_fresh = |found: &Arc<Registered>| {
                u64::try_from(now.saturating_sub(found.time)).is_ok_and(|age| age < LIFETIME.as_secs())
            };
            self.finals.get(&name).cloned().filter(is_fresh).or_else(|| from_disk().filter(is_fresh))
        };
        let lengths = (0..=value.space().bits() as u8).rev().filter(|_| value.space() != Space::Asn);
        let prefixes = lengths.filter_map(|length| Range::prefix(value.first().address(), length));
        let serves = |found: &Arc<Registered>| found.is_final() && !has_more_specific(local, found);
        load(value).or_else(|| {
            prefixes.filter(|prefix| *prefix != value && prefix.covers(value)).filter_map(load).find(serves)
        })
    }

    /// Keeps what the server at `base` answered about `value`. `registered` is what the excerpt says of it.
    pub fn keep(&mut self, base: &str, value: Range, excerpt: &Excerpt, registered: &Arc<Registered>) {
        let Ok(content) = serde_json::to_vec(excerpt) else { return };
        let base_digest = digest(base);
        self.directory.write(&file_name(&base_digest, value), &content);
        if registered.is_final() {
            let prefixes =
                registered.range.cidrs().filter_map(|(first, length)| Range::prefix(first, length));
            for name in prefixes.take(MAX_PREFIXES).map(|prefix| file_name(&base_digest, prefix)) {
                self.directory.write(&name, &content);
                self.finals.insert(name, registered.clone());
            }
        }
    }
}

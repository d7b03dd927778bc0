//! Caches the answers to recent lookups.
//!
//! Annotating a log asks for the same addresses again and again, and writing an answer costs more than
//! finding its object. But most URLs are asked for only once, and their answers would push out the useful
//! ones. So the first request for a URL only makes it a candidate, and the second caches its answer.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lru::LruCache;
use xxhash_rust::xxh3::xxh3_64;

use crate::snapshot::BlockId;

/// The weight of the largest entry. A larger one would push out many others.
const MAX_ENTRY_BYTES: usize = 16 << 10;
/// The memory that an entry takes besides its key's text and its body.
const ENTRY_OVERHEAD_BYTES: usize = 128;
/// How many recent URLs are remembered as candidates.
const CANDIDATES: NonZeroUsize = NonZeroUsize::new(1024).unwrap();

/// All that a lookup's answer depends on, since a service's settings never change.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct CacheKey {
    /// The generation that answered. Entries of older ones are never hit, and age out.
    generation: BlockId,
    /// The host that was asked, which decides on referrals, then a space and the URL.
    host_and_url: String,
}

impl CacheKey {
    /// Makes the key of a request. `asked_host` may differ from the host in `url`, which is the base URL's.
    pub fn new(generation: BlockId, asked_host: &str, url: &str) -> CacheKey {
        CacheKey { generation, host_and_url: [asked_host, " ", url].concat() }
    }

    /// Returns the bytes that an entry with this key and body counts for.
    fn weight(&self, body: &[u8]) -> usize {
        self.host_and_url.len() + body.len() + ENTRY_OVERHEAD_BYTES
    }
}

/// The bodies of successful lookups, of which the least recently used are evicted first.
pub(super) struct ResponseCache {
    /// The most that the entries may weigh together, in bytes.
    capacity: usize,
    /// The entries, which all requests share.
    entries: Mutex<Entries>,
}

/// The part of a [`ResponseCache`] that changes.
struct Entries {
    /// The cached answers.
    bodies: LruCache<CacheKey, Box<[u8]>>,
    /// Their total weight.
    bytes: usize,
    /// The hashes of recently offered URLs. A collision only caches an answer early.
    candidates: LruCache<u64, ()>,
}

impl ResponseCache {
    /// Makes an empty cache of `capacity` bytes.
    pub fn new(capacity: usize) -> ResponseCache {
        let entries =
            Entries { bodies: LruCache::unbounded(), bytes: 0, candidates: LruCache::new(CANDIDATES) };
        ResponseCache { capacity, entries: Mutex::new(entries) }
    }

    /// Locks the entries, even if another thread panicked while it held them.
    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns a copy of the cached body, if there is one.
    pub fn get(&self, key: &CacheKey) -> Option<Vec<u8>> {
        self.lock().bodies.get(key).map(|body| body.to_vec())
    }

    /// Caches a body if it is small enough, and its URL has been offered recently.
    pub fn offer(&self, key: CacheKey, body: &[u8]) {
        let weight = key.weight(body);
        let (hash, mut entries) = (xxh3_64(key.host_and_url.as_bytes()), self.lock());
        if weight > MAX_ENTRY_BYTES || entries.candidates.put(hash, ()).is_none() {
            return;
        }
        if entries.bodies.put(key, body.into()).is_none() {
            entries.bytes += weight;
        }
        while entries.bytes > self.capacity
            && let Some((oldest, body)) = entries.bodies.pop_lru()
        {
            entries.bytes -= oldest.weight(&body);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_kept_from_the_second_time_until_their_bytes_are_needed() {
        let key = |n: u8| CacheKey::new(BlockId::of(b"generation"), "host", &format!("/{n}"));
        let cache = ResponseCache::new(3500);
        let offer = |n: u8, times, bytes| (0..times).for_each(|_| cache.offer(key(n), &vec![n; bytes]));
        (0..3).for_each(|n| offer(n, 3, 1000));
        assert_eq!(cache.get(&key(0)), Some(vec![0; 1000]));
        offer(3, 2, 1000);
        offer(4, 2, MAX_ENTRY_BYTES);
        offer(5, 1, 1000);
        let kept: Vec<_> = (0..6).filter(|&n| cache.get(&key(n)).is_some()).collect();
        assert_eq!(kept, [0, 2, 3]);
    }
}

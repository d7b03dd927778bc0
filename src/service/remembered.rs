//! The answers to recent lookups. A log asks for the same addresses again and again, and writing an
//! answer costs more than finding its object.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lru::LruCache;
use xxhash_rust::xxh3::xxh3_64;

use crate::snapshot::BlockId;

/// A larger answer would push out many others.
const LARGEST_BYTES: usize = 16 << 10;
/// What an entry takes besides its text.
const ENTRY_BYTES: usize = 128;
/// Most questions are asked once. So an answer is kept only if its question is among this many last ones.
const CANDIDATES: NonZeroUsize = NonZeroUsize::new(1024).unwrap();

/// All that a lookup's answer depends on, since a service's settings never change.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Question {
    generation: BlockId,
    host_and_url: String,
}

impl Question {
    pub fn new(generation: BlockId, asked_host: &str, url: &str) -> Question {
        Question { generation, host_and_url: [asked_host, " ", url].concat() }
    }

    fn weight(&self, body: &[u8]) -> usize {
        self.host_and_url.len() + body.len() + ENTRY_BYTES
    }
}

pub(super) struct Remembered {
    capacity: usize,
    shelf: Mutex<Shelf>,
}

struct Shelf {
    bodies: LruCache<Question, Box<[u8]>>,
    bytes: usize,
    /// By hash. A collision only keeps an answer early.
    candidates: LruCache<u64, ()>,
}

impl Remembered {
    pub fn new(capacity: usize) -> Remembered {
        let shelf = Shelf { bodies: LruCache::unbounded(), bytes: 0, candidates: LruCache::new(CANDIDATES) };
        Remembered { capacity, shelf: Mutex::new(shelf) }
    }

    fn lock(&self) -> MutexGuard<'_, Shelf> {
        self.shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, question: &Question) -> Option<Vec<u8>> {
        self.lock().bodies.get(question).map(|body| body.to_vec())
    }

    pub fn offer(&self, question: Question, body: &[u8]) {
        let weight = question.weight(body);
        let (hash, mut shelf) = (xxh3_64(question.host_and_url.as_bytes()), self.lock());
        if weight > LARGEST_BYTES || shelf.candidates.put(hash, ()).is_none() {
            return;
        }
        if shelf.bodies.put(question, body.into()).is_none() {
            shelf.bytes += weight;
        }
        while shelf.bytes > self.capacity
            && let Some((oldest, body)) = shelf.bodies.pop_lru()
        {
            shelf.bytes -= oldest.weight(&body);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_kept_from_the_second_time_until_their_bytes_are_needed() {
        let question = |n: u8| Question::new(BlockId::of(b"generation"), "host", &format!("/{n}"));
        let remembered = Remembered::new(3500);
        let offer =
            |n: u8, times, bytes| (0..times).for_each(|_| remembered.offer(question(n), &vec![n; bytes]));
        (0..3).for_each(|n| offer(n, 3, 1000));
        assert_eq!(remembered.get(&question(0)), Some(vec![0; 1000]));
        offer(3, 2, 1000);
        offer(4, 2, LARGEST_BYTES);
        offer(5, 1, 1000);
        let kept: Vec<_> = (0..6).filter(|&n| remembered.get(&question(n)).is_some()).collect();
        assert_eq!(kept, [0, 2, 3]);
    }
}

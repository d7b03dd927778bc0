//! The answers to recent lookups. A log asks for the same addresses again and again, and writing an
//! answer costs more than finding its object.

use std::sync::{Mutex, MutexGuard, PoisonError};

use lru::LruCache;

use crate::snapshot::BlockId;

/// A larger answer would push out many others.
const LARGEST_BYTES: usize = 16 << 10;
/// What an entry takes besides its text.
const ENTRY_BYTES: usize = 128;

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
}

impl Remembered {
    pub fn new(capacity: usize) -> Remembered {
        Remembered { capacity, shelf: Mutex::new(Shelf { bodies: LruCache::unbounded(), bytes: 0 }) }
    }

    fn lock(&self) -> MutexGuard<'_, Shelf> {
        self.shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, question: &Question) -> Option<Vec<u8>> {
        self.lock().bodies.get(question).map(|body| body.to_vec())
    }

    pub fn insert(&self, question: Question, body: &[u8]) {
        let weight = question.weight(body);
        if weight > LARGEST_BYTES {
            return;
        }
        let body = body.into();
        let mut shelf = self.lock();
        if shelf.bodies.put(question, body).is_none() {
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
    fn the_least_recent_answers_go_once_the_bytes_are_used() {
        let question = |n: u8| Question::new(BlockId::of(b"generation"), "host", &format!("/{n}"));
        let remembered = Remembered::new(3500);
        for n in [0, 1, 1, 2] {
            remembered.insert(question(n), &[n; 1000]);
        }
        assert_eq!(remembered.get(&question(0)), Some(vec![0; 1000]));
        remembered.insert(question(3), &[3; 1000]);
        remembered.insert(question(4), &[4; LARGEST_BYTES]);
        let kept: Vec<_> = (0..5).filter(|&n| remembered.get(&question(n)).is_some()).collect();
        assert_eq!(kept, [0, 2, 3]);
    }
}

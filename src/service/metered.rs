//! One request's reads: counted, and tried again when they fail or miss.

use std::cell::Cell;
use std::io;

use super::host::Host;
use crate::snapshot::{BlockId, Store};

/// Before each further try of one read.
const PAUSES_MS: [u64; 2] = [20, 100];
/// For all reads of a request, so that it stays within its budget.
const MOST_RETRIES: u32 = 20;

pub(super) struct Metered<'a, H> {
    pub host: &'a H,
    reads: Cell<u32>,
    retries: Cell<u32>,
    distrusts_cache: Cell<bool>,
}

impl<'a, H> Metered<'a, H> {
    pub fn new(host: &'a H) -> Self {
        Metered { host, reads: Cell::new(0), retries: Cell::new(0), distrusts_cache: Cell::new(false) }
    }

    pub fn reads(&self) -> u32 {
        self.reads.get()
    }

    fn may_retry(&self) -> bool {
        self.retries.replace(self.retries.get().saturating_add(1)) < MOST_RETRIES
    }
}

impl<H: Host> Metered<'_, H> {
    /// Makes later reads pass the store's cache, which may hold a block from before its repair.
    /// False if that changes nothing.
    pub fn distrust_cache(&self, damaged: BlockId) -> bool {
        self.can_pass_cache(&damaged.to_string()) && !self.distrusts_cache.replace(true)
    }

    fn can_pass_cache(&self, key: &str) -> bool {
        self.host.get_again(key).is_some()
    }
}

impl<H: Host> Store for Metered<'_, H> {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        let (mut pauses, mut passes_cache) = (PAUSES_MS.into_iter(), self.distrusts_cache.get());
        loop {
            self.reads.set(self.reads.get().saturating_add(1));
            let read = match passes_cache.then(|| self.host.get_again(key)).flatten() {
                Some(uncached) => uncached.await,
                None => self.host.get(key).await,
            };
            match read {
                Ok(None) if !passes_cache && self.can_pass_cache(key) && self.may_retry() => {
                    passes_cache = true
                }
                Ok(value) => return Ok(value),
                Err(error) => self.host.pause(pauses.next().filter(|_| self.may_retry()).ok_or(error)?).await,
            }
        }
    }
}

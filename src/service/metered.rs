//! Wraps a host's store for one request, to count its reads and to retry those that fail or miss.
//!
//! A read that fails is retried twice, after a pause, unless the host declines. A key that is absent is read
//! once more, past the store's cache if it has one, because that cache may remember a miss from before the
//! block arrived.

use std::cell::Cell;
use std::io;

use super::host::Host;
use crate::snapshot::{BlockId, Store};

/// The pause before each retry of a failed read.
const PAUSES_MS: [u64; 2] = [20, 100];
/// The most retries of all of a request's reads together, so that it stays within its budget.
const MAX_RETRIES: u32 = 20;

/// The store as one request reads it.
pub(super) struct Metered<'a, H> {
    /// The host that does the reads.
    pub host: &'a H,
    /// The reads so far, retries included.
    reads: Cell<u32>,
    /// The retries that have been asked for, granted or not.
    retries: Cell<u32>,
    /// Whether every read now bypasses the store's cache.
    bypasses_cache: Cell<bool>,
}

impl<'a, H> Metered<'a, H> {
    /// Starts counting from zero.
    pub fn new(host: &'a H) -> Self {
        Metered { host, reads: Cell::new(0), retries: Cell::new(0), bypasses_cache: Cell::new(false) }
    }

    /// Returns how many reads the host has been asked for, retries included.
    pub fn reads(&self) -> u32 {
        self.reads.get()
    }

    /// Counts a retry, and returns whether it is within the request's limit.
    fn may_retry(&self) -> bool {
        self.retries.replace(self.retries.get().saturating_add(1)) < MAX_RETRIES
    }
}

impl<H: Host> Metered<'_, H> {
    /// Makes later reads bypass the store's cache, which may hold a damaged block from before its repair.
    /// Returns `false` if that changes nothing, so that reading again would be pointless.
    pub fn bypass_cache(&self, damaged: BlockId) -> bool {
        self.can_bypass_cache(&damaged.to_string()) && !self.bypasses_cache.replace(true)
    }

    /// Asks the host whether it has a cache to bypass. The future is never polled, so nothing is read.
    fn can_bypass_cache(&self, key: &str) -> bool {
        self.host.get_again(key).is_some()
    }
}

impl<H: Host> Store for Metered<'_, H> {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        let (mut pauses, mut bypasses_cache) = (PAUSES_MS.into_iter(), self.bypasses_cache.get());
        loop {
            self.reads.set(self.reads.get().saturating_add(1));
            let read = match bypasses_cache.then(|| self.host.get_again(key)).flatten() {
                Some(uncached) => uncached.await,
                None => self.host.get(key).await,
            };
            match read {
                Ok(None) if !bypasses_cache && self.can_bypass_cache(key) && self.may_retry() => {
                    bypasses_cache = true
                }
                Ok(value) => return Ok(value),
                Err(error) if !self.host.is_worth_retrying(&error) => return Err(error),
                Err(error) => self.host.pause(pauses.next().filter(|_| self.may_retry()).ok_or(error)?).await,
            }
        }
    }
}

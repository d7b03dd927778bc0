//! One request's reads: counted, and tried again when they fail.

use std::cell::Cell;
use std::io;

use super::host::Host;
use crate::snapshot::Store;

/// Before each further try of one read.
const PAUSES_MS: [u64; 2] = [20, 100];
/// For all reads of a request, so that it stays within its budget.
const MOST_RETRIES: u32 = 20;

pub(super) struct Metered<'a, H> {
    pub host: &'a H,
    reads: Cell<u32>,
    retries: Cell<u32>,
}

impl<'a, H> Metered<'a, H> {
    pub fn new(host: &'a H) -> Self {
        Metered { host, reads: Cell::new(0), retries: Cell::new(0) }
    }

    pub fn reads(&self) -> u32 {
        self.reads.get()
    }
}

impl<H: Host> Store for Metered<'_, H> {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        let mut pauses = PAUSES_MS.into_iter();
        loop {
            self.reads.set(self.reads.get().saturating_add(1));
            match (self.host.get(key).await, pauses.next()) {
                (Err(_), Some(ms)) if self.retries.get() < MOST_RETRIES => {
                    self.retries.set(self.retries.get() + 1);
                    self.host.pause(ms).await;
                }
                (read, _) => return read,
            }
        }
    }
}

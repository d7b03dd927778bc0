//! What publishing needs from a KV namespace.

use std::io;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::Store;
use serde::{Deserialize, Serialize};

/// For one call. The API takes 10,000, but calls of 5,000 are known to time out.
pub const BATCH_KEYS: usize = 1000;

pub trait Namespace {
    fn list(&self, prefix: &str) -> Result<Vec<Listed>>;
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>>;
    /// Succeeds only if every pair was written.
    fn put(&self, pairs: &[PrefixOrigin]) -> Result<()>;
    fn delete(&self, keys: &[String], watch: &dyn Watch) -> Result<()>;
}

/// Has a say in each call that writes, repeats included.
pub trait Watch {
    fn before_call(&self) -> Result<()> {
        Ok(())
    }

    /// The last call may still be running at the other end.
    fn call_is_in_doubt(&self) {}
}

/// For what does no harm if it is late.
pub struct Unwatched;

impl Watch for Unwatched {}

impl Store for &dyn Namespace {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        Namespace::get(*self, key).map_err(|error| io::Error::other(format!("{error:#}")))
    }
}

/// A pair as the bulk API and `wrangler kv bulk put` take it.
#[derive(Serialize)]
pub struct PrefixOrigin {
    pub key: String,
    value: String,
    base64: bool,
    metadata: Stamp,
}

/// When a key was written, in milliseconds since 1970. A listing gives it without further reads.
#[derive(Serialize)]
struct Stamp {
    written: u64,
    /// On a claim: its publish has not ended.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pending: bool,
    /// On a prune's key: for how many milliseconds it holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    lease: Option<u64>,
}

impl PrefixOrigin {
    pub fn new(key: String, value: &[u8]) -> PrefixOrigin {
        PrefixOrigin {
            key,
            value: STANDARD.encode(value),
            base64: true,
            metadata: Stamp { written: now_ms(), pending: false, lease: None },
        }
    }

    pub fn pending(mut self, pending: bool) -> PrefixOrigin {
        self.metadata.pending = pending;
        self
    }

    pub fn leased(mut self, lease: Duration) -> PrefixOrigin {
        self.metadata.lease = lease.as_millis().try_into().ok();
        self
    }
}

#[derive(Deserialize)]
pub struct Listed {
    pub name: String,
    #[serde(default)]
    metadata: serde_json::Value,
}

impl Listed {
    pub fn is_pending(&self) -> bool {
        self.metadata["pending"] == true
    }

    pub fn lease(&self) -> Option<Duration> {
        self.metadata["lease"].as_u64().map(Duration::from_millis)
    }

    /// A key that something else wrote has no stamp, and counts as old.
    pub fn is_younger_than(&self, age: Duration) -> bool {
        self.metadata["written"]
            .as_u64()
            .is_some_and(|written| u128::from(now_ms().saturating_sub(written)) < age.as_millis())
    }
}

fn now_ms() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

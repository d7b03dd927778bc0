//! What publishing needs from a KV namespace.

use std::io;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::Store;
use serde::{Deserialize, Serialize};

pub trait Namespace {
    fn list(&self, prefix: &str) -> Result<Vec<Listed>>;
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>>;
    /// Succeeds only if every pair was written.
    fn put(&self, pairs: &[Pair]) -> Result<()>;
    fn delete(&self, keys: &[String]) -> Result<()>;
}

impl Store for &dyn Namespace {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        Namespace::get(*self, key).map_err(|error| io::Error::other(format!("{error:#}")))
    }
}

/// A pair as the bulk API and `wrangler kv bulk put` take it.
#[derive(Serialize)]
pub struct Pair {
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
}

impl Pair {
    pub fn new(key: String, value: &[u8]) -> Pair {
        Pair {
            key,
            value: STANDARD.encode(value),
            base64: true,
            metadata: Stamp { written: now_ms(), pending: false },
        }
    }

    pub fn pending(mut self, pending: bool) -> Pair {
        self.metadata.pending = pending;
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

    /// A key that something else wrote has no stamp, and counts as old.
    pub fn is_younger_than(&self, age: std::time::Duration) -> bool {
        self.metadata["written"]
            .as_u64()
            .is_some_and(|written| u128::from(now_ms().saturating_sub(written)) < age.as_millis())
    }
}

fn now_ms() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

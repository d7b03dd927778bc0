//! The operations that publishing needs from a KV namespace, and the metadata that it keeps on each key.
//!
//! A [`KeyValue`] is written with the time of writing in its metadata, and comes back from a listing as a
//! [`ListedKey`]. Claims and leases keep all their state there, so one listing reads them all.

use std::io;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::Store;
use serde::{Deserialize, Serialize};

/// The most keys in one call. The API takes 10,000, but calls of 5,000 are known to time out.
pub const BATCH_KEYS: usize = 1000;

/// A KV namespace. Its reads and listings may lag behind its writes and deletes.
pub trait Namespace {
    /// Returns all keys that start with `prefix`, with their metadata.
    fn list(&self, prefix: &str) -> Result<Vec<ListedKey>>;
    /// Returns the value of a key, or `None` if it has none.
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>>;
    /// Writes the pairs, and succeeds only if all were written. After an error, some may have been.
    fn put(&self, pairs: &[KeyValue]) -> Result<()>;
    /// Deletes the keys, and asks `guard` before each call.
    fn delete(&self, keys: &[String], guard: &dyn CallGuard) -> Result<()>;
}

/// A check on each call of a bulk operation, including repeated ones. A lease uses it to stop deletes that
/// would end too late.
pub trait CallGuard {
    /// Fails if the next call must not be made.
    fn before_call(&self) -> Result<()> {
        Ok(())
    }

    /// Notes that the last call got no clear answer, and may still be running at Cloudflare.
    fn call_is_in_doubt(&self) {}
}

/// The guard that allows every call, for operations that do no harm if they take effect late.
pub struct Unguarded;

impl CallGuard for Unguarded {}

impl Store for &dyn Namespace {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        Namespace::get(*self, key).map_err(|error| io::Error::other(format!("{error:#}")))
    }
}

/// A key and its value, in the JSON form that the bulk API and `wrangler kv bulk put` take.
#[derive(Serialize)]
pub struct KeyValue {
    /// The name of the key.
    pub key: String,
    value: String,
    base64: bool,
    metadata: Metadata,
}

/// What is stored beside a value. A listing gives it without further reads.
#[derive(Serialize)]
struct Metadata {
    /// When the key was written, in milliseconds since 1970 on the writer's clock.
    written: u64,
    /// For a claim, whether it is pending.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pending: bool,
    /// For a lease, how many milliseconds it holds after `written`.
    #[serde(skip_serializing_if = "Option::is_none")]
    lease: Option<u64>,
}

impl KeyValue {
    /// Returns a pair that is dated now.
    pub fn new(key: String, value: &[u8]) -> KeyValue {
        KeyValue {
            key,
            value: STANDARD.encode(value),
            base64: true,
            metadata: Metadata { written: now_ms(), pending: false, lease: None },
        }
    }

    /// Marks the pair as a pending claim.
    pub fn pending(mut self) -> KeyValue {
        self.metadata.pending = true;
        self
    }

    /// Marks the pair as a lease that holds for this long.
    pub fn leased(mut self, lease: Duration) -> KeyValue {
        self.metadata.lease = lease.as_millis().try_into().ok();
        self
    }
}

/// A key as a listing gives it.
#[derive(Deserialize)]
pub struct ListedKey {
    /// The name of the key.
    pub name: String,
    /// Untyped JSON, because another program may have written the key.
    #[serde(default)]
    metadata: serde_json::Value,
}

impl ListedKey {
    /// Returns whether the key was written as a pending claim, however long ago.
    pub fn is_pending(&self) -> bool {
        self.metadata["pending"] == true
    }

    /// Returns how long the key holds as a lease, if it says so.
    pub fn lease(&self) -> Option<Duration> {
        self.metadata["lease"].as_u64().map(Duration::from_millis)
    }

    /// Returns whether the key was written less than `age` ago. A key that another program wrote has no date,
    /// and counts as old.
    pub fn is_younger_than(&self, age: Duration) -> bool {
        self.metadata["written"]
            .as_u64()
            .is_some_and(|written| u128::from(now_ms().saturating_sub(written)) < age.as_millis())
    }
}

fn now_ms() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

//! A KV namespace that is reached through Cloudflare's REST API.
//!
//! Writes and deletes go in batches. A batch that is too much for the API is halved, and the size grows back
//! after a run of successful calls.

use std::cell::Cell;
use std::collections::HashSet;

use anyhow::{Context, Result, anyhow};
use http::Method;
use serde::Serialize;
use serde_json::Value;

use super::api::{ATTEMPTS, Api, NAMESPACES_PATH, check_id};
use super::namespace::{BATCH_KEYS, CallGuard, KeyValue, ListedKey, Namespace, Unguarded};
use crate::retry::{Failure, retry};
use crate::terminal;

/// How many calls must succeed at one batch size before the next success doubles it.
const RECOVERY_CALLS: u32 = 16;

/// One namespace of an account.
pub(super) struct Rest {
    api: Api,
    /// The namespace's path below the account's URL.
    path: String,
    /// The most keys to send in the next call.
    batch_keys: Cell<usize>,
    /// How many calls have succeeded since `batch_keys` was last set.
    good_calls: Cell<u32>,
}

impl Rest {
    /// Returns the namespace with this id, without checking that it exists.
    pub fn new(api: Api, namespace: &str) -> Result<Rest> {
        check_id("namespace id", namespace)?;
        let path = format!("{NAMESPACES_PATH}/{namespace}");
        Ok(Rest { api, path, batch_keys: Cell::new(BATCH_KEYS), good_calls: Cell::new(0) })
    }

    fn envelope(&self, method: Method, path: &str, body: Option<Vec<u8>>) -> Result<Value, Failure> {
        self.api.envelope(method, &[&self.path, path].concat(), body)
    }

    /// Sends all items, in as many calls as it takes. A successful reply may still list keys that failed, so
    /// those are sent again. `what` names the operation in messages.
    fn bulk<T: Serialize>(
        &self,
        what: &str,
        method: Method,
        path: &str,
        items: &[T],
        key: impl Fn(&T) -> &str,
        guard: &dyn CallGuard,
    ) -> Result<()> {
        let mut pending: Vec<&T> = items.iter().collect();
        while !pending.is_empty() {
            // A call that gets some keys through, or halves the batch, resets the count of attempts.
            retry(what, ATTEMPTS, || {
                let count = pending.len().min(self.batch_keys.get());
                let body = serde_json::to_vec(&pending[..count])?;
                guard.before_call().map_err(Failure::Final)?;
                let reply = self.envelope(method.clone(), path, Some(body));
                if reply.as_ref().is_err_and(may_be_running) {
                    guard.call_is_in_doubt();
                }
                if count > 1 && reply.as_ref().is_err_and(is_too_much) {
                    terminal::say(format!("{what}: {count} keys were too many for one call; halving"));
                    self.resize(count.div_ceil(2));
                    return Ok(());
                }
                let reply = reply?;
                let failed = reply["result"]["unsuccessful_keys"].as_array().into_iter().flatten();
                let failed: HashSet<&str> = failed.filter_map(Value::as_str).collect();
                if pending.extract_if(..count, |item| !failed.contains(key(item))).count() == 0 {
                    return Err(Failure::Transient(anyhow!("{count} keys were unsuccessful")));
                }
                if self.good_calls.replace(self.good_calls.get() + 1) == RECOVERY_CALLS {
                    self.resize(BATCH_KEYS.min(self.batch_keys.get() * 2));
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn resize(&self, batch_keys: usize) {
        self.batch_keys.set(batch_keys);
        self.good_calls.set(0);
    }
}

/// Returns whether a smaller batch might succeed. Status 524 is Cloudflare's own time-out.
fn is_too_much(failure: &Failure) -> bool {
    matches!(failure.status(), Some(413 | 524))
        || matches!(failure.transport(), Some(ureq::Error::Timeout(_)))
}

/// Returns whether the call may yet take effect, because it timed out or its answer was lost.
fn may_be_running(failure: &Failure) -> bool {
    matches!(failure.status(), Some(504 | 524)) || failure.transport().is_some()
}

impl Namespace for Rest {
    fn list(&self, prefix: &str) -> Result<Vec<ListedKey>> {
        let (mut keys, mut cursor) = (Vec::new(), String::new());
        loop {
            let path = format!("/keys?limit=1000&prefix={prefix}{cursor}");
            let mut reply = retry("listing keys", ATTEMPTS, || self.envelope(Method::GET, &path, None))?;
            keys.extend(
                serde_json::from_value::<Vec<ListedKey>>(reply["result"].take())
                    .context("the list of keys is malformed")?,
            );
            let next = reply["result_info"]["cursor"].as_str().unwrap_or_default();
            if next.is_empty() {
                return Ok(keys);
            }
            cursor = format!(
                "&cursor={}",
                percent_encoding::utf8_percent_encode(next, percent_encoding::NON_ALPHANUMERIC)
            );
        }
    }

    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let path = format!("{}/values/{key}", self.path);
        retry(&format!("reading {key}"), ATTEMPTS, || self.api.call(Method::GET, &path, None))
    }

    fn put(&self, pairs: &[KeyValue]) -> Result<()> {
        self.bulk("writing", Method::PUT, "/bulk", pairs, |pair| &pair.key, &Unguarded)
    }

    fn delete(&self, keys: &[String], guard: &dyn CallGuard) -> Result<()> {
        self.bulk("deleting", Method::POST, "/bulk/delete", keys, |key| key, guard)
    }
}

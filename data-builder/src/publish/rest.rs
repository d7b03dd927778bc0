//! A namespace over Cloudflare's REST API.

use std::cell::Cell;
use std::collections::HashSet;

use anyhow::{Context, Result, anyhow};
use http::Method;
use serde::Serialize;
use serde_json::Value;

use super::api::{Api, NAMESPACES_PATH, TRIES, check_id};
use super::namespace::{BATCH_KEYS, Listed, Namespace, PrefixOrigin, Unwatched, Watch};
use crate::retry::{Failure, retry};
use crate::terminal;

/// After so many good calls in a row, a batch that was halved doubles again.
const RECOVERY_CALLS: u32 = 16;

pub(super) struct Rest {
    api: Api,
    path: String,
    batch_keys: Cell<usize>,
    good_calls: Cell<u32>,
}

impl Rest {
    pub fn new(api: Api, namespace: &str) -> Result<Rest> {
        check_id("namespace id", namespace)?;
        let path = format!("{NAMESPACES_PATH}/{namespace}");
        Ok(Rest { api, path, batch_keys: Cell::new(BATCH_KEYS), good_calls: Cell::new(0) })
    }

    fn envelope(&self, method: Method, path: &str, body: Option<Vec<u8>>) -> Result<Value, Failure> {
        self.api.envelope(method, &[&self.path, path].concat(), body)
    }

    /// A successful reply may still list keys that failed, so those are sent again.
    fn bulk<T: Serialize>(
        &self,
        what: &str,
        method: Method,
        path: &str,
        items: &[T],
        key: impl Fn(&T) -> &str,
        watch: &dyn Watch,
    ) -> Result<()> {
        let mut pending: Vec<&T> = items.iter().collect();
        while !pending.is_empty() {
            // A call that gets some keys through, or halves the batch, starts the count of tries afresh.
            retry(what, TRIES, || {
                let count = pending.len().min(self.batch_keys.get());
                let body = serde_json::to_vec(&pending[..count])?;
                watch.before_call().map_err(Failure::Final)?;
                let reply = self.envelope(method.clone(), path, Some(body));
                if reply.as_ref().is_err_and(may_be_running) {
                    watch.call_is_in_doubt();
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
                    return Err(Failure::Passing(anyhow!("{count} keys were unsuccessful")));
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

/// 524 is Cloudflare's own time-out.
fn is_too_much(failure: &Failure) -> bool {
    matches!(failure.status(), Some(413 | 524))
        || matches!(failure.transport(), Some(ureq::Error::Timeout(_)))
}

fn may_be_running(failure: &Failure) -> bool {
    matches!(failure.status(), Some(504 | 524)) || failure.transport().is_some()
}

impl Namespace for Rest {
    fn list(&self, prefix: &str) -> Result<Vec<Listed>> {
        let (mut keys, mut cursor) = (Vec::new(), String::new());
        loop {
            let path = format!("/keys?limit=1000&prefix={prefix}{cursor}");
            let mut reply = retry("listing keys", TRIES, || self.envelope(Method::GET, &path, None))?;
            keys.extend(
                serde_json::from_value::<Vec<Listed>>(reply["result"].take())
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
        retry(&format!("reading {key}"), TRIES, || self.api.call(Method::GET, &path, None))
    }

    fn put(&self, pairs: &[PrefixOrigin]) -> Result<()> {
        self.bulk("writing", Method::PUT, "/bulk", pairs, |pair| &pair.key, &Unwatched)
    }

    fn delete(&self, keys: &[String], watch: &dyn Watch) -> Result<()> {
        self.bulk("deleting", Method::POST, "/bulk/delete", keys, |key| key, watch)
    }
}

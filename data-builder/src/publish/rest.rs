//! A namespace over Cloudflare's REST API.

use std::cell::Cell;
use std::collections::HashSet;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use http::{Method, Request, StatusCode, header};
use serde::Serialize;
use serde_json::Value;

use super::namespace::{BATCH_KEYS, Listed, Namespace, Pair, Unwatched, Watch};
use crate::retry::{Failure, agent, retry};
use crate::terminal;

const DEFAULT_BASE_URL: &str = "https://api.cloudflare.com/client/v4";
const TRIES: u32 = 8;
/// After so many good calls in a row, a batch that was halved doubles again.
const RECOVERY_CALLS: u32 = 16;
const MAX_REPLY_BYTES: u64 = 32 << 20;
/// The API's code for a key without a value. Any other 404 is a wrong account or namespace.
const KEY_NOT_FOUND: u64 = 10009;

pub struct Rest {
    agent: ureq::Agent,
    url: String,
    authorization: http::HeaderValue,
    batch_keys: Cell<usize>,
    good_calls: Cell<u32>,
}

impl Rest {
    /// Takes the token, the account and the API's address from wrangler's variables.
    pub fn new(namespace: &str, configured_account: Option<String>, call: Duration) -> Result<Rest> {
        let variable =
            |name| std::env::var(name).ok().map(|it| it.trim().to_owned()).filter(|it| !it.is_empty());
        let token = variable("CLOUDFLARE_API_TOKEN")
            .context("set CLOUDFLARE_API_TOKEN to a token that may edit Workers KV")?;
        let account =
            variable("CLOUDFLARE_ACCOUNT_ID").or(configured_account).context("set CLOUDFLARE_ACCOUNT_ID")?;
        for (what, id) in [("account", account.as_str()), ("namespace", namespace)] {
            if id.is_empty() || !id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
            {
                bail!("{} is no {what} id", rdap_edge::text::quote(id));
            }
        }
        let base = variable("CLOUDFLARE_API_BASE_URL").unwrap_or_else(|| DEFAULT_BASE_URL.into());
        Ok(Rest {
            agent: agent(call),
            batch_keys: Cell::new(BATCH_KEYS),
            good_calls: Cell::new(0),
            url: format!(
                "{}/accounts/{account}/storage/kv/namespaces/{namespace}",
                base.trim_end_matches('/')
            ),
            authorization: format!("Bearer {token}")
                .parse()
                .ok()
                .context("CLOUDFLARE_API_TOKEN has a character that no token has")?,
        })
    }

    /// One try. `None` is a key without a value.
    fn call(&self, method: Method, path: &str, body: Option<Vec<u8>>) -> Result<Option<Vec<u8>>, Failure> {
        let request = Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.url))
            .header(header::AUTHORIZATION, &self.authorization);
        let malformed = |error| Failure::Final(anyhow!("CLOUDFLARE_API_BASE_URL is no URL: {error}"));
        let mut response = match body {
            Some(body) => self
                .agent
                .run(request.header(header::CONTENT_TYPE, "application/json").body(body).map_err(malformed)?),
            None => self.agent.run(request.body(()).map_err(malformed)?),
        }?;
        let bytes = response.body_mut().with_config().limit(MAX_REPLY_BYTES).read_to_vec()?;
        if response.status().is_success() {
            return Ok(Some(bytes));
        }
        let envelope: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let code = envelope["errors"][0]["code"].as_u64();
        match response.status() {
            StatusCode::NOT_FOUND
                if path.starts_with("/values/") && code.is_none_or(|code| code == KEY_NOT_FOUND) =>
            {
                Ok(None)
            }
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
                Err(Failure::of(&response, &format!("{}; check CLOUDFLARE_API_TOKEN", messages(&envelope))))
            }
            _ => Err(Failure::of(&response, &messages(&envelope))),
        }
    }

    fn envelope(&self, method: Method, path: &str, body: Option<Vec<u8>>) -> Result<Value, Failure> {
        let envelope: Value = serde_json::from_slice(&self.call(method, path, body)?.unwrap_or_default())?;
        match envelope["success"].as_bool() {
            Some(true) => Ok(envelope),
            _ => Err(Failure::Passing(anyhow!("the API reported no success{}", messages(&envelope)))),
        }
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

fn messages(envelope: &Value) -> String {
    let errors = envelope["errors"].as_array().into_iter().flatten();
    errors.filter_map(|error| Some(format!(": {}", error["message"].as_str()?))).collect()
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
        retry(&format!("reading {key}"), TRIES, || self.call(Method::GET, &format!("/values/{key}"), None))
    }

    fn put(&self, pairs: &[Pair]) -> Result<()> {
        self.bulk("writing", Method::PUT, "/bulk", pairs, |pair| &pair.key, &Unwatched)
    }

    fn delete(&self, keys: &[String], watch: &dyn Watch) -> Result<()> {
        self.bulk("deleting", Method::POST, "/bulk/delete", keys, |key| key, watch)
    }
}

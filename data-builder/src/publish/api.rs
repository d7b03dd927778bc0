//! Authenticated calls to one account of Cloudflare's REST API.
//!
//! Each method of [`Api`] here makes one attempt, and its [`Failure`] tells the caller whether another is
//! worthwhile. Except for the value of a key, every reply is an envelope: a JSON object with `success`,
//! `errors` and `result`.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use http::{Method, Request, Response, StatusCode, header};
use serde_json::Value;

use crate::retry::{Failure, agent};

const DEFAULT_BASE_URL: &str = "https://api.cloudflare.com/client/v4";
/// How many times a call is made before its failure is reported.
pub(super) const ATTEMPTS: u32 = 8;
const MAX_REPLY_BYTES: u64 = 32 << 20;
/// The API's code for a key without a value. Any other 404 is a wrong account or namespace.
const KEY_NOT_FOUND: u64 = 10009;

/// The path of an account's KV namespaces, below the account's URL.
pub(super) const NAMESPACES_PATH: &str = "/storage/kv/namespaces";
/// The API's code for a call beyond the free plan's daily quota.
pub(super) const QUOTA_USED_UP: u64 = 10048;
/// What to tell a user whose call got that code.
pub(super) const QUOTA_ADVICE: &str = "The free plan's daily quota is used up (error 10048). Choose the \
    Workers Paid plan, or wait until 00:00 UTC, and run this again: the blocks that were uploaded are kept";

/// Something that a token must be allowed to do. It is displayed as the dashboard's name for the permission.
#[derive(Clone, Copy)]
pub(super) enum Access {
    /// Reading and writing KV, which every command needs.
    Kv,
    /// Deploying a Worker that does not exist yet.
    CreateWorker,
    /// Deploying a Worker again.
    UpdateWorker,
}

impl Access {
    /// Returns what to tell a user whose call was refused for want of this access.
    pub fn advice(self) -> String {
        format!("check CLOUDFLARE_API_TOKEN: on this account, it needs {self}")
    }
}

impl std::fmt::Display for Access {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let role = match self {
            Access::Kv => return out.write_str("the permission \"Workers KV Storage: Edit\""),
            Access::CreateWorker => "Admin for all Workers",
            Access::UpdateWorker => "Editor for this Worker",
        };
        write!(out, "the role {role} (or the legacy permission \"Workers Scripts: Edit\")")
    }
}

/// A client for one account, with its token.
pub(super) struct Api {
    agent: ureq::Agent,
    /// The account's URL, without a final slash.
    url: String,
    authorization: http::HeaderValue,
}

/// Fails unless `id` is safe to put in the path of a URL. `what` names it in the message.
pub(super) fn check_id(what: &str, id: &str) -> Result<()> {
    if id.is_empty() || !id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte)) {
        bail!("{} is no {what}", rdap_edge::text::quote(id));
    }
    Ok(())
}

impl Api {
    /// Takes the token, the account and the API's address from the environment variables that wrangler reads.
    /// `configured_account` applies if they name no account, and `timeout` bounds each call.
    pub fn new(configured_account: Option<String>, timeout: Duration) -> Result<Api> {
        let variable = |name| {
            std::env::var(name).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
        };
        let token = variable("CLOUDFLARE_API_TOKEN").with_context(|| {
            format!(
                "set CLOUDFLARE_API_TOKEN to a token with {}, and to deploy, {}",
                Access::Kv,
                Access::CreateWorker
            )
        })?;
        let account =
            variable("CLOUDFLARE_ACCOUNT_ID").or(configured_account).context("set CLOUDFLARE_ACCOUNT_ID")?;
        check_id("account id", &account)?;
        let base = variable("CLOUDFLARE_API_BASE_URL").unwrap_or_else(|| DEFAULT_BASE_URL.into());
        Ok(Api {
            agent: agent(timeout),
            url: format!("{}/accounts/{account}", base.trim_end_matches('/')),
            authorization: format!("Bearer {token}")
                .parse()
                .ok()
                .context("CLOUDFLARE_API_TOKEN has a character that no token has")?,
        })
    }

    /// Makes one call to a path below the account, and returns the reply whatever its status.
    pub fn send(
        &self,
        method: Method,
        path: &str,
        body: Option<Vec<u8>>,
    ) -> Result<Response<Vec<u8>>, Failure> {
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
        Ok(response.map(|_| bytes))
    }

    /// Makes one call, and returns the body of a successful reply. Returns `None` if the call reads a key
    /// that has no value.
    pub fn call(
        &self,
        method: Method,
        path: &str,
        body: Option<Vec<u8>>,
    ) -> Result<Option<Vec<u8>>, Failure> {
        let response = self.send(method, path, body)?;
        if response.status().is_success() {
            return Ok(Some(response.into_body()));
        }
        let envelope: Value = serde_json::from_slice(response.body()).unwrap_or_default();
        check_quota(&envelope)?;
        let code = envelope["errors"][0]["code"].as_u64();
        match response.status() {
            StatusCode::NOT_FOUND
                if path.contains("/values/") && code.is_none_or(|code| code == KEY_NOT_FOUND) =>
            {
                Ok(None)
            }
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
                let access =
                    if path.starts_with(NAMESPACES_PATH) { Access::Kv } else { Access::UpdateWorker };
                Err(Failure::of(&response, &format!("{}; {}", messages(&envelope), access.advice())))
            }
            _ => Err(Failure::of(&response, &messages(&envelope))),
        }
    }

    /// Makes one call, and returns its whole envelope if that reports success.
    pub fn envelope(&self, method: Method, path: &str, body: Option<Vec<u8>>) -> Result<Value, Failure> {
        let envelope: Value = serde_json::from_slice(&self.call(method, path, body)?.unwrap_or_default())?;
        check_quota(&envelope)?;
        match envelope["success"].as_bool() {
            Some(true) => Ok(envelope),
            _ => Err(Failure::Transient(anyhow!("the API reported no success{}", messages(&envelope)))),
        }
    }
}

/// Returns whether one of the envelope's errors has this code.
pub(super) fn has_error(envelope: &Value, code: u64) -> bool {
    envelope["errors"].as_array().into_iter().flatten().any(|error| error["code"] == code)
}

/// Fails for good if the free plan's quota is used up. That comes with status 429, but lasts for the day.
fn check_quota(envelope: &Value) -> Result<(), Failure> {
    if has_error(envelope, QUOTA_USED_UP) {
        return Err(Failure::Final(anyhow!(
            "Cloudflare refused the call{}. {QUOTA_ADVICE}",
            messages(envelope)
        )));
    }
    Ok(())
}

/// Returns the envelope's error messages, each after a colon, to be appended to a sentence.
fn messages(envelope: &Value) -> String {
    let errors = envelope["errors"].as_array().into_iter().flatten();
    errors.filter_map(|error| Some(format!(": {}", error["message"].as_str()?))).collect()
}

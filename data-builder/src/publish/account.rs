//! The calls that concern a whole account: checking that the token and the account allow a deployment, and
//! finding or creating a Worker's namespace.

use anyhow::{Context, Result, bail};
use http::Method;
use serde_json::{Value, json};

use super::api::{ATTEMPTS, Access, Api, NAMESPACES_PATH, check_id, has_error};
use super::wrangler::BINDING;
use crate::retry::retry;

const PAGE_SIZE: usize = 100;
/// A bound on the listing of namespaces, well above the 1,000 that an account may have.
const MOST_PAGES: usize = 100;
const REFUSED: [u16; 2] = [401, 403];
const ABSENT: u16 = 404;
/// The API's code for an account without a name on `workers.dev`.
const NO_SUBDOMAIN: u64 = 10007;

/// Returns what to tell a user whose token may not create the Worker.
pub(super) fn cannot_create_worker() -> String {
    format!(
        "the token may not create a Worker, for which Editor is not enough; {}",
        Access::CreateWorker.advice()
    )
}

/// Returns the title that `wrangler deploy` would give this Worker's namespace, such as
/// `rdap-edge-rdap-data`.
pub(super) fn namespace_title(worker: &str) -> String {
    format!("{worker}-{}", BINDING.to_lowercase().replace('_', "-"))
}

impl Api {
    /// Returns the `result` of a GET, or `None` if it fails with one of `statuses`.
    fn result_unless(&self, what: &str, path: &str, statuses: &[u16]) -> Result<Option<Value>> {
        retry(what, ATTEMPTS, || match self.envelope(Method::GET, path, None) {
            Err(failure) if failure.status().is_some_and(|status| statuses.contains(&status)) => Ok(None),
            reply => Ok(Some(reply?["result"].take())),
        })
    }

    /// Fails if the token may not read Workers or KV, and returns the access that deploying `worker` needs.
    pub(super) fn check_permissions(&self, worker: &str) -> Result<Access> {
        let list = |path| self.result_unless("checking the token", path, &REFUSED);
        let (kv, create) = (Access::Kv, Access::CreateWorker);
        match (list("/workers/scripts")?, list(NAMESPACES_PATH)?) {
            (Some(workers), Some(_)) if find_item(&workers, "id", worker).is_some() => {
                Ok(Access::UpdateWorker)
            }
            (Some(_), Some(_)) => Ok(create),
            (None, Some(_)) => bail!("CLOUDFLARE_API_TOKEN lacks {create}"),
            (Some(_), None) => bail!("CLOUDFLARE_API_TOKEN lacks {kv}"),
            (None, None) => bail!(
                "Cloudflare refuses CLOUDFLARE_API_TOKEN. It is wrong or has expired, is for another account \
                 than CLOUDFLARE_ACCOUNT_ID, or lacks {create} and {kv}"
            ),
        }
    }

    /// Fails if the token may not create a Worker.
    ///
    /// A token cannot read its own roles. So this asks for a Worker without a name, which cannot be created,
    /// and looks at whether the token or the request is refused. Any other outcome leaves it to the upload.
    pub(super) fn check_may_create_worker(&self) -> Result<()> {
        let reply = self.send(Method::POST, "/workers/workers", Some(b"{}".into()));
        if reply.is_ok_and(|reply| REFUSED.contains(&reply.status().as_u16())) {
            bail!("nothing at Cloudflare was changed, since {}", cannot_create_worker());
        }
        Ok(())
    }

    /// Fails if the account is known to have no name on `workers.dev`. Not every token may ask.
    pub(super) fn check_subdomain(&self) -> Result<()> {
        let reply = self.send(Method::GET, "/workers/subdomain", None).ok();
        let envelope = reply.and_then(|reply| serde_json::from_slice(reply.body()).ok()).unwrap_or_default();
        if has_error(&envelope, NO_SUBDOMAIN) {
            bail!(
                "the account has no name on workers.dev yet (error {NO_SUBDOMAIN}). Open Workers & Pages in \
                 Cloudflare's dashboard to choose one, or give the Worker a custom domain in wrangler.toml, \
                 and run this again"
            );
        }
        Ok(())
    }

    /// Returns whether the account is known to be on the free plan, because it pays for nothing. Any other
    /// subscription might include Workers. Only a token with the permission "Billing: Read" can tell.
    pub(super) fn is_on_free_plan(&self) -> bool {
        let is_free = |subscription: &Value| {
            subscription["rate_plan"]["id"].as_str().is_some_and(|id| id.to_lowercase().ends_with("free"))
        };
        self.envelope(Method::GET, "/subscriptions", None).is_ok_and(|reply| {
            reply["result"].as_array().is_some_and(|listed| {
                let total = reply["result_info"]["total_count"].as_u64().unwrap_or_default();
                total <= listed.len() as u64 && listed.iter().all(is_free)
            })
        })
    }

    /// Returns the id of the namespace that the deployed Worker reads, or else of the one that is named after
    /// the Worker.
    pub(super) fn find_namespace(&self, worker: &str) -> Result<Option<String>> {
        let bound = self.bound_namespace(worker)?;
        if bound.is_some() { Ok(bound) } else { self.titled_namespace(&namespace_title(worker)) }
    }

    /// Returns the id of the namespace that the deployed Worker reads. Returns `None` if there is no such
    /// Worker or binding, or the token may not see it.
    pub(super) fn bound_namespace(&self, worker: &str) -> Result<Option<String>> {
        check_id("name of a Worker", worker)?;
        // A token for publishing alone may not look at Workers.
        let settings = self.result_unless(
            "reading the Worker's bindings",
            &format!("/workers/scripts/{worker}/settings"),
            &[&REFUSED[..], &[ABSENT]].concat(),
        )?;
        Ok(settings.and_then(|settings| {
            let binding = find_item(&settings["bindings"], "name", BINDING)?;
            binding["namespace_id"].as_str().map(str::to_owned)
        }))
    }

    fn titled_namespace(&self, title: &str) -> Result<Option<String>> {
        for page in 1..=MOST_PAGES {
            let path = format!("{NAMESPACES_PATH}?per_page={PAGE_SIZE}&order=title&page={page}");
            let listed = self.result_unless("listing namespaces", &path, &[])?.unwrap_or_default();
            let found =
                find_item(&listed, "title", title).and_then(|item| item["id"].as_str()).map(str::to_owned);
            if found.is_some() || listed.as_array().is_none_or(|items| items.len() < PAGE_SIZE) {
                return Ok(found);
            }
        }
        bail!("the list of namespaces does not end: pass --namespace-id")
    }

    /// Creates the namespace that is named after the Worker, and returns its id.
    pub(super) fn create_namespace(&self, worker: &str) -> Result<String> {
        let title = namespace_title(worker);
        let body = json!({ "title": title }).to_string().into_bytes();
        let create = || self.envelope(Method::POST, NAMESPACES_PATH, Some(body.clone()));
        match retry("creating the namespace", ATTEMPTS, create) {
            Ok(reply) => {
                Ok(reply["result"]["id"].as_str().context("the new namespace has no id")?.to_owned())
            }
            // An attempt whose answer was lost may have created it, so that the next found the title taken.
            Err(error) => self.titled_namespace(&title).ok().flatten().ok_or(error),
        }
    }
}

/// Finds the first object in a JSON array whose member `name` has this value.
fn find_item<'a>(items: &'a Value, name: &str, value: &str) -> Option<&'a Value> {
    items.as_array()?.iter().find(|item| item[name] == value)
}

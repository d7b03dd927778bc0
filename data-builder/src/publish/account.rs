//! The calls that concern a whole account: checking the token's permissions, and finding or creating a
//! Worker's namespace.

use anyhow::{Context, Result, bail};
use http::Method;
use serde_json::{Value, json};

use super::api::{ATTEMPTS, Api, KV_PERMISSION, NAMESPACES_PATH, WORKERS_PERMISSION, check_id};
use super::wrangler::BINDING;
use crate::retry::retry;

const PAGE_SIZE: usize = 100;
/// A bound on the listing of namespaces, well above the 1,000 that an account may have.
const MOST_PAGES: usize = 100;
const REFUSED: [u16; 2] = [401, 403];
const ABSENT: u16 = 404;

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

    /// Fails if the token may not read Workers or KV. A token that may read but not write is found out only
    /// at its first write.
    pub(super) fn check_permissions(&self) -> Result<()> {
        let refuses = |path| anyhow::Ok(self.result_unless("checking the token", path, &REFUSED)?.is_none());
        match (refuses("/workers/scripts")?, refuses(NAMESPACES_PATH)?) {
            (false, false) => Ok(()),
            (true, false) => bail!("CLOUDFLARE_API_TOKEN lacks the permission \"{WORKERS_PERMISSION}\""),
            (false, true) => bail!("CLOUDFLARE_API_TOKEN lacks the permission \"{KV_PERMISSION}\""),
            (true, true) => bail!(
                "Cloudflare refuses CLOUDFLARE_API_TOKEN. It is wrong or has expired, is for another account than \
                 CLOUDFLARE_ACCOUNT_ID, or lacks the permissions \"{WORKERS_PERMISSION}\" and \"{KV_PERMISSION}\""
            ),
        }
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

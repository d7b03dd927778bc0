//! What an account has: a Worker's namespace, and the permissions of its token.

use anyhow::{Context, Result, bail};
use http::Method;
use serde_json::{Value, json};

use super::api::{Api, KV_PERMISSION, NAMESPACES_PATH, TRIES, WORKERS_PERMISSION, check_id};
use super::wrangler::BINDING;
use crate::retry::retry;

const PAGE: usize = 100;
/// An account may have 1,000 namespaces.
const MOST_PAGES: usize = 100;
const REFUSED: [u16; 2] = [401, 403];
const ABSENT: u16 = 404;

/// The one that `wrangler deploy` would give it.
pub(super) fn namespace_title(worker: &str) -> String {
    format!("{worker}-{}", BINDING.to_lowercase().replace('_', "-"))
}

impl Api {
    /// The result of a GET, or `None` if its status is one of these.
    fn result_unless(&self, what: &str, path: &str, statuses: &[u16]) -> Result<Option<Value>> {
        retry(what, TRIES, || match self.envelope(Method::GET, path, None) {
            Err(failure) if failure.status().is_some_and(|it| statuses.contains(&it)) => Ok(None),
            reply => Ok(Some(reply?["result"].take())),
        })
    }

    /// Finds what the token may not even read. That it may not write shows only at the first write.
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

    /// The namespace that the deployed Worker reads, or else the one that is named after it.
    pub(super) fn find_namespace(&self, worker: &str) -> Result<Option<String>> {
        let bound = self.bound_namespace(worker)?;
        if bound.is_some() { Ok(bound) } else { self.titled_namespace(&namespace_title(worker)) }
    }

    pub(super) fn bound_namespace(&self, worker: &str) -> Result<Option<String>> {
        check_id("name of a Worker", worker)?;
        // A token for publishing alone may not look at Workers.
        let settings = self.result_unless(
            "reading the Worker's bindings",
            &format!("/workers/scripts/{worker}/settings"),
            &[&REFUSED[..], &[ABSENT]].concat(),
        )?;
        Ok(settings.and_then(|it| member_of(&it["bindings"], ("name", BINDING), "namespace_id")))
    }

    fn titled_namespace(&self, title: &str) -> Result<Option<String>> {
        for page in 1..=MOST_PAGES {
            let path = format!("{NAMESPACES_PATH}?per_page={PAGE}&order=title&page={page}");
            let listed = self.result_unless("listing namespaces", &path, &[])?.unwrap_or_default();
            let found = member_of(&listed, ("title", title), "id");
            if found.is_some() || listed.as_array().is_none_or(|it| it.len() < PAGE) {
                return Ok(found);
            }
        }
        bail!("the list of namespaces does not end: pass --namespace-id")
    }

    pub(super) fn create_namespace(&self, worker: &str) -> Result<String> {
        let title = namespace_title(worker);
        let body = json!({ "title": title }).to_string().into_bytes();
        let create = || self.envelope(Method::POST, NAMESPACES_PATH, Some(body.clone()));
        match retry("creating the namespace", TRIES, create) {
            Ok(reply) => {
                Ok(reply["result"]["id"].as_str().context("the new namespace has no id")?.to_owned())
            }
            // A try whose answer was lost has made it, and the next then finds its title taken.
            Err(error) => self.titled_namespace(&title).ok().flatten().ok_or(error),
        }
    }
}

/// One member of the first item in which another has this value.
fn member_of(items: &Value, (name, value): (&str, &str), wanted: &str) -> Option<String> {
    Some(items.as_array()?.iter().find(|item| item[name] == value)?[wanted].as_str()?.to_owned())
}

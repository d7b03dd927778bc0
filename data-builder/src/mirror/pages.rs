//! Reads every page of a list under `api/`, from a snapshot on this machine or from a running mirror.
//!
//! A snapshot is asked through the same engine that a mirror runs, so both give the same rows.

use std::collections::HashSet;
use std::ops::ControlFlow;

use anyhow::{Context, Result, bail, ensure};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use rdap_edge::{Service, Settings};
use serde_json::Value;

use super::client::{Client, Persistence};
use crate::store::Directory;
use crate::store::walk::block_on;

/// The rows of one page from a snapshot. Nothing travels, so the page is as large as the engine allows.
const PAGE_SIZE: &str = "1000";

/// A snapshot or a mirror that answers the API.
pub enum Pages {
    /// A snapshot, with the engine that reads it.
    Snapshot(Box<Service>, Directory),
    /// A running mirror.
    Mirror(Client),
}

/// Escapes a text for one segment of a path, or for the value of a parameter.
pub fn url_escaped(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

impl Pages {
    /// Prepares to answer from a snapshot.
    pub fn of_snapshot(directory: Directory) -> Result<Pages> {
        let settings = Settings::from_variables(|name| (name == "PAGE_SIZE").then(|| PAGE_SIZE.into()))?;
        Ok(Pages::Snapshot(Box::new(Service::new(settings)), directory))
    }

    /// Asks for `target`, such as `api/v1/routes/64496?rpki=invalid`, and hands the array `member` of each
    /// page to `take`, until there is no `next` or `take` breaks off. A page may be empty.
    pub fn each(
        &self,
        target: &str,
        member: &str,
        mut take: impl FnMut(&[Value]) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let path = target.split_once('?').map_or(target, |(path, _)| path);
        let (mut target, mut asked) = (target.to_owned(), HashSet::new());
        loop {
            // The parser's message is left out, because it may quote the body.
            let page: Value = serde_json::from_slice(&self.get(&target)?)
                .ok()
                .context("the mirror's answer is not sound JSON")?;
            let rows =
                page[member].as_array().with_context(|| format!("the mirror's answer has no `{member}`"))?;
            if take(rows)?.is_break() || page["next"].is_null() {
                return Ok(());
            }
            // Only the query is taken, so that a mirror cannot send the client and its token elsewhere.
            let next = page["next"].as_str().and_then(|url| url.split_once('?'));
            target = format!("{path}?{}", next.context("the mirror's `next` is not the URL of a page")?.1);
            ensure!(asked.insert(target.clone()), "the mirror's `next` leads back to an earlier page");
        }
    }

    /// Returns the body of an answer with the status 200. Any other is an error, in the server's words.
    fn get(&self, target: &str) -> Result<Vec<u8>> {
        let (service, directory) = match self {
            Pages::Snapshot(service, directory) => (service, directory),
            Pages::Mirror(client) => return client.get(target, Persistence::Full),
        };
        let request = http::Request::get(format!("http://localhost/{target}"))
            .body(())
            .context("the value cannot be part of a URL")?;
        let response = block_on(service.respond(&request, directory));
        if response.status() != http::StatusCode::OK {
            let body: Value = serde_json::from_slice(response.body()).unwrap_or_default();
            bail!("{}", body["error"].as_str().unwrap_or(response.status().as_str()));
        }
        Ok(response.into_body())
    }
}

//! The URL at which the service stands, which every link starts with and every route lies below.
//!
//! In `https://rdap.example/v1`, the origin is `https://rdap.example` and the prefix is `/v1`. A request for
//! `/v1/ip/192.0.2.1` then has the relative path `ip/192.0.2.1`.

use http::Uri;

use crate::text::{authority, is_web_url};

/// An origin and a path prefix, without a trailing slash.
#[derive(Clone, Debug)]
pub struct BaseUrl {
    /// The origin, followed by the prefix.
    text: String,
    /// The length of the origin.
    origin_bytes: usize,
}

impl BaseUrl {
    /// Parses an http or https URL. Returns `None` for anything else, or if it has a query or a fragment.
    pub fn parse(url: &str) -> Option<BaseUrl> {
        let (scheme, _) = url.split_once("://").filter(|_| is_web_url(url) && !url.contains(['?', '#']))?;
        let origin_bytes = scheme.len() + "://".len() + authority(url).len();
        Some(BaseUrl { text: url.trim_end_matches('/').to_owned(), origin_bytes })
    }

    /// Returns the root of the server that a request was sent to. A relative URI gives `http://localhost`.
    pub fn origin_of(uri: &Uri) -> BaseUrl {
        let host = uri.authority().map_or("localhost", |authority| authority.as_str());
        let text = [uri.scheme_str().unwrap_or("http"), "://", host].concat();
        BaseUrl { origin_bytes: text.len(), text }
    }

    /// Returns the whole URL, without a trailing slash.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Returns the scheme, host and port.
    pub fn origin(&self) -> &str {
        &self.text[..self.origin_bytes]
    }

    /// Returns the path prefix, which is empty or starts with a slash.
    pub fn prefix(&self) -> &str {
        &self.text[self.origin_bytes..]
    }

    /// Finds where a request's path lies in relation to the prefix.
    pub fn locate<'a>(&self, path: &'a str) -> Location<'a> {
        match path.strip_prefix(self.prefix()) {
            Some("") => Location::WithoutSlash,
            Some(rest) => rest.strip_prefix('/').map_or(Location::Outside, Location::Below),
            None => Location::Outside,
        }
    }
}

/// Where a request's path lies in relation to the base URL. The examples are for the prefix `/v1`.
#[derive(Clone, Copy)]
pub enum Location<'a> {
    /// The path is below the prefix. This holds the relative path: `help` for `/v1/help`.
    Below(&'a str),
    /// The path is the prefix itself, `/v1`.
    WithoutSlash,
    /// The path is elsewhere, as `/help` and `/v10` are.
    Outside,
}

//! Where the service stands: what every link starts with, and every route lies below.

use http::Uri;

use crate::text::{authority, is_web_url};

/// An origin and a path prefix, without a trailing slash.
#[derive(Clone, Debug)]
pub struct BaseUrl {
    text: String,
    origin_bytes: usize,
}

impl BaseUrl {
    /// Takes an http or https URL without a query.
    pub fn parse(url: &str) -> Option<BaseUrl> {
        let (scheme, _) = url.split_once("://").filter(|_| is_web_url(url) && !url.contains(['?', '#']))?;
        let origin_bytes = scheme.len() + "://".len() + authority(url).len();
        Some(BaseUrl { text: url.trim_end_matches('/').to_owned(), origin_bytes })
    }

    /// The root of the server that a request was sent to.
    pub fn origin_of(uri: &Uri) -> BaseUrl {
        let host = uri.authority().map_or("localhost", |authority| authority.as_str());
        let text = [uri.scheme_str().unwrap_or("http"), "://", host].concat();
        BaseUrl { origin_bytes: text.len(), text }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Scheme, host and port.
    pub fn origin(&self) -> &str {
        &self.text[..self.origin_bytes]
    }

    /// Empty, or a path that starts with a slash.
    pub fn prefix(&self) -> &str {
        &self.text[self.origin_bytes..]
    }

    pub fn locate<'a>(&self, path: &'a str) -> Location<'a> {
        match path.strip_prefix(self.prefix()) {
            Some("") => Location::WithoutSlash,
            Some(rest) => rest.strip_prefix('/').map_or(Location::Outside, Location::Below),
            None => Location::Outside,
        }
    }
}

/// How a request's path lies to the base URL.
#[derive(Clone, Copy)]
pub enum Location<'a> {
    /// With what follows the prefix and its slash.
    Below(&'a str),
    /// The prefix itself.
    WithoutSlash,
    Outside,
}

//! A URL to download, and the parts of it that must not be shown.
//!
//! The password, the query, the fragment and the value of any variable may each be a key. [`Url`] displays
//! without them, and [`Url::scrub`] removes them from text that a server or a library may have put them in.

use std::fmt;

use anyhow::{Context, Result, bail};
use percent_encoding::percent_decode_str;
use sha2::{Digest, Sha256};

use super::variables::Expanded;

/// The shortest secret that is looked for in other text. A shorter one would be found inside ordinary words.
const SHORTEST_SECRET: usize = 5;
/// What stands in for text that is not shown.
const HIDDEN: &str = "…";

/// An http or https URL.
#[derive(Clone)]
pub struct Url {
    /// The whole URL, with its scheme in lower case.
    text: String,
    uri: http::Uri,
    shown: String,
    /// The secrets, the longest first, since one may contain another.
    secrets: Vec<String>,
}

impl Url {
    /// Returns whether a text was meant as a URL, of whatever scheme and however mistyped.
    pub(super) fn is_meant(text: &str) -> bool {
        let start = text.trim_start().split([':', '/']).next().unwrap_or_default();
        let has_scheme = ["http", "https"].iter().any(|scheme| start.eq_ignore_ascii_case(scheme));
        text.contains("://") || has_scheme && text.contains([':', '?'])
    }

    /// Parses a URL. White space around it is ignored, and so is the case of its scheme.
    pub(super) fn parse(expanded: &Expanded) -> Result<Url> {
        let shown = without_secrets(expanded.masked.trim());
        let (scheme, rest) = expanded.text.trim().split_once("://").unwrap_or_default();
        let scheme = scheme.to_ascii_lowercase();
        if !matches!(&scheme[..], "http" | "https") {
            bail!("cannot download {shown}: a URL must start with http:// or https://");
        }
        let text = format!("{scheme}://{rest}");
        let malformed = || format!("cannot download {shown}: the URL is malformed");
        let uri: http::Uri = text.parse().with_context(malformed)?;
        let parsed = url::Url::parse(&text).with_context(malformed)?;

        let query = parsed.query().unwrap_or_default();
        let parameters = query.split('&').filter_map(|parameter| parameter.splitn(2, '=').last());
        let parts = [parsed.password(), Some(parsed.username()), parsed.fragment(), parsed.host_str()];
        let written = parts.into_iter().flatten().chain([query]).chain(parameters);
        let mut secrets: Vec<String> = written
            .chain(expanded.values.iter().map(|value| value.trim()))
            .flat_map(|secret| [secret.to_owned(), percent_decode_str(secret).decode_utf8_lossy().into()])
            .filter(|secret| secret.len() >= SHORTEST_SECRET && !shown.contains(secret))
            .collect();
        secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        Ok(Url { text, uri, shown, secrets })
    }

    /// Returns the whole URL, for the request alone.
    pub(super) fn uri(&self) -> &http::Uri {
        &self.uri
    }

    /// Returns the name of the URL's copy in the cache.
    pub(super) fn key(&self) -> String {
        hex::encode(&Sha256::digest(&self.text)[..16])
    }

    /// Returns the URL up to its query, with the values of its variables. It is not for messages.
    pub(super) fn unmasked(&self) -> String {
        without_secrets(&self.text)
    }

    /// Returns `text` without any secret of this URL.
    pub fn scrub(&self, text: &str) -> String {
        self.secrets.iter().fold(text.to_owned(), |text, secret| text.replace(secret, HIDDEN))
    }

    /// Returns an error with the same message, but without any secret of this URL.
    pub fn scrub_error(&self, error: anyhow::Error) -> anyhow::Error {
        anyhow::Error::msg(self.scrub(&format!("{error:#}")))
    }
}

impl fmt::Display for Url {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.shown)
    }
}

/// Removes the user, password, query and fragment from anything like a URL. It need not be well formed, so a
/// password may have an unescaped `/`, `?` or `#`.
pub(super) fn without_secrets(text: &str) -> String {
    let is_scheme = |scheme: &str| scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'+');
    let scheme_end = text.find("://").filter(|&at| is_scheme(&text[..at])).map_or(0, |at| at + 3);
    let (scheme, rest) = text.split_at(scheme_end);
    let (before_query, query) = rest.split_at(rest.find(['?', '#']).unwrap_or(rest.len()));
    let authority = before_query.split('/').next().unwrap_or_default();
    let may_have_password = scheme.is_empty() || authority.contains(':');
    let user_end = if may_have_password { before_query } else { authority }.rfind('@');
    let visible = &before_query[user_end.map_or(0, |at| at + 1)..];
    let has_host_and_path = visible.split_once('/').is_some_and(|(host, _)| {
        host.rsplit_once(':')
            .is_none_or(|(_, port)| port.parse::<u16>().is_ok() || port.ends_with([']', '}']))
    });
    let is_inside_password = may_have_password && query.contains('@') && !has_host_and_path;
    [scheme, if is_inside_password { HIDDEN } else { visible }].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_spelling_of_a_url_shows_its_secret() {
        for (text, shown) in [
            ("https://user:SECRET@a.example/b.gz?key=SECRET#SECRET", "https://a.example/b.gz"),
            ("https://SECRET@a.example/@b#SECRET", "https://a.example/@b"),
            ("https://a.example:8443/b?mail=SECRET@SECRET", "https://a.example:8443/b"),
            ("ftp://user:SEC/RET@a.example/b", "ftp://a.example/b"),
            ("https://user:SEC@RET@a.example/b", "https://a.example/b"),
            ("https://user:SEC?RET@a.example/b", "https://…"),
            ("https://user:S/EC#RET@a.example/b", "https://…"),
            ("https:/user:SECRET@a.example/b", "a.example/b"),
            ("<https://user:SECRET@a.example/b?SECRET>", "a.example/b"),
            ("a.example/b?next=https://SECRET", "a.example/b"),
        ] {
            assert_eq!(without_secrets(text), shown);
        }
    }

    #[test]
    fn secrets_are_removed_from_what_a_server_says() {
        let url = Url::parse(&Expanded::literal("http://u:pass%21word@a.example/b?v=1&key=SECRET")).unwrap();
        assert_eq!(
            url.scrub("a.example: pass!word and SECRET are 1 day old"),
            "a.example: … and … are 1 day old"
        );
    }
}

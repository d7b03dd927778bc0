//! Tells what an HTTP response means: an answer, a redirect, a refusal or a failure.
//!
//! RIPE refuses with 429. LACNIC may use 403 instead, or 200 with a notice in place of the object, and
//! registro.br sets a header of its own. Apart from 403, each of these counts at every server.

use std::time::Duration;

use http::{HeaderMap, Response, header};
use serde_json::Value;
use url::Url;

use super::problem::{Problem, Refusal};
use crate::registry::ServerLimits;
use crate::syntax::json::{items, text};

/// The header by which registro.br refuses. The body may then still have a part of the answer.
const RATE_LIMIT_HEADER: &str = "nicbr-rate-limit-exceeded";

/// The meaning of a response.
#[derive(Debug, PartialEq)]
pub enum Reply {
    /// The body is a network or an autnum.
    Object,
    /// The question is to be put to this URL.
    Redirect(Url),
    /// The server declined.
    Refused {
        /// How it did so.
        refusal: Refusal,
        /// How long it said to wait.
        told: Option<Duration>,
    },
    /// There is no answer to be had from this question.
    Failed(Problem),
}

/// Parses a URL that may be asked, relative to `base` if there is one.
pub fn web_url(url: &str, base: Option<&Url>) -> Result<Url, Problem> {
    let url = Url::options().base_url(base).parse(url).map_err(|_| Problem::BadUrl)?;
    match url.scheme() {
        "http" if base.is_some_and(|base| base.scheme() == "https") => Err(Problem::Downgrade),
        "http" | "https" => Ok(url),
        _ => Err(Problem::BadUrl),
    }
}

/// Interprets the response to `url` of a server with these limits. `now` is in seconds since 1970.
pub fn interpret(response: &Response<Vec<u8>>, url: &Url, limits: &ServerLimits, now: i64) -> Reply {
    let headers = response.headers();
    let body: Value = serde_json::from_str(&String::from_utf8_lossy(response.body())).unwrap_or_default();
    let is_object = ["ip network", "autnum"].contains(&&*text(&body["objectClassName"]).to_ascii_lowercase());
    let status = match response.status().as_u16() {
        200 if !is_object => text(&body["errorCode"]).parse().unwrap_or(200),
        status => status,
    };
    let told = retry_after(headers, now);
    let refused = |refusal| Reply::Refused { refusal, told };
    match status {
        429 => refused(Refusal::Busy(status)),
        _ if header_text(headers, RATE_LIMIT_HEADER).is_some_and(|value| value != "false") => {
            refused(Refusal::Notice)
        }
        200 if is_object => Reply::Object,
        301..=303 | 307 | 308 => header_text(headers, header::LOCATION.as_str())
            .ok_or(Problem::BadUrl)
            .and_then(|location| web_url(location, Some(url)))
            .map_or_else(Reply::Failed, Reply::Redirect),
        404 => Reply::Failed(Problem::NotFound),
        403 if limits.limits_with_403 => refused(Refusal::Busy(status)),
        403 | 503 if told.is_some() => refused(Refusal::Busy(status)),
        _ if mentions_rate_limit(&body) => refused(Refusal::Notice),
        401 | 403 | 451 => refused(Refusal::Denied(status)),
        200 => Reply::Failed(Problem::Unreadable),
        _ => Reply::Failed(Problem::Status(status)),
    }
}

fn header_text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    Some(headers.get(name)?.to_str().ok()?.trim())
}

/// Returns how long `Retry-After` says to wait. A date counts from the server's own `Date`, whose clock it is
/// on.
fn retry_after(headers: &HeaderMap, now: i64) -> Option<Duration> {
    let date = |name| {
        let parsed = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(header_text(headers, name)?);
        Some(parsed.ok()?.as_second())
    };
    let until_date = || Some((date("retry-after")? - date("date").unwrap_or(now)).max(0) as u64);
    header_text(headers, "retry-after")?.parse().ok().or_else(until_date).map(Duration::from_secs)
}

/// Returns whether an RDAP error, or one of its notices, speaks of a rate limit.
fn mentions_rate_limit(body: &Value) -> bool {
    let parts = items(&body["notices"]).iter().chain([body]);
    let mut lines = parts.flat_map(|part| items(&part["description"]).iter().chain([&part["title"]]));
    lines.any(|line| text(line).to_ascii_lowercase().replace('-', " ").contains("rate limit"))
}

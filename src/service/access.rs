//! Decides who may run a reverse search, by the privacy rules of RFC 9536. Other searches are open to all.
//!
//! A reverse search needs HTTPS, unless it is made on the server's own machine. One by a personal property
//! (`fn` or `email`) also needs a bearer token, unless the operator has made reverse search public.

use std::net::IpAddr;

use http::{Request, StatusCode, header};

use super::host::Host;
use super::reply::{Caching, header_text};
use crate::query::{Refusal, Search};
use crate::settings::{ReverseSearch, Settings};

/// Checks that the request may run the search, and returns how freely the answer may be cached.
pub(super) fn check<B>(
    search: &Search,
    request: &Request<B>,
    settings: &Settings,
    host: &impl Host,
) -> Result<Caching, Refusal> {
    let Search::Reverse { predicates, .. } = search else { return Ok(Caching::Normal) };
    if settings.reverse_search == ReverseSearch::Off {
        return Err(Refusal::new(
            StatusCode::NOT_IMPLEMENTED,
            "Reverse search is turned off on this server.",
        ));
    }
    let uri = request.uri();
    let is_local = host.client_may_be_local() && uri.host().is_some_and(is_loopback);
    if uri.scheme_str() != Some("https") && !is_local {
        return Err(Refusal::new(StatusCode::FORBIDDEN, "Reverse search needs HTTPS."));
    }
    if settings.reverse_search == ReverseSearch::Public
        || !predicates.iter().any(|predicate| predicate.property.is_personal())
    {
        return Ok(Caching::Unshared);
    }
    match header_text(request, header::AUTHORIZATION).split_once(' ') {
        Some((scheme, token))
            if scheme.eq_ignore_ascii_case("bearer") && settings.accepts_token(token.trim()) =>
        {
            Ok(Caching::Private)
        }
        _ => Err(Refusal::new(
            StatusCode::UNAUTHORIZED,
            "Searching by fn or email needs a bearer token from the operator.",
        )),
    }
}

/// Returns whether a URL's host is `localhost` or a loopback address, which for IPv6 is in brackets.
fn is_loopback(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost")
        || host.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

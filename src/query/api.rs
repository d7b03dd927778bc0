//! Parses the paths under `api/`, which answer in plain JSON and not in RDAP.

use super::parameters::split;
use super::refusal::unknown;
use super::{NameSearch, Parameters, Refusal, RouteSearch};
use crate::resource::{Range, parse_asn};

/// A query of the JSON API.
#[derive(Debug)]
pub enum Api {
    /// `v1/summary/VALUE`. The value is kept as it was given, because the answer repeats it.
    Summary(String),
    /// A batch of values, from the body of a POST to `v1/summary`.
    Summaries(Vec<String>),
    /// `v1/routes/VALUE`: a page of routes.
    Routes(RouteSearch),
    /// `v1/search?q=WORDS`: a page of the holders, AS numbers and networks with such a name.
    Names(NameSearch),
    /// `v1/validity/ASN/PREFIX`: the RPKI state of a route, which need not be announced.
    Validity {
        /// The origin AS of the route.
        origin: u32,
        /// The prefix of the route.
        prefix: Range,
    },
}

impl Api {
    /// Parses the path that follows `api/`, which must be percent-decoded already.
    pub(super) fn parse(path: &str, parameters: &Parameters) -> Result<Api, Refusal> {
        match path.strip_prefix("v1/").map(split) {
            Some(("summary", value)) => Ok(Api::Summary(value.to_owned())),
            Some(("routes", value)) => RouteSearch::parse(value, parameters).map(Api::Routes),
            Some(("search", "")) => NameSearch::parse(parameters).map(Api::Names),
            Some(("validity", rest)) => {
                let (origin, prefix) = split(rest);
                let origin = parse_asn(origin)?;
                if !prefix.contains('/') {
                    return Err(unknown(prefix, "a prefix with its length"));
                }
                Ok(Api::Validity { origin, prefix: Range::parse_ip(prefix)? })
            }
            _ => Err(unknown(
                path,
                "a route of the API: use v1/summary/VALUE, v1/search?q=WORDS, v1/routes/VALUE or v1/validity/ASN/PREFIX",
            )),
        }
    }
}

//! Chooses the kind of query from a URL's path, and parses lookups and relation searches.

use super::parameters::{decode_path, split};
use super::refusal::unknown;
use super::{Api, Freshness, Lookup, Options, Parameters, Refusal, Relative, Search, basic, reverse};
use crate::record::{Class, Digest, Field, Statuses};
use crate::resource::{DomainName, Range, parse_asn};
use crate::text::fold;

const API: &str = "api";

/// What a request asks for.
#[derive(Debug)]
pub enum Query {
    /// `help`: the routes and extensions of the server.
    Help,
    /// `health`: the state of the data, and how old it may be if the client set a limit.
    Health(Option<Freshness>),
    /// An RDAP query for one object.
    Lookup(Lookup),
    /// An RDAP query for a page of objects.
    Search(Search, Options),
    /// A path under `api/`.
    Api(Api),
}

impl Query {
    /// Parses a request. `path` is what follows the base URL and its slash, still percent-encoded.
    pub fn parse(path: &str, parameters: &Parameters) -> Result<Query, Refusal> {
        let path = decode_path(path.strip_suffix('/').unwrap_or(path))?;
        let (first, rest) = split(&path);
        if first == API {
            return Api::parse(rest, parameters).map(Query::Api);
        }
        if let Some(class) = Class::ALL.into_iter().find(|class| class.lookup_path() == first) {
            return lookup(class, rest, parameters).map(Query::Lookup);
        }
        let search = match (Query::searched_class(first), split(rest)) {
            (None, ("", _)) if first == "help" => return Ok(Query::Help),
            (None, ("", _)) if first == "health" => return Freshness::parse(parameters).map(Query::Health),
            (Some(class), ("", "")) => basic::parse(class, parameters)?,
            (Some(class), ("reverse_search", related)) => reverse::parse(class, related, parameters)?,
            (Some(class @ (Class::Network | Class::Autnum | Class::Domain)), ("rirSearch1", rest)) => {
                let (relation, value) = split(rest);
                let relative = || relative(class, value, parameters);
                match relation {
                    "rdap-up" => return Ok(Query::Lookup(Lookup::Up(relative()?))),
                    "rdap-top" => return Ok(Query::Lookup(Lookup::Top(relative()?))),
                    "rdap-down" => Search::Down(relative()?),
                    "rdap-bottom" => Search::Bottom(relative()?),
                    other => {
                        return Err(unknown(
                            other,
                            "a relation: use rdap-up, rdap-top, rdap-down or rdap-bottom",
                        ));
                    }
                }
            }
            _ => return Err(unknown(&path, "an RDAP query that this server knows. See help")),
        };
        let options = Options::parse(&search, parameters)?;
        Ok(Query::Search(search, options))
    }

    /// Returns whether a path is the one that takes a batch by POST.
    pub fn takes_batch(path: &str) -> bool {
        path.strip_suffix('/').unwrap_or(path) == "api/v1/summary"
    }

    /// Returns whether a path lies under `api/`, even if the rest of it is malformed.
    pub fn is_api(path: &str) -> bool {
        decode_path(split(path).0).is_ok_and(|first| split(&first).0 == API)
    }

    /// Returns the class that a path searches, even if the rest of it is malformed.
    pub fn searched_class(path: &str) -> Option<Class> {
        let first = decode_path(split(path).0).ok()?;
        Class::ALL.into_iter().find(|class| class.search_path() == first)
    }
}

/// Parses a lookup. `value` is the path after the segment that names the class.
fn lookup(class: Class, value: &str, parameters: &Parameters) -> Result<Lookup, Refusal> {
    let covering = |range| Ok(Lookup::Covering { class, range, handle: None });
    let registration =
        |range| Ok(Lookup::Covering { class, range, handle: parameters.get("handle")?.map(fold) });
    match (class, split(value)) {
        (Class::Network, _) => registration(Range::parse_ip(value)?),
        (Class::Autnum, _) => registration(Range::parse_asns(value)?),
        (Class::Domain, _) => Ok(Lookup::Domain(DomainName::parse(value)?)),
        (Class::Nameserver, _) => Ok(Lookup::Key { class, key: DomainName::parse(value)?.as_str().into() }),
        (Class::Entity, _) if !value.is_empty() => Ok(Lookup::Key { class, key: fold(value.trim()) }),
        (Class::Roa, ("ip", value)) => covering(Range::parse_ip(value)?),
        (Class::Aspa, ("autnum", value)) => covering(Range::asn(parse_asn(value)?)),
        (_, ("handle", handle)) if !handle.is_empty() => {
            Ok(Lookup::Term { class, field: Field::Handle, term: fold(handle) })
        }
        (_, ("digest", rest)) => {
            let (algorithm, digest) = split(rest);
            let digest =
                Digest::from_hex(digest).filter(|digest| digest.algorithm().eq_ignore_ascii_case(algorithm));
            let digest =
                digest.ok_or_else(|| unknown(rest, "SHA-256 or SHA-512 and such a digest in hex"))?;
            Ok(Lookup::Term { class, field: Field::Digest, term: hex::encode(digest.0) })
        }
        _ => Err(unknown(value, &format!("a way to look up an {}. See help", class.name()))),
    }
}

/// Parses the arguments of a relation search. `value` is the path after the relation.
fn relative(class: Class, value: &str, parameters: &Parameters) -> Result<Relative, Refusal> {
    let range = match class {
        Class::Network => Range::parse_ip(value)?,
        // RFC 9910, 3.1: the second number of a range is greater than the first.
        Class::Autnum => Some(Range::parse_asns(value)?)
            .filter(|range| range.span() > 0 || !value.contains('-'))
            .ok_or_else(|| unknown(value, "a range: give the one number alone"))?,
        _ => DomainName::parse(value)?.range().ok_or_else(|| unknown(value, "a reverse zone"))?,
    };
    let status = |name| Statuses::parse(name).ok_or_else(|| unknown(name, "a registered status"));
    Ok(Relative { class, range, status: parameters.get("status")?.map(status).transpose()? })
}

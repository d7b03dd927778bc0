//! Every route of the server.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::parameters::{decode_path, split};
use super::refusal::unknown;
use super::{Api, Freshness, Lookup, Options, Parameters, Pattern, Refusal, Relative, Search, reverse};
use crate::record::{Class, Digest, Field, Statuses};
use crate::resource::{DomainName, Range, parse_address, parse_asn};
use crate::text::fold;

const API: &str = "api";

#[derive(Debug)]
pub enum Query {
    Help,
    Health(Option<Freshness>),
    Lookup(Lookup),
    Search(Search, Options),
    Api(Api),
}

impl Query {
    /// `path` is what follows the base URL and its slash, still percent-encoded.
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
            (Some(class), ("", "")) => basic_search(class, parameters)?,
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

    /// Whether a path is the one that takes a batch by POST.
    pub fn takes_batch(path: &str) -> bool {
        path.strip_suffix('/').unwrap_or(path) == "api/v1/summary"
    }

    /// Whether a path lies under `api/`, even if the rest of it is malformed.
    pub fn is_api(path: &str) -> bool {
        decode_path(split(path).0).is_ok_and(|first| split(&first).0 == API)
    }

    /// The class that a path searches, even if the rest of it is malformed.
    pub fn searched_class(path: &str) -> Option<Class> {
        let first = decode_path(split(path).0).ok()?;
        Class::ALL.into_iter().find(|class| class.search_path() == first)
    }
}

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
            let digest = Digest::from_hex(digest).filter(|it| it.algorithm().eq_ignore_ascii_case(algorithm));
            let digest =
                digest.ok_or_else(|| unknown(rest, "SHA-256 or SHA-512 and such a digest in hex"))?;
            Ok(Lookup::Term { class, field: Field::Digest, term: hex::encode(digest.0) })
        }
        _ => Err(unknown(value, &format!("a way to look up an {}. See help", class.name()))),
    }
}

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

/// How the value of a search parameter is read.
#[derive(Clone, Copy)]
enum Syntax {
    Text(Field),
    /// With the index for its start, and the one for its end.
    Domain(Field, Field),
    Address,
    Asn,
    KeyIdentifier,
    HeldAddresses,
    HeldAsn,
}

fn search_parameters(class: Class) -> &'static [(&'static str, Syntax)] {
    use Syntax::*;
    const HANDLE: (&str, Syntax) = ("handle", Text(Field::Handle));
    const NAME: (&str, Syntax) = ("name", Text(Field::Name));
    const DOMAIN: (&str, Syntax) = ("name", Domain(Field::Name, Field::NameSuffix));
    match class {
        Class::Network | Class::Autnum => &[HANDLE, NAME],
        Class::Domain => {
            &[DOMAIN, ("nsLdhName", Domain(Field::Nameserver, Field::NameserverSuffix)), ("nsIp", Address)]
        }
        Class::Nameserver => &[DOMAIN, ("ip", Address)],
        Class::Entity => &[HANDLE, ("fn", Text(Field::Name))],
        Class::Roa => &[NAME, ("originAutnum", Asn)],
        Class::Aspa => &[NAME, ("providerAutnum", Asn)],
        Class::Certificate => &[
            ("issuer", Text(Field::Issuer)),
            ("subject", Text(Field::Subject)),
            ("subjectKeyIdentifier", KeyIdentifier),
            ("ip", HeldAddresses),
            ("cidr", HeldAddresses),
            ("autnum", HeldAsn),
        ],
    }
}

fn basic_search(class: Class, parameters: &Parameters) -> Result<Search, Refusal> {
    let known = search_parameters(class);
    let mut given = parameters.iter().filter_map(|(name, value)| {
        known.iter().find(|(known, _)| *known == name).map(|&(_, syntax)| (syntax, value))
    });
    let (Some((syntax, value)), None) = (given.next(), given.next()) else {
        let names = known.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        return Err(Refusal::bad_request(format!(
            "Search {} by exactly one of: {names}.",
            class.search_path()
        )));
    };
    let (field, pattern) = match syntax {
        Syntax::Text(field) => (field, Pattern::parse(value)?),
        Syntax::Domain(by_start, by_end) => match Pattern::parse_domain(value)? {
            pattern if end_is_more_selective(&pattern) => (by_end, pattern.backwards()),
            pattern => (by_start, pattern),
        },
        _ if value.contains('*') => return Err(Refusal::unprocessable("This search takes no '*'.")),
        Syntax::Address => (Field::Address, Pattern::exact(parse_address(value)?.to_string())),
        Syntax::Asn => (Field::Asn, Pattern::exact(parse_asn(value)?.to_string())),
        Syntax::KeyIdentifier => (Field::KeyIdentifier, Pattern::exact(hex::encode(key_identifier(value)?))),
        Syntax::HeldAddresses => return Ok(Search::Certificates(Range::parse_ip(value)?)),
        Syntax::HeldAsn => return Ok(Search::Certificates(Range::asn(parse_asn(value)?))),
    };
    Ok(Search::Term { class, field, pattern })
}

fn end_is_more_selective(Pattern { start, end }: &Pattern) -> bool {
    let end = end.as_deref().unwrap_or_default();
    // Nearly every domain ends in one of these, so they select nothing.
    let telling = end.trim_end_matches(".in-addr.arpa").trim_end_matches(".ip6.arpa");
    !end.is_empty() && (start.is_empty() || telling.len() > start.len())
}

/// Hex, with or without colons, or Base64 whose plus signs were decoded as spaces.
fn key_identifier(value: &str) -> Result<Vec<u8>, Refusal> {
    let base64 = || STANDARD_NO_PAD.decode(value.replace(' ', "+").trim_end_matches('=')).ok();
    let bytes = hex::decode(value.replace(':', "")).ok().or_else(base64).filter(|bytes| !bytes.is_empty());
    bytes.ok_or_else(|| unknown(value, "a key identifier in Base64 or hex"))
}

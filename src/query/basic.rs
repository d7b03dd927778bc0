//! Parses the searches that take one parameter, such as `ips?name=ACME*` (RFC 9082, 3.2).
//!
//! [`search_parameters`] lists the parameters of each class, and the [`Syntax`] of each one's value.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::refusal::unknown;
use super::{Parameters, Pattern, Refusal, Search};
use crate::record::{Class, Field};
use crate::resource::{Range, parse_address, parse_asn};

/// How the value of a search parameter is read.
#[derive(Clone, Copy)]
enum Syntax {
    /// A pattern for the index of this field.
    Text(Field),
    /// A pattern for a domain name. It uses the index of names or that of names written backwards,
    /// whichever narrows the search more.
    Domain {
        by_start: Field,
        by_end: Field,
    },
    /// The address of a nameserver.
    Address,
    /// The origin of a ROA, or a provider in an ASPA.
    Asn,
    KeyIdentifier,
    /// Addresses that a certificate must hold.
    HeldAddresses,
    /// An AS number that a certificate must hold.
    HeldAsn,
}

/// Returns the name and syntax of each parameter by which a class can be searched.
fn search_parameters(class: Class) -> &'static [(&'static str, Syntax)] {
    use Syntax::*;
    const HANDLE: (&str, Syntax) = ("handle", Text(Field::Handle));
    const NAME: (&str, Syntax) = ("name", Text(Field::Name));
    const DOMAIN: (&str, Syntax) = ("name", Domain { by_start: Field::Name, by_end: Field::NameSuffix });
    match class {
        Class::Network | Class::Autnum => &[HANDLE, NAME],
        Class::Domain => &[
            DOMAIN,
            ("nsLdhName", Domain { by_start: Field::Nameserver, by_end: Field::NameserverSuffix }),
            ("nsIp", Address),
        ],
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

/// Parses a search of `class`, which must have exactly one of that class's search parameters.
pub(super) fn parse(class: Class, parameters: &Parameters) -> Result<Search, Refusal> {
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
        Syntax::Domain { by_start, by_end } => match Pattern::parse_domain(value)? {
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
    let selective = end.trim_end_matches(".in-addr.arpa").trim_end_matches(".ip6.arpa");
    !end.is_empty() && (start.is_empty() || selective.len() > start.len())
}

/// Decodes hex, with or without colons, or else Base64, whose plus signs may have been decoded as spaces.
fn key_identifier(value: &str) -> Result<Vec<u8>, Refusal> {
    let base64 = || STANDARD_NO_PAD.decode(value.replace(' ', "+").trim_end_matches('=')).ok();
    let bytes = hex::decode(value.replace(':', "")).ok().or_else(base64).filter(|bytes| !bytes.is_empty());
    bytes.ok_or_else(|| unknown(value, "a key identifier in Base64 or hex"))
}

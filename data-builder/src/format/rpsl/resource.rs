//! inetnum, inet6num, aut-num and as-block.

use rdap_edge::record::{Body, Record, Registration, Registry, Statuses};
use rdap_edge::resource::{Range, Space};

use super::first_token;
use crate::format::value;
use crate::registry::placeholder;
use crate::staging::{Parsed, Rank, Skip};
use crate::syntax::paragraphs::Attributes;

pub fn parse(class: &str, key: &str, attributes: &Attributes, source: &str) -> Parsed<(Record, Rank)> {
    // LACNIC writes IPv6 under `inetnum:`, so the value decides the family.
    let is_network = class.starts_with("inet");
    let range = if is_network { value::ip_range(key)? } else { value::asn_range(key)? };
    let registration = Registration {
        range,
        name: first_token(attributes, if is_network { "netname" } else { "as-name" }),
        kind: first_token(attributes, "status"),
        country: value::country(&first_token(attributes, "country")),
        parent: String::new(),
    };
    let is = |word: &str| registration.kind.eq_ignore_ascii_case(word);
    if is("available") {
        return Err(Skip::Unserved("available space in RPSL".into()));
    }
    let name = registration.name.to_ascii_uppercase();
    let is_placeholder = range.is_whole_space()
        || placeholder::has_name(&name)
        || name.starts_with("STUB-") && source == "APNIC";
    let status = match () {
        () if is("reserved") || name.starts_with("IETF-RESERVED") => Statuses::RESERVED,
        () if is_placeholder || class == "as-block" || is("allocated unspecified") => {
            Statuses::ADMINISTRATIVE
        }
        () if is_delegation_from_iana(range, &name) => Statuses::ADMINISTRATIVE,
        () if is("inactive") => Statuses::INACTIVE,
        () => Statuses::ACTIVE,
    };

    let body = if is_network { Body::Network(registration) } else { Body::Autnum(registration) };
    let mut record = Record { status, ..Record::new(body, source) };
    // An aut-num may have the same single number, and needs the shorter handle.
    if class == "as-block" {
        record.handle = format!("AS{} - AS{}", range.first(), range.last());
    }
    // RDAP has room for one country.
    let countries: Vec<_> = attributes.all("country").collect();
    if countries.len() > 1 {
        value::add_remark(
            &mut record,
            "countries",
            &countries.into_iter().map(super::token).collect::<Vec<_>>().join(" "),
        );
    }
    // RIPE-NONAUTH holds copies of what other registries assigned.
    Ok((record, if is_placeholder || source.ends_with("-NONAUTH") { Rank::Placeholder } else { Rank::Full }))
}

/// A block as large as those that IANA hands out, under an RIR's own name: `APNIC-AP`, `EU-ZZ-2A00`.
fn is_delegation_from_iana(range: Range, name: &str) -> bool {
    let longest = if range.space() == Space::V6 { 23 } else { 8 };
    let is_large =
        range.space() != Space::Asn && range.prefix_length().is_some_and(|length| length <= longest);
    is_large && (Registry::named_in(name).is_some() || name.starts_with("EU-ZZ-"))
}

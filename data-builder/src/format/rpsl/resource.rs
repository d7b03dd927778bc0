//! Reads the RPSL classes that become networks and autnums: `inetnum`, `inet6num`, `aut-num` and
//! `as-block`.

use rdap_edge::record::{Body, Record, Registration, Statuses};

use super::token::{first_token, token};
use crate::format::rank::{Rank, Ranked};
use crate::format::skip::{Parsed, Skip};
use crate::format::value;
use crate::syntax::attributes::Attributes;

/// Parses a resource whose `key` is its range. Space with the status `available` is not served.
pub fn parse(class: &str, key: &str, attributes: &Attributes, source: &str) -> Parsed<Ranked> {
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
    if registration.kind.eq_ignore_ascii_case("available") {
        return Err(Skip::Unserved("available space in RPSL".into()));
    }
    let status = match class {
        "as-block" => Statuses::ADMINISTRATIVE,
        _ if registration.kind.eq_ignore_ascii_case("inactive") => Statuses::INACTIVE,
        _ => Statuses::ACTIVE,
    };
    let mut record = Record { status, ..Record::new(Body::of(registration), source) };
    // A block of one number keeps both ends in its handle, since `AS64496` is the handle of the aut-num.
    if class == "as-block" {
        record.set_handle(format!("AS{} - AS{}", range.first(), range.last()));
    }
    record.language = value::language(&first_token(attributes, "language"));
    // RDAP has room for one country and one language, so a remark lists them if there are more.
    for (name, title) in [("country", "countries"), ("language", "languages")] {
        if attributes.all(name).nth(1).is_some() {
            value::add_remark(
                &mut record,
                title,
                &attributes.all(name).map(token).collect::<Vec<_>>().join(" "),
            );
        }
    }
    value::add_remark(&mut record, "city", attributes.first("city").unwrap_or_default());
    Ok(Ranked { record, rank: Rank::Full })
}

//! Reads the RPSL classes that become RDAP entities: `organisation`, `role`, `person`, `irt` and
//! `mntner`.

use rdap_edge::record::{Body, Card, Email, Entity, Kind, Phone, Record};

use super::token::{first_token, token};
use crate::format::rank::{Rank, Ranked};
use crate::format::skip::{Parsed, bad};
use crate::format::value;
use crate::syntax::attributes::Attributes;
use crate::syntax::lines::clean;

/// Parses an object's handle and contact card. It fails if the object has no handle.
pub fn parse(class: &str, attributes: &Attributes, source: &str) -> Parsed<Ranked> {
    let (handle_attribute, name_attribute, kind) = match class {
        "organisation" => (class, "org-name", Kind::Org),
        // LACNIC's contacts start with `nic-hdl:`, which is therefore taken for their class.
        "person" | "nic-hdl" => ("nic-hdl", "person", Kind::Individual),
        "role" => ("nic-hdl", "role", Kind::Group),
        _ => (class, class, Kind::Group),
    };
    let handle = first_token(attributes, handle_attribute);
    if handle.is_empty() {
        return Err(bad(format_args!("the {class} has no {handle_attribute}")));
    }
    let name = attributes.first(name_attribute).map_or_else(|| handle.clone(), clean);
    let mut card = Card { kind, name, ..Card::default() };

    let address: Vec<_> =
        attributes.all("address").flat_map(str::lines).map(clean).filter(|line| !line.is_empty()).collect();
    card.addresses.extend((!address.is_empty()).then(|| address.join("\n")));
    value::add_country(&mut card, &value::country(&first_token(attributes, "country")));
    card.languages = attributes
        .all("language")
        .map(|tag| value::language(&token(tag)))
        .filter(|tag| !tag.is_empty())
        .collect();
    for (name, fax) in [("phone", false), ("fax-no", true)] {
        card.phones.extend(attributes.all(name).map(|number| Phone { number: token(number), fax }));
    }
    // Abuse mailboxes come first, so an address that is listed as both stays an abuse mailbox.
    let mut seen = std::collections::BTreeSet::new();
    for (name, abuse) in [("abuse-mailbox", true), ("e-mail", false)] {
        let addresses = attributes
            .all(name)
            .map(token)
            .filter(|address| !address.is_empty() && seen.insert(address.to_lowercase()));
        card.emails.extend(addresses.map(|address| Email { address, abuse }));
    }
    let is_registry =
        ["RIR", "IANA"].iter().any(|mark| first_token(attributes, "org-type").eq_ignore_ascii_case(mark));
    let record = Record::new(Body::Entity(Entity { card, is_registry, ..Entity::default() }), source)
        .with_handle(handle);
    Ok(Ranked { record, rank: if class == "mntner" { Rank::Maintainer } else { Rank::Full } })
}

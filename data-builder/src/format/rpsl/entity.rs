//! organisation, role, person, irt and mntner.

use rdap_edge::record::{Body, Card, Email, Entity, Kind, Phone, Record};

use super::token::{first_token, token};
use crate::format::rank::{Rank, Ranked};
use crate::format::skip::{Parsed, bad};
use crate::format::value;
use crate::syntax::attributes::Attributes;
use crate::syntax::lines::clean;

pub fn parse(class: &str, attributes: &Attributes, source: &str) -> Parsed<Ranked> {
    let (handle_in, name_in, kind) = match class {
        "organisation" => (class, "org-name", Kind::Org),
        // LACNIC's contacts start with their handle.
        "person" | "nic-hdl" => ("nic-hdl", "person", Kind::Individual),
        "role" => ("nic-hdl", "role", Kind::Group),
        _ => (class, class, Kind::Group),
    };
    let handle = first_token(attributes, handle_in);
    if handle.is_empty() {
        return Err(bad(format_args!("the {class} has no {handle_in}")));
    }
    let name = attributes.first(name_in).map_or_else(|| handle.clone(), clean);
    let mut card = Card { kind, name, ..Card::default() };

    let address: Vec<_> =
        attributes.all("address").flat_map(str::lines).map(clean).filter(|it| !it.is_empty()).collect();
    card.addresses.extend((!address.is_empty()).then(|| address.join("\n")));
    value::add_country(&mut card, &value::country(&first_token(attributes, "country")));
    card.languages = attributes
        .all("language")
        .map(|it| value::language(&token(it)))
        .filter(|it| !it.is_empty())
        .collect();
    for (name, fax) in [("phone", false), ("fax-no", true)] {
        card.phones.extend(attributes.all(name).map(|number| Phone { number: token(number), fax }));
    }
    let mut seen = std::collections::BTreeSet::new();
    for (name, abuse) in [("abuse-mailbox", true), ("e-mail", false)] {
        let addresses =
            attributes.all(name).map(token).filter(|it| !it.is_empty() && seen.insert(it.to_lowercase()));
        card.emails.extend(addresses.map(|address| Email { address, abuse }));
    }
    let is_registry =
        ["RIR", "IANA"].iter().any(|mark| first_token(attributes, "org-type").eq_ignore_ascii_case(mark));
    let record = Record::new(Body::Entity(Entity { card, is_registry, ..Entity::default() }), source)
        .with_handle(handle);
    Ok(Ranked { record, rank: if class == "mntner" { Rank::Maintainer } else { Rank::Full } })
}

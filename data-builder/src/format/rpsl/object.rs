//! Turns one RPSL object into records.
//!
//! The object's class chooses the parser for its key and its own attributes. The contacts, remarks and
//! dates, which all classes but routes share, are read here. In the dialects one object can give several
//! records: a network, its owner, and its reverse zones.

use rdap_edge::record::{Action, Body, Contact, Record, Remark, Roles};
use rdap_edge::text::quote;

use super::token::{date_of_change, first_token, token};
use super::{dn42, dns, entity, lacnic, resource, route};
use crate::format::rank::{Rank, Ranked};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip, bad};
use crate::format::{admit, filler, value};
use crate::registry::{Registry, Source};
use crate::syntax::attributes::Attributes;

/// The classes that become records or routes. `nic-hdl` is the first attribute of LACNIC's contacts.
const SERVED: [&str; 13] = [
    "route",
    "route6",
    "inetnum",
    "inet6num",
    "aut-num",
    "as-block",
    "domain",
    "organisation",
    "role",
    "person",
    "irt",
    "mntner",
    "nic-hdl",
];
/// The classes that are valid RPSL, but have no counterpart in RDAP.
const UNSERVED: [&str; 14] = [
    "as-set",
    "route-set",
    "filter-set",
    "peering-set",
    "rtr-set",
    "inet-rtr",
    "key-cert",
    "poem",
    "poetic-form",
    "limerick",
    "schema",
    "registry",
    "tinc-key",
    "tinc-keyset",
];
/// The prefix that overwrites the class of a deleted object in some dumps: `route` becomes `*xxte`.
const DELETED_PREFIX: &str = "*xx";
/// The source of an object that has no `source:`, where nothing else tells it.
pub const DEFAULT_SOURCE: &str = "RPSL";

/// Returns whether an attribute's name is that of a class, served or not, and so can start an object.
pub fn is_class(name: &str) -> bool {
    name.starts_with(DELETED_PREFIX)
        || SERVED.iter().chain(&UNSERVED).any(|class| class.eq_ignore_ascii_case(name))
}

/// Reads one object, and hands it to the sink with the records that it implies. An object without a
/// `source:` is LACNIC's if it is in LACNIC's dialect, and otherwise belongs to `default_source`.
pub fn read_object(attributes: &Attributes, default_source: &str, sink: &mut dyn Sink) -> Parsed {
    let (class, key) = attributes.iter().next().ok_or_else(|| bad("the object is empty"))?;
    let mut source = first_token(attributes, "source").to_uppercase();
    if source.is_empty() {
        source =
            if lacnic::is_dialect(attributes) { Registry::Lacnic.name() } else { default_source }.to_owned();
    }
    let Ranked { mut record, rank } = match class {
        "inetnum" | "inet6num" | "aut-num" | "as-block" => {
            resource::parse(class, &token(key), attributes, &source)?
        }
        "route" | "route6" => return route::read(&token(key), attributes, &source, sink),
        "domain" => dns::domain(&token(key), attributes, &source, sink)?,
        _ if SERVED.contains(&class) => entity::parse(class, attributes, &source)?,
        _ if class.starts_with(DELETED_PREFIX) => return Err(Skip::Unserved("deleted RPSL objects".into())),
        _ if UNSERVED.contains(&class) => {
            return Err(Skip::Unserved(format!("RPSL {class} objects, which RDAP has no class for")));
        }
        _ => return Err(bad(format_args!("{} is not an RPSL class", quote(class)))),
    };
    let source = &Source::of_objects(source);
    add_common_attributes(&mut record, attributes, sink)?;
    let owner = lacnic::add_owner(&mut record, attributes);
    let Ranked { mut record, rank } = admit::admit(Ranked { record, rank }, source, sink)?;
    let mut zones = Vec::new();
    if let Body::Network(_) = record.body {
        value::add_geofeed(
            &mut record,
            attributes.first("geofeed").map(|text| text.split_whitespace().next().unwrap_or(text)),
            sink,
        );
        zones = lacnic::zones(&record, attributes, sink)
            .unwrap_or_else(|| dn42::zones(&record, attributes, sink));
    }
    // Nested networks may delegate the same zone. The smallest network's delegation is to win.
    let specificity =
        record.registration().map_or(0, |registration| registration.range.span().leading_zeros() as u8);
    sink.keep(record, rank, source)?;
    owner.into_iter().for_each(|owner| admit::derive(owner, Rank::Partial, source, sink));
    zones.into_iter().for_each(|zone| sink.derive(zone, Rank::DerivedZone(specificity), source));
    Ok(())
}

/// Adds an object's contacts, remarks and dates to its record. An attribute that no parser asks for,
/// `auth:` above all, is never stored.
fn add_common_attributes(record: &mut Record, attributes: &Attributes, sink: &mut dyn Sink) -> Parsed {
    // The organisation comes first wherever it stands: it is the holder, and maintainers are not.
    for handle in attributes.all("org") {
        value::add_contact(record, Contact::new(token(handle), Roles::REGISTRANT))?;
    }
    for (name, text) in attributes.iter() {
        match name {
            "descr" => value::add_remark(record, Remark::DESCRIPTION, text),
            "remarks" => value::add_remark(record, "remarks", text),
            "created" => value::add_event(record, Action::Registration, &token(text), sink),
            "last-modified" => value::add_event(record, Action::LastChanged, &token(text), sink),
            "changed" if filler::is_change(text) => sink.count_filler("dates", 1),
            "changed" => value::add_event(record, Action::LastChanged, date_of_change(&token(text)), sink),
            _ => add_contacts(record, name, text)?,
        }
    }
    Ok(())
}

/// Adds the contacts in a comma-separated list of handles, if `attribute` is one that names contacts.
fn add_contacts(record: &mut Record, attribute: &str, handles: &str) -> Parsed {
    let roles = match attribute {
        "mnt-by" => Roles::REGISTRANT,
        "admin-c" | "owner-c" => Roles::ADMINISTRATIVE,
        "tech-c" | "zone-c" | "routing-c" => Roles::TECHNICAL,
        "abuse-c" | "mnt-irt" => Roles::ABUSE,
        _ => return Ok(()),
    };
    let (is_maintainer, is_irt) = (attribute == "mnt-by", attribute == "mnt-irt");
    token(handles).split(',').try_for_each(|handle| {
        value::add_contact(
            record,
            Contact { is_maintainer, is_irt, ..Contact::new(handle.trim(), roles.clone()) },
        )
    })
}

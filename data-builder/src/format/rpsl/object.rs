//! One RPSL object: its class, and the attributes that all classes share.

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
/// For objects without a `source:`.
pub const DEFAULT_SOURCE: &str = "RPSL";

pub fn is_class(name: &str) -> bool {
    name.starts_with("*xx") || SERVED.iter().chain(&UNSERVED).any(|class| class.eq_ignore_ascii_case(name))
}

pub fn object(attributes: &Attributes, default_source: &str, sink: &mut dyn Sink) -> Parsed {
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
        "route" | "route6" => return route::route(&token(key), attributes, &source, sink),
        "domain" => dns::domain(&token(key), attributes, &source, sink)?,
        _ if SERVED.contains(&class) => entity::parse(class, attributes, &source)?,
        _ if class.starts_with("*xx") => return Err(Skip::Unserved("deleted RPSL objects".into())),
        _ if UNSERVED.contains(&class) => {
            return Err(Skip::Unserved(format!("RPSL {class} objects, which RDAP has no class for")));
        }
        _ => return Err(bad(format_args!("{} is not an RPSL class", quote(class)))),
    };
    let source = &Source::of_objects(source);
    common(&mut record, attributes, sink)?;
    let owner = lacnic::owner(&mut record, attributes);
    let Ranked { mut record, rank } = admit::admit(Ranked { record, rank }, source, sink)?;
    let mut zones = Vec::new();
    if let Body::Network(_) = record.body {
        value::add_geofeed(
            &mut record,
            attributes.first("geofeed").map(|it| it.split_whitespace().next().unwrap_or(it)),
            sink,
        );
        zones = lacnic::zones(&record, attributes, sink)
            .unwrap_or_else(|| dn42::zones(&record, attributes, sink));
    }
    let specificity = record.registration().map_or(0, |it| it.range.span().leading_zeros() as u8);
    sink.keep(record, rank, source)?;
    owner.into_iter().for_each(|owner| admit::derive(owner, Rank::Partial, source, sink));
    zones.into_iter().for_each(|zone| sink.derive(zone, Rank::Delegated(specificity), source));
    Ok(())
}

/// Contacts, remarks and dates. Whatever is not named here, `auth:` above all, is never stored.
fn common(record: &mut Record, attributes: &Attributes, sink: &mut dyn Sink) -> Parsed {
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

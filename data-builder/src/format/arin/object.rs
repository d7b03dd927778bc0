//! Turns one record of Bulk Whois, given as the attributes of the text form, into a [`Record`].
//!
//! The first attribute gives the record's class and its handle: `NetHandle: NET-192-0-2-0-1`, say. The
//! names of attributes are in lower case by the time they arrive here.

use std::sync::LazyLock;

use rdap_edge::record::{
    Action, Body, Card, Contact, Email, Entity, Kind, Phone, Record, Registration, Roles, Statuses,
};
use rdap_edge::snapshot::SourceKind;
use rdap_edge::text::quote;

use crate::format::rank::{Rank, Ranked};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::{admit, value};
use crate::registry::{Registry, Source};
use crate::syntax::attributes::Attributes;
use crate::syntax::lines::clean;

/// The name that both forms of Bulk Whois have in messages.
pub const NAME: &str = "ARIN Bulk Whois";

static SOURCE: LazyLock<Source> = LazyLock::new(|| Source::new(SourceKind::Database, Registry::Arin.name()));

/// Returns the first value of an attribute, or an empty string if the record has none.
fn first(attributes: &Attributes, name: &str) -> String {
    attributes.first(name).map(clean).unwrap_or_default()
}

/// Reads one network, AS, organisation or point of contact, and hands it to the sink.
pub fn read_object(attributes: &Attributes, sink: &mut dyn Sink) -> Parsed {
    let (class, handle) = attributes.iter().next().ok_or_else(|| bad("the record is empty"))?;
    let mut record = match class {
        "nethandle" | "v6nethandle" | "ashandle" => resource(class, attributes)?,
        "orgid" | "pochandle" => Record::new(entity(class, attributes), &SOURCE.name),
        _ => return Err(bad(format_args!("{} does not start a Bulk Whois record", quote(class)))),
    };
    let add_contact = |record: &mut Record, handle: &str, roles| {
        value::add_contact(record, Contact::new(clean(handle), roles))
    };
    record.set_handle(clean(handle));
    if record.registration().is_some() {
        add_contact(&mut record, &first(attributes, "orgid"), Roles::REGISTRANT)?;
    }
    for (name, text) in attributes.iter() {
        // An organisation's contacts have names such as `OrgTechHandle`, and a resource's `TechHandle`.
        match name.strip_prefix("org").unwrap_or(name) {
            "adminhandle" => add_contact(&mut record, text, Roles::ADMINISTRATIVE)?,
            "techhandle" | "routinghandle" | "dnshandle" => add_contact(&mut record, text, Roles::TECHNICAL)?,
            "abusehandle" => add_contact(&mut record, text, Roles::ABUSE)?,
            "nochandle" => add_contact(&mut record, text, Roles::NOC)?,
            "regdate" => value::add_event(&mut record, Action::Registration, text, sink),
            "updated" => value::add_event(&mut record, Action::LastChanged, text, sink),
            "comment" => value::add_remark(&mut record, "Registration Comments", text),
            _ => {}
        }
    }
    if let Body::Network(_) = record.body {
        value::add_geofeed(&mut record, None, sink);
    }
    admit::keep(Ranked { record, rank: Rank::Full }, &SOURCE, sink)
}

fn resource(class: &str, attributes: &Attributes) -> Parsed<Record> {
    let is_autnum = class == "ashandle";
    let required = |name: &str, shown: &str| {
        attributes.first(name).ok_or_else(|| bad(format_args!("the record has no {shown}")))
    };
    let registration = Registration {
        range: match is_autnum {
            true => value::asn_range(required("asnumber", "ASNumber")?)?,
            false => value::ip_range(required("netrange", "NetRange")?)?,
        },
        name: first(attributes, if is_autnum { "asname" } else { "netname" }),
        kind: first(attributes, "nettype"),
        country: value::country(&first(attributes, "country")),
        parent: first(attributes, "parent"),
    };
    Ok(Record { status: Statuses::ACTIVE, ..Record::new(Body::of(registration), &SOURCE.name) })
}

fn entity(class: &str, attributes: &Attributes) -> Body {
    let joined = |names: &[&str], separator: &str| {
        names.iter().flat_map(|name| attributes.all(name)).map(clean).collect::<Vec<_>>().join(separator)
    };
    // A flag is set if it reads `Y`, `Yes` or `true`.
    let is_marked = |name| first(attributes, name).to_ascii_lowercase().starts_with(['y', 't']);
    let address = joined(&["street", "city", "state/prov", "postalcode", "country"], "\n");
    let phones = [("officephone", false), ("mobilephone", false), ("faxphone", true)].into_iter();
    let card = Card {
        // A private customer has an organisation's record, but is a person.
        kind: if class == "orgid" && !is_marked("isprivate") {
            Kind::Org
        } else if is_marked("isrole") {
            Kind::Group
        } else {
            Kind::Individual
        },
        name: joined(&["orgname", "rolename", "firstname", "middlename", "lastname"], " "),
        organisation: first(attributes, "companyname"),
        emails: attributes
            .all("mailbox")
            .map(|mailbox| Email { address: clean(mailbox), abuse: false })
            .collect(),
        phones: phones
            .flat_map(|(name, fax)| {
                attributes.all(name).map(move |number| Phone { number: clean(number), fax })
            })
            .collect(),
        addresses: Some(address).into_iter().filter(|address| !address.is_empty()).collect(),
        ..Card::default()
    };
    Body::Entity(Entity { card, ..Entity::default() })
}

//! One record of Bulk Whois, from the attributes of its text form.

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

pub const NAME: &str = "ARIN Bulk Whois";

static SOURCE: LazyLock<Source> = LazyLock::new(|| Source::new(SourceKind::Database, Registry::Arin.name()));

fn first(attributes: &Attributes, name: &str) -> String {
    attributes.first(name).map(clean).unwrap_or_default()
}

pub fn object(attributes: &Attributes, sink: &mut dyn Sink) -> Parsed {
    let (class, handle) = attributes.iter().next().ok_or_else(|| bad("the record is empty"))?;
    let mut record = match class {
        "nethandle" | "v6nethandle" | "ashandle" => resource(class == "ashandle", attributes)?,
        "orgid" | "pochandle" => Record::new(entity(class == "orgid", attributes), &SOURCE.name),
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

fn resource(is_autnum: bool, attributes: &Attributes) -> Parsed<Record> {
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

fn entity(is_organisation: bool, attributes: &Attributes) -> Body {
    let joined = |names: &[&str], separator: &str| {
        names.iter().flat_map(|name| attributes.all(name)).map(clean).collect::<Vec<_>>().join(separator)
    };
    let is_marked = |name| first(attributes, name).to_ascii_lowercase().starts_with(['y', 't']);
    let address = joined(&["street", "city", "state/prov", "postalcode", "country"], "\n");
    let phones = [("officephone", false), ("mobilephone", false), ("faxphone", true)].into_iter();
    let card = Card {
        kind: if is_organisation && !is_marked("isprivate") {
            Kind::Org
        } else if is_marked("isrole") {
            Kind::Group
        } else {
            Kind::Individual
        },
        name: joined(&["orgname", "rolename", "firstname", "middlename", "lastname"], " "),
        organisation: first(attributes, "companyname"),
        emails: attributes.all("mailbox").map(|it| Email { address: clean(it), abuse: false }).collect(),
        phones: phones
            .flat_map(|(name, fax)| attributes.all(name).map(move |it| Phone { number: clean(it), fax }))
            .collect(),
        addresses: Some(address).into_iter().filter(|it| !it.is_empty()).collect(),
        ..Card::default()
    };
    Body::Entity(Entity { card, ..Entity::default() })
}

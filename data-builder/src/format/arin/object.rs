//! ARIN's Bulk Whois. Its text and its XML both become the attributes of the text form.

pub mod text;
pub mod xml;

use rdap_edge::record::{
    Action, Body, Card, Email, Entity, Kind, Phone, Record, Registration, Roles, Statuses,
};
use rdap_edge::text::quote;

use super::value::{self, clean};
use crate::registry::placeholder;
use crate::staging::{Intake, Parsed, Rank, bad};
use crate::syntax::paragraphs::Attributes;

const SOURCE: &str = "ARIN";
/// The `OrgID`s under which ARIN lists the space of the other RIRs.
const OTHER_REGISTRIES: [&str; 4] = ["RIPE", "APNIC", "LACNIC", "AFRINIC"];

fn first(attributes: &Attributes, name: &str) -> String {
    attributes.first(name).map(clean).unwrap_or_default()
}

fn object(attributes: &Attributes, intake: &mut Intake) -> Parsed {
    let (class, handle) = attributes.iter().next().ok_or_else(|| bad("the record is empty"))?;
    let (body, (status, rank)) = match class {
        "nethandle" | "v6nethandle" | "ashandle" => resource(class == "ashandle", attributes)?,
        "orgid" | "pochandle" => (entity(class == "orgid", attributes), (Statuses::default(), Rank::Full)),
        _ => return Err(bad(format_args!("{} does not start a Bulk Whois record", quote(class)))),
    };
    let mut record = Record { handle: clean(handle), status, ..Record::new(body, SOURCE) };
    if record.registration().is_some() {
        value::add_contact(&mut record, &first(attributes, "orgid"), Roles::REGISTRANT)?;
    }
    for (name, text) in attributes.iter() {
        match name.strip_prefix("org").unwrap_or(name) {
            "adminhandle" => value::add_contact(&mut record, text, Roles::ADMINISTRATIVE)?,
            "techhandle" | "routinghandle" | "dnshandle" => {
                value::add_contact(&mut record, text, Roles::TECHNICAL)?
            }
            "abusehandle" => value::add_contact(&mut record, text, Roles::ABUSE)?,
            "nochandle" => value::add_contact(&mut record, text, Roles::NOC)?,
            "regdate" => value::add_event(&mut record, Action::Registration, text, intake),
            "updated" => value::add_event(&mut record, Action::LastChanged, text, intake),
            "comment" => value::add_remark(&mut record, "Registration Comments", text),
            _ => {}
        }
    }
    if let Body::Network(_) = record.body {
        value::add_geofeed(&mut record, None, intake);
    }
    intake.keep(record, rank)
}

fn resource(is_autnum: bool, attributes: &Attributes) -> Parsed<(Body, (Statuses, Rank))> {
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
    let (kind, holder) =
        (registration.kind.to_ascii_lowercase(), first(attributes, "orgid").to_ascii_uppercase());
    let standing = match () {
        () if kind.contains("reserved") || kind.contains("special") || holder == "IANA" => {
            (Statuses::RESERVED, Rank::Full)
        }
        () if OTHER_REGISTRIES.contains(&&*holder) => (Statuses::ADMINISTRATIVE, Rank::Placeholder),
        () if placeholder::is_delegation_type(&kind) => {
            (Statuses::ADMINISTRATIVE, if kind.contains("arin") { Rank::Full } else { Rank::Placeholder })
        }
        () => (Statuses::ACTIVE, Rank::Full),
    };
    Ok((if is_autnum { Body::Autnum(registration) } else { Body::Network(registration) }, standing))
}

fn entity(is_organisation: bool, attributes: &Attributes) -> Body {
    let joined = |names: &[&str], separator: &str| {
        names.iter().flat_map(|name| attributes.all(name)).map(clean).collect::<Vec<_>>().join(separator)
    };
    let is_role = first(attributes, "isrole").to_ascii_lowercase().starts_with(['y', 't']);
    let address = joined(&["street", "city", "state/prov", "postalcode", "country"], "\n");
    let phones = [("officephone", false), ("mobilephone", false), ("faxphone", true)].into_iter();
    let card = Card {
        kind: if is_organisation {
            Kind::Org
        } else if is_role {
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

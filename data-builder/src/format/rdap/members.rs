//! Turns the members of one RDAP object into a record.
//!
//! The members that all classes share are read here, and so are networks and autnums. Nested entities
//! only become references to contacts: `object.rs` makes their own records.

use rdap_edge::record::{Action, Body, Contact, Link, Record, Registration, Remark, Roles, Statuses};
use rdap_edge::resource::Range;
use rdap_edge::response::{
    BULK_MARKS, BULK_OTHER_SOURCES, BULK_REGISTRY, INFERRED_REMARK, THIN_REMARK, WITHHELD_REMARK, mark,
};
use rdap_edge::text::quote;
use serde_json::Value;

use super::context::{Author, Context, is_source_remark};
use super::{dns, entity, inferred, rpki};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value;
use crate::registry::{PublisherRole, Registry};
use crate::syntax::json::{items, text};

/// The relations of the links that say something about the object itself. Other links only lead through
/// the server that it came from.
const KEPT_LINKS: [&str; 4] = ["rdap-help", "alternate", "about", "describedby"];

/// Parses an object whose `objectClassName`, in lower case, is `class`.
pub fn parse(object: &Value, class: &str, context: &Context, sink: &mut dyn Sink) -> Parsed<Record> {
    let body = match class {
        "ip network" => Body::Network(registration(object, network_range(object)?)),
        "autnum" => Body::Autnum(registration(object, autnum_range(object)?)),
        "domain" => Body::Domain(dns::domain(object, sink)?),
        "nameserver" => Body::Nameserver(dns::host(object, sink)?),
        "entity" => Body::Entity(entity::entity(object, context)),
        "rpki1_roa" => rpki::roa(object, sink)?,
        "rpki1_aspa" => rpki::aspa(object, sink)?,
        "rpki1_x509resourcecert" => rpki::certificate(object, sink)?,
        _ => return Err(bad(format_args!("{} is not an RDAP object class", quote(class)))),
    };
    let mut record = Record { port43: text(&object["port43"]), ..Record::new(body, &context.source.name) };
    match (text(&object["handle"]), &record.body) {
        (handle, _) if !handle.is_empty() => record.set_handle(handle),
        (_, Body::Entity(_)) => record.set_handle(entity::handle(object)),
        _ if record.class().is_rpki() => record.set_handle(value::handle_of(object.to_string().as_bytes())),
        _ => {}
    }
    for name in items(&object["status"]).iter().map(text) {
        let status =
            Statuses::parse(&name).ok_or_else(|| bad(format_args!("{} is not registered", quote(&name))));
        record.status.0 |= sink.or_warn("a status", status).unwrap_or_default().0;
    }
    if record.status == Statuses::default() && (record.registration().is_some() || class == "domain") {
        record.status = Statuses::ACTIVE;
    }
    if context.author == Author::Export {
        record.other_sources = items(&object[BULK_OTHER_SOURCES]).iter().map(text).collect();
    }
    record.language = value::language(&text(&object["lang"]));
    add_contacts(object, context, &mut record)?;
    for event in items(&object["events"]).iter().filter(|event| !text(&event["eventAction"]).is_empty()) {
        value::add_event(
            &mut record,
            Action::parse(&text(&event["eventAction"])),
            &text(&event["eventDate"]),
            sink,
        );
    }
    add_remarks(object, &mut record);
    add_links(object, &mut record, sink);
    // Drafts of the geofeed extension called the relation "geo".
    let geofeed =
        items(&object["links"]).iter().find(|link| link["rel"] == Link::GEOFEED || link["rel"] == "geo");
    // An export already has the link if its remarks give one, so they are not searched again.
    if class == "ip network" && (geofeed.is_some() || context.author == Author::Other) {
        value::add_geofeed(&mut record, geofeed.and_then(|link| link["href"].as_str()), sink);
    }
    add_redactions(object, context, &mut record);
    Ok(record)
}

/// Notes what the object declares as redacted, apart from the details on a card.
fn add_redactions(object: &Value, context: &Context, record: &mut Record) {
    let paths =
        |kind: &'static str| items(&object["redacted"]).iter().map(move |redaction| text(&redaction[kind]));
    record.remarks_redacted = paths("postPath").any(|path| path.starts_with("$.remarks"));
    if context.author == Author::Export {
        record.members_redacted = paths("postPath").any(|path| path == "$");
        // The build removes all remarks only from an object that is withheld.
        let is_suppressed = paths("prePath").any(|path| path == "$.remarks");
        record.is_suppressed = is_suppressed;
        record.card_mut().into_iter().for_each(|card| card.redacted.on_request = is_suppressed);
    }
}

fn registration(object: &Value, range: Range) -> Registration {
    let country = value::country(&text(&object["country"]));
    Registration {
        range,
        name: text(&object["name"]),
        kind: text(&object["type"]),
        country,
        // A parent that is the whole space is a placeholder, which the mirror never serves.
        parent: Some(text(&object["parentHandle"]))
            .filter(|parent| !Range::parse_ip(parent).is_ok_and(Range::is_whole_space))
            .unwrap_or_default(),
    }
}

fn network_range(object: &Value) -> Parsed<Range> {
    // RIPE once wrote the two addresses with a prefix length.
    let end = |name| text(&object[name]).split('/').next().unwrap_or_default().to_owned();
    value::ip_range(&format!("{}-{}", end("startAddress"), end("endAddress")))
}

/// Returns an autnum's range. RIPE and LACNIC have sometimes given the number only in the handle.
fn autnum_range(object: &Value) -> Parsed<Range> {
    match (text(&object["startAutnum"]), text(&object["endAutnum"])) {
        (first, _) if first.is_empty() => value::asn_range(&text(&object["handle"])),
        (first, last) if last.is_empty() => value::asn_range(&first),
        (first, last) => value::asn_range(&format!("{first}-{last}")),
    }
}

fn add_contacts(object: &Value, context: &Context, record: &mut Record) -> Parsed {
    for nested in items(&object["entities"]) {
        let mut roles = Roles::default();
        value::check_reference_limit(items(&nested["roles"]).len(), "roles")?;
        items(&nested["roles"])
            .iter()
            .map(text)
            .filter(|name| !name.is_empty())
            .for_each(|name| roles.add(Roles::parse(&name)));
        value::add_contact(record, with_marks(Contact::new(entity::handle(nested), roles), nested, context))?;
    }
    let has_customers = context.registry().is_some_and(|registry| registry.facts().shows_holders_contacts);
    if has_customers && context.author == Author::Other && record.registration().is_some() {
        for nested in abuse_contacts_of_provider(object) {
            value::add_contact(record, Contact::new(entity::handle(nested), Roles::ABUSE))?;
        }
    }
    Ok(())
}

/// Returns the entities that are nested directly in any of `objects` with a role.
fn in_role<'a>(objects: &[&'a Value], role: &str) -> Vec<&'a Value> {
    let nested = objects.iter().flat_map(|object| items(&object["entities"]));
    nested.filter(|entity| items(&entity["roles"]).iter().any(|given| given == role)).collect()
}

/// Returns the abuse contacts of the ISP that registered a customer's network, unless the network or its
/// holder has its own. ARIN nests the ISP in the customer, as the customer's registrant.
fn abuse_contacts_of_provider(network: &Value) -> Vec<&Value> {
    let holders = in_role(&[network], "registrant");
    if !in_role(&[network], "abuse").is_empty() || !in_role(&holders, "abuse").is_empty() {
        return Vec::new();
    }
    in_role(&in_role(&holders, "registrant"), "abuse")
}

/// Marks a contact as a maintainer or an irt, for which RDAP has no roles of their own.
///
/// An export states the marks. In an answer from an RIR whose database is RPSL they are inferred: a
/// registrant that is no organisation is a maintainer, and an abuse contact whose handle starts with
/// `IRT-` is an irt.
fn with_marks(contact: Contact, nested: &Value, context: &Context) -> Contact {
    if context.author == Author::Export {
        let has = |mark: &str| items(&nested[BULK_MARKS]).iter().any(|given| given == mark);
        let registry =
            Registry::named_in(&text(&nested[BULK_REGISTRY])).map_or("", Registry::name).to_owned();
        return Contact {
            is_maintainer: has(mark::MAINTAINER),
            is_irt: has(mark::IRT),
            is_fallback: has(mark::FALLBACK),
            registry,
            ..contact
        };
    }
    let handle = contact.handle.to_ascii_uppercase();
    let is_rpsl = context.registry().is_some_and(|registry| registry.facts().has_maintainers)
        && context.source.lineage.role != PublisherRole::Statistics;
    let is_organisation = handle.starts_with("ORG-") || entity::is_organisation(nested);
    Contact {
        is_maintainer: is_rpsl && contact.is_holder() && !is_organisation,
        is_irt: is_rpsl && contact.is_abuse() && handle.starts_with("IRT-"),
        ..contact
    }
}

/// Copies the remarks that are about the object. Those that a server adds about its answer are left out:
/// the source, what did not fit, and that the answer is thin. The remarks about withheld contacts and an
/// inferred name become fields again, from which the server writes them anew.
fn add_remarks(object: &Value, record: &mut Record) {
    let all = items(&object["remarks"]);
    let source_index = all.iter().rposition(is_source_remark);
    for (_, remark) in all.iter().enumerate().filter(|(index, remark)| {
        Some(*index) != source_index && !text(&remark["type"]).ends_with("excessive load")
    }) {
        let lines: Vec<String> = items(&remark["description"]).iter().map(text).collect();
        match text(&remark["title"]) {
            title if title == WITHHELD_REMARK => match record.card_mut() {
                Some(card) => card.is_withheld = true,
                None => record.is_withheld = true,
            },
            title if title == INFERRED_REMARK && record.card().is_some() => {
                record.card_mut().into_iter().for_each(|card| inferred::mark(card, object, remark))
            }
            title if title == THIN_REMARK || lines.is_empty() => {}
            title => record.remarks.push(Remark { title, lines }),
        }
    }
}

fn add_links(object: &Value, record: &mut Record, sink: &mut dyn Sink) {
    for link in items(&object["links"]) {
        let rel = text(&link["rel"]);
        if KEPT_LINKS.contains(&&*rel) {
            let href = sink.or_warn("a link", value::url(link["href"].as_str().unwrap_or_default()));
            record.links.extend(href.map(|href| Link { rel, href, media_type: text(&link["type"]) }));
        }
    }
}

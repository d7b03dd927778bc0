//! One RDAP object, and the objects inside it.

use rdap_edge::record::{Action, Body, Link, Record, Registration, Remark, Roles, Statuses};
use rdap_edge::response::SOURCE_REMARK;
use rdap_edge::text::{authority, quote};
use serde_json::Value;

use super::{dns, entity, rpki};
use crate::format::rank::Rank;
use crate::format::rpki::found::Provenance;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value;
use crate::registry::{self, Registry};
use crate::syntax::json::{items, text};

/// Links that say something about the object. The others lead through the server that it came from.
const KEPT_LINKS: [&str; 4] = ["rdap-help", "alternate", "about", "describedby"];

/// Who wrote a Bulk RDAP file.
pub struct Producer {
    pub name: String,
    /// `rdap-edge export`.
    pub is_own: bool,
}

pub fn source_name(name: &str) -> String {
    let name = Registry::named_in(name).map_or(name, |registry| registry.name());
    if name.is_empty() { "RDAP" } else { name }.to_owned()
}

/// What the objects of one answer share.
struct Context {
    source: String,
    is_own: bool,
}

pub fn object(object: &Value, producer: Option<&Producer>, sink: &mut dyn Sink) -> Parsed {
    let stated = items(&object["remarks"]).iter().rfind(|remark| is_source_remark(remark));
    let source =
        match (stated, producer) {
            (Some(remark), _) => text(&remark["description"][0]),
            (None, Some(producer)) => producer.name.clone(),
            (None, None) => {
                let own_link = items(&object["links"]).iter().find(|link| link["rel"] == "self");
                source_name(&own_link.map_or_else(
                    || text(&object["port43"]),
                    |link| authority(&text(&link["href"])).to_owned(),
                ))
            }
        };
    let context = Context { source, is_own: producer.is_some_and(|producer| producer.is_own) };
    let mut record = parse(object, &text(&object["objectClassName"]).to_ascii_lowercase(), &context, sink)?;
    // The RIRs' own servers call their placeholders active. An export has been through this already.

    let is_placeholder = !context.is_own && record.registration().is_some_and(registry::stands_in);
    if is_placeholder && record.status.contains(Statuses::ACTIVE) {
        record.status = Statuses::ADMINISTRATIVE;
    }
    let handle = record.handle().into_owned();
    match record.class().is_rpki() {
        true => sink.keep_rpki(record, Provenance::Registered)?,
        false => sink.keep(record, if is_placeholder { Rank::Placeholder } else { Rank::Full })?,
    }
    nested_entities(object, &context, sink);
    if !context.is_own {
        holdings(object, &handle, &context, sink);
    }
    Ok(())
}

fn is_source_remark(remark: &Value) -> bool {
    remark["title"] == SOURCE_REMARK
        && items(&remark["description"]).len() == 1
        && !text(&remark["description"][0]).is_empty()
}

/// The networks and autnums that an entity's answer lists, unless they are bare references.
fn holdings(entity: &Value, holder: &str, context: &Context, sink: &mut dyn Sink) {
    for (member, class, start) in
        [("networks", "ip network", "startAddress"), ("autnums", "autnum", "startAutnum")]
    {
        for nested in items(&entity[member]).iter().filter(|nested| !nested[start].is_null()) {
            let parsed = parse(nested, class, context, sink);
            if let Some(mut record) = sink.or_warn(member, parsed) {
                record.add_contact(holder, Roles::REGISTRANT);
                sink.derive(record, Rank::Partial);
            }
        }
    }
}

/// An entity inside another object is all that some inputs say of it.
fn nested_entities(object: &Value, context: &Context, sink: &mut dyn Sink) {
    for nested in items(&object["entities"]) {
        if nested["vcardArray"].is_array() {
            let record = parse(nested, "entity", context, sink);
            if let Some(record) = sink.or_warn("an entity", record) {
                sink.derive(record, Rank::Partial);
            }
        }
        nested_entities(nested, context, sink);
    }
}

fn parse(object: &Value, class: &str, context: &Context, sink: &mut dyn Sink) -> Parsed<Record> {
    let body = match class {
        "ip network" => Body::Network(registration(object, network_range(object)?)),
        "autnum" => Body::Autnum(registration(object, autnum_range(object)?)),
        "domain" => Body::Domain(dns::domain(object, sink)?),
        "nameserver" => Body::Nameserver(dns::host(object, sink)?),
        "entity" => Body::Entity(entity::entity(object, context.is_own)),
        "rpki1_roa" => rpki::roa(object, sink)?,
        "rpki1_aspa" => rpki::aspa(object, sink)?,
        "rpki1_x509resourcecert" => rpki::certificate(object, sink)?,
        _ => return Err(bad(format_args!("{} is not an RDAP object class", quote(class)))),
    };
    let mut record = Record { port43: text(&object["port43"]), ..Record::new(body, &context.source) };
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
        let is_unspecified = text(&object["type"]).eq_ignore_ascii_case("allocated unspecified");
        record.status = if is_unspecified { Statuses::ADMINISTRATIVE } else { Statuses::ACTIVE };
    }
    contacts(object, &mut record)?;
    for event in items(&object["events"]).iter().filter(|event| !text(&event["eventAction"]).is_empty()) {
        value::add_event(
            &mut record,
            Action::parse(&text(&event["eventAction"])),
            &text(&event["eventDate"]),
            sink,
        );
    }
    remarks(object, &mut record);
    links(object, &mut record, sink);
    // Drafts of the geofeed extension called the relation "geo".
    let geofeed =
        items(&object["links"]).iter().find(|link| link["rel"] == Link::GEOFEED || link["rel"] == "geo");
    if class == "ip network" && (geofeed.is_some() || !context.is_own) {
        value::add_geofeed(&mut record, geofeed.and_then(|link| link["href"].as_str()), sink);
    }
    record.remarks_redacted =
        items(&object["redacted"]).iter().any(|it| text(&it["postPath"]).starts_with("$.remarks"));
    Ok(record)
}

fn registration(object: &Value, range: rdap_edge::resource::Range) -> Registration {
    let country = value::country(&text(&object["country"]));
    Registration {
        range,
        name: text(&object["name"]),
        kind: text(&object["type"]),
        country,
        parent: text(&object["parentHandle"]),
    }
}

fn network_range(object: &Value) -> Parsed<rdap_edge::resource::Range> {
    // RIPE once wrote these with a prefix length.
    let end = |name| text(&object[name]).split('/').next().unwrap_or_default().to_owned();
    value::ip_range(&format!("{}-{}", end("startAddress"), end("endAddress")))
}

/// RIPE and LACNIC have given the number in the handle alone.
fn autnum_range(object: &Value) -> Parsed<rdap_edge::resource::Range> {
    match (text(&object["startAutnum"]), text(&object["endAutnum"])) {
        (first, _) if first.is_empty() => value::asn_range(&text(&object["handle"])),
        (first, last) if last.is_empty() => value::asn_range(&first),
        (first, last) => value::asn_range(&format!("{first}-{last}")),
    }
}

fn contacts(object: &Value, record: &mut Record) -> Parsed {
    for nested in items(&object["entities"]) {
        let mut roles = Roles::default();
        value::within_references(items(&nested["roles"]).len(), "roles")?;
        items(&nested["roles"])
            .iter()
            .map(text)
            .filter(|it| !it.is_empty())
            .for_each(|name| roles.add(Roles::parse(&name)));
        value::add_contact(record, &entity::handle(nested), roles)?;
    }
    Ok(())
}

/// Leaves out those about the answer rather than the object: its source, and what did not fit.
fn remarks(object: &Value, record: &mut Record) {
    let all = items(&object["remarks"]);
    let source = all.iter().rposition(is_source_remark);
    for (_, remark) in all
        .iter()
        .enumerate()
        .filter(|(at, it)| Some(*at) != source && !text(&it["type"]).ends_with("excessive load"))
    {
        let lines: Vec<String> = items(&remark["description"]).iter().map(text).collect();
        if !lines.is_empty() {
            record.remarks.push(Remark { title: text(&remark["title"]), lines });
        }
    }
}

fn links(object: &Value, record: &mut Record, sink: &mut dyn Sink) {
    for link in items(&object["links"]) {
        let rel = text(&link["rel"]);
        if KEPT_LINKS.contains(&&*rel) {
            let href = sink.or_warn("a link", value::url(link["href"].as_str().unwrap_or_default()));
            record.links.extend(href.map(|href| Link { rel, href, media_type: text(&link["type"]) }));
        }
    }
}

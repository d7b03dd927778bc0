//! Hands one top-level RDAP object to the sink, together with the objects that are nested in it.
//!
//! A nested object may be all that the inputs say about a contact or a network, so it is kept too. It
//! gets [`Rank::Partial`], so that the object's own record wins if there is one.

use rdap_edge::record::{Contact, Roles};
use serde_json::Value;

use super::context::{Author, Context, Producer};
use super::members::parse;
use crate::format::admit;
use crate::format::rank::{Rank, Ranked};
use crate::format::rpki::found::Provenance;
use crate::format::sink::Sink;
use crate::format::skip::Parsed;
use crate::syntax::json::{items, text};

/// Reads one object and those nested in it. `producer` is `None` outside Bulk RDAP.
pub fn read_object(object: &Value, producer: Option<&Producer>, sink: &mut dyn Sink) -> Parsed {
    let context = Context::of(object, producer);
    let record = parse(object, &text(&object["objectClassName"]).to_ascii_lowercase(), &context, sink)?;
    let handle = record.handle().into_owned();
    if record.class().is_rpki() {
        sink.keep_rpki(record, Provenance::Registered, &context.source)?;
    } else if context.author == Author::Export {
        // The record was admitted by the build that it was exported from, and must not change again.
        let rank = admit::rank_of_source(&record, &context.source);
        sink.keep(record, rank, &context.source)?;
    } else {
        admit::keep(Ranked { record, rank: Rank::Full }, &context.source, sink)?;
    }
    derive_entities(object, &context, sink);
    if context.author == Author::Other {
        derive_holdings(object, &handle, &context, sink);
    }
    Ok(())
}

/// Keeps the networks and autnums that an entity's answer lists, with the entity as their registrant.
/// Bare references, which have no range, are passed over.
fn derive_holdings(entity: &Value, holder: &str, context: &Context, sink: &mut dyn Sink) {
    for (member, class, start) in
        [("networks", "ip network", "startAddress"), ("autnums", "autnum", "startAutnum")]
    {
        for nested in items(&entity[member]).iter().filter(|nested| !nested[start].is_null()) {
            let parsed = parse(nested, class, context, sink);
            if let Some(mut record) = sink.or_warn(member, parsed) {
                record.add_contact(Contact::new(holder, Roles::REGISTRANT));
                admit::derive(record, Rank::Partial, &context.source, sink);
            }
        }
    }
}

/// Keeps each entity that is nested in an object, at any depth, if it has a jCard.
fn derive_entities(object: &Value, context: &Context, sink: &mut dyn Sink) {
    for nested in items(&object["entities"]) {
        if nested["vcardArray"].is_array() {
            let record = parse(nested, "entity", context, sink);
            if let Some(record) = sink.or_warn("an entity", record) {
                admit::derive(record, Rank::Partial, &context.source, sink);
            }
        }
        derive_entities(nested, context, sink);
    }
}
